//! Instruction selection in outline: which values each instruction reads from registers.

use smallvec::SmallVec;

use super::calls;
use crate::ir::{BlockId, ConstantKind, Convention, Function, InstId, Intrinsic, Op, Operand, Parameter, ValueId};
use crate::target::{Addressing, Bank, Machine, Registers};

pub(super) fn off(name: &str) -> bool {
    static OFF: std::sync::LazyLock<String> = std::sync::LazyLock::new(|| std::env::var("OFF").unwrap_or_default());
    !OFF.is_empty() && OFF.split(',').any(|x| x == name)
}

/// What becomes of a value.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Fate {
    /// It stays in registers from its definition to its last use.
    Held,
    /// It is the same bits as another value, in the same register.
    Alias(ValueId),
    /// It is made again, from no register, wherever it is needed.
    Remade,
    /// It lives in the flags or in the branch, so each user repeats it from its operands.
    Condition,
    /// It leaves no code.
    Nothing,
}

#[derive(Clone, Copy, Default)]
struct Address {
    base: Option<ValueId>,
    index: Option<ValueId>,
    offset: i64,
}

pub(super) struct Selection {
    /// By value.
    pub fates: Vec<Fate>,
    pub costs: Vec<Registers>,
    /// By instruction: a range of `reads`.
    ranges: Vec<(u32, u32)>,
    reads: Vec<ValueId>,
    pub calls: Vec<Option<Convention>>,
}

impl Selection {
    pub fn reads(&self, inst: InstId) -> &[ValueId] {
        let (start, end) = self.ranges[inst.index()];
        &self.reads[start as usize..end as usize]
    }

    pub fn resolve(&self, value: ValueId) -> ValueId {
        match self.fates[value.index()] {
            Fate::Alias(original) => original,
            _ => value,
        }
    }
}

struct Selector<'a> {
    function: &'a Function,
    machine: &'a Machine,
    out: Selection,
    only_addressed: Vec<bool>,
    use_counts: Vec<u32>,
    used_in: Vec<u32>,
    exception_type: Option<crate::ir::TypeId>,
}

pub(super) fn select(function: &Function, machine: &Machine) -> Selection {
    let mut type_costs: Vec<Registers> = function.types.iter().map(|ty| machine.cost(ty)).collect();
    let exception_type = function.blocks().map(|block| function.body(block).next().unwrap()).find(|&inst| function.op(inst) == Op::Pad && function.type_of(function.value_of(inst)).is_aggregate).map(|inst| function.value_types[function.value_of(inst).index()]);
    if let Some(ty) = exception_type {
        type_costs[ty.index()] = Registers::of(Bank::Integer, 1);
    }
    let out = Selection {
        fates: vec![Fate::Held; function.value_count()],
        costs: function.value_types.iter().map(|ty| type_costs[ty.index()]).collect(),
        ranges: vec![(0, 0); function.insts.len()],
        reads: Vec::with_capacity(function.insts.len() * 2),
        calls: vec![None; function.insts.len()],
    };
    let mut selector = Selector { function, machine, out, only_addressed: vec![true; function.value_count()], use_counts: vec![0; function.value_count()], used_in: vec![u32::MAX; function.value_count()], exception_type };
    selector.survey();
    selector.place_arguments();
    for &block in function.cfg.postorder().iter().rev() {
        for inst in function.instructions(block) {
            for value in function.operands(inst).iter().filter_map(|o| o.value()) {
                selector.used_in[value.index()] = block.index() as u32;
            }
        }
        for inst in function.body(block) {
            selector.select(inst);
        }
    }
    selector.out
}

fn address_position(op: Op) -> Option<usize> {
    match op {
        Op::Load { .. } | Op::Atomic => Some(0),
        Op::Store { .. } => Some(1),
        _ => None,
    }
}

