//! `irlive report`

use super::args::{Format, ReportArgs};
use super::session::Session;
use super::{Outcome, Stopped, notes, page};
use crate::options::Detail;
use crate::render::{csv, json, report};
use crate::report::{FunctionReport, Ranking, Sort};

pub(super) fn run(args: &ReportArgs, mut session: Session) -> Result<Outcome, Stopped> {
    let format =
        session.format("report", &[Format::Text, Format::Json, Format::Csv, Format::Markdown, Format::Html])?;
    let is_whole = matches!(format, Format::Json | Format::Html);
    if is_whole && (args.sort.is_some() || args.rows.top.is_some() || args.spills || args.min_live.is_some()) {
        return Err(Stopped(
            "JSON and HTML hold every function; --sort, --top, --spills and --min-live are for text, CSV and Markdown"
                .into(),
        ));
    } else if format == Format::Csv && args.loops {
        return Err(Stopped("CSV has no loops; use text, Markdown or JSON with --loops".into()));
    }
    if args.sort == Some(Sort::Cost) {
        session.measure_by_default();
    }
    let units = session.discover(&args.inputs)?;
    if format == Format::Html {
        return page::run(&units, &session);
    }
    let report = session.report(&units, if is_whole || args.loops { Detail::Full } else { Detail::Figures });
    notes::on_report(&report, true);
    notes::errors(&report.errors);
    if !report.modules.is_empty() && report.functions().next().is_none() {
        notes::note(&session.nothing_found(&report));
    }
    let keep =
        |function: &FunctionReport| (function.spills() || !args.spills) && Some(function.max_live) >= args.min_live;
    let ranking = |limit| Ranking::new(&report, args.sort.unwrap_or(Sort::default_for(&report.settings)), keep, limit);
    let text = tracing::info_span!("render").in_scope(|| match format {
        Format::Json => json::pretty(&report),
        Format::Csv => csv::report(&ranking(args.rows.top), session.options.sets),
        Format::Markdown => report::markdown(&ranking(args.rows.for_people()), args.loops),
        _ => report::text(&ranking(args.rows.for_people()), args.loops, session.output.screen),
    });
    if !text.is_empty() {
        session.output.write(&text)?;
    }
    Ok(Outcome::unless_any(&report.errors))
}
