//! Instruction selection in outline: which values each instruction reads from registers.

use rustc_hash::FxHashMap;
use smallvec::{SmallVec, smallvec};

use super::aggregates::{Extraction, Fields};
use super::calls;
use super::context::Context;
use super::induction::{self, Rewrite};
use super::survey::{Survey, Usage, address_position};
use crate::ir::{BlockId, Convention, Function, InstId, Intrinsic, Op, Operand, Parameter, TypeId, ValueId};
use crate::target::{Bank, Registers};

/// What reads more than this is not repeated but kept in a register. It only bounds the work.
const MOST_REPEATED_READS: usize = 8;

/// What becomes of a value.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Fate {
    /// It stays in registers from its definition to its last use.
    Held,
    /// It is the same bits as another value, in the same register.
    Alias(ValueId),
    /// It is held, but as a field of this aggregate, whose definition defines it.
    Field(ValueId),
    /// It is a constant, or an address in the frame, made wherever it is needed.
    Remade,
    /// Each user repeats it from its operands: a condition, which lives in the flags, or an
    /// offset that is added on the way into an argument register.
    Repeated,
    /// It leaves no code.
    Nothing,
}

impl Fate {
    /// The value whose register `value` is in, if this is its fate.
    pub fn holder_of(self, value: ValueId) -> ValueId {
        if let Self::Alias(original) = self { original } else { value }
    }
}

pub(super) struct Selection {
    /// By value.
    pub fates: Vec<Fate>,
    /// By value.
    pub costs: Vec<Registers>,
    /// By instruction.
    pub calls: Vec<Option<Convention>>,
    pub rewrites: FxHashMap<InstId, Rewrite>,
    pub fields: Fields,
    /// Most functions have none, and skip the search for fields.
    pub has_aggregates: bool,
    /// By instruction: it has an effect, and so survives even if nothing reads it.
    pub roots: Vec<bool>,
    /// By instruction: a range of `reads`.
    ranges: Vec<(u32, u32)>,
    reads: Vec<ValueId>,
}

impl Selection {
    /// Empty for a phi.
    pub fn reads(&self, inst: InstId) -> &[ValueId] {
        let (start, end) = self.ranges[inst.index()];
        &self.reads[start as usize..end as usize]
    }

    pub fn fate(&self, value: ValueId) -> Fate {
        self.fates[value.index()]
    }

    pub fn resolve(&self, value: ValueId) -> ValueId {
        self.fate(value).holder_of(value)
    }

    /// Whether a read of the resolved value is a read of a register. A repeated value is read
    /// only by a phi.
    pub fn is_held(&self, value: ValueId) -> bool {
        matches!(self.fate(value), Fate::Held | Fate::Repeated | Fate::Field(_))
    }

    /// The values whose registers hold this one: itself, its original, or an aggregate's parts.
    #[inline]
    pub fn holders(&self, function: &Function, value: ValueId) -> SmallVec<[ValueId; 4]> {
        let holder = self.resolve(value);
        if !self.has_aggregates || !function.type_of(holder).is_aggregate {
            return smallvec![holder];
        }
        self.fields.parts(function, holder).into_iter().map(|part| self.resolve(part)).collect()
    }

    /// The registers that a product of wide integers needs besides its result, while its operands are still held.
    pub fn partial_products(&self, function: &Function, inst: InstId) -> u32 {
        let words = |value: ValueId| self.costs[value.index()][Bank::Integer];
        if function.op(inst) != Op::Mul || function.type_of(function.value_of(inst)).is_vector() {
            return 0;
        }
        let high_words: u32 = function.inputs(inst).map(|value| words(self.resolve(value)).saturating_sub(1)).sum();
        high_words + high_words.min(1)
    }

    /// Whether the operand is known without reading any register.
    pub fn is_fixed(&self, operand: Operand) -> bool {
        operand.value().is_none_or(|value| self.fate(self.resolve(value)) == Fate::Remade)
    }
}

