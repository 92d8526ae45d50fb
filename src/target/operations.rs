//! Which operations a machine has instructions for. The rest become library calls.
//!
//! `tests/it/library_calls.rs` holds these facts against `llc`.

#[derive(Clone, Copy, Debug)]
pub(crate) struct Operations {
    /// Whether `memcpy`, libm and the like are ever called.
    pub has_library: bool,
    /// The widest of each that needs no call, in bits.
    pub divide_bits: u32,
    pub multiply_bits: u32,
    pub shift_bits: u32,
    pub atomic_bits: u32,
    /// The widest integer that converts to and from a float.
    pub conversion_bits: u32,
    /// The widest float for each, in bits.
    pub float_bits: u32,
    pub rounding_bits: u32,
    pub quiet_rounding_bits: u32,
    /// The high half of a product, with which a constant divisor becomes a multiplication.
    pub has_high_multiply: bool,
    pub has_leading_zeros: bool,
    pub has_fused_multiply_add: bool,
    /// `minnum` and `maxnum`.
    pub has_float_bounds: bool,
    pub has_round_to_integer: bool,
    pub has_round_to_integer_by_mode: bool,
    /// Between `half` and `float`, through which all arithmetic on it can go.
    pub converts_half: bool,
    /// From `double` straight to `half`. Going through `float` would round twice.
    pub narrows_double_to_half: bool,
    pub narrows_to_brain_float: bool,
    pub thread_locals: ThreadLocals,
    pub memory: MemoryOperations,
}

/// When reaching a thread-local is an ordinary call. Calls that preserve nearly everything do not count.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum ThreadLocals {
    Never,
    /// In a shared library, unless the variable's model is initial-exec or local-exec.
    WhenDynamic,
    /// They are emulated.
    Always,
}

/// How far `memcpy` and its kin are expanded in place.
#[derive(Clone, Copy, Debug)]
pub(crate) struct MemoryOperations {
    /// LLVM's `MaxStoresPerMemcpy`, `MaxStoresPerMemmove` and `MaxStoresPerMemset`.
    pub stores: Stores,
    pub stores_for_size: Stores,
    /// Zero where it is a word.
    pub widest_store_bytes: u32,
    pub has_fast_unaligned_access: bool,
    /// The longest copy of aligned words that a target's own sequence does.
    pub aligned_copy_bytes: u32,
    /// LLVM's `MaxLoadsPerMemcmp`.
    pub compare_loads: u32,
    /// A test for equality may load vectors.
    pub compares_vectors: bool,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Stores {
    pub copy: u32,
    pub moving: u32,
    pub set: u32,
}

impl Stores {
    pub const fn new(copy: u32, moving: u32, set: u32) -> Self {
        Self { copy, moving, set }
    }
}

impl Operations {
    /// A 64-bit machine with floats, and LLVM's defaults.
    pub const USUAL: Self = Self {
        has_library: true,
        divide_bits: 64,
        multiply_bits: u32::MAX,
        shift_bits: u32::MAX,
        atomic_bits: 64,
        conversion_bits: 64,
        float_bits: 64,
        rounding_bits: 64,
        quiet_rounding_bits: 64,
        has_high_multiply: true,
        has_leading_zeros: true,
        has_fused_multiply_add: false,
        has_float_bounds: true,
        has_round_to_integer: false,
        has_round_to_integer_by_mode: true,
        converts_half: false,
        narrows_double_to_half: false,
        narrows_to_brain_float: false,
        thread_locals: ThreadLocals::WhenDynamic,
        memory: MemoryOperations {
            stores: Stores::new(8, 8, 8),
            stores_for_size: Stores::new(4, 4, 4),
            widest_store_bytes: 0,
            has_fast_unaligned_access: false,
            aligned_copy_bytes: 0,
            compare_loads: 0,
            compares_vectors: false,
        },
    };

    pub fn round_up_to(&mut self, bits: u32) {
        self.rounding_bits = bits;
        self.quiet_rounding_bits = bits;
    }
}
