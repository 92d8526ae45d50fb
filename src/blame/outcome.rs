//! What one build made of a function, and how good that is.

use std::collections::BTreeMap;
use std::iter::successors;

use serde::{Deserialize, Serialize};

use super::change::{Change, Kind};
use crate::ir::{CalleeKind, Function, InstId, Loops};
use crate::ordering::Order;
use crate::pressure::frequency::frequencies;
use crate::profile::LineCounts;
use crate::report::Measured;
use crate::symbol::{self, without_lto_suffix};
use crate::weighing::counters::Shares;

/// A change that leaves more of the score is taken for noise in the register allocator.
const HELPS_BELOW: f64 = 0.9;
const SURELY_HELPS_BELOW: f64 = 0.6;
/// As parts of the starting score. A flag also changes every other function, and two changes are more to keep than one.
const FLAG_HANDICAP: f64 = 0.02;
const PART_HANDICAP: f64 = 0.003;
const SLOWER_HANDICAP: f64 = 0.05;
/// The call, the return, and moving arguments and results.
const CALL_INSTRUCTIONS: f64 = 8.0;
/// A frame of this size is worth shrinking even if nothing spills.
const LARGE_FRAME: u64 = 256;
/// Some GPUs fit no more waves than this.
const FULL_OCCUPANCY: u32 = 8;

/// What `blame` tries to improve.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, clap::ValueEnum)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Goal {
    /// Lower the cost of spills and reloads
    Spills,
    /// Shrink the frame
    Stack,
    /// Raise a GPU kernel's occupancy
    Occupancy,
}

impl Goal {
    /// For a user who has named none.
    pub(crate) fn suited_to(measured: &Measured) -> Self {
        match measured.gpu {
            _ if measured.has_spills() => Self::Spills,
            Some(gpu) if gpu.occupancy.is_some_and(|waves| waves < FULL_OCCUPANCY) => Self::Occupancy,
            _ if measured.stack_bytes >= LARGE_FRAME => Self::Stack,
            _ => Self::Spills,
        }
    }

    /// Whether there is anything to improve.
    pub(crate) fn applies_to(self, measured: &Measured) -> bool {
        match self {
            Self::Spills => measured.has_spills(),
            Self::Stack => measured.stack_bytes > 0,
            Self::Occupancy => measured.gpu.is_some_and(|gpu| gpu.occupancy.is_some()),
        }
    }
}

/// One function of a build.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Sketch {
    /// Without the suffix that ThinLTO may give it.
    pub symbol: String,
    pub measured: Measured,
    pub instructions: u32,
    pub vector_instructions: u32,
    /// By symbol.
    pub calls: BTreeMap<String, Calls>,
    recorded: Option<RecordedShares>,
}

#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Calls {
    sites: u32,
    /// In one call of the caller.
    frequency: f64,
}

/// The parts of a recorded run that its spills, and one instruction on entry, would take.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
struct RecordedShares {
    spills: f64,
    entry: f64,
}

pub(super) fn is_vector(function: &Function, inst: InstId) -> bool {
    function.result(inst).is_some_and(|value| function.type_of(value).is_vector())
}

/// By symbol.
pub(crate) fn calls_of(function: &Function) -> BTreeMap<String, Calls> {
    let frequencies = frequencies(function, &Loops::find(&function.cfg));
    let mut calls = BTreeMap::<_, Calls>::new();
    for inst in function.reachable_instructions() {
        if let Some(call) = function.call(inst).filter(|call| call.callee.kind == CalleeKind::Function) {
            let known = calls.entry(without_lto_suffix(&call.callee.name).to_owned()).or_default();
            known.sites += 1;
            known.frequency += f64::from(frequencies[function.block_of(inst).index()]);
        }
    }
    calls
}

/// What a change has left as calls, of the code that had been inlined into a function.
pub(crate) struct NewCall {
    pub callee: String,
    /// The position of the new call that leads to it, unless the function itself makes it.
    through: Option<usize>,
    /// How many more of them run in one call of the function.
    frequency: f64,
}

