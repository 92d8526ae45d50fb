//! Builds a coroutine's [`Flow`] from its function, and from what happens at each instruction.

use std::collections::BTreeMap;

use super::sites;
use crate::ir::coroutine::{Action, Event, Flow, FlowBlock};
use crate::ir::{BlockId, Dominators, Function, InstId, Op};
use crate::ordering::Order;

pub(super) struct FlowBuilder<'f> {
    function: &'f Function,
    dominators: Dominators,
    events: Vec<(InstId, Event)>,
    redirected: BTreeMap<InstId, Vec<BlockId>>,
}

impl<'f> FlowBuilder<'f> {
    pub fn new(function: &'f Function) -> Self {
        Self { function, dominators: Dominators::new(&function.cfg), events: Vec::new(), redirected: BTreeMap::new() }
    }

    pub fn add(&mut self, at: InstId, action: Action, subject: usize) {
        self.events.push((at, Event { action, subject }));
    }

    /// The block ends at `last`, and goes on to these blocks alone.
    pub fn redirect(&mut self, last: InstId, successors: Vec<BlockId>) {
        self.redirected.insert(last, successors);
    }

    /// The first block of the `await` that suspends at an instruction: the highest above it with the same place.
    pub fn block_of_await(&self, suspend: InstId) -> usize {
        let function = self.function;
        let own = function.block_of(suspend);
        let Some(wanted) = sites::line_and_column(function, suspend) else { return own.index() };
        let above = std::iter::successors(Some(own), |&block| self.dominators.immediate(block));
        let parts = above.filter(|&block| sites::line_and_column(function, function.terminator(block)) == Some(wanted));
        parts.last().unwrap_or(own).index()
    }

    pub fn finish(mut self, entry: BlockId) -> Flow {
        let function = self.function;
        // An instruction reads before it does anything else.
        self.events.order_by_key(|&(at, event)| (at, !matches!(event.action, Action::Read | Action::MayRead)));
        let lower = |block| {
            let first = function.first_instruction(block);
            let terminator = function.terminator(block);
            let (last, successors) = match self.redirected.range(first..=terminator).next() {
                Some((&last, successors)) => (last, &successors[..]),
                None => (terminator, function.successors(block)),
            };
            let start = self.events.partition_point(|&(at, _)| at < first);
            let end = self.events.partition_point(|&(at, _)| at <= last);
            FlowBlock {
                events: self.events[start..end].iter().map(|&(_, event)| event).collect(),
                successors: successors.iter().map(|next| next.index()).collect(),
                is_for_errors: handles_an_error(function, block),
            }
        };
        Flow { entry: entry.index(), blocks: function.blocks().map(lower).collect() }
    }
}

/// Unwinding, and the way out of Rust's `?`.
fn handles_an_error(function: &Function, block: BlockId) -> bool {
    const CONVERSION: &str = "from_residual";
    let converts = |inst| {
        function.callee_name(inst).contains(CONVERSION)
            || sites::locations(function, inst).any(|at| at.function.starts_with(CONVERSION))
    };
    function.op(function.first_after_phis(block)) == Op::Pad || function.instructions(block).any(converts)
}
