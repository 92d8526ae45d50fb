//! Finds managed pointers that are used after a statepoint without relocation. The rules are those
//! of LLVM's `verify<safepoint-ir>`.

use std::collections::BTreeMap;

use rustc_hash::{FxHashMap, FxHashSet};

use super::history::{Effect, Event, History, Walk};
use super::{Lint, Witnessed};
use crate::ir::{BlockId, Function, InstId, Lists, Op, Operand, ValueId};
use crate::liveness::{Cursor, Liveness, Mode, Stop};
use crate::ordering::Order;

/// How a pointer came to be stale.
#[derive(Clone)]
struct Staleness {
    original: ValueId,
    safepoint: InstId,
    path: Vec<BlockId>,
}

pub(super) fn find(function: &Function) -> Vec<Witnessed> {
    if !function.attributes.has_collector || !function.all_instructions().any(|inst| is_statepoint(function, inst)) {
        return Vec::new();
    }
    let uses = uses(function);
    let mut pending = uses_after_safepoints(function, &uses);
    let by_value: Vec<_> = uses.iter().map(|&(value, user, _)| (value.index() as u32, user)).collect();
    let users = Lists::grouped(function.value_count(), &by_value);
    // Deriving from a stale pointer is harmless, but makes every use of the result stale.
    let mut stale = BTreeMap::new();
    let mut derived = FxHashSet::default();
    while let Some((user, value, staleness)) = pending.pop() {
        let result = function.value_of(user);
        if !derives(function, user) {
            stale.entry((user, value)).or_insert(staleness);
        } else if derived.insert(result) {
            pending.extend(users.get(result.index()).iter().map(|&next| (next, result, staleness.clone())));
        }
    }
    let is_harmless = |user: InstId| {
        let is_as_it_was = |operand: &Operand| {
            operand.value().is_some_and(|value| stale.contains_key(&(user, value)) && !derived.contains(&value))
        };
        let operands = function.operands(user);
        matches!(function.op(user), Op::Compare(_))
            && (operands.contains(&Operand::Int(0)) || operands.iter().all(is_as_it_was))
    };
    let finding = |(&(user, _), staleness): (&(InstId, ValueId), &Staleness)| Witnessed {
        path: staleness.path.clone(),
        ..Witnessed::new(Lint::StaleGcPointer, user, staleness.original, Some(staleness.safepoint))
    };
    stale.iter().filter(|((user, _), _)| !is_harmless(*user)).map(finding).collect()
}

fn is_statepoint(function: &Function, inst: InstId) -> bool {
    function.callee_name(inst).starts_with("llvm.experimental.gc.statepoint")
}

fn derives(function: &Function, inst: InstId) -> bool {
    matches!(function.op(inst), Op::Gep { .. } | Op::NoopCast | Op::Phi { .. })
        && function.type_of(function.value_of(inst)).is_managed
}

/// Each use of a pointer that a collector can move: the value, its user, and where it is read.
fn uses(function: &Function) -> Vec<(ValueId, InstId, InstId)> {
    let is_managed = |value: &ValueId| function.type_of(*value).is_managed;
    let mut uses = Vec::new();
    for inst in function.reachable_instructions() {
        for (position, operand) in function.operands(inst).iter().enumerate() {
            let Some(value) = operand.value().filter(is_managed) else { continue };
            let site = function.site_of_use(inst, position);
            if function.is_reachable(function.block_of(site)) {
                uses.push((value, inst, site));
            }
        }
    }
    // What is made from constants alone points to no object.
    let passes_on = |inst: InstId| {
        derives(function, inst) || matches!(function.op(inst), Op::Select | Op::Freeze | Op::AddressSpaceCast)
    };
    let is_source = |value: &ValueId| {
        function.definition(*value).is_none_or(|inst| {
            !passes_on(inst)
                || function.inputs(inst).any(|input| function.type_of(input).has_pointer() && !is_managed(&input))
        })
    };
    let mut results: FxHashMap<ValueId, Vec<ValueId>> = FxHashMap::default();
    for &(value, user, _) in uses.iter().filter(|&&(_, user, _)| passes_on(user)) {
        results.entry(value).or_default().push(function.value_of(user));
    }
    let (mut pending, mut moves): (Vec<_>, _) =
        (function.values().filter(is_managed).filter(is_source).collect(), FxHashSet::default());
    while let Some(value) = pending.pop() {
        if moves.insert(value) {
            pending.extend(results.remove(&value).into_iter().flatten());
        }
    }
    uses.retain(|(value, ..)| moves.contains(value));
    uses
}

fn uses_after_safepoints(function: &Function, uses: &[(ValueId, InstId, InstId)]) -> Vec<(InstId, ValueId, Staleness)> {
    // An edge is taken after its block's last instruction, which may itself be a statepoint.
    let mut events = Vec::new();
    let mut add = |value: ValueId, inst, order, effect, cause: InstId| {
        events.push((order, value.index() as u32, Event { inst, effect, cause: cause.index() as u32 }))
    };
    for &(value, user, at) in uses {
        add(value, at, if user == at { 0 } else { 2 }, Effect::Read, user);
    }
    let moving: FxHashSet<_> = uses.iter().map(|&(value, ..)| value).collect();
    for (&value, inst) in moving.iter().filter_map(|value| Some((value, function.definition(*value)?))) {
        add(value, inst, 1, Effect::Write, inst);
    }
    let liveness = Liveness::new(function, Mode::Values);
    let mut cursor = Cursor::new(&liveness);
    for block in function.blocks() {
        cursor.replay(block, |stop, cursor| {
            if let Stop::Across(inst) = stop
                && is_statepoint(function, inst)
            {
                for value in cursor.held().filter(|value| moving.contains(value)) {
                    add(value, inst, 1, Effect::Undefine, inst);
                }
            }
        });
    }
    events.order_by_key(|&(order, _, event)| (event.inst, order));
    let events: Vec<_> = events.into_iter().map(|(_, id, event)| (id, event)).collect();
    let history = History::with_liveness(&events, liveness);

    let mut walk = Walk::new(function);
    let mut stale = Vec::new();
    for id in 0..history.count() {
        let events = history.events(id);
        let original = ValueId::new(id);
        for reached in
            walk.reads(&history, id, (0..events.len()).filter(|&index| events[index].effect == Effect::Undefine))
        {
            let staleness =
                Staleness { original, safepoint: events[reached.start].inst, path: walk.path(&history, id, reached) };
            stale.push((InstId::new(events[reached.read].cause as usize), original, staleness));
        }
    }
    stale
}
