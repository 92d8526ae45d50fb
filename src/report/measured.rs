//! What LLVM's code generator did, as reports give it.

use schemars::JsonSchema;
use serde::{Deserialize, Deserializer, Serialize};

use crate::error::Error;
use crate::ir::{Compiled, Copies, Function, GpuUsage, Measurement, Module, RecordedTraffic, Saves, SlotAccess};
use crate::symbol;
use crate::triple::Triple;

/// From this many bytes of variables, a frame can matter more than its spills.
pub(crate) const LARGE_FRAME_BYTES: u64 = 512;

/// What LLVM's code generator did to one function.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[non_exhaustive]
pub struct Measured {
    /// The allocator's stores to spill slots, folded ones included. Saving registers on entry is no spill.
    pub spills: u32,
    /// Its loads from them.
    pub reloads: u32,
    /// How many of both run in one call, by LLVM's block frequencies.
    pub cost: f64,
    /// Spills and reloads that LLVM leaves out of the three figures above, as it does all of BPF's.
    /// Tables, budgets and comparisons add them in.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub uncounted: Option<SpillTraffic>,
    /// The size of the frame. It includes padding and outgoing arguments, and leaves out what
    /// lies in a red zone, so the three parts need not add up to it.
    pub stack_bytes: u64,
    /// The part for variables.
    pub variable_bytes: u64,
    /// The part for spill slots.
    pub spill_bytes: u64,
    /// The part for registers that are saved on entry.
    pub saved_bytes: u64,
    /// The frame grows past `stack_bytes` by an amount that is known only at run time.
    pub dynamic_frame: bool,
    /// The moves from one register to another that the allocator has left.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub copies: Option<CopyTraffic>,
    /// What it saves on entry. Absent where irlive's own code generator has not run.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub saves: Option<Saves>,
    /// Present for an amdgcn kernel.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub gpu: Option<GpuUsage>,
    /// Whose code generator counted the spills and reloads. Reports from before this field lack it.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub from: Option<CodeGenerator>,
    /// irlive's own code generator did not arrive at the compiler's figures. So what it adds to them is
    /// approximate: the names and places of the spills, each loop's share, and the parts of the frame.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub approximate_names: bool,
}

/// Where measured figures come from.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum CodeGenerator {
    /// The user's compiler, with the user's flags.
    Compiler,
    /// The LLVM inside irlive, whose figures may differ from the compiler's.
    Irlive,
}

/// The spills and reloads in one part of a function.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[non_exhaustive]
pub struct SpillTraffic {
    /// Stores to spill slots.
    pub spills: u32,
    /// Loads from them.
    pub reloads: u32,
    /// How many of both run in one call of the function.
    pub cost: f64,
    /// Their part of a recorded run, from 0 to 1.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub share: Option<f64>,
}

/// The moves from one register to another in one part of a function.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[non_exhaustive]
pub struct CopyTraffic {
    /// How many instructions they are.
    pub count: u32,
    /// How many of them run in one call of the function.
    pub cost: f64,
}

// A cost is never NaN.
impl Eq for SpillTraffic {}
impl Eq for CopyTraffic {}

impl CopyTraffic {
    pub(crate) fn of<'a>(blocks: impl IntoIterator<Item = &'a Copies>) -> Self {
        let of_block = |block: &Copies| Self { count: block.count, cost: f64::from(block.count) * block.frequency };
        blocks.into_iter().map(of_block).fold(Self::default(), Self::plus).rounded()
    }

    pub(crate) fn plus(self, other: Self) -> Self {
        Self { count: self.count + other.count, cost: self.cost + other.cost }
    }

    pub(crate) fn rounded(self) -> Self {
        Self { cost: rounded(self.cost), ..self }
    }
}

/// To the seven digits that LLVM's remarks have, which also survive a trip through JSON.
pub(crate) fn rounded(number: f64) -> f64 {
    format!("{number:.6e}").parse().unwrap_or(number)
}

/// Why `measured` is null.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Unmeasured {
    /// LLVM allocates no registers on the target.
    NoAllocator,
    /// The body is there only to be inlined, and gets no code.
    NotEmitted,
    /// The code generator failed; `errors` has the reason.
    Failed,
}

impl SpillTraffic {
    pub(crate) fn of<'a>(accesses: impl IntoIterator<Item = &'a SlotAccess>) -> Self {
        accesses.into_iter().map(Self::of_one).fold(Self::default(), Self::plus).rounded()
    }

    pub(crate) fn of_one(access: &SlotAccess) -> Self {
        let (spills, reloads) = if access.is_spill { (access.count, 0) } else { (0, access.count) };
        Self { spills, reloads, cost: access.cost(), share: access.share }
    }

    pub(crate) fn plus(self, other: Self) -> Self {
        Self {
            spills: self.spills + other.spills,
            reloads: self.reloads + other.reloads,
            cost: self.cost + other.cost,
            share: self.share.into_iter().chain(other.share).reduce(|one, other| one + other),
        }
    }

    pub(crate) fn rounded(self) -> Self {
        Self { cost: rounded(self.cost), share: self.share.map(rounded), ..self }
    }

    /// What they rank by: their part of a recorded run, or else their cost.
    pub(crate) fn weight(&self) -> f64 {
        self.share.unwrap_or(self.cost)
    }
}

