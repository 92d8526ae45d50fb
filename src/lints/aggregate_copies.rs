//! Finds each large aggregate that is loaded, and stored, as one value.

use super::{Lint, Witnessed};
use crate::ir::{Function, Op, Type};

/// Beyond what any target's registers hold at once.
const LEAST_BYTES: u64 = 256;

pub(super) fn find(function: &Function) -> Vec<Witnessed> {
    let is_large = |ty: &Type| ty.is_aggregate && ty.stored_bytes.is_some_and(|bytes| bytes >= LEAST_BYTES);
    if !function.types.iter().any(|ty| is_large(ty)) {
        return Vec::new();
    }
    let is_plain_store = |&inst: &_| function.op(inst) == Op::Store { volatile: false, atomic: false };
    let finding = |store| {
        let value = function.operands(store)[0].value().filter(|&value| is_large(function.type_of(value)))?;
        let load = function.definition(value).filter(|&load| matches!(function.op(load), Op::Load { .. }))?;
        Some(Witnessed::new(Lint::LargeAggregateCopy, load, value, Some(store)))
    };
    function.reachable_instructions().filter(is_plain_store).filter_map(finding).collect()
}
