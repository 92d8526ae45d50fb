//! The builds of one input. Each is made when it is first wanted, and at most once.

use std::collections::{BTreeSet, HashMap};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use super::inputs::Units;
use super::recordings::Recorded;
use super::{Engine, Input, Measuring};
use crate::driver::{self, Build, Compilers};
use crate::error::Error;
use crate::liveness::Mode;
use crate::llvm;
use crate::options::{Options, Scope};
use crate::profile::Profile;

/// A feature is a function over this. Nothing in it changes once it is made, but for the builds that it gathers.
pub(super) struct Builds<'a> {
    pub engine: &'a Engine,
    pub input: &'a Input,
    /// The user's, with measuring and the scope settled.
    pub options: Options,
    /// The run that weighs the figures.
    pub profile: Option<Arc<Profile>>,
    /// What they have compiled stays in place for as long as they live. `None` for IR.
    pub compilers: Option<Compilers>,
    made: Mutex<HashMap<Order, Units>>,
}

/// A build of some source files or, with `None`, of all.
type Order = (Build, Option<BTreeSet<String>>);

impl Engine {
    /// Weighed by the recording, if there is one and the code may be measured.
    pub(super) fn builds<'a>(&'a self, input: &'a Input, measuring: Measuring) -> Result<Builds<'a>, Error> {
        self.check_pipeline()?;
        let recording = if measuring == Measuring::Never { None } else { self.recording(0) };
        Builds::new(self, input, self.settled_options(measuring, input.is_compiled()), recording)
    }

    /// `is_compiled` is whether the input, or one that it is compared with, takes a compiler.
    pub(super) fn settled_options(&self, measuring: Measuring, is_compiled: bool) -> Options {
        let measure = match measuring {
            Measuring::Never => false,
            Measuring::IfCompiled => self.measures.unwrap_or(is_compiled),
            Measuring::Always => self.measures.unwrap_or(true),
        };
        // Compiling brings in libraries' code.
        let scope = self.scope.unwrap_or(if is_compiled { Scope::Own } else { Scope::All });
        Options { measure, scope, ..self.options.clone() }
    }

    fn driver_settings(&self, options: &Options, recording: Option<&Recorded>) -> driver::Settings {
        // Other passes or another level make other code than the compiler's.
        let is_as_built = options.passes.is_none() && options.opt_level.is_none();
        driver::Settings {
            compiler: self.compiler.clone(),
            flags: self.flags.clone(),
            target: options.target.clone(),
            cpu: options.cpu.clone(),
            wants_records: options.measure && is_as_built,
            wants_assembly: recording.is_some_and(Recorded::is_of_machine_code),
            jobs: self.process.workers.as_ref().map_or_else(rayon::current_num_threads, |pool| pool.jobs),
            hides_progress: self.hides_progress(),
            program: self.program.clone(),
            llvm_major: llvm::major_version(),
            host_cpu: llvm::host_cpu(),
            locks: self.locks.clone(),
        }
    }
}

impl<'a> Builds<'a> {
    /// The recording is read here, so that a bad one does not wait for a build.
    pub fn new(
        engine: &'a Engine,
        input: &'a Input,
        options: Options,
        recording: Option<&Recorded>,
    ) -> Result<Self, Error> {
        let compilers = if input.is_compiled() {
            Some(Compilers::new(engine.driver_settings(&options, recording)).map_err(Error::general)?)
        } else {
            None
        };
        let unweighed = Self { engine, input, options, profile: None, compilers, made: Mutex::default() };
        let profile = recording.map(|recording| recording.profile(&unweighed)).transpose()?;
        Ok(Self { profile, ..unweighed })
    }

    /// IR has one form only, which stands for every build.
    pub fn all(&self, build: Build) -> Result<Units, Error> {
        let build = if self.compilers.is_some() { build } else { Build::Shipped };
        self.make((build, None))
    }

    /// At least the units of these source files. What cannot be built apart comes whole.
    pub fn of_files(&self, build: Build, files: &BTreeSet<&str>) -> Result<Units, Error> {
        if self.compilers.is_none() || matches!(self.input, Input::Cargo(_)) {
            return self.all(build);
        }
        self.make((build, Some(files.iter().map(|&file| file.to_owned()).collect())))
    }

    /// The build for a report. One that lists variables needs their names.
    pub fn reported(&self) -> Result<Units, Error> {
        let lists_variables = self.options.sets && self.options.mode == Mode::Variables;
        self.all(if lists_variables { Build::Named } else { Build::Figures })
    }

    /// A file that an earlier order has had comes from the driver's cache.
    fn make(&self, order: Order) -> Result<Units, Error> {
        if let Some(known) = self.made().get(&order) {
            return Ok(known.clone());
        }
        let (build, files) = &order;
        let narrowed = files.as_ref().map(|files| self.input.narrowed_to(files));
        let driver = self.compilers.as_ref().map(|compilers| compilers.driver(build));
        let units = self.engine.units_of(narrowed.as_ref().unwrap_or(self.input), driver.as_ref())?;
        self.made().insert(order, units.clone());
        Ok(units)
    }

    fn made(&self) -> MutexGuard<'_, HashMap<Order, Units>> {
        self.made.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