impl Measured {
    pub(crate) fn new(measurement: &Measurement) -> Self {
        let Measurement { frame, gpu, accesses, recorded, is_approximate, .. } = measurement;
        let recorded = recorded.and_then(|recorded| recorded.traffic);
        let their_copies =
            recorded.map(|recorded| CopyTraffic { count: recorded.copies, cost: recorded.copy_cost }.rounded());
        let SpillTraffic { spills, reloads, cost, .. } = match recorded {
            Some(RecordedTraffic { spills, reloads, cost, .. }) => {
                SpillTraffic { spills, reloads, cost, share: None }.rounded()
            }
            None => SpillTraffic::of(accesses.iter().filter(|access| access.is_in_remarks)),
        };
        let uncounted = SpillTraffic::of(accesses.iter().filter(|access| !access.is_in_remarks));
        Self {
            spills,
            reloads,
            cost,
            uncounted: (uncounted != SpillTraffic::default()).then_some(uncounted),
            stack_bytes: frame.bytes,
            variable_bytes: frame.variable_bytes,
            spill_bytes: frame.spill_bytes,
            saved_bytes: frame.saved_bytes,
            dynamic_frame: frame.is_dynamic,
            copies: their_copies.or(measurement.copies.as_ref().map(CopyTraffic::of)),
            saves: measurement.saves.map(|saves| Saves {
                frequency: rounded(saves.frequency),
                call_frequency: rounded(saves.call_frequency),
                ..saves
            }),
            gpu: *gpu,
            from: Some(if recorded.is_some() { CodeGenerator::Compiler } else { CodeGenerator::Irlive }),
            approximate_names: *is_approximate,
        }
    }

    /// With the [`uncounted`](Self::uncounted) ones.
    pub fn traffic(&self) -> SpillTraffic {
        SpillTraffic { spills: self.spills, reloads: self.reloads, cost: self.cost, share: None }
            .plus(self.uncounted.unwrap_or_default())
    }

    pub(crate) fn is_from_compiler(&self) -> bool {
        self.from == Some(CodeGenerator::Compiler)
    }

    /// Whether its variables make the frame a larger problem than its spills are.
    pub(crate) fn has_large_frame(&self) -> bool {
        self.variable_bytes >= LARGE_FRAME_BYTES && self.variable_bytes > self.spill_bytes
    }

    pub(crate) fn has_spills(&self) -> bool {
        self.traffic() != SpillTraffic::default()
    }
}

impl Unmeasured {
    pub(super) fn of(module: &Module, function: &Function) -> Option<Self> {
        match function.compiled {
            Compiled::NoAllocator => Some(Self::NoAllocator),
            Compiled::NotEmitted => Some(Self::NotEmitted),
            Compiled::Failed(_, None) => Some(Self::Failed),
            Compiled::NotTried => module.codegen_failure.is_some().then_some(Self::Failed),
            Compiled::Failed(_, Some(_)) | Compiled::Done(_) => None,
        }
    }

    pub(crate) fn reason(self) -> &'static str {
        match self {
            Self::NoAllocator => "LLVM allocates no registers on this target",
            Self::NotEmitted => "its body is there only to be inlined",
            Self::Failed => "the code generator failed on it",
        }
    }
}

/// One for the module if nothing in it could be compiled, and one for each function that failed.
pub(super) fn codegen_errors(module: &Module, triple: &str) -> Vec<Error> {
    let whole =
        module.codegen_failure.iter().map(|reason| Error::new(&module.path, format!("cannot be measured: {reason}")));
    let of_function = |function: &Function| {
        let Compiled::Failed(reason, measurement) = &function.compiled else { return None };
        let mut message = format!("LLVM's code generator failed on {}", symbol::mention(&function.name));
        if let Some((measurement, limit)) = measurement.as_ref().zip(Triple(triple).stack_limit()) {
            message +=
                &format!(", whose frame of {} bytes is over the target's limit of {limit}", measurement.frame.bytes);
        }
        // A failed selection goes on to print its whole graph.
        let reason: String = reason.lines().next().unwrap_or_default().chars().take(400).collect();
        Some(Error {
            line: module.definition_lines.get(&function.name).copied(),
            function: Some(function.name.clone()),
            ..Error::new(&module.path, format!("{message}: {reason}"))
        })
    };
    whole
        .chain(module.functions.iter().filter_map(of_function))
        .map(|error| Error { is_from_codegen: true, ..error })
        .collect()
}

/// Tells a field that is null from one that is absent, in the type that `FunctionReport` has released.
pub(super) fn present<'de, D: Deserializer<'de>, T: Deserialize<'de>>(field: D) -> Result<Option<Option<T>>, D::Error> {
    Option::deserialize(field).map(Some)
}
