//! What a compilation read, so that its result is used only while all of that is unchanged.

use std::ffi::OsString;
use std::fs;
use std::path::{Path, PathBuf};
use std::time::SystemTime;

use serde::{Deserialize, Serialize};

use super::cache::Recipe;
use crate::input::cached::Stamp;

/// These change what a compiler does, and no compiler lists them.
const UNLISTED_VARIABLES: [&str; 3] = ["CCC_OVERRIDE_OPTIONS", "RUSTC_BOOTSTRAP", "SOURCE_DATE_EPOCH"];
/// What clang reads when a flag for a profile names no file.
const DEFAULT_PROFILE: &str = "default.profdata";

#[derive(Serialize, Deserialize)]
pub(super) struct Dependencies {
    files: Vec<(PathBuf, Stamp)>,
    variables: Vec<(String, Option<OsString>)>,
}

impl Dependencies {
    /// `rules` is what the compiler listed, in the syntax of `make`. `None` if it listed nothing, or if a file
    /// was saved after `started` and so may have been read before that.
    pub fn of(recipe: &Recipe, rules: &str, started: SystemTime) -> Option<Self> {
        let listed = prerequisites(rules);
        if listed.is_empty() {
            return None;
        }
        let files = listed.iter().map(|path| recipe.directory.join(path));
        let files = files.chain(named_in_flags(recipe)).chain([recipe.compiler.to_owned()]);
        let settled =
            |path: PathBuf| Stamp::of(&path).filter(|stamp| stamp.modified < started).map(|stamp| (path, stamp));
        // rustc lists what `env!` and `option_env!` read as `# env-dep:NAME=VALUE`.
        let read = rules.lines().filter_map(|line| line.strip_prefix("# env-dep:")?.split('=').next());
        Some(Self {
            files: files.map(settled).collect::<Option<_>>()?,
            variables: read.chain(UNLISTED_VARIABLES).map(|name| (name.to_owned(), std::env::var_os(name))).collect(),
        })
    }

    pub fn are_unchanged(&self) -> bool {
        self.variables.iter().all(|(name, value)| std::env::var_os(name) == *value)
            && self.files.iter().all(|(path, stamp)| Stamp::of(path) == Some(*stamp))
    }
}

/// Compilers do not list profiles, lists of functions, target descriptions or other crates.
fn named_in_flags(Recipe { directory, arguments, .. }: &Recipe) -> Vec<PathBuf> {
    let mut files = Vec::new();
    let mut previous = "";
    for argument in *arguments {
        let is_profile = argument.contains("profile") && argument.contains("-use");
        let is_for_crates = previous == "-L" || argument.starts_with("-L");
        let values = argument.match_indices(['=', ',']).map(|(at, _)| &argument[at + 1..]);
        for name in values.chain([argument.trim_start_matches("-L")]).chain(is_profile.then_some("")) {
            let path = directory.join(name);
            if is_profile {
                files.push(path.join(DEFAULT_PROFILE));
            }
            if is_for_crates {
                files.extend(crates_in(&path));
            }
            files.push(path);
        }
        previous = argument;
    }
    files.retain(|path| path.is_file());
    files
}

fn crates_in(folder: &Path) -> Vec<PathBuf> {
    let paths = fs::read_dir(folder).into_iter().flatten().flatten().map(|entry| entry.path());
    paths.filter(|path| path.extension().is_some_and(|kind| kind == "rlib" || kind == "rmeta")).collect()
}

/// What the rules of a dependency file depend on.
pub(super) fn prerequisites(rules: &str) -> Vec<String> {
    const KEPT_SPACE: &str = "\0";
    let rules = rules.replace("\\\r\n", " ").replace("\\\n", " ").replace("\\ ", KEPT_SPACE);
    let lists = rules.lines().filter(|line| !line.starts_with('#')).filter_map(|line| line.split_once(": "));
    let unescape = |word: &str| word.replace(KEPT_SPACE, " ").replace("\\#", "#").replace("$$", "$");
    lists.flat_map(|(_, list)| list.split_ascii_whitespace()).map(unescape).collect()
}
