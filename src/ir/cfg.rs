//! The control-flow graph and one depth-first walk of it.

use serde::{Deserialize, Serialize};

use super::{BlockId, Lists};

const UNREACHED: u32 = u32::MAX;

/// Edges are distinct: two switch cases with one target make one edge.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Cfg {
    successors: Lists<BlockId>,
    /// Reachable predecessors only, so no backward walk enters dead code.
    predecessors: Lists<BlockId>,
    postorder: Vec<BlockId>,
    /// For each block, its preorder number and the last one in its subtree.
    subtree: Vec<(u32, u32)>,
}

impl Cfg {
    pub fn new(successors: Lists<BlockId>) -> Self {
        let count = successors.len();
        let mut subtree = vec![(UNREACHED, 0); count];
        let mut postorder = Vec::with_capacity(count);
        let mut edges = Vec::with_capacity(count * 2);
        let mut stack = vec![(BlockId::new(0), 0)];
        let mut last_number = 0;
        subtree[0].0 = 0;
        while let Some((block, next)) = stack.last_mut() {
            let Some(&successor) = successors.get(block.index()).get(*next) else {
                subtree[block.index()].1 = last_number;
                postorder.push(*block);
                stack.pop();
                continue;
            };
            *next += 1;
            edges.push((successor.index() as u32, *block));
            if subtree[successor.index()].0 == UNREACHED {
                last_number += 1;
                subtree[successor.index()].0 = last_number;
                stack.push((successor, 0));
            }
        }
        Self { successors, predecessors: Lists::grouped(count, &edges), postorder, subtree }
    }

    pub fn block_count(&self) -> usize {
        self.subtree.len()
    }

    pub fn successors(&self, block: BlockId) -> &[BlockId] {
        self.successors.get(block.index())
    }

    pub fn predecessors(&self, block: BlockId) -> &[BlockId] {
        self.predecessors.get(block.index())
    }

    pub fn is_reachable(&self, block: BlockId) -> bool {
        self.subtree[block.index()].0 != UNREACHED
    }

    /// The reachable blocks. Reversed, each comes after all that dominate it.
    pub fn postorder(&self) -> &[BlockId] {
        &self.postorder
    }

    pub fn preorder(&self) -> Vec<BlockId> {
        let mut order = self.postorder.clone();
        for &block in &self.postorder {
            order[self.subtree[block.index()].0 as usize] = block;
        }
        order
    }

    /// Whether `block` is `root` or below it in the depth-first tree.
    pub fn descends_from(&self, block: BlockId, root: BlockId) -> bool {
        let (first, last) = self.subtree[root.index()];
        (first..=last).contains(&self.subtree[block.index()].0)
    }
}

#[cfg(test)]
pub(super) mod tests {
    use std::collections::BTreeSet;

    use super::*;

    pub fn random_cfg(seed: u64) -> Cfg {
        let mut rng = fastrand::Rng::with_seed(seed);
        let count = rng.usize(2..14);
        let mut successors = Lists::default();
        for _ in 0..count {
            let targets: BTreeSet<_> = (0..rng.usize(..4)).map(|_| BlockId::new(rng.usize(1..count))).collect();
            for target in targets {
                successors.push(target);
            }
            successors.close();
        }
        Cfg::new(successors)
    }

    /// Whether a path of `allowed` blocks leads from `from` to `to`.
    pub fn reaches(cfg: &Cfg, from: BlockId, to: BlockId, allowed: impl Fn(BlockId) -> bool) -> bool {
        let mut seen = BTreeSet::new();
        let mut pending = vec![from];
        while let Some(block) = pending.pop() {
            if allowed(block) && seen.insert(block) {
                pending.extend(cfg.successors(block));
            }
        }
        seen.contains(&to)
    }
}
