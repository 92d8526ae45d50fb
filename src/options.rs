//! What to load and what to compute.

use regex::Regex;
use serde::{Deserialize, Serialize};

use crate::liveness::{Mode, Solver};
use crate::symbol;

/// Settings for loading and analysis. Start from [`Options::default`] and set fields.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Options {
    /// Track SSA values or variables.
    pub mode: Mode,
    /// The algorithm for the live sets.
    pub solver: Solver,
    /// An LLVM pipeline to run first, in the syntax of `opt -passes`.
    pub passes: Option<String>,
    /// A triple that replaces the module's.
    pub target: Option<String>,
    /// A CPU that replaces each function's CPU and features.
    pub cpu: Option<String>,
    /// Which functions to keep.
    pub filter: Filter,
    /// Put each block's live sets in reports.
    pub sets: bool,
    /// Compile each function with LLVM's code generator while loading, so that reports have
    /// [`measured`](crate::FunctionReport::measured) figures. See [the crate's notes](crate#llvm-runs-in-your-process).
    pub measure: bool,
    /// The level that the code generator runs at.
    pub opt_level: OptLevel,
    pub(crate) detail: Detail,
    pub(crate) split: Split,
    /// Set in a process that exits after this input, where freeing is wasted work.
    pub(crate) leak: bool,
}

impl Options {
    pub(crate) fn wants_source_names(&self) -> bool {
        self.detail >= Detail::Full || (self.sets && self.mode == Mode::Variables)
    }

    /// Frees something large, unless the process is about to exit.
    pub(crate) fn release<T>(&self, memory: T) {
        if self.leak {
            std::mem::forget(memory);
        } else {
            tracing::info_span!("free").in_scope(|| drop(memory));
        }
    }
}

/// An optimisation level of the code generator, as in `llc -O2`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, clap::ValueEnum)]
#[non_exhaustive]
pub enum OptLevel {
    /// The fast allocator, which keeps nothing in a register between blocks
    #[value(name = "0")]
    O0,
    /// Less optimisation
    #[value(name = "1")]
    O1,
    /// What release builds use; also for -Os and -Oz
    #[default]
    #[value(name = "2")]
    O2,
    /// More optimisation
    #[value(name = "3")]
    O3,
}

/// How much is read from LLVM and reported. Each level includes those before it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub(crate) enum Detail {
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

/// Selects functions by regular expressions on the symbol or its demangled name. The default
/// selects all.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(try_from = "Vec<String>", into = "Vec<String>")]
pub struct Filter(Vec<Regex>);

/// A pattern that is not a regular expression.
#[derive(Clone, Debug, thiserror::Error)]
#[error("{0}")]
pub struct PatternError(String);

impl Filter {
    /// Selects the functions that match any of the patterns, or all if there are none.
    pub fn new(patterns: impl IntoIterator<Item = impl AsRef<str>>) -> Result<Self, PatternError> {
        let compiled = patterns.into_iter().map(|pattern| Regex::new(pattern.as_ref()));
        compiled.collect::<Result<_, _>>().map(Self).map_err(|error| PatternError(error.to_string()))
    }

    /// Whether the function with this symbol is selected.
    pub fn matches(&self, symbol: &str) -> bool {
        let matches = |name: &str| self.0.iter().any(|pattern| pattern.is_match(name));
        self.selects_all() || matches(symbol) || matches(&symbol::demangle(symbol))
    }

    pub(crate) fn selects_all(&self) -> bool {
        self.0.is_empty()
    }
}

impl TryFrom<Vec<String>> for Filter {
    type Error = PatternError;

    fn try_from(patterns: Vec<String>) -> Result<Self, PatternError> {
        Self::new(patterns)
    }
}

impl From<Filter> for Vec<String> {
    fn from(filter: Filter) -> Self {
        filter.0.iter().map(|pattern| pattern.as_str().to_owned()).collect()
    }
}
