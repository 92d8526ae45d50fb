//! The text of each instruction, and what else only the views need of it.

use std::borrow::Cow;
use std::collections::HashMap;

use inkwell::llvm_sys::core::*;
use inkwell::llvm_sys::prelude::LLVMValueRef;
use inkwell::module::Module as LlvmModule;
use memchr::{memchr_iter, memchr3};

use super::bridge;
use super::raw::{self, Definition};
use super::spelt::{self, Literals};
use crate::ir::{Function, Listed, Module};

/// For each definition: the first and the last line of each instruction, counted from 0.
type Extents = Vec<Vec<[u32; 2]>>;

/// Keeps the whole module's text too.
pub(super) fn attach_with_text(module: &mut Module, source: &LlvmModule) {
    let _span = tracing::info_span!("print").entered();
    module.text = Some(attach_from_whole(&mut module.functions, source));
}

/// Each of the functions is among the definitions, which are in order.
pub(super) fn attach(functions: &mut [Function], source: &LlvmModule, definitions: &[Definition]) {
    debug_assert!(definitions.is_sorted_by_key(|definition| definition.position));
    let _span = tracing::info_span!("print").entered();
    let handle = |function: &Function| {
        definitions[definitions.partition_point(|found| found.position < function.position)].handle
    };
    let handles: Vec<_> = functions.iter().map(handle).collect();
    let Some(texts) = print_instructions(source, &handles) else {
        attach_from_whole(functions, source);
        return;
    };
    let literals = Literals::new(source);
    for ((function, handle), text) in functions.iter_mut().zip(handles).zip(texts) {
        let text = String::from_utf8_lossy(&text);
        let listing = text.split_terminator('\0').map(|printed| Listed::new(on_one_line(printed.lines()), [0, 0]));
        complete(function, listing.collect(), handle, &literals);
    }
}

/// Returns the module's text.
fn attach_from_whole(functions: &mut [Function], source: &LlvmModule) -> String {
    let (text, extents) = print_module(source);
    let lines: Vec<_> = text.lines().collect();
    let listed = |&[first, last]: &[u32; 2]| {
        Listed::new(on_one_line(lines[first as usize..=last as usize].iter().copied()), [first, last])
    };
    let definitions = raw::definitions(source);
    debug_assert_eq!(definitions.len(), extents.len());
    let by_symbol: HashMap<_, _> =
        definitions.iter().zip(&extents).map(|(found, extents)| (&found.name, (found.handle, extents))).collect();
    let literals = Literals::new(source);
    for function in functions {
        if let Some(&(handle, extents)) = by_symbol.get(&function.name) {
            complete(function, extents.iter().map(listed).collect(), handle, &literals);
        }
    }
    text
}

/// Gives a function its listing, with each instruction's operator and literal. It was lowered from `handle`.
fn complete(function: &mut Function, mut listing: Vec<Listed>, handle: LLVMValueRef, literals: &Literals) {
    debug_assert_eq!(listing.len(), function.insts.len());
    // SAFETY: the handle is a live function of the literals' module, and each list is walked with its own functions.
    unsafe {
        let blocks = raw::walk(LLVMGetFirstBasicBlock(handle), LLVMGetNextBasicBlock);
        let instructions = blocks.flat_map(|block| raw::walk(LLVMGetFirstInstruction(block), LLVMGetNextInstruction));
        for ((listed, instruction), inst) in listing.iter_mut().zip(instructions).zip(function.all_instructions()) {
            listed.operator = spelt::operator(instruction);
            let has_constant = function.operands(inst).iter().any(|operand| operand.is_constant());
            if has_constant && function.call(inst).is_none() {
                listed.literal = literals.first(instruction);
            }
        }
    }
    function.listing = listing;
}

