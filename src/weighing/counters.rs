//! Estimates a function's part of a run from how often its source places ran.

use std::collections::{BTreeMap, BTreeSet};

use crate::ir::{BlockId, Compiled, Function, Loops, Profiled, SlotAccess};
use crate::ordering::Order;
use crate::pressure::frequency::frequencies;
use crate::profile::{Chain, Counts, LineCounts, function_key};
use crate::symbol;

/// A function's spills are unknown if more than this of it is code that its counters do not fit.
const MOST_UNFIT: f64 = 0.2;

pub(super) fn weigh(function: &mut Function, lines: &LineCounts) {
    let Shares { own, accesses, .. } = Shares::of(function, lines);
    let unfit = unfit_share(function, lines);
    let Compiled::Done(measurement) = &mut function.compiled else { return };
    let share_alone =
        Profiled { share: (own + unfit).min(1.0), spill_share: None, executed: None, placed: false, address: None };
    if unfit > MOST_UNFIT * (own + unfit) {
        measurement.profiled = Some(share_alone);
    } else if own > 0.0 {
        for (access, &share) in measurement.accesses.iter_mut().zip(&accesses) {
            access.share = Some(share);
        }
        let spill_share = accesses.iter().fold(0.0, |sum, share| sum + share).min(1.0);
        let share = share_alone.share.max(spill_share);
        measurement.profiled = Some(Profiled { share, spill_share: Some(spill_share), placed: true, ..share_alone });
    }
}

fn unfit_share(function: &Function, lines: &LineCounts) -> f64 {
    let inlined = function.locations.iter().filter(|frame| frame.inlined_at.is_some()).map(function_key);
    let keys: BTreeSet<_> = inlined.chain([symbol::key(&function.name)]).collect();
    keys.iter().filter_map(|key| lines.unfit.get(key)).map(|&count| count as f64 / lines.total.max(1) as f64).sum()
}

/// How many instructions a function of the ordinary build runs, and how often it runs the code that it has inlined.
pub(crate) fn claims(function: &Function, lines: &LineCounts) -> (u64, Counts) {
    let counted = Counted::of(function, lines);
    let mut claimed = Counts::default();
    for (chain, &count) in &counted.counts {
        claimed.claim(chain, count);
    }
    (instructions(function, &counted.by_block(function, &Loops::find(&function.cfg))) as u64, claimed)
}

fn instructions(function: &Function, by_block: &[f64]) -> f64 {
    function.blocks().map(|block| function.body(block).count() as f64 * by_block[block.index()]).sum()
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
        let counts = Counted::of(function, lines).by_block(function, &loops);
        let shares: Vec<_> = counts.iter().map(|count| count / lines.total.max(1) as f64).collect();
        let of_access = |access: &SlotAccess| {
            // One on an edge out of a loop is filed under a block inside it.
            let is_on_edge = loops.innermost(access.block) != access.enclosing_loop;
            let outer = access.enclosing_loop.map_or(BlockId::default(), |id| loops.get(id).header);
            shares[access.block.index()].min(if is_on_edge { shares[outer.index()] } else { f64::MAX })
        };
        let accesses = function.compiled.measurement().into_iter().flat_map(|measurement| &measurement.accesses);
        Self {
            own: instructions(function, &shares),
            entry: shares.first().copied().unwrap_or(0.0),
            accesses: accesses.map(of_access).collect(),
        }
    }
}

/// How often each place of one function ran.
struct Counted {
    /// By block.
    chains: Vec<BTreeSet<Chain>>,
    counts: BTreeMap<Chain, f64>,
}

impl Counted {
    fn of(function: &Function, lines: &LineCounts) -> Self {
        let chains: Vec<_> = function.blocks().map(|block| Chain::all_in(function, block)).collect();
        let all: BTreeSet<_> = chains.iter().flatten().collect();
        let mut counts: BTreeMap<_, _> =
            all.into_iter().filter_map(|chain| lines.count(chain).map(|count| (chain.clone(), count))).collect();
        let part = lines.unclaimed_part(counts.iter().map(|(chain, &count)| (chain, count)));
        for count in counts.values_mut() {
            *count *= part;
        }
        Self { chains, counts }
    }

    /// The copies of a place, as in a vector loop and its remainder, share its count by LLVM's guess.
    fn by_block(&self, function: &Function, loops: &Loops) -> Vec<f64> {
        let guesses = frequencies(function, loops);
        let guess = |block: BlockId| f64::from(guesses[block.index()]).max(f64::MIN_POSITIVE);
        let mut guess_of_chain: BTreeMap<&Chain, f64> = BTreeMap::new();
        for (block, chains) in function.blocks().zip(&self.chains) {
            for chain in chains {
                *guess_of_chain.entry(chain).or_default() += guess(block);
            }
        }
        // The optimiser moves single instructions between blocks, which a median ignores.
        let median = |block: BlockId| {
            let count = |chain: &Chain| Some(self.counts.get(chain)? * guess(block) / guess_of_chain[chain]);
            let mut counts: Vec<_> = self.chains[block.index()].iter().filter_map(count).collect();
            counts.order_by(f64::total_cmp);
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
}
