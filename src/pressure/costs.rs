//! Where a value costs something other than what its type does.

use super::selection::{Fate, Selector};
use crate::ir::{Convention, InstId, Intrinsic, Op, Operand, Parameter};
use crate::target::{Addressing, Bank, Registers};

impl Selector<'_> {
    pub(super) fn place_arguments(&mut self) {
        let function = self.context.function;
        let machine = self.context.machine;
        let is_ordinary = [Convention::C, Convention::FAST].contains(&function.attributes.convention);
        let mut taken = Registers::default();
        for (index, parameter) in function.parameters.iter().enumerate() {
            let cost = &mut self.out.costs[index];
            match parameter {
                Parameter::InFrame => self.out.fates[index] = Fate::Remade,
                // Where it is not returned, it has a register of its own.
                Parameter::ResultAddress if !machine.returns_result_address => {}
                _ => {
                    taken += *cost;
                    let overflows =
                        |bank| cost[bank] > 0 && machine.file(bank).is_some_and(|file| taken[bank] > file.arguments);
                    // An argument that came on the stack is loaded from there again, never spilled.
                    if is_ordinary && Bank::ALL.into_iter().any(overflows) {
                        *cost = cost.softened();
                    }
                }
            }
        }
    }

    pub(super) fn adjust_costs(&mut self, inst: InstId) {
        let function = self.context.function;
        let result = function.value_of(inst);
        let costs = &mut self.out.costs;
        match (function.op(inst), function.operands(inst)) {
            (Op::Gep { .. }, [Operand::Value(_)]) => costs[result.index()] = costs[result.index()].softened(),
            // A stride that an instruction cannot scale is multiplied before the loop, and so is no stack argument.
            (Op::Gep { stride: 2.., .. }, &[_, Operand::Value(index)])
                if self.context.machine.addressing != Addressing::Scaled
                    && self.context.loops.depth(function.block_of(inst)) > 0 =>
            {
                costs[index.index()] = costs[index.index()].firm();
            }
            // Without predicate registers, a vector of conditions is as wide as what was compared.
            (Op::Compare(_), [Operand::Value(left), _]) if costs[result.index()][Bank::Float] > 0 => {
                costs[result.index()] = costs[left.index()].firm();
            }
            // The overflow bit is a flag.
            (Op::Call(_), _)
                if function.intrinsic(inst) == Some(Intrinsic::WithOverflow)
                    && costs[result.index()][Bank::Integer] > 1 =>
            {
                costs[result.index()][Bank::Integer] -= 1;
            }
            // NEON moves lanes in whole registers. What goes in or out is coalesced into one, and
            // is then wider than a call preserves.
            (Op::InsertElement | Op::ExtractElement | Op::Shuffle, _)
                if self.context.machine.idioms.moves_lanes_in_whole_registers =>
            {
                for value in function.inputs(inst).chain([result]) {
                    let holder = self.out.resolve(value);
                    let cost = &mut self.out.costs[holder.index()];
                    cost.wide = cost[Bank::Float];
                }
            }
            _ => {}
        }
    }
}
