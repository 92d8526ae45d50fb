//! The facts about one CPU and ABI that the register model reads, and what a type costs there.

use super::operations::Operations;
use super::{Bank, Class, Registers};
use crate::ir::{Convention, Part, Scalar, Type};

/// No real type needs more, and sums of this stay far from overflow.
const MOST_REGISTERS: u64 = 1 << 16;

#[derive(Clone, Copy, Debug)]
pub(crate) struct RegisterFile {
    pub class: Class,
    /// What the allocator may use, before a frame takes any; `None` where there is no fixed number.
    pub count: Option<u32>,
    /// How many arguments of the class arrive in registers.
    pub arguments: u32,
}

/// What a call leaves intact.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Preserved {
    /// By bank.
    pub counts: [u32; 4],
    /// Whether the float registers are kept at their full width.
    pub whole_vectors: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Addressing {
    /// `base + index * scale + offset`.
    Scaled,
    /// `base + offset`, or `base + index` with the index scaled by the size of the access.
    Indexed,
    /// `base + offset`.
    Offset,
}

/// What instruction selection can do on a machine.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Idioms {
    /// The largest constant that fits in an add or a compare.
    pub largest_immediate: u32,
    /// Stores, products and logic take such a constant too.
    pub has_immediates_everywhere: bool,
    pub compares_with_immediates: bool,
    /// Logic takes a run of set bits as a constant, and no other number.
    pub encodes_bit_masks: bool,
    pub has_zero_register: bool,
    /// A select makes 1 or -1 from the zero register.
    pub has_conditional_increment: bool,
    /// Arithmetic can take an operand from memory.
    pub has_memory_operands: bool,
    /// A load or a store can hold a global's address.
    pub has_absolute_addresses: bool,
    /// One instruction makes the address of any place in the frame, as `lea` does.
    pub has_load_address: bool,
    /// LLVM counts making a wide constant or a frame address as no dearer than a move.
    pub makes_constants_cheaply: bool,
    /// An operation on 32 bits clears the rest of its register.
    pub clears_upper_half: bool,
    /// Lanes go in and out of whole registers, whatever the vector's width.
    pub moves_lanes_in_whole_registers: bool,
    /// A tail call's target is copied out before the preserved registers are restored.
    pub copies_tail_call_target: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum BlindSpot {
    /// Two floats fit in one of the registers that are counted.
    PairedFloats,
    /// Values can wait in registers that most instructions cannot reach.
    HighRegisters,
    /// Position-independent code holds the address of its globals in a register.
    GlobalsRegister,
    /// Uniform values have registers of their own.
    UniformValues,
}

#[derive(Clone, Debug)]
pub(crate) struct Machine {
    /// By bank.
    pub files: [Option<RegisterFile>; 4],
    pub word_bits: u32,
    /// The widest float that the float bank holds; wider ones go to `x87` or the integer bank.
    pub float_bits: u32,

    /// The unit that the float bank is counted in, where a wide value takes several.
    pub float_unit_bits: Option<u32>,
    /// The widest vector in one register; zero where vectors are split into scalars.
    pub vector_bits: u32,
    pub vector_bank: Bank,
    /// How many registers a vector below the full width can reach, where that is not all of them.
    pub narrow_vector_count: Option<u32>,
    /// Where 256 bits are preferred, wider vectors are split.
    pub may_prefer_narrow_vectors: bool,
    /// Fixed vectors grow with the least `vscale` that a function declares.
    pub sizes_vectors_by_vscale: bool,
    /// A fixed vector of conditions goes in a predicate register.
    pub masks_fixed_vectors: bool,
    /// What one register holds of a scalable vector, for each `vscale`.
    pub scalable_bits: u32,
    /// Every type is packed into the integer bank, as on a GPU, and a boolean costs this many predicates.
    pub packed: Option<u32>,
    /// `None` where no number is fixed.
    pub preserved: Option<Preserved>,
    /// How many of the preserved integer registers the user or the platform has taken.
    pub reserved: u32,
    /// The low bits of a float register that an ordinary call preserves.
    pub preserved_float_bits: u32,
    pub conventions: &'static [(Convention, Preserved)],
    /// The convention that LLVM gives to any call with a scalable argument or result.
    pub scalable_convention: Option<Convention>,
    pub addressing: Addressing,
    pub idioms: Idioms,
    pub operations: Operations,
    /// What the model is known to get wrong on this machine.
    pub blind_spot: Option<BlindSpot>,

