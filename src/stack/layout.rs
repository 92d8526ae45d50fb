//! One frame, byte for byte.

use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::ops::Range;

use serde::{Deserialize, Serialize};

use super::naming::Naming;
use super::sanitizer;
use super::savings::{self, Saving};
use crate::frame::{self, Lifetimes, Set};
use crate::ir::survey::{FunctionSurvey, PlacedAlloca, SlotKind};
use crate::ir::{Function, InstId, Module, Op};
use crate::report::Location;
use crate::triple::Triple;

const CHART_COLUMNS: usize = 20;

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Frame {
    /// Those that do not share their bytes add up to the frame and its red zone.
    pub objects: Vec<FrameObject>,
    /// What it allocates at run time, on top of that. A size of zero is not known.
    pub dynamic_objects: Vec<FrameObject>,
    /// What it uses below its stack pointer.
    pub red_zone_bytes: u64,
    /// The most bytes of variables that are live at once.
    pub peak_live_bytes: u64,
    /// The largest first.
    pub savings: Vec<Saving>,
    /// irlive's code generator gave the frame another size than the user's compiler did.
    pub approximate_layout: bool,
}

/// Something that a frame holds.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[non_exhaustive]
pub struct FrameObject {
    /// The source's name for it, or else the IR's with its `%`.
    pub name: Option<String>,
    /// What it is.
    pub kind: ObjectKind,
    /// Its size.
    pub bytes: u64,
    /// Where it starts, from the caller's stack pointer.
    pub offset: i64,
    /// The function that it came from, if that was inlined.
    pub inlined_from: Option<String>,
    /// The source's type, or else the IR's.
    #[serde(rename = "type", default, skip_serializing_if = "Option::is_none")]
    pub ty: Option<String>,
    /// Where it is declared or, for a temporary, first used.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub location: Option<Location>,
    /// What made a temporary, as in "argument of `Box::new`".
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub origin: Option<String>,
    /// It lies in the bytes of another object that is at least as large.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub shares_bytes: bool,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) live: Option<Live>,
    /// On a GPU, why it is not in registers.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) in_memory_because: Option<String>,
}

/// What some bytes of a frame are for.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum ObjectKind {
    /// A variable or a temporary.
    #[default]
    Variable,
    /// A slot of the register allocator's.
    Spill,
    /// A register that the function preserves for its caller.
    SavedRegister,
    /// Arguments of its calls that do not fit in registers.
    OutgoingArguments,
    /// The stack protector's word.
    Guard,
    /// The bytes that a sanitizer puts around each variable.
    SanitizerRedZone,
    /// Left empty for alignment.
    Padding,
    /// What the compiler's frame has more than the one that irlive laid out.
    Unplaced,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Live {
    /// The function's code from start to end, with `#` where the object is live and `.` where it is not.
    pub chart: String,
    /// The first and the last of the function's own lines at which it is.
    pub lines: Option<[u32; 2]>,
    /// Its address escapes, so it counts as live for as long as the language allows.
    pub escapes: bool,
}

impl FrameObject {
    pub(super) fn of_kind(kind: ObjectKind, offset: i64, bytes: u64) -> Self {
        Self { kind, offset, bytes, ..Self::default() }
    }

    pub(crate) fn source_name(&self) -> Option<&str> {
        self.name.as_deref().filter(|name| !name.starts_with('%'))
    }

    /// For people.
    pub(crate) fn label(&self) -> String {
        match self.kind {
            ObjectKind::Variable => {
                self.source_name().or(self.origin.as_deref()).or(self.name.as_deref()).unwrap_or("a temporary")
            }
            ObjectKind::Spill => "spill slots",
            ObjectKind::SavedRegister => "saved registers",
            ObjectKind::OutgoingArguments => "outgoing arguments",
            ObjectKind::Guard => "the stack guard",
            ObjectKind::SanitizerRedZone => "the sanitizer's red zones",
            ObjectKind::Padding => "padding",
            ObjectKind::Unplaced => "more in the compiler's frame",
        }
        .to_owned()
    }
}

