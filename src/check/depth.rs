//! Holds a function's depth against its budget and its baseline.

use std::collections::HashSet;

use super::{Limits, Policy, Problem, Rule, Site, Tolerance};
use crate::lints::Level;
use crate::report::{Depth, FunctionReport, Report, Unknown};

const MOST_STEPS: usize = 12;
const MOST_NAMES: usize = 4;

fn budget_in(limits: &Limits) -> Option<u64> {
    limits.budgets.iter().find(|(figure, _)| figure.is_depth()).map(|(_, &budget)| budget)
}

pub(super) fn problem<'a>(
    function: &FunctionReport,
    old: Option<&FunctionReport>,
    limits: &Limits,
    tolerance: Tolerance,
) -> Option<Problem<'a>> {
    let (depth, before) = (function.depth.as_deref()?, old.and_then(|old| old.depth.as_deref()));
    let rise_over = |bytes: u64| depth.depth_bytes.wrapping_sub(bytes).cast_signed();
    let has_risen =
        before.is_some_and(|before| tolerance.is_exceeded(before.depth_bytes, rise_over(before.depth_bytes)));
    // As with any figure, what was over budget already passes until it gets worse.
    let is_new = |budget| has_risen || before.is_none_or(|before| before.depth_bytes <= budget);
    let (id, excess, words) = match (budget_in(limits), before) {
        (Some(budget), _) if rise_over(budget) > 0 && (is_new(budget) || !depth.bounded) => {
            (Rule::OverBudget, rise_over(budget), format!("is {}, over the budget of {budget}", figure(depth)))
        }
        (Some(budget), _) if !depth.bounded => (
            Rule::OverBudget,
            0,
            format!("is {}, and has no bound to hold against the budget of {budget}", figure(depth)),
        ),
        (_, Some(before)) if has_risen => (
            Rule::Regression,
            rise_over(before.depth_bytes),
            format!("rose from {} to {}", figure(before), figure(depth)),
        ),
        (_, Some(before)) if before.bounded && !depth.bounded => {
            (Rule::Regression, 0, format!("was {}, and now has no bound", before.depth_bytes))
        }
        _ => return None,
    };
    let mut message = format!("the stack depth {words}: {}", depth.path_in_words(MOST_STEPS));
    let unknowns: Vec<_> = Unknown::in_words(&depth.unknowns, MOST_NAMES).map(|(_, words)| words).collect();
    if !unknowns.is_empty() {
        message += &format!("; there is {}, which [stack] in irlive.toml can make up for", unknowns.join("; "));
    }
    Some(Problem {
        id,
        level: Level::Deny,
        message,
        subject: "the stack depth".into(),
        site: Site::default(),
        finding: None,
        excess,
    })
}

fn figure(depth: &Depth) -> String {
    format!("{}{}", if depth.bounded { "" } else { "at least " }, depth.depth_bytes)
}

/// The positions of the functions that are on the path of another one's problem, under the same budget. One
/// diagnostic then stands for a whole chain.
pub(super) fn inner_calls(report: &Report, policy: &Policy, past: &[Option<&FunctionReport>]) -> HashSet<usize> {
    let mut failing = Vec::new();
    for (position, ((_, function), &old)) in report.functions().zip(past).enumerate() {
        let Some(depth) = &function.depth else { continue };
        let limits = policy.limits_for(function);
        let found = problem(function, old, &limits, policy.tolerance);
        failing.extend(found.map(|found| (position, depth, (budget_in(&limits), found.id.id()))));
    }
    // The rest of the depth tells a callee from its namesakes.
    let next_steps = failing.iter().filter_map(|(_, depth, kind)| {
        Some((depth.path.get(1)?, depth.depth_bytes.checked_sub(*depth.path_bytes.first()?)?, kind))
    });
    let next_steps: HashSet<_> = next_steps.collect();
    let is_inner = |depth: &Depth, kind| {
        depth.path.first().is_some_and(|symbol| next_steps.contains(&(symbol, depth.depth_bytes, kind)))
    };
    failing.iter().filter(|(_, depth, kind)| is_inner(depth, kind)).map(|(position, ..)| *position).collect()
}
