//! Parses the command line, as `irlive` or as `cargo irlive`.

use std::ffi::OsString;

use clap::error::ErrorKind;
use clap::{Arg, Args, Command, CommandFactory, FromArgMatches};

use super::args::Cli;
use super::help::{self, Others};
use crate::driver;
use crate::driver::cargo::CargoSelection;

/// The first argument that `cargo-irlive` passes. Users never type it.
const CARGO_ARGUMENT: &str = "--as-cargo-subcommand";

/// What the command line says about getting IR, besides the inputs.
#[derive(Default)]
pub(super) struct Building {
    pub cargo: Option<CargoSelection>,
    pub compiler_flags: Vec<String>,
}

/// Exits on bad usage. `arguments` are without the program's name.
pub(super) fn parse(arguments: &[OsString]) -> (Cli, Building) {
    let is_cargo = arguments.first().is_some_and(|first| first == CARGO_ARGUMENT);
    let arguments = &arguments[usize::from(is_cargo)..];
    // With nothing to compile, `--` only says that inputs follow.
    if let Some(at) = arguments.iter().position(|word| word == "--")
        && let Ok((cli, cargo)) = try_parse(&arguments[..at], is_cargo)
        && (is_cargo
            || !cli.common.project.is_empty()
            || cli.command_to_run().inputs().into_iter().any(|path| driver::is_source(path)))
    {
        let compiler_flags = arguments[at + 1..].iter().map(|flag| flag.to_string_lossy().into_owned()).collect();
        return (cli, Building { cargo, compiler_flags });
    }
    let (cli, cargo) =
        try_parse(arguments, is_cargo).unwrap_or_else(|error| for_its_command(error, arguments, is_cargo).exit());
    (cli, Building { cargo, compiler_flags: Vec::new() })
}

fn try_parse(arguments: &[OsString], is_cargo: bool) -> Result<(Cli, Option<CargoSelection>), clap::Error> {
    let matches = parser(is_cargo).try_get_matches_from(arguments)?;
    let cargo = if is_cargo { Some(CargoSelection::from_arg_matches(&matches)?) } else { None };
    Ok((Cli::from_arg_matches(&matches)?, cargo))
}

/// Where the parser has listed options or values, this lists those of the command alone.
fn for_its_command(error: clap::Error, arguments: &[OsString], is_cargo: bool) -> clap::Error {
    let lists = [ErrorKind::DisplayHelp, ErrorKind::DisplayHelpOnMissingArgumentOrSubcommand, ErrorKind::InvalidValue];
    if !lists.contains(&error.kind()) {
        return error;
    }
    match help::described(parser(is_cargo), Others::Hidden).try_get_matches_from(arguments) {
        Err(own) if own.kind() == error.kind() => own,
        _ => error,
    }
}

fn parser(is_cargo: bool) -> Command {
    let command = Cli::command().no_binary_name(true).bin_name("irlive");
    if !is_cargo {
        return command;
    }
    // The project is the input.
    let hide_inputs = |argument: Arg| if argument.get_id() == "inputs" { argument.hide(true) } else { argument };
    CargoSelection::augment_args(command.mut_arg("project", |flag| flag.short(None).hide(true)))
        .mut_args(hide_inputs)
        .mut_subcommands(|command| command.mut_args(hide_inputs))
        .bin_name("cargo irlive")
        .about("What spills, what fills the stack and what a future holds, in the code that a Cargo project ships")
        .long_about(None)
        .override_usage("cargo irlive [COMMAND] [OPTIONS] [-- <RUSTC FLAGS>...]")
        .arg_required_else_help(false)
}