impl Selector<'_> {
    fn survey(&mut self) {
        let function = self.function;
        for &block in function.cfg.postorder() {
            for phi in function.phis(block) {
                for value in function.inputs(phi) {
                    self.only_addressed[value.index()] = false;
                    self.use_counts[value.index()] += 1;
                }
            }
        }
        for &block in function.cfg.postorder() {
            for inst in function.body(block).rev() {
                let op = function.op(inst);
                if matches!(function.intrinsic(inst), Some(Intrinsic::Assume | Intrinsic::Lifetime)) { continue; }
                let passes = matches!(op, Op::Gep { .. } | Op::NoopCast | Op::Add | Op::ShiftLeft) && self.only_addressed[function.value_of(inst).index()];
                for (position, operand) in function.operands(inst).iter().enumerate() {
                    if let Operand::Value(value) = *operand {
                        self.use_counts[value.index()] += 1;
                        if !passes && address_position(op) != Some(position) {
                            self.only_addressed[value.index()] = false;
                        }
                    }
                }
            }
        }
    }

    fn place_arguments(&mut self) {
        let mut taken = Registers::default();
        for (index, parameter) in self.function.parameters.iter().enumerate() {
            if *parameter == Parameter::InFrame {
                self.out.fates[index] = Fate::Remade;
                continue;
            }
            if *parameter == Parameter::ResultAddress && !self.machine.returns_result_address { continue; }
            let cost = self.out.costs[index];
            taken += cost;
            let on_stack = Bank::ALL.into_iter().any(|bank| cost[bank] > 0 && self.machine.file(bank).is_some_and(|file| taken[bank] > file.arguments));
            if on_stack && !off("stackargs") {
                self.out.fates[index] = Fate::Remade;
            }
        }
    }

    fn is_remade(&self, operand: Operand) -> bool {
        operand.value().is_none_or(|value| self.out.fates[self.out.resolve(value).index()] == Fate::Remade)
    }

    fn is_fixed_address(&self, operand: Operand) -> bool {
        operand.value().is_none_or(|value| {
            let value = self.out.resolve(value);
            self.out.fates[value.index()] == Fate::Remade && (self.function.definition(value).is_some() || self.function.parameters[value.index()] == Parameter::InFrame)
        })
    }

    fn alias(&self, operand: Operand) -> Fate {
        match operand.value() {
            Some(value) => Fate::Alias(self.out.resolve(value)),
            None => Fate::Remade,
        }
    }

    fn fate(&self, inst: InstId) -> Fate {
        let function = self.function;
        let operands = function.operands(inst);
        let result = function.value_of(inst);
        let first = || operands[0].value();
        let same_cost = || first().is_none_or(|value| self.out.costs[value.index()] == self.out.costs[result.index()]);
        let defined_by = |value: ValueId| function.definition(value).map(|def| (function.op(def), function.block_of(def)));
        let scalar = || function.type_of(result).integer_bits().is_some();
        let is_condition = |operand: Operand| operand.value().is_some_and(|value| self.out.fates[self.out.resolve(value).index()] == Fate::Condition);
        let local_single = |operand: Operand| operand.value().is_some_and(|value| self.use_counts[value.index()] == 1 && defined_by(value).is_some_and(|d| d.1 == function.block_of(inst)));
        match function.op(inst) {
            Op::Alloca { .. } if function.block_of(inst) == BlockId::new(0) && operands[0].value().is_none() => Fate::Remade,
            Op::Gep { all_zero: true, .. } if same_cost() => self.alias(operands[0]),
            Op::Gep { .. } if operands.len() == 1 && self.is_fixed_address(operands[0]) && (self.machine.addressing == Addressing::Complex || operands[0].value().is_none() || off("framegep")) => Fate::Remade,
            Op::NoopCast | Op::Freeze | Op::AddressSpaceCast if same_cost() => self.alias(operands[0]),
            Op::Truncate if scalar() && same_cost() && !off("trunc") => self.alias(operands[0]),
            Op::ZeroExtend | Op::SignExtend if scalar() && same_cost() && !off("extload") && first().and_then(defined_by).is_some_and(|d| matches!(d.0, Op::Load { .. })) && (function.op(inst) == Op::ZeroExtend || !off("sextload")) => self.alias(operands[0]),
            Op::ZeroExtend if scalar() && same_cost() && !off("zext") && first().is_some_and(|v| function.type_of(v).integer_bits() == Some(32)) && first().and_then(defined_by).is_some_and(|d| d.1 == function.block_of(inst) && !matches!(d.0, Op::Phi { .. } | Op::Call(_) | Op::Truncate)) => self.alias(operands[0]),
            Op::Compare if scalar() && self.out.calls[inst.index()].is_none() && self.machine.packed.is_none() && !off("cmp") => Fate::Condition,
            Op::ExtractValue if first().and_then(|v| function.definition(v)).is_some_and(|def| function.intrinsic(def) == Some(Intrinsic::WithOverflow)) => {
                if function.type_of(result).bits() == 1 { Fate::Nothing } else { self.alias(operands[0]) }
            }
            Op::ExtractValue if scalar() && first().is_some_and(|v| Some(function.value_types[v.index()]) == self.exception_type) && function.type_of(result).bits() > 32 => self.alias(operands[0]),
            Op::InsertValue if Some(function.value_types[result.index()]) == self.exception_type => {
                if operands[1].value().is_some_and(|v| function.type_of(v).bits() == 32) { self.alias(operands[0]) } else { self.alias(operands[1]) }
            }
            Op::Call(_) => match function.intrinsic(inst) {
                Some(Intrinsic::Lifetime | Intrinsic::Assume | Intrinsic::Annotation) => Fate::Nothing,
                Some(Intrinsic::Identity) if !operands.is_empty() => self.alias(operands[0]),
                _ => Fate::Held,
            },
            _ => { let _ = (is_condition, local_single); Fate::Held },
        }
    }

    fn select(&mut self, inst: InstId) {
        let function = self.function;
        let result = function.value_of(inst);
        self.out.calls[inst.index()] = calls::convention(function, self.machine, inst);
        let fate = self.fate(inst);
        self.out.fates[result.index()] = fate;
        if function.intrinsic(inst) == Some(Intrinsic::WithOverflow) && self.out.costs[result.index()][Bank::Integer] > 1 {
            self.out.costs[result.index()][Bank::Integer] -= 1;
        }
        let start = self.out.reads.len() as u32;
        if matches!(fate, Fate::Held | Fate::Condition) {
            let op = function.op(inst);
            let inline_memory = matches!(function.intrinsic(inst), Some(Intrinsic::MemoryCopy | Intrinsic::MemorySet)) && self.out.calls[inst.index()].is_none();
            for (position, operand) in function.operands(inst).iter().enumerate() {
                let Operand::Value(value) = *operand else { continue };
                if address_position(op) == Some(position) || (inline_memory && position < 2) {
                    let address = self.address(value, inst, inline_memory);
                    let leaves: SmallVec<[ValueId; 2]> = address.base.into_iter().chain(address.index).collect();
                    for leaf in leaves {
                        if !self.is_fixed_address(Operand::Value(leaf)) { self.read(leaf); }
                    }
                } else if let Op::Gep { .. } = op && position == 0 && !off("gepchain") {
                    // Offsets of one block add up into one.
                    let mut base = self.out.resolve(value);
                    while let Some(def) = function.definition(base) && function.block_of(def) == function.block_of(inst) && matches!(function.op(def), Op::Gep { .. }) && let [Operand::Value(inner)] = function.operands(def) && function.operands(inst).len() == 1 {
                        base = self.out.resolve(*inner);
                    }
                    self.read(base);
                } else {
                    self.read(value);
                }
            }
            if op == Op::Return && self.machine.returns_result_address {
                if let Some(index) = function.parameters.iter().position(|p| *p == Parameter::ResultAddress) {
                    self.read(ValueId::new(index));
                }
            }
        }
        self.out.ranges[inst.index()] = (start, self.out.reads.len() as u32);
    }

    fn read(&mut self, value: ValueId) {
        let value = self.out.resolve(value);
        match self.out.fates[value.index()] {
            Fate::Nothing => {}
            Fate::Condition => {
                let (start, end) = self.out.ranges[self.function.definition(value).unwrap().index()];
                if end - start > 8 { self.out.reads.push(value) } else {
                self.out.reads.extend_from_within(start as usize..end as usize); }
            }
            _ => self.out.reads.push(value),
        }
    }

    fn address(&self, pointer: ValueId, access: InstId, same_block_only: bool) -> Address {
        let function = self.function;
        let block = function.block_of(access);
        let access_bytes = function.type_of(function.value_of(access)).bits().div_ceil(8);
        let mut address = Address { base: Some(self.out.resolve(pointer)), ..Address::default() };
        for _ in 0..5 {
            let Some(base) = address.base else { break };
            let Some(def) = function.definition(base) else { break };
            let Op::Gep { offset, stride, .. } = function.op(def) else { break };
            let operands = function.operands(def);
            let mut folded = Address { base: operands[0].value().map(|v| self.out.resolve(v)), index: address.index, offset: address.offset + i64::from(offset) };
            match operands[1..] {
                [] => {}
                [Operand::Value(index)] if address.index.is_none() => {
                    let scalable = match self.machine.addressing {
                        Addressing::Complex => matches!(stride, 1 | 2 | 4 | 8),
                        Addressing::Indexed => stride == 1 || u64::from(stride) == access_bytes,
                        Addressing::Offset => false,
                    };
                    if !scalable { break; }
                    let mut index = self.out.resolve(index);
                    if let Some(d) = function.definition(index) && function.block_of(d) == block && self.machine.addressing == Addressing::Indexed && matches!(function.op(d), Op::ZeroExtend | Op::SignExtend) && let [Operand::Value(narrow)] = function.operands(d) && !off("extidx") {
                        index = self.out.resolve(*narrow);
                    }
                    folded.index = Some(index);
                }
                _ => break,
            }
            let legal = match self.machine.addressing {
                Addressing::Complex => true,
                Addressing::Indexed => if folded.index.is_some() { folded.offset == 0 } else { folded.offset >= -256 && folded.offset <= i64::from(self.machine.largest_offset) * access_bytes.max(1) as i64 },
                Addressing::Offset => folded.offset.abs() <= self.machine.largest_offset.into(),
            };
            let live_anyway = |operand: &Operand| self.is_fixed_address(*operand) || operand.value().is_some_and(|v| self.used_in[v.index()] == block.index() as u32);
            let profitable = function.block_of(def) == block || (!same_block_only && (self.only_addressed[base.index()] || self.use_counts[base.index()] == 1 || operands.iter().all(live_anyway)));
            if !legal || !profitable { break; }
            address = folded;
        }
        let _ = ConstantKind::Zero;
        address
    }
}