/// `before` and `now` are the function's own calls. A callee that is new may call others that had been inlined too.
pub(crate) fn new_calls(
    before: &BTreeMap<String, Calls>,
    now: &BTreeMap<String, Calls>,
    calls_in: impl Fn(&str) -> Option<BTreeMap<String, Calls>>,
) -> Vec<NewCall> {
    let added = |(callee, now): (&String, &Calls)| {
        let earlier = before.get(callee).copied().unwrap_or_default();
        let frequency = (now.frequency - earlier.frequency).max(0.0);
        (now.sites > earlier.sites).then(|| NewCall { callee: callee.clone(), through: None, frequency })
    };
    let (mut found, mut next): (Vec<_>, _) = (now.iter().filter_map(added).collect(), 0);
    while let Some(call) = found.get(next) {
        let inner = if before.contains_key(&call.callee) { None } else { calls_in(&call.callee) };
        let frequency = call.frequency;
        for (callee, calls) in inner.into_iter().flatten().filter(|(callee, _)| !before.contains_key(callee)) {
            match found.iter_mut().find(|known| known.callee == callee) {
                Some(known) => known.frequency += frequency * calls.frequency,
                None => found.push(NewCall { callee, through: Some(next), frequency: frequency * calls.frequency }),
            }
        }
        next += 1;
    }
    found
}

impl Sketch {
    /// `None` if it was not measured.
    pub fn of(function: &Function, lines: Option<&LineCounts>) -> Option<Self> {
        let recorded = |lines| {
            let Shares { entry, accesses, .. } = Shares::of(function, lines);
            RecordedShares { spills: accesses.iter().fold(0.0, |sum, share| sum + share), entry }
        };
        Some(Self {
            symbol: without_lto_suffix(&function.name).to_owned(),
            measured: Measured::new(function.compiled.measurement()?),
            instructions: function.insts.len() as u32,
            vector_instructions: function.all_instructions().filter(|&inst| is_vector(function, inst)).count() as u32,
            calls: calls_of(function),
            recorded: lines.map(recorded),
        })
    }

    fn spill_weight(&self) -> f64 {
        self.recorded.map_or(self.measured.traffic().cost, |recorded| recorded.spills)
    }

    /// What so many more calls from `caller` add. One call and its saves are no spill, but on each turn of a loop they
    /// are as dear.
    fn weight_of_calls(&self, caller: &Self, frequency: f64) -> f64 {
        let overhead = CALL_INSTRUCTIONS + 2.0 * (self.measured.saved_bytes / 8) as f64;
        match self.recorded.zip(caller.recorded) {
            Some((own, callers)) => own.spills + overhead * (own.entry - callers.entry).max(0.0),
            None => frequency * self.measured.traffic().cost + overhead * (frequency - 1.0).max(0.0),
        }
    }
}

/// A function under some changes.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Outcome {
    pub own: Sketch,
    /// Lower is better. It includes `moved`.
    pub score: f64,
    /// What has gone into callees that are no longer inlined.
    pub moved: f64,
    /// Their instructions, if they are new.
    pub new_instructions: u32,
}

impl Outcome {
    /// `before` is the function with no change. `None` if it has no code now. Of several copies, the worst counts.
    pub fn new(symbol: &str, functions: &[Sketch], before: Option<&Sketch>, goal: Goal) -> Option<Self> {
        let find = |symbol: &str| {
            let copies = functions.iter().filter(|sketch| sketch.symbol == without_lto_suffix(symbol));
            copies.max_by(|one, other| one.measured.traffic().cost.total_cmp(&other.measured.traffic().cost))
        };
        let own = find(symbol)?;
        let earlier = &before.unwrap_or(own).calls;
        let calls = new_calls(earlier, &own.calls, |callee| Some(find(callee)?.calls.clone()));
        let callees: Vec<_> =
            calls.iter().map(|call| find(&call.callee).filter(|callee| callee.symbol != own.symbol)).collect();
        let added =
            calls.iter().zip(&callees).filter_map(|(call, &callee)| Some(callee?.weight_of_calls(own, call.frequency)));
        let frame = |sketch: &Sketch| sketch.measured.stack_bytes.max(sketch.measured.variable_bytes) as f64;
        let depth = |last: usize| {
            successors(Some(last), |&call| calls[call].through).filter_map(|call| callees[call]).map(frame).sum()
        };
        let (score, moved) = match goal {
            Goal::Spills => (own.spill_weight(), added.fold(0.0, |sum, weight| sum + weight)),
            Goal::Stack => (frame(own), (0..calls.len()).map(depth).fold(0.0, f64::max)),
            // A kernel's figures include its callees'.
            Goal::Occupancy => (1.0 / f64::from(own.measured.gpu?.occupancy?.max(1)), 0.0),
        };
        let new_callees = callees.iter().flatten().filter(|callee| !earlier.contains_key(&callee.symbol));
        let new_instructions = new_callees.map(|callee| callee.instructions).sum();
        Some(Self { own: own.clone(), score: score + moved, moved, new_instructions })
    }

