//! Replays a block backwards from its live-out set, since sets are stored at boundaries only.

use std::ops::{AddAssign, SubAssign};

use super::{Liveness, Point};
use crate::ir::{BlockId, InstId, ValueId};

/// Where a replay has paused.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Stop {
    /// The cursor holds what is live at the point, and what is defined there, used or not.
    At(Point),
    /// The cursor holds what outlives the instruction without being defined by it.
    Across(InstId),
}

/// A set with constant-time updates that also keeps the sum of its members' weights.
///
/// It is the block's live-out set with the changes made since, so entering a block copies nothing.
pub(crate) struct Cursor<'a, W = u32> {
    liveness: &'a Liveness<'a>,
    block: BlockId,
    /// By id: `epoch` if this replay has released it, one more if it holds it, and less if it has
    /// not met it.
    stamps: Vec<u32>,
    epoch: u32,
    /// What this replay has met that is not live-out.
    added: Vec<ValueId>,
    unused: Vec<ValueId>,
    count: u32,
    /// By id, or empty where nobody needs the sum.
    weights: &'a [W],
    total: W,
}

impl<'a> Cursor<'a> {
    pub fn new(liveness: &'a Liveness<'a>) -> Self {
        Self::weighted(liveness, &[])
    }
}

impl<'a, W: Copy + Default + AddAssign + SubAssign> Cursor<'a, W> {
    pub fn weighted(liveness: &'a Liveness<'a>, weights: &'a [W]) -> Self {
        let stamps = vec![0; liveness.table.id_count];
        let block = BlockId::default();
        Self {
            liveness,
            block,
            stamps,
            epoch: 0,
            added: Vec::new(),
            unused: Vec::new(),
            count: 0,
            weights,
            total: W::default(),
        }
    }

    /// In no particular order.
    pub fn held(&self) -> impl Iterator<Item = ValueId> {
        self.liveness.live_out(self.block).chain(self.added.iter().copied()).filter(|&value| self.holds(value))
    }

    pub fn count(&self) -> u32 {
        self.count
    }

    #[inline]
    pub fn holds(&self, value: ValueId) -> bool {
        match self.stamps[value.index()].checked_sub(self.epoch) {
            Some(state) => state != 0,
            None => self.liveness.is_live_out(self.block, value),
        }
    }

    /// At a point, what is defined there and never used.
    pub fn unused(&self) -> &[ValueId] {
        &self.unused
    }

    pub fn total(&self) -> W {
        self.total
    }

    /// Visits the block's stops from last to first. An unreachable block has none.
    #[inline]
    pub fn replay(&mut self, block: BlockId, mut visit: impl FnMut(Stop, &Self)) {
        let liveness = self.liveness;
        let table = &liveness.table;
        let insts = liveness.table.blocks[block.index()];
        if !liveness.function.is_reachable(block) {
            return;
        }
        self.block = block;
        self.epoch += 2;
        self.count = liveness.sets.live_out[block.index()].len();
        self.added.clear();
        self.total = W::default();
        if !self.weights.is_empty() {
            for value in liveness.live_out(block) {
                self.total += self.weights[value.index()];
            }
        }
        for inst in insts.body().rev() {
            let defs = table.defs(inst);
            self.unused.clear();
            if !table.is_marker(inst) {
                for &value in defs {
                    self.define(value);
                }
            }
            visit(Stop::At(Point { block, after: Some(inst) }), self);
            for &value in defs {
                self.set(value, false);
            }
            visit(Stop::Across(inst), self);
            for &value in table.uses(inst) {
                self.set(value, true);
            }
        }
        self.unused.clear();
        for phi in insts.phis() {
            for &value in table.defs(phi) {
                self.define(value);
            }
        }
        visit(Stop::At(Point { block, after: None }), self);
    }

    /// What is held at one stop of `block`, in id order.
    pub fn held_at(&mut self, block: BlockId, wanted: Stop) -> Vec<ValueId> {
        let mut held = Vec::new();
        self.replay(block, |stop, cursor| {
            if stop == wanted {
                held = cursor.held().collect();
            }
        });
        held.sort_unstable();
        held
    }

    #[inline(always)]
    fn define(&mut self, value: ValueId) {
        if self.set(value, true) {
            self.unused.push(value);
        }
    }

    #[inline(always)]
    fn add(&mut self, value: ValueId) {
        if self.added.len() == self.added.capacity() {
            self.forget_released();
        }
        self.added.push(value);
    }

    /// Keeps `held` in proportion to what is held, however long the block.
    #[cold]
    fn forget_released(&mut self) {
        let stamps = &mut self.stamps;
        let epoch = self.epoch;
        self.added.retain(|value| {
            let is_held = stamps[value.index()] != epoch;
            stamps[value.index()] *= u32::from(is_held);
            is_held
        });
        self.added.reserve(self.added.len().max(128));
    }

    /// Returns whether that changed anything.
    #[inline(always)]
    fn set(&mut self, value: ValueId, held: bool) -> bool {
        let was_held = self.holds(value);
        if !was_held && self.stamps[value.index()] < self.epoch {
            self.add(value);
        }
        self.stamps[value.index()] = self.epoch + u32::from(held);
        if was_held == held {
            return false;
        }
        self.count = if held { self.count + 1 } else { self.count - 1 };
        match self.weights.get(value.index()) {
            Some(&weight) if held => self.total += weight,
            Some(&weight) => self.total -= weight,
            None => {}
        }
        true
    }
}
