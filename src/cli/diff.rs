//! `irlive diff`

use std::path::PathBuf;

use clap::{Args, ValueHint};

use super::args::RowLimit;
use super::config::Config;
use super::format::formats;
use super::session::Session;
use super::{Outcome, Run, Stopped, notes};
use crate::diff::incompatibility;
use crate::engine::Input;
use crate::render::{self, json};

formats!("diff": Text, Json, Markdown);

#[derive(Args)]
pub(super) struct DiffArgs {
    /// The earlier build: a source file, IR, a directory or a saved report
    #[arg(value_hint = ValueHint::AnyPath)]
    old: Option<PathBuf>,
    /// The later build [default: the project]
    #[arg(value_hint = ValueHint::AnyPath)]
    new: Option<PathBuf>,
    #[command(flatten)]
    rows: RowLimit,
}

impl Run for DiffArgs {
    fn inputs(&self) -> Vec<&PathBuf> {
        self.old.iter().chain(&self.new).collect()
    }

    fn most_recordings(&self) -> usize {
        2
    }

    fn run(&self, session: &Session) -> Result<Outcome, Stopped> {
        let format = session.format()?;
        let inputs: Vec<_> = self.inputs().into_iter().map(Input::path).chain(session.projects()).collect();
        let [old_input, new_input] = &inputs[..] else {
            return Err(Stopped(
                "`diff` compares two builds: two inputs, an input and a project, or two projects".into(),
            ));
        };
        let policy = Config::read_if_sound(session);
        let compared = session.with_engine(|engine| engine.diff_with(old_input, new_input, &policy.hints))?;
        let old = &compared.old;
        let new = &compared.new;
        let mut diff = compared.diff();
        notes::on_report(old, false);
        notes::on_report(new, true);
        let errors = [&old.errors[..], &new.errors].concat();
        notes::errors(&errors);
        let are_loaded = !old.modules.is_empty() && !new.modules.is_empty();
        if are_loaded && let Some(reason) = incompatibility(old, new).or(diff.cpu_difference.clone()) {
            notes::warn(&format!(
                "{} was made with {reason}, so the figures differ for that reason too",
                old_input.name()
            ));
        }
        session.output.write(&match format {
            Format::Json => {
                diff.changes.truncate(self.rows.top.unwrap_or(usize::MAX));
                json::pretty(&diff)
            }
            Format::Markdown | Format::Text if !are_loaded => return Ok(Outcome::BadInput),
            Format::Markdown => render::diff::markdown(&diff, self.rows.for_people()),
            Format::Text => render::diff::text(&diff, self.rows.for_people(), session.screen()),
        })?;
        Ok(Outcome::unless_any(&errors))
    }
}
