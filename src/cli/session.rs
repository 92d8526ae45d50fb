//! What every command does first: settle its options, find its inputs, and have workers load them.

use std::path::{Path, PathBuf};

use clap::ValueEnum;

use super::args::{Common, Format};
use super::output::{self, Output};
use super::{Stopped, notes};
use crate::error::Error;
use crate::input::{Discovery, Source, Unit};
use crate::ir::Module;
use crate::liveness::Mode;
use crate::llvm;
use crate::options::{Detail, Filter, Options};
use crate::report::{Report, Settings};
use crate::target::Target;
use crate::worker::{Limits, Pool};

const STANDARD_INPUT: &str = "<stdin>";
/// Far above any machine's cores; a typing slip must not start a million threads.
const MOST_JOBS: usize = 1024;

pub(super) type Units = Vec<Result<Unit, Error>>;

pub(super) struct Session<'a> {
    common: &'a Common,
    pub options: Options,
    pub output: Output,
    pub pool: Pool,
    /// Every file that has been named or found, with `-` for standard input.
    pub inputs: Vec<PathBuf>,
}

impl<'a> Session<'a> {
    pub fn new(common: &'a Common) -> Result<Self, Stopped> {
        let options = Options {
            mode: if common.variables { Mode::Variables } else { Mode::Values },
            solver: common.solver,
            passes: common.passes.clone(),
            target: common.target.clone(),
            cpu: common.cpu.clone().map(|cpu| if cpu == "native" { llvm::host_cpu() } else { cpu }),
            filter: Filter::new(&common.function)
                .map_err(|error| Stopped(format!("bad pattern for --function: {error}")))?,
            sets: common.sets,
            split: common.split,
            ..Options::default()
        };
        let jobs =
            common.jobs.or(std::thread::available_parallelism().ok()).map_or(1, |jobs| jobs.get().min(MOST_JOBS));
        let limits = Limits { time: common.timeout, memory: common.max_memory.map(|size| size.as_u64()) };
        let pool = Pool { jobs, limits, verbose: common.verbose > 0 };
        let session = Self { common, options, output: Output::new(common), pool, inputs: Vec::new() };
        session.check_pipeline()?;
        Ok(session)
    }

    /// Tries the pipeline on a trivial module, so that a bad one is a usage error and not each input's.
    fn check_pipeline(&self) -> Result<(), Stopped> {
        if self.options.passes.is_none() {
            return Ok(());
        }
        let probe =
            Unit { name: "--passes".into(), source: Source::Memory(b"define void @probe() { ret void }".into()) };
        match self.pool.lower(&[&probe], &self.options).pop() {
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

    pub fn discover(&mut self, paths: &[PathBuf]) -> Result<Units, Stopped> {
        let _span = tracing::info_span!("discover").entered();
        let mut discovery = Discovery::new(self.common.max_input_size.as_u64());
        for path in paths {
            if path != Path::new("-") {
                discovery.add_path(path);
            } else if self.inputs.contains(path) {
                return Err(Stopped("standard input can be read only once".into()));
            } else {
                self.protect([path.clone()])?;
                discovery.add_stream(STANDARD_INPUT, std::io::stdin().lock());
            }
        }
        discovery.warnings.iter().for_each(|warning| notes::warn(warning));
        self.protect(discovery.files)?;
        Ok(discovery.units)
    }

    pub fn options_with(&self, detail: Detail) -> Options {
        Options { detail, ..self.options.clone() }
    }

    /// One report for all the units and, for each of its modules, the unit of IR that it came from.
    pub fn report<'u>(&self, units: &'u Units, detail: Detail) -> (Report, Vec<Option<&'u Unit>>) {
        let options = self.options_with(detail);
        let mut replies = self.pool.report(&units.iter().flatten().collect::<Vec<_>>(), &options).into_iter();
        let _span = tracing::info_span!("merge").entered();
        let mut parts = Vec::new();
        for unit in units {
            parts.extend(match unit {
                Ok(unit) => replies.next().map(|reply| reply.map(|(report, is_saved)| (unit, report, is_saved))),
                Err(error) => Some(Err(error.clone())),
            });
        }
        // Saved reports alone, with no option that says otherwise, keep their own settings.
        let asked = Settings::of(&options);
        let first = parts.iter().flatten().next().map(|(_, report, _)| report.settings.clone());
        let only_saved = asked == Settings::default() && parts.iter().flatten().all(|(.., is_saved)| *is_saved);
        let mut merged = Report::empty(first.filter(|_| only_saved).unwrap_or(asked));
        let mut origins = Vec::new();
        for part in parts {
            match part {
                Ok((unit, report, is_saved)) => {
                    merged.merge(&unit.name, report);
                    origins.resize(merged.modules.len(), (!is_saved).then_some(unit));
                }
                Err(error) => merged.errors.push(error),
            }
        }
        (merged, origins)
    }

    /// The modules that load, each with its target, and the errors of the rest.
    pub fn lower<'u>(
        &self,
        units: impl IntoIterator<Item = Result<&'u Unit, &'u Error>>,
        options: &Options,
    ) -> (Vec<(Module, Target)>, Vec<Error>) {
        let (mut good, mut errors, mut modules) = (Vec::new(), Vec::new(), Vec::new());
        units.into_iter().for_each(|unit| unit.map_or_else(|error| errors.push(error.clone()), |unit| good.push(unit)));
        for reply in self.pool.lower(&good, options) {
            for module in reply.map_err(|error| errors.push(error)).into_iter().flatten() {
                match Target::checked(&module, options) {
                    Ok(target) => modules.push((module, target)),
                    Err(error) => errors.push(error),
                }
            }
        }
        (modules, errors)
    }

    pub fn nothing_found(&self) -> String {
        match &self.common.function[..] {
            [] => "the inputs define no function".into(),
            patterns => format!("no function matches `{}`", patterns.join("` or `")),
        }
    }
}