pub(super) struct Selector<'a> {
    pub context: &'a Context<'a>,
    pub survey: Survey,
    pub out: Selection,
    /// By value: the block, up to the current one, that last used it.
    pub last_user: Vec<Option<BlockId>>,
    /// The latest instruction with an effect and the latest call, or else the block's first.
    pub last_effect: InstId,
    pub last_call: InstId,
    /// By value: the last address or index computation that read it.
    pub last_reader: Vec<Option<InstId>>,
    /// The loads since the latest effect, by base, offset and type.
    pub loads: FxHashMap<((ValueId, i32), TypeId), InstId>,
    /// A landing pad's `{ ptr, i32 }`, of which only the pointer lives on to a `resume`.
    exception_type: Option<TypeId>,
}

pub(super) fn select(context: &Context) -> Selection {
    let function = context.function;
    let machine = context.machine;
    let pads =
        function.blocks().map(|block| function.first_after_phis(block)).filter(|&inst| function.op(inst) == Op::Pad);
    let exception = pads.map(|pad| function.value_of(pad)).find(|&pad| function.type_of(pad).is_aggregate);
    let exception_type = exception.map(|pad| function.value_types[pad.index()]);
    let mut type_costs: Vec<Registers> = function.types.iter().map(|ty| machine.cost(ty)).collect();
    if let Some(ty) = exception_type {
        type_costs[ty.index()] = Registers::of(Bank::Integer, 1);
    }
    let survey = Survey::of(function);
    let out = Selection {
        fates: vec![Fate::Held; function.value_count()],
        costs: function.value_types.iter().map(|ty| type_costs[ty.index()]).collect(),
        calls: vec![None; function.insts.len()],
        rewrites: induction::rewrites(context, &survey),
        fields: Fields::default(),
        has_aggregates: function.types.iter().any(|ty| ty.is_aggregate),
        roots: vec![false; function.insts.len()],
        ranges: vec![(0, 0); function.insts.len()],
        reads: Vec::with_capacity(function.insts.len() * 2),
    };
    let mut selector = Selector {
        context,
        survey,
        out,
        last_user: vec![None; function.value_count()],
        last_effect: InstId::default(),
        last_call: InstId::default(),
        last_reader: vec![None; function.value_count()],
        loads: FxHashMap::default(),
        exception_type,
    };
    selector.narrow_wide_integers();
    selector.place_arguments();
    selector.take_aggregates_apart();
    for block in context.forward() {
        for operand in function.body(block).flat_map(|inst| function.operands(inst)) {
            if let Operand::Value(value) = operand {
                selector.last_user[value.index()] = Some(block);
            }
        }
        selector.last_effect = function.first_instruction(block);
        selector.last_call = selector.last_effect;
        selector.forget_loads();
        for inst in function.body(block) {
            selector.select(inst);
        }
    }
    selector.out
}

