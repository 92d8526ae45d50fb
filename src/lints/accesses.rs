//! The loads, stores and markers of each variable, for walks that follow one at a time.

use crate::ir::{BlockId, InstId, Lists, ValueId};
use crate::liveness::Liveness;

pub(super) struct Accesses<'a> {
    pub liveness: &'a Liveness<'a>,
    /// By variable, in layout order, and in reachable blocks only.
    by_variable: Lists<InstId>,
}

impl<'a> Accesses<'a> {
    pub fn new(liveness: &'a Liveness<'a>) -> Self {
        let table = &liveness.table;
        let touched =
            |inst| table.uses(inst).iter().chain(table.defs(inst)).map(move |variable| (variable.index() as u32, inst));
        let pairs: Vec<_> = liveness.function().reachable_instructions().flat_map(touched).collect();
        Self { liveness, by_variable: Lists::grouped(table.id_count, &pairs) }
    }

    pub fn in_block(&self, variable: ValueId, block: BlockId) -> &[InstId] {
        let all = self.by_variable.get(variable.index());
        let function = self.liveness.function();
        let from = &all[all.partition_point(|&inst| function.block_of(inst) < block)..];
        &from[..from.partition_point(|&inst| function.block_of(inst) == block)]
    }

    pub fn is_load(&self, inst: InstId) -> bool {
        !self.liveness.table.uses(inst).is_empty()
    }

    pub fn is_marker(&self, inst: InstId) -> bool {
        self.liveness.table.is_marker(inst)
    }
}
