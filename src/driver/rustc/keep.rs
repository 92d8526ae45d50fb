//! Runs rustc as the user's build would, and keeps its IR and its record of spills.
//!
//! `--emit=llvm-bc` would make rustc use one codegen unit and no local ThinLTO, which changes the
//! code. So this has rustc keep its temporary files, and sets aside those that hold the final IR.

use std::collections::BTreeSet;
use std::ffi::{OsStr, OsString};
use std::fs;
use std::io;
use std::path::{Path, PathBuf};
use std::process::Command;

use serde::{Deserialize, Serialize};

use super::flags::Flags;
use super::generics;
use crate::driver::dependencies::prerequisites;
use crate::input::record::{self, Allocator};
use crate::ir::Lto;
use crate::paths;

const FINAL_ENDING: &str = ".rcgu.bc";
const FRONTEND_ENDING: &str = ".rcgu.no-opt.bc";
const RECORD_ENDING: &str = ".codegen.opt.yaml";
const INDEX: &str = "emitted.json";
/// rustc shortens a long file name by putting a hash in place of its start. A crate with a name
/// of this length can have one, and so can any crate under LTO.
const LONG_CRATE_NAME: usize = 32;
/// The first whose bitcode writer has an option to keep the order of use lists.
const LLVM_WITH_USE_LISTS: u32 = 22;

/// What irlive wants of a compilation.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(in crate::driver) struct Request {
    /// The user's, which come last.
    pub flags: Vec<String>,
    /// Full debug info, which changes the code, in place of a record.
    pub wants_names: bool,
    /// rustc's own.
    pub llvm: u32,
}

/// What a compilation left.
#[derive(Serialize, Deserialize)]
pub(in crate::driver) struct Emitted {
    /// Each codegen unit's IR, with its own record if that is known.
    pub final_ir: Vec<(PathBuf, Option<PathBuf>)>,
    pub frontend_ir: Vec<PathBuf>,
    pub records: Vec<PathBuf>,
    /// Where rustc ran.
    pub directory: PathBuf,
    pub level: char,
    pub allocator: Allocator,
    pub awaits_lto: Option<Lto>,
    pub has_lines: bool,
    pub has_names: bool,
    pub target: Option<String>,
    pub crate_name: String,
    /// For a library, the names of its generic functions.
    pub generics: Vec<String>,
    pub mentions_async: bool,
    /// rustc's own.
    pub llvm: u32,
    /// It has optimised across its codegen units.
    pub has_own_lto: bool,
    pub is_incremental: bool,
    /// The Rust files that it read, by absolute path.
    pub sources: BTreeSet<PathBuf>,
    /// The folder of these files.
    pub folder: PathBuf,
}

impl Emitted {
    /// Each with its record: all, or only that of one record.
    pub fn objects(&self, only: Option<&PathBuf>) -> Vec<(PathBuf, PathBuf)> {
        let pairs = self.final_ir.iter().filter_map(|(ir, record)| Some((ir.with_extension("o"), record.clone()?)));
        pairs.filter(|(_, record)| only.is_none_or(|only| only == record)).collect()
    }

    /// What the compilation of a library left beside it.
    pub fn beside(rlib: &Path) -> Option<Self> {
        let stem = rlib.file_name()?.to_str()?.strip_prefix("lib")?.strip_suffix(".rlib")?;
        Self::in_folder(&rlib.with_file_name(format!("{stem}.irlive")))
    }

    pub fn in_folder(folder: &Path) -> Option<Self> {
        serde_json::from_slice(&fs::read(folder.join(INDEX)).ok()?).ok()
    }
}

/// One crate's compilation.
pub(super) struct Compilation<'a> {
    rustc: &'a OsStr,
    arguments: &'a [OsString],
    request: &'a Request,
    /// The arguments and the request's flags.
    flags: Flags,
    name: String,
    /// Where rustc writes.
    folder: PathBuf,
    /// What the names of its files start with.
    stem: String,
}

impl<'a> Compilation<'a> {
    /// `None` unless the arguments name a crate and an output folder.
    pub fn new(rustc: &'a OsStr, arguments: &'a [OsString], request: &'a Request) -> Option<Self> {
        let words = arguments.iter().map(|word| word.to_string_lossy().into_owned());
        let flags = Flags::new(words.chain(request.flags.iter().cloned()));
        let name = flags.values("--crate-name").next()?.to_owned();
        let folder = flags.values("--out-dir").next()?.into();
        let stem = format!("{name}{}", flags.codegen_option("extra-filename").unwrap_or_default());
        Some(Self { rustc, arguments, request, flags, name, folder, stem })
    }

