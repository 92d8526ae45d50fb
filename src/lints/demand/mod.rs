//! Which bits of each value a result, a branch or a side effect depends on. It runs backwards,
//! through stack memory too.
//!
//! Copying undefined bits is harmless, and compilers do it all the time: in padding, in the rest of
//! a bit-field's word, in the lanes that a swizzle leaves. So a demand tells a copy from a use.

mod bits;

use std::cell::OnceCell;

pub(super) use bits::{Bits, Demand, bits_of_cell};
use bits::{COPIED, EXPOSED, NONE, USED, place_of_cell, shifted_down, shifted_up, span};
use rustc_hash::FxHashMap;

use super::history::Effect;
use super::stack::{Access, Kind, Stack};
use crate::ir::{BlockId, CalleeKind, Frontend, Function, InstId, Intrinsic, Op, Operand, ValueId};

/// How many operations make a field's mask: to widen, to shift and to invert.
const LONGEST_MASK: usize = 3;

fn is_made_of_constants(function: &Function, operand: Operand, depth: usize) -> bool {
    let Some(value) = operand.value() else { return true };
    function.definition(value).is_some_and(|def| {
        depth > 0
            && matches!(function.op(def), Op::ZeroExtend | Op::NoopCast | Op::ShiftLeft | Op::Xor)
            && function.operands(def).iter().all(|&operand| is_made_of_constants(function, operand, depth - 1))
    })
}

/// Few functions have a read that needs it.
pub(super) struct LazyDemands<'a>(&'a Stack<'a>, OnceCell<Demands>);

impl<'a> LazyDemands<'a> {
    pub fn new(stack: &'a Stack<'a>) -> Self {
        Self(stack, OnceCell::new())
    }

    pub fn get(&self) -> &Demands {
        self.1.get_or_init(|| Solver::solve(self.0))
    }
}

/// By value.
pub(super) struct Demands(Vec<Demand>);

impl Demands {
    pub fn of(&self, value: ValueId) -> Demand {
        self.0[value.index()]
    }
}

/// A place in a cell's life: just before one of its events, or at the end of a block.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Moment {
    Before(usize),
    End(BlockId),
}

enum Task {
    Value(ValueId),
    Cell(usize, Moment, Demand),
}

struct Solver<'a> {
    stack: &'a Stack<'a>,
    function: &'a Function,
    values: Vec<Demand>,
    cells: FxHashMap<(usize, Moment), Demand>,
    pending: Vec<Task>,
}

impl<'a> Solver<'a> {
    fn solve(stack: &'a Stack<'a>) -> Demands {
        let function = stack.function;
        let mut solver = Self {
            stack,
            function,
            values: vec![NONE; function.value_count()],
            cells: FxHashMap::default(),
            pending: Vec::new(),
        };
        for inst in function.reachable_instructions() {
            solver.seed(inst);
        }
        // After an escape, a later store can be seen as well as an earlier one.
        for access in
            stack.accesses.iter().filter(|access| access.kind == Kind::Write && stack.slots[access.slot].escapes)
        {
            for cell in stack.cells_of(access) {
                solver.demand_of_write(cell, access, EXPOSED);
            }
        }
        while let Some(task) = solver.pending.pop() {
            match task {
                Task::Value(value) => {
                    if let Some(inst) = function.definition(value) {
                        solver.pass_on(inst);
                    }
                }
                Task::Cell(cell, moment, demand) => solver.follow_cell(cell, moment, demand),
            }
        }
        Demands(solver.values)
    }

    fn demand(&mut self, operand: Operand, demand: Demand) {
        let Some(value) = operand.value() else { return };
        let demand =
            if demand.is_copied_out && self.is_coerced_struct(value) { demand.only_bits(demand.bits) } else { demand };
        let ty = self.function.type_of(value);
        let width =
            if ty.is_aggregate { ty.stored_bytes.map_or(u64::MAX, |bytes| bytes.saturating_mul(8)) } else { ty.bits() };
        if self.values[value.index()].add(demand.with_bits(demand.bits & span(0..width))) {
            self.pending.push(Task::Value(value));
        }
    }

    fn demand_all(&mut self, operands: &[Operand], demand: Demand) {
        for &operand in operands {
            self.demand(operand, demand);
        }
    }

