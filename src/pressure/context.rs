//! What every stage of the model reads.

use std::cell::OnceCell;

use crate::ir::{BlockId, Dominators, Function, LoopId, Loops};
use crate::target::Machine;

pub(super) struct Context<'a> {
    pub function: &'a Function,
    pub machine: &'a Machine,
    pub loops: &'a Loops,
    dominators: OnceCell<Dominators>,
}

impl<'a> Context<'a> {
    pub fn new(function: &'a Function, machine: &'a Machine, loops: &'a Loops) -> Self {
        Self { function, machine, loops, dominators: OnceCell::new() }
    }

    pub fn dominators(&self) -> &Dominators {
        self.dominators.get_or_init(|| Dominators::new(&self.function.cfg))
    }

    /// The last block that runs before a loop, whichever way it is entered.
    pub fn preheader(&self, id: LoopId) -> BlockId {
        let header = self.loops.get(id).header;
        let mut entries =
            self.function.cfg.predecessors(header).iter().filter(|&&block| !self.loops.contains(id, block));
        match (entries.next(), entries.next()) {
            (Some(&only), None) if !self.loops.get(id).irreducible => only,
            _ => self.dominators().immediate(header).unwrap_or_default(),
        }
    }

    /// The reachable blocks, each after all that dominate it.
    pub fn forward(&self) -> impl Iterator<Item = BlockId> + use<'a> {
        self.function.cfg.postorder().iter().rev().copied()
    }
}
