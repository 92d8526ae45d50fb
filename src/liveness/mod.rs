//! Exact liveness, for SSA values and for variables.

mod cursor;
mod equations;
mod next_uses;
mod segments;
mod solvers;
mod sparse_set;
mod use_def;
mod variables;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

pub(crate) use cursor::{Cursor, Stop};
use equations::{BlockSets, Equations, Numbering};
pub(crate) use next_uses::NextUses;
pub(crate) use segments::Segments;
pub use solvers::Solver;
pub(crate) use solvers::Step;
use sparse_set::SparseSet;
pub(crate) use use_def::UseDef;
pub(crate) use variables::Variables;

use crate::ir::{BlockId, Function, InstId, ValueId};

/// What liveness tracks.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Mode {
    /// Arguments and instruction results.
    #[default]
    Values,
    /// The stack slots that are only loaded and stored whole.
    Variables,
}

impl Mode {
    pub(crate) fn use_def(self, function: &Function) -> UseDef {
        match self {
            Self::Values => UseDef::of_values(function),
            Self::Variables => Variables::find(function).use_def(function),
        }
    }
}

/// A place where held values are counted. Points order as they lie in the function.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Point {
    /// The block that the point is in.
    pub block: BlockId,
    /// The instruction just before the point; `None` at the top, where the phis are defined.
    pub after: Option<InstId>,
}

impl Point {
    /// The instruction that stands for the point in the source.
    pub(crate) fn instruction(self, function: &Function) -> InstId {
        self.after.unwrap_or_else(|| function.first_after_phis(self.block))
    }
}

/// The most values held at once, and the first point where that many are.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Peak {
    /// How many values are held.
    pub count: u32,
    /// Where.
    pub point: Point,
}

impl Peak {
    /// The higher of the two, and on a tie the earlier.
    pub(crate) fn higher(self, other: Self) -> Self {
        std::cmp::min_by_key(self, other, |peak| (std::cmp::Reverse(peak.count), peak.point))
    }
}

/// The live sets of one function. Every set lists its values in id order, and is empty in a
/// block that the entry cannot reach.
#[derive(Clone, Debug)]
pub struct Liveness<'f> {
    function: &'f Function,
    mode: Mode,
    pub(crate) table: UseDef,
    numbering: Numbering,
    sets: BlockSets,
}

impl<'f> Liveness<'f> {
    /// Solves with the default solver.
    pub fn new(function: &'f Function, mode: Mode) -> Self {
        Self::with_solver(function, mode, Solver::default())
    }

    /// Solves with a solver of your choice.
    pub fn with_solver(function: &'f Function, mode: Mode, solver: Solver) -> Self {
        Self { mode, ..Self::of_table(function, mode.use_def(function), solver) }
    }

    pub(crate) fn of_table(function: &'f Function, table: UseDef, solver: Solver) -> Self {
        let mut equations = Equations::new(function, &table);
        let sets = solver.solve(&mut equations, &mut |_, _| {});
        Self { function, mode: Mode::Values, table, numbering: equations.numbering, sets }
    }

    /// Solves again, and shows `observe` the live-in and live-out sets that each step left in
    /// the blocks it visited.
    pub(crate) fn trace(&self, solver: Solver, mut observe: impl FnMut(Step, &[(BlockId, [Vec<ValueId>; 2])])) {
        solver.solve(&mut Equations::new(self.function, &self.table), &mut |step, sets| {
            let snapshot = |block: BlockId| {
                let sides = [&sets.live_in, &sets.live_out];
                (block, sides.map(|side| self.numbering.members(&side[block.index()]).collect()))
            };
            match step {
                Step::Sweep => observe(step, &self.function.reachable_blocks().map(snapshot).collect::<Vec<_>>()),
                Step::Visit(block) => observe(step, &[snapshot(block)]),
            }
        });
    }

    /// The function that was solved.
    pub fn function(&self) -> &'f Function {
        self.function
    }

    /// What the sets hold.
    pub fn mode(&self) -> Mode {
        self.mode
    }

    /// What is live on entry to the block. Its own phis are not.
    pub fn live_in(&self, block: BlockId) -> impl Iterator<Item = ValueId> {
        self.numbering.members(&self.sets.live_in[block.index()])
    }

    /// What is live on leaving the block, with the values that successors' phis take from it.
    pub fn live_out(&self, block: BlockId) -> impl Iterator<Item = ValueId> {
        self.numbering.members(&self.sets.live_out[block.index()])
    }

    /// Whether [`live_in`](Self::live_in) has the value.
    pub fn is_live_in(&self, block: BlockId, value: ValueId) -> bool {
        self.numbering.contains(&self.sets.live_in[block.index()], value)
    }

    /// Whether [`live_out`](Self::live_out) has the value.
    pub fn is_live_out(&self, block: BlockId, value: ValueId) -> bool {
        self.numbering.contains(&self.sets.live_out[block.index()], value)
    }

    /// What is live just before an instruction. Before a phi, that is the block's live-in set.
    pub fn live_before(&self, inst: InstId) -> Vec<ValueId> {
        let block = self.function.block_of(inst);
        if self.function.is_phi(inst) {
            return self.live_in(block).collect();
        }
        self.live_before_tail(block, inst.index())
    }

    /// What is live just after an instruction. A block's phis all finish together.
    pub fn live_after(&self, inst: InstId) -> Vec<ValueId> {
        self.live_before_tail(self.function.block_of(inst), inst.index() + 1)
    }

    /// What is live before the block's non-phi instructions from number `first` on.
    fn live_before_tail(&self, block: BlockId, first: usize) -> Vec<ValueId> {
        if !self.function.is_reachable(block) {
            return Vec::new();
        }
        let mut live: std::collections::BTreeSet<_> = self.live_out(block).collect();
        for inst in self.function.body(block).rev().take_while(|inst| inst.index() >= first) {
            for value in self.table.defs(inst) {
                live.remove(value);
            }
            live.extend(self.table.uses(inst));
        }
        live.into_iter().collect()
    }

    /// What is live at a point, and what is defined there even if nothing uses it.
    pub fn held_at(&self, point: Point) -> Vec<ValueId> {
        Cursor::new(self).held_at(point.block, Stop::At(point))
    }

    /// The most values held at one point.
    pub fn max_live(&self) -> u32 {
        self.peak().count
    }

    /// [`max_live`](Self::max_live), and where it first occurs.
    pub fn peak(&self) -> Peak {
        self.block_peaks().into_iter().fold(Peak::default(), Peak::higher)
    }

    pub(crate) fn block_peaks(&self) -> Vec<Peak> {
        let mut cursor = Cursor::new(self);
        let peak_of = |block| {
            let mut peak = Peak::default();
            cursor.replay(block, |stop, cursor| {
                let count = cursor.count();
                if let Stop::At(point) = stop
                    && count >= peak.count
                {
                    peak = Peak { count, point };
                }
            });
            peak
        };
        self.function.blocks().map(peak_of).collect()
    }
}