impl Selector<'_> {
    /// Ahead of the rest, since a use of a whole aggregate must know all its fields.
    fn take_aggregates_apart(&mut self) {
        let function = self.context.function;
        if !self.out.has_aggregates {
            return;
        }
        for inst in function.reachable_instructions() {
            let (Op::ExtractValue { field: Some(field), .. }, &[aggregate]) =
                (function.op(inst), function.operands(inst))
            else {
                continue;
            };
            if aggregate.value().is_some_and(|whole| Some(function.value_types[whole.index()]) == self.exception_type) {
                continue;
            }
            let result = function.value_of(inst);
            self.out.fates[result.index()] = match self.out.fields.extract(function, result, aggregate, field) {
                None => Fate::Held,
                Some(Extraction::Known(operand)) => operand.value().map_or(Fate::Remade, Fate::Alias),
                Some(Extraction::FirstFrom(whole)) => {
                    let costs = &mut self.out.costs;
                    if costs[whole.index()].is_soft() {
                        costs[result.index()] = costs[result.index()].softened();
                    }
                    costs[whole.index()] = costs[whole.index()].zip(costs[result.index()], u32::saturating_sub);
                    Fate::Field(whole)
                }
            };
        }
    }

    fn select(&mut self, inst: InstId) {
        let function = self.context.function;
        let result = function.value_of(inst);
        let start = self.out.reads.len();
        self.out.calls[inst.index()] = calls::convention(function, self.context.machine, inst);
        let mut fate = self.fate(inst);
        // What has been taken apart has to define its parts.
        if fate == Fate::Held
            && !self.out.fields.has_any_of(result)
            && let Some(first) = self.earlier_twin(inst)
        {
            fate = Fate::Alias(first);
        }
        match self.rewrite(inst) {
            Some(Rewrite::Pointer { .. }) => {
                if let Some(base) = function.operands(inst)[0].value() {
                    self.read(base);
                }
            }
            Some(Rewrite::SamePointer(first)) => fate = Fate::Alias(first),
            Some(Rewrite::CountDown { counter }) => self.read(counter),
            None if matches!(fate, Fate::Held | Fate::Repeated) => self.read_operands(inst),
            None => {}
        }
        if fate == Fate::Repeated && self.out.reads.len() - start > MOST_REPEATED_READS {
            fate = Fate::Held;
        }
        if fate == Fate::Held && function.has_effect(inst) {
            self.last_effect = inst;
            self.forget_loads();
            self.out.roots[inst.index()] = true;
        }
        if self.out.calls[inst.index()].is_some() {
            self.last_call = inst;
        }
        self.out.fates[result.index()] = fate;
        self.out.ranges[inst.index()] = (start as u32, self.out.reads.len() as u32);

        self.adjust_costs(inst);
    }

    pub fn rewrite(&self, inst: InstId) -> Option<Rewrite> {
        let may_have_one = matches!(self.context.function.op(inst), Op::Gep { .. } | Op::Compare(_));
        may_have_one.then(|| self.out.rewrites.get(&inst).copied()).flatten()
    }

    fn fate(&self, inst: InstId) -> Fate {
        let function = self.context.function;
        let machine = self.context.machine;
        let operands = function.operands(inst);
        let result = function.value_of(inst);
        let alias =
            |operand: Operand| operand.value().map_or(Fate::Remade, |value| Fate::Alias(self.out.resolve(value)));
        let source = || operands[0].value();
        let source_inst = || source().and_then(|value| function.definition(value));
        let costs_the_same =
            || source().is_none_or(|value| self.out.costs[value.index()].same_banks(self.out.costs[result.index()]));
        let bits = |value: ValueId| function.type_of(value).integer_bits();
        let is_exception = |value: ValueId| Some(function.value_types[value.index()]) == self.exception_type;
        match function.op(inst) {
            _ if self.out.fate(result) != Fate::Held => match self.out.fate(result) {
                Fate::Alias(known) => alias(Operand::Value(known)),
                settled => settled,
            },
            _ if self.out.fields.has_any_of(result) && bits(result).is_some() => Fate::Held,
            Op::Alloca { .. } if function.block_of(inst).index() == 0 && source().is_none() => Fate::Remade,
            Op::Gep { all_zero: true, .. } | Op::NoopCast | Op::Freeze | Op::AddressSpaceCast if costs_the_same() => {
                alias(operands[0])
            }
            // Without `lea`, a place inside a frame object takes a second instruction.
            Op::Gep { .. }
                if operands.len() == 1
                    && self.out.is_fixed(operands[0])
                    && (machine.idioms.has_load_address || source().is_none()) =>
            {
                Fate::Remade
            }
            Op::Gep { offset, .. } if self.is_added_at_each_call(inst, offset) => Fate::Repeated,
            Op::Truncate if bits(result).is_some() && costs_the_same() => alias(operands[0]),
            // The words above are zero, and need no register.
            Op::ZeroExtend if bits(result) > Some(machine.word_bits) && costs_the_same() => alias(operands[0]),
            // A 32-bit operation has already cleared the upper half.
            Op::ZeroExtend
                if machine.idioms.clears_upper_half && costs_the_same() && source().and_then(bits) == Some(32) =>
            {
                let computed_here = source_inst().is_some_and(|def| {
                    function.block_of(def) == function.block_of(inst)
                        && !matches!(function.op(def), Op::Phi { .. } | Op::Call(_) | Op::Truncate)
                });
                if computed_here { alias(operands[0]) } else { Fate::Held }
            }
            Op::Compare(_)
                if bits(result).is_some() && self.out.calls[inst.index()].is_none() && machine.packed.is_none() =>
            {
                Fate::Repeated
            }
            Op::ExtractValue { .. }
                if source_inst().is_some_and(|def| function.intrinsic(def) == Some(Intrinsic::WithOverflow)) =>
            {
                if bits(result) == Some(1) { Fate::Repeated } else { alias(operands[0]) }
            }
            Op::ExtractValue { .. } if source().is_some_and(is_exception) && bits(result) > Some(32) => {
                alias(operands[0])
            }
            Op::InsertValue { .. } if is_exception(result) => {
                alias(operands[usize::from(operands[1].value().and_then(bits) > Some(32))])
            }
            Op::Call(_) if inst != function.terminator(function.block_of(inst)) => match function.intrinsic(inst) {
                Some(Intrinsic::Lifetime | Intrinsic::Assume | Intrinsic::Annotation) => Fate::Nothing,
                Some(Intrinsic::Identity) => alias(operands[0]),
                _ => Fate::Held,
            },
            _ => Fate::Held,
        }
    }

    /// LLVM's sink-and-fold, which the targets without `lea` have.
    fn is_added_at_each_call(&self, gep: InstId, offset: i32) -> bool {
        let function = self.context.function;
        let machine = self.context.machine;
        !machine.idioms.has_load_address
            && function.operands(gep).len() == 1
            && offset.unsigned_abs() <= machine.idioms.largest_immediate
            && self.survey.usages[function.value_of(gep).index()] <= Usage::Argument
    }

    fn read_operands(&mut self, inst: InstId) {
        let function = self.context.function;
        let op = function.op(inst);
        let is_expanded = matches!(function.intrinsic(inst), Some(Intrinsic::MemoryCopy | Intrinsic::MemorySet))
            && self.out.calls[inst.index()].is_none();
        let mut has_folded_one = false;
        for (position, operand) in function.operands(inst).iter().enumerate() {
            let Operand::Value(value) = *operand else { continue };
            if address_position(op) == Some(position) || (is_expanded && position < 2) {
                for part in self.address(value, inst, is_expanded).into_iter().flatten() {
                    if !self.out.is_fixed(Operand::Value(part)) {
                        self.read(part);
                    }
                }
            } else if let Some(folded) = self.folded_operand(value, inst)
                && !has_folded_one
            {
                has_folded_one = true;
                self.repeat_reads(folded);
            } else {
                self.read(value);
            }
        }
        if op == Op::Return && self.context.machine.returns_result_address {
            let result_address =
                function.parameters.iter().take(2).position(|parameter| *parameter == Parameter::ResultAddress);
            if let Some(index) = result_address {
                self.read(ValueId::new(index));
            }
        }
    }

    fn repeat_reads(&mut self, inst: InstId) {
        let (start, end) = self.out.ranges[inst.index()];
        self.out.reads.extend_from_within(start as usize..end as usize);
    }

    fn read(&mut self, value: ValueId) {
        let function = self.context.function;
        if self.out.has_aggregates {
            for holder in self.out.holders(function, value) {
                self.read_holder(holder);
            }
        } else {
            self.read_holder(self.out.resolve(value));
        }
    }

    #[inline]
    fn read_holder(&mut self, value: ValueId) {
        match self.out.fate(value) {
            Fate::Nothing => {}
            Fate::Repeated if let Some(def) = self.context.function.definition(value) => self.repeat_reads(def),
            _ => self.out.reads.push(value),
        }
    }
}
