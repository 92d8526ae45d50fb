//! Finds stores to stack memory that nothing can read.

use super::history::Effect;
use super::stack::{Kind, Stack};
use super::{Lint, Witnessed};
use crate::ir::{InstId, Loops};

pub(super) fn find(stack: &Stack) -> Vec<Witnessed> {
    let function = stack.function;
    let history = &stack.history;
    let mut is_read = vec![false; stack.accesses.len()];
    for cell in 0..history.count() {
        for (index, event) in history.events(cell).iter().enumerate().filter(|(_, event)| event.effect != Effect::Read)
        {
            is_read[event.cause as usize] |= history.is_live_after(cell, index);
        }
    }
    let unread = stack.accesses.iter().zip(is_read).filter(|(access, is_read)| access.kind == Kind::Write && !is_read);
    let mut unread: Vec<_> =
        unread.map(|(access, _)| access).filter(|access| !stack.cells_of(access).is_empty()).collect();
    // rustc stores to these slots only for the debugger.
    let is_for_debugger = |value| function.value_name(value).contains(".dbg.spill");
    unread
        .retain(|access| stack.slots[access.slot].alloca.is_some() && !is_for_debugger(stack.slots[access.slot].value));
    if unread.iter().any(|access| stack.slots[access.slot].escapes) {
        let order = Order::new(stack);
        let mut first_escapes = vec![(usize::MAX, InstId::default()); stack.slots.len()];
        for escape in stack.accesses.iter().filter(|access| access.kind == Kind::Escape) {
            first_escapes[escape.slot] = first_escapes[escape.slot].min(order.earliest_after(escape.inst));
        }
        unread.retain(|access| order.of(access.inst) < first_escapes[access.slot]);
    }
    unread
        .into_iter()
        .map(|access| Witnessed::new(Lint::DeadStore, access.inst, stack.slots[access.slot].value, None))
        .collect()
}

/// Orders instructions so that control goes backwards only inside a loop.
struct Order<'a> {
    stack: &'a Stack<'a>,
    /// By block: its rank, and that of the outermost loop's header.
    ranks: Vec<(usize, Option<usize>)>,
}

impl<'a> Order<'a> {
    fn new(stack: &'a Stack<'a>) -> Self {
        let cfg = &stack.function.cfg;
        let loops = Loops::find(cfg);
        let mut ranks = vec![(0, None); cfg.block_count()];
        for (rank, &block) in cfg.postorder().iter().rev().enumerate() {
            // A header comes before its loop's other blocks, and after the headers around it.
            let around = loops.innermost(block).map(|id| loops.get(id));
            let outer = around
                .map(|found| if found.header == block { found.parent.map(|id| loops.get(id)) } else { Some(found) });
            ranks[block.index()] =
                (rank, outer.map(|outer| outer.and_then(|found| ranks[found.header.index()].1).unwrap_or(rank)));
        }
        Self { stack, ranks }
    }

    fn of(&self, inst: InstId) -> (usize, InstId) {
        (self.ranks[self.stack.function.block_of(inst).index()].0, inst)
    }

    /// No instruction before this can run after `inst`.
    fn earliest_after(&self, inst: InstId) -> (usize, InstId) {
        self.ranks[self.stack.function.block_of(inst).index()]
            .1
            .map_or(self.of(inst), |header| (header, InstId::default()))
    }
}
