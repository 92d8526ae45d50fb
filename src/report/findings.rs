//! Puts findings into words.

use super::{FindingReport, FunctionReport, Location, Spill};
use crate::ir::{Function, Op};
use crate::lints::{self, Finding, Lint};
use crate::pressure::Cause;
use crate::symbol;

pub(super) fn all(function: &Function, report: &FunctionReport) -> Vec<FindingReport> {
    let spill = report.spill.as_ref().zip(report.pressure_at.as_ref()).map(|(spill, place)| FindingReport {
        id: Lint::SpillLikely,
        subject: String::new(),
        message: format!("likely to spill: {}", spill_sentence(spill)),
        block: place.block.clone(),
        location: place.location.clone(),
    });
    lints::findings(function).into_iter().map(|finding| describe(function, finding)).chain(spill).collect()
}

fn describe(function: &Function, Finding { instruction, lint, value }: Finding) -> FindingReport {
    let block = function.block_name(function.block_of(instruction));
    let subject = value.map_or(block.clone(), |value| {
        function.source_name(value).map_or_else(|| function.value_name(value), str::to_owned)
    });
    let message = match lint {
        Lint::UninitRead => format!("`{subject}` is read, but no store reaches the read"),
        Lint::MaybeUninitRead => format!("`{subject}` is read, but on some paths no store reaches the read"),
        Lint::DeadStore => format!("what is stored to `{subject}` here is never read"),
        Lint::UnneededValue if matches!(function.op(instruction), Op::Store { .. }) => {
            format!("`{subject}` is kept up to date, but no return, branch or side effect depends on it")
        }
        Lint::UnneededValue => format!("no return, branch or side effect depends on `{subject}`"),
        Lint::UnreachableBlock | Lint::SpillLikely => format!("no path from the entry reaches block `{subject}`"),
    };
    FindingReport { id: lint, subject, message, block, location: Location::of(function, instruction) }
}

pub(crate) fn spill_sentence(Spill { class, cause, needed, available, callee }: &Spill) -> String {
    let held = if *needed == 1 { format!("1 {class} register is") } else { format!("{needed} {class} registers are") };
    let call =
        callee.as_ref().map_or("a call".to_owned(), |callee| format!("the call to {}", symbol::short_name(callee)));
    match cause {
        Cause::Peak => format!("{held} needed at once, and there are {available}"),
        Cause::Call => format!("{held} held across {call}, which preserves {available}"),
        Cause::WideAcrossCall => format!("{held} held across {call}, which preserves {available} at their full width"),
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
