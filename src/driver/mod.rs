//! From source files and projects to IR, by running their compilers. Nothing here needs LLVM.

mod build;
mod cache;
pub(crate) mod cargo;
mod clang;
mod database;
mod dependencies;
#[cfg(test)]
mod fuzz;
pub(crate) mod patched;
pub(crate) mod rustc;

use std::collections::HashMap;
use std::ffi::OsString;
use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};
use std::process::{Command, Output, Stdio};
use std::sync::{Arc, Mutex, OnceLock, PoisonError, Weak};

use crate::error::Error;
use crate::input::{Provenance, Source, Unit, advice};
use crate::parallel;
use crate::progress::Progress;
pub(crate) use build::{Build, Counters};
use cache::Cache;

const CLANG_EXTENSIONS: [&str; 28] = [
    "c", "cc", "cp", "cpp", "cxx", "c++", "C", "CC", "CPP", "CXX", "C++", "cppm", "ccm", "cxxm", "c++m", "ixx", "mpp",
    "i", "ii", "m", "mm", "M", "mi", "mii", "cl", "clcpp", "hip", "cu",
];
/// Enough of a compiler's complaints to act on.
const MOST_ERROR_LINES: usize = 40;

/// What the user has said about compiling.
pub(crate) struct Settings {
    pub compiler: Option<PathBuf>,
    pub flags: Vec<String>,
    pub target: Option<String>,
    pub cpu: Option<String>,
    /// The compiler is to report its own spills and frames.
    pub wants_records: bool,
    /// A clang whose LLVM is not irlive's is to give its assembly too.
    pub wants_assembly: bool,
    pub jobs: usize,
    pub hides_progress: bool,
    /// The `irlive` command, which Cargo runs in place of rustc.
    pub program: PathBuf,
    /// The newest LLVM whose bitcode can be read.
    pub llvm_major: u32,
    /// What `-march=native` means here.
    pub host_cpu: String,
    pub locks: Locks,
}

/// By folder. The drivers of one run share them, since one would otherwise wait for the other.
pub(crate) type Locks = Arc<Mutex<HashMap<PathBuf, Weak<File>>>>;

/// What all the builds of one input share.
pub(crate) struct Compilers {
    settings: Settings,
    cache: Cache,
    /// The target folders that Cargo has built in, each locked so that no other run rebuilds what this one reads.
    cargo_folders: Mutex<Vec<Arc<File>>>,
    /// Where rustc keeps the standard library of the target, once it has compiled a [`Build::Program`].
    rust_libraries: OnceLock<PathBuf>,
}

/// Makes one build.
pub(crate) struct Driver<'a> {
    settings: &'a Settings,
    cache: &'a Cache,
    compilers: &'a Compilers,
    build: &'a Build,
    notes: Mutex<Vec<String>>,
}

/// Whether a file is to be compiled. IR is IR under any name.
pub(crate) fn is_source(path: &Path) -> bool {
    let is_ir = || {
        let mut head = Vec::new();
        File::open(path).and_then(|file| file.take(4096).read_to_end(&mut head)).is_ok() && advice::looks_like_ir(&head)
    };
    (is_rust(path) || is_for_clang(path)) && !path.is_dir() && !(path.is_file() && is_ir())
}

fn is_rust(path: &Path) -> bool {
    path.extension().is_some_and(|extension| extension == "rs")
}

fn is_for_clang(path: &Path) -> bool {
    path.extension().is_some_and(|extension| CLANG_EXTENSIONS.iter().any(|known| extension == *known))
}

impl Compilers {
    pub fn new(settings: Settings) -> Result<Self, String> {
        Ok(Self { settings, cache: Cache::open()?, cargo_folders: Mutex::default(), rust_libraries: OnceLock::new() })
    }

    pub fn driver<'a>(&'a self, build: &'a Build) -> Driver<'a> {
        Driver { settings: &self.settings, cache: &self.cache, compilers: self, build, notes: Mutex::default() }
    }
}

