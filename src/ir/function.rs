//! One function definition, as flat tables.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::{
    Attributes, BlockId, Call, CalleeKind, Cfg, Compiled, Constant, ConstantKind, DebugLocation, DebugType, Inst,
    InstId, Intrinsic, Listed, Lists, LocationId, Names, Op, Operand, SlotSource, SourceName, Type, TypeId, ValueId,
};
use crate::symbol;

/// A function definition. Ids from one function mean nothing in another, and may panic there.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Function {
    pub(crate) name: String,
    /// Among all the definitions of its module, kept or not.
    #[serde(default)]
    pub(crate) position: u32,
    #[serde(default)]
    pub(crate) linkage: Linkage,
    /// For a Rust instance, what debug info has after its name: `<f32>`.
    #[serde(default)]
    pub(crate) type_arguments: String,
    pub(crate) attributes: Attributes,
    pub(crate) parameters: Vec<Parameter>,
    pub(crate) blocks: Vec<Block>,
    pub(crate) cfg: Cfg,
    pub(crate) insts: Vec<Inst>,
    pub(crate) inst_blocks: Vec<BlockId>,
    pub(crate) operands: Lists<Operand>,
    pub(crate) phi_sources: Vec<BlockId>,
    pub(crate) calls: Vec<Call>,
    /// Sorted. A lane that is poison is -1.
    #[serde(default)]
    pub(crate) shuffle_masks: Vec<(InstId, Vec<i32>)>,
    pub(crate) constants: Vec<Constant>,
    #[serde(deserialize_with = "super::stored::types")]
    pub(crate) types: Vec<Arc<Type>>,
    /// By value id. The arguments come first, then every instruction, void or not. A store
    /// has the type of what it stores.
    pub(crate) value_types: Vec<TypeId>,
    pub(crate) value_names: Names,
    pub(crate) block_names: Names,
    pub(crate) locations: Vec<DebugLocation>,
    /// Where the source defines the function.
    pub(crate) location: Option<LocationId>,
    /// Where the frontend says that a loop starts, by the block that jumps back.
    #[serde(default)]
    pub(crate) loop_starts: Vec<(BlockId, LocationId)>,
    /// Sorted by value.
    pub(crate) source_names: Vec<(ValueId, SourceName)>,
    /// Sorted by slot; empty unless the listing was asked for.
    #[serde(default)]
    pub(crate) slot_sources: Vec<(ValueId, SlotSource)>,
    /// What the source names' types refer to, shared by a module's functions.
    #[serde(default)]
    pub(crate) debug_types: Arc<Vec<DebugType>>,
    /// By instruction; empty unless it was asked for.
    pub(crate) listing: Vec<Listed>,
    #[serde(default)]
    pub(crate) compiled: Compiled,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) enum Linkage {
    #[default]
    External,
    /// Any module may have a copy, and the linker keeps one.
    Merged,
    Local,
}

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(crate) struct Block {
    pub start: u32,
    pub phi_end: u32,
    pub end: u32,
}

impl Block {
    pub fn all(self) -> impl DoubleEndedIterator<Item = InstId> {
        inst_range(self.start..self.end)
    }

    pub fn phis(self) -> impl DoubleEndedIterator<Item = InstId> {
        inst_range(self.start..self.phi_end)
    }

    /// The instructions after the phis.
    pub fn body(self) -> impl DoubleEndedIterator<Item = InstId> {
        inst_range(self.phi_end..self.end)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) enum Parameter {
    Plain,
    /// `byval`: the address of a copy in the caller's frame.
    InFrame,
    /// `sret`: where the result goes.
    ResultAddress,
}

impl Function {
    /// The symbol, without `@` or quotes.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The blocks in layout order. The first is the entry.
    pub fn blocks(&self) -> impl DoubleEndedIterator<Item = BlockId> + ExactSizeIterator + use<> {
        (0..self.blocks.len()).map(BlockId::new)
    }

    /// The block with this name, spelt as in the IR: `%entry`, `%7`.
    pub fn block(&self, name: &str) -> Option<BlockId> {
        self.blocks().find(|&block| self.block_name(block) == name)
    }

    /// The name that `opt -S` prints, with its `%`.
    pub fn block_name(&self, block: BlockId) -> String {
        self.block_names.get(block.index())
    }

    /// The distinct blocks that this one can pass control to.
    pub fn successors(&self, block: BlockId) -> &[BlockId] {
        self.cfg.successors(block)
    }

    /// Whether some path from the entry reaches the block.
    pub fn is_reachable(&self, block: BlockId) -> bool {
        self.cfg.is_reachable(block)
    }

    /// The block's instructions in order, phis first and the terminator last.
    pub fn instructions(&self, block: BlockId) -> impl DoubleEndedIterator<Item = InstId> + use<> {
        self.blocks[block.index()].all()
    }

