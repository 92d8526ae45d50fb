//! The command line. The doc comments here are its help text and its man page.

use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::sync::LazyLock;
use std::time::Duration;

use bytesize::ByteSize;
use clap::{ArgAction, Args, ColorChoice, Parser, Subcommand, ValueHint};

use super::format::{Format, about};
use super::{Run, blame, check, coroutines, diff, explain, facts, graph, manual, report, rule, show, stack};
use crate::liveness::Solver;
use crate::llvm::LLVM_VERSION;
use crate::options::{OptLevel, Scope};
use crate::plan::Split;

static VERSION: LazyLock<String> = LazyLock::new(|| format!("{} (LLVM {LLVM_VERSION})", env!("CARGO_PKG_VERSION")));

/// What spills, what fills the stack and what a future holds, in code that LLVM compiles.
///
/// Liveness is exact, register pressure is estimated, and spills and frames are measured by LLVM's own code
/// generator. As a gate in CI, `irlive check` catches regressions, and a frontend's broken SSA and misused stack slots.
///
/// With no command, prints the report. An input is a C, C++, OpenCL, HIP or Rust source file, IR as
/// text or bitcode, an object or an archive that holds bitcode, a directory of those, a saved JSON
/// report, or - for standard input. Flags after -- go to the compiler.
#[derive(Parser)]
#[command(name = "irlive", version = VERSION.as_str(), arg_required_else_help = true)]
#[command(
    after_help = "Exit status: 0 if done and every check passed, 1 if a check failed, 2 for bad usage or an input that could not be analysed."
)]
#[command(
    override_usage = "irlive [OPTIONS] <INPUT>... [-- <COMPILER FLAGS>...]\n       irlive [OPTIONS] -p <BUILD> [FILE]...\n       irlive <COMMAND> [OPTIONS] ..."
)]
pub(super) struct Cli {
    #[command(subcommand)]
    pub command: Option<Command>,
    #[command(flatten)]
    pub report: report::ReportArgs,
    #[command(flatten)]
    pub common: Common,
}

#[derive(Subcommand)]
pub(super) enum Command {
    #[command(about = about::<report::Format>("Rank functions by pressure"))]
    Report(report::ReportArgs),
    #[command(about = about::<show::Format>("Print the IR, the source or the assembly, with what is live and what is spilled"))]
    Show(show::ShowArgs),
    #[command(about = about::<explain::Format>("Say what the worst function, or those named, spills and why"))]
    Explain(explain::ExplainArgs),
    #[command(about = about::<blame::Format>("Try edits on the worst function, or those named, and give the one that helps most"))]
    Blame(blame::BlameArgs),
    #[command(about = about::<stack::Format>("Say what fills each stack frame, and how deep the calls go"))]
    Stack(stack::StackArgs),
    #[command(about = about::<coroutines::Format>("Say what futures and coroutines hold while they wait"))]
    Async(coroutines::AsyncArgs),
    #[command(about = about::<check::Format>("Fail on budgets, findings and regressions"))]
    Check(check::CheckArgs),
    #[command(about = about::<diff::Format>("Show what changed between two builds"))]
    Diff(diff::DiffArgs),
    #[command(about = about::<graph::Format>("Write the interference or control-flow graph"))]
    Graph(graph::GraphArgs),
    /// Write use, def and succ relations for a Datalog engine into the directory given by -o
    Facts(facts::FactsArgs),
    #[command(about = about::<rule::Format>("Describe a finding, or list them all"))]
    Rule(rule::RuleArgs),
    /// Print the JSON Schema of reports
    Schema,
    /// Print a completion script for a shell
    Completions(manual::Completions),
    /// Print the man page
    Man,
}

impl Cli {
    pub fn command_to_run(&self) -> &dyn Run {
        match &self.command {
            None => &self.report,
            Some(Command::Report(args)) => args,
            Some(Command::Show(args)) => args,
            Some(Command::Explain(args)) => args,
            Some(Command::Blame(args)) => args,
            Some(Command::Stack(args)) => args,
            Some(Command::Async(args)) => args,
            Some(Command::Check(args)) => args,
            Some(Command::Diff(args)) => args,
            Some(Command::Graph(args)) => args,
            Some(Command::Facts(args)) => args,
            Some(Command::Rule(args)) => args,
            Some(Command::Schema) => &manual::Schema,
            Some(Command::Completions(args)) => args,
            Some(Command::Man) => &manual::ManPage,
        }
    }
}

