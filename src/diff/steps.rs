//! The figures of one function that differ between two builds.

use std::fmt;

use crate::report::{Basis, Figure, FunctionReport};

#[derive(Clone, Copy)]
pub(crate) struct Step {
    pub figure: Figure,
    pub old: u64,
    pub new: u64,
}

/// Those that decide: the measured ones, if any of them changed.
pub(crate) struct Steps(pub Vec<Step>);

impl Step {
    /// Below zero if it got better.
    pub fn worsening(&self) -> i64 {
        self.figure.worsening(self.old, self.new)
    }
}

impl fmt::Display for Step {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { figure, old, new } = self;
        write!(out, "{figure} {} from {old} to {new}", if new > old { "rose" } else { "fell" })
    }
}

impl Steps {
    pub fn between(old: &FunctionReport, new: &FunctionReport) -> Self {
        let step = |figure: Figure| Some(Step { figure, old: figure.whole(old)?, new: figure.whole(new)? });
        let mut steps: Vec<_> = Figure::all().filter_map(step).filter(|step| step.old != step.new).collect();
        if steps.iter().any(|step| step.figure.basis() == Basis::Measured) {
            steps.retain(|step| step.figure.basis() == Basis::Measured);
        }
        Self(steps)
    }

    pub fn is_trade(&self) -> bool {
        self.most(-1).is_some() && self.most(1).is_some()
    }

    /// The one that got worse by the largest part, or with a `direction` of -1 better. A depth follows its frame.
    pub fn most(&self, direction: i64) -> Option<Step> {
        let part =
            |step: &Step| (!step.figure.is_depth(), step.old.abs_diff(step.new) as f64 / step.old.max(step.new) as f64);
        let steps = self.0.iter().filter(|step| step.worsening().signum() == direction);
        steps.copied().reduce(|best, step| if part(&step) > part(&best) { step } else { best })
    }
}
