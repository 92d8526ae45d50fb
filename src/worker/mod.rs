//! Runs LLVM in worker processes, where a crash, an exit, a hang or runaway memory costs one
//! input and not the run.

mod child;
mod death;
mod pool;
mod protocol;
mod serve;

pub(crate) use pool::{Limits, Pool};
pub(crate) use protocol::Job;
pub(crate) use serve::serve;

/// The first argument of a worker. Users never type it.
pub(crate) const WORKER_ARGUMENT: &str = "--serve-as-worker";
