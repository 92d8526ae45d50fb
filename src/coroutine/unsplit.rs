//! Reads a coroutine just before LLVM splits it, when its code still says what each value is and where it is used.

use rustc_hash::FxHashMap;

use super::escapes::{self, Uses};
use super::events::FlowBuilder;
use super::sites;
use crate::ir::coroutine::{Action, HeldRole, Kind, Object, SourcePlace, StateMachine, SuspendKind, SuspendPoint};
use crate::ir::{AddressUse, BlockId, DebugVariable, Function, InstId, Intrinsic, Op, Operand, Users, ValueId};
use crate::llvm::{Body, DebugNode, DebugRecord, Defined, SplitFrame};

const SUSPEND: &str = "llvm.coro.suspend";
// What that returns when the coroutine goes on. With anything else it returns to its caller.
const RESUMED: u64 = 0;
const DESTROYED: u64 = 1;

pub(super) struct Unsplit {
    /// It has an object for every value, and none has an offset yet.
    machine: StateMachine,
    /// By value.
    objects: Vec<Option<usize>>,
    promise: Option<ValueId>,
}

impl Unsplit {
    pub fn read(mut coroutine: Defined) -> Self {
        let records = coroutine.records();
        let place = coroutine.subprogram().and_then(DebugNode::place);
        let mut machine = StateMachine::of_coroutine(Kind::Coroutine, coroutine.symbol(), place);
        let mut body = coroutine.open();
        body.add_slot_sources(&records);
        let function = body.function();
        let reader = Reader::new(&body, &records);
        let mut flow = FlowBuilder::new(function);
        machine.suspends = add_control(&body, &mut flow);
        let mut objects = vec![None; function.value_count()];
        for value in function.values() {
            if let Some(object) = reader.object(value, machine.objects.len(), &mut flow) {
                objects[value.index()] = Some(machine.objects.len());
                machine.objects.push(object);
            }
        }
        for inst in function.all_instructions().filter(|&inst| is_computed_again(function.op(inst))) {
            let Some(object) = objects[function.value_of(inst).index()] else { continue };
            let inputs = function.inputs(inst).filter(|&input| !function.is_slot(input));
            machine.objects[object].made_from = inputs.filter_map(|input| objects[input.index()]).collect();
        }
        machine.flow = Some(flow.finish(BlockId::default()));
        Self { machine, objects, promise: reader.promise }
    }

    /// Objects that are not in the frame get no offset.
    pub fn finish(self, frame: &SplitFrame, pointer_bytes: u64) -> StateMachine {
        // A frame starts with the addresses of the parts that resume and destroy it, and the promise comes next.
        let header_bytes = 2 * pointer_bytes;
        let mut machine = StateMachine { bytes: frame.bytes, own_bytes: header_bytes + 1, ..self.machine };
        let object_of = |value: ValueId| *self.objects.get(value.index())?;
        if let Some(promise) = self.promise.and_then(object_of) {
            let promise = &mut machine.objects[promise];
            promise.offset = Some(header_bytes.next_multiple_of(promise.alignment.max(1)));
        }
        for &(value, offset) in &frame.fields {
            if let Some(object) = object_of(value) {
                machine.objects[object].offset.get_or_insert(offset);
            }
        }
        machine
    }
}

/// LLVM computes a cheap value again after the suspend, and keeps its operands in its place.
fn is_computed_again(op: Op) -> bool {
    let is_integer_arithmetic = matches!(
        op,
        Op::Add | Op::Sub | Op::Mul | Op::Divide { .. } | Op::ShiftLeft | Op::ShiftRight | Op::And | Op::Or | Op::Xor
    );
    is_cast(op)
        || is_integer_arithmetic
        || matches!(op, Op::FloatArithmetic | Op::FloatRemainder | Op::Gep { .. } | Op::Compare(_) | Op::Select)
}

fn is_cast(op: Op) -> bool {
    matches!(op, Op::Truncate | Op::ZeroExtend | Op::SignExtend | Op::NoopCast | Op::AddressSpaceCast | Op::FloatCast)
}

