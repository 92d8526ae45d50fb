//! Adds the constants and frame addresses that compete for registers.
//!
//! The reported figures leave them out, since nearly all are made again in place of a spill. But
//! LLVM hoists them out of loops and shares them between blocks, and a busy one can take the
//! register of an idle value.

use rustc_hash::FxHashMap;

use super::context::Context;
use super::program::{Builder, Step, StepId, Steps};
use super::selection::{Fate, Selection};
use super::survey::address_position;
use crate::ir::{BlockId, ConstantKind, Function, InstId, Lists, Op, Operand, ValueId, id};
use crate::liveness::UseDef;
use crate::target::{Bank, Registers};
use serde::{Deserialize, Serialize};

/// How many earlier copies of a constant, and how many enclosing loops, are looked at. It only bounds the work.
const REACH: usize = 8;

id! {
/// One copy of a constant that is made in a register.
pub(super) CopyId
}

/// What an id of a table with constants stands for.
pub(super) enum Tracked {
    Value(ValueId),
    Constant,
}

/// Liveness knows one kind of id, so the copies are numbered after the function's values.
impl Tracked {
    pub fn of(id: ValueId, function: &Function) -> Self {
        if id.index() < function.value_count() { Self::Value(id) } else { Self::Constant }
    }
}

impl CopyId {
    pub fn tracked(self, function: &Function) -> ValueId {
        ValueId::new(function.value_count() + self.index())
    }
}

/// A program with its constants.
pub(super) struct WithConstants {
    pub table: UseDef,
    pub steps: Steps,
    /// By copy. One that can be made again is soft.
    pub costs: Vec<Registers>,
    /// Each phi with a constant that is copied into it.
    pub phi_copies: Vec<(ValueId, CopyId)>,
}

/// How an instruction needs a constant.
#[derive(Clone, Copy, PartialEq)]
enum Need {
    Operand,
    /// Only to copy it into a fixed register, for a call or a return.
    Argument,
    /// To copy it into a phi.
    Edge,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Key {
    operand: Operand,
    /// Only the page of a global, which is all that a load or a store needs.
    is_page: bool,
}

struct Materializer<'a> {
    context: &'a Context<'a>,
    selection: &'a Selection,
    table: &'a UseDef,
    /// The places where each constant has been made.
    made: FxHashMap<Key, Vec<(BlockId, CopyId)>>,
    costs: Vec<Registers>,
    /// By the step that they come before.
    defs: Vec<(u32, ValueId)>,
    /// By the step that reads them.
    uses: Vec<(u32, ValueId)>,
}

pub(super) fn materialize(context: &Context, selection: &Selection, table: &UseDef, steps: &Steps) -> WithConstants {
    let function = context.function;
    let mut on_edges = Vec::new();
    for phi in table.blocks.iter().flat_map(|block| block.phis()).map(StepId::of_row).map(|step| steps[step].inst) {
        if function.type_of(function.value_of(phi)).integer_bits().is_some() {
            let fixed = function
                .incoming(phi)
                .filter(|&(_, operand)| operand != Operand::Nothing && selection.is_fixed(operand));
            on_edges.extend(fixed.map(|(source, operand)| (source.index() as u32, (phi, Some(operand)))));
        }
    }
    let on_edges = Lists::grouped(function.blocks.len(), &on_edges);

    let mut materializer = Materializer {
        context,
        selection,
        table,
        made: FxHashMap::default(),
        costs: Vec::new(),
        defs: Vec::new(),
        uses: Vec::new(),
    };
    let mut builder = Builder::new(steps.len() * 2);
    let mut phi_copies = Vec::new();
    for block in context.forward() {
        for step in table.blocks[block.index()].body().map(StepId::of_row) {
            materializer.visit(block, step, steps[step]);
        }
        for (phi, operand) in on_edges.get(block.index()).iter().filter_map(|&(phi, operand)| Some((phi, operand?))) {
            let copy =
                materializer.obtain(Key { operand, is_page: false }, block, materializer.last_step(block), Need::Edge);
            builder.use_on_edge(block, copy.tracked(function));
            phi_copies.push((function.value_of(phi), copy));
        }
    }

    let [defs, uses] = [&materializer.defs, &materializer.uses].map(|pairs| Lists::grouped(steps.len(), pairs));
    for (block, range) in function.blocks().zip(&table.blocks) {
        for row in range.phis() {
            builder.push(steps[StepId::of_row(row)], [], table.defs(row).iter().copied());
        }
        builder.end_phis();
        for row in range.body() {
            let facts = steps[StepId::of_row(row)];
            for &value in defs.get(row.index()) {
                builder.push(Step { call: None, ..facts }, [], Some(value));
            }
            builder.push(
                facts,
                table.uses(row).iter().chain(uses.get(row.index())).copied(),
                table.defs(row).iter().copied(),
            );
        }
        for &value in table.edge_uses(block) {
            builder.use_on_edge(block, value);
        }
        builder.end_block();
    }
    let (table, steps) = builder.finish(table.id_count + materializer.costs.len());
    WithConstants { table, steps, costs: materializer.costs, phi_copies }
}

