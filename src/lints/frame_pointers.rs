//! Follows pointers into the frame backwards, through aggregates and other slots, and finds those
//! that are returned. Every search has a budget, and gives up quietly when that is spent.

use std::cell::Cell;
use std::ops::Range;

use rustc_hash::FxHashSet;

use super::history::{Effect, Event};
use super::stack::{Kind, Stack};
use super::{Lint, Witnessed};
use crate::ir::{BlockId, InstId, Op, Operand};

/// The steps that one question may take.
const BUDGET: u32 = 200;

/// How sure an answer must be.
#[derive(Clone, Copy, PartialEq)]
enum Paths {
    Every,
    /// Where paths meet in this block, one of them is enough.
    OneInto(BlockId),
}

pub(super) struct FramePointers<'a> {
    stack: &'a Stack<'a>,
    /// Whether any address is stored, merged or put in an aggregate. If not, there is nothing to follow.
    has_indirection: bool,
    budget: Cell<u32>,
}

impl<'a> FramePointers<'a> {
    pub fn new(stack: &'a Stack<'a>) -> Self {
        let is_indirect = |inst| {
            stack.function.call(inst).is_none() || stack.function.terminator(stack.function.block_of(inst)) == inst
        };
        let has_indirection =
            stack.accesses.iter().any(|access| access.kind == Kind::Escape && is_indirect(access.inst));
        Self { stack, has_indirection, budget: Cell::new(0) }
    }

    /// The slot that a pointer points into on every path.
    pub fn certain_slot(&self, pointer: Operand) -> Option<usize> {
        self.budget.set(if self.has_indirection { BUDGET } else { 1 });
        self.slot_in(pointer, Paths::Every)
    }

    pub fn returned(&self) -> Vec<Witnessed> {
        let stack = self.stack;
        let function = self.stack.function;
        let result = stack.slots.iter().position(|slot| slot.alloca.is_none());
        let finding = |ret: InstId| {
            let paths = Paths::OneInto(function.block_of(ret));
            self.budget.set(BUDGET * 10);
            let in_value = function.operands(ret).first().and_then(|&returned| self.slot_in(returned, paths));
            let slot = &stack.slots[in_value.or_else(|| self.slot_in_memory(result?, None, ret, paths))?];
            Some(Witnessed::new(Lint::ReturnedStackAddress, ret, slot.value, slot.alloca))
        };
        let lasts = function.reachable_blocks().map(|block| function.terminator(block));
        lasts
            .filter(|&last| self.has_indirection && function.op(last) == Op::Return && stack.may_run(last))
            .filter_map(finding)
            .collect()
    }

    fn spend(&self) -> Option<()> {
        self.budget.set(self.budget.get().checked_sub(1)?);
        Some(())
    }

    /// The slot that a value points into or, for an aggregate, that one of its fields does.
    fn slot_in(&self, operand: Operand, paths: Paths) -> Option<usize> {
        let stack = self.stack;
        let function = self.stack.function;
        self.spend()?;
        if let Some(slot) = stack.slot_of(operand) {
            return stack.slots[slot].alloca.is_some().then_some(slot);
        }
        // Some ABIs return a struct of pointers as an array of integers.
        let value = operand
            .value()
            .filter(|&value| function.type_of(value).has_pointer() || function.type_of(value).is_aggregate)?;
        let inst = function.definition(value)?;
        let operands = function.operands(inst);
        match function.op(inst) {
            _ if function.derives_address(inst) => self.slot_in(operands[0], paths),
            Op::InsertValue { offset, .. } => {
                self.slot_in(operands[1], paths).or_else(|| self.slot_in_fields(operands[0], vec![offset], paths))
            }
            Op::ExtractValue { offset, .. } => self.slot_in(self.field(operands[0], offset)?, paths),
            Op::Phi { .. } => self.merge(function.incoming(inst).map(|(_, operand)| operand), inst, paths),
            Op::Select => self.merge(operands[1..].iter().copied(), inst, paths),
            Op::Load { .. } => {
                let (_, read) = stack.access_at(inst, Kind::Read)?;
                self.slot_in_memory(read.slot, Some(read.bytes.clone()?), inst, paths)
            }
            _ => None,
        }
    }

    /// Among the fields of an aggregate that have not been replaced since.
    fn slot_in_fields(&self, mut aggregate: Operand, mut replaced: Vec<u32>, paths: Paths) -> Option<usize> {
        let function = self.stack.function;
        loop {
            self.spend()?;
            let inst = function.definition(aggregate.value()?)?;
            let (Op::InsertValue { offset, .. }, &[rest, part]) = (function.op(inst), function.operands(inst)) else {
                return None;
            };
            if !replaced.contains(&offset)
                && let Some(slot) = self.slot_in(part, paths)
            {
                return Some(slot);
            }
            replaced.push(offset);
            aggregate = rest;
        }
    }