/// Adds the ends and the suspends, and returns the suspends.
fn add_control(body: &Body, flow: &mut FlowBuilder) -> Vec<SuspendPoint> {
    let function = body.function();
    let mut suspends = Vec::new();
    for inst in function.all_instructions() {
        let callee = function.callee_name(inst);
        if callee == "llvm.coro.end" {
            flow.add(inst, Action::Return, 0);
            flow.redirect(inst, Vec::new());
        } else if callee.starts_with(SUSPEND) {
            flow.add(inst, Action::Suspend, suspends.len());
            suspends.push(SuspendPoint {
                kind: kind_of(body, inst),
                place: sites::place_of(function, inst),
                objects: None,
                block: Some(flow.block_of_await(inst)),
            });
            let choice = function.terminator(function.block_of(inst));
            if function.operands(choice) == [Operand::Value(function.value_of(inst))]
                && let [Some(resumed), Some(destroyed)] =
                    [RESUMED, DESTROYED].map(|way| body.switch_target(choice, way))
            {
                flow.redirect(choice, vec![resumed, destroyed]);
            }
        }
    }
    suspends
}

/// clang names the function that it wraps around `await_suspend` after the kind of suspend.
fn kind_of(body: &Body, suspend: InstId) -> SuspendKind {
    let function = body.function();
    if function.callee_name(suspend) != SUSPEND {
        return SuspendKind::Await;
    } else if function.integer(function.operands(suspend)[1]).is_some_and(|is_final| is_final != 0) {
        return SuspendKind::Final;
    }
    let own = function.block_of(suspend);
    let blocks = match function.cfg.predecessors(own) {
        &[before] => vec![own, before],
        _ => vec![own],
    };
    let code = blocks.into_iter().flat_map(|block| function.instructions(block));
    for name in code.flat_map(|inst| body.operand_names(inst)) {
        if name.contains("__await_suspend_wrapper__init") {
            return SuspendKind::Initial;
        } else if name.contains("__await_suspend_wrapper__yield") {
            return SuspendKind::Yield;
        }
    }
    SuspendKind::Await
}

fn promise_of(function: &Function) -> Option<ValueId> {
    // The split leaves a table of the coroutine's parts in the last argument, so an inlined coroutine's has one.
    let is_own_id =
        |&inst: &InstId| function.callee_name(inst) == "llvm.coro.id" && function.operands(inst)[3] == Operand::Int(0);
    let id = function.all_instructions().rfind(is_own_id)?;
    Some(function.base_of(function.operands(id)[1].value()?).0)
}

struct Reader<'a, 'm> {
    body: &'a Body<'a, 'm>,
    users: Users<'a>,
    /// For each value that is a variable or a piece of one: its first record, of the coroutine's own if it has any.
    records: FxHashMap<ValueId, &'a DebugRecord<'m>>,
    promise: Option<ValueId>,
}

