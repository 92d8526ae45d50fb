//! Puts together a run that callgrind has written in several dumps.
//!
//! A dump has the costs since the one before. For a run named `NAME`, they lie in these files, unless
//! `--combine-dumps=yes` has put them all into one:
//!
//! ```text
//!                          part 1      part 2      the last part, as the program ends
//! as a rule                NAME.1      NAME.2      NAME
//! --separate-threads=yes   NAME.1-01   NAME.2-01   NAME-01, NAME-02, and an empty NAME
//! ```

use std::collections::BTreeSet;
use std::fs::{self, File};
use std::path::{Path, PathBuf};

use super::Hits;
use super::callgrind::{self, Contents, Dump};

const NEEDED: &str = "irlive needs all of them, in one folder and under the names that callgrind gave them";

/// Whether an empty file is the one that callgrind leaves beside its dumps.
pub(super) fn lie_beside(empty: &Path) -> bool {
    !files_of_run(empty).is_empty()
}

/// The whole run, from any of its files.
pub(super) fn read(path: &Path) -> Result<Hits, String> {
    let is_empty = fs::metadata(path).is_ok_and(|metadata| metadata.len() == 0);
    let stand_in = if is_empty { files_of_run(path).into_iter().next() } else { None };
    let path = stand_in.as_deref().unwrap_or(path);
    let first = read_file(path)?;
    let process = callgrind::process_of(path);
    let own = first.dumps[0];
    let mut files = vec![(path.to_owned(), first)];
    if own.thread.is_some() || check_whole(&files[0].1.dumps).is_err() {
        for other in files_of_run(&name_of_run(path, own)) {
            if other.file_name() != path.file_name() && callgrind::process_of(&other) == process {
                let contents =
                    read_file(&other).map_err(|cause| format!("in its dump {}, {cause}", other.display()))?;
                files.push((other, contents));
            }
        }
    }
    add_up(files)
}

fn read_file(path: &Path) -> Result<Contents, String> {
    callgrind::read(File::open(path).map_err(|error| crate::input::advice::unreadable(&error))?)
}

/// The first of `files` is the one that the user named.
fn add_up(files: Vec<(PathBuf, Contents)>) -> Result<Hits, String> {
    let has_threads = files[0].1.dumps[0].thread.is_some();
    let is_alike = |dump: &Dump| dump.thread.is_some() == has_threads;
    let ending = files.iter().flat_map(|(_, contents)| &contents.dumps).find(|dump| dump.is_last && is_alike(dump));
    let end = ending.map_or(u64::MAX, |dump| dump.end);
    let last_part = ending.map_or(u32::MAX, |dump| dump.part);
    let mut hits = Hits::default();
    let mut dumps: Vec<Dump> = Vec::new();
    for (path, contents) in files {
        // In a container, an earlier run may have had the same process ID, and have left more files.
        let dump = contents.dumps[0];
        let is_left_over = !is_alike(&dump) || if dump.is_last { dump.end != end } else { dump.part >= last_part };
        if is_left_over && dumps.is_empty() {
            return Err("it is a dump of an earlier run, whose other files have been overwritten".into());
        }
        let is_copy = dumps.iter().any(|known| (known.part, known.thread) == (dump.part, dump.thread));
        if !is_left_over && !is_copy {
            dumps.extend(contents.dumps);
            hits.merge(contents.hits);
            hits.files.push(path);
        }
    }
    check_whole(&dumps).map_err(|lack| format!("callgrind wrote this run in several dumps, and {lack}; {NEEDED}"))?;
    Ok(hits)
}

/// Says what is missing. Nothing records how many threads there were, so the loss of the last ones cannot show.
fn check_whole(dumps: &[Dump]) -> Result<(), String> {
    let Some(last) = dumps.iter().find(|dump| dump.is_last) else {
        return Err("the last, which it writes when the program ends, is missing".into());
    };
    if let Some(part) = first_gap(dumps.iter().map(|dump| dump.part).collect()) {
        return Err(format!("part {part} of {} is missing", last.part));
    }
    // An earlier dump may be of just the thread that asked for it.
    match first_gap(dumps.iter().filter(|dump| dump.is_last).filter_map(|dump| dump.thread).collect()) {
        Some(thread) => Err(format!("that of thread {thread} is missing")),
        None => Ok(()),
    }
}

/// In numbers that should count up from 1.
fn first_gap(numbers: BTreeSet<u32>) -> Option<u32> {
    (1..).zip(numbers).find(|(expected, number)| number > expected).map(|(expected, _)| expected)
}

/// The path without the endings that callgrind has added for this dump.
fn name_of_run(path: &Path, dump: Dump) -> PathBuf {
    let Some(mut name) = path.file_name().and_then(|name| name.to_str()) else { return path.to_owned() };
    if let Some(thread) = dump.thread {
        name = name.strip_suffix(&format!("-{thread:02}")).unwrap_or(name);
    }
    if !dump.is_last {
        name = name.strip_suffix(&format!(".{}", dump.part)).unwrap_or(name);
    }
    path.with_file_name(name)
}

/// callgrind's files that are named after a run, those of the last part first.
fn files_of_run(run: &Path) -> Vec<PathBuf> {
    let name = run.file_name().unwrap_or_default().to_string_lossy();
    let folder = run.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
    let mut files = Vec::new();
    for entry in fs::read_dir(folder).into_iter().flatten().flatten() {
        let other = entry.file_name();
        let is_named_so = other.to_string_lossy().strip_prefix(&*name).is_some_and(is_ending);
        let path = run.with_file_name(other);
        if is_named_so && path.is_file() && callgrind::process_of(&path).is_some() {
            files.push(path);
        }
    }
    files.sort();
    files
}

/// `.PART`, `-THREAD`, both or neither.
fn is_ending(text: &str) -> bool {
    let is_digit = |letter: char| letter.is_ascii_digit();
    let text = text.strip_prefix('.').map_or(text, |rest| rest.trim_start_matches(is_digit));
    text.strip_prefix('-').map_or(text, |rest| rest.trim_start_matches(is_digit)).is_empty()
}
