//! Puts what the code generator reports of a function in terms of its IR.

use std::collections::HashMap;

use serde::Deserialize;

use super::Tracing;
use crate::ir::{
    BlockId, Compiled, Frame, Function, GpuUsage, InstId, LoopId, Loops, Made, Measurement, SlotAccess, ValueId,
};

/// As `Record::finish` writes it.
#[derive(Deserialize)]
pub(super) struct Outcome {
    pub position: u32,
    error: Option<String>,
    /// Absent after an error that leaves the figures meaningless.
    frame: Option<Frame>,
    accesses: Vec<Access>,
    /// The arguments of an amdgcn kernel's `kernel-resource-usage` remarks.
    resources: HashMap<String, String>,
}

#[derive(Deserialize)]
struct Access {
    slot: i32,
    is_spill: bool,
    count: u32,
    is_in_remarks: bool,
    frequency: f64,
    /// Both hold the access's own block or, if the IR has no such block, those nearest to it.
    before: Vec<BlockId>,
    after: Vec<BlockId>,
    instruction: Option<InstId>,
    #[serde(default)]
    values: Vec<ValueId>,
    made: Option<Made>,
}

impl Outcome {
    pub fn interpret(self, function: &Function, tracing: Tracing) -> Compiled {
        let gpu = self.gpu_usage();
        let loops = if self.accesses.is_empty() { Loops::default() } else { Loops::find(&function.cfg) };
        let accesses = self.accesses.into_iter().map(|access| access.place(function, &loops)).collect();
        let is_traced = tracing == Tracing::On;
        let measurement = self.frame.map(|frame| {
            Box::new(Measurement { frame, gpu, accesses, is_traced, recorded: None, is_approximate: false })
        });
        match (self.error, measurement) {
            (Some(reason), measurement) => Compiled::Failed(reason.trim().to_owned(), measurement),
            (None, Some(measurement)) => Compiled::Done(measurement),
            (None, None) => Compiled::NotEmitted,
        }
    }

    fn gpu_usage(&self) -> Option<GpuUsage> {
        let number = |key: &str| self.resources.get(key)?.parse().ok();
        (!self.resources.is_empty()).then(|| GpuUsage {
            vgprs: number("NumVGPR"),
            agprs: if self.resources.contains_key("NumAGPR") { number("NumAGPR") } else { Some(0) },
            sgprs: number("NumSGPR"),
            scratch_bytes: number("ScratchSize"),
            lds_bytes: number("BytesLDS"),
            occupancy: number("Occupancy"),
        })
    }
}

impl Access {
    fn place(mut self, function: &Function, loops: &Loops) -> SlotAccess {
        let depth = |found: Option<LoopId>| found.map_or(0, |id| loops.get(id).depth);
        // A block between two others is in the loops that hold both.
        let edges = self.before.iter().flat_map(|&from| self.after.iter().map(move |&to| (from, to)));
        let around = |(from, to)| (from, to, loops.around(from).find(|&id| loops.contains(id, to)));
        let deepest = edges.map(around).rev().max_by_key(|&(.., found)| depth(found));
        let (block, inst, enclosing_loop) = match deepest {
            Some((from, to, found)) if self.before == self.after => {
                let fallback = if self.is_spill { function.first_after_phis(from) } else { function.terminator(to) };
                (from, self.instruction.unwrap_or(fallback), found)
            }
            Some((from, to, found)) if loops.innermost(from) != found && loops.innermost(to) == found => {
                (to, function.first_after_phis(to), found)
            }
            Some((from, _, found)) => (from, function.terminator(from), found),
            // Before the entry or after an exit, and so in no loop.
            None => match self.before.first() {
                Some(&from) => (from, function.terminator(from), None),
                None => (BlockId::default(), InstId::default(), None),
            },
        };
        self.values.retain(|&value| function.definition(value).is_none_or(|inst| function.result(inst).is_some()));
        let Self { slot, is_spill, count, is_in_remarks, frequency, values, made, .. } = self;
        SlotAccess { slot, is_spill, count, is_in_remarks, frequency, enclosing_loop, block, inst, values, made }
    }
}
