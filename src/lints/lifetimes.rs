//! Finds uses of a slot that is dead on every path to them.

use super::demand::LazyDemands;
use super::frame_pointers::FramePointers;
use super::history::{Effect, Event, History, Walk};
use super::stack::{Kind, Stack};
use super::{Lint, Witnessed};
use crate::ir::{CalleeKind, InstId, Intrinsic, Op, Operand};

/// In layout order.
pub(super) fn find(stack: &Stack, pointers: &FramePointers, demands: &LazyDemands) -> Vec<Witnessed> {
    let Some(history) = history(stack, pointers) else { return Vec::new() };
    let function = stack.function;
    let mut walk = Walk::new(function);
    let mut found = Vec::new();
    for slot in 0..history.count() {
        let events = history.events(slot);
        let with = |effect| (0..events.len()).filter(move |&index| events[index].effect == effect);
        let ends: Vec<_> = with(Effect::Undefine).filter(|&index| history.is_live_after(slot, index)).collect();
        if ends.is_empty() {
            continue;
        }
        let mut is_alive = vec![false; events.len()];
        for reached in walk.reads(&history, slot, with(Effect::Write)) {
            is_alive[reached.read] = true;
        }
        // The `alloca` comes last, since a marker says more.
        for reached in walk.reads(&history, slot, ends.into_iter().rev()) {
            let inst = events[reached.read].inst;
            // The optimiser may load early what only some paths use.
            let is_idle = || {
                matches!(function.op(inst), Op::Load { volatile: false, .. })
                    && !demands.get().of(function.value_of(inst)).is_certain()
            };
            if !is_alive[reached.read] && stack.may_run(inst) && !is_idle() {
                let finding = Witnessed::new(
                    Lint::UseAfterLifetime,
                    inst,
                    stack.slots[slot].value,
                    Some(events[reached.start].inst),
                );
                found.push(Witnessed { path: walk.path(&history, slot, reached), ..finding });
            }
        }
    }
    found.sort_unstable();
    found
}

/// A use reads a slot, the start of its lifetime writes it, and the end undefines it.
fn history<'f>(stack: &Stack<'f>, pointers: &FramePointers) -> Option<History<'f>> {
    let function = stack.function;
    let mut has_start = vec![false; stack.slots.len()];
    let mut has_marker = vec![false; stack.slots.len()];
    for access in stack.accesses.iter().filter(|access| access.kind >= Kind::LifetimeStart) {
        has_marker[access.slot] = true;
        has_start[access.slot] |= access.kind == Kind::LifetimeStart;
    }
    if !has_marker.contains(&true) {
        return None;
    }
    let mut events = Vec::new();
    let mut add = |slot: usize, inst, effect| {
        events.extend(has_marker[slot].then_some((slot as u32, Event { inst, effect, cause: 0 })))
    };
    let mut changes = stack.accesses.iter().filter(|access| access.kind >= Kind::Allocate).peekable();
    for inst in function.reachable_instructions() {
        for &operand in dereferenced(stack, inst) {
            if let Some(slot) = pointers.certain_slot(operand) {
                add(slot, inst, Effect::Read);
            }
        }
        while let Some(change) = changes.next_if(|change| change.inst == inst) {
            // A slot with no start is alive from its `alloca` on.
            let starts =
                change.kind == Kind::LifetimeStart || (change.kind == Kind::Allocate && !has_start[change.slot]);
            add(change.slot, inst, if starts { Effect::Write } else { Effect::Undefine });
        }
    }
    Some(History::new(function, stack.slots.len(), &events))
}

/// The operands that an instruction accesses memory through, or hands to code that may.
fn dereferenced<'f>(stack: &Stack<'f>, inst: InstId) -> &'f [Operand] {
    let function = stack.function;
    let operands = stack.function.operands(inst);
    match (function.op(inst), function.call(inst)) {
        (Op::Load { .. } | Op::Atomic, _) => &operands[..1],
        (Op::Store { .. }, _) => &operands[1..],
        (_, Some(call)) => match call.callee.kind {
            CalleeKind::Intrinsic(Intrinsic::MemoryCopy | Intrinsic::MemorySet) => &operands[..2],
            CalleeKind::Intrinsic(_) => &[],
            _ => &operands[..call.argument_count as usize],
        },
        _ => &[],
    }
}
