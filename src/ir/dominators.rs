//! The dominator tree, by the semi-NCA algorithm.
//!
//! An unreachable block dominates nothing and is dominated by nothing.

use super::{BlockId, Cfg};

const NONE: u32 = u32::MAX;

/// Nodes are numbered in depth-first preorder. Node 0 is a root above the entry.
pub(crate) struct Dominators {
    node_of: Vec<u32>,
    blocks: Vec<BlockId>,
    parent: Vec<u32>,
    /// The range that each node's subtree takes in a preorder of the dominator tree.
    extent: Vec<(u32, u32)>,
}

impl Dominators {
    pub fn new(cfg: &Cfg) -> Self {
        let mut node_of = vec![NONE; cfg.block_count()];
        let mut blocks = Vec::with_capacity(node_of.len() + 1);
        let mut parent = Vec::with_capacity(node_of.len() + 1);
        blocks.push(BlockId::default());
        parent.push(0);
        let mut stack = vec![(BlockId::new(0), 0)];
        while let Some((block, from)) = stack.pop() {
            if node_of[block.index()] == NONE {
                let node = blocks.len() as u32;
                node_of[block.index()] = node;
                blocks.push(block);
                parent.push(from);
                stack.extend(cfg.successors(block).iter().map(|&next| (next, node)));
            }
        }

        let mut forest =
            Forest { ancestor: parent.clone(), least: (0..blocks.len() as u32).collect(), path: Vec::new() };
        let mut semi = parent.clone();
        for node in (1..blocks.len()).rev() {
            for source in cfg.predecessors(blocks[node]) {
                semi[node] = semi[node].min(forest.least_on_path(node_of[source.index()], node as u32));
            }
            forest.least[node] = semi[node];
        }
        for node in 1..blocks.len() {
            while parent[node] > semi[node] {
                parent[node] = parent[parent[node] as usize];
            }
        }
        Self { node_of, blocks, extent: preorder_extents(&parent), parent }
    }

    pub fn dominates(&self, above: BlockId, below: BlockId) -> bool {
        let extent = |block: BlockId| self.extent.get(self.node_of[block.index()] as usize);
        extent(above).zip(extent(below)).is_some_and(|(above, below)| above.0 <= below.0 && below.0 < above.1)
    }

    /// The range that a reachable block and those it dominates take in a preorder of the tree.
    pub fn extent(&self, block: BlockId) -> (u32, u32) {
        self.extent[self.node_of[block.index()] as usize]
    }

    pub fn immediate(&self, block: BlockId) -> Option<BlockId> {
        let parent = *self.parent.get(self.node_of[block.index()] as usize)?;
        (parent != 0).then(|| self.blocks[parent as usize])
    }
}

/// The nodes whose semidominators are known, with path compression.
struct Forest {
    ancestor: Vec<u32>,
    least: Vec<u32>,
    path: Vec<u32>,
}

impl Forest {
    /// The least semidominator on the tree path to `node`, among the nodes after `current`.
    fn least_on_path(&mut self, node: u32, current: u32) -> u32 {
        let mut top = node;
        while top > current && self.ancestor[top as usize] > current {
            self.path.push(top);
            top = self.ancestor[top as usize];
        }
        while let Some(below) = self.path.pop() {
            self.least[below as usize] = self.least[below as usize].min(self.least[top as usize]);
            self.ancestor[below as usize] = self.ancestor[top as usize];
            top = below;
        }
        self.least[node as usize]
    }
}

/// For a tree rooted at node 0 whose parents come before their children, the range that each
/// subtree takes in a preorder.
pub(super) fn preorder_extents(parent: &[u32]) -> Vec<(u32, u32)> {
    let mut sizes = vec![1; parent.len()];
    for node in (1..parent.len()).rev() {
        sizes[parent[node] as usize] += sizes[node];
    }
    // An extent's end advances as the children claim their parts of it.
    let mut extent = vec![(0, 1); parent.len()];
    for node in 1..parent.len() {
        let start = extent[parent[node] as usize].1;
        extent[parent[node] as usize].1 += sizes[node];
        extent[node] = (start, start + 1);
    }
    extent
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::ir::cfg::tests::{random_cfg, reaches};

    #[test]
    fn a_dominator_is_on_every_path_from_the_entry() {
        for cfg in (0..500).map(random_cfg) {
            let dominators = Dominators::new(&cfg);
            for (&above, &below) in
                cfg.postorder().iter().flat_map(|above| cfg.postorder().iter().map(move |below| (above, below)))
            {
                let can_be_avoided = reaches(&cfg, BlockId::new(0), below, |block| block != above);
                assert_eq!(dominators.dominates(above, below), !can_be_avoided, "{cfg:?}");
            }
        }
    }
}
