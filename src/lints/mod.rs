//! What the sets say about the code: dead work, reads of nothing, and misused stack slots.

mod accesses;
mod dead_stores;
mod demand;
mod frame_pointers;
mod growing_stack;
mod history;
mod lifetimes;
mod needed;
mod rules;
mod stack;
mod stale_pointers;
mod uninitialized;

use std::fmt;

use accesses::Accesses;
use demand::LazyDemands;
pub use needed::Neededness;
pub(crate) use rules::{Level, LintRule};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use stack::Stack;

use crate::ir::{BlockId, Function, InstId, Op, ValueId};
use crate::liveness::{Cursor, Liveness, Mode, Point, Stop, Variables};

/// A kind of finding.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Lint {
    /// A load that no store reaches.
    UninitRead,
    /// A load that stores reach on some paths only.
    MaybeUninitRead,
    /// A store that no load reads.
    DeadStore,
    /// A value or a variable that no return, branch or side effect depends on.
    UnneededValue,
    /// A block that the entry cannot reach.
    UnreachableBlock,
    /// The register allocator will probably spill. Only reports have it, since it needs a target.
    SpillLikely,
    /// An access to a slot, or a call with its address, outside its lifetime markers.
    UseAfterLifetime,
    /// An `alloca` in a cycle with no `stackrestore`.
    AllocaInLoop,
    /// A pointer into the frame that is returned.
    ReturnedStackAddress,
    /// A managed pointer that is used after a statepoint without relocation.
    StaleGcPointer,
}

impl Lint {
    /// The id in reports and on the command line.
    pub fn id(self) -> &'static str {
        self.rule().id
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
    /// The value or the variable; `None` for a block.
    pub value: Option<ValueId>,
    /// Its other end: the `alloca`, the lifetime marker, the loop's start or the safepoint.
    pub related: Option<InstId>,
}

/// A finding, with the last blocks of one path to it where it depends on the path.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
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
    let mut found = stale_pointers::find(function);
    if let Some(stack) = Stack::of(function) {
        let demands = LazyDemands::new(&stack);
        let pointers = frame_pointers::FramePointers::new(&stack);
        let outside_lifetime = lifetimes::find(&stack, &pointers, &demands);
        let mut reads = uninitialized::find(&stack, &demands);
        // One fault gets one finding.
        reads.retain(|read| {
            outside_lifetime.binary_search_by_key(&read.finding.instruction, |used| used.finding.instruction).is_err()
        });
        found.extend(
            [outside_lifetime, reads, dead_stores::find(&stack), pointers.returned(), growing_stack::find(&stack)]
                .into_iter()
                .flatten(),
        );
    }
    for block in function.blocks().filter(|&block| !function.is_reachable(block)) {
        let finding = Finding {
            instruction: function.first_instruction(block),
            lint: Lint::UnreachableBlock,
            value: None,
            related: None,
        };
        found.push(Witnessed { finding, path: Vec::new() });
    }
    found.extend(unneeded_values(function));
    found.sort_unstable();
    found.dedup_by_key(|found| (found.finding.instruction, found.finding.lint, found.finding.value));
    found
}

fn unneeded_values(function: &Function) -> Vec<Witnessed> {
    // Optimised code seldom has a variable, and then there is nothing to solve.
    if Variables::find(function).iter().next().is_none() {
        let needed = Neededness::new(function, Mode::Values);
        let is_idle =
            |&inst: &InstId| !needed.runs_for_a_reason(inst) && !matches!(function.op(inst), Op::Alloca { .. });
        let finding = |inst| Some(Witnessed::new(Lint::UnneededValue, inst, function.result(inst)?, None));
        return function.reachable_instructions().filter(is_idle).filter_map(finding).collect();
    }
    let variables = Liveness::new(function, Mode::Variables);
    let accesses = Accesses::new(&variables);
    let mut is_dead_store = vec![false; function.insts.len()];
    let mut cursor = Cursor::new(&variables);
    for block in function.blocks() {
        cursor.replay(block, |stop, cursor| {
            if let (Stop::At(Point { after: Some(store), .. }), [_]) = (stop, cursor.unused()) {
                is_dead_store[store.index()] = true;
            }
        });
    }

    // What only feeds a dead or unneeded store is left to that store's finding.
    let (by_any_store, by_needed_stores) =
        (Neededness::new(function, Mode::Values), Neededness::of_variables(&accesses));
    let mut is_reported = vec![false; function.value_count()];
    let mut found = Vec::new();
    for inst in function.reachable_instructions().filter(|&inst| !by_needed_stores.runs_for_a_reason(inst)) {
        let subject = match variables.table.defs(inst) {
            &[variable] if !is_dead_store[inst.index()] && !variables.table.is_marker(inst) => Some(variable),
            _ if matches!(function.op(inst), Op::Alloca { .. }) || by_any_store.runs_for_a_reason(inst) => None,
            _ => function.result(inst),
        };
        if let Some(subject) = subject.filter(|subject| !std::mem::replace(&mut is_reported[subject.index()], true)) {
            found.push(Witnessed::new(Lint::UnneededValue, inst, subject, None));
        }
    }
    found
}
