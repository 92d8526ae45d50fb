//! Reads a function's debug records.

use inkwell::llvm_sys::core::*;
use inkwell::llvm_sys::debuginfo::*;
use inkwell::llvm_sys::prelude::*;
use inkwell::module::Module;
use rustc_hash::FxHashMap;

use super::{Binding, fragment_of};
use crate::ir::{DebugType, Function};
use crate::llvm::debug_types::DebugTypes;
use crate::llvm::lower::Numbering;
use crate::llvm::{debug_info, raw};

const VARIABLE_NAME: usize = 1;

/// The same as `Record` in `support.cpp`.
#[repr(C)]
struct Record {
    value: LLVMValueRef,
    variable: LLVMMetadataRef,
    expression: LLVMMetadataRef,
    location: LLVMMetadataRef,
}

#[cfg(any(feature = "llvm22", feature = "llvm23"))]
fn records_before(instruction: LLVMValueRef) -> impl Iterator<Item = Record> {
    use inkwell::llvm_sys::LLVMDbgRecordKind::LLVMDbgRecordLabel;
    // SAFETY: the instruction is alive, and a record is read as a variable's only if it is no label's.
    unsafe {
        let records = raw::walk(LLVMGetFirstDbgRecord(instruction), LLVMGetNextDbgRecord);
        records.filter(|&record| !matches!(LLVMDbgRecordGetKind(record), LLVMDbgRecordLabel)).map(|record| Record {
            value: LLVMDbgVariableRecordGetValue(record, 0),
            variable: LLVMDbgVariableRecordGetVariable(record),
            expression: LLVMDbgVariableRecordGetExpression(record),
            location: LLVMDbgRecordGetDebugLoc(record),
        })
    }
}

/// Before LLVM 22 the C API cannot read them.
#[cfg(not(any(feature = "llvm22", feature = "llvm23")))]
fn records_before(instruction: LLVMValueRef) -> impl Iterator<Item = Record> {
    use crate::llvm::bridge;
    // SAFETY: the instruction is alive.
    let sent = bridge::collect(|sink| unsafe { bridge::irlive_debug_records(instruction, sink) });
    // SAFETY: each message is the bytes of one record.
    sent.into_iter().map(|bytes| unsafe { bytes.as_ptr().cast::<Record>().read_unaligned() })
}

pub struct Finder {
    context: LLVMContextRef,
    expressions: FxHashMap<LLVMMetadataRef, Option<Option<[u64; 2]>>>,
    /// Of variables, and of the functions around scopes.
    names: FxHashMap<LLVMMetadataRef, String>,
    types: Option<DebugTypes>,
}

impl Finder {
    pub fn new(module: &Module, with_types: bool) -> Self {
        let context = module.get_context().raw();
        let types = with_types.then(|| DebugTypes::new(context));
        Self { context, expressions: FxHashMap::default(), names: FxHashMap::default(), types }
    }

    pub fn bindings(&mut self, _: &Function, numbering: &Numbering) -> Vec<Binding> {
        let records = numbering.instructions.iter().flat_map(|&instruction| records_before(instruction));
        records.filter_map(|record| self.binding(record, numbering)).collect()
    }

    /// The table that the bindings' types refer to.
    pub fn finish(self) -> Vec<DebugType> {
        self.types.map(DebugTypes::finish).unwrap_or_default()
    }

    fn binding(
        &mut self,
        Record { value, variable, expression, location }: Record,
        numbering: &Numbering,
    ) -> Option<Binding> {
        let context = self.context;
        let value = *numbering.values.get(&value)?;
        // SAFETY: the record is verified, so each handle is of the kind that its name says.
        unsafe {
            let read =
                || fragment_of(&raw::take_message(LLVMPrintValueToString(LLVMMetadataAsValue(context, expression))));
            let fragment = (*self.expressions.entry(expression).or_insert_with(read))?;
            let name = self
                .names
                .entry(variable)
                .or_insert_with(|| debug_info::string_operand(context, variable, VARIABLE_NAME))
                .clone();
            let (inlining_depth, outermost) = (1..).zip(raw::walk(location, LLVMDILocationGetInlinedAt)).last()?;
            let [own, outermost] = [location, outermost].map(|site| LLVMDILocationGetScope(site));
            let mut name_of =
                |scope| self.names.entry(scope).or_insert_with(|| debug_info::function_name(context, scope)).clone();
            // clang inlines the body of an OpenCL kernel into a function of the same name.
            let is_body = inlining_depth == 2 && name_of(own) == name_of(outermost);
            let inlining_depth = inlining_depth - usize::from(is_body);
            Some(Binding {
                library_function: (LLVMDIScopeGetFile(own) != LLVMDIScopeGetFile(outermost)).then(|| name_of(own)),
                position: [LLVMDILocationGetLine(location), LLVMDILocationGetColumn(location)],
                ty: self.types.as_mut().and_then(|types| types.of_variable(variable)),
                value,
                name,
                fragment,
                inlining_depth,
            })
        }
    }
}
