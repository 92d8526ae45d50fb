//! Reads what is left to know of a coroutine that LLVM has split before: its frame's size, and its variables.

use rustc_hash::FxHashSet;

use crate::ir::ValueId;
use crate::ir::coroutine::{HeldRole, Kind, Object, StateMachine};
use crate::llvm::{CoroutineReader, DebugNode, Defined};

const RESUME: &str = ".resume";

pub(super) fn read(reader: &mut CoroutineReader) -> Vec<StateMachine> {
    let functions = reader.functions();
    let resumed = functions.iter().filter_map(|function| function.symbol().strip_suffix(RESUME));
    let resumed: FxHashSet<_> = resumed.map(str::to_owned).collect();
    let mut machines = Vec::new();
    for mut function in functions {
        let name = function.symbol().to_owned();
        let (symbol, bytes) = match name.rsplit_once(RESUME) {
            // The parameter of a resume function has the size of the frame.
            Some((whole, _)) => (whole, function.dereferenceable_bytes()),
            // The optimiser removes a resume function that nothing can call.
            None if !name.contains('.') && !resumed.contains(&name) => (&*name, described_frame_bytes(&function)),
            None => continue,
        };
        let Some(bytes @ 1..) = bytes else { continue };
        let place = function.subprogram().and_then(DebugNode::place);
        let objects = if symbol == name { Vec::new() } else { variables_in_frame(&mut function) };
        machines.push(StateMachine { bytes, objects, ..StateMachine::of_coroutine(Kind::Split, symbol, place) });
    }
    machines
}

/// By the type that debug info gives the frame.
fn described_frame_bytes(function: &Defined) -> Option<u64> {
    let frame = function.subprogram()?.variables().into_iter().find(|variable| variable.name() == "__coro_frame")?;
    Some(frame.variable_bytes())
}

fn variables_in_frame(resume: &mut Defined) -> Vec<Object> {
    let records = resume.records();
    let body = resume.open();
    let function = body.function();
    let mut seen = FxHashSet::default();
    let mut objects = Vec::new();
    for record in records.iter().filter(|record| record.is_in_memory() && !record.is_inlined()) {
        let Some((base, Some(offset))) = body.value_of(record).map(|address| function.base_of(address)) else {
            continue;
        };
        let offset = offset.wrapping_add_unsigned(record.expression.offset);
        // Unoptimised code keeps the frame's address in a slot.
        let is_frame = base == ValueId::new(0) || (function.is_slot(base) && record.expression.starts_with_load);
        let variable = record.variable;
        let name = variable.name();
        if !is_frame || offset <= 0 || name.is_empty() || !seen.insert(variable) {
            continue;
        }
        let role = if name == "__promise" { HeldRole::Promise } else { HeldRole::Variable };
        let bytes = record.expression.fragment.map_or_else(|| variable.variable_bytes(), |[_, bits]| bits / 8);
        let offset = Some(offset.cast_unsigned());
        objects.push(Object {
            name,
            offset,
            place: variable.place(),
            ..Object::new(role, variable.type_name(), bytes)
        });
    }
    objects
}
