//! A trial allocation, for the functions where counting does not settle the verdict.
//!
//! LLVM's greedy allocator gives registers to the ranges with the highest spill weight. A range
//! that crosses any call wants a preserved register for its whole length, or just at calls where
//! the target moves values between them. A loser that can be made again (a *soft* one) costs
//! nothing; any other loser is spilled.

use super::constants::{self, Tracked, WithConstants};
use super::context::Context;
use super::program::{self, StepId, Steps};
use super::ranges::{self, Range};
use super::selection::Selection;
use super::{Cause, Limits, calls, frequency};
use crate::ir::{Convention, Function, InstId, ValueId};
use crate::liveness::{Liveness, Solver, UseDef};
use crate::ordering::Order;
use crate::target::{Bank, Registers};

/// The first value that found no register.
pub(super) struct Loser {
    pub bank: Bank,
    pub cause: Cause,
    /// Where it found none.
    pub inst: InstId,
    /// `None` for a constant.
    pub value: Option<ValueId>,
}

struct Candidate<'a> {
    value: Option<ValueId>,
    range: &'a Range,
    cost: Registers,
    weight: f32,
    /// The steps of the calls that it lives across.
    calls: Vec<StepId>,
}

struct Trial<'a> {
    context: &'a Context<'a>,
    steps: &'a Steps,
    limits: &'a Limits,
    frequency: &'a [f32],
    /// Heaviest first.
    candidates: Vec<Candidate<'a>>,
}

pub(super) fn allocate(
    context: &Context,
    selection: &Selection,
    table: &UseDef,
    steps: &Steps,
    limits: &Limits,
) -> Option<Loser> {
    let function = context.function;
    let WithConstants { table, steps, costs, phi_copies } = constants::materialize(context, selection, table, steps);
    let mut costs = [&selection.costs[..], &costs].concat();
    let frequency = frequency::frequencies(function, context.loops);
    let liveness = Liveness::of_table(function, table, Solver::default());
    let mut ranges = ranges::ranges(&liveness, &frequency);
    firm_up_offsets(context, selection, &liveness, &ranges, &mut costs);

    let calls: Vec<_> = steps.iter().filter(|(_, step)| step.call.is_some()).map(|(id, _)| id).collect();
    for phi in liveness.table.blocks.iter().flat_map(|block| block.phis()).map(|row| steps[StepId::of_row(row)].inst) {
        for (_, source) in program::phi_sources(function, selection, phi) {
            // An offset is computed afresh into the phi, and keeps its own range.
            if !costs[source.index()].is_soft() || function.definition(source).is_none() {
                ranges::coalesce(&mut ranges, function.value_of(phi), source);
            }
        }
    }
    for (phi, constant) in phi_copies {
        ranges::coalesce(&mut ranges, phi, constant.tracked(function));
    }

    let present = ranges.iter().zip(costs).enumerate().filter(|(_, (range, _))| !range.segments.0.is_empty());
    let candidate = |(index, (range, cost)): (usize, (_, Registers))| Candidate {
        value: value_of(ValueId::new(index), function),
        range,
        cost,
        // LLVM halves the weight of what it can make again.
        weight: Range::weight(range) * if cost.is_soft() { 0.5 } else { 1.0 },
        calls: calls_crossed(range, &calls),
    };
    let mut trial =
        Trial { context, steps: &steps, limits, frequency: &frequency, candidates: present.map(candidate).collect() };
    trial.candidates.order_by(|one, other| other.weight.total_cmp(&one.weight));
    let crowded_out = [Bank::Integer, Bank::Float].into_iter().find_map(|bank| {
        let around_calls = || trial.assign(bank, limits.preserved?[bank], Cause::CrowdedAcrossCalls);
        around_calls()
            .or_else(|| trial.assign(bank, limits.of(bank)?, Cause::Crowded))
            .or_else(|| trial.cold_calls(bank))
    });
    crowded_out.or_else(|| trial.tail_call_targets(selection))
}

/// `base + offset` can be made again only where its base is still live.
fn firm_up_offsets(
    context: &Context,
    selection: &Selection,
    liveness: &Liveness,
    ranges: &[Range],
    costs: &mut [Registers],
) {
    let function = context.function;
    let table = &liveness.table;
    let definition = |value: ValueId| function.definition(value_of(value, function)?);
    for (block, steps) in function.blocks().zip(&table.blocks) {
        let on_edges = steps
            .body()
            .next_back()
            .into_iter()
            .flat_map(|last| table.edge_uses(block).iter().map(move |value| (last, value)));
        for (step, &value) in
            steps.body().flat_map(|step| table.uses(step).iter().map(move |value| (step, value))).chain(on_edges)
        {
            let has_base =
                |def| selection.reads(def).iter().all(|base| ranges[base.index()].segments.is_live_before(step));
            if costs[value.index()].is_soft() && !definition(value).is_none_or(has_base) {
                costs[value.index()] = costs[value.index()].firm();
            }
        }
    }
}

/// `None` for a constant.
fn value_of(id: ValueId, function: &Function) -> Option<ValueId> {
    match Tracked::of(id, function) {
        Tracked::Value(value) => Some(value),
        Tracked::Constant => None,
    }
}

