//! Integers of several words. A word that is known to be zero, or that nothing reads, takes no register.
//!
//! ```text
//! %a = zext i64 %x to i128        one word: the other is zero
//! %p = mul i128 %a, %b            two words
//! %h = lshr i128 %p, 64           one word
//! ```

use std::ops::Range;

use super::aggregates::Extraction;
use super::context::Context;
use super::selection::{Fate, Selector};
use crate::ir::{Function, InstId, Op, Operand, ValueId};
use crate::target::{Bank, Registers};

impl Selector<'_> {
    pub(super) fn narrow_wide_integers(&mut self) {
        let function = self.context.function;
        let word = self.context.machine.word_bits;
        if !function.types.iter().any(|ty| ty.integer_bits() > Some(word)) {
            return;
        }
        let significant = significant_bits(self.context);
        let read = bits_read(function);
        for index in (0..function.value_count()).filter(|&index| width(function, ValueId::new(index)) > word) {
            let low = read[index].start;
            let high = read[index].end.min(significant[index]);
            self.out.costs[index][Bank::Integer] = high.div_ceil(word).saturating_sub(low / word).max(1);
        }
        self.take_halves_apart();
    }

    /// Where only its halves are read, each half lives on its own, like an aggregate's field.
    fn take_halves_apart(&mut self) {
        let function = self.context.function;
        let word = self.context.machine.word_bits;
        let half_taken = |inst: InstId| {
            let operands = function.operands(inst);
            let result = function.value_of(inst);
            let half = match function.op(inst) {
                Op::Truncate if width(function, result) <= word => 0,
                Op::And if function.number(operands[1]) == Some((1 << word) - 1) => 0,
                Op::ShiftRight if shift_count(function, inst) == Some(word) => 1,
                _ => return None,
            };
            let whole = operands[0]
                .value()
                .filter(|&whole| width(function, whole) == 2 * word && function.definition(whole).is_some())?;
            (self.out.costs[whole.index()][Bank::Integer] == 2).then_some((whole, half, result))
        };
        let mut halves: Vec<_> = function.reachable_instructions().filter_map(half_taken).collect();
        halves.sort_unstable();
        for of_one in halves
            .chunk_by(|one, other| one.0 == other.0)
            .filter(|of_one| of_one.len() == self.survey.use_counts[of_one[0].0.index()] as usize)
        {
            for &(whole, half, result) in of_one {
                self.out.costs[whole.index()] = Registers::default();
                self.out.fates[result.index()] = match self.out.fields.take(whole, half, result) {
                    Extraction::Known(first) => first.value().map_or(Fate::Remade, Fate::Alias),
                    Extraction::FirstFrom(whole) => Fate::Field(whole),
                };
            }
        }
    }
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
