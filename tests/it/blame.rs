//! `irlive blame`. Whether a remedy works is read from the compiler's own assembly.

use serde_json::Value;

use crate::support::{Scratch, column, items, spilling_in_assembly};

const CLANG: &str = "-O2 --target=x86_64-linux-gnu";
const RUSTC: &str = "-O --crate-type=lib";

fn blame(scratch: &Scratch, arguments: &str) -> Value {
    scratch.ok(&format!("irlive blame --format json {arguments}")).json()["functions"][0].take()
}

/// What stands between the remedy's backticks.
fn code_of(blame: &Value) -> &str {
    blame["remedy"].as_str().unwrap_or_else(|| panic!("no remedy: {blame}")).split('`').nth(1).unwrap()
}

/// The code once for each name, with that name for `x`.
fn for_each(names: &str, code: &str) -> String {
    let placeholder = regex::Regex::new(r"\bx\b").unwrap();
    names.split(' ').map(|name| placeholder.replace_all(code, name)).collect()
}

/// Puts code in place of the rest of the line that is marked for it.
fn apply(scratch: &Scratch, file: &str, code: &str) {
    let marked = regex::Regex::new(r"/\* remedy \*/.*").unwrap();
    scratch.write(file, &*marked.replace(&scratch.read(file), regex::NoExpand(code)));
}

#[test]
#[cfg_attr(not(feature = "llvm22"), ignore = "each version of LLVM has its own culprits")]
fn each_kind_of_pass_is_named_and_its_remedy_removes_the_spills() {
    let scratch = Scratch::copy_of("blame");
    for (file, culprit, inputs) in [
        ("hoist.c", "licm", "a b"),
        ("reuse.c", "early-cse", "table"),
        ("unroll.c", "loop-unroll", ""),
        ("vectorise.c", "loop-vectorize", ""),
        ("inline.c", "inline", ""),
    ] {
        let spills = || !spilling_in_assembly(&scratch.ok(&format!("clang-N {CLANG} -S {file} -o -")).out).is_empty();
        let found = blame(&scratch, &format!("{file} -- {CLANG}"));
        assert_eq!(found["culprit"], culprit, "{file}");
        assert!(spills() && !items(&found["values"]).is_empty(), "{file}");
        apply(&scratch, file, &for_each(inputs, code_of(&found)));
        assert!(!spills(), "{file}");
    }
}

#[test]
#[cfg_attr(not(any(feature = "llvm22", feature = "llvm23")), ignore = "rustc writes LLVM 22")]
fn the_remedies_for_rust_remove_the_spills() {
    let scratch = Scratch::copy_of("blame");
    for (file, culprit) in [("hoist.rs", "licm"), ("vectorise.rs", "loop-vectorize"), ("inline.rs", "inline")] {
        let spills = |flags: &str| {
            let line = format!("rustc {RUSTC} {flags} -Cremark=regalloc --emit=asm {file}");
            scratch.ok(&line).err.contains(" spills ")
        };
        let found = blame(&scratch, &format!("{file} -- {RUSTC}"));
        assert_eq!(found["culprit"], culprit, "{file}");
        assert!(spills(""), "{file}");
        let (flags, code) =
            if code_of(&found).starts_with('-') { (code_of(&found), "") } else { ("", code_of(&found)) };
        apply(&scratch, file, &for_each(if culprit == "licm" { "a b" } else { "" }, code));
        assert!(!spills(flags), "{file}");
    }
}

#[test]
fn the_test_of_a_claim_says_when_the_code_generator_does_the_same() {
    let scratch = Scratch::copy_of("blame");
    scratch.ok(&format!("irlive blame hoist.c -- {CLANG}")).prints(&[
        "digest spills because of licm",
        "◀ culprit",
        "hoist.c:9",
        "It still spills without licm, because the code generator then hoists",
    ]);
    let found = blame(&scratch, &format!("hoist.c -- {CLANG}"));
    // Eighteen products, the pointer, the count, the index, the sum and the loaded word.
    let step = &found["steps"][found["decisive_step"].as_u64().unwrap() as usize];
    assert_eq!((&step["pass"], &step["pressure"]["gpr"]["peak"]), (&"licm".into(), &23.into()));
    assert_eq!(items(&found["values"]).len(), 18);
    assert!(found["without_culprit"]["spills"].as_u64() > Some(0) && found["without_any_hoisting"]["spills"] == 0);
}

#[test]
fn the_plain_answers_have_no_culprit() {
    let scratch = Scratch::copy_of("blame");
    scratch.write(
        "held.c",
        "void tick(void);\ndouble held(double x) { tick(); return x; }\nint calm(int x) { return x + 1; }",
    );
    for (arguments, sentence) in [
        ("held.c", "held spills because of the source, as written"),
        ("held.c -f calm", "calm does not spill"),
        ("inline.c -f rotate", "rotate was inlined into its callers"),
    ] {
        scratch.ok(&format!("irlive blame {arguments} -- {CLANG}")).prints(&[sentence]);
        assert_eq!(blame(&scratch, &format!("{arguments} -- {CLANG}"))["culprit"], Value::Null);
    }
}

#[test]
fn ir_is_taken_only_from_before_the_optimiser() {
    let scratch = Scratch::copy_of("blame");
    scratch.ok(&format!("clang-N {CLANG} -S -emit-llvm hoist.c -o after.ll"));
    scratch.run("irlive blame after.ll").exits(2).complains(&["after.ll", "-disable-llvm-passes"]);
    scratch.ok(&format!("clang-N {CLANG} -S -emit-llvm -Xclang -disable-llvm-passes hoist.c -o before.ll"));
    assert_eq!(blame(&scratch, "before.ll")["culprit"], "licm");
    assert_eq!(column(&blame(&scratch, "before.ll --passes sroa")["steps"], "pass"), ["input", "sroa"]);
}

#[test]
fn the_page_has_a_plot_and_keeps_names_as_text() {
    let scratch = Scratch::with(
        "a.c",
        r#"void tick(void); double f(double) __asm__("<b>&"); double f(double x) { tick(); return x; }"#,
    );
    let page = scratch.ok(&format!("irlive blame --format html a.c -- {CLANG}")).prints(&["<svg", "&lt;b&gt;&amp;"]);
    assert!(!page.out.contains("<b>&"));
}
