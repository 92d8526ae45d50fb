//! Lowers one instruction: its operation and its operands.

use inkwell::llvm_sys::LLVMOpcode::*;
use inkwell::llvm_sys::LLVMValueKind::*;
use inkwell::llvm_sys::core::*;
use inkwell::llvm_sys::prelude::*;
use inkwell::llvm_sys::target::LLVMOffsetOfElement;
use inkwell::llvm_sys::{LLVMAtomicOrdering, LLVMIntPredicate, LLVMOpcode, LLVMTypeKind};

use super::lower::Lowering;
use crate::ir::{CallId, Constant, ConstantId, ConstantKind, InstId, Op, Operand, Predicate};

impl Lowering {
    /// Pushes the operands, and leaves their list open.
    pub(super) fn lower_instruction(&mut self, handle: LLVMValueRef) -> Op {
        // SAFETY: the handle is a live instruction, and each accessor is called for its own opcode.
        unsafe {
            let opcode = LLVMGetInstructionOpcode(handle);
            if opcode == LLVMGetElementPtr {
                return self.lower_gep(handle);
            }
            let op = self.operation(handle, opcode);
            // Only a branch's first operand can be a value.
            let count = if matches!(op, Op::Branch { .. }) { 1 } else { LLVMGetNumOperands(handle) as u32 };
            for position in 0..count {
                self.push_operand(LLVMGetOperand(handle, position));
            }
            op
        }
    }

    /// # Safety
    /// `opcode` is the instruction's own.
    unsafe fn operation(&mut self, handle: LLVMValueRef, opcode: LLVMOpcode) -> Op {
        let result = self.function.value_of(InstId::new(self.function.insts.len())).index();
        // SAFETY: the caller's promise.
        unsafe {
            let access = || {
                (
                    LLVMGetVolatile(handle) != 0,
                    LLVMGetOrdering(handle) != LLVMAtomicOrdering::LLVMAtomicOrderingNotAtomic,
                )
            };
            let field =
                || (LLVMGetNumIndices(handle) == 1).then(|| u16::try_from(*LLVMGetIndices(handle)).ok()).flatten();
            match opcode {
                LLVMPHI => {
                    let first_source = self.function.phi_sources.len() as u32;
                    let sources = (0..LLVMCountIncoming(handle))
                        .map(|index| self.numbering.blocks[&LLVMGetIncomingBlock(handle, index)]);
                    self.function.phi_sources.extend(sources);
                    Op::Phi { first_source }
                }
                LLVMAlloca => Op::Alloca {
                    allocated: self.types.id(LLVMGetAllocatedType(handle)),
                    align: LLVMGetAlignment(handle),
                },
                LLVMLoad => {
                    let (volatile, atomic) = access();
                    Op::Load { volatile, atomic }
                }
                LLVMStore => {
                    self.function.value_types[result] = self.types.id(LLVMTypeOf(LLVMGetOperand(handle, 0)));
                    let (volatile, atomic) = access();
                    Op::Store { volatile, atomic }
                }
                LLVMCall | LLVMInvoke | LLVMCallBr => {
                    self.function.calls.push(self.attributes.of_call(handle));
                    Op::Call(CallId::new(self.function.calls.len() - 1))
                }
                LLVMPtrToInt | LLVMIntToPtr => self.pointer_cast(handle, result),
                #[cfg(any(feature = "llvm22", feature = "llvm23"))]
                LLVMPtrToAddr => self.pointer_cast(handle, result),
                #[cfg(not(feature = "llvm23"))]
                LLVMBr => Op::Branch { first_share: self.first_share(handle), is_switch: false },
                #[cfg(feature = "llvm23")]
                LLVMUncondBr | LLVMCondBr => Op::Branch { first_share: self.first_share(handle), is_switch: false },
                LLVMSwitch => Op::Branch { first_share: None, is_switch: true },
                LLVMAdd => Op::Add,
                LLVMSub => Op::Sub,
                LLVMMul => Op::Mul,
                LLVMUDiv | LLVMURem => Op::Divide { is_signed: false },
                LLVMSDiv | LLVMSRem => Op::Divide { is_signed: true },
                LLVMShl => Op::ShiftLeft,
                LLVMLShr | LLVMAShr => Op::ShiftRight,
                LLVMAnd => Op::And,
                LLVMOr => Op::Or,
                LLVMXor => Op::Xor,
                LLVMFNeg | LLVMFAdd | LLVMFSub | LLVMFMul | LLVMFDiv => Op::FloatArithmetic,
                LLVMFRem => Op::FloatRemainder,
                LLVMICmp => Op::Compare(match LLVMGetICmpPredicate(handle) {
                    LLVMIntPredicate::LLVMIntEQ => Predicate::Equal,
                    LLVMIntPredicate::LLVMIntNE => Predicate::NotEqual,
                    LLVMIntPredicate::LLVMIntSLT => Predicate::SignedLess,
                    LLVMIntPredicate::LLVMIntSGT => Predicate::SignedGreater,
                    _ => Predicate::Other,
                }),
                LLVMFCmp => Op::Compare(Predicate::Other),
                LLVMSelect => Op::Select,
                LLVMTrunc => Op::Truncate,
                LLVMZExt => Op::ZeroExtend,
                LLVMSExt => Op::SignExtend,
                LLVMBitCast => Op::NoopCast,
                LLVMAddrSpaceCast => Op::AddressSpaceCast,
                LLVMFPToUI | LLVMFPToSI | LLVMUIToFP | LLVMSIToFP | LLVMFPTrunc | LLVMFPExt => Op::FloatCast,
                LLVMFreeze => Op::Freeze,
                LLVMExtractValue => Op::ExtractValue { field: field(), offset: self.field_offset(handle) },
                LLVMInsertValue => Op::InsertValue { field: field(), offset: self.field_offset(handle) },
                LLVMExtractElement => Op::ExtractElement,
                LLVMInsertElement => Op::InsertElement,
                LLVMShuffleVector => {
                    let mask = (0..LLVMGetNumMaskElements(handle)).map(|lane| LLVMGetMaskValue(handle, lane));
                    self.function.shuffle_masks.push((InstId::new(self.function.insts.len()), mask.collect()));
                    Op::Shuffle
                }
                LLVMRet => Op::Return,
                LLVMResume => Op::Resume,
                LLVMUnreachable => Op::Unreachable,
                LLVMAtomicCmpXchg | LLVMAtomicRMW => Op::Atomic,
                LLVMLandingPad | LLVMCatchSwitch | LLVMCatchPad | LLVMCleanupPad => Op::Pad,
                _ => Op::Other,
            }
        }
    }

