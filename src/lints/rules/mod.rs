//! One file for each finding: its id, analysis, default, words and examples. `irlive rule` and the manual's
//! table are made from them, and the tests run the examples.

mod alloca_in_loop;
mod convention_mismatch;
mod dead_store;
mod large_aggregate_copy;
mod maybe_uninit_read;
mod returned_stack_address;
mod spill_likely;
mod stale_gc_pointer;
mod uninit_read;
mod unneeded_value;
mod unreachable_block;
mod unshared_slot;
mod use_after_lifetime;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize, Serializer};

use super::{Slots, Witnessed};
use crate::ir::Function;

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

/// The analysis that makes a finding, by what it starts from.
#[derive(Clone, Copy)]
pub(super) enum Finder {
    Function(fn(&Function) -> Vec<Witnessed>),
    /// Called only for a function that has stack slots.
    Slots(fn(&Slots) -> Vec<Witnessed>),
    /// It needs a target, so `report::findings` makes it.
    Report,
}

#[derive(Serialize)]
pub(crate) struct LintRule {
    pub id: &'static str,
    #[serde(skip)]
    pub(super) finder: Finder,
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

/// Declares `Lint`, its list and its rules at once, so that none of them can lack a finding.
macro_rules! findings {
    ($($(#[$summary:meta])* $variant:ident => $file:ident,)*) => {
        /// A kind of finding.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize, JsonSchema)]
        #[serde(rename_all = "kebab-case")]
        #[non_exhaustive]
        pub enum Lint {
            $($(#[$summary])* $variant,)*
        }

        impl Lint {
            pub(crate) const ALL: [Self; [$(Self::$variant),*].len()] = [$(Self::$variant),*];

            pub(crate) fn rule(self) -> &'static LintRule {
                match self {
                    $(Self::$variant => &$file::RULE,)*
                }
            }
        }
    };
}

findings! {
    /// A load that no store reaches.
    UninitRead => uninit_read,
    /// A load that stores reach on some paths only.
    MaybeUninitRead => maybe_uninit_read,
    /// A store that no load reads.
    DeadStore => dead_store,
    /// A value or a variable that no return, branch or side effect depends on.
    UnneededValue => unneeded_value,
    /// A block that the entry cannot reach.
    UnreachableBlock => unreachable_block,
    /// The register allocator will probably spill. Only reports have it, since it needs a target.
    SpillLikely => spill_likely,
    /// An access to a slot, or a call with its address, outside its lifetime markers.
    UseAfterLifetime => use_after_lifetime,
    /// An `alloca` in a cycle with no `stackrestore`.
    AllocaInLoop => alloca_in_loop,
    /// A pointer into the frame that is returned.
    ReturnedStackAddress => returned_stack_address,
    /// A managed pointer that is used after a statepoint without relocation.
    StaleGcPointer => stale_gc_pointer,
    /// A large slot that could share its bytes with another, but has no lifetime markers.
    UnsharedSlot => unshared_slot,
    /// A large aggregate that is loaded and stored as one value.
    LargeAggregateCopy => large_aggregate_copy,
    /// A call whose convention is not its callee's.
    ConventionMismatch => convention_mismatch,
}
