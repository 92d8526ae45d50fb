//! Replays a block backwards from its live-out set, since sets are stored at boundaries only.

use std::ops::{AddAssign, SubAssign};

use super::{Liveness, Point};
use crate::ir::{BlockId, InstId, ValueId};

const ABSENT: u32 = u32::MAX;

/// Where a replay has paused.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Stop {
    /// The cursor holds what is live at the point, and what is defined there, used or not.
    At(Point),
    /// The cursor holds what outlives the instruction without being defined by it.
    Across(InstId),
}

/// A set with constant-time updates that also keeps the sum of its members' weights.
pub(crate) struct Cursor<'a, W = u32> {
    liveness: &'a Liveness<'a>,
    held: Vec<ValueId>,
    positions: Vec<u32>,
    unused: Vec<ValueId>,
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
        let positions = vec![ABSENT; liveness.table.id_count];
        Self { liveness, held: Vec::new(), positions, unused: Vec::new(), weights, total: W::default() }
    }

    /// In no particular order.
    pub fn held(&self) -> &[ValueId] {
        &self.held
    }

    pub fn holds(&self, value: ValueId) -> bool {
        self.positions[value.index()] != ABSENT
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
        let (function, table) = (liveness.function, &liveness.table);
        if !function.is_reachable(block) {
            return;
        }
        for value in self.held.drain(..) {
            self.positions[value.index()] = ABSENT;
        }
        self.total = W::default();
        liveness.live_out(block).for_each(|value| self.hold(value));
        for inst in table.blocks[block.index()].body().rev() {
            let defs = table.defs(inst);
            self.unused.clear();
            if !table.is_marker(inst) {
                defs.iter().for_each(|&value| self.define(value));
            }
            visit(Stop::At(Point { block, after: Some(inst) }), self);
            defs.iter().for_each(|&value| self.release(value));
            visit(Stop::Across(inst), self);
            table.uses(inst).iter().for_each(|&value| self.hold(value));
        }
        self.unused.clear();
        for phi in table.blocks[block.index()].phis() {
            table.defs(phi).iter().for_each(|&value| self.define(value));
        }
        visit(Stop::At(Point { block, after: None }), self);
    }

    /// What is held at one stop of `block`, in id order.
    pub fn held_at(&mut self, block: BlockId, wanted: Stop) -> Vec<ValueId> {
        let mut held = Vec::new();
        self.replay(block, |stop, cursor| {
            if stop == wanted {
                held = cursor.held.clone();
            }
        });
        held.sort_unstable();
        held
    }

    #[inline]
    fn define(&mut self, value: ValueId) {
        if !self.holds(value) {
            self.unused.push(value);
            self.hold(value);
        }
    }

    #[inline]
    fn hold(&mut self, value: ValueId) {
        if !self.holds(value) {
            self.positions[value.index()] = self.held.len() as u32;
            self.held.push(value);
            if let Some(&weight) = self.weights.get(value.index()) {
                self.total += weight;
            }
        }
    }

    #[inline]
    fn release(&mut self, value: ValueId) {
        let position = std::mem::replace(&mut self.positions[value.index()], ABSENT);
        if position != ABSENT {
            self.held.swap_remove(position as usize);
            if let Some(moved) = self.held.get(position as usize) {
                self.positions[moved.index()] = position;
            }
            if let Some(&weight) = self.weights.get(value.index()) {
                self.total -= weight;
            }
        }
    }
}
