//! Lays out one frame, byte for byte.

use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::ops::Range;

use super::naming::Naming;
use super::objects::{Frame, FrameObject, Live, ObjectKind};
use super::{sanitizer, savings};
use crate::frame::{self, Lifetimes, Set};
use crate::ir::survey::{FunctionSurvey, PlacedAlloca, SlotKind};
use crate::ir::{Function, InstId, Module, Op};
use crate::ordering::Order;
use crate::report::Location;
use crate::triple::Triple;

const CHART_COLUMNS: usize = 20;

impl Frame {
    pub fn new(module: &Module, function: &Function, survey: &FunctionSurvey, is_optimized: bool) -> Self {
        let builder = Builder::new(module, function, survey);
        let red_zone_bytes = survey.red_zone_bytes();
        let size = (survey.stack_bytes + red_zone_bytes).cast_signed();
        let start = if survey.grows_down { -survey.return_bytes.cast_signed() - size } else { 0 };
        let mut objects = builder.slots(start..start + size);
        let lowest = objects.iter().map(|object| object.offset).min().unwrap_or(start + size);
        let outgoing = survey.outgoing_bytes.min((lowest - start).cast_unsigned());
        if outgoing > 0 {
            objects.push(FrameObject::of_kind(ObjectKind::OutgoingArguments, start, outgoing));
        }
        fill_gaps(&mut objects, start..start + size, ObjectKind::Padding);
        let shipped_bytes = survey.shipped_bytes(Some(function));
        if let Some(more @ 1..) = shipped_bytes.checked_sub(survey.stack_bytes) {
            let offset = if survey.grows_down { start - more.cast_signed() } else { size };
            objects.push(FrameObject::of_kind(ObjectKind::Unplaced, offset, more));
        }
        objects.order_by_key(|object| (Reverse(object.bytes), object.shares_bytes, Reverse(object.offset)));
        let is_tracked = |object: &&FrameObject| object.live.is_some();
        let untracked = objects
            .iter()
            .filter(|object| object.kind == ObjectKind::Variable && !object.shares_bytes && !is_tracked(object));
        let is_sanitized = objects.iter().any(|object| object.kind == ObjectKind::SanitizerRedZone);
        Self {
            peak_live_bytes: untracked.map(|object| object.bytes).sum::<u64>()
                + if is_sanitized { 0 } else { builder.lifetimes.peak_bytes() },
            savings: savings::find(&builder, &objects, is_optimized && !function.attributes.optimize_none),
            dynamic_objects: builder.dynamic_objects(),
            objects,
            red_zone_bytes,
            approximate_layout: shipped_bytes != survey.stack_bytes,
        }
    }
}

/// Adds an object for each stretch of `range` that none covers, and marks those that lie in another.
pub(super) fn fill_gaps(objects: &mut Vec<FrameObject>, range: Range<i64>, kind: ObjectKind) {
    objects.order_by_key(|object| (object.offset, Reverse(object.bytes)));
    let mut covered = range.start;
    let mut gaps = Vec::new();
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
            debug_assert!(function.is_slot(function.value_of(alloca.instruction)), "the survey is of other IR");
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
            if let Some(line) = line {
                *lines.entry(line.line).or_default() |= live(inst);
            }
        }
        let columns = (0..CHART_COLUMNS).map(column).collect();
        Self { module, function, survey, lifetimes, allocas, naming: Naming::new(function, survey), columns, lines }
    }

    /// The objects of the slots that lie in `range`.
    fn slots(&self, range: Range<i64>) -> Vec<FrameObject> {
        let mut objects = Vec::new();
        let mut merged = sanitizer::in_slot(self.function, self.survey);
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

    fn dynamic_objects(&self) -> Vec<FrameObject> {
        let objects =
            self.survey.allocas.iter().filter(|alloca| alloca.is_dynamic).map(|alloca| self.variable(alloca, 0));
        objects
            .flat_map(|object| {
                sanitizer::in_dynamic_object(self.function, self.survey, &object).unwrap_or(vec![object])
            })
            .collect()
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
            ..self.naming.describe(alloca.instruction)
        }
    }
}
