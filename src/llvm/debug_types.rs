//! The types in debug info, as far as they give names to fields and elements.

use inkwell::llvm_sys::core::*;
use inkwell::llvm_sys::debuginfo::LLVMMetadataKind::*;
use inkwell::llvm_sys::debuginfo::*;
use inkwell::llvm_sys::prelude::*;
use rustc_hash::FxHashMap;

use super::{debug_info, raw};
use crate::ir::{DebugField, DebugShape, DebugType, DebugTypeId, text_of_bytes};

// From the DWARF standard.
const ARRAY: u16 = 0x01;
const MEMBER: u16 = 0x0D;
const POINTER: u16 = 0x0F;
const REFERENCE: u16 = 0x10;
const INHERITANCE: u16 = 0x1C;
const RVALUE_REFERENCE: u16 = 0x42;
/// Before this come the file, the scope and the name. What follows differs between versions of LLVM.
const FIRST_TYPE_OPERAND: usize = 3;
/// Broken debug info can have a cycle of typedefs.
const MOST_QUALIFIERS: usize = 64;

/// Every handle given to it is verified metadata of its context.
pub(super) struct DebugTypes {
    context: LLVMContextRef,
    ids: FxHashMap<LLVMMetadataRef, DebugTypeId>,
    /// By id. They are described at the end, which takes no recursion.
    nodes: Vec<LLVMMetadataRef>,
}

impl DebugTypes {
    pub fn new(context: LLVMContextRef) -> Self {
        Self { context, ids: FxHashMap::default(), nodes: Vec::new() }
    }

    pub fn of_variable(&mut self, variable: LLVMMetadataRef) -> Option<DebugTypeId> {
        self.id_of_base(variable)
    }

    pub fn finish(mut self) -> Vec<DebugType> {
        let mut types = Vec::new();
        while let Some(&node) = self.nodes.get(types.len()) {
            types.push(self.describe(node));
        }
        types
    }

    fn operands(&self, node: LLVMMetadataRef, from: usize) -> impl Iterator<Item = LLVMMetadataRef> + use<> {
        // SAFETY: the handle is a node of the context, and null operands are left out.
        unsafe {
            debug_info::operands(self.context, node)
                .into_iter()
                .skip(from)
                .filter(|operand| !operand.is_null())
                .map(|operand| LLVMValueAsMetadata(operand))
        }
    }

    fn base(&self, node: LLVMMetadataRef) -> Option<LLVMMetadataRef> {
        self.operands(node, FIRST_TYPE_OPERAND).find(|&operand| is_type(operand))
    }

    /// The type that a node refers to, without typedefs and qualifiers.
    fn id_of_base(&mut self, node: LLVMMetadataRef) -> Option<DebugTypeId> {
        let chain = std::iter::successors(self.base(node), |&node| self.base(node)).take(MOST_QUALIFIERS);
        let ty = chain
            .into_iter()
            .find(|&node| !is_derived(node) || [POINTER, REFERENCE, RVALUE_REFERENCE].contains(&tag(node)))?;
        Some(*self.ids.entry(ty).or_insert_with(|| {
            self.nodes.push(ty);
            DebugTypeId::new(self.nodes.len() - 1)
        }))
    }

    fn describe(&mut self, node: LLVMMetadataRef) -> DebugType {
        // SAFETY: the handle is a type, and so is each member, whose name comes with its length.
        unsafe {
            let shape = if is_derived(node) {
                DebugShape::Pointer { target: self.id_of_base(node), is_reference: tag(node) != POINTER }
            } else if !matches!(LLVMGetMetadataKind(node), LLVMDICompositeTypeMetadataKind) {
                DebugShape::Scalar
            } else if tag(node) == ARRAY {
                self.id_of_base(node).map_or(DebugShape::Scalar, DebugShape::Array)
            } else {
                let list = self
                    .operands(node, FIRST_TYPE_OPERAND)
                    .find(|&operand| matches!(LLVMGetMetadataKind(operand), LLVMMDTupleMetadataKind));
                let elements: Vec<_> = list.into_iter().flat_map(|list| self.operands(list, 0)).collect();
                let is_field = |&member: &LLVMMetadataRef| {
                    is_derived(member)
                        && [MEMBER, INHERITANCE].contains(&tag(member))
                        && LLVMDITypeGetFlags(member) & LLVMDIFlagStaticMember == 0
                };
                let field = |member| {
                    let mut length = 0;
                    let name = text_of_bytes(raw::bytes(LLVMDITypeGetName(member, &mut length), length));
                    Some(DebugField {
                        name,
                        offset: LLVMDITypeGetOffsetInBits(member) / 8,
                        ty: self.id_of_base(member)?,
                    })
                };
                DebugShape::Record(elements.into_iter().filter(is_field).filter_map(field).collect())
            };
            DebugType { bytes: LLVMDITypeGetSizeInBits(node) / 8, shape }
        }
    }
}

fn is_type(node: LLVMMetadataRef) -> bool {
    // SAFETY: the handle is live metadata.
    is_derived(node)
        || matches!(unsafe { LLVMGetMetadataKind(node) }, LLVMDIBasicTypeMetadataKind | LLVMDICompositeTypeMetadataKind)
}

fn is_derived(node: LLVMMetadataRef) -> bool {
    // SAFETY: the handle is live metadata.
    matches!(unsafe { LLVMGetMetadataKind(node) }, LLVMDIDerivedTypeMetadataKind)
}

fn tag(ty: LLVMMetadataRef) -> u16 {
    // SAFETY: the handle is a type.
    unsafe { LLVMGetDINodeTag(ty) }
}
