//! Keeps each compilation's IR until a file that it read changes.

use std::fs;
use std::path::{Path, PathBuf};
use std::sync::Once;
use std::time::{Duration, SystemTime};

use serde::{Deserialize, Serialize};

use crate::input::cached::{self, Stamp};

const KEPT_FOR: Duration = Duration::from_secs(14 * 24 * 60 * 60);
const MANIFEST: &str = "manifest";

pub(super) struct Cache {
    folder: PathBuf,
    /// Stands in where no folder can be written, and goes when the run ends.
    _temporary: Option<tempfile::TempDir>,
    pruned: Once,
}

#[derive(Serialize, Deserialize)]
struct Manifest {
    /// The IR, and every file that went into it.
    stamps: Vec<(PathBuf, Stamp)>,
    remarks: Vec<String>,
}

/// Where a compiler is to write.
pub(super) struct Outputs {
    pub ir: PathBuf,
    /// In the syntax of `make`.
    pub dependencies: PathBuf,
}

/// What a compilation depends on, besides the files that its compiler lists.
pub(super) struct Recipe<'a> {
    pub compiler: &'a Path,
    pub directory: &'a Path,
    pub arguments: &'a [String],
    pub context: String,
}

impl Cache {
    pub fn open() -> Result<Self, String> {
        let variable = |name| std::env::var_os(name).filter(|value| !value.is_empty()).map(PathBuf::from);
        let shared = variable("XDG_CACHE_HOME").or_else(|| Some(std::env::home_dir()?.join(".cache")));
        let wanted = variable("IRLIVE_CACHE_DIR").or(shared.map(|shared| shared.join("irlive")));
        let is_writable =
            |folder: &PathBuf| fs::create_dir_all(folder).and_then(|()| tempfile::tempfile_in(folder)).is_ok();
        if let Some(folder) = wanted.map(|folder| crate::paths::absolute(folder).join("ir")).filter(is_writable) {
            return Ok(Self { folder, _temporary: None, pruned: Once::new() });
        }
        let temporary =
            tempfile::tempdir().map_err(|error| format!("no folder to compile into: {error}; set IRLIVE_CACHE_DIR"))?;
        Ok(Self { folder: temporary.path().to_owned(), _temporary: Some(temporary), pruned: Once::new() })
    }

    /// The IR's file, and the remarks that `compile` returned when it last ran.
    pub fn get(
        &self,
        recipe: &Recipe,
        compile: impl FnOnce(&Outputs) -> Result<Vec<String>, String>,
    ) -> Result<(PathBuf, Vec<String>), String> {
        let Recipe { compiler, directory, arguments, context } = recipe;
        let key = cached::digest(&[format!("{compiler:?} {directory:?} {arguments:?} {context}").as_bytes()]);
        let entry = self.folder.join(&key);
        let (ir, manifest_path) = (entry.join("module.bc"), entry.join(MANIFEST));
        let manifest =
            cached::read(&manifest_path, &key).and_then(|bytes| rmp_serde::from_slice::<Manifest>(&bytes).ok());
        if let Some(manifest) =
            manifest.filter(|found| found.stamps.iter().all(|(path, stamp)| Stamp::of(path) == Some(*stamp)))
        {
            _ = fs::File::open(&manifest_path).and_then(|file| file.set_modified(SystemTime::now()));
            return Ok((ir, manifest.remarks));
        }

        self.pruned.call_once(|| self.prune());
        let cannot_write = |error| format!("cannot write to {}: {error}; set IRLIVE_CACHE_DIR", entry.display());
        let scratch = fs::create_dir_all(&entry).and_then(|()| tempfile::tempdir_in(&entry)).map_err(cannot_write)?;
        let outputs = Outputs { ir: scratch.path().join("module.bc"), dependencies: scratch.path().join("module.d") };
        let started = SystemTime::now();
        let remarks = compile(&outputs)?;
        if fs::rename(&outputs.ir, &ir).is_err() {
            _ = fs::remove_file(&ir);
            return Ok((ir, remarks));
        }
        let listed = fs::read(&outputs.dependencies)
            .map(|text| prerequisites(&String::from_utf8_lossy(&text)))
            .unwrap_or_default();
        // A profile or a list of functions is named in a flag, and may not be listed.
        let named = arguments
            .iter()
            .filter_map(|argument| Some(directory.join(argument.split_once('=')?.1)))
            .filter(|path| path.is_file());
        let read: Vec<_> =
            listed.iter().map(|path| directory.join(path)).chain(named).chain([compiler.to_path_buf()]).collect();
        // A file that was saved during the compilation may have been read before that.
        let settled =
            |path: PathBuf| Stamp::of(&path).filter(|stamp| stamp.modified < started).map(|stamp| (path, stamp));
        let stamps: Option<Vec<_>> =
            read.into_iter().map(settled).chain([Stamp::of(&ir).map(|stamp| (ir.clone(), stamp))]).collect();
        if let Some(stamps) = stamps.filter(|_| !listed.is_empty())
            && let Ok(bytes) = rmp_serde::to_vec(&Manifest { stamps, remarks: remarks.clone() })
        {
            cached::write(&manifest_path, &key, &bytes);
        }
        Ok((ir, remarks))
    }

    /// A fact about a program, asked again only when the program changes.
    pub fn fact_about(&self, program: &Path, ask: impl FnOnce() -> Option<String>) -> Option<String> {
        let file = self.folder.join(cached::digest(&[program.as_os_str().as_encoded_bytes()]));
        let key = cached::digest(&[format!("{:?}", Stamp::of(program)).as_bytes()]);
        let known = cached::read(&file, &key).and_then(|bytes| String::from_utf8(bytes).ok());
        known.or_else(|| ask().inspect(|fact| cached::write(&file, &key, fact.as_bytes())))
    }

    fn prune(&self) {
        for entry in fs::read_dir(&self.folder).into_iter().flatten().flatten() {
            let is_ours = entry
                .file_name()
                .to_str()
                .is_some_and(|name| name.len() == 32 && name.bytes().all(|byte| byte.is_ascii_hexdigit()));
            let used = Stamp::of(&entry.path().join(MANIFEST)).or_else(|| Stamp::of(&entry.path()));
            if is_ours && used.is_some_and(|stamp| stamp.modified.elapsed().is_ok_and(|age| age > KEPT_FOR)) {
                _ = fs::remove_dir_all(entry.path());
            }
        }
    }
}

/// What the rules of a dependency file depend on.
fn prerequisites(rules: &str) -> Vec<String> {
    const KEPT_SPACE: &str = "\0";
    let rules = rules.replace("\\\r\n", " ").replace("\\\n", " ").replace("\\ ", KEPT_SPACE);
    let lists = rules.lines().filter(|line| !line.starts_with('#')).filter_map(|line| line.split_once(": "));
    let unescape = |word: &str| word.replace(KEPT_SPACE, " ").replace("\\#", "#").replace("$$", "$");
    lists.flat_map(|(_, list)| list.split_whitespace()).map(unescape).collect()
}
