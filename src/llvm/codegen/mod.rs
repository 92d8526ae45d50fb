//! LLVM's code generator. `run` runs it, `generated` keeps what it has made, and `outcome` puts that in terms of the IR.

mod assembly;
#[cfg(test)]
mod fuzz;
mod generated;
mod outcome;
mod run;

use std::sync::atomic::{AtomicBool, Ordering};

use serde::{Deserialize, Serialize};

pub(super) use generated::Generated;

static WAS_ABANDONED: AtomicBool = AtomicBool::new(false);

/// Whether LLVM has been abandoned in the midst of some work in this process, after a crash or a fatal error. It may
/// have left memory in any state, so nothing that the process computes afterwards is worth keeping.
pub(crate) fn was_abandoned() -> bool {
    WAS_ABANDONED.load(Ordering::Relaxed)
}

pub(super) fn note_abandoned() {
    WAS_ABANDONED.store(true, Ordering::Relaxed);
}

/// How much is wanted of a function that is measured. Each level includes those before it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub(crate) enum Extent {
    /// The compiler's record is enough, where there is one.
    Figures,
    /// Where the spills are.
    Places,
    /// Where the copies are, even in a function with no spill.
    Copies,
    /// What each spill slot holds.
    Traces,
    /// The machine code.
    Code,
}

/// What a run finds out about each spill slot.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
enum Tracing {
    Off,
    On,
    /// It gets the machine code too.
    WithCode,
}

impl Extent {
    fn tracing(self) -> Tracing {
        match self {
            Self::Figures | Self::Places | Self::Copies => Tracing::Off,
            Self::Traces => Tracing::On,
            Self::Code => Tracing::WithCode,
        }
    }
}
