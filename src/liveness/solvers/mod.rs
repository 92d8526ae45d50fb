//! Four ways to the least solution of the block equations.

mod datalog;
mod per_variable;
mod round_robin;
mod worklist;

use serde::{Deserialize, Serialize};

use super::equations::{BlockSets, Equations};
use crate::ir::BlockId;

/// The algorithm that computes the live sets. All give the same answer.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, clap::ValueEnum)]
#[non_exhaustive]
pub enum Solver {
    /// Sweep all blocks until nothing changes
    RoundRobin,
    /// Revisit only the blocks whose successors changed
    #[default]
    Worklist,
    /// Walk back from each use to the definition
    PerVariable,
    /// Run two Datalog rules over use, def and succ
    Datalog,
}

/// What an iterative solver has just done.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Step {
    Sweep,
    Visit(BlockId),
}

pub(crate) type Observer<'a> = &'a mut dyn FnMut(Step, &BlockSets);

impl Solver {
    /// It may use up the sets in `equations`.
    pub(crate) fn solve(self, equations: &mut Equations, observe: Observer) -> BlockSets {
        match self {
            Self::RoundRobin => round_robin::solve(equations, observe),
            Self::Worklist => worklist::solve(equations, observe),
            Self::PerVariable => per_variable::solve(equations),
            Self::Datalog => datalog::solve(equations),
        }
    }

    /// Whether it goes in sweeps or block visits that an observer can follow.
    pub(crate) fn has_steps(self) -> bool {
        matches!(self, Self::RoundRobin | Self::Worklist)
    }
}
