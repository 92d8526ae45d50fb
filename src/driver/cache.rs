//! Keeps each compilation's IR until something that it read changes.
//!
//! An entry is a folder with a manifest, which names one version: a folder of a compiler's outputs. A version
//! never changes, and is removed only when no run is using the cache, so runs cannot disturb each other.

use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};
use std::time::{Duration, SystemTime};

use serde::{Deserialize, Serialize};

use super::dependencies::Dependencies;
use crate::input::cached::{self, Stamp};
use crate::wire;

const KEPT_FOR: Duration = Duration::from_secs(14 * 24 * 60 * 60);
const MANIFEST: &str = "manifest";

pub(super) struct Cache {
    folder: PathBuf,
    /// Every run holds it shared. `None` where files cannot be locked.
    lock: Option<File>,
    /// The entries that this run has compiled.
    renewed: Mutex<Vec<String>>,
    /// Stands in where no folder can be written, and goes when the run ends.
    _temporary: Option<tempfile::TempDir>,
}

#[derive(Serialize, Deserialize)]
struct Manifest {
    ir: PathBuf,
    stamp: Stamp,
    dependencies: Dependencies,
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
            return Ok(Self::in_folder(folder, None));
        }
        let temporary =
            tempfile::tempdir().map_err(|error| format!("no folder to compile into: {error}; set IRLIVE_CACHE_DIR"))?;
        Ok(Self::in_folder(temporary.path().to_owned(), Some(temporary)))
    }

    pub(super) fn in_folder(folder: PathBuf, temporary: Option<tempfile::TempDir>) -> Self {
        let lock = File::options().read(true).append(true).create(true).open(folder.join("lock")).ok();
        let lock = lock.filter(|lock| lock.lock_shared().is_ok());
        Self { folder, lock, renewed: Mutex::default(), _temporary: temporary }
    }

    /// The IR's file, and the remarks that `compile` returned when it last ran.
    pub fn get(
        &self,
        recipe: &Recipe,
        compile: impl FnOnce(&Outputs) -> Result<Vec<String>, String>,
    ) -> Result<(PathBuf, Vec<String>), String> {
        let Recipe { compiler, directory, arguments, context } = recipe;
        let places = [compiler, directory].map(|path| path.as_os_str().as_encoded_bytes());
        let words = [context].into_iter().chain(*arguments).map(String::as_bytes);
        let key = cached::digest(&Vec::from_iter(places.into_iter().chain(words)));
        let entry = self.folder.join(&key);
        if let Some(manifest) = self.manifest(&key)
            && Stamp::of(&manifest.ir) == Some(manifest.stamp)
            && manifest.dependencies.are_unchanged()
        {
            _ = File::open(entry.join(MANIFEST)).and_then(|file| file.set_modified(SystemTime::now()));
            return Ok((manifest.ir, manifest.remarks));
        }

        self.renewed.lock().unwrap_or_else(PoisonError::into_inner).push(key.clone());
        let cannot_write = |error| format!("cannot write to {}: {error}; set IRLIVE_CACHE_DIR", entry.display());
        let version =
            fs::create_dir_all(&entry).and_then(|()| tempfile::tempdir_in(&entry)).map_err(cannot_write)?.keep();
        let outputs = Outputs { ir: version.join("module.bc"), dependencies: version.join("module.d") };
        let started = SystemTime::now();
        let remarks = compile(&outputs)?;
        let rules = fs::read(&outputs.dependencies).unwrap_or_default();
        if let Some(dependencies) = Dependencies::of(recipe, &String::from_utf8_lossy(&rules), started)
            && let Some(stamp) = Stamp::of(&outputs.ir)
            && let Ok(bytes) =
                wire::encode(&Manifest { ir: outputs.ir.clone(), stamp, dependencies, remarks: remarks.clone() })
        {
            cached::write(&entry.join(MANIFEST), &key, &bytes);
        }
        Ok((outputs.ir, remarks))
    }

    fn manifest(&self, key: &str) -> Option<Manifest> {
        wire::decode(&cached::read(&self.folder.join(key).join(MANIFEST), key)?).ok()
    }

    /// A fact about a program, asked again only when the program changes.
    pub fn fact_about(&self, program: &Path, ask: impl FnOnce() -> Option<String>) -> Option<String> {
        let file = self.folder.join(cached::digest(&[program.as_os_str().as_encoded_bytes()]));
        let key = cached::digest_of_stamp(program);
        let known = cached::read(&file, &key).and_then(|bytes| String::from_utf8(bytes).ok());
        known.or_else(|| ask().inspect(|fact| cached::write(&file, &key, fact.as_bytes())))
    }

    fn remove_old_versions(&self, key: &str) {
        let current = self.manifest(key).map(|manifest| manifest.ir);
        for found in fs::read_dir(self.folder.join(key)).into_iter().flatten().flatten() {
            let path = found.path();
            if found.file_name() != MANIFEST && current.as_ref().is_none_or(|ir| !ir.starts_with(&path)) {
                _ = fs::remove_dir_all(&path).or_else(|_| fs::remove_file(&path));
            }
        }
    }

    fn remove_unused_entries(&self) {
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

impl Drop for Cache {
    fn drop(&mut self) {
        let renewed = std::mem::take(self.renewed.get_mut().unwrap_or_else(PoisonError::into_inner));
        let is_alone = |lock: &File| lock.unlock().is_ok() && lock.try_lock().is_ok();
        if !renewed.is_empty() && self.lock.as_ref().is_none_or(is_alone) {
            renewed.iter().for_each(|key| self.remove_old_versions(key));
            self.remove_unused_entries();
        }
    }
}
