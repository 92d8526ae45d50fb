//! What reports and views ask of a finished estimate, in terms of the IR.

use super::program::StepId;
use super::{Cause, Hotspot, Pressure};
use crate::ir::{BlockId, Function, InstId, ValueId};
use crate::liveness::{Cursor, NextUses, Point, Stop};
use crate::target::{Bank, Class, Registers};

impl<'f> Pressure<'f> {
    pub(crate) fn function(&self) -> &'f Function {
        self.liveness.function()
    }

    /// The target's classes. x87 is listed only where it is used.
    pub(crate) fn banks(&self) -> impl Iterator<Item = (Bank, Class)> {
        let present = Bank::ALL.into_iter().filter_map(|bank| Some((bank, self.machine.file(bank)?.class)));
        present.filter(|&(bank, class)| class != Class::X87 || self.scan.peaks[bank as usize].is_some())
    }

    pub(crate) fn class_of(&self, bank: Bank) -> Class {
        self.machine.file(bank).map_or(Class::Gpr, |file| file.class)
    }

    pub(crate) fn spill(&self) -> Option<Hotspot> {
        self.spill
    }

    /// The spill's place or, with no spill, the peak of the fullest class. `None` if nothing is
    /// ever in a register.
    pub(crate) fn focus(&self) -> Option<Hotspot> {
        let fullness = |hotspot: &&Hotspot| {
            (u64::from(hotspot.needed) << 16) / u64::from(hotspot.available.unwrap_or(u32::from(u16::MAX)).max(1))
        };
        self.spill.or_else(|| self.scan.peaks.iter().flatten().rev().max_by_key(fullness).copied())
    }

    /// Each class's peak and its worst call.
    pub(crate) fn hotspots(&self) -> impl Iterator<Item = Hotspot> {
        self.scan.peaks.iter().chain(&self.scan.calls).flatten().copied()
    }

    /// The call that is furthest over, or nearest to, what it preserves.
    pub(crate) fn busiest_call(&self) -> Option<Hotspot> {
        self.scan.calls.iter().flatten().rev().max_by_key(|hotspot| hotspot.surplus()).copied()
    }

    /// The same among the classes that have registers which survive a call.
    pub(crate) fn busiest_preserving_call(&self) -> Option<Hotspot> {
        let calls = self.scan.calls.iter().flatten().filter(|call| call.needed > 0 && call.available > Some(0));
        calls.rev().max_by_key(|hotspot| hotspot.surplus()).copied()
    }

    /// For each loop, its peak and the most that it holds across a call.
    pub(crate) fn loop_figures(&self) -> Vec<(Registers, Registers)> {
        let [peaks, across] =
            [&self.scan.block_peaks, &self.scan.block_across].map(|figures| self.loops.fold(figures, Registers::max));
        peaks.into_iter().zip(across).collect()
    }

    /// The IR instruction of a step, or the terminator for one that was hoisted into `block`.
    fn instruction(&self, block: BlockId, step: InstId) -> InstId {
        let function = self.function();
        let inst = self.steps[StepId::of_row(step)].inst;
        if function.block_of(inst) == block { inst } else { function.terminator(block) }
    }

    /// For a call, the point just after it.
    pub(crate) fn point(&self, hotspot: &Hotspot) -> Point {
        Point { block: hotspot.block, after: hotspot.step().map(|step| self.instruction(hotspot.block, step)) }
    }

    /// The call that a hotspot is across, if it is across one.
    pub(crate) fn call_of(&self, hotspot: &Hotspot) -> Option<InstId> {
        match hotspot.stop {
            Stop::Across(_) => self.point(hotspot).after,
            Stop::At(_) => None,
        }
    }

    /// The values that make up a hotspot, with the registers that each takes.
    pub(crate) fn held(&self, hotspot: &Hotspot) -> Vec<(ValueId, u32)> {
        let count =
            |cost: Registers| if hotspot.cause == Cause::WideAcrossCall { cost.wide } else { cost[hotspot.bank] };
        let held = Cursor::new(&self.liveness).held_at(hotspot.block, hotspot.stop);
        held.into_iter()
            .map(|value| (value, count(self.costs[value.index()])))
            .filter(|&(_, count)| count > 0)
            .collect()
    }

    /// The value whose register this one shares, or itself.
    pub(crate) fn holder(&self, value: ValueId) -> ValueId {
        self.fates[value.index()].holder_of(value)
    }

    /// An instruction that leaves no code has the figure of the one before it.
    pub(crate) fn by_instruction(&self) -> Vec<Held> {
        let function = self.function();
        let mut figures = vec![Held::default(); function.insts.len()];
        let mut has_code = vec![false; function.insts.len()];
        let mut cursor = Cursor::weighted(&self.liveness, &self.costs);
        for block in function.blocks() {
            let mut current = Registers::default();
            cursor.replay(block, |stop, cursor| match stop {
                Stop::At(Point { after: Some(step), .. }) => {
                    let inst = self.instruction(block, step).index();
                    let mut held = cursor.total();
                    held[Bank::Integer] += self.steps[StepId::of_row(step)].scratch;
                    figures[inst].after = figures[inst].after.max(held);
                    has_code[inst] = true;
                }
                Stop::At(_) => current = cursor.total(),
                Stop::Across(step) => {
                    let preserved = self.steps[StepId::of_row(step)]
                        .call
                        .and_then(|call| self.limits.preserved_by(&self.machine, call));
                    let is_short =
                        |bank: &Bank| preserved.is_some_and(|preserved| cursor.total()[*bank] > preserved[*bank]);
                    // The call that the verdict blames shows the class that it blames, short or not.
                    let is_here = |hotspot: &Hotspot| hotspot.stop == stop;
                    let marked = self.spill.or_else(|| self.busiest_call()).filter(is_here).map(|hotspot| hotspot.bank);
                    let short = self.spill.map(|hotspot| hotspot.bank).into_iter().chain(Bank::ALL).find(is_short);
                    if let Some((bank, preserved)) = marked.or(short).zip(preserved) {
                        figures[self.instruction(block, step).index()].overfull_call =
                            Some((self.class_of(bank), cursor.total()[bank], preserved[bank]));
                    }
                }
            });
            for inst in function.instructions(block).map(InstId::index) {
                current = if has_code[inst] { figures[inst].after } else { current };
                figures[inst].after = current;
            }
        }
        figures
    }

    /// For each value of a hotspot: its registers, and the instructions that read them, nearest first.
    /// A read for a phi is given as the terminator that it happens at.
    pub(crate) fn held_with_reads(&self, hotspot: &Hotspot) -> Vec<(ValueId, u32, Vec<InstId>)> {
        let next_uses = NextUses::new(&self.liveness);
        let instruction = |(block, step): (BlockId, Option<InstId>)| {
            step.map_or(self.function().terminator(block), |step| self.instruction(block, step))
        };
        let reads = |value| next_uses.of(value, hotspot.block, hotspot.step()).into_iter().map(instruction).collect();
        self.held(hotspot).into_iter().map(|(value, registers)| (value, registers, reads(value))).collect()
    }
}

