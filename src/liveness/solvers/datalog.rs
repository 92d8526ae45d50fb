//! Liveness as two rules, run by datafrog:
//!
//! ```text
//! live(p, v) :- use(p, v).
//! live(p, v) :- live(q, v), succ(p, q), !def(p, v).
//! ```
//!
//! Each block is two points: its body, and its end, where successors' phis read their operands.

use datafrog::{Iteration, Relation, RelationLeaper};

use super::{BlockSets, Equations};
use crate::ir::BlockId;

pub(super) fn solve(equations: &Equations) -> BlockSets {
    let body = |block: BlockId| block.index() as u32 * 2;
    let end = |block: BlockId| body(block) + 1;
    let mut uses = Vec::new();
    let mut defs = Vec::new();
    let mut predecessors = Vec::new();
    for &block in equations.cfg.postorder() {
        let at = block.index();
        uses.extend(equations.upward_uses[at].iter().map(|value| (body(block), value)));
        uses.extend(equations.edge_uses[at].iter().map(|value| (end(block), value)));
        defs.extend(equations.defs[at].iter().map(|value| (value, body(block))));
        predecessors.push((end(block), body(block)));
        predecessors.extend(equations.cfg.successors(block).iter().map(|&next| (body(next), end(block))));
    }
    let defs = Relation::from_vec(defs);
    let predecessors = Relation::from_vec(predecessors);

    let mut iteration = Iteration::new();
    let live = iteration.variable::<(u32, u32)>("live");
    live.extend(uses);
    while iteration.changed() {
        let conditions = (predecessors.extend_with(|&(point, _)| point), defs.extend_anti(|&(_, value)| value));
        live.from_leapjoin(&live, conditions, |&(_, value), &point| (point, value));
    }

    let mut sets = equations.empty_sets();
    for &(point, value) in live.complete().iter() {
        let side = if point % 2 == 0 { &mut sets.live_in } else { &mut sets.live_out };
        side[point as usize / 2].insert(value);
    }
    sets
}