impl Materializer<'_> {
    fn last_step(&self, block: BlockId) -> StepId {
        StepId::new(self.table.blocks[block.index()].end as usize - 1)
    }

    fn visit(&mut self, block: BlockId, step: StepId, Step { inst, call, .. }: Step) {
        let function = self.context.function;
        let selection = self.selection;
        let need = if call.is_some() || function.op(inst) == Op::Return { Need::Argument } else { Need::Operand };
        for &value in selection.reads(inst).iter().filter(|&&value| selection.fate(value) == Fate::Remade) {
            self.read(Key { operand: Operand::Value(value), is_page: false }, block, step, need);
        }
        self.visit_operands(inst, block, step, need);
        // A condition or an address that was folded in here brings its constants with it.
        for value in function.operands(inst).iter().filter_map(|operand| Some(selection.resolve(operand.value()?))) {
            if let Some(def) = function.definition(value)
                && selection.is_held(value)
                && !selection.reads(inst).contains(&value)
            {
                self.visit_operands(def, block, step, Need::Operand);
            }
        }
    }

    fn visit_operands(&mut self, inst: InstId, block: BlockId, step: StepId, need: Need) {
        let function = self.context.function;
        let idioms = &self.context.machine.idioms;
        let op = function.op(inst);
        let count = function.call(inst).map_or(usize::MAX, |call| call.argument_count as usize);
        for (position, &operand) in function.operands(inst).iter().enumerate().take(count) {
            let is_address = address_position(op) == Some(position);
            let needs_register = match operand {
                Operand::Int(number) => need == Need::Argument || !self.fits_in_instruction(op, position, number),
                Operand::Constant(id) => match function.constants[id.index()].kind {
                    ConstantKind::Int(number) => !idioms.encodes_bit_masks || !is_bit_mask(op, number),
                    ConstantKind::Wide(_) => !matches!((op, position), (Op::ShiftLeft | Op::ShiftRight | Op::And, 1)),
                    ConstantKind::Address => !is_address || !idioms.has_absolute_addresses,
                    ConstantKind::Zero => false,
                    // These can be read from memory, and a shift holds its count.
                    _ => {
                        !idioms.has_memory_operands
                            && need == Need::Operand
                            && !matches!((op, position), (Op::ShiftLeft | Op::ShiftRight, 1))
                    }
                },
                _ => false,
            };
            if needs_register {
                self.read(Key { operand, is_page: is_address }, block, step, need);
            }
        }
    }

    fn fits_in_instruction(&self, op: Op, position: usize, number: i32) -> bool {
        let idioms = &self.context.machine.idioms;
        let is_small = number.unsigned_abs() <= idioms.largest_immediate;
        match (op, position) {
            (Op::Call(_) | Op::InsertElement | Op::ExtractElement, _) => true,
            _ if number == 0 && idioms.has_zero_register => true,
            (Op::Sub | Op::ShiftLeft | Op::ShiftRight, 0) | (Op::Divide { .. }, 1) => false,
            (Op::Select, _) => idioms.has_conditional_increment && number.unsigned_abs() == 1,
            _ if idioms.has_immediates_everywhere => true,
            (Op::Store { .. }, _) => false,
            (Op::Mul, _) => number.count_ones() <= 2,
            (Op::Compare(_), _) => idioms.compares_with_immediates && is_small,
            (Op::And | Op::Or | Op::Xor, _) if idioms.encodes_bit_masks => is_bit_mask(op, number.into()),
            _ => is_small,
        }
    }

    /// Whether making it costs no more than a move, so that it is made again in place of a copy.
    fn is_cheap(&self, key: Key) -> bool {
        let are_cheap = self.context.machine.idioms.makes_constants_cheaply;
        match key.operand {
            Operand::Value(_) => are_cheap,
            Operand::Constant(id) => {
                are_cheap
                    && matches!(
                        self.context.function.constants[id.index()].kind,
                        ConstantKind::Int(_) | ConstantKind::Simple
                    )
            }
            _ => true,
        }
    }

    fn cost(&self, key: Key) -> Registers {
        let function = self.context.function;
        let machine = self.context.machine;
        let Operand::Constant(id) = key.operand else { return Registers::of(Bank::Integer, 1).softened() };
        let constant = function.constants[id.index()];
        let ty = &function.types[constant.ty.index()];
        let cost = machine.cost(ty);
        // The registers of a wide splat are all one register.
        let one = cost.zip(cost, |count, _| count.min(1));
        match constant.kind {
            // These take two instructions, the second reading the first, so they are spilled like any value.
            ConstantKind::Data if ty.is_vector() => cost,
            ConstantKind::Splat => one.narrowed(),
            _ => one.softened(),
        }
    }

    fn read(&mut self, key: Key, block: BlockId, step: StepId, need: Need) {
        let copy = self.obtain(key, block, step, need);
        if need != Need::Argument || !self.is_cheap(key) {
            self.uses.push((step.index() as u32, copy.tracked(self.context.function)));
        }
    }

    /// Finds a copy of the constant that `MachineCSE` would reuse here, or makes one where
    /// `MachineLICM` would leave it.
    fn obtain(&mut self, key: Key, block: BlockId, step: StepId, need: Need) -> CopyId {
        let context = self.context;
        let is_cheap = self.is_cheap(key);
        let is_hoisted = need != Need::Edge || !is_cheap;
        let outermost = if is_hoisted { context.loops.around(block).take(REACH).last() } else { None };
        let (home, before) = match outermost.map(|id| context.preheader(id)) {
            Some(preheader) => (preheader, self.last_step(preheader)),
            None => (block, step),
        };
        let is_reusable = |&&(place, _): &&(BlockId, CopyId)| {
            let is_near = !is_cheap || context.function.cfg.predecessors(home).contains(&place);
            place == home || (need != Need::Argument && is_near && context.dominators().dominates(place, home))
        };
        let made = self.made.entry(key).or_default();
        if let Some(&(_, copy)) = made.iter().rev().take(REACH).find(is_reusable) {
            return copy;
        }
        let copy = CopyId::new(self.costs.len());
        made.push((home, copy));
        self.costs.push(self.cost(key));
        self.defs.push((before.index() as u32, copy.tracked(context.function)));
        copy
    }
}

/// Whether a logical instruction can encode the number as one run of set bits.
fn is_bit_mask(op: Op, number: i64) -> bool {
    matches!(op, Op::And | Op::Or | Op::Xor) && (number ^ number.rotate_left(1)).count_ones() <= 2
}
