//! Lets a compiler read changed copies of some files, while the user's own stay as they are.

use std::fs;
use std::io;
use std::path::{Path, PathBuf};

use serde_json::json;

use crate::input::{Unit, cached};
use crate::paths;

/// A path, and what the copy holds.
pub(crate) type ChangedFile = (String, Vec<u8>);

pub(super) fn digest(flags: &[String], files: &[ChangedFile]) -> String {
    let files = files.iter().flat_map(|(path, contents)| [path.as_bytes(), contents]);
    cached::digest(&Vec::from_iter(flags.iter().map(String::as_bytes).chain(files)))
}

/// The flags for clang. What they name lies beside the unit, under a name that follows its contents.
pub(crate) fn overlay(unit: &Unit, files: &[ChangedFile]) -> io::Result<Vec<String>> {
    if files.is_empty() {
        return Ok(Vec::new());
    }
    let folder = unit.cache_file(&digest(&[], files)).ok_or(io::ErrorKind::NotFound)?;
    let list = folder.join("overlay.json");
    if !list.exists() {
        fs::create_dir_all(&folder)?;
        let mut roots = Vec::new();
        for (index, (path, contents)) in files.iter().enumerate() {
            let path = paths::absolute(path);
            let copy = folder.join(index.to_string());
            fs::write(&copy, contents)?;
            // A build may reach the file through a link.
            for name in [path.canonicalize()?, path] {
                roots.push(json!({ "type": "file", "name": name.to_string_lossy(), "external-contents": copy.to_string_lossy() }));
            }
        }
        roots.dedup();
        cached::write(
            &list,
            "",
            json!({ "version": 0, "use-external-names": false, "roots": roots }).to_string().as_bytes(),
        );
    }
    Ok(vec!["-ivfsoverlay".into(), list.display().to_string()])
}

/// Where a path lies in a mirror.
pub(super) fn mirrored(root: &Path, path: &Path) -> PathBuf {
    root.join(path.strip_prefix("/").unwrap_or(path))
}

/// For rustc, which has no overlays: makes `root` look like the whole file system, through links. Only the changed
/// files and the folders on the way to them, and to `directory`, are real.
pub(super) fn mirror(root: &Path, directory: &Path, files: &[ChangedFile]) -> io::Result<()> {
    let changed: Vec<_> = files.iter().map(|(path, _)| paths::absolute(path)).collect();
    let folders = changed.iter().flat_map(|path| path.ancestors().skip(1)).chain(directory.ancestors());
    let folders = std::collections::BTreeSet::from_iter(folders);
    folders.iter().try_for_each(|folder| fs::create_dir_all(mirrored(root, folder)))?;
    // Before any link is made, so that nothing can be written through one.
    changed.iter().zip(files).try_for_each(|(path, (_, contents))| fs::write(mirrored(root, path), contents))?;
    for entry in folders.iter().filter_map(|folder| fs::read_dir(folder).ok()).flatten().flatten() {
        let place = mirrored(root, &entry.path());
        if !place.exists() {
            link(&entry.path(), &place)?;
        }
    }
    Ok(())
}

fn link(target: &Path, place: &Path) -> io::Result<()> {
    #[cfg(unix)]
    return std::os::unix::fs::symlink(target, place);
    #[cfg(not(unix))]
    return Err(io::ErrorKind::Unsupported.into());
}
