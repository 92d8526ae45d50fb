//! What a clang declares of its own options: which of LLVM's cannot name a file, and which of its frontend's
//! take no value.

use std::collections::HashSet;
use std::path::Path;
use std::process::Command;

use super::tables::{self, lists};
use crate::driver::cache::Cache;
use crate::driver::run;

const NUMBERS: &str = "<int> <uint> <long> <ulong> <number> <N> <seed>";

/// Each is `llvm NAME`, `llvm NAME=` for one that needs a value, or `cc1 -NAME`.
pub(super) struct Declared(HashSet<String>);

impl Declared {
    /// A clang that does not answer declares nothing, so nothing passes.
    pub fn of(clang: &Path, cache: &Cache) -> Self {
        let said = |arguments: &[&str]| {
            let output = run(Command::new(clang).args(arguments)).ok()?;
            Some(String::from_utf8_lossy(&output.stdout).into_owned())
        };
        let ask = || {
            let llvm = said(&["-cc1", "-mllvm", "-help-list-hidden"])?;
            Some([llvm_options(&llvm), frontend_switches(&said(&["-cc1", "--help"])?)].concat().join("\n"))
        };
        // The cache keeps one fact for each spelling of a path, and the plain one holds the version.
        let spelling = clang.with_file_name(".").join(clang.file_name().unwrap_or_default());
        Self(cache.fact_about(&spelling, ask).unwrap_or_default().lines().map(str::to_owned).collect())
    }

    pub fn is_frontend_switch(&self, word: &str) -> bool {
        self.0.contains(&format!("cc1 {word}"))
    }

    pub fn llvm_needs_value(&self, word: &str) -> bool {
        self.0.contains(&format!("llvm {}=", word.trim_start_matches('-')))
    }

    /// `option` is `-name` or `-name=value`.
    pub fn llvm_allows(&self, option: &str) -> bool {
        let name = option.split('=').next().unwrap_or(option).trim_start_matches('-');
        let is_report = name.split(['-', '_']).any(|part| lists(tables::LLVM_REPORTS, part));
        let is_switch = self.0.contains(&format!("llvm {name}"));
        let is_setting = option.contains('=') && (self.llvm_needs_value(name) || lists(tables::LLVM_STRINGS, name));
        option.starts_with('-') && !is_report && (is_switch || is_setting)
    }
}

/// The switches, numbers and enumerations in a list such as this:
///
/// ```text
///   --enable-ipra            - Enable interprocedural register allocation
///   --regalloc=<value>       - Register allocator to use
///     =basic                 -   basic register allocator
/// ```
fn llvm_options(help: &str) -> Vec<String> {
    let lines: Vec<_> = help.lines().collect();
    let mut options = Vec::new();
    for (position, line) in lines.iter().enumerate().filter(|(_, line)| line.starts_with("  -")) {
        let usage = line.split(" - ").next().unwrap_or(line).trim().trim_start_matches('-');
        let is_enumeration = lines.get(position + 1).is_some_and(|next| next.starts_with("    ="));
        match usage.split_once('=') {
            Some((name, kind)) if is_enumeration || lists(NUMBERS, kind) => options.push(format!("llvm {name}=")),
            None if !usage.contains('<') => options.push(format!("llvm {usage}")),
            _ => {}
        }
    }
    options
}

fn frontend_switches(help: &str) -> Vec<String> {
    let switch = |line: &str| {
        let mut words = line.split_whitespace();
        let name = words.next()?;
        let has_value = name.contains('<') || words.next().is_some_and(|next| next.starts_with('<'));
        (!has_value).then(|| format!("cc1 {name}"))
    };
    help.lines().filter(|line| line.starts_with("  -")).filter_map(switch).collect()
}