    pub fn helps(&self, before: &Self) -> bool {
        let cost = |outcome: &Self| outcome.own.measured.traffic().cost;
        let is_lower = |part: f64| self.score <= part * before.score && self.score < before.score;
        // A recording's weights carry over roughly, so a small gain counts only if LLVM's own guess is no worse.
        let is_doubtful = self.own.recorded.is_some() && cost(self) > cost(before);
        is_lower(if is_doubtful { SURELY_HELPS_BELOW } else { HELPS_BELOW })
    }

    /// Whether it is the same code, as far as figures tell.
    pub fn has_figures_of(&self, other: &Measured) -> bool {
        let counts = |of: &Measured| (of.traffic().spills, of.traffic().reloads, of.stack_bytes, of.gpu);
        let own = &self.own.measured;
        let cost = other.traffic().cost;
        counts(own) == counts(other) && (own.traffic().cost - cost).abs() <= 1e-4 * cost
    }

    /// What experiments sort by: the part of the starting score that is left, with handicaps.
    pub fn rank(&self, changes: &[Change], before: &Self) -> f64 {
        let flags = changes.iter().filter_map(Change::switch).count() as f64;
        self.score / before.score.max(f64::MIN_POSITIVE)
            + FLAG_HANDICAP * flags
            + PART_HANDICAP * (changes.iter().map(Change::parts).sum::<usize>() as f64 - 1.0)
            + if self.tends_to_slow(changes, before) { SLOWER_HANDICAP } else { 0.0 }
    }

    /// By the manual's benchmark, a flag that stops hoisting, reuse or unrolling mostly makes more instructions run. And
    /// the cost flatters a scalar loop, since LLVM guesses as many turns for it as for a vector loop.
    pub fn tends_to_slow(&self, changes: &[Change], before: &Self) -> bool {
        let is_blunt = |change: &Change| match change.kind() {
            Kind::Hoisting | Kind::Reuse | Kind::Unrolling => change.switch().is_some(),
            kind => kind == Kind::Vectorizing,
        };
        changes.iter().any(is_blunt) || (self.own.vector_instructions == 0 && before.own.vector_instructions > 0)
    }
}

/// Another function whose cost a change moves.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct SideEffect {
    pub name: String,
    pub short_name: String,
    pub old_cost: f64,
    pub new_cost: f64,
}

/// The largest rise first.
pub(crate) fn side_effects(symbol: &str, before: &[Sketch], after: &[Sketch]) -> Vec<SideEffect> {
    let costs = |functions: &[Sketch]| {
        let mut costs = BTreeMap::new();
        for sketch in functions.iter().filter(|sketch| sketch.symbol != without_lto_suffix(symbol)) {
            let known = costs.entry(sketch.symbol.clone()).or_insert(0.0);
            *known = sketch.measured.traffic().cost.max(*known);
        }
        costs
    };
    let earlier = costs(before);
    let effect = |(name, new_cost): (String, f64)| {
        let old_cost = earlier.get(&name).copied().filter(|&old| (old - new_cost).abs() >= 1.0)?;
        Some(SideEffect { short_name: symbol::short(&name), name, old_cost, new_cost })
    };
    let mut effects: Vec<_> = costs(after).into_iter().filter_map(effect).collect();
    effects.order_by(|one, other| (other.new_cost - other.old_cost).total_cmp(&(one.new_cost - one.old_cost)));
    effects
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_new_callee_leads_on_to_what_it_calls_that_was_inlined() {
        let calls = |pairs: &[(&str, f64)]| {
            BTreeMap::from_iter(pairs.iter().map(|&(name, frequency)| (name.to_owned(), Calls { sites: 1, frequency })))
        };
        let calls_in = |name: &str| (name == "outer").then(|| calls(&[("inner", 5.0), ("malloc", 1.0)]));
        let found = new_calls(&calls(&[("malloc", 2.0)]), &calls(&[("outer", 2.0)]), calls_in);
        assert_eq!(
            Vec::from_iter(found.iter().map(|call| (call.callee.as_str(), call.frequency))),
            [("outer", 2.0), ("inner", 10.0)]
        );
    }
}
