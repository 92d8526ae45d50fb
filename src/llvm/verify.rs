//! Runs LLVM's verifier, and turns its complaint into one error for each invalid function.

use inkwell::llvm_sys::analysis::{LLVMVerifierFailureAction, LLVMVerifyFunction};
use inkwell::module::Module;
use serde::Deserialize;

use super::bridge;
use super::raw::{self, Definition};
use crate::error::{Error, Label};
use crate::input::outline::Outline;
use crate::input::positions;
use crate::symbol;

const MOST_LINES: usize = 8;
const MOST_COLUMNS: usize = 160;

/// What `irlive_find_fault` sends.
#[derive(Default, Deserialize)]
struct Fault {
    complaint: String,
    instruction_count: usize,
    at: Option<Instruction>,
    /// The definition that does not dominate it or, with `edge`, the branch.
    other: Option<Instruction>,
    edge: Option<Edge>,
}

#[derive(Deserialize)]
struct Instruction {
    index: usize,
    name: String,
    text: String,
}

/// A phi has another number of entries for a block than there are edges from it.
#[derive(Deserialize)]
struct Edge {
    from: String,
    to: String,
    edges: u32,
    entries: u32,
}

/// The verifier's complaint, if it has one.
pub(super) fn complaint(module: &Module) -> Option<String> {
    let _span = tracing::info_span!("verify").entered();
    module.verify().err().map(|message| message.to_string_lossy().into_owned())
}

/// Where only the debug info is broken, strips it and returns a warning, as `opt` does.
pub(super) fn verify_or_strip(
    path: &str,
    module: &Module,
    text: Option<(&[u8], &Outline)>,
) -> Result<Option<String>, Error> {
    let Some(first) = complaint(module) else { return Ok(None) };
    module.strip_debug_info();
    match complaint(module) {
        Some(remaining) => Err(explain(path, module, &remaining, text)),
        None => Ok(Some(format!("ignoring its broken debug info: {}", first.lines().next().unwrap_or_default()))),
    }
}

/// `text` is what the module was parsed from, if it was.
pub(super) fn explain(path: &str, module: &Module, complaint: &str, text: Option<(&[u8], &Outline)>) -> Error {
    let extents = text.map(|(text, outline)| (text, outline.extents(text)));
    let error_of = |definition: Definition| {
        let fault = find_fault(&definition, complaint)?;
        let extent =
            extents.as_ref().and_then(|(text, extents)| Some((text, extents.get(definition.position as usize)?)));
        let positions = extent.and_then(|(text, (line, range))| {
            positions::of_instructions(&text[range.clone()], *line, fault.instruction_count)
        });
        let position = |instruction: &Option<Instruction>| Some(positions.as_ref()?[instruction.as_ref()?.index]);
        let (message, label) = fault.describe();
        Some(Error {
            line: position(&fault.at).map(|[line, _]| line).or(extent.map(|(_, (line, _))| *line)),
            column: position(&fault.at).map(|[_, column]| column),
            related: position(&fault.other).map(|[line, column]| Box::new(Label { line, column, message: label })),
            function: Some(definition.name.clone()),
            ..Error::new(path, format!("invalid IR in function {}: {message}", symbol::mention(&definition.name)))
        })
    };
    let mut errors = raw::definitions(module).into_iter().filter_map(error_of);
    match errors.next() {
        Some(first) => Error { others: errors.collect(), ..first },
        None => Error::new(path, format!("invalid IR: {}", shorten(complaint))),
    }
}

/// `None` for a valid function.
fn find_fault(definition: &Definition, of_module: &str) -> Option<Fault> {
    // SAFETY: the handle is a function with a body, in a live module.
    unsafe {
        if LLVMVerifyFunction(definition.handle, LLVMVerifierFailureAction::LLVMReturnStatusAction) == 0 {
            return None;
        }
        let sent = bridge::collect(|sink| bridge::irlive_find_fault(definition.handle, sink)).pop();
        let fault = sent.and_then(|json| serde_json::from_slice(&json).ok());
        Some(fault.unwrap_or_else(|| Fault { complaint: of_module.to_owned(), ..Fault::default() }))
    }
}

impl Fault {
    /// The message, and the label of the other instruction.
    fn describe(&self) -> (String, String) {
        let quote = |instruction: &Instruction| cut(instruction.text.trim().lines().next().unwrap_or_default());
        match (&self.at, &self.other, &self.edge) {
            (Some(phi), _, Some(Edge { from, to, edges, entries })) => {
                let name = &phi.name;
                let (headline, label) = match (edges, entries) {
                    (0, _) => (
                        format!("{name} has a value for {from}, which does not branch to {to}"),
                        format!("{from} ends here"),
                    ),
                    (_, 0) => {
                        (format!("{name} has no value for the edge from {from} to {to}"), "the edge starts here".into())
                    }
                    _ => (
                        format!("{name} has {entries} value(s) for the {edges} edge(s) from {from} to {to}"),
                        format!("{edges} edge(s) to {to} start here"),
                    ),
                };
                (
                    format!(
                        "{headline}\n  phi: {}\nA phi needs one value for each edge into its block, even for edges from one block.",
                        quote(phi)
                    ),
                    label,
                )
            }
            (Some(user), Some(definition), None) => (
                format!(
                    "{} does not dominate all its uses\n  defined: {}\n  used:    {}\n\
                     Some path reaches the use without passing the definition. Define it earlier, or merge the paths with a phi.",
                    definition.name,
                    quote(definition),
                    quote(user)
                ),
                format!("{} is defined here", definition.name),
            ),
            _ => (shorten(&self.complaint), String::new()),
        }
    }
}

fn cut(line: &str) -> String {
    match line.char_indices().nth(MOST_COLUMNS) {
        Some((end, _)) => format!("{}...", &line[..end]),
        None => line.to_owned(),
    }
}

fn shorten(complaint: &str) -> String {
    // The lines that continue an `invoke` or a `switch` are indented further.
    let entries = complaint.lines().filter(|line| !line.starts_with("    "));
    entries.take(MOST_LINES).map(cut).collect::<Vec<_>>().join("\n")
}
