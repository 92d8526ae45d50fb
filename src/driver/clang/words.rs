//! From a command's words to its flags: response files, configuration files, and one spelling for each flag.

use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};

use super::tables::{self, lists};
use crate::input::{advice, text};

/// One that is deeper includes itself.
const DEEPEST_FILE: usize = 16;
/// For all the files of one command. A few short files that each name the next ten times have no end of words.
const MOST_BYTES: u64 = 64 << 20;
/// What even an empty file counts for.
const BYTES_TO_OPEN: u64 = 4096;
/// Other spellings of a flag, and the one that the value is joined to.
const JOINED: [(&str, &str); 9] = [
    ("-target --target", "--target="),
    ("--sysroot", "--sysroot="),
    ("-gcc-toolchain --gcc-toolchain", "--gcc-toolchain="),
    ("-specs --specs", "-specs="),
    ("-x --language", "-x"),
    ("--std", "-std="),
    ("--stdlib", "-stdlib="),
    ("--param", "--param="),
    ("--config", "--config="),
];
/// Other spellings of a flag, and the one that the value follows.
const SEPARATE: [(&str, &str); 7] = [
    ("-Xclang", "-Xclang"),
    ("-mllvm", "-mllvm"),
    ("--include", "-include"),
    ("--imacros", "-imacros"),
    ("--include-directory", "-I"),
    ("--define-macro", "-D"),
    ("--undefine-macro", "-U"),
];

/// A flag with the words that belong to it. It is never empty.
pub(in crate::driver) type Flag = Vec<String>;

/// Pairs each flag of the compiler's driver with its value. An input file is a flag of one word.
pub(in crate::driver) fn flags_of(words: &[String]) -> Vec<Flag> {
    let takes_value = |word: &str| {
        lists(tables::WITH_VALUE, word)
            || lists(tables::PREPROCESSOR, word)
            || JOINED.iter().chain(&SEPARATE).any(|(spellings, _)| lists(spellings, word))
    };
    pair(words, takes_value).into_iter().flat_map(respell).collect()
}

pub(super) fn pair(words: &[String], takes_value: impl Fn(&str) -> bool) -> Vec<Flag> {
    let mut flags = Vec::new();
    let mut words = words.iter().cloned();
    while let Some(word) = words.find(|word| !word.is_empty()) {
        let value = if takes_value(&word) { words.next() } else { None };
        flags.push([word].into_iter().chain(value).collect());
    }
    flags
}

fn respell(flag: Flag) -> Vec<Flag> {
    for (list, wrapper) in [("-Wp,", "-Xpreprocessor"), ("-Wa,", "-Xassembler")] {
        if let Some(values) = flag[0].strip_prefix(list) {
            return values.split(',').map(|value| vec![wrapper.into(), value.into()]).collect();
        }
    }
    let parts = flag.get(1).map(|value| (flag[0].as_str(), value.as_str())).or_else(|| flag[0].split_once('='));
    let Some((name, value)) = parts else { return vec![flag] };
    if let Some((_, usual)) = JOINED.iter().find(|(spellings, _)| lists(spellings, name)) {
        vec![vec![format!("{usual}{value}")]]
    } else if let Some((_, usual)) = SEPARATE.iter().find(|(spellings, _)| lists(spellings, name)) {
        vec![vec![(*usual).into(), value.into()]]
    } else {
        vec![flag]
    }
}

/// What follows `start` in the last flag that has it.
pub(super) fn last_value<'a>(flags: &'a [Flag], start: &str) -> Option<&'a str> {
    flags.iter().rev().find_map(|flag| flag[0].strip_prefix(start))
}

