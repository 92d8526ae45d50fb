//! Which source variables each `alloca` holds, and whether it is a coroutine's frame.

use std::collections::BTreeMap;

use inkwell::llvm_sys::core::*;
use inkwell::llvm_sys::prelude::*;
use rustc_hash::FxHashSet;

use crate::ir::{DebugVariable, Function, Op, SlotSource, ValueId, text_of_bytes};
use crate::llvm::debug_records::DebugRecord;
use crate::llvm::lower::Numbering;
use crate::llvm::raw;

/// The records and the numbering are the function's own.
pub(in crate::llvm) fn sources(
    function: &Function,
    records: &[DebugRecord],
    numbering: &Numbering,
) -> Vec<(ValueId, SlotSource)> {
    let mut sources: BTreeMap<_, SlotSource> = BTreeMap::new();
    let mut seen = FxHashSet::default();
    for record in records {
        let (address, expression) = match record.address_expression {
            Some(expression) => (record.raw.address, expression),
            None => (record.raw.value, record.expression),
        };
        let address = numbering.values.get(&address);
        let Some((slot, offset)) = address.and_then(|&address| place_in_slot(function, address)) else { continue };
        let offset = expression.offset.wrapping_add_signed(offset);
        let is_field = offset > 0 && record.expression.fragment.is_some_and(|[start, _]| start > 0);
        if !is_field && seen.insert((slot, record.variable, offset)) {
            sources.entry(slot).or_default().variables.push(variable(record, offset));
        }
    }
    for inst in function.all_instructions().filter(|&inst| matches!(function.op(inst), Op::Alloca { .. })) {
        if let Some(symbol) = coroutine_in(numbering.instructions[inst.index()]) {
            sources.entry(function.value_of(inst)).or_default().coroutine = Some(symbol);
        }
    }
    sources.into_iter().collect()
}

fn variable(record: &DebugRecord, offset: u64) -> DebugVariable {
    let variable = record.variable;
    let owner = variable.function();
    // clang puts the body of an OpenCL kernel into a function of its own, which is not the user's doing.
    let names = owner.iter().flat_map(|owner| [owner.linkage_name(), owner.name()]);
    let is_kernel_body = names.into_iter().any(|name| name.starts_with("__clang_ocl_kern_imp_"));
    DebugVariable {
        name: variable.name(),
        ty: variable.type_name(),
        bytes: variable.variable_bytes(),
        offset,
        file: variable.file().unwrap_or_default(),
        line: variable.line(),
        function: owner.map(|owner| owner.symbol()).unwrap_or_default(),
        inlining_depth: if is_kernel_body { 0 } else { record.call_sites().count() as u32 },
        has_destructor: variable.may_have_destructor(),
        is_parameter: record.raw.is_parameter,
        is_pointer_to_it: !record.is_in_memory(),
    }
}

/// The slot that an address points into, if it does so at a constant offset.
fn place_in_slot(function: &Function, address: ValueId) -> Option<(ValueId, i64)> {
    let (base, offset) = sanitizer_address(function, address).unwrap_or_else(|| function.base_of(address));
    if function.is_slot(base) { Some((base, offset?)) } else { None }
}

/// AddressSanitizer computes its addresses as `inttoptr (add (ptrtoint base), offset)`.
fn sanitizer_address(function: &Function, address: ValueId) -> Option<(ValueId, Option<i64>)> {
    let operands_of = |value: ValueId, op: Op| {
        let inst = function.definition(value).filter(|&inst| function.op(inst) == op)?;
        Some(function.operands(inst))
    };
    let sum = operands_of(operands_of(address, Op::NoopCast)?[0].value()?, Op::Add)?;
    let base = operands_of(sum[0].value()?, Op::NoopCast)?[0].value()?;
    Some((base, function.integer(sum[1])))
}

/// A frame whose allocation was elided has the parts of its coroutine stored in it, or is given to one of them.
fn coroutine_in(alloca: LLVMValueRef) -> Option<String> {
    // SAFETY: the handle is a live instruction, and each user's kind is checked before its operands are read.
    unsafe {
        raw::walk(LLVMGetFirstUse(alloca), LLVMGetNextUse).find_map(|used| {
            let user = LLVMGetUser(used);
            let mut part = if !LLVMIsAStoreInst(user).is_null() {
                LLVMGetOperand(user, 0)
            } else if !LLVMIsACallInst(user).is_null() || !LLVMIsAInvokeInst(user).is_null() {
                LLVMGetCalledValue(user)
            } else {
                return None;
            };
            if !LLVMIsAConstantVector(part).is_null() {
                part = LLVMGetOperand(part, 0);
            }
            if LLVMIsAFunction(part).is_null() { None } else { whole_of(raw::name(part)) }
        })
    }
}

/// The symbol of the coroutine that LLVM has split a function from.
fn whole_of(part: &[u8]) -> Option<String> {
    let endings = [".resume", ".destroy", ".cleanup", ".noalloc"];
    let end = endings.iter().find_map(|ending| memchr::memmem::rfind(part, ending.as_bytes()))?;
    (end > 0).then(|| text_of_bytes(&part[..end]))
}
