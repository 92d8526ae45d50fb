//! Reads the attributes of functions, parameters and callees.

use std::ops::Range;
use std::sync::Arc;

use inkwell::attributes::Attribute;
use inkwell::llvm_sys::core::*;
use inkwell::llvm_sys::prelude::*;
use inkwell::llvm_sys::target::{LLVMABISizeOfType, LLVMGetModuleDataLayout, LLVMTargetDataRef};
use inkwell::llvm_sys::{LLVMAttributeFunctionIndex, LLVMOpcode, LLVMUnnamedAddr, LLVMValueKind};
use rustc_hash::FxHashMap;

use super::raw;
use crate::ir::{
    Attributes, Call, Callee, CalleeKind, Convention, FramePointer, Frontend, GpuBounds, Intrinsic, Parameter,
    SlotArguments, text_of_bytes,
};

/// LLVM's ids for the attributes that are read for every call or parameter.
struct Kinds {
    no_return: u32,
    by_value: u32,
    result_address: u32,
    defined: u32,
    alignment: u32,
    /// From LLVM 21 on; zero before.
    captures: u32,
    /// Before LLVM 21; zero since.
    no_capture: u32,
}

/// Every handle given to it belongs to the module that it was made for, which is still alive.
pub(super) struct AttributeReader {
    kinds: Kinds,
    layout: LLVMTargetDataRef,
    is_position_independent: bool,
    in_shared_library: bool,
    abi: Arc<str>,
    is_big_endian: bool,
    frontend: Frontend,
    reads_arguments: bool,
    strings: FxHashMap<LLVMAttributeRef, Arc<str>>,
    callees: FxHashMap<LLVMValueRef, Arc<Callee>>,
    indirect: Arc<Callee>,
}