impl<'a, 'm> Reader<'a, 'm> {
    fn new(body: &'a Body<'a, 'm>, all: &'a [DebugRecord<'m>]) -> Self {
        let mut records = FxHashMap::default();
        for record in all.iter().filter(|record| !record.is_declaration() && !record.expression.is_computed) {
            let Some(value) = body.value_of(record) else { continue };
            let best = records.entry(value).or_insert(record);
            if best.is_inlined() && !record.is_inlined() {
                *best = record;
            }
        }
        Self { body, users: Users::new(body.function()), records, promise: promise_of(body.function()) }
    }

    /// Adds the events of the object that has this index. `None` for a value that no frame can need.
    fn object(&self, value: ValueId, index: usize, flow: &mut FlowBuilder) -> Option<Object> {
        let function = self.body.function();
        self.users.of(value).next()?;
        let ty = self.body.held_type(value)?;
        let mut object = Object { alignment: ty.alignment, ..Object::new(HeldRole::Variable, ty.name, ty.bytes) };
        let is_named = self.name(value, &mut object);
        if !is_named {
            self.describe_temporary(value, &mut object);
        }
        if !function.is_slot(value) {
            if let Some(definition) = function.definition(value) {
                flow.add(definition, Action::Start, index);
            }
            for (inst, position) in self.users.of(value) {
                flow.add(function.site_of_use(inst, position), Action::Read, index);
            }
            return Some(Object { role: HeldRole::Value, ..object });
        }
        let uses = Uses::of(&self.users, value);
        for &read in &uses.reads {
            flow.add(read, Action::Read, index);
        }
        for (inst, position) in self.users.of(value) {
            match function.address_use(inst, position) {
                AddressUse::LifetimeStart => flow.add(inst, Action::Start, index),
                AddressUse::LifetimeEnd => flow.add(inst, Action::End, index),
                _ => {}
            }
        }
        object.escape = escapes::worst(self.body, &self.users, &uses.escapes);
        object.coroutines = Vec::from_iter(self.elided_in(value).map(str::to_owned));
        let is_awaiter = |(inst, _)| function.callee_name(inst).starts_with("llvm.coro.await.suspend");
        object.role = match is_named {
            _ if !object.coroutines.is_empty() => HeldRole::Elided,
            _ if self.promise == Some(value) => HeldRole::Promise,
            true => HeldRole::Variable,
            false if self.users.of(value).any(is_awaiter) => HeldRole::Awaited,
            false => HeldRole::Temporary,
        };
        Some(object)
    }

    /// Gives an object the source's name, place and type, or else the IR's name. Returns whether there was one.
    fn name(&self, value: ValueId, object: &mut Object) -> bool {
        let held = self.body.function().variables_in(value).iter().filter(|variable| variable.starts_slot());
        if let Some(variable) = held.min_by_key(|variable| variable.inlining_depth) {
            object.name = variable.name.clone();
            object.ty = variable.ty.clone();
            object.has_destructor = variable.has_destructor;
            object.place = SourcePlace::new(&variable.file, variable.line, 0);
        } else if let Some(variable) = self.variable_of(value) {
            object.name = variable.name();
            object.ty = variable.type_name();
            object.place = variable.place();
        } else {
            let name = self.body.name_of(value);
            if name.chars().next().is_none_or(|first| first.is_ascii_digit()) {
                return false;
            }
            object.name = format!("%{name}");
        }
        true
    }

    /// For a value in a register: the variable that it is, or that it is cast to.
    fn variable_of(&self, value: ValueId) -> Option<DebugNode<'m>> {
        let function = self.body.function();
        if function.is_slot(value) {
            return None;
        }
        let casts =
            self.body.users_by_age(&self.users, value).into_iter().rev().filter(|&inst| is_cast(function.op(inst)));
        let mut forms = [value].into_iter().chain(casts.map(|inst| function.value_of(inst)));
        forms.find_map(|form| Some(self.records.get(&form)?.variable))
    }

    /// Says where it is made, and by which function.
    fn describe_temporary(&self, value: ValueId, object: &mut Object) {
        let function = self.body.function();
        let Some(definition) = function.definition(value) else { return };
        if function.is_slot(value) {
            let mut located = self.body.users_by_age(&self.users, value);
            located.retain(|&inst| sites::has_location(function, inst));
            let first = located.iter().find(|&&inst| function.intrinsic(inst) != Some(Intrinsic::Lifetime));
            object.place = sites::place_of(function, *first.or(located.last()).unwrap_or(&definition));
        } else {
            object.place = sites::place_of(function, definition);
            object.made_by = sites::callee_at(self.body, definition);
        }
        let returns_it = |&(inst, position): &(InstId, usize)| {
            matches!(function.address_use(inst, position), AddressUse::LendForResult { .. })
        };
        if let Some((call, _)) = self.users.of(value).find(returns_it) {
            object.made_by = sites::callee_at(self.body, call);
        }
    }

    /// The coroutine whose frame a slot is. Where its code has been inlined whole, only the variables inside say so.
    fn elided_in(&self, slot: ValueId) -> Option<&'a str> {
        let function = self.body.function();
        let is_of_frame = |variable: &&DebugVariable| {
            variable.is_coroutine_frame() || (variable.offset > 0 && variable.name == "__promise")
        };
        match function.variables_in(slot).iter().find(is_of_frame) {
            Some(variable) if self.promise != Some(slot) => Some(&variable.function),
            _ => function.coroutine_in(slot),
        }
    }
}
