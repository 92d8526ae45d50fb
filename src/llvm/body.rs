//! One function that is still open in LLVM: its lowered form, the facts that lowering leaves out, and a few changes.

use inkwell::attributes::Attribute;
use inkwell::llvm_sys::core::*;
use inkwell::llvm_sys::debuginfo::*;
use inkwell::llvm_sys::prelude::*;
use inkwell::llvm_sys::target::{LLVMABIAlignmentOfType, LLVMABISizeOfType};
use inkwell::llvm_sys::{LLVMAttributeFunctionIndex, LLVMTypeKind};
use inkwell::module::Module as LlvmModule;
use rustc_hash::FxHashMap;

use super::bridge;
use super::debug_node::DebugNode;
use super::debug_records::{DebugRecord, RecordReader};
use super::lower::Lowering;
use super::raw::{self, Definition};
use super::source_names::slots;
use crate::ir::{BlockId, Function, InstId, Op, Users, ValueId, text_of_bytes};

/// A verified function with a body. Nothing else can change that body while this exists.
pub(crate) struct Defined<'m> {
    /// The context's lifetime is left out, since the borrow ends first.
    module: &'m LlvmModule<'static>,
    definition: Definition,
}

impl<'m> Defined<'m> {
    /// # Safety
    /// The definition is the module's, is verified, and is changed by nothing else for `'m`.
    pub(super) unsafe fn new(module: &'m LlvmModule, definition: Definition) -> Self {
        // SAFETY: only the context's lifetime changes, and nothing that has that lifetime is handed out.
        Self { module: unsafe { &*std::ptr::from_ref(module).cast() }, definition }
    }

    pub fn symbol(&self) -> &str {
        &self.definition.name
    }

    fn node(&self, handle: LLVMMetadataRef) -> Option<DebugNode<'m>> {
        // SAFETY: each caller has the handle from the function, and debug info lives as long as its context.
        unsafe { DebugNode::new(self.module.get_context().raw(), handle) }
    }

    pub fn subprogram(&self) -> Option<DebugNode<'m>> {
        // SAFETY: the handle is a live function.
        self.node(unsafe { LLVMGetSubprogram(self.definition.handle) })
    }

    pub fn records(&self) -> Vec<DebugRecord<'m>> {
        // SAFETY: the function is verified, and its module is borrowed.
        unsafe { RecordReader::new(self.module.get_context().raw()).read(self.definition.handle) }
    }

    /// For a function with one parameter: how many bytes that is known to point to.
    pub fn dereferenceable_bytes(&self) -> Option<u64> {
        // SAFETY: the handle is a live function, and the attribute is checked for null.
        unsafe {
            let attribute = self.parameter_attribute(0, "dereferenceable")?;
            (LLVMCountParams(self.definition.handle) == 1).then(|| LLVMGetEnumAttributeValue(attribute))
        }
    }

    fn parameter_attribute(&self, position: usize, name: &str) -> Option<LLVMAttributeRef> {
        let kind = Attribute::get_named_enum_kind_id(name);
        // SAFETY: the handle is a live function; parameters are numbered from 1.
        let attribute = unsafe { LLVMGetEnumAttributeAtIndex(self.definition.handle, position as u32 + 1, kind) };
        (!attribute.is_null()).then_some(attribute)
    }

    /// Runs SROA.
    pub fn promote_slots(&mut self) {
        // SAFETY: the function is verified, and this has the only access to it.
        unsafe { bridge::irlive_promote_slots(self.definition.handle) }
    }

    pub fn forbid_inlining(&mut self) {
        let [always, never] = ["alwaysinline", "noinline"].map(Attribute::get_named_enum_kind_id);
        // SAFETY: the handle is a live function of that context.
        unsafe {
            let never = LLVMCreateEnumAttribute(self.module.get_context().raw(), never, 0);
            LLVMRemoveEnumAttributeAtIndex(self.definition.handle, LLVMAttributeFunctionIndex, always);
            LLVMAddAttributeAtIndex(self.definition.handle, LLVMAttributeFunctionIndex, never);
        }
    }

    pub fn open(&mut self) -> Body<'_, 'm> {
        let mut lowering = Lowering::for_body(self.module);
        let function = lowering.lower_function(&self.definition);
        Body { defined: self, lowering, function, stand_ins: Vec::new() }
    }
}

/// The type of a value or, for a slot or a `byval` parameter, of what it points to.
pub(crate) struct HeldType {
    pub name: String,
    pub bytes: u64,
    pub alignment: u64,
}

/// Each change lowers the function again, and ends the meaning of all ids from before.
pub(crate) struct Body<'d, 'm> {
    defined: &'d mut Defined<'m>,
    lowering: Lowering,
    function: Function,
    stand_ins: Vec<LLVMValueRef>,
}

