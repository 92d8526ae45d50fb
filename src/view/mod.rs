//! What the views show of one function, as plain data for the renderers.

mod annotation;
mod describe;
mod explanation;
mod facts;
mod graph;
mod grouping;
mod noise;
mod spelling;
mod spilled;
mod trace;

pub(crate) use annotation::{Annotation, Row};
pub(crate) use describe::Describer;
pub(crate) use explanation::{Explanation, Frame, Group, HeldCall, HeldValue, Site};
pub(crate) use facts::Facts;
pub(crate) use graph::{FlowEdge, Graph, Node, Shape};
pub(crate) use grouping::{fold, folded_label};
pub(crate) use noise::without_noise;
pub(crate) use spilled::SpilledSlot;
pub(crate) use trace::{TraceStep, trace};
