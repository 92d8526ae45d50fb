//! Reads the attributes of functions, parameters and callees.

use std::sync::Arc;

use inkwell::attributes::Attribute;
use inkwell::llvm_sys::core::*;
use inkwell::llvm_sys::prelude::*;
use inkwell::llvm_sys::{LLVMAttributeFunctionIndex, LLVMOpcode, LLVMUnnamedAddr, LLVMValueKind};
use rustc_hash::FxHashMap;

use super::raw;
use crate::ir::{
    Attributes, Call, Callee, CalleeKind, Convention, FramePointer, Frontend, Intrinsic, Parameter, text_of_bytes,
};

/// LLVM's ids for the attributes that are read for every call or parameter.
struct Kinds {
    no_return: u32,
    by_value: u32,
    result_address: u32,
    defined: u32,
}

/// Every handle given to it belongs to the module that it was made for, which is still alive.
pub(super) struct AttributeReader {
    kinds: Kinds,
    in_shared_library: bool,
    is_big_endian: bool,
    frontend: Frontend,
    reads_arguments: bool,
    strings: FxHashMap<LLVMAttributeRef, Arc<str>>,
    callees: FxHashMap<LLVMValueRef, Arc<Callee>>,
    indirect: Arc<Callee>,
}

impl AttributeReader {
    pub fn new(module: &inkwell::module::Module, frontend: Frontend, reads_arguments: bool) -> Self {
        let [no_return, by_value, result_address, defined] =
            ["noreturn", "byval", "sret", "noundef"].map(Attribute::get_named_enum_kind_id);
        let has_flag = |key| raw::number_flag(module, key).is_some();
        Self {
            kinds: Kinds { no_return, by_value, result_address, defined },
            is_big_endian: module.get_data_layout().as_str().to_bytes().starts_with(b"E"),
            frontend,
            reads_arguments,
            in_shared_library: has_flag("PIC Level") && !has_flag("PIE Level"),
            strings: FxHashMap::default(),
            callees: FxHashMap::default(),
            indirect: Arc::default(),
        }
    }

    pub fn of_function(&mut self, function: LLVMValueRef) -> Attributes {
        Attributes {
            cpu: self.string(function, "target-cpu"),
            features: self.string(function, "target-features"),
            frame_pointer: match &*self.string(function, "frame-pointer") {
                "all" | "reserved" | "non-leaf" => FramePointer::Always,
                "non-leaf-no-reserve" => FramePointer::NonLeaf,
                _ => FramePointer::None,
            },
            // SAFETY: the handle is a live function.
            convention: Convention(unsafe { LLVMGetFunctionCallConv(function) }),
            min_legal_vector_width: self.string(function, "min-legal-vector-width").parse().ok(),
            prefer_vector_width: self.string(function, "prefer-vector-width").parse().ok(),
            optimize_none: flag(function, "optnone").is_some(),
            optimize_size: flag(function, "optsize").or_else(|| flag(function, "minsize")).is_some(),
            in_shared_library: self.in_shared_library,
            is_big_endian: self.is_big_endian,
            // SAFETY: the handle is a live function.
            has_inferred: unsafe { LLVMGetUnnamedAddress(function) == LLVMUnnamedAddr::LLVMLocalUnnamedAddr }
                || flag(function, "nosync").or_else(|| flag(function, "nofree")).is_some(),
            // SAFETY: the handle is a live function.
            has_collector: unsafe { !LLVMGetGC(function).is_null() },
            // SAFETY: as above; the result is number 0.
            returns_defined: unsafe { !LLVMGetEnumAttributeAtIndex(function, 0, self.kinds.defined).is_null() },
            frontend: self.frontend,
        }
    }

    pub fn of_parameter(&self, function: LLVMValueRef, position: u32) -> Parameter {
        // SAFETY: the handle is a live function; parameters are numbered from 1.
        let has = |kind| unsafe { !LLVMGetEnumAttributeAtIndex(function, position + 1, kind).is_null() };
        if has(self.kinds.by_value) {
            Parameter::InFrame
        } else if has(self.kinds.result_address) {
            Parameter::ResultAddress
        } else {
            Parameter::Plain
        }
    }

    pub fn of_call(&mut self, call: LLVMValueRef) -> Call {
        // SAFETY: the handle is a live call, invoke or callbr.
        unsafe {
            let called = LLVMGetCalledValue(call);
            let callee = match LLVMGetValueKind(called) {
                LLVMValueKind::LLVMInstructionValueKind | LLVMValueKind::LLVMArgumentValueKind => self.indirect.clone(),
                _ => self.callees.entry(called).or_insert_with(|| Arc::new(describe_callee(called))).clone(),
            };
            let marked = 0..if self.reads_arguments { LLVMGetNumArgOperands(call).min(64) } else { 0 };
            let defined = marked
                .filter(|position| !LLVMGetCallSiteEnumAttribute(call, position + 1, self.kinds.defined).is_null());
            Call {
                defined_arguments: defined.fold(0, |bits, position| bits | 1 << position),
                convention: Convention(LLVMGetInstructionCallConv(call)),
                argument_count: LLVMGetNumArgOperands(call),
                may_be_tail: LLVMGetInstructionOpcode(call) == LLVMOpcode::LLVMCall && LLVMIsTailCall(call) != 0,
                no_return: callee.no_return
                    || !LLVMGetCallSiteEnumAttribute(call, LLVMAttributeFunctionIndex, self.kinds.no_return).is_null(),
                callee,
            }
        }
    }

    fn string(&mut self, function: LLVMValueRef, key: &str) -> Arc<str> {
        // SAFETY: the handle is a live function.
        unsafe {
            let attribute = raw::string_attribute(function, key);
            self.strings.entry(attribute).or_insert_with(|| raw::attribute_text(attribute).into()).clone()
        }
    }
}

/// The value of a function attribute that is present.
fn flag(function: LLVMValueRef, name: &str) -> Option<u64> {
    // SAFETY: the handle is a live function.
    unsafe {
        let attribute =
            LLVMGetEnumAttributeAtIndex(function, LLVMAttributeFunctionIndex, Attribute::get_named_enum_kind_id(name));
        (!attribute.is_null()).then(|| LLVMGetEnumAttributeValue(attribute))
    }
}

fn describe_callee(called: LLVMValueRef) -> Callee {
    /// `memory` has two bits for each kind of location, and the upper one means "writes".
    const WRITES: u64 = 0xAAAA_AAAA;
    // SAFETY: the handle is a live constant or inline assembly.
    let (kind, name) = unsafe { (LLVMGetValueKind(called), text_of_bytes(raw::name(called))) };
    match kind {
        LLVMValueKind::LLVMInlineAsmValueKind => Callee { kind: CalleeKind::Assembly, ..Callee::default() },
        LLVMValueKind::LLVMFunctionValueKind => Callee {
            kind: name
                .strip_prefix("llvm.")
                .map_or(CalleeKind::Function, |rest| CalleeKind::Intrinsic(Intrinsic::classify(rest))),
            is_pure: flag(called, "memory").is_some_and(|effects| effects & WRITES == 0)
                && flag(called, "willreturn").and(flag(called, "nounwind")).is_some(),
            no_return: flag(called, "noreturn").is_some(),
            is_cold: flag(called, "cold").is_some(),
            name,
        },
        _ => Callee { kind: CalleeKind::Function, name, ..Callee::default() },
    }
}
