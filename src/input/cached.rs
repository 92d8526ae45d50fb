//! Files that save a later run some work. One that is missing, damaged or stale is simply not used.

use std::fs;
use std::io::Write;
use std::path::Path;
use std::time::SystemTime;

use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};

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
    hasher.finalize()[..16].iter().map(|byte| format!("{byte:02x}")).collect()
}

/// For a result that irlive itself computes from `parts`, and that another build may compute differently.
pub(crate) fn key(parts: &[&[u8]]) -> String {
    let program = format!("{:?}", std::env::current_exe().ok().and_then(|path| Stamp::of(&path)));
    digest(&[&[program.as_bytes()], parts].concat())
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
