//! `irlive stack`

use std::path::PathBuf;

use clap::Args;

use super::args::{Inputs, RowLimit};
use super::config::Config;
use super::format::formats;
use super::session::Session;
use super::{Outcome, Run, Stopped, notes};
use crate::render::{dot, html, json, stack};

formats!("stack": Text, Json, Html, Dot);

const FRAMES_IN_A_PAGE: usize = 50;

#[derive(Args)]
pub(super) struct StackArgs {
    #[command(flatten)]
    source: Inputs,
    #[command(flatten)]
    rows: RowLimit,
    #[command(flatten)]
    config: Config,
}

impl Run for StackArgs {
    fn inputs(&self) -> Vec<&PathBuf> {
        self.source.inputs.iter().collect()
    }

    fn run(&self, session: &Session) -> Result<Outcome, Stopped> {
        let format = session.format()?;
        let input = session.input(&self.source.inputs)?;
        let policy = self.config.read(session)?;
        let frames = match format {
            Format::Text => self.rows.for_people(),
            Format::Html => self.rows.top.or((!self.rows.all).then_some(FRAMES_IN_A_PAGE)),
            Format::Json => None,
            Format::Dot => Some(0),
        };
        let stacked = session.with_engine(|engine| engine.stacked(&input, &policy.hints, frames))?;
        notes::announce(&stacked, false)?;
        notes::on_shipped_code(&stacked.report);
        let report = &stacked.report;
        let found = &stacked.answer;
        match format {
            Format::Json => session.write(report, &json::pretty(found)),
            Format::Html => session.write_unless_empty(report, &html::stack::page(found, frames.unwrap_or(usize::MAX))),
            Format::Dot => session.write_unless_empty(report, &dot::call_graph(&found.graph)),
            Format::Text if session.options().filter.selects_all() => {
                session.write_unless_empty(report, &stack::ranking(found, frames, session.screen()))
            }
            Format::Text => session.write_unless_empty(report, &stack::layouts(found, frames, session.screen())),
        }
    }
}
