//! What each instruction does to the objects of a frame.

use super::{Object, Set, only};
use crate::ir::{Function, InstId, Intrinsic, Op, Operand};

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
        let targets = targets(function, objects);
        let mut uses =
            Self { effects: vec![Effect::default(); function.insts.len()], escaped: Set::ZERO, marked: Set::ZERO };
        for inst in function.reachable_instructions().filter(|&inst| !forwards_address(function, inst)) {
            let mut read = Set::ZERO;
            for (position, value) in function.operands(inst).iter().map(|operand| operand.value()).enumerate() {
                let Some((value, set)) = value.map(|value| (value, targets[value.index()])) else { continue };
                if set.is_zero() {
                    continue;
                }
                let first = &objects[set.trailing_zeros()];
                let is_start = function.definition(value) == Some(first.alloca);
                let effect = &mut uses.effects[inst.index()];
                match use_of(function, inst, position) {
                    Use::Nothing => continue,
                    Use::Marker => {
                        uses.marked |= set;
                        effect.emptied |= if is_start { set } else { Set::ZERO };
                        continue;
                    }
                    Use::Write(bytes) if is_start && bytes >= first.bytes => effect.overwritten |= set,
                    Use::Write(_) | Use::Read => read |= set,
                    Use::Escape => {
                        uses.escaped |= set;
                        read |= set;
                    }
                }
                effect.touched |= set;
            }
            uses.effects[inst.index()].overwritten &= !read;
        }
        uses
    }

    pub fn of(&self, inst: InstId) -> Effect {
        self.effects[inst.index()]
    }
}

enum Use {
    Nothing,
    Marker,
    Read,
    /// Of at least so many bytes.
    Write(u64),
    Escape,
}

/// What an instruction does with the address that is its operand at `position`.
fn use_of(function: &Function, inst: InstId, position: usize) -> Use {
    let length = |operand: Operand| function.integer(operand).and_then(|bytes| u64::try_from(bytes).ok()).unwrap_or(0);
    match (function.op(inst), function.intrinsic(inst), position) {
        (Op::Compare(_), ..) | (_, Some(Intrinsic::Assume | Intrinsic::Annotation), _) => Use::Nothing,
        (_, Some(Intrinsic::Lifetime), _) => Use::Marker,
        (Op::Load { .. } | Op::Atomic, _, 0) | (_, Some(Intrinsic::MemoryCopy), 1) => Use::Read,
        (Op::Store { .. }, _, 1) => Use::Write(function.type_of(function.value_of(inst)).stored_bytes.unwrap_or(0)),
        (_, Some(Intrinsic::MemoryCopy | Intrinsic::MemorySet), 0) => Use::Write(length(function.operands(inst)[2])),
        _ => match function.call(inst).map(|call| call.slot_arguments) {
            Some(arguments)
                if let Some((at, bytes)) = arguments.result
                    && at as usize == position =>
            {
                Use::Write(bytes.into())
            }
            Some(arguments) if position < 64 && arguments.uncaptured >> position & 1 == 1 => Use::Read,
            _ => Use::Escape,
        },
    }
}

fn forwards_address(function: &Function, inst: InstId) -> bool {
    matches!(
        function.op(inst),
        Op::Gep { .. } | Op::NoopCast | Op::AddressSpaceCast | Op::Freeze | Op::Select | Op::Phi { .. }
    ) && function.type_of(function.value_of(inst)).has_pointer()
}

/// By value: the objects that it may point into.
fn targets(function: &Function, objects: &[Object]) -> Vec<Set> {
    let mut targets = vec![Set::ZERO; function.value_count()];
    for (index, object) in objects.iter().enumerate() {
        targets[function.value_of(object.alloca).index()] = only(index);
    }
    let forward = function.cfg.postorder().iter().rev().flat_map(|&block| function.instructions(block));
    let forwarding: Vec<_> = forward.filter(|&inst| forwards_address(function, inst)).collect();
    let mut has_grown = true;
    while std::mem::take(&mut has_grown) {
        for &inst in &forwarding {
            let set = function.inputs(inst).fold(Set::ZERO, |set, input| set | targets[input.index()]);
            has_grown |= std::mem::replace(&mut targets[function.value_of(inst).index()], set) != set;
        }
    }
    targets
}
