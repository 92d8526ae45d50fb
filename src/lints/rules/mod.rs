//! One file for each finding: its id, default, words and examples. `irlive rule` and the manual's
//! table are made from them, and the tests run the examples.

mod alloca_in_loop;
mod dead_store;
mod maybe_uninit_read;
mod returned_stack_address;
mod spill_likely;
mod stale_gc_pointer;
mod uninit_read;
mod unneeded_value;
mod unreachable_block;
mod use_after_lifetime;

use serde::{Deserialize, Serialize, Serializer};

use super::Lint;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Level {
    Allow,
    #[serde(rename(serialize = "warning"))]
    Warn,
    #[serde(rename(serialize = "error"))]
    Deny,
}

impl Level {
    /// As flags and `irlive.toml` spell it.
    pub fn flag(self) -> &'static str {
        match self {
            Self::Allow => "allow",
            Self::Warn => "warn",
            Self::Deny => "deny",
        }
    }
}

#[derive(Serialize)]
pub(crate) struct LintRule {
    pub id: &'static str,
    #[serde(serialize_with = "as_flag")]
    pub default: Level,
    /// It is a fault of the frontend, which `--passes` would hide.
    pub is_made_before_passes: bool,
    pub summary: &'static str,
    /// With `{}` for its subject.
    pub message: &'static str,
    /// The label at its other end, if it has one.
    pub related: &'static str,
    pub reason: &'static str,
    pub help: &'static str,
    /// A module that has the finding, and one like it that has not.
    pub bad: &'static str,
    pub good: &'static str,
}

fn as_flag<S: Serializer>(level: &Level, serializer: S) -> Result<S::Ok, S::Error> {
    serializer.serialize_str(level.flag())
}

impl Lint {
    pub(crate) const ALL: [Self; 10] = [
        Self::UninitRead,
        Self::MaybeUninitRead,
        Self::DeadStore,
        Self::UnneededValue,
        Self::UnreachableBlock,
        Self::SpillLikely,
        Self::UseAfterLifetime,
        Self::AllocaInLoop,
        Self::ReturnedStackAddress,
        Self::StaleGcPointer,
    ];

    pub(crate) fn rule(self) -> &'static LintRule {
        match self {
            Self::UninitRead => &uninit_read::RULE,
            Self::MaybeUninitRead => &maybe_uninit_read::RULE,
            Self::DeadStore => &dead_store::RULE,
            Self::UnneededValue => &unneeded_value::RULE,
            Self::UnreachableBlock => &unreachable_block::RULE,
            Self::SpillLikely => &spill_likely::RULE,
            Self::UseAfterLifetime => &use_after_lifetime::RULE,
            Self::AllocaInLoop => &alloca_in_loop::RULE,
            Self::ReturnedStackAddress => &returned_stack_address::RULE,
            Self::StaleGcPointer => &stale_gc_pointer::RULE,
        }
    }
}
