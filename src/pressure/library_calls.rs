//! Which operations the code generator turns into calls of its runtime library, and which calls it
//! expands in place.

use crate::ir::{Function, InstId, Intrinsic, Op, Operand, Predicate, Scalar, Type};
use crate::target::{Bank, Class, Machine, ThreadLocals};

/// One instruction on one machine.
#[derive(Clone, Copy)]
pub(super) struct Operation<'a> {
    pub function: &'a Function,
    pub machine: &'a Machine,
    pub inst: InstId,
}

/// Of one lane.
fn float_bits(ty: &Type) -> Option<u32> {
    ty.single().filter(|part| part.scalar == Scalar::Float).map(|part| part.bits)
}

fn integer_bits(ty: &Type) -> u32 {
    ty.single().filter(|part| part.scalar == Scalar::Integer).map_or(0, |part| part.bits)
}

impl<'a> Operation<'a> {
    fn result(self) -> &'a Type {
        self.function.type_of(self.function.value_of(self.inst))
    }

    /// The type of the first operand that has one, or else the result's.
    fn source(self) -> &'a Type {
        let mut operands = self.function.operands(self.inst).iter();
        operands.find_map(|&operand| self.function.operand_type(operand)).unwrap_or(self.result())
    }

    fn constant(self, position: usize) -> Option<i128> {
        self.function.number(*self.function.operands(self.inst).get(position)?)
    }

    fn is_variable(self, position: usize) -> bool {
        self.function.operands(self.inst)[position].value().is_some()
    }

    /// For anything but a call of a function.
    #[inline]
    pub fn is_call(self) -> bool {
        let operations = &self.machine.operations;
        operations.has_library
            && match self.function.op(self.inst) {
                Op::Call(_) => {
                    self.function.intrinsic(self.inst).is_some_and(|intrinsic| self.is_intrinsic_a_call(intrinsic))
                }
                Op::FloatRemainder => true,
                Op::Atomic => self.function.operands(self.inst)[1..]
                    .iter()
                    .find_map(|&operand| self.function.operand_type(operand))
                    .unwrap_or(self.result())
                    .parts
                    .first()
                    .is_some_and(|part| part.bits > operations.atomic_bits),
                // Negation only flips a bit.
                Op::FloatArithmetic => {
                    self.function.operands(self.inst).len() > 1 && self.lacks_arithmetic(self.result())
                }
                Op::Compare(_) => self.is_soft(self.source()),
                Op::FloatCast => self.is_conversion_a_call(),
                Op::Divide { is_signed } => self.is_division_a_call(is_signed),
                Op::Mul if operations.multiply_bits < u32::MAX => {
                    integer_bits(self.result()) > operations.multiply_bits && !self.is_made_of_shifts()
                }
                Op::ShiftLeft | Op::ShiftRight if operations.shift_bits < u32::MAX => {
                    integer_bits(self.result()) == 2 * operations.shift_bits && self.is_variable(1)
                }
                _ => false,
            }
    }

    /// Even reading a float of this type takes a call.
    fn is_soft(self, ty: &Type) -> bool {
        let Some(bits) = float_bits(ty) else { return false };
        let on_x87 = self.machine.file(Bank::Extra).is_some_and(|file| file.class == Class::X87) && bits <= 80;
        let is_half = bits == 16 && !ty.is_brain_float;
        (bits > self.machine.operations.float_bits && !on_x87) || (is_half && !self.machine.operations.converts_half)
    }

    /// Making a float of this type takes a call.
    fn lacks_arithmetic(self, ty: &Type) -> bool {
        self.is_soft(ty)
            || (float_bits(ty) == Some(16) && ty.is_brain_float && !self.machine.operations.narrows_to_brain_float)
    }

    fn is_conversion_a_call(self) -> bool {
        let from = self.source();
        let to = self.result();
        let operations = &self.machine.operations;
        match (float_bits(from), float_bits(to)) {
            // A shift.
            (Some(16), Some(32)) if from.is_brain_float => false,
            (Some(64..), Some(16)) if to.is_brain_float || !operations.narrows_double_to_half => true,
            _ => {
                self.is_soft(from)
                    || self.lacks_arithmetic(to)
                    || integer_bits(from).max(integer_bits(to)) > operations.conversion_bits
            }
        }
    }

    /// A product by a constant of few bits, which on a machine that multiplies nothing is any constant.
    fn is_made_of_shifts(self) -> bool {
        let is_one_word = integer_bits(self.result()) <= self.machine.word_bits;
        self.constant(1).is_some_and(|factor| is_one_word || factor.unsigned_abs().is_power_of_two())
    }

    fn is_division_a_call(self, is_signed: bool) -> bool {
        let bits = integer_bits(self.result());
        let word = self.machine.word_bits;
        let operations = &self.machine.operations;
        // Above two words, LLVM writes the loop itself.
        if bits <= operations.divide_bits || bits > 2 * word {
            return false;
        }
        let Some(divisor) = self.constant(1).filter(|&divisor| divisor != 0) else {
            return self.is_variable(1) || !self.result().is_vector();
        };
        // Two words can be added up first, where the divisor's odd part divides a word of ones.
        let folds_words = || {
            let odd = divisor >> divisor.trailing_zeros();
            !is_signed
                && (1..1 << word).contains(&divisor)
                && (1 << word) % odd == 1
                && !self.function.attributes.optimize_size
        };
        let is_inline = divisor.unsigned_abs().is_power_of_two()
            || (operations.has_high_multiply && (bits <= word || folds_words()));
        !is_inline
    }

    fn is_intrinsic_a_call(self, intrinsic: Intrinsic) -> bool {
        let function = self.function;
        let operations = &self.machine.operations;
        let is_soft = || self.lacks_arithmetic(self.source());
        let lacks = |widest: u32| is_soft() || float_bits(self.source()).is_some_and(|bits| bits > widest);
        let lacks_conversion =
            |is_there: bool| !is_there || lacks(64) || integer_bits(self.result()) > operations.conversion_bits;
        match intrinsic {
            Intrinsic::MemoryCopy | Intrinsic::MemorySet => !self.fits_in_stores(),
            Intrinsic::Library | Intrinsic::StackMap => true,
            Intrinsic::FloatArithmetic => is_soft(),
            Intrinsic::Conversion => self.is_conversion_a_call(),
            // LLVM's `isBeneficialToExpandPowI`.
            Intrinsic::IntegerPower => {
                is_soft()
                    || self.constant(1).map(i128::unsigned_abs).is_none_or(|power| {
                        function.attributes.optimize_size && power.count_ones() + power.max(1).ilog2() >= 7
                    })
            }
            Intrinsic::FloatBound => !operations.has_float_bounds || lacks(64),
            Intrinsic::Rounding => lacks(operations.rounding_bits),
            Intrinsic::QuietRounding => lacks(operations.quiet_rounding_bits),
            Intrinsic::RoundToInteger => lacks_conversion(operations.has_round_to_integer),
            Intrinsic::RoundToIntegerByMode => lacks_conversion(operations.has_round_to_integer_by_mode),
            Intrinsic::FusedMultiplyAdd => !operations.has_fused_multiply_add || lacks(64),
            Intrinsic::LeadingZeros => !operations.has_leading_zeros,
            Intrinsic::ThreadLocalAddress => match operations.thread_locals {
                ThreadLocals::Never => false,
                ThreadLocals::Always => true,
                ThreadLocals::WhenDynamic => {
                    function.attributes.in_shared_library
                        && function.call(self.inst).is_some_and(|call| !call.has_static_thread_local)
                }
            },
            _ => false,
        }
    }

    fn length(self) -> Option<u32> {
        u32::try_from(self.constant(2)?).ok()
    }

    /// LLVM's `findOptimalMemOpLowering`, in outline.
    fn fits_in_stores(self) -> bool {
        let memory = &self.machine.operations.memory;
        let word = self.machine.word_bits / 8;
        let Some((length, call)) = self.length().zip(self.function.call(self.inst)) else { return false };
        let stores = if self.function.attributes.optimize_size { memory.stores_for_size } else { memory.stores };
        let is_move = call.callee.name.starts_with("llvm.memmove");
        let is_set = call.callee.name.starts_with("llvm.memset");
        if !is_move && !is_set && call.alignment >= 4 && length <= memory.aligned_copy_bytes {
            return true;
        }
        let widest = memory.widest_store_bytes.max(word);
        let width = if memory.has_fast_unaligned_access { widest } else { widest.min(call.alignment) };
        // The last store may overlap the one before it.
        let tail = if memory.has_fast_unaligned_access && !is_move {
            (length % width).min(1)
        } else {
            (length % width).count_ones()
        };
        length / width + tail
            <= if is_set {
                stores.set
            } else if is_move {
                stores.moving
            } else {
                stores.copy
            }
    }

    /// For a call of a function: whether it is a `memcmp` that becomes a few loads.
    pub fn is_expanded_comparison(self) -> bool {
        let function = self.function;
        let memory = &self.machine.operations.memory;
        let name = function.callee_name(self.inst);
        let Some(length) = matches!(name, "bcmp" | "memcmp").then(|| self.length()).flatten() else { return false };
        let next = InstId::new(self.inst.index() + 1);
        let tests_equality = name == "bcmp"
            || (next.index() < function.insts.len()
                && matches!(function.op(next), Op::Compare(Predicate::Equal | Predicate::NotEqual))
                && function.operands(next) == [Operand::Value(function.value_of(self.inst)), Operand::Int(0)]);
        let in_vectors =
            memory.compares_vectors && (16..=memory.compare_loads * memory.widest_store_bytes).contains(&length);
        length <= memory.compare_loads * self.machine.word_bits / 8
            || (tests_equality && (in_vectors || matches!(length, 2 | 4)))
    }
}
