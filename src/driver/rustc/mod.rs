//! From a crate to units, for one Rust file and for Cargo alike.

mod flags;
#[cfg(test)]
mod fuzz;
pub(super) mod generics;
pub(super) mod hollow;
mod keep;
mod standard_library;
pub(crate) mod trial;
mod unsplit;
pub(crate) mod wrapper;

use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::LazyLock;
use std::{fs, io};

use regex::Regex;

use super::cache::{Outputs, Recipe};
use super::{Build, Driver, run};
use crate::input::{Provenance, TooNew, advice, record, text};
use crate::origin::Origins;
use crate::paths;
use flags::Flags;
use keep::Compilation;
pub(super) use keep::{Emitted, Request};
pub(super) use unsplit::Replay;

/// Raised when what is kept of a compilation changes, so that what an older irlive kept is not used.
pub(super) const LAYOUT: u32 = 3;

pub(super) struct Rustc {
    program: PathBuf,
    /// What `rustc -vV` says.
    version: String,
    llvm: u32,
    /// Why its IR cannot be read, if it cannot.
    refusal: Option<String>,
}

/// A crate as it ships, and as it is with full debug info. Each is there only if the query needs it.
pub(super) struct Twins<T> {
    pub shipped: Option<T>,
    pub named: Option<T>,
}

impl Rustc {
    /// Fails if its LLVM is too new for what is wanted.
    pub fn find(driver: &Driver) -> Result<Self, String> {
        let settings = driver.settings;
        let name = settings.compiler.clone().or(std::env::var_os("RUSTC").map(PathBuf::from)).unwrap_or("rustc".into());
        let missing = |_| format!("found no {}; install Rust, or name a rustc with --compiler", name.display());
        let program = which::which(&name).map(paths::absolute).map_err(missing)?;
        let version = String::from_utf8_lossy(&run(Command::new(&program).arg("-vV"))?.stdout).into_owned();
        let ours = settings.llvm_major;
        let major = |line: &str| line.strip_prefix("LLVM version: ")?.split('.').next()?.parse().ok();
        let llvm = version.lines().find_map(major).unwrap_or(0);
        let refusal = (llvm > ours).then(|| {
            let older = advice::rustc_of_llvm(ours).map_or("an older toolchain".into(), |minor| {
                format!("Rust 1.{minor}, as in `rustup toolchain install 1.{minor}` and then `cargo +1.{minor} irlive`")
            });
            format!(
                "this needs the IR, but {} uses LLVM {llvm}, and this irlive reads LLVM {ours}. Use {older}; or provenance \
                 irlive with `--no-default-features --features llvm{llvm},mimalloc`.",
                version.lines().next().unwrap_or("rustc")
            )
        });
        match refusal {
            Some(refusal) if !driver.wants_record() => Err(refusal),
            refusal => Ok(Self { program, version, llvm, refusal }),
        }
    }

    /// Calls `build` once or twice. `has_names` says whether a build has full debug info already.
    pub fn twins<T>(
        &self,
        driver: &Driver,
        build: impl Fn(Request) -> Result<T, String>,
        has_names: impl Fn(&T) -> bool,
    ) -> Result<Twins<T>, String> {
        let request = |wants_names| Request { flags: user_flags(driver), wants_names, llvm: self.llvm };
        if *driver.build == Build::Unsplit {
            return Ok(Twins { shipped: Some(build(request(false))?), named: None });
        }
        let shipped =
            (driver.wants_record() || !driver.build.has_names()).then(|| build(request(false))).transpose()?;
        let lacks_names =
            driver.build.has_names() && self.refusal.is_none() && !shipped.as_ref().is_some_and(has_names);
        Ok(Twins { named: lacks_names.then(|| build(request(true))).transpose()?, shipped })
    }

    fn library_folder(&self, target: Option<&str>) -> Option<PathBuf> {
        let target = target.map(|target| format!("--target={target}"));
        let said = run(Command::new(&self.program).arg("--print=target-libdir").args(target)).ok()?.stdout;
        Some(String::from_utf8_lossy(&said).trim_end().into())
    }

