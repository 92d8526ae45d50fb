//! What the views need to spell an instruction as the source would, and no analysis reads.

use std::cell::OnceCell;

use inkwell::llvm_sys::core::*;
use inkwell::llvm_sys::prelude::*;
use inkwell::llvm_sys::{LLVMAtomicRMWBinOp, LLVMIntPredicate, LLVMOpcode, LLVMRealPredicate, LLVMTypeKind};
use inkwell::module::Module;
use rustc_hash::FxHashMap;

use super::raw;
use crate::ir::{Literal, Operator, text_of_bytes};

/// # Safety
/// `instruction` is alive.
pub(super) unsafe fn operator(instruction: LLVMValueRef) -> Option<Operator> {
    use {LLVMAtomicRMWBinOp::*, LLVMIntPredicate::*, LLVMOpcode::*, LLVMRealPredicate::*};
    // SAFETY: the caller's promise; each accessor is called for its own opcode.
    Some(unsafe {
        match LLVMGetInstructionOpcode(instruction) {
            LLVMAdd | LLVMFAdd => Operator::Add,
            // With no bit in common, an `or` adds.
            LLVMOr if LLVMGetIsDisjoint(instruction) != 0 => Operator::Add,
            LLVMSub | LLVMFSub => Operator::Subtract,
            LLVMMul | LLVMFMul => Operator::Multiply,
            LLVMUDiv | LLVMSDiv | LLVMFDiv => Operator::Divide,
            LLVMURem | LLVMSRem | LLVMFRem => Operator::Remainder,
            LLVMShl => Operator::ShiftLeft,
            LLVMLShr | LLVMAShr => Operator::ShiftRight,
            LLVMAnd => Operator::And,
            LLVMOr => Operator::Or,
            LLVMXor => Operator::Xor,
            LLVMICmp => match LLVMGetICmpPredicate(instruction) {
                LLVMIntEQ => Operator::Equal,
                LLVMIntNE => Operator::NotEqual,
                LLVMIntULT | LLVMIntSLT => Operator::Less,
                LLVMIntULE | LLVMIntSLE => Operator::LessOrEqual,
                LLVMIntUGT | LLVMIntSGT => Operator::Greater,
                LLVMIntUGE | LLVMIntSGE => Operator::GreaterOrEqual,
            },
            LLVMFCmp => match LLVMGetFCmpPredicate(instruction) {
                LLVMRealOEQ | LLVMRealUEQ => Operator::Equal,
                LLVMRealONE | LLVMRealUNE => Operator::NotEqual,
                LLVMRealOLT | LLVMRealULT => Operator::Less,
                LLVMRealOLE | LLVMRealULE => Operator::LessOrEqual,
                LLVMRealOGT | LLVMRealUGT => Operator::Greater,
                LLVMRealOGE | LLVMRealUGE => Operator::GreaterOrEqual,
                _ => return None,
            },
            LLVMAtomicRMW => match LLVMGetAtomicRMWBinOp(instruction) {
                LLVMAtomicRMWBinOpAdd | LLVMAtomicRMWBinOpFAdd => Operator::Add,
                LLVMAtomicRMWBinOpSub | LLVMAtomicRMWBinOpFSub => Operator::Subtract,
                _ => return None,
            },
            _ => return None,
        }
    })
}

/// Finds the literals of one module's instructions.
pub(super) struct Literals<'a, 'context> {
    module: &'a Module<'context>,
    unnamed_globals: OnceCell<FxHashMap<LLVMValueRef, usize>>,
}

impl<'a, 'context> Literals<'a, 'context> {
    pub fn new(module: &'a Module<'context>) -> Self {
        Self { module, unnamed_globals: OnceCell::new() }
    }

    /// The first in an instruction's constant operands, or inside them.
    ///
    /// # Safety
    /// `instruction` is a live instruction of the module.
    pub unsafe fn first(&self, instruction: LLVMValueRef) -> Option<Literal> {
        // SAFETY: the caller's promise; each accessor is called for its own kind of value.
        unsafe {
            let constants_in = |user| {
                let operands = (0..LLVMGetNumOperands(user) as u32).map(move |index| LLVMGetOperand(user, index));
                operands.filter(|&operand| !LLVMIsAConstant(operand).is_null())
            };
            let mut pending: Vec<_> = constants_in(instruction).rev().collect();
            while let Some(constant) = pending.pop() {
                if !LLVMIsAGlobalValue(constant).is_null() {
                    return Some(Literal::Global(self.symbol(constant)));
                } else if !LLVMIsAConstantAggregateZero(constant).is_null() {
                    return Some(Literal::Number(0.0));
                } else if let Some(number) = short_float(constant) {
                    return Some(Literal::Number(number));
                } else if !LLVMIsABlockAddress(constant).is_null() {
                    pending.push(LLVMGetBlockAddressFunction(constant));
                } else if !LLVMIsAConstantDataVector(constant).is_null() {
                    let lanes = 0..LLVMGetVectorSize(LLVMTypeOf(constant));
                    pending.extend(lanes.rev().map(|lane| LLVMGetAggregateElement(constant, lane)));
                } else {
                    pending.extend(constants_in(constant).rev());
                }
            }
            None
        }
    }

    /// An unnamed global has its number.
    ///
    /// # Safety
    /// `global` is a live global of the module.
    unsafe fn symbol(&self, global: LLVMValueRef) -> String {
        // SAFETY: the caller's promise.
        let name = unsafe { raw::name(global) };
        if name.is_empty() {
            self.unnamed_globals.get_or_init(|| number_unnamed(self.module))[&global].to_string()
        } else {
            text_of_bytes(name)
        }
    }
}

fn number_unnamed(module: &Module) -> FxHashMap<LLVMValueRef, usize> {
    let module = module.as_mut_ptr();
    // SAFETY: the module is borrowed, and each list is walked with its own functions.
    unsafe {
        let globals = raw::walk(LLVMGetFirstGlobal(module), LLVMGetNextGlobal)
            .chain(raw::walk(LLVMGetFirstGlobalAlias(module), LLVMGetNextGlobalAlias))
            .chain(raw::walk(LLVMGetFirstGlobalIFunc(module), LLVMGetNextGlobalIFunc))
            .chain(raw::walk(LLVMGetFirstFunction(module), LLVMGetNextFunction));
        globals.filter(|&global| raw::name(global).is_empty()).zip(0..).collect()
    }
}

/// A `float` or a `double` that six digits give exactly. More would crowd a label.
///
/// # Safety
/// `constant` is alive.
unsafe fn short_float(constant: LLVMValueRef) -> Option<f64> {
    // SAFETY: the caller's promise; it is read as a float only if it is one, or a vector of one.
    let number = unsafe {
        if LLVMIsAConstantFP(constant).is_null() {
            return None;
        }
        let ty = LLVMTypeOf(constant);
        let is_vector =
            matches!(LLVMGetTypeKind(ty), LLVMTypeKind::LLVMVectorTypeKind | LLVMTypeKind::LLVMScalableVectorTypeKind);
        let scalar = if is_vector { LLVMGetElementType(ty) } else { ty };
        if !matches!(LLVMGetTypeKind(scalar), LLVMTypeKind::LLVMFloatTypeKind | LLVMTypeKind::LLVMDoubleTypeKind) {
            return None;
        }
        LLVMConstRealGetDouble(constant, &mut 0)
    };
    (number.is_finite() && format!("{number:.5e}").parse() == Ok(number)).then_some(number)
}
