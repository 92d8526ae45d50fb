//! Chooses which changes to replay. Flags come first, since they show which kinds of change are worth narrowing down.

mod brief;

use serde::{Deserialize, Serialize};

use super::change::{Change, Hint, Kind, Switch};
use super::outcome::Outcome;
use super::patch;
use super::replay::{Replayer, Trial};
use super::start::{Inlined, Start, plain_name};
use super::timeline::History;
use crate::ir::Frontend;
use crate::ir::edit::{Site, SiteKind};
use crate::ordering::Order;
use crate::parallel;
use crate::paths;
use crate::report::{Location, Measured};

const MOST_HEAVY_CALLEES: usize = 4;
const MOST_OTHER_CALLEES: usize = 2;
/// A call costs about as much as a smaller callee.
const LEAST_INSTRUCTIONS: u32 = 8;
/// A patch with more pragmas or variables is no better than the flag.
const MOST_IN_A_PATCH: usize = 6;
/// Half of a set of changes stands for all if it keeps this part of their gain.
const KEPT_GAIN: f64 = 0.85;
/// With less of the starting score left, nothing more is worth combining.
const GOOD_ENOUGH: f64 = 0.05;

/// What the replays of one function have found.
#[derive(Default, Serialize, Deserialize)]
pub(crate) struct Findings {
    pub passes: String,
    pub history: History,
    /// With no change. `None` if nothing was replayed.
    pub before: Option<Outcome>,
    pub trials: Vec<Trial>,
    /// What only the compiler can try.
    pub untried: Vec<Change>,
    /// Only the likeliest changes were replayed.
    pub is_brief: bool,
    /// Without the pass that the history points to.
    pub without_suspect: Option<Measured>,
}

struct Search<'a> {
    replayer: &'a Replayer<'a>,
    start: &'a Start,
    before: &'a Outcome,
    sites: Vec<Site>,
    /// Only what can be given as a patch is tried.
    needs_patches: bool,
    trials: Vec<Trial>,
}

impl Findings {
    /// For a function that cannot be replayed.
    pub fn without_replay(start: &Start) -> Self {
        let callees = chosen_callees(start)
            .into_iter()
            .filter_map(|callee| whole_callee(callee, callee.own_line.clone()?).into());
        Self { untried: Switch::ALL.into_iter().take(5).map(Change::Flag).chain(callees).collect(), ..Self::default() }
    }

    pub(super) fn search(replayer: &Replayer, history: History, before: Option<Outcome>, needs_patches: bool) -> Self {
        let start = replayer.start;
        let passes = replayer.passes.to_owned();
        let Some(before) = before else { return Self { passes, history, ..Self::without_replay(start) } };
        let sites = replayer.slice.sites(&heaviest_reloads(start));
        let mut search = Search { replayer, start, before: &before, sites, needs_patches, trials: Vec::new() };

        let (callees, mut untried) = search.callees();
        // A switch leaves nothing to find out of a pass that it turns off alone.
        let suspect = history.suspect().filter(|pass| !["licm", "gvn", "slp-vectorizer"].contains(pass));
        let (without_suspect, is_brief) = rayon::join(
            || Some(replayer.run(&[], &[suspect?], &before)?.own.measured),
            || search.run(&history, callees),
        );
        untried.extend(search.black_box());
        Self { trials: search.trials, passes, history, before: Some(before), untried, is_brief, without_suspect }
    }
}

/// Where something may be fetched back that could be computed anew.
fn heaviest_reloads(start: &Start) -> Vec<&Location> {
    let mut lines: Vec<_> = start.lines.iter().filter(|line| line.reload_weight > 0.0).collect();
    lines.order_by(|one, other| other.reload_weight.total_cmp(&one.reload_weight));
    lines.into_iter().take(2).map(|line| &line.at).collect()
}

