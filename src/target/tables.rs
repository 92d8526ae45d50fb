//! One table for each architecture: a base machine, and rows that amend it.
//!
//! `tests/it/targets.rs` checks the counts against `llc`.

use super::machine::{Addressing, Machine, Preserved, RegisterFile};
use super::{Bank, Class};
use crate::ir::Convention;

pub(super) struct Architecture {
    /// Its section of `cpus.txt`, if it has one.
    pub family: Option<&'static str>,
    pub base: Machine,
    /// Features that the triple alone implies, for each condition on it.
    pub implied: &'static [(When, &'static str)],
    /// Applied in order.
    pub rows: &'static [(When, Amendment)],
}

type Amendment = fn(&mut Machine);

#[derive(Clone, Copy)]
pub(super) enum When {
    Always,
    Has(&'static str),
    Lacks(&'static str),
    /// Some component of the triple starts with one of these.
    Triple(&'static [&'static str]),
    All(&'static [When]),
}
use When::{All, Always, Has, Lacks, Triple};

/// `name` is a triple's [`architecture`](crate::triple::Triple::architecture).
pub(super) fn architecture(name: &str) -> Option<&'static Architecture> {
    Some(match name {
        "x86_64" => &X86_64,
        "i386" => &I386,
        "aarch64" => &AARCH64,
        "arm" => &ARM,
        "riscv32" | "riscv64" => &RISCV,
        "amdgcn" => &AMDGCN,
        "nvptx" | "nvptx64" => &NVPTX,
        "wasm32" | "wasm64" => &WEBASSEMBLY,
        _ => return None,
    })
}

const WINDOWS: When = Triple(&["windows", "win32", "mingw", "cygwin", "uefi"]);
const APPLE: When = Triple(&["apple"]);

/// `getCSRFirstUseCost` is 5 on these targets, against an entry frequency of 2^14.
const FIRST_PRESERVED_COST: f32 = 5.0 / 16384.0;

const fn file(class: Class, count: u32, arguments: u32) -> Option<RegisterFile> {
    Some(RegisterFile { class, count: Some(count), arguments })
}

const fn unlimited(class: Class) -> Option<RegisterFile> {
    Some(RegisterFile { class, count: None, arguments: u32::MAX })
}

const fn keeps(integer: u32, float: u32) -> Preserved {
    Preserved { counts: [integer, float, 0, 0], whole_vectors: false }
}

impl Machine {
    fn set(&mut self, bank: Bank, file: Option<RegisterFile>) {
        self.files[bank as usize] = file;
    }

    fn reserve_integer_register(&mut self) {
        if let Some(RegisterFile { count: Some(count), .. }) = &mut self.files[Bank::Integer as usize] {
            *count -= 1;
        }
    }

    fn use_soft_float(&mut self) {
        (self.float_bits, self.float_arithmetic_bits, self.vector_bits) = (0, 0, 0);
        (self.has_rounding, self.has_round_to_integer, self.has_fused_multiply_add) = (false, false, false);
        self.files = [self.files[0], file(Class::Vec, 0, 0), None, None];
        self.preserved = self.preserved.map(|preserved| keeps(preserved.counts[0], 0));
    }
}

const GENERIC: Machine = Machine {
    files: [unlimited(Class::Gpr), unlimited(Class::Vec), None, None],
    word_bits: 64,
    float_bits: 128,
    float_arithmetic_bits: 64,
    float_unit_bits: None,
    vector_bits: 128,
    vector_bank: Bank::Float,
    scalable_bits: 128,
    packed: None,
    preserved: None,
    preserved_float_bits: u32::MAX,
    conventions: &[],
    addressing: Addressing::Offset,
    largest_immediate: u32::MAX,
    first_preserved_cost: 0.0,
    moves_between_calls: false,
    atomics_need_call: false,
    has_flags: false,
    divide_bits: 64,
    has_rounding: true,
    has_round_to_integer: false,
    has_fused_multiply_add: false,
    inline_stores: (8, 8),
    has_library_calls: true,
    always_has_frame_pointer: false,
    stack_alignment: 16,
    returns_result_address: false,
    thread_locals_need_call: true,
};

pub(super) static UNKNOWN: Architecture = Architecture { family: None, base: GENERIC, implied: &[], rows: &[] };
static WEBASSEMBLY: Architecture = Architecture { family: None, base: GENERIC, implied: &[], rows: &[] };

const X86: Machine = Machine {
    addressing: Addressing::Complex,
    moves_between_calls: true,
    has_flags: true,
    has_rounding: false,
    inline_stores: (8, 16),
    returns_result_address: true,
    preserved_float_bits: 128,
    ..GENERIC
};
const SYSV: Preserved = keeps(6, 0);
const WIN64: Preserved = keeps(8, 10);

static X86_64: Architecture = Architecture {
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
            machine.thread_locals_need_call = false;
        }),
        (APPLE, |machine| machine.thread_locals_need_call = false),
        (Has("sse4.1"), |machine| machine.has_rounding = true),
        (Has("avx"), |machine| machine.vector_bits = 256),
        (Has("fma"), |machine| machine.has_fused_multiply_add = true),
        (Has("egpr"), |machine| machine.set(Bank::Integer, file(Class::Gpr, 31, 6))),
        (Has("avx512f"), |machine| {
            machine.set(Bank::Float, file(Class::Vec, 32, 8));
            machine.set(Bank::Predicate, file(Class::Mask, 8, 0));
            (machine.vector_bits, machine.has_fused_multiply_add) = (512, true);
        }),
        (Has("soft-float"), Machine::use_soft_float),
    ],
};

