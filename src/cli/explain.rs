//! `irlive explain`

use std::path::PathBuf;

use clap::Args;

use super::args::Inputs;
use super::format::formats;
use super::session::Session;
use super::{Outcome, Run, Stopped, notes};
use crate::render::{explain, json};
use crate::report::Report;
use crate::view::Explained;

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

    fn most_recordings(&self) -> usize {
        1
    }

    fn run(&self, session: &Session) -> Result<Outcome, Stopped> {
        let format = session.format()?;
        let input = session.input(&self.source.inputs)?;
        let explained = session.with_engine(|engine| engine.explained(&input))?;
        notes::announce(&explained, true)?;
        let report = &explained.report;
        let functions = explained.answer.iter();
        if session.options().filter.selects_all() {
            note_largest_frame(report, &explained.answer);
        }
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

/// The function that spills most need not be the one whose frame is the problem.
fn note_largest_frame(report: &Report, explained: &[Explained]) {
    let measured = report.functions().filter_map(|(_, function)| Some((function, function.measured()?)));
    let largest =
        measured.filter(|(_, measured)| measured.has_large_frame()).max_by_key(|(_, measured)| measured.stack_bytes);
    if let Some((function, measured)) = largest
        && explained.iter().all(|found| found.explanation.name != function.name)
    {
        let name = function.short_name();
        let bytes = measured.stack_bytes;
        notes::note(&format!("{name} has a frame of {bytes} bytes; `irlive stack` says what fills it"));
    }
}
