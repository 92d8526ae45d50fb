//! How often each place in the source ran, by LLVM's counters.
//!
//! The counters are of an instrumented build, and only the compiler can read them. So it builds the code once more
//! with their help, and that build's counts carry over to the ordinary one by source place.

use std::collections::{BTreeMap, HashSet};
use std::hash::{Hash, Hasher};

use serde::{Deserialize, Serialize};

use crate::ir::{DebugLocation, Function};
use crate::paths;

#[derive(Clone, Default, Serialize, Deserialize)]
pub(crate) struct LineCounts {
    /// By [`chain_key`].
    counts: BTreeMap<u64, u64>,
    /// How many instructions of the IR ran.
    pub total: u64,
}

/// Stands for a line, with the calls through which it was inlined. The innermost comes first.
pub(crate) fn chain_key(chain: &[&DebugLocation]) -> u64 {
    let mut hasher = fnv::FnvHasher::default();
    for frame in chain {
        // The lines of a Rust macro lie in every function that uses it.
        let function = frame.function.split('<').next();
        (paths::file_name(&frame.file), frame.line, frame.column, function).hash(&mut hasher);
    }
    hasher.finish()
}

impl LineCounts {
    /// `block_counts` say how often each block of the function ran.
    pub fn add(&mut self, function: &Function, block_counts: &[u64]) {
        for (block, &count) in function.blocks().zip(block_counts) {
            let mut keys = HashSet::new();
            for inst in function.body(block).filter(|&inst| function.has_line(inst)) {
                // The other build may have inlined less, and so ask for a shorter chain.
                let chain = Vec::from_iter(function.source_lines(inst));
                keys.extend((1..=chain.len()).map(|length| chain_key(&chain[..length])));
            }
            keys.into_iter().for_each(|key| self.raise(key, count));
            self.total = self.total.saturating_add(count.saturating_mul(function.body(block).count() as u64));
        }
    }

    /// From a function whose machine code a recording has weighed.
    pub fn of_weighed(function: &Function) -> Option<Self> {
        const WHOLE_RUN: u64 = 1 << 48;
        let measurement =
            function.compiled.measurement().filter(|found| found.profiled.is_some_and(|run| run.placed))?;
        let (mut lines, mut counts) = (Self::default(), vec![0; function.blocks().len()]);
        for (block, share) in measurement.code.iter().filter_map(|block| Some((block.block?, block.share))) {
            counts[block.index()] = counts[block.index()].max((share * WHOLE_RUN as f64) as u64);
        }
        lines.add(function, &counts);
        Some(Self { total: WHOLE_RUN, ..lines })
    }

    pub fn merge(mut self, other: Self) -> Self {
        other.counts.into_iter().for_each(|(key, count)| self.raise(key, count));
        Self { total: self.total.saturating_add(other.total), ..self }
    }

    fn raise(&mut self, key: u64, count: u64) {
        let known = self.counts.entry(key).or_default();
        *known = known.saturating_add(count);
    }

    /// Whether it has code of a line that ran.
    pub fn covers(&self, function: &Function) -> bool {
        let count = |inst| self.get(chain_key(&Vec::from_iter(function.source_lines(inst))));
        function.all_instructions().any(|inst| function.has_line(inst) && count(inst) > Some(0))
    }

    pub fn get(&self, key: u64) -> Option<u64> {
        self.counts.get(&key).copied()
    }
}
