//! Types, flattened to the scalars and vectors that need registers.

use serde::{Deserialize, Serialize};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) enum Scalar {
    Integer,
    Pointer,
    Float,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Part {
    pub scalar: Scalar,
    /// The width of the scalar, or of one lane.
    pub bits: u32,
    /// Zero for a scalar; the minimum for a scalable vector.
    pub lanes: u32,
    pub scalable: bool,
    /// How many times an array repeats it.
    pub count: u32,
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct Type {
    /// For display alone.
    pub text: String,
    /// Empty for void, tokens, AMX tiles and target-extension types with no known layout.
    pub parts: Vec<Part>,
    pub is_aggregate: bool,
    pub is_struct: bool,
    /// What a store writes, and what a slot takes; `None` if that is not fixed.
    pub stored_bytes: Option<u64>,
    pub allocated_bytes: Option<u64>,
    /// It holds a pointer into address space 1, which is a collector's.
    pub is_managed: bool,
    /// It is `bfloat`, or a vector of them.
    pub is_brain_float: bool,
    pub is_amx_tile: bool,
}

impl Type {
    /// The one scalar or vector that this type is.
    pub fn single(&self) -> Option<Part> {
        if self.is_aggregate { None } else { self.parts.first().copied() }
    }

    /// The width of a scalar integer or pointer.
    pub fn integer_bits(&self) -> Option<u32> {
        let part = self.single()?;
        (part.lanes == 0 && part.scalar != Scalar::Float).then_some(part.bits)
    }

    pub fn has_pointer(&self) -> bool {
        self.parts.iter().any(|part| part.scalar == Scalar::Pointer)
    }

    pub fn is_vector(&self) -> bool {
        self.single().is_some_and(|part| part.lanes > 0)
    }

    pub fn bits(&self) -> u64 {
        let bits =
            |part: &Part| (u64::from(part.bits) * u64::from(part.lanes.max(1))).saturating_mul(part.count.into());
        self.parts.iter().map(bits).fold(0, u64::saturating_add)
    }
}
