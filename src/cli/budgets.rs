//! The budget flags of `check`, one for each figure that declares a budget.

use std::collections::BTreeMap;

use clap::{Arg, ArgAction, ArgMatches, Args, Command, FromArgMatches};

use crate::report::{DECLARATIONS, Figure};
use crate::target::Class;

pub(super) struct Budgets(pub BTreeMap<Figure, u64>);

type Given = (Option<Class>, u32);

fn number(text: &str) -> Result<Given, String> {
    Ok((None, text.parse().map_err(|_| format!("`{text}` is not a whole number"))?))
}

fn class_and_number(text: &str) -> Result<Given, String> {
    let (class, budget) = text.split_once('=').ok_or("expected CLASS=N, as in gpr=15")?;
    Ok((Some(Class::from_name(class)?), number(budget)?.1))
}

impl Args for Budgets {
    fn augment_args(command: Command) -> Command {
        command.args(DECLARATIONS.iter().filter_map(|declaration| {
            let budget = declaration.budget.as_ref()?;
            let flag = Arg::new(budget.name).long(budget.name).value_name(budget.value_name).help(budget.help);
            Some(match declaration.is_by_class() {
                true => flag.value_parser(class_and_number).value_delimiter(',').action(ArgAction::Append),
                false => flag.value_parser(number),
            })
        }))
    }

    fn augment_args_for_update(command: Command) -> Command {
        Self::augment_args(command)
    }
}

impl FromArgMatches for Budgets {
    fn from_arg_matches(matches: &ArgMatches) -> Result<Self, clap::Error> {
        let mut budgets = Self(BTreeMap::new());
        budgets.update_from_arg_matches(matches).map(|()| budgets)
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> Result<(), clap::Error> {
        for budget in DECLARATIONS.iter().filter_map(|declaration| declaration.budget.as_ref()) {
            for &(class, limit) in matches.get_many::<Given>(budget.name).into_iter().flatten() {
                self.0.extend(Figure::with_budget(budget.name, class).zip(Some(limit.into())));
            }
        }
        Ok(())
    }
}
