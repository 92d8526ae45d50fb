//! Neededness: what some return, branch or side effect depends on.
//!
//! Liveness asks whether a value is used. This asks whether it is used by something needed, so a
//! cycle that only feeds itself is live but not needed.

use rustc_hash::FxHashSet;

use super::accesses::Accesses;
use crate::ir::{BlockId, Function, InstId, ValueId};
use crate::liveness::{Liveness, Mode};

/// Which values or variables of one function are needed.
#[derive(Clone, Debug)]
pub struct Neededness {
    instructions: Vec<bool>,
    values: Vec<bool>,
}

impl Neededness {
    /// For [`Mode::Values`], every store is a side effect. For [`Mode::Variables`], a store to a
    /// variable is needed only if a needed load reads it.
    pub fn new(function: &Function, mode: Mode) -> Self {
        match mode {
            Mode::Values => Self::mark(function, None),
            Mode::Variables => Self::of_variables(&Accesses::new(&Liveness::new(function, mode))),
        }
    }

    pub(super) fn of_variables(accesses: &Accesses) -> Self {
        Self::mark(accesses.liveness.function(), Some(accesses))
    }

    /// Whether the value is needed or, for a variable, whether any load of it is.
    pub fn is_needed(&self, value: ValueId) -> bool {
        self.values[value.index()]
    }

    pub(super) fn runs_for_a_reason(&self, inst: InstId) -> bool {
        self.instructions[inst.index()]
    }

    fn mark(function: &Function, variables: Option<&Accesses>) -> Self {
        let mut needed =
            Self { instructions: vec![false; function.insts.len()], values: vec![false; function.value_count()] };
        let writes_variable = |inst| variables.is_some_and(|accesses| !accesses.liveness.table.defs(inst).is_empty());
        let mut pending: Vec<_> = function
            .reachable_instructions()
            .filter(|&inst| function.has_effect(inst) && !writes_variable(inst))
            .collect();
        let mut searched = FxHashSet::default();
        while let Some(inst) = pending.pop() {
            if std::mem::replace(&mut needed.instructions[inst.index()], true) {
                continue;
            }
            for value in function.inputs(inst) {
                needed.values[value.index()] = true;
                pending.extend(function.definition(value));
            }
            if let Some(accesses) = variables
                && let [variable] = *accesses.liveness.table.uses(inst)
            {
                push_reaching_stores(accesses, variable, inst, &mut searched, &mut pending);
            }
        }
        needed
    }
}

/// `searched` holds the loads, and the tops of blocks, above which a variable has already been followed.
fn push_reaching_stores(
    accesses: &Accesses,
    variable: ValueId,
    load: InstId,
    searched: &mut FxHashSet<(ValueId, BlockId, Option<InstId>)>,
    stores: &mut Vec<InstId>,
) {
    let function = accesses.liveness.function();
    let mut places = vec![(function.block_of(load), Some(load))];
    while let Some((block, before)) = places.pop() {
        let in_block = accesses.in_block(variable, block);
        let earlier = &in_block[..in_block.partition_point(|&inst| before.is_none_or(|before| inst < before))];
        // An earlier load is reached by the same stores, so the search goes on from it only once.
        match earlier.last() {
            Some(&load) if accesses.is_load(load) => {
                places.extend(searched.insert((variable, block, Some(load))).then_some((block, Some(load))));
            }
            Some(&write) => stores.extend(Some(write).filter(|&write| !accesses.is_marker(write))),
            None if searched.insert((variable, block, None)) => {
                places.extend(function.cfg.predecessors(block).iter().map(|&from| (from, None)))
            }
            None => {}
        }
    }
}
