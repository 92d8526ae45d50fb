//! What happens to each of some tracked things, in layout order, and walks that follow one at a time.
//!
//! A walk stays where its thing is live, so all of them together cost no more than the sets did.

use std::ops::Range;

use crate::ir::{BlockId, Function, InstId, Lists, ValueId};
use crate::liveness::{Liveness, Solver, UseDef};

/// Only the end of a longer path is given, which keeps many findings from costing its square.
const LONGEST_PATH: usize = 12;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Effect {
    #[default]
    Read,
    /// It may read the thing, and may write some of it.
    Update,
    Write,
    /// It leaves the thing with no value.
    Undefine,
}

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Event {
    pub inst: InstId,
    pub effect: Effect,
    /// The builder's own number for what caused it.
    pub cause: u32,
}

pub(super) struct History<'f> {
    pub function: &'f Function,
    events: Lists<Event>,
    liveness: Liveness<'f>,
}

impl<'f> History<'f> {
    /// `events` are in reachable blocks and in layout order, and an instruction's reads come first.
    pub fn new(function: &'f Function, count: usize, events: &[(u32, Event)]) -> Self {
        let by_instruction = |wanted: fn(Effect) -> bool| {
            let matching = events.iter().filter(|(_, event)| wanted(event.effect));
            let pairs: Vec<_> =
                matching.map(|(id, event)| (event.inst.index() as u32, ValueId::new(*id as usize))).collect();
            Lists::grouped(function.insts.len(), &pairs)
        };
        let table = UseDef {
            id_count: count,
            blocks: function.blocks.clone(),
            uses: by_instruction(|effect| effect <= Effect::Update),
            defs: by_instruction(|effect| effect >= Effect::Update),
            edge_uses: Lists::grouped(function.blocks.len(), &[]),
            markers: Vec::new(),
        };
        Self::with_liveness(events, Liveness::of_table(function, table, Solver::default()))
    }

    /// For things whose liveness is already solved.
    pub fn with_liveness(events: &[(u32, Event)], liveness: Liveness<'f>) -> Self {
        Self { function: liveness.function(), events: Lists::grouped(liveness.table.id_count, events), liveness }
    }

    pub fn count(&self) -> usize {
        self.events.len()
    }

    pub fn events(&self, id: usize) -> &[Event] {
        self.events.get(id)
    }

    /// The indexes of a thing's events in one block.
    pub fn in_block(&self, id: usize, block: BlockId) -> Range<usize> {
        let events = self.events(id);
        let bounds = self.function.blocks[block.index()];
        let first_from = |inst: u32| events.partition_point(|event| event.inst.index() < inst as usize);
        first_from(bounds.start)..first_from(bounds.end)
    }

    /// The index of a thing's first event at or after an instruction.
    pub fn index_at(&self, id: usize, inst: InstId) -> usize {
        self.events(id).partition_point(|event| event.inst < inst)
    }

    pub fn is_live_in(&self, id: usize, block: BlockId) -> bool {
        self.liveness.is_live_in(block, ValueId::new(id))
    }

    pub fn is_live_after(&self, id: usize, index: usize) -> bool {
        let events = self.events(id);
        let block = self.function.block_of(events[index].inst);
        match events.get(index + 1).filter(|next| self.function.block_of(next.inst) == block) {
            Some(next) => next.effect <= Effect::Update,
            None => self.liveness.is_live_out(block, ValueId::new(id)),
        }
    }
}

/// Reusable state for walks forwards.
pub(super) struct Walk {
    /// By block: the last walk that entered it at the top, and the block that it came from.
    entered: Vec<(u32, BlockId)>,
    epoch: u32,
}

/// A read that a walk has come to.
#[derive(Clone, Copy)]
pub(super) struct Reached {
    pub read: usize,
    pub start: usize,
}

impl Walk {
    pub fn new(function: &Function) -> Self {
        Self { entered: vec![(0, BlockId::default()); function.blocks.len()], epoch: 0 }
    }

    /// The reads that some start reaches with no other event between, each with the first start
    /// that does. Both are indexes into the thing's events.
    pub fn reads(&mut self, history: &History, id: usize, starts: impl IntoIterator<Item = usize>) -> Vec<Reached> {
        let function = history.function;
        let events = history.events(id);
        self.epoch += 1;
        let mut reached = Vec::new();
        let mut pending = std::collections::VecDeque::new();
        for start in starts {
            pending.push_back((function.block_of(events[start].inst), Some(start + 1)));
            while let Some((block, from)) = pending.pop_front() {
                let here = history.in_block(id, block);
                let rest = from.unwrap_or(here.start)..here.end;
                let before = reached.len();
                reached.extend(
                    rest.clone()
                        .take_while(|&index| events[index].effect == Effect::Read)
                        .map(|read| Reached { read, start }),
                );
                if reached.len() - before < rest.len() {
                    continue;
                }
                for &next in function.successors(block) {
                    if self.entered[next.index()].0 != self.epoch && history.is_live_in(id, next) {
                        self.entered[next.index()] = (self.epoch, block);
                        pending.push_back((next, None));
                    }
                }
            }
        }
        reached
    }

    /// The blocks by which the latest walk came to a read.
    pub fn path(&self, history: &History, id: usize, Reached { read, start }: Reached) -> Vec<BlockId> {
        let [first, last] = [start, read].map(|index| history.function.block_of(history.events(id)[index].inst));
        let mut path = vec![last];
        let mut is_at_start = first == last && start < read;
        while !is_at_start && path.len() < LONGEST_PATH {
            let from = self.entered[path[path.len() - 1].index()].1;
            path.push(from);
            is_at_start = from == first;
        }
        path.reverse();
        path
    }
}
