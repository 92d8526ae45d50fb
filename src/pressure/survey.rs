//! How each value is used, gathered before selection starts.

use crate::ir::{Function, Intrinsic, Op, Operand};

/// By value. Uses that leave no code are not counted.
pub(super) struct Survey {
    pub use_counts: Vec<u32>,
    /// Every use is the address of a load or a store, or a step towards one.
    pub only_addressed: Vec<bool>,
}

/// Which operand is the address, for an instruction that accesses memory.
pub(super) fn address_position(op: Op) -> Option<usize> {
    match op {
        Op::Load { .. } | Op::Atomic => Some(0),
        Op::Store { .. } => Some(1),
        _ => None,
    }
}

impl Survey {
    pub fn of(function: &Function) -> Self {
        let count = function.value_count();
        let mut survey = Self { use_counts: vec![0; count], only_addressed: vec![true; count] };
        // Phis first: after them, postorder meets every use before its definition.
        for value in
            function.reachable_blocks().flat_map(|block| function.phis(block)).flat_map(|phi| function.inputs(phi))
        {
            survey.use_counts[value.index()] += 1;
            survey.only_addressed[value.index()] = false;
        }
        for inst in function.cfg.postorder().iter().flat_map(|&block| function.body(block).rev()) {
            if matches!(function.intrinsic(inst), Some(Intrinsic::Assume | Intrinsic::Lifetime)) {
                continue;
            }
            let op = function.op(inst);
            let leads_to_address = matches!(op, Op::Gep { .. } | Op::NoopCast | Op::Add | Op::ShiftLeft)
                && survey.only_addressed[function.value_of(inst).index()];
            for (position, operand) in function.operands(inst).iter().enumerate() {
                if let Operand::Value(value) = *operand {
                    survey.use_counts[value.index()] += 1;
                    survey.only_addressed[value.index()] &= leads_to_address || address_position(op) == Some(position);
                }
            }
        }
        survey
    }
}