static I386: Architecture = Architecture {
    family: Some("x86"),
    base: Machine {
        files: [file(Class::Gpr, 7, 0), file(Class::Vec, 0, 0), None, file(Class::X87, 7, 0)],
        word_bits: 32,
        divide_bits: 32,
        float_bits: 0,
        vector_bits: 0,
        preserved: Some(keeps(4, 0)),
        conventions: &[(Convention::GHC, keeps(0, 0)), (Convention::HIPE, keeps(0, 0))],
        ..X86
    },
    implied: &[],
    rows: &[
        (Has("sse"), |machine| {
            machine.set(Bank::Float, file(Class::Vec, 8, 0));
            (machine.float_bits, machine.vector_bits) = (32, 128);
        }),
        (Has("sse2"), |machine| machine.float_bits = 64),
        (Has("sse4.1"), |machine| machine.has_rounding = true),
        (Has("avx"), |machine| machine.vector_bits = 256),
        (Has("fma"), |machine| machine.has_fused_multiply_add = true),
        (Has("avx512f"), |machine| {
            machine.set(Bank::Predicate, file(Class::Mask, 8, 0));
            machine.vector_bits = 512;
        }),
        (Has("soft-float"), Machine::use_soft_float),
    ],
};

static AARCH64: Architecture = Architecture {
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
        addressing: Addressing::Indexed,
        has_flags: true,
        largest_immediate: 4095,
        first_preserved_cost: FIRST_PRESERVED_COST,
        has_round_to_integer: true,
        has_fused_multiply_add: true,
        inline_stores: (16, 32),
        thread_locals_need_call: false,
        ..GENERIC
    },
    implied: &[(Always, "neon fp-armv8"), (Triple(&["apple", "windows", "android", "fuchsia", "ohos"]), "reserve-x18")],
    rows: &[
        (Has("reserve-x18"), Machine::reserve_integer_register),
        (Triple(&["apple", "windows"]), |machine| machine.always_has_frame_pointer = true),
        (Has("sve"), |machine| machine.set(Bank::Predicate, file(Class::Mask, 16, 4))),
        (All(&[Has("outline-atomics"), Lacks("lse")]), |machine| machine.atomics_need_call = true),
        (Lacks("fp-armv8"), Machine::use_soft_float),
    ],
};

