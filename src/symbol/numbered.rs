//! Functions that go by their place in the source: closures, blocks and OpenMP regions. An edit
//! before one changes its symbol, and may give its old symbol to another.

use std::sync::LazyLock;

use regex::Regex;

use super::plain_name;

/// The name without those numbers; `None` if it has none. `display_name` has no build suffixes.
pub(crate) fn without_numbers(display_name: &str) -> Option<String> {
    static NUMBERED: LazyLock<Regex> = LazyLock::new(|| {
        let patterns = [
            // clang's local lambdas, and MSVC's.
            r"(\$_|<lambda_)[0-9a-f]+",
            // Itanium's and Rust's `{lambda(int)#2}` and `{closure#1}`.
            r"()#\d+\}",
            r"('lambda|'unnamed|_block_invoke)_?\d*",
            r"(__omp_offloading_)[0-9a-f]+_[0-9a-f]+_",
        ];
        Regex::new(&patterns.join("|")).expect("the pattern is valid")
    });
    static KERNEL_LINE: LazyLock<Regex> =
        LazyLock::new(|| Regex::new(r"_l\d+(?:_\d+)?($|_omp_outlined|_debug__)").expect("the pattern is valid"));
    // These have no number of their own, but Rust's hash and LLVM's suffix follow their order.
    let is_ordered = ["{{closure}}", "omp_outlined", "omp_task_entry"].iter().any(|mark| display_name.contains(mark));
    if !is_ordered && !NUMBERED.is_match(display_name) {
        return None;
    }
    let name = NUMBERED.replace_all(display_name, "$1$2$3$4");
    Some(if name.contains("__omp_offloading_") { KERNEL_LINE.replace_all(&name, "$1") } else { name }.into_owned())
}

/// Without a return type or any parameters, even those of a function around it.
pub(crate) fn without_signature(display_name: &str) -> String {
    let mut depth = 0usize;
    let is_outside = |letter: &char| {
        depth += usize::from(*letter == '(');
        let was_inside = depth > 0;
        depth = depth.saturating_sub(usize::from(*letter == ')'));
        !was_inside
    };
    let name: String = plain_name(display_name).chars().filter(is_outside).collect();
    name.replace(" const::", "::")
}