    /// The pointer that was inserted at an offset.
    fn field(&self, mut aggregate: Operand, wanted: u32) -> Option<Operand> {
        let function = self.stack.function;
        loop {
            self.spend()?;
            let inst = function.definition(aggregate.value()?)?;
            match (function.op(inst), function.operands(inst)) {
                (Op::InsertValue { offset, .. }, &[_, part]) if offset == wanted => {
                    return (!self.is_aggregate(part)).then_some(part);
                }
                (Op::InsertValue { .. }, &[rest, part]) if !self.is_aggregate(part) => aggregate = rest,
                _ => return None,
            }
        }
    }

    fn is_aggregate(&self, operand: Operand) -> bool {
        let function = self.stack.function;
        match operand {
            Operand::Value(value) => function.type_of(value).is_aggregate,
            Operand::Constant(id) => function.types[function.constants[id.index()].ty.index()].is_aggregate,
            _ => false,
        }
    }

    fn merge(&self, mut operands: impl Iterator<Item = Operand>, at: InstId, paths: Paths) -> Option<usize> {
        if paths == Paths::OneInto(self.stack.function.block_of(at)) {
            return operands.find_map(|operand| self.slot_in(operand, Paths::Every));
        }
        let first = self.slot_in(operands.next()?, Paths::Every)?;
        operands.all(|operand| self.slot_in(operand, Paths::Every) == Some(first)).then_some(first)
    }

    /// The slot that some pointer in those bytes points into, just before `at`.
    fn slot_in_memory(&self, holder: usize, bytes: Option<Range<u64>>, at: InstId, paths: Paths) -> Option<usize> {
        let stack = self.stack;
        let function = self.stack.function;
        if stack.slots[holder].escapes {
            return None;
        }
        stack.cells_in(holder, bytes).find_map(|cell| {
            let slot_of = |write: &Event, paths| match (function.op(write.inst), stack.copied_from(cell, *write)) {
                (_, Some((source, bytes))) => self.slot_in_memory(source, Some(bytes), write.inst, paths),
                // Of a stored aggregate that has been cut up, it is not known which cell has the pointer.
                (Op::Store { .. }, _)
                    if write.effect == Effect::Write
                        && stack.cells_of(&stack.accesses[write.cause as usize]).len() == 1 =>
                {
                    self.slot_in(function.operands(write.inst)[0], paths)
                }
                _ => None,
            };
            match &self.writes_before(cell, at)?[..] {
                [only] => slot_of(only, paths),
                several if paths == Paths::OneInto(function.block_of(at)) => several.iter().find_map(|write| {
                    let slot = slot_of(write, Paths::Every)?;
                    self.is_last_write(cell, *write).then_some(slot)
                }),
                several => {
                    let first = slot_of(several.first()?, Paths::Every)?;
                    several[1..].iter().all(|write| slot_of(write, Paths::Every) == Some(first)).then_some(first)
                }
            }
        })
    }

    /// The last event that changes a cell, on each path to an instruction.
    fn writes_before(&self, cell: usize, at: InstId) -> Option<Vec<Event>> {
        let history = &self.stack.history;
        let function = self.stack.function;
        let mut writes = Vec::new();
        let mut seen = FxHashSet::default();
        let mut pending = vec![(function.block_of(at), Some(history.index_at(cell, at)))];
        'paths: while let Some((block, before)) = pending.pop() {
            self.spend()?;
            let here = history.in_block(cell, block);
            for event in history.events(cell)[here.start..before.unwrap_or(here.end)].iter().rev() {
                self.spend()?;
                if event.effect != Effect::Read {
                    writes.push(*event);
                    continue 'paths;
                }
            }
            let predecessors = function.cfg.predecessors(block);
            self.budget.set(self.budget.get().checked_sub(predecessors.len() as u32)?);
            for &from in predecessors {
                if seen.insert(from) {
                    pending.push((from, None));
                }
            }
        }
        Some(writes)
    }

    /// A store that a later one may replace is a default, which the conditions may never leave in place.
    fn is_last_write(&self, cell: usize, write: Event) -> bool {
        let history = &self.stack.history;
        let function = self.stack.function;
        let writes_in = |block| {
            history.events(cell)[history.in_block(cell, block)]
                .iter()
                .any(|event| matches!(event.effect, Effect::Write | Effect::Update))
        };
        let mut pending = function.successors(function.block_of(write.inst)).to_vec();
        let mut seen = FxHashSet::default();
        while let Some(block) = pending.pop() {
            if seen.insert(block) {
                if self.spend().is_none() || writes_in(block) {
                    return false;
                }
                pending.extend(function.successors(block));
            }
        }
        true
    }
}
