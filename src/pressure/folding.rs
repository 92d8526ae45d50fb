//! Instructions that selection merges into others, so that their results take no register.

use super::selection::Selector;
use crate::ir::{InstId, Op, Operand, ValueId};

impl Selector<'_> {
    /// The result of an earlier instruction that computes the same. The vectoriser leaves many
    /// such, one after the other, so it is enough to look at the last that read the same value.
    pub(super) fn earlier_twin(&mut self, inst: InstId) -> Option<ValueId> {
        let function = self.context.function;
        let op = function.op(inst);
        let operands = function.operands(inst);
        if op == (Op::Load { volatile: false, atomic: false }) {
            return self.earlier_load(inst);
        } else if !matches!(
            (op, operands),
            (Op::Gep { .. }, [_, _, ..]) | (Op::ZeroExtend | Op::SignExtend | Op::ShiftLeft | Op::Mul, _)
        ) {
            return None;
        }
        let key = self.out.resolve(operands.iter().rev().find_map(|operand| operand.value())?);
        let resolved =
            |operand: &Operand| operand.value().map_or(*operand, |value| Operand::Value(self.out.resolve(value)));
        let cost = |inst: InstId| self.out.costs[function.value_of(inst).index()];
        let is_twin = |&other: &InstId| {
            let here = function.block_of(inst);
            let there = function.block_of(other);
            function.op(other) == op
                && function.operands(other).iter().map(resolved).eq(operands.iter().map(resolved))
                && cost(other).same_banks(cost(inst))
                && (here == there || self.context.dominators().dominates(there, here))
        };
        let twin = self.last_reader[key.index()].filter(is_twin);
        self.last_reader[key.index()] = twin.or(Some(inst));
        twin.map(|twin| self.out.resolve(function.value_of(twin)))
    }

    /// A load from the same place, with nothing between that could write there. Late unrolling leaves these.
    fn earlier_load(&mut self, load: InstId) -> Option<ValueId> {
        let function = self.context.function;
        /// The optimiser has merged the loads of any block that unrolling did not make this long. Fitted.
        const SHORTEST_UNROLLED: u32 = 32;
        let block = function.blocks[function.block_of(load).index()];
        if block.end - block.start < SHORTEST_UNROLLED {
            return None;
        }
        let address = function.operands(load)[0].value()?;
        let result = function.value_of(load);
        let place = match function.definition(address).map(|def| (function.op(def), function.operands(def))) {
            Some((Op::Gep { offset, stride: 1.., .. }, &[Operand::Value(base)])) => (base, offset),
            _ => (address, 0),
        };
        let first = function.value_of(*self.loads.entry((place, function.value_types[result.index()])).or_insert(load));
        if first == result {
            return None;
        }
        self.survey.use_counts[first.index()] += self.survey.use_counts[result.index()];
        Some(first)
    }

    /// Clearing takes time in proportion to capacity, which one long block must not set for all.
    pub(super) fn forget_loads(&mut self) {
        if self.loads.capacity() > 64 { self.loads = Default::default() } else { self.loads.clear() }
    }

    /// The definition of an operand that `user` takes straight from memory or from a vector's lane.
    pub(super) fn folded_operand(&self, value: ValueId, user: InstId) -> Option<InstId> {
        let function = self.context.function;
        let has_one_use = |value: ValueId| self.survey.use_counts[value.index()] == 1;
        let def =
            function.definition(value).filter(|&def| self.last_call <= def && def < user && has_one_use(value))?;
        let folds = match (function.op(def), function.op(user)) {
            (Op::ExtractElement, Op::Store { .. }) => self.context.machine.vector_bits > 0,
            (Op::Load { volatile: false, atomic: false }, op) => {
                // A compare is repeated at its users, and memory may have changed by then.
                let ends_block = || user.index() + 1 == function.terminator(function.block_of(user)).index();
                let takes_memory = match op {
                    Op::Compare(_) => ends_block() && has_one_use(function.value_of(user)),
                    _ => matches!(op, Op::Add | Op::Sub | Op::Mul | Op::And | Op::Or | Op::Xor | Op::FloatArithmetic),
                };
                takes_memory && self.context.machine.idioms.has_memory_operands && self.last_effect <= def
            }
            _ => false,
        };
        folds.then_some(def)
    }
}
