//! Finds loads of stack memory that nothing has written, and that something depends on.

use std::collections::BTreeMap;

use rustc_hash::{FxHashMap, FxHashSet};

use super::demand::{self, Bits, LazyDemands};
use super::history::{Effect, Reached, Walk};
use super::stack::{Access, Kind, Stack};
use super::{Lint, Witnessed};
use crate::ir::{BlockId, Frontend, InstId, Op, ValueId};
use crate::ordering::Order;

/// Through how many `memcpy`s in a row undefined bytes are followed.
const MOST_COPIES: usize = 3;
/// How far back from a branch a load of a tag is looked for, and how many such branches are tried.
const REACH: usize = 16;

/// The writes that reach a read, beside the undefined state.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Writes {
    None,
    /// Only those that come after the read itself, so that its first turn has none.
    Later,
    Some,
}

/// A read of one cell that its undefined state reaches.
struct Exposure {
    writes: Writes,
    origin: InstId,
    path: Vec<BlockId>,
}

/// By access, and then by cell.
type Exposures = BTreeMap<(usize, usize), Exposure>;

pub(super) fn find(stack: &Stack, demands: &LazyDemands) -> Vec<Witnessed> {
    let function = stack.function;
    let exposures = exposures(stack);
    let mut loads: Vec<_> = exposures
        .keys()
        .map(|&(access, _)| access)
        .filter(|&access| matches!(function.op(stack.accesses[access].inst), Op::Load { .. }))
        .collect();
    loads.dedup();
    if loads.is_empty() {
        return Vec::new();
    }
    let judge = Judge::new(stack, &exposures, demands);
    loads.into_iter().filter_map(|load| judge.finding(load)).collect()
}

fn exposures(stack: &Stack) -> Exposures {
    let mut exposures = Exposures::new();
    let mut walk = Walk::new(stack.function);
    // A cell and an index of its events: a copy that leaves it undefined.
    let mut empty_copies = FxHashSet::default();
    let mut cells: Vec<_> =
        (0..stack.cells.len()).filter(|&cell| stack.slots[stack.cells[cell].0].alloca.is_some()).collect();
    for _ in 0..=MOST_COPIES {
        for cell in cells.drain(..) {
            expose(stack, cell, &mut walk, |index| empty_copies.contains(&(cell, index)), &mut exposures);
        }
        let mut reads: Vec<_> = exposures.keys().map(|&(read, _)| read).collect();
        reads.dedup();
        for read in reads {
            let Some((_, write)) = stack.access_at(stack.accesses[read].inst, Kind::Write) else { continue };
            if stack.slots[write.slot].alloca.is_none() {
                continue;
            }
            for cell in stack.cells_of(write) {
                let index = stack.history.index_at(cell, InstId::new(write.inst.index() + 1)) - 1;
                let Some((source, bytes)) = stack.copied_from(cell, stack.history.events(cell)[index]) else {
                    continue;
                };
                let is_empty =
                    |from| exposures.get(&(read, from)).is_some_and(|exposure| exposure.writes == Writes::None);
                if stack.cells_in(source, Some(bytes)).all(is_empty) && empty_copies.insert((cell, index)) {
                    cells.push(cell);
                }
            }
        }
        cells.sort_unstable();
        cells.dedup();
    }
    exposures
}

fn expose(
    stack: &Stack,
    cell: usize,
    walk: &mut Walk,
    is_empty_copy: impl Fn(usize) -> bool,
    exposures: &mut Exposures,
) {
    let history = &stack.history;
    let events = stack.history.events(cell);
    let undefines = |index: &usize| events[*index].effect == Effect::Undefine || is_empty_copy(*index);
    let reached = walk.reads(
        history,
        cell,
        (0..events.len()).filter(undefines).filter(|&index| history.is_live_after(cell, index)),
    );
    if reached.is_empty() {
        return;
    }
    let paths: Vec<_> = reached.iter().map(|&reached| walk.path(history, cell, reached)).collect();

    // A read dominates all the writes that reach it if it dominates the first and the last of them
    // in a preorder of the dominator tree.
    let extent = |index: usize| stack.dominators().extent(stack.function.block_of(events[index].inst));
    let mut writes: Vec<_> =
        (0..events.len()).filter(|index| events[*index].effect != Effect::Read && !undefines(index)).collect();
    writes.order_by_key(|&index| (extent(index).0, index));
    let mut kinds = vec![Writes::None; events.len()];
    for order in [writes.clone(), writes.into_iter().rev().collect()] {
        for Reached { read, start } in walk.reads(history, cell, order) {
            let is_later = (extent(read).0, read) < (extent(start).0, start) && extent(start).0 < extent(read).1;
            kinds[read] = kinds[read].max(if is_later { Writes::Later } else { Writes::Some });
        }
    }
    for (Reached { read, start }, path) in reached.into_iter().zip(paths) {
        exposures.insert(
            (events[read].cause as usize, cell),
            Exposure { writes: kinds[read], origin: events[start].inst, path },
        );
    }
}

/// Decides whether an exposed load is certainly a fault, perhaps one, or none.
struct Judge<'a> {
    stack: &'a Stack<'a>,
    exposures: &'a Exposures,
    demands: &'a demand::Demands,
    /// By slot: the blocks that branch on some of its bytes, each with the load.
    tests: Vec<Vec<(BlockId, &'a Access)>>,
    /// For a slot and a block, the last load there that copies initialised bytes away.
    moves: FxHashMap<(usize, BlockId), &'a Access>,
    /// By value: something other than a store to a slot uses it.
    has_direct_use: Vec<bool>,
    /// `longjmp` takes paths that the control-flow graph lacks.
    returns_twice: bool,
    /// The addresses that unreachable code stores to.
    dead_targets: FxHashSet<ValueId>,
}