impl AttributeReader {
    pub fn new(module: &inkwell::module::Module, frontend: Frontend, reads_arguments: bool) -> Self {
        let [no_return, by_value, result_address, defined, alignment, captures, no_capture] =
            ["noreturn", "byval", "sret", "noundef", "align", "captures", "nocapture"]
                .map(Attribute::get_named_enum_kind_id);
        let has_flag = |key| raw::number_flag(module, key).is_some();
        Self {
            kinds: Kinds { no_return, by_value, result_address, defined, alignment, captures, no_capture },
            // SAFETY: the module is borrowed.
            layout: unsafe { LLVMGetModuleDataLayout(module.as_mut_ptr()) },
            is_position_independent: has_flag("PIC Level"),
            abi: raw::text_flag(module, "target-abi").into(),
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
            abi: self.abi.clone(),
            least_vscale: flag(function, "vscale_range").map_or(0, |range| (range >> 32) as u32),
            gpu: GpuBounds {
                largest_work_group: self.listed_number(function, "amdgpu-flat-work-group-size", 1),
                least_waves: self.listed_number(function, "amdgpu-waves-per-eu", 0),
                most_vgprs: self.listed_number(function, "amdgpu-num-vgpr", 0),
            },
            is_position_independent: self.is_position_independent,
            optimize_none: flag(function, "optnone").is_some(),
            optimize_size: flag(function, "optsize").or_else(|| flag(function, "minsize")).is_some(),
            minimize_size: flag(function, "minsize").is_some(),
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
                LLVMValueKind::LLVMArgumentValueKind => self.indirect.clone(),
                LLVMValueKind::LLVMInstructionValueKind if LLVMIsAConstant(called).is_null() => self.indirect.clone(),
                _ => self.callees.entry(called).or_insert_with(|| Arc::new(describe_callee(called))).clone(),
            };
            let marked = 0..if self.reads_arguments { LLVMGetNumArgOperands(call).min(64) } else { 0 };
            let slot_arguments = self.of_slot_arguments(call, marked.clone());
            let defined = marked
                .filter(|position| !LLVMGetCallSiteEnumAttribute(call, position + 1, self.kinds.defined).is_null());
            let alignment_of = |position: u32| {
                let attribute = LLVMGetCallSiteEnumAttribute(call, position + 1, self.kinds.alignment);
                if attribute.is_null() { 1 } else { LLVMGetEnumAttributeValue(attribute).min(u32::MAX.into()) as u32 }
            };
            Call {
                alignment: match callee.kind {
                    CalleeKind::Intrinsic(Intrinsic::MemoryCopy) => alignment_of(0).min(alignment_of(1)),
                    CalleeKind::Intrinsic(Intrinsic::MemorySet) => alignment_of(0),
                    _ => 1,
                },
                has_static_thread_local: callee.kind == CalleeKind::Intrinsic(Intrinsic::ThreadLocalAddress)
                    && is_static_thread_local(LLVMGetOperand(call, 0)),
                defined_arguments: defined.fold(0, |bits, position| bits | 1 << position),
                convention: Convention(LLVMGetInstructionCallConv(call)),
                argument_count: LLVMGetNumArgOperands(call),
                may_be_tail: LLVMGetInstructionOpcode(call) == LLVMOpcode::LLVMCall && LLVMIsTailCall(call) != 0,
                no_return: callee.no_return
                    || !LLVMGetCallSiteEnumAttribute(call, LLVMAttributeFunctionIndex, self.kinds.no_return).is_null(),
                callee,
                slot_arguments,
            }
        }
    }

    fn of_slot_arguments(&self, call: LLVMValueRef, positions: Range<u32>) -> SlotArguments {
        /// The bits of `captures` that let a callee, or its result, reach the memory later.
        const PROVENANCE: u64 = 0xCC;
        let mut found = SlotArguments::default();
        for position in positions {
            // SAFETY: the handle is a live call with that argument, and each attribute is checked for null.
            unsafe {
                let argument = LLVMGetOperand(call, position);
                let may_be_in_frame =
                    !LLVMIsAAllocaInst(argument).is_null() || !LLVMIsAGetElementPtrInst(argument).is_null();
                // Only the first or the second argument can be `sret`.
                if !may_be_in_frame && position > 1 {
                    continue;
                }
                let callee = LLVMIsAFunction(LLVMGetCalledValue(call));
                let attribute = |kind: u32| {
                    let at_call = (kind != 0).then(|| LLVMGetCallSiteEnumAttribute(call, position + 1, kind))?;
                    let is_inherited = at_call.is_null() && !callee.is_null();
                    let either =
                        if is_inherited { LLVMGetEnumAttributeAtIndex(callee, position + 1, kind) } else { at_call };
                    (!either.is_null()).then_some(either)
                };
                let result = attribute(self.kinds.result_address);
                if let Some(result) = result {
                    let bytes = LLVMABISizeOfType(self.layout, LLVMGetTypeAttributeValue(result));
                    found.result = Some((position, u32::try_from(bytes).unwrap_or(0)));
                }
                if !may_be_in_frame {
                    continue;
                }
                let is_uncaptured =
                    result.or(attribute(self.kinds.by_value)).or(attribute(self.kinds.no_capture)).is_some()
                        || attribute(self.kinds.captures)
                            .is_some_and(|what| LLVMGetEnumAttributeValue(what) & PROVENANCE == 0);
                found.uncaptured |= u64::from(is_uncaptured) << position;
            }
        }
        found
    }

    /// One of the numbers in an attribute such as `"1,256"`.
    fn listed_number(&mut self, function: LLVMValueRef, key: &str, position: usize) -> Option<u32> {
        self.string(function, key).split(',').nth(position)?.trim().parse().ok()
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

fn is_static_thread_local(global: LLVMValueRef) -> bool {
    use inkwell::llvm_sys::LLVMThreadLocalMode::{LLVMInitialExecTLSModel, LLVMLocalExecTLSModel};
    // SAFETY: the handle is a live value, and is checked to be a variable.
    unsafe {
        !LLVMIsAGlobalVariable(global).is_null()
            && matches!(LLVMGetThreadLocalMode(global), LLVMInitialExecTLSModel | LLVMLocalExecTLSModel)
    }
}

fn pins_registers(assembly: LLVMValueRef) -> bool {
    /// What clang lists for every statement, or that takes no register.
    const HARMLESS: [&str; 6] = ["{memory}", "{cc}", "{dirflag}", "{fpsr}", "{flags}", "{@cc"];
    let mut length = 0;
    // SAFETY: the handle is inline assembly, and LLVM gives the length of what it returns.
    let constraints =
        text_of_bytes(unsafe { raw::bytes(LLVMGetInlineAsmConstraintString(assembly, &mut length), length) });
    constraints
        .split(',')
        .any(|constraint| constraint.contains('{') && !HARMLESS.iter().any(|name| constraint.contains(name)))
}

fn describe_callee(mut called: LLVMValueRef) -> Callee {
    // SAFETY: the handle is a live value. A constant that the C API calls an instruction wraps one global.
    unsafe {
        if LLVMGetValueKind(called) == LLVMValueKind::LLVMInstructionValueKind {
            called = LLVMGetOperand(called, 0);
        }
    }
    /// `memory` has two bits for each kind of location, and the upper one means "writes".
    const WRITES: u64 = 0xAAAA_AAAA;
    // SAFETY: the handle is a live constant or inline assembly.
    let (kind, name) = unsafe { (LLVMGetValueKind(called), text_of_bytes(raw::name(called))) };
    match kind {
        LLVMValueKind::LLVMInlineAsmValueKind => {
            Callee { kind: CalleeKind::Assembly, pins_registers: pins_registers(called), ..Callee::default() }
        }
        LLVMValueKind::LLVMFunctionValueKind => Callee {
            kind: name
                .strip_prefix("llvm.")
                .map_or(CalleeKind::Function, |rest| CalleeKind::Intrinsic(Intrinsic::classify(rest))),
            is_pure: flag(called, "memory").is_some_and(|effects| effects & WRITES == 0)
                && flag(called, "willreturn").and(flag(called, "nounwind")).is_some(),
            reads_memory: flag(called, "memory") != Some(0),
            no_return: flag(called, "noreturn").is_some(),
            is_cold: flag(called, "cold").is_some(),
            pins_registers: false,
            // SAFETY: the handle is a live function.
            convention: Some(Convention(unsafe { LLVMGetFunctionCallConv(called) })),
            name,
        },
        _ => Callee { kind: CalleeKind::Function, name, ..Callee::default() },
    }
}
