//! `irlive facts`

use std::path::PathBuf;

use clap::Args;

use super::args::Inputs;
use super::format::formats;
use super::session::Session;
use super::{Outcome, Run, Stopped, notes, output};
use crate::engine::queries::facts::FactsQuery;
use crate::render;

formats!("facts": Text);

#[derive(Args)]
pub(super) struct FactsArgs {
    #[command(flatten)]
    source: Inputs,
}

impl Run for FactsArgs {
    fn inputs(&self) -> Vec<&PathBuf> {
        self.source.inputs.iter().collect()
    }

    fn run(&self, session: &Session) -> Result<Outcome, Stopped> {
        let Format::Text = session.format()?;
        let Some(folder) = &session.output.path else {
            return Err(Stopped("facts are several files; name a directory for them with -o DIR".into()));
        };
        let found = session.ask(&FactsQuery, &self.source.inputs)?;
        notes::announce(&found, false)?;
        if !found.report.modules.is_empty() {
            let files = render::facts::files(&found.answer).map(|(name, text)| (folder.join(name), text));
            files.iter().try_for_each(|(path, _)| session.check_writable(path))?;
            std::fs::create_dir_all(folder)
                .map_err(|error| Stopped(format!("cannot make the directory {}: {error}", folder.display())))?;
            output::write_files(&files.each_ref().map(|(path, text)| (path.as_path(), text.as_str())))?;
        }
        Ok(Outcome::unless_any(&found.report.errors))
    }
}
