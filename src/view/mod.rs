//! What the views show of one function, as plain data for the renderers.

mod annotated;
mod annotation;
mod describe;
mod explanation;
mod facts;
mod graph;
mod grouping;
mod listing;
mod noise;
mod spelling;
mod spilled;
mod trace;

pub(crate) use annotated::{AnnotatedBlock, AnnotatedFunction, AnnotatedRow, LaneState, Peaks};
pub(crate) use describe::Describer;
pub use explanation::Explanation;
pub(crate) use explanation::{Explained, Frame, Group, HeldCall, HeldValue, Site};
pub(crate) use facts::Facts;
pub(crate) use graph::{FlowEdge, Graph, Node, Shape};
pub(crate) use grouping::{fold, folded_label};
pub(crate) use listing::{Columns, Listing};
use noise::without_noise;
pub use spilled::SpilledSlot;
pub(crate) use trace::{TraceStep, trace};
