//! What each instruction does to the objects of a frame.

use super::{Object, Set, only};
use crate::ir::{AddressUse, Function, InstId, Merges, Reached, Users};

#[derive(Clone, Copy, Default)]
pub(super) struct Effect {
    pub touched: Set,
    /// Written whole, and not read.
    pub overwritten: Set,
    /// A lifetime marker says that they hold nothing.
    emptied: Set,
}

impl Effect {
    pub fn begun_after(self, begun: Set) -> Set {
        (begun & !self.emptied) | self.touched
    }

    pub fn needed_before(self, needed: Set) -> Set {
        (needed | self.touched) & !self.overwritten & !self.emptied
    }
}

pub(super) struct Uses {
    /// By instruction.
    effects: Vec<Effect>,
    pub escaped: Set,
    pub marked: Set,
}

impl Uses {
    pub fn new(function: &Function, objects: &[Object]) -> Self {
        let users = Users::new(function);
        let mut uses =
            Self { effects: vec![Effect::default(); function.insts.len()], escaped: Set::ZERO, marked: Set::ZERO };
        for (index, object) in objects.iter().enumerate() {
            for found in users.follow(function.value_of(object.alloca), Merges::Follow) {
                if function.is_reachable(function.block_of(found.inst)) {
                    let is_start = found.address == function.value_of(object.alloca);
                    uses.add(found, only(index), is_start.then_some(object.bytes));
                }
            }
        }
        uses
    }

    /// `whole_bytes` is the object's size, if the address is certain to be the object's start.
    fn add(&mut self, found: Reached, object: Set, whole_bytes: Option<u64>) {
        let effect = &mut self.effects[found.inst.index()];
        let written_bytes = match found.what {
            AddressUse::Derive { .. }
            | AddressUse::Merge
            | AddressUse::Compare
            | AddressUse::Assume
            | AddressUse::Annotate => return,
            AddressUse::LifetimeStart | AddressUse::LifetimeEnd => {
                self.marked |= object;
                if whole_bytes.is_some() {
                    effect.emptied |= object;
                }
                return;
            }
            AddressUse::Write(access) => Some(access.bytes.unwrap_or(0)),
            AddressUse::LendForResult { bytes } => Some(bytes),
            AddressUse::Read(_) | AddressUse::Update | AddressUse::Lend | AddressUse::KeepAlive => None,
            AddressUse::Escape => {
                self.escaped |= object;
                None
            }
        };
        let overwrites = written_bytes.zip(whole_bytes).is_some_and(|(written, whole)| written >= whole);
        if !overwrites {
            effect.overwritten &= !object;
        } else if (effect.touched & object).is_zero() {
            // No other operand of the instruction has read it.
            effect.overwritten |= object;
        }
        effect.touched |= object;
    }

    pub fn of(&self, inst: InstId) -> Effect {
        self.effects[inst.index()]
    }
}
