//! `irlive report`

use std::path::PathBuf;

use clap::{Args, ValueHint};

use super::args::RowLimit;
use super::config::Config;
use super::format::formats;
use super::session::Session;
use super::{Outcome, Run, Stopped, notes, page};
use crate::engine::queries::report::Extras;
use crate::engine::{Answered, Measuring};
use crate::lints::Lint;
use crate::render::{csv, json, report};
use crate::report::{FunctionReport, Ranking, Report, Sort};

formats!("report": Text, Json, Csv, Markdown, Html);

#[derive(Args)]
pub(super) struct ReportArgs {
    /// Source files, IR, objects, archives, directories or saved reports
    #[arg(value_name = "INPUT", value_hint = ValueHint::AnyPath)]
    inputs: Vec<PathBuf>,
    /// The order of the rows [default: cost if measured, max-live with --variables, else pressure]
    #[arg(long, value_name = "KEY")]
    sort: Option<Sort>,
    #[command(flatten)]
    rows: RowLimit,
    /// List only the functions that spill or, unmeasured, are likely to
    #[arg(long)]
    spills: bool,
    /// List only the functions whose max_live is at least N
    #[arg(long, value_name = "N")]
    min_live: Option<u32>,
    /// Add the figures inside each loop of the listed functions
    #[arg(long)]
    loops: bool,
    /// Add the most stack that a call of each function can use; turns measuring on
    #[arg(long)]
    depth: bool,
    /// Add the size of each future and coroutine to the JSON, for check and diff
    #[arg(long = "async")]
    coroutines: bool,
}

impl Run for ReportArgs {
    fn inputs(&self) -> Vec<&PathBuf> {
        self.inputs.iter().collect()
    }

    fn most_recordings(&self) -> usize {
        1
    }

    fn run(&self, session: &Session) -> Result<Outcome, Stopped> {
        let format = session.format()?;
        if matches!(format, Format::Json | Format::Html) && self.chooses_rows() {
            return Err(Stopped(
                "JSON and HTML hold every function; --sort, --top, --spills and --min-live are for text, CSV and Markdown"
                    .into(),
            ));
        } else if format == Format::Csv && self.loops {
            return Err(Stopped("CSV has no loops; use text, Markdown or JSON with --loops".into()));
        } else if format != Format::Json && self.coroutines {
            return Err(Stopped("--async is for --format json; `irlive async` lists futures and coroutines".into()));
        } else if format == Format::Html && self.depth {
            return Err(Stopped("the page of `irlive stack --format html` has the depths".into()));
        }
        let for_people = self.rows.for_people();
        match format {
            Format::Html => page::run(session, &self.inputs),
            Format::Json => self.print(session, Wanted::Everything, json::pretty),
            Format::Csv => self.print(session, Wanted::Rows(self.rows.top), |found| {
                csv::report(&self.ranking(found, self.rows.top), session.options().sets)
            }),
            Format::Markdown => self.print(session, Wanted::Rows(for_people), |found| {
                report::markdown(&self.ranking(found, for_people), self.loops)
            }),
            Format::Text => self.print(session, Wanted::Rows(for_people), |found| {
                report::text(&self.ranking(found, for_people), self.loops, session.screen())
            }),
        }
    }
}

/// What a format shows of the report.
enum Wanted {
    Everything,
    /// The figures of at most so many functions.
    Rows(Option<usize>),
}

impl ReportArgs {
    pub fn has_options(&self) -> bool {
        self.chooses_rows() || self.rows.all || self.loops || self.depth || self.coroutines
    }

    fn chooses_rows(&self) -> bool {
        self.sort.is_some() || self.rows.top.is_some() || self.spills || self.min_live.is_some()
    }

    fn ranking<'a>(&self, report: &'a Report, limit: Option<usize>) -> Ranking<'a> {
        let keep =
            |function: &FunctionReport| (function.spills() || !self.spills) && Some(function.max_live) >= self.min_live;
        Ranking::new(report, self.sort.unwrap_or(Sort::default_for(&report.settings)), keep, limit)
    }

    fn print(
        &self,
        session: &Session,
        wanted: Wanted,
        render: impl FnOnce(&Report) -> String,
    ) -> Result<Outcome, Stopped> {
        let measures = matches!(self.sort, Some(Sort::Cost | Sort::Stack));
        let measuring = if measures { Measuring::Always } else { Measuring::IfCompiled };
        let input = session.input(&self.inputs)?;
        let policy = self.depth.then(|| Config::default().read(session)).transpose()?;
        let extras = Extras {
            measures,
            depth: policy.as_ref().map(|policy| &policy.hints),
            copies: self.loops,
            coroutines: self.coroutines,
        };
        let Answered { report, why_empty, .. } = session.with_engine(|engine| match wanted {
            Wanted::Rows(limit) if !self.loops && !self.depth => {
                engine.table(&input, measuring, |found| self.ranking(found, limit).rows)
            }
            Wanted::Rows(_) => engine.full_report(&input, extras, &|_| false),
            Wanted::Everything => engine.full_report(&input, extras, &Lint::is_on_by_default),
        })?;
        notes::on_report(&report, true);
        notes::errors(&report.errors);
        if let Some(reason) = why_empty
            && !report.modules.is_empty()
        {
            notes::note(&reason);
        }
        let text = tracing::info_span!("render").in_scope(|| render(&report));
        if text.is_empty() { Ok(Outcome::unless_any(&report.errors)) } else { session.write(&report, &text) }
    }
}
