//! When each fixed `alloca` is live, and which of them could share their bytes.
//!
//! An object is live from its first use to its last. Once its address has escaped, any later call may use it, so it
//! stays live until its lifetime marker or the function's end.

mod uses;

use std::cmp::Reverse;

use ruint::aliases::U256;

use crate::ir::{BlockId, Function, InstId, Op};
use crate::ordering::Order;
use uses::Uses;

/// A bit for each object.
pub(crate) type Set = U256;

#[derive(Clone)]
pub(crate) struct Object {
    pub alloca: InstId,
    pub bytes: u64,
}

pub(crate) struct Lifetimes {
    /// As many as a [`Set`] holds, the largest first.
    pub objects: Vec<Object>,
    pub escaped: Set,
    pub marked: Set,
    /// By instruction: what is live while it runs.
    pub live: Vec<Set>,
    /// By object: what is live where it is used, or is used where it is live.
    conflicts: Vec<Set>,
    /// The most bytes that may be live where some object starts to be.
    peak_bytes: u64,
}

/// Objects that lie in the same bytes, or could.
#[derive(Clone)]
pub(crate) struct Place {
    pub objects: Set,
    pub bytes: u64,
}

pub(crate) fn only(object: usize) -> Set {
    Set::ONE << object
}

pub(crate) fn members(mut set: Set) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let first = (!set.is_zero()).then(|| set.trailing_zeros())?;
        set.set_bit(first, false);
        Some(first)
    })
}

/// The allocas of the entry block whose size is fixed.
pub(crate) fn fixed_objects(function: &Function) -> impl Iterator<Item = Object> {
    let allocas = function.body(BlockId::default()).filter(|&inst| matches!(function.op(inst), Op::Alloca { .. }));
    allocas.filter_map(|alloca| Some(Object { alloca, bytes: function.slot_bytes(alloca)? }))
}

impl Lifetimes {
    pub fn new(function: &Function, mut objects: Vec<Object>) -> Self {
        objects.order_by_key(|object| Reverse(object.bytes));
        objects.truncate(Set::BITS);
        Self::solve(function, Uses::new(function, &objects), objects)
    }

    /// As they would be if nothing used an object through an address that has escaped.
    pub fn without_escapes(&self, function: &Function) -> Self {
        let mut uses = Uses::new(function, &self.objects);
        uses.escaped = Set::ZERO;
        Self::solve(function, uses, self.objects.clone())
    }

    fn solve(function: &Function, uses: Uses, objects: Vec<Object>) -> Self {
        debug_assert!(objects.len() <= Set::BITS && objects.is_sorted_by_key(|object| Reverse(object.bytes)));
        let begun = begun_on_entry(function, &uses);
        let needed = needed_on_exit(function, &uses);
        let mut found = Self {
            conflicts: vec![Set::ZERO; objects.len()],
            objects,
            escaped: uses.escaped,
            marked: uses.marked,
            live: vec![Set::ZERO; function.insts.len()],
            peak_bytes: 0,
        };
        for block in function.reachable_blocks() {
            let mut later = needed[block.index()];
            for inst in function.instructions(block).rev() {
                found.live[inst.index()] = later | uses.escaped | uses.of(inst).touched;
                later = uses.of(inst).needed_before(later);
            }
            let mut earlier = begun[block.index()];
            for inst in function.instructions(block) {
                let effect = uses.of(inst);
                let live = found.live[inst.index()] & (earlier | effect.touched);
                found.live[inst.index()] = live;
                for object in members(effect.touched) {
                    found.conflicts[object] |= live;
                }
                if !((effect.touched & !earlier) | effect.overwritten).is_zero() {
                    found.peak_bytes = found.peak_bytes.max(found.bytes_of(live));
                }
                earlier = effect.begun_after(earlier);
            }
        }
        for object in 0..found.objects.len() {
            for other in members(found.conflicts[object]) {
                found.conflicts[other] |= only(object);
            }
        }
        found
    }

    fn bytes_of(&self, set: Set) -> u64 {
        members(set).map(|object| self.objects[object].bytes).fold(0, u64::saturating_add)
    }

    /// A place for each object alone.
    pub fn own_places(&self) -> Vec<Place> {
        let place = |(index, object): (usize, &Object)| Place { objects: only(index), bytes: object.bytes };
        self.objects.iter().enumerate().map(place).collect()
    }

    /// The most bytes live at once.
    pub fn peak_bytes(&self) -> u64 {
        // After a join, the objects of both arms may be live, although never together.
        let packed = self.pack(self.own_places()).iter().map(|group| group[0].bytes).fold(0, u64::saturating_add);
        self.peak_bytes.min(packed)
    }

    /// Groups places that are never live together, as LLVM would. Each group has its largest first.
    pub fn pack(&self, mut places: Vec<Place>) -> Vec<Vec<Place>> {
        places.order_by_key(|place| Reverse(place.bytes));
        let mut groups: Vec<(Set, Vec<Place>)> = Vec::new();
        for place in places {
            let conflicts = members(place.objects).fold(Set::ZERO, |all, object| all | self.conflicts[object]);
            match groups.iter_mut().find(|(objects, _)| (*objects & conflicts).is_zero()) {
                Some((objects, group)) => {
                    *objects |= place.objects;
                    group.push(place);
                }
                None => groups.push((place.objects, vec![place])),
            }
        }
        groups.into_iter().map(|(_, group)| group).collect()
    }
}

/// By block: what may have been used on the way there, in its present lifetime.
fn begun_on_entry(function: &Function, uses: &Uses) -> Vec<Set> {
    let across = |block, set| function.instructions(block).fold(set, |set, inst| uses.of(inst).begun_after(set));
    spread(function, function.cfg.postorder().to_vec(), across, |block| function.successors(block))
}

/// By block: what may still be read after it.
fn needed_on_exit(function: &Function, uses: &Uses) -> Vec<Set> {
    let across = |block, set| function.instructions(block).rfold(set, |set, inst| uses.of(inst).needed_before(set));
    let order = function.cfg.postorder().iter().rev().copied().collect();
    spread(function, order, across, |block| function.cfg.predecessors(block))
}

/// Carries sets `across` each block to those that come `next`, until none grows. It starts at the end of `pending`.
fn spread<'f>(
    function: &Function,
    mut pending: Vec<BlockId>,
    across: impl Fn(BlockId, Set) -> Set,
    next: impl Fn(BlockId) -> &'f [BlockId],
) -> Vec<Set> {
    let mut sets = vec![Set::ZERO; function.blocks.len()];
    let mut is_pending = vec![true; sets.len()];
    while let Some(block) = pending.pop() {
        is_pending[block.index()] = false;
        let carried = across(block, sets[block.index()]);
        for &other in next(block) {
            let grows = !(carried & !sets[other.index()]).is_zero();
            sets[other.index()] |= carried;
            if grows && !is_pending[other.index()] {
                is_pending[other.index()] = true;
                pending.push(other);
            }
        }
    }
    sets
}
