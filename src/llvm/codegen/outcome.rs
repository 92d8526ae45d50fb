//! Puts what the code generator reports of a function in terms of its IR.

use std::collections::HashMap;

use serde::Deserialize;

use super::Tracing;
use super::assembly::Text;
use crate::ir::{
    BlockId, Compiled, Copies, FrameSize, Function, GpuUsage, InstId, LoopId, Loops, MachineBlock, MachineInst,
    MachineRole, Made, Measurement, Saves, SlotAccess, ValueId,
};

/// As `Record::finish` writes it. Places, copies, blocks and instructions come as arrays, so their fields' order counts.
#[derive(Deserialize)]
pub(super) struct Outcome {
    error: Option<String>,
    /// Absent after an error that leaves the figures meaningless.
    frame: Option<FrameSize>,
    accesses: Vec<Access>,
    /// The arguments of an amdgcn kernel's `kernel-resource-usage` remarks.
    resources: HashMap<String, String>,
    copies: Vec<BlockCopies>,
    saves: Option<Saves>,
    code: Vec<PrintedBlock>,
}

/// Both hold a machine block's own block or, if the IR has no such block, those nearest to it.
#[derive(Deserialize)]
struct Place {
    before: Vec<BlockId>,
    after: Vec<BlockId>,
}

#[derive(Deserialize)]
struct BlockCopies {
    count: u32,
    frequency: f64,
    place: Place,
}

#[derive(Deserialize)]
struct PrintedBlock {
    place: Place,
    instructions: Vec<PrintedInst>,
}

#[derive(Deserialize)]
struct PrintedInst {
    role: MachineRole,
    has_symbol: bool,
    is_call: bool,
    ends_run: bool,
    inst: Option<InstId>,
    accesses: Vec<usize>,
}

#[derive(Deserialize)]
struct Access {
    slot: i32,
    is_spill: bool,
    count: u32,
    is_in_remarks: bool,
    frequency: f64,
    place: Place,
    instruction: Option<InstId>,
    #[serde(default)]
    values: Vec<ValueId>,
    made: Option<Made>,
}

impl Outcome {
    /// `texts` are for each instruction of its code. What goes beyond `tracing` is left out.
    pub fn interpret(mut self, function: &Function, texts: &[Text], tracing: Tracing) -> Compiled {
        if tracing < Tracing::WithCode {
            self.code.clear();
        }
        if tracing == Tracing::Off {
            self.accesses.iter_mut().for_each(Access::forget_trace);
        }
        let gpu = self.gpu_usage();
        let needs_loops = !self.accesses.is_empty() || !self.copies.is_empty() || !self.code.is_empty();
        let loops = if needs_loops { Loops::find(&function.cfg) } else { Loops::default() };
        let place_copies = |BlockCopies { count, frequency, place }| Copies {
            count,
            frequency,
            enclosing_loop: place.enclosing_loop(&loops),
        };
        let measurement = self.frame.map(|frame| {
            Box::new(Measurement {
                frame,
                gpu,
                accesses: self.accesses.into_iter().map(|access| access.place(function, &loops)).collect(),
                copies: Some(self.copies.into_iter().map(place_copies).collect()),
                saves: self.saves,
                code: machine_code(self.code, texts, function, &loops),
                is_traced: tracing >= Tracing::On,
                ..Measurement::default()
            })
        });
        match (self.error, measurement) {
            (Some(reason), measurement) => Compiled::Failed(reason.trim().to_owned(), measurement),
            (None, Some(measurement)) => Compiled::Done(measurement),
            (None, None) => Compiled::NotEmitted,
        }
    }

    fn gpu_usage(&self) -> Option<GpuUsage> {
        GpuUsage::from_remarks(|name| self.resources.get(name).map(String::as_str))
    }
}

/// Empty unless each instruction has its text.
fn machine_code(blocks: Vec<PrintedBlock>, texts: &[Text], function: &Function, loops: &Loops) -> Vec<MachineBlock> {
    if blocks.iter().map(|block| block.instructions.len()).sum::<usize>() != texts.len() {
        return Vec::new();
    }
    let mut texts = texts.iter().cloned();
    let mut code = Vec::new();
    for PrintedBlock { place, instructions: printed } in blocks {
        if printed.is_empty() {
            continue;
        }
        let mut label = None;
        let mut instructions = Vec::new();
        for (instruction, text) in printed.into_iter().zip(&mut texts) {
            let PrintedInst { role, has_symbol, is_call, ends_run, inst, accesses } = instruction;
            let inst = inst.filter(|inst| inst.index() < function.insts.len());
            let lines = text.lines;
            label = label.or(text.label);
            instructions.push(MachineInst { lines, role, has_symbol, is_call, ends_run, inst, accesses, share: None });
        }
        code.push(MachineBlock {
            label,
            block: place.before.first().copied(),
            enclosing_loop: place.enclosing_loop(loops),
            instructions,
            share: 0.0,
        });
    }
    code
}

impl Place {
    /// The ends of the edge that it lies on, and its loop. A block between two others is in the loops that hold both.
    fn deepest_edge(&self, loops: &Loops) -> Option<(BlockId, BlockId, Option<LoopId>)> {
        let depth = |found: Option<LoopId>| found.map_or(0, |id| loops.get(id).depth);
        let edges = self.before.iter().flat_map(|&from| self.after.iter().map(move |&to| (from, to)));
        let around = |(from, to)| (from, to, loops.around(from).find(|&id| loops.contains(id, to)));
        edges.map(around).rev().max_by_key(|&(.., found)| depth(found))
    }

    fn enclosing_loop(&self, loops: &Loops) -> Option<LoopId> {
        self.deepest_edge(loops)?.2
    }
}

impl Access {
    fn forget_trace(&mut self) {
        self.instruction = None;
        self.values.clear();
        self.made = None;
    }

    fn place(mut self, function: &Function, loops: &Loops) -> SlotAccess {
        let (block, inst, enclosing_loop) = match self.place.deepest_edge(loops) {
            Some((from, to, found)) if self.place.before == self.place.after => {
                let fallback = if self.is_spill { function.first_after_phis(from) } else { function.terminator(to) };
                (from, self.instruction.unwrap_or(fallback), found)
            }
            Some((from, to, found)) if loops.innermost(from) != found && loops.innermost(to) == found => {
                (to, function.first_after_phis(to), found)
            }
            Some((from, _, found)) => (from, function.terminator(from), found),
            // Before the entry or after an exit, and so in no loop.
            None => match self.place.before.first() {
                Some(&from) => (from, function.terminator(from), None),
                None => (BlockId::default(), InstId::default(), None),
            },
        };
        self.values.retain(|&value| function.definition(value).is_none_or(|inst| function.result(inst).is_some()));
        let Self { slot, is_spill, count, is_in_remarks, frequency, values, made, .. } = self;
        SlotAccess {
            slot,
            is_spill,
            count,
            is_in_remarks,
            frequency,
            enclosing_loop,
            block,
            inst,
            values,
            made,
            share: None,
        }
    }
}