    /// How often, against the entry, code must run for its values to be worth the first use of a
    /// preserved register. Below that the allocator spills around the call.
    pub first_preserved_cost: f32,
    /// The allocator readily moves a value out of its preserved register between two calls, so
    /// values compete for those only at the calls themselves.
    pub moves_between_calls: bool,
    /// The ABI keeps the frame pointer's register for it, whatever a function asks.
    pub always_has_frame_pointer: bool,
    pub stack_alignment: u32,
    /// A function returns the address of its `sret` result, and so holds it to the end.
    pub returns_result_address: bool,
}

impl Machine {
    pub fn file(&self, bank: Bank) -> Option<RegisterFile> {
        self.files[bank as usize]
    }

    pub(super) fn set_count(&mut self, bank: Bank, change: impl FnOnce(u32) -> u32) {
        if let Some(file) = &mut self.files[bank as usize] {
            file.count = file.count.map(change);
        }
    }

    /// Takes integer registers away from the allocator.
    pub(super) fn reserve(&mut self, count: u32, of_which_preserved: u32) {
        self.set_count(Bank::Integer, |all| all.saturating_sub(count));
        self.reserved = of_which_preserved;
    }

    pub fn knows(&self, convention: Convention) -> bool {
        convention.is_like_c() || self.conventions.iter().any(|entry| entry.0 == convention)
    }

    /// Before any register is reserved.
    pub fn preserved_by(&self, convention: Convention) -> Option<Preserved> {
        self.conventions.iter().find(|entry| entry.0 == convention).map(|entry| entry.1).or(self.preserved)
    }

    pub fn cost(&self, ty: &Type) -> Registers {
        let mut total = Registers::default();
        for part in &ty.parts {
            let (bank, count, bits_in_each) = self.place(*part);
            let count = count.saturating_mul(part.count.into()).min(MOST_REGISTERS) as u32;
            total += Registers::of(bank, count);
            if bank == Bank::Float && bits_in_each > self.preserved_float_bits.into() {
                total.wide += count;
            }
        }
        total
    }

    /// The bank, how many of its registers, and how many bits of each are in use.
    fn place(&self, part: Part) -> (Bank, u64, u64) {
        let lanes = u64::from(part.lanes);
        let lane_bits = u64::from(part.bits);
        let is_boolean = part.bits == 1;
        if let Some(predicates) = self.packed {
            let bits = lanes.max(1) * lane_bits.max(16);
            return if is_boolean {
                (Bank::Predicate, lanes.max(1) * u64::from(predicates), 0)
            } else {
                (Bank::Integer, bits.div_ceil(32), 0)
            };
        }
        if part.lanes == 0 {
            return self.place_scalar(part);
        }
        let has_predicates = self.file(Bank::Predicate).is_some();
        if part.scalable && self.vector_bits > 0 {
            return match is_boolean && has_predicates {
                true => (Bank::Predicate, lanes.div_ceil(16), 0),
                false => (self.vector_bank, (lanes * lane_bits).div_ceil(self.scalable_bits.into()), u64::MAX),
            };
        }

        if is_boolean && has_predicates && self.masks_fixed_vectors {
            return (Bank::Predicate, lanes.div_ceil(64), 0);
        }
        if self.vector_bits == 0 || lane_bits > 64 {
            let (bank, count, bits) = self.place_scalar(part);
            return (bank, count * lanes, bits);
        }
        let lane_bits =
            if is_boolean && self.vector_bank == Bank::Extra { 1 } else { lane_bits.max(8).next_power_of_two() };
        let bits = lanes * lane_bits;
        let register_bits = self.float_unit_bits.unwrap_or(self.vector_bits).into();
        (self.vector_bank, bits.div_ceil(register_bits), bits.min(register_bits))
    }

    fn place_scalar(&self, part: Part) -> (Bank, u64, u64) {
        let has_x87 = self.file(Bank::Extra).is_some_and(|file| file.class == Class::X87);
        match part.scalar {
            Scalar::Pointer => (Bank::Integer, 1, 0),
            Scalar::Float if has_x87 && (part.bits == 80 || (self.float_bits + 1..80).contains(&part.bits)) => {
                (Bank::Extra, 1, 0)
            }
            Scalar::Float if part.bits <= self.float_bits => (Bank::Float, 1, part.bits.into()),
            _ => (Bank::Integer, part.bits.div_ceil(self.word_bits).into(), 0),
        }
    }
}
