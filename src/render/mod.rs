//! Output formats, one to a file. Each keeps users' text as text in its own syntax.

pub(crate) mod annotated_ir;
pub(crate) mod blame;
pub(crate) mod code;
pub(crate) mod coroutines;
pub(crate) mod csv;
pub(crate) mod diagnostics;
pub(crate) mod diff;
pub(crate) mod dot;
pub(crate) mod explain;
pub(crate) mod facts;
mod frame;
pub(crate) mod github;
pub(crate) mod gitlab;
pub(crate) mod graph;
pub(crate) mod html;
pub(crate) mod json;
mod markdown;
mod measured;
pub(crate) mod recording;
pub(crate) mod report;
pub(crate) mod rules;
pub(crate) mod sarif;
pub(crate) mod show;
pub(crate) mod stack;
mod table;
pub(crate) mod text;
pub(crate) mod trace;
