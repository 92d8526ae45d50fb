//! What the views show of one function, as plain data for the renderers.

mod annotation;
mod describe;
mod explanation;
mod facts;
mod graph;
mod spilled;
mod trace;

pub(crate) use annotation::{Annotation, Row};
pub(crate) use describe::without_noise;
pub(crate) use explanation::{Explanation, Frame, Group, HeldValue, Site};
pub(crate) use facts::Facts;
pub(crate) use graph::{FlowEdge, Graph, Node, Shape};
pub(crate) use spilled::{SpillSite, SpilledSlot};
pub(crate) use trace::{TraceStep, trace};
