//! The loop nesting forest, irreducible cycles included (Havlak's algorithm).
//!
//! A header is the first block of its cycle that the depth-first walk meets, so it need not
//! dominate the cycle. Unreachable blocks are in no loop.

use super::dominators::preorder_extents;
use super::{BlockId, Cfg, LoopId};

#[derive(Clone, Debug)]
pub(crate) struct Loop {
    pub header: BlockId,
    pub parent: Option<LoopId>,
    /// 1 for an outermost loop.
    pub depth: u32,
    /// It can be entered at a block other than the header.
    pub irreducible: bool,
}

/// Inner loops have lower ids than the loops around them.
#[derive(Clone, Debug, Default)]
pub(crate) struct Loops {
    loops: Vec<Loop>,
    innermost: Vec<Option<LoopId>>,
    /// For each loop, the range that it and its inner loops take in a preorder of the forest.
    extent: Vec<(u32, u32)>,
}

impl Loops {
    pub fn find(cfg: &Cfg) -> Self {
        let count = cfg.block_count();
        let mut forest = Self { innermost: vec![None; count], ..Self::default() };
        // Union-find: each block's way to the header of the outermost loop found around it.
        let mut collapsed: Vec<BlockId> = (0..count).map(BlockId::new).collect();
        // For each loop, the blocks that enter it from the side.
        let mut side_entries: Vec<Vec<BlockId>> = Vec::new();
        let mut pending = Vec::new();
        for header in cfg.preorder().into_iter().rev() {
            let is_inside = |block: BlockId| cfg.descends_from(block, header);
            pending.extend(cfg.predecessors(header).iter().filter(|&&latch| is_inside(latch)));
            if pending.is_empty() {
                continue;
            }
            let id = LoopId::new(forest.loops.len());
            forest.innermost[header.index()] = Some(id);
            let mut entries = Vec::new();
            while let Some(block) = pending.pop() {
                if !is_inside(block) {
                    entries.push(block);
                    continue;
                }
                let member = representative(&mut collapsed, block);
                if member == header {
                    continue;
                }
                collapsed[member.index()] = header;
                match forest.innermost[member.index()] {
                    Some(inner) => {
                        forest.loops[inner.index()].parent = Some(id);
                        pending.extend(std::mem::take(&mut side_entries[inner.index()]));
                    }
                    None => forest.innermost[member.index()] = Some(id),
                }
                pending.extend(cfg.predecessors(member));
            }
            entries.sort_unstable();
            entries.dedup();
            forest.loops.push(Loop { header, parent: None, depth: 1, irreducible: !entries.is_empty() });
            side_entries.push(entries);
        }
        forest.number();
        forest
    }

    fn number(&mut self) {
        // As a tree with parents first: a root, then the loops from last to first.
        let count = self.loops.len();
        let mut parents = vec![0];
        for index in (0..count).rev() {
            let parent = self.loops[index].parent;
            debug_assert!(parent.is_none_or(|parent| parent.index() > index), "an inner loop has the lower id");
            self.loops[index].depth = parent.map_or(0, |parent| self.get(parent).depth) + 1;
            parents.push(parent.map_or(0, |parent| (count - parent.index()) as u32));
        }
        self.extent = preorder_extents(&parents);
        self.extent.reverse();
    }

    pub fn all(&self) -> &[Loop] {
        &self.loops
    }

    pub fn get(&self, id: LoopId) -> &Loop {
        &self.loops[id.index()]
    }

    pub fn innermost(&self, block: BlockId) -> Option<LoopId> {
        self.innermost[block.index()]
    }

    pub fn headed_by(&self, block: BlockId) -> Option<LoopId> {
        self.innermost(block).filter(|&id| self.get(id).header == block)
    }

    /// The loops around a block, from the inside out.
    pub fn around(&self, block: BlockId) -> impl Iterator<Item = LoopId> {
        std::iter::successors(self.innermost(block), |&id| self.get(id).parent)
    }

    pub fn depth(&self, block: BlockId) -> u32 {
        self.innermost(block).map_or(0, |id| self.get(id).depth)
    }

    pub fn contains(&self, outer: LoopId, block: BlockId) -> bool {
        let (start, end) = self.extent[outer.index()];
        self.innermost(block).is_some_and(|id| (start..end).contains(&self.extent[id.index()].0))
    }

    /// Combines a figure for each block into one for each loop, inner loops included.
    pub fn fold<T: Copy + Default>(&self, of_block: &[T], combine: impl Fn(T, T) -> T) -> Vec<T> {
        debug_assert_eq!(of_block.len(), self.innermost.len());
        let mut of_loop = vec![T::default(); self.loops.len()];
        for (id, &figure) in self.innermost.iter().zip(of_block) {
            if let Some(id) = id {
                of_loop[id.index()] = combine(of_loop[id.index()], figure);
            }
        }
        self.add_inner_to_outer(&mut of_loop, combine);
        of_loop
    }

    pub fn add_inner_to_outer<T: Copy>(&self, of_loop: &mut [T], combine: impl Fn(T, T) -> T) {
        debug_assert_eq!(of_loop.len(), self.loops.len());
        for (index, found) in self.loops.iter().enumerate() {
            if let Some(parent) = found.parent {
                of_loop[parent.index()] = combine(of_loop[parent.index()], of_loop[index]);
            }
        }
    }
}

fn representative(collapsed: &mut [BlockId], mut block: BlockId) -> BlockId {
    while collapsed[block.index()] != block {
        collapsed[block.index()] = collapsed[collapsed[block.index()].index()];
        block = collapsed[block.index()];
    }
    block
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::ir::cfg::tests::{random_cfg, reaches};

    #[test]
    fn loops_are_the_cycles_of_random_graphs() {
        for cfg in (0..500).map(random_cfg) {
            let loops = Loops::find(&cfg);
            for &block in cfg.postorder() {
                let is_on_cycle = cfg.successors(block).iter().any(|&next| reaches(&cfg, next, block, |_| true));
                assert_eq!(loops.innermost(block).is_some(), is_on_cycle, "{cfg:?}");
                for (id, found) in loops.all().iter().enumerate().map(|(index, found)| (LoopId::new(index), found)) {
                    // A loop is what shares a cycle with its header, among the header's descendants.
                    let below = |other| cfg.descends_from(other, found.header);
                    let belongs =
                        reaches(&cfg, found.header, block, below) && reaches(&cfg, block, found.header, below);
                    assert_eq!(
                        [loops.contains(id, block), loops.around(block).any(|outer| outer == id)],
                        [belongs; 2],
                        "{cfg:?}"
                    );
                    let is_side_entry = belongs
                        && block != found.header
                        && cfg.predecessors(block).iter().any(|&from| !loops.contains(id, from));
                    assert!(found.irreducible || !is_side_entry, "{cfg:?}");
                }
                assert_eq!(loops.depth(block) as usize, loops.around(block).count());
            }
        }
    }
}