    /// The file of each unit of a crate.
    pub fn units(
        &self,
        driver: &Driver,
        twins: Twins<&Emitted>,
        mut origins: Origins,
        own_crates: &[String],
    ) -> Vec<(PathBuf, Provenance)> {
        let Some(emitted) = twins.named.or(twins.shipped) else { return Vec::new() };
        origins.has_debug_info = emitted.has_lines;
        let shipped = twins.shipped.filter(|shipped| driver.wants_record() && shipped.awaits_lto.is_none());
        let provenance = |own_record: Option<&PathBuf>| Provenance {
            compiler: "rustc".into(),
            llvm: Some(self.llvm),
            level: emitted.level,
            awaits_lto: emitted.awaits_lto,
            origins: origins.clone(),
            is_unoptimized: !driver.build.is_optimized(),
            is_library: false,
            mentions_async: emitted.mentions_async,
            frame_sizes: Default::default(),
            record: shipped.map(|shipped| record::Files {
                paths: own_record.map_or_else(|| shipped.records.clone(), |record| vec![record.clone()]),
                directory: shipped.directory.clone(),
                allocator: shipped.allocator,
                is_of_other_build: twins.named.is_some(),
                own_crates: own_crates.to_vec(),
                failure: None,
            }),
            assembly: None,
            kept: Some(emitted.folder.clone()),
            objects: shipped.map(|shipped| shipped.objects(own_record)).unwrap_or_default(),
            too_new: None,
        };
        if let Some(refusal) = &self.refusal {
            if emitted.awaits_lto.is_some() {
                let name = &emitted.crate_name;
                driver.note(format!(
                    "{name} awaits LTO, so rustc has figures for its code only in a program that links it"
                ));
            }
            let host = self.version.lines().find_map(|line| line.strip_prefix("host: ")).unwrap_or_default();
            let triple = emitted.target.as_deref().unwrap_or(host).to_owned();
            let too_new = Some(TooNew { llvm: self.llvm, triple, refusal: refusal.clone() });
            let records = shipped.iter().flat_map(|shipped| &shipped.records);
            return records
                .map(|record| (record.clone(), Provenance { too_new: too_new.clone(), ..provenance(Some(record)) }))
                .collect();
        }
        if *driver.build == Build::Program {
            driver
                .compilers
                .rust_libraries
                .get_or_init(|| self.library_folder(emitted.target.as_deref()).unwrap_or_default());
        }
        if driver.build.is_optimized() {
            emitted.final_ir.iter().map(|(ir, record)| (ir.clone(), provenance(record.as_ref()))).collect()
        } else {
            emitted.frontend_ir.iter().map(|ir| (ir.clone(), provenance(None))).collect()
        }
    }
}

fn user_flags(driver: &Driver) -> Vec<String> {
    // A pipeline that irlive runs cannot inline from one codegen unit into another.
    let whole = (*driver.build == Build::Frontend).then(|| "-Ccodegen-units=1".to_owned());
    let cpu = driver.settings.cpu.iter().map(|cpu| format!("-Ctarget-cpu={cpu}"));
    let counters = driver.build.counters().map(|counters| format!("-Cprofile-use={}", counters.path.display()));
    whole.into_iter().chain(cpu).chain(counters).chain(driver.flags()).collect()
}

/// The code is complete before it is linked, and a cross linker may be missing.
fn no_linker() -> Option<String> {
    which::which("true").ok().map(|nothing| format!("-Clinker={}", nothing.display()))
}

/// For one file.
pub(super) fn compile(driver: &Driver, path: &Path) -> Result<Vec<(PathBuf, Provenance)>, String> {
    let settings = driver.settings;
    let rustc = Rustc::find(driver)?;
    let arguments = default_arguments(driver, path)?;
    let origins = Origins { roots: vec![(paths::absolute(path), None)], has_debug_info: true };
    if *driver.build == Build::Unsplit {
        return Ok(vec![(unsplit_file(driver, &rustc, arguments)?, unsplit_provenance(origins))]);
    }
    let build = |request: Request| {
        let recipe = Recipe {
            compiler: &rustc.program,
            directory: &paths::absolute("."),
            arguments: &[&arguments[..], &request.flags].concat(),
            context: format!("{} {} {} {LAYOUT}", rustc.version, settings.host_cpu, request.wants_names),
        };
        let (index, _) = driver.cache.get(&recipe, |outputs| compile_into(&rustc, &arguments, &request, outputs))?;
        let read = || Ok::<Emitted, io::Error>(serde_json::from_slice(&fs::read(&index)?)?);
        read().map_err(|error| format!("{}: {error}; delete its folder", index.display()))
    };
    let twins = rustc.twins(driver, build, |emitted| emitted.has_names)?;
    let twins = Twins { shipped: twins.shipped.as_ref(), named: twins.named.as_ref() };
    generics::notes(twins.shipped.or(twins.named).as_slice()).into_iter().for_each(|note| driver.note(note));
    let own_crates = Vec::from_iter(twins.shipped.map(|emitted| emitted.crate_name.clone()));
    Ok(rustc.units(driver, twins, origins, &own_crates))
}

