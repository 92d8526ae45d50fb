//! What a worker is asked about each module, and how the answers merge.

use std::collections::HashMap;

use serde::Serialize;
use serde::de::DeserializeOwned;

use super::queries::Registered;
use super::subject::Subject;
use crate::error::Error;
use crate::plan::Detail;
use crate::report::{Ranking, Report, Room, Sort};

/// It travels to a worker, where all that can be slow or large happens under its limits.
pub(crate) trait Query: Registered + Serialize + DeserializeOwned + 'static {
    /// What it finds in one module.
    type Part: Serialize + DeserializeOwned;
    /// What it finds in all of them.
    type Answer;

    const MEASURING: Measuring = Measuring::IfCompiled;
    /// A saved report, or a compiler's record, can stand in for IR. Its modules then have no part.
    const TAKES_FIGURES_ALONE: bool = false;

    fn reading(&self) -> Reading;

    /// With the module's report, which has the errors of its functions.
    fn answer(&self, subject: &mut Subject) -> Result<(Report, Self::Part), Error>;

    /// `report` is that of every module, and each part comes with its module's position there.
    fn merge(&self, report: &Report, parts: Vec<(usize, Self::Part)>) -> Self::Answer;
}

/// When the code generator runs. The user's own choice overrides all but `Never`.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Measuring {
    Never,
    /// Compiling costs more than measuring, so what irlive compiles it also measures.
    IfCompiled,
    Always,
}

/// What a query reads of a module. A listing is a function's text, its source names and what its spill slots hold.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Reading {
    /// The report alone, so each function may be freed as soon as it has loaded.
    Report(Detail),
    /// The report, and listings of the worst functions up to a number of instructions.
    Worst(Room),
    /// The report, and a listing of every function.
    Listings(Detail),
    /// The functions themselves.
    Functions(Detail),
    /// The same, from a module that one thread has loaded whole.
    Module(Detail),
}

impl Reading {
    pub(super) fn detail(self) -> Detail {
        match self {
            Self::Worst(_) => Detail::Figures,
            Self::Report(detail) | Self::Listings(detail) | Self::Functions(detail) | Self::Module(detail) => detail,
        }
    }

    pub(super) fn has_listings(self) -> bool {
        matches!(self, Self::Worst(_) | Self::Listings(_))
    }

    /// Whether a recording weighs its figures.
    pub(super) fn is_weighed(self) -> bool {
        !matches!(self, Self::Functions(_) | Self::Module(_))
    }
}

/// What a query makes of some functions of one module, each with its symbol.
pub(crate) type Views<T> = Vec<(String, T)>;

/// The parts of all modules, one after another.
pub(super) fn joined<T>(parts: Vec<(usize, Vec<T>)>) -> Vec<T> {
    parts.into_iter().flat_map(|(_, part)| part).collect()
}

/// Every view, in input order.
pub(super) fn in_order<T>(parts: Vec<(usize, Views<T>)>) -> impl Iterator<Item = ((usize, String), T)> {
    parts.into_iter().flat_map(|(module, views)| views.into_iter().map(move |(symbol, view)| ((module, symbol), view)))
}

/// One view for each function, whatever copies it has. They are in input order or, with a recording, the hottest first.
pub(super) fn distinct<T>(report: &Report, parts: Vec<(usize, Views<T>)>) -> Vec<T> {
    let order = if report.recording.is_some() { Sort::Cost } else { Sort::Input };
    let mut views: HashMap<_, _> = in_order(parts).collect();
    let rows = Ranking::new(report, order, |_| true, None).rows.into_iter();
    rows.filter_map(|(module, function)| views.remove(&(report.position_of(module), function.name.clone()))).collect()
}
