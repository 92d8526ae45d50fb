//! Finds values that the allocator would compute again before it spilled them.
//!
//! ```text
//! %field = getelementptr i8, ptr %p, i64 16      If %p is live wherever %field is used, one
//! call void @f()                                 add there is cheaper than a register.
//! call void @g(ptr %field, ptr %p)
//! ```

use super::context::Context;
use super::program::Program;
use super::selection::{Selection, off};
use crate::ir::{InstId, Op, Operand};
use crate::liveness::{Cursor, Liveness, Stop};
use crate::target::Addressing;

/// By value.
pub(super) fn recomputable(context: &Context, selection: &Selection, program: &Program, liveness: &Liveness) -> Vec<bool> {
    let (function, table) = (context.function, &liveness.table);
    let mut found = vec![false; function.value_count()];
    if off("recompute") { return found; }
    let mut cursor = Cursor::new(liveness);
    for step in program.steps.iter().filter(|step| is_one_cheap_instruction(context, selection, step.inst)) {
        found[function.value_of(step.inst).index()] = true;
    }
    for block in function.blocks() {
        table.edge_uses(block).iter().for_each(|value| found[value.index()] = false);
    }
    for block in function.blocks() {
        if !table.blocks[block.index()].body().any(|step| table.uses(step).iter().any(|value| found[value.index()])) {
            continue;
        }
        cursor.replay(block, |stop, cursor| {
            let Stop::Across(step) = stop else { return };
            let uses = table.uses(step);
            for &value in uses {
                if let Some(def) = function.definition(value).filter(|_| found[value.index()]) {
                    found[value.index()] = selection.reads(def).iter().all(|input| cursor.holds(*input) || uses.contains(input));
                }
            }
        });
    }
    found
}

fn is_one_cheap_instruction(context: &Context, selection: &Selection, inst: InstId) -> bool {
    let function = context.function;
    let is_complex = context.machine.addressing == Addressing::Complex;
    let shape_fits = match (function.op(inst), function.operands(inst)) {
        (Op::Gep { .. }, [_]) => true,
        (Op::Add, [_, Operand::Int(_)]) => !off("readd"),
        (Op::Gep { stride: 1 | 2 | 4 | 8, .. }, [_, _]) | (Op::Add, _) => !off("rerr"),
        (Op::Sub | Op::And | Op::Or | Op::Xor, _) => !is_complex && !off("relogic"),
        _ => false,
    };
    shape_fits && function.type_of(function.value_of(inst)).integer_bits().is_some() && !selection.reads(inst).is_empty() && !selection.rewrites.contains_key(&inst)
}