    /// clang moves a whole struct as one integer, be it empty or with fields that are not set.
    fn is_coerced_struct(&self, value: ValueId) -> bool {
        let load = self.function.definition(value).and_then(|inst| self.stack.access_at(inst, Kind::Read));
        let is_whole_struct = |(_, load): (_, &Access)| {
            let slot = &self.stack.slots[load.slot];
            self.function.held_type(slot.value).is_struct && load.bytes == Some(0..slot.bytes)
        };
        self.function.attributes.frontend == Frontend::Clang && load.is_some_and(is_whole_struct)
    }

    /// What an instruction demands whether or not its result is used.
    fn seed(&mut self, inst: InstId) {
        let function = self.function;
        let operands = self.function.operands(inst);
        // Safe Rust reads nothing undefined, but moves it freely.
        let copy = if function.attributes.frontend == Frontend::Rustc { EXPOSED } else { COPIED };
        match function.op(inst) {
            Op::Return if function.attributes.returns_defined => self.demand_all(operands, USED),
            Op::Return | Op::Resume => self.demand_all(operands, copy),
            Op::Load { .. } => self.demand(operands[0], USED),
            Op::Store { .. } => {
                self.demand(operands[1], USED);
                let is_own = self
                    .stack
                    .access_at(inst, Kind::Write)
                    .is_some_and(|(_, write)| self.stack.slots[write.slot].alloca.is_some());
                if !is_own {
                    self.demand(operands[0], if self.is_openmp_task(operands[1]) { EXPOSED } else { copy });
                }
            }
            Op::Call(_) if function.has_effect(inst) => self.seed_call(inst, copy),
            Op::Branch { .. } | Op::Atomic | Op::Other => self.demand_all(operands, USED),
            _ => {}
        }
    }

    fn seed_call(&mut self, inst: InstId, copy: Demand) {
        let function = self.function;
        let Some(call) = function.call(inst) else { return };
        // clang marks every argument that must be defined, so the others need not be.
        let unmarked = match call.callee.kind {
            CalleeKind::Intrinsic(
                Intrinsic::Lifetime | Intrinsic::Assume | Intrinsic::Annotation | Intrinsic::FakeUse,
            ) => return,
            CalleeKind::Intrinsic(Intrinsic::MemoryCopy | Intrinsic::MemorySet) => USED,
            _ if function.attributes.frontend == Frontend::Clang => EXPOSED,
            _ => copy,
        };
        let operands = function.operands(inst);
        for (position, &operand) in operands.iter().enumerate() {
            let is_marked = position < 64 && call.defined_arguments >> position & 1 != 0;
            // Lanes that are never set are passed along with the others.
            let is_vector = operand.value().is_some_and(|value| function.type_of(value).is_vector());
            let marked = if is_vector { COPIED } else { USED };
            self.demand(operand, if is_marked || position == operands.len() - 1 { marked } else { unmarked });
        }
    }

    /// clang copies a task's variables into it, whether or not they have values yet.
    fn is_openmp_task(&self, address: Operand) -> bool {
        let function = self.function;
        let root = address.value().and_then(|address| function.definition(function.base_of(address).0));
        root.is_some_and(|inst| function.callee_name(inst).starts_with("__kmpc_"))
    }