impl<'m> Body<'_, 'm> {
    pub fn function(&self) -> &Function {
        &self.function
    }

    fn instruction(&self, inst: InstId) -> LLVMValueRef {
        self.lowering.numbering.instructions[inst.index()]
    }

    fn handle_of(&self, value: ValueId) -> LLVMValueRef {
        match self.function.definition(value) {
            Some(inst) => self.instruction(inst),
            // SAFETY: a value that no instruction defines is one of the function's parameters.
            None => unsafe { LLVMGetParam(self.defined.definition.handle, value.index() as u32) },
        }
    }

    /// Gives the function its [`slot_sources`](Function::slot_sources), from its own records.
    pub fn add_slot_sources(&mut self, records: &[DebugRecord]) {
        self.function.slot_sources = slots::sources(&self.function, records, &self.lowering.numbering);
    }

    /// `None` unless the record has one value, which is no constant.
    pub fn value_of(&self, record: &DebugRecord) -> Option<ValueId> {
        self.lowering.numbering.values.get(&record.raw.value).copied()
    }

    /// Without `%` or quotes; empty if the value only has a number.
    pub fn name_of(&self, value: ValueId) -> String {
        // SAFETY: the handle is a live value.
        text_of_bytes(unsafe { raw::name(self.handle_of(value)) })
    }

    /// Those of all of an instruction's operands, globals included.
    pub fn operand_names(&self, inst: InstId) -> Vec<String> {
        let handle = self.instruction(inst);
        // SAFETY: the handle is a live instruction with that many operands.
        unsafe {
            let operands = (0..LLVMGetNumOperands(handle) as u32).map(|position| LLVMGetOperand(handle, position));
            operands.map(|operand| text_of_bytes(raw::name(operand))).collect()
        }
    }

    /// The instructions that use a value, in the order in which they came to. Inlined code comes after the frontend's.
    pub fn users_by_age(&self, users: &Users, value: ValueId) -> Vec<InstId> {
        let known: FxHashMap<_, _> = users.of(value).map(|(inst, _)| (self.instruction(inst), inst)).collect();
        // SAFETY: the handle is a live value, whose list has its newest use first.
        let newest_first =
            unsafe { raw::walk(LLVMGetFirstUse(self.handle_of(value)), LLVMGetNextUse).map(|used| LLVMGetUser(used)) };
        let mut found = Vec::from_iter(newest_first.filter_map(|user| known.get(&user).copied()));
        found.reverse();
        found
    }

    /// `None` if its size is not fixed.
    pub fn held_type(&self, value: ValueId) -> Option<HeldType> {
        let function = &self.function;
        if function.value_names.is_void(value.index()) || function.held_type(value).allocated_bytes.is_none() {
            return None;
        }
        let handle = self.handle_of(value);
        let layout = self.lowering.types.layout;
        let definition = function.definition(value);
        let copied = if definition.is_none() { self.defined.parameter_attribute(value.index(), "byval") } else { None };
        // SAFETY: the handle is a live value whose kind is known, and each of these types has a fixed size.
        unsafe {
            let describe = |ty| HeldType {
                name: name_of_type(ty),
                bytes: LLVMABISizeOfType(layout, ty),
                alignment: LLVMABIAlignmentOfType(layout, ty).into(),
            };
            Some(match (definition, copied) {
                (Some(inst), _) if let Op::Alloca { align, .. } = function.op(inst) => {
                    let one = describe(LLVMGetAllocatedType(handle));
                    HeldType { bytes: function.slot_bytes(inst).unwrap_or(one.bytes), alignment: align.into(), ..one }
                }
                (_, Some(copied)) => describe(LLVMGetTypeAttributeValue(copied)),
                _ => describe(LLVMTypeOf(handle)),
            })
        }
    }

    /// Where a `switch` goes for a value. `None` for any other instruction.
    pub fn switch_target(&self, inst: InstId, value: u64) -> Option<BlockId> {
        if !matches!(self.function.op(inst), Op::Branch { is_switch: true, .. }) {
            return None;
        }
        // SAFETY: the handle is a live switch.
        let target = unsafe { bridge::irlive_switch_target(self.instruction(inst), value) };
        self.lowering.numbering.blocks.get(&target).copied()
    }

    /// The scope of an instruction's line, and then that of each call through which it was inlined.
    pub fn scopes_at(&self, inst: InstId) -> Vec<DebugNode<'m>> {
        // SAFETY: the handle is a live instruction, and each location has a scope.
        unsafe {
            let locations = raw::walk(LLVMInstructionGetDebugLoc(self.instruction(inst)), LLVMDILocationGetInlinedAt);
            locations.filter_map(|location| self.defined.node(LLVMDILocationGetScope(location))).collect()
        }
    }

    /// Whether an instruction calls another function of the module that allows inlining, and is at most so large.
    pub fn can_inline(&self, inst: InstId, most_instructions: usize) -> bool {
        if self.function.call(inst).is_none() {
            return false;
        }
        let call = self.instruction(inst);
        let never = Attribute::get_named_enum_kind_id("noinline");
        // SAFETY: the handle is a live call, whose callee is checked to be a function.
        unsafe {
            let callee = LLVMIsAFunction(LLVMGetCalledValue(call));
            if callee.is_null() || callee == self.defined.definition.handle || LLVMIsDeclaration(callee) != 0 {
                return false;
            }
            let is_forbidden = !LLVMGetCallSiteEnumAttribute(call, LLVMAttributeFunctionIndex, never).is_null()
                || !LLVMGetEnumAttributeAtIndex(callee, LLVMAttributeFunctionIndex, never).is_null();
            let blocks = raw::walk(LLVMGetFirstBasicBlock(callee), LLVMGetNextBasicBlock);
            let mut code = blocks.flat_map(|block| raw::walk(LLVMGetFirstInstruction(block), LLVMGetNextInstruction));
            !is_forbidden && code.nth(most_instructions).is_none()
        }
    }

    /// Inlines some calls, each given once, and then takes apart the slots and the aggregates that this has exposed.
    /// Returns whether any call could be inlined.
    pub fn inline(&mut self, calls: &[InstId]) -> bool {
        assert!(
            calls.is_sorted_by(|one, next| one < next) && calls.iter().all(|&call| self.function.call(call).is_some())
        );
        let mut has_inlined = false;
        for &call in calls {
            // SAFETY: the handle is a live call: inlining one call deletes no other.
            has_inlined |= unsafe { bridge::irlive_inline_call(self.instruction(call)) };
        }
        if has_inlined {
            self.defined.promote_slots();
            // SAFETY: this has the only access to the function.
            unsafe { bridge::irlive_fold_aggregates(self.defined.definition.handle) };
            self.function = self.lowering.lower_function(&self.defined.definition);
        }
        has_inlined
    }

    /// Replaces each of some operands with the result of a call of its own, which no pass can see through.
    pub fn add_stand_ins(&mut self, operands: &[(InstId, usize)]) {
        let function = &self.function;
        let is_slot = |&inst: &InstId| function.is_slot(function.value_of(inst));
        let Some(first) = function.instructions(BlockId::default()).find(|inst| !is_slot(inst)) else { return };
        let name = c"irlive.stand.in".as_ptr();
        let module = self.defined.module.as_mut_ptr();
        // SAFETY: each instruction is checked to have that operand, whose stand-in has its type and comes before it.
        unsafe {
            let builder = LLVMCreateBuilderInContext(LLVMGetModuleContext(module));
            LLVMPositionBuilderBefore(builder, self.instruction(first));
            for &(inst, position) in operands {
                assert!(position < function.operands(inst).len());
                let user = self.instruction(inst);
                let ty = LLVMFunctionType(LLVMTypeOf(LLVMGetOperand(user, position as u32)), [].as_mut_ptr(), 0, 0);
                let known = LLVMGetNamedFunction(module, name);
                let unknown = if known.is_null() { LLVMAddFunction(module, name, ty) } else { known };
                let stand_in = LLVMBuildCall2(builder, ty, unknown, [].as_mut_ptr(), 0, c"".as_ptr());
                LLVMSetOperand(user, position as u32, stand_in);
                self.stand_ins.push(stand_in);
            }
            LLVMDisposeBuilder(builder);
        }
        self.function = self.lowering.lower_function(&self.defined.definition);
    }

    /// The stand-in for the operand that had this index.
    pub fn stand_in(&self, index: usize) -> Option<ValueId> {
        self.lowering.numbering.values.get(&self.stand_ins[index]).copied()
    }
}

/// A struct has its name in the source, without what clang and LLVM add to that.
///
/// # Safety
/// The type is alive.
unsafe fn name_of_type(ty: LLVMTypeRef) -> String {
    // SAFETY: the caller's promise; only a struct is asked for its name, which is checked for null.
    unsafe {
        let is_struct = LLVMGetTypeKind(ty) == LLVMTypeKind::LLVMStructTypeKind;
        let name = if is_struct { LLVMGetStructName(ty) } else { std::ptr::null() };
        if name.is_null() {
            return raw::take_message(LLVMPrintTypeToString(ty));
        }
        let name = text_of_bytes(std::ffi::CStr::from_ptr(name).to_bytes());
        let own = ["struct.", "class.", "union."].iter().find_map(|kind| name.strip_prefix(kind)).unwrap_or(&name);
        own.split('.').next().unwrap_or_default().to_owned()
    }
}