/// What is in registers at one instruction.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Held {
    pub after: Registers,
    /// For a call that preserves too few, or the busiest one: the class, how many are held, and how many it preserves.
    pub overfull_call: Option<(Class, u32, u32)>,
}

impl Pressure<'_> {
    /// The bank that a value takes most registers of.
    pub(crate) fn bank_of(&self, value: ValueId) -> Option<Bank> {
        let cost = self.costs[self.holder(value).index()];
        Bank::ALL.into_iter().filter(|&bank| cost[bank] > 0).max_by_key(|&bank| cost[bank])
    }

    /// Shows `visit` each point and each call of some blocks, with the total weight of those of `values` that it holds.
    pub(crate) fn visit_places(
        &self,
        blocks: impl Iterator<Item = BlockId>,
        bank: Bank,
        values: &[(ValueId, f64)],
        mut visit: impl FnMut(Hotspot, f64),
    ) {
        let mut cursor = Cursor::weighted(&self.liveness, &self.costs);
        for block in blocks {
            cursor.replay(block, |stop, cursor| {
                let held = cursor.total();
                let step = |row| &self.steps[StepId::of_row(row)];
                let (cause, needed, available) = match stop {
                    Stop::At(point) => {
                        let scratch = match point.after {
                            Some(row) if bank == Bank::Integer => step(row).scratch,
                            _ => 0,
                        };
                        (Cause::Peak, held[bank] + scratch, self.limits.of(bank))
                    }
                    Stop::Across(row) => {
                        match step(row).call.and_then(|call| self.limits.preserved_by(&self.machine, call)) {
                            None => return,
                            Some(kept) if bank == Bank::Float && held.wide > kept.wide && held[bank] <= kept[bank] => {
                                (Cause::WideAcrossCall, held.wide, Some(kept.wide))
                            }
                            Some(kept) => (Cause::Call, held[bank], Some(kept[bank])),
                        }
                    }
                };
                let weight = values
                    .iter()
                    .filter(|(value, _)| cursor.holds(self.holder(*value)))
                    .map(|(_, weight)| weight)
                    .sum();
                visit(
                    Hotspot {
                        bank,
                        cause,
                        needed,
                        available,
                        block,
                        stop,
                        depth: self.loops.depth(block),
                        loser: None,
                    },
                    weight,
                );
            });
        }
    }
}
