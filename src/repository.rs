//! The repository that irlive runs in, whose root a code host's paths start from.

use std::path::{Path, PathBuf};
use std::sync::LazyLock;

use crate::origin::Origins;
use crate::paths;

/// A checkout that was unpacked from an archive has no `.git`, but its CI service names it.
static ROOT: LazyLock<Option<PathBuf>> = LazyLock::new(|| {
    let here = paths::absolute(".");
    let checkout = here.ancestors().find(|folder| folder.join(".git").exists()).map(Path::to_owned);
    let named = ["GITHUB_WORKSPACE", "CI_PROJECT_DIR"].into_iter().filter_map(std::env::var_os).map(PathBuf::from);
    checkout.into_iter().chain(named).find(|root| root.is_absolute() && here.starts_with(root))
});

pub(crate) fn root() -> Option<&'static Path> {
    ROOT.as_deref()
}

/// Whether a source file is one of the repository's. Outside any, that is whatever is no library's.
pub(crate) fn holds(file: &str) -> bool {
    !file.is_empty()
        && ROOT.as_ref().is_none_or(|root| paths::absolute(file).starts_with(root))
        && Origins::default().library_of(file).is_none()
}

/// Relative to the root or, outside any repository, to the working directory.
pub(crate) fn path_of(file: &str) -> String {
    let inside = ROOT.as_ref().and_then(|root| pathdiff::diff_paths(paths::absolute(file), root));
    inside.map_or_else(|| paths::relative(file), |path| path.display().to_string())
}
