//! Holds a function's figures against its budgets and its baseline.

use std::collections::BTreeMap;

use super::{Compared, Comparison, Limits, Problem, Rule, Site};
use crate::diff::{Step, Steps, spills_of};
use crate::lints::{Level, Lint};
use crate::ordering::Order;
use crate::report::{Basis, Figure, FunctionReport, Measured, ModuleReport, spill_sentence};
use crate::target::Target;

const TOO_NEW: &str = "its compiler is too new for irlive to read the IR";

pub(super) fn problems<'a>(
    function: &'a FunctionReport,
    old: Option<&FunctionReport>,
    limits: &Limits,
    comparison: &Comparison,
) -> Vec<Problem<'a>> {
    let mut problems = Vec::new();
    let mut worsened = Vec::new();
    for figure in Figure::all().filter(|figure| figure.applies_to(function)) {
        let problem = |id, message| Problem {
            id,
            level: Level::Deny,
            message,
            subject: figure.to_string(),
            site: figure.place(function).map(Site::of_place).unwrap_or_default(),
            finding: None,
            excess: 0,
        };
        let budget = limits.budgets.get(&figure).copied();
        let Some(now) = figure.whole(function) else {
            if budget.is_some() {
                problems.push(problem(Rule::NotMeasured, missing(figure, function)));
            }
            continue;
        };
        if figure.is_depth() {
            continue;
        }
        let is_corrected = old.is_some_and(|old| match figure.basis() {
            Basis::Estimated => is_same_code_in_older_model(old, function),
            Basis::Measured => is_same_code_in_other_generator(old, function),
            Basis::Exact => false,
        });
        let before = if is_corrected { Some(now) } else { old.and_then(|old| figure.whole(old)) };
        let got_worse = before
            .filter(|&before| comparison.is_exceeded(Compared::OfEach(figure), before, figure.worsening(before, now)));
        let breaks = |budget: u64, value: u64| figure.worsening(budget, value) > 0;
        // What was over budget already passes until it gets worse.
        let has_risen = |before| comparison.has_risen(Compared::OfEach(figure), before, figure.worsening(before, now));
        let is_new = |budget| before.is_none_or(|before| !breaks(budget, before) || has_risen(before));
        if let Some(budget) = budget.filter(|&budget| breaks(budget, now) && is_new(budget)) {
            let history = before.map_or(String::new(), |before| format!("; it was {before} in the baseline"));
            let side = if figure.more_is_better() { "under the minimum" } else { "over the budget" };
            let mut message = format!("{figure} is {now}, {side} of {budget}{history}");
            if figure.is_frame() && !function.largest_objects.is_empty() {
                message += &format!("; its largest objects are {}", function.largest_objects);
            }
            problems.push(Problem { excess: figure.worsening(budget, now), ..problem(Rule::OverBudget, message) });
        } else if let Some(before) = got_worse {
            worsened.push(Step { figure, old: before, new: now });
        }
    }
    // Where the user has chosen the figures, their tolerances say whether a first spill matters.
    let starts_to_spill = comparison.chosen.is_empty()
        && old.is_some_and(|old| {
            let is_measured = old.measured().is_some() && function.measured().is_some();
            let is_corrected = if is_measured { is_same_code_in_other_generator } else { is_same_code_in_older_model };
            spills_of(old, function) == [false, true] && !is_corrected(old, function)
        });
    let gain = old
        .and_then(|old| Steps::between(old, function).most(-1))
        .filter(|gain| gain.figure.basis() == Basis::Measured);
    problems.extend(regression(function, worsened, starts_to_spill).map(|mut problem| {
        problem.message.extend(gain.map(|gain| format!("; in return, {gain}")));
        problem
    }));
    problems
}

/// A baseline with no verdicts had a model that has since been corrected, which is no fault of the code.
fn is_same_code_in_older_model(old: &FunctionReport, new: &FunctionReport) -> bool {
    old.verdict.is_none() && new.verdict.is_some() && is_same_code(old, new)
}

/// A baseline that does not say whose figures it has took them from irlive's code generator, not the compiler's.
fn is_same_code_in_other_generator(old: &FunctionReport, new: &FunctionReport) -> bool {
    let is_older = old.measured().is_some_and(|measured| measured.from.is_none());
    is_older && new.measured().is_some_and(Measured::is_from_compiler) && is_same_code(old, new)
}

fn is_same_code(old: &FunctionReport, new: &FunctionReport) -> bool {
    !old.fingerprint.is_empty() && old.fingerprint == new.fingerprint
}

