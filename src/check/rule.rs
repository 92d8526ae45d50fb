//! Everything that a check can say, with its help text.

use serde::{Serialize, Serializer};

use crate::lints::Lint;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Rule {
    Finding(Lint),
    OverBudget,
    Regression,
    InvalidInput,
    NotMeasured,
}

impl Rule {
    pub fn all() -> impl Iterator<Item = Self> {
        Lint::ALL.map(Self::Finding).into_iter().chain([
            Self::OverBudget,
            Self::Regression,
            Self::InvalidInput,
            Self::NotMeasured,
        ])
    }

    pub fn id(self) -> &'static str {
        match self {
            Self::Finding(lint) => lint.id(),
            Self::OverBudget => "over-budget",
            Self::Regression => "regression",
            Self::InvalidInput => "invalid-input",
            Self::NotMeasured => "not-measured",
        }
    }

    pub fn summary(self) -> &'static str {
        match self {
            Self::Finding(lint) => lint.rule().summary,
            Self::OverBudget => "A figure of a function is past its budget.",
            Self::Regression => "A figure of a function is worse than in the baseline.",
            Self::InvalidInput => "An input could not be analysed.",
            Self::NotMeasured => "A budget is on a figure that is missing.",
        }
    }

    pub fn help(self) -> &'static str {
        match self {
            Self::Finding(lint) => lint.rule().help,
            Self::OverBudget => {
                "`irlive explain` lists the values that are held there, and `irlive stack -f NAME` the frames."
            }
            Self::Regression => {
                "`irlive diff` has every figure, and `irlive explain` the values. To accept the rise, run with --update-baseline."
            }
            Self::InvalidInput => "Mend the input as the message says.",
            Self::NotMeasured => {
                "A budget never passes without its figure. Mend the cause, or narrow the budget with a function rule."
            }
        }
    }
}

impl Serialize for Rule {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_str(self.id())
    }
}
