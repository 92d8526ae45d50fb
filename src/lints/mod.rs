//! What the sets say about the code: dead work, and reads of nothing.

mod accesses;
mod needed;
mod uninitialized;

use std::fmt;

use accesses::Accesses;
pub use needed::Neededness;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::ir::{Function, InstId, Op, ValueId};
use crate::liveness::{Cursor, Liveness, Mode, Point, Stop};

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
}

impl Lint {
    pub(crate) const ALL: [Self; 6] = [
        Self::UninitRead,
        Self::MaybeUninitRead,
        Self::DeadStore,
        Self::UnneededValue,
        Self::UnreachableBlock,
        Self::SpillLikely,
    ];

    /// The id in reports and on the command line.
    pub fn id(self) -> &'static str {
        ["uninit-read", "maybe-uninit-read", "dead-store", "unneeded-value", "unreachable-block", "spill-likely"]
            [self as usize]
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
}

/// All findings but [`Lint::SpillLikely`], in layout order. They cover values and variables alike.
pub fn findings(function: &Function) -> Vec<Finding> {
    let variables = Liveness::new(function, Mode::Variables);
    let accesses = Accesses::new(&variables);
    let mut findings = uninitialized::reads(&accesses);
    let mut report = |lint, instruction, value| findings.push(Finding { instruction, lint, value });

    let mut is_dead_store = vec![false; function.insts.len()];
    let mut cursor = Cursor::new(&variables);
    for block in function.blocks() {
        if !function.is_reachable(block) {
            report(Lint::UnreachableBlock, function.first_instruction(block), None);
        }
        cursor.replay(block, |stop, cursor| {
            if let (Stop::At(Point { after: Some(store), .. }), &[variable]) = (stop, cursor.unused()) {
                is_dead_store[store.index()] = true;
                report(Lint::DeadStore, store, Some(variable));
            }
        });
    }

    // What only feeds a dead or unneeded store is left to that store's finding.
    let (by_any_store, by_needed_stores) =
        (Neededness::new(function, Mode::Values), Neededness::of_variables(&accesses));
    let mut is_reported = vec![false; function.value_count()];
    for inst in function.reachable_instructions().filter(|&inst| !by_needed_stores.runs_for_a_reason(inst)) {
        let subject = match variables.table.defs(inst) {
            &[variable] if !is_dead_store[inst.index()] && !variables.table.is_marker(inst) => Some(variable),
            _ if matches!(function.op(inst), Op::Alloca { .. }) || by_any_store.runs_for_a_reason(inst) => None,
            _ => function.result(inst),
        };
        if let Some(subject) = subject.filter(|subject| !std::mem::replace(&mut is_reported[subject.index()], true)) {
            report(Lint::UnneededValue, inst, Some(subject));
        }
    }
    findings.sort_unstable();
    findings
}
