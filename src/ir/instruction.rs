//! Instructions and their operands, with as much detail as the analyses read.

use serde::{Deserialize, Serialize};

use super::{CallId, ConstantId, LocationId, TypeId, ValueId};

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(crate) struct Inst {
    #[serde(deserialize_with = "super::stored::op")]
    pub op: Op,
    pub location: Option<LocationId>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) enum Op {
    /// Operand `i` comes from `phi_sources[first_source + i]`.
    Phi {
        first_source: u32,
    },
    Alloca {
        allocated: TypeId,
        align: u32,
    },
    /// `[address]`
    Load {
        volatile: bool,
        atomic: bool,
    },
    /// `[value, address]`
    Store {
        volatile: bool,
        atomic: bool,
    },
    /// `[base, indices that are not constant]`. `stride` is the last such index's, in bytes;
    /// zero where it is not fixed.
    Gep {
        offset: i32,
        stride: u32,
        all_zero: bool,
    },
    Add,
    Sub,
    Mul,
    /// Integer division or remainder.
    Divide {
        is_signed: bool,
    },
    ShiftLeft,
    ShiftRight,
    And,
    Or,
    Xor,
    FloatArithmetic,
    FloatRemainder,
    Compare(Predicate),
    Select,
    Truncate,
    ZeroExtend,
    SignExtend,
    /// A `bitcast`, or a cast between a pointer and an integer of its width.
    NoopCast,
    AddressSpaceCast,
    /// Any conversion to, from or between floats.
    FloatCast,
    Freeze,
    /// `field` is the index, unless there are several. `offset` is where it lies in memory.
    ExtractValue {
        field: Option<u16>,
        #[serde(default)]
        offset: u32,
    },
    /// `[aggregate, part]`
    InsertValue {
        field: Option<u16>,
        #[serde(default)]
        offset: u32,
    },
    ExtractElement,
    InsertElement,
    Shuffle,
    /// `call`, `invoke` or `callbr`: `[arguments, bundle inputs, callee]`.
    Call(CallId),
    /// `br` or `switch`: `[condition]`, which is `Nothing` for a jump.
    /// `first_share` is how often, in 65,535ths, `!prof` says that a two-way branch takes its first edge.
    Branch {
        first_share: Option<u16>,
        #[serde(default)]
        is_switch: bool,
    },
    Return,
    Resume,
    Unreachable,
    /// An atomic read-modify-write: `[address, ..]`.
    Atomic,
    /// Where unwinding enters the function.
    Pad,
    /// The rest, all of which have an effect.
    Other,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) enum Predicate {
    Equal,
    NotEqual,
    SignedLess,
    SignedGreater,
    Other,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub(crate) enum Operand {
    Value(ValueId),
    /// A scalar integer constant that fits, or a null pointer.
    Int(i32),
    Constant(ConstantId),
    /// Undef, poison, metadata or inline assembly.
    Nothing,
}

impl Operand {
    #[inline]
    pub fn value(self) -> Option<ValueId> {
        match self {
            Self::Value(value) => Some(value),
            _ => None,
        }
    }

    pub fn is_constant(self) -> bool {
        matches!(self, Self::Constant(_))
    }
}

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(crate) struct Constant {
    pub kind: ConstantKind,
    pub ty: TypeId,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) enum ConstantKind {
    /// An integer of up to 64 bits that does not fit [`Operand::Int`].
    Int(i64),
    /// A wider integer that has no bit set above the 64th.
    Wide(u64),
    /// The address of a global, or of a place in one.
    Address,
    /// A float, vector or aggregate with no bit set.
    Zero,
    /// A vector of one integer with a single byte set or clear, which one instruction makes.
    Simple,
    /// Any other vector of one number.
    Splat,
    /// Any other float, vector, aggregate or wide integer.
    Data,
}

/// What only the views need of an instruction.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Listed {
    /// As LLVM prints it, on one line and without its metadata. It is for display alone.
    pub text: String,
    /// Where it lies in the module's text, counted from 0, if that text was asked for.
    pub first_line: u32,
    pub last_line: u32,
    #[serde(skip)]
    pub operator: Option<Operator>,
    /// The first in its constant operands. A call has none.
    #[serde(skip)]
    pub literal: Option<Literal>,
}

impl Listed {
    pub fn new(text: String, [first_line, last_line]: [u32; 2]) -> Self {
        Self { text, first_line, last_line, operator: None, literal: None }
    }
}

/// What the source would write between two operands, whatever their type and sign.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Operator {
    Add,
    Subtract,
    Multiply,
    Divide,
    Remainder,
    ShiftLeft,
    ShiftRight,
    And,
    Or,
    Xor,
    Equal,
    NotEqual,
    Less,
    LessOrEqual,
    Greater,
    GreaterOrEqual,
}

/// A constant that is no integer, and that has a short spelling.
#[derive(Clone, Debug)]
pub(crate) enum Literal {
    /// A symbol.
    Global(String),
    Number(f64),
}
