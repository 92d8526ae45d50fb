//! Holds the size of each future and coroutine against its budget and its baseline.

use super::{Compared, Diagnostic, Gate, Policy, Rule};
use crate::report::{CoroutineSize, Report};
use crate::symbol;

impl<'a> Gate<'a> {
    /// `on_match` gets the index of each rule that applies. Returns a warning about the check's own settings.
    pub(super) fn check_coroutines(
        &mut self,
        report: &'a Report,
        policy: &Policy,
        baseline: Option<&Report>,
        mut on_match: impl FnMut(usize),
    ) -> Option<String> {
        let Some(sizes) = report.coroutine_sizes() else {
            if policy.bounds_coroutines()
                && report.errors.is_empty()
                && let Some(module) = report.modules.iter().find(|module| module.may_suspend)
            {
                let message = "max-async-frame is a budget, but the report was saved without --async".into();
                self.add_for_input(Rule::NotMeasured, &module.path, message);
            }
            let was_compared = baseline.is_some_and(|baseline| baseline.coroutines.is_some());
            return was_compared
                .then(|| "this run has no sizes of futures or coroutines to compare with the baseline's".into());
        };
        let past = baseline.and_then(|baseline| baseline.coroutines.as_deref()).unwrap_or_default();
        for [old, new] in CoroutineSize::pair(past, sizes) {
            // The pair's life is the shorter of the two reports'.
            let Some(new) = new.and_then(|new| sizes.get(sizes.element_offset(new)?)) else { continue };
            let budget = policy.limits_where(|filter| new.is_selected_by(filter), &mut on_match).async_frame;
            let before = old.map(|old| old.bytes);
            let now = new.bytes;
            let rise_over = |bytes: u64| now.wrapping_sub(bytes).cast_signed();
            let has_risen = before
                .is_some_and(|before| policy.comparison.is_exceeded(Compared::AsyncFrame, before, rise_over(before)));
            let is_worse = |before| policy.comparison.has_risen(Compared::AsyncFrame, before, rise_over(before));
            match (budget, before) {
                // As with any figure, what was over budget already passes until it gets worse.
                (Some(budget), _)
                    if now > budget && before.is_none_or(|before| before <= budget || is_worse(before)) =>
                {
                    let words = format!("is {now} bytes, over the budget of {budget}");
                    self.add_coroutine(Rule::OverBudget, new, &words, rise_over(budget));
                }
                (_, Some(before)) if has_risen => {
                    self.add_coroutine(
                        Rule::Regression,
                        new,
                        &format!("rose from {before} to {now} bytes"),
                        rise_over(before),
                    );
                }
                _ => {}
            }
        }
        (sizes.is_empty() && policy.bounds_coroutines())
            .then(|| "max-async-frame applies to nothing: the inputs have no future and no coroutine".into())
    }

    fn add_coroutine(&mut self, id: Rule, size: &'a CoroutineSize, words: &str, excess: i64) {
        let name = size.short_name();
        let identity = format!("{}\0{}\0async", id.id(), symbol::without_block_numbers(&size.full_name()));
        let message = format!("in {name}: the async frame {words}");
        let diagnostic = Diagnostic::of_input(id, &size.input, message, self.fingerprint(identity));
        self.diagnostics.push(Diagnostic {
            function: Some(if size.name.is_empty() { &size.display_name } else { &size.name }),
            display_name: Some(&size.display_name),
            location: size.location.clone().unwrap_or(diagnostic.location),
            help: Some("`irlive async -f NAME` lists what it holds at each await, and the edits that would shrink it."),
            excess,
            ..diagnostic
        });
    }

    fn add_for_input(&mut self, id: Rule, path: &'a str, message: String) {
        let fingerprint = self.fingerprint(format!("{}\0async", id.id()));
        self.diagnostics.push(Diagnostic::of_input(id, path, message, fingerprint));
    }
}
