//! `--format html`: a report of everything, then the IR of as many of the worst functions as fit.

use std::collections::HashMap;

use super::jobs::{Job, View};
use super::session::{Gathered, Session, Units};
use super::{Outcome, Stopped, notes};
use crate::options::Detail;
use crate::render::html::{self, DETAIL_BUDGET};
use crate::report::Ranking;

/// An instruction takes about this much of a page, so functions past the estimate need not be listed.
const BYTES_PER_INSTRUCTION: usize = 60;

pub(super) fn run(units: &Units, session: &Session) -> Result<Outcome, Stopped> {
    let Gathered { report, views, has_saved, .. } = session.run(&Job::Page, units, Detail::Figures);
    notes::on_report(&report, true);
    notes::errors(&report.errors);
    let mut details = HashMap::new();
    for (module, name, view) in views {
        if let View::Text(detail) = view {
            details.insert((module, name), detail);
        }
    }
    let mut room = Room::new(DETAIL_BUDGET);
    for (module, function) in Ranking::of_all(&report).rows {
        let key = (report.position_of(module), function.name.clone());
        if details.get(&key).is_some_and(|detail| !room.take(detail.len())) {
            details.remove(&key);
        }
    }
    let left_out = if has_saved {
        "A saved report has no IR; make the page from the IR to see it."
    } else {
        "To keep the page small, it has the IR of the worst functions only; use -f NAME to see another."
    };
    session.output.write(&html::page(&report, &details, left_out))?;
    Ok(Outcome::unless_any(&report.errors))
}

/// The first function is taken whatever its size, so that `-f` can always show one.
pub(super) struct Room {
    left: usize,
    is_empty: bool,
}

impl Room {
    fn new(size: usize) -> Self {
        Self { left: size, is_empty: true }
    }

    pub fn for_one() -> Self {
        Self::new(0)
    }

    /// For as many instructions as a page holds.
    pub fn for_instructions() -> Self {
        Self::new(DETAIL_BUDGET / BYTES_PER_INSTRUCTION)
    }

    pub fn take(&mut self, size: usize) -> bool {
        let fits = std::mem::take(&mut self.is_empty) || size <= self.left;
        if fits {
            self.left = self.left.saturating_sub(size);
        }
        fits
    }
}
