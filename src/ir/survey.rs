//! What the code generator reports of each function's frame and calls, as `llvm/cpp/survey.cpp` writes it.

use serde::{Deserialize, Serialize};

use super::{Function, InstId, Module};

#[derive(Default)]
pub(crate) struct Survey {
    pub globals: Globals,
    pub functions: Vec<FunctionSurvey>,
}

#[derive(Deserialize)]
pub(crate) struct FunctionSurvey {
    /// `None` for a function that the back end made.
    pub position: Option<u32>,
    pub symbol: String,
    pub linkage: Binding,
    pub signature: String,

    pub stack_bytes: u64,
    /// What a call instruction itself puts on the stack.
    pub return_bytes: u64,
    /// The most that aligning the stack pointer adds.
    pub realignment_bytes: u64,
    /// The part of the frame that is kept for the arguments of calls.
    pub outgoing_bytes: u64,
    /// How far below the caller's stack pointer the last slot lies, which may be in a red zone.
    pub lowest_slot_bytes: u64,
    /// The most that it pushes for a moment, outside its calls.
    pub pushed_bytes: u64,
    pub is_dynamic: bool,
    pub grows_down: bool,
    pub slots: Vec<FrameSlot>,
    pub allocas: Vec<PlacedAlloca>,
    /// AddressSanitizer's own description of the variables that it has merged.
    pub sanitizer_layout: Option<String>,

    pub calls: Vec<MachineCall>,
    pub sites: Vec<IndirectSite>,
    /// What it may call through a register, although the IR names it.
    #[serde(default)]
    pub named_targets: Vec<String>,
    pub address_taken: Vec<FunctionPointer>,
    /// The globals that it uses, and that may be a [`PointerTable`].
    pub tables: Vec<String>,
    pub assembly: Vec<String>,
}

impl FunctionSurvey {
    /// `None` for one that the back end made.
    pub fn function_in<'m>(&self, module: &'m Module) -> Option<&'m Function> {
        let index = module.functions.binary_search_by_key(&self.position?, |function| function.position).ok()?;
        Some(&module.functions[index])
    }

    /// The size of the frame, by the user's compiler if that has reported one.
    pub fn shipped_bytes(&self, function: Option<&Function>) -> u64 {
        let recorded = function.and_then(|function| function.compiled.measurement()?.recorded);
        recorded.map_or(self.stack_bytes, |recorded| recorded.stack_bytes)
    }

    /// What it uses below its stack pointer.
    pub fn red_zone_bytes(&self) -> u64 {
        self.lowest_slot_bytes.saturating_sub(self.return_bytes + self.stack_bytes)
    }
}

/// How the linker treats a definition.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Binding {
    Local,
    Weak,
    Strong,
}

#[derive(Deserialize)]
pub(crate) struct FrameSlot {
    pub id: i32,
    /// From the caller's stack pointer.
    pub offset: i64,
    pub bytes: u64,
    pub kind: SlotKind,
}

#[derive(Clone, Copy, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum SlotKind {
    Variable,
    Spill,
    Saved,
    Guard,
}

#[derive(Deserialize)]
pub(crate) struct PlacedAlloca {
    pub instruction: InstId,
    /// `None` if it needed none, or is dynamic.
    pub slot: Option<i32>,
    pub is_dynamic: bool,
}

#[derive(Serialize, Deserialize)]
pub(crate) struct MachineCall {
    /// Empty for a call through a register.
    pub callee: String,
    /// A jump, after the frame has been given back.
    pub is_tail: bool,
    /// Arguments that the frame has no room for.
    pub pushed_bytes: u64,
}

/// Where a call through a pointer gets its target.
#[derive(PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub(crate) struct IndirectSite {
    pub signature: String,
    /// An empty one stands for a fixed address.
    pub functions: Vec<String>,
    /// The symbols of constant globals.
    pub tables: Vec<String>,
    pub vtable_offsets: Vec<i64>,
    /// It may come from anywhere else too.
    pub is_open: bool,
}

#[derive(Serialize, Deserialize)]
pub(crate) struct FunctionPointer {
    pub function: String,
    pub signature: String,
    /// In a table: where it lies, if that is known.
    pub offset: Option<i64>,
}

#[derive(Default, Serialize, Deserialize)]
pub(crate) struct Globals {
    pub tables: Vec<PointerTable>,
    pub aliases: Vec<Alias>,
}

/// A global whose initial value holds pointers to functions, or to other such globals.
#[derive(Serialize, Deserialize)]
pub(crate) struct PointerTable {
    pub symbol: String,
    pub linkage: Binding,
    pub is_constant: bool,
    /// Other code can then find it without its name.
    pub has_section: bool,
    pub tables: Vec<String>,
    pub entries: Vec<FunctionPointer>,
}

#[derive(Serialize, Deserialize)]
pub(crate) struct Alias {
    pub symbol: String,
    pub linkage: Binding,
    pub target: String,
}
