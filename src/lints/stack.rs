//! Every stack slot's accesses, by byte range, up to where its address escapes.
//!
//! The bounds of a slot's accesses cut it into *cells*, and liveness is solved over those:
//!
//! ```text
//! store i64 at 0    load i32 at 4    memset 16 bytes at 0        cells: 0..4, 4..8, 8..16
//! ```

use std::cell::OnceCell;
use std::ops::Range;

use super::history::{Effect, Event, History};
use crate::ir::{
    AddressUse, Dominators, Function, InstId, Intrinsic, Lists, Merges, Op, Operand, Parameter, Reached, Users, ValueId,
};
use crate::ordering::Order;

/// The rest of a slot is one cell, which bounds the work for one access.
const MOST_CELLS: usize = 256;
/// The size of a slot whose size is not fixed.
const BOUNDLESS: u64 = u64::MAX / 16;

pub(super) struct Slot {
    /// An `alloca`, or the `sret` parameter, which is tracked for what is left in it.
    pub value: ValueId,
    pub alloca: Option<InstId>,
    pub bytes: u64,
    pub cells: Range<usize>,
    pub escapes: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Kind {
    Read,
    /// From here on, other code may read or write the slot.
    Escape,
    Write,
    Allocate,
    LifetimeStart,
    LifetimeEnd,
}

pub(super) struct Access {
    pub inst: InstId,
    pub slot: usize,
    pub kind: Kind,
    /// `None` for the whole slot, or some unknown part of it.
    pub bytes: Option<Range<u64>>,
}

pub(super) struct Stack<'f> {
    pub function: &'f Function,
    pub slots: Vec<Slot>,
    /// In layout order. An event's cause is an index into these.
    pub accesses: Vec<Access>,
    /// For each cell, its slot and its bytes.
    pub cells: Vec<(usize, Range<u64>)>,
    pub history: History<'f>,
    /// By value: the slot that it points into.
    addressed: Vec<Option<usize>>,
    dominators: OnceCell<Dominators>,
    runs: OnceCell<Vec<bool>>,
}

impl<'f> Stack<'f> {
    /// `None` for a function with no `alloca`.
    pub fn of(function: &'f Function) -> Option<Self> {
        let slot = |value, alloca, bytes| Slot { value, alloca, bytes, cells: 0..0, escapes: false };
        let allocas = function.reachable_instructions().filter(|&inst| matches!(function.op(inst), Op::Alloca { .. }));
        let size = |inst| function.slot_bytes(inst).unwrap_or(BOUNDLESS).min(BOUNDLESS);
        let mut slots: Vec<_> = allocas.map(|inst| slot(function.value_of(inst), Some(inst), size(inst))).collect();
        if slots.is_empty() {
            return None;
        }
        let result = function.parameters.iter().position(|parameter| *parameter == Parameter::ResultAddress);
        slots.extend(result.map(|index| slot(ValueId::new(index), None, BOUNDLESS)));

        let users = Users::new(function);
        let mut addressed = vec![None; function.value_count()];
        let mut accesses = Vec::new();
        for (index, slot) in slots.iter().enumerate() {
            accesses.extend(implied_accesses(function, index, slot));
            for found in users.follow(slot.value, Merges::Stop) {
                addressed[found.address.index()] = Some(index);
                accesses.extend(access_by(function, found, index, slot));
            }
        }
        accesses.order_by_key(|access| (access.inst, access.kind));
        for access in &accesses {
            slots[access.slot].escapes |= access.kind == Kind::Escape;
        }
        let cells = cut_into_cells(&mut slots, &accesses);
        let mut events = Vec::with_capacity(accesses.len());
        for (cause, access) in (0..).zip(&accesses) {
            for cell in overlapping(&cells, &slots[access.slot], access.bytes.clone()) {
                let covers = access
                    .bytes
                    .as_ref()
                    .is_some_and(|bytes| bytes.start <= cells[cell].1.start && cells[cell].1.end <= bytes.end);
                let effect = match access.kind {
                    Kind::Read => Effect::Read,
                    Kind::Write if covers => Effect::Write,
                    Kind::Write | Kind::Escape => Effect::Update,
                    Kind::Allocate | Kind::LifetimeStart | Kind::LifetimeEnd => Effect::Undefine,
                };
                events.push((cell as u32, Event { inst: access.inst, effect, cause }));
            }
        }
        let history = History::new(function, cells.len(), &events);
        Some(Self {
            function,
            slots,
            accesses,
            cells,
            history,
            addressed,
            dominators: OnceCell::new(),
            runs: OnceCell::new(),
        })
    }

    /// The slot that an operand is an address in.
    pub fn slot_of(&self, operand: Operand) -> Option<usize> {
        self.addressed[operand.value()?.index()]
    }

    /// An instruction's first access of a kind, with its index.
    pub fn access_at(&self, inst: InstId, kind: Kind) -> Option<(usize, &Access)> {
        let index = self.accesses.partition_point(|access| (access.inst, access.kind) < (inst, kind));
        self.accesses
            .get(index)
            .filter(|access| (access.inst, access.kind) == (inst, kind))
            .map(|access| (index, access))
    }

    pub fn cells_in(&self, slot: usize, bytes: Option<Range<u64>>) -> Range<usize> {
        overlapping(&self.cells, &self.slots[slot], bytes)
    }

    pub fn cells_of(&self, access: &Access) -> Range<usize> {
        self.cells_in(access.slot, access.bytes.clone())
    }