impl Driver<'_> {
    /// The units of each file, in order. rustc makes several of one.
    pub fn compile_files(&self, paths: &[&Path]) -> Vec<Vec<Result<Unit, Error>>> {
        let names: Vec<_> = paths.iter().map(|path| path.display().to_string()).collect();
        let compile = |path: &Path| {
            File::open(path).map_err(|error| advice::unreadable(&error))?;
            if is_rust(path) { rustc::compile(self, path) } else { Ok(vec![clang::compile_file(self, path)?]) }
        };
        self.in_parallel("compiling", &names, |index| match compile(paths[index]) {
            Ok(files) => {
                files.into_iter().map(|(file, provenance)| unit(names[index].clone(), &file, provenance)).collect()
            }
            Err(message) => vec![Err(Error::new(&names[index], message))],
        })
    }

    /// The entries of a compilation database, or only those for `files`.
    pub fn compile_database(&self, build: &Path, files: &[PathBuf]) -> Result<Vec<Result<Unit, Error>>, Error> {
        let entries = database::read(build)?;
        let wanted = database::select(self, build, &entries, files)?;
        Ok(clang::Project::new(self, &entries).compile(&wanted))
    }

    /// What the user should know about the compilations so far, each thing once.
    pub fn take_notes(&self) -> Vec<String> {
        let mut notes = std::mem::take(&mut *self.notes.lock().unwrap_or_else(PoisonError::into_inner));
        notes.sort();
        notes.dedup();
        notes
    }

    fn wants_record(&self) -> bool {
        self.settings.wants_records && self.build.has_record()
    }

    /// The user's, and then the build's own.
    fn flags(&self) -> impl Iterator<Item = String> {
        self.settings.flags.iter().chain(self.build.added_flags()).cloned()
    }

    fn note(&self, note: String) {
        self.notes.lock().unwrap_or_else(PoisonError::into_inner).push(note);
    }

    /// Calls `work` with the index of each name, which the progress line shows.
    fn in_parallel<T: Send>(&self, verb: &'static str, names: &[String], work: impl Fn(usize) -> T + Sync) -> Vec<T> {
        if names.is_empty() {
            return Vec::new();
        }
        // One item may take two compilations at once.
        let pool = rayon::ThreadPoolBuilder::new().num_threads(self.settings.jobs.min(2 * names.len())).build();
        Progress::during(verb, names.len(), self.settings.hides_progress, |progress| {
            let one = |index: usize| {
                progress.start(&names[index]);
                let result = work(index);
                progress.finish_one();
                result
            };
            match &pool {
                Ok(pool) => pool.install(|| parallel::map(0..names.len(), one)),
                Err(_) => (0..names.len()).map(one).collect(),
            }
        })
    }
}

fn unit(name: String, file: &Path, provenance: Provenance) -> Result<Unit, Error> {
    match file.metadata() {
        Ok(metadata) => {
            let source = Source::File { path: OsString::from(file), range: 0..metadata.len() };
            Ok(Unit { name, source, provenance: Some(Box::new(provenance)) })
        }
        Err(_) => Err(Error::new(
            name,
            format!("{} made no IR; one of the flags may have stopped it early", provenance.compiler),
        )),
    }
}

/// Runs a compiler to its end. If it fails, the error is what it said.
fn run(command: &mut Command) -> Result<Output, String> {
    let program = Path::new(command.get_program()).display().to_string();
    let _span = tracing::info_span!("compile", ?command).entered();
    let output = command.stdin(Stdio::null()).output().map_err(|error| format!("cannot run {program}: {error}"))?;
    if output.status.success() {
        return Ok(output);
    }
    let said = String::from_utf8_lossy(&output.stderr);
    let lines: Vec<_> = said.lines().take(MOST_ERROR_LINES).collect();
    Err(format!("{} failed ({}):\n{}", crate::paths::file_name(&program), output.status, lines.join("\n")))
}
