//! Reads source lines, but only from files that are still what the compiler saw.

use std::collections::{BTreeMap, HashMap};
use std::fs;
use std::path::Path;
use std::sync::{Mutex, PoisonError};
use std::time::Duration;

use md5::Digest;

use super::text;
use crate::ir::Module;
use crate::origin::Origins;

const LARGEST_FILE: u64 = 256 << 20;
const LARGEST_ALWAYS_HASHED: u64 = 1 << 20;
const LONGEST_LINE: usize = 400;
const LONGEST_WRITE: Duration = Duration::from_millis(20);
const LONGEST_CHECKOUT: Duration = Duration::from_secs(10);

/// A path and its expected checksum.
type Key = (String, String);

#[derive(Default)]
pub(crate) struct Sources {
    /// `None` for a file that is missing or has changed.
    files: Mutex<HashMap<Key, Option<Vec<String>>>>,
}

impl Sources {
    /// `input` is the IR that names the file, or `None` if that was compiled just now, and `checksums` are its module's.
    pub fn line(
        &self,
        input: Option<&str>,
        checksums: &BTreeMap<String, String>,
        file: &str,
        line: u32,
    ) -> Option<String> {
        let key = (file.to_owned(), checksums.get(file).cloned().unwrap_or_default());
        let mut files = self.files.lock().unwrap_or_else(PoisonError::into_inner);
        let lines = files.entry(key).or_insert_with_key(|(file, checksum)| read(Path::new(file), checksum, input));
        lines.as_ref()?.get((line as usize).checked_sub(1)?).cloned()
    }
}

fn read(file: &Path, checksum: &str, input: Option<&str>) -> Option<Vec<String>> {
    let bytes = contents(file)?;
    let has_changed = differs(&bytes, checksum).unwrap_or_else(|| input.is_some_and(|input| is_newer(file, input)));
    if has_changed {
        return None;
    }
    let text = text::decode(bytes).ok()?;
    Some(String::from_utf8_lossy(&text).lines().map(|line| line.chars().take(LONGEST_LINE).collect()).collect())
}

fn contents(file: &Path) -> Option<Vec<u8>> {
    fs::metadata(file).ok().filter(|metadata| metadata.is_file() && metadata.len() <= LARGEST_FILE)?;
    fs::read(file).ok()
}

/// `None` if there is no checksum to go by.
fn differs(bytes: &[u8], checksum: &str) -> Option<bool> {
    let digest_of = |bytes: &[u8]| match checksum.len() {
        32 => Some(md5::Md5::digest(bytes).to_vec()),
        40 => Some(sha1::Sha1::digest(bytes).to_vec()),
        64 => Some(sha2::Sha256::digest(bytes).to_vec()),
        _ => None,
    };
    let digest: String = digest_of(bytes)?.iter().map(|byte| format!("{byte:02x}")).collect();
    Some(!digest.eq_ignore_ascii_case(checksum))
}

/// Whether the file was edited after the input was made.
fn is_newer(file: &Path, input: &str) -> bool {
    // An archive's member is as old as the archive.
    let archive = input.strip_suffix(')').and_then(|input| input.rsplit_once('(')).map(|(archive, _)| archive);
    let lead = || {
        let ir = fs::metadata(input).ok().or_else(|| fs::metadata(archive?).ok())?;
        let source = fs::metadata(file).ok()?;
        let edited = source.modified().ok()?;
        let lead = edited.duration_since(ir.modified().ok()?).ok()?;
        // A checkout or a copy writes new files in any order, so a small lead means nothing for one of those.
        let is_new_file = |created| edited.duration_since(created).unwrap_or_default() < LONGEST_WRITE;
        Some(if source.created().map_or(true, is_new_file) { lead.saturating_sub(LONGEST_CHECKOUT) } else { lead })
    };
    lead().is_some_and(|lead| !lead.is_zero())
}

/// The first of the user's own source files that is no longer what the module was compiled from.
pub(crate) fn changed_since(module: &Module) -> Option<String> {
    let own = module.checksums.iter().filter(|(file, _)| Origins::default().library_of(file).is_none());
    for (file, checksum) in own {
        let path = Path::new(file);
        // Hashing a large file takes as long as the analysis, so its date has to speak against it first.
        let is_small = fs::metadata(path).is_ok_and(|metadata| metadata.len() <= LARGEST_ALWAYS_HASHED);
        if (is_small || is_newer(path, &module.path))
            && contents(path).and_then(|bytes| differs(&bytes, checksum)) == Some(true)
        {
            return Some(file.clone());
        }
    }
    let source = module.source.as_ref().filter(|source| module.checksums.is_empty() && !source.ends_with(".ll"))?;
    let candidates = [Path::new(source).to_owned(), Path::new(&module.path).with_file_name(source)];
    let found = candidates.into_iter().find(|candidate| candidate.is_file())?;
    is_newer(&found, &module.path).then(|| found.display().to_string())
}
