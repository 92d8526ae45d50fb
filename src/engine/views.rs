//! Picks the build for a query that shows functions in the source's terms.

use std::collections::BTreeSet;

use super::asking::{About, Answered};
use super::builds::Builds;
use super::queries::report::ReportQuery;
use super::query::Reading;
use super::{Engine, Input, Query};
use crate::driver::Build;
use crate::error::Error;
use crate::ir::Profiled;
use crate::report::{Ranking, Report};
use crate::symbol::without_lto_suffix;

impl Engine {
    pub(crate) fn view<Q: Query>(&self, query: &Q, input: &Input) -> Result<Answered<Q::Answer>, Error> {
        view(&self.builds(input, Q::MEASURING)?, query)
    }
}

/// From the build with names, unless a recording fits only the build that ships. Weights matter more than names.
pub(super) fn view<Q: Query>(builds: &Builds, query: &Q) -> Result<Answered<Q::Answer>, Error> {
    let named = view_of(builds, query, Build::Named)?;
    if !has_lost_weights(builds, &named.report) {
        return Ok(named);
    }
    builds.engine.note(
        "full debug info changes the code that was recorded, so values are named by their lines. To see their own \
         names, record a build with full debug info (-g, or `debug = true` in Cargo's profile).",
    );
    view_of(builds, query, Build::Shipped)
}

/// Whether the table of the build that ships is worth having first, to say which files need their names.
pub(super) fn can_pick_files(builds: &Builds) -> bool {
    matches!(builds.input, Input::Database { .. }) && builds.options.measure
}

/// Names take a second compilation, so where few functions are shown, the table first says which files need one.
fn view_of<Q: Query>(builds: &Builds, query: &Q, build: Build) -> Result<Answered<Q::Answer>, Error> {
    let shows_worst = matches!(query.reading(), Reading::Worst(room) if room.is_for_few());
    let shows_picked = matches!(query.reading(), Reading::Listings(_)) && !builds.options.filter.selects_all();
    if !(shows_worst || shows_picked) || !can_pick_files(builds) {
        return Ok(builds.ask(query, &builds.all(build)?, About::Selected));
    }
    let table = table(builds)?;
    let report = &table.report;
    let files: BTreeSet<_> = match shows_worst {
        true => report.worst(|_| true).into_iter().map(|(module, _)| report.modules[module].path.as_str()).collect(),
        false => report.functions().map(|(module, _)| module.path.as_str()).collect(),
    };
    if files.is_empty() {
        let answer = query.merge(report, Vec::new());
        return Ok(table.with_answer(answer));
    }
    let mut units = builds.of_files(build, &files)?.to_vec();
    units.extend(report.errors.iter().filter(|error| !files.contains(error.path.as_str())).cloned().map(Err));
    let mut answered = builds.ask(query, &units, About::Selected);
    answered.report.recording = report.recording.clone();
    Ok(answered)
}

pub(super) fn table(builds: &Builds) -> Result<Answered<()>, Error> {
    Ok(builds.ask(&ReportQuery::FIGURES, &builds.reported()?, About::Selected))
}

/// Full debug info can change the code, which then matches no ordinary binary. Says whether that has cost the worst
/// function its weights.
fn has_lost_weights(builds: &Builds, named: &Report) -> bool {
    let ran = named.ran();
    let is_lost = |profiled: &Profiled| !profiled.placed && profiled.spill_share != Some(0.0);
    if builds.compilers.is_none() || !ran.iter().any(|(_, profiled)| is_lost(profiled)) {
        return false;
    }
    let Ok(Answered { report: shipped, .. }) = table(builds) else { return false };
    let Some(worst) = Ranking::of_all(&shipped).functions().next() else { return false };
    let has_weights = worst.profiled().is_some_and(|found| found.placed && found.spill_share > Some(0.0));
    let keeps_them = ran.iter().any(|(function, profiled)| {
        profiled.placed && without_lto_suffix(&function.name) == without_lto_suffix(&worst.name)
    });
    has_weights && !keeps_them
}
