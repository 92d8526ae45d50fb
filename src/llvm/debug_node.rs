//! The one reader of the types, variables and scopes in debug info.
//!
//! The C API has few getters, so most facts are operands. The places of a type's operands differ between versions of
//! LLVM, so those are found by their kind.

use std::marker::PhantomData;

use inkwell::llvm_sys::core::*;
use inkwell::llvm_sys::debuginfo::LLVMMetadataKind::{self, *};
use inkwell::llvm_sys::debuginfo::*;
use inkwell::llvm_sys::prelude::*;

use super::{debug_info, raw};
use crate::ir::coroutine::SourcePlace;
use crate::ir::text_of_bytes;

// From the DWARF standard.
const ARRAY: u16 = 0x01;
pub(super) const MEMBER: u16 = 0x0D;
pub(super) const POINTER: u16 = 0x0F;
pub(super) const REFERENCE: u16 = 0x10;
pub(super) const INHERITANCE: u16 = 0x1C;
const VARIANT_PART: u16 = 0x33;
pub(super) const RVALUE_REFERENCE: u16 = 0x42;

/// Before this come the file, the scope and the name.
const FIRST_TYPE_OPERAND: usize = 3;
/// Broken debug info can have a cycle of typedefs, or of scopes.
const LONGEST_CHAIN: usize = 4096;

/// A node of verified debug info. Asked for what its kind does not have, it answers with nothing.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct DebugNode<'m> {
    context: LLVMContextRef,
    handle: LLVMMetadataRef,
    module: PhantomData<&'m ()>,
}