#[derive(Args)]
#[command(next_help_heading = "Common options", next_display_order = 100)]
pub(super) struct Common {
    /// The output format; the first is the default
    #[arg(long, global = true)]
    pub format: Option<Format>,
    /// Write to this file, all at once, in place of standard output
    #[arg(short, long, global = true, value_name = "PATH")]
    pub output: Option<PathBuf>,
    /// Keep only functions whose symbol, demangled name or short name matches; may be repeated
    #[arg(short, long, global = true, value_name = "REGEX")]
    pub function: Vec<String>,
    /// Compile the entries of this build folder's compile_commands.json, or those for the files named
    #[arg(short, long, global = true, value_name = "BUILD", value_hint = ValueHint::AnyPath)]
    pub project: Vec<PathBuf>,
    /// The clang or rustc to compile with [default: the newest on PATH that irlive can read]
    #[arg(long, global = true, value_name = "PROGRAM", value_hint = ValueHint::CommandName)]
    pub compiler: Option<PathBuf>,
    /// Whose functions to keep [default: own for source files and projects, all for IR]
    #[arg(long, global = true)]
    pub scope: Option<Scope>,
    /// How many threads to use [default: one for each core]
    #[arg(short, long, global = true, value_name = "N")]
    pub jobs: Option<NonZeroUsize>,
    /// Add each block's live-in and live-out sets to the report
    #[arg(long, global = true)]
    pub sets: bool,
    /// Track the stack slots that are only loaded and stored whole, in place of SSA values
    #[arg(long, global = true)]
    pub variables: bool,
    /// The liveness algorithm; all give the same sets
    #[arg(long, global = true, default_value = "worklist")]
    pub solver: Solver,
    /// Run an LLVM pipeline first, such as mem2reg, sroa or 'default<O2>'
    #[arg(long, global = true, value_name = "PIPELINE")]
    pub passes: Option<String>,
    /// Run LLVM's code generator, and give its spills, reloads and stack sizes [default for explain, source files and projects]
    #[arg(long, global = true, overrides_with = "no_measure")]
    pub measure: bool,
    /// Rank by a recorded run: perf.data, callgrind's output, samply's JSON or a .profdata file; diff takes one for each side
    #[arg(long, global = true, value_name = "FILE", conflicts_with = "no_measure", value_hint = ValueHint::FilePath)]
    pub profile_data: Vec<PathBuf>,
    /// Give the estimate alone
    #[arg(long, global = true, overrides_with = "measure")]
    pub no_measure: bool,
    /// Measure at this level of code generation [default: the build's, or 2]
    #[arg(long, global = true, value_name = "LEVEL")]
    pub opt_level: Option<OptLevel>,
    /// Estimate and measure for this triple in place of the module's
    #[arg(long, global = true, value_name = "TRIPLE", value_parser = clap::builder::NonEmptyStringValueParser::new())]
    pub target: Option<String>,
    /// Estimate and measure for this CPU, or `native`, in place of each function's CPU and features
    #[arg(long, global = true)]
    pub cpu: Option<String>,
    /// Load functions that were printed without their module, as `opt -allow-incomplete-ir` does
    #[arg(long, global = true)]
    pub allow_incomplete_ir: bool,
    /// When to colour text; `auto` honours NO_COLOR
    #[arg(long, global = true, value_name = "WHEN", default_value = "auto")]
    pub color: ColorChoice,
    /// Log the time of each phase to standard error; -vv adds the register model's view of each function
    #[arg(short, long, global = true, action = ArgAction::Count)]
    pub verbose: u8,
    /// Refuse an input that is larger
    #[arg(long, global = true, value_name = "SIZE", default_value = "4GiB", help_heading = "Limits for one input")]
    pub max_input_size: ByteSize,
    /// Give up on an input that needs more memory [default: 4GiB and 100 times its size]
    #[arg(long, global = true, value_name = "SIZE", help_heading = "Limits for one input")]
    pub max_memory: Option<ByteSize>,
    /// Give up on an input that takes longer
    #[arg(long, global = true, value_name = "SECONDS", default_value = "1800", value_parser = seconds, help_heading = "Limits for one input")]
    pub timeout: Duration,
    /// Whether threads share the loading of one module; the result is the same
    #[arg(long, global = true, value_name = "WHEN", default_value = "auto", hide_short_help = true)]
    pub split: Split,
}

#[derive(Args)]
pub(super) struct RowLimit {
    /// List only the first N rows [default: 20 in a table for people]
    #[arg(short = 'n', long, visible_alias = "limit", value_name = "N", conflicts_with = "all")]
    pub top: Option<usize>,
    /// List every row
    #[arg(long)]
    pub all: bool,
}

impl RowLimit {
    pub fn for_people(&self) -> Option<usize> {
        (!self.all).then(|| self.top.unwrap_or(20))
    }
}

#[derive(Args)]
pub(super) struct Inputs {
    /// Source files, IR, objects, archives or directories
    #[arg(value_name = "INPUT", value_hint = ValueHint::AnyPath)]
    pub inputs: Vec<PathBuf>,
}

fn seconds(text: &str) -> Result<Duration, &'static str> {
    let seconds = text.trim_end_matches('s').parse().ok().and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    seconds.filter(|seconds| !seconds.is_zero()).ok_or("expected a number of seconds above zero")
}
