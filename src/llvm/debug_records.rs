//! The debug records of a function, which say where its source variables are.

use inkwell::llvm_sys::debuginfo::LLVMDILocationGetInlinedAt;
use inkwell::llvm_sys::prelude::*;
use rustc_hash::FxHashMap;

use super::debug_node::DebugNode;
use super::raw;
#[cfg(feature = "no-link")]
use super::without_bridge::{operations_of, raw_records};

// From the DWARF standard, and LLVM's additions to it.
const DEREF: u64 = 0x06;
pub(super) const CONSTU: u64 = 0x10;
pub(super) const SWAP: u64 = 0x16;
pub(super) const XDEREF: u64 = 0x18;
const PLUS_UCONST: u64 = 0x23;
pub(super) const STACK_VALUE: u64 = 0x9F;
pub(super) const FRAGMENT: u64 = 0x1000;
pub(super) const CONVERT: u64 = 0x1001;

/// A code, and its first two arguments.
pub(super) type Operation = [u64; 3];

/// How a variable comes from a record's value.
#[derive(Clone, Copy, Default)]
pub(crate) struct Expression {
    /// If it gives one piece of the variable: that piece's offset and size in bits.
    pub fragment: Option<[u64; 2]>,
    /// The value is not simply the variable, or the piece.
    pub is_computed: bool,
    /// The constant that it adds to an address.
    pub offset: u64,
    pub loads: bool,
    pub starts_with_load: bool,
}

impl Expression {
    pub(super) fn new(mut operations: &[Operation]) -> Self {
        let mut found = Self { starts_with_load: matches!(operations, [[DEREF, ..], ..]), ..Self::default() };
        while let [operation, rest @ ..] = operations {
            operations = rest;
            match (*operation, rest) {
                // A change of width leaves it the same variable, and so does the address space that a GPU's frontend notes.
                ([CONVERT | STACK_VALUE, ..], _) => {}
                ([CONSTU, ..], [[SWAP, ..], [XDEREF, ..], rest @ ..]) => operations = rest,
                ([FRAGMENT, offset, size], _) => found.fragment = Some([offset, size]),
                ([code, argument, _], _) => {
                    found.is_computed = true;
                    found.loads |= code == DEREF;
                    if code == PLUS_UCONST {
                        found.offset = found.offset.wrapping_add(argument);
                    }
                }
            }
        }
        found
    }
}

/// The same as `RawRecord` in `debug.cpp`.
#[derive(Clone, Copy)]
#[repr(C)]
pub(super) struct RawRecord {
    /// Null where there is not exactly one.
    pub value: LLVMValueRef,
    /// Null unless the record is an assignment's.
    pub address: LLVMValueRef,
    pub variable: LLVMMetadataRef,
    pub location: LLVMMetadataRef,
    pub expression: LLVMMetadataRef,
    pub address_expression: LLVMMetadataRef,
    pub alignment: u32,
    pub is_value: bool,
    pub is_declaration: bool,
    pub is_parameter: bool,
}

pub(crate) struct DebugRecord<'m> {
    pub variable: DebugNode<'m>,
    pub expression: Expression,
    /// Only an assignment has one.
    pub(super) address_expression: Option<Expression>,
    pub(super) raw: RawRecord,
}

impl DebugRecord<'_> {
    /// It is a `#dbg_declare`, whose value is the variable's address.
    pub fn is_declaration(&self) -> bool {
        self.raw.is_declaration
    }

    /// Whether its value leads to the variable in memory.
    pub fn is_in_memory(&self) -> bool {
        !self.raw.is_value || self.expression.loads
    }

    /// The variable's.
    pub fn alignment(&self) -> u64 {
        self.raw.alignment.into()
    }

    pub fn is_inlined(&self) -> bool {
        self.call_sites().next().is_some()
    }

    /// The locations that it is inlined at, from the innermost.
    pub(super) fn call_sites(&self) -> impl Iterator<Item = LLVMMetadataRef> + use<> {
        // SAFETY: a verified record has a location, and each that it is inlined at is one too.
        unsafe { raw::walk(LLVMDILocationGetInlinedAt(self.raw.location), LLVMDILocationGetInlinedAt) }
    }
}

pub(super) struct RecordReader {
    context: LLVMContextRef,
    expressions: FxHashMap<LLVMMetadataRef, Expression>,
}

impl RecordReader {
    pub fn new(context: LLVMContextRef) -> Self {
        Self { context, expressions: FxHashMap::default() }
    }

    /// In layout order.
    ///
    /// # Safety
    /// `function` is a verified function of the reader's context, which outlives `'m`.
    pub unsafe fn read<'m>(&mut self, function: LLVMValueRef) -> Vec<DebugRecord<'m>> {
        let mut records = Vec::new();
        for raw in raw_records(function) {
            // SAFETY: the caller's promise.
            let Some(variable) = (unsafe { DebugNode::new(self.context, raw.variable) }) else { continue };
            let expression = self.expression(raw.expression).unwrap_or_default();
            let address_expression = self.expression(raw.address_expression);
            records.push(DebugRecord { variable, expression, address_expression, raw });
        }
        records
    }

    fn expression(&mut self, handle: LLVMMetadataRef) -> Option<Expression> {
        if handle.is_null() {
            return None;
        }
        Some(*self.expressions.entry(handle).or_insert_with(|| Expression::new(&operations_of(self.context, handle))))
    }
}

#[cfg(not(feature = "no-link"))]
fn raw_records(function: LLVMValueRef) -> Vec<RawRecord> {
    // SAFETY: the function is alive, and C++ sends an array of these.
    unsafe { super::bridge::collect_array(|sink| super::bridge::irlive_debug_records(function, sink)) }
}

#[cfg(not(feature = "no-link"))]
fn operations_of(_: LLVMContextRef, expression: LLVMMetadataRef) -> Vec<Operation> {
    // SAFETY: the handle is a verified expression, and C++ sends an array of these.
    unsafe { super::bridge::collect_array(|sink| super::bridge::irlive_debug_expression(expression, sink)) }
}