impl DebugNode<'_> {
    /// # Safety
    /// `handle` is null, or verified metadata of `context` that outlives the node.
    pub(super) unsafe fn new(context: LLVMContextRef, handle: LLVMMetadataRef) -> Option<Self> {
        (!handle.is_null()).then_some(Self { context, handle, module: PhantomData })
    }

    fn kind(self) -> LLVMMetadataKind {
        // SAFETY: the handle is live metadata.
        unsafe { LLVMGetMetadataKind(self.handle) }
    }

    pub fn is_basic(self) -> bool {
        matches!(self.kind(), LLVMDIBasicTypeMetadataKind)
    }

    /// A pointer, a member, a typedef or a qualifier.
    pub fn is_derived(self) -> bool {
        matches!(self.kind(), LLVMDIDerivedTypeMetadataKind)
    }

    pub fn is_composite(self) -> bool {
        matches!(self.kind(), LLVMDICompositeTypeMetadataKind)
    }

    pub fn is_array(self) -> bool {
        self.is_composite() && self.tag() == ARRAY
    }

    pub fn is_signature(self) -> bool {
        matches!(self.kind(), LLVMDISubroutineTypeMetadataKind)
    }

    pub fn is_function(self) -> bool {
        matches!(self.kind(), LLVMDISubprogramMetadataKind)
    }

    pub fn is_namespace(self) -> bool {
        matches!(self.kind(), LLVMDINamespaceMetadataKind)
    }

    /// A block that only says that its lines are in another file.
    pub fn is_change_of_file(self) -> bool {
        matches!(self.kind(), LLVMDILexicalBlockFileMetadataKind)
    }

    fn is_type(self) -> bool {
        let is_string = matches!(self.kind(), LLVMDIStringTypeMetadataKind);
        self.is_derived() || self.is_composite() || self.is_basic() || self.is_signature() || is_string
    }

    fn is_variable(self) -> bool {
        matches!(self.kind(), LLVMDILocalVariableMetadataKind)
    }

    fn is_block(self) -> bool {
        matches!(self.kind(), LLVMDILexicalBlockMetadataKind) || self.is_change_of_file()
    }

    fn is_tuple(self) -> bool {
        matches!(self.kind(), LLVMMDTupleMetadataKind)
    }

    /// Only for a node, which a string or a constant is not.
    fn operands(self) -> impl Iterator<Item = Option<Self>> {
        // SAFETY: each caller has checked the kind, and an operand lives as long as its node.
        unsafe {
            let operands = debug_info::operands(self.context, self.handle).into_iter();
            operands
                .map(move |operand| (!operand.is_null()).then(|| Self { handle: LLVMValueAsMetadata(operand), ..self }))
        }
    }

    fn operand(self, position: usize) -> Option<Self> {
        self.operands().nth(position)?
    }

    fn type_operand(self, is_wanted: fn(Self) -> bool) -> Option<Self> {
        if !self.is_type() && !self.is_variable() {
            return None;
        }
        self.operands().skip(FIRST_TYPE_OPERAND).flatten().find(|&operand| is_wanted(operand))
    }

    /// Empty unless it is a string.
    fn text(self) -> String {
        let mut length = 0;
        // SAFETY: LLVM returns null for what is no string, and else gives its length.
        unsafe {
            let start = LLVMGetMDString(LLVMMetadataAsValue(self.context, self.handle), &mut length);
            text_of_bytes(raw::bytes(start, length as usize))
        }
    }

    /// What a getter says of a type, and zero for anything else.
    fn of_type<T: Default>(self, get: unsafe extern "C" fn(LLVMMetadataRef) -> T) -> T {
        // SAFETY: the handle is checked to be a type, and each caller passes a getter of types.
        if self.is_type() { unsafe { get(self.handle) } } else { T::default() }
    }

    pub(super) fn tag(self) -> u16 {
        self.of_type(LLVMGetDINodeTag)
    }

    pub(super) fn has_flag(self, flags: LLVMDIFlags) -> bool {
        self.of_type(LLVMDITypeGetFlags) & flags != 0
    }

    /// Of a type or a member. A typedef or a qualifier has none of its own.
    pub fn bytes(self) -> u64 {
        self.of_type(LLVMDITypeGetSizeInBits) / 8
    }

    /// Of a member.
    pub fn offset(self) -> u64 {
        self.of_type(LLVMDITypeGetOffsetInBits) / 8
    }

    /// Of a member.
    pub fn alignment(self) -> u64 {
        u64::from(self.of_type(LLVMDITypeGetAlignInBits) / 8)
    }

    /// The size of a variable, which is that of its type behind any typedefs.
    pub fn variable_bytes(self) -> u64 {
        let mut types = self.bases();
        types.find(|ty| !ty.is_derived() || ty.bytes() > 0).map_or(0, Self::bytes)
    }

    pub fn name(self) -> String {
        if self.is_type() {
            let mut length = 0;
            // SAFETY: the handle is a type, whose name comes with its length.
            return text_of_bytes(unsafe { raw::bytes(LLVMDITypeGetName(self.handle, &mut length), length) });
        }
        let name = match self.kind() {
            LLVMDILocalVariableMetadataKind => self.operand(1),
            LLVMDISubprogramMetadataKind | LLVMDINamespaceMetadataKind => self.operand(2),
            _ => None,
        };
        name.map(Self::text).unwrap_or_default()
    }

    /// Of a function.
    pub fn linkage_name(self) -> String {
        if self.is_function() { self.operand(3).map(Self::text).unwrap_or_default() } else { String::new() }
    }

    /// A function's linkage name or, where it has none, its name.
    pub fn symbol(self) -> String {
        let linked = self.linkage_name();
        if linked.is_empty() { self.name() } else { linked }
    }

    /// What a composite type is known by in every module.
    pub fn identifier(self) -> String {
        let identifier = self.type_operand(|operand| matches!(operand.kind(), LLVMMDStringMetadataKind));
        identifier.map(Self::text).unwrap_or_default()
    }

    /// Of a variable, a type or a function.
    pub fn line(self) -> u32 {
        // SAFETY: each getter is called for its own kind.
        unsafe {
            match self.kind() {
                LLVMDILocalVariableMetadataKind => LLVMDIVariableGetLine(self.handle),
                LLVMDISubprogramMetadataKind => LLVMDISubprogramGetLine(self.handle),
                _ => self.of_type(LLVMDITypeGetLine),
            }
        }
    }

    /// Of a variable, a type or a function, as reports spell it.
    pub fn file(self) -> Option<String> {
        // SAFETY: each getter is called for its own kind.
        let file = unsafe {
            match self.is_variable() {
                true => LLVMDIVariableGetFile(self.handle),
                false if self.is_type() || self.is_function() => LLVMDIScopeGetFile(self.handle),
                false => return None,
            }
        };
        debug_info::path_of(file)
    }

    pub fn place(self) -> Option<SourcePlace> {
        SourcePlace::new(&self.file()?, self.line(), 0)
    }

    fn scope(self) -> Option<Self> {
        if self.is_variable() {
            return self.operand(0);
        }
        let has_scope = self.is_block() || self.is_function() || self.is_namespace() || self.is_type();
        if has_scope { self.operand(1) } else { None }
    }

    /// The scopes around it, from the innermost.
    pub fn scopes(self) -> impl Iterator<Item = Self> {
        std::iter::successors(self.scope(), |scope| scope.scope()).take(LONGEST_CHAIN)
    }

    /// The function that it is, or that it lies in.
    pub fn function(self) -> Option<Self> {
        if self.is_function() { Some(self) } else { self.scopes().find(|scope| scope.is_function()) }
    }

    /// The type of a variable, a member or an array's elements, or the one that a derived type is made from.
    pub fn base(self) -> Option<Self> {
        if self.is_variable() || self.is_derived() || self.is_array() { self.type_operand(Self::is_type) } else { None }
    }

    /// Its [`base`](Self::base), the base of that, and so on.
    pub fn bases(self) -> impl Iterator<Item = Self> {
        std::iter::successors(self.base(), |ty| ty.base()).take(LONGEST_CHAIN)
    }

    /// The members and the other parts of a composite type, or the dimensions of an array.
    pub(super) fn elements(self) -> impl Iterator<Item = Self> {
        let list = if self.is_composite() { self.type_operand(Self::is_tuple) } else { None };
        list.into_iter().flat_map(Self::operands).flatten()
    }

    pub fn members(self) -> Vec<Self> {
        self.elements().filter(|element| element.is_derived() && element.tag() == MEMBER).collect()
    }

    /// The part of a Rust enum or future whose members are its variants.
    pub fn variant_part(self) -> Option<Self> {
        self.elements().find(|element| element.is_composite() && element.tag() == VARIANT_PART)
    }

    /// The member that says which variant a variant part holds.
    pub fn discriminator(self) -> Option<Self> {
        self.type_operand(|operand| operand.tag() == MEMBER)
    }

    /// The length of an array's dimension, if it is constant.
    pub(super) fn length(self) -> Option<i64> {
        if !matches!(self.kind(), LLVMDISubrangeMetadataKind) {
            return None;
        }
        // SAFETY: the handle is a node, and its operand is checked to be an integer.
        unsafe {
            let count = *debug_info::operands(self.context, self.handle).first()?;
            (!count.is_null() && !LLVMIsAConstantInt(count).is_null()).then(|| LLVMConstIntGetSExtValue(count))
        }
    }

    /// The type of a function's first parameter.
    pub fn first_parameter(self) -> Option<Self> {
        const SIGNATURE: usize = 4;
        let signature = if self.is_function() { self.operand(SIGNATURE)? } else { return None };
        // The result comes first.
        signature.type_operand(Self::is_tuple)?.operand(1)
    }

    /// The variables that a function keeps a list of, whether or not its code still has them.
    pub fn variables(self) -> Vec<Self> {
        const RETAINED_NODES: usize = 7;
        let list = if self.is_function() { self.operand(RETAINED_NODES) } else { None };
        let nodes = list.into_iter().filter(|list| list.is_tuple()).flat_map(Self::operands).flatten();
        nodes.filter(|node| node.is_variable()).collect()
    }
}
