//! `cargo irlive`. It hands over to `irlive`, so that it need not link LLVM itself.

use std::env;
use std::process::{Command, ExitCode};

fn main() -> ExitCode {
    let name = format!("irlive{}", env::consts::EXE_SUFFIX);
    let beside = env::current_exe().map(|own| own.with_file_name(&name)).ok().filter(|path| path.is_file());
    let mut arguments = env::args_os().skip(1).peekable();
    // Cargo repeats the name of the subcommand.
    arguments.next_if(|first| first == "irlive");
    match Command::new(beside.unwrap_or(name.into())).arg("--as-cargo-subcommand").args(arguments).status() {
        Ok(status) => ExitCode::from(status.code().and_then(|code| u8::try_from(code).ok()).unwrap_or(2)),
        Err(error) => {
            eprintln!("error: cannot run irlive, which belongs beside cargo-irlive or on PATH: {error}");
            ExitCode::from(2)
        }
    }
}
