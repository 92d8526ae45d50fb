//! `irlive async`

use std::path::PathBuf;

use clap::Args;

use super::args::{Inputs, RowLimit};
use super::format::formats;
use super::session::Session;
use super::{Outcome, Run, Stopped, notes};
use crate::engine::queries::coroutines::NONE_AT_ALL;
use crate::render::{coroutines, html, json};

formats!("async": Text, Json, Html);

const COROUTINES_IN_A_PAGE: usize = 100;

#[derive(Args)]
pub(super) struct AsyncArgs {
    #[command(flatten)]
    source: Inputs,
    #[command(flatten)]
    rows: RowLimit,
}

impl Run for AsyncArgs {
    fn inputs(&self) -> Vec<&PathBuf> {
        self.source.inputs.iter().collect()
    }

    fn run(&self, session: &Session) -> Result<Outcome, Stopped> {
        let format = session.format()?;
        let input = session.input(&self.source.inputs)?;
        let mut answered = session.with_engine(|engine| engine.suspended(&input))?;
        let is_picked = !session.options().filter.selects_all();
        // Code with no coroutine is no mistake, but a pattern that finds none is.
        let why_empty = answered.why_empty.take_if(|_| !is_picked);
        notes::announce(&answered, false)?;
        let report = &answered.report;
        let found = &answered.answer;
        if let Some(reason) = why_empty
            && report.errors.is_empty()
            // The text says that itself.
            && !(format == Format::Text && reason == NONE_AT_ALL)
        {
            notes::note(&reason);
        }
        let limit = self.rows.for_people();
        match format {
            Format::Json => session.write(report, &json::pretty(found)),
            Format::Html => {
                let most = if self.rows.all { usize::MAX } else { self.rows.top.unwrap_or(COROUTINES_IN_A_PAGE) };
                session.write_unless_empty(report, &html::coroutines::page(found, most))
            }
            Format::Text if is_picked => {
                session.write_unless_empty(report, &coroutines::details(found, limit, session.screen()))
            }
            Format::Text => session.write_unless_empty(report, &coroutines::ranking(found, limit, session.screen())),
        }
    }
}
