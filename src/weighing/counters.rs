//! Estimates a function's part of a run from how often its source places ran.

use std::collections::{BTreeSet, HashMap};

use crate::ir::{BlockId, Compiled, Function, Loops, Profiled, SlotAccess};
use crate::pressure::frequency::frequencies;
use crate::profile::{LineCounts, chain_key};

pub(super) fn weigh(function: &mut Function, lines: &LineCounts) {
    let Shares { own, accesses, .. } = Shares::of(function, lines);
    let Compiled::Done(measurement) = &mut function.compiled else { return };
    if own > 0.0 {
        measurement.accesses.iter_mut().zip(&accesses).for_each(|(access, &share)| access.share = Some(share));
        let spill_share = accesses.iter().fold(0.0, |sum, share| sum + share).min(1.0);
        let share = own.max(spill_share).min(1.0);
        measurement.profiled =
            Some(Profiled { share, spill_share: Some(spill_share), executed: None, placed: true, address: None });
    }
}

/// Parts of the whole run.
pub(crate) struct Shares {
    own: f64,
    /// Of one instruction on entry.
    pub entry: f64,
    /// Of each measured spill and reload.
    pub accesses: Vec<f64>,
}

impl Shares {
    pub fn of(function: &Function, lines: &LineCounts) -> Self {
        let loops = Loops::find(&function.cfg);
        let shares: Vec<_> =
            block_counts(function, &loops, lines).iter().map(|count| count / lines.total.max(1) as f64).collect();
        let of_access = |access: &SlotAccess| {
            // One on an edge out of a loop is filed under a block inside it.
            let is_on_edge = loops.innermost(access.block) != access.enclosing_loop;
            let outer = access.enclosing_loop.map_or(BlockId::default(), |id| loops.get(id).header);
            shares[access.block.index()].min(if is_on_edge { shares[outer.index()] } else { f64::MAX })
        };
        let accesses = function.compiled.measurement().into_iter().flat_map(|measurement| &measurement.accesses);
        Self {
            own: function.blocks().map(|block| function.body(block).count() as f64 * shares[block.index()]).sum(),
            entry: shares.first().copied().unwrap_or(0.0),
            accesses: accesses.map(of_access).collect(),
        }
    }
}

/// By block. The copies of a place, as in a vector loop and its remainder, share its count by LLVM's guess.
fn block_counts(function: &Function, loops: &Loops, lines: &LineCounts) -> Vec<f64> {
    let guesses = frequencies(function, loops);
    let guess = |block: BlockId| f64::from(guesses[block.index()]).max(f64::MIN_POSITIVE);
    let keys_of = |block| -> BTreeSet<u64> {
        let placed = function.body(block).filter(|&inst| function.has_line(inst));
        placed.map(|inst| chain_key(&Vec::from_iter(function.source_lines(inst)))).collect()
    };
    let keys: Vec<_> = function.blocks().map(keys_of).collect();
    let mut guess_of_key: HashMap<u64, f64> = HashMap::new();
    for (block, keys) in function.blocks().zip(&keys) {
        keys.iter().for_each(|&key| *guess_of_key.entry(key).or_default() += guess(block));
    }
    // The optimiser moves single instructions between blocks, which a median ignores.
    let median = |block: BlockId| {
        let count = |key: &u64| Some(lines.get(*key)? as f64 * guess(block) / guess_of_key[key]);
        let mut counts: Vec<_> = keys[block.index()].iter().filter_map(count).collect();
        counts.sort_by(f64::total_cmp);
        counts.get(counts.len().saturating_sub(1) / 2).copied()
    };
    let known: Vec<_> = function.blocks().map(median).collect();
    // A block with no known place runs at most as often as its neighbours do.
    let from_neighbours = |block: BlockId| {
        let sum = |blocks: &[BlockId]| {
            blocks.iter().filter_map(|other| known[other.index()]).reduce(|one, other| one + other)
        };
        [function.cfg.predecessors(block), function.successors(block)].into_iter().filter_map(sum).reduce(f64::min)
    };
    function.blocks().map(|block| known[block.index()].or_else(|| from_neighbours(block)).unwrap_or(0.0)).collect()
}
