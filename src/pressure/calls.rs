//! Which instructions become calls, and what those calls preserve.

use crate::ir::{CalleeKind, Convention, Function, InstId, Intrinsic, Op, Operand, Scalar, Type, ValueId};
use crate::target::{Bank, Class, Machine};

/// The convention of the call that an instruction makes and returns from, if it makes one.
///
/// A tail call needs no rule: nothing is live after it.
pub(super) fn convention(function: &Function, machine: &Machine, inst: InstId) -> Option<Convention> {
    let ty = || function.type_of(function.value_of(inst));
    let operand_type =
        || function.operands(inst).iter().find_map(|operand| operand.value()).map(|value| function.type_of(value));
    let is_soft = |ty: &Type| ty.single().is_some_and(|part| is_soft_float(machine, part.scalar, part.bits));
    let is_library_call = match function.op(inst) {
        Op::Call(id) => {
            let call = &function.calls[id.index()];
            match call.callee.kind {
                CalleeKind::Assembly => false,
                CalleeKind::Intrinsic(intrinsic) => is_intrinsic_a_call(function, machine, inst, intrinsic),
                _ if call.no_return && inst != function.terminator(function.block_of(inst)) => false,
                CalleeKind::Function if expands_in_place(function, machine, inst, &call.callee.name) => false,
                _ => return Some(call.convention),
            }
        }
        Op::FloatRemainder => true,
        Op::Atomic => machine.atomics_need_call,
        Op::FloatArithmetic => is_soft(ty()),
        Op::Compare(_) => operand_type().is_some_and(is_soft),
        Op::FloatCast => {
            [Some(ty()), operand_type()].into_iter().flatten().any(|ty| is_soft(ty) || ty.integer_bits() > Some(64))
        }
        // A constant divisor becomes a multiplication.
        Op::Divide => ty().integer_bits() > Some(machine.divide_bits) && function.operands(inst)[1].value().is_some(),
        _ => false,
    };
    (is_library_call && machine.has_library_calls).then_some(Convention::C)
}

/// The function pointer of a call that becomes a jump.
pub(super) fn tail_call_target(function: &Function, machine: &Machine, inst: InstId) -> Option<ValueId> {
    let call = function.call(inst).filter(|call| {
        call.may_be_tail && call.argument_count <= machine.file(Bank::Integer).map_or(0, |file| file.arguments)
    })?;
    let (next, block) = (InstId::new(inst.index() + 1), function.block_of(inst));
    let returns_result = |ret: InstId, phi: Option<InstId>| {
        let result = Operand::Value(function.value_of(inst));
        function.op(ret) == Op::Return
            && function.operands(ret).iter().all(|&returned| {
                returned == result
                    || phi.is_some_and(|phi| {
                        returned == Operand::Value(function.value_of(phi))
                            && function.incoming(phi).any(|entry| entry == (block, result))
                    })
            })
    };
    // `CodeGenPrepare` copies a shared return into the block.
    let is_last = match function.successors(block) {
        &[exit] if next == function.terminator(block) => {
            returns_result(function.first_after_phis(exit), function.phis(exit).next())
        }
        _ => returns_result(next, None),
    };
    function.operands(inst).last()?.value().filter(|_| is_last && call.callee.kind == CalleeKind::Indirect)
}

/// `sqrt` becomes an instruction, and the call remains only to set `errno`.
pub(super) fn is_only_for_errors(function: &Function, inst: InstId) -> bool {
    function.call(inst).is_some_and(|call| matches!(call.callee.name.as_str(), "sqrt" | "sqrtf"))
}

fn is_soft_float(machine: &Machine, scalar: Scalar, bits: u32) -> bool {
    let on_x87 = machine.file(Bank::Extra).is_some_and(|file| file.class == Class::X87) && bits <= 80;
    scalar == Scalar::Float && bits > machine.float_arithmetic_bits && !on_x87
}

fn constant_length(function: &Function, inst: InstId) -> Option<u32> {
    match function.operands(inst).get(2)? {
        Operand::Int(length) => u32::try_from(*length).ok(),
        _ => None,
    }
}

fn is_intrinsic_a_call(function: &Function, machine: &Machine, inst: InstId, intrinsic: Intrinsic) -> bool {
    let store_bytes = machine.vector_bits.max(machine.word_bits) / 8;
    let exceeds = |stores: u32| {
        let stores = if function.attributes.optimize_size { stores / 2 } else { stores };
        constant_length(function, inst).is_none_or(|length| length > stores * store_bytes)
    };
    match intrinsic {
        Intrinsic::MemoryCopy => exceeds(machine.inline_stores.0),
        Intrinsic::MemorySet => exceeds(machine.inline_stores.1),
        Intrinsic::Library => true,
        Intrinsic::Rounding => !machine.has_rounding,
        Intrinsic::RoundToInteger => !machine.has_round_to_integer,
        Intrinsic::FusedMultiplyAdd => !machine.has_fused_multiply_add,
        Intrinsic::ThreadLocalAddress => machine.thread_locals_need_call && function.attributes.in_shared_library,
        _ => false,
    }
}

/// Library functions that the code generator knows, and replaces with a few instructions.
fn expands_in_place(function: &Function, machine: &Machine, inst: InstId, name: &str) -> bool {
    let word_bytes = machine.word_bits / 8;
    let fits = |most_bytes: u32| {
        machine.has_flags && constant_length(function, inst).is_some_and(|length| length <= most_bytes)
    };
    matches!(name, "bcmp" | "memcmp") && fits(4 * word_bytes)
}