    /// Build scripts and procedural macros run in the build, and do not ship. Nor does what a build script compiles
    /// to probe the compiler.
    pub fn ships(&self) -> bool {
        let is_probe = std::env::var_os("OUT_DIR").is_some_and(|folder| self.folder.starts_with(folder));
        !is_probe
            && !self.name.starts_with("build_script_")
            && !self.flags.values("--crate-type").any(|kind| kind == "proc-macro")
    }

    /// `execute` runs the command, and says whether it succeeded. `None` if it did not.
    pub fn run(&self, execute: impl FnOnce(&mut Command) -> io::Result<bool>) -> io::Result<Option<Emitted>> {
        self.run_into("irlive", &[], execute)
    }

    /// `ending` is that of the folder for what is kept. With `last_flags` the code is not what ships, and gets no record.
    pub fn run_into(
        &self,
        ending: &str,
        last_flags: &[String],
        execute: impl FnOnce(&mut Command) -> io::Result<bool>,
    ) -> io::Result<Option<Emitted>> {
        // Hashed names do not say whose they are, so only one such compilation runs at a time.
        let lock = fs::File::create(self.folder.join(".irlive-lock"))?;
        if self.may_hash_names() {
            lock.lock()?;
        }
        self.temporaries()?.into_iter().try_for_each(|file| fs::remove_file(self.folder.join(file)))?;
        let kept = self.folder.join(format!("{}.{ending}", self.stem));
        _ = fs::remove_dir_all(&kept);
        fs::create_dir_all(&kept)?;
        let scratch = tempfile::tempdir_in(&self.folder)?;
        let added = self.added_flags(scratch.path());
        let mut command = Command::new(self.rustc);
        command.args(self.arguments).args(&added).args(&self.request.flags).args(last_flags);
        if !self.request.wants_names && last_flags.is_empty() {
            self.ask_for_record(&mut command, scratch.path());
        }
        if !execute(&mut command)? {
            return Ok(None);
        }
        let emitted = self.collect(&kept, scratch.path(), &added)?;
        fs::write(kept.join(INDEX), serde_json::to_vec(&emitted)?)?;
        Ok(Some(emitted))
    }

    fn added_flags(&self, scratch: &Path) -> Vec<String> {
        let mut added = vec!["-Csave-temps".to_owned()];
        // Line tables leave the code as it is.
        if self.request.wants_names {
            added.push("-Cdebuginfo=2".into());
        } else if !self.flags.has_lines() {
            added.push("-Cdebuginfo=line-tables-only".into());
        }
        // The order sways the code generator. Where rustc itself reads bitcode back, keeping it would change the code.
        if self.request.llvm >= LLVM_WITH_USE_LISTS && !self.flags.passes_through_bitcode() {
            added.push("-Cllvm-args=-preserve-bc-uselistorder".into());
        }
        // A codegen unit that is reused leaves no IR. An empty folder has none to reuse, and cuts the crate alike.
        if self.flags.codegen_option("incremental").is_some() {
            added.push(format!("-Cincremental={}", scratch.join("incremental").display()));
        }
        added
    }

    /// On its standard error, rustc gives a spill remark no function's name, and drops one that equals an earlier
    /// one. Only its files have them all, and the flag for those needs `RUSTC_BOOTSTRAP`.
    fn ask_for_record(&self, command: &mut Command, scratch: &Path) {
        command.args(record::PASSES.map(|pass| format!("-Cremark={pass}")));
        command.arg(format!("-Zremark-dir={}", scratch.display())).env("RUSTC_BOOTSTRAP", "1");
        // That variable also changes the default way to mangle symbols.
        if self.flags.codegen_option("symbol-mangling-version").is_none() && self.mangles_the_legacy_way(scratch) {
            command.args(["-Zunstable-options", "-Csymbol-mangling-version=legacy"]);
        }
    }

    fn mangles_the_legacy_way(&self, scratch: &Path) -> bool {
        let probe = scratch.join("probe.rs");
        let mut command = Command::new(self.rustc);
        command.args(["--crate-type=lib", "--emit=llvm-ir", "-o", "-"]).arg(&probe).current_dir(scratch);
        fs::write(probe, "#![no_std]\n#[inline(never)] pub fn probe() {}").is_ok()
            && command.output().is_ok_and(|output| String::from_utf8_lossy(&output.stdout).contains("@_ZN5probe"))
    }

