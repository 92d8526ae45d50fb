//! What the views show of one function, as plain data for the renderers.

mod advice;
mod annotated;
mod annotation;
mod assembly;
mod code;
mod costliest;
mod describe;
mod explanation;
mod facts;
mod graph;
mod grouping;
mod listing;
mod noise;
mod overheads;
mod purposes;
mod source;
mod spelling;
mod spilled;
mod trace;

pub(crate) use annotated::{AnnotatedBlock, AnnotatedFunction, AnnotatedRow, LaneState, Peaks};
pub(crate) use assembly::AssemblyRow;
pub(crate) use code::{Code, Variable};
pub(crate) use costliest::Costliest;
pub(crate) use describe::Describer;
pub use explanation::Explanation;
pub(crate) use explanation::{Explained, Group, HeldCall, HeldValue, InlinedCall, Site};
pub(crate) use facts::Facts;
pub(crate) use graph::{FlowEdge, Graph, Node, Shape};
pub(crate) use grouping::{fold, folded_label, listed};
pub(crate) use listing::Listing;
use noise::without_noise;
pub(crate) use source::SourceRow;
pub use spilled::SpilledSlot;
pub(crate) use trace::{TraceStep, trace};
