//! The kinds of input, and how each becomes units.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::Engine;
use crate::driver::cargo::CargoSelection;
use crate::driver::{self, Driver};
use crate::error::Error;
use crate::input::{Discovery, Unit};

const STANDARD_INPUT: &str = "<stdin>";

/// In input order, with an error in place of each that could not be found or compiled.
pub(super) type Units = Arc<Vec<Result<Unit, Error>>>;

/// One build's worth of code.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Input {
    /// Source files, IR, objects, archives, directories and saved reports. `-` is standard input.
    Paths(Vec<PathBuf>),
    /// The entries of a `compile_commands.json`.
    Database {
        /// That file, or its folder.
        build: PathBuf,
        /// The files and folders to take from it; none stands for all.
        files: Vec<PathBuf>,
    },
    /// A Cargo project. Building it runs its build scripts, and needs [the command](Engine::with_command).
    Cargo(Box<CargoSelection>),
}

impl Input {
    /// One file or directory.
    pub fn path(path: impl Into<PathBuf>) -> Self {
        Self::Paths(vec![path.into()])
    }

    pub(crate) fn name(&self) -> String {
        match self {
            Self::Paths(paths) => paths.first().map_or("the input".into(), |path| path.display().to_string()),
            Self::Database { build, .. } => build.display().to_string(),
            Self::Cargo(_) => "the project".into(),
        }
    }

    /// Only these source files, where the input is made of separate ones.
    pub(super) fn narrowed_to(&self, sources: &BTreeSet<String>) -> Self {
        let files = sources.iter().map(PathBuf::from).collect();
        match self {
            Self::Paths(_) => Self::Paths(files),
            Self::Database { build, .. } => Self::Database { build: build.clone(), files },
            Self::Cargo(_) => self.clone(),
        }
    }

    /// Whether it takes a compiler.
    pub(crate) fn is_compiled(&self) -> bool {
        match self {
            Self::Paths(paths) => paths.iter().any(|path| driver::is_source(path)),
            Self::Database { .. } | Self::Cargo(_) => true,
        }
    }
}

impl Engine {
    /// There is a driver if the input is compiled.
    pub(super) fn units_of(&self, input: &Input, driver: Option<&Driver>) -> Result<Units, Error> {
        let _span = tracing::info_span!("discover").entered();
        let units = match (input, driver) {
            (Input::Paths(paths), _) => self.units_of_paths(paths, driver)?,
            (Input::Database { build, files }, Some(driver)) => {
                self.log().files.extend([build.clone(), build.join("compile_commands.json")]);
                driver.compile_database(build, files)?
            }
            (Input::Cargo(selection), Some(driver)) => driver.build_with_cargo(selection).map_err(Error::general)?,
            (Input::Database { .. } | Input::Cargo(_), None) => unreachable!("a project has a driver"),
        };
        for note in driver.map(Driver::take_notes).unwrap_or_default() {
            self.note(&note);
        }
        let sources = units.iter().flatten().filter(|unit| unit.provenance.is_some());
        self.log().files.extend(sources.map(|unit| PathBuf::from(&unit.name)));
        Ok(Arc::new(units))
    }

    fn units_of_paths(&self, paths: &[PathBuf], driver: Option<&Driver>) -> Result<Vec<Result<Unit, Error>>, Error> {
        let sources: Vec<_> = paths.iter().map(PathBuf::as_path).filter(|path| driver::is_source(path)).collect();
        self.log().files.extend(sources.iter().map(|&path| path.to_owned()));
        let mut compiled = driver.into_iter().flat_map(|driver| driver.compile_files(&sources));
        let mut discovery = Discovery::new(self.process.max_input_size.unwrap_or(u64::MAX));
        let mut pending = sources.iter().peekable();
        for path in paths {
            if pending.next_if_eq(&&path.as_path()).is_some() {
                discovery.units.extend(compiled.next().into_iter().flatten());
            } else if path != Path::new("-") {
                discovery.add_path(path);
            } else if self.log().files.contains(path) {
                return Err(Error::general("standard input can be read only once"));
            } else {
                self.log().files.push(path.clone());
                discovery.add_stream(STANDARD_INPUT, std::io::stdin().lock());
            }
        }
        discovery.warnings.iter().for_each(|warning| self.warn(warning));
        self.log().files.extend(discovery.files);
        Ok(discovery.units)
    }
}
