//! Files that save a later run some work. One that is missing, damaged or stale is simply not used.

use std::fs;
use std::io::Write;
use std::path::Path;
use std::time::SystemTime;

use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};

use crate::wire;

const DIGEST_BYTES: usize = 16;

/// What changes when a file does.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Stamp {
    size: u64,
    pub modified: SystemTime,
    /// `cp -p` can set the modification time back; nothing can set the change time back.
    status_changed: (i64, i64),
}

impl Stamp {
    pub fn of(path: &Path) -> Option<Self> {
        let metadata = fs::metadata(path).ok()?;
        #[cfg(unix)]
        let status_changed = {
            use std::os::unix::fs::MetadataExt;
            (metadata.ctime(), metadata.ctime_nsec())
        };
        #[cfg(not(unix))]
        let status_changed = (0, 0);
        Some(Self { size: metadata.len(), modified: metadata.modified().ok()?, status_changed })
    }
}

pub(crate) fn digest(parts: &[&[u8]]) -> String {
    let mut hasher = Sha256::new();
    for part in parts {
        hasher.update(part.len().to_le_bytes());
        hasher.update(part);
    }
    hasher.finalize()[..DIGEST_BYTES].iter().map(|byte| format!("{byte:02x}")).collect()
}

/// It changes when the file does.
pub(crate) fn digest_of_stamp(path: &Path) -> String {
    digest(&[&wire::encode(&Stamp::of(path)).unwrap_or_default()])
}

/// For a result that irlive itself computes from `parts`, and that another build may compute differently.
pub(crate) fn key(parts: &[&[u8]]) -> String {
    let program = digest_of_stamp(&std::env::current_exe().unwrap_or_default());
    digest(&[&[program.as_bytes()], parts].concat())
}

/// For contents that are used unchecked. They are kept with their digest, so that damage shows.
pub(crate) fn write_whole(path: &Path, key: &str, contents: &[u8]) {
    write(path, &(key.to_owned() + &digest(&[contents])), contents);
}

pub(crate) fn read_whole(path: &Path, key: &str) -> Option<Vec<u8>> {
    let mut known_digest = read(path, key)?;
    let contents = known_digest.split_off(known_digest.len().min(2 * DIGEST_BYTES));
    (known_digest == digest(&[&contents]).as_bytes()).then_some(contents)
}

pub(crate) fn read(path: &Path, key: &str) -> Option<Vec<u8>> {
    fs::read(path).ok()?.strip_prefix(key.as_bytes()).map(<[u8]>::to_vec)
}

/// All at once, since another run may be reading.
pub(crate) fn write(path: &Path, key: &str, contents: &[u8]) {
    let write = || {
        let mut file = tempfile::NamedTempFile::new_in(path.parent()?).ok()?;
        file.write_all(key.as_bytes()).and_then(|()| file.write_all(contents)).ok()?;
        file.persist(path).ok()
    };
    write();
}
