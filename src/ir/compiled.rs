//! What LLVM's code generator made of a function.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::{BlockId, InstId, LoopId, MachineBlock, Recorded, ValueId};

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) enum Compiled {
    #[default]
    NotTried,
    /// The target has virtual registers only.
    NoAllocator,
    /// Its body is there only to be inlined.
    NotEmitted,
    /// With LLVM's reason. A frame that is too large has been measured all the same.
    Failed(String, Option<Box<Measurement>>),
    Done(Box<Measurement>),
}

impl Compiled {
    pub fn measurement(&self) -> Option<&Measurement> {
        match self {
            Self::Done(measurement) | Self::Failed(_, Some(measurement)) => Some(measurement),
            _ => None,
        }
    }
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct Measurement {
    pub frame: FrameSize,
    pub gpu: Option<GpuUsage>,
    pub accesses: Vec<SlotAccess>,
    /// One for each block that has some. `None` if only the compiler has seen the function.
    pub copies: Option<Vec<Copies>>,
    pub saves: Option<Saves>,
    /// In layout order; empty unless it was asked for.
    pub code: Vec<MachineBlock>,
    /// Whether the accesses have their instructions and values.
    pub is_traced: bool,
    /// What the user's compiler reported. It overrides the rest, which is from irlive's own code generator.
    pub recorded: Option<Recorded>,
    /// The two disagree, so the accesses are not quite those of the code that ships.
    pub is_approximate: bool,
    pub profiled: Option<Profiled>,
}

/// A function's part of a recorded run.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[non_exhaustive]
pub struct Profiled {
    /// Its own part of the whole run, from 0 to 1.
    pub share: f64,
    /// The part of the whole run that its spills and reloads take. Null if the recorded code is not the code that
    /// was measured.
    pub spill_share: Option<f64>,
    /// How many of its spills and reloads ran. Null in that case too, and unless the recording counts instructions.
    pub executed: Option<u64>,
    /// Whether its loops, variables and lines have their own parts of the run too.
    #[serde(default)]
    pub placed: bool,
    /// Where the binary has it. Functions with one address have been merged, and share their figures.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub address: Option<u64>,
}

#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub(crate) struct FrameSize {
    pub bytes: u64,
    pub variable_bytes: u64,
    pub spill_bytes: u64,
    pub saved_bytes: u64,
    pub is_dynamic: bool,
}

/// The moves from one register to another in one block.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(crate) struct Copies {
    pub count: u32,
    pub frequency: f64,
    pub enclosing_loop: Option<LoopId>,
}

/// The registers that a function saves for its caller.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[non_exhaustive]
pub struct Saves {
    /// How many there are.
    pub registers: u32,
    /// The part of its calls that save them. It is below 1 if some path avoids that.
    pub frequency: f64,
    /// How many calls it makes itself in one call, by LLVM's block frequencies.
    pub call_frequency: f64,
}

/// What an amdgcn kernel uses, with its callees. A figure is null where LLVM gives no number,
/// as it may for a kernel that calls through a pointer.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[non_exhaustive]
pub struct GpuUsage {
    /// Vector registers.
    pub vgprs: Option<u32>,
    /// Accumulation registers; zero on a GPU that has none.
    pub agprs: Option<u32>,
    /// Scalar registers.
    pub sgprs: Option<u32>,
    /// Private memory for each lane.
    pub scratch_bytes: Option<u32>,
    /// Shared memory for each work-group.
    pub lds_bytes: Option<u32>,
    /// How many waves fit on one SIMD.
    pub occupancy: Option<u32>,
}

impl GpuUsage {
    /// `value_of` gives the value of the `kernel-resource-usage` remark with a name. `None` if it is no kernel.
    pub(crate) fn from_remarks<'a>(value_of: impl Fn(&str) -> Option<&'a str>) -> Option<Self> {
        let number = |name: &str| value_of(name)?.parse().ok();
        let is_kernel = value_of("BytesLDS").is_some();
        is_kernel.then(|| Self {
            vgprs: number("NumVGPR"),
            agprs: if value_of("NumAGPR").is_some() { number("NumAGPR") } else { Some(0) },
            sgprs: number("NumSGPR"),
            scratch_bytes: number("ScratchSize"),
            lds_bytes: number("BytesLDS"),
            occupancy: number("Occupancy"),
        })
    }
}

/// One machine instruction that stores to a spill slot or loads from it.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct SlotAccess {
    pub slot: i32,
    pub is_spill: bool,
    /// Above one for an instruction with several stack operands.
    pub count: u32,
    /// LLVM's own count includes it.
    pub is_in_remarks: bool,
    /// How often it runs in one call.
    pub frequency: f64,
    /// The innermost loop around it. On an edge, that need not be the loop around `block`.
    pub enclosing_loop: Option<LoopId>,
    pub block: BlockId,
    /// The instruction that a spill follows, or that a reload comes before.
    pub inst: InstId,
    /// What is stored or loaded; empty if nothing in the IR corresponds, or nothing was traced.
    pub values: Vec<ValueId>,
    pub made: Option<Made>,
    /// Its part of a recorded run.
    #[serde(default)]
    pub share: Option<f64>,
}

impl SlotAccess {
    pub fn cost(&self) -> f64 {
        f64::from(self.count) * self.frequency
    }

    /// What it ranks by.
    pub fn weight(&self) -> f64 {
        self.share.unwrap_or(self.cost())
    }
}

/// Something that the code generator made, and that is no value of the IR.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Made {
    pub kind: MadeKind,
    /// The instruction that it was made for.
    pub instruction: Option<InstId>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum MadeKind {
    /// A number, or the address of a global or of a place in the frame.
    Constant,
    /// A counter or a pointer from strength reduction.
    Induction,
    Temporary,
}
