//! What goes to standard error beside the results.

use std::collections::BTreeSet;

use crate::error::Error;
use crate::liveness::Mode;
use crate::llvm::{self, LLVM_VERSION};
use crate::printable::{printable, to_stderr};
use crate::report::{ModuleReport, Report, Unmeasured};
use crate::target::{Target, TripleSource};
use crate::triple::Triple;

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

/// `about_pressure` is whether the command shows or judges pressure.
pub(super) fn on_report(report: &Report, about_pressure: bool) {
    let (modules, settings) = (&report.modules, &report.settings);
    for module in modules {
        module.warnings.iter().for_each(|warning| warn(&format!("{}: {warning}", module.path)));
    }
    if !about_pressure {
        return;
    }
    let named = |matching: Vec<&ModuleReport>| match matching[..] {
        [] => None,
        [only] => Some(only.path.to_owned()),
        [first, ..] => Some(format!("{} (and {} more)", first.path, matching.len() - 1)),
    };
    let hosted: Vec<_> = modules.iter().filter(|module| module.triple_source == TripleSource::Host).collect();
    if let Some((first, inputs)) = hosted.first().copied().zip(named(hosted)) {
        note(&format!(
            "{inputs} has no target triple, so pressure is for the host, {}; --target sets another",
            first.triple
        ));
    }
    for triple in modules.iter().map(|module| module.triple.as_str()).collect::<BTreeSet<_>>() {
        let functions = || modules.iter().filter(|module| module.triple == triple).flat_map(|module| &module.functions);
        if functions().any(|function| function.unmeasured == Some(Unmeasured::NoAllocator)) {
            note(&format!("LLVM allocates no registers on {triple}, so there is nothing to measure"));
        }
        if functions().any(|function| function.measured().is_some()) {
            continue;
        } else if !Target::is_known(triple) {
            note(&format!(
                "irlive knows no registers of {triple}, so it estimates counts with no limit; --measure gives LLVM's own figures"
            ));
        } else if Triple(triple).is_gpu() {
            note(&format!(
                "on {triple}, uniform and divergent values are not told apart: all count as per-lane registers"
            ));
        }
    }
    let foreign: Vec<_> = modules
        .iter()
        .filter(|module| module.producer_llvm.is_some_and(|major| major != llvm::major_version()))
        .collect();
    if let Some((major, inputs)) = foreign.first().and_then(|module| module.producer_llvm).zip(named(foreign)) {
        note(&format!(
            "{inputs} came from LLVM {major} and was measured with LLVM {LLVM_VERSION}, so your compiler's figures may differ"
        ));
    }
    // A few unoptimised functions in an optimised module were most likely meant to be so.
    let is_unoptimized = |module: &&ModuleReport| {
        let size = |only_unoptimized: bool| {
            module
                .functions
                .iter()
                .filter(|function| function.unoptimized || !only_unoptimized)
                .map(|function| function.instructions as usize)
                .sum::<usize>()
        };
        4 * size(true) > size(false)
    };
    if settings.passes.is_none()
        && settings.mode == Mode::Values
        && let Some(inputs) = named(modules.iter().filter(is_unoptimized).collect())
    {
        note(&format!(
            "{inputs} looks unoptimised: its variables are in stack slots, so its pressure says little. \
             Add --passes mem2reg or --passes 'default<O2>', or track the slots with --variables."
        ));
    }
}
