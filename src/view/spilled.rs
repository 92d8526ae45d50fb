//! What each spill slot holds, and where it is stored and reloaded.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::describe::Describer;
use crate::ir::{InstId, Made, MadeKind, SlotAccess, ValueId};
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
    slots.sort_by(|one, other| other.traffic.cost.total_cmp(&one.traffic.cost));
    Some(slots)
}

impl SpilledSlot {
    fn new(analysis: &Analysis, describer: &Describer, mut accesses: Vec<&SlotAccess>) -> Self {
        accesses.sort_by(|one, other| other.cost().total_cmp(&one.cost()));
        let mut values: Vec<ValueId> = accesses.iter().flat_map(|access| access.values.iter().copied()).collect();
        // The first is of the costliest access, so it names the slot unless another has a variable.
        let named =
            values.iter().copied().find(|&value| describer.variable(value).is_some()).or(values.first().copied());
        values.sort_unstable();
        values.dedup();
        let label = match (named, accesses.iter().find_map(|access| access.made)) {
            (Some(value), _) => describer.label(value),
            (None, Some(made)) => describe_made(analysis, made),
            (None, None) => "(cannot be traced)".into(),
        };
        Self {
            values: values.into_iter().map(|value| analysis.function.value_name(value)).collect(),
            label,
            traffic: SpillTraffic::of(accesses.iter().copied()),
            sites: accesses.into_iter().map(|access| SpillSite::new(analysis, access)).collect(),
        }
    }
}

fn describe_made(Analysis { function, .. }: &Analysis, Made { kind, instruction }: Made) -> String {
    let place = |inst| match Location::of(function, inst) {
        Some(location) => location.short(),
        None => function
            .result(inst)
            .map_or(function.block_name(function.block_of(inst)), |value| function.value_name(value)),
    };
    match (kind, instruction) {
        (MadeKind::Constant, _) => "(a constant or a fixed address)".into(),
        (MadeKind::Induction, _) => "(a counter or pointer that LLVM made for a loop)".into(),
        (MadeKind::Temporary, Some(inst)) => format!("(a temporary that LLVM made for {})", place(inst)),
        (MadeKind::Temporary, None) => "(a temporary that LLVM made)".into(),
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
