//! `irlive diff`

use std::slice;

use super::args::{DiffArgs, Format};
use super::inputs::Origin;
use super::session::Session;
use super::{Outcome, Stopped, notes};
use crate::diff::{Diff, incompatibility};
use crate::options::Detail;
use crate::render::{self, json};

pub(super) fn run(args: &DiffArgs, mut session: Session) -> Result<Outcome, Stopped> {
    let format = session.format("diff", &[Format::Text, Format::Json, Format::Markdown])?;
    let named = args.old.iter().chain(&args.new).map(|path| Origin::Paths(slice::from_ref(path)));
    let [old_origin, new_origin] = named.chain(session.projects()).collect::<Vec<_>>()[..] else {
        return Err(Stopped("`diff` compares two builds: two inputs, an input and a project, or two projects".into()));
    };
    let sides = [session.units_of(old_origin)?, session.units_of(new_origin)?];
    let [old, new] = sides.each_ref().map(|units| session.report(units, Detail::Full));
    notes::on_report(&old, false);
    notes::on_report(&new, true);
    let errors = [&old.errors[..], &new.errors].concat();
    notes::errors(&errors);
    if old.modules.is_empty() || new.modules.is_empty() {
        // Against a side that did not load, every function would seem to have come or gone.
        if format == Format::Json {
            session.output.write(&json::pretty(&Diff { changes: Vec::new(), ..Diff::new(&old, &new) }))?;
        }
        return if errors.is_empty() { Err(Stopped(session.nothing_found(&new))) } else { Ok(Outcome::BadInput) };
    }
    let mut diff = Diff::new(&old, &new);
    if let Some(reason) = incompatibility(&old, &new).or(diff.cpu_difference.clone()) {
        notes::warn(&format!(
            "{} was made with {reason}, so the figures differ for that reason too",
            old_origin.name()
        ));
    }
    session.output.write(&match format {
        Format::Json => {
            diff.changes.truncate(args.rows.top.unwrap_or(usize::MAX));
            json::pretty(&diff)
        }
        Format::Markdown => render::diff::markdown(&diff, args.rows.for_people()),
        _ => render::diff::text(&diff, args.rows.for_people(), session.output.screen),
    })?;
    Ok(Outcome::unless_any(&errors))
}
