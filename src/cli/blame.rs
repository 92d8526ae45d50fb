//! `irlive blame`

use std::path::PathBuf;

use clap::Args;

use super::args::Inputs;
use super::config::Config;
use super::format::formats;
use super::session::Session;
use super::{Outcome, Run, Stopped, notes};
use crate::blame::Goal;
use crate::engine::Engine;
use crate::render::{self, html, json};

formats!("blame": Text, Json, Html, Diff);

#[derive(Args)]
pub(super) struct BlameArgs {
    #[command(flatten)]
    source: Inputs,
    /// What to improve [default: what a budget of irlive.toml fails on, else spills if there are some, else occupancy or a large frame]
    #[arg(long)]
    goal: Option<Goal>,
    /// Try every change on a large function too, and list every experiment and every step of the optimiser
    #[arg(long)]
    all: bool,
}

impl Run for BlameArgs {
    fn configure(&self, mut engine: Engine) -> Engine {
        if let Some(goal) = self.goal {
            engine = engine.with_goal(goal);
        }
        if self.all { engine.with_every_experiment() } else { engine }
    }

    fn inputs(&self) -> Vec<&PathBuf> {
        self.source.inputs.iter().collect()
    }

    fn most_recordings(&self) -> usize {
        1
    }

    fn run(&self, session: &Session) -> Result<Outcome, Stopped> {
        let format = session.format()?;
        let input = session.input(&self.source.inputs)?;
        let policy = Config::read_if_sound(session);
        let blamed = session.with_engine(|engine| engine.blamed(&input, &policy))?;
        notes::announce(&blamed, false)?;
        let report = &blamed.report;
        let blames = &blamed.answer;
        match format {
            Format::Json => session.write(report, &json::document(blames, &report.errors)),
            Format::Html => session.write_unless_empty(report, &html::blame::page(blames)),
            Format::Text => {
                session.write_unless_empty(report, &render::blame::text(blames, session.screen(), self.all))
            }
            Format::Diff => {
                let (patches, remarks) = render::experiments::patches(blames);
                remarks.iter().for_each(|remark| notes::note(remark));
                session.write_unless_empty(report, &patches)
            }
        }
    }
}
