//! Reads a future's poll function: which fields it touches after each `await`.
//!
//! rustc has already made it a state machine. It starts with a switch on the state, and each `await` stores a state
//! and returns. An edge from that store to its case of the switch gives back the control flow of the source.

use std::ops::Range;

use rustc_hash::FxHashMap;

use super::events::FlowBuilder;
use super::sites;
use crate::ir::coroutine::{Action, Flow, SuspendPoint};
use crate::ir::{AddressUse, BlockId, Function, InstId, Merges, Op, Operand, Parameter, Reached, Users, ValueId};
use crate::llvm::{Body, DebugNode};

// rustc's numbers for the states.
const UNRESUMED: u64 = 0;
const RETURNED: u64 = 1;
const FIRST_SUSPEND: u64 = 3;

/// One field of a future.
pub(super) struct Field<'m> {
    pub bytes: Range<u64>,
    /// The scopes of the variables of its name. Empty for a temporary.
    pub scopes: Vec<DebugNode<'m>>,
}

/// An operand that is an address in the future.
pub(super) struct Access<'m> {
    pub inst: InstId,
    pub position: usize,
    /// Where the size is not known, the first byte alone.
    bytes: Range<u64>,
    /// It may reach any part of the future.
    pub is_vague: bool,
    pub is_write: bool,
    /// The scopes around the line that takes the address. Empty if it has no line.
    scopes: Vec<DebugNode<'m>>,
}

impl<'m> Access<'m> {
    pub fn touches(&self, bytes: &Range<u64>) -> bool {
        self.bytes.start < bytes.end && bytes.start < self.bytes.end
    }

    pub fn is_in_scope_of(&self, field: &Field<'m>) -> bool {
        field.scopes.is_empty()
            || self.scopes.is_empty()
            || self.scopes.iter().any(|scope| field.scopes.contains(scope))
    }
}

pub(super) struct Poll<'m> {
    pub accesses: Vec<Access<'m>>,
    pub fields: Vec<Field<'m>>,
    /// Optimised code no longer shows which variable an access is to.
    pub is_optimized: bool,
}

impl<'m> Poll<'m> {
    /// The function's slots have been promoted, so that the future's address is in none.
    pub fn new(body: &Body<'_, 'm>, users: &Users, mut fields: Vec<Field<'m>>, is_optimized: bool) -> Self {
        let accesses = accesses(body, users, is_optimized);
        for field in &mut fields {
            // A variable is in a future only because its code uses it. If no use is in its scope, the scopes are wrong.
            if !accesses.iter().any(|access| access.touches(&field.bytes) && access.is_in_scope_of(field)) {
                field.scopes.clear();
            }
        }
        Self { accesses, fields, is_optimized }
    }

    /// Tells the suspends where they are. `None` if the code does not show the states.
    pub fn flow(&self, body: &Body, users: &Users, state: Range<u64>, suspends: &mut [SuspendPoint]) -> Option<Flow> {
        let function = body.function();
        let loads_state =
            |access: &&Access| access.bytes.start == state.start && matches!(function.op(access.inst), Op::Load { .. });
        let mut loads = self.accesses.iter().filter(loads_state);
        let dispatch = loads.find_map(|load| switch_on(users, function.value_of(load.inst)))?;
        let mut flow = FlowBuilder::new(function);
        self.add_accesses(&mut flow);
        // Where several places enter one state, the first stands for them.
        for (at, number) in self.changes_of_state(function, &state)?.into_iter().rev() {
            let index = number.checked_sub(FIRST_SUSPEND).filter(|&index| index < suspends.len() as u64);
            let Some(index) = index.map(|index| index as usize) else {
                flow.add(at, if number == RETURNED { Action::Return } else { Action::Unwind }, 0);
                continue;
            };
            flow.add(at, Action::Suspend, index);
            flow.redirect(at, vec![body.switch_target(dispatch, number)?]);
            suspends[index].block = Some(flow.block_of_await(at));
            // A variant has the line inside a macro such as `select!`, and an instruction the line that uses the macro.
            if function.has_line(at) && !self.is_optimized {
                suspends[index].place = sites::place_of(function, at);
            }
        }
        Some(flow.finish(body.switch_target(dispatch, UNRESUMED)?))
    }

