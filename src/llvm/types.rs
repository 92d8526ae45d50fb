//! Classifies each LLVM type once.

use std::sync::Arc;

use inkwell::llvm_sys::LLVMTypeKind::*;
use inkwell::llvm_sys::core::*;
use inkwell::llvm_sys::prelude::*;
use inkwell::llvm_sys::target::*;
use rustc_hash::FxHashMap;

use super::raw;
use crate::ir::{Part, Scalar, Type, TypeId};

/// Aggregates nested deeper count as empty, which bounds the recursion.
const DEEPEST: u32 = 256;

struct Entry {
    ty: Arc<Type>,
    /// The function that last gave it an id, and that id.
    interned: (u32, TypeId),
}

/// Every handle given to it is a type of the module whose layout it holds.
pub(super) struct Types {
    pub layout: LLVMTargetDataRef,
    entries: FxHashMap<LLVMTypeRef, Entry>,
    function: u32,
    of_function: Vec<Arc<Type>>,
}

impl Types {
    pub fn new(layout: LLVMTargetDataRef) -> Self {
        Self { layout, entries: FxHashMap::default(), function: 1, of_function: Vec::new() }
    }

    /// The type's id in the function being lowered.
    #[inline]
    pub fn id(&mut self, handle: LLVMTypeRef) -> TypeId {
        match self.entries.get(&handle) {
            Some(&Entry { interned: (function, id), .. }) if function == self.function => id,
            _ => self.intern(handle),
        }
    }

    fn intern(&mut self, handle: LLVMTypeRef) -> TypeId {
        let ty = self.describe(handle, 0);
        let id = TypeId::new(self.of_function.len());
        self.of_function.push(ty.clone());
        self.entries.insert(handle, Entry { ty, interned: (self.function, id) });
        id
    }

    pub fn get(&self, id: TypeId) -> &Type {
        &self.of_function[id.index()]
    }

    /// The table that this function's ids refer to.
    pub fn finish_function(&mut self) -> Vec<Arc<Type>> {
        self.function += 1;
        std::mem::take(&mut self.of_function)
    }

    /// The distance between array elements of this type; `None` if it depends on `vscale`.
    pub fn stride(&mut self, handle: LLVMTypeRef) -> Option<u64> {
        self.describe(handle, 0).allocated_bytes
    }

    fn describe(&mut self, handle: LLVMTypeRef, depth: u32) -> Arc<Type> {
        if let Some(entry) = self.entries.get(&handle) {
            return entry.ty.clone();
        }
        // SAFETY: the type is alive, and each accessor is called for its own kind only.
        let ty = unsafe {
            let (members, is_aggregate) = match LLVMGetTypeKind(handle) {
                LLVMStructTypeKind | LLVMArrayTypeKind if depth >= DEEPEST => (Vec::new(), true),
                LLVMStructTypeKind => {
                    let fields = 0..LLVMCountStructElementTypes(handle);
                    (fields.map(|field| (LLVMStructGetTypeAtIndex(handle, field), 1)).collect(), true)
                }
                LLVMArrayTypeKind => (vec![(LLVMGetElementType(handle), LLVMGetArrayLength2(handle))], true),
                _ => (Vec::new(), false),
            };
            let mut parts = Vec::from_iter(self.part(handle));
            let is_vector = matches!(LLVMGetTypeKind(handle), LLVMVectorTypeKind | LLVMScalableVectorTypeKind);
            let scalar = if is_vector { LLVMGetElementType(handle) } else { handle };
            let mut is_managed =
                LLVMGetTypeKind(scalar) == LLVMPointerTypeKind && LLVMGetPointerAddressSpace(scalar) == 1;
            for (member, count) in members {
                let member = self.describe(member, depth + 1);
                is_managed |= member.is_managed;
                for part in &member.parts {
                    add_part(&mut parts, *part, u32::try_from(count).unwrap_or(u32::MAX));
                }
            }
            // LLVM must be asked only for a fixed size.
            let is_fixed = LLVMTypeIsSized(handle) != 0 && !parts.iter().any(|part| part.scalable);
            Arc::new(Type {
                text: spelling(handle),
                parts,
                is_aggregate,
                is_struct: LLVMGetTypeKind(handle) == LLVMStructTypeKind,
                stored_bytes: is_fixed.then(|| LLVMStoreSizeOfType(self.layout, handle)),
                allocated_bytes: is_fixed.then(|| LLVMABISizeOfType(self.layout, handle)),
                is_managed,
                is_brain_float: LLVMGetTypeKind(scalar) == LLVMBFloatTypeKind,
                is_amx_tile: LLVMGetTypeKind(handle) == LLVMX86_AMXTypeKind,
            })
        };
        self.entries.insert(handle, Entry { ty: ty.clone(), interned: (0, TypeId::default()) });
        ty
    }

