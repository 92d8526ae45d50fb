//! Strength reduction in outline. Like LLVM's, it works on innermost loops only.
//!
//! ```text
//! %i = phi [0, %pre], [%next, %latch]        %p becomes a pointer that steps by itself, and
//! %p = getelementptr %T, ptr %base, %i       %base dies before the loop. If nothing else reads
//! %done = icmp eq %next, %n                  %i, it counts down from %n, and %n dies too.
//! ```

use rustc_hash::FxHashMap;

use super::context::Context;
use super::survey::{Survey, Usage};
use crate::ir::{BlockId, InstId, LoopId, Op, Operand, Predicate, ValueId};
use crate::target::Addressing;

#[derive(Clone, Copy)]
pub(super) enum Rewrite {
    /// A GEP that is computed once before the loop, and stepped from then on.
    Pointer { preheader: BlockId, latch: BlockId },
    /// A GEP at a constant distance from such a pointer.
    SamePointer(ValueId),
    /// An exit test that no longer reads its bound.
    CountDown { counter: ValueId },
}

struct Counter {
    id: LoopId,
    latch: BlockId,
    /// Reads of the counter, or of what is linear in it, that no rewrite removes.
    other_uses: u32,
    exit_test: Option<(InstId, ValueId)>,
}

pub(super) fn rewrites(context: &Context, survey: &Survey) -> FxHashMap<InstId, Rewrite> {
    let function = context.function;
    let loops = context.loops;
    let mut rewrites = FxHashMap::default();
    if loops.all().is_empty() {
        return rewrites;
    }
    let mut is_innermost = vec![true; loops.all().len()];
    for parent in loops.all().iter().filter_map(|found| found.parent) {
        is_innermost[parent.index()] = false;
    }
    let mut counters: Vec<Counter> = Vec::new();
    // For each value that is linear in a counter: that counter, and the factor.
    let mut linear: FxHashMap<ValueId, (usize, i64)> = FxHashMap::default();
    let mut pointers: FxHashMap<(Operand, usize, i64), InstId> = FxHashMap::default();
    for block in context.forward() {
        let Some(id) = loops.innermost(block).filter(|&id| is_innermost[id.index()] && !loops.get(id).irreducible)
        else {
            continue;
        };
        let is_invariant = |operand: Operand| {
            operand
                .value()
                .and_then(|value| function.definition(value))
                .is_none_or(|def| !loops.contains(id, function.block_of(def)))
        };
        if loops.get(id).header == block {
            for phi in function.phis(block) {
                if let Some(latch) = stepping_latch(context, id, phi) {
                    let value = function.value_of(phi);
                    linear.insert(value, (counters.len(), 1));
                    counters.push(Counter { id, latch, other_uses: survey.use_counts[value.index()], exit_test: None });
                }
            }
        }
        for inst in function.body(block) {
            let result = function.value_of(inst);
            let of = |value: &ValueId| linear.get(value).copied().filter(|entry| counters[entry.0].id == id);
            let (index, factor) = match (function.op(inst), function.operands(inst)) {
                (Op::Add | Op::Or, [Operand::Value(value), Operand::Int(_)])
                | (Op::ZeroExtend | Op::SignExtend, [Operand::Value(value)])
                    if let Some(entry) = of(value) =>
                {
                    entry
                }
                (Op::Mul, [Operand::Value(value), Operand::Int(by)]) if let Some((index, factor)) = of(value) => {
                    (index, factor.wrapping_mul((*by).into()))
                }
                (Op::ShiftLeft, [Operand::Value(value), Operand::Int(by)]) if let Some((index, factor)) = of(value) => {
                    (index, factor.wrapping_shl(*by as u32))
                }
                (Op::Gep { stride, .. }, &[base, Operand::Value(value)])
                    if let Some((index, factor)) = of(&value)
                        && is_invariant(base) =>
                {
                    let stride = i64::from(stride).wrapping_mul(factor);
                    // Other targets prefer a pointer, which a load can step for nothing.
                    let scales = context.machine.addressing == Addressing::Scaled && matches!(stride, 1 | 2 | 4 | 8);
                    if !scales || survey.usages[result.index()] != Usage::Address {
                        let first = *pointers.entry((base, index, stride)).or_insert(inst);
                        let pointer =
                            Rewrite::Pointer { preheader: context.preheader(id), latch: counters[index].latch };
                        rewrites.insert(
                            inst,
                            if first == inst { pointer } else { Rewrite::SamePointer(function.value_of(first)) },
                        );
                        counters[index].other_uses -= 1;
                    }
                    continue;
                }
                (Op::Compare(Predicate::Equal | Predicate::NotEqual), &[Operand::Value(value), bound])
                    if let Some((index, _)) = of(&value)
                        && is_invariant(bound)
                        && counters[index].exit_test.is_none() =>
                {
                    counters[index].other_uses -= 1;
                    counters[index].exit_test = Some((inst, value));
                    continue;
                }
                _ => continue,
            };
            linear.insert(result, (index, factor));
            counters[index].other_uses += survey.use_counts[result.index()];
            counters[index].other_uses -= 1;
        }
    }
    for counter in counters {
        // The one use that remains is the phi's own.
        if let Some((test, value)) = counter.exit_test
            && counter.other_uses == 1
        {
            rewrites.insert(test, Rewrite::CountDown { counter: value });
        }
    }
    rewrites
}

/// The latch, if the phi is an integer that its loop steps by a constant.
fn stepping_latch(context: &Context, id: LoopId, phi: InstId) -> Option<BlockId> {
    let function = context.function;
    let mut from_inside = function.incoming(phi).filter(|&(source, _)| context.loops.contains(id, source));
    let (latch, next) = from_inside.next()?;
    if from_inside.next().is_some() {
        return None;
    }
    let step = function.definition(next.value()?)?;
    let counts =
        matches!(function.operands(step), [Operand::Value(value), Operand::Int(_)] if *value == function.value_of(phi));
    (function.op(step) == Op::Add && counts).then_some(latch)
}
