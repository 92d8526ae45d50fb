//! A function's final machine code, tied to its IR.

use serde::{Deserialize, Serialize};

use super::{BlockId, InstId, LoopId};

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct MachineBlock {
    /// `None` if nothing jumps to it.
    pub label: Option<String>,
    /// Its block of the IR, or the nearest before it.
    pub block: Option<BlockId>,
    pub enclosing_loop: Option<LoopId>,
    pub instructions: Vec<MachineInst>,
    /// The part of a recorded run that one of its instructions takes.
    #[serde(default)]
    pub share: f64,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct MachineInst {
    /// As the assembly has it, with a space for each tab.
    pub lines: Vec<String>,
    pub role: MachineRole,
    /// The assembler or the linker fills in an operand.
    pub has_symbol: bool,
    pub is_call: bool,
    /// It jumps or returns, so the next one may run less often.
    pub ends_run: bool,
    /// What it was made for.
    pub inst: Option<InstId>,
    /// Indexes of the function's slot accesses. A pair of loads has two, and a merged one may have none.
    pub accesses: Vec<usize>,
    /// Its part of a recorded run.
    #[serde(default)]
    pub share: Option<f64>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum MachineRole {
    Other,
    Spill,
    Reload,
    /// From one register to another.
    Copy,
    /// It sets up the frame or takes it down, which includes saving registers for the caller.
    Frame,
}

impl MachineRole {
    pub fn is_traffic(self) -> bool {
        matches!(self, Self::Spill | Self::Reload)
    }
}