/// Those with most spills, and then the largest, since cold code takes registers from the code around it.
fn chosen_callees(start: &Start) -> Vec<&Inlined> {
    let can_change = |callee: &&Inlined| {
        let has_place = callee.own_line.is_some() || (start.frontend == Frontend::Clang && !callee.calls.is_empty());
        has_place && callee.instructions >= LEAST_INSTRUCTIONS && !callee.name.starts_with('{')
    };
    let mut callees: Vec<_> = start.inlined.iter().filter(can_change).collect();
    let mut others = callees.split_off(callees.len().min(MOST_HEAVY_CALLEES));
    others.order_by_key(|callee| std::cmp::Reverse(callee.instructions));
    callees.extend(others.into_iter().take(MOST_OTHER_CALLEES));
    callees
}

fn whole_callee(callee: &Inlined, at: Location) -> Change {
    Change::Callee { at, name: callee.name.clone(), is_cold: callee.is_cold }
}

fn place_of(site: &Site) -> Location {
    Location { file: paths::shorten(&site.place.path()), line: site.place.line, column: site.place.column }
}

impl Search<'_> {
    /// Returns whether the brief search was enough. That nothing helps is said only after the whole one.
    fn run(&mut self, history: &History, callees: Vec<Change>) -> bool {
        if self.start.may_be_brief {
            self.try_likeliest(history, &callees);
            if self.trials.iter().any(|trial| trial.outcome.helps(self.before)) {
                return true;
            }
        }
        let has_work =
            |switch: &Switch| !matches!(switch, Switch::Vectorizing | Switch::Slp) || history.has_run(switch.kind());
        let first = Switch::ALL.into_iter().filter(has_work).map(Change::Flag).chain(callees);
        self.try_all(first.map(|change| vec![change]).collect());
        self.loops(history.has_run(Kind::Vectorizing));
        self.barriers();
        self.combine(2, 1);
        false
    }

    fn can_patch(&self, changes: &[Change]) -> bool {
        !self.needs_patches || patch::Patch::of(changes, self.start.frontend).is_some()
    }

    fn outcome_of(&self, changes: &[Change]) -> Option<&Outcome> {
        self.trials.iter().find(|trial| trial.changes == changes).map(|trial| &trial.outcome)
    }

    fn try_all(&mut self, mut candidates: Vec<Vec<Change>>) {
        candidates
            .retain(|changes| !changes.is_empty() && self.outcome_of(changes).is_none() && self.can_patch(changes));
        candidates.dedup();
        let replayer = self.replayer;
        let before = self.before;
        let run = |changes: Vec<Change>| Some(Trial { outcome: replayer.run(&changes, &[], before)?, changes });
        self.trials.extend(parallel::map(candidates, run).into_iter().flatten());
    }

    fn gain_of(&self, changes: &[Change]) -> f64 {
        self.outcome_of(changes).map_or(0.0, |found| self.before.score - found.score)
    }

    fn helps(&self, changes: &[Change]) -> bool {
        self.outcome_of(changes).is_some_and(|outcome| outcome.helps(self.before))
    }

    /// A width allows the compiler to reorder floating-point sums, so only a loop that had vectors may get one.
    fn takes_vectors_away(&self, changes: &[Change]) -> bool {
        self.outcome_of(changes)
            .is_some_and(|found| found.own.vector_instructions < self.before.own.vector_instructions)
    }

    fn has_helping_flag(&self, kind: Kind) -> bool {
        Switch::ALL.into_iter().any(|switch| switch.kind() == kind && self.helps(&[Change::Flag(switch)]))
    }

    /// Halves a set that helps for as long as one half does nearly as well, and returns what is left. Of that, it also
    /// tries only those that are missed when left out.
    fn narrow<T: Clone>(&mut self, mut items: Vec<T>, changes: impl Fn(&[T]) -> Vec<Change>) -> Vec<T> {
        let gain = |search: &Self, items: &[T]| search.gain_of(&changes(items));
        let whole = gain(self, &items);
        while items.len() > 1 {
            let halves = items.split_at(items.len().div_ceil(2));
            self.try_all(vec![changes(halves.0), changes(halves.1)]);
            let better = if gain(self, halves.0) >= gain(self, halves.1) { halves.0 } else { halves.1 };
            if gain(self, better) < KEPT_GAIN * whole {
                break;
            }
            items = better.to_vec();
        }
        if (3..=MOST_IN_A_PATCH).contains(&items.len()) {
            let without = |index: usize| [&items[..index], &items[index + 1..]].concat();
            self.try_all((0..items.len()).map(|index| changes(&without(index))).collect());
            let is_needed = |&index: &usize| gain(self, &without(index)) < KEPT_GAIN * whole;
            let needed: Vec<_> = (0..items.len()).filter(is_needed).map(|index| items[index].clone()).collect();
            if !needed.is_empty() {
                self.try_all(vec![changes(&needed)]);
            }
        }
        items
    }

    /// Those that can be replayed, and those that cannot, because the frontend itself or another unit inlined them.
    fn callees(&self) -> (Vec<Change>, Vec<Change>) {
        let mut changes = Vec::new();
        let mut untried = Vec::new();
        for (position, callee) in chosen_callees(self.start).into_iter().enumerate() {
            let is_namesake = |site: &&Site| {
                let is_in_file = callee.own_line.as_ref().is_some_and(|inside| place_of(site).file == inside.file);
                site.kind == SiteKind::Function && plain_name(&site.name) == callee.name && is_in_file
            };
            // The nearest above its code, unless that code's lines are those of a macro further up.
            let distance =
                |site: &&Site| callee.own_line.as_ref().map(|inside| inside.line.wrapping_sub(site.place.line));
            match self.sites.iter().filter(is_namesake).min_by_key(distance) {
                Some(site) => changes.push(whole_callee(callee, place_of(site))),
                None if self.start.frontend == Frontend::Rustc && callee.part >= 0.2 => {
                    untried.extend(callee.own_line.clone().map(|at| whole_callee(callee, at)));
                }
                None => {}
            }
            let is_one_of_several = callee.calls.len() > 1 && position < 2;
            if self.start.frontend == Frontend::Clang && (callee.own_line.is_none() || is_one_of_several) {
                changes
                    .extend(callee.calls.first().map(|at| Change::Call { at: at.clone(), name: callee.name.clone() }));
            }
        }
        (changes, untried)
    }

    /// The user's loops that the function has code of, the heaviest first. An inner loop weighs for itself alone.
    fn weighed_loops(&self) -> Vec<(Location, Vec<String>)> {
        let loops = self.sites.iter().filter(|site| site.kind == SiteKind::Loop);
        let mut loops: Vec<_> = loops
            .filter_map(|site| {
                Some((place_of(site), site, self.start.weight_between(&place_of(site), site.last_line)?))
            })
            .collect();
        loops.order_by(|one, other| {
            (&one.0.file, one.0.line, one.0.column).cmp(&(&other.0.file, other.0.line, other.0.column))
        });
        loops.dedup_by(|one, other| one.0 == other.0);
        let own_weight = |index: usize| {
            let (at, site, weight) = &loops[index];
            let inner =
                loops[index + 1..].iter().take_while(|other| other.0.file == at.file && other.0.line <= site.last_line);
            weight - 0.9 * inner.map(|other| other.2).fold(0.0, f64::max)
        };
        let mut order: Vec<_> = (0..loops.len()).collect();
        order.order_by(|&one, &other| own_weight(other).total_cmp(&own_weight(one)));
        order.into_iter().map(|index| (loops[index].0.clone(), loops[index].1.inputs.clone())).collect()
    }

    fn loops(&mut self, is_vectorized: bool) {
        if self.start.frontend != Frontend::Clang {
            return;
        }
        let hinted = |hint: Hint| {
            move |loops: &[Location]| Vec::from_iter(loops.iter().map(|at| Change::Loop { at: at.clone(), hint }))
        };
        let mut loops: Vec<_> = self.weighed_loops().into_iter().map(|(at, _)| at).collect();
        loops.retain(|at| self.can_patch(&hinted(Hint::NoUnrolling)(std::slice::from_ref(at))));
        let hints = &[Hint::NoUnrolling, Hint::Scalar, Hint::NoInterleaving][..if is_vectorized { 3 } else { 1 }];
        self.try_all(hints.iter().map(|&hint| hinted(hint)(&loops)).collect());
        for &hint in hints {
            let all = hinted(hint)(&loops);
            if !self.helps(&all) {
                // What one loop gains, another may lose.
                if self.outcome_of(&all).is_some_and(|outcome| !outcome.has_figures_of(&self.before.own.measured)) {
                    self.try_all(loops.chunks(1).take(2).map(hinted(hint)).collect());
                }
                continue;
            }
            let few = self.narrow(loops.clone(), hinted(hint));
            if hint == Hint::Scalar && few.len() == 1 && self.takes_vectors_away(&hinted(hint)(&few)) {
                self.try_all([2, 4, 8, 16].map(|lanes| hinted(Hint::Width(lanes))(&few)).into());
            }
        }
        self.trials.retain(|trial| trial.changes.len() <= MOST_IN_A_PATCH);
    }

    fn barriers(&mut self) {
        if self.start.frontend != Frontend::Clang {
            return;
        }
        let loops = self.weighed_loops().into_iter().map(|(at, inputs)| (at, true, inputs));
        let lines = self
            .sites
            .iter()
            .filter(|site| site.kind == SiteKind::Line)
            .map(|site| (place_of(site), false, site.inputs.clone()));
        let mut places = Vec::new();
        if self.has_helping_flag(Kind::Hoisting) {
            places.extend(loops.take(2).map(|place| (Kind::Hoisting, place)));
        } else if self.has_helping_flag(Kind::Reuse) {
            places.extend(loops.take(1).chain(lines).map(|place| (Kind::Reuse, place)));
        }
        for (stops, (at, is_loop, mut inputs)) in places {
            inputs.truncate(MOST_IN_A_PATCH);
            let hiding = |variables: &[String], memory| {
                vec![Change::Hide { at: at.clone(), is_loop, variables: variables.to_vec(), memory, stops }]
            };
            let mut candidates = vec![hiding(&[], true)];
            if !inputs.is_empty() {
                candidates.push(hiding(&inputs, false));
            }
            self.try_all(candidates);
            if self.helps(&hiding(&inputs, false)) {
                self.narrow(inputs, |variables| hiding(variables, false));
            }
            if self.is_good_enough(|change| change.switch().is_none()) {
                break;
            }
        }
    }

    /// Rust's IR has no names here, so the compiler has to try it.
    fn black_box(&self) -> Option<Change> {
        if self.start.frontend != Frontend::Rustc || !self.has_helping_flag(Kind::Hoisting) {
            return None;
        }
        let at = self.start.costliest_loop.clone()?;
        let variables = patch::rust_inputs(&at).filter(|found| !found.is_empty())?;
        Some(Change::Hide { at, is_loop: true, variables, memory: false, stops: Kind::Hoisting })
    }

    /// Those that do better than nothing, the best first.
    fn best(&self, is_wanted: impl Fn(&Change) -> bool) -> Vec<&Trial> {
        let wanted = self.trials.iter().filter(|trial| trial.changes.iter().all(&is_wanted));
        let mut trials: Vec<_> = wanted.filter(|trial| trial.outcome.score < 0.97 * self.before.score).collect();
        let rank = |trial: &Trial| trial.outcome.rank(&trial.changes, self.before);
        trials.order_by(|one, other| rank(one).total_cmp(&rank(other)));
        trials
    }

    fn is_good_enough(&self, is_wanted: impl Fn(&Change) -> bool) -> bool {
        self.best(is_wanted).first().is_some_and(|trial| trial.outcome.score <= GOOD_ENOUGH * self.before.score)
    }

    /// Pairs the best edit with so many of the next best edits, and the best flag with so many flags.
    fn combine(&mut self, edits: usize, flags: usize) {
        let mut pairs = Vec::new();
        for (are_flags, most) in [(false, edits), (true, flags)] {
            let is_wanted = |change: &Change| change.switch().is_some() == are_flags;
            if let [first, others @ ..] = &self.best(is_wanted)[..]
                && !self.is_good_enough(is_wanted)
            {
                let is_apart = |other: &&&Trial| {
                    !first.changes.iter().any(|one| other.changes.iter().any(|other| one.overlaps(other)))
                };
                pairs.extend(
                    others
                        .iter()
                        .filter(is_apart)
                        .take(most)
                        .map(|other| [&first.changes[..], &other.changes].concat()),
                );
            }
        }
        self.try_all(pairs);
    }
}
