//! The figures inside each loop.

use std::collections::BTreeMap;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::{CopyTraffic, Location, SpillTraffic};
use crate::ir::{Copies, Loops, Measurement};
use crate::liveness::Peak;
use crate::ordering::Order;
use crate::pressure::Pressure;
use crate::target::{Class, Registers};

/// The pressure inside one loop, its inner loops included.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[non_exhaustive]
pub struct LoopReport {
    /// The header block's name.
    pub header: String,
    /// 1 for an outermost loop.
    pub depth: u32,
    /// It can be entered at more than one block.
    pub irreducible: bool,
    /// The most values held at one point in it.
    pub max_live: u32,
    /// The most registers of each class needed at one point in it.
    pub peak: BTreeMap<Class, u32>,
    /// The most registers of each class held across one call in it.
    pub across_call: BTreeMap<Class, u32>,
    /// Its spills and reloads, if the function was measured.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub measured: Option<SpillTraffic>,
    /// Its moves from one register to another. For a function with no spill, a project needs `--loops`.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub copies: Option<CopyTraffic>,
    /// The line of its `for`, `while` or `loop`.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub location: Option<Location>,
}

pub(super) fn all(pressure: &Pressure, block_peaks: &[Peak]) -> Vec<LoopReport> {
    let function = pressure.function();
    let by_class = |registers: Registers| pressure.banks().map(|(bank, class)| (class, registers[bank])).collect();
    let figures = pressure.loop_figures().into_iter().zip(pressure.loops.fold(block_peaks, Peak::higher));
    // Of spills that only the compiler has seen, no loop's share is known.
    let is_placed = |found: &&Measurement| !found.is_approximate || !found.accesses.is_empty();
    let traffic = function.compiled.measurement().filter(is_placed).map(|found| loop_traffic(&pressure.loops, found));
    let copies =
        function.compiled.measurement().and_then(|found| Some(loop_copies(&pressure.loops, found.copies.as_ref()?)));
    let mut loops: Vec<_> = pressure.loops.all().iter().zip(figures).enumerate().collect();
    loops.order_by_key(|(_, (found, _))| found.header);
    let reports = loops.into_iter().map(|(index, (found, ((peak, across_call), live)))| LoopReport {
        measured: traffic.as_ref().map(|traffic| traffic[index].rounded()),
        copies: copies.as_ref().map(|copies| copies[index].rounded()),
        header: function.block_name(found.header),
        depth: found.depth,
        irreducible: found.irreducible,
        max_live: live.count,
        peak: by_class(peak),
        across_call: by_class(across_call),
        location: Location::of_loop(function, found.header),
    });
    reports.collect()
}

/// By loop, inner loops included.
fn loop_traffic(loops: &Loops, measurement: &Measurement) -> Vec<SpillTraffic> {
    let mut traffic = vec![SpillTraffic::default(); loops.all().len()];
    for access in &measurement.accesses {
        if let Some(id) = access.enclosing_loop {
            traffic[id.index()] = traffic[id.index()].plus(SpillTraffic::of_one(access));
        }
    }
    loops.add_inner_to_outer(&mut traffic, SpillTraffic::plus);
    traffic
}

/// By loop, inner loops included.
fn loop_copies(loops: &Loops, blocks: &[Copies]) -> Vec<CopyTraffic> {
    let mut copies = vec![CopyTraffic::default(); loops.all().len()];
    for block in blocks {
        if let Some(id) = block.enclosing_loop {
            copies[id.index()] = copies[id.index()].plus(CopyTraffic::of([block]));
        }
    }
    loops.add_inner_to_outer(&mut copies, CopyTraffic::plus);
    copies
}
