//! Hashes that follow a function's code, and ignore its names and debug info.

use std::hash::{Hash, Hasher};

use fnv::FnvHasher;

use crate::ir::{Function, Operand, ValueId};

/// `SIGNATURE-BODY`. A change in how these are made only weakens a tie-break against old reports.
pub(super) fn of(function: &Function) -> String {
    let mut hasher = FnvHasher::default();
    let add_type = |hasher: &mut FnvHasher, value: ValueId| {
        for part in &function.type_of(value).parts {
            (part.scalar as u8, part.bits, part.lanes, part.count).hash(hasher);
        }
    };
    for index in 0..function.parameters.len() {
        add_type(&mut hasher, ValueId::new(index));
    }
    let signature = hasher.finish();
    for inst in function.all_instructions() {
        std::mem::discriminant(&function.op(inst)).hash(&mut hasher);
        add_type(&mut hasher, function.value_of(inst));
        for operand in function.operands(inst).iter().filter(|operand| !matches!(operand, Operand::Constant(_))) {
            operand.hash(&mut hasher);
        }
    }
    format!("{:08x}-{:016x}", signature >> 32, hasher.finish())
}