/// Reads the flags, and every file of flags that they name, so that clang is left none to read.
///
/// `homes` are the compiler's own folders, where it looks for a configuration file with a bare name.
pub(in crate::driver) fn read(words: &[String], directory: &Path, homes: &[PathBuf]) -> Result<Vec<Flag>, String> {
    let mut room = MOST_BYTES;
    let flags = flags_of(&expand_response_files(words, directory, 0, &mut room)?);
    let named = ["--config-user-dir=", "--config-system-dir="].map(|start| last_value(&flags, start));
    let folders: Vec<_> = named.iter().flatten().map(|name| directory.join(name)).chain(homes.to_vec()).collect();
    // The command line overrides a configuration file, wherever it names it.
    let (configurations, rest): (Vec<_>, _) = flags.into_iter().partition(|flag| flag[0].starts_with("--config"));
    let mut words = Vec::new();
    for name in configurations.iter().filter_map(|flag| flag[0].strip_prefix("--config=")) {
        words.extend(read_configuration(&find_configuration(name, directory, &folders)?, &folders, 0, &mut room)?);
    }
    Ok([flags_of(&words), rest].concat())
}

fn expand_response_files(
    words: &[String],
    directory: &Path,
    depth: usize,
    room: &mut u64,
) -> Result<Vec<String>, String> {
    let mut expanded = Vec::new();
    for word in words {
        match word.strip_prefix('@') {
            // CMake writes a module map only as it builds, and irlive finds the modules by itself.
            Some(name) if name.ends_with(".modmap") && !directory.join(name).exists() => {}
            Some(name) => {
                let inner = words_in(&directory.join(name), depth, room)
                    .map_err(|cause| format!("response file {name}: {cause}"))?;
                expanded.extend(expand_response_files(&inner, directory, depth + 1, room)?);
            }
            None => expanded.push(word.clone()),
        }
    }
    Ok(expanded)
}

fn words_in(path: &Path, depth: usize, room: &mut u64) -> Result<Vec<String>, String> {
    if depth >= DEEPEST_FILE {
        return Err("it includes itself".into());
    }
    let mut bytes = Vec::new();
    let read = File::open(path).and_then(|file| file.take(*room).read_to_end(&mut bytes));
    let length = read.map_err(|error| advice::unreadable(&error))? as u64;
    *room = room.checked_sub(length + BYTES_TO_OPEN).ok_or("the command has too many flags in files")?;
    let contents = String::from_utf8_lossy(&text::decode(bytes)?).replace("\r\n", "\n").replace('\r', " ");
    shlex::split(&contents).ok_or_else(|| "it has an open quote".into())
}

fn find_configuration(name: &str, base: &Path, folders: &[PathBuf]) -> Result<PathBuf, String> {
    if name.contains('/') {
        return Ok(base.join(name));
    }
    // Before clang 16, the extension could be left out.
    let mut candidates = folders.iter().flat_map(|folder| [folder.join(name), folder.join(format!("{name}.cfg"))]);
    let found = candidates.find(|path| path.is_file());
    found.ok_or_else(|| {
        format!("configuration file {name}: it is not beside the compiler, and has no folder in its name")
    })
}

/// Unlike a response file, it names other files from its own folder.
fn read_configuration(path: &Path, folders: &[PathBuf], depth: usize, room: &mut u64) -> Result<Vec<String>, String> {
    let words =
        words_in(path, depth, room).map_err(|cause| format!("configuration file {}: {cause}", path.display()))?;
    let home = path.parent().unwrap_or(path);
    let mut expanded = Vec::new();
    // `$` marks a flag for the linker.
    for word in words.iter().filter(|word| !word.starts_with('$')) {
        let word = word.replace("<CFGDIR>", &home.to_string_lossy());
        if let Some(name) = word.strip_prefix('@') {
            expanded.extend(read_configuration(&home.join(name), folders, depth + 1, room)?);
        } else if let Some(name) = word.strip_prefix("--config=") {
            expanded.extend(read_configuration(&find_configuration(name, home, folders)?, folders, depth + 1, room)?);
        } else {
            expanded.push(word);
        }
    }
    Ok(expanded)
}
