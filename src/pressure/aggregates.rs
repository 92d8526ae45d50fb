//! Aggregates, which selection takes apart into one register for each field.
//!
//! ```text
//! %pair = call { ptr, i64 } @f()              %tag is a result of the call itself, and lives on
//! %tag = extractvalue %pair, 1                its own. %pair is left with what nothing extracts.
//! %again = insertvalue %pair, i64 0, 1        %again is no register: its users read its parts.
//! ```

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use crate::ir::{Function, Intrinsic, Op, Operand, ValueId};

/// A longer chain of insertions is kept whole, which only bounds the walks along it.
const LONGEST_CHAIN: usize = 16;

/// For each aggregate that is taken apart: its fields, each with the first value that extracts it.
#[derive(Default)]
pub(super) struct Fields(FxHashMap<ValueId, SmallVec<[(u16, ValueId); 2]>>);

/// An aggregate as what was inserted, over what it started from.
struct Assembly {
    inserted: SmallVec<[(u16, Operand); 4]>,
    base: Option<ValueId>,
}

/// Follows insertions of top-level fields.
fn assembly(function: &Function, aggregate: Operand) -> Assembly {
    let mut assembly = Assembly { inserted: SmallVec::new(), base: aggregate.value() };
    for _ in 0..LONGEST_CHAIN {
        let Some(def) = assembly.base.and_then(|base| function.definition(base)) else { break };
        let (Op::InsertValue { field: Some(field), .. }, &[rest, part]) = (function.op(def), function.operands(def))
        else {
            break;
        };
        if assembly.part(field).is_none() {
            assembly.inserted.push((field, part));
        }
        assembly.base = rest.value();
    }
    assembly
}

impl Assembly {
    fn part(&self, field: u16) -> Option<Operand> {
        self.inserted.iter().find(|entry| entry.0 == field).map(|entry| entry.1)
    }
}

/// Where an `extractvalue` finds its field.
pub(super) enum Extraction {
    Known(Operand),
    /// It is the first to take this field from that aggregate.
    FirstFrom(ValueId),
}

impl Fields {
    /// Records an extraction. `None` where the aggregate stays whole.
    pub fn extract(
        &mut self,
        function: &Function,
        result: ValueId,
        aggregate: Operand,
        field: u16,
    ) -> Option<Extraction> {
        let assembly = assembly(function, aggregate);
        if let Some(part) = assembly.part(field) {
            return Some(Extraction::Known(part));
        }
        let Some(base) = assembly.base else { return Some(Extraction::Known(Operand::Nothing)) };
        let has_flag =
            function.definition(base).is_some_and(|def| function.intrinsic(def) == Some(Intrinsic::WithOverflow));
        if has_flag || function.type_of(result).is_aggregate {
            return None;
        }
        Some(self.take(base, field, result))
    }

    /// Records that `result` is a field of `whole`, or a half of a wide integer.
    pub fn take(&mut self, whole: ValueId, field: u16, result: ValueId) -> Extraction {
        let fields = self.0.entry(whole).or_default();
        if let Some(&(_, first)) = fields.iter().find(|entry| entry.0 == field) {
            return Extraction::Known(Operand::Value(first));
        }
        fields.push((field, result));
        Extraction::FirstFrom(whole)
    }

    pub fn has_any_of(&self, whole: ValueId) -> bool {
        !self.0.is_empty() && self.0.contains_key(&whole)
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// The values that an aggregate's definition defines besides itself.
    pub fn of(&self, aggregate: ValueId) -> impl Iterator<Item = ValueId> {
        self.0.get(&aggregate).into_iter().flatten().map(|entry| entry.1)
    }

    /// The values that hold an aggregate. The last may be the aggregate's own remainder.
    pub fn parts(&self, function: &Function, aggregate: ValueId) -> SmallVec<[ValueId; 4]> {
        let assembly = assembly(function, Operand::Value(aggregate));
        let kept = assembly
            .base
            .and_then(|base| self.0.get(&base))
            .into_iter()
            .flatten()
            .filter(|entry| assembly.part(entry.0).is_none());
        assembly
            .inserted
            .iter()
            .filter_map(|entry| entry.1.value())
            .chain(kept.map(|entry| entry.1))
            .chain(assembly.base)
            .collect()
    }
}
