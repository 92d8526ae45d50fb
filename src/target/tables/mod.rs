//! One table for each architecture: a base machine, and rows that amend it.
//!
//! `tests/it/targets.rs` checks the counts against `llc`.

mod aarch64;
mod arm;
mod riscv;
mod x86;

use super::machine::{Addressing, BlindSpot, Idioms, Machine, Preserved, RegisterFile};
use super::operations::{Operations, ThreadLocals};
use super::{Bank, Class};

pub(super) struct Architecture {
    /// Its section of `cpus.txt`, if it has one.
    pub family: Option<&'static str>,
    pub base: Machine,
    /// Features that the triple alone implies, for each condition on it.
    pub implied: &'static [(When, &'static str)],
    /// Applied in order.
    pub rows: &'static [(When, Amendment)],
    /// The features that take an integer register away, as `-ffixed-x20` does.
    pub reservable: Reservable,
}

pub(super) struct Reservable {
    /// What stands before the register's number in the feature's name.
    pub prefix: &'static str,
    /// A bit for each register that the allocator would use, and for each of those that calls preserve.
    pub allocatable: u32,
    pub preserved: u32,
    /// A bit for each register that the platform has taken already.
    pub taken: &'static [(When, u32)],
}

const NONE_RESERVABLE: Reservable = Reservable { prefix: "", allocatable: 0, preserved: 0, taken: &[] };

/// The bits for the registers from `first` to `last`.
const fn registers(first: u32, last: u32) -> u32 {
    u32::MAX >> (31 - last) >> first << first
}

type Amendment = fn(&mut Machine);

#[derive(Clone, Copy)]
pub(super) enum When {
    Always,
    Has(&'static str),
    Lacks(&'static str),
    /// Some component of the triple starts with one of these.
    Triple(&'static [&'static str]),
    /// The ABI's name is one of these.
    Abi(&'static [&'static str]),
    /// The platform has no thread-locals of its own.
    EmulatesThreadLocals,
    All(&'static [When]),
}
use When::Triple;

/// `name` is a triple's [`architecture`](crate::triple::Triple::architecture).
pub(super) fn architecture(name: &str) -> Option<&'static Architecture> {
    Some(match name {
        "x86_64" => &x86::X86_64,
        "i386" => &x86::I386,
        "aarch64" => &aarch64::AARCH64,
        "arm" => &arm::ARM,
        "riscv32" | "riscv64" => &riscv::RISCV,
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

    fn use_soft_float(&mut self) {
        self.float_bits = 0;
        self.operations.float_bits = 0;
        self.vector_bits = 0;
        self.operations.memory.widest_store_bytes = 0;
        self.files = [self.files[0], file(Class::Vec, 0, 0), None, None];
        self.preserved = self.preserved.map(|preserved| keeps(preserved.counts[0], 0));
    }

    fn emulate_thread_locals(&mut self) {
        self.operations.thread_locals = ThreadLocals::Always;
    }

    fn reach_thread_locals_directly(&mut self) {
        self.operations.thread_locals = ThreadLocals::Never;
    }
}

const RISC: Idioms = Idioms {
    largest_immediate: u32::MAX,
    has_immediates_everywhere: false,
    compares_with_immediates: false,
    encodes_bit_masks: false,
    has_zero_register: true,
    has_conditional_increment: false,
    has_memory_operands: false,
    has_absolute_addresses: false,
    has_load_address: false,
    makes_constants_cheaply: true,
    clears_upper_half: false,
    moves_lanes_in_whole_registers: false,
    copies_tail_call_target: false,
};

const GENERIC: Machine = Machine {
    files: [unlimited(Class::Gpr), unlimited(Class::Vec), None, None],
    word_bits: 64,
    float_bits: 128,
    float_unit_bits: None,
    vector_bits: 128,
    vector_bank: Bank::Float,
    narrow_vector_count: None,
    may_prefer_narrow_vectors: false,
    sizes_vectors_by_vscale: false,
    masks_fixed_vectors: false,
    scalable_bits: 128,
    packed: None,
    preserved: None,
    reserved: 0,
    preserved_float_bits: u32::MAX,
    conventions: &[],
    scalable_convention: None,
    addressing: Addressing::Offset,
    idioms: RISC,
    operations: Operations::USUAL,
    blind_spot: None,
    first_preserved_cost: 0.0,
    moves_between_calls: false,
    always_has_frame_pointer: false,
    stack_alignment: 16,
    returns_result_address: false,
};

const PLAIN: Architecture =
    Architecture { family: None, base: GENERIC, implied: &[], rows: &[], reservable: NONE_RESERVABLE };

pub(super) static UNKNOWN: Architecture = PLAIN;
static WEBASSEMBLY: Architecture = Architecture { family: Some("wasm32"), ..PLAIN };

const GPU: Machine = Machine {
    word_bits: 32,
    operations: Operations { has_library: false, ..Operations::USUAL },
    blind_spot: Some(BlindSpot::UniformValues),
    ..GENERIC
};

/// All but lane masks count as VGPRs. `gpu.rs` sets each function's share of them.
pub(super) static AMDGCN: Architecture = Architecture {
    family: Some("amdgcn"),
    base: Machine {
        files: [
            file(Class::Vgpr, super::gpu::ADDRESSABLE_VGPRS, u32::MAX),
            None,
            file(Class::Sgpr, 102, u32::MAX),
            None,
        ],
        packed: Some(2),
        ..GPU
    },
    ..PLAIN
};

/// PTX has virtual registers; the limit is the hardware's, which `ptxas` allocates.
static NVPTX: Architecture = Architecture {
    family: Some("nvptx64"),
    base: Machine {
        files: [file(Class::Reg, 255, u32::MAX), None, unlimited(Class::Mask), None],
        packed: Some(1),
        ..GPU
    },
    ..PLAIN
};
