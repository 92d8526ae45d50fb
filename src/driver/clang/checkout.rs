//! The folders that a project's author may have filled. No program in them is run unless the user names it.

use std::ffi::OsString;
use std::path::{Path, PathBuf};

use crate::driver::database::Entry;
use crate::paths;

/// A project may lie in these, but they are not a project's.
const SHARED: [&str; 6] = ["/usr", "/usr/bin", "/usr/local", "/opt", "/tmp", "/var/tmp"];

pub(super) struct Checkout {
    /// The working directory, the build, and the repositories that they or the source lie in.
    known: Vec<PathBuf>,
    /// Where the rest of the project may be, since an unpacked archive does not mark its top.
    likely: Vec<PathBuf>,
}

impl Checkout {
    pub fn of_file(source: &Path) -> Self {
        Self { known: projects_around(&[source.parent().unwrap_or(source)]), likely: Vec::new() }
    }

    pub fn of_entry(entry: &Entry) -> Self {
        let build = real(&entry.build);
        let source = real(&entry.file);
        let known = projects_around(&[&build, &entry.directory, source.parent().unwrap_or(&source)]);
        let common = build.ancestors().find(|folder| source.starts_with(folder));
        let above = if build.ancestors().any(is_repository) { None } else { build.parent() };
        let mut likely: Vec<_> = common.into_iter().chain(above).filter(|folder| !is_shared(folder)).collect();
        likely.push(&build);
        Self { known, likely: likely.into_iter().map(Path::to_owned).collect() }
    }

    /// For a path from the user's own `PATH`.
    pub fn holds(&self, path: &Path) -> bool {
        let path = real(path);
        self.known.iter().any(|folder| path.starts_with(folder))
    }

    /// For a path that the project chose.
    pub fn may_hold(&self, path: &Path) -> bool {
        // `/proc/self/cwd` is another folder to clang than to irlive.
        let is_relative_in_disguise = ["/proc", "/dev/fd"].iter().any(|start| paths::absolute(path).starts_with(start));
        let path = real(path);
        is_relative_in_disguise || self.known.iter().chain(&self.likely).any(|folder| path.starts_with(folder))
    }

    /// `PATH` without the checkout, and without relative folders, which lead into it.
    pub fn search_path(&self) -> OsString {
        let path = std::env::var_os("PATH").unwrap_or_default();
        let folders: Vec<_> =
            std::env::split_paths(&path).filter(|folder| folder.is_absolute() && !self.holds(folder)).collect();
        // An empty `PATH` means the working directory.
        std::env::join_paths(folders).ok().filter(|path| !path.is_empty()).unwrap_or_else(|| "/dev/null".into())
    }
}

fn projects_around(folders: &[&Path]) -> Vec<PathBuf> {
    let named = ["GITHUB_WORKSPACE", "CI_PROJECT_DIR"].into_iter().filter_map(std::env::var_os).map(PathBuf::from);
    let mut projects = Vec::new();
    for folder in folders.iter().map(|&folder| folder.to_owned()).chain([".".into()]).chain(named) {
        let folder = real(&folder);
        projects.extend(folder.ancestors().filter(|above| is_repository(above)).map(Path::to_owned));
        projects.push(folder);
    }
    projects.retain(|folder| !is_shared(folder));
    projects
}

fn is_repository(folder: &Path) -> bool {
    [".git", ".hg", ".jj", ".svn"].iter().any(|marker| folder.join(marker).exists())
}

fn is_shared(folder: &Path) -> bool {
    folder.parent().is_none()
        || SHARED.iter().any(|shared| folder == Path::new(shared))
        || std::env::home_dir().is_some_and(|home| real(&home).starts_with(folder))
}

/// Without links, if it exists.
pub(in crate::driver) fn real(path: &Path) -> PathBuf {
    path.canonicalize().unwrap_or_else(|_| paths::absolute(path))
}
