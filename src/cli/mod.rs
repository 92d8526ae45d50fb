//! The `irlive` command. It is public only so that the binary can call it.

mod args;
mod blame;
mod budgets;
mod check;
mod diff;
mod inputs;
mod invocation;
mod jobs;
mod manual;
mod notes;
mod output;
mod page;
mod report;
mod rule;
mod session;
mod views;

use std::process::ExitCode;

use args::{Cli, Command};
use invocation::Building;
use output::Output;
use session::Session;
use tracing_subscriber::fmt::format::FmtSpan;

use crate::driver::rustc_wrapper;
use crate::error::Error;
use crate::printable::to_stderr;
use crate::worker;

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
    if arguments.first().is_some_and(|first| first == worker::WORKER_ARGUMENT) {
        start_logging(arguments.len() - 1);
        worker::serve::<jobs::Job>();
    } else if let Some(status) = rustc_wrapper::run_if_called(&arguments) {
        return status;
    }
    let (cli, building) = invocation::parse(&arguments);
    start_logging(cli.common.verbose.into());
    match run(cli, &building) {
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

fn run(Cli { command, report, common }: Cli, building: &Building) -> Result<Outcome, Stopped> {
    let _span = tracing::info_span!("total").entered();
    if command.is_some()
        && (report.sort.is_some()
            || report.rows.top.is_some()
            || report.rows.all
            || report.spills
            || report.min_live.is_some()
            || report.loops)
    {
        return Err(Stopped("an option of the report stands before a command; put options after their command".into()));
    }
    let session = || Session::new(&common, building);
    let print = |text: String| Output::new(&common).write(&text).map(|()| Outcome::Passed);
    match command.unwrap_or(Command::Report(report)) {
        Command::Report(args) => report::run(&args, session()?),
        Command::Show(args) => views::show(&args, session()?),
        Command::Explain(args) => views::explain(&args, session()?),
        Command::Blame(args) => blame::run(&args, session()?),
        Command::Check(args) => check::run(&args, session()?),
        Command::Diff(args) => diff::run(&args, session()?),
        Command::Graph(args) => views::graph(&args, session()?),
        Command::Facts(args) => views::facts(&args, session()?),
        Command::Rule { id } => rule::run(id.as_deref(), &session()?),
        Command::Schema => print(crate::render::json::pretty(&schemars::schema_for!(crate::report::Report))),
        Command::Completions { shell } => print(manual::completions(shell)),
        Command::Man => print(manual::man_page()),
    }
}
