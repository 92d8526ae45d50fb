//! Finds each call whose convention is not that of its callee.

use super::{Finding, Lint, Witnessed};
use crate::ir::{Call, CalleeKind, Convention, Function};

pub(super) fn find(function: &Function) -> Vec<Witnessed> {
    if !function.calls.iter().any(is_mismatched) {
        return Vec::new();
    }
    let calls = function.reachable_instructions().filter(|&inst| function.call(inst).is_some_and(is_mismatched));
    let finding = |instruction| Finding { instruction, lint: Lint::ConventionMismatch, value: None, related: None };
    calls.map(|inst| Witnessed { finding: finding(inst), path: Vec::new() }).collect()
}

fn is_mismatched(call: &Call) -> bool {
    // On Arm, the C convention is one of these, and LLVM lets either name stand for it.
    let is_arms =
        |convention| [Convention::ARM_APCS, Convention::ARM_AAPCS, Convention::ARM_AAPCS_VFP].contains(&convention);
    let is_c_by_another_name = |one, other| one == Convention::C && is_arms(other);
    call.callee.kind == CalleeKind::Function
        && call.callee.convention.is_some_and(|own| {
            own != call.convention
                && !is_c_by_another_name(own, call.convention)
                && !is_c_by_another_name(call.convention, own)
        })
}
