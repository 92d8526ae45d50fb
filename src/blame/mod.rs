//! What makes a function spill, and which change would stop that. Measurements decide.
//!
//! `start` reads the function as it ships. `search` replays the optimiser on a slice under many changes, which is
//! quick. `confirm` then has the user's own compiler build the best of them, from a `patch`ed copy.

mod change;
mod confirm;
mod outcome;
mod patch;
mod replay;
mod search;
mod start;
mod timeline;

pub(crate) use change::{Change, Kind, describe, flags};
pub(crate) use confirm::{Confirmed, confirm};
pub use outcome::Goal;
pub(crate) use outcome::{Outcome, SideEffect, Sketch};
pub(crate) use patch::Patch;
use replay::{Replayer, Trial};
pub(crate) use search::Findings;
use serde::{Deserialize, Serialize};
pub(crate) use start::Start;
pub(crate) use timeline::{Step, Suspect};

use self::change::Switch;
use crate::error::Error;
use crate::ir::{Frontend, Function, Module, Profiled};
use crate::llvm::Opened;
use crate::ordering::Order;
use crate::plan::Plan;
use crate::report::{self, Measured};
use crate::symbol::{self, without_lto_suffix};
use crate::target::{Class, Target};
use crate::view::Explained;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Answer {
    /// `culprit` names it.
    Pass,
    /// No experiment helps.
    Source,
    NoSpill,
    /// It was inlined into its callers, or was not needed.
    Removed,
}

/// What makes one function spill, and what would help. It serialises as an entry of `irlive blame --format json`,
/// which has more fields than are public here.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Blame {
    /// The input's name.
    pub path: String,
    /// The symbol.
    pub name: String,
    /// The demangled name.
    pub display_name: String,
    pub(crate) short_name: String,
    /// The passes that were watched.
    pub pipeline: String,
    /// What the experiments tried to improve.
    pub goal: Goal,
    pub(crate) answer: Answer,
    /// The pass to blame, if one is.
    pub culprit: Option<String>,
    /// What that pass does, in a few words.
    pub(crate) culprit_does: Option<String>,
    /// The index of the step that decided the answer, and the class that it raised.
    pub(crate) decisive_step: Option<usize>,
    pub(crate) class: Option<Class>,
    /// The input, and then each pass that moved a figure. These are estimates.
    pub(crate) steps: Vec<Step>,
    /// What the culprit created or made live longer, of the values at the peak just after it.
    pub(crate) values: Vec<Suspect>,
    /// The figures with no change, as the report has them.
    pub measured: Option<Measured>,
    /// Its part of a recorded run, if one covers it.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub profiled: Option<Profiled>,
    /// The experiments' weights are parts of that run.
    pub(crate) is_weighed: bool,
    /// What the experiments' weights compare with.
    pub(crate) weight: Option<f64>,
    /// What was tried, best first.
    pub experiments: Vec<Experiment>,
    /// irlive's own optimiser arrives at the compiler's figures, so what it alone has tried counts too.
    pub(crate) is_replayed: bool,
    /// The function is large, so only the likeliest changes were tried.
    #[serde(rename = "brief", default, skip_serializing_if = "std::ops::Not::not")]
    pub(crate) is_brief: bool,
    pub(crate) compiler: Option<String>,
    /// The figures when the pipeline runs without the culprit.
    pub without_culprit: Option<Measured>,
    /// Without the code generator's own hoisting too; present only where that is what still spills.
    pub(crate) without_any_hoisting: Option<Measured>,
    /// Without the other passes that do the same; present only where one of those takes over.
    pub(crate) without_its_kind: Option<Measured>,
    /// What to change, for people.
    pub remedy: Option<String>,
    /// What the source holds, if no experiment helps.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) source: Option<Explained>,
}

/// One or more changes, and what they made of a function.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Experiment {
    /// What was changed, in a few words.
    pub change: String,
    /// The function's figures then.
    pub measured: Measured,
    /// What it ranks by, callees included: a cost, a part of the recorded run, or bytes. Lower is better.
    pub weight: f64,
    /// How much of that lies in callees that are no longer inlined.
    pub moved: f64,
    /// Whether it takes a tenth or more off the weight.
    pub helps: bool,
    /// Such a change often makes code slower.
    pub risky: bool,
    /// Whether the user's compiler has built it. Otherwise only irlive's LLVM has.
    pub compiled: bool,
    /// The compiler's flags that it needs.
    pub flags: Vec<String>,
    /// Its edits as a unified diff. Present only if the user's compiler has built them.
    pub patch: Option<String>,
    /// How many instructions the IR has, before and after, with the callees that are new.
    pub(crate) instructions: [u32; 2],
    pub(crate) vector_instructions: [u32; 2],
    /// The other functions of its file or crate whose cost moves. Known only if it was compiled.
    pub(crate) side_effects: Vec<SideEffect>,
}

