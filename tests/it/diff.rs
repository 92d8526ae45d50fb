//! `irlive diff`, and the identity of functions across builds.

use serde_json::Value;

use crate::support::{Scratch, X86, fixture, holding, items};

/// `status name old new`, with `max_live` for the figures.
fn changes(scratch: &Scratch, sides: &str) -> Vec<String> {
    let describe = |change: &Value| {
        let text = |field: &str| change[field].as_str().unwrap();
        format!(
            "{} {} {} {}",
            text("status"),
            text("display_name"),
            change["old"]["max_live"],
            change["new"]["max_live"]
        )
    };
    items(&scratch.ok(&format!("irlive diff --format json {sides}")).json()["changes"]).iter().map(describe).collect()
}

fn write_module(scratch: &Scratch, name: &str, functions: &[(&str, usize)]) {
    scratch.write(
        name,
        X86.to_owned() + &functions.iter().map(|&(name, max_live)| holding(name, max_live - 1)).collect::<String>(),
    );
}

#[test]
fn the_largest_change_comes_first_whatever_the_sides_are() {
    let scratch = Scratch::new();
    write_module(&scratch, "old/a.ll", &[("up", 3), ("down", 9), ("same", 4), ("gone", 2)]);
    write_module(&scratch, "new/a.ll", &[("up", 4), ("down", 4), ("same", 4), ("born", 3)]);
    scratch.ok("irlive --format json old -o old.json");
    for sides in ["old new", "old/a.ll new/a.ll", "old.json new"] {
        assert_eq!(
            changes(&scratch, sides),
            ["fell down 9 4", "appeared born null 3", "went gone 2 null", "rose up 3 4"]
        );
    }
    scratch.ok("irlive diff old new -n 1").prints(&[
        "1 rose, 1 fell, 1 appeared, 1 went; 1 function unchanged",
        "9 → 4",
        "3 smaller changes left out",
    ]);
    scratch
        .ok("irlive diff old new --format markdown")
        .prints(&["| fell | no | 9 → 4 | 9 → 4 | `new/a.ll` | `down` |"]);
    assert_eq!(scratch.run("irlive diff old missing").exits(2).out, "");
}

#[test]
fn suffixes_moves_and_extra_copies_are_no_change() {
    let scratch = Scratch::new();
    write_module(&scratch, "old/a.ll", &[("local.llvm.123", 3), ("moves", 4), ("inline", 5)]);
    write_module(&scratch, "new/a.ll", &[("local.llvm.98765", 3), ("inline", 5)]);
    write_module(&scratch, "new/b.ll", &[("moves", 4), ("inline", 5)]);
    assert_eq!(changes(&scratch, "old new"), [""; 0]);
    assert_eq!(changes(&scratch, "new old"), [""; 0]);
}

#[test]
fn namesakes_that_trade_places_do_not_hide_each_other() {
    let scratch = Scratch::new();
    for (side, [one, other]) in [("old", [3, 8]), ("new", [8, 3])] {
        write_module(&scratch, &format!("statics/{side}/x/util.ll"), &[("helper", one)]);
        write_module(&scratch, &format!("statics/{side}/y/util.ll"), &[("helper", other)]);
        write_module(&scratch, &format!("overloads/{side}/a.ll"), &[("_Z1fi", one), ("_Z1fd", other)]);
        write_module(
            &scratch,
            &format!("instances/{side}/a.ll"),
            &[("_ZN1a1f17h1111111111111111E", one), ("_ZN1a1f17h2222222222222222E", other)],
        );
    }
    for (kind, [rose, fell]) in
        [("statics", ["helper"; 2]), ("overloads", ["f(int)", "f(double)"]), ("instances", ["a::f"; 2])]
    {
        assert_eq!(
            changes(&scratch, &format!("{kind}/old {kind}/new")),
            [format!("rose {rose} 3 8"), format!("fell {fell} 8 3")]
        );
    }
}

#[test]
fn rehashed_instances_pair_by_their_code() {
    let scratch = Scratch::new();
    let [a, b, c, d] = ['a', 'b', 'c', 'd'].map(|digit| format!("_ZN1a1f17h{}E", digit.to_string().repeat(16)));
    write_module(&scratch, "old.ll", &[(&a, 3), (&b, 6)]);
    write_module(&scratch, "new.ll", &[(&c, 6), (&d, 9)]);
    assert_eq!(changes(&scratch, "old.ll new.ll"), ["rose a::f 3 9"]);
}

#[test]
#[cfg_attr(not(any(feature = "llvm22", feature = "llvm23")), ignore = "rustc writes LLVM 22")]
fn a_rebuilt_rust_crate_differs_only_where_its_source_does() {
    let library = "\npub fn tally(words: &[&str]) -> alloc::vec::Vec<usize> { let mut all: alloc::vec::Vec<_> = words.iter().map(|word| word.len()).collect(); all.sort(); all }\nextern crate alloc;";
    let source = std::fs::read_to_string(fixture("sources/checksum.rs")).unwrap() + library;
    let worse = source.replace(
        "^ self.1\n",
        "^ self.1 ^ (state * self.0 >> 7) * (state * self.1 >> 9) * (self.0 * self.1) * (self.0 / 77)\n",
    );
    assert_ne!(source, worse);
    for mangling in ["", "-Csymbol-mangling-version=v0"] {
        let scratch = Scratch::new();
        for (name, text) in [("one", &source), ("two", &source), ("worse", &worse)] {
            scratch.write("checksum.rs", text);
            // From the project's folder, so that rustup picks the toolchain that built the tests.
            let line = format!(
                "rustc --edition 2024 --crate-type lib -O {mangling} -Cmetadata={name} --emit=llvm-ir {} -o {}",
                scratch.path("checksum.rs").display(),
                scratch.path(name).display()
            );
            crate::support::finish(scratch.command(&line).current_dir(env!("CARGO_MANIFEST_DIR")), b"").exits(0);
        }
        assert_ne!(scratch.functions("one -f fold")[0]["name"], scratch.functions("two -f fold")[0]["name"]);
        assert_eq!(changes(&scratch, "one two"), [""; 0]);
        let changed = changes(&scratch, "one worse -f fold|tally|sort|checksum::checksum");
        assert!(changed.len() == 1 && changed[0].starts_with("rose checksum::fold"), "{changed:?}");
    }
}

#[test]
fn a_function_that_stops_spilling_fell_even_if_a_figure_rose() {
    let scratch = Scratch::new();
    let header = format!("{X86}declare void @g()\n");
    scratch.write("old.ll", header.clone() + "define float @f(float %x) {\ncall void @g()\nret float %x\n}");
    scratch.write("new.ll", header + &holding("f", 2));
    assert_eq!(changes(&scratch, "old.ll new.ll"), ["fell f 1 3"]);
}
