//! What every command shares: the engine that its flags describe, its input, and where its results go.

use std::path::{Path, PathBuf};

use super::args::{Cli, Common};
use super::format::Formats;
use super::invocation::Building;
use super::output::{self, Output};
use super::{Outcome, Stopped, notes};
use crate::engine::{Answered, Engine, Input, Process, Query};
use crate::error::Error;
use crate::liveness::Mode;
use crate::llvm;
use crate::options::{Filter, Options};
use crate::render::text::Screen;
use crate::report::Report;
use crate::worker::{Limits, Pool};

/// Far above any machine's cores; a typing slip must not start a million threads.
const MOST_JOBS: usize = 1024;

pub(super) struct Session<'a> {
    common: &'a Common,
    building: &'a Building,
    engine: Engine,
    pub output: Output,
}

impl<'a> Session<'a> {
    pub fn new(cli @ Cli { common, .. }: &'a Cli, building: &'a Building) -> Result<Self, Stopped> {
        let engine = cli.command_to_run().configure(engine(common, building)?);
        Ok(Self { common, building, engine, output: Output::new(common) })
    }

    pub fn options(&self) -> &Options {
        self.engine.options()
    }

    pub fn screen(&self) -> Screen {
        self.output.screen
    }

    pub fn format<F: Formats>(&self) -> Result<F, Stopped> {
        F::choose(self.common.format)
    }

    /// The projects that the command line names, each whole.
    pub fn projects(&self) -> Vec<Input> {
        let databases =
            self.common.project.iter().map(|build| Input::Database { build: build.clone(), files: Vec::new() });
        databases.chain(self.building.cargo.clone().map(Box::new).map(Input::Cargo)).collect()
    }

    /// For a command that reads one build.
    pub fn input(&self, paths: &[PathBuf]) -> Result<Input, Stopped> {
        match (&self.projects()[..], paths) {
            ([], []) => Err(Stopped("name an input, or a build folder with -p; `irlive --help` says more".into())),
            ([], _) => Ok(Input::Paths(paths.to_vec())),
            ([Input::Database { build, .. }], _) => Ok(Input::Database { build: build.clone(), files: paths.to_vec() }),
            ([cargo], []) => Ok(cargo.clone()),
            ([_], [first, ..]) => Err(Stopped(format!(
                "`cargo irlive` reads the project and takes no input; to pick functions, use -f {}",
                first.display()
            ))),
            _ => Err(Stopped("only `irlive diff` takes two projects".into())),
        }
    }

    /// Calls the engine and prints its notes. It stops if the output would replace a file that was read.
    pub fn with_engine<T>(&self, call: impl FnOnce(&Engine) -> Result<T, Error>) -> Result<T, Stopped> {
        let result = call(&self.engine);
        self.engine.take_notes().iter().for_each(|line| notes::line(line));
        self.protect(&self.engine.files_read())?;
        Ok(result?)
    }

    pub fn ask<Q: Query>(&self, query: &Q, paths: &[PathBuf]) -> Result<Answered<Q::Answer>, Stopped> {
        let input = self.input(paths)?;
        self.with_engine(|engine| engine.view(query, &input))
    }

    /// Stops if the output would replace one of these.
    pub fn protect<'p>(&self, files: impl IntoIterator<Item = &'p PathBuf>) -> Result<(), Stopped> {
        self.output.path.as_ref().map_or(Ok(()), |path| output::refuse_to_replace(path, files))
    }

    /// For a file other than the output.
    pub fn check_writable(&self, path: &Path) -> Result<(), Stopped> {
        output::refuse_to_replace(path, &self.engine.files_read())
    }

    /// Where nothing loaded, an earlier output file is worth more than an empty one.
    pub fn write_unless_empty(&self, report: &Report, text: &str) -> Result<Outcome, Stopped> {
        if report.modules.is_empty() { Ok(Outcome::unless_any(&report.errors)) } else { self.write(report, text) }
    }

    pub fn write(&self, report: &Report, text: &str) -> Result<Outcome, Stopped> {
        self.output.write(text)?;
        Ok(Outcome::unless_any(&report.errors))
    }
}

fn engine(common: &Common, building: &Building) -> Result<Engine, Stopped> {
    let filter =
        Filter::new(&common.function).map_err(|error| Stopped(format!("bad pattern for --function: {error}")))?;
    let options = Options {
        mode: if common.variables { Mode::Variables } else { Mode::Values },
        solver: common.solver,
        passes: common.passes.clone(),
        target: common.target.clone(),
        cpu: common.cpu.clone().map(|cpu| if cpu == "native" { llvm::host_cpu() } else { cpu }),
        filter,
        sets: common.sets,
        measure: common.measure || common.opt_level.is_some(),
        opt_level: common.opt_level,
        ..Options::default()
    };
    let mut engine = Engine::new(options).with_flags(&building.compiler_flags);
    if common.no_measure {
        engine = engine.with_measuring(false);
    }
    engine = common.profile_data.iter().fold(engine, Engine::with_profile_data);
    if let Some(scope) = common.scope {
        engine = engine.with_scope(scope);
    }
    if let Some(compiler) = &common.compiler {
        engine = engine.with_compiler(compiler);
    }
    if let Ok(ourselves) = std::env::current_exe() {
        engine = engine.with_command(ourselves);
    }
    let jobs = common.jobs.or(std::thread::available_parallelism().ok()).map_or(1, |jobs| jobs.get().min(MOST_JOBS));
    let limits = Limits { time: common.timeout, memory: common.max_memory.map(|size| size.as_u64()) };
    engine.process = Process {
        workers: Some(Pool { jobs, limits, verbosity: common.verbose }),
        max_input_size: Some(common.max_input_size.as_u64()),
        split: common.split,
        allows_incomplete_ir: common.allow_incomplete_ir,
    };
    Ok(engine)
}
