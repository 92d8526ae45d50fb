//! Visits a block again only when its live-out set has grown.
//!
//! The textbook version recomputes live-out from all successors at each visit, which is
//! quadratic for a huge switch. Here a block pushes its live-in set to its predecessors.

use std::collections::VecDeque;
use std::mem::take;

use super::{BlockSets, Equations, Observer, Step};

pub(super) fn solve(equations: &mut Equations, observe: Observer) -> BlockSets {
    let mut sets = BlockSets { live_in: take(&mut equations.upward_uses), live_out: take(&mut equations.edge_uses) };
    let mut queue: VecDeque<_> = equations.cfg.postorder().iter().map(|&block| (block, true)).collect();
    let mut queued = vec![true; equations.cfg.block_count()];
    while let Some((block, is_first_visit)) = queue.pop_front() {
        let at = block.index();
        queued[at] = false;
        let grew = sets.live_in[at].add_difference(&sets.live_out[at], &equations.defs[at]);
        if grew || is_first_visit {
            for &predecessor in equations.cfg.predecessors(block) {
                let from = predecessor.index();
                if sets.live_out[from].add_all(&sets.live_in[at]) && !queued[from] {
                    queued[from] = true;
                    queue.push_back((predecessor, false));
                }
            }
        }
        observe(Step::Visit(block), &sets);
    }
    sets
}
