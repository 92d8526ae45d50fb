//! Questions about a coroutine's control flow: what is alive at a suspend, what is read after it, and whether
//! every call gets there.

use std::collections::BTreeSet;

use crate::ir::coroutine::{Action, Event, Flow, FlowBlock, Object};
use crate::ir::{BlockId, Cfg, Dominators, Lists};

/// A block, and how many of its events have passed.
type Position = (usize, usize);

/// What may follow a suspend, for one object.
#[derive(Clone, Copy, Default)]
pub(super) struct Sequel {
    pub is_read: bool,
    pub may_be_read: bool,
    /// Some path leaves the object's scope, and would have run its destructor.
    pub leaves_scope: bool,
}

impl Flow {
    /// A value that is not in the frame may be computed again where it is read, from others that are.
    pub(super) fn read_ingredients(&mut self, objects: &[Object]) {
        /// LLVM goes back further, but code seldom does.
        const MOST_STEPS: usize = 64;
        for block in &mut self.blocks {
            for event in std::mem::take(&mut block.events) {
                block.events.push(event);
                if event.action != Action::Read {
                    continue;
                }
                let mut pending = vec![event.subject];
                for _ in 0..MOST_STEPS {
                    let Some(subject) = pending.pop() else { break };
                    match objects[subject].offset {
                        Some(_) => block.events.push(Event { subject, ..event }),
                        None => pending.extend(&objects[subject].made_from),
                    }
                }
            }
            block.events.retain(|event| {
                !matches!(event.action, Action::Read | Action::Start | Action::End)
                    || objects[event.subject].offset.is_some()
            });
        }
    }

    fn positions_after(&self, event: Event) -> Vec<Position> {
        let in_block = |(index, block): (usize, &FlowBlock)| {
            let found = block.events.iter().enumerate().filter(|(_, other)| **other == event);
            found.map(|(at, _)| (index, at + 1)).collect::<Vec<_>>()
        };
        self.blocks.iter().enumerate().flat_map(in_block).collect()
    }

    /// Shows `goes_on` the events that can follow, until it says that a path ends.
    fn walk(&self, mut pending: Vec<Position>, mut goes_on: impl FnMut(Event) -> bool) {
        let mut is_entered = vec![false; self.blocks.len()];
        while let Some((index, passed)) = pending.pop() {
            let block = &self.blocks[index];
            if !block.events[passed..].iter().all(|&event| goes_on(event)) {
                continue;
            }
            for &next in &block.successors {
                if !is_entered[next] {
                    is_entered[next] = true;
                    pending.push((next, 0));
                }
            }
        }
    }

    /// `is_held_at` says at which suspends the object keeps its bytes. `None` if the code does not show the suspend.
    pub(super) fn sequel(&self, suspend: usize, object: usize, is_held_at: impl Fn(usize) -> bool) -> Option<Sequel> {
        let starts = self.positions_after(Event { action: Action::Suspend, subject: suspend });
        if starts.is_empty() {
            return None;
        }
        let mut sequel = Sequel::default();
        self.walk(starts, |Event { action, subject }| {
            let is_over = match action {
                Action::Return | Action::Unwind => true,
                Action::Suspend => !is_held_at(subject),
                Action::Start | Action::End => subject == object,
                Action::Read | Action::MayRead => false,
            };
            sequel.is_read |= action == Action::Read && subject == object;
            sequel.may_be_read |= action == Action::MayRead && subject == object;
            sequel.leaves_scope |= is_over;
            !is_over && !sequel.is_read
        });
        Some(sequel)
    }

    /// The suspends between an object's start and its end. With no start, it is there from the entry.
    pub(super) fn suspends_in_lifetime(&self, object: usize) -> Vec<usize> {
        let mut starts = self.positions_after(Event { action: Action::Start, subject: object });
        if starts.is_empty() {
            starts.push((self.entry, 0));
        }
        let mut suspends = Vec::new();
        self.walk(starts, |Event { action, subject }| {
            if action == Action::Suspend {
                suspends.push(subject);
            }
            action != Action::End || subject != object
        });
        suspends.sort_unstable();
        suspends.dedup();
        suspends
    }

    /// Whether a branch can lead past a block: in each turn, if it is in a loop. Panicking and passing an error on do
    /// not count. Rust's `await` is a loop by itself, which `polls_again` says.
    pub(super) fn can_be_skipped(&self, block: usize, polls_again: bool) -> bool {
        let cfg = self.without_errors();
        let block = node(block);
        let after_it = reached(&cfg, block, None);
        let leads_past = |branch: BlockId, next: BlockId| {
            let reached = reached(&cfg, next, Some(branch));
            let goes_on = match after_it[branch.index()] {
                true => reached[branch.index()],
                false => cfg.postorder().iter().any(|&end| reached[end.index()] && self.has(end, Action::Return)),
            };
            goes_on && !reached[block.index()] && !self.only_waits(&cfg, next)
        };
        let dominators = Dominators::new(&cfg);
        let above = std::iter::successors(dominators.immediate(block), |&below| dominators.immediate(below));
        let mut branches = Vec::from_iter(above);
        let repeats =
            !polls_again && cfg.successors(block).iter().any(|&next| reached(&cfg, next, None)[block.index()]);
        if repeats || branches.iter().any(|branch| after_it[branch.index()]) {
            branches.retain(|branch| after_it[branch.index()]);
        }
        branches.into_iter().any(|branch| {
            let ways = cfg.successors(branch);
            // After a suspend, the second way is to be destroyed.
            ways.len() > 1 && !self.has(branch, Action::Suspend) && ways.iter().any(|&next| leads_past(branch, next))
        })
    }

    /// A graph starts at its first node, so that one stands before the entry, and each block is its [`node`].
    fn without_errors(&self) -> Cfg {
        let mut successors = Lists::default();
        successors.push(node(self.entry));
        successors.close();
        for block in &self.blocks {
            for next in BTreeSet::from_iter(block.successors.iter().copied()) {
                if !self.blocks[next].is_for_errors {
                    successors.push(node(next));
                }
            }
            successors.close();
        }
        Cfg::new(successors)
    }

    fn has(&self, node: BlockId, action: Action) -> bool {
        let Some(block) = node.index().checked_sub(1) else { return false };
        self.blocks[block].events.iter().any(|event| event.action == action)
    }

    /// Whether a node is the way back to the next poll of a Rust `await`.
    fn only_waits(&self, cfg: &Cfg, first: BlockId) -> bool {
        let only_successor = |&node: &BlockId| match cfg.successors(node) {
            &[next] => Some(next),
            _ => None,
        };
        let mut straight = std::iter::successors(Some(first), only_successor).take(self.blocks.len());
        straight.any(|node| self.has(node, Action::Suspend) && only_successor(&node).is_some())
    }
}

fn node(block: usize) -> BlockId {
    BlockId::new(block + 1)
}

/// By node. It does not go on from `barrier`.
fn reached(cfg: &Cfg, from: BlockId, barrier: Option<BlockId>) -> Vec<bool> {
    let mut reached = vec![false; cfg.block_count()];
    let mut pending = vec![from];
    while let Some(node) = pending.pop() {
        if !std::mem::replace(&mut reached[node.index()], true) && Some(node) != barrier {
            pending.extend(cfg.successors(node));
        }
    }
    reached
}
