//! Symbols, which any input or recording can spell as it likes. `symbol` cannot import the mutator, which comes later.

use std::collections::HashSet;

use super::with_damaged_texts;
use crate::symbol::{self, PastedName};

/// Each with its short name.
const SYMBOLS: [(&str, &str); 8] = [
    ("_ZN3dsp6filterIfEEvRKNS_6BiquadIT_EES2_", "dsp::filter<float>"),
    ("_ZN12_GLOBAL__N_11fEPFviE.cold.1", "(anonymous)::f.cold.1"),
    ("_ZZ4initvENK3$_0clEPi", "init::$_0::operator()"),
    ("_Z5twiceITk3NumiET_S0_", "twice<int>"),
    ("_ZN3app3run28_$u7b$$u7b$closure$u7d$$u7d$17h0123456789abcdefE.llvm.12", "app::run::{{closure}}"),
    ("_RINvCs1234_5krate4walkRShE", "krate::walk::<&[u8]>"),
    ("?dot@@YAMPEAM0H@Z", "dot"),
    ("??$get@H$03@Box@app@@QEBAAEAY01HP6AXH@Z@Z", "app::Box::get<int, 4>"),
];
const NAMES: [&str; 5] = [
    "void std::vector<std::pair<long, float>, std::allocator<std::pair<long, float> > >::grow(int (*) [3]) const",
    "bool (anonymous namespace)::operator< <int>(a::B<int>, decltype(a->b)).cold.1",
    "init()::{lambda(int)#2}::operator()(int) const",
    "<app::Parser<&[u8]> as core::ops::Fn(u8) -> u8>::call::{{closure}}",
    "app::{impl#1}::{async_fn#0}::{async_block_env#1}<alloc::vec::Vec<u8, alloc::alloc::Global>>",
];

fn assert_shortened(name: &str) {
    let short = symbol::short_name(name);
    assert!(short.chars().count() <= name.chars().count(), "{short}");
    // Only a suffix, such as `.cold`, is never cut.
    assert!(short.split('.').next().unwrap().chars().count() <= 112, "{short}");
    assert!(symbol::plain_name(name).len() <= name.len());
    assert!(symbol::without_signature(name).len() <= name.len());
    assert!(symbol::without_numbers(name).is_none_or(|rest| rest.len() <= name.len()));
    assert!(symbol::scopes_of(name).iter().all(|scope| name.contains(scope)));
}

#[test]
fn a_damaged_symbol_has_a_short_name() {
    for (symbol, short) in SYMBOLS {
        assert_eq!(symbol::short(symbol), short);
    }
    let tokens =
        ["S_", "S0_", "T_", "I", "E", "N", "P", "Dp", "B0_", "$", "?", "?$", "@", "@@", "Y", ".", "\u{1}", "é"];
    with_damaged_texts(2000, &SYMBOLS.map(|(symbol, _)| symbol), &tokens, |symbol| {
        assert_shortened(&symbol::demangle(symbol));
        assert!(symbol::without_build_suffixes(symbol).len() <= symbol.len());
        assert_eq!(symbol::stable_name(&format!("{symbol}.llvm.7")), symbol::stable_name(symbol));
    });
}

#[test]
fn a_damaged_name_is_shortened_and_told_from_the_others() {
    assert_eq!(symbol::short_name(NAMES[0]), "std::vector<std::pair<…>, std::allocator<…>>::grow");
    assert_eq!(symbol::readable_type(NAMES[4]), "future of app::{async block 2}<Vec<u8>>");
    let tokens = ["<", ">", "(", ")", "[", "{", "}", "::", ":", " ", "operator", "->", "#", ".", "…", "é"];
    with_damaged_texts(300, &NAMES, &tokens, |name| {
        assert_shortened(name);
        assert!(symbol::readable_type(name).len() <= 2 * name.len());
        let printed = symbol::distinct_names(NAMES.into_iter().chain([name]));
        assert_eq!(HashSet::<&String>::from_iter(printed.values()).len(), printed.len(), "{printed:?}");
        // What has no gap finds at least itself.
        if !name.contains('…') {
            assert!(PastedName::new(name).is_none_or(|pasted| pasted.matches(name)));
        }
    });
}

#[test]
fn a_huge_number_does_not_overflow() {
    assert_eq!(symbol::demangle("_Z1fIT9223372036854775807"), "_Z1fIT9223372036854775807");
    assert_eq!(symbol::readable_scope("{async_block#4294967295}").unwrap(), "{async block 4294967296}");
}

/// As a compiler mangles `f(P<P<P<...>, ...>, ...>)`, where each level names the one below it twice.
#[test]
fn a_name_that_doubles_with_each_level_stays_mangled() {
    let doubled = |levels: u32| {
        let digit = |level| char::from_digit(level, 36).unwrap().to_ascii_uppercase();
        let seconds: String = (0..levels).map(|level| format!("S{}_E", digit(level))).collect();
        format!("_Z1f1PI{}iiE{seconds}", "S_I".repeat(levels as usize))
    };
    assert_eq!(symbol::demangle(&doubled(1)), "f(P<P<int, int>, P<int, int> >)");
    // The second is nested too deeply for the first demangler, and would go to LLVM's.
    for levels in [18, 24] {
        assert!(symbol::demangle(&doubled(levels)) == doubled(levels), "{levels}");
    }
}
