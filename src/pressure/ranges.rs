//! Live ranges as the allocator weighs and joins them.

use crate::ir::ValueId;
use crate::liveness::{Liveness, Segments};

#[derive(Clone, Default)]
pub(super) struct Range {
    pub segments: Segments,
    /// How often its definitions and uses run.
    traffic: f32,
    merged_into: Option<ValueId>,
}

impl Range {
    /// LLVM's spill weight: traffic over length, padded so that short ranges do not win by length alone.
    pub fn weight(&self) -> f32 {
        /// As in LLVM's `normalizeSpillWeight`.
        const PADDING: u32 = 25;
        let steps = self.segments.0.iter().map(|(start, end)| end - start).sum::<u32>() / 2;
        self.traffic / (steps + PADDING) as f32
    }
}

/// By value. `frequency` is by block.
pub(super) fn ranges(liveness: &Liveness, frequency: &[f32]) -> Vec<Range> {
    let table = &liveness.table;
    debug_assert_eq!(frequency.len(), table.blocks.len());
    let mut ranges: Vec<_> =
        liveness.segments().into_iter().map(|segments| Range { segments, ..Range::default() }).collect();
    for (steps, runs) in table.blocks.iter().zip(frequency) {
        for step in steps.body() {
            for value in table.defs(step).iter().chain(table.uses(step)) {
                ranges[value.index()].traffic += runs;
            }
        }
    }
    for argument in ranges.iter_mut().take(liveness.function().parameters.len()) {
        argument.traffic += 1.0;
    }
    ranges
}

/// Joins a phi's range and an operand's, unless they overlap. The operand's is left empty.
pub(super) fn coalesce(ranges: &mut [Range], phi: ValueId, source: ValueId) {
    let [into, from] = [phi, source].map(|value| {
        std::iter::successors(Some(value), |value| ranges[value.index()].merged_into).last().unwrap_or(value)
    });
    if into != from && !ranges[into.index()].segments.overlaps(&ranges[from.index()].segments) {
        let absorbed =
            std::mem::replace(&mut ranges[from.index()], Range { merged_into: Some(into), ..Range::default() });
        let range = &mut ranges[into.index()];
        range.traffic += absorbed.traffic;
        range.segments.0.extend(absorbed.segments.0);
        range.segments.0.sort();
    }
}
