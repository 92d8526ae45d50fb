//! Seeded mutation tests of the reader of dependency files.

use super::dependencies::prerequisites;
use crate::input::fuzz::with_damaged_texts;

const OF_CLANG: &str = "out/a.o: a.c my\\ folder/a.h \\\n  cost$$.h \\\r\n  \\#1.h C:/sdk/b.h\n\ncost$$.h:\n";
const OF_RUSTC: &str = "a.d: src/lib.rs src/é.rs\n\nsrc/lib.rs:\n\n# env-dep:NAME=a: b\n";
const TOKENS: [&str; 12] = ["\\", "\\\n", "\n", "\r", " ", ": ", "#", "$", "\0", "é", "\u{a0}", "\u{3000}"];

#[test]
fn a_damaged_dependency_file_lists_only_what_it_holds() {
    assert_eq!(prerequisites(OF_CLANG), ["a.c", "my folder/a.h", "cost$.h", "#1.h", "C:/sdk/b.h"]);
    assert_eq!(prerequisites(OF_RUSTC), ["src/lib.rs", "src/é.rs"]);
    with_damaged_texts(5000, &[OF_CLANG, OF_RUSTC], &TOKENS, |rules| {
        let files = prerequisites(rules);
        assert!(files.iter().all(|file| !file.is_empty() && !file.contains('\n')));
        assert!(files.concat().len() <= rules.len());
        // Damage does not hide a later rule.
        assert_eq!(prerequisites(&format!("{rules}\n\nb.o: last.h\n")).last().unwrap(), "last.h");
    });
}

#[test]
fn any_name_that_a_compiler_can_write_is_read_back() {
    with_damaged_texts(5000, &["my folder/cost$ #1: a.h"], &TOKENS, |name| {
        // The syntax of `make` has no sure spelling for these.
        let name = format!("./{}", name.replace(|letter: char| letter == '\\' || letter.is_ascii_control(), ""));
        let escaped = name.replace('$', "$$").replace('#', "\\#").replace(' ', "\\ ");
        assert_eq!(prerequisites(&format!("a.o: {escaped} \\\n  b.h\n")), [&name, "b.h"]);
    });
}
