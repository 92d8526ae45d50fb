//! What the uses of an address mean to a coroutine: which may read its object, and which hand the address on.

use super::sites;
use crate::ir::coroutine::Escape;
use crate::ir::{AddressUse, Function, InstId, Intrinsic, Merges, Op, Users, ValueId};
use crate::llvm::Body;

/// Each list is in layout order.
#[derive(Default)]
pub(super) struct Uses {
    pub reads: Vec<InstId>,
    pub escapes: Vec<InstId>,
}

impl Uses {
    pub fn of(users: &Users, address: ValueId) -> Self {
        let mut uses = Self::default();
        for found in users.follow(address, Merges::Follow) {
            match found.what {
                AddressUse::Derive { .. }
                | AddressUse::Merge
                | AddressUse::Write(_)
                | AddressUse::LifetimeStart
                | AddressUse::LifetimeEnd
                | AddressUse::Compare
                | AddressUse::Assume
                | AddressUse::Annotate => {}
                AddressUse::Read(_) => uses.reads.push(found.inst),
                AddressUse::Escape if is_store(users.function, found.inst) => uses.escapes.push(found.inst),
                // A loan counts too. An edit changes the source, and what the optimiser has proved may not survive that.
                AddressUse::Update
                | AddressUse::Lend
                | AddressUse::LendForResult { .. }
                | AddressUse::KeepAlive
                | AddressUse::Escape => {
                    uses.reads.push(found.inst);
                    uses.escapes.push(found.inst);
                }
            }
        }
        uses
    }
}

fn is_store(function: &Function, inst: InstId) -> bool {
    matches!(function.op(inst), Op::Store { .. })
}

/// The slot that an instruction writes to, if it is a store.
pub(super) fn slot_stored_to(function: &Function, inst: InstId) -> Option<ValueId> {
    if is_store(function, inst) { function.slot_of(function.operands(inst)[1]) } else { None }
}

/// The escape that says most against an edit: one that keeps the address, and then the latest.
pub(super) fn worst(body: &Body, users: &Users, escapes: &[InstId]) -> Option<Escape> {
    let function = body.function();
    let line = |inst| sites::line_and_column(function, inst).map_or(0, |(line, _)| line);
    let judged = escapes.iter().map(|&inst| (keeps_address(users, inst), inst));
    let (is_kept, inst) = judged.max_by_key(|&(is_kept, inst)| (is_kept, line(inst)))?;
    Some(Escape { callee: sites::callee_at(body, inst), place: sites::place_of(function, inst), is_kept })
}

/// Whether the address goes into a value, such as the future that is awaited next.
fn keeps_address(users: &Users, escape: InstId) -> bool {
    let function = users.function;
    let Some(holder) = slot_stored_to(function, escape) else { return !only_borrows(function, escape) };
    let uses = Uses::of(users, holder);
    let is_copied = uses.reads.iter().any(|&read| function.intrinsic(read) == Some(Intrinsic::MemoryCopy));
    let is_harmless = |&inst: &InstId| only_borrows(function, inst) || slot_stored_to(function, inst).is_some();
    is_copied || !uses.escapes.iter().all(is_harmless)
}

/// Whether it is a call that gives back nothing in which an address could lie.
fn only_borrows(function: &Function, inst: InstId) -> bool {
    let Some(call) = function.call(inst) else { return false };
    let may_return_it = call.slot_arguments.result.is_some() || function.type_of(function.value_of(inst)).has_pointer();
    function.intrinsic(inst).is_none() && !may_return_it
}
