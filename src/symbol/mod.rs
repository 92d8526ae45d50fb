//! Symbols: how they read, and which parts of them change from build to build.

mod bounded;
mod futures;
mod numbered;
mod pasted;
mod short;

use std::borrow::Cow;
use std::hash::BuildHasher;
use std::sync::LazyLock;

pub(crate) use futures::{first_future, is_future_type, readable_scope, readable_type, without_block_numbers};
pub(crate) use numbered::{without_numbers, without_signature};
pub(crate) use pasted::PastedName;
use regex::Regex;
pub(crate) use short::{distinct_names, plain_name, scopes_of, short_name};

use crate::demangler;

/// Longer names take the demanglers too long, and no person reads them.
const LONGEST_DEMANGLED: usize = 16 * 1024;

/// The name as its source language spells it, without Rust's hashes.
pub(crate) fn demangle(symbol: &str) -> String {
    let symbol = without_escape(symbol);
    let attempt = || match symbol {
        _ if symbol.len() > LONGEST_DEMANGLED => None,
        _ if symbol.starts_with('?') => msvc(symbol),
        _ => rust(symbol).or_else(|| itanium(symbol)),
    };
    // A huge number in a symbol overflows in `cpp_demangle`, which panics where overflow is checked.
    let demangled = std::panic::catch_unwind(attempt).ok().flatten();
    demangled.unwrap_or_else(|| symbol.to_owned())
}

pub(crate) fn short(symbol: &str) -> String {
    short_name(&demangle(symbol))
}

/// `@symbol`, with the demangled name if that differs.
pub(crate) fn mention(symbol: &str) -> String {
    match demangle(symbol) {
        demangled if demangled != symbol => format!("@{symbol} ({demangled})"),
        _ => format!("@{symbol}"),
    }
}

fn rust(symbol: &str) -> Option<String> {
    if !symbol.starts_with('_') {
        return None;
    }
    let demangled = rustc_demangle::try_demangle(symbol).ok()?;
    Some(format!("{demangled:#}"))
}

pub(crate) fn is_rust(symbol: &str) -> bool {
    symbol.starts_with("_R") || (symbol.starts_with("_ZN") && symbol.contains("17h") && rust(symbol).is_some())
}

fn itanium(symbol: &str) -> Option<String> {
    // Without this test, a C function named `f` would demangle to `float`.
    if !symbol.starts_with("_Z") && !symbol.starts_with("__Z") {
        return None;
    }
    let (base, suffix) = symbol.split_at(symbol.find('.').unwrap_or(symbol.len()));
    // LLVM's knows newer manglings, but spells some names differently, so it comes second.
    let demangled = match bounded::itanium(base) {
        Ok(name) => name,
        Err(bounded::Failure::NotUnderstood) => demangler::itanium(base)?,
        Err(bounded::Failure::TooLong) => return None,
    };
    Some(demangled + suffix)
}

fn msvc(symbol: &str) -> Option<String> {
    use msvc_demangler::DemangleFlags as Flags;
    let flags = Flags::llvm() | Flags::NO_MS_KEYWORDS | Flags::NO_ACCESS_SPECIFIERS | Flags::NO_FUNCTION_RETURNS;
    msvc_demangler::demangle(symbol, flags).ok()
}

/// clang puts the body of an OpenCL kernel into a function whose name starts so, and inlines that into the kernel.
pub(crate) const KERNEL_BODY: &str = "__clang_ocl_kern_imp_";

/// A leading 0x01 tells LLVM to add no platform prefix, and is no part of the name.
pub(crate) fn without_escape(symbol: &str) -> &str {
    symbol.strip_prefix('\u{1}').unwrap_or(symbol)
}

/// ThinLTO makes a local function external, and marks its name with a hash of its module.
pub(crate) fn without_lto_suffix(symbol: &str) -> &str {
    symbol.split(".llvm.").next().unwrap_or(symbol)
}

/// Stands for a symbol, the same in every process.
pub(crate) fn key(symbol: &str) -> u64 {
    fnv::FnvBuildHasher::default().hash_one(without_lto_suffix(without_escape(symbol)))
}

/// The symbol without the numbers that the optimiser, LTO or MSVC's anonymous namespaces add.
pub(crate) fn without_build_suffixes(symbol: &str) -> Cow<'_, str> {
    static SUFFIX: LazyLock<Regex> = LazyLock::new(|| {
        Regex::new(r"\.(?:llvm|__uniq|lto_priv)\.[0-9A-Fa-f]+|\.[0-9a-f]{32}\b|\.[0-9]+\b|\?A0x[0-9A-Fa-f]+")
            .expect("the pattern is valid")
    });
    SUFFIX.replace_all(symbol, "")
}

/// What stays the same when a function is rebuilt. Instances of one generic function share it
/// under Rust's legacy mangling, as do `static` functions of one name.
pub(crate) fn stable_name(symbol: &str) -> String {
    let symbol = without_build_suffixes(symbol);
    rust(&symbol).unwrap_or_else(|| symbol.into_owned())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_scheme_demangles() {
        for (symbol, name) in [
            ("_Z3dotPfS_i", "dot(float*, float*, int)"),
            ("_ZN2ns1fEv.cold.1", "ns::f().cold.1"),
            ("_ZN4core3fmt5write17h0123456789abcdefE", "core::fmt::write"),
            ("_RNvCs1234_5krate4walk", "krate::walk"),
            ("?dot@@YAMPEAM0H@Z", "dot(float *, float *, int)"),
            ("_Z5twiceITk3NumiET_S0_", "int twice<int>(int)"),
            ("f", "f"),
            ("_Znot", "_Znot"),
        ] {
            assert_eq!(demangle(symbol), name);
        }
    }

    #[test]
    fn stable_names_drop_only_what_a_rebuild_changes() {
        for (one, other) in [
            ("_ZN1a1f17h0123456789abcdefE", "_ZN1a1f17hfedcba9876543210E.llvm.991"),
            ("_RNvCs1234_5krate4walk", "_RNvCsabcd_5krate4walk.llvm.7"),
            ("helper.__uniq.1234.llvm.5", "helper.12"),
            ("?f@?A0x1A2B3C4D@@YAXXZ", "?f@?A0xFFEE0011@@YAXXZ"),
            ("f.cold.1", "f.cold.2"),
        ] {
            assert_eq!(stable_name(one), stable_name(other));
        }
        for (one, other) in [("_Z1fi", "_Z1fd"), ("f", "f.cold.1"), ("f1", "f2"), ("_ZN1AC1Ev", "_ZN1AC2Ev")] {
            assert_ne!(stable_name(one), stable_name(other));
        }
    }
}
