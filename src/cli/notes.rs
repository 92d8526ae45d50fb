//! What goes to standard error beside the results.

use std::collections::BTreeSet;
use std::sync::{Mutex, PoisonError};

use super::Stopped;
use crate::engine::Answered;
use crate::error::Error;
use crate::liveness::Mode;
use crate::llvm::{self, LLVM_VERSION};
use crate::printable::{printable, to_stderr};
use crate::render::recording;
use crate::render::text::count;
use crate::report::{FunctionReport, ModuleReport, Report, Unmeasured};
use crate::target::{Target, TripleSource};
use crate::triple::Triple;

/// One that starts with its own `note:` or `warning:`.
pub(super) fn line(line: &str) {
    to_stderr(&printable(line));
}

pub(super) fn warn(message: &str) {
    to_stderr(&format!("warning: {}", printable(message)));
}

/// Each is given once, although `diff` has two reports to remark on.
pub(super) fn note(message: &str) {
    static GIVEN: Mutex<BTreeSet<String>> = Mutex::new(BTreeSet::new());
    if GIVEN.lock().unwrap_or_else(PoisonError::into_inner).insert(message.to_owned()) {
        to_stderr(&format!("note: {}", printable(message)));
    }
}

pub(super) fn errors(errors: &[Error]) {
    for error in errors {
        to_stderr(&format!("error: {}", Error { path: printable(&error.path).into_owned(), ..error.clone() }));
    }
}

/// Prints the notes and errors of a command that looks into functions, and stops if it found none.
pub(super) fn announce<T>(
    Answered { report, why_empty, .. }: &Answered<T>,
    about_pressure: bool,
) -> Result<(), Stopped> {
    on_report(report, about_pressure);
    recording::unmatched(report, str::to_owned).iter().for_each(|sentence| note(sentence));
    errors(&report.errors);
    match why_empty {
        Some(reason) if report.errors.is_empty() => Err(Stopped(reason.clone())),
        _ => Ok(()),
    }
}

/// `about_pressure` is whether the command shows or judges pressure.
pub(super) fn on_report(report: &Report, about_pressure: bool) {
    let modules = &report.modules;
    let settings = &report.settings;
    for module in modules {
        module.warnings.iter().for_each(|warning| warn(&format!("{}: {warning}", module.path)));
    }
    let out_of_scope: u32 = modules.iter().map(|module| module.out_of_scope).sum();
    if out_of_scope > 0 {
        let functions = count(out_of_scope as usize, "function");
        note(&format!(
            "left out {functions} of system headers, the standard library and dependencies; --scope all keeps them"
        ));
    }
    let without_ir: Vec<_> =
        modules.iter().filter(|module| module.functions.iter().any(|function| function.without_ir)).collect();
    if let Some((llvm, inputs)) = without_ir.first().and_then(|module| module.producer_llvm).zip(named(without_ir)) {
        note(&format!(
            "{inputs} is compiled with LLVM {llvm}, whose IR this irlive (LLVM {LLVM_VERSION}) cannot read. The figures \
             are the compiler's own; liveness, the estimate, findings and the names of spilled values are left out."
        ));
    }
    if !about_pressure {
        return;
    }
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
    on_shipped_code(report);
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
        && let Some(inputs) =
            named(modules.iter().filter(|module| module.compiled_by.is_none()).filter(is_unoptimized).collect())
    {
        note(&format!(
            "{inputs} looks unoptimised: its variables are in stack slots, so its pressure says little. \
             Add --passes sroa or --passes 'default<O2>', or track the slots with --variables."
        ));
    }
}

/// Why measured figures may not be those of the code that ships.
pub(super) fn on_shipped_code(Report { modules, settings, .. }: &Report) {
    const ACROSS_MODULES: &str = "Inlining across modules at link time can still add, remove or move spills.";
    let unlinked = |is_compiled: bool| {
        let matching =
            modules.iter().filter(|module| module.compiled_by.is_some() == is_compiled && !module.functions.is_empty());
        let matching: Vec<_> = matching.filter(|module| module.awaits_lto.is_some()).collect();
        matching.first().and_then(|module| module.awaits_lto).zip(named(matching))
    };
    if let Some((_, inputs)) = unlinked(true) {
        note(&format!(
            "{inputs} is built for LTO, so irlive ran the linker's passes on each module alone. {ACROSS_MODULES}"
        ));
    }
    if settings.passes.is_none()
        && let Some((lto, inputs)) = unlinked(false)
    {
        note(&format!(
            "{inputs} is pre-link LTO bitcode, and not yet the code that ships: --passes '{}' finishes its pipeline. {ACROSS_MODULES}",
            lto.pipeline(2)
        ));
    }
    let foreign: Vec<_> = modules
        .iter()
        .filter(|module| module.producer_llvm.is_some_and(|major| major != llvm::major_version()))
        .filter(|module| {
            module.functions.iter().filter_map(FunctionReport::measured).any(|measured| !measured.is_from_compiler())
        })
        .collect();
    if let Some((major, inputs)) = foreign.first().and_then(|module| module.producer_llvm).zip(named(foreign)) {
        note(&format!(
            "{inputs} came from LLVM {major} and was measured with LLVM {LLVM_VERSION}, so your compiler's figures may differ"
        ));
    }
}

fn named(modules: Vec<&ModuleReport>) -> Option<String> {
    match modules[..] {
        [] => None,
        [only] => Some(only.path.to_owned()),
        [first, ..] => Some(format!("{} (and {} more)", first.path, modules.len() - 1)),
    }
}
