//! What a function and its module say of how it is to be compiled.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::Convention;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) enum FramePointer {
    #[default]
    None,
    /// Kept by functions that make calls.
    NonLeaf,
    Always,
}

/// The compiler that wrote the IR, where its habits matter.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) enum Frontend {
    Clang,
    Rustc,
    #[default]
    Other,
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct Attributes {
    pub cpu: Arc<str>,
    pub features: Arc<str>,
    pub frame_pointer: FramePointer,
    pub convention: Convention,
    pub min_legal_vector_width: Option<u32>,
    pub prefer_vector_width: Option<u32>,
    /// The module's `target-abi`.
    pub abi: Arc<str>,
    /// The least `vscale` that it runs with; zero if it does not say.
    pub least_vscale: u32,
    pub gpu: GpuBounds,
    pub optimize_none: bool,
    pub optimize_size: bool,
    /// `minsize`, under which the back end moves repeated code into functions of its own.
    pub minimize_size: bool,
    pub is_position_independent: bool,
    /// The module is position-independent but no executable, which makes TLS access a call.
    pub in_shared_library: bool,
    pub is_big_endian: bool,
    pub has_collector: bool,
    /// It has an attribute that the optimiser infers and frontends do not write.
    pub has_inferred: bool,
    /// Its result is marked `noundef`.
    pub returns_defined: bool,
    pub frontend: Frontend,
}

/// What an amdgcn function says of how it is launched.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub(crate) struct GpuBounds {
    pub largest_work_group: Option<u32>,
    pub least_waves: Option<u32>,
    pub most_vgprs: Option<u32>,
}
