//! Decides which flags clang gets. A build's flag passes only if it is known to be about the code.
//!
//! Three rules keep clang from reading the flags otherwise than they were judged here. A switch has no room
//! for a file's name. A value in a word of its own does not look like a flag. And no value starts with `@`:
//! the driver hands many on as separate words, which the frontend would open as response files.

use std::cell::LazyCell;
use std::path::Path;

use super::checkout::Checkout;
use super::declared::Declared;
use super::tables::{self, lists};
use super::words::{Flag, flags_of, pair};
use crate::driver::cache::Cache;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Verdict {
    Allowed,
    /// It would move our outputs or stop clang early, or it has no bearing on the code.
    Routine,
    Unknown,
}

#[derive(Default)]
pub(super) struct Judged {
    pub kept: Vec<Flag>,
    /// As a note names them.
    pub refused: Vec<String>,
}

pub(super) struct Judge<'a> {
    declared: LazyCell<Declared, Box<dyn FnOnce() -> Declared + 'a>>,
    directory: &'a Path,
    checkout: &'a Checkout,
    /// Whether clang may run tools of its own, which it looks for in the toolchain's folders.
    runs_tools: bool,
}

impl<'a> Judge<'a> {
    pub fn new(
        clang: &'a Path,
        cache: &'a Cache,
        directory: &'a Path,
        checkout: &'a Checkout,
        runs_tools: bool,
    ) -> Self {
        Self { declared: LazyCell::new(Box::new(|| Declared::of(clang, cache))), directory, checkout, runs_tools }
    }

    /// For flags from a compilation database.
    pub fn of_build(&self, flags: &[Flag]) -> Judged {
        let mut judged = Judged::default();
        for (flag, verdict) in self.verdicts(flags) {
            match verdict {
                Verdict::Allowed => judged.kept.push(flag),
                Verdict::Routine => {}
                Verdict::Unknown => judged.refused.push(flag.join(" ")),
            }
        }
        judged
    }

    /// For flags that the user typed, which may do anything but take over the outputs.
    pub fn of_user(&self, flags: &[Flag]) -> Vec<Flag> {
        let wanted = self.verdicts(flags).into_iter().filter(|(_, verdict)| *verdict != Verdict::Routine);
        wanted.map(|(flag, _)| flag).collect()
    }

    fn verdicts(&self, flags: &[Flag]) -> Vec<(Flag, Verdict)> {
        let mut verdicts = Vec::new();
        let [mut frontend, mut preprocessor, mut assembler, mut llvm] = [const { Vec::new() }; 4];
        for flag in flags {
            match (flag[0].as_str(), flag.get(1).cloned()) {
                ("-Xclang", Some(word)) => frontend.push(word),
                ("-Xpreprocessor", Some(word)) => preprocessor.push(word),
                ("-Xassembler", Some(word)) => assembler.push(word),
                ("-mllvm", Some(word)) => llvm.push(word),
                // Debug info has to keep the real paths.
                (name, None) if name.starts_with("-ffile-prefix-map=") => {
                    let flag = vec![name.replacen("file", "macro", 1)];
                    verdicts.push((flag.clone(), self.driver(&flag)));
                }
                _ => verdicts.push((flag.clone(), self.driver(flag))),
            }
        }
        // The words behind each wrapper form a command line of their own.
        for (wrapper, words) in [("-Xpreprocessor", preprocessor), ("-Xclang", frontend)] {
            let tables = [tables::PREPROCESSOR, tables::FRONTEND_WITH_VALUE, tables::FRONTEND_OTHERS_WITH_VALUE];
            for flag in pair(&words, |word| tables.iter().any(|table| lists(table, word))) {
                if flag[0] == "-mllvm" && flag.len() == 2 {
                    llvm.push(flag[1].clone());
                } else {
                    verdicts.push((wrap(wrapper, &flag), self.frontend(&flag)));
                }
            }
        }
        for flag in pair(&assembler, |word| lists("-I -defsym --defsym -o --MD -mllvm", word)) {
            let spelled = if flag.concat().contains(',') {
                wrap("-Xassembler", &flag)
            } else {
                vec![format!("-Wa,{}", flag.join(","))]
            };
            verdicts.push((spelled, of_assembler(&flag)));
        }
        for flag in pair(&llvm, |word| self.declared.llvm_needs_value(word)) {
            let option = flag.join("=");
            let is_allowed = is_plain(&option) && self.declared.llvm_allows(&option);
            verdicts.push((vec!["-mllvm".into(), option], allowed_if(is_allowed)));
        }
        verdicts
    }

