//! Parses the command line, as `irlive` or as `cargo irlive`.

use std::ffi::OsString;

use clap::{Args, CommandFactory, FromArgMatches};

use super::args::Cli;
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
    let (cli, cargo) = try_parse(arguments, is_cargo).unwrap_or_else(|error| error.exit());
    (cli, Building { cargo, compiler_flags: Vec::new() })
}

fn try_parse(arguments: &[OsString], is_cargo: bool) -> Result<(Cli, Option<CargoSelection>), clap::Error> {
    let mut command = Cli::command().no_binary_name(true).bin_name("irlive");
    if is_cargo {
        command = CargoSelection::augment_args(command.mut_arg("project", |flag| flag.short(None).hide(true)))
            .bin_name("cargo irlive")
            .about("What spills, what fills the stack and what a future holds, in the code that a Cargo project ships")
            .long_about(None)
            .override_usage("cargo irlive [COMMAND] [OPTIONS] [-- <RUSTC FLAGS>...]")
            .arg_required_else_help(false);
    }
    let matches = command.try_get_matches_from(arguments)?;
    Ok((Cli::from_arg_matches(&matches)?, is_cargo.then(|| CargoSelection::from_arg_matches(&matches)).transpose()?))
}
