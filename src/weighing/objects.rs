//! The objects that rustc wrote for x86-64. Its record says where the spill slots are, and so which instructions are
//! spills and reloads.

use std::collections::{HashMap, HashSet};
use std::ops::Range;
use std::path::PathBuf;
use std::sync::LazyLock;

use object::{Architecture, Object, ObjectSection, ObjectSymbol};
use regex::Regex;

use super::alignment::Printed;
use crate::input::record::{Entry, Files, Record};
use crate::llvm::{Decoded, Disassembler};
use crate::symbol::without_lto_suffix;

/// By symbol. `pairs` are objects, each with its record. A function that is local to several has each of its copies.
pub(super) fn functions<'s>(
    pairs: &[(PathBuf, PathBuf)],
    symbols: &[&'s str],
    disassembler: &Disassembler,
) -> Vec<(&'s str, Vec<Printed>)> {
    if symbols.is_empty() {
        return Vec::new();
    }
    let wanted: HashMap<_, _> = symbols.iter().map(|&symbol| (without_lto_suffix(symbol), symbol)).collect();
    let of_pair = |(object, record): &(PathBuf, PathBuf)| {
        let bytes = std::fs::read(object).ok()?;
        let file = object::File::parse(&*bytes).ok().filter(|file| file.architecture() == Architecture::X86_64)?;
        let defined = file.symbols().filter(|found| found.is_definition());
        let found: Vec<_> =
            defined.filter_map(|one| Some((*wanted.get(without_lto_suffix(one.name().ok()?))?, one))).collect();
        found.first()?;
        let record = Record::read(&Files { paths: vec![record.clone()], ..Files::default() }).ok()?;
        let function = |(symbol, found): (&'s str, object::Symbol)| {
            let section = file.section_by_index(found.section_index()?).ok()?;
            let code = section.data_range(found.address(), found.size()).ok()??;
            let filled: Vec<_> = section.relocations().filter_map(|(at, _)| at.checked_sub(found.address())).collect();
            Some((symbol, mark(disassembler.decode(code), &filled, record.entry(found.name().ok()?)?)?))
        };
        Some(Vec::from_iter(found.into_iter().filter_map(function)))
    };
    pairs.iter().filter_map(of_pair).flatten().collect()
}

/// `filled` are the offsets at which the linker writes. `None` if the stack pointer cannot be followed.
fn mark(decoded: Vec<Decoded>, filled: &[u64], entry: &Entry) -> Option<Vec<Printed>> {
    let ends: Vec<_> = decoded.iter().skip(1).map(|next| next.offset).chain([u32::MAX]).collect();
    let target = |one: &Decoded, end: u32| {
        let (_, distance) = one.text.trim().strip_prefix('j')?.split_once(char::is_whitespace)?;
        end.checked_add_signed(distance.trim().parse().ok()?)
    };
    let targets: HashSet<_> = decoded.iter().zip(&ends).filter_map(|(one, &end)| target(one, end)).collect();
    let filled: HashSet<_> = filled.iter().map(|&at| ends.partition_point(|&end| u64::from(end) <= at)).collect();
    let mut stack = StackPointer { frame_bytes: entry.figures.stack_bytes as i64, ..StackPointer::default() };
    let mut printed = Vec::new();
    let mut depths = HashMap::new();
    let mut follows_jump = true;
    for (index, one) in decoded.into_iter().enumerate() {
        let text = one.text.trim().replace('\t', " ");
        stack.depth = depths.get(&one.offset).copied().unwrap_or(stack.depth);
        depths.extend(target(&one, ends[index]).map(|target| (target, stack.depth)));
        let is_in_slot = |at: i64| entry.spill_slots.iter().any(|slot: &Range<i64>| slot.contains(&at));
        let is_traffic = stack.place_of(&text).is_some_and(is_in_slot);
        stack.follow(&text);
        let is_jump = text.starts_with('j');
        let starts_run =
            std::mem::replace(&mut follows_jump, is_jump || text.starts_with("ret")) || targets.contains(&one.offset);
        printed.push(Printed { text, has_symbol: is_jump || filled.contains(&index), is_traffic, starts_run });
    }
    let is_dynamic = entry.figures.slots?.is_dynamic;
    (!is_dynamic && printed.iter().any(|line| line.is_traffic) == entry.figures.has_spills()).then_some(printed)
}

/// Follows the stack pointer through a function's instructions, in their order.
#[derive(Default)]
struct StackPointer {
    frame_bytes: i64,
    /// How far it is below its place on entry.
    depth: i64,
    /// The same for `%rbp`, if that is the frame pointer.
    frame_pointer: Option<i64>,
    /// It has been aligned, or is being moved by a loop, so the steps so far do not add up to the frame.
    is_lost: bool,
}

impl StackPointer {
    /// Where an instruction reads or writes the frame, counted from the stack pointer on entry.
    fn place_of(&self, text: &str) -> Option<i64> {
        static OPERAND: LazyLock<Regex> =
            LazyLock::new(|| Regex::new(r"(-?\d+)?\(%r(sp|bp)\)").expect("the pattern is valid"));
        if text.starts_with("lea") || text.starts_with("nop") {
            return None;
        }
        let found = OPERAND.captures(text)?;
        let offset: i64 = found.get(1).map_or(Some(0), |digits| digits.as_str().parse().ok())?;
        // Before the frame is whole, a store is a probe of the stack.
        let is_whole = self.depth >= self.frame_bytes && !self.is_lost;
        let depth = if &found[2] == "sp" { is_whole.then_some(self.depth) } else { self.frame_pointer };
        Some(offset - depth?)
    }

    fn follow(&mut self, text: &str) {
        let (mnemonic, operands) = text.split_once(' ').unwrap_or((text, ""));
        let step = operands.strip_prefix('$').and_then(|rest| rest.strip_suffix(", %rsp")?.parse::<i64>().ok());
        match (mnemonic, step) {
            ("pushq", _) => self.depth += 8,
            ("popq", _) => self.depth -= 8,
            ("subq", Some(_)) if std::mem::take(&mut self.is_lost) => self.depth = self.frame_bytes,
            ("subq", Some(step)) => self.depth += step,
            ("addq", Some(step)) => self.depth -= step,
            ("andq", Some(_)) => self.is_lost = true,
            ("cmpq", _) if operands == "%r11, %rsp" => self.is_lost = true,
            ("movq", _) if operands == "%rsp, %rbp" && self.depth == 8 && self.frame_bytes > 8 => {
                self.frame_pointer = Some(8)
            }
            // What follows is reached from elsewhere: by a table or by unwinding, if no jump says otherwise.
            ("jmp" | "jmpq" | "retq" | "ud2", _) => self.depth = self.frame_bytes,
            _ => {}
        }
    }
}
