//! Puts findings into words.

use super::build::Original;
use super::{FindingReport, FunctionReport, Location, RelatedPlace, Spill};
use crate::ir::{Function, InstId, Intrinsic, Op};
use crate::lints::{self, Finding, Lint, Witnessed};
use crate::pressure::{Cause, SpillVerdict};
use crate::symbol;

pub(super) fn all(function: &Function, original: Original, report: &FunctionReport) -> Vec<FindingReport> {
    let mut findings = match original {
        Original::BeforePasses(written) => of_frontend(written),
        Original::Itself | Original::MadeByPasses => Vec::new(),
    };
    let is_unchanged = matches!(original, Original::Itself);
    findings.extend(made(function, |lint| is_unchanged || !lint.rule().is_made_before_passes));
    findings.extend(spill(report));
    findings
}

pub(super) fn spill(report: &FunctionReport) -> Option<FindingReport> {
    // With no estimate to go by, a measurement stands in.
    let has_no_estimate = report.without_ir || report.verdict == Some(SpillVerdict::Unknown);
    let is_by_measurement = has_no_estimate && report.measured().is_some_and(|measured| measured.has_spills());
    let reason = match &report.spill {
        Some(spill) => spill_sentence(spill),
        None if is_by_measurement => "LLVM's code generator spills here".into(),
        None => return None,
    };
    let place = match &report.spills_at {
        Some(place) if is_by_measurement => place,
        _ => report.pressure_at.as_ref()?,
    };
    Some(FindingReport {
        id: Lint::SpillLikely,
        subject: String::new(),
        message: Lint::SpillLikely.rule().message.replace("{}", &reason),
        block: place.block.clone(),
        instruction: place.instruction,
        location: place.location.clone(),
        related: None,
        path: Vec::new(),
    })
}

impl FunctionReport {
    /// `twin` is the same function, compiled with more debug info. Where it has as many findings of a kind, they are
    /// the same ones in better words.
    pub(crate) fn take_finding_names_from(&mut self, twin: &Self) {
        for lint in Lint::ALL.into_iter().filter(|&lint| lint != Lint::SpillLikely) {
            let own: Vec<_> = self.findings.iter_mut().filter(|finding| finding.id == lint).collect();
            let named: Vec<_> = twin.findings.iter().filter(|finding| finding.id == lint).collect();
            if own.len() == named.len() {
                for (own, named) in own.into_iter().zip(named) {
                    own.clone_from(named);
                }
            }
        }
    }
}

pub(super) fn of_frontend(function: &Function) -> Vec<FindingReport> {
    made(function, |lint| lint.rule().is_made_before_passes)
}

fn made(function: &Function, is_wanted: impl Fn(Lint) -> bool) -> Vec<FindingReport> {
    let found = lints::witnessed_findings(function).into_iter().filter(|found| is_wanted(found.finding.lint));
    found.map(|found| describe(function, found)).collect()
}

fn describe(function: &Function, Witnessed { finding, path }: Witnessed) -> FindingReport {
    let Finding { instruction, lint, value, related } = finding;
    let block = function.block_name(function.block_of(instruction));
    let subject = match value {
        Some(value) => function.source_name(value).map_or_else(|| function.value_name(value), str::to_owned),
        None if lint == Lint::ConventionMismatch => symbol::stable_name(function.callee_name(instruction)),
        None => block.clone(),
    };
    let related_place = |inst: InstId| {
        let is_alloca = matches!(function.op(inst), Op::Alloca { .. });
        let message = match lint {
            Lint::UseAfterLifetime if is_alloca => "it is dead until its lifetime starts",
            Lint::UninitRead | Lint::MaybeUninitRead if function.intrinsic(inst) == Some(Intrinsic::MemoryCopy) => {
                "uninitialised bytes are copied into it here"
            }
            _ => lint.rule().related,
        };
        RelatedPlace { message: message.into(), instruction: inst.index() as u32, location: location(function, inst) }
    };
    FindingReport {
        id: lint,
        message: lint.rule().message.replace("{}", &subject),
        subject,
        block,
        instruction: Some(instruction.index() as u32),
        location: location(function, instruction),
        related: related.map(related_place),
        path: if path.len() > 1 {
            path.into_iter().map(|block| function.block_name(block)).collect()
        } else {
            Vec::new()
        },
    }
}

/// An `alloca` has no line of its own, but its variable has.
fn location(function: &Function, inst: InstId) -> Option<Location> {
    let is_alloca = matches!(function.op(inst), Op::Alloca { .. });
    let variable = function.source_variable(function.value_of(inst));
    match variable.and_then(|variable| variable.declared_at) {
        Some([line, column]) if is_alloca => {
            Location::of_definition(function).map(|definition| Location { line, column, ..definition })
        }
        _ => Location::of(function, inst),
    }
}

pub(crate) fn spill_sentence(Spill { class, cause, needed, available, callee }: &Spill) -> String {
    let held = if *needed == 1 { format!("1 {class} register is") } else { format!("{needed} {class} registers are") };
    let call =
        callee.as_ref().map_or("a call".to_owned(), |callee| format!("the call to {}", symbol::short_name(callee)));
    match cause {
        Cause::Peak => format!("{held} needed at once, and there are {available}"),
        Cause::Call if *available == 0 => format!("{held} held across {call}, and no {class} register survives a call"),
        Cause::WideAcrossCall if *available == 0 => {
            format!("{held} held across {call}, and a call keeps only the low part of a {class} register")
        }
        Cause::Call => format!("{held} held across {call}, and {available} survive a call"),
        Cause::WideAcrossCall => {
            format!("{held} held across {call}, and {available} survive a call at their full width")
        }
        Cause::Crowded => {
            format!("{held} needed at once, and constants kept in registers take the rest of the {available}")
        }
        Cause::CrowdedAcrossCalls => {
            format!(
                "values that outlive calls, and constants kept in registers, need more than the {available} {class} registers that calls preserve"
            )
        }
        Cause::TailCallTarget => {
            format!("the target of a tail call is held across {call}, and may not use a preserved register")
        }
        Cause::ColdCall => format!("{held} held across {call}, which runs too rarely to be worth a preserved register"),
    }
}