    /// For an `extractvalue` or an `insertvalue`.
    fn field_offset(&mut self, handle: LLVMValueRef) -> u32 {
        let mut offset = 0u64;
        // SAFETY: the verifier has checked that the indices fit the types that they step through.
        unsafe {
            let mut ty = LLVMTypeOf(LLVMGetOperand(handle, 0));
            for &index in std::slice::from_raw_parts(LLVMGetIndices(handle), LLVMGetNumIndices(handle) as usize) {
                if self.types.stride(ty).is_none() {
                    break;
                } else if LLVMGetTypeKind(ty) == LLVMTypeKind::LLVMStructTypeKind {
                    offset = offset.saturating_add(LLVMOffsetOfElement(self.types.layout, ty, index));
                    ty = LLVMStructGetTypeAtIndex(ty, index);
                } else {
                    ty = LLVMGetElementType(ty);
                    offset = offset.saturating_add(self.types.stride(ty).unwrap_or(0).saturating_mul(index.into()));
                }
            }
        }
        u32::try_from(offset).unwrap_or(u32::MAX)
    }

    fn first_share(&self, branch: LLVMValueRef) -> Option<u16> {
        /// LLVM fixes the ids of its own kinds of metadata.
        const PROF: u32 = 2;
        let mut operands = [std::ptr::null_mut(); 4];
        // SAFETY: the handle is an instruction, the array has room for the node's operands, and
        // each weight is checked to be an integer.
        unsafe {
            let node = LLVMGetMetadata(branch, PROF);
            let count = if node.is_null() { 0 } else { LLVMGetMDNodeNumOperands(node) as usize };
            // A name, perhaps an origin, and then the two weights.
            if !(3..=4).contains(&count) {
                return None;
            }
            LLVMGetMDNodeOperands(node, operands.as_mut_ptr());
            let weight =
                |operand| (!LLVMIsAConstantInt(operand).is_null()).then(|| LLVMConstIntGetZExtValue(operand) as f64);
            let first = weight(operands[count - 2])?;
            let second = weight(operands[count - 1])?;
            Some((first / (first + second).max(1.0) * f64::from(u16::MAX)).round() as u16)
        }
    }

    fn pointer_cast(&mut self, handle: LLVMValueRef, result: usize) -> Op {
        // SAFETY: a cast has one operand.
        let from = self.types.id(unsafe { LLVMTypeOf(LLVMGetOperand(handle, 0)) });
        match self.types.get(self.function.value_types[result]).bits().cmp(&self.types.get(from).bits()) {
            std::cmp::Ordering::Less => Op::Truncate,
            std::cmp::Ordering::Equal => Op::NoopCast,
            std::cmp::Ordering::Greater => Op::ZeroExtend,
        }
    }

