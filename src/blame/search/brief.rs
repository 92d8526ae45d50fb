//! The search for a large function, where each replay takes about as long as compiling its file.
//!
//! It tries one flag of each kind, and then one guess at an edit for each flag that gains much. It halves no set of
//! loops.

use super::{MOST_IN_A_PATCH, Search, place_of};
use crate::blame::change::{Change, Hint, Kind, Switch};
use crate::blame::timeline::History;
use crate::ir::Frontend;
use crate::ir::edit::{Site, SiteKind};
use crate::report::Location;

/// The middle one of the widths that the whole search tries.
const GUESSED_LANES: u32 = 4;
/// A loop's inputs come most read first.
const MOST_VARIABLES_ALONE: usize = 4;
/// Replays at a time. It is fixed, so that the answer does not depend on the machine.
const BATCH: usize = 2;
/// An edit seldom beats the flag of its kind. So a kind gets a guess only with this share of the best flag's gain.
const LEAST_SHARE_OF_GAIN: f64 = 0.5;

impl Search<'_> {
    /// `callees` are the heaviest first.
    pub(super) fn try_likeliest(&mut self, history: &History, callees: &[Change]) {
        let mut first = Vec::from([Switch::Unrolling, Switch::AllHoisting, Switch::AllReuse].map(Change::Flag));
        if history.has_run(Kind::Vectorizing) {
            first.push(Change::Flag(Switch::Vectorizing));
        }
        if history.suspect().and_then(Kind::of_pass) == Some(Kind::Slp) {
            first.push(Change::Flag(Switch::Slp));
        }
        first.extend(callees.first().cloned());
        self.try_all(first.into_iter().map(|change| vec![change]).collect());
        if self.start.frontend == Frontend::Clang {
            self.guess_loops();
            self.guess_barrier();
        }
        self.combine(1, 0);
    }

    /// Of the best flag of a kind that `is_wanted` picks.
    fn gain_by_flag(&self, is_wanted: impl Fn(Kind) -> bool) -> f64 {
        let switches = Switch::ALL.into_iter().filter(|switch| is_wanted(switch.kind()));
        switches.map(|switch| self.gain_of(&[Change::Flag(switch)])).fold(0.0, f64::max)
    }

    fn is_worth_a_guess(&self, kind: Kind) -> bool {
        let best = self.gain_by_flag(|_| true);
        self.has_helping_flag(kind) && self.gain_by_flag(|other| other == kind) >= LEAST_SHARE_OF_GAIN * best
    }

    fn guess_loops(&mut self) {
        let hinted = |at: &Location, hint| vec![Change::Loop { at: at.clone(), hint }];
        let mut guesses = Vec::new();
        if self.is_worth_a_guess(Kind::Unrolling) {
            guesses.extend(self.weighed_loops().first().map(|(at, _)| hinted(at, Hint::NoUnrolling)));
        }
        let widest = if self.is_worth_a_guess(Kind::Vectorizing) { self.most_vectorized_loop() } else { None };
        let widest = widest.map(place_of);
        guesses.extend(widest.as_ref().map(|at| hinted(at, Hint::Scalar)));
        self.try_all(guesses);
        if let Some(at) = &widest
            && self.helps(&hinted(at, Hint::Scalar))
            && self.takes_vectors_away(&hinted(at, Hint::Scalar))
        {
            self.try_all(vec![hinted(at, Hint::Width(GUESSED_LANES))]);
        }
    }

    /// LLVM vectorises only innermost loops.
    fn most_vectorized_loop(&self) -> Option<&Site> {
        let loops = || self.sites.iter().filter(|site| site.kind == SiteKind::Loop);
        let holds = |outer: &Site, inner: &Site| {
            place_of(outer).file == place_of(inner).file
                && (outer.place.line + 1..=outer.last_line).contains(&inner.place.line)
        };
        let innermost = loops().filter(|site| !loops().any(|other| holds(site, other)));
        innermost.max_by_key(|site| self.start.vector_instructions_between(&place_of(site), site.last_line))
    }

    /// Hides what the two heaviest loops read, and then single variables of the loop that gains more, until one does as
    /// well as the flag.
    fn guess_barrier(&mut self) {
        let Some(stops) = [Kind::Hoisting, Kind::Reuse].into_iter().find(|&kind| self.is_worth_a_guess(kind)) else {
            return;
        };
        let hiding = |at: &Location, variables: &[String]| {
            let memory = variables.is_empty();
            vec![Change::Hide { at: at.clone(), is_loop: true, variables: variables.to_vec(), memory, stops }]
        };
        let mut loops = self.weighed_loops();
        loops.truncate(2);
        loops.iter_mut().for_each(|(_, inputs)| inputs.truncate(MOST_IN_A_PATCH));
        self.try_all(loops.iter().map(|(at, inputs)| hiding(at, inputs)).collect());
        loops.retain(|(at, inputs)| self.helps(&hiding(at, inputs)));
        let score =
            |(at, inputs): &(_, Vec<_>)| self.outcome_of(&hiding(at, inputs)).map_or(f64::MAX, |found| found.score);
        let Some((at, inputs)) = loops.iter().min_by(|one, other| score(one).total_cmp(&score(other))) else { return };
        let alone: Vec<_> = inputs.chunks(1).take(MOST_VARIABLES_ALONE).map(|one| hiding(at, one)).collect();
        let enough = self.gain_by_flag(|kind| kind == stops);
        for batch in alone.chunks(BATCH) {
            self.try_all(batch.to_vec());
            if batch.iter().any(|changes| self.gain_of(changes) >= enough) {
                break;
            }
        }
    }
}
