//! `irlive show`

use std::path::PathBuf;

use clap::Args;

use super::args::Inputs;
use super::format::formats;
use super::session::Session;
use super::{Outcome, Run, Stopped, notes, page};
use crate::engine::queries::annotated_ir::AnnotatedIrQuery;
use crate::engine::queries::code::CodeQuery;
use crate::engine::queries::show::{ShowQuery, Shown};
use crate::parallel;
use crate::printable::count;
use crate::render::{annotated_ir, code, show, trace};
use crate::view::Code;

formats!("show": Text, Source, Asm, Ll, Html);

#[derive(Args)]
pub(super) struct ShowArgs {
    #[command(flatten)]
    source: Inputs,
    /// First print the sets after each sweep of round-robin, or each step of worklist
    #[arg(long)]
    trace: bool,
    /// For source and asm: give all of a long function, and with no -f every function
    #[arg(long)]
    all: bool,
}

impl Run for ShowArgs {
    fn inputs(&self) -> Vec<&PathBuf> {
        self.source.inputs.iter().collect()
    }

    fn most_recordings(&self) -> usize {
        1
    }

    fn run(&self, session: &Session) -> Result<Outcome, Stopped> {
        let format = session.format()?;
        if self.trace && (format != Format::Text || !session.options().solver.has_steps()) {
            return Err(Stopped("--trace goes with text output, and with --solver round-robin or worklist".into()));
        }
        match format {
            Format::Text => self.as_text(session),
            Format::Source | Format::Asm => self.as_code(session, format == Format::Asm),
            Format::Ll => self.as_ir(session),
            Format::Html => page::run(session, &self.source.inputs),
        }
    }
}

impl ShowArgs {
    fn as_text(&self, session: &Session) -> Result<Outcome, Stopped> {
        let screen = session.screen();
        let query = ShowQuery { traces_solver: self.trace, most_lanes: show::room_for_lanes(screen) };
        let shown = session.ask(&query, &self.source.inputs)?;
        notes::announce(&shown, true)?;
        let text = |Shown { solver_steps, function }: Shown| {
            let steps = solver_steps.map(|steps| trace::steps(&function.short_name, &steps, screen));
            steps.unwrap_or_default() + &show::function(&function, screen)
        };
        let texts = parallel::map(shown.answer, text);
        session.write_unless_empty(&shown.report, &texts.join("\n"))
    }

    fn as_code(&self, session: &Session, has_assembly: bool) -> Result<Outcome, Stopped> {
        let only_worst = session.options().filter.selects_all() && !self.all;
        let shown = session.ask(&CodeQuery { only_worst, has_assembly }, &self.source.inputs)?;
        notes::announce(&shown, true)?;
        let lacks = |code: &Code| if has_assembly { code.assembly.is_empty() } else { code.source.is_empty() };
        if let Some(code) = shown.answer.first()
            && shown.answer.iter().all(lacks)
        {
            let cause = match &code.location {
                _ if has_assembly => "it was not measured, so it has no machine code".into(),
                Some(location) => format!("its source, {}, is missing or has changed", location.file),
                None => "it has no debug info; compile it with -g, or give irlive the source".into(),
            };
            return Err(Stopped(format!("{}: {cause}", code.short_name)));
        }
        let hidden = shown.report.distinct_functions().len().saturating_sub(shown.answer.len());
        if hidden > 0 && only_worst {
            notes::note(&format!(
                "{} left out; -f NAME picks one, and --all shows every one",
                count(hidden, "other function")
            ));
        }
        let render = if has_assembly { code::assembly } else { code::source };
        let texts: Vec<_> = shown.answer.iter().map(|one| render(one, self.all, session.screen())).collect();
        session.write_unless_empty(&shown.report, &texts.join("\n"))
    }

    fn as_ir(&self, session: &Session) -> Result<Outcome, Stopped> {
        let mut annotated = session.ask(&AnnotatedIrQuery, &self.source.inputs)?;
        // A module with no function can still be written back.
        if session.options().filter.selects_all() {
            annotated.why_empty = None;
        }
        notes::announce(&annotated, true)?;
        let text = match &annotated.answer[..] {
            [] => String::new(),
            [module] => annotated_ir::module(&module.text, &module.functions),
            several => {
                return Err(Stopped(format!("--format ll writes one module, but the input has {}", several.len())));
            }
        };
        session.write_unless_empty(&annotated.report, &text)
    }
}
