//! Turns the entries of a compilation database into invocations, and compiles them.

use std::collections::BTreeSet;
use std::path::Path;
use std::sync::{Mutex, PoisonError};

use super::checkout::{Checkout, real};
use super::invocation::Invocation;
use super::judge::Judge;
use super::modules::Modules;
use super::products::{RecordState, Started};
use super::records::{self, Pending};
use super::tables::lists;
use super::words::{self, Flag, last_value};
use super::{add_typed_flags, cross, describe, find, language, typed_flags};
use crate::driver::database::Entry;
use crate::driver::{Driver, unit};
use crate::error::Error;
use crate::input::{Provenance, Unit};
use crate::paths;

/// The entries of one compilation database, and the flags that had to be left out of them.
pub(in crate::driver) struct Project<'a> {
    driver: &'a Driver<'a>,
    modules: Modules<'a>,
    refused: Mutex<BTreeSet<String>>,
    rejected: Mutex<BTreeSet<String>>,
}

/// An entry whose IR has been made.
struct Compiling {
    invocation: Invocation,
    provenance: Provenance,
    started: Started,
}

impl Compiling {
    fn pending(&self) -> Option<Pending<'_>> {
        match &self.started.record {
            RecordState::Deferred(ir) => Some(Pending { invocation: &self.invocation, ir }),
            RecordState::Settled | RecordState::Made(_) => None,
        }
    }
}

impl<'a> Project<'a> {
    pub fn new(driver: &'a Driver<'a>, entries: &'a [Entry]) -> Self {
        Self { driver, modules: Modules::among(entries), refused: Mutex::default(), rejected: Mutex::default() }
    }

    /// The unit of each entry.
    pub fn compile(self, entries: &[&Entry]) -> Vec<Result<Unit, Error>> {
        let driver = self.driver;
        let may_defer = entries.len() > 1;
        let names: Vec<_> = entries.iter().map(|entry| entry.name()).collect();
        let started = driver.in_parallel("compiling", &names, |index| self.start(entries[index], may_defer));
        let batches =
            records::batches(started.iter().flatten().filter_map(Compiling::pending).collect(), driver.settings.jobs);
        let first_sources = batches.iter().map(|batch| paths::shorten(&batch[0].invocation.source));
        driver.in_parallel("generating code", &Vec::from_iter(first_sources), |index| {
            let batch = &batches[index];
            if records::make_together(batch).is_none() {
                batch.iter().for_each(|one| _ = one.invocation.record_of(driver, one.ir));
            }
        });
        let finish = |(name, started): (String, Result<Compiling, String>)| match started {
            Ok(compiling) => self.finish(name, compiling),
            Err(message) => Err(Error::new(name, message)),
        };
        let units = names.into_iter().zip(started).map(finish).collect();
        self.note_flags_left_out();
        units
    }

    fn start(&self, entry: &Entry, may_defer: bool) -> Result<Compiling, String> {
        let mut invocation = self.prepare(entry)?;
        self.modules.supply(self.driver, &mut invocation, &|entry| self.prepare(entry))?;
        // CMake fetches dependencies into `_deps`, and compiles them with the project.
        let is_fetched =
            entry.file.ancestors().any(|folder| folder.ends_with("_deps") && !entry.build.starts_with(folder));
        let mut provenance = describe(&invocation, !is_fetched);
        if provenance.level == '0' {
            self.driver.note("the build does not optimise; configure a release build, or add `-- -O2`".into());
        }
        let started = invocation.start(self.driver, &mut provenance, may_defer)?;
        Ok(Compiling { invocation, provenance, started })
    }

    fn finish(
        &self,
        name: String,
        Compiling { invocation, mut provenance, started }: Compiling,
    ) -> Result<Unit, Error> {
        let product = invocation.finish(self.driver, started, &mut provenance);
        self.rejected.lock().unwrap_or_else(PoisonError::into_inner).extend(product.rejected);
        unit(name, &product.file, provenance)
    }

    fn note_flags_left_out(self) {
        let unsafe_flags = "plugins and other flags that are not known to be safe (give one after `--` to allow it)";
        for (flags, kind) in [(self.refused, unsafe_flags), (self.rejected, "the flags that clang rejects")] {
            let flags = Vec::from_iter(flags.into_inner().unwrap_or_else(PoisonError::into_inner));
            if !flags.is_empty() {
                self.driver.note(format!("left out {kind}: {}", flags.join(" ")));
            }
        }
    }

