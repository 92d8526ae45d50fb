//! What to load and what to compute.

use regex::Regex;
use serde::{Deserialize, Serialize};

use crate::liveness::{Mode, Solver};
use crate::symbol::{self, PastedName};

/// Settings for loading and analysis. Start from [`Options::default`] and set fields.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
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
    /// The level that the code generator runs at; 2 if none is given.
    pub opt_level: Option<OptLevel>,
    /// Whose functions to keep.
    pub scope: Scope,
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

impl OptLevel {
    pub(crate) fn of_number(level: u8) -> Self {
        [Self::O0, Self::O1, Self::O2].get(usize::from(level)).copied().unwrap_or(Self::O3)
    }
}

/// Whose functions are analysed.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, clap::ValueEnum)]
#[non_exhaustive]
pub enum Scope {
    /// Leave out what system headers, the standard library and dependencies define
    Own,
    /// Every function
    #[default]
    All,
}

/// Selects functions by regular expressions on the symbol, its demangled name or its short name. A name that irlive
/// has printed selects its function too, whatever brackets it has. The default selects all.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(try_from = "Vec<String>", into = "Vec<String>")]
pub struct Filter(Vec<Pattern>);

/// At least one of the two is there.
#[derive(Clone, Debug)]
struct Pattern {
    text: String,
    regex: Option<Regex>,
    name: Option<PastedName>,
}

impl Pattern {
    fn new(text: &str) -> Result<Self, PatternError> {
        match (Regex::new(text), PastedName::new(text)) {
            (Err(error), None) => Err(PatternError(error.to_string())),
            (regex, name) => Ok(Self { text: text.to_owned(), regex: regex.ok(), name }),
        }
    }
}

/// A pattern that is not a regular expression.
#[derive(Clone, Debug, thiserror::Error)]
#[error("{0}")]
pub struct PatternError(String);

impl Filter {
    /// Selects the functions that match any of the patterns, or all if there are none.
    pub fn new(patterns: impl IntoIterator<Item = impl AsRef<str>>) -> Result<Self, PatternError> {
        patterns.into_iter().map(|pattern| Pattern::new(pattern.as_ref())).collect::<Result<_, _>>().map(Self)
    }

    fn regexes(&self) -> impl Iterator<Item = &Regex> {
        self.0.iter().filter_map(|pattern| pattern.regex.as_ref())
    }

    /// Selects some symbols. One too long for a pattern is matched by its start.
    pub(crate) fn exactly<'a>(symbols: impl IntoIterator<Item = &'a str>) -> Self {
        let pattern = |symbol: &str| {
            let start = &symbol[..symbol.floor_char_boundary(4096)];
            format!("^{}{}", regex::escape(start), if start == symbol { "$" } else { "" })
        };
        Self::new(symbols.into_iter().map(pattern)).unwrap_or_default()
    }

    /// Selects some symbols with whatever suffix ThinLTO gives them, which differs from build to build.
    pub(crate) fn in_any_build<'a>(symbols: impl IntoIterator<Item = &'a str>) -> Self {
        let pattern = |symbol| format!(r"^{}(\.llvm\.|$)", regex::escape(symbol::without_lto_suffix(symbol)));
        Self::new(symbols.into_iter().map(pattern)).unwrap_or_default()
    }

    /// Whether the function with this symbol is selected.
    pub fn matches(&self, symbol: &str) -> bool {
        self.matches_instance(symbol, "")
    }

    /// `type_arguments` are what debug info adds to the name of a Rust instance.
    pub(crate) fn matches_instance(&self, symbol: &str, type_arguments: &str) -> bool {
        let matches = |name: &str| self.regexes().any(|pattern| pattern.is_match(name));
        let is_pasted =
            |name: &str| self.0.iter().filter_map(|pattern| pattern.name.as_ref()).any(|pasted| pasted.matches(name));
        let matches_spellings = |name: &str| {
            matches(name) || matches(&symbol::plain_name(name)) || matches(&symbol::short_name(name)) || is_pasted(name)
        };
        if self.selects_all() || matches(symbol) {
            return true;
        }
        let demangled = symbol::demangle(symbol);
        matches_spellings(&demangled)
            || (!type_arguments.is_empty() && matches_spellings(&(demangled + type_arguments)))
    }

    /// Whether a pattern is that whole symbol.
    pub(crate) fn matches_symbol(&self, symbol: &str) -> bool {
        self.regexes()
            .any(|pattern| pattern.find(symbol).is_some_and(|found| found.len() == symbol.len() && !symbol.is_empty()))
    }

    /// Before a function's type arguments are known.
    pub(crate) fn may_match(&self, symbol: &str) -> bool {
        self.matches(symbol) || symbol::is_rust(symbol)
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
        filter.0.into_iter().map(|pattern| pattern.text).collect()
    }
}
