//! Finds a library's generic functions that have no code, because nothing that was built uses them.

use std::collections::{BTreeSet, HashSet};
use std::fs;
use std::sync::LazyLock;

use regex::bytes::Regex;
use syn::visit::{self, Visit};
use syn::{
    Attribute, FnArg, GenericParam, Generics, ImplItemFn, ItemFn, ItemImpl, ItemMod, Meta, Signature, TraitItemFn, Type,
};

use super::keep::Emitted;

const MOST_NAMED: usize = 5;

/// The names of the generic functions in some source files.
pub(super) fn declared(sources: &[String]) -> Vec<String> {
    let mut finder = Finder::default();
    for file in sources.iter().filter_map(|text| syn::parse_file(text).ok()) {
        finder.visit_file(&file);
    }
    finder.names.into_iter().collect()
}

#[derive(Default)]
struct Finder {
    names: BTreeSet<String>,
    is_in_generic_impl: bool,
}

fn has_parameters(generics: &Generics) -> bool {
    generics.params.iter().any(|parameter| !matches!(parameter, GenericParam::Lifetime(_)))
}

fn is_generic(signature: &Signature) -> bool {
    let is_anonymous =
        |argument: &FnArg| matches!(argument, FnArg::Typed(typed) if matches!(*typed.ty, Type::ImplTrait(_)));
    has_parameters(&signature.generics) || signature.inputs.iter().any(is_anonymous)
}

fn is_for_tests(attributes: &[Attribute]) -> bool {
    let is_condition = |meta: &Meta| matches!(meta, Meta::List(list) if list.path.is_ident("cfg") && list.tokens.to_string() == "test");
    attributes.iter().any(|attribute| is_condition(&attribute.meta))
}

impl<'ast> Visit<'ast> for Finder {
    fn visit_item_mod(&mut self, module: &'ast ItemMod) {
        if !is_for_tests(&module.attrs) {
            visit::visit_item_mod(self, module);
        }
    }

    fn visit_item_impl(&mut self, block: &'ast ItemImpl) {
        self.is_in_generic_impl = has_parameters(&block.generics);
        if !is_for_tests(&block.attrs) {
            visit::visit_item_impl(self, block);
        }
    }

    fn visit_item_fn(&mut self, function: &'ast ItemFn) {
        if is_generic(&function.sig) && !is_for_tests(&function.attrs) {
            self.names.insert(function.sig.ident.to_string());
        }
    }

    fn visit_impl_item_fn(&mut self, method: &'ast ImplItemFn) {
        if (self.is_in_generic_impl || is_generic(&method.sig)) && !is_for_tests(&method.attrs) {
            self.names.insert(method.sig.ident.to_string());
        }
    }

    /// A provided method is generic over the type that implements the trait.
    fn visit_trait_item_fn(&mut self, method: &'ast TraitItemFn) {
        if method.default.is_some() {
            self.names.insert(method.sig.ident.to_string());
        }
    }
}

/// A note for each library among the crates that has generic functions without an instance in any of them.
pub(in crate::driver) fn notes(crates: &[&Emitted]) -> Vec<String> {
    let libraries = crates.iter().filter(|library| !library.generics.is_empty());
    let note = |library: &&Emitted| {
        let mut used = HashSet::new();
        for bitcode in crates.iter().flat_map(|emitted| &emitted.frontend_ir).filter_map(|file| fs::read(file).ok()) {
            used.extend(identifiers(&bitcode, &library.crate_name));
        }
        let unused: Vec<_> = library
            .generics
            .iter()
            .map(String::as_str)
            .filter(|name| !used.contains(name.trim_start_matches("r#").as_bytes()))
            .collect();
        let more =
            if unused.len() > MOST_NAMED { format!(" and {} more", unused.len() - MOST_NAMED) } else { String::new() };
        (!unused.is_empty()).then(|| {
            format!(
                "generic code of {} has no instance in what was built, and so was not analysed: {}{more}. Name a binary, \
                 an example or a benchmark that uses it.",
                library.crate_name,
                unused[..unused.len().min(MOST_NAMED)].join(", ")
            )
        })
    };
    libraries.filter_map(note).collect()
}

/// The identifiers in the symbols that mention a crate. Bitcode of any version has its symbols as plain bytes,
/// and its line tables add those of the functions that rustc inlined.
fn identifiers(bitcode: &[u8], crate_name: &str) -> HashSet<Vec<u8>> {
    static START: LazyLock<Regex> = LazyLock::new(|| Regex::new(r"_ZN|_R[NIMXY]").expect("the pattern is valid"));
    let is_in_symbol = |byte: &&u8| byte.is_ascii_alphanumeric() || b"_$.".contains(byte);
    let mut found = HashSet::new();
    for rest in START.split(bitcode).skip(1) {
        let symbol = &rest[..rest.iter().take_while(is_in_symbol).count()];
        if memchr::memmem::find(symbol, crate_name.as_bytes()).is_none() {
            continue;
        }
        // An identifier follows its length, and the one before it may end in a digit.
        for start in 0..symbol.len() {
            let digits = symbol[start..].iter().take_while(|byte| byte.is_ascii_digit()).count();
            let length =
                str::from_utf8(&symbol[start..start + digits]).ok().and_then(|digits| digits.parse::<usize>().ok());
            found.extend(length.and_then(|length| symbol[start + digits..].get(..length)).map(<[u8]>::to_vec));
        }
    }
    found
}
