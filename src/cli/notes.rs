//! What goes to standard error beside the results.

use std::collections::BTreeSet;

use crate::error::Error;
use crate::ir::Module;
use crate::liveness::Mode;
use crate::printable::{printable, to_stderr};
use crate::report::{Report, Settings, is_unoptimized};
use crate::target::{Target, TripleSource};

pub(super) fn warn(message: &str) {
    to_stderr(&format!("warning: {}", printable(message)));
}

pub(super) fn note(message: &str) {
    to_stderr(&format!("note: {}", printable(message)));
}

pub(super) fn errors(errors: &[Error]) {
    for error in errors {
        to_stderr(&format!("error: {}", Error { path: printable(&error.path).into_owned(), ..error.clone() }));
    }
}

/// What the notes need to know of a module.
struct Subject<'a> {
    path: &'a str,
    triple: &'a str,
    source: TripleSource,
    warnings: &'a [String],
    /// For each function, its size and whether it is unoptimised.
    functions: Vec<(usize, bool)>,
}

/// `about_pressure` is whether the command shows or judges pressure.
pub(super) fn on_report(report: &Report, about_pressure: bool) {
    let subjects = report.modules.iter().map(|module| Subject {
        path: &module.path,
        triple: &module.triple,
        source: module.triple_source,
        warnings: &module.warnings,
        functions: module
            .functions
            .iter()
            .map(|function| (function.instructions as usize, function.unoptimized))
            .collect(),
    });
    on_subjects(&subjects.collect::<Vec<_>>(), &report.settings, about_pressure);
}

pub(super) fn on_modules(modules: &[(Module, Target)], settings: &Settings, about_pressure: bool) {
    let subjects = modules.iter().map(|(module, target)| Subject {
        path: &module.path,
        triple: target.triple(),
        source: target.source(),
        warnings: &module.warnings,
        functions: module.functions.iter().map(|function| (function.insts.len(), is_unoptimized(function))).collect(),
    });
    on_subjects(&subjects.collect::<Vec<_>>(), settings, about_pressure);
}

fn on_subjects(subjects: &[Subject], settings: &Settings, about_pressure: bool) {
    for subject in subjects {
        subject.warnings.iter().for_each(|warning| warn(&format!("{}: {warning}", subject.path)));
    }
    if !about_pressure {
        return;
    }
    let named = |matching: Vec<&Subject>| match matching[..] {
        [] => None,
        [only] => Some(only.path.to_owned()),
        [first, ..] => Some(format!("{} (and {} more)", first.path, matching.len() - 1)),
    };
    let hosted: Vec<_> = subjects.iter().filter(|subject| subject.source == TripleSource::Host).collect();
    if let Some((first, inputs)) = hosted.first().copied().zip(named(hosted)) {
        note(&format!(
            "{inputs} has no target triple, so pressure is for the host, {}; --target sets another",
            first.triple
        ));
    }
    for triple in subjects.iter().map(|subject| subject.triple).collect::<BTreeSet<_>>() {
        if !Target::is_known(triple) {
            note(&format!("irlive knows no registers of {triple}, so it gives counts with no limit"));
        } else if triple.starts_with("amd") && !triple.starts_with("amd64") || triple.starts_with("nvptx") {
            note(&format!(
                "on {triple}, uniform and divergent values are not told apart: all count as per-lane registers"
            ));
        }
    }
    // A few unoptimised functions in an optimised module were most likely meant to be so.
    let is_unoptimized = |subject: &&Subject| {
        let size = |only_unoptimized: bool| {
            subject
                .functions
                .iter()
                .filter(|function| function.1 || !only_unoptimized)
                .map(|function| function.0)
                .sum::<usize>()
        };
        4 * size(true) > size(false)
    };
    if settings.passes.is_none()
        && settings.mode == Mode::Values
        && let Some(inputs) = named(subjects.iter().filter(is_unoptimized).collect())
    {
        note(&format!(
            "{inputs} looks unoptimised: its variables are in stack slots, so its pressure says little. \
             Add --passes mem2reg or --passes 'default<O2>', or track the slots with --variables."
        ));
    }
}
