//! The text of each instruction.
//!
//! Printing instructions one at a time renumbers their function each time, so this prints whole
//! functions and cuts the text up.

use std::borrow::Cow;
use std::sync::LazyLock;

use inkwell::llvm_sys::core::LLVMPrintValueToString;
use inkwell::module::Module as LlvmModule;
use regex::Regex;

use super::bridge;
use super::raw::{self, Definition};
use crate::ir::{Function, Listed, Module};

/// Keeps the whole module's text too.
pub(super) fn attach_with_text(module: &mut Module, source: &LlvmModule) {
    let _span = tracing::info_span!("print").entered();
    let text = source.print_to_string().to_string_lossy().into_owned();
    let mut wanted = module.functions.iter_mut().peekable();
    for (printed, body) in raw::definitions(source).iter().zip(bodies(&text)) {
        if let Some(function) = wanted.next_if(|function| function.position == printed.position) {
            function.listing = body;
        }
    }
    module.text = Some(text);
}

/// Each of the functions is among the definitions, which are in order.
pub(super) fn attach(functions: &mut [Function], definitions: &[Definition]) {
    let _span = tracing::info_span!("print").entered();
    let handle = |function: &Function| {
        definitions[definitions.partition_point(|found| found.position < function.position)].handle
    };
    let handles: Vec<_> = functions.iter().map(handle).collect();
    // SAFETY: the handles are functions of one live module, and their count is right.
    let texts =
        bridge::collect(|sink| unsafe { bridge::irlive_print_functions(handles.as_ptr(), handles.len(), sink) });
    for (index, function) in functions.iter_mut().enumerate() {
        let text = match texts.get(index) {
            Some(text) => String::from_utf8_lossy(text),
            // SAFETY: as above.
            None => unsafe { raw::take_message(LLVMPrintValueToString(handles[index])) }.into(),
        };
        function.listing = bodies(&text).pop().unwrap_or_default();
    }
}

/// The instructions of each definition in text that LLVM printed.
fn bodies(text: &str) -> Vec<Vec<Listed>> {
    let mut bodies = Vec::new();
    let mut current: Option<Vec<Listed>> = None;
    let mut in_switch = false;
    for (number, line) in text.lines().enumerate() {
        let Some(body) = &mut current else {
            if line.starts_with("define ") {
                // A body that was never read is printed as `{}`.
                if line.ends_with('{') { current = Some(Vec::new()) } else { bodies.push(Vec::new()) }
            }
            continue;
        };
        let code = without_comment(line).trim();
        let first_word = code.split([' ', ',']).next().unwrap_or_default();
        let continues = in_switch || matches!(first_word, "to" | "cleanup" | "catch" | "filter");
        let number = number as u32;
        match body.last_mut() {
            _ if code == "}" => bodies.extend(current.take()),
            _ if code.is_empty() || code.ends_with(':') || code.starts_with("#dbg_") => {}
            Some(last) if continues => {
                last.text = format!("{} {}", last.text, without_attachments(code));
                last.last_line = number;
                in_switch &= !code.starts_with(']');
            }
            _ => {
                body.push(Listed {
                    text: without_attachments(code).into_owned(),
                    first_line: number,
                    last_line: number,
                });
                in_switch = first_word == "switch";
            }
        }
    }
    bodies
}

/// The part of `line` before the first `mark` that is outside quotes.
fn before<'a>(line: &'a str, mark: &str) -> &'a str {
    let outside_quotes = |at: &usize| line[..*at].matches('"').count().is_multiple_of(2);
    &line[..line.match_indices(mark).map(|(at, _)| at).find(outside_quotes).unwrap_or(line.len())]
}

fn without_comment(line: &str) -> &str {
    before(line, ";")
}

/// Metadata and attribute numbers mean nothing away from their module, and differ between shards.
fn without_attachments(code: &str) -> Cow<'_, str> {
    static NUMBERS: LazyLock<Regex> =
        LazyLock::new(|| Regex::new(r#"("[^"]*")| #\d+|(metadata !)\d+"#).expect("the pattern is valid"));
    let code = before(code, ", !");
    if code.contains(['#', '!']) { NUMBERS.replace_all(code, "$1$2") } else { code.into() }
}
