//! The only code that touches LLVM. It parses, verifies and lowers, and hands on owned data.
//!
//! It walks modules through `llvm_sys`, because inkwell's operand and type wrappers panic on
//! metadata, token, AMX and target-extension types.
#![allow(unsafe_code, reason = "LLVM's C API")]

mod attributes;
mod body;
mod bridge;
mod codegen;
mod coroutines;
mod debug_info;
mod debug_node;
mod debug_records;
mod debug_types;
mod disassembler;
mod handle_map;
mod instruction;
mod listing;
mod load;
mod lower;
mod machine;
mod opened;
mod pipeline;
mod raw;
mod reader;
mod slice;
mod source_names;
mod spelt;
mod split;
mod stream;
mod types;
mod verify;
#[cfg(feature = "no-link")]
mod without_bridge;

use inkwell::targets::TargetMachine;

pub(crate) use body::{Body, Defined};
pub(crate) use bridge::recover_from_crashes;
pub(crate) use codegen::{Extent, was_abandoned};
pub(crate) use coroutines::{CoroutineReader, SplitFrame, may_suspend};
pub(crate) use debug_node::DebugNode;
pub(crate) use debug_records::DebugRecord;
pub(crate) use disassembler::{Decoded, Disassembler};
pub(crate) use load::{Loaded, finish_pipeline, load, lower_held, open};
pub(crate) use opened::Opened;
pub(crate) use pipeline::{Pipeline, Snapshot};
pub(crate) use slice::Slice;
pub(crate) use stream::Consumer;

/// The version of LLVM that this build links.
pub const LLVM_VERSION: &str = env!("IRLIVE_LLVM_VERSION");

pub(crate) fn major_version() -> u32 {
    inkwell::support::get_llvm_version().0
}

fn host_triple() -> String {
    TargetMachine::get_default_triple().as_str().to_string_lossy().into_owned()
}

pub(crate) fn host_cpu() -> String {
    TargetMachine::get_host_cpu_name().to_string()
}