/// What has been tried on a function.
pub(crate) struct Tried {
    /// With no change.
    pub before: Outcome,
    pub is_replayed: bool,
    pub trials: Vec<(Trial, Option<Confirmed>)>,
}

/// Replays the optimiser on a function of a module that is yet to be optimised. `None` if it has no such function.
/// With no compiler to confirm them, replays are all there is, so a slice that is not faithful gives way to the module.
pub(crate) fn replay(
    opened: &Opened,
    start: &Start,
    passes: &str,
    has_compiler: bool,
    plan: &Plan,
) -> Result<Option<Findings>, Error> {
    let symbol = without_lto_suffix(&start.symbol);
    let target = Target::checked(&opened.module, &plan.options)?;
    let still_called: Vec<_> = start.still_called.iter().map(String::as_str).collect();
    let Some(slice) = opened.slice(symbol, Some(&still_called), plan)? else { return Ok(None) };
    let mut replayer = Replayer { slice, start, passes, plan };
    let (mut history, mut before) = replayer.watch(&target);
    let is_faithful =
        before.as_ref().zip(start.measured).is_some_and(|(before, shipped)| before.has_figures_of(&shipped));
    if !has_compiler && !is_faithful {
        replayer.slice = opened.slice(symbol, None, plan)?.unwrap_or(replayer.slice);
        (history, before) = replayer.watch(&target);
    }
    Ok(Some(Findings::search(&replayer, history, before, has_compiler)))
}

impl Experiment {
    fn new(
        Trial { changes, outcome }: &Trial,
        confirmed: Option<Confirmed>,
        before: &Outcome,
        frontend: Frontend,
    ) -> Self {
        Self {
            change: describe(changes),
            measured: outcome.own.measured,
            weight: report::rounded(outcome.score),
            moved: report::rounded(outcome.moved),
            helps: outcome.helps(before),
            risky: outcome.tends_to_slow(changes, before),
            compiled: confirmed.is_some(),
            flags: flags(changes, frontend),
            patch: confirmed.as_ref().and_then(|confirmed| confirmed.patch.clone()),
            instructions: [before.own.instructions, outcome.own.instructions + outcome.new_instructions],
            vector_instructions: [before.own.vector_instructions, outcome.own.vector_instructions],
            side_effects: confirmed.map(|confirmed| confirmed.side_effects).unwrap_or_default(),
        }
    }
}

impl Blame {
    /// For a function that has no code of its own.
    pub(crate) fn of_removed(path: &str, symbol: &str, short_name: String) -> Self {
        Self {
            path: path.to_owned(),
            name: symbol.to_owned(),
            display_name: symbol::demangle(symbol),
            short_name,
            pipeline: String::new(),
            goal: Goal::Spills,
            answer: Answer::Removed,
            culprit: None,
            culprit_does: None,
            decisive_step: None,
            class: None,
            steps: Vec::new(),
            values: Vec::new(),
            measured: None,
            profiled: None,
            is_weighed: false,
            weight: None,
            experiments: Vec::new(),
            is_replayed: false,
            is_brief: false,
            compiler: None,
            without_culprit: None,
            without_any_hoisting: None,
            without_its_kind: None,
            remedy: None,
            source: None,
        }
    }

    /// `tried` is `None` if there was nothing to improve, or nothing to measure with.
    pub(crate) fn new(start: &Start, findings: &Findings, tried: Option<Tried>) -> Self {
        let history = &findings.history;
        let mut blame = Self {
            pipeline: findings.passes.clone(),
            goal: start.goal,
            answer: Answer::NoSpill,
            steps: history.steps.clone(),
            is_brief: findings.is_brief,
            measured: start.measured,
            profiled: start.profiled,
            is_weighed: start.counts.is_some() && start.goal == Goal::Spills,
            ..Self::of_removed(&start.path, &start.symbol, start.short_name.clone())
        };
        let is_likely = start.measured.is_none() && history.steps.last().is_some_and(|step| step.spill_likely);
        match tried {
            Some(tried) => blame.take_experiments(tried, findings, start.frontend),
            // With no measurement, the estimate has the last word.
            None if is_likely || start.needs_search() => blame.take_culprit(history.suspect(), findings),
            None => {}
        }
        blame
    }

