//! How often each place in the source ran, by LLVM's counters.
//!
//! The counters are of an instrumented build, and only the compiler can read them. So it builds the code once more
//! with their help, and that build's counts carry over to the ordinary one by source place. The two inline differently.

use std::collections::{BTreeMap, BTreeSet};
use std::hash::{BuildHasher, Hash};

use serde::{Deserialize, Serialize};

use crate::ir::{BlockId, CalleeKind, DebugLocation, Function, InstId};
use crate::{paths, symbol};

/// A line with the calls through which it was inlined, the innermost first.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Chain(Vec<Link>);

#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
struct Link {
    place: u64,
    symbol: u64,
}

/// What a count is of. Each slice is the places of a chain, or of a part of one.
#[derive(Hash)]
enum Key<'a> {
    /// Every copy of the code.
    Any(&'a [u64]),
    /// Every copy within one instance, by its symbol.
    Instance(u64, &'a [u64]),
    /// The call at that place of an instance, where it is not inlined.
    InstanceCall(u64, &'a [u64]),
    /// The copies in a function that is not inlined.
    OutOfLine(&'a [u64]),
    OutOfLineCall(&'a [u64]),
    /// The calls of the function that has this place, where it is not inlined.
    Entry(u64),
    /// Present for each instance that has code, whether it ran or not.
    Symbol(u64),
}

fn hash(value: impl Hash) -> u64 {
    fnv::FnvBuildHasher::default().hash_one(value)
}

/// The same for every instance of a generic function.
pub(crate) fn function_key(frame: &DebugLocation) -> u64 {
    hash((paths::file_name(&frame.file), frame.function.split('<').next()))
}

impl Chain {
    pub fn of(function: &Function, inst: InstId) -> Option<Self> {
        let frame = |at: &DebugLocation| {
            // The lines of a Rust macro lie in every function that uses it.
            Link { place: hash((function_key(at), at.line, at.column)), symbol: at.symbol }
        };
        if !function.has_line(inst) {
            return None;
        }
        let mut frames: Vec<_> = function.source_lines(inst).map(frame).collect();
        frames.last_mut()?.symbol = symbol::key(&function.name);
        Some(Self(frames))
    }

    pub fn all_in(function: &Function, block: BlockId) -> BTreeSet<Self> {
        function.body(block).filter_map(|inst| Self::of(function, inst)).collect()
    }

    fn places(&self) -> Vec<u64> {
        self.0.iter().map(|frame| frame.place).collect()
    }

    /// For an instruction that ran, what it adds to.
    fn keys(&self, is_call: bool) -> Vec<u64> {
        let places = self.places();
        let mut keys = vec![hash(Key::OutOfLine(&places))];
        keys.extend(is_call.then(|| hash(Key::OutOfLineCall(&places))));
        // The other build may have inlined less, and so ask for a shorter chain.
        for (last, &Link { symbol, .. }) in self.0.iter().enumerate() {
            let inner = &places[..=last];
            keys.extend([Key::Any(inner), Key::Instance(symbol, inner), Key::Symbol(symbol)].map(hash));
            keys.extend(is_call.then(|| hash(Key::InstanceCall(symbol, inner))));
        }
        keys
    }
}

#[derive(Clone, Default, Serialize, Deserialize)]
pub(crate) struct Counts(BTreeMap<u64, u64>);

impl Counts {
    fn raise(&mut self, key: u64, count: u64) {
        let known = self.0.entry(key).or_default();
        *known = known.saturating_add(count);
    }

    fn get(&self, key: Key) -> Option<f64> {
        self.0.get(&hash(key)).map(|&count| count as f64)
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn merge(&mut self, other: Self) {
        other.0.into_iter().for_each(|(key, count)| self.raise(key, count));
    }

    /// `block_counts` say how often each block of the function ran.
    pub fn of(function: &Function, block_counts: &[u64]) -> Self {
        let mut counts = Self::default();
        for (block, &count) in function.blocks().zip(block_counts) {
            let keys_of = |inst| {
                let is_call = function.call(inst).is_some_and(|call| call.callee.kind == CalleeKind::Function);
                Some(Chain::of(function, inst)?.keys(is_call))
            };
            let keys: BTreeSet<_> = function.body(block).filter_map(keys_of).flatten().collect();
            keys.into_iter().for_each(|key| counts.raise(key, count));
        }
        let outermost = |inst| Some(Chain::of(function, inst)?.0.last()?.place);
        let own_places: BTreeSet<_> = function.all_instructions().filter_map(outermost).collect();
        if let Some(&entries) = block_counts.first() {
            own_places.iter().for_each(|&place| counts.raise(hash(Key::Entry(place)), entries));
        }
        counts
    }

    /// Notes that the ordinary build runs some code so often inside a function that has inlined it.
    pub fn claim(&mut self, chain: &Chain, count: f64) {
        let places = chain.places();
        (1..places.len()).for_each(|length| self.raise(hash(Key::Any(&places[..length])), count as u64));
    }
}

#[derive(Clone, Default, Serialize, Deserialize)]
pub(crate) struct LineCounts {
    pub counts: Counts,
    /// The part of them that the ordinary build runs in inlined copies.
    pub claimed: Counts,
    /// The instructions that ran in each function that its counters do not fit, by its symbol's key and its
    /// [`function_key`].
    pub unfit: BTreeMap<u64, u64>,
    /// How many instructions of the IR ran.
    pub total: u64,
}

impl LineCounts {
    /// From a function whose machine code a recording has weighed.
    pub fn of_weighed(function: &Function) -> Option<Self> {
        const WHOLE_RUN: u64 = 1 << 48;
        let measurement =
            function.compiled.measurement().filter(|found| found.profiled.is_some_and(|run| run.placed))?;
        let mut counts = vec![0; function.blocks().len()];
        for (block, share) in measurement.code.iter().filter_map(|block| Some((block.block?, block.share))) {
            counts[block.index()] = counts[block.index()].max((share * WHOLE_RUN as f64) as u64);
        }
        Some(Self { counts: Counts::of(function, &counts), total: WHOLE_RUN, ..Self::default() })
    }

    /// For a changed build, which may no longer inline what the ordinary one does.
    pub fn unclaimed(&self) -> Self {
        Self { claimed: Counts::default(), ..self.clone() }
    }

    /// Whether it has code of a line that ran.
    pub fn covers(&self, function: &Function) -> bool {
        let mut chains = function.all_instructions().filter_map(|inst| Chain::of(function, inst));
        chains.any(|chain| self.count(&chain) > Some(0.0))
    }

    /// How often the code ran, in all copies of its outermost function.
    pub fn count(&self, chain: &Chain) -> Option<f64> {
        let places = chain.places();
        let symbol = chain.0.last()?.symbol;
        let is_known = self.counts.get(Key::Symbol(symbol)).is_some();
        let inlined = self.counts.get(if is_known { Key::Instance(symbol, &places) } else { Key::Any(&places) });
        let called = |length: usize| {
            let calls = self.counts.get(Key::InstanceCall(symbol, &places[length..]))?;
            Some(calls * self.in_one_call(&places[..length])?)
        };
        inlined.into_iter().chain((1..places.len()).filter_map(called)).reduce(|one, other| one + other)
    }

    /// How often some code runs in one call of its outermost function, where that is not inlined.
    fn in_one_call(&self, places: &[u64]) -> Option<f64> {
        let mut by_length: Vec<Option<f64>> = vec![None];
        for (last, &place) in places.iter().enumerate() {
            let called =
                |length: usize| Some(by_length[length]? * self.counts.get(Key::OutOfLineCall(&places[length..=last]))?);
            let parts =
                self.counts.get(Key::OutOfLine(&places[..=last])).into_iter().chain((1..=last).filter_map(called));
            let entries = self.counts.get(Key::Entry(place));
            by_length
                .push(parts.reduce(|one, other| one + other).zip(entries).map(|(all, calls)| all / calls.max(1.0)));
        }
        by_length.pop()?
    }

    /// The part of a function's counts that is left for itself, after its inlined copies. `counts` are its chains'.
    pub fn unclaimed_part<'a>(&self, counts: impl Iterator<Item = (&'a Chain, f64)>) -> f64 {
        let mut left = 0.0;
        let mut all = 0.0;
        for (chain, count) in counts {
            let places = chain.places();
            let Some(everywhere) = self.counts.get(Key::Any(&places)) else { continue };
            left += (everywhere - self.claimed.get(Key::Any(&places)).unwrap_or(0.0)).clamp(0.0, count);
            all += count.min(everywhere);
        }
        if all > 0.0 { left / all } else { 1.0 }
    }
}
