//! Finds the values and variables that nothing depends on.

use super::accesses::Accesses;
use super::{Lint, Neededness, Witnessed};
use crate::ir::{Function, InstId, Op};
use crate::liveness::{Cursor, Liveness, Mode, Point, Stop, Variables};

pub(super) fn find(function: &Function) -> Vec<Witnessed> {
    // Optimised code seldom has a variable, and then there is nothing to solve.
    if Variables::find(function).iter().next().is_none() {
        let needed = Neededness::new(function, Mode::Values);
        let is_idle =
            |&inst: &InstId| !needed.runs_for_a_reason(inst) && !matches!(function.op(inst), Op::Alloca { .. });
        let finding = |inst| Some(Witnessed::new(Lint::UnneededValue, inst, function.result(inst)?, None));
        return function.reachable_instructions().filter(is_idle).filter_map(finding).collect();
    }
    let variables = Liveness::new(function, Mode::Variables);
    let accesses = Accesses::new(&variables);
    let mut is_dead_store = vec![false; function.insts.len()];
    let mut cursor = Cursor::new(&variables);
    for block in function.blocks() {
        cursor.replay(block, |stop, cursor| {
            if let (Stop::At(Point { after: Some(store), .. }), [_]) = (stop, cursor.unused()) {
                is_dead_store[store.index()] = true;
            }
        });
    }

    // What only feeds a dead or unneeded store is left to that store's finding.
    let by_any_store = Neededness::new(function, Mode::Values);
    let by_needed_stores = Neededness::of_variables(&accesses);
    let mut is_reported = vec![false; function.value_count()];
    let mut found = Vec::new();
    for inst in function.reachable_instructions().filter(|&inst| !by_needed_stores.runs_for_a_reason(inst)) {
        let subject = match variables.table.defs(inst) {
            &[variable] if !is_dead_store[inst.index()] && !variables.table.is_marker(inst) => Some(variable),
            _ if matches!(function.op(inst), Op::Alloca { .. }) || by_any_store.runs_for_a_reason(inst) => None,
            _ => function.result(inst),
        };
        if let Some(subject) = subject
            && !is_reported[subject.index()]
        {
            is_reported[subject.index()] = true;
            found.push(Witnessed::new(Lint::UnneededValue, inst, subject, None));
        }
    }
    found
}
