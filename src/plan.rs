//! How one unit is to be loaded: the user's options, and what irlive itself has decided.

use std::ffi::OsString;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use crate::liveness::Mode;
use crate::options::{Options, Scope};
use crate::origin::Origins;
use crate::profile::Profile;
use crate::symbol;

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Plan {
    pub options: Options,
    pub detail: Detail,
    pub split: Split,
    /// It sets an option of the whole process, so only a worker does it.
    pub allows_incomplete_ir: bool,
    pub origins: Origins,
    /// Measure without the code generator's own hoisting out of loops.
    pub stops_machine_hoisting: bool,
    /// Measure with the register allocator that `-regalloc=basic` chooses.
    pub uses_basic_allocator: bool,
    /// Measure as rustc generates code, with a trap for what cannot be reached.
    pub traps_unreachable: bool,
    /// Find each loop's copies, even in a function that the compiler says has no spill.
    pub places_copies: bool,
    /// Where the compiler has given its figures, do not look for the places of the spills.
    pub skips_places: bool,
    /// The run that weighs the figures.
    pub profile: Option<Arc<Profile>>,
    /// Each source line needs the name of its function, even with no listing.
    pub names_frames: bool,
    /// A file that keeps measurements for the next run.
    pub cache: Option<OsString>,
    /// Set in a process that exits after this input, where freeing is wasted work.
    pub leak: bool,
}

impl Plan {
    pub fn of(options: &Options) -> Self {
        Self { options: options.clone(), ..Self::default() }
    }

    pub fn wants_source_names(&self) -> bool {
        self.detail >= Detail::Full || (self.options.sets && self.options.mode == Mode::Variables)
    }

    pub fn is_in_scope(&self, file: Option<&str>, symbol: &str) -> bool {
        let name = || symbol::short(symbol);
        self.options.scope == Scope::All
            || self.origins.is_own(file, &if file.is_none() { name() } else { String::new() })
    }

    /// Frees something large, unless the process is about to exit.
    pub fn release<T>(&self, memory: T) {
        if self.leak {
            std::mem::forget(memory);
        } else {
            tracing::info_span!("free").in_scope(|| drop(memory));
        }
    }
}

/// How much is read from LLVM and reported. Each level includes those before it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub(crate) enum Detail {
    /// No function at all, only what futures and coroutines hold.
    Coroutines,
    /// Enough for a table: no findings, loops or fingerprints.
    Figures,
    #[default]
    Full,
    /// What the views say of each source line.
    Listing,
    /// The text of the whole module, and of each instruction.
    ModuleText,
}

/// Whether threads share the loading of one module.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, clap::ValueEnum)]
pub(crate) enum Split {
    /// Where the module is large enough to gain
    Auto,
    /// Whatever its size
    Always,
    /// One thread loads it whole
    // The library's choice, because LLVM aborts on a corrupt body that it reads lazily.
    #[default]
    Never,
}
