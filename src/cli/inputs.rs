//! Turns what the user named into units, compiling what has to be compiled.

use std::path::{Path, PathBuf};

use super::session::{Session, Units};
use super::{Stopped, notes};
use crate::driver::{self, Driver, Settings};
use crate::input::Discovery;
use crate::llvm;

const STANDARD_INPUT: &str = "<stdin>";

/// One build's worth of inputs.
#[derive(Clone, Copy)]
pub(super) enum Origin<'a> {
    Paths(&'a [PathBuf]),
    /// A build folder, and the files to take from it.
    Database(&'a Path, &'a [PathBuf]),
    Cargo,
}

impl Origin<'_> {
    pub fn name(self) -> String {
        match self {
            Self::Paths([path, ..]) => path.display().to_string(),
            Self::Database(path, _) => path.display().to_string(),
            Self::Paths([]) | Self::Cargo => "the project".into(),
        }
    }
}

impl<'a> Session<'a> {
    /// The projects that the command line names, each whole.
    pub fn projects(&self) -> Vec<Origin<'a>> {
        let databases = self.common.project.iter().map(|build| Origin::Database(build, &[]));
        databases.chain(self.building.cargo.is_some().then_some(Origin::Cargo)).collect()
    }

    /// For a command that reads one build.
    pub fn origin<'p>(&self, paths: &'p [PathBuf]) -> Result<Origin<'p>, Stopped>
    where
        'a: 'p,
    {
        match (&self.projects()[..], paths) {
            ([], []) => Err(Stopped("name an input, or a build folder with -p; `irlive --help` says more".into())),
            ([], _) => Ok(Origin::Paths(paths)),
            (&[Origin::Database(build, _)], _) => Ok(Origin::Database(build, paths)),
            ([_], []) => Ok(Origin::Cargo),
            ([_], [first, ..]) => Err(Stopped(format!(
                "`cargo irlive` reads the project and takes no input; to pick functions, use -f {}",
                first.display()
            ))),
            _ => Err(Stopped("only `irlive diff` takes two projects".into())),
        }
    }

    pub fn discover(&mut self, paths: &[PathBuf]) -> Result<Units, Stopped> {
        self.units_of(self.origin(paths)?)
    }

    pub fn units_of(&mut self, origin: Origin) -> Result<Units, Stopped> {
        let _span = tracing::info_span!("discover").entered();
        let units = match (origin, &self.building.cargo) {
            (Origin::Paths(paths), _) => self.units_of_paths(paths)?,
            (Origin::Database(build, files), _) => {
                self.protect([build.to_owned(), build.join("compile_commands.json")])?;
                self.driver()?.compile_database(build, files)?
            }
            (Origin::Cargo, Some(selection)) => self.driver()?.build_with_cargo(selection).map_err(Stopped)?,
            (Origin::Cargo, None) => Vec::new(),
        };
        self.driver.iter().flat_map(Driver::take_notes).for_each(|note| notes::note(&note));
        let sources = units.iter().flatten().filter(|unit| unit.build.is_some()).map(|unit| PathBuf::from(&unit.name));
        self.protect(sources.collect::<Vec<_>>())?;
        Ok(units)
    }

    fn units_of_paths(&mut self, paths: &[PathBuf]) -> Result<Units, Stopped> {
        let sources: Vec<_> = paths.iter().map(PathBuf::as_path).filter(|path| driver::is_source(path)).collect();
        self.protect(sources.iter().map(|&path| path.to_owned()))?;
        let mut compiled =
            if sources.is_empty() { Vec::new() } else { self.driver()?.compile_files(&sources) }.into_iter();
        let mut discovery = Discovery::new(self.common.max_input_size.as_u64());
        let mut sources = sources.into_iter().peekable();
        for path in paths {
            if sources.next_if_eq(&path.as_path()).is_some() {
                discovery.units.extend(compiled.next());
            } else if path != Path::new("-") {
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

    /// Compiling costs more than measuring, and brings in libraries' code, so its first use changes both defaults.
    fn driver(&mut self) -> Result<&Driver, Stopped> {
        let driver = match self.driver.take() {
            Some(driver) => driver,
            None => {
                self.measure_by_default();
                self.options.scope = self.common.scope.unwrap_or(crate::options::Scope::Own);
                let settings = Settings {
                    compiler: self.common.compiler.clone(),
                    flags: self.building.compiler_flags.clone(),
                    target: self.options.target.clone(),
                    cpu: self.options.cpu.clone(),
                    stage: self.stage,
                    jobs: self.pool.jobs,
                    hides_progress: self.pool.verbosity > 0,
                    llvm_major: llvm::major_version(),
                    host_cpu: llvm::host_cpu(),
                };
                Driver::new(settings).map_err(Stopped)?
            }
        };
        Ok(self.driver.insert(driver))
    }
}
