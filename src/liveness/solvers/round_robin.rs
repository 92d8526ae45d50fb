//! Applies both equations to every block, in postorder, until a sweep changes nothing.

use super::{BlockSets, Equations, Observer, Step};

pub(super) fn solve(equations: &Equations, observe: Observer) -> BlockSets {
    let mut sets = equations.empty_sets();
    let mut changed = true;
    while changed {
        changed = false;
        for &block in equations.cfg.postorder() {
            let at = block.index();
            changed |= sets.live_out[at].add_all(&equations.edge_uses[at]);
            for successor in equations.cfg.successors(block) {
                changed |= sets.live_out[at].add_all(&sets.live_in[successor.index()]);
            }
            changed |= sets.live_in[at].add_all(&equations.upward_uses[at]);
            changed |= sets.live_in[at].add_difference(&sets.live_out[at], &equations.defs[at]);
        }
        observe(Step::Sweep, &sets);
    }
    sets
}
