//! The direction of imports, as docs/architecture.md gives it.

use std::fs;

/// A module may import those before it. The first few are leaves that any stage may use.
const ORDER: &str = "error paths printable progress origin repository symbol triple ir input driver liveness options llvm target interference lints \
                     pressure report view blame diff check worker render cli";
/// What may not be imported although it comes earlier.
const APART: [(&str, &str); 4] =
    [("llvm", "liveness"), ("target", "llvm"), ("render", "llvm"), ("render", "interference")];

#[test]
fn imports_follow_the_flow() {
    let order: Vec<_> = ORDER.split_whitespace().collect();
    let import = regex::Regex::new(r"(?m)^\s*(?:pub\S* )?use crate::(\w+|\{[^}]*\})").unwrap();
    let root = format!("{}/src", env!("CARGO_MANIFEST_DIR"));
    for entry in walkdir::WalkDir::new(&root) {
        let path = entry.unwrap().into_path();
        let owner = path.strip_prefix(&root).unwrap().with_extension("");
        let Some(owner) = owner.iter().next().and_then(|name| name.to_str()) else { continue };
        if path.extension().is_none_or(|extension| extension != "rs") || ["lib", "main", "bin"].contains(&owner) {
            continue;
        }
        let rank = |name: &str| {
            order.iter().position(|known| *known == name).unwrap_or_else(|| panic!("{path:?}: {name} is no stage"))
        };
        for found in import.captures_iter(&fs::read_to_string(&path).unwrap()) {
            for name in found[1].trim_matches(['{', '}']).split(',').map(str::trim) {
                // LLVM's demangler is a plain function of a string.
                if (owner, name) == ("symbol", "llvm") {
                    continue;
                }
                assert!(rank(name) <= rank(owner) && !APART.contains(&(owner, name)), "{path:?} imports {name}");
            }
        }
    }
}
