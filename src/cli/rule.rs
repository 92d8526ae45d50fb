//! `irlive rule`

use clap::Args;
use clap::builder::PossibleValuesParser;

use super::format::formats;
use super::session::Session;
use super::{Outcome, Run, Stopped};
use crate::lints::Lint;
use crate::render::{json, rules};

formats!("rule": Text, Json, Markdown);

#[derive(Args)]
pub(super) struct RuleArgs {
    /// The finding's id
    #[arg(value_parser = PossibleValuesParser::new(Lint::ALL.map(Lint::id)))]
    id: Option<String>,
}

impl Run for RuleArgs {
    fn run(&self, session: &Session) -> Result<Outcome, Stopped> {
        let rules = Lint::ALL.into_iter().map(Lint::rule);
        let chosen: Vec<_> = rules.filter(|rule| self.id.as_ref().is_none_or(|id| rule.id == id)).collect();
        session.output.write(&match (session.format()?, &chosen[..]) {
            (Format::Json, _) => json::pretty(&chosen),
            (Format::Markdown, _) => rules::markdown(&chosen),
            (Format::Text, [rule]) => rules::page(rule, session.screen()),
            (Format::Text, _) => rules::list(&chosen, session.screen()),
        })?;
        Ok(Outcome::Passed)
    }
}
