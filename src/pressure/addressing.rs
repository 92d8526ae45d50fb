//! Folds GEPs into the loads and stores that use them, as `CodeGenPrepare` and selection do.
//! The GEP's base and index then live on in its place.

use super::selection::Selector;
use super::survey::Usage;
use crate::ir::{InstId, Op, Operand, ValueId};
use crate::target::Addressing;

/// LLVM's own matcher gives up at this depth.
const DEEPEST: usize = 5;

impl Selector<'_> {
    /// The base and index registers that `access` needs to reach `pointer`. With `nearby_only`,
    /// GEPs of other blocks are not folded.
    pub(super) fn address(&self, pointer: ValueId, access: InstId, nearby_only: bool) -> [Option<ValueId>; 2] {
        let function = self.context.function;
        let machine = self.context.machine;
        let block = function.block_of(access);
        let mut base = Some(self.out.resolve(pointer));
        let mut index = None;
        let mut offset = 0;
        for _ in 0..DEEPEST {
            let Some((gep, def)) = base.and_then(|value| Some((value, function.definition(value)?))) else { break };
            let Op::Gep { offset: step, stride, .. } = function.op(def) else { break };
            let operands = function.operands(def);
            let is_nearby = function.block_of(def) == block;
            let next_index = match operands[1..] {
                [] => index,
                // In one block, an index that cannot be scaled stands for its product.
                [Operand::Value(added)] if index.is_none() && (is_nearby || self.can_scale(stride, access)) => {
                    Some(self.out.resolve(added))
                }
                _ => break,
            };
            let next_offset = offset + i64::from(step);
            // An offset too large for an instruction is split from a base that its neighbours share.
            let is_legal = match machine.addressing {
                Addressing::Scaled => true,
                Addressing::Indexed => next_index.is_none() || next_offset == 0,
                Addressing::Offset => next_index.is_none(),
            };
            // Folding a GEP that stays live for another use would only add its operands.
            let is_live_anyway = |operand: &Operand| {
                self.out.is_fixed(*operand)
                    || operand.value().is_some_and(|value| self.last_user[value.index()] == Some(block))
            };
            let pays = is_nearby
                || (!nearby_only
                    && (self.survey.usages[gep.index()] == Usage::Address || operands.iter().all(is_live_anyway)));
            if !is_legal || !pays || self.rewrite(def).is_some() {
                break;
            }
            base = operands[0].value().map(|value| self.out.resolve(value));
            index = next_index;
            offset = next_offset;
        }
        [base, index]
    }

    fn can_scale(&self, stride: u32, access: InstId) -> bool {
        let function = self.context.function;
        match self.context.machine.addressing {
            Addressing::Scaled => matches!(stride, 1 | 2 | 4 | 8),
            _ => stride == 1 || u64::from(stride) * 8 == function.type_of(function.value_of(access)).bits(),
        }
    }
}
