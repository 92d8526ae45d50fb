//! Holds each function's depth against its budget and its baseline.

use std::collections::{HashMap, HashSet};

use super::{Compared, Comparison, Policy, Problem, Rule, Site};
use crate::lints::Level;
use crate::report::{Depth, Figure, FunctionReport, Report, Unknown};
use crate::symbol;

const MOST_STEPS: usize = 12;
const MOST_NAMES: usize = 4;

struct Failure<'a> {
    position: usize,
    depth: &'a Depth,
    budget: Option<u64>,
    id: Rule,
    excess: i64,
    words: String,
}

/// By the function's position. `past` has each one's report in the baseline.
pub(super) fn problems<'a>(
    report: &Report,
    policy: &Policy,
    past: &[Option<&FunctionReport>],
) -> HashMap<usize, Problem<'a>> {
    let mut failures = Vec::new();
    let mut grown = HashMap::new();
    for (position, ((_, function), &old)) in report.functions().zip(past).enumerate() {
        let Some(depth) = function.depth.as_deref() else { continue };
        let budget = policy
            .limits_for(function, |_| ())
            .budgets
            .into_iter()
            .find(|(figure, _)| figure.is_depth())
            .map(|(_, bytes)| bytes);
        let found = judge(depth, old.and_then(|old| old.depth.as_deref()), budget, &policy.comparison);
        failures.extend(found.map(|(id, excess, words)| Failure { position, depth, budget, id, excess, words }));
        if let Some((before, now)) = old.and_then(FunctionReport::measured).zip(function.measured())
            && now.stack_bytes > before.stack_bytes
        {
            grown.insert(function.name.as_str(), [before.stack_bytes, now.stack_bytes]);
        }
    }
    drop_inner_calls(&mut failures);
    failures.into_iter().map(|failure| (failure.position, failure.problem(&grown))).collect()
}

fn judge(
    depth: &Depth,
    before: Option<&Depth>,
    budget: Option<u64>,
    comparison: &Comparison,
) -> Option<(Rule, i64, String)> {
    let figure = |depth: &Depth| format!("{}{}", if depth.bounded { "" } else { "at least " }, depth.depth_bytes);
    let rise_over = |bytes: u64| depth.depth_bytes.wrapping_sub(bytes).cast_signed();
    let compared = Compared::OfEach(Figure::with_budget("max-depth", None)?);
    let has_risen = before
        .is_some_and(|before| comparison.is_exceeded(compared, before.depth_bytes, rise_over(before.depth_bytes)));
    // As with any figure, what was over budget already passes until it gets worse.
    let is_worse = |before: u64| comparison.has_risen(compared, before, rise_over(before));
    let is_new = |budget| before.is_none_or(|before| before.depth_bytes <= budget || is_worse(before.depth_bytes));
    let now = figure(depth);
    Some(match (budget, before) {
        (Some(budget), _) if rise_over(budget) > 0 && (is_new(budget) || !depth.bounded) => {
            (Rule::OverBudget, rise_over(budget), format!("is {now}, over the budget of {budget}"))
        }
        (Some(budget), _) if !depth.bounded => {
            (Rule::OverBudget, 0, format!("has no bound, so it may be over the budget of {budget}; it is {now}"))
        }
        (_, Some(before)) if has_risen => {
            (Rule::Regression, rise_over(before.depth_bytes), format!("rose from {} to {now}", figure(before)))
        }
        (_, Some(before)) if before.bounded && !depth.bounded && comparison.is_exceeded(compared, 0, i64::MAX) => {
            (Rule::Regression, 0, format!("was {}, and now has no bound", before.depth_bytes))
        }
        _ => return None,
    })
}

/// One diagnostic stands for a whole chain, where its functions fail alike.
fn drop_inner_calls(failures: &mut Vec<Failure>) {
    // What is left of the depth tells a callee from its namesakes.
    let next_steps = failures.iter().filter_map(|&Failure { depth, budget, id, .. }| {
        Some((depth.path.get(1)?, depth.depth_bytes.checked_sub(*depth.path_bytes.first()?)?, budget, id.id()))
    });
    let next_steps: HashSet<_> = next_steps.collect();
    failures.retain(|&Failure { depth, budget, id, .. }| {
        depth.path.first().is_none_or(|symbol| !next_steps.contains(&(symbol, depth.depth_bytes, budget, id.id())))
    });
}

impl Failure<'_> {
    /// `grown` has the old and the new size of each frame that has.
    fn problem<'a>(self, grown: &HashMap<&str, [u64; 2]>) -> Problem<'a> {
        let Self { depth, id, excess, words, .. } = self;
        let on_path = depth.path.iter().filter_map(|symbol| Some((symbol, grown.get(symbol.as_str())?)));
        let cause = on_path.max_by_key(|(_, [before, now])| now - before).map(|(symbol, [before, now])| {
            format!(", as the frame of {} grew from {before} to {now}", symbol::short(symbol))
        });
        let mut message =
            format!("the stack depth {words}{}: {}", cause.unwrap_or_default(), depth.path_in_words(MOST_STEPS));
        let unknowns: Vec<_> = Unknown::in_words(&depth.unknowns, MOST_NAMES).map(|(_, words)| words).collect();
        if !unknowns.is_empty() {
            message +=
                &format!(". There is {}. Supply what is missing under [stack] in irlive.toml", unknowns.join("; "));
        }
        Problem {
            id,
            level: Level::Deny,
            message,
            subject: "the stack depth".into(),
            site: Site::default(),
            finding: None,
            excess,
        }
    }
}
