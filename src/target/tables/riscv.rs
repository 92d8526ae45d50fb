//! RISC-V, of 32 and 64 bits.

use super::When::{Abi, All, EmulatesThreadLocals, Has, Lacks, Triple};
use super::{Architecture, FIRST_PRESERVED_COST, GENERIC, RISC, Reservable, file, keeps, registers};
use crate::ir::Convention;
use crate::target::machine::{Idioms, Machine, Preserved};
use crate::target::operations::Operations;
use crate::target::{Bank, Class};

pub(super) static RISCV: Architecture = Architecture {
    family: Some("riscv"),
    base: Machine {
        // All but zero, sp, gp and tp.
        files: [file(Class::Gpr, 28, 8), file(Class::Vec, 32, 8), None, None],
        float_bits: 32,
        vector_bits: 0,
        vector_bank: Bank::Extra,
        scalable_bits: 64,
        preserved: Some(keeps(12, 12)),
        conventions: &[
            (Convention::GHC, keeps(0, 0)),
            (Convention::PRESERVE_MOST, keeps(24, 0)),
            (Convention::RISCV_VECTOR, Preserved { counts: [12, 12, 0, 15], whole_vectors: true }),
        ],
        idioms: Idioms { largest_immediate: 2047, ..RISC },
        operations: Operations {
            float_bits: 32,
            quiet_rounding_bits: 0,
            has_round_to_integer: true,
            has_fused_multiply_add: true,
            ..Operations::USUAL
        },
        first_preserved_cost: FIRST_PRESERVED_COST,
        ..GENERIC
    },
    // Linux distributions build for RV64GC, and rustc spells the extensions in its triples.
    implied: &[
        (Triple(&["linux", "riscv64gc", "riscv32gc"]), "m a d"),
        (Triple(&["riscv32im", "riscv64im"]), "m"),
        (Triple(&["riscv32ima", "riscv64ima"]), "a"),
    ],
    rows: &[
        (Triple(&["riscv32"]), |machine| {
            machine.word_bits = 32;
            let operations = &mut machine.operations;
            operations.divide_bits = 32;
            operations.atomic_bits = 32;
            operations.conversion_bits = 32;
            operations.rounding_bits = 32;
        }),
        (Lacks("m"), |machine| machine.operations.divide_bits = 0),
        (Lacks("zmmul"), |machine| {
            (machine.operations.multiply_bits, machine.operations.has_high_multiply) = (0, false)
        }),
        (Lacks("a"), |machine| machine.operations.atomic_bits = 0),
        (Has("d"), |machine| (machine.float_bits, machine.operations.float_bits) = (64, 64)),
        (Has("zfa"), |machine| machine.operations.round_up_to(64)),
        (Has("zfhmin"), |machine| {
            (machine.operations.converts_half, machine.operations.narrows_double_to_half) = (true, true)
        }),
        (Has("zfbfmin"), |machine| machine.operations.narrows_to_brain_float = true),
        (Has("unaligned-scalar-mem"), |machine| {
            let memory = &mut machine.operations.memory;
            memory.has_fast_unaligned_access = true;
            memory.compare_loads = 8;
        }),
        // The ABI, not the hardware, says which floats a call preserves.
        (Abi(&["lp64", "ilp32"]), |machine| machine.preserved = Some(keeps(12, 0))),
        (Abi(&["lp64f", "ilp32f"]), |machine| machine.preserved_float_bits = 32),
        (Abi(&["lp64e", "ilp32e"]), |machine| machine.preserved = Some(keeps(2, 0))),
        (Has("e"), |machine| {
            machine.set(Bank::Integer, file(Class::Gpr, 12, 6));
            machine.preserved = Some(keeps(2, 0));
        }),
        (EmulatesThreadLocals, Machine::emulate_thread_locals),
        (Lacks("f"), Machine::use_soft_float),
        (Has("zve32x"), |machine| {
            machine.set(Bank::Extra, file(Class::Rvv, 32, 16));
            machine.vector_bits = 128;
            machine.sizes_vectors_by_vscale = true;
        }),
        (All(&[Has("zve32x"), Has("zvl256b")]), |machine| machine.vector_bits = 256),
        (All(&[Has("zve32x"), Has("zvl512b")]), |machine| machine.vector_bits = 512),
    ],
    reservable: Reservable {
        prefix: "reserve-x",
        allocatable: 1 << 1 | registers(5, 31),
        preserved: registers(8, 9) | registers(18, 27),
        taken: &[],
    },
};
