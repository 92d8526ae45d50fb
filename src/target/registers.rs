//! Register classes, and counts of registers by class.

use std::fmt;
use std::ops::{AddAssign, Index, IndexMut, SubAssign};

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

/// A kind of register that values compete for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Class {
    /// Integers and pointers.
    Gpr,
    /// Floats and vectors.
    Vec,
    /// Predicates, with AVX-512, SVE or PTX.
    Mask,
    /// The x87 stack. Reported only for functions that use it.
    X87,
    /// RISC-V vectors, which do not share the float registers.
    Rvv,
    /// AMD GPU vector registers, 32 bits to a lane.
    Vgpr,
    /// AMD GPU scalar registers.
    Sgpr,
    /// NVIDIA GPU registers of 32 bits.
    Reg,
}

impl Class {
    pub(crate) const ALL: [Self; 8] =
        [Self::Gpr, Self::Vec, Self::Mask, Self::X87, Self::Rvv, Self::Vgpr, Self::Sgpr, Self::Reg];

    /// The name in reports and on the command line.
    pub fn name(self) -> &'static str {
        ["gpr", "vec", "mask", "x87", "rvv", "vgpr", "sgpr", "reg"][self as usize]
    }

    /// Whether most code on its target uses it.
    pub(crate) fn is_general(self) -> bool {
        matches!(self, Self::Gpr | Self::Vec | Self::Vgpr | Self::Reg)
    }

    pub(crate) fn from_name(name: &str) -> Result<Self, String> {
        Self::ALL.into_iter().find(|class| class.name() == name).ok_or_else(|| {
            format!("unknown register class `{name}`; the classes are {}", Self::ALL.map(Self::name).join(", "))
        })
    }
}

impl fmt::Display for Class {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.pad(self.name())
    }
}

/// A role that a target gives to one of its classes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Bank {
    Integer,
    Float,
    Predicate,
    /// x87 or RISC-V vectors.
    Extra,
}

impl Bank {
    pub const ALL: [Self; 4] = [Self::Integer, Self::Float, Self::Predicate, Self::Extra];
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Registers {
    banks: [u32; 4],
    /// How many of the `Float` registers hold more bits than an ordinary call preserves.
    pub wide: u32,
    /// How many of the `Integer` and `Float` registers hold what may be made again in place of a spill.
    soft: [u32; 2],
}

impl Registers {
    pub fn of(bank: Bank, count: u32) -> Self {
        let mut registers = Self::default();
        registers[bank] = count;
        registers
    }

    pub fn same_banks(self, other: Self) -> bool {
        self.banks == other.banks
    }

    pub fn softened(self) -> Self {
        Self { soft: [self.banks[0], self.banks[1]], ..self }
    }

    pub fn narrowed(self) -> Self {
        Self { wide: 0, ..self }
    }

    pub fn firm(self) -> Self {
        Self { soft: [0; 2], ..self }
    }

    pub fn is_soft(self) -> bool {
        self.soft != [0; 2]
    }

    #[inline]
    pub fn without_soft(mut self) -> Self {
        self.banks[0] = self.banks[0].wrapping_sub(self.soft[0]);
        self.banks[1] = self.banks[1].wrapping_sub(self.soft[1]);
        self.firm()
    }

    pub fn max(self, other: Self) -> Self {
        self.zip(other, u32::max)
    }

    #[inline]
    pub fn zip(self, other: Self, combine: impl Fn(u32, u32) -> u32) -> Self {
        Self {
            banks: std::array::from_fn(|bank| combine(self.banks[bank], other.banks[bank])),
            wide: combine(self.wide, other.wide),
            soft: std::array::from_fn(|bank| combine(self.soft[bank], other.soft[bank])),
        }
    }
}

impl Index<Bank> for Registers {
    type Output = u32;

    fn index(&self, bank: Bank) -> &u32 {
        &self.banks[bank as usize]
    }
}

impl IndexMut<Bank> for Registers {
    fn index_mut(&mut self, bank: Bank) -> &mut u32 {
        &mut self.banks[bank as usize]
    }
}

// Wrapping, so that a running total comes back exactly even past absurd types.
impl AddAssign for Registers {
    #[inline]
    fn add_assign(&mut self, other: Self) {
        *self = self.zip(other, u32::wrapping_add);
    }
}

impl SubAssign for Registers {
    #[inline]
    fn sub_assign(&mut self, other: Self) {
        *self = self.zip(other, u32::wrapping_sub);
    }
}