impl Frame {
    pub fn new(module: &Module, function: &Function, survey: &FunctionSurvey, is_optimized: bool) -> Self {
        let builder = Builder::new(module, function, survey);
        let red_zone_bytes = survey.red_zone_bytes();
        let size = (survey.stack_bytes + red_zone_bytes).cast_signed();
        let start = if survey.grows_down { -survey.return_bytes.cast_signed() - size } else { 0 };
        let mut objects = builder.slots(start..start + size);
        let lowest = objects.iter().map(|object| object.offset).min().unwrap_or(start + size);
        let outgoing = survey.outgoing_bytes.min((lowest - start).cast_unsigned());
        objects.extend((outgoing > 0).then(|| FrameObject::of_kind(ObjectKind::OutgoingArguments, start, outgoing)));
        fill_gaps(&mut objects, start..start + size, ObjectKind::Padding);
        let shipped_bytes = survey.shipped_bytes(Some(function));
        if let Some(more @ 1..) = shipped_bytes.checked_sub(survey.stack_bytes) {
            let offset = if survey.grows_down { start - more.cast_signed() } else { size };
            objects.push(FrameObject::of_kind(ObjectKind::Unplaced, offset, more));
        }
        objects.sort_by_key(|object| (Reverse(object.bytes), object.shares_bytes, Reverse(object.offset)));
        let is_tracked = |object: &&FrameObject| object.live.is_some();
        let untracked = objects
            .iter()
            .filter(|object| object.kind == ObjectKind::Variable && !object.shares_bytes && !is_tracked(object));
        let is_sanitized = objects.iter().any(|object| object.kind == ObjectKind::SanitizerRedZone);
        Self {
            peak_live_bytes: untracked.map(|object| object.bytes).sum::<u64>()
                + if is_sanitized { 0 } else { builder.lifetimes.peak_bytes() },
            savings: savings::find(&builder, &objects, is_optimized && !function.attributes.optimize_none),
            dynamic_objects: survey
                .allocas
                .iter()
                .filter(|alloca| alloca.is_dynamic)
                .map(|alloca| builder.variable(alloca, 0))
                .collect(),
            objects,
            red_zone_bytes,
            approximate_layout: shipped_bytes != survey.stack_bytes,
        }
    }

    /// Its objects, with those of one origin together. The rows that take most come first.
    pub fn folded(&self) -> Vec<Vec<&FrameObject>> {
        let mut rows: BTreeMap<_, Vec<_>> = BTreeMap::new();
        for object in &self.objects {
            let line = object.location.as_ref().map(|location| (&location.file, location.line));
            let size = (object.kind == ObjectKind::Variable).then_some(object.bytes);
            rows.entry((object.label(), size, &object.inlined_from, line)).or_default().push(object);
        }
        let mut rows: Vec<_> = rows.into_values().collect();
        rows.sort_by_key(|row| (Reverse(Self::bytes_of(row).max(row[0].bytes)), Self::bytes_of(row) == 0));
        rows
    }

    /// What some objects add to the frame.
    pub fn bytes_of(objects: &[&FrameObject]) -> u64 {
        objects.iter().filter(|object| !object.shares_bytes).map(|object| object.bytes).sum()
    }

    /// `r 604 (from load_route), totals 560, label 48`
    pub fn largest(&self, most: usize) -> String {
        let rows = self.folded().into_iter().filter(|row| Self::bytes_of(row) > 0).take(most);
        let describe = |row: Vec<&FrameObject>| {
            let from = row[0].inlined_from.as_ref().filter(|_| row[0].source_name().is_some());
            let from = from.map(|function| format!(" (from {function})")).unwrap_or_default();
            format!("{} {}{from}", row[0].label(), Self::bytes_of(&row))
        };
        rows.map(describe).collect::<Vec<_>>().join(", ")
    }

    /// Whether a build with debug info could say more.
    pub fn lacks_names(&self) -> bool {
        let mut variables = self
            .objects
            .iter()
            .chain(&self.dynamic_objects)
            .filter(|object| object.kind == ObjectKind::Variable)
            .peekable();
        variables.peek().is_some()
            && variables.all(|object| object.source_name().is_none() || object.location.is_none())
    }
}

/// Adds an object for each stretch of `range` that none covers, and marks those that lie in another.
pub(super) fn fill_gaps(objects: &mut Vec<FrameObject>, range: Range<i64>, kind: ObjectKind) {
    objects.sort_by_key(|object| (object.offset, Reverse(object.bytes)));
    let (mut covered, mut gaps) = (range.start, Vec::new());
    for object in objects.iter_mut() {
        object.shares_bytes = object.offset < covered;
        if !object.shares_bytes {
            gaps.push(covered..object.offset);
            covered = object.offset + object.bytes.cast_signed();
        }
    }
    gaps.push(covered..range.end);
    let gaps = gaps.into_iter().filter(|gap| !gap.is_empty());
    objects.extend(gaps.map(|gap| FrameObject::of_kind(kind, gap.start, (gap.end - gap.start).cast_unsigned())));
}

