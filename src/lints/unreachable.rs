//! Finds the blocks that the entry cannot reach.

use super::{Finding, Lint, Witnessed};
use crate::ir::Function;

pub(super) fn find(function: &Function) -> Vec<Witnessed> {
    let finding = |block| {
        let instruction = function.first_instruction(block);
        let finding = Finding { instruction, lint: Lint::UnreachableBlock, value: None, related: None };
        Witnessed { finding, path: Vec::new() }
    };
    function.blocks().filter(|&block| !function.is_reachable(block)).map(finding).collect()
}
