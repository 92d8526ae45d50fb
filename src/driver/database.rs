//! Reads `compile_commands.json`. Its commands are data: no shell sees them.

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use serde::Deserialize;

use super::Driver;
use super::clang::checkout::real;
use super::clang::words::{self, Flag};
use super::clang::{find, language};
use crate::error::Error;
use crate::input::text;
use crate::paths;

const LAUNCHERS: [&str; 9] = ["ccache", "sccache", "distcc", "icecc", "icerun", "buildcache", "gomacc", "env", "time"];
/// What follows one of these is another command.
const SHELL_OPERATORS: [&str; 4] = ["&&", "||", ";", "|"];
/// These hold no C, whatever their command says.
const OTHER_EXTENSIONS: [&str; 9] = ["s", "asm", "rc", "f", "f90", "for", "swift", "rs", "d"];

#[derive(Deserialize)]
struct Written {
    directory: PathBuf,
    file: PathBuf,
    arguments: Option<Vec<String>>,
    command: Option<String>,
}

#[derive(PartialEq, Eq, Hash)]
pub(super) struct Entry {
    /// The folder of the database. Like the other paths, it is absolute.
    pub build: PathBuf,
    pub directory: PathBuf,
    pub file: PathBuf,
    /// Or why it cannot be read.
    pub command: Result<Command, String>,
}

#[derive(PartialEq, Eq, Hash)]
pub(super) struct Command {
    pub program: String,
    /// With those of its response files and configuration files. They are not judged yet.
    pub flags: Vec<Flag>,
    /// The entry's file as the command names it, which decides where `#include "..."` looks.
    pub source: PathBuf,
    /// What `-x` says of the source.
    pub language: Option<String>,
}

impl Entry {
    pub fn name(&self) -> String {
        paths::shorten(&self.file)
    }

    pub fn language(&self) -> Option<&str> {
        self.command.as_ref().ok()?.language.as_deref()
    }

    /// In doubt it has, so that it ends as an error and not as a note.
    fn has_code(&self) -> bool {
        let Ok(command) = &self.command else {
            let extension = self.file.extension().unwrap_or_default();
            return !OTHER_EXTENSIONS.iter().any(|other| extension.eq_ignore_ascii_case(other));
        };
        let is_c_to_cl = |flag: &Flag| ["/TP", "/TC", "-TP", "-TC"].contains(&flag[0].as_str());
        language::is_code(self.language(), &command.source) || command.flags.iter().any(is_c_to_cl)
    }
}

pub(super) fn is_launcher(program: &Path) -> bool {
    program.file_stem().is_some_and(|name| LAUNCHERS.iter().any(|launcher| name == *launcher))
}

/// `build` is the file or its folder.
fn file_of(build: &Path) -> PathBuf {
    if build.is_file() { build.to_owned() } else { build.join("compile_commands.json") }
}

pub(super) fn read(build: &Path) -> Result<Vec<Entry>, Error> {
    let path = file_of(build);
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
    let folder = resolve(&paths::absolute("."), path.parent().unwrap_or(build));
    Ok(written.into_iter().map(|entry| entry.resolve(&folder)).collect())
}

/// The entries to compile, each once. `wanted` are files or folders; none stands for all.
pub(super) fn select<'a>(
    driver: &Driver,
    build: &Path,
    entries: &'a [Entry],
    wanted: &[PathBuf],
) -> Result<Vec<&'a Entry>, Error> {
    let refuse = |message| Error::new(file_of(build).display().to_string(), message);
    let mut is_kept = vec![wanted.is_empty(); entries.len()];
    if !wanted.is_empty() {
        let files: Vec<_> = entries.iter().map(|entry| real(&entry.file)).collect();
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
    }
    let kept = entries.iter().zip(is_kept).filter_map(|(entry, is_kept)| is_kept.then_some(entry));
    let (mut entries, others): (Vec<_>, Vec<_>) = kept.partition(|entry| entry.has_code());
    if let Some(first) = others.first() {
        driver.note(format!(
            "left out {} entry(s) that are no C or C++ source, such as {}",
            others.len(),
            first.name()
        ));
    }
    let mut seen = HashSet::new();
    entries.retain(|&entry| seen.insert(entry));
    if entries.is_empty() { Err(refuse("it has no C or C++ file to compile".into())) } else { Ok(entries) }
}

/// `name` from `directory`, without `..`. Links stay as they are, unless a `..` leads out of one.
pub(super) fn resolve(directory: &Path, name: &Path) -> PathBuf {
    let joined = directory.join(name);
    let spelled = paths::absolute(&joined);
    if spelled == joined || !joined.exists() || real(&spelled) == real(&joined) {
        return spelled;
    }
    match (joined.parent(), joined.file_name()) {
        (Some(folder), Some(name)) => real(folder).join(name),
        _ => real(&joined),
    }
}

impl Written {
    fn resolve(self, build: &Path) -> Entry {
        let directory = resolve(build, &self.directory);
        let file = resolve(&directory, &self.file);
        let words = self.arguments.or_else(|| shlex::split(&self.command?));
        let words = words.ok_or_else(|| "its entry has no command, or one with an open quote".to_owned());
        let command = words.and_then(|words| Command::read(&words, &directory, &file));
        Entry { build: build.to_owned(), directory, file, command }
    }
}

impl Command {
    fn read(words: &[String], directory: &Path, file: &Path) -> Result<Self, String> {
        let is_prefix =
            |word: &&String| is_launcher(Path::new(word)) || (word.contains('=') && !word.starts_with(['-', '/']));
        let mut words =
            words.iter().skip_while(is_prefix).take_while(|word| !SHELL_OPERATORS.contains(&word.as_str())).cloned();
        let program = words.next().ok_or("its entry has an empty command")?;
        let homes = find::installed(&program, directory).map(|path| find::homes(&path)).unwrap_or_default();
        let flags = words::read(&Vec::from_iter(words), directory, &homes)?;

        let real_file = real(file);
        let is_source = |word: &str| real(&directory.join(word)) == real_file;
        let named = flags.iter().find(|flag| language::is_input(flag) && is_source(&flag[0]));
        let source = named.map_or_else(|| file.to_owned(), |flag| resolve(directory, Path::new(&flag[0])));
        let language = language::named(&flags, is_source);
        Ok(Self { program, flags, source, language })
    }
}
