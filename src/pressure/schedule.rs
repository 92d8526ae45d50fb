//! Orders a block as a scheduler short of registers would.
//!
//! ```text
//! %a = load    %b = load    %u = insertelement %t, %a    %v = insertelement %u, %b
//! ```
//!
//! As written, the loads are all held at once. So instructions keep their order, except that one
//! which frees as many registers as it takes runs as soon as it can. Nothing crosses a call, and
//! memory accesses pass one another only if both just read.

use super::context::Context;
use super::selection::{Fate, Selection};
use crate::ir::{BlockId, InstId, Op, ValueId};
use crate::target::{Bank, Registers};

const NONE: u32 = u32::MAX;
/// A run this short has too few values for their order to matter: no target has fewer registers.
const SHORTEST_RUN: usize = 6;

#[derive(Clone, Copy, Default)]
struct Node {
    /// How many of the nodes that must come first have not run.
    waiting: u32,
    /// The head of its list in `edges`.
    first_edge: u32,
    done: bool,
}

/// Buffers that are reused from block to block.
pub(super) struct Scheduler<'a> {
    context: &'a Context<'a>,
    selection: &'a Selection,
    /// By value: the reads that are not yet scheduled. A value that other blocks read never reaches zero.
    unread: Vec<u32>,
    /// By value: the node that defines it in the current run.
    producers: Vec<u32>,
    nodes: Vec<Node>,
    /// A node that waits, and the next edge of the same list.
    edges: Vec<(u32, u32)>,
    loads: Vec<u32>,
    ready: Vec<u32>,
    order: Vec<InstId>,
}

impl<'a> Scheduler<'a> {
    /// `read_counts` is by value, over the whole function.
    pub fn new(context: &'a Context<'a>, selection: &'a Selection, read_counts: Vec<u32>) -> Self {
        let producers = vec![NONE; read_counts.len()];
        Self {
            context,
            selection,
            unread: read_counts,
            producers,
            nodes: Vec::new(),
            edges: Vec::new(),
            loads: Vec::new(),
            ready: Vec::new(),
            order: Vec::new(),
        }
    }

    /// `body` is without the terminator.
    pub fn reorder(&mut self, block: BlockId, body: &mut [InstId]) {
        let selection = self.selection;
        for run in body.split_mut(|inst| selection.calls[inst.index()].is_some()).filter(|run| run.len() > SHORTEST_RUN)
        {
            self.link(run);
            self.order.clear();
            for next in 0..run.len() as u32 {
                self.ready.push(next);
                while let Some(node) = self.ready.pop() {
                    if !self.nodes[node as usize].done {
                        self.run(node, run, block);
                    }
                }
            }
            run.copy_from_slice(&self.order);
            for &inst in &self.order {
                self.producers[self.context.function.value_of(inst).index()] = NONE;
                for value in selection.reads(inst) {
                    self.unread[value.index()] += 1;
                }
            }
        }
    }

    fn link(&mut self, run: &[InstId]) {
        let function = self.context.function;
        self.nodes.clear();
        self.nodes.resize(run.len(), Node { first_edge: NONE, ..Node::default() });
        self.edges.clear();
        self.loads.clear();
        let mut last_write = NONE;
        for (node, &inst) in (0..).zip(run) {
            for value in self.selection.reads(inst) {
                let made = if let Fate::Field(whole) = self.selection.fate(*value) { whole } else { *value };
                self.wait(node, self.producers[made.index()]);
            }
            self.producers[function.value_of(inst).index()] = node;
            if function.has_effect(inst) {
                self.wait(node, last_write);
                while let Some(load) = self.loads.pop() {
                    self.wait(node, load);
                }
                last_write = node;
            } else if matches!(function.op(inst), Op::Load { .. })
                || function.call(inst).is_some_and(|call| call.callee.reads_memory)
            {
                self.wait(node, last_write);
                self.loads.push(node);
            }
        }
    }

    fn wait(&mut self, node: u32, on: u32) {
        if on != NONE {
            self.nodes[node as usize].waiting += 1;
            self.edges
                .push((node, std::mem::replace(&mut self.nodes[on as usize].first_edge, self.edges.len() as u32)));
        }
    }

    fn run(&mut self, node: u32, run: &[InstId], block: BlockId) {
        let inst = run[node as usize];
        self.nodes[node as usize].done = true;
        self.order.push(inst);
        for value in self.selection.reads(inst) {
            self.unread[value.index()] -= 1;
        }
        let mut edge = self.nodes[node as usize].first_edge;
        while let Some(&(waiter, next)) = self.edges.get(edge as usize) {
            edge = next;
            self.nodes[waiter as usize].waiting -= 1;
            if self.nodes[waiter as usize].waiting == 0 && self.pays_for_itself(run[waiter as usize], block) {
                self.ready.push(waiter);
            }
        }
    }

    fn pays_for_itself(&self, inst: InstId, block: BlockId) -> bool {
        let function = self.context.function;
        let selection = self.selection;
        let reads = selection.reads(inst);
        let dies = |value: &&ValueId| {
            let in_this_loop =
                |def| self.context.loops.innermost(function.block_of(def)) == self.context.loops.innermost(block);
            selection.is_held(**value)
                && self.unread[value.index()] == 1
                && function.definition(**value).map_or(self.context.loops.depth(block) == 0, in_this_loop)
        };
        let mut freed = Registers::default();
        for value in reads.iter().filter(dies) {
            freed += selection.costs[value.index()];
        }
        let taken = function.result(inst).map_or(Registers::default(), |result| selection.costs[result.index()]);
        let sum = |registers: Registers| Bank::ALL.iter().map(|&bank| u64::from(registers[bank])).sum::<u64>();
        sum(freed) >= sum(taken)
    }
}