    fn may_hash_names(&self) -> bool {
        self.flags.has_lto() || self.name.len() >= LONG_CRATE_NAME
    }

    fn temporaries(&self) -> io::Result<Vec<String>> {
        let is_hashed = |file: &str| {
            file.split_once('-')
                .is_some_and(|(start, _)| start.len() >= 16 && start.bytes().all(|byte| byte.is_ascii_hexdigit()))
        };
        let is_ours = |file: &String| {
            let has_our_name =
                file.starts_with(&format!("{}.", self.stem)) || (self.may_hash_names() && is_hashed(file));
            file.contains(".rcgu.") && has_our_name
        };
        Ok(names_in(&self.folder)?.into_iter().filter(is_ours).collect())
    }

    fn collect(&self, kept: &Path, scratch: &Path, added: &[String]) -> io::Result<Emitted> {
        let mut records = Vec::new();
        for file in names_in(scratch)? {
            if let Some(unit) = file.strip_suffix(RECORD_ENDING) {
                let place = kept.join(format!("record-{}.yaml", records.len()));
                fs::rename(scratch.join(&file), &place)?;
                records.push((format!(".{unit}."), place));
            }
        }
        let mut final_ir = Vec::new();
        let mut frontend_ir = Vec::new();
        for file in self.temporaries()? {
            let temporary = self.folder.join(&file);
            if file.ends_with(FINAL_ENDING) {
                let place = kept.join(format!("final-{}.bc", final_ir.len()));
                // A recording is compared with the object.
                _ = fs::rename(temporary.with_extension("o"), place.with_extension("o"));
                fs::rename(temporary, &place)?;
                let record = records.iter().find(|(unit, _)| file.contains(unit));
                final_ir.push((place, record.map(|(_, record)| record.clone())));
            } else if file.ends_with(FRONTEND_ENDING) {
                let place = kept.join(format!("frontend-{}.bc", frontend_ir.len()));
                fs::rename(temporary, &place)?;
                frontend_ir.push(place);
            } else if temporary.exists() {
                fs::remove_file(temporary)?;
            }
        }
        let words = self.arguments.iter().map(|word| word.to_string_lossy().into_owned());
        let flags = Flags::new(words.chain(added.iter().chain(&self.request.flags).cloned()));
        let files = sources_in(&self.dependency_file());
        let sources: Vec<_> = files.iter().filter_map(|file| fs::read_to_string(file).ok()).collect();
        Ok(Emitted {
            llvm: self.request.llvm,
            has_own_lto: flags.has_lto() || (frontend_ir.len() > 1 && flags.passes_through_bitcode()),
            is_incremental: flags.codegen_option("incremental").is_some(),
            sources: files,
            final_ir,
            frontend_ir,
            records: records.into_iter().map(|(_, place)| place).collect(),
            directory: std::env::current_dir()?,
            level: flags.level(),
            allocator: flags.allocator(),
            awaits_lto: flags.awaited_lto(),
            has_lines: flags.has_lines(),
            has_names: flags.has_names(),
            target: flags.values("--target").next().map(str::to_owned),
            crate_name: self.name.clone(),
            generics: if flags.is_library() { generics::declared(&sources) } else { Vec::new() },
            mentions_async: sources.iter().any(|text| text.contains("async")),
            folder: kept.to_owned(),
        })
    }

    /// The library or program that it writes.
    pub fn outputs(&self) -> io::Result<Vec<PathBuf>> {
        let said = Command::new(self.rustc).args(self.arguments).arg("--print=file-names").output()?.stdout;
        Ok(String::from_utf8_lossy(&said).lines().map(|name| self.folder.join(name)).collect())
    }

    pub fn dependency_file(&self) -> PathBuf {
        self.folder.join(format!("{}.d", self.stem))
    }
}

/// The Rust files that a dependency file lists.
fn sources_in(dependency_file: &Path) -> BTreeSet<PathBuf> {
    let files = prerequisites(&fs::read_to_string(dependency_file).unwrap_or_default());
    files.into_iter().filter(|file| file.ends_with(".rs")).map(paths::absolute).collect()
}

/// Sorted.
fn names_in(folder: &Path) -> io::Result<Vec<String>> {
    let mut names: Vec<_> =
        fs::read_dir(folder)?.flatten().filter_map(|entry| entry.file_name().into_string().ok()).collect();
    names.sort();
    Ok(names)
}