/// Leads with what matters most, and points there.
fn regression(function: &FunctionReport, mut worsened: Vec<Step>, starts_to_spill: bool) -> Option<Problem<'_>> {
    let excess = worsened.iter().map(Step::worsening).max().unwrap_or(0);
    let (message, place) = if starts_to_spill {
        let lead = if function.measured().is_some_and(Measured::has_spills) {
            "now spills"
        } else {
            "now spills, by the estimate"
        };
        let reason = function.spill.as_ref().map(|spill| format!(": {}", spill_sentence(spill))).unwrap_or_default();
        let cause = if function.spill.is_some() { function.pressure_at.as_ref() } else { None };
        (format!("{lead}{reason}"), cause.or(function.spills_at.as_ref()))
    } else {
        // What a measurement shows, then what is held across a call, where registers are fewest.
        worsened.order_by_key(|Step { figure, .. }| {
            (figure.basis() as u8, figure.basis() == Basis::Estimated && !figure.is_across_calls())
        });
        let first = worsened.first()?;
        let exact = worsened[1..].iter().find(|step| step.figure.basis() == Basis::Exact);
        let sentences: Vec<_> = [first].into_iter().chain(exact).map(Step::to_string).collect();
        (sentences.join(", and "), first.figure.place(function))
    };
    Some(Problem {
        id: Rule::Regression,
        level: Level::Deny,
        message,
        subject: String::new(),
        site: place.map(Site::of_place).unwrap_or_default(),
        finding: None,
        excess: if starts_to_spill { i64::MAX } else { excess },
    })
}

/// `spill-likely` cannot be judged on a target that has no table, unless it was measured.
pub(super) fn unknown_spills<'a>(
    module: &ModuleReport,
    function: &FunctionReport,
    limits: &Limits,
) -> Option<Problem<'a>> {
    let level = limits.level(Lint::SpillLikely);
    let is_unknown = level != Level::Allow && function.measured.is_none() && !Target::is_known(&module.triple);
    is_unknown.then(|| Problem {
        id: Rule::NotMeasured,
        level,
        message: format!(
            "spill-likely cannot be judged: irlive knows no registers of {}; add --measure",
            module.triple
        ),
        subject: Lint::SpillLikely.id().into(),
        site: Site::default(),
        finding: None,
        excess: 0,
    })
}

/// A finding that the user has asked to fail on cannot be looked for without the IR.
pub(super) fn unseen_findings<'a>(function: &FunctionReport, limits: &Limits) -> Option<Problem<'a>> {
    if !function.without_ir {
        return None;
    }
    let mut denied = limits.levels.iter().filter(|&(&lint, &level)| level == Level::Deny && lint != Lint::SpillLikely);
    let (lint, _) = denied.next()?;
    Some(Problem {
        id: Rule::NotMeasured,
        level: Level::Deny,
        message: format!("{lint} is denied, but cannot be looked for: {TOO_NEW}"),
        subject: lint.id().into(),
        site: Site::default(),
        finding: None,
        excess: 0,
    })
}

fn missing(figure: Figure, function: &FunctionReport) -> String {
    let reason = match (function.unmeasured, function.measured()) {
        _ if function.without_ir && (figure.basis() != Basis::Measured || figure.is_depth()) => TOO_NEW,
        (None, Some(_)) if figure.is_depth() => "the report was saved without --depth",
        (Some(unmeasured), _) => unmeasured.reason(),
        (None, Some(_)) => "LLVM gives no number for it",
        (None, None) => "the report was made without measuring",
    };
    format!("{figure} has a budget, but was not measured: {reason}")
}

/// What the budgets turned out to apply to.
#[derive(Default)]
pub(super) struct Reach {
    is_applied: BTreeMap<Figure, bool>,
    /// The functions for which a budget bounds only part of a figure.
    unbounded: Vec<(Figure, String)>,
}

impl Reach {
    pub fn note(&mut self, function: &FunctionReport, limits: &Limits) {
        for &figure in limits.budgets.keys() {
            *self.is_applied.entry(figure).or_default() |= figure.applies_to(function);
            if !figure.is_depth() && figure.of(function).is_some_and(|reading| reading.is_minimum) {
                self.unbounded.push((figure, function.display_name.clone()));
            }
        }
    }

    fn unapplied(&self) -> impl Iterator<Item = Figure> {
        self.is_applied.iter().filter(|(_, is_applied)| !**is_applied).map(|(&figure, _)| figure)
    }

    pub fn warnings(&self) -> impl Iterator<Item = String> {
        let classes = self.unapplied().filter_map(|figure| figure.class);
        let unapplied = classes
            .map(|class| format!("the budget for {class} applies to nothing: no function's target has that class"));
        let unbounded = self.unbounded.iter().map(|(figure, name)| {
            format!("{figure} of {name} grows at run time, and its budget bounds only the fixed part")
        });
        unapplied.chain(unbounded)
    }

    /// A measured budget that no function has the figure for.
    pub fn problems<'a>(&self) -> impl Iterator<Item = Problem<'a>> {
        self.unapplied().filter(|figure| figure.basis() == Basis::Measured).map(|figure| Problem {
            id: Rule::NotMeasured,
            level: Level::Deny,
            message: format!("{figure} has a budget, but neither this function nor any other has that figure"),
            subject: figure.to_string(),
            site: Site::default(),
            finding: None,
            excess: 0,
        })
    }
}
