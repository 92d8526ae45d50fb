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
use crate::parallel;
use crate::plan::Detail;
use crate::report::{Analysis, Ranking, Report, Room, Row};
use crate::view::Listing;

/// With its source and its assembly, an instruction takes about this many bytes of a page.
const USUAL_BYTES: usize = 200;
/// As IR alone it takes at least this many.
const LEAST_BYTES: usize = 60;
/// In instructions. Each round reads its modules again.
const LEAST_IN_A_ROUND: usize = 5000;

/// By module position and symbol.
type Listings = HashMap<(usize, String), Listing>;
/// The same, as the page holds them.
type Details = HashMap<(usize, String), String>;
type Render = fn(&Listing) -> String;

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
    /// What `render` makes of the listings of the worst functions: enough to fill `bytes`, if there are so many.
    pub(crate) fn page(&self, input: &Input, bytes: usize, render: Render) -> Result<Answered<Details>, Error> {
        let builds = self.builds(input, PageQuery::MEASURING)?;
        // Most of a large project would be compiled with names, and listed, only to be left out.
        if views::can_pick_files(&builds) && builds.profile.is_none() {
            let mut table = views::table(&builds)?;
            let instructions: usize =
                table.report.functions().map(|(_, function)| function.instructions as usize).sum();
            if instructions > bytes / USUAL_BYTES {
                let details = fill(&builds, &mut table.report, bytes, render)?;
                return Ok(table.with_answer(details));
            }
        }
        let mut answered = views::view(&builds, &PageQuery::Worst(Room(bytes / LEAST_BYTES)))?;
        let details = rendered(std::mem::take(&mut answered.answer), render);
        Ok(answered.with_answer(details))
    }
}

fn rendered(listings: Listings, render: Render) -> Details {
    parallel::map(listings, |(key, listing)| (key, render(&listing))).into_iter().collect()
}

/// Lists the table's functions in rounds, the worst first. What fails joins its errors.
fn fill(builds: &Builds, table: &mut Report, bytes: usize, render: Render) -> Result<Details, Error> {
    let rows = Ranking::of_all(table).rows;
    let mut waiting = &rows[..];
    let mut details = Details::new();
    let mut errors = Vec::new();
    let mut left = bytes;
    while left > 0 && !waiting.is_empty() {
        let (round, rest) = waiting.split_at(rows_for(waiting, (left / USUAL_BYTES).max(LEAST_IN_A_ROUND)));
        let (listings, failed) = listings_of(builds, table, round)?;
        errors.extend(failed);
        details.extend(rendered(listings, render));
        left = bytes.saturating_sub(details.values().map(String::len).sum());
        waiting = rest;
    }
    for error in errors {
        if !table.errors.contains(&error) {
            table.errors.push(error);
        }
    }
    Ok(details)
}

/// How many of the first rows it takes to have so many instructions.
fn rows_for(rows: &[Row], instructions: usize) -> usize {
    let mut taken = 0;
    for (count, (_, function)) in rows.iter().enumerate() {
        if taken >= instructions {
            return count;
        }
        taken += function.instructions as usize;
    }
    rows.len()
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