    /// Sums the constant indices into one offset, and keeps the others as operands.
    fn lower_gep(&mut self, handle: LLVMValueRef) -> Op {
        let mut offset = 0i64;
        let mut last_stride = 1;
        let mut all_zero = true;
        let mut fixed = true;
        // SAFETY: the handle is a verified GEP: its indices fit the types that they step through,
        // and a struct's index is a constant, or a vector of one constant.
        unsafe {
            self.push_operand(LLVMGetOperand(handle, 0));
            let mut ty = LLVMGetGEPSourceElementType(handle);
            for position in 1..LLVMGetNumOperands(handle) as u32 {
                let mut index = LLVMGetOperand(handle, position);
                if position > 1 && LLVMGetTypeKind(ty) == LLVMTypeKind::LLVMStructTypeKind {
                    if LLVMIsAConstantInt(index).is_null() {
                        index = LLVMGetAggregateElement(index, 0);
                    }
                    let field = if index.is_null() { 0 } else { LLVMConstIntGetZExtValue(index) as u32 };
                    all_zero &= field == 0;
                    if field != 0 && self.types.stride(ty).is_some() {
                        offset = offset.wrapping_add(LLVMOffsetOfElement(self.types.layout, ty, field) as i64);
                    }
                    ty = LLVMStructGetTypeAtIndex(ty, field);
                    continue;
                }
                if position > 1 {
                    ty = LLVMGetElementType(ty);
                }
                let operand = self.operand(index);
                if operand == Operand::Int(0) {
                    continue;
                }
                all_zero = false;
                let stride = self.types.stride(ty);
                fixed &= stride.is_some();
                match (operand, stride) {
                    (Operand::Int(index), Some(stride)) => {
                        offset = offset.wrapping_add(i64::from(index).wrapping_mul(stride as i64))
                    }
                    _ => {
                        self.function.operands.push(operand);
                        last_stride = stride.unwrap_or(0);
                    }
                }
            }
        }
        match (i32::try_from(offset), u32::try_from(last_stride)) {
            (Ok(offset), Ok(stride)) if fixed => Op::Gep { offset, stride, all_zero },
            _ => Op::Gep { offset: 0, stride: 0, all_zero },
        }
    }

    fn push_operand(&mut self, value: LLVMValueRef) {
        let operand = self.operand(value);
        self.function.operands.push(operand);
    }

    /// Decides what is a use: an argument or an instruction, and never one wrapped in metadata.
    fn operand(&mut self, value: LLVMValueRef) -> Operand {
        // SAFETY: the handle is a live operand, and each accessor is called for its own kind.
        unsafe {
            let kind = match LLVMGetValueKind(value) {
                // The C API calls an instruction whatever it has no kind for, such as `no_cfi @f`.
                LLVMArgumentValueKind | LLVMInstructionValueKind => match self.numbering.values.get(&value) {
                    Some(&id) => return Operand::Value(id),
                    None => ConstantKind::Address,
                },
                // From LLVM 23 on, a vector of null pointers is of this kind too.
                LLVMConstantPointerNullValueKind => match LLVMGetTypeKind(LLVMTypeOf(value)) {
                    LLVMTypeKind::LLVMPointerTypeKind => return Operand::Int(0),
                    _ => ConstantKind::Zero,
                },
                #[cfg(feature = "llvm23")]
                LLVMConstantByteValueKind if LLVMGetTypeKind(LLVMTypeOf(value)) != LLVMTypeKind::LLVMByteTypeKind => {
                    data_kind(value)
                }
                #[cfg(feature = "llvm23")]
                LLVMConstantByteValueKind => return self.byte_constant(value),
                LLVMConstantIntValueKind if LLVMGetTypeKind(LLVMTypeOf(value)) == LLVMTypeKind::LLVMIntegerTypeKind => {
                    if LLVMGetIntTypeWidth(LLVMTypeOf(value)) > 64 {
                        return self.wide_integer(value);
                    }
                    let number = LLVMConstIntGetSExtValue(value);
                    match i32::try_from(number) {
                        Ok(small) => return Operand::Int(small),
                        Err(_) => ConstantKind::Int(number),
                    }
                }
                LLVMFunctionValueKind
                | LLVMGlobalVariableValueKind
                | LLVMGlobalAliasValueKind
                | LLVMGlobalIFuncValueKind
                | LLVMBlockAddressValueKind
                | LLVMConstantPtrAuthValueKind
                | LLVMConstantExprValueKind => ConstantKind::Address,
                LLVMConstantIntValueKind
                | LLVMConstantFPValueKind
                | LLVMConstantAggregateZeroValueKind
                | LLVMConstantVectorValueKind
                | LLVMConstantDataVectorValueKind
                | LLVMConstantStructValueKind
                | LLVMConstantArrayValueKind
                | LLVMConstantDataArrayValueKind => match self.constants.get(&value) {
                    Some(&known) => return known,
                    None => data_kind(value),
                },
                _ => return Operand::Nothing,
            };
            self.constant(value, kind)
        }
    }

