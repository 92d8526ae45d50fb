//! `irlive rule`

use super::args::Format;
use super::session::Session;
use super::{Outcome, Stopped};
use crate::lints::Lint;
use crate::render::{json, rules};

pub(super) fn run(id: Option<&str>, session: &Session) -> Result<Outcome, Stopped> {
    let chosen: Vec<_> =
        Lint::ALL.into_iter().map(Lint::rule).filter(|rule| id.is_none_or(|id| rule.id == id)).collect();
    session.output.write(
        &match (session.format("rule", &[Format::Text, Format::Json, Format::Markdown])?, &chosen[..]) {
            (Format::Json, _) => json::pretty(&chosen),
            (Format::Markdown, _) => rules::markdown(&chosen),
            (_, [rule]) => rules::page(rule, session.output.screen),
            _ => rules::list(&chosen, session.output.screen),
        },
    )?;
    Ok(Outcome::Passed)
}
