//! What the views call a value.

use crate::support::{Scratch, column};

fn labels(source: &str, flags: &str) -> Vec<String> {
    let scratch = Scratch::with("a.c", source);
    let line = format!("irlive explain --no-measure --format json a.c -- --target=x86_64-linux-gnu {flags}");
    column(&scratch.ok(&line).json()["functions"][0]["values"], "label").into_iter().map(str::to_owned).collect()
}

#[test]
fn values_are_named_as_the_source_would() {
    let types = "struct Q { float b0, b1, rest[4]; }; void tick(void);";
    for (function, name) in [
        ("float f(struct Q *p) { struct Q q = *p; tick(); return q.b1; }", "q.b1"),
        ("void f(struct Q q, float *x, int n) { while (n--) { tick(); *x += q.b0; } }", "q.b0"),
        ("float f(float *x) { float acc[4] = {0}; acc[3] = *x * 2; tick(); return acc[3]; }", "acc[3]"),
        ("float f(float *restrict k, float *x) { *x = k[2]; tick(); return k[2]; }", "k[2]"),
        ("float f(struct Q *restrict q, float *x) { *x = q->rest[1]; tick(); return q->rest[1]; }", "q->rest[1]"),
    ] {
        let found = labels(&format!("{types}\n{function}"), "-O2");
        assert!(found.iter().any(|label| label == name), "{function}: {found:?}");
    }
}

#[test]
fn broadcasts_keep_their_names_and_fold_into_one_row() {
    let scratch = Scratch::copy_of("blame");
    let explain =
        |flags: &str| scratch.ok(&format!("irlive explain {flags} vectorise.c -- -O2 --target=x86_64-linux-gnu"));
    let folded = explain("--no-measure").prints(&["k[0] … k[11] ×12", "invariant"]);
    assert!(folded.out.lines().count() <= 40, "{}", folded.out);
    explain("--no-measure --all").prints(&["k[2] "]);
}

#[test]
fn a_call_is_shown_even_if_nothing_spills() {
    let scratch = Scratch::with("a.c", "void tick(void);\nint f(int kept) {\n  tick();\n  return kept;\n}");
    scratch.ok("irlive explain a.c -- -O2 --target=x86_64-linux-gnu").prints(&[
        "does not spill",
        "the call to tick",
        "kept",
    ]);
}

#[test]
fn variables_have_their_source_names() {
    let scratch = Scratch::with("a.c", "long f(long n) { long total = 0; while (n) total += n--; return total; }");
    scratch.ok("clang-N -g -S -emit-llvm a.c");
    assert!(!scratch.ok("irlive explain --variables a.ll").prints(&["total"]).out.contains("alloca"));
}

#[test]
#[cfg_attr(not(any(feature = "llvm22", feature = "llvm23")), ignore = "rustc writes LLVM 22")]
fn a_line_of_the_standard_library_names_its_crate() {
    let source = "#[no_mangle] pub fn f(v: &mut Vec<f64>, x: f64) { v.push(x) }";
    Scratch::with("a.rs", source).ok("irlive explain a.rs -- -O --crate-type=lib").prints(&["(alloc)"]);
}
