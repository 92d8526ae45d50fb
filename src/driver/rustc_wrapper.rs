//! What Cargo runs in place of rustc for a workspace's crates.
//!
//! `--emit=llvm-bc` would make rustc use one codegen unit and no local ThinLTO, which changes the
//! code. So this has rustc keep its temporary files, and sets aside those that hold the final IR.
//! It tells Cargo where they are in a diagnostic, which Cargo repeats while the crate is fresh.

use std::ffi::OsString;
use std::fs;
use std::io;
use std::path::{Path, PathBuf};
use std::process::{Command, ExitCode};

use serde::{Deserialize, Serialize};
use serde_json::json;

use super::rustc;
use crate::ir::Lto;

/// Set for Cargo, to the flags for rustc as a JSON list.
pub(super) const FLAGS_VARIABLE: &str = "IRLIVE_RUSTC_FLAGS";
pub(super) const DIAGNOSTIC_CODE: &str = "irlive";
const FINAL_ENDING: &str = ".rcgu.bc";
const FRONTEND_ENDING: &str = ".rcgu.no-opt.bc";
/// rustc shortens a long file name by putting a hash in place of its start. A crate with a name
/// of this length can have one, and so can any crate under LTO.
const LONG_CRATE_NAME: usize = 32;

#[derive(Serialize, Deserialize)]
pub(super) struct Emitted {
    pub final_ir: Vec<PathBuf>,
    pub frontend_ir: Vec<PathBuf>,
    pub level: char,
    pub awaits_lto: Option<Lto>,
}

/// `arguments` are this process's, after its own name. `None` unless Cargo has run it as a wrapper.
pub(crate) fn run_if_called(arguments: &[OsString]) -> Option<ExitCode> {
    let flags: Vec<String> = serde_json::from_str(&std::env::var(FLAGS_VARIABLE).ok()?).ok()?;
    let (rustc, arguments) = arguments.split_first()?;
    Path::new(rustc).file_stem()?.to_str()?.contains("rustc").then(|| {
        wrap(rustc, arguments, flags).unwrap_or_else(|error| {
            crate::printable::to_stderr(&format!("error: irlive could not keep the IR: {error}"));
            ExitCode::FAILURE
        })
    })
}

fn wrap(rustc: &OsString, arguments: &[OsString], flags: Vec<String>) -> io::Result<ExitCode> {
    let mut command = Command::new(rustc);
    command.args(arguments);
    let run =
        |command: &mut Command| Ok(ExitCode::from(command.status()?.code().map_or(1, |code| code.clamp(0, 255) as u8)));
    let words: Vec<_> =
        arguments.iter().map(|word| word.to_string_lossy().into_owned()).chain(flags.iter().cloned()).collect();
    let name = rustc::values(&words, "--crate-name").next().filter(|name| !name.starts_with("build_script_"));
    let is_macro = rustc::values(&words, "--crate-type").any(|kind| kind == "proc-macro");
    let (Some(name), Some(folder), false) = (name, rustc::values(&words, "--out-dir").next().map(Path::new), is_macro)
    else {
        return run(&mut command);
    };
    let stem = format!("{name}{}", rustc::codegen_option(&words, "extra-filename").unwrap_or_default());
    let may_hash_names = rustc::is_on(&words, "lto") || name.len() >= LONG_CRATE_NAME;
    // Hashed names do not say whose they are, so only one such compilation runs at a time.
    let lock = fs::File::create(folder.join(".irlive-lock"))?;
    if may_hash_names {
        lock.lock()?;
    }
    let temporaries = || -> io::Result<Vec<String>> {
        let is_hashed = |file: &str| {
            file.split_once('-')
                .is_some_and(|(start, _)| start.len() >= 16 && start.bytes().all(|byte| byte.is_ascii_hexdigit()))
        };
        let is_ours = |file: &String| {
            file.contains(".rcgu.") && (file.starts_with(&format!("{stem}.")) || (may_hash_names && is_hashed(file)))
        };
        let mut files: Vec<_> = fs::read_dir(folder)?
            .flatten()
            .filter_map(|entry| entry.file_name().into_string().ok())
            .filter(is_ours)
            .collect();
        files.sort();
        Ok(files)
    };
    temporaries()?.into_iter().try_for_each(|file| fs::remove_file(folder.join(file)))?;
    let status = run(command.args(["-Csave-temps", "-Cdebuginfo=2"]).args(&flags))?;
    if status != ExitCode::SUCCESS {
        return Ok(status);
    }

    let kept = folder.join(format!("{stem}.irlive"));
    fs::create_dir_all(&kept)?;
    let mut emitted = Emitted {
        final_ir: Vec::new(),
        frontend_ir: Vec::new(),
        level: rustc::level(&words),
        awaits_lto: rustc::awaited_lto(&words),
    };
    for file in temporaries()? {
        let (list, kind) = match file {
            _ if file.ends_with(FINAL_ENDING) => (&mut emitted.final_ir, "final"),
            _ if file.ends_with(FRONTEND_ENDING) => (&mut emitted.frontend_ir, "frontend"),
            _ => {
                fs::remove_file(folder.join(file))?;
                continue;
            }
        };
        let place = kept.join(format!("{kind}-{}.bc", list.len()));
        fs::rename(folder.join(file), &place)?;
        list.push(place);
    }
    let message = serde_json::to_string(&emitted)?;
    let diagnostic = json!({ "message": message, "code": { "code": DIAGNOSTIC_CODE }, "level": "note", "spans": [], "children": [], "rendered": "" });
    eprintln!("{diagnostic}");
    Ok(status)
}