fn unsplit_file(driver: &Driver, rustc: &Rustc, mut arguments: Vec<String>) -> Result<PathBuf, String> {
    arguments.retain(|word| !word.starts_with("--emit"));
    arguments.extend(user_flags(driver).into_iter().chain(unsplit::FLAGS.map(String::from)));
    let context = format!("{} {}", rustc.version, driver.settings.host_cpu);
    let recipe = Recipe { compiler: &rustc.program, directory: &paths::absolute("."), arguments: &arguments, context };
    let compile = |Outputs { ir, dependencies }: &Outputs| {
        let emit = format!("--emit=llvm-bc={},dep-info={}", ir.display(), dependencies.display());
        let folder = ir.parent().unwrap_or(ir);
        run(Command::new(&rustc.program).args(&arguments).arg(emit).arg("--out-dir").arg(folder)).map(|_| Vec::new())
    };
    Ok(driver.cache.get(&recipe, compile)?.0)
}

/// Of IR that only describes futures, which no level of optimisation changes.
pub(super) fn unsplit_provenance(origins: Origins) -> Provenance {
    Provenance { compiler: "rustc".into(), level: '0', is_unoptimized: true, origins, ..Provenance::default() }
}

/// The product is a list of what was kept.
fn compile_into(
    rustc: &Rustc,
    arguments: &[String],
    request: &Request,
    outputs: &Outputs,
) -> Result<Vec<String>, String> {
    let folder = outputs.ir.parent().unwrap_or(&outputs.ir);
    let arguments: Vec<_> = arguments.iter().map(OsString::from).chain(["--out-dir".into(), folder.into()]).collect();
    let compilation =
        Compilation::new(rustc.program.as_os_str(), &arguments, request).ok_or("its crate has no name")?;
    let keep = || {
        let emitted = compilation.run(|command| run(command).map(|_| true).map_err(io::Error::other))?;
        let words = arguments.iter().cloned().chain(request.flags.iter().map(OsString::from));
        let inherited: Vec<_> = std::env::vars_os().map(|(name, _)| name.to_string_lossy().into_owned()).collect();
        let replay = Replay::of(rustc.program.as_os_str(), words, &inherited);
        emitted.iter().try_for_each(|emitted| replay.save(&emitted.folder))?;
        fs::rename(compilation.dependency_file(), &outputs.dependencies)?;
        fs::write(&outputs.ir, serde_json::to_vec(&emitted)?)
    };
    keep().map(|()| Vec::new()).map_err(|error| error.to_string())
}

/// What Cargo would add for a release build, unless the user's flags say otherwise.
fn default_arguments(driver: &Driver, path: &Path) -> Result<Vec<String>, String> {
    static MAIN: LazyLock<Regex> =
        LazyLock::new(|| Regex::new(r"(?m)^(pub )?fn main\s*\(").expect("the pattern is valid"));
    static NAME: LazyLock<Regex> =
        LazyLock::new(|| Regex::new(r#"#!\[crate_name\s*=\s*"(\w+)""#).expect("the pattern is valid"));
    let settings = driver.settings;
    let source = text::read_to_string(path)?;
    if let Some(flag) =
        settings.flags.iter().find(|word| ["-o", "--out-dir", "--emit"].iter().any(|option| word.starts_with(option)))
    {
        return Err(format!("irlive chooses what rustc writes, so leave out {flag}"));
    }
    let flags = Flags::new(user_flags(driver));
    let lacks = |option: &str| flags.values(option).next().is_none();
    let stem =
        path.file_stem().unwrap_or_default().to_string_lossy().replace(|letter: char| !letter.is_alphanumeric(), "_");
    let name = NAME.captures(&source).map_or(stem, |found| found[1].to_owned());
    let defaults = [
        flags.codegen_option("opt-level").is_none().then(|| "-Copt-level=3".into()),
        lacks("--edition").then(|| "--edition=2021".into()),
        lacks("--crate-name").then(|| format!("--crate-name={name}")),
        (lacks("--crate-type") && !flags.has("--test") && !MAIN.is_match(&source)).then(|| "--crate-type=lib".into()),
        if lacks("--target") { settings.target.as_ref().map(|target| format!("--target={target}")) } else { None },
        (*driver.build == Build::Frontend).then(|| "-Cno-prepopulate-passes".into()),
        no_linker(),
        Some("--emit=link,dep-info".into()),
        Some("-Awarnings".into()),
        Some(paths::absolute(path).display().to_string()),
    ];
    Ok(defaults.into_iter().flatten().collect())
}