    fn part(&self, handle: LLVMTypeRef) -> Option<Part> {
        let scalar = |scalar, bits| Some(Part { scalar, bits, lanes: 0, scalable: false, count: 1 });
        // SAFETY: the type is alive, and each accessor is called for its own kind only.
        unsafe {
            match LLVMGetTypeKind(handle) {
                LLVMIntegerTypeKind => scalar(Scalar::Integer, LLVMGetIntTypeWidth(handle)),
                #[cfg(feature = "llvm23")]
                LLVMByteTypeKind => scalar(Scalar::Integer, LLVMSizeOfTypeInBits(self.layout, handle) as u32),
                LLVMPointerTypeKind => {
                    scalar(Scalar::Pointer, 8 * LLVMPointerSizeForAS(self.layout, LLVMGetPointerAddressSpace(handle)))
                }
                LLVMHalfTypeKind | LLVMBFloatTypeKind => scalar(Scalar::Float, 16),
                LLVMFloatTypeKind => scalar(Scalar::Float, 32),
                LLVMDoubleTypeKind => scalar(Scalar::Float, 64),
                LLVMX86_FP80TypeKind => scalar(Scalar::Float, 80),
                LLVMFP128TypeKind | LLVMPPC_FP128TypeKind => scalar(Scalar::Float, 128),
                kind @ (LLVMVectorTypeKind | LLVMScalableVectorTypeKind) => Some(Part {
                    lanes: LLVMGetVectorSize(handle),
                    scalable: kind == LLVMScalableVectorTypeKind,
                    ..self.part(LLVMGetElementType(handle))?
                }),
                LLVMTargetExtTypeKind => match std::ffi::CStr::from_ptr(LLVMGetTargetExtTypeName(handle)).to_bytes() {
                    b"aarch64.svcount" => Some(Part { lanes: 16, scalable: true, ..scalar(Scalar::Integer, 1)? }),
                    b"riscv.vector.tuple" => Some(Part {
                        count: LLVMGetTargetExtTypeIntParam(handle, 0),
                        ..self.part(LLVMGetTargetExtTypeTypeParam(handle, 0))?
                    }),
                    _ => None,
                },
                _ => None,
            }
        }
    }
}

/// Equal parts are merged, so that a type cannot flatten to something far larger than its text.
fn add_part(parts: &mut Vec<Part>, part: Part, times: u32) {
    let count = part.count.saturating_mul(times);
    match parts.iter_mut().find(|known| Part { count: part.count, ..**known } == part) {
        Some(known) => known.count = known.count.saturating_add(count),
        None => parts.push(Part { count, ..part }),
    }
}

/// Aggregates are not printed, which would take time in proportion to all they contain.
///
/// # Safety
/// The type is alive.
unsafe fn spelling(handle: LLVMTypeRef) -> String {
    // SAFETY: the caller's promise.
    unsafe {
        match LLVMGetTypeKind(handle) {
            LLVMStructTypeKind => "struct".into(),
            LLVMArrayTypeKind => "array".into(),
            _ => raw::take_message(LLVMPrintTypeToString(handle)),
        }
    }
}
