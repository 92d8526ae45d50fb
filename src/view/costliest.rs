//! Where a function's measured spills cost most, and the call or the point there that lacks registers.

use std::collections::BTreeMap;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::spilled::SpilledSlot;
use crate::ir::{BlockId, LoopId, SlotAccess, ValueId};
use crate::ordering::Order;
use crate::pressure::{Cause, Hotspot, Pressure};
use crate::report::SpillTraffic;

/// The rest add little to the choice of a place.
const MOST_VALUES: usize = 12;

/// One loop without its inner loops, or else all that is outside loops.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Costliest {
    #[serde(flatten)]
    pub traffic: SpillTraffic,
    /// Its part of the function's whole, from 0 to 1.
    pub part: f64,
    pub is_loop: bool,
    /// The labels of what it stores or reloads, the costliest first.
    pub labels: Vec<String>,
}

impl Costliest {
    pub(super) fn new(Region { around, of_all_copies: accesses, .. }: &Region, slots: &[SpilledSlot]) -> Self {
        let traffic = SpillTraffic::of(accesses.iter().copied());
        let whole = slots.iter().map(|slot| slot.traffic.weight()).sum::<f64>();
        let label = |access: &SlotAccess| Some(slots.iter().find(|slot| slot.number == access.slot)?.label.clone());
        Self {
            traffic,
            part: if whole > 0.0 { (traffic.weight() / whole).min(1.0) } else { 0.0 },
            is_loop: around.is_some(),
            labels: weigh(accesses, label).into_iter().map(|(label, _)| label).collect(),
        }
    }
}

/// The costliest loop of the source, or else all that is outside loops.
pub(super) struct Region<'f> {
    /// The costliest of the copies that inlining and unrolling have made of that loop.
    pub around: Option<LoopId>,
    /// That copy's own.
    pub accesses: Vec<&'f SlotAccess>,
    of_all_copies: Vec<&'f SlotAccess>,
}

/// The same for the copies of one loop.
pub(super) fn loop_key(pressure: &Pressure, id: LoopId) -> Result<(Arc<str>, u32), LoopId> {
    let start = pressure.function().loop_line(pressure.loops.get(id).header);
    start.map(|start| (start.file.clone(), start.line)).ok_or(id)
}

impl<'f> Region<'f> {
    /// `None` if the function has no measured spill.
    pub fn of(pressure: &Pressure<'f>) -> Option<Self> {
        let mut by_loop: BTreeMap<_, Vec<_>> = BTreeMap::new();
        for access in &pressure.function().compiled.measurement()?.accesses {
            by_loop.entry(access.enclosing_loop).or_default().push(access);
        }
        let mut by_line: BTreeMap<_, Vec<_>> = BTreeMap::new();
        for (around, accesses) in by_loop {
            by_line.entry(around.map(|id| loop_key(pressure, id))).or_default().extend(accesses);
        }
        let weight = |accesses: &[&SlotAccess]| accesses.iter().map(|access| access.weight()).sum::<f64>();
        let of_all_copies = by_line.into_values().max_by(|one, other| weight(one).total_cmp(&weight(other)))?;
        let around = weigh(&of_all_copies, |access| Some(access.enclosing_loop)).first()?.0;
        let accesses = of_all_copies.iter().copied().filter(|access| access.enclosing_loop == around).collect();
        Some(Self { around, accesses, of_all_copies })
    }
}

/// The heaviest first.
fn weigh<K: Ord>(accesses: &[&SlotAccess], key: impl Fn(&SlotAccess) -> Option<K>) -> Vec<(K, f64)> {
    let mut weights = BTreeMap::new();
    for access in accesses {
        if let Some(key) = key(access) {
            *weights.entry(key).or_insert(0.0) += access.weight();
        }
    }
    let mut weights = Vec::from_iter(weights);
    weights.order_by(|one, other| other.1.total_cmp(&one.1));
    weights
}

/// The call around which the accesses lie, or else the fullest point at which their values are live.
pub(super) fn shortage(pressure: &Pressure, Region { around, accesses, .. }: &Region) -> Option<Hotspot> {
    let function = pressure.function();
    let mut values: Vec<(ValueId, f64)> = weigh(accesses, |access| access.values.first().copied());
    values.truncate(MOST_VALUES);
    let bank = values.iter().find_map(|&(value, _)| pressure.bank_of(value)).or(Some(pressure.focus()?.bank))?;
    let blocks: BTreeMap<BlockId, f64> = weigh(accesses, |access| Some(access.block)).into_iter().collect();
    let weight_in = |block| blocks.get(&block).copied().unwrap_or(0.0);
    // What is spilled outside all loops may be so for the sake of one.
    let inside =
        function.reachable_blocks().filter(|&block| around.is_none_or(|id| pressure.loops.contains(id, block)));
    let mut call: Option<(_, Hotspot)> = None;
    let mut peak: Option<(_, Hotspot)> = None;
    pressure.visit_places(inside, bank, &values, |hotspot, held| {
        let is_short = hotspot.surplus() > 0;
        let near = weight_in(hotspot.block);
        let surplus = hotspot.surplus() as f64;
        let (best, rank) = match hotspot.cause {
            Cause::Peak => (&mut peak, (held > 0.0, surplus, near, held)),
            _ => (&mut call, (held > 0.0, near, if is_short { held } else { 0.0 }, surplus)),
        };
        if best.as_ref().is_none_or(|(known, _)| rank > *known) {
            *best = Some((rank, hotspot));
        }
    });
    let peak = peak.map(|(_, peak)| peak);
    let total = blocks.values().sum::<f64>();
    let is_cause = |&((holds_them, near, ..), call): &((bool, f64, f64, f64), Hotspot)| {
        // The estimate may miss a register or two that the allocator needs.
        let has_room = peak.is_none_or(|peak| peak.surplus() < -1);
        (holds_them || values.is_empty())
            && (has_room || (2.0 * near >= total && call.surplus() > peak.map_or(0, |peak| peak.surplus())))
    };
    call.filter(is_cause).map(|(_, call)| call).or(peak)
}
