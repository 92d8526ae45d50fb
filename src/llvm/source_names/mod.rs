//! Ties values to the source variables that debug records name.

#[cfg_attr(all(feature = "no-link", not(any(feature = "llvm22", feature = "llvm23"))), path = "from_text.rs")]
mod from_records;

use std::sync::LazyLock;

pub(super) use from_records::Finder;
use regex::Regex;

use crate::ir::{DebugTypeId, SourceName, ValueId};

/// What a debug record says of a value.
pub(super) struct Binding {
    value: ValueId,
    name: String,
    fragment: Option<[u64; 2]>,
    ty: Option<DebugTypeId>,
    inlining_depth: usize,
    library_function: Option<String>,
    position: [u32; 2],
}

/// A value can stand for many variables. The one in the function's own file, and least inlined,
/// is the one the user wrote, and among those the first is the one it was made for.
pub(super) fn choose(mut bindings: Vec<Binding>) -> Vec<(ValueId, SourceName)> {
    bindings.retain(|binding| !binding.name.is_empty());
    bindings.sort_by_key(|binding| {
        (binding.value, binding.library_function.is_some(), binding.inlining_depth, binding.fragment.is_some())
    });
    bindings.dedup_by_key(|binding| binding.value);
    let named = |Binding { value, name, fragment, ty, inlining_depth, library_function, position }: Binding| {
        let is_inlined = inlining_depth > 1;
        let declared_at = Some(position).filter(|position| position[0] > 0 && !is_inlined);
        (value, SourceName { name, fragment, ty, is_inlined, library_function, declared_at })
    };
    bindings.into_iter().map(named).collect()
}

/// `Some(None)` if an expression takes the value as the whole variable, and with an offset and a
/// size in bits if as a part. `None` if the variable is computed from the value.
fn fragment_of(expression: &str) -> Option<Option<[u64; 2]>> {
    // A change of width leaves it the same variable, and so does the address space that a GPU's frontend notes.
    static HARMLESS: LazyLock<Regex> = LazyLock::new(|| {
        Regex::new(r"DW_OP_constu, \d+, DW_OP_swap, DW_OP_xderef|DW_OP_LLVM_convert, \d+, \w+|DW_OP_stack_value")
            .expect("the pattern is valid")
    });
    let operations = HARMLESS.replace_all(expression.split_once("!DIExpression(")?.1.split(')').next()?, "");
    let operations = operations.trim_start_matches([',', ' ']);
    if operations.is_empty() {
        return Some(None);
    }
    let (offset, size) = operations.strip_prefix("DW_OP_LLVM_fragment, ")?.split_once(", ")?;
    Some(Some([offset.parse().ok()?, size.parse().ok()?]))
}
