//! What the views show of one function, as plain data for the renderers.

mod annotation;
mod describe;
mod explanation;
mod sources;

pub(crate) use annotation::{Annotation, Row};
pub(crate) use describe::without_noise;
pub(crate) use explanation::{Explanation, Frame, Group, HeldValue, Site};
pub(crate) use sources::Sources;
