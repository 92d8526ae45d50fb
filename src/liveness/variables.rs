//! Finds the stack slots that are only loaded and stored whole, and those loads and stores.

use super::UseDef;
use crate::ir::{Function, InstId, Intrinsic, Lists, Op, Operand, Scalar, ValueId};

#[derive(Clone, Copy, PartialEq)]
enum Pointer {
    Other,
    Slot,
    /// A cast or all-zero GEP of a slot, which only markers may use.
    View {
        slot: ValueId,
    },
}

/// A function's variables.
pub(crate) struct Variables(Vec<Pointer>);

impl Variables {
    pub fn find(function: &Function) -> Self {
        let mut pointers = vec![Pointer::Other; function.value_count()];
        let mut found_any = false;
        for inst in function.all_instructions() {
            if let Op::Alloca { .. } = function.op(inst) {
                pointers[function.value_of(inst).index()] = Pointer::Slot;
                found_any = true;
            }
        }
        let mut variables = Self(pointers);
        if found_any {
            variables.find_views(function);
            variables.drop_escapes(function);
        }
        variables
    }

    /// Whether the function stores to a variable. Unoptimised code does so in its first
    /// few blocks, and looking there first spares most optimised functions the full search.
    pub fn any(function: &Function) -> bool {
        let is_slot =
            |value| function.definition(value).is_some_and(|def| matches!(function.op(def), Op::Alloca { .. }));
        let early = function.blocks().take(4).flat_map(|block| function.instructions(block));
        let stores = early.filter(|&inst| matches!(function.op(inst), Op::Store { .. }));
        let mut stored = stores
            .filter_map(|store| function.operands(store)[1].value())
            .filter(|&address| is_slot(address))
            .peekable();
        stored.peek().is_some() && {
            let variables = Self::find(function);
            stored.any(|slot| variables.contains(slot))
        }
    }

    fn find_views(&mut self, function: &Function) {
        for inst in function.all_instructions() {
            let result = function.value_of(inst);
            let keeps_address = match function.op(inst) {
                Op::Gep { all_zero, .. } => all_zero,
                Op::NoopCast | Op::AddressSpaceCast => {
                    function.type_of(result).single().is_some_and(|part| part.scalar == Scalar::Pointer)
                }
                _ => false,
            };
            if keeps_address
                && let Operand::Value(slot) = function.operands(inst)[0]
                && self.contains(slot)
            {
                self.0[result.index()] = Pointer::View { slot };
            }
        }
    }

    /// Like `mem2reg`, this counts uses in unreachable blocks too.
    fn drop_escapes(&mut self, function: &Function) {
        for inst in function.all_instructions() {
            for (position, operand) in function.operands(inst).iter().enumerate() {
                let Some(value) = operand.value() else { continue };
                let is_marker = || matches!(function.intrinsic(inst), Some(Intrinsic::Lifetime | Intrinsic::Assume));
                match self.0[value.index()] {
                    Pointer::Slot if !is_marker() && !self.is_plain_access(function, inst, position, value) => {
                        self.0[value.index()] = Pointer::Other;
                    }
                    Pointer::View { slot } if !is_marker() => self.0[slot.index()] = Pointer::Other,
                    _ => {}
                }
            }
        }
    }

    fn is_plain_access(&self, function: &Function, inst: InstId, position: usize, slot: ValueId) -> bool {
        let result = function.value_of(inst);
        // Lowering gives a store the type of what it stores.
        let is_whole = || {
            let Some(alloca) = function.definition(slot) else { return false };
            let accessed = function.type_of(result);
            let declared = function.held_type(slot);
            let is_as_declared = std::ptr::eq(accessed, declared) && function.operands(alloca)[0] == Operand::Int(1);
            let size = function.slot_bytes(alloca);
            is_as_declared || (size.is_some() && accessed.stored_bytes == size)
        };
        match function.op(inst) {
            Op::Load { volatile, .. } => !volatile && is_whole(),
            Op::Store { volatile, .. } => position == 1 && !volatile && is_whole(),
            _ => {
                matches!(self.0[result.index()], Pointer::View { .. })
                    || function.intrinsic(inst) == Some(Intrinsic::FakeUse)
            }
        }
    }

    pub fn contains(&self, value: ValueId) -> bool {
        matches!(self.0[value.index()], Pointer::Slot)
    }

    pub fn iter(&self) -> impl Iterator<Item = ValueId> {
        (0..self.0.len()).map(ValueId::new).filter(|&value| self.contains(value))
    }

    fn addressed_by(&self, operand: &Operand) -> Option<ValueId> {
        let value = match self.0[operand.value()?.index()] {
            Pointer::View { slot } => slot,
            _ => operand.value()?,
        };
        self.contains(value).then_some(value)
    }

    /// A load uses a variable, a store defines it, and a lifetime marker ends it.
    pub fn use_def(&self, function: &Function) -> UseDef {
        let mut uses = Lists::default();
        let mut defs = Lists::default();
        let mut markers = Vec::new();
        for inst in function.all_instructions() {
            let variable = function.operands(inst).iter().find_map(|operand| self.addressed_by(operand));
            match (function.op(inst), variable) {
                (Op::Load { .. }, Some(variable)) => uses.push(variable),
                (Op::Store { .. }, Some(variable)) => defs.push(variable),
                (_, Some(variable)) if function.intrinsic(inst) == Some(Intrinsic::Lifetime) => {
                    defs.push(variable);
                    markers.push(inst);
                }
                _ => {}
            }
            uses.close();
            defs.close();
        }
        let edge_uses = Lists::grouped(function.blocks.len(), &[]);
        UseDef { id_count: function.value_count(), blocks: function.blocks.clone(), uses, defs, edge_uses, markers }
    }
}