    /// The block that holds an instruction.
    pub fn block_of(&self, inst: InstId) -> BlockId {
        self.inst_blocks[inst.index()]
    }

    /// The arguments, then the non-void results in layout order.
    pub fn values(&self) -> impl Iterator<Item = ValueId> {
        (0..self.value_count()).filter(|&index| !self.value_names.is_void(index)).map(ValueId::new)
    }

    /// The value with this name, spelt as in the IR: `%x`, `%7`, `%"a b"`.
    pub fn value(&self, name: &str) -> Option<ValueId> {
        self.values().find(|&value| self.value_name(value) == name)
    }

    /// The name that `opt -S` prints, with its `%`.
    pub fn value_name(&self, value: ValueId) -> String {
        self.value_names.get(value.index())
    }

    /// The source variable that debug info ties to the value.
    pub fn source_name(&self, value: ValueId) -> Option<&str> {
        self.source_variable(value).map(|variable| variable.name.as_str())
    }

    /// The instruction that defines a value; `None` for an argument.
    pub fn definition(&self, value: ValueId) -> Option<InstId> {
        value.index().checked_sub(self.parameters.len()).map(InstId::new)
    }

    /// The value that an instruction defines; `None` if its type is void.
    pub fn result(&self, inst: InstId) -> Option<ValueId> {
        Some(self.value_of(inst)).filter(|value| !self.value_names.is_void(value.index()))
    }

    pub(crate) fn short_name(&self) -> String {
        symbol::short_name(&(symbol::demangle(&self.name) + &self.type_arguments))
    }

    /// Where debug info says that it is defined.
    pub(crate) fn file(&self) -> Option<&str> {
        self.location.map(|id| &*self.locations[id.index()].file)
    }

    pub(crate) fn source_variable(&self, value: ValueId) -> Option<&SourceName> {
        let index = self.source_names.binary_search_by_key(&value, |entry| entry.0).ok()?;
        Some(&self.source_names[index].1)
    }

    /// The bound on value ids.
    pub(crate) fn value_count(&self) -> usize {
        self.value_types.len()
    }

    pub(crate) fn value_of(&self, inst: InstId) -> ValueId {
        ValueId::new(self.parameters.len() + inst.index())
    }

    pub(crate) fn all_instructions(&self) -> impl DoubleEndedIterator<Item = InstId> + use<> {
        inst_range(0..self.insts.len() as u32)
    }

    pub(crate) fn reachable_blocks(&self) -> impl Iterator<Item = BlockId> {
        self.blocks().filter(|&block| self.is_reachable(block))
    }

    pub(crate) fn reachable_instructions(&self) -> impl Iterator<Item = InstId> {
        self.reachable_blocks().flat_map(|block| self.instructions(block))
    }

    pub(crate) fn phis(&self, block: BlockId) -> impl DoubleEndedIterator<Item = InstId> + use<> {
        self.blocks[block.index()].phis()
    }

    /// The instructions after the phis.
    pub(crate) fn body(&self, block: BlockId) -> impl DoubleEndedIterator<Item = InstId> + use<> {
        self.blocks[block.index()].body()
    }

    pub(crate) fn first_instruction(&self, block: BlockId) -> InstId {
        InstId::new(self.blocks[block.index()].start as usize)
    }

    pub(crate) fn first_after_phis(&self, block: BlockId) -> InstId {
        InstId::new(self.blocks[block.index()].phi_end as usize)
    }

    pub(crate) fn terminator(&self, block: BlockId) -> InstId {
        InstId::new(self.blocks[block.index()].end as usize - 1)
    }

    #[inline]
    pub(crate) fn op(&self, inst: InstId) -> Op {
        self.insts[inst.index()].op
    }

    pub(crate) fn is_phi(&self, inst: InstId) -> bool {
        matches!(self.op(inst), Op::Phi { .. })
    }

    #[inline]
    pub(crate) fn operands(&self, inst: InstId) -> &[Operand] {
        self.operands.get(inst.index())
    }

    /// The values that an instruction reads in reachable code, wherever it reads them.
    pub(crate) fn inputs(&self, inst: InstId) -> impl Iterator<Item = ValueId> {
        let in_place = if self.is_phi(inst) { &[] } else { self.operands(inst) };
        let on_edges = self.incoming(inst).map(|(_, operand)| operand);
        in_place.iter().copied().chain(on_edges).filter_map(Operand::value)
    }

    /// A phi's operands with the blocks they come from. Edges from unreachable blocks are left
    /// out, and other instructions have none.
    pub(crate) fn incoming(&self, inst: InstId) -> impl Iterator<Item = (BlockId, Operand)> {
        let sources = match self.op(inst) {
            Op::Phi { first_source } => &self.phi_sources[first_source as usize..],
            _ => &[],
        };
        let edges = sources.iter().copied().zip(self.operands(inst).iter().copied());
        edges.filter(|&(source, _)| self.is_reachable(source))
    }

