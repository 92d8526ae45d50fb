//! The command line as help, the man page and completions show it. The parser takes every common option with every
//! command, but a command shows only those that it acts on.

use clap::builder::{PossibleValuesParser, Resettable};
use clap::{Arg, Command, ValueEnum};

use super::format::{Format, Formats};
use super::{blame, check, coroutines, diff, explain, graph, report, rule, show, stack};

/// Each common option that only some commands act on, with those commands. Any option that is not here or
/// [`Page::has`] belongs to every command that reads inputs.
const NARROW_OPTIONS: [(&str, &[&str]); 8] = [
    ("sets", &["report", "diff"]),
    ("variables", &["report", "show", "explain", "check", "diff", "graph", "facts"]),
    ("solver", &["report", "show", "explain", "check", "diff", "graph"]),
    ("measure", &["report", "show", "explain", "blame", "check", "diff"]),
    ("no_measure", &["report", "show", "explain", "blame", "check", "diff"]),
    ("opt_level", &["report", "show", "explain", "blame", "stack", "check", "diff"]),
    ("profile_data", &["report", "show", "explain", "blame", "diff"]),
    ("color", &["report", "show", "explain", "blame", "stack", "async", "check", "diff", "graph", "rule"]),
];

/// What becomes of the options and formats that a command does not act on.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Others {
    /// For help, which may be asked for after any of them.
    Hidden,
    /// For completions, whose scripts offer hidden options too.
    LeftOut,
}

/// What one command shows.
struct Page {
    name: String,
    /// The default first.
    formats: Vec<Format>,
    reads_inputs: bool,
}

impl Page {
    fn of(command: &Command) -> Self {
        let name = command.get_name();
        let formats = match name {
            "report" => report::Format::all(),
            "show" => show::Format::all(),
            "explain" => explain::Format::all(),
            "blame" => blame::Format::all(),
            "stack" => stack::Format::all(),
            "async" => coroutines::Format::all(),
            "check" => check::Format::all(),
            "diff" => diff::Format::all(),
            "graph" => graph::Format::all(),
            "rule" => rule::Format::all(),
            _ => Vec::new(),
        };
        let reads_inputs = !["rule", "schema", "completions", "man"].contains(&name);
        Self { name: name.to_owned(), formats, reads_inputs }
    }

    fn has(&self, option: &Arg) -> bool {
        let id = option.get_id().as_str();
        match NARROW_OPTIONS.iter().find(|(narrow, _)| *narrow == id) {
            Some((_, commands)) => commands.contains(&self.name.as_str()),
            None if id == "format" => !self.formats.is_empty(),
            None => id == "output" || self.reads_inputs,
        }
    }
}

/// Gives each command its own copies of the common options of `parser`.
pub(super) fn described(parser: Command, others: Others) -> Command {
    let common: Vec<_> = parser.get_arguments().filter(|option| option.is_global_set()).cloned().collect();
    // With no command, irlive prints the report.
    let root = parser.mut_args(|option| own_copy(option, &report::Format::all(), others));
    root.mut_subcommands(|mut command| {
        let page = Page::of(&command);
        for option in &common {
            let copy = own_copy(option.clone(), &page.formats, others);
            if page.has(option) {
                command = command.arg(copy);
            } else if others == Others::Hidden {
                command = command.arg(copy.hide(true));
            }
        }
        command
    })
}

fn own_copy(option: Arg, formats: &[Format], others: Others) -> Arg {
    if !option.is_global_set() {
        return option;
    }
    // What it conflicts with may be left out.
    let option = option.global(false).conflicts_with(Resettable::Reset);
    if option.get_id() != "format" {
        return option;
    }
    let mut values: Vec<_> = formats.iter().filter_map(Format::to_possible_value).collect();
    if others == Others::Hidden {
        let rest = Format::value_variants().iter().filter(|format| !formats.contains(format));
        values.extend(rest.filter_map(Format::to_possible_value).map(|value| value.hide(true)));
    }
    option.value_parser(PossibleValuesParser::new(values))
}

#[cfg(test)]
mod tests {
    use clap::CommandFactory;

    use super::*;
    use crate::cli::args::Cli;

    #[test]
    fn the_table_names_real_options_and_commands() {
        let parser = Cli::command();
        for (id, commands) in NARROW_OPTIONS {
            assert!(parser.get_arguments().any(|option| option.get_id() == id && option.is_global_set()), "{id}");
            assert!(commands.iter().all(|name| parser.find_subcommand(name).is_some()), "{id}");
        }
    }
}
