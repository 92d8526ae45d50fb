//! The figures that budgets bound and that builds are compared by.

use std::fmt;

use crate::report::FunctionReport;
use crate::target::Class;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Metric {
    MaxLive,
    Peak(Class),
    AcrossCall(Class),
}

impl Metric {
    pub fn all() -> impl Iterator<Item = Self> {
        [Self::MaxLive].into_iter().chain(Class::ALL.map(Self::Peak)).chain(Class::ALL.map(Self::AcrossCall))
    }

    /// Zero for a class that the function's target lacks.
    pub fn of(self, function: &FunctionReport) -> u32 {
        match self {
            Self::MaxLive => function.max_live,
            Self::Peak(class) => function.pressure.get(&class).map_or(0, |figures| figures.peak),
            Self::AcrossCall(class) => function.pressure.get(&class).map_or(0, |figures| figures.across_call),
        }
    }
}

impl fmt::Display for Metric {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::MaxLive => write!(out, "max_live"),
            Self::Peak(class) => write!(out, "{class} peak"),
            Self::AcrossCall(class) => write!(out, "{class} across calls"),
        }
    }
}
