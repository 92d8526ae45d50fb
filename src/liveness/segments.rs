//! Live ranges, as segments of the instructions in layout order.

use smallvec::SmallVec;

use super::Liveness;
use crate::ir::InstId;

/// Instruction `i` reads its operands at position `2i`, and its result exists from `2i + 1`.
/// Segments are half-open, sorted and disjoint.
#[derive(Clone, Debug, Default)]
pub(crate) struct Segments(pub SmallVec<[(u32, u32); 2]>);

impl Segments {
    /// The segment that holds the position, or else the next one.
    fn at_or_after(&self, position: u32) -> Option<(u32, u32)> {
        self.0.get(self.0.partition_point(|segment| segment.1 <= position)).copied()
    }

    fn contains(&self, position: u32) -> bool {
        self.at_or_after(position).is_some_and(|segment| segment.0 <= position)
    }

    pub fn is_live_before(&self, inst: InstId) -> bool {
        self.contains(2 * inst.index() as u32)
    }

    pub fn is_live_after(&self, inst: InstId) -> bool {
        self.contains(2 * inst.index() as u32 + 1)
    }

    pub fn overlaps(&self, other: &Self) -> bool {
        other.0.iter().any(|&(start, end)| self.at_or_after(start).is_some_and(|segment| segment.0 < end))
    }

    pub fn positions(&self) -> impl Iterator<Item = usize> {
        self.0.iter().flat_map(|&(start, end)| start as usize..end as usize)
    }

    /// Segments are built backwards: opened to the top of their block, and cut at a definition.
    fn open(&mut self, top: u32, end: u32) {
        match self.0.last_mut() {
            Some(last) if last.0 <= end => last.0 = top,
            _ => self.0.push((top, end)),
        }
    }
}

impl Liveness<'_> {
    /// By id. What is never used has none, and a phi's starts at the top of its block.
    pub(crate) fn segments(&self) -> Vec<Segments> {
        let mut all = vec![Segments::default(); self.table.id_count];
        for block in self.function.blocks().rev().filter(|&block| self.function.is_reachable(block)) {
            let insts = self.table.blocks[block.index()];
            let top = 2 * insts.start;
            for value in self.live_out(block) {
                all[value.index()].open(top, 2 * insts.end);
            }
            for inst in insts.body().rev() {
                let result_at = 2 * inst.index() as u32 + 1;
                for value in self.table.defs(inst) {
                    if let Some(last) = all[value.index()].0.last_mut().filter(|last| last.0 == top) {
                        last.0 = result_at;
                    }
                }
                for value in self.table.uses(inst) {
                    all[value.index()].open(top, result_at);
                }
            }
        }
        for segments in &mut all {
            segments.0.reverse();
        }
        all
    }
}
