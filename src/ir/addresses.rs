//! The one set of rules for what an instruction does with an address, and the one way to follow an address.
//!
//! These are facts. What they mean is for each analysis to say: a volatile load keeps a slot live like any other load,
//! but it makes the slot no variable.
//!
//! ```text
//! %field = getelementptr i8, ptr %slot, i64 8      Derive, by 8
//! store i32 0, ptr %field                          Write, at offset 8
//! store ptr %field, ptr @last                      Escape
//! ```

use rustc_hash::FxHashSet;

use super::{Call, CalleeKind, Function, InstId, Intrinsic, Lists, Op, Operand, ValueId};

/// Unreachable code can derive an address from itself.
const MOST_DERIVATIONS: usize = 256;

/// What an instruction does with an operand that is an address.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum AddressUse {
    /// The result is the address plus an offset, which is `None` unless it is constant.
    Derive {
        offset: Option<i64>,
    },
    /// The result may point where the address does, as that of a phi or a `select` may.
    Merge,
    Read(MemoryAccess),
    Write(MemoryAccess),
    /// An atomic read-modify-write.
    Update,
    /// A callee may read and write through the address, but does not keep it.
    Lend,
    /// A callee writes its result there.
    LendForResult {
        bytes: u64,
    },
    LifetimeStart,
    LifetimeEnd,
    Compare,
    /// `llvm.assume`, whose uses any pass may drop.
    Assume,
    /// `llvm.fake.use`, which touches no memory.
    KeepAlive,
    /// Another intrinsic that leaves no code, and tells a pass or a tool about the memory.
    Annotate,
    /// Anything else. From here on, other code may have the address.
    Escape,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct MemoryAccess {
    /// `None` unless the size is fixed.
    pub bytes: Option<u64>,
    pub is_volatile: bool,
    pub is_atomic: bool,
}

impl Function {
    /// What an instruction does with its operand at `position`, if that is an address.
    pub(crate) fn address_use(&self, inst: InstId, position: usize) -> AddressUse {
        // Lowering gives a store the type of what it stores.
        let ty = self.type_of(self.value_of(inst));
        let access = |is_volatile, is_atomic| MemoryAccess { bytes: ty.stored_bytes, is_volatile, is_atomic };
        let derive = |offset| match (ty.has_pointer(), ty.is_vector()) {
            (true, false) => AddressUse::Derive { offset },
            (true, true) => AddressUse::Merge,
            (false, _) => AddressUse::Escape,
        };
        match self.op(inst) {
            Op::Gep { offset, all_zero, .. } if position == 0 => {
                // An offset that is too large for the instruction's field is also left as zero.
                let is_constant = self.operands(inst).len() == 1 && (offset != 0 || all_zero);
                derive(is_constant.then_some(offset.into()))
            }
            Op::NoopCast | Op::AddressSpaceCast => derive(Some(0)),
            Op::Phi { .. } | Op::Select | Op::Freeze => AddressUse::Merge,
            Op::Load { volatile, atomic } => AddressUse::Read(access(volatile, atomic)),
            Op::Store { volatile, atomic } if position == 1 => AddressUse::Write(access(volatile, atomic)),
            Op::Atomic if position == 0 => AddressUse::Update,
            Op::Compare(_) => AddressUse::Compare,
            Op::Call(call) => self.use_by_call(inst, &self.calls[call.index()], position),
            Op::Gep { .. }
            | Op::Store { .. }
            | Op::Atomic
            | Op::Alloca { .. }
            | Op::Add
            | Op::Sub
            | Op::Mul
            | Op::Divide { .. }
            | Op::ShiftLeft
            | Op::ShiftRight
            | Op::And
            | Op::Or
            | Op::Xor
            | Op::FloatArithmetic
            | Op::FloatRemainder
            | Op::Truncate
            | Op::ZeroExtend
            | Op::SignExtend
            | Op::FloatCast
            | Op::ExtractValue { .. }
            | Op::InsertValue { .. }
            | Op::ExtractElement
            | Op::InsertElement
            | Op::Shuffle
            | Op::Branch { .. }
            | Op::Return
            | Op::Resume
            | Op::Unreachable
            | Op::Pad
            | Op::Other => AddressUse::Escape,
        }
    }

