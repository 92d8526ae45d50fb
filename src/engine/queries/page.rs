//! A report of everything, and listings of as many of the worst functions as a page holds.

use std::collections::{BTreeSet, HashMap};

use serde::{Deserialize, Serialize};

use crate::driver::Build;
use crate::engine::asking::About;
use crate::engine::builds::Builds;
use crate::engine::query::{self, Query, Reading, Views};
use crate::engine::subject::Subject;
use crate::engine::{Answered, Engine, Input, views};
use crate::error::Error;
use crate::input::sources::Sources;
use crate::llvm::Extent;
use crate::plan::Detail;
use crate::report::{Analysis, Ranking, Report, Room, Row};
use crate::view::Listing;

/// With its source and its assembly, an instruction takes about this many bytes of a page.
const USUAL_BYTES: usize = 200;
/// As IR alone it takes at least this many.
const LEAST_BYTES: usize = 60;

/// By module position and symbol.
type Listings = HashMap<(usize, String), Listing>;

#[derive(Serialize, Deserialize)]
pub(crate) enum PageQuery {
    /// In instructions, for each module.
    Worst(Room),
    Symbols(BTreeSet<String>),
}

impl Query for PageQuery {
    type Part = Views<Listing>;
    type Answer = Listings;

    const TAKES_FIGURES_ALONE: bool = true;

    fn reading(&self) -> Reading {
        match self {
            Self::Worst(room) => Reading::Worst(*room),
            Self::Symbols(_) => Reading::Listings(Detail::Figures),
        }
    }

    fn answer(&self, subject: &mut Subject) -> Result<(Report, Self::Part), Error> {
        let sources = Sources::default();
        let listing = |analysis: &Analysis| Listing::new(analysis, &sources);
        match self {
            Self::Worst(_) => subject.views(Extent::Code, listing),
            Self::Symbols(symbols) => subject.views_of(&|symbol| symbols.contains(symbol), Extent::Code, listing),
        }
    }

    fn merge(&self, _: &Report, parts: Vec<(usize, Self::Part)>) -> Self::Answer {
        query::in_order(parts).collect()
    }
}

impl Engine {
    /// The listings are at least about as many as fit in `bytes`.
    pub(crate) fn page(&self, input: &Input, bytes: usize) -> Result<Answered<Listings>, Error> {
        let builds = self.builds(input, PageQuery::MEASURING)?;
        // Most of a large project would be compiled with names, and listed, only to be left out.
        if views::can_pick_files(&builds) && builds.profile.is_none() {
            let mut table = views::table(&builds)?;
            let worst = first_rows(&table.report, bytes / USUAL_BYTES);
            if worst.len() < table.report.functions().count() {
                let (listings, mut errors) = listings_of(&builds, &table.report, &worst)?;
                errors.retain(|error| !table.report.errors.contains(error));
                table.report.errors.extend(errors);
                return Ok(table.with_answer(listings));
            }
        }
        views::view(&builds, &PageQuery::Worst(Room(bytes / LEAST_BYTES)))
    }
}

/// The worst functions, up to the one that brings them to so many instructions.
fn first_rows(report: &Report, instructions: usize) -> Vec<Row<'_>> {
    let mut rows = Vec::new();
    let mut taken = 0;
    for (module, function) in Ranking::of_all(report).rows {
        if taken >= instructions {
            break;
        }
        taken += function.instructions as usize;
        rows.push((module, function));
    }
    rows
}

/// From the build with names, of only the files that have these rows. They are by the modules of `table`.
fn listings_of(builds: &Builds, table: &Report, rows: &[Row]) -> Result<(Listings, Vec<Error>), Error> {
    let files = rows.iter().map(|(module, _)| module.path.as_str()).collect();
    let symbols = rows.iter().map(|(_, function)| function.name.clone()).collect();
    let named = builds.ask(&PageQuery::Symbols(symbols), &builds.of_files(Build::Named, &files)?, About::Selected);
    let in_table: HashMap<_, _> = module_keys(table).into_iter().zip(0..).collect();
    let keys = module_keys(&named.report);
    let mut listings = Listings::new();
    for ((module, symbol), listing) in named.answer {
        if let Some(&position) = in_table.get(&keys[module]) {
            listings.insert((position, symbol), listing);
        }
    }
    Ok((listings, named.report.errors))
}

/// Each module's path, and how many modules before it have that path. A project may compile a file twice.
fn module_keys(report: &Report) -> Vec<(&str, usize)> {
    let mut counts = HashMap::new();
    let mut keys = Vec::new();
    for module in &report.modules {
        let count = counts.entry(&module.path).or_insert(0);
        keys.push((module.path.as_str(), *count));
        *count += 1;
    }
    keys
}
