//! `irlive blame`

use super::args::{Format, Inputs};
use super::jobs::{Job, View};
use super::session::{Gathered, Session, Units};
use super::views::{announce, finish, finish_as_json};
use super::{Outcome, Stopped};
use crate::driver::Stage;
use crate::options::{Detail, Filter};
use crate::render::{self, html, json};
use crate::report::Ranking;

pub(super) fn run(args: &Inputs, mut session: Session) -> Result<Outcome, Stopped> {
    let format = session.format("blame", &[Format::Text, Format::Json, Format::Html])?;
    session.stage = Stage::Frontend;
    let mut units = session.discover(&args.inputs)?;
    session.measure_by_default();
    // It is the pipeline to watch, and so does not run first.
    let pipeline = session.options.passes.take();
    if session.options.filter.selects_all() {
        narrow_to_worst(&mut session, &mut units, pipeline.clone());
    }
    let Gathered { report, views, .. } = session.run(&Job::Blame { pipeline }, &units, Detail::Figures);
    announce(&session, &report, false)?;
    let blames: Vec<_> = super::views::distinct(&report, views)
        .filter_map(|view| if let View::Blame(blame) = view { Some(*blame) } else { None })
        .collect();
    match format {
        Format::Json => finish_as_json(&session, &report, &blames.iter().map(json::pretty).collect::<Vec<_>>()),
        Format::Html => finish(&session, &report, &html::blame::page(&blames)),
        _ => finish(
            &session,
            &report,
            &blames
                .iter()
                .map(|blame| render::blame::text(blame, session.output.screen))
                .collect::<Vec<_>>()
                .join("\n"),
        ),
    }
}

/// Optimises everything, to keep only the worst function and its unit. Errors are kept too.
fn narrow_to_worst(session: &mut Session, units: &mut Units, pipeline: Option<String>) {
    let Gathered { report, unit_of_module, .. } = session.run(&Job::Optimized { pipeline }, units, Detail::Figures);
    let worst = Ranking::of_all(&report)
        .rows
        .first()
        .map(|&(module, function)| (unit_of_module[report.position_of(module)], function));
    let kept = worst.map(|(unit, function)| {
        session.options.filter = Filter::exactly([function.name.as_str()]);
        units.swap_remove(unit)
    });
    *units = report.errors.iter().cloned().map(Err).chain(kept).collect();
}
