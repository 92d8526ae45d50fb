//! How each value is used, gathered before selection starts.

use crate::ir::{Function, Intrinsic, Op, Operand};

/// The widest kind of use that a value has. Each kind allows those before it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Usage {
    /// The address of a load or a store, or a step towards one.
    Address,
    /// An argument of a call, or what is returned.
    Argument,
    Any,
}

/// By value. Uses that leave no code are not counted.
pub(super) struct Survey {
    pub use_counts: Vec<u32>,
    pub usages: Vec<Usage>,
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
        let mut survey = Self { use_counts: vec![0; count], usages: vec![Usage::Address; count] };
        // Phis first: after them, postorder meets every use before its definition.
        for value in
            function.reachable_blocks().flat_map(|block| function.phis(block)).flat_map(|phi| function.inputs(phi))
        {
            survey.use_counts[value.index()] += 1;
            survey.usages[value.index()] = Usage::Any;
        }
        for inst in function.cfg.postorder().iter().flat_map(|&block| function.body(block).rev()) {
            if matches!(function.intrinsic(inst), Some(Intrinsic::Assume | Intrinsic::Lifetime)) {
                continue;
            }
            let op = function.op(inst);
            let leads_to_address = matches!(op, Op::Gep { .. } | Op::NoopCast | Op::Add | Op::ShiftLeft)
                && survey.usages[function.value_of(inst).index()] == Usage::Address;
            for (position, operand) in function.operands(inst).iter().enumerate() {
                if let Operand::Value(value) = *operand {
                    survey.use_counts[value.index()] += 1;
                    if !leads_to_address && address_position(op) != Some(position) {
                        let usage = if matches!(op, Op::Call(_) | Op::Return) { Usage::Argument } else { Usage::Any };
                        survey.usages[value.index()] = survey.usages[value.index()].max(usage);
                    }
                }
            }
        }
        survey
    }
}
