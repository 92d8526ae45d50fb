//! AArch64.

use super::When::{All, Always, EmulatesThreadLocals, Has, Lacks, Triple};
use super::{Architecture, FIRST_PRESERVED_COST, GENERIC, RISC, Reservable, file, keeps, registers};
use crate::ir::Convention;
use crate::target::machine::{Addressing, Idioms, Machine, Preserved};
use crate::target::operations::{MemoryOperations, Operations, Stores, ThreadLocals};
use crate::target::{Bank, Class};

pub(super) static AARCH64: Architecture = Architecture {
    family: Some("aarch64"),
    base: Machine {
        // x0 to x30: the link register is free once it is saved.
        files: [file(Class::Gpr, 31, 8), file(Class::Vec, 32, 8), None, None],
        // x19 to x29, and the low halves of v8 to v15.
        preserved: Some(keeps(11, 8)),
        preserved_float_bits: 64,
        conventions: &[
            (Convention::GHC, keeps(0, 0)),
            (Convention::PRESERVE_NONE, keeps(1, 0)),
            (Convention::SWIFT_TAIL, keeps(9, 8)),
            (Convention::PRESERVE_MOST, keeps(18, 8)),
            (Convention::PRESERVE_ALL, Preserved { whole_vectors: true, ..keeps(18, 24) }),
            (Convention::AARCH64_VECTOR, Preserved { whole_vectors: true, ..keeps(11, 16) }),
            (Convention::AARCH64_SVE, Preserved { counts: [11, 16, 12, 0], whole_vectors: true }),
        ],
        scalable_convention: Some(Convention::AARCH64_SVE),
        addressing: Addressing::Indexed,
        idioms: Idioms {
            largest_immediate: 4095,
            compares_with_immediates: true,
            encodes_bit_masks: true,
            has_conditional_increment: true,
            clears_upper_half: true,
            moves_lanes_in_whole_registers: true,
            ..RISC
        },
        operations: Operations {
            atomic_bits: 128,
            has_round_to_integer: true,
            has_fused_multiply_add: true,
            converts_half: true,
            narrows_double_to_half: true,
            narrows_to_brain_float: true,
            thread_locals: ThreadLocals::Never,
            memory: MemoryOperations {
                stores: Stores::new(16, 16, 32),
                stores_for_size: Stores::new(4, 4, 8),
                widest_store_bytes: 16,
                has_fast_unaligned_access: true,
                compare_loads: 8,
                ..Operations::USUAL.memory
            },
            ..Operations::USUAL
        },
        first_preserved_cost: FIRST_PRESERVED_COST,
        ..GENERIC
    },
    implied: &[(Always, "neon fp-armv8")],
    rows: &[
        (Triple(&["apple", "windows"]), |machine| machine.always_has_frame_pointer = true),
        // It keeps to the registers that x86-64 code can see.
        (Triple(&["arm64ec"]), |machine| machine.set(Bank::Float, file(Class::Vec, 16, 8))),
        (EmulatesThreadLocals, Machine::emulate_thread_locals),
        (Has("sve"), |machine| {
            machine.set(Bank::Predicate, file(Class::Mask, 16, 4));
            machine.sizes_vectors_by_vscale = true;
        }),
        (Has("strict-align"), |machine| {
            let memory = &mut machine.operations.memory;
            memory.stores = memory.stores_for_size;
            memory.has_fast_unaligned_access = false;
            memory.compare_loads = 0;
        }),
        // The helper picks its instructions at run time.
        (All(&[Has("outline-atomics"), Lacks("lse")]), |machine| machine.operations.atomic_bits = 0),
        (Lacks("fp-armv8"), Machine::use_soft_float),
    ],
    reservable: Reservable {
        prefix: "reserve-x",
        allocatable: registers(0, 30),
        preserved: registers(19, 29),
        taken: &[
            (Triple(&["apple", "windows", "android", "fuchsia", "ohos"]), 1 << 18),
            (Triple(&["arm64ec"]), registers(13, 14) | registers(23, 24) | 1 << 28),
        ],
    },
};
