//! `irlive blame`

use std::path::PathBuf;

use clap::Args;

use super::args::Inputs;
use super::format::formats;
use super::session::Session;
use super::{Outcome, Run, Stopped, notes};
use crate::llvm::{self, LLVM_VERSION};
use crate::render::{self, html, json};
use crate::report::ModuleReport;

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

    fn most_recordings(&self) -> usize {
        1
    }

    fn run(&self, session: &Session) -> Result<Outcome, Stopped> {
        let (format, input) = (session.format()?, session.input(&self.source.inputs)?);
        let blamed = session.with_engine(|engine| engine.blamed(&input))?;
        notes::announce(&blamed, false)?;
        let (report, blames) = (&blamed.report, &blamed.answer);
        if report.modules.iter().any(is_replayed_inexactly) {
            notes::note(&format!(
                "blame replays the optimiser on one file or crate at a time, with LLVM {LLVM_VERSION}. Its figures can \
                 differ from the table's, which are your compiler's."
            ));
        }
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

fn is_replayed_inexactly(module: &ModuleReport) -> bool {
    let is_other_llvm = module.producer_llvm.is_some_and(|major| major != llvm::major_version());
    module.compiled_by.as_ref().is_some_and(|compiler| compiler == "rustc" || is_other_llvm)
}
