//! Chooses the changes that the user's own compiler builds. That is slow, so the replays say which are worth it.

use super::Tried;
use super::change::{self, Change, Kind};
use super::outcome::{Outcome, SideEffect, Sketch, side_effects};
use super::replay::Trial;
use super::search::Findings;
use super::start::Start;
use crate::ordering::Order;
use crate::parallel;

/// Builds at a time. It is fixed, so that the answer does not depend on the machine.
const BATCH: usize = 2;
/// The rank that a change gets if it could not be replayed.
const UNKNOWN_RANK: f64 = 0.8;
/// How much better than its replay a change may turn out, where replays do not arrive at the compiler's figures.
const DOUBT: f64 = 0.25;

/// What only the compiler's build of a change can say.
pub(crate) struct Confirmed {
    pub patch: Option<String>,
    pub side_effects: Vec<SideEffect>,
}

struct Candidate<'a> {
    changes: Vec<Change>,
    replayed: Option<&'a Trial>,
    expected_rank: f64,
}

fn needs_flag(changes: &[Change]) -> bool {
    changes.iter().any(|change| change.switch().is_some())
}

/// The most promising first.
fn candidates(findings: &Findings) -> Vec<Candidate<'_>> {
    let rank = |trial: &Trial| {
        findings.before.as_ref().map_or(UNKNOWN_RANK, |before| trial.outcome.rank(&trial.changes, before))
    };
    let replayed = findings.trials.iter().map(|trial| Candidate {
        changes: trial.changes.clone(),
        replayed: Some(trial),
        expected_rank: rank(trial),
    });
    let untried = findings.untried.iter().map(|change| {
        // An edit does at best what the flag of its kind does.
        let alike = findings
            .trials
            .iter()
            .filter(|trial| change.kind() != Kind::Inlining && trial.changes[0].kind() == change.kind());
        Candidate {
            changes: vec![change.clone()],
            replayed: None,
            expected_rank: alike.map(rank).fold(UNKNOWN_RANK, f64::min),
        }
    });
    let mut all: Vec<_> = replayed.chain(untried).collect();
    all.order_by(|one, other| one.expected_rank.total_cmp(&other.expected_rank));
    all
}

impl Tried {
    /// Where there is no compiler.
    pub fn of_replays(findings: &Findings) -> Option<Self> {
        let trials = findings.trials.iter().map(|trial| (trial.clone(), None)).collect();
        Some(Self { before: findings.before.clone()?, is_replayed: true, trials })
    }

    /// The rank that a change must beat to be worth building. An edit is wanted even beside a better flag.
    fn rank_to_beat(&self, changes: &[Change]) -> Option<f64> {
        let rivals = self.trials.iter().map(|(trial, _)| trial).filter(|trial| trial.outcome.helps(&self.before));
        let rivals = rivals.filter(|trial| needs_flag(changes) || !needs_flag(&trial.changes));
        rivals.map(|trial| trial.outcome.rank(&trial.changes, &self.before)).reduce(f64::min)
    }

    fn is_worth_building(&self, candidate: &Candidate, findings: &Findings) -> bool {
        let replay = candidate.replayed.map(|trial| &trial.outcome).zip(findings.before.as_ref());
        let is_promising = replay.is_none_or(|(outcome, before)| outcome.helps(before));
        // Two changes with one result in replay would most likely have one here too.
        let has_twin = replay.is_some_and(|(outcome, _)| {
            let mut built = findings
                .trials
                .iter()
                .filter(|trial| self.trials.iter().any(|(done, _)| done.changes == trial.changes));
            built.any(|trial| {
                needs_flag(&trial.changes) == needs_flag(&candidate.changes)
                    && trial.outcome.has_figures_of(&outcome.own.measured)
            })
        });
        let has_effect = replay.is_none_or(|(outcome, before)| !outcome.has_figures_of(&before.own.measured));
        match self.rank_to_beat(&candidate.changes) {
            Some(best) if self.is_replayed => is_promising && candidate.expected_rank < best - 1e-3,
            Some(best) => is_promising && !has_twin && candidate.expected_rank < (1.0 + DOUBT) * best,
            None if self.is_replayed => is_promising,
            None => {
                !has_twin
                    && (is_promising || (has_effect && candidate.expected_rank < 1.0 + DOUBT) || self.trials.is_empty())
            }
        }
    }
}

/// `shipped` is every function of the unit or crate. `build` gives those of a changed build, with its patch.
/// `llvm` is the compiler's.
pub(crate) fn confirm(
    start: &Start,
    llvm: Option<u32>,
    findings: &Findings,
    shipped: &[Sketch],
    mut builds_left: usize,
    build: impl Fn(&[Change]) -> Option<(Vec<Sketch>, Option<String>)> + Sync,
) -> Option<Tried> {
    let before = Outcome::new(&start.symbol, shipped, None, start.goal)?;
    let is_replayed = findings.before.as_ref().is_some_and(|replayed| replayed.has_figures_of(&before.own.measured));
    let mut tried = Tried { before, is_replayed, trials: Vec::new() };
    let mut waiting = candidates(findings);
    waiting.retain(|candidate| llvm.is_none_or(|llvm| change::has_flags(llvm, &candidate.changes, start.frontend)));
    while builds_left > 0 {
        let mut batch: Vec<Candidate> = Vec::new();
        while batch.len() < BATCH.min(builds_left) {
            // A faithful replay is seldom wrong, so its runner-up can wait to see.
            let is_runner_up = |other: &Candidate| {
                let is_ahead = |taken: &Candidate| {
                    needs_flag(&taken.changes) == needs_flag(&other.changes)
                        || (findings.is_brief && !needs_flag(&taken.changes))
                };
                is_replayed && batch.iter().any(is_ahead)
            };
            let Some(next) =
                waiting.iter().position(|other| !is_runner_up(other) && tried.is_worth_building(other, findings))
            else {
                break;
            };
            batch.push(waiting.remove(next));
        }
        if batch.is_empty() {
            break;
        }
        builds_left -= batch.len();
        let compile = |Candidate { changes, .. }| {
            let (functions, patch) = build(&changes)?;
            let outcome = Outcome::new(&start.symbol, &functions, Some(&tried.before.own), start.goal)?;
            Some((
                Trial { changes, outcome },
                Some(Confirmed { patch, side_effects: side_effects(&start.symbol, shipped, &functions) }),
            ))
        };
        let built: Vec<_> = parallel::map(batch, compile).into_iter().flatten().collect();
        tried.trials.extend(built);
    }
    if is_replayed {
        // What is offered first must have been built.
        waiting.retain(|candidate| !tried.is_worth_building(candidate, findings));
        tried.trials.extend(waiting.into_iter().filter_map(|candidate| Some((candidate.replayed?.clone(), None))));
    }
    Some(tried)
}