impl<'a> Judge<'a> {
    fn new(stack: &'a Stack, exposures: &'a Exposures, demands: &'a LazyDemands) -> Self {
        let function = stack.function;
        let demands = demands.get();
        let mut tests = vec![Vec::new(); stack.slots.len()];
        for block in function.reachable_blocks().filter(|&block| function.successors(block).len() > 1) {
            let mut sources = vec![function.terminator(block)];
            for next in 0..REACH {
                let Some(&inst) = sources.get(next) else { break };
                match stack.access_at(inst, Kind::Read) {
                    Some((_, read)) => tests[read.slot].push((block, read)),
                    None if function.call(inst).is_none() => {
                        sources.extend(function.inputs(inst).take(REACH).filter_map(|value| function.definition(value)))
                    }
                    None => {}
                }
            }
        }
        let is_exposed = |index: usize| exposures.range((index, 0)..(index + 1, 0)).next().is_some();
        let reads = stack
            .accesses
            .iter()
            .enumerate()
            .filter(|&(index, access)| access.kind == Kind::Read && !is_exposed(index));
        let copied = reads.filter(|(_, read)| demands.of(function.value_of(read.inst)).is_copied_out);
        let mut has_direct_use = vec![false; function.value_count()];
        for inst in function.all_instructions().filter(|&inst| stack.access_at(inst, Kind::Write).is_none()) {
            for value in function.inputs(inst) {
                has_direct_use[value.index()] = true;
            }
        }
        let returns_twice = function.calls.iter().any(|call| call.callee.name.contains("setjmp"));
        let moves = copied.map(|(_, read)| ((read.slot, function.block_of(read.inst)), read)).collect();
        let dead_code = function
            .blocks()
            .filter(|&block| !function.is_reachable(block))
            .flat_map(|block| function.instructions(block));
        let dead_stores = dead_code.filter(|&inst| matches!(function.op(inst), Op::Store { .. }));
        let dead_targets = dead_stores.filter_map(|store| function.operands(store)[1].value()).collect();
        Self { stack, exposures, demands, tests, moves, has_direct_use, returns_twice, dead_targets }
    }

    fn finding(&self, index: usize) -> Option<Witnessed> {
        let stack = self.stack;
        let function = self.stack.function;
        let load = &stack.accesses[index];
        let value = function.value_of(load.inst);
        let block = function.block_of(load.inst);
        let demand = self.demands.of(value);
        let exposed: Vec<_> =
            self.exposures.range((index, 0)..(index + 1, 0)).map(|(&(_, cell), exposure)| (cell, exposure)).collect();
        // What a first turn only sets aside, as `previous = current` does, may never be looked at.
        let most_certain = if self.has_direct_use[value.index()] { Writes::Later } else { Writes::None };
        let culprit = |most: Writes| {
            let undefined: Vec<_> = exposed.iter().filter(|(_, exposure)| exposure.writes <= most).collect();
            let is_whole = undefined.len() == stack.cells_of(load).len();
            let bits_of = |cell: usize| {
                if load.bytes.is_some() {
                    demand::bits_of_cell(stack, load, cell)
                } else if is_whole {
                    Bits::MAX
                } else {
                    Bits::ZERO
                }
            };
            // A variant without its payload is moved field by field, beside its tag.
            let is_copied = is_whole
                && demand.is_copied_out
                && self.moves.get(&(load.slot, block)).is_none_or(|other| other.bytes == load.bytes);
            let is_possible = most == Writes::Some && is_whole && demand.is_possible;
            undefined
                .into_iter()
                .find(|(cell, _)| is_copied || is_possible || bits_of(*cell) & demand.bits != Bits::ZERO)
                .map(|(_, exposure)| exposure)
        };
        let can_be_certain = || {
            !self.returns_twice
                && stack.may_run(load.inst)
                && !self.is_guarded_by_a_tag(load)
                && !self.continues_dead_code(load)
        };
        let (lint, exposure) = match culprit(most_certain) {
            Some(exposure) if can_be_certain() => (Lint::UninitRead, exposure),
            // An array that a loop fills would always be one, since the loop might not run.
            _ if load.bytes.is_none() => return None,
            _ => (Lint::MaybeUninitRead, culprit(Writes::Some)?),
        };
        let path = if exposure.writes == Writes::None { Vec::new() } else { exposure.path.clone() };
        Some(Witnessed { path, ..Witnessed::new(lint, load.inst, stack.slots[load.slot].value, Some(exposure.origin)) })
    }

    /// clang leaves a scope through one `switch` on where to go next. An arm that only dead code
    /// asks for, such as a `return` after a call that never returns, still looks reachable.
    fn continues_dead_code(&self, load: &Access) -> bool {
        let function = self.stack.function;
        let is_dispatch =
            |&from: &BlockId| matches!(function.op(function.terminator(from)), Op::Branch { is_switch: true, .. });
        function.attributes.frontend == Frontend::Clang
            && self.dead_targets.contains(&self.stack.slots[load.slot].value)
            && function.cfg.predecessors(function.block_of(load.inst)).iter().any(is_dispatch)
    }

    /// A match on a tagged union has an arm for the payload even where the tag says that there is none.
    fn is_guarded_by_a_tag(&self, load: &Access) -> bool {
        let block = self.stack.function.block_of(load.inst);
        let guards = |&(test, tag): &(BlockId, &Access)| {
            test != block && tag.bytes != load.bytes && self.stack.dominators().dominates(test, block)
        };
        let tests = &self.tests[load.slot];
        tests.len() > REACH * REACH || tests.iter().any(guards)
    }
}
