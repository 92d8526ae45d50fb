//! The text of each instruction.
//!
//! Printing instructions one at a time renumbers their function each time, so this prints whole
//! functions and cuts the text up.

use std::borrow::Cow;
use std::collections::HashMap;

use inkwell::llvm_sys::core::LLVMPrintValueToString;
use inkwell::module::Module as LlvmModule;
use memchr::{memchr_iter, memchr3};

use super::bridge;
use super::raw::{self, Definition};
use crate::ir::{Function, Listed, Module};

/// Keeps the whole module's text too.
pub(super) fn attach_with_text(module: &mut Module, source: &LlvmModule) {
    module.text = Some(print_whole(&mut module.functions, source));
}

fn print_whole(functions: &mut [Function], source: &LlvmModule) -> String {
    let _span = tracing::info_span!("print").entered();
    let text = source.print_to_string().to_string_lossy().into_owned();
    let by_symbol = raw::definitions(source).into_iter().map(|definition| definition.name).zip(bodies(&text));
    let mut by_symbol: HashMap<_, _> = by_symbol.collect();
    functions.iter_mut().for_each(|function| function.listing = by_symbol.remove(&function.name).unwrap_or_default());
    text
}

/// Each of the functions is among the definitions, which are in order.
pub(super) fn attach(functions: &mut [Function], source: &LlvmModule, definitions: &[Definition]) {
    /// To print a function takes a pass over all the globals, so with this many the module is printed at once.
    const MOST_PRINTED_APART: usize = 2000;
    if functions.len() > MOST_PRINTED_APART {
        print_whole(functions, source);
        return;
    }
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
        if line.trim_start().starts_with("#dbg_") {
            continue;
        }
        let code = before(line, b";").trim();
        let first_word = code.split([' ', ',']).next().unwrap_or_default();
        let continues = in_switch || matches!(first_word, "to" | "cleanup" | "catch" | "filter");
        let number = number as u32;
        match body.last_mut() {
            _ if code == "}" => bodies.extend(current.take()),
            _ if code.is_empty() || code.ends_with(':') => {}
            Some(last) if continues => {
                last.text.push(' ');
                last.text.push_str(&without_attachments(code));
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
fn before<'a>(line: &'a str, mark: &[u8]) -> &'a str {
    let bytes = line.as_bytes();
    let last = mark[mark.len() - 1];
    let is_mark =
        |&at: &usize| bytes[..=at].ends_with(mark) && memchr_iter(b'"', &bytes[..at]).count().is_multiple_of(2);
    memchr_iter(last, bytes).find(is_mark).map_or(line, |at| &line[..at + 1 - mark.len()])
}

/// Metadata and attribute numbers mean nothing away from their module, and differ between shards.
fn without_attachments(code: &str) -> Cow<'_, str> {
    let mut rest = before(code, b", !");
    let mut kept = String::new();
    while let Some(at) = memchr3(b'"', b'#', b'!', rest.as_bytes()) {
        let (head, tail) = rest.split_at(at + 1);
        let after_digits = tail.trim_start_matches(|letter: char| letter.is_ascii_digit());
        let is_numbered = after_digits.len() < tail.len();
        let (taken, left) = match head.strip_suffix(" #") {
            Some(head) if is_numbered => (head, after_digits),
            _ if head.ends_with("metadata !") => (head, after_digits),
            _ if head.ends_with('"') => rest.split_at(tail.find('"').map_or(rest.len(), |end| at + end + 2)),
            _ => (head, tail),
        };
        kept.push_str(taken);
        rest = left;
    }
    if kept.is_empty() { rest.into() } else { (kept + rest).into() }
}