    /// For a cell that a `memcpy` writes whole: the slot and the bytes that it is copied from.
    pub fn copied_from(&self, cell: usize, write: Event) -> Option<(usize, Range<u64>)> {
        if write.effect != Effect::Write || self.function.intrinsic(write.inst) != Some(Intrinsic::MemoryCopy) {
            return None;
        }
        let source = self.access_at(write.inst, Kind::Read)?.1;
        let to = self.accesses[write.cause as usize].bytes.as_ref()?;
        let from = source.bytes.as_ref()?;
        let bytes = &self.cells[cell].1;
        Some((source.slot, bytes.start - to.start + from.start..bytes.end - to.start + from.start))
    }

    pub fn dominators(&self) -> &Dominators {
        self.dominators.get_or_init(|| Dominators::new(&self.function.cfg))
    }

    /// False behind a branch on a constant that goes the other way, as generic code has.
    pub fn may_run(&self, inst: InstId) -> bool {
        let function = self.function;
        let find = || {
            let mut runs = vec![false; function.blocks.len()];
            let mut pending = Vec::from_iter(function.blocks().next());
            while let Some(block) = pending.pop() {
                if std::mem::replace(&mut runs[block.index()], true) {
                    continue;
                }
                let last = function.terminator(block);
                let successors = function.successors(block);
                match (function.op(last), function.operands(last), successors) {
                    (Op::Branch { is_switch: false, .. }, &[Operand::Int(condition)], &[yes, no]) => {
                        pending.push(if condition == 0 { no } else { yes })
                    }
                    _ => pending.extend(successors),
                }
            }
            runs
        };
        self.runs.get_or_init(find)[function.block_of(inst).index()]
    }
}

/// Those that no operand shows: the `alloca` itself, or the caller's read of the result after each `ret`.
fn implied_accesses(function: &Function, index: usize, slot: &Slot) -> Vec<Access> {
    let whole = |inst, kind| Access { inst, slot: index, kind, bytes: None };
    if let Some(alloca) = slot.alloca {
        return vec![whole(alloca, Kind::Allocate)];
    }
    let lasts = function.reachable_blocks().map(|block| function.terminator(block));
    lasts.filter(|&last| function.op(last) == Op::Return).map(|ret| whole(ret, Kind::Read)).collect()
}

/// A finding must be certain, so whatever is not a plain read or write of this slot counts as an escape.
fn access_by(function: &Function, found: Reached, index: usize, slot: &Slot) -> Option<Access> {
    let inst = function.site_of_use(found.inst, found.position);
    if !function.is_reachable(function.block_of(inst)) {
        return None;
    }
    let (kind, length) = match found.what {
        AddressUse::Derive { .. } | AddressUse::Compare | AddressUse::Assume | AddressUse::KeepAlive => return None,
        AddressUse::Read(access) | AddressUse::Write(access) if access.is_volatile || access.is_atomic => {
            (Kind::Escape, None)
        }
        AddressUse::Read(access) => (Kind::Read, access.bytes),
        AddressUse::Write(access) => (Kind::Write, access.bytes),
        AddressUse::LifetimeStart | AddressUse::LifetimeEnd if found.offset != Some(0) => (Kind::Escape, None),
        AddressUse::LifetimeStart => (Kind::LifetimeStart, None),
        AddressUse::LifetimeEnd => (Kind::LifetimeEnd, None),
        AddressUse::Merge
        | AddressUse::Update
        | AddressUse::Lend
        | AddressUse::LendForResult { .. }
        | AddressUse::Annotate
        | AddressUse::Escape => (Kind::Escape, None),
    };
    let start = found.offset.and_then(|offset| u64::try_from(offset).ok());
    let bytes = start.zip(length).map(|(start, length)| start..start.saturating_add(length));
    Some(Access { inst, slot: index, kind, bytes: bytes.filter(|bytes| bytes.end <= slot.bytes) })
}

fn cut_into_cells(slots: &mut [Slot], accesses: &[Access]) -> Vec<(usize, Range<u64>)> {
    let bounded = accesses.iter().filter_map(|access| Some((access.slot as u32, access.bytes.as_ref()?)));
    let bounds: Vec<_> = bounded.flat_map(|(slot, bytes)| [(slot, bytes.start), (slot, bytes.end)]).collect();
    let bounds = Lists::grouped(slots.len(), &bounds);
    let mut cells = Vec::new();
    let mut cuts = Vec::new();
    for (index, slot) in slots.iter_mut().enumerate() {
        cuts.clear();
        cuts.extend(bounds.get(index).iter().filter(|&&cut| 0 < cut && cut < slot.bytes).chain(&[0]));
        cuts.sort_unstable();
        cuts.dedup();
        cuts.truncate(MOST_CELLS);
        cuts.push(slot.bytes);
        debug_assert!(cuts.is_sorted());
        slot.cells = cells.len()..cells.len() + cuts.len() - 1;
        cells.extend(cuts.windows(2).map(|pair| (index, pair[0]..pair[1])));
    }
    cells
}

fn overlapping(cells: &[(usize, Range<u64>)], slot: &Slot, bytes: Option<Range<u64>>) -> Range<usize> {
    let own = &cells[slot.cells.clone()];
    let first = slot.cells.start;
    match bytes {
        None => slot.cells.clone(),
        Some(bytes) if bytes.is_empty() => first..first,
        Some(bytes) => {
            first + own.partition_point(|cell| cell.1.end <= bytes.start)
                ..first + own.partition_point(|cell| cell.1.start < bytes.end)
        }
    }
}