pub(super) struct Builder<'a> {
    pub module: &'a Module,
    pub function: &'a Function,
    pub survey: &'a FunctionSurvey,
    pub lifetimes: Lifetimes,
    /// By slot.
    pub allocas: BTreeMap<i32, Vec<&'a PlacedAlloca>>,
    pub naming: Naming<'a>,
    /// What is live in each column of a chart, and on each of the function's own lines.
    columns: Vec<Set>,
    lines: BTreeMap<u32, Set>,
}

impl<'a> Builder<'a> {
    fn new(module: &'a Module, function: &'a Function, survey: &'a FunctionSurvey) -> Self {
        let mut allocas: BTreeMap<_, Vec<_>> = BTreeMap::new();
        let mut placed = Vec::new();
        for (slot, alloca) in survey.allocas.iter().filter_map(|alloca| Some((alloca.slot?, alloca))) {
            allocas.entry(slot).or_default().push(alloca);
            placed.extend(
                function
                    .slot_bytes(alloca.instruction)
                    .map(|bytes| frame::Object { alloca: alloca.instruction, bytes }),
            );
        }
        let lifetimes = Lifetimes::new(function, placed);
        let code: Vec<_> =
            function.all_instructions().filter(|&inst| !matches!(function.op(inst), Op::Alloca { .. })).collect();
        let live = |inst: &InstId| lifetimes.live[inst.index()];
        let column = |index: usize| {
            let [start, end] = [index, index + 1].map(|index| index * code.len() / CHART_COLUMNS);
            code[start..end.max(start + 1)].iter().map(live).fold(Set::ZERO, |all, set| all | set)
        };
        let first_line = Location::of_definition(function).map(|location| location.line);
        let mut lines: BTreeMap<_, Set> = BTreeMap::new();
        for inst in code.iter().filter(|inst| !live(inst).is_zero() && function.has_line(**inst)) {
            // The function's first line says nothing: a kernel's whole body is inlined there.
            let line = function
                .source_lines(*inst)
                .filter(|line| Some(line.line) != first_line && Some(&*line.file) == function.file())
                .last();
            line.into_iter().for_each(|line| *lines.entry(line.line).or_default() |= live(inst));
        }
        let columns = (0..CHART_COLUMNS).map(column).collect();
        Self { module, function, survey, lifetimes, allocas, naming: Naming::new(function, survey), columns, lines }
    }

    /// The objects of the slots that lie in `range`.
    fn slots(&self, range: Range<i64>) -> Vec<FrameObject> {
        let mut objects = Vec::new();
        let mut merged = sanitizer::merged_variables(self);
        for slot in &self.survey.slots {
            let bare = |kind| FrameObject::of_kind(kind, slot.offset, slot.bytes);
            match (slot.kind, self.allocas.get(&slot.id)) {
                _ if slot.offset < range.start || slot.offset + slot.bytes.cast_signed() > range.end => {}
                _ if let Some((_, parts)) = merged.take_if(|(id, _)| *id == slot.id) => objects.extend(parts),
                (SlotKind::Variable, Some(allocas)) => {
                    objects.extend(allocas.iter().map(|alloca| self.variable(alloca, slot.offset)))
                }
                (SlotKind::Variable, None) => {
                    objects.push(FrameObject {
                        origin: Some("made by the code generator".into()),
                        ..bare(ObjectKind::Variable)
                    });
                }
                (SlotKind::Spill, _) => objects.push(bare(ObjectKind::Spill)),
                (SlotKind::Saved, _) => objects.push(bare(ObjectKind::SavedRegister)),
                (SlotKind::Guard, _) => objects.push(bare(ObjectKind::Guard)),
            }
        }
        objects
    }

    pub fn tracked(&self, alloca: InstId) -> Option<usize> {
        self.lifetimes.objects.iter().position(|object| object.alloca == alloca)
    }

    pub fn variable(&self, alloca: &PlacedAlloca, offset: i64) -> FrameObject {
        let live = |object: usize| {
            let lines = || self.lines.iter().filter(|(_, live)| live.bit(object)).map(|(&line, _)| line);
            Live {
                chart: self.columns.iter().map(|live| if live.bit(object) { '#' } else { '.' }).collect(),
                lines: lines().next().zip(lines().next_back()).map(Into::into),
                escapes: self.lifetimes.escaped.bit(object),
            }
        };
        let is_on_gpu = Triple(&self.module.triple).is_gpu();
        FrameObject {
            offset,
            bytes: self.function.slot_bytes(alloca.instruction).unwrap_or(0),
            live: self.tracked(alloca.instruction).map(live),
            in_memory_because: is_on_gpu.then(|| self.naming.why_in_memory(alloca.instruction)),
            ..self.naming.describe(alloca)
        }
    }
}