    fn prepare(&self, entry: &Entry) -> Result<Invocation, String> {
        let driver = self.driver;
        let command = entry.command.as_ref()?;
        let name = paths::file_name(&command.program).trim_end_matches(".exe");
        refuse_other_dialects(name, &command.flags)?;
        let checkout = Checkout::of_entry(entry);
        let own = match driver.settings.compiler {
            None => find::of_build(driver, &command.program, &entry.directory, &checkout),
            Some(_) => None,
        };
        let clang = own.clone().map_or_else(|| find::newest(driver, &checkout), Ok)?;
        let installed = find::installed(&command.program, &entry.directory);
        let is_same = installed.as_ref().is_some_and(|installed| real(installed) == real(&clang));
        let typed = typed_flags(driver, &clang, &entry.directory)?;
        let language = language::named(&typed, |_| false)
            .or_else(|| command.language.clone())
            .or_else(|| language::implied(&command.source));

        let mut flags = command.flags.clone();
        if !is_same {
            flags.splice(..0, default_configuration(installed.as_deref(), name, &entry.directory)?);
        }
        // A clang that runs under the build's name for it knows what that name implies.
        if !clang.ends_with(name) {
            let is_cpp = name.contains("++") || language::is_cpp(language.as_deref(), &command.source);
            let implied = cross::implied(name, installed.as_deref(), &[&flags[..], &typed].concat(), is_cpp)?;
            flags = [implied.before, flags, implied.after].concat();
        }
        if !is_same && (own.is_none() || installed.is_some()) {
            let is_withheld = name.contains("clang") && installed.is_some_and(|path| checkout.may_hold(&path));
            let why = if is_withheld { "; a compiler inside the project runs only if --compiler names it" } else { "" };
            let stand_in = paths::file_name(&clang.to_string_lossy()).to_owned();
            driver.note(format!(
                "the build uses {name}, so these are the answers of {stand_in}, which stands in for it{why}"
            ));
        }

        flags.retain(|flag| !language::is_input(flag) && !flag[0].starts_with("-x"));
        drop_precompiled_header(&mut flags);
        let runs_tools = language::is_offloaded(language.as_deref(), &command.source)
            || mentions_gpu(&clang.to_string_lossy())
            || flags.iter().chain(&typed).flatten().any(|word| !word.contains('/') && mentions_gpu(word));
        let judged = Judge::new(&clang, driver.cache, &entry.directory, &checkout, runs_tools).of_build(&flags);
        let is_typed = |flag: &String| typed.concat().join(" ").contains(flag);
        let refused = judged.refused.into_iter().filter(|flag| !is_typed(flag));
        self.refused.lock().unwrap_or_else(PoisonError::into_inner).extend(refused);
        let mut invocation = Invocation {
            clang,
            directory: entry.directory.clone(),
            source: command.source.clone(),
            language,
            flags: judged.kept,
            wants_debug_info: true,
            is_lenient: true,
            required: Vec::new(),
            search_path: checkout.search_path(),
            spelling: None,
        };
        add_typed_flags(driver, &mut invocation, typed, &checkout)?;
        Ok(invocation)
    }
}

fn refuse_other_dialects(name: &str, flags: &[Flag]) -> Result<(), String> {
    if lists("cl CL clang-cl* icl icx-cl", name) || last_value(flags, "--driver-mode=") == Some("cl") {
        Err("it is compiled with cl's flags, which irlive does not read; give it IR from `clang-cl -flto`".into())
    } else if name.starts_with("nvcc") {
        Err("it is compiled with nvcc's flags, which irlive does not read; name the other files or folders".into())
    } else if flags.iter().any(|flag| flag[0] == "-cc1") {
        Err("its entry runs `clang -cc1`, whose flags irlive does not read".into())
    } else {
        Ok(())
    }
}

/// What the build's clang would read from beside itself, for the one that stands in for it.
fn default_configuration(installed: Option<&Path>, name: &str, directory: &Path) -> Result<Vec<Flag>, String> {
    let compiler = match installed {
        Some(path) if name.contains("clang") => real(path),
        _ => return Ok(Vec::new()),
    };
    let mode = if name.contains("++") { "clang++" } else { "clang" };
    let file =
        [name, mode].map(|stem| compiler.with_file_name(format!("{stem}.cfg"))).into_iter().find(|path| path.is_file());
    words::read(
        &Vec::from_iter(file.map(|file| format!("--config={}", file.display()))),
        directory,
        &find::homes(&compiler),
    )
}

fn mentions_gpu(word: &str) -> bool {
    ["offload", "openmp-target", "sycl", "hipstdpar", "gpu", "amdgcn", "nvptx", "spirv"]
        .iter()
        .any(|part| word.contains(part))
}

/// A precompiled header may not be built yet, and CMake names its source too.
fn drop_precompiled_header(flags: &mut Vec<Flag>) {
    if !flags.iter().flatten().any(|word| word == "-include") {
        return;
    }
    while let Some(position) = flags.iter().position(|flag| flag.iter().any(|word| word == "-include-pch")) {
        let has_wrapped_value = flags[position][0] == "-Xclang" && position + 1 < flags.len();
        flags.drain(position..=position + usize::from(has_wrapped_value));
    }
}
