//! What registers cost a function besides spills: copies in its loops, and saves on entry.

use std::collections::{BTreeMap, HashSet};

use super::costliest::loop_key;
use super::describe::Describer;
use super::grouping::listed;
use crate::ir::{MachineBlock, MachineRole, Measurement, Saves, ValueId};
use crate::ordering::Order;
use crate::printable::count;
use crate::report::{Analysis, CopyTraffic, Location, Spill};
use crate::symbol;

/// Most loops have a copy or two.
const LEAST_COPIES: u32 = 3;
/// Of a recorded run.
const LEAST_SHARE: f64 = 0.002;
const MOST_LOOPS: usize = 2;
/// A loop with more copies than there are registers has them for its branches.
const MOST_TO_UNROLL: u32 = 16;

/// A sentence for each that is worth knowing of.
pub(super) fn remarks(analysis: &Analysis, describer: &Describer) -> Vec<String> {
    let Some(measurement) = analysis.function.compiled.measurement() else { return Vec::new() };
    let saves = measurement.saves.and_then(|saves| on_saves(analysis, describer, saves, measurement));
    on_copies(analysis, measurement).into_iter().chain(saves).collect()
}

fn on_copies(Analysis { function, pressure, .. }: &Analysis, measurement: &Measurement) -> Vec<String> {
    let mut by_loop: BTreeMap<_, Vec<_>> = BTreeMap::new();
    for block in measurement.copies.iter().flatten() {
        if let Some(id) = block.enclosing_loop {
            by_loop.entry(id).or_default().push(block);
        }
    }
    let spill_cost: f64 = measurement.accesses.iter().map(|access| access.cost()).sum();
    let mut loops: Vec<_> = by_loop.into_iter().map(|(id, blocks)| (id, CopyTraffic::of(blocks))).collect();
    loops.retain(|(_, copies)| copies.count >= LEAST_COPIES && copies.cost >= spill_cost / 4.0);
    if measurement.profiled.is_some_and(|profiled| profiled.placed) && !measurement.code.is_empty() {
        let share_of = |block: &MachineBlock| {
            block.share * block.instructions.iter().filter(|one| one.role == MachineRole::Copy).count() as f64
        };
        let share_in =
            |id| measurement.code.iter().filter(|block| block.enclosing_loop == Some(id)).map(share_of).sum::<f64>();
        loops.retain(|&(id, _)| share_in(id) >= LEAST_SHARE);
    }
    loops.order_by(|one, other| other.1.cost.total_cmp(&one.1.cost));
    let mut seen = HashSet::new();
    loops.retain(|&(id, _)| seen.insert(loop_key(pressure, id)));
    let is_short = loops.first().is_some_and(|(_, copies)| copies.count <= MOST_TO_UNROLL);
    let mut remarks = Vec::new();
    for (id, CopyTraffic { count, cost }) in loops.into_iter().take(MOST_LOOPS) {
        let header = pressure.loops.get(id).header;
        let place = Location::of_loop(function, header).map_or(function.block_name(header), |start| start.short());
        remarks.push(format!(
            "The loop at {place} has {count} register-to-register copies, at a cost of {cost:.0} in each call."
        ));
    }
    if is_short && let Some(first) = remarks.first_mut() {
        *first += " Where variables pass their values along in each turn, unrolling the loop removes the copies.";
    }
    remarks
}

fn on_saves(
    Analysis { function, pressure, .. }: &Analysis,
    describer: &Describer,
    saves: Saves,
    measurement: &Measurement,
) -> Option<String> {
    let is_slow_path = saves.call_frequency > 0.0 && saves.call_frequency < 0.5;
    let is_avoided = saves.frequency < 1.0;
    // A function that spills has saved all that it can, which says nothing more.
    if saves.registers == 0 || !(measurement.accesses.is_empty() || is_slow_path || is_avoided) {
        return None;
    }
    let preserving = pressure.busiest_preserving_call();
    let call = if saves.call_frequency > 0.0 { preserving.or(pressure.busiest_call()) } else { None };
    let callee = call.and_then(|call| Spill::new(pressure, &call).callee).map(|callee| symbol::short_name(&callee));
    let reason = preserving.zip(callee.as_ref()).and_then(|(call, callee)| {
        let is_spilled = |value: &ValueId| measurement.accesses.iter().any(|access| access.values.contains(value));
        let in_registers = pressure.held(&call).into_iter().map(|(value, _)| value).filter(|value| !is_spilled(value));
        let labels: Vec<_> = in_registers.map(|value| describer.label(value)).collect();
        let place = Location::of(function, pressure.point(&call).instruction(function));
        let place = place.map(|place| format!(" at {}", place.short())).unwrap_or_default();
        (!labels.is_empty()).then(|| format!(", to hold {} across the call to {callee}{place}", listed(&labels)))
    });
    let saved = format!("It saves and restores {}", count(saves.registers as usize, "register"));
    let reason = reason.unwrap_or_default();
    Some(match callee {
        _ if is_avoided => format!("{saved}{reason}, but only on a slow path. The fast path avoids that."),
        Some(callee) if is_slow_path => format!(
            "{saved} on every call{reason}. The fast path pays for that too, although it never gets to {callee}. \
             Move the slow path, with all that follows it, into a function that is not inlined, and return its result."
        ),
        _ => format!("{saved} on every call{reason}."),
    })
}
