//! `--format html`: a report of everything, then the IR of as many of the worst functions as fit.

use std::cmp::Reverse;
use std::collections::{HashMap, HashSet};

use super::session::{Session, Units};
use super::{Outcome, Stopped, notes};
use crate::options::Detail;
use crate::render::html::{self, DETAIL_BUDGET};
use crate::render::ranking::severity;
use crate::view::{Annotation, Sources};

/// No instruction takes less in a page, so functions past this estimate need not be loaded.
const LEAST_BYTES_PER_INSTRUCTION: usize = 30;

pub(super) fn run(units: &Units, session: &Session) -> Result<Outcome, Stopped> {
    let (mut report, origins) = session.report(units, Detail::Figures);
    notes::on_report(&report, true);
    let from_ir = report.modules.iter().enumerate().filter(|(position, _)| origins[*position].is_some());
    let mut worst_first: Vec<_> = from_ir
        .flat_map(|(position, module)| module.functions.iter().map(move |function| (position, function)))
        .collect();
    worst_first.sort_by_cached_key(|(_, function)| Reverse(severity(function)));
    let mut room = Room(DETAIL_BUDGET);
    worst_first.retain(|(_, function)| room.take(function.instructions as usize * LEAST_BYTES_PER_INSTRUCTION));
    let wanted: HashSet<_> =
        worst_first.iter().map(|(position, function)| (*position, function.name.as_str())).collect();
    let wanted_modules: HashSet<_> = wanted.iter().map(|(position, _)| *position).collect();

    let (mut details, mut errors, mut sources) = (HashMap::new(), Vec::new(), Sources::default());
    let options = session.options_with(Detail::Listing);
    // A unit's modules are next to each other.
    let positions: Vec<usize> = (0..origins.len()).collect();
    let of_one_unit = positions
        .chunk_by(|&one, &other| origins[one].map(std::ptr::from_ref) == origins[other].map(std::ptr::from_ref));
    for positions in of_one_unit.filter(|positions| positions.iter().any(|position| wanted_modules.contains(position)))
    {
        let (modules, failures) = session.lower(origins[positions[0]].map(Ok), &options);
        errors.extend(failures);
        for (&position, (module, target)) in positions.iter().zip(&modules) {
            for function in module.functions.iter().filter(|function| wanted.contains(&(position, function.name()))) {
                let detail = html::detail(module, &Annotation::new(function, target, &options), &mut sources);
                details.insert((position, function.name.clone()), detail);
            }
        }
    }
    let mut room = Room(DETAIL_BUDGET);
    for key in worst_first.iter().map(|(position, function)| (*position, function.name.clone())) {
        if details.get(&key).is_some_and(|detail| !room.take(detail.len())) {
            details.remove(&key);
        }
    }

    report.errors.extend(errors);
    notes::errors(&report.errors);
    let left_out = if origins.iter().any(Option::is_none) {
        "A saved report has no IR; make the page from the IR to see it."
    } else {
        "To keep the page small, it has the IR of the worst functions only; use -f NAME to see another."
    };
    session.output.write(&html::page(&report, &details, left_out))?;
    Ok(Outcome::unless_any(&report.errors))
}

struct Room(usize);

impl Room {
    /// The first function is taken whatever its size, so that `-f` can always show one.
    fn take(&mut self, bytes: usize) -> bool {
        let fits = bytes <= self.0 || self.0 == DETAIL_BUDGET;
        if fits {
            self.0 = self.0.saturating_sub(bytes);
        }
        fits
    }
}
