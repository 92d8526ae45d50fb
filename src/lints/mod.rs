//! What the sets say about the code: dead work, reads of nothing, and misused stack slots.

mod accesses;
mod aggregate_copies;
mod conventions;
mod dead_stores;
mod demand;
mod frame_pointers;
mod growing_stack;
mod history;
mod lifetimes;
mod needed;
mod rules;
mod slots;
mod stack;
mod stale_pointers;
mod uninitialized;
mod unneeded;
mod unreachable;
mod unshared_slots;

use std::fmt;

pub use needed::Neededness;
use rules::Finder;
pub use rules::Lint;
pub(crate) use rules::{Level, LintRule};
use slots::Slots;
use stack::Stack;

use crate::ir::{BlockId, Function, InstId, ValueId};

impl Lint {
    /// The id in reports and on the command line.
    pub fn id(self) -> &'static str {
        self.rule().id
    }

    pub(crate) fn is_on_by_default(self) -> bool {
        self.rule().default != Level::Allow
    }
}

impl fmt::Display for Lint {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.pad(self.id())
    }
}

/// One finding in one function.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub struct Finding {
    /// The load, the store, the definition, or the first instruction of the block.
    pub instruction: InstId,
    /// Its kind.
    pub lint: Lint,
    /// The value or the variable; `None` for a block or a call.
    pub value: Option<ValueId>,
    /// Its other end: the `alloca`, the lifetime marker, the loop's start or the safepoint.
    pub related: Option<InstId>,
}

/// A finding, with the last blocks of one path to it where it depends on the path.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Witnessed {
    pub finding: Finding,
    pub path: Vec<BlockId>,
}

impl Witnessed {
    fn new(lint: Lint, instruction: InstId, value: ValueId, related: Option<InstId>) -> Self {
        Self { finding: Finding { instruction, lint, value: Some(value), related }, path: Vec::new() }
    }
}

/// All findings but [`Lint::SpillLikely`], in layout order. They cover values and variables alike.
pub fn findings(function: &Function) -> Vec<Finding> {
    witnessed_findings(function).into_iter().map(|found| found.finding).collect()
}

pub(crate) fn witnessed_findings(function: &Function) -> Vec<Witnessed> {
    let stack = Stack::of(function);
    let slots = stack.as_ref().map(Slots::new);
    let mut found = Vec::new();
    for lint in Lint::ALL {
        match lint.rule().finder {
            Finder::Function(find) => found.extend(find(function)),
            Finder::Slots(find) => found.extend(slots.iter().flat_map(find)),
            Finder::Report => {}
        }
    }
    found.sort_unstable();
    found.dedup_by_key(|found| (found.finding.instruction, found.finding.lint, found.finding.value));
    found
}