    fn add_accesses(&self, flow: &mut FlowBuilder) {
        for access in &self.accesses {
            for (index, field) in self.fields.iter().enumerate() {
                if access.is_vague {
                    flow.add(access.inst, Action::MayRead, index);
                } else if !access.touches(&field.bytes) {
                    continue;
                } else if !access.is_write {
                    flow.add(access.inst, Action::Read, index);
                } else if !self.is_optimized && !access.is_in_scope_of(field) {
                    // Only a variable's initialiser, or the next owner of its bytes, writes to them outside its scope.
                    flow.add(access.inst, Action::Start, index);
                }
            }
        }
    }

    /// Each place that sets the state, with its number. `None` if one of them is not plain to see.
    fn changes_of_state(&self, function: &Function, state: &Range<u64>) -> Option<Vec<(InstId, u64)>> {
        let mut changes = Vec::new();
        for access in self.accesses.iter().filter(|access| access.is_write && access.touches(state)) {
            if !matches!(function.op(access.inst), Op::Store { .. }) || access.bytes != *state {
                return None;
            }
            let bits = function.type_of(function.value_of(access.inst)).integer_bits()?.clamp(1, u64::BITS);
            let number = |operand| Some(function.integer(operand)?.cast_unsigned() & (u64::MAX >> (u64::BITS - bits)));
            let stored = function.operands(access.inst)[0];
            let Operand::Value(merged) = stored else {
                changes.push((access.inst, number(stored)?));
                continue;
            };
            let phi = function.definition(merged).filter(|&inst| function.is_phi(inst))?;
            for (from, operand) in function.incoming(phi) {
                if function.successors(from).len() != 1 {
                    return None;
                }
                changes.push((function.terminator(from), number(operand)?));
            }
        }
        Some(changes)
    }
}

/// The switch in the entry block that is on a value, at any width.
fn switch_on(users: &Users, value: ValueId) -> Option<InstId> {
    let function = users.function;
    users.of(value).find_map(|(inst, _)| match function.op(inst) {
        Op::ZeroExtend => switch_on(users, function.value_of(inst)),
        Op::Branch { is_switch: true, .. } if function.block_of(inst) == BlockId::default() => Some(inst),
        _ => None,
    })
}

fn accesses<'m>(body: &Body<'_, 'm>, users: &Users, is_optimized: bool) -> Vec<Access<'m>> {
    let function = body.function();
    let future = function.parameters.iter().position(|&parameter| parameter != Parameter::ResultAddress);
    let Some(future) = future.map(ValueId::new).filter(|&future| function.type_of(future).has_pointer()) else {
        return Vec::new();
    };
    let mut scopes_around: FxHashMap<DebugNode, Vec<DebugNode>> = FxHashMap::default();
    let mut accesses = Vec::new();
    for found in users.follow(future, Merges::Stop) {
        // An index that is not constant is an access itself, and stands for whatever is done with its result.
        let Some(offset) = found.offset.map(i64::cast_unsigned) else { continue };
        let (size, is_write) = match found.what {
            AddressUse::Derive { offset: Some(_) } => continue,
            AddressUse::Read(access) => (access.bytes, false),
            AddressUse::Write(access) => (access.bytes, access.bytes.is_some()),
            AddressUse::LendForResult { .. } => (None, true),
            _ => (None, false),
        };
        let is_exact =
            matches!(function.op(found.inst), Op::Load { .. } | Op::Store { .. } | Op::Compare(_) | Op::Call(_));
        let scopes = match body.scopes_at(where_taken(function, found)).pop() {
            Some(scope) => {
                scopes_around.entry(scope).or_insert_with(|| [scope].into_iter().chain(scope.scopes()).collect())
            }
            None => &mut Vec::new(),
        };
        accesses.push(Access {
            inst: found.inst,
            position: found.position,
            bytes: offset..offset.saturating_add(size.unwrap_or(1)),
            // The optimiser may add a constant after an index, and so end in another field.
            is_vague: is_optimized && !is_exact,
            is_write,
            scopes: scopes.clone(),
        });
    }
    accesses
}

/// The first instruction with a location on the way from the future to a use. That is where the source names the field.
fn where_taken(function: &Function, found: Reached) -> InstId {
    let steps = std::iter::successors(function.definition(found.address), |&step| {
        function.definition(function.operands(step)[0].value()?)
    });
    steps.filter(|&step| sites::has_location(function, step)).last().unwrap_or(found.inst)
}
