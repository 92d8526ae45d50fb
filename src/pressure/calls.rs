//! Which instructions become calls, and what those calls preserve.

use super::library_calls::Operation;
use crate::ir::{CalleeKind, Convention, Function, InstId, Op, Operand, ValueId};
use crate::target::{Bank, Machine};

/// The convention of the call that an instruction makes and returns from, if it makes one.
///
/// A tail call needs no rule: nothing is live after it.
pub(super) fn convention(function: &Function, machine: &Machine, inst: InstId) -> Option<Convention> {
    let operation = Operation { function, machine, inst };
    let Some(call) = function.call(inst).filter(|call| !matches!(call.callee.kind, CalleeKind::Intrinsic(_))) else {
        return operation.is_call().then_some(Convention::C);
    };
    let never_returns = call.no_return && inst != function.terminator(function.block_of(inst));
    if call.callee.kind == CalleeKind::Assembly || never_returns || operation.is_expanded_comparison() {
        return None;
    }
    let has_scalable_type = || {
        let arguments = function.operands(inst).iter().filter_map(|&operand| function.operand_type(operand));
        arguments.chain([function.type_of(function.value_of(inst))]).flat_map(|ty| &ty.parts).any(|part| part.scalable)
    };
    let is_ordinary = [Convention::C, Convention::FAST].contains(&call.convention);
    match machine.scalable_convention {
        Some(scalable) if is_ordinary && has_scalable_type() => Some(scalable),
        _ => Some(call.convention),
    }
}

/// The function pointer of a call that becomes a jump.
pub(super) fn tail_call_target(function: &Function, machine: &Machine, inst: InstId) -> Option<ValueId> {
    let call = function.call(inst).filter(|call| {
        call.may_be_tail && call.argument_count <= machine.file(Bank::Integer).map_or(0, |file| file.arguments)
    })?;
    let next = InstId::new(inst.index() + 1);
    let block = function.block_of(inst);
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
    if is_last && call.callee.kind == CalleeKind::Indirect { function.operands(inst).last()?.value() } else { None }
}

/// `sqrt` becomes an instruction, and the call remains only to set `errno`.
pub(super) fn is_only_for_errors(function: &Function, inst: InstId) -> bool {
    function.call(inst).is_some_and(|call| matches!(call.callee.name.as_str(), "sqrt" | "sqrtf"))
}
