//! Where in the source an instruction of a coroutine is. Code that was inlined counts as the call in the coroutine.

use crate::ir::coroutine::SourcePlace;
use crate::ir::{CalleeKind, DebugLocation, Function, InstId};
use crate::llvm::Body;

/// An instruction's own location, and then that of each call through which it was inlined.
pub(super) fn locations(function: &Function, inst: InstId) -> impl Iterator<Item = &DebugLocation> {
    let own = function.insts[inst.index()].location.map(|id| &function.locations[id.index()]);
    std::iter::successors(own, |inner| inner.inlined_at.map(|id| &function.locations[id.index()]))
}

pub(super) fn has_location(function: &Function, inst: InstId) -> bool {
    function.insts[inst.index()].location.is_some()
}

pub(super) fn line_and_column(function: &Function, inst: InstId) -> Option<(u32, u32)> {
    locations(function, inst).last().map(|at| (at.line, at.column))
}

pub(super) fn place_of(function: &Function, inst: InstId) -> Option<SourcePlace> {
    let at = locations(function, inst).last()?;
    SourcePlace::new(&at.file, at.line, at.column)
}

/// The symbol of the function that the coroutine's own line calls, if an instruction is that call or a part of it.
pub(super) fn callee_at(body: &Body, inst: InstId) -> String {
    if let [.., inlined, _] = body.scopes_at(inst)[..] {
        return inlined.function().map(|function| function.symbol()).unwrap_or_default();
    }
    match body.function().call(inst) {
        Some(call) if call.callee.kind == CalleeKind::Function => call.callee.name.clone(),
        _ => String::new(),
    }
}