    /// For each edge along which phis take values: those values, sorted and distinct.
    pub(crate) fn phi_uses_by_edge(&self) -> BTreeMap<(BlockId, BlockId), BTreeSet<ValueId>> {
        let mut by_edge: BTreeMap<_, BTreeSet<_>> = BTreeMap::new();
        for phi in self.blocks().flat_map(|block| self.phis(block)) {
            for (source, value) in self.incoming(phi).filter_map(|(source, operand)| Some((source, operand.value()?))) {
                by_edge.entry((source, self.block_of(phi))).or_default().insert(value);
            }
        }
        by_edge
    }

    #[inline]
    pub(crate) fn call(&self, inst: InstId) -> Option<&Call> {
        match self.op(inst) {
            Op::Call(call) => Some(&self.calls[call.index()]),
            _ => None,
        }
    }

    #[inline]
    pub(crate) fn intrinsic(&self, inst: InstId) -> Option<Intrinsic> {
        match self.call(inst)?.callee.kind {
            CalleeKind::Intrinsic(intrinsic) => Some(intrinsic),
            _ => None,
        }
    }

    /// Empty unless the instruction calls a named function.
    pub(crate) fn callee_name(&self, inst: InstId) -> &str {
        self.call(inst).map_or("", |call| &call.callee.name)
    }

    pub(crate) fn shuffle_mask(&self, inst: InstId) -> &[i32] {
        self.shuffle_masks
            .binary_search_by_key(&inst, |entry| entry.0)
            .map_or(&[], |index| &self.shuffle_masks[index].1)
    }

    /// An integer constant of up to 64 bits, extended by its sign.
    pub(crate) fn integer(&self, operand: Operand) -> Option<i64> {
        match operand {
            Operand::Int(number) => Some(number.into()),
            Operand::Constant(id) if let ConstantKind::Int(number) = self.constants[id.index()].kind => Some(number),
            _ => None,
        }
    }

    /// A constant of any width that fits 64 bits. Only the narrow ones can be negative.
    pub(crate) fn number(&self, operand: Operand) -> Option<i128> {
        match operand {
            Operand::Constant(id) if let ConstantKind::Wide(number) = self.constants[id.index()].kind => {
                Some(number.into())
            }
            _ => self.integer(operand).map(i128::from),
        }
    }

    /// `None` for a small integer, and for what is no value at all.
    pub(crate) fn operand_type(&self, operand: Operand) -> Option<&Type> {
        match operand {
            Operand::Value(value) => Some(self.type_of(value)),
            Operand::Constant(id) => Some(&self.types[self.constants[id.index()].ty.index()]),
            Operand::Int(_) | Operand::Nothing => None,
        }
    }

    /// The size of an `alloca`, if it is fixed.
    pub(crate) fn slot_bytes(&self, alloca: InstId) -> Option<u64> {
        let count = u64::try_from(self.integer(self.operands(alloca)[0])?).ok()?;
        self.held_type(self.value_of(alloca)).allocated_bytes?.checked_mul(count)
    }

    #[inline]
    pub(crate) fn type_of(&self, value: ValueId) -> &Type {
        &self.types[self.value_types[value.index()].index()]
    }

    /// For a stack slot, the type that it holds; else the value's own.
    pub(crate) fn held_type(&self, value: ValueId) -> &Type {
        match self.definition(value).map(|inst| self.op(inst)) {
            Some(Op::Alloca { allocated, .. }) => &self.types[allocated.index()],
            _ => self.type_of(value),
        }
    }

    /// Empty unless the listing was asked for.
    pub(crate) fn text(&self, inst: InstId) -> &str {
        self.listing.get(inst.index()).map_or("", |listed| &listed.text)
    }

    /// Whether it has a slot whose size is known only at run time.
    pub(crate) fn has_dynamic_slot(&self) -> bool {
        let is_dynamic = |inst| self.block_of(inst) != BlockId::default() || self.slot_bytes(inst).is_none();
        self.all_instructions().any(|inst| matches!(self.op(inst), Op::Alloca { .. }) && is_dynamic(inst))
    }

    /// Whether a return, a branch or the world outside can tell that the instruction ran.
    #[inline]
    pub(crate) fn has_effect(&self, inst: InstId) -> bool {
        match self.op(inst) {
            Op::Load { volatile, atomic } => volatile || atomic,
            Op::Call(call) => !self.calls[call.index()].callee.is_pure || inst == self.terminator(self.block_of(inst)),
            Op::Store { .. }
            | Op::Branch { .. }
            | Op::Return
            | Op::Resume
            | Op::Unreachable
            | Op::Atomic
            | Op::Pad
            | Op::Other => true,
            _ => false,
        }
    }
}

pub(super) fn inst_range(range: Range<u32>) -> impl DoubleEndedIterator<Item = InstId> + use<> {
    range.map(|index| InstId::new(index as usize))
}