    fn use_by_call(&self, inst: InstId, call: &Call, position: usize) -> AddressUse {
        if let CalleeKind::Intrinsic(intrinsic) = call.callee.kind {
            // `memcpy` and `memset` take a destination, a source or a byte, a length, and whether they are volatile.
            let operands = self.operands(inst);
            let access = || MemoryAccess {
                bytes: operands.get(2).and_then(|&length| u64::try_from(self.integer(length)?).ok()),
                is_volatile: operands.get(3) != Some(&Operand::Int(0)),
                is_atomic: false,
            };
            match (intrinsic, position) {
                (Intrinsic::Lifetime, _) if call.callee.name.starts_with("llvm.lifetime.start") => {
                    return AddressUse::LifetimeStart;
                }
                (Intrinsic::Lifetime, _) => return AddressUse::LifetimeEnd,
                (Intrinsic::Assume, _) => return AddressUse::Assume,
                (Intrinsic::FakeUse, _) => return AddressUse::KeepAlive,
                (Intrinsic::Annotation, _) => return AddressUse::Annotate,
                (Intrinsic::Identity, 0) => return AddressUse::Merge,
                (Intrinsic::MemoryCopy | Intrinsic::MemorySet, 0) => return AddressUse::Write(access()),
                (Intrinsic::MemoryCopy, 1) => return AddressUse::Read(access()),
                _ => {}
            }
        }
        let arguments = call.slot_arguments;
        match arguments.result {
            Some((at, bytes)) if at as usize == position => AddressUse::LendForResult { bytes: bytes.into() },
            _ if position < 64 && arguments.uncaptured >> position & 1 == 1 => AddressUse::Lend,
            _ => AddressUse::Escape,
        }
    }

    /// Whether an instruction's result points into what its first operand does.
    pub(crate) fn derives_address(&self, inst: InstId) -> bool {
        matches!(self.address_use(inst, 0), AddressUse::Derive { .. })
    }

    /// The value that an address is derived from, and its offset from that value if the offset is constant.
    pub(crate) fn base_of(&self, address: ValueId) -> (ValueId, Option<i64>) {
        let mut base = address;
        let mut total = Some(0);
        for _ in 0..MOST_DERIVATIONS {
            let Some(inst) = self.definition(base) else { break };
            let AddressUse::Derive { offset } = self.address_use(inst, 0) else { break };
            let source = self.operands(inst)[0].value().filter(|&source| self.type_of(source).has_pointer());
            let Some(source) = source else { break };
            base = source;
            total = sum(total, offset);
        }
        (base, total)
    }

    /// The `alloca` that an address is derived from.
    pub(crate) fn slot_of(&self, address: Operand) -> Option<ValueId> {
        Some(self.base_of(address.value()?).0).filter(|&base| self.is_slot(base))
    }

    pub(crate) fn is_slot(&self, value: ValueId) -> bool {
        self.definition(value).is_some_and(|inst| matches!(self.op(inst), Op::Alloca { .. }))
    }

    /// Where an operand is used. A phi uses it at the end of the matching predecessor.
    pub(crate) fn site_of_use(&self, inst: InstId, position: usize) -> InstId {
        match self.op(inst) {
            Op::Phi { first_source } => self.terminator(self.phi_sources[first_source as usize + position]),
            _ => inst,
        }
    }
}

fn sum(one: Option<i64>, other: Option<i64>) -> Option<i64> {
    one?.checked_add(other?)
}

/// Whether to go on from an [`AddressUse::Merge`] to the uses of its result.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Merges {
    Follow,
    Stop,
}

/// One use of an address that comes from the root.
#[derive(Clone, Copy)]
pub(crate) struct Reached {
    pub inst: InstId,
    pub position: usize,
    /// The operand.
    pub address: ValueId,
    /// The operand's, from the root. `None` after a merge, or an index that is not constant.
    pub offset: Option<i64>,
    pub what: AddressUse,
}

/// The uses of each value, those in unreachable blocks included.
pub(crate) struct Users<'f> {
    pub function: &'f Function,
    by_value: Lists<(InstId, u32)>,
}

impl<'f> Users<'f> {
    pub fn new(function: &'f Function) -> Self {
        let mut uses = Vec::with_capacity(function.insts.len() * 2);
        for inst in function.all_instructions() {
            for (position, operand) in (0..).zip(function.operands(inst)) {
                if let Operand::Value(value) = operand {
                    uses.push((value.index() as u32, (inst, position)));
                }
            }
        }
        Self { function, by_value: Lists::grouped(function.value_count(), &uses) }
    }

    /// Each instruction with the operand's position, in layout order.
    pub fn of(&self, value: ValueId) -> impl Iterator<Item = (InstId, usize)> {
        self.by_value.get(value.index()).iter().map(|&(inst, position)| (inst, position as usize))
    }

    /// The uses of `root`, and of every address that is derived from it, in layout order.
    pub fn follow(&self, root: ValueId, merges: Merges) -> Vec<Reached> {
        let mut reached = Vec::new();
        // A derived address has one base, so only a merge can be met twice.
        let mut merged = FxHashSet::default();
        let mut pending = vec![(root, Some(0))];
        while let Some((address, offset)) = pending.pop() {
            for (inst, position) in self.of(address) {
                let what = self.function.address_use(inst, position);
                reached.push(Reached { inst, position, address, offset, what });
                let result = self.function.value_of(inst);
                match what {
                    _ if result == root => {}
                    AddressUse::Derive { offset: step } => pending.push((result, sum(offset, step))),
                    AddressUse::Merge if merges == Merges::Follow && merged.insert(result) => {
                        pending.push((result, None));
                    }
                    _ => {}
                }
            }
        }
        reached.sort_unstable_by_key(|found| (found.inst, found.position));
        reached
    }
}
