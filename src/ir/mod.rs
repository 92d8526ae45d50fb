//! LLVM IR as plain, owned data. Every analysis reads this and never LLVM.

mod addresses;
mod attributes;
mod call;
mod cfg;
mod compiled;
pub(crate) mod coroutine;
mod dominators;
pub(crate) mod edit;
mod function;
mod ids;
mod instruction;
mod lists;
mod loops;
mod machine_code;
mod names;
mod recorded;
mod source;
mod stored;
pub(crate) mod survey;
mod types;

use std::collections::BTreeMap;
use std::ops::Range;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

pub(crate) use addresses::{AddressUse, Merges, Reached, Users};
pub(crate) use attributes::{Attributes, FramePointer, Frontend, GpuBounds};
pub(crate) use call::{Call, Callee, CalleeKind, Convention, Intrinsic, SlotArguments};
pub(crate) use cfg::Cfg;
pub(crate) use compiled::{Compiled, Copies, FrameSize, Made, MadeKind, Measurement, SlotAccess};
pub use compiled::{GpuUsage, Profiled, Saves};
pub(crate) use dominators::Dominators;
pub use function::Function;
pub(crate) use function::{Block, Linkage, Parameter};
pub use ids::{BlockId, InstId, ValueId};
pub(crate) use ids::{CallId, ConstantId, DebugTypeId, LocationId, LoopId, TypeId, id};
pub(crate) use instruction::{Constant, ConstantKind, Inst, Listed, Literal, Op, Operand, Operator, Predicate};
pub(crate) use lists::Lists;
pub(crate) use loops::Loops;
pub(crate) use machine_code::{MachineBlock, MachineInst, MachineRole};
pub(crate) use names::{Names, text_of_bytes};
pub(crate) use recorded::{Recorded, RecordedSlots, RecordedTraffic};
pub(crate) use source::{DebugField, DebugLocation, DebugShape, DebugType, DebugVariable, SlotSource, SourceName};
pub(crate) use types::{Part, Scalar, Type};

use crate::origin::Origins;

/// A kind of link-time optimisation.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, schemars::JsonSchema)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Lto {
    /// `-flto=thin`
    Thin,
    /// `-flto`
    Full,
}

impl Lto {
    /// The passes that the linker runs at this level.
    pub(crate) fn pipeline(self, level: u8) -> String {
        format!("{}<O{level}>", if self == Self::Thin { "thinlto" } else { "lto" })
    }
}

#[derive(Clone)]
pub(crate) struct InputText {
    pub bytes: Arc<Vec<u8>>,
    /// By position: the line of a definition, and its text from the `define` on.
    pub definitions: Vec<(u32, Range<usize>)>,
}

impl std::fmt::Debug for InputText {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        out.debug_struct("InputText").finish_non_exhaustive()
    }
}

/// A verified module's function definitions, detached from LLVM.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Module {
    pub(crate) path: String,
    pub(crate) triple: String,
    /// What most of its definitions have, kept or not.
    #[serde(default)]
    pub(crate) cpu: String,
    #[serde(default)]
    pub(crate) cpu_features: String,
    /// Stands in for an empty `triple`.
    #[serde(default = "stored::host_triple")]
    pub(crate) host_triple: String,
    /// The `source_filename`, if the module states one.
    pub(crate) source: Option<String>,
    pub(crate) functions: Vec<Function>,
    /// The line of each `define`, for a text input.
    pub(crate) definition_lines: BTreeMap<String, u32>,
    /// What debug info says each source file hashed to.
    pub(crate) checksums: BTreeMap<String, String>,
    pub(crate) warnings: Vec<String>,
    /// The compiler that irlive ran to get it.
    pub(crate) compiled_by: Option<String>,
    #[serde(default)]
    pub(crate) frontend: Frontend,
    /// The functions as the input has them, if a pipeline has run since and findings are wanted.
    #[serde(default)]
    pub(crate) before_passes: Vec<Function>,
    /// The functions as they were, if coroutines had to be split for the code generator.
    #[serde(default)]
    pub(crate) before_splitting: Vec<Function>,
    /// A text input, for finding where its instructions stand.
    #[serde(skip)]
    pub(crate) input_text: Option<InputText>,
    /// The major version of the LLVM that wrote it, if that is known.
    pub(crate) producer_llvm: Option<u32>,
    /// The kind of link-time optimisation that it still waits for.
    pub(crate) awaits_lto: Option<Lto>,
    #[serde(skip)]
    pub(crate) origins: Origins,
    /// How many functions the scope has left out.
    #[serde(default)]
    pub(crate) out_of_scope: u32,
    /// Why none of its functions could be measured.
    pub(crate) codegen_failure: Option<String>,
    /// The whole module as LLVM prints it, when that was asked for.
    pub(crate) text: Option<String>,
}

impl Module {
    /// The input's name. An archive member is `archive(member)`.
    pub fn path(&self) -> &str {
        &self.path
    }

    /// The IR file whose date says whether a source has changed; `None` if it was compiled just now.
    pub(crate) fn dated_input(&self) -> Option<&str> {
        self.compiled_by.is_none().then_some(&self.path)
    }

    /// The module's target triple, empty if it has none.
    pub fn triple(&self) -> &str {
        &self.triple
    }

    /// The definitions, in module order.
    pub fn functions(&self) -> &[Function] {
        &self.functions
    }

    /// The definition with this symbol.
    pub fn function(&self, name: &str) -> Option<&Function> {
        self.functions.iter().find(|function| function.name == name)
    }

    /// Problems that did not stop the load, such as broken debug info.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }
}
