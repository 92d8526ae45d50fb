//! The CI gate.

use super::report::{self, Extras};
use super::{coroutines, stack};
use crate::check::{self, Policy, Verdict};
use crate::diff;
use crate::engine::{Answered, Engine, Input};
use crate::error::Error;
use crate::lints::Level;
use crate::report::Report;

/// A build, and what it is held against.
#[derive(Clone, Debug)]
pub struct Checked {
    /// The build's figures.
    pub report: Report,
    policy: Policy,
    baseline: Option<Report>,
}

impl Checked {
    /// Fails only on what is worse than in `baseline`, as with `--baseline`. It is an error if that was made
    /// with other options, or for another target.
    pub fn against(self, baseline: Report) -> Result<Self, Error> {
        match diff::incompatibility(&baseline, &self.report) {
            Some(reason) => Err(Error::general(format!("the baseline was made with {reason}"))),
            None => Ok(Self { baseline: Some(baseline), ..self }),
        }
    }

    /// What `irlive check` prints.
    pub fn verdict(&self) -> Verdict<'_> {
        check::check(&self.report, &self.policy, self.baseline.as_ref())
    }
}

impl Engine {
    /// Holds an input against a policy, and measures if a budget needs that. An input with no function fails.
    pub fn check(&self, input: &Input, policy: &Policy) -> Result<Checked, Error> {
        let is_shown = |lint| policy.all_limits().any(|limits| limits.level(lint) != Level::Allow);
        let extras = Extras {
            measures: policy.needs_measuring(),
            depth: policy.needs_depth().then_some(&policy.hints),
            copies: false,
            coroutines: policy.bounds_coroutines(),
        };
        let builds = self.builds(input, extras.measuring())?;
        let Answered { mut report, why_empty, has_saved, .. } = report::full_report(&builds, extras, &is_shown)?;
        stack::add_largest_objects(&builds, &mut report, &|function| {
            !function.without_ir && policy.has_too_large_frame(function)
        });
        if policy.compares_coroutines && !extras.coroutines && !has_saved {
            coroutines::try_sizes(&builds, &mut report);
        }
        let has_coroutines = match &report.coroutines {
            Some(sizes) => !sizes.is_empty(),
            // The verdict says that their sizes are missing.
            None => policy.bounds_coroutines() && report.coroutine_sizes().is_none(),
        };
        if let Some(reason) = why_empty
            && report.errors.is_empty()
            && !has_coroutines
        {
            report.errors.push(Error::new(input.name(), format!("{reason}, and a check never passes on nothing")));
        }
        Ok(Checked { report, policy: policy.clone(), baseline: None })
    }
}
