//! Takes one value at a time, and walks back from each use until a definition stops it.

use super::{BlockSets, Equations};
use crate::ir::{BlockId, Lists};
use crate::liveness::SparseSet;

pub(super) fn solve(equations: &Equations) -> BlockSets {
    let blocks_by_value = |sets: &[SparseSet]| {
        let pairs: Vec<_> = (sets.iter().enumerate())
            .flat_map(|(block, set)| set.iter().map(move |value| (value, BlockId::new(block))))
            .collect();
        Lists::grouped(equations.numbering.len(), &pairs)
    };
    let upward_uses = blocks_by_value(&equations.upward_uses);
    let edge_uses = blocks_by_value(&equations.edge_uses);

    let mut sets = equations.empty_sets();
    // Blocks at whose end the value is known to be live.
    let mut ends = Vec::new();
    for value in 0..equations.numbering.len() as u32 {
        ends.extend_from_slice(edge_uses.get(value as usize));
        for &block in upward_uses.get(value as usize) {
            sets.live_in[block.index()].insert(value);
            ends.extend_from_slice(equations.cfg.predecessors(block));
        }
        while let Some(block) = ends.pop() {
            let at = block.index();
            if sets.live_out[at].insert(value) && !equations.defs[at].contains(value) && sets.live_in[at].insert(value)
            {
                ends.extend_from_slice(equations.cfg.predecessors(block));
            }
        }
    }
    sets
}
