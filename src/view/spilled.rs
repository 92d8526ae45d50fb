//! What each spill slot holds, and where it is stored and reloaded.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::describe::Describer;
use crate::ir::{InstId, Made, MadeKind, SlotAccess, ValueId};
use crate::ordering::Order;
use crate::report::{Analysis, Location, SpillTraffic};

/// One spill slot of a function.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct SpilledSlot {
    /// The IR names of what it holds; empty if nothing in the IR corresponds.
    pub values: Vec<String>,
    /// For people.
    pub label: String,
    /// Its stores and loads.
    #[serde(flatten)]
    pub traffic: SpillTraffic,
    /// The code generator's number for it.
    #[serde(skip)]
    pub(crate) number: i32,
    /// Costliest first.
    pub(crate) sites: Vec<SpillSite>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct SpillSite {
    pub kind: SiteKind,
    pub count: u32,
    pub cost: f64,
    pub values: Vec<String>,
    pub block: String,
    pub location: Option<Location>,
    pub loop_depth: u32,
    /// The innermost loop around it.
    #[serde(rename = "loop")]
    pub enclosing_loop: Option<LoopHeader>,
    #[serde(skip)]
    pub inst: InstId,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct LoopHeader {
    pub header: String,
    pub location: Option<Location>,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum SiteKind {
    Spill,
    Reload,
}

impl SpillSite {
    pub fn is_spill(&self) -> bool {
        self.kind == SiteKind::Spill
    }
}

/// Costliest first; `None` if the function was not measured.
pub(super) fn slots(analysis: &Analysis, describer: &Describer) -> Option<Vec<SpilledSlot>> {
    let mut by_slot: BTreeMap<i32, Vec<&SlotAccess>> = BTreeMap::new();
    for access in &analysis.function.compiled.measurement()?.accesses {
        by_slot.entry(access.slot).or_default().push(access);
    }
    let mut slots: Vec<_> =
        by_slot.into_values().map(|accesses| SpilledSlot::new(analysis, describer, accesses)).collect();
    slots.order_by(|one, other| other.traffic.weight().total_cmp(&one.traffic.weight()));
    Some(slots)
}

impl SpilledSlot {
    fn new(analysis: &Analysis, describer: &Describer, mut accesses: Vec<&SlotAccess>) -> Self {
        accesses.order_by(|one, other| other.weight().total_cmp(&one.weight()));
        let mut values: Vec<ValueId> = accesses.iter().flat_map(|access| access.values.iter().copied()).collect();
        // The first is of the costliest access, so it names the slot unless another has a better name.
        let best = |is_good: &dyn Fn(ValueId) -> bool| values.iter().copied().find(|&value| is_good(value));
        let named = best(&|value| describer.own_variable(value).is_some())
            .or_else(|| best(&|value| describer.expression(value).is_some()))
            .or(values.first().copied());
        values.sort_unstable();
        values.dedup();
        let label = match (named, accesses.iter().find_map(|access| access.made)) {
            (Some(value), _) => describer.label(value),
            (None, Some(made)) => describe_made(analysis, describer, made, accesses[0]),
            (None, None) => "(cannot be traced)".into(),
        };
        Self {
            values: values.into_iter().map(|value| analysis.function.value_name(value)).collect(),
            label,
            number: accesses[0].slot,
            traffic: SpillTraffic::of(accesses.iter().copied()),
            sites: accesses.into_iter().map(|access| SpillSite::new(analysis, access)).collect(),
        }
    }
}

/// `access` is the costliest.
fn describe_made(
    Analysis { function, pressure, .. }: &Analysis,
    describer: &Describer,
    made: Made,
    access: &SlotAccess,
) -> String {
    let loop_line = || function.loop_line(pressure.loops.get(access.enclosing_loop?).header);
    match (made.kind, made.instruction.and_then(|inst| function.result(inst))) {
        (MadeKind::Constant, _) => "(a constant or a fixed address)".into(),
        (MadeKind::Induction, _) => match loop_line() {
            Some(start) => format!("(a counter or pointer for the loop on line {})", start.line),
            None => "(a counter or pointer for a loop)".into(),
        },
        (MadeKind::Temporary, Some(value)) => format!("(a temporary for {})", describer.label(value)),
        (MadeKind::Temporary, None) => match Location::of(function, made.instruction.unwrap_or(access.inst)) {
            Some(location) => format!("(a temporary for line {})", location.line),
            None => "(a temporary)".into(),
        },
    }
}

impl SpillSite {
    fn new(Analysis { function, pressure, .. }: &Analysis, access: &SlotAccess) -> Self {
        let around = access.enclosing_loop.map(|id| pressure.loops.get(id));
        Self {
            kind: if access.is_spill { SiteKind::Spill } else { SiteKind::Reload },
            count: access.count,
            cost: SpillTraffic::of([access]).cost,
            values: access.values.iter().map(|&value| function.value_name(value)).collect(),
            block: function.block_name(access.block),
            location: Location::of(function, access.inst),
            loop_depth: around.map_or(0, |found| found.depth),
            enclosing_loop: around.map(|found| LoopHeader {
                header: function.block_name(found.header),
                location: Location::of_loop(function, found.header),
            }),
            inst: access.inst,
        }
    }
}
