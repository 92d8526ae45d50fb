//! What every command does first: settle its options, find its inputs, and have workers load them.

use std::path::PathBuf;

use clap::ValueEnum;

use super::args::{Common, Format};
use super::invocation::Building;
use super::jobs::{Job, View};
use super::output::{self, Output};
use super::{Stopped, notes};
use crate::driver::{Driver, Stage};
use crate::error::Error;
use crate::input::{Source, Unit};
use crate::liveness::Mode;
use crate::llvm;
use crate::options::{Detail, Filter, Options};
use crate::report::{Report, Settings};
use crate::worker::{Limits, Pool};

/// Far above any machine's cores; a typing slip must not start a million threads.
const MOST_JOBS: usize = 1024;

pub(super) type Units = Vec<Result<Unit, Error>>;

pub(super) struct Gathered {
    pub report: Report,
    /// Each with the position of its module in the report, and its function's symbol.
    pub views: Vec<(usize, String, View)>,
    /// For each module of the report, the position of its unit.
    pub unit_of_module: Vec<usize>,
    /// Some input was a saved report.
    pub has_saved: bool,
}

pub(super) struct Session<'a> {
    pub common: &'a Common,
    pub building: &'a Building,
    /// Made when something first has to be compiled.
    pub driver: Option<Driver>,
    pub stage: Stage,
    pub options: Options,
    pub output: Output,
    pub pool: Pool,
    /// Every file that has been named or found, with `-` for standard input.
    pub inputs: Vec<PathBuf>,
}

impl<'a> Session<'a> {
    pub fn new(common: &'a Common, building: &'a Building) -> Result<Self, Stopped> {
        let options = Options {
            mode: if common.variables { Mode::Variables } else { Mode::Values },
            solver: common.solver,
            passes: common.passes.clone(),
            target: common.target.clone(),
            cpu: common.cpu.clone().map(|cpu| if cpu == "native" { llvm::host_cpu() } else { cpu }),
            filter: Filter::new(&common.function)
                .map_err(|error| Stopped(format!("bad pattern for --function: {error}")))?,
            sets: common.sets,
            measure: common.measure || (common.opt_level.is_some() && !common.no_measure),
            opt_level: common.opt_level,
            scope: common.scope.unwrap_or_default(),
            split: common.split,
            allows_incomplete_ir: common.allow_incomplete_ir,
            ..Options::default()
        };
        let jobs =
            common.jobs.or(std::thread::available_parallelism().ok()).map_or(1, |jobs| jobs.get().min(MOST_JOBS));
        let limits = Limits { time: common.timeout, memory: common.max_memory.map(|size| size.as_u64()) };
        let pool = Pool { jobs, limits, verbosity: common.verbose };
        let session = Self {
            common,
            building,
            driver: None,
            stage: Stage::Final,
            options,
            output: Output::new(common),
            pool,
            inputs: Vec::new(),
        };
        session.check_pipeline()?;
        Ok(session)
    }

    /// Tries the pipeline on a trivial module, so that a bad one is a usage error and not each input's.
    fn check_pipeline(&self) -> Result<(), Stopped> {
        if self.options.passes.is_none() {
            return Ok(());
        }
        let probe = Unit {
            name: "--passes".into(),
            source: Source::Memory(b"define void @probe() { ret void }".into()),
            build: None,
        };
        match self.pool.run(&Job::Report, &[&probe], &Options { measure: false, ..self.options.clone() }).pop() {
            Some(Err(error)) => Err(Stopped(format!(
                "{error}\nTry mem2reg, sroa or 'default<O2>'; `opt --print-passes` lists the rest."
            ))),
            _ => Ok(()),
        }
    }

    /// The format that was asked for, or else the first of those that the command has.
    pub fn format(&self, command: &str, formats: &[Format]) -> Result<Format, Stopped> {
        let name =
            |format: &Format| format.to_possible_value().map(|value| value.get_name().to_owned()).unwrap_or_default();
        match self.common.format {
            Some(format) if !formats.contains(&format) => {
                let names: Vec<_> = formats.iter().map(name).collect();
                Err(Stopped(format!("`irlive {command}` has no format {}; it has {}", name(&format), names.join(", "))))
            }
            format => Ok(format.unwrap_or(formats[0])),
        }
    }

    /// Records that a file is read, and stops if the output would replace it.
    pub fn protect(&mut self, files: impl IntoIterator<Item = PathBuf>) -> Result<(), Stopped> {
        let first_new = self.inputs.len();
        self.inputs.extend(files);
        self.output.path.iter().try_for_each(|path| output::refuse_to_replace(path, &self.inputs[first_new..]))
    }

    /// Turns measuring on, unless the user has turned it off.
    pub fn measure_by_default(&mut self) {
        self.options.measure |= !self.common.no_measure;
    }

    pub fn report(&self, units: &Units, detail: Detail) -> Report {
        self.run(&Job::Report, units, detail).report
    }

    /// Has workers do the job on each unit, and merges their answers.
    pub fn run(&self, job: &Job, units: &Units, detail: Detail) -> Gathered {
        let options = Options { detail, ..self.options.clone() };
        let mut replies = self.pool.run(job, &units.iter().flatten().collect::<Vec<_>>(), &options).into_iter();
        let _span = tracing::info_span!("merge").entered();
        let mut parts = Vec::new();
        for unit in units {
            parts.extend(match unit {
                Ok(unit) => replies.next().map(|reply| reply.map(|answer| (unit, answer))),
                Err(error) => Some(Err(error.clone())),
            });
        }
        let answers = || parts.iter().flatten().map(|(_, answer)| answer);
        // Saved reports alone, with no option that says otherwise, keep their own settings.
        let asked = Settings { measure: false, opt_level: None, ..Settings::of(&options) };
        let only_saved = asked == Settings::default() && answers().all(|answer| answer.is_saved);
        let first = answers().next().filter(|_| only_saved).map(|answer| answer.report.settings.clone());
        let has_saved = answers().any(|answer| answer.is_saved);
        let mut gathered = Gathered {
            report: Report::empty(first.unwrap_or(asked)),
            views: Vec::new(),
            unit_of_module: Vec::new(),
            has_saved,
        };
        for (position, part) in parts.into_iter().enumerate() {
            match part {
                Ok((unit, answer)) => {
                    for (module, views) in (gathered.report.modules.len()..).zip(answer.views) {
                        gathered.views.extend(views.into_iter().map(|(name, view)| (module, name, view)));
                    }
                    answer.warnings.iter().for_each(|warning| notes::warn(warning));
                    gathered.report.merge(&unit.name, answer.report);
                    gathered.unit_of_module.resize(gathered.report.modules.len(), position);
                }
                Err(error) => gathered.report.errors.extend(error.flatten()),
            }
        }
        gathered.report.drop_superseded();
        gathered
    }

    pub fn nothing_found(&self, report: &Report) -> String {
        let mut message = match &self.common.function[..] {
            [] => "the inputs define no function".into(),
            patterns => format!("no function matches `{}`", patterns.join("` or `")),
        };
        if report.modules.iter().any(|module| module.out_of_scope > 0) {
            message += " in your own code";
        }
        if report.modules.iter().any(|module| module.compiled_by.as_deref() == Some("rustc")) {
            message +=
                " (rustc emits a generic or small function only where it is used; #[inline(never)] keeps it apart)";
        } else if !self.common.function.is_empty() && self.driver.is_some() {
            message += " (it may have been inlined everywhere)";
        }
        message
    }
}
