//! The `irlive` command. It is public only so that the binary can call it.

mod args;
mod baseline;
mod blame;
mod budgets;
mod check;
mod config;
mod coroutines;
mod diff;
mod explain;
mod facts;
mod format;
mod graph;
mod help;
mod invocation;
mod manual;
mod notes;
mod output;
mod page;
mod report;
mod rule;
mod session;
mod show;
mod stack;

use std::path::PathBuf;
use std::process::ExitCode;

use args::Cli;
use invocation::Building;
use session::Session;
use tracing_subscriber::fmt::format::FmtSpan;

use crate::driver::rustc;
use crate::engine::{self, Engine};
use crate::error::Error;
use crate::printable::to_stderr;
use crate::{profile, worker};

/// A command, with its own arguments.
trait Run {
    /// The paths that it names.
    fn inputs(&self) -> Vec<&PathBuf> {
        Vec::new()
    }

    /// How often `--profile-data` may be given.
    fn most_recordings(&self) -> usize {
        0
    }

    /// Applies its own options to the engine that the common ones describe.
    fn configure(&self, engine: Engine) -> Engine {
        engine
    }

    fn run(&self, session: &Session) -> Result<Outcome, Stopped>;
}

/// How a command that ran to its end went.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Outcome {
    Passed,
    CheckFailed,
    /// The inputs at fault have been named already.
    BadInput,
}

impl Outcome {
    fn unless_any(errors: &[Error]) -> Self {
        if errors.is_empty() { Self::Passed } else { Self::BadInput }
    }
}

/// Why a command stopped early, as a message for the user.
struct Stopped(String);

impl From<Error> for Stopped {
    fn from(error: Error) -> Self {
        Self(error.to_string())
    }
}

/// Runs the command line of this process.
pub fn main() -> ExitCode {
    let arguments: Vec<_> = std::env::args_os().skip(1).collect();
    if let [first, verbosity @ ..] = &arguments[..]
        && first == worker::WORKER_ARGUMENT
    {
        start_logging(verbosity.len());
        worker::serve(engine::run_job);
    } else if let Some(status) = rustc::wrapper::run_if_called(&arguments) {
        return status;
    }
    profile::silence_reader();
    let (cli, building) = invocation::parse(&arguments);
    start_logging(cli.common.verbose.into());
    match run(&cli, &building) {
        Ok(Outcome::Passed) => ExitCode::SUCCESS,
        Ok(Outcome::CheckFailed) => ExitCode::from(1),
        Ok(Outcome::BadInput) => ExitCode::from(2),
        Err(Stopped(message)) => {
            to_stderr(&format!("error: {message}"));
            ExitCode::from(2)
        }
    }
}

fn start_logging(verbosity: usize) {
    if verbosity > 0 {
        let level = if verbosity > 1 { tracing::Level::DEBUG } else { tracing::Level::INFO };
        let logger = tracing_subscriber::fmt()
            .with_max_level(level)
            .with_writer(std::io::stderr)
            .with_span_events(FmtSpan::CLOSE);
        logger.with_target(false).with_level(false).with_timer(()).log_internal_errors(false).init();
    }
}

fn run(cli: &Cli, building: &Building) -> Result<Outcome, Stopped> {
    let _span = tracing::info_span!("total").entered();
    if cli.command.is_some() && cli.report.has_options() {
        return Err(Stopped("an option of the report stands before a command; put options after their command".into()));
    }
    let command = cli.command_to_run();
    let session = Session::new(cli, building)?;
    if cli.common.profile_data.len() > command.most_recordings() {
        return Err(Stopped(
            "the report, explain, show and blame take one --profile-data, diff takes one or two, and the other \
             commands take none"
                .into(),
        ));
    }
    session.protect(command.inputs())?;
    command.run(&session)
}
