//! Paths as reports spell them.

use std::path::{Component, Path, PathBuf};
use std::sync::LazyLock;

static WORKING_DIRECTORY: LazyLock<PathBuf> = LazyLock::new(|| std::env::current_dir().unwrap_or_default());

/// Resolves `.` and `..` by their spelling alone, since the file may not exist here.
fn normalize(path: &Path) -> PathBuf {
    let mut normal = PathBuf::new();
    for component in path.components() {
        match component {
            Component::CurDir => {}
            Component::ParentDir if normal.file_name().is_some() => _ = normal.pop(),
            other => normal.push(other),
        }
    }
    normal
}

pub(crate) fn absolute(path: impl AsRef<Path>) -> PathBuf {
    normalize(&WORKING_DIRECTORY.join(path))
}

/// Relative if the path is inside the working directory, else as it is.
pub(crate) fn shorten(path: &Path) -> String {
    let normal = normalize(path);
    normal.strip_prefix(&*WORKING_DIRECTORY).unwrap_or(&normal).display().to_string()
}

/// Relative to the working directory, with `..` where it takes that.
pub(crate) fn relative(path: &str) -> String {
    let normal = normalize(Path::new(path));
    let relative = normal.is_absolute().then(|| pathdiff::diff_paths(&normal, &*WORKING_DIRECTORY)).flatten();
    relative.unwrap_or(normal).display().to_string()
}

pub(crate) fn file_name(path: &str) -> &str {
    path.rsplit(['/', '\\']).next().unwrap_or(path)
}

/// A path inside the working directory is whole. One outside it keeps its file and the two folders around that.
pub(crate) fn for_table(path: &str) -> &str {
    let is_outside = Path::new(path).is_absolute() || path.starts_with("..");
    if !is_outside {
        return path;
    }
    let start = path.rmatch_indices(['/', '\\']).nth(2);
    start.map_or(path, |(at, _)| &path[at + 1..])
}

/// A path as another program has written it down.
pub(crate) fn from_bytes(bytes: &[u8]) -> PathBuf {
    #[cfg(unix)]
    return <std::ffi::OsStr as std::os::unix::ffi::OsStrExt>::from_bytes(bytes).into();
    #[cfg(not(unix))]
    return String::from_utf8_lossy(bytes).into_owned().into();
}
