//! What each kind of pass does, and how a programmer can hold it back. `tests/it/blame.rs` applies
//! every remedy here to a case, and measures that the spills go.

use crate::ir::Frontend;

struct Kind {
    passes: &'static [&'static str],
    description: &'static str,
    for_clang: Option<&'static str>,
    for_rustc: Option<&'static str>,
}

static KINDS: [Kind; 6] = [
    Kind {
        passes: &["licm"],
        description: "moves work out of loops",
        for_clang: Some(
            r#"Inside the loop, hide each integer input of those values from the optimiser: `__asm__ volatile("" : "+r"(x));`."#,
        ),
        for_rustc: Some(
            "Inside the loop, hide each input of those values from the optimiser: `let x = std::hint::black_box(x);`.",
        ),
    },
    Kind {
        passes: &["gvn", "early-cse"],
        description: "reuses earlier results",
        for_clang: Some(
            r#"Before the second computation, hide its integer input or pointer from the optimiser: `__asm__ volatile("" : "+r"(x));`."#,
        ),
        for_rustc: None,
    },
    Kind {
        passes: &["loop-unroll", "loop-unroll-full"],
        description: "unrolls loops",
        for_clang: Some("Put `#pragma clang loop unroll(disable)` before the loop."),
        for_rustc: None,
    },
    Kind {
        passes: &["loop-vectorize"],
        description: "vectorises loops",
        for_clang: Some(
            "Put `#pragma clang loop vectorize(disable) interleave(disable)` before the loop. The scalar loop may be slower all the same, so time it.",
        ),
        for_rustc: Some("Build with `-C no-vectorize-loops`. The scalar loop may be slower all the same, so time it."),
    },
    Kind {
        passes: &["slp-vectorizer"],
        description: "vectorises straight-line code",
        for_clang: None,
        for_rustc: None,
    },
    Kind {
        passes: &["inline"],
        description: "inlines calls",
        for_clang: Some("Mark the callee `__attribute__((noinline))`."),
        for_rustc: Some("Mark the callee `#[inline(never)]`."),
    },
];

fn kind_of(pass: &str) -> Option<&'static Kind> {
    KINDS.iter().find(|kind| kind.passes.contains(&pass))
}

pub(super) fn description(pass: &str) -> Option<&'static str> {
    Some(kind_of(pass)?.description)
}

/// With the pass itself.
pub(super) fn passes_like(pass: &str) -> &'static [&'static str] {
    kind_of(pass).map_or(&[], |kind| kind.passes)
}

pub(super) fn for_pass(pass: &str, frontend: Frontend) -> Option<&'static str> {
    match frontend {
        Frontend::Clang => kind_of(pass)?.for_clang,
        Frontend::Rustc => kind_of(pass)?.for_rustc,
        Frontend::Other => None,
    }
}

/// The code generator has a pass that does the same.
pub(super) fn hoists(pass: &str) -> bool {
    pass == "licm"
}
