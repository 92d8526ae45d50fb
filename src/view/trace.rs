//! A solver's progress, step by step.

use serde::{Deserialize, Serialize};

use crate::ir::ValueId;
use crate::liveness::{Liveness, Solver, Step};

#[derive(Serialize, Deserialize)]
pub(crate) struct TraceStep {
    /// The block that was visited; `None` for a sweep of them all.
    pub visited: Option<String>,
    pub blocks: Vec<TracedBlock>,
}

#[derive(Serialize, Deserialize)]
pub(crate) struct TracedBlock {
    pub name: String,
    pub live_in: Vec<String>,
    pub live_out: Vec<String>,
    pub has_changed: bool,
}

/// `solver` is one that goes in steps.
pub(crate) fn trace(liveness: &Liveness, solver: Solver) -> Vec<TraceStep> {
    let function = liveness.function();
    let names = |set: &[ValueId]| set.iter().map(|&value| function.value_name(value)).collect();
    let mut latest = vec![[Vec::new(), Vec::new()]; function.blocks.len()];
    let mut steps = Vec::new();
    liveness.trace(solver, |step, sets| {
        let mut blocks = Vec::new();
        for (block, sets) in sets {
            let has_changed = std::mem::replace(&mut latest[block.index()], sets.clone()) != *sets;
            let name = function.block_name(*block);
            blocks.push(TracedBlock { name, live_in: names(&sets[0]), live_out: names(&sets[1]), has_changed });
        }
        let visited = if let Step::Visit(block) = step { Some(function.block_name(block)) } else { None };
        steps.push(TraceStep { visited, blocks });
    });
    steps
}