static ARM: Architecture = Architecture {
    family: Some("arm"),
    base: Machine {
        // r0 to r12 and lr. The float bank is counted in D registers.
        files: [file(Class::Gpr, 14, 4), file(Class::Vec, 16, 8), None, None],
        word_bits: 32,
        float_bits: 32,
        float_arithmetic_bits: 32,
        float_unit_bits: Some(64),
        vector_bits: 0,
        preserved: Some(keeps(8, 8)),
        conventions: &[(Convention::GHC, keeps(0, 0))],
        addressing: Addressing::Indexed,
        has_flags: true,
        largest_immediate: 4095,
        divide_bits: 0,
        has_rounding: false,
        inline_stores: (16, 8),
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
        (Has("vfp2"), |machine| (machine.float_bits, machine.float_arithmetic_bits) = (64, 64)),
        (Has("vfp4sp"), |machine| machine.has_fused_multiply_add = true),
        (Has("d32"), |machine| machine.set(Bank::Float, file(Class::Vec, 32, 8))),
        (Has("neon"), |machine| {
            machine.set(Bank::Float, file(Class::Vec, 32, 8));
            (machine.float_bits, machine.float_arithmetic_bits, machine.vector_bits) = (64, 64, 128);
        }),
        (Has("mve"), |machine| machine.vector_bits = 128),
        (Has("hwdiv"), |machine| machine.divide_bits = 32),
        (Has("reserve-r9"), |machine| {
            machine.reserve_integer_register();
            machine.preserved = Some(keeps(7, 8));
        }),
        // Thumb-1 instructions reach r0 to r7 only.
        (All(&[Has("thumb-mode"), Lacks("thumb2")]), |machine| {
            machine.set(Bank::Integer, file(Class::Gpr, 8, 4));
            machine.preserved = Some(keeps(4, 0));
        }),
        (APPLE, |machine| machine.always_has_frame_pointer = true),
        (All(&[Lacks("vfp2sp"), Lacks("neon")]), Machine::use_soft_float),
        (Has("soft-float"), Machine::use_soft_float),
    ],
};

static RISCV: Architecture = Architecture {
    family: Some("riscv"),
    base: Machine {
        // All but zero, sp, gp and tp.
        files: [file(Class::Gpr, 28, 8), file(Class::Vec, 32, 8), None, None],
        float_bits: 32,
        float_arithmetic_bits: 32,
        vector_bits: 0,
        vector_bank: Bank::Extra,
        scalable_bits: 64,
        preserved: Some(keeps(12, 12)),
        conventions: &[
            (Convention::GHC, keeps(0, 0)),
            (Convention::PRESERVE_MOST, keeps(24, 0)),
            (Convention::RISCV_VECTOR, Preserved { counts: [12, 12, 0, 15], whole_vectors: true }),
        ],
        largest_immediate: 2047,
        first_preserved_cost: FIRST_PRESERVED_COST,
        has_round_to_integer: true,
        has_fused_multiply_add: true,
        ..GENERIC
    },
    // Linux distributions build for RV64GC, and rustc spells the extensions in its triples.
    implied: &[(Triple(&["linux", "riscv64gc", "riscv32gc"]), "m d"), (Triple(&["riscv32im", "riscv64im"]), "m")],
    rows: &[
        (Triple(&["riscv32"]), |machine| (machine.word_bits, machine.divide_bits) = (32, 32)),
        (Lacks("m"), |machine| machine.divide_bits = 0),
        (Has("d"), |machine| (machine.float_bits, machine.float_arithmetic_bits) = (64, 64)),
        (Has("e"), |machine| {
            machine.set(Bank::Integer, file(Class::Gpr, 12, 6));
            machine.preserved = Some(keeps(2, 0));
        }),
        (Lacks("f"), Machine::use_soft_float),
        (Has("zve32x"), |machine| {
            machine.set(Bank::Extra, file(Class::Rvv, 32, 16));
            machine.vector_bits = 128;
        }),
        (All(&[Has("zve32x"), Has("zvl256b")]), |machine| machine.vector_bits = 256),
        (All(&[Has("zve32x"), Has("zvl512b")]), |machine| machine.vector_bits = 512),
    ],
};

const GPU: Machine = Machine { word_bits: 32, has_library_calls: false, thread_locals_need_call: false, ..GENERIC };

/// Uniform and divergent values are not told apart: all but lane masks count as VGPRs.
static AMDGCN: Architecture = Architecture {
    family: None,
    base: Machine {
        files: [file(Class::Vgpr, 256, u32::MAX), None, file(Class::Sgpr, 102, u32::MAX), None],
        packed: Some(2),
        ..GPU
    },
    implied: &[],
    rows: &[(Has("wavefrontsize32"), |machine| machine.packed = Some(1))],
};

/// PTX has virtual registers; the limit is the hardware's, which `ptxas` allocates.
static NVPTX: Architecture = Architecture {
    family: None,
    base: Machine {
        files: [file(Class::Reg, 255, u32::MAX), None, unlimited(Class::Mask), None],
        packed: Some(1),
        ..GPU
    },
    implied: &[],
    rows: &[],
};
