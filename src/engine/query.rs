//! What a feature has to say for the engine to run it.

use std::collections::HashMap;

use serde::Serialize;
use serde::de::DeserializeOwned;

use super::queries::Registered;
use super::subject::Subject;
use crate::driver::Stage;
use crate::error::Error;
use crate::plan::Detail;
use crate::report::{Ranking, Report, Room, Sort};

/// One feature's question. It travels to a worker, where all that can be slow or large happens under its limits.
pub(crate) trait Query: Registered + Clone + Send + Sync + Serialize + DeserializeOwned + 'static {
    /// What it finds in one module.
    type Part: Send + Serialize + DeserializeOwned + 'static;
    /// What it finds in all of them.
    type Answer;

    fn needs(&self) -> Needs;

    /// With the module's report, which has the errors of its functions.
    fn answer(&self, subject: &mut Subject) -> Result<(Report, Self::Part), Error>;

    /// `report` is that of every module, and each part comes with its module's position there.
    fn merge(&self, report: &Report, parts: Vec<(usize, Self::Part)>) -> Self::Answer;
}

#[derive(Clone, Copy)]
pub(crate) struct Needs {
    pub stage: Stage,
    pub measuring: Measuring,
    pub listings: Listings,
    pub detail: Detail,
    /// Variables need their source names even where there is no listing.
    pub names: bool,
    /// The functions with listings have their machine code too, if they are measured.
    pub code: bool,
    /// A saved report, or a compiler's record, can stand in for IR. Its modules then have no part.
    pub takes_figures_alone: bool,
    /// Calls are followed, so a project's dependencies are among the units.
    pub libraries: bool,
    /// The code must be that which ships, even if it then lacks the names of variables.
    pub is_as_shipped: bool,
    /// The compiler is to optimise with the recording's counters.
    pub counters: bool,
    /// It reads the functions themselves, which a report alone would free as they load.
    pub keeps_functions: bool,
}

impl Needs {
    /// The least: what a table takes.
    pub const FIGURES: Self = Self {
        stage: Stage::Final,
        measuring: Measuring::IfCompiled,
        listings: Listings::None,
        detail: Detail::Figures,
        names: false,
        code: false,
        takes_figures_alone: false,
        libraries: false,
        is_as_shipped: false,
        counters: false,
        keeps_functions: false,
    };

    /// Whether a recording weighs its figures.
    pub fn is_weighed(self) -> bool {
        self.stage == Stage::Final && self.measuring != Measuring::Never && !self.libraries
    }
}

/// When the code generator runs. The user's own choice overrides all but `Never`.
#[derive(Clone, Copy, PartialEq, Eq, Serialize, serde::Deserialize)]
pub(crate) enum Measuring {
    Never,
    /// Compiling costs more than measuring, so what irlive compiles it also measures.
    IfCompiled,
    Always,
}

/// Which functions come with their text, their source names and what their spill slots hold.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Listings {
    None,
    /// The worst of each module, up to a number of instructions.
    Worst(Room),
    All,
}

/// What a query makes of some functions of one module, each with its symbol.
pub(crate) type Views<T> = Vec<(String, T)>;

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
