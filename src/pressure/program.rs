//! Lays the surviving instructions out as the use-def table that the allocator would see.

use super::selection::{Fate, Selection};
use crate::ir::{Block, BlockId, Convention, Function, InstId, Lists, Operand, ValueId};
use crate::liveness::UseDef;

/// One instruction of the table.
#[derive(Clone, Copy, Debug)]
pub(super) struct Step {
    /// The IR instruction that it stands for, or that it was moved in front of.
    pub anchor: InstId,
    pub call: Option<Convention>,
}

pub(super) fn lay_out(function: &Function, selection: &Selection, homes: &[Option<BlockId>]) -> (UseDef, Vec<Step>) {
    let mut moved = Vec::new();
    for &block in function.cfg.postorder().iter().rev() {
        for inst in function.body(block) {
            if let Some(home) = homes[inst.index()].filter(|&home| home != block) {
                moved.push((home.index() as u32, inst));
            }
        }
    }
    let moved = Lists::grouped(function.blocks.len(), &moved);
    let count = function.insts.len();
    let (mut uses, mut defs) = (Lists::with_capacity(count, count * 2), Lists::with_capacity(count, count));
    let (mut steps, mut blocks, mut edge_uses) = (Vec::with_capacity(count), Vec::new(), Vec::new());
    let is_held = |value: ValueId| matches!(selection.fates[value.index()], Fate::Held | Fate::Condition);
    for block in function.blocks() {
        let start = steps.len() as u32;
        let stays = |inst: &InstId| homes[inst.index()] == Some(block);
        for phi in function.phis(block).filter(stays) {
            for (source, operand) in function.incoming(phi) {
                if let Operand::Value(value) = operand && is_held(selection.resolve(value)) {
                    edge_uses.push((source.index() as u32, selection.resolve(value)));
                }
            }
            defs.push(function.value_of(phi));
            uses.close();
            defs.close();
            steps.push(Step { anchor: phi, call: None });
        }
        let phi_end = steps.len() as u32;
        let first = function.body(block).next().unwrap();
        let arrivals = moved.get(block.index()).iter().map(|&inst| (inst, first));
        for (inst, anchor) in arrivals.chain(function.body(block).filter(stays).map(|inst| (inst, inst))) {
            let call = selection.calls[inst.index()];
            for &value in selection.reads(inst) {
                if is_held(value) { uses.push(value); }
            }
            if let Some(result) = function.result(inst) {
                defs.push(result);
            }
            uses.close();
            defs.close();
            steps.push(Step { anchor, call });
        }
        blocks.push(Block { start, phi_end, end: steps.len() as u32 });
    }
    let edge_uses = Lists::grouped(function.blocks.len(), &edge_uses);
    (UseDef { id_count: function.value_count(), blocks, uses, defs, edge_uses, markers: Vec::new() }, steps)
}
