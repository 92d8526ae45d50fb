//! Reads source lines, but only from files that are still what the compiler saw.

use std::collections::{BTreeMap, HashMap};
use std::fs;
use std::path::Path;
use std::sync::{Mutex, PoisonError};

use md5::Digest;

use crate::input::text;

const LARGEST_FILE: u64 = 256 << 20;
const LONGEST_LINE: usize = 400;

/// A path and its expected checksum.
type Key = (String, String);

#[derive(Default)]
pub(crate) struct Sources {
    /// `None` for a file that is missing or has changed.
    files: Mutex<HashMap<Key, Option<Vec<String>>>>,
}

impl Sources {
    /// `input` is the IR that names the file, and `checksums` are its module's.
    pub fn line(&self, input: &str, checksums: &BTreeMap<String, String>, file: &str, line: u32) -> Option<String> {
        let key = (file.to_owned(), checksums.get(file).cloned().unwrap_or_default());
        let mut files = self.files.lock().unwrap_or_else(PoisonError::into_inner);
        let lines =
            files.entry(key).or_insert_with_key(|(file, checksum)| read(Path::new(file), checksum, Path::new(input)));
        lines.as_ref()?.get((line as usize).checked_sub(1)?).cloned()
    }
}

fn read(file: &Path, checksum: &str, input: &Path) -> Option<Vec<String>> {
    let metadata = fs::metadata(file).ok().filter(|metadata| metadata.is_file() && metadata.len() <= LARGEST_FILE)?;
    let bytes = fs::read(file).ok()?;
    let digest = match checksum.len() {
        32 => Some(md5::Md5::digest(&bytes).to_vec()),
        40 => Some(sha1::Sha1::digest(&bytes).to_vec()),
        64 => Some(sha2::Sha256::digest(&bytes).to_vec()),
        _ => None,
    };
    let has_changed = match digest {
        Some(digest) => {
            !digest.iter().map(|byte| format!("{byte:02x}")).collect::<String>().eq_ignore_ascii_case(checksum)
        }
        // With no checksum, a file that is newer than the IR may have changed.
        None => fs::metadata(input).and_then(|input| Ok(metadata.modified()? > input.modified()?)).unwrap_or(false),
    };
    let text = text::decode(bytes).ok().filter(|_| !has_changed)?;
    Some(String::from_utf8_lossy(&text).lines().map(|line| line.chars().take(LONGEST_LINE).collect()).collect())
}