fn calls_crossed(range: &Range, calls: &[StepId]) -> Vec<StepId> {
    let within = |&(start, end): &(u32, u32)| {
        let first = calls.partition_point(|&call| 2 * call.index() < start as usize);
        calls[first..].iter().copied().take_while(move |&call| 2 * call.index() + 2 <= end as usize)
    };
    range.segments.0.iter().flat_map(within).collect()
}

impl Trial<'_> {
    fn of_bank(&self, bank: Bank) -> impl Iterator<Item = &Candidate<'_>> {
        self.candidates.iter().filter(move |candidate| candidate.cost[bank] > 0)
    }

    /// What the call at a step preserves, if that is not what an ordinary call does.
    fn unusual_call(&self, step: StepId) -> Option<Registers> {
        let convention = self.steps[step].call.filter(|&convention| convention != Convention::C)?;
        self.limits
            .preserved_by(self.context.machine, convention)
            .filter(|&preserved| Some(preserved) != self.limits.preserved)
    }

    fn assign(&self, bank: Bank, available: u32, cause: Cause) -> Option<Loser> {
        let around_calls = cause == Cause::CrowdedAcrossCalls;
        let mut taken = vec![0; 2 * self.steps.len()];
        let only_at_calls = around_calls && self.context.machine.moves_between_calls;
        let room_at = |at: usize| match self.steps[StepId::at(at)].call {
            _ if !around_calls => available,
            None if only_at_calls => u32::MAX,
            _ => self.unusual_call(StepId::at(at)).map_or(available, |preserved| preserved[bank]),
        };
        // What crosses only calls that preserve more has other registers to choose from.
        let competes = |&call: &StepId| {
            self.unusual_call(call)
                .is_none_or(|preserved| preserved[bank] <= available && (bank != Bank::Float || preserved.wide == 0))
        };
        for candidate in self.of_bank(bank) {
            let cost = candidate.cost[bank];
            let first_call = candidate.calls.iter().copied().find(competes);
            if around_calls && first_call.is_none() {
                continue;
            }
            let too_wide = if around_calls && candidate.cost.wide > 0 { first_call } else { None };
            let is_full = |&at: &usize| taken[at] + cost > room_at(at);
            match too_wide.or_else(|| candidate.range.segments.positions().find(is_full).map(StepId::at)) {
                None => candidate.range.segments.positions().for_each(|at| taken[at] += cost),
                Some(_) if candidate.cost.is_soft() => {}
                Some(step) => return Some(Loser { bank, cause, inst: self.steps[step].inst, value: candidate.value }),
            }
        }
        None
    }

    /// The preserved registers are restored before a tail call jumps, so its target cannot be in one.
    fn tail_call_targets(&self, selection: &Selection) -> Option<Loser> {
        if self.context.machine.idioms.copies_tail_call_target {
            return None;
        }
        let targets = self
            .steps
            .iter()
            .filter_map(|(_, step)| calls::tail_call_target(self.context.function, self.context.machine, step.inst));
        targets.map(|target| Some(selection.resolve(target))).find_map(|value| {
            let held =
                self.candidates.iter().find(|candidate| candidate.value == value && !candidate.cost.is_soft())?;
            Some(Loser {
                bank: Bank::Integer,
                cause: Cause::TailCallTarget,
                inst: self.steps[*held.calls.first()?].inst,
                value,
            })
        })
    }

    /// A value is spilled around a rare call if the only other way is to save one more register
    /// on every entry.
    fn cold_calls(&self, bank: Bank) -> Option<Loser> {
        let function = self.context.function;
        let is_cold_for = |inst: InstId, copies: f32| {
            let runs = if calls::is_only_for_errors(function, inst) {
                0.0
            } else {
                self.frequency[function.block_of(inst).index()]
            };
            copies * runs < self.context.machine.first_preserved_cost
        };
        let is_cold = |inst| is_cold_for(inst, 1.0);
        // A store and a load for each run of the call; an argument needs a copy either way.
        let copies = |candidate: &Candidate| {
            if candidate.value.is_some_and(|value| function.definition(value).is_none()) { 1.0 } else { 2.0 }
        };
        let mut held = vec![0; self.steps.len()];
        let mut already_saved = 0;
        for call in self
            .of_bank(bank)
            .flat_map(|candidate| &candidate.calls)
            .copied()
            .filter(|&call| !is_cold(self.steps[call].inst))
        {
            held[call.index()] += 1;
            already_saved = already_saved.max(held[call.index()]);
        }
        for candidate in self.of_bank(bank).filter(|candidate| !candidate.cost.is_soft()) {
            let born_cold = candidate.value.and_then(|value| function.definition(value)).is_some_and(is_cold);
            for &call in candidate
                .calls
                .iter()
                .filter(|&&call| !born_cold && is_cold_for(self.steps[call].inst, copies(candidate)))
            {
                held[call.index()] += 1;
                if held[call.index()] > already_saved {
                    return Some(Loser {
                        bank,
                        cause: Cause::ColdCall,
                        inst: self.steps[call].inst,
                        value: candidate.value,
                    });
                }
            }
        }
        None
    }
}
