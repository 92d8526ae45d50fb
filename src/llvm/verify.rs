//! Runs LLVM's verifier, and turns its complaint into one that names the function.

use inkwell::llvm_sys::analysis::{LLVMVerifierFailureAction, LLVMVerifyFunction};
use inkwell::module::Module;

use super::raw;
use crate::error::Error;
use crate::symbol;

const MOST_LINES: usize = 8;
const MOST_COLUMNS: usize = 160;

/// The verifier's complaint, if it has one.
pub(super) fn complaint(module: &Module) -> Option<String> {
    let _span = tracing::info_span!("verify").entered();
    module.verify().err().map(|message| message.to_string_lossy().into_owned())
}

/// Where only the debug info is broken, strips it and returns a warning, as `opt` does.
pub(super) fn verify_or_strip(path: &str, module: &Module) -> Result<Option<String>, Error> {
    let Some(first) = complaint(module) else { return Ok(None) };
    module.strip_debug_info();
    match complaint(module) {
        Some(remaining) => Err(explain(path, module, &remaining)),
        None => Ok(Some(format!("ignoring its broken debug info: {}", first.lines().next().unwrap_or_default()))),
    }
}

pub(super) fn explain(path: &str, module: &Module, complaint: &str) -> Error {
    let mut broken = raw::definitions(module).into_iter().filter(|definition| {
        // SAFETY: the handle is a function with a body, in the borrowed module.
        unsafe { LLVMVerifyFunction(definition.handle, LLVMVerifierFailureAction::LLVMReturnStatusAction) != 0 }
    });
    let function = broken.next().map(|definition| definition.name);
    let mut message = match &function {
        Some(name) => format!("invalid IR in function {}: ", symbol::mention(name)),
        None => "invalid IR: ".to_owned(),
    };
    message += &describe(complaint);
    let others: Vec<_> = broken.take(MOST_LINES).map(|definition| format!("@{}", definition.name)).collect();
    if !others.is_empty() {
        message += &format!("\nAlso invalid: {}", others.join(", "));
    }
    Error { function, ..Error::new(path, message) }
}

fn describe(complaint: &str) -> String {
    let cut = |line: &str| match line.char_indices().nth(MOST_COLUMNS) {
        Some((end, _)) => format!("{}...", &line[..end]),
        None => line.to_owned(),
    };
    // The lines that continue an `invoke` or a `switch` are indented further.
    let entries = complaint.lines().filter(|line| !line.starts_with("    "));
    let lines: Vec<String> = entries.take(MOST_LINES).map(cut).collect();
    if let [headline, definition, user, ..] = &lines[..]
        && headline.starts_with("Instruction does not dominate all uses")
        && let Some((value, _)) = definition.trim().split_once(" = ")
    {
        return format!(
            "{value} does not dominate all its uses\n  defined: {}\n  used:    {}\n\
             Some path reaches the use without passing the definition. Define it earlier, or merge the paths with a phi.",
            definition.trim(),
            user.trim()
        );
    }
    lines.join("\n")
}
