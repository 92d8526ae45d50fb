//! 32-bit Arm and Thumb.

use super::When::{All, EmulatesThreadLocals, Has, Lacks, Triple};
use super::{APPLE, Architecture, GENERIC, RISC, Reservable, WINDOWS, file, keeps};
use crate::ir::Convention;
use crate::target::machine::{Addressing, BlindSpot, Idioms, Machine};
use crate::target::operations::{MemoryOperations, Operations, Stores};
use crate::target::{Bank, Class};

pub(super) static ARM: Architecture = Architecture {
    family: Some("arm"),
    base: Machine {
        // r0 to r12 and lr. The float bank is counted in D registers, which even a single-precision unit has.
        files: [file(Class::Gpr, 14, 4), file(Class::Vec, 16, 8), None, None],
        word_bits: 32,
        float_bits: 64,
        float_unit_bits: Some(64),
        vector_bits: 0,
        preserved: Some(keeps(8, 8)),
        conventions: &[(Convention::GHC, keeps(0, 0))],
        addressing: Addressing::Indexed,
        idioms: Idioms {
            largest_immediate: 4095,
            compares_with_immediates: true,
            encodes_bit_masks: true,
            has_conditional_increment: true,
            ..RISC
        },
        operations: Operations {
            divide_bits: 0,
            conversion_bits: 32,
            float_bits: 32,
            rounding_bits: 0,
            quiet_rounding_bits: 0,
            has_float_bounds: false,
            has_round_to_integer_by_mode: false,
            memory: MemoryOperations {
                stores: Stores::new(4, 4, 8),
                stores_for_size: Stores::new(2, 2, 4),
                has_fast_unaligned_access: true,
                aligned_copy_bytes: 64,
                ..Operations::USUAL.memory
            },
            ..Operations::USUAL
        },
        blind_spot: Some(BlindSpot::PairedFloats),
        stack_alignment: 8,
        ..GENERIC
    },
    implied: &[
        (Triple(&["thumb"]), "thumb-mode"),
        (Triple(&["thumbv7", "thumbv8m.main", "thumbv8.", "thumbv8a", "thumbv8r", "armv7", "armv8"]), "thumb2"),
        (Triple(&["thumbv7m", "thumbv7em", "thumbv8", "armv8"]), "hwdiv"),
        (Triple(&["eabihf", "gnueabihf", "musleabihf"]), "vfp2sp"),
        (Triple(&["gnueabihf", "musleabihf"]), "vfp2"),
    ],
    rows: &[
        (Has("vfp2"), |machine| machine.operations.float_bits = 64),
        (Has("fp16"), |machine| machine.operations.converts_half = true),
        (Has("vfp4d16sp"), |machine| machine.operations.has_fused_multiply_add = true),
        (Has("fp-armv8d16sp"), |machine| {
            machine.operations.round_up_to(64);
            machine.operations.has_float_bounds = true;
            machine.operations.narrows_double_to_half = true;
        }),
        (Has("d32"), |machine| machine.set(Bank::Float, file(Class::Vec, 32, 8))),
        (Has("neon"), |machine| {
            machine.set(Bank::Float, file(Class::Vec, 32, 8));
            machine.operations.float_bits = 64;
            machine.vector_bits = 128;
            machine.operations.memory.widest_store_bytes = 16;
        }),
        (Has("mve"), |machine| machine.vector_bits = 128),
        (Has("hwdiv"), |machine| machine.operations.divide_bits = 32),
        (Has("hwdiv-arm"), |machine| machine.operations.divide_bits = 32),
        (Has("strict-align"), |machine| machine.operations.memory.has_fast_unaligned_access = false),
        (Triple(&["thumbv7m", "thumbv7em", "thumbv8m", "thumbv8.1m"]), |machine| machine.operations.atomic_bits = 32),
        (Triple(&["thumbv6m", "thumbv4", "thumbv5", "armv4", "armv5"]), |machine| machine.operations.atomic_bits = 0),
        // Thumb-1 instructions reach r0 to r7 only.
        (All(&[Has("thumb-mode"), Lacks("thumb2")]), |machine| {
            machine.set(Bank::Integer, file(Class::Gpr, 8, 4));
            machine.preserved = Some(keeps(4, 0));
            machine.blind_spot = Some(BlindSpot::HighRegisters);
            let operations = &mut machine.operations;
            operations.multiply_bits = 32;
            operations.shift_bits = 32;
            operations.has_high_multiply = false;
            operations.has_leading_zeros = false;
            operations.memory.has_fast_unaligned_access = false;
        }),
        (APPLE, |machine| machine.always_has_frame_pointer = true),
        (APPLE, Machine::reach_thread_locals_directly),
        (WINDOWS, Machine::reach_thread_locals_directly),
        (EmulatesThreadLocals, Machine::emulate_thread_locals),
        (All(&[Lacks("vfp2sp"), Lacks("neon")]), Machine::use_soft_float),
        (Has("soft-float"), Machine::use_soft_float),
    ],
    reservable: Reservable { prefix: "reserve-r", allocatable: 1 << 9, preserved: 1 << 9, taken: &[] },
};
