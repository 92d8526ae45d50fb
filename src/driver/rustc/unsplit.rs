//! Gets the IR that describes a crate's futures, without building the crate again.
//!
//! rustc lays a future out before it optimises, so this compilation stops short of LLVM's passes and generates no code.

use std::ffi::{OsStr, OsString};
use std::path::{Path, PathBuf};
use std::process::Command;
use std::{fs, io};

use serde::{Deserialize, Serialize};

use super::keep::Emitted;
use crate::driver::run;

const FILE: &str = "command.json";
pub(super) const IR_FILE: &str = "unsplit.bc";
/// `link-dead-code` brings in the futures that the crate itself never awaits.
pub(super) const FLAGS: [&str; 5] =
    ["-Cdebuginfo=2", "-Cno-prepopulate-passes", "-Clink-dead-code", "-Ccodegen-units=1", "-Clto=off"];
/// The options that say what to write, and where.
const ABOUT_OUTPUT: [&str; 6] =
    ["--emit", "--out-dir", "--error-format", "--json", "-Cincremental", "--diagnostic-width"];
const SET_BY_CARGO: [&str; 6] =
    ["CARGO_PKG_", "CARGO_MANIFEST_", "CARGO_CRATE_", "CARGO_BIN_", "OUT_DIR", "LD_LIBRARY_PATH"];

/// How Cargo ran rustc on one crate.
#[derive(Serialize, Deserialize)]
pub(in crate::driver) struct Replay {
    pub program: OsString,
    pub arguments: Vec<OsString>,
    /// Only what Cargo and the build scripts have set, so that no secret of the user's is written down.
    pub environment: Vec<(OsString, OsString)>,
}

impl Replay {
    /// In the process that Cargo has started. `inherited` are the variables that Cargo itself was given.
    pub fn of(program: &OsStr, arguments: impl IntoIterator<Item = OsString>, inherited: &[String]) -> Self {
        let is_for_crate = |(name, _): &(OsString, OsString)| {
            let name = name.to_string_lossy();
            let is_new = !inherited.iter().any(|known| *known == name) && !name.ends_with("MAKEFLAGS");
            is_new || SET_BY_CARGO.iter().any(|start| name.starts_with(start))
        };
        let environment = std::env::vars_os().filter(is_for_crate).collect();
        Self { program: program.into(), arguments: without_outputs(arguments), environment }
    }

    pub fn save(&self, folder: &Path) -> io::Result<()> {
        fs::write(folder.join(FILE), serde_json::to_vec(self)?)
    }

    pub fn of_crate(emitted: &Emitted) -> Result<Self, String> {
        let file = emitted.folder.join(FILE);
        let read = || Ok::<Self, io::Error>(serde_json::from_slice(&fs::read(&file)?)?);
        read().map_err(|error| format!("{}: {error}; delete its folder", file.display()))
    }

    /// With nothing said about what to write.
    pub fn command(&self, directory: &Path) -> Command {
        let mut command = Command::new(&self.program);
        command.args(&self.arguments).envs(self.environment.iter().cloned()).current_dir(directory);
        command
    }

    /// It is kept in the crate's folder, which is emptied whenever the crate is compiled anew.
    pub fn unsplit_ir(emitted: &Emitted) -> Result<PathBuf, String> {
        let Emitted { directory, folder, .. } = emitted;
        let kept = folder.join(IR_FILE);
        if !kept.exists() {
            let cannot_write = |error| format!("cannot write to {}: {error}", folder.display());
            let scratch = tempfile::tempdir_in(folder).map_err(cannot_write)?;
            let partial = scratch.path().join(IR_FILE);
            run(Self::of_crate(emitted)?
                .command(directory)
                .args(FLAGS)
                .args(["-Awarnings", "--emit=llvm-bc", "-o"])
                .arg(&partial))?;
            fs::rename(partial, &kept).map_err(cannot_write)?;
        }
        Ok(kept)
    }
}

fn without_outputs(arguments: impl IntoIterator<Item = OsString>) -> Vec<OsString> {
    let mut kept = Vec::new();
    let mut words = arguments.into_iter();
    while let Some(mut word) = words.next() {
        if word == "-C" {
            word.push(words.next().unwrap_or_default());
        }
        let text = word.to_string_lossy();
        match ABOUT_OUTPUT.iter().find(|option| text.split('=').next() == Some(option)) {
            Some(option) if text == *option => drop(words.next()),
            Some(_) => {}
            None => kept.push(word),
        }
    }
    kept
}