/// For each function: its instructions, with a null byte after each. `None` if only the whole module can be printed.
fn print_instructions(source: &LlvmModule, functions: &[LLVMValueRef]) -> Option<Vec<Vec<u8>>> {
    let mut is_printed = false;
    let texts = bridge::collect(|sink| {
        // SAFETY: the handles are functions of the borrowed module, and their count is right.
        is_printed = unsafe {
            bridge::irlive_print_instructions(source.as_mut_ptr(), functions.as_ptr(), functions.len(), sink)
        };
    });
    is_printed.then_some(texts)
}

fn print_module(source: &LlvmModule) -> (String, Extents) {
    // SAFETY: the module is borrowed.
    let sent = bridge::collect(|sink| unsafe { bridge::irlive_print_module(source.as_mut_ptr(), sink) });
    let Some((text, definitions)) = sent.split_first() else {
        let text = source.print_to_string().to_string_lossy().into_owned();
        let extents = extents_without_bridge(&text);
        return (text, extents);
    };
    let extents = |bytes: &Vec<u8>| {
        let (numbers, _) = bytes.as_chunks();
        numbers.as_chunks().0.iter().map(|pair: &[_; 2]| pair.map(u32::from_ne_bytes)).collect()
    };
    (String::from_utf8_lossy(text).into_owned(), definitions.iter().map(extents).collect())
}

/// The C API does not say where it has printed an instruction, so a `no-link` build goes by the printer's layout.
fn extents_without_bridge(text: &str) -> Extents {
    let mut extents = Extents::new();
    let mut is_in_body = false;
    for (number, line) in (0..).zip(text.lines()) {
        if line.starts_with("define ") {
            extents.push(Vec::new());
            // A body that was never read is printed as `{}`.
            is_in_body = line.ends_with('{');
        } else if line == "}" {
            is_in_body = false;
        } else if is_in_body
            && let (Some(body), Some(code)) = (extents.last_mut(), line.strip_prefix("  "))
            && !code.trim_start().starts_with("#dbg_")
        {
            match body.last_mut() {
                Some([_, last]) if code.starts_with([' ', ']']) => *last = number,
                _ => body.push([number, number]),
            }
        }
    }
    extents
}

/// An instruction for display, without its comment and its metadata.
fn on_one_line<'a>(lines: impl Iterator<Item = &'a str>) -> String {
    let mut text = String::new();
    for line in lines {
        if !text.is_empty() {
            text.push(' ');
        }
        text.push_str(&without_attachments(before(line, b";").trim()));
    }
    text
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

#[cfg(all(test, not(feature = "no-link")))]
mod tests {
    use super::*;
    use crate::llvm::reader::Parsed;

    const IR: &str = r#"
        @0 = global i32 0
        declare i32 @personality(...)
        define void @1(i32 %n) personality ptr @personality {
          switch i32 %n, label %done [ i32 1, label %call ]
        call:
          invoke void @1(i32 2) to label %done unwind label %pad
        pad:
          %caught = landingpad { ptr, i32 } cleanup catch ptr @0
          br label %done
        done:
          ret void
        }
        define void @last() {
          call void @1(i32 3)
          ret void
        }"#;

    #[test]
    fn every_way_of_printing_agrees() {
        let parsed = Parsed::text(format!("{IR}\0").as_bytes()).ok().unwrap();
        let (text, extents) = print_module(&parsed.module);
        assert_eq!(extents_without_bridge(&text), extents);
        let handles: Vec<_> = raw::definitions(&parsed.module).iter().map(|definition| definition.handle).collect();
        let apart = print_instructions(&parsed.module, &handles).unwrap().concat();
        let lines: Vec<_> = text.lines().collect();
        let cut = |&[first, last]: &[u32; 2]| lines[first as usize..=last as usize].join("\n") + "\0";
        assert_eq!(String::from_utf8(apart).unwrap(), extents.iter().flatten().map(cut).collect::<String>());
        assert_eq!(print_module(&parsed.module).0, text, "the module is as it was");
    }
}
