//! How one unit is to be loaded: the user's options, and what irlive itself has decided.

use std::path::PathBuf;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use crate::liveness::Mode;
use crate::options::{Filter, Options, Scope};
use crate::origin::Origins;
use crate::profile::Profile;
use crate::symbol;

/// It is made once for a unit and a query, and never changes. A module that is made from the unit gets a plan of its own.
#[derive(Clone, Default)]
pub(crate) struct Plan {
    pub options: Options,
    pub detail: Detail,
    pub split: Split,
    /// It sets an option of the whole process, so only a worker does it.
    pub allows_incomplete_ir: bool,
    pub origins: Origins,
    pub back_end: BackEnd,
    /// The run that weighs the figures.
    pub profile: Option<Arc<Profile>>,
    /// A file that keeps what the code generator has made, for the next run.
    pub cache: Option<PathBuf>,
    /// Set in a process that exits after this input, where freeing is wasted work.
    pub leak: bool,
}

/// How the code generator is to differ from `llc`'s.
#[derive(Clone, Copy, Default, Serialize)]
pub(crate) struct BackEnd {
    /// It hoists nothing out of loops itself.
    pub stops_hoisting: bool,
    /// As with `-regalloc=basic`.
    pub uses_basic_allocator: bool,
    /// As rustc has it, with a trap for what cannot be reached.
    pub traps_unreachable: bool,
}

impl Plan {
    pub fn of(options: &Options) -> Self {
        Self { options: options.clone(), ..Self::default() }
    }

    /// For a module that irlive has made from this plan's by running passes. It is for the same machine.
    pub fn for_product(&self, filter: Filter, detail: Detail) -> Self {
        Self {
            options: Options { filter, scope: Scope::All, passes: None, ..self.options.clone() },
            detail,
            origins: self.origins.clone(),
            back_end: self.back_end,
            ..Self::default()
        }
    }

    /// For reading the same module again, in more or less detail.
    pub fn at(&self, detail: Detail) -> Self {
        Self { detail, ..self.clone() }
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
