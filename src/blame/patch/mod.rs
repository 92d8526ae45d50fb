//! Changes as edits of the source text. Nothing here writes a file.

mod c;
mod rust;
mod text;

use std::collections::BTreeMap;
use std::fs;

use diffy::{DiffOptions, PatchFormatter};
use text::{Replacement, Text};

use super::change::Change;
use crate::ir::Frontend;
use crate::ordering::Order;
use crate::paths;
use crate::report::Location;

/// By path.
pub(crate) struct Patch(BTreeMap<String, Edited>);

struct Edited {
    old: Text,
    /// In order, and apart from each other.
    replacements: Vec<Replacement>,
}

/// The variables that a Rust loop reads and that `black_box` could hide.
pub(super) fn rust_inputs(at: &Location) -> Option<Vec<String>> {
    rust::inputs(&Text(fs::read(&at.file).ok()?), at)
}

impl Patch {
    /// `None` if one of them cannot be written, as where a macro hides its place.
    pub fn of(changes: &[Change], frontend: Frontend) -> Option<Self> {
        let mut files = BTreeMap::new();
        for (change, at) in changes.iter().filter_map(|change| Some((change, change.place()?))) {
            if !files.contains_key(&at.file) {
                files.insert(at.file.clone(), Edited { old: Text(fs::read(&at.file).ok()?), replacements: Vec::new() });
            }
            let file = files.get_mut(&at.file)?;
            file.replacements.extend(match frontend {
                Frontend::Clang => c::replacements(&file.old, change)?,
                Frontend::Rustc => rust::replacements(&file.old, change)?,
                Frontend::Other => return None,
            });
        }
        for Edited { replacements, .. } in files.values_mut() {
            replacements.order_by_key(|replacement| (replacement.range.start, replacement.range.end));
            if replacements.array_windows().any(|[one, other]| one.range.end > other.range.start) {
                return None;
            }
        }
        Some(Self(files))
    }

    /// Each file's path and new contents.
    pub fn files(&self) -> Vec<(String, Vec<u8>)> {
        self.0.iter().map(|(path, file)| (path.clone(), file.new_text())).collect()
    }

    /// For each file by name, the new lines that have no old one.
    pub fn added_lines(&self) -> BTreeMap<String, Vec<u32>> {
        let added = |file: &Edited| {
            let new = file.new_text();
            let mut options = DiffOptions::new();
            let diff = options.set_context_len(0).create_patch_bytes(&file.old.0, &new);
            let surplus = diff.hunks().iter().flat_map(|hunk| {
                hunk.new_range().range().take(hunk.new_range().len().saturating_sub(hunk.old_range().len()))
            });
            surplus.map(|line| line as u32).collect()
        };
        self.0.iter().map(|(path, file)| (paths::file_name(path).to_owned(), added(file))).collect()
    }

    /// For `patch -p1` and `git apply`, in the working directory. `None` if it would not be UTF-8.
    pub fn unified(&self) -> Option<String> {
        // Both tools refuse a path that climbs.
        let is_outside = self.0.keys().any(|path| paths::relative(path).starts_with("../"));
        let spell = |path: &str| match is_outside {
            true => paths::absolute(path).to_string_lossy().trim_start_matches('/').to_owned(),
            false => paths::relative(path),
        };
        let advice = if is_outside { "# Apply this with `patch -p1 -d /`.\n" } else { "" };
        let of_file = |(path, file): (&String, &Edited)| {
            let new = file.new_text();
            let path = spell(path);
            let [old_name, new_name] = ["a", "b"].map(|side| header_name(&format!("{side}/{path}")));
            // A comment nearby may be in another encoding.
            [3, 1].into_iter().find_map(|context| {
                let mut options = DiffOptions::new();
                let diff = options.set_context_len(context).create_patch_bytes(&file.old.0, &new);
                let mut hunks = Vec::new();
                PatchFormatter::new().suppress_blank_empty(false).write_patch_into(&diff, &mut hunks).ok()?;
                // The names are ours, since the crate would quote them in its own way.
                let hunks = hunks.splitn(3, |&byte| byte == b'\n').nth(2)?;
                let bytes = [format!("--- {old_name}\n+++ {new_name}\n").as_bytes(), hunks].concat();
                String::from_utf8(bytes).ok()
            })
        };
        Some(advice.to_owned() + &self.0.iter().map(of_file).collect::<Option<String>>()?)
    }
}

/// Both tools end a name at a tab, and read a quoted one as C does.
fn header_name(name: &str) -> String {
    if name.contains(|letter: char| letter.is_ascii_control() || "\"\\".contains(letter)) {
        let escaped = name.chars().map(|letter| match letter {
            _ if letter.is_ascii_control() || "\"\\".contains(letter) => format!("\\{:03o}", u32::from(letter)),
            _ => letter.into(),
        });
        format!("\"{}\"", escaped.collect::<String>())
    } else if name.contains(' ') {
        format!("{name}\t")
    } else {
        name.to_owned()
    }
}

impl Edited {
    fn new_text(&self) -> Vec<u8> {
        let mut new = Vec::new();
        let mut done = 0;
        for Replacement { range, text } in &self.replacements {
            new.extend_from_slice(&self.old.0[done..range.start]);
            new.extend_from_slice(text.as_bytes());
            done = range.end;
        }
        [&new, &self.old.0[done..]].concat()
    }
}