    /// From an instruction's result to its operands.
    fn pass_on(&mut self, inst: InstId) {
        let function = self.function;
        let operands = self.function.operands(inst);
        let result = function.value_of(inst);
        let demand = self.values[function.value_of(inst).index()];
        let ty = function.type_of(result);
        let picked = Demand { is_possible: demand.is_certain() || demand.is_possible, ..NONE };
        match (function.op(inst), operands) {
            (Op::Load { .. }, _) => self.demand_of_load(inst, demand),
            (Op::Freeze, _) => {}
            (Op::Phi { .. }, _) => {
                for (from, operand) in function.incoming(inst) {
                    // An arm of `c ? x : y` loads its own value. A load before a loop may be the optimiser's.
                    let is_made_there = operand
                        .value()
                        .and_then(|value| function.definition(value))
                        .is_some_and(|def| function.block_of(def) == from);
                    let is_arm = is_made_there
                        && function.successors(from).len() == 1
                        && !self.stack.dominators().dominates(from, function.block_of(inst));
                    self.demand(operand, if is_arm { demand } else { picked });
                }
            }
            (Op::Select, &[condition, yes, no]) => {
                self.demand(condition, if ty.is_vector() { picked } else { demand.computed(|_| Bits::MAX) });
                self.demand_all(&[yes, no], picked);
            }
            (Op::ExtractValue { offset, .. }, &[whole]) => {
                self.demand(whole, demand.with_bits(shifted_up(demand.bits, 8 * u64::from(offset))))
            }
            (Op::InsertValue { offset, .. }, &[rest, part]) => {
                let bytes = match part {
                    Operand::Value(part) => function.type_of(part).stored_bytes,
                    // A small constant's width is not kept, so it may cover all that follows.
                    _ => None,
                };
                self.insert(
                    demand,
                    rest,
                    part,
                    8 * u64::from(offset),
                    bytes.map_or(512, |bytes| bytes.saturating_mul(8)),
                );
            }
            (Op::InsertElement | Op::ExtractElement | Op::Shuffle, _) => self.pass_lanes(inst, demand),
            (Op::NoopCast | Op::AddressSpaceCast, &[source]) => self.demand(source, demand),
            (Op::Truncate | Op::ZeroExtend | Op::SignExtend, &[source]) if !ty.is_vector() => {
                self.demand(source, demand)
            }
            // Lane by lane, and some lanes may be padding.
            _ if ty.is_vector() => {
                for &operand in operands {
                    let is_alike = operand.value().is_some_and(|value| std::ptr::eq(function.type_of(value), ty));
                    self.demand(operand, demand.with_bits(if is_alike { demand.bits } else { Bits::ZERO }));
                }
            }
            (Op::And | Op::Or, &[left, right]) => {
                self.pass_masked(inst, demand, (left, right));
                self.pass_masked(inst, demand, (right, left));
            }
            (Op::ShiftLeft, &[source, Operand::Int(by)]) => {
                self.demand(source, demand.computed(|bits| shifted_down(bits & span(0..ty.bits()), by as u64)))
            }
            (Op::ShiftRight, &[source, Operand::Int(by)]) => {
                self.demand(source, demand.computed(|bits| shifted_up(bits, by as u64)))
            }
            (Op::Xor, _) => self.demand_all(operands, demand.computed(|bits| bits)),
            // A carry goes only upwards.
            (Op::Add | Op::Sub | Op::Mul, _) => {
                self.demand_all(operands, demand.computed(|bits| span(0..bits.bit_len() as u64)));
            }
            (Op::Call(_), _) if function.has_effect(inst) => {}
            _ => self.demand_all(operands, demand.computed(|_| Bits::MAX)),
        }
    }

    /// ```text
    /// %old = load i8, ptr %word    %rest = and i8 %old, -8    %new = or i8 %rest, %field
    /// ```
    /// Writing a bit-field keeps the other bits as they were, defined or not.
    fn pass_masked(&mut self, inst: InstId, demand: Demand, (operand, other): (Operand, Operand)) {
        let function = self.function;
        let constant = function
            .integer(other)
            .map(|number| Bits::from(number.cast_unsigned()) | if number < 0 { span(64..512) } else { Bits::ZERO });
        let passed = match (function.op(inst), constant, other) {
            (Op::And, Some(mask), _) => mask,
            (_, Some(set), _) => !set,
            // A mask of over 64 bits cannot be read, and may clear any of them.
            (.., Operand::Constant(_)) => Bits::ZERO,
            // Nor can one that the frontend leaves unfolded, as Zig does for a packed struct.
            (Op::And, ..) if is_made_of_constants(function, other, LONGEST_MASK) => Bits::ZERO,
            _ => Bits::MAX,
        };
        let is_piece =
            operand.value().and_then(|value| function.definition(value)).is_some_and(|def| match function.op(def) {
                Op::And | Op::ShiftLeft => function.operands(def)[1].value().is_none(),
                op => op == Op::ZeroExtend,
            });
        let is_kept = is_piece && function.op(inst) == Op::Or;
        let demand = Demand {
            is_copied_out: demand.is_copied_out && !is_kept,
            is_exposed: demand.is_exposed && !is_kept && constant.is_none(),
            ..demand
        };
        let demand = Demand { is_possible: demand.is_possible && !is_kept, ..demand };
        self.demand(operand, demand.computed(|bits| bits & passed));
    }

    fn insert(&mut self, demand: Demand, rest: Operand, part: Operand, start: u64, width: u64) {
        self.demand(rest, demand.only_bits(demand.bits & !span(start..start.saturating_add(width))));
        self.demand(part, demand.with_bits(shifted_down(demand.bits, start)));
    }

