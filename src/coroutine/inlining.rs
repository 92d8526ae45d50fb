//! Finds where a poll function hands on the addresses of a future's fields.
//!
//! Unoptimised Rust passes an address to a call for nearly everything. So the calls that get one are inlined, round
//! after round, until only real escapes are left.

use std::collections::BTreeSet;

use rustc_hash::FxHashSet;

use super::escapes::{self, Uses};
use super::poll::{Field, Poll};
use crate::ir::coroutine::Escape;
use crate::ir::{InstId, Intrinsic, Op, Operand, Users, ValueId};
use crate::llvm::{Body, Defined};

const MOST_ROUNDS: usize = 32;
const MOST_INSTRUCTIONS_INLINED: usize = 30_000;
const LARGEST_CALLEE: usize = 2000;

/// By field. It takes the function apart, so that is never inlined again.
pub(super) fn escapes<'m>(poll: &mut Defined<'m>, fields: Vec<Field<'m>>, is_optimized: bool) -> Vec<Option<Escape>> {
    poll.forbid_inlining();
    poll.promote_slots();
    let mut body = poll.open();
    let poll = Poll::new(&body, &Users::new(body.function()), fields, is_optimized);
    let stand_ins = set_addresses_apart(&mut body, &poll);
    if !is_optimized {
        inline_calls(&mut body, &stand_ins);
    }
    let users = Users::new(body.function());
    let worst_escape = |stand_ins: &Vec<usize>| {
        let addresses = stand_ins.iter().filter_map(|&index| body.stand_in(index));
        let all = Vec::from_iter(addresses.flat_map(|address| Uses::of(&users, address).escapes));
        let real = Vec::from_iter(all.iter().copied().filter(|&inst| !only_measures_distance(&users, inst, &all)));
        escapes::worst(&body, &users, &real)
    };
    stand_ins.iter().map(worst_escape).collect()
}

/// Gives each use of a field's address a stand-in, so that it stays apart from the other fields' addresses. Returns the
/// stand-ins by field.
fn set_addresses_apart(body: &mut Body, poll: &Poll) -> Vec<Vec<usize>> {
    let mut stand_ins = vec![Vec::new(); poll.fields.len()];
    let mut operands = Vec::new();
    for access in poll.accesses.iter().filter(|access| !access.is_write) {
        let mut is_wanted = false;
        for (field, stand_ins) in poll.fields.iter().zip(&mut stand_ins) {
            let is_own = access.touches(&field.bytes) && (poll.is_optimized || access.is_in_scope_of(field));
            if is_own || access.is_vague {
                stand_ins.push(operands.len());
                is_wanted = true;
            }
        }
        if is_wanted {
            operands.push((access.inst, access.position));
        }
    }
    body.add_stand_ins(&operands);
    stand_ins
}

fn inline_calls(body: &mut Body, stand_ins: &[Vec<usize>]) {
    let limit = body.function().insts.len() + MOST_INSTRUCTIONS_INLINED;
    for _ in 0..MOST_ROUNDS {
        let users = Users::new(body.function());
        let mut calls = BTreeSet::new();
        for of_field in stand_ins {
            let addresses = of_field.iter().filter_map(|&index| body.stand_in(index));
            let given: Option<Vec<_>> = addresses.map(|address| calls_given(body, &users, address)).collect();
            calls.extend(given.unwrap_or_default().into_iter().flatten());
        }
        if !body.inline(&Vec::from_iter(calls)) || body.function().insts.len() >= limit {
            return;
        }
    }
}

/// The calls that get an address, or a local object that holds it. `None` if one that gets the address itself cannot be
/// inlined: then it escapes, whatever the others do.
fn calls_given(body: &Body, users: &Users, address: ValueId) -> Option<Vec<InstId>> {
    let function = body.function();
    let mut calls = Vec::new();
    let mut seen = FxHashSet::default();
    let mut holders = vec![address];
    while let Some(holder) = holders.pop() {
        if !seen.insert(holder) {
            continue;
        }
        let uses = Uses::of(users, holder);
        for inst in uses.escapes {
            match function.op(inst) {
                Op::Call(_) if body.can_inline(inst, LARGEST_CALLEE) => calls.push(inst),
                Op::Call(_) if holder == address => return None,
                Op::InsertValue { .. } | Op::ExtractValue { .. } => holders.push(function.value_of(inst)),
                _ => holders.extend(escapes::slot_stored_to(function, inst)),
            }
        }
        if !function.is_slot(holder) {
            continue;
        }
        for inst in uses.reads {
            let result = function.value_of(inst);
            if function.intrinsic(inst) == Some(Intrinsic::MemoryCopy) {
                holders.extend(function.slot_of(function.operands(inst)[0]));
            } else if matches!(function.op(inst), Op::Load { .. }) && function.type_of(result).has_pointer() {
                holders.push(result);
            }
        }
    }
    Some(calls)
}

/// The length of a slice iterator is the distance between two of the object's addresses, which tells nothing of either.
fn only_measures_distance(users: &Users, escape: InstId, all: &[InstId]) -> bool {
    let function = users.function;
    let is_own = |operand: &Operand| {
        operand.value().and_then(|value| function.definition(value)).is_some_and(|inst| all.contains(&inst))
    };
    let is_distance = |(inst, _)| function.op(inst) == Op::Sub && function.operands(inst).iter().all(is_own);
    function.op(escape) == Op::NoopCast && users.of(function.value_of(escape)).all(is_distance)
}
