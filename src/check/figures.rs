//! Holds a function's figures against its budgets and its baseline.

use std::collections::BTreeMap;

use super::{Limits, Problem, Rule, Site, Tolerance};
use crate::lints::{Level, Lint};
use crate::report::{Basis, Figure, FunctionReport, ModuleReport};
use crate::target::Target;

pub(super) fn problems<'a>(
    function: &'a FunctionReport,
    old: Option<&FunctionReport>,
    limits: &Limits,
    tolerance: Tolerance,
) -> Vec<Problem<'a>> {
    let (mut problems, mut worsened) = (Vec::new(), Vec::new());
    for figure in Figure::all().filter(|figure| figure.applies_to(function)) {
        let problem = |id, message| Problem {
            id,
            level: Level::Deny,
            message,
            subject: figure.to_string(),
            site: figure.place(function).map(Site::of_place).unwrap_or_default(),
            finding: None,
        };
        let budget = limits.budgets.get(&figure).copied();
        let Some(now) = figure.whole(function) else {
            problems.extend(budget.map(|_| problem(Rule::NotMeasured, missing(figure, function))));
            continue;
        };
        let before = old.and_then(|old| figure.whole(old));
        let got_worse = before.filter(|&before| tolerance.is_exceeded(before, figure.worsening(before, now)));
        let breaks = |budget: u64, value: u64| figure.worsening(budget, value) > 0;
        // What was over budget already passes until it gets worse.
        let is_new = |budget| got_worse.is_some() || before.is_none_or(|before| !breaks(budget, before));
        if let Some(budget) = budget.filter(|&budget| breaks(budget, now) && is_new(budget)) {
            let history = before.map_or(String::new(), |before| format!("; it was {before} in the baseline"));
            let side = if figure.more_is_better() { "under the minimum" } else { "over the budget" };
            problems.push(problem(Rule::OverBudget, format!("{figure} is {now}, {side} of {budget}{history}")));
        } else if let Some(before) = got_worse {
            let verb = if figure.more_is_better() { "fell" } else { "rose" };
            worsened.push((figure, format!("{figure} {verb} from {before} to {now}")));
        }
    }
    if let Some(&(first, _)) = worsened.first() {
        let message = worsened.into_iter().map(|(_, sentence)| sentence).collect::<Vec<_>>().join(", ");
        let site = first.place(function).map(Site::of_place).unwrap_or_default();
        problems.push(Problem {
            id: Rule::Regression,
            level: Level::Deny,
            message,
            subject: String::new(),
            site,
            finding: None,
        });
    }
    problems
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
    })
}

fn missing(figure: Figure, function: &FunctionReport) -> String {
    let reason = match (function.unmeasured, function.measured()) {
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
            if figure.of(function).is_some_and(|reading| reading.is_minimum) {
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
        })
    }
}
