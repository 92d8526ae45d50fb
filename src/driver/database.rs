//! Reads `compile_commands.json`. Its commands are data: no shell sees them.

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use serde::Deserialize;

use super::Driver;
use crate::error::Error;
use crate::input::text;
use crate::paths;

const LAUNCHERS: [&str; 9] = ["ccache", "sccache", "distcc", "icecc", "icerun", "buildcache", "gomacc", "env", "time"];
/// One that is deeper includes itself.
const DEEPEST_RESPONSE_FILE: usize = 16;

#[derive(Deserialize)]
struct Written {
    directory: PathBuf,
    file: PathBuf,
    arguments: Option<Vec<String>>,
    command: Option<String>,
}

pub(super) struct Entry {
    pub directory: PathBuf,
    /// Absolute.
    pub file: PathBuf,
    /// The compiler and its arguments, or why they cannot be read.
    pub command: Result<Vec<String>, String>,
}

impl Entry {
    pub fn name(&self) -> String {
        paths::shorten(&self.file)
    }
}

pub(super) fn is_launcher(program: &Path) -> bool {
    program.file_stem().is_some_and(|name| LAUNCHERS.iter().any(|launcher| name == *launcher))
}

/// `build` is the file or its folder. `wanted` are files or folders; none stands for all.
pub(super) fn read(driver: &Driver, build: &Path, wanted: &[PathBuf]) -> Result<Vec<Entry>, Error> {
    let path = if build.is_file() { build.to_owned() } else { build.join("compile_commands.json") };
    let refuse = |message| Error::new(path.display().to_string(), message);
    let json = text::read_to_string(&path).map_err(|cause| {
        refuse(format!(
            "{cause}. CMake writes it with -DCMAKE_EXPORT_COMPILE_COMMANDS=ON, and `bear -- make` for a Makefile."
        ))
    })?;
    let written: Vec<Written> = serde_json::from_str(&json).map_err(|error| Error {
        line: Some(error.line() as u32),
        ..refuse(format!("not a compilation database: {error}"))
    })?;
    let mut entries: Vec<_> = written.into_iter().map(|entry| entry.resolve(path.parent().unwrap_or(build))).collect();

    let real = |path: &Path| path.canonicalize().unwrap_or_else(|_| paths::absolute(path));
    if !wanted.is_empty() {
        let files: Vec<_> = entries.iter().map(|entry| real(&entry.file)).collect();
        let mut is_kept = vec![false; entries.len()];
        for name in wanted {
            let full = real(name);
            // A name that is no path from here may still be the end of one.
            let matches = |file: &PathBuf| file.starts_with(&full) || (!name.exists() && file.ends_with(name));
            if !files.iter().any(matches) {
                return Err(refuse(format!(
                    "it has no entry for {}; for a header, name a file that includes it",
                    name.display()
                )));
            }
            is_kept.iter_mut().zip(&files).for_each(|(is_kept, file)| *is_kept |= matches(file));
        }
        entries = entries.into_iter().zip(is_kept).filter_map(|(entry, is_kept)| is_kept.then_some(entry)).collect();
    }
    let others: Vec<_> = entries.extract_if(.., |entry| !entry.is_for_clang()).collect();
    if let Some(first) = others.first() {
        driver.note(format!(
            "left out {} entry(s) that are no C or C++ source, such as {}",
            others.len(),
            first.name()
        ));
    }
    let mut seen = HashSet::new();
    entries.retain(|entry| seen.insert((entry.directory.clone(), entry.file.clone(), entry.command.clone())));
    if entries.is_empty() { Err(refuse("it has no C or C++ file to compile".into())) } else { Ok(entries) }
}

impl Written {
    fn resolve(self, base: &Path) -> Entry {
        let directory = paths::absolute(base.join(self.directory));
        let words = self.arguments.or_else(|| shlex::split(&self.command?));
        let command =
            words.ok_or_else(|| "its entry has no command, or one with an open quote".to_owned()).and_then(|words| {
                let is_prefix = |word: &String| {
                    is_launcher(Path::new(word)) || (word.contains('=') && !word.starts_with(['-', '/']))
                };
                expand_response_files(words.into_iter().skip_while(is_prefix).collect(), &directory, 0)
            });
        Entry { file: paths::absolute(directory.join(self.file)), directory, command }
    }
}

impl Entry {
    fn is_for_clang(&self) -> bool {
        let words = self.command.as_deref().unwrap_or_default();
        let is_header =
            words.iter().any(|word| word.ends_with("-header") && !word.starts_with("-f") || word == "-emit-pch");
        let is_nvcc = words.first().is_some_and(|program| paths::file_name(program).starts_with("nvcc"));
        super::is_for_clang(&self.file) && !is_header && !is_nvcc
    }
}

pub(super) fn expand_response_files(words: Vec<String>, directory: &Path, depth: usize) -> Result<Vec<String>, String> {
    let mut expanded = Vec::new();
    for word in words {
        let Some(name) = word.strip_prefix('@') else {
            expanded.push(word);
            continue;
        };
        let contents =
            text::read_to_string(&directory.join(name)).map_err(|cause| format!("response file {name}: {cause}"))?;
        let inner = shlex::split(&contents.replace('\r', " ")).filter(|_| depth < DEEPEST_RESPONSE_FILE);
        let inner = inner.ok_or_else(|| format!("response file {name} has an open quote, or includes itself"))?;
        expanded.extend(expand_response_files(inner, directory, depth + 1)?);
    }
    Ok(expanded)
}
