//! Reads the modules and functions that a program serialised with the first release.
//!
//! A field that has been added since has a default, and so must every later one. What is here needs more than that.

use std::env::consts::{ARCH, OS};
use std::sync::Arc;

use serde::{Deserialize, Deserializer};

use super::{Op, Type};

pub(super) fn host_triple() -> String {
    format!("{ARCH}-unknown-{OS}")
}

/// A division once had no sign.
pub(super) fn op<'de, D: Deserializer<'de>>(stored: D) -> Result<Op, D::Error> {
    #[derive(Deserialize)]
    enum Former {
        Divide,
    }
    #[derive(Deserialize)]
    #[serde(untagged)]
    enum Either {
        Current(Op),
        Former(Former),
    }
    // A binary format may not say what it holds, and then cannot be tried twice.
    if !stored.is_human_readable() {
        return Op::deserialize(stored);
    }
    Ok(match Either::deserialize(stored)? {
        Either::Current(op) => op,
        Either::Former(Former::Divide) => Op::Divide { is_signed: true },
    })
}

/// Types once had no size. That of a scalar or a vector follows from its bits. Only their text told
/// `bfloat` and AMX tiles from other types.
pub(super) fn types<'de, D: Deserializer<'de>>(stored: D) -> Result<Vec<Arc<Type>>, D::Error> {
    let completed = |mut ty: Type| {
        if ty.stored_bytes.is_none() && ty.single().is_some_and(|part| !part.scalable) {
            let bytes = ty.bits().div_ceil(8);
            ty.stored_bytes = Some(bytes);
            ty.allocated_bytes = bytes.checked_next_power_of_two();
        }
        ty.is_brain_float |= ty.text.contains("bfloat");
        ty.is_amx_tile |= ty.text == "x86_amx";
        Arc::new(ty)
    };
    Ok(Vec::deserialize(stored)?.into_iter().map(completed).collect())
}
