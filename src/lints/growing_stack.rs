//! Finds each `alloca` that can run again with no `stackrestore` in between.

use super::stack::Stack;
use super::{Lint, Witnessed};
use crate::ir::{BlockId, Cfg, Lists, Loops};

pub(super) fn find(stack: &Stack) -> Vec<Witnessed> {
    let function = stack.function;
    let entry = BlockId::default();
    let late: Vec<_> = stack
        .slots
        .iter()
        .filter_map(|slot| slot.alloca)
        .filter(|&alloca| function.block_of(alloca) != entry)
        .collect();
    if late.is_empty() {
        return Vec::new();
    }
    // The edges out of a block that restores are moved to the entry, which no cycle passes.
    let restores = |block| function.body(block).any(|inst| function.callee_name(inst).starts_with("llvm.stackrestore"));
    let edges_of = |block: BlockId| {
        let from = if restores(block) { entry } else { block };
        function.successors(block).iter().map(move |&to| (from.index() as u32, to))
    };
    let edges: Vec<_> = function.reachable_blocks().flat_map(edges_of).collect();
    let loops = Loops::find(&Cfg::new(Lists::grouped(function.blocks.len(), &edges)));
    let finding = |alloca| {
        let header = loops.get(loops.innermost(function.block_of(alloca))?).header;
        let start = Some(function.first_instruction(header)).filter(|&start| start != alloca);
        Some(Witnessed::new(Lint::AllocaInLoop, alloca, function.value_of(alloca), start))
    };
    late.into_iter().filter(|&alloca| stack.may_run(alloca)).filter_map(finding).collect()
}
