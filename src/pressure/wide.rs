//! Integers of several words. A word that is known to be zero, or that nothing reads, takes no register.
//!
//! ```text
//! %a = zext i64 %x to i128        one word: the other is zero
//! %p = mul i128 %a, %b            two words
//! %h = lshr i128 %p, 64           one word
//! ```

use std::ops::Range;

use super::context::Context;
use crate::ir::{Function, InstId, Op, Operand, ValueId};

/// By value: the words that it needs registers for. `None` in a function with no wide integer.
pub(super) fn words_in_use(context: &Context) -> Option<Vec<Option<u32>>> {
    let (function, word) = (context.function, context.machine.word_bits);
    if !function.types.iter().any(|ty| ty.integer_bits() > Some(word)) {
        return None;
    }
    let (significant, read) = (significant_bits(context), bits_read(function));
    let words = |index: usize| {
        let (low, high) = (read[index].start, read[index].end.min(significant[index]));
        (width(function, ValueId::new(index)) > word).then(|| high.div_ceil(word).saturating_sub(low / word).max(1))
    };
    Some((0..function.value_count()).map(words).collect())
}

fn width(function: &Function, value: ValueId) -> u32 {
    function.type_of(value).integer_bits().unwrap_or(0)
}

fn shift_count(function: &Function, inst: InstId) -> Option<u32> {
    u32::try_from(function.number(function.operands(inst)[1])?).ok()
}

/// By value: the bits above these are zero or, after an arithmetic shift, copies of the sign.
fn significant_bits(context: &Context) -> Vec<u32> {
    let function = context.function;
    let mut bits: Vec<_> = (0..function.value_count()).map(|index| width(function, ValueId::new(index))).collect();
    for inst in context.forward().flat_map(|block| function.body(block)) {
        let of = |position: usize| match function.operands(inst)[position] {
            Operand::Value(value) => bits[value.index()],
            constant => function.number(constant).map_or(u32::MAX, |number| 128 - number.leading_zeros()),
        };
        let known = match function.op(inst) {
            Op::ZeroExtend | Op::Truncate | Op::Freeze | Op::Divide { is_signed: false } => of(0),
            Op::ShiftRight if let Some(count) = shift_count(function, inst) => of(0).saturating_sub(count),
            Op::ShiftLeft if let Some(count) = shift_count(function, inst) => of(0).saturating_add(count),
            Op::And => of(0).min(of(1)),
            Op::Or | Op::Xor => of(0).max(of(1)),
            Op::Add => of(0).max(of(1)).saturating_add(1),
            Op::Mul => of(0).saturating_add(of(1)),
            _ => continue,
        };
        let own = &mut bits[function.value_of(inst).index()];
        *own = known.min(*own);
    }
    bits
}

/// By value: from the lowest bit that is read to the highest.
fn bits_read(function: &Function) -> Vec<Range<u32>> {
    const ALL: Range<u32> = 0..u32::MAX;
    let mut read = vec![Range { start: u32::MAX, end: 0 }; function.value_count()];
    let phis = function.reachable_blocks().flat_map(|block| function.phis(block));
    // After the phis, postorder meets every use before its definition.
    for inst in phis.chain(function.cfg.postorder().iter().flat_map(|&block| function.body(block).rev())) {
        let result = function.value_of(inst);
        let own = read[result.index()].start..read[result.index()].end.min(width(function, result));
        let wanted = match function.op(inst) {
            Op::Truncate | Op::And | Op::Or | Op::Xor | Op::Freeze => own,
            Op::Add | Op::Sub | Op::Mul | Op::ShiftLeft => 0..own.end,
            Op::ShiftRight if let Some(count) = shift_count(function, inst) => {
                own.start.saturating_add(count)..own.end.saturating_add(count)
            }
            _ => ALL,
        };
        for value in function.inputs(inst) {
            let known = &mut read[value.index()];
            *known = known.start.min(wanted.start)..known.end.max(wanted.end);
        }
    }
    read
}
