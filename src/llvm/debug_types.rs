//! What the types in debug info say: how each is spelt, and which fields and elements it has.

use inkwell::llvm_sys::debuginfo::{LLVMDIFlagFwdDecl, LLVMDIFlagStaticMember, LLVMDIFlagTypePassByReference};
use rustc_hash::FxHashMap;

use super::debug_node::{DebugNode, INHERITANCE, MEMBER, POINTER, REFERENCE, RVALUE_REFERENCE};
use crate::ir::{DebugField, DebugShape, DebugType, DebugTypeId};
use crate::symbol;

impl DebugNode<'_> {
    /// Whether it is the type that rustc makes for an `async` function, block or closure.
    pub fn is_future(self) -> bool {
        self.is_composite() && symbol::is_future_type(&self.name())
    }

    /// The type of a variable or a member, much as the source spells it.
    pub fn type_name(self) -> String {
        self.spell_base(0)
    }

    fn spell_base(self, depth: u32) -> String {
        const DEEPEST: u32 = 8;
        let Some(ty) = self.base() else { return "void".into() };
        if depth > DEEPEST {
            return "…".into();
        }
        let name = ty.name();
        // rustc names a future after its kind alone, and puts it in the scope of its function.
        if ty.is_future()
            && let Some(scope) = ty.scopes().next()
        {
            return format!("{}::{name}", scope.name());
        }
        match ty.tag() {
            _ if !name.is_empty() => name,
            POINTER => ty.spell_base(depth + 1) + " *",
            REFERENCE | RVALUE_REFERENCE => ty.spell_base(depth + 1) + " &",
            _ if ty.is_derived() => ty.spell_base(depth + 1),
            _ if ty.is_array() => {
                let mut text = ty.spell_base(depth + 1);
                for dimension in ty.elements() {
                    text += &dimension.length().map_or("[]".into(), |length| format!("[{length}]"));
                }
                text
            }
            _ if ty.is_signature() => "function".into(),
            _ => "(unnamed)".into(),
        }
    }

    /// For a variable. clang passes a class that has a destructor by reference.
    pub(super) fn may_have_destructor(self) -> bool {
        let is_wrapper = |ty: &Self| ty.is_array() || (ty.is_derived() && ty.bytes() == 0);
        let class = self.bases().find(|ty| !is_wrapper(ty));
        class.is_some_and(|class| class.has_flag(LLVMDIFlagTypePassByReference | LLVMDIFlagFwdDecl))
    }
}

/// The table of the types that a module's source names refer to.
#[derive(Default)]
pub(super) struct DebugTypes<'m> {
    ids: FxHashMap<DebugNode<'m>, DebugTypeId>,
    /// By id. They are described at the end, which takes no recursion.
    nodes: Vec<DebugNode<'m>>,
}

impl<'m> DebugTypes<'m> {
    /// The type that a node refers to, without typedefs and qualifiers.
    pub fn id_of_base(&mut self, node: DebugNode<'m>) -> Option<DebugTypeId> {
        let is_real = |ty: &DebugNode| !ty.is_derived() || matches!(ty.tag(), POINTER | REFERENCE | RVALUE_REFERENCE);
        let ty = node.bases().find(is_real).filter(|ty| ty.is_derived() || ty.is_composite() || ty.is_basic())?;
        let id = *self.ids.entry(ty).or_insert(DebugTypeId::new(self.nodes.len()));
        if id.index() == self.nodes.len() {
            self.nodes.push(ty);
        }
        Some(id)
    }

    pub fn finish(mut self) -> Vec<DebugType> {
        let mut types = Vec::new();
        while let Some(&node) = self.nodes.get(types.len()) {
            types.push(DebugType { bytes: node.bytes(), shape: self.shape_of(node) });
        }
        types
    }

    fn shape_of(&mut self, ty: DebugNode<'m>) -> DebugShape {
        if ty.is_derived() {
            return DebugShape::Pointer { target: self.id_of_base(ty), is_reference: ty.tag() != POINTER };
        } else if ty.is_array() {
            return self.id_of_base(ty).map_or(DebugShape::Scalar, DebugShape::Array);
        } else if !ty.is_composite() {
            return DebugShape::Scalar;
        }
        let mut fields = Vec::new();
        for member in ty.elements() {
            let is_field = matches!(member.tag(), MEMBER | INHERITANCE) && !member.has_flag(LLVMDIFlagStaticMember);
            if is_field && let Some(ty) = self.id_of_base(member) {
                fields.push(DebugField { name: member.name(), offset: member.offset(), ty });
            }
        }
        DebugShape::Record(fields)
    }
}
