//! What is demanded of one value, bit by bit.

use std::ops::Range;

use crate::lints::stack::{Access, Stack};

/// As wide as the widest vector register. Bits past it count as not demanded.
pub(in crate::lints) type Bits = ruint::aliases::U512;

#[derive(Clone, Copy, Default, PartialEq)]
pub(in crate::lints) struct Demand {
    /// The bits that are used: branched on, computed with, or promised to be defined.
    pub bits: Bits,
    /// It leaves the function whole and unchanged, in a way that is a fault if it is all undefined.
    pub is_copied_out: bool,
    /// Other code can see it, which matters only once it has been computed with.
    pub(super) is_exposed: bool,
    /// It is used or copied out only if a phi or a select picks it.
    pub is_possible: bool,
}

pub(super) const NONE: Demand =
    Demand { bits: Bits::ZERO, is_copied_out: false, is_exposed: false, is_possible: false };
pub(super) const USED: Demand = Demand { bits: Bits::MAX, ..NONE };
pub(super) const COPIED: Demand = Demand { is_copied_out: true, ..NONE };
pub(super) const EXPOSED: Demand = Demand { is_exposed: true, ..NONE };

impl Demand {
    pub fn is_certain(self) -> bool {
        self.bits != Bits::ZERO || self.is_copied_out
    }

    /// Returns whether it grew.
    pub(super) fn add(&mut self, other: Self) -> bool {
        let before = *self;
        self.bits |= other.bits;
        self.is_copied_out |= other.is_copied_out;
        self.is_exposed |= other.is_exposed;
        self.is_possible |= other.is_possible;
        *self != before
    }

    pub(super) fn with_bits(self, bits: Bits) -> Self {
        Self { bits, ..self }
    }

    /// For what only fills the rest of a word or a vector.
    pub(super) fn only_bits(self, bits: Bits) -> Self {
        Self { bits, is_exposed: self.is_exposed || self.is_copied_out, ..NONE }
    }

    /// For an operand of arithmetic, after which nothing is a mere copy.
    pub(super) fn computed(self, bits_for: impl Fn(Bits) -> Bits) -> Self {
        let wanted = if self.is_copied_out || self.is_exposed { Bits::MAX } else { self.bits };
        Self {
            bits: if wanted == Bits::ZERO { wanted } else { bits_for(wanted) },
            is_possible: self.is_possible,
            ..NONE
        }
    }
}

pub(super) fn span(bits: Range<u64>) -> Bits {
    let from = |bit: u64| if bit >= 512 { Bits::ZERO } else { Bits::MAX << bit as usize };
    from(bits.start) & !from(bits.end)
}

pub(super) fn shifted_up(bits: Bits, by: u64) -> Bits {
    if by >= 512 { Bits::ZERO } else { bits << by as usize }
}

pub(super) fn shifted_down(bits: Bits, by: u64) -> Bits {
    if by >= 512 { Bits::ZERO } else { bits >> by as usize }
}

/// The bits that a cell has in the value that an exact access loads or stores.
pub(super) fn place_of_cell(stack: &Stack, access: &Access, cell: usize) -> Range<u64> {
    let function = stack.function;
    let bytes = access.bytes.clone().unwrap_or_default();
    let cell = &stack.cells[cell].1;
    let [start, end] = [cell.start, cell.end].map(|byte| byte.clamp(bytes.start, bytes.end));
    if function.attributes.is_big_endian && function.type_of(function.value_of(access.inst)).integer_bits().is_some() {
        return 8 * (bytes.end - end)..8 * (bytes.end - start);
    }
    8 * (start - bytes.start)..8 * (end - bytes.start)
}

pub(in crate::lints) fn bits_of_cell(stack: &Stack, access: &Access, cell: usize) -> Bits {
    span(place_of_cell(stack, access, cell))
}
