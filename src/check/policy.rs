//! Budgets and levels: from `irlive.toml`, then from flags, then from the file's function rules.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use super::Comparison;
use super::config::{File, Section};

use crate::error::Error;
use crate::input::text;
use crate::lints::{Level, Lint};
use crate::options::Filter;
use crate::report::{Basis, Figure, FunctionReport};
use crate::stack::Hints;

/// What applies to one function.
#[derive(Clone, Debug, Default)]
pub(crate) struct Limits {
    pub budgets: BTreeMap<Figure, u64>,
    pub levels: BTreeMap<Lint, Level>,
    /// The most bytes for a future or a coroutine.
    pub async_frame: Option<u64>,
}

impl Limits {
    pub fn override_with(&mut self, other: &Self) {
        self.budgets.extend(&other.budgets);
        self.levels.extend(&other.levels);
        self.async_frame = other.async_frame.or(self.async_frame);
    }

    pub fn level(&self, lint: Lint) -> Level {
        self.levels.get(&lint).copied().unwrap_or(lint.rule().default)
    }
}

#[derive(Clone, Debug)]
pub(crate) struct FunctionRule {
    pub pattern: String,
    pub filter: Filter,
    pub limits: Limits,
    /// `file:line`
    pub place: String,
}

/// The budgets, the findings' levels and the tolerance of a check, as `irlive.toml` gives them.
#[derive(Clone, Debug, Default)]
pub struct Policy {
    pub(crate) limits: Limits,
    /// A later rule overrides an earlier one.
    pub(crate) rules: Vec<FunctionRule>,
    pub(crate) comparison: Comparison,
    /// Budgets on the sum over all functions.
    pub(crate) totals: BTreeMap<Figure, u64>,
    pub(crate) hints: Hints,
    /// Depths are wanted even with no budget on them.
    pub(crate) compares_depth: bool,
    /// The sizes of futures and coroutines are wanted likewise.
    pub(crate) compares_coroutines: bool,
}

impl Policy {
    /// The nearest `irlive.toml`, from the working directory up to the root of its repository.
    pub(crate) fn find_file() -> Option<PathBuf> {
        for folder in std::env::current_dir().ok()?.ancestors() {
            let candidate = folder.join("irlive.toml");
            if candidate.exists() {
                return Some(crate::paths::shorten(&candidate).into());
            } else if folder.join(".git").exists() {
                break;
            }
        }
        None
    }

    /// Reads an `irlive.toml`.
    pub fn read(path: impl AsRef<Path>) -> Result<Self, Error> {
        let name = path.as_ref().display().to_string();
        Self::from_toml(&name, &text::read_to_string(path.as_ref()).map_err(|message| Error::new(&name, message))?)
    }

    /// Reads the text of an `irlive.toml`. `name` is for errors.
    pub fn from_toml(name: &str, source: &str) -> Result<Self, Error> {
        let line_at = |offset: usize| source.bytes().take(offset).filter(|&byte| byte == b'\n').count() as u32 + 1;
        let fault = |offset: Option<usize>, message: &str| Error {
            line: offset.map(line_at),
            ..Error::new(name, message.trim_end())
        };
        let File(general) =
            toml::from_str(source).map_err(|error| fault(error.span().map(|span| span.start), error.message()))?;
        let compile = |(pattern, limits): (toml::Spanned<String>, Limits)| {
            let offset = pattern.span().start;
            let pattern = pattern.into_inner();
            Ok(FunctionRule {
                filter: Filter::new([&pattern]).map_err(|error| fault(Some(offset), &error.to_string()))?,
                pattern,
                limits,
                place: format!("{name}:{}", line_at(offset)),
            })
        };
        let Section { limits, rules, comparison, totals, hints, .. } = general;
        let rules = rules.into_iter().map(compile).collect::<Result<_, Error>>()?;
        Ok(Self { limits, rules, comparison, totals, hints, ..Self::default() })
    }

    /// Gives each function its depth even with no budget on it, as `--depth` does, so that a baseline compares it.
    pub fn with_depth(self) -> Self {
        Self { compares_depth: true, ..self }
    }

    /// Gives the report the sizes of its futures and coroutines even with no budget on them, for a baseline.
    pub fn with_coroutines(self) -> Self {
        Self { compares_coroutines: true, ..self }
    }

    pub(crate) fn bounds_coroutines(&self) -> bool {
        self.all_limits().any(|limits| limits.async_frame.is_some())
    }

    pub(crate) fn needs_depth(&self) -> bool {
        self.compares_depth || self.figures().any(|figure| figure.is_depth())
    }

    /// Those that it names, in a budget or as one to compare.
    fn figures(&self) -> impl Iterator<Item = Figure> {
        let budgets = self.all_limits().flat_map(|limits| limits.budgets.keys()).chain(self.totals.keys());
        budgets.copied().chain(self.comparison.figures())
    }

    /// `on_match` gets the index of each rule that applies.
    pub(super) fn limits_for(&self, function: &FunctionReport, on_match: impl FnMut(usize)) -> Limits {
        self.limits_where(|filter| filter.matches_instance(&function.name, &function.type_arguments), on_match)
    }

    pub(super) fn limits_where(&self, matches: impl Fn(&Filter) -> bool, mut on_match: impl FnMut(usize)) -> Limits {
        let mut limits = self.limits.clone();
        for (index, rule) in self.rules.iter().enumerate() {
            if matches(&rule.filter) {
                limits.override_with(&rule.limits);
                on_match(index);
            }
        }
        limits
    }

    /// The figures that the function has, and that are worse than their budgets.
    pub(crate) fn broken_budgets(&self, function: &FunctionReport) -> Vec<Figure> {
        let is_broken = |&(figure, budget): &(Figure, u64)| {
            figure.whole(function).is_some_and(|found| figure.worsening(budget, found) > 0)
        };
        self.limits_for(function, |_| ()).budgets.into_iter().filter(is_broken).map(|(figure, _)| figure).collect()
    }

    pub(crate) fn has_too_large_frame(&self, function: &FunctionReport) -> bool {
        self.broken_budgets(function).into_iter().any(Figure::is_frame)
    }

    pub(crate) fn needs_measuring(&self) -> bool {
        self.figures().any(|figure| figure.basis() == Basis::Measured)
    }

    /// The general limits, and each rule's.
    pub(crate) fn all_limits(&self) -> impl Iterator<Item = &Limits> {
        [&self.limits].into_iter().chain(self.rules.iter().map(|rule| &rule.limits))
    }
}
