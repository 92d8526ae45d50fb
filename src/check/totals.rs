//! Holds the sums over all functions against their budgets and their baseline.

use super::{Compared, Gate, Policy, Problem, Rule, Site};
use crate::diff::{Total, match_functions};
use crate::lints::Level;
use crate::ordering::Order;
use crate::report::{Figure, Report, Row};

const MOST_NAMED: usize = 3;

impl<'a> Gate<'a> {
    pub(super) fn check_totals(&mut self, report: &'a Report, policy: &Policy, baseline: Option<&Report>) {
        let compared = baseline.map(|baseline| Total::all(baseline, report)).unwrap_or_default();
        for figure in Figure::all().filter(|figure| figure.has_total()) {
            let budget = policy.totals.get(&figure).copied();
            let past = compared.iter().find(|total| total.figure == figure);
            let rise = past.map(|total| (total, figure.worsening(total.old, total.new)));
            let rise =
                rise.filter(|&(total, rise)| policy.comparison.is_exceeded(Compared::Total(figure), total.old, rise));
            if budget.is_none() && rise.is_none() {
                continue;
            }
            let name = figure.name();
            let now = figure.total(report.distinct_functions().into_iter().map(|(_, function)| function));
            let (id, words, excess) = match (budget, now, rise) {
                (Some(_), None, _) => (Rule::NotMeasured, "has a budget, but no function was measured".to_owned(), 0),
                (Some(budget), Some(now), _) if now > budget => {
                    (Rule::OverBudget, format!("is {now}, over the budget of {budget}"), figure.worsening(budget, now))
                }
                (.., Some((Total { old, new, .. }, rise))) => {
                    (Rule::Regression, format!("rose from {old} to {new}"), rise)
                }
                _ => continue,
            };
            let adding = adding_most(report, if id == Rule::Regression { baseline } else { None }, figure);
            let named: Vec<_> = adding
                .iter()
                .filter(|(_, added)| *added > 0)
                .map(|((_, function), added)| format!("{} ({added})", function.short_name()))
                .collect();
            let cause =
                if named.is_empty() { String::new() } else { format!("; most is added by {}", named.join(", ")) };
            let Some(&((module, function), _)) = adding.first() else { continue };
            let message = format!("the total of {name} over all functions {words}{cause}");
            let subject = format!("total {name}");
            let site = figure.place(function).map(Site::of_place).unwrap_or_default();
            self.add(
                module,
                function,
                Problem { id, level: Level::Deny, message, subject, site, finding: None, excess },
            );
        }
    }
}

/// The functions that add most to a total, or to its rise over a baseline.
fn adding_most<'a>(report: &'a Report, baseline: Option<&Report>, figure: Figure) -> Vec<(Row<'a>, i64)> {
    let mut before = vec![0; report.functions().count()];
    for (old, new) in baseline.iter().flat_map(|baseline| match_functions(baseline, report).pairs) {
        before[new.position] = figure.whole(old.function).unwrap_or(0);
    }
    let added = |(row, before): (Row<'a>, u64)| (row, figure.worsening(before, figure.whole(row.1).unwrap_or(before)));
    let mut rows: Vec<_> = report.functions().zip(before).map(added).collect();
    rows.order_by_key(|&(_, added)| std::cmp::Reverse(added));
    rows.dedup_by_key(|((_, function), _)| &function.name);
    rows.truncate(MOST_NAMED);
    rows
}
