//! The builds that a source file or a crate can have. `docs/architecture.md` has a table of them.

use std::collections::BTreeSet;
use std::path::PathBuf;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Build {
    /// What the code generator is given, under the user's flags alone.
    Shipped,
    /// The same, where the compiler's own figures are enough. So the project's compiler is used even if its IR is too
    /// new to read, and no other stands in for it.
    Figures,
    /// What ships, with the dependencies that its calls lead into.
    Program,
    /// What the code generator is given with full debug info, which can change the code.
    Named,
    /// What the optimiser is given, with full debug info.
    Frontend,
    /// The same, made in the quickest way that describes every future and coroutine.
    Unsplit,
    /// Optimised with a recording's counters.
    Counted(Counters),
    /// What would ship with these flags too, which may lay patched files over the user's.
    Changed(Vec<String>),
}

/// A `.profdata` file to optimise with.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Counters {
    /// Absolute.
    pub path: PathBuf,
    /// As `-fprofile-instr-generate` makes it.
    pub is_of_frontend: bool,
    /// The source files that it names, as the instrumented build's commands spelt them.
    pub files: BTreeSet<String>,
}

impl Build {
    pub(super) fn is_optimized(&self) -> bool {
        !matches!(self, Self::Frontend | Self::Unsplit)
    }

    pub(super) fn has_names(&self) -> bool {
        matches!(self, Self::Named | Self::Frontend | Self::Unsplit)
    }

    /// Whether the compiler's own spills and frames come with it, where those are wanted.
    pub(super) fn has_record(&self) -> bool {
        self.is_optimized() && !matches!(self, Self::Counted(_))
    }

    /// Whether its machine code may be compared with a recorded binary's.
    pub(super) fn is_weighed(&self) -> bool {
        matches!(self, Self::Shipped | Self::Figures | Self::Named)
    }

    pub(super) fn counters(&self) -> Option<&Counters> {
        match self {
            Self::Counted(counters) => Some(counters),
            _ => None,
        }
    }

    pub(super) fn added_flags(&self) -> &[String] {
        match self {
            Self::Changed(flags) => flags,
            _ => &[],
        }
    }
}