    fn driver(&self, flag: &[String]) -> Verdict {
        let name = flag[0].as_str();
        if let Some(verdict) = of_preprocessor(flag) {
            return verdict;
        } else if is_routine(name) {
            return Verdict::Routine;
        }
        match flag.get(1) {
            Some(inner) if lists("-Xarch_* -Xopenmp-target*", name) && is_plain(name) => {
                let verdicts = self.verdicts(&flags_of(std::slice::from_ref(inner)));
                verdicts.into_iter().map(|(_, verdict)| verdict).max().unwrap_or(Verdict::Unknown)
            }
            Some(value) => allowed_if(lists(tables::DRIVER_WITH_VALUE, name) && is_value(value)),
            None if lists(tables::WITH_VALUE, name) => Verdict::Unknown,
            None if lists(tables::TOOLCHAINS, name) => {
                let folder = self.directory.join(name.split_once('=').unwrap_or_default().1);
                let lends_tools = self.runs_tools && self.checkout.may_hold(&folder);
                allowed_if(!names_response_file(name) && !lends_tools)
            }
            None => {
                let is_switch = !name.contains('=') && lists("-f* -m* -g* -O* -W* -cl-*", name);
                let is_known = is_plain(name) && (is_switch || lists(tables::DRIVER, name));
                allowed_if((is_known || is_setting(name)) && !lists(tables::NOT_ABOUT_CODE, name))
            }
        }
    }

    fn frontend(&self, flag: &[String]) -> Verdict {
        let name = flag[0].as_str();
        if let Some(verdict) = of_preprocessor(flag) {
            return verdict;
        } else if name == "-o" || lists(tables::ROUTINE, name) {
            return Verdict::Routine;
        }
        match flag.get(1) {
            // A feature may start with a dash, but the driver would obey `--driver-mode=` even here.
            Some(feature) if name == "-target-feature" => allowed_if(is_plain(feature) && !feature.contains('=')),
            Some(value) => allowed_if(lists(tables::FRONTEND_WITH_VALUE, name) && is_value(value)),
            // Without the driver to place it, the file of coverage notes lands in the build.
            None if lists(tables::NOT_ABOUT_CODE, name) || lists("-ftest-coverage -fprofile-arcs", name) => {
                Verdict::Unknown
            }
            None if is_setting(name) => Verdict::Allowed,
            None => {
                let is_switch = || lists("-f* -m* -g*", name) && self.declared.is_frontend_switch(name);
                allowed_if(
                    is_plain(name) && (lists(tables::FRONTEND, name) || name.starts_with("-fno-") || is_switch()),
                )
            }
        }
    }
}

fn of_preprocessor(flag: &[String]) -> Option<Verdict> {
    let joined = tables::PREPROCESSOR.split_ascii_whitespace().find_map(|name| flag[0].strip_prefix(name))?;
    Some(allowed_if(flag[0] == "-I-" || is_value(flag.get(1).map_or(joined, String::as_str))))
}

fn of_assembler(flag: &[String]) -> Verdict {
    let name = flag[0].as_str();
    // `-a` and its letters ask for a listing.
    if lists("-a* -o --MD", name) {
        return Verdict::Routine;
    }
    allowed_if(match flag.get(1) {
        Some(value) => lists("-I -defsym --defsym", name) && is_value(value),
        None if name.starts_with("-I") => is_value(&name[2..]),
        None => is_plain(name) && lists(tables::ASSEMBLER, name) && !lists(tables::NOT_ABOUT_CODE, name),
    })
}

fn is_routine(name: &str) -> bool {
    let is_output = name.starts_with("-o") && !lists("-objc* -object*", name);
    let is_library = name.starts_with("-l") && name != "-load";
    // Emscripten's settings, such as `-sWASM=1`.
    let is_for_emscripten = name.strip_prefix("-s").is_some_and(|rest| rest.starts_with(char::is_uppercase));
    is_output || is_library || is_for_emscripten || lists(tables::ROUTINE, name)
}

/// A known `-name=value`.
fn is_setting(word: &str) -> bool {
    let is_word = word.contains('=') && is_plain(word) && lists(tables::SETTINGS, word);
    is_word || (lists(tables::SETTINGS_WITH_PATH, word) && !names_response_file(word))
}

/// With no room for a path or a response file. A comma is for lists, not for wrappers such as `-Wp,`.
fn is_plain(word: &str) -> bool {
    let name = word.split('=').next().unwrap_or(word);
    !name.contains(',') && word.chars().all(|letter| letter.is_ascii_alphanumeric() || "-_+.,:=!".contains(letter))
}

fn is_value(word: &str) -> bool {
    !word.is_empty() && !word.starts_with(['-', '@'])
}

fn names_response_file(word: &str) -> bool {
    word.contains("=@") || word.contains(",@")
}

fn allowed_if(is_allowed: bool) -> Verdict {
    if is_allowed { Verdict::Allowed } else { Verdict::Unknown }
}

fn wrap(wrapper: &str, flag: &[String]) -> Flag {
    flag.iter().flat_map(|word| [wrapper.to_owned(), word.clone()]).collect()
}
