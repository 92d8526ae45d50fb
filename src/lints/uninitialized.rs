//! Finds loads that a variable's undefined state reaches: from the entry, or from a lifetime marker.

use super::accesses::Accesses;
use super::{Finding, Lint};
use crate::ir::{BlockId, Function, InstId, Op, ValueId};

pub(super) fn reads(accesses: &Accesses) -> Vec<Finding> {
    let function = accesses.liveness.function();
    let mut walk = Walk { accesses, entered: vec![0; function.blocks.len()], epoch: 0 };
    let mut findings = Vec::new();
    for variable in function.values().filter(|&value| !accesses.of(value).is_empty()) {
        let after = |wanted: fn(&Accesses, InstId) -> bool| {
            let matching = accesses.of(variable).iter().filter(move |&&inst| wanted(accesses, inst));
            matching.map(|&inst| (function.block_of(inst), Some(inst)))
        };
        let undefined = walk
            .loads_reached(variable, after(|accesses, inst| accesses.is_marker(inst)).chain([(BlockId::new(0), None)]));
        if undefined.is_empty() {
            continue;
        }
        let stored =
            walk.loads_reached(variable, after(|accesses, inst| !accesses.is_marker(inst) && !accesses.is_load(inst)));
        findings.extend(undefined.into_iter().map(|load| {
            let lint = if stored.binary_search(&load).is_ok() { Lint::MaybeUninitRead } else { Lint::UninitRead };
            Finding { instruction: load, lint, value: Some(variable) }
        }));
    }
    if !findings.is_empty() {
        let is_read = read_as_data(function);
        findings.retain(|finding| is_read[function.value_of(finding.instruction).index()]);
    }
    findings
}

/// By value. To set one lane, as in `v[0] = x`, a frontend loads the vector, inserts and stores
/// it back. A load that is used only so reads nothing.
fn read_as_data(function: &Function) -> Vec<bool> {
    let (mut is_filled_in, mut has_other_use) =
        (vec![false; function.value_count()], vec![false; function.value_count()]);
    for inst in function.all_instructions() {
        let is_insert = matches!(function.op(inst), Op::InsertElement | Op::InsertValue { .. });
        for (position, value) in function
            .operands(inst)
            .iter()
            .enumerate()
            .filter_map(|(position, operand)| Some((position, operand.value()?)))
        {
            let marks = if is_insert && position == 0 { &mut is_filled_in } else { &mut has_other_use };
            marks[value.index()] = true;
        }
    }
    is_filled_in.into_iter().zip(has_other_use).map(|(filled_in, other)| other || !filled_in).collect()
}

struct Walk<'a> {
    accesses: &'a Accesses<'a>,
    /// By block: the last walk that entered it at the top.
    entered: Vec<u32>,
    epoch: u32,
}

impl Walk<'_> {
    /// Sorted. Each start is the top of a block, or the place after one of its instructions. The
    /// walk stays where the variable is live, so it costs no more than the sets did.
    fn loads_reached(
        &mut self,
        variable: ValueId,
        starts: impl Iterator<Item = (BlockId, Option<InstId>)>,
    ) -> Vec<InstId> {
        let (accesses, liveness) = (self.accesses, self.accesses.liveness);
        self.epoch += 1;
        let mut pending: Vec<_> = starts.collect();
        let mut loads = Vec::new();
        while let Some((block, after)) = pending.pop() {
            let in_block = accesses.in_block(variable, block);
            let rest = &in_block[in_block.partition_point(|&inst| Some(inst) <= after)..];
            let reached = rest.iter().take_while(|&&inst| accesses.is_load(inst)).count();
            loads.extend(&rest[..reached]);
            if reached < rest.len() || !liveness.is_live_out(block, variable) {
                continue;
            }
            for &next in liveness.function().successors(block) {
                if liveness.is_live_in(next, variable)
                    && std::mem::replace(&mut self.entered[next.index()], self.epoch) != self.epoch
                {
                    pending.push((next, None));
                }
            }
        }
        loads.sort_unstable();
        loads.dedup();
        loads
    }
}