    /// The best, if it helps.
    pub(crate) fn best(&self) -> Option<&Experiment> {
        self.experiments.first().filter(|experiment| experiment.helps)
    }

    fn take_experiments(
        &mut self,
        Tried { before, is_replayed, mut trials }: Tried,
        findings: &Findings,
        frontend: Frontend,
    ) {
        let rank = |trial: &Trial| trial.outcome.rank(&trial.changes, &before);
        // What the compiler has built wins a tie.
        let tied_rank = |(trial, confirmed): &(Trial, Option<Confirmed>)| {
            rank(trial) - if confirmed.is_some() { 2e-3 } else { 0.0 }
        };
        trials.order_by(|one, other| tied_rank(one).total_cmp(&tied_rank(other)));
        trials.order_by_key(|(trial, _)| !trial.outcome.helps(&before));
        let best = trials.first().map(|(trial, _)| trial).filter(|trial| trial.outcome.helps(&before));
        let culprit = best.map(|best| {
            let passes = best.changes[0].kind().passes();
            findings.history.step_of(passes).map_or(passes[0], |step| &findings.history.steps[step].pass)
        });
        self.take_culprit(culprit, findings);

        let with_flag = |wanted: fn(Switch) -> bool| {
            let is_wanted = |change: &Change| {
                change.switch().is_some_and(|switch| {
                    wanted(switch) && culprit.is_some_and(|pass| switch.kind().passes().contains(&pass))
                })
            };
            // A replay also knows what the compiler has no flag for.
            let replayed = if is_replayed { &findings.trials[..] } else { &[] };
            let mut known = trials.iter().map(|(trial, _)| trial).chain(replayed);
            let trial = known.find(|trial| matches!(&trial.changes[..], [only] if is_wanted(only)));
            trial.map(|trial| trial.outcome.own.measured)
        };
        let is_the_suspect = is_replayed && culprit.is_some() && culprit == findings.history.suspect();
        let without_suspect = if is_the_suspect { findings.without_suspect } else { None };
        let without =
            without_suspect.or(with_flag(|switch| !switch.stops_machine_hoisting() && switch != Switch::AllReuse));
        let is_better = |found: &Measured| without.is_some_and(|without| found.traffic().cost < without.traffic().cost);
        self.without_any_hoisting = with_flag(|switch| switch == Switch::AllHoisting).filter(is_better);
        self.without_its_kind = with_flag(|switch| switch == Switch::AllReuse).filter(is_better);
        self.without_culprit = without;
        self.remedy = best.map(|best| change::remedy(&best.changes, frontend));
        self.weight = Some(report::rounded(before.score));
        self.is_replayed = is_replayed;
        self.experiments = trials
            .into_iter()
            .map(|(trial, confirmed)| Experiment::new(&trial, confirmed, &before, frontend))
            .collect();
        if self.is_weighed
            && before.score > 0.0
            && let Some(recorded) = self.profiled.and_then(|profiled| profiled.spill_share)
        {
            self.scale_weights(recorded / before.score);
        }
    }

    /// Carried over by source line, even the unchanged code's weight is off. The others are taken to be off alike.
    fn scale_weights(&mut self, factor: f64) {
        let of_experiments =
            self.experiments.iter_mut().flat_map(|experiment| [&mut experiment.weight, &mut experiment.moved]);
        for weight in self.weight.iter_mut().chain(of_experiments) {
            *weight = report::rounded(*weight * factor);
        }
    }

    fn take_culprit(&mut self, pass: Option<&str>, Findings { history, .. }: &Findings) {
        self.answer = if pass.is_some() { Answer::Pass } else { Answer::Source };
        self.culprit = pass.map(str::to_owned);
        self.culprit_does = pass.and_then(Kind::of_pass).map(|kind| kind.description().to_owned());
        self.decisive_step = pass.map_or(history.decisive_step, |pass| history.step_of(&[pass]));
        if let Some(step) = self.decisive_step {
            let earlier = step.checked_sub(1).map(|earlier| &history.steps[earlier]);
            self.class = earlier.and_then(|earlier| history.steps[step].rise_over(earlier)).map(|(_, class)| class);
            self.values = if pass.is_some() { history.suspects[step].clone() } else { Vec::new() };
        }
    }
}

/// Whether the optimiser has been over a module already, so that its steps are lost.
pub(crate) fn is_optimized(module: &Module) -> bool {
    let has_traces = |function: &Function| function.attributes.has_inferred;
    module.functions.iter().any(has_traces)
        && !module.functions.iter().any(|function| report::is_unoptimized(function) && !has_traces(function))
}
