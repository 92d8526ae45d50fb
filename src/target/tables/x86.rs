//! x86-64 and i386.

use super::When::{All, Always, EmulatesThreadLocals, Has, Lacks};
use super::{APPLE, Amendment, Architecture, GENERIC, PLAIN, Reservable, WINDOWS, When, file, keeps, registers};
use crate::ir::Convention;
use crate::target::machine::{Addressing, BlindSpot, Idioms, Machine, Preserved};
use crate::target::operations::{MemoryOperations, Operations, Stores};
use crate::target::{Bank, Class};

const X86: Machine = Machine {
    addressing: Addressing::Scaled,
    idioms: Idioms {
        largest_immediate: u32::MAX,
        has_immediates_everywhere: true,
        compares_with_immediates: true,
        encodes_bit_masks: false,
        has_zero_register: false,
        has_conditional_increment: false,
        has_memory_operands: true,
        has_absolute_addresses: true,
        has_load_address: true,
        makes_constants_cheaply: false,
        clears_upper_half: true,
        moves_lanes_in_whole_registers: false,
        copies_tail_call_target: true,
    },
    operations: Operations {
        rounding_bits: 0,
        quiet_rounding_bits: 0,
        memory: MemoryOperations {
            stores: Stores::new(8, 8, 16),
            stores_for_size: Stores::new(4, 4, 8),
            widest_store_bytes: 0,
            has_fast_unaligned_access: true,
            aligned_copy_bytes: 128,
            compare_loads: 2,
            compares_vectors: true,
        },
        ..Operations::USUAL
    },
    masks_fixed_vectors: true,
    moves_between_calls: true,
    returns_result_address: true,
    preserved_float_bits: 128,
    ..GENERIC
};
const SYSV: Preserved = keeps(6, 0);
const WIN64: Preserved = keeps(8, 10);

// The rows that both have.
const SSE2: (When, Amendment) = (Has("sse2"), |machine| machine.operations.memory.widest_store_bytes = 16);
const SSE4: (When, Amendment) = (Has("sse4.1"), |machine| machine.operations.round_up_to(64));
const AVX: (When, Amendment) =
    (Has("avx"), |machine| (machine.vector_bits, machine.operations.memory.widest_store_bytes) = (256, 32));
const FMA: (When, Amendment) = (Has("fma"), |machine| machine.operations.has_fused_multiply_add = true);
const F16C: (When, Amendment) = (Has("f16c"), |machine| machine.operations.converts_half = true);
const AVX512: (When, Amendment) = (Has("avx512f"), |machine| {
    machine.set(Bank::Predicate, file(Class::Mask, 8, 0));
    machine.vector_bits = 512;
    machine.operations.memory.widest_store_bytes = 64;
});
const VL: (When, Amendment) = (Has("avx512vl"), |machine| machine.may_prefer_narrow_vectors = true);
const FP16: (When, Amendment) = (Has("avx512fp16"), |machine| machine.operations.narrows_double_to_half = true);
const BF16: (When, Amendment) = (Has("avx512bf16"), |machine| machine.operations.narrows_to_brain_float = true);

pub(super) static X86_64: Architecture = Architecture {
    family: Some("x86"),
    base: Machine {
        files: [file(Class::Gpr, 15, 6), file(Class::Vec, 16, 8), None, file(Class::X87, 7, 0)],
        preserved: Some(SYSV),
        conventions: &[
            (Convention::X86_64_SYSV, SYSV),
            (Convention::WIN64, WIN64),
            (Convention::GHC, keeps(0, 0)),
            (Convention::HIPE, keeps(0, 0)),
            (Convention::PRESERVE_NONE, keeps(1, 0)),
            (Convention::SWIFT_TAIL, keeps(4, 0)),
            (Convention::COLD, keeps(14, 16)),
            (Convention::PRESERVE_MOST, keeps(14, 0)),
            (Convention::PRESERVE_ALL, Preserved { whole_vectors: true, ..keeps(14, 16) }),
            (Convention::X86_REGCALL, keeps(6, 8)),
        ],
        ..X86
    },
    implied: &[(Always, "sse2")],
    rows: &[
        (WINDOWS, |machine| {
            machine.set(Bank::Integer, file(Class::Gpr, 15, 4));
            machine.set(Bank::Float, file(Class::Vec, 16, 4));
            machine.preserved = Some(WIN64);
            machine.reach_thread_locals_directly();
        }),
        (APPLE, Machine::reach_thread_locals_directly),
        (EmulatesThreadLocals, Machine::emulate_thread_locals),
        SSE2,
        SSE4,
        AVX,
        FMA,
        F16C,
        AVX512,
        VL,
        FP16,
        BF16,
        (Has("cx16"), |machine| machine.operations.atomic_bits = 128),
        (Has("egpr"), |machine| machine.set(Bank::Integer, file(Class::Gpr, 31, 6))),
        (Has("avx512f"), |machine| machine.set(Bank::Float, file(Class::Vec, 32, 8))),
        (All(&[Has("avx512f"), Lacks("avx512vl")]), |machine| machine.narrow_vector_count = Some(16)),
        (Has("soft-float"), Machine::use_soft_float),
    ],
    reservable: Reservable {
        prefix: "reserve-r",
        allocatable: registers(8, 15),
        preserved: registers(12, 15),
        taken: &[],
    },
};

pub(super) static I386: Architecture = Architecture {
    family: Some("x86"),
    base: Machine {
        files: [file(Class::Gpr, 7, 0), file(Class::Vec, 0, 0), None, file(Class::X87, 7, 0)],
        word_bits: 32,
        float_bits: 0,
        vector_bits: 0,
        preserved: Some(keeps(4, 0)),
        conventions: &[(Convention::GHC, keeps(0, 0)), (Convention::HIPE, keeps(0, 0))],
        operations: Operations { divide_bits: 32, has_float_bounds: false, ..X86.operations },
        blind_spot: Some(BlindSpot::GlobalsRegister),
        ..X86
    },
    rows: &[
        (WINDOWS, Machine::reach_thread_locals_directly),
        (EmulatesThreadLocals, Machine::emulate_thread_locals),
        (Has("sse"), |machine| {
            machine.set(Bank::Float, file(Class::Vec, 8, 0));
            machine.float_bits = 32;
            machine.vector_bits = 128;
        }),
        (Has("sse2"), |machine| (machine.float_bits, machine.operations.has_float_bounds) = (64, true)),
        SSE2,
        SSE4,
        AVX,
        FMA,
        F16C,
        AVX512,
        VL,
        FP16,
        BF16,
        (Has("soft-float"), Machine::use_soft_float),
    ],
    ..PLAIN
};
