//! What Cargo runs in place of rustc.
//!
//! It tells Cargo what it kept of a workspace's crate in a diagnostic, which Cargo repeats while the crate is fresh.

use std::ffi::{OsStr, OsString};
use std::io;
use std::path::{Path, PathBuf};
use std::process::{Command, ExitCode};

use serde::{Deserialize, Serialize};
use serde_json::json;

use super::keep::{Compilation, Request};
use super::unsplit::Replay;
use crate::printable::to_stderr;

/// Set for Cargo, to a file with the `Orders` as JSON.
pub(in crate::driver) const ORDERS_VARIABLE: &str = "IRLIVE_RUSTC_ORDERS";
pub(in crate::driver) const DIAGNOSTIC_CODE: &str = "irlive";

#[derive(Serialize, Deserialize)]
pub(in crate::driver) struct Orders {
    pub request: Request,
    /// The folders of the workspace's packages.
    pub members: Vec<PathBuf>,
    /// If not, other crates are compiled as they are.
    pub keeps_dependencies: bool,
    /// The names of the environment variables that Cargo is given.
    pub inherited: Vec<String>,
    /// Cargo's target folder, if the members may be [hollow](super::hollow).
    pub hollow_in: Option<PathBuf>,
}

/// `arguments` are this process's, after its own name. `None` unless Cargo has run it as a wrapper.
pub(crate) fn run_if_called(arguments: &[OsString]) -> Option<ExitCode> {
    let orders: Orders = serde_json::from_slice(&std::fs::read(std::env::var_os(ORDERS_VARIABLE)?).ok()?).ok()?;
    let is_rustc =
        |word: &OsString| Path::new(word).file_stem().is_some_and(|name| name.to_string_lossy().contains("rustc"));
    // A workspace wrapper from Cargo's configuration stands before rustc, and is left out.
    let (rustc, arguments) = arguments[arguments.iter().take(2).position(is_rustc)?..].split_first()?;
    Some(wrap(rustc, arguments, &orders).unwrap_or_else(|error| {
        to_stderr(&format!("error: irlive could not keep the IR: {error}"));
        ExitCode::FAILURE
    }))
}

fn wrap(rustc: &OsStr, arguments: &[OsString], orders: &Orders) -> io::Result<ExitCode> {
    let mut code = 0;
    let mut execute = |command: &mut Command| {
        code = command.status()?.code().map_or(1, |code| code.clamp(0, 255) as u8);
        Ok(code == 0)
    };
    let is_member =
        std::env::var_os("CARGO_MANIFEST_DIR").is_some_and(|folder| orders.members.contains(&folder.into()));
    let compilation = Compilation::new(rustc, arguments, &orders.request)
        .filter(|found| (is_member || orders.keeps_dependencies) && found.ships());
    match compilation {
        None => _ = execute(Command::new(rustc).args(arguments))?,
        Some(compilation) => {
            let emitted = match &orders.hollow_in {
                Some(target) if is_member => compilation.run_hollow(target, execute)?,
                _ => compilation.run(execute)?,
            };
            if let Some(emitted) = emitted {
                if is_member {
                    let words = arguments.iter().cloned().chain(orders.request.flags.iter().map(OsString::from));
                    Replay::of(rustc, words, &orders.inherited).save(&emitted.folder)?;
                }
                let message = serde_json::to_string(&emitted)?;
                let diagnostic = json!({ "message": message, "code": { "code": DIAGNOSTIC_CODE }, "level": "note", "spans": [], "children": [], "rendered": "" });
                eprintln!("{diagnostic}");
            }
        }
    }
    Ok(ExitCode::from(code))
}
