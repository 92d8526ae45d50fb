//! The whole public interface of each release, with its types spelt out.
//! Nothing in these files may be changed to make it compile or pass.

/// Compiles only while each field has its type.
macro_rules! fields {
    ($($owner:ty { $($field:ident: $type:ty),* })*) => {
        $(let _ = |value: $owner| { $(let _: &$type = &value.$field;)* };)*
    };
}

/// Compiles only while each type has the traits.
macro_rules! implement {
    ($($type:ty),* => $($bounds:tt)*) => {{
        fn check<T: $($bounds)*>() {}
        $(check::<$type>();)*
    }};
}

/// Compiles only while each variant exists, and passes only while JSON spells it so.
macro_rules! spelt {
    ($($owner:ident { $($variant:ident: $text:literal),* })*) => {
        $($(assert_eq!(serde_json::json!($owner::$variant), $text);)*)*
    };
}

mod engine;
mod liveness;
mod results;

/// So that the next name to be exported is pinned too.
#[test]
fn every_exported_name_is_used_here() {
    let root = env!("CARGO_MANIFEST_DIR");
    let mut pins = String::new();
    for entry in std::fs::read_dir(format!("{root}/tests/it/released")).unwrap() {
        pins += &std::fs::read_to_string(entry.unwrap().path()).unwrap();
    }
    let name = regex::Regex::new(r"\w+").unwrap();
    let imports = regex::Regex::new(r"irlive::(\{[^}]*\}|\w+)").unwrap();
    let imported = imports.find_iter(&pins).flat_map(|import| name.find_iter(import.as_str()));
    let pinned: Vec<_> = imported.map(|found| found.as_str()).collect();

    let library = std::fs::read_to_string(format!("{root}/src/lib.rs")).unwrap();
    let exports = regex::Regex::new(r"(?m)^pub (?:use (?:\w+::)*|fn )(\{[^}]*\}|\w+)").unwrap();
    let lists = exports.captures_iter(&library).map(|found| found.get(1).unwrap().as_str());
    let exported: Vec<_> = lists.flat_map(|list| name.find_iter(list)).map(|found| found.as_str()).collect();
    assert!(exported.len() > 90, "{exported:?}");
    assert_eq!(Vec::from_iter(exported.into_iter().filter(|name| !pinned.contains(name))), [""; 0]);
}
