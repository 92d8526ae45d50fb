//! `irlive explain`

use std::path::PathBuf;

use clap::Args;

use super::args::Inputs;
use super::format::formats;
use super::session::Session;
use super::{Outcome, Run, Stopped, notes};
use crate::render::{explain, json};

formats!("explain": Text, Json);

#[derive(Args)]
pub(super) struct ExplainArgs {
    #[command(flatten)]
    source: Inputs,
    /// Give every value a row of its own, with its IR name
    #[arg(long)]
    all: bool,
}

impl Run for ExplainArgs {
    fn inputs(&self) -> Vec<&PathBuf> {
        self.source.inputs.iter().collect()
    }

    fn run(&self, session: &Session) -> Result<Outcome, Stopped> {
        let (format, input) = (session.format()?, session.input(&self.source.inputs)?);
        let explained = session.with_engine(|engine| engine.explained(&input))?;
        notes::announce(&explained, true)?;
        let (report, functions) = (&explained.report, explained.answer.iter());
        match format {
            Format::Json => {
                let explanations: Vec<_> = functions.map(|function| &function.explanation).collect();
                session.write(report, &json::document(&explanations, &report.errors))
            }
            Format::Text => {
                let texts: Vec<_> =
                    functions.map(|function| explain::text(function, session.screen(), self.all)).collect();
                session.write_unless_empty(report, &texts.join("\n"))
            }
        }
    }
}
