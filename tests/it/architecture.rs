//! The shape of the source tree, against docs/architecture.md.

use std::fs;
use std::path::Path;

use regex::Regex;
use walkdir::WalkDir;

const ROOT: &str = env!("CARGO_MANIFEST_DIR");
/// What may not be imported although it comes earlier.
const APART: [(&str, &str); 5] =
    [("llvm", "liveness"), ("target", "llvm"), ("render", "llvm"), ("render", "interference"), ("render", "engine")];

/// The modules of the page's first table, in its order.
fn documented_order() -> Vec<String> {
    let page = fs::read_to_string(format!("{ROOT}/docs/architecture.md")).unwrap();
    let rows =
        page.lines().skip_while(|line| !line.starts_with("|:--")).skip(1).take_while(|line| line.starts_with('|'));
    let names = rows.flat_map(|row| row.split('|').nth(1).unwrap().split(','));
    names.map(|name| name.trim().trim_matches('`').to_owned()).collect()
}

#[test]
fn imports_follow_the_documented_order() {
    let order = documented_order();
    let mention = Regex::new(r"\bcrate::(\w+|\{[^}]*\})").unwrap();
    let source = format!("{ROOT}/src");
    assert!(
        order
            .iter()
            .all(|name| [name.clone(), format!("{name}.rs")].iter().any(|file| Path::new(&source).join(file).exists()))
    );
    for entry in WalkDir::new(&source) {
        let path = entry.unwrap().into_path();
        let owner = path.strip_prefix(&source).unwrap().with_extension("");
        let Some(owner) = owner.iter().next().and_then(|name| name.to_str()) else { continue };
        // The crate's roots stand above every module.
        if path.extension().is_none_or(|extension| extension != "rs") || ["lib", "main", "bin"].contains(&owner) {
            continue;
        }
        let rank = |name: &str| {
            order.iter().position(|known| known == name).unwrap_or_else(|| panic!("{path:?}: the page lacks {name}"))
        };
        let text = fs::read_to_string(&path).unwrap();
        let own_rank = rank(owner);
        let code = text.lines().filter(|line| !line.trim_start().starts_with("//")).collect::<Vec<_>>().join("\n");
        for found in mention.captures_iter(&code) {
            for name in found[1].trim_matches(['{', '}']).split(',').map(str::trim) {
                assert!(rank(name) <= own_rank && !APART.contains(&(owner, name)), "{path:?} imports {name}");
            }
        }
    }
}

/// `cargo install --git` searches the whole repository, and stops if it finds several packages with binaries.
#[test]
fn no_fixture_is_a_package() {
    for entry in WalkDir::new(format!("{ROOT}/llvm-fixtures")).into_iter().map(Result::unwrap) {
        assert_ne!(entry.file_name(), "Cargo.toml", "name {:?} Cargo.toml.in", entry.path());
    }
}
