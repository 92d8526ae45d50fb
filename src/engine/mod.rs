//! Answers each feature's query for any kind of input. The command line and the library both call it.

mod asking;
mod builds;
mod experiments;
mod inputs;
mod job;
pub(crate) mod queries;
mod query;
mod recordings;
mod subject;
mod views;

use std::path::PathBuf;
use std::sync::{Mutex, MutexGuard, PoisonError};

pub(crate) use asking::Answered;
pub use inputs::Input;
pub(crate) use job::run as run_job;
pub(crate) use query::{Measuring, Query};
use recordings::Recorded;

use crate::blame::Goal;
use crate::driver::Locks;
use crate::error::Error;
use crate::options::{Options, Scope};
use crate::plan::Split;
use crate::worker::Pool;

/// Does what the `irlive` command does, for IR, source files and projects.
///
/// As there, code that irlive compiles is measured and narrowed to your own functions, unless you say
/// otherwise. LLVM [runs in your process](crate#llvm-runs-in-your-process).
///
/// ```no_run
/// use irlive::{Engine, Input, Options};
///
/// let engine = Engine::new(Options::default()).with_flags(["-march=native"]);
/// for function in engine.explain(&Input::path("hot.c"))?.functions {
///     for slot in &function.spilled {
///         println!("{} spills {} at a cost of {}", function.display_name, slot.label, slot.traffic.cost);
///     }
/// }
/// # Ok::<(), irlive::Error>(())
/// ```
pub struct Engine {
    options: Options,
    /// `None` leaves it to the query and the input, as for `scope`.
    measures: Option<bool>,
    scope: Option<Scope>,
    compiler: Option<PathBuf>,
    flags: Vec<String>,
    program: PathBuf,
    recordings: Vec<Recorded>,
    goal: Option<Goal>,
    tries_all: bool,
    pub(crate) process: Process,
    locks: Locks,
    log: Mutex<Log>,
}

/// How the work is carried out. The default suits a library: all in this process, with no limit.
#[derive(Default)]
pub(crate) struct Process {
    pub workers: Option<Pool>,
    pub max_input_size: Option<u64>,
    pub split: Split,
    pub allows_incomplete_ir: bool,
}

#[derive(Default)]
struct Log {
    notes: Vec<String>,
    /// Every file that has been named or found, with `-` for standard input.
    files: Vec<PathBuf>,
}

/// What a query says of each function, beside what could not be analysed.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Found<T> {
    /// In input order.
    pub functions: Vec<T>,
    /// The inputs and functions that have no answer.
    pub errors: Vec<Error>,
}

impl Engine {
    /// An engine that analyses with these options.
    pub fn new(options: Options) -> Self {
        Self {
            measures: options.measure.then_some(true),
            scope: (options.scope != Scope::default()).then_some(options.scope),
            options,
            compiler: None,
            flags: Vec::new(),
            program: "irlive".into(),
            recordings: Vec::new(),
            goal: None,
            tries_all: false,
            process: Process::default(),
            locks: Locks::default(),
            log: Mutex::default(),
        }
    }

    /// Turns measuring on or off for every input, as `--measure` and `--no-measure` do.
    pub fn with_measuring(self, measures: bool) -> Self {
        Self { measures: Some(measures), ..self }
    }

    /// Keeps these functions for every input, as `--scope` does.
    pub fn with_scope(self, scope: Scope) -> Self {
        Self { scope: Some(scope), ..self }
    }

    /// Compiles with this clang or rustc.
    pub fn with_compiler(self, compiler: impl Into<PathBuf>) -> Self {
        Self { compiler: Some(compiler.into()), ..self }
    }

    /// Gives the compiler these flags, as those after `--` do.
    pub fn with_flags(self, flags: impl IntoIterator<Item = impl Into<String>>) -> Self {
        Self { flags: flags.into_iter().map(Into::into).collect(), ..self }
    }

    /// Says where the `irlive` command is, if it is not on `PATH`. A Cargo project is built through it.
    pub fn with_command(self, irlive: impl Into<PathBuf>) -> Self {
        Self { program: irlive.into(), ..self }
    }

    /// Weighs reports, explanations and blame by a recorded run, as `--profile-data` does. It turns measuring on.
    /// Call it twice to give each side of a [diff](Self::diff) its own.
    pub fn with_profile_data(mut self, recording: impl Into<PathBuf>) -> Self {
        self.recordings.push(Recorded::at(recording.into()));
        Self { measures: Some(true), ..self }
    }

    /// Says what [`blame`](Self::blame) is to improve, as `--goal` does.
    pub fn with_goal(self, goal: Goal) -> Self {
        Self { goal: Some(goal), ..self }
    }

    /// Has [`blame`](Self::blame) try every change on a large function too, as `--all` does. By default it stops at the
    /// likeliest, if one of those helps.
    pub fn with_every_experiment(self) -> Self {
        Self { tries_all: true, ..self }
    }

    /// The notes and warnings about the inputs since the last call, as lines for people.
    pub fn take_notes(&self) -> Vec<String> {
        std::mem::take(&mut self.log().notes)
    }

    /// So that no output replaces one.
    pub(crate) fn files_read(&self) -> Vec<PathBuf> {
        self.log().files.clone()
    }

    pub(crate) fn options(&self) -> &Options {
        &self.options
    }

    fn hides_progress(&self) -> bool {
        self.process.workers.as_ref().is_none_or(|pool| pool.verbosity > 0)
    }

    fn note(&self, message: &str) {
        self.say_once(format!("note: {message}"));
    }

    fn warn(&self, message: &str) {
        self.say_once(format!("warning: {message}"));
    }

    fn say_once(&self, line: String) {
        let notes = &mut self.log().notes;
        if !notes.contains(&line) {
            notes.push(line);
        }
    }

    fn log(&self) -> MutexGuard<'_, Log> {
        self.log.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
