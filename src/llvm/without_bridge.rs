//! What a `no-link` build does for debug records, since it has no C++ to read them.
//!
//! No version of the C API can read an expression, so this build alone has LLVM print it. Before LLVM 22 the C API cannot
//! read a record either, and `source_names/from_text.rs` finds the names.

use inkwell::llvm_sys::core::*;
use inkwell::llvm_sys::prelude::*;

use super::debug_records::{CONSTU, CONVERT, FRAGMENT, Operation, RawRecord, STACK_VALUE, SWAP, XDEREF};
use super::raw;

/// With as much as source names need. Slots' variables are only for frames, which this build cannot lay out.
#[cfg(any(feature = "llvm22", feature = "llvm23"))]
pub(super) fn raw_records(function: LLVMValueRef) -> Vec<RawRecord> {
    use inkwell::llvm_sys::LLVMDbgRecordKind::LLVMDbgRecordLabel;
    // SAFETY: the function is alive, and a record is read as a variable's only if it is no label's.
    unsafe {
        let blocks = raw::walk(LLVMGetFirstBasicBlock(function), LLVMGetNextBasicBlock);
        let instructions = blocks.flat_map(|block| raw::walk(LLVMGetFirstInstruction(block), LLVMGetNextInstruction));
        let records = instructions.flat_map(|inst| raw::walk(LLVMGetFirstDbgRecord(inst), LLVMGetNextDbgRecord));
        let read = |record| RawRecord {
            value: LLVMDbgVariableRecordGetValue(record, 0),
            address: std::ptr::null_mut(),
            variable: LLVMDbgVariableRecordGetVariable(record),
            location: LLVMDbgRecordGetDebugLoc(record),
            expression: LLVMDbgVariableRecordGetExpression(record),
            address_expression: std::ptr::null_mut(),
            alignment: 0,
            is_value: false,
            is_declaration: false,
            is_parameter: false,
        };
        records.filter(|&record| !matches!(LLVMDbgRecordGetKind(record), LLVMDbgRecordLabel)).map(read).collect()
    }
}

#[cfg(not(any(feature = "llvm22", feature = "llvm23")))]
pub(super) fn raw_records(_: LLVMValueRef) -> Vec<RawRecord> {
    Vec::new()
}

pub(super) fn operations_of(context: LLVMContextRef, expression: LLVMMetadataRef) -> Vec<Operation> {
    // SAFETY: the handle is metadata of the context, and the message is freed once.
    parse_operations(&unsafe { raw::take_message(LLVMPrintValueToString(LLVMMetadataAsValue(context, expression))) })
}

/// It knows the operations that leave a value its variable, and gives any other the code zero.
pub(super) fn parse_operations(printed: &str) -> Vec<Operation> {
    let parse = |operation: &str| {
        let mut words = operation.split([',', ')']).map(str::trim);
        let code = match words.next() {
            Some("constu") => CONSTU,
            Some("swap") => SWAP,
            Some("xderef") => XDEREF,
            Some("stack_value") => STACK_VALUE,
            Some("LLVM_fragment") => FRAGMENT,
            Some("LLVM_convert") => CONVERT,
            _ => 0,
        };
        let [first, second] = [words.next(), words.next()].map(|word| word?.parse().ok());
        [code, first.unwrap_or(0), second.unwrap_or(0)]
    };
    printed.split("DW_OP_").skip(1).map(parse).collect()
}