    fn pass_lanes(&mut self, inst: InstId, demand: Demand) {
        let function = self.function;
        let operands = self.function.operands(inst);
        let width = u64::from(function.type_of(function.value_of(inst)).single().map_or(0, |part| part.bits));
        let start_of = |lane: Operand| Some(u64::try_from(function.integer(lane)?).ok()?.saturating_mul(width));
        match (function.op(inst), operands) {
            (Op::ExtractElement, &[vector, lane]) => {
                self.demand(lane, demand.computed(|_| Bits::MAX));
                self.demand(
                    vector,
                    demand.with_bits(start_of(lane).map_or(Bits::ZERO, |start| {
                        shifted_up(demand.computed(|bits| bits).bits & span(0..width), start)
                    })),
                );
            }
            (Op::InsertElement, &[rest, part, lane]) => match start_of(lane) {
                Some(start) => self.insert(demand, rest, part, start, width),
                None => self.demand(part, demand.with_bits(Bits::ZERO)),
            },
            _ => {
                let lanes = operands
                    .iter()
                    .find_map(|operand| Some(function.type_of(operand.value()?).single()?.lanes))
                    .map_or(1, |lanes| u64::from(lanes.max(1)));
                let mut bits = [Bits::ZERO; 2];
                for (lane, &from) in (0..).zip(function.shuffle_mask(inst)).filter(|(_, from)| **from >= 0) {
                    let wanted = shifted_down(demand.bits, lane * width) & span(0..width);
                    bits[usize::from(from as u64 >= lanes)] |= shifted_up(wanted, from as u64 % lanes * width);
                }
                for (&operand, bits) in operands.iter().zip(bits) {
                    self.demand(operand, demand.only_bits(bits));
                }
            }
        }
    }

    fn demand_of_load(&mut self, inst: InstId, demand: Demand) {
        let stack = self.stack;
        let Some((_, load)) = stack.access_at(inst, Kind::Read) else { return };
        for cell in stack.cells_of(load) {
            let place = place_of_cell(stack, load, cell);
            // An index that is not constant may pick another cell.
            let of_cell = match load.bytes {
                Some(_) => demand.with_bits(shifted_down(demand.bits & span(place.clone()), place.start)),
                None => Demand { is_exposed: demand != NONE, is_possible: demand.is_certain(), ..NONE },
            };
            self.pending.push(Task::Cell(cell, Moment::Before(stack.history.index_at(cell, inst)), of_cell));
        }
    }

    /// One step back in a cell's life.
    fn follow_cell(&mut self, cell: usize, moment: Moment, demand: Demand) {
        if !self.cells.entry((cell, moment)).or_default().add(demand) {
            return;
        }
        let stack = self.stack;
        let events = self.stack.history.events(cell);
        let block = match moment {
            Moment::Before(index) => self.function.block_of(events[index].inst),
            Moment::End(block) => block,
        };
        let here = stack.history.in_block(cell, block);
        let next = if let Moment::Before(index) = moment { index } else { here.end };
        if next == here.start {
            self.pending.extend(
                self.function.cfg.predecessors(block).iter().map(|&from| Task::Cell(cell, Moment::End(from), demand)),
            );
            return;
        }
        let event = events[next - 1];
        match (event.effect, stack.copied_from(cell, event)) {
            (Effect::Read, _) => self.pending.push(Task::Cell(cell, Moment::Before(next - 1), demand)),
            (_, Some((source, bytes))) => {
                for from in stack.cells_in(source, Some(bytes.clone())) {
                    let start = stack.cells[from].1.start;
                    let bits = if start >= bytes.start {
                        shifted_down(demand.bits, 8 * (start - bytes.start))
                    } else {
                        shifted_up(demand.bits, 8 * (bytes.start - start))
                    };
                    self.pending.push(Task::Cell(
                        from,
                        Moment::Before(stack.history.index_at(from, event.inst)),
                        demand.only_bits(bits),
                    ));
                }
            }
            (Effect::Write, _) => self.demand_of_write(cell, &stack.accesses[event.cause as usize], demand),
            _ => {}
        }
    }

    fn demand_of_write(&mut self, cell: usize, write: &Access, demand: Demand) {
        if let Op::Store { .. } = self.function.op(write.inst) {
            let place = place_of_cell(self.stack, write, cell);
            self.demand(
                self.function.operands(write.inst)[0],
                demand.with_bits(shifted_up(demand.bits, place.start) & span(place)),
            );
        }
    }
}
