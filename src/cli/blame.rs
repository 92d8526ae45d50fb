//! `irlive blame`

use std::path::PathBuf;

use clap::Args;

use super::args::Inputs;
use super::format::formats;
use super::session::Session;
use super::{Outcome, Run, Stopped, notes};
use crate::render::{self, html, json};

formats!("blame": Text, Json, Html);

#[derive(Args)]
pub(super) struct BlameArgs {
    #[command(flatten)]
    source: Inputs,
}

impl Run for BlameArgs {
    fn inputs(&self) -> Vec<&PathBuf> {
        self.source.inputs.iter().collect()
    }

    fn run(&self, session: &Session) -> Result<Outcome, Stopped> {
        let (format, input) = (session.format()?, session.input(&self.source.inputs)?);
        let blamed = session.with_engine(|engine| engine.blamed(&input))?;
        notes::announce(&blamed, false)?;
        let (report, blames) = (&blamed.report, &blamed.answer);
        match format {
            Format::Json => session.write(report, &json::document(blames, &report.errors)),
            Format::Html => session.write_unless_empty(report, &html::blame::page(blames)),
            Format::Text => {
                let texts: Vec<_> = blames.iter().map(|blame| render::blame::text(blame, session.screen())).collect();
                session.write_unless_empty(report, &texts.join("\n"))
            }
        }
    }
}