    /// A scalar of LLVM's byte type takes a register or an immediate as an integer of its width does.
    #[cfg(feature = "llvm23")]
    fn byte_constant(&mut self, value: LLVMValueRef) -> Operand {
        // SAFETY: the handle is a scalar byte constant, which is read as a number only if it has up to 64 bits.
        unsafe {
            if LLVMIsNull(value) != 0 {
                return Operand::Int(0);
            } else if LLVMGetByteTypeWidth(LLVMTypeOf(value)) > 64 {
                return self.constant(value, ConstantKind::Data);
            }
            let number = LLVMConstByteGetSExtValue(value);
            i32::try_from(number).map_or_else(|_| self.constant(value, ConstantKind::Int(number)), Operand::Int)
        }
    }

    /// The C API cannot read more than 64 bits, but equal constants are one object.
    fn wide_integer(&mut self, value: LLVMValueRef) -> Operand {
        // SAFETY: the handle is an integer constant of more than 64 bits, whose truncation folds.
        let (low, fits) = unsafe {
            let ty = LLVMTypeOf(value);
            let low = LLVMConstIntGetZExtValue(LLVMConstTrunc(value, LLVMInt64TypeInContext(LLVMGetTypeContext(ty))));
            (low, LLVMConstInt(ty, low, 0) == value)
        };
        match (low, fits) {
            (0, true) => Operand::Int(0),
            (_, true) => self.constant(value, ConstantKind::Wide(low)),
            (_, false) => self.constant(value, ConstantKind::Data),
        }
    }

    fn constant(&mut self, value: LLVMValueRef, kind: ConstantKind) -> Operand {
        *self.constants.entry(value).or_insert_with(|| {
            // SAFETY: the handle is a live value.
            let ty = self.types.id(unsafe { LLVMTypeOf(value) });
            self.function.constants.push(Constant { kind, ty });
            Operand::Constant(ConstantId::new(self.function.constants.len() - 1))
        })
    }
}

/// # Safety
/// `value` is a live constant.
unsafe fn data_kind(value: LLVMValueRef) -> ConstantKind {
    // SAFETY: the caller's promise; lanes are read from a fixed vector only, and as integers only
    // if they are integers of up to 64 bits.
    unsafe {
        let ty = LLVMTypeOf(value);
        if LLVMIsNull(value) != 0 {
            return ConstantKind::Zero;
        } else if LLVMGetTypeKind(ty) != LLVMTypeKind::LLVMVectorTypeKind {
            return ConstantKind::Data;
        }
        let first = LLVMGetAggregateElement(value, 0);
        if first.is_null()
            || (1..LLVMGetVectorSize(ty).min(64)).any(|lane| LLVMGetAggregateElement(value, lane) != first)
        {
            return ConstantKind::Data;
        } else if LLVMIsAConstantInt(first).is_null() || LLVMGetIntTypeWidth(LLVMTypeOf(first)) > 64 {
            return ConstantKind::Splat;
        }
        let number = LLVMConstIntGetSExtValue(first);
        let differing = |filler: u8| number.to_le_bytes().into_iter().filter(|&byte| byte != filler).count();
        if differing(0).min(differing(0xFF)) <= 1 { ConstantKind::Simple } else { ConstantKind::Splat }
    }
}

#[cfg(all(test, feature = "llvm23"))]
mod tests {
    use crate::ir::{InstId, Operand};
    use crate::llvm::load;
    use crate::plan::Plan;

    /// The operand that a store of it has, with the kind of constant in place of its id.
    fn lowered(constant: &str) -> String {
        let text = format!("define void @f(ptr %p) {{\nstore {constant}, ptr %p\nret void\n}}");
        let module =
            load("test.ll", text.into_bytes(), &Plan::default()).unwrap().into_modules("test.ll").unwrap().remove(0);
        let function = &module.functions()[0];
        match function.operands(InstId::new(0))[0] {
            Operand::Constant(id) => format!("{:?}", function.constants[id.index()].kind),
            other => format!("{other:?}"),
        }
    }

    #[test]
    fn constants_new_in_llvm_23_lower_as_their_integer_twins() {
        for (new, twin) in [
            ("b8 -7", "i8 -7"),
            ("b64 81985529216486895", "i64 81985529216486895"),
            ("b128 0", "i128 0"),
            ("b128 -5", "i128 -5"),
            ("<4 x b32> splat (b32 77777)", "<4 x i32> splat (i32 77777)"),
            ("<2 x ptr> splat (ptr null)", "<2 x i64> zeroinitializer"),
        ] {
            assert_eq!(lowered(new), lowered(twin), "{new}");
        }
    }
}
