//! Lays the surviving instructions out as the use-def table that the allocator would see.

use super::context::Context;
use super::induction::Rewrite;
use super::schedule::Scheduler;
use super::selection::{Fate, Selection};
use crate::ir::{Block, BlockId, Convention, Function, InstId, Lists, ValueId, id};
use crate::liveness::UseDef;
use serde::{Deserialize, Serialize};

/// What is known of one instruction of the table.
#[derive(Clone, Copy, Debug)]
pub(super) struct Step {
    /// The IR instruction that it stands for, which may have been hoisted from another block.
    pub inst: InstId,
    pub call: Option<Convention>,
    /// Integer registers that it needs for itself, beyond its results.
    pub scratch: u32,
}

id! {
/// One of the model's steps, which are not the function's instructions.
pub(super) StepId
}

/// Liveness numbers the rows of any table as instructions.
impl StepId {
    pub fn of_row(row: InstId) -> Self {
        Self::new(row.index())
    }

    pub fn row(self) -> InstId {
        InstId::new(self.index())
    }

    /// The step at a position of a live range.
    pub fn at(position: usize) -> Self {
        Self::new(position / 2)
    }
}

#[derive(Debug)]
pub(super) struct Steps(Vec<Step>);

impl Steps {
    pub fn len(&self) -> usize {
        self.0.len()
    }

    pub fn iter(&self) -> impl Iterator<Item = (StepId, Step)> {
        self.0.iter().enumerate().map(|(index, &step)| (StepId::new(index), step))
    }
}

impl std::ops::Index<StepId> for Steps {
    type Output = Step;

    fn index(&self, id: StepId) -> &Step {
        &self.0[id.index()]
    }
}

/// By value: how often surviving instructions read it. Effects survive, and all that they need.
fn read_counts(function: &Function, selection: &Selection) -> Vec<u32> {
    let mut counts = vec![0; function.value_count()];
    let mut pending: Vec<InstId> = Vec::new();
    for root in (0..function.insts.len()).filter(|&index| selection.roots[index]).map(InstId::new) {
        pending.push(root);
        while let Some(inst) = pending.pop() {
            let mut read = |value: ValueId| {
                let whole = if let Fate::Field(whole) = selection.fate(value) { Some(whole) } else { None };
                counts[value.index()] += u32::from(whole.is_some());
                let made = whole.unwrap_or(value);
                counts[made.index()] += 1;
                if counts[made.index()] == 1 && selection.is_held(made) {
                    pending.extend(function.definition(made).filter(|&def| !selection.roots[def.index()]));
                }
            };
            if function.is_phi(inst) {
                for (_, value) in phi_sources(function, selection, inst) {
                    read(value);
                }
            } else {
                for &value in selection.reads(inst) {
                    read(value);
                }
            }
        }
    }
    counts
}

pub(super) fn lay_out(context: &Context, selection: &Selection) -> (UseDef, Steps) {
    let function = context.function;
    let read_counts = read_counts(function, selection);
    let survives = |inst: &InstId| {
        let result = function.value_of(*inst);
        (read_counts[result.index()] > 0 && matches!(selection.fate(result), Fate::Held | Fate::Repeated))
            || selection.roots[inst.index()]
    };
    let results = |inst| {
        let whole = if selection.fields.is_empty() { None } else { function.result(inst) };
        let fields = whole.into_iter().flat_map(|whole| selection.fields.of(whole));
        function.result(inst).into_iter().chain(fields)
    };
    let mut builder = Builder::new(function.insts.len());
    let mut hoisted = Vec::new();
    let mut is_hoisted = vec![false; function.insts.len()];
    for (&inst, rewrite) in selection.rewrites.iter().filter(|(inst, _)| survives(inst)) {
        if let Rewrite::Pointer { preheader, latch } = *rewrite {
            is_hoisted[inst.index()] = true;
            hoisted.push((preheader.index() as u32, inst));
            builder.use_on_edge(latch, function.value_of(inst));
        }
    }
    hoisted.sort_unstable();
    let hoisted = Lists::grouped(function.blocks.len(), &hoisted);

    let mut scheduler = Scheduler::new(context, selection, read_counts.clone());
    let mut body = Vec::new();
    for block in function.blocks() {
        if function.is_reachable(block) {
            for phi in function.phis(block).filter(survives) {
                for (source, value) in phi_sources(function, selection, phi) {
                    builder.use_on_edge(source, value);
                }
                builder.push(Step { inst: phi, call: None, scratch: 0 }, [], results(phi));
            }
            builder.end_phis();
            body.clear();
            body.extend(function.body(block).filter(|inst| survives(inst) && !is_hoisted[inst.index()]));
            let terminator = body.pop();
            scheduler.reorder(block, &mut body);
            for inst in body.iter().chain(hoisted.get(block.index())).copied().chain(terminator) {
                let reads = selection.reads(inst).iter().copied().filter(|&value| selection.is_held(value));
                builder.push(
                    Step {
                        inst,
                        call: selection.calls[inst.index()],
                        scratch: selection.partial_products(function, inst),
                    },
                    reads,
                    results(inst),
                );
            }
        }
        builder.end_block();
    }
    builder.finish(function.value_count())
}

/// The registers that are copied into a phi, with the blocks that they come from.
pub(super) fn phi_sources(
    function: &Function,
    selection: &Selection,
    phi: InstId,
) -> impl Iterator<Item = (BlockId, ValueId)> {
    let values = function.incoming(phi).filter_map(|(source, operand)| Some((source, operand.value()?)));
    let holders = values
        .flat_map(|(source, value)| selection.holders(function, value).into_iter().map(move |holder| (source, holder)));
    holders.filter(|&(_, holder)| selection.is_held(holder))
}

pub(super) struct Builder {
    uses: Lists<ValueId>,
    defs: Lists<ValueId>,
    edge_uses: Vec<(u32, ValueId)>,
    steps: Vec<Step>,
    blocks: Vec<Block>,
    open: Block,
}

impl Builder {
    pub fn new(steps: usize) -> Self {
        Self {
            uses: Lists::with_capacity(steps, steps * 2),
            defs: Lists::with_capacity(steps, steps),
            edge_uses: Vec::new(),
            steps: Vec::with_capacity(steps),
            blocks: Vec::new(),
            open: Block { start: 0, phi_end: 0, end: 0 },
        }
    }

    #[inline]
    pub fn push(
        &mut self,
        step: Step,
        uses: impl IntoIterator<Item = ValueId>,
        defs: impl IntoIterator<Item = ValueId>,
    ) {
        uses.into_iter().for_each(|value| self.uses.push(value));
        defs.into_iter().for_each(|value| self.defs.push(value));
        self.uses.close();
        self.defs.close();
        self.steps.push(step);
    }

    pub fn use_on_edge(&mut self, from: BlockId, value: ValueId) {
        self.edge_uses.push((from.index() as u32, value));
    }

    pub fn end_phis(&mut self) {
        self.open.phi_end = self.steps.len() as u32;
    }

    pub fn end_block(&mut self) {
        let end = self.steps.len() as u32;
        self.blocks.push(Block { end, ..self.open });
        self.open = Block { start: end, phi_end: end, end };
    }

    pub fn finish(self, id_count: usize) -> (UseDef, Steps) {
        let edge_uses = Lists::grouped(self.blocks.len(), &self.edge_uses);
        (
            UseDef { id_count, blocks: self.blocks, uses: self.uses, defs: self.defs, edge_uses, markers: Vec::new() },
            Steps(self.steps),
        )
    }
}
