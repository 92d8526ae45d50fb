//! What a call site calls, and how.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Call {
    pub callee: Arc<Callee>,
    pub convention: Convention,
    pub argument_count: u32,
    /// It is marked `tail` or `musttail`.
    pub may_be_tail: bool,
    pub no_return: bool,
    /// A bit for each of the first 64 arguments that is marked `noundef`. Only findings need it.
    #[serde(default)]
    pub defined_arguments: u64,
    /// For `memcpy` and its kin, the least alignment of their pointers.
    #[serde(default)]
    pub alignment: u32,
    /// It takes the address of a thread-local whose model is initial-exec or local-exec.
    #[serde(default)]
    pub has_static_thread_local: bool,
    #[serde(default)]
    pub slot_arguments: SlotArguments,
}

/// What a call does with the addresses among its first 64 arguments. A table does not need it.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub(crate) struct SlotArguments {
    /// A bit for each `alloca` or GEP that the callee does not keep.
    pub uncaptured: u64,
    /// The position of the `sret` argument, and how many bytes the callee writes there.
    pub result: Option<(u32, u32)>,
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct Callee {
    /// Empty unless the callee is a named function.
    pub name: String,
    pub kind: CalleeKind,
    /// It writes no memory, always returns and never unwinds.
    pub is_pure: bool,
    pub reads_memory: bool,
    /// It is inline assembly that names or clobbers particular registers.
    pub pins_registers: bool,
    pub no_return: bool,
    pub is_cold: bool,
    /// What its definition or declaration says.
    pub convention: Option<Convention>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) enum CalleeKind {
    Function,
    #[default]
    Indirect,
    Assembly,
    Intrinsic(Intrinsic),
}

/// LLVM's number for a calling convention (`llvm/IR/CallingConv.h`).
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Convention(pub u32);

impl Convention {
    pub const C: Self = Self(0);
    pub const FAST: Self = Self(8);
    pub const COLD: Self = Self(9);
    pub const GHC: Self = Self(10);
    pub const HIPE: Self = Self(11);
    pub const PRESERVE_MOST: Self = Self(14);
    pub const PRESERVE_ALL: Self = Self(15);
    pub const SWIFT_TAIL: Self = Self(20);
    pub const PRESERVE_NONE: Self = Self(21);
    pub const SWIFT: Self = Self(16);
    pub const TAIL: Self = Self(18);
    pub const ARM_APCS: Self = Self(66);
    pub const ARM_AAPCS: Self = Self(67);
    pub const ARM_AAPCS_VFP: Self = Self(68);
    pub const X86_64_SYSV: Self = Self(78);
    pub const WIN64: Self = Self(79);
    pub const X86_REGCALL: Self = Self(92);
    pub const AARCH64_VECTOR: Self = Self(97);
    pub const AARCH64_SVE: Self = Self(98);
    pub const RISCV_VECTOR: Self = Self(110);

    /// Whether it preserves what the C convention does, on any target.
    pub fn is_like_c(self) -> bool {
        [Self::C, Self::FAST, Self::COLD, Self::SWIFT, Self::TAIL, Self::ARM_AAPCS, Self::ARM_AAPCS_VFP].contains(&self)
    }
}

/// Intrinsics, grouped by what the code generator makes of them.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) enum Intrinsic {
    Lifetime,
    /// `assume`, whose uses any pass may drop.
    Assume,
    /// Keeps its operand alive and does nothing else.
    FakeUse,
    /// Any other that leaves no code.
    Annotation,
    /// Returns its first argument.
    Identity,
    /// `memcpy` and `memmove`.
    MemoryCopy,
    MemorySet,
    /// Always a call, mostly into libm.
    Library,
    /// Float arithmetic, which is a call wherever `fadd` is.
    FloatArithmetic,
    /// To, from or between floats.
    Conversion,
    /// `powi`
    IntegerPower,
    /// `minnum` and `maxnum`.
    FloatBound,
    /// `floor` and its kin: a call unless the target has an instruction.
    Rounding,
    /// `nearbyint`, which must raise no exception.
    QuietRounding,
    /// `lround` and `llround`.
    RoundToInteger,
    /// `lrint` and `llrint`.
    RoundToIntegerByMode,
    /// `ctlz`
    LeadingZeros,
    /// It spills by rules of its own, for a stack map.
    StackMap,
    FusedMultiplyAdd,
    ThreadLocalAddress,
    /// Arithmetic that also yields an overflow flag.
    WithOverflow,
    /// Instructions in place.
    Inline,
}

impl Intrinsic {
    /// `name` is what follows `llvm.`.
    pub fn classify(name: &str) -> Self {
        let name = name.strip_prefix("experimental.").unwrap_or(name);
        let name = name.strip_prefix("constrained.").unwrap_or(name);
        let (family, rest) = name.split_once('.').unwrap_or((name, ""));
        match family {
            "lifetime" => Self::Lifetime,
            "assume" => Self::Assume,
            "fake" => Self::FakeUse,
            "dbg" | "noalias" | "sideeffect" | "donothing" | "invariant" | "pseudoprobe" | "var" | "objectsize"
            | "codeview" => Self::Annotation,
            "is" if rest.starts_with("constant") => Self::Annotation,
            "expect" | "launder" | "strip" | "ssa" | "annotation" | "ptr" => Self::Identity,
            "memcpy" | "memmove" | "memset" if rest.starts_with("inline") => Self::Inline,
            "memcpy" | "memmove" => Self::MemoryCopy,
            "memset" => Self::MemorySet,
            "sin" | "cos" | "tan" | "asin" | "acos" | "atan" | "atan2" | "sinh" | "cosh" | "tanh" | "sincos"
            | "modf" | "pow" | "exp" | "exp2" | "exp10" | "log" | "log2" | "log10" | "ldexp" | "frexp" | "frem"
            | "objc" => Self::Library,
            "patchpoint" | "deoptimize" => Self::StackMap,
            "gc" if rest.starts_with("statepoint") => Self::StackMap,
            "fmuladd" | "sqrt" | "fadd" | "fsub" | "fmul" | "fdiv" | "fcmp" | "fcmps" | "minimum" | "maximum" => {
                Self::FloatArithmetic
            }
            "fptosi" | "fptoui" | "sitofp" | "uitofp" | "fpext" | "fptrunc" => Self::Conversion,
            "powi" => Self::IntegerPower,
            "minnum" | "maxnum" => Self::FloatBound,
            "nearbyint" => Self::QuietRounding,
            "lrint" | "llrint" => Self::RoundToIntegerByMode,
            "ctlz" => Self::LeadingZeros,
            "floor" | "ceil" | "trunc" | "rint" | "round" | "roundeven" => Self::Rounding,
            "lround" | "llround" => Self::RoundToInteger,
            "fma" => Self::FusedMultiplyAdd,
            "threadlocal" => Self::ThreadLocalAddress,
            _ if rest.starts_with("with.overflow") => Self::WithOverflow,
            _ => Self::Inline,
        }
    }
}
