//! Which instructions survive, and in which block each ends up.

use super::selection::{Fate, Selection, off};
use crate::ir::{BlockId, Dominators, Function, InstId, Loops, Op, Operand, ValueId};

/// By instruction; `None` for one that leaves no code.
pub(super) fn place(function: &Function, selection: &Selection, loops: &Loops) -> Vec<Option<BlockId>> {
    let mut homes = survivors(function, selection);
    if function.blocks.len() > 1 && !off("sink") {
        sink(function, selection, loops, &mut homes);
    }
    homes
}

fn survivors(function: &Function, selection: &Selection) -> Vec<Option<BlockId>> {
    let mut homes = vec![None; function.insts.len()];
    let mut pending: Vec<InstId> = function.reachable_instructions().filter(|&inst| function.has_effect(inst) && selection.fates[function.value_of(inst).index()] == Fate::Held).collect();
    for &inst in &pending {
        homes[inst.index()] = Some(function.block_of(inst));
    }
    while let Some(inst) = pending.pop() {
        let mut keep = |value: ValueId| {
            if let Some(def) = function.definition(value) && homes[def.index()].is_none() && selection.fates[value.index()] != Fate::Remade && selection.fates[value.index()] != Fate::Nothing {
                homes[def.index()] = Some(function.block_of(def));
                pending.push(def);
            }
        };
        if function.is_phi(inst) {
            function.inputs(inst).for_each(|value| keep(selection.resolve(value)));
        } else {
            selection.reads(inst).iter().copied().for_each(keep);
        }
    }
    homes
}

fn sink(function: &Function, selection: &Selection, loops: &Loops, homes: &mut [Option<BlockId>]) {
    let dominators = Dominators::of_entry(&function.cfg);
    let post = Dominators::of_exits(&function.cfg);
    // For each value, the nearest block that dominates its uses, and whether an instruction there uses it.
    let mut users: Vec<Option<(BlockId, bool)>> = vec![None; function.value_count()];
    let note = |users: &mut [Option<(BlockId, bool)>], value: ValueId, block: BlockId, direct: bool| {
        let entry = &mut users[value.index()];
        *entry = Some(match *entry {
            None => (block, direct),
            Some((known, was)) if known == block => (known, was || direct),
            Some((known, was)) => {
                let common = dominators.common(known, block);
                (common, (common == known && was) || (common == block && direct))
            }
        });
    };
    let mut writes = vec![false; function.blocks.len()];
    let is_write = |inst: InstId| selection.fates[function.value_of(inst).index()] == Fate::Held && function.has_effect(inst) && !matches!(function.op(inst), Op::Branch);
    for block in function.reachable_blocks() {
        for phi in function.phis(block).filter(|phi| homes[phi.index()].is_some()) {
            for (source, operand) in function.incoming(phi) {
                if let Operand::Value(value) = operand {
                    note(&mut users, selection.resolve(value), source, false);
                }
            }
        }
        writes[block.index()] = function.body(block).any(is_write);
    }
    let mut path = Vec::new();
    for &block in function.cfg.postorder() {
        let mut saw_write = false;
        for inst in function.body(block).rev() {
            if homes[inst.index()].is_none() { continue; }
            let mut home = block;
            let is_load = matches!(function.op(inst), Op::Load { .. });
            if is_write(inst) {
                saw_write = true;
            } else if let Some((target, direct)) = users[function.value_of(inst).index()] && target != block && selection.calls[inst.index()].is_none() && !(is_load && (saw_write || off("sinkload"))) && !matches!(function.op(inst), Op::Alloca{..} | Op::ExtractValue | Op::Branch) && (off("sinkcond") || !matches!(function.op(inst), Op::Select | Op::Compare)) {
                path.clear();
                path.extend(std::iter::successors(Some(target), |&b| dominators.immediate(b)).take_while(|&b| b != block));
                let mut at = block;
                for &next in path.iter().rev() {
                    let is_header = loops.innermost(next).is_some_and(|id| loops.get(id).header == next);
                    if is_header || function.op(function.body(next).next().unwrap()) == Op::Pad { break; }
                    if is_load {
                        if at != block && writes[at.index()] { break; }
                        if function.cfg.predecessors(next).iter().any(|&p| p != at && (writes[p.index()] || function.cfg.predecessors(p) != [at])) { break; }
                    }
                    let profitable = !post.dominates(next, at) || loops.depth(at) > loops.depth(next) || !(next == target && direct);
                    at = next;
                    if !profitable { if off("postback") { break; } break; }
                    home = next;
                }
            }
            homes[inst.index()] = Some(home);
            for &value in selection.reads(inst) {
                note(&mut users, value, home, true);
            }
        }
    }
}
