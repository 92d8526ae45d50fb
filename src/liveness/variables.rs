//! Finds the stack slots that are only loaded and stored whole, and those loads and stores.

use super::UseDef;
use crate::ir::{AddressUse, Function, InstId, Lists, Merges, Op, Operand, Reached, Users, ValueId};

/// A function's variables. By value, it has the variable whose address that is.
pub(crate) struct Variables(Vec<Option<ValueId>>);

impl Variables {
    pub fn find(function: &Function) -> Self {
        let mut addressed = vec![None; function.value_count()];
        let slots = Vec::from_iter(function.values().filter(|&value| function.is_slot(value)));
        if slots.is_empty() {
            return Self(addressed);
        }
        let users = Users::new(function);
        for slot in slots {
            let Some(uses) = uses_of_variable(&users, slot) else { continue };
            addressed[slot.index()] = Some(slot);
            for found in uses {
                addressed[found.address.index()] = Some(slot);
            }
        }
        Self(addressed)
    }

    /// Whether the function stores to a variable. Unoptimised code does so in its first
    /// few blocks, and looking there first spares most optimised functions the full search.
    pub fn any(function: &Function) -> bool {
        let early = function.blocks().take(4).flat_map(|block| function.instructions(block));
        let stores = early.filter(|&inst| matches!(function.op(inst), Op::Store { .. }));
        let addresses = stores.filter_map(|store| function.operands(store)[1].value());
        let mut stored = Vec::from_iter(addresses.filter(|&address| function.is_slot(address)));
        if stored.is_empty() {
            return false;
        }
        stored.sort_unstable();
        stored.dedup();
        let users = Users::new(function);
        stored.into_iter().any(|slot| uses_of_variable(&users, slot).is_some())
    }

    pub fn contains(&self, value: ValueId) -> bool {
        self.0[value.index()] == Some(value)
    }

    pub fn iter(&self) -> impl Iterator<Item = ValueId> {
        (0..self.0.len()).map(ValueId::new).filter(|&value| self.contains(value))
    }

    /// A load uses a variable, a store defines it, and a lifetime marker ends it.
    pub fn use_def(&self, function: &Function) -> UseDef {
        let mut uses = Lists::default();
        let mut defs = Lists::default();
        let mut markers = Vec::new();
        for inst in function.all_instructions() {
            for (position, operand) in function.operands(inst).iter().enumerate() {
                let Some(variable) = operand.value().and_then(|value| self.0[value.index()]) else { continue };
                match function.address_use(inst, position) {
                    AddressUse::Read(_) => uses.push(variable),
                    AddressUse::Write(_) => defs.push(variable),
                    AddressUse::LifetimeStart | AddressUse::LifetimeEnd => {
                        defs.push(variable);
                        markers.push(inst);
                    }
                    _ => {}
                }
            }
            uses.close();
            defs.close();
        }
        let edge_uses = Lists::grouped(function.blocks.len(), &[]);
        UseDef { id_count: function.value_count(), blocks: function.blocks.clone(), uses, defs, edge_uses, markers }
    }
}

/// `None` if the slot is no variable. Like `mem2reg`, this counts uses in unreachable blocks too.
fn uses_of_variable(users: &Users, slot: ValueId) -> Option<Vec<Reached>> {
    let is_allowed = |found: &Reached| match found.what {
        AddressUse::LifetimeStart | AddressUse::LifetimeEnd | AddressUse::Assume => true,
        // Only those markers may use a cast or an all-zero GEP of the slot.
        _ if found.address != slot => false,
        AddressUse::Derive { offset: Some(0) } | AddressUse::KeepAlive => true,
        AddressUse::Read(access) | AddressUse::Write(access) => {
            !access.is_volatile && loads_or_stores_whole(users.function, found.inst, slot)
        }
        _ => false,
    };
    let uses = users.follow(slot, Merges::Stop);
    uses.iter().all(is_allowed).then_some(uses)
}

fn loads_or_stores_whole(function: &Function, inst: InstId, slot: ValueId) -> bool {
    let (Op::Load { .. } | Op::Store { .. }, Some(alloca)) = (function.op(inst), function.definition(slot)) else {
        return false;
    };
    // Lowering gives a store the type of what it stores.
    let accessed = function.type_of(function.value_of(inst));
    let is_as_declared =
        std::ptr::eq(accessed, function.held_type(slot)) && function.operands(alloca)[0] == Operand::Int(1);
    is_as_declared || function.slot_bytes(alloca).is_some_and(|bytes| accessed.stored_bytes == Some(bytes))
}
