//! The size that a frame would have after an edit, by the rules of the compiler that lays it out.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet};

use super::holding::Holding;
use crate::ir::coroutine::{HeldRole, Kind, Object};
use crate::ordering::Order;

#[derive(Clone)]
pub(super) struct Field {
    pub bytes: u64,
    pub alignment: u64,
    pub suspends: BTreeSet<usize>,
    /// In a future, it has bytes of its own for the whole life, and so overlaps with nothing.
    pub is_permanent: bool,
    /// In a coroutine, those with the same one share their bytes.
    offset: u64,
}

/// Its fields are by object. One of no bytes is not in the frame.
#[derive(Clone)]
pub(super) struct Layout {
    kind: Kind,
    own_bytes: u64,
    has_several_suspends: bool,
    pub fields: Vec<Field>,
}

impl Layout {
    pub fn of(Holding { machine, holds }: &Holding) -> Self {
        let end = |object: &Object| object.offset.unwrap_or_default() + object.bytes;
        let field = |(index, object): (usize, &Object)| {
            let offset = object.offset.unwrap_or_default();
            let suspends = BTreeSet::from_iter(holds[index].keys().copied());
            let others = || machine.objects.iter().zip(holds).enumerate().filter(|&(other, _)| other != index);
            let overlaps = |other: &Object| other.bytes > 0 && other.offset < Some(end(object)) && offset < end(other);
            // rustc puts the permanent fields first, and starts each suspend's own after them.
            let lies_before_others = || {
                others().all(|(_, (other, _))| !overlaps(other))
                    && others().any(|(_, (other, its))| {
                        other.offset > Some(offset) && !its.is_empty() && !its.keys().eq(&suspends)
                    })
            };
            Field {
                bytes: if object.offset.is_some() { object.bytes } else { 0 },
                alignment: object.alignment.max(1),
                is_permanent: machine.kind == Kind::Future
                    && (object.role == HeldRole::Argument || suspends.len() > 1 || lies_before_others()),
                suspends,
                offset,
            }
        };
        Self {
            kind: machine.kind,
            own_bytes: machine.own_bytes,
            has_several_suspends: machine.suspends.len() > 1,
            fields: machine.objects.iter().enumerate().map(field).collect(),
        }
    }

    /// Holds an object at these suspends alone.
    pub fn narrow(&mut self, object: usize, suspends: BTreeSet<usize>) {
        let field = &mut self.fields[object];
        field.is_permanent &= suspends.len() > 1;
        if suspends.is_empty() {
            field.bytes = 0;
        }
        field.suspends = suspends;
    }

    pub fn resize(&mut self, object: usize, pointer_bytes: u64) {
        self.fields[object].bytes = pointer_bytes;
        self.fields[object].alignment = pointer_bytes;
    }

    pub fn bytes(&self) -> u64 {
        let fields = || self.fields.iter().filter(|field| field.bytes > 0);
        let alignment = fields().map(|field| field.alignment).max().unwrap_or(1);
        if self.kind != Kind::Future {
            let mut shared: BTreeMap<u64, u64> = BTreeMap::new();
            for field in fields() {
                let bytes = shared.entry(field.offset).or_default();
                *bytes = field.bytes.max(*bytes);
            }
            // Its own bytes are two pointers and an index.
            let alignment = alignment.max(self.own_bytes / 2);
            return (self.own_bytes + shared.values().sum::<u64>()).next_multiple_of(alignment);
        }
        let permanent = || fields().filter(|field| field.is_permanent);
        let mut start = self.own_bytes + permanent().map(|field| field.bytes).sum::<u64>();
        // The permanent fields are padded as one struct. With a single suspend, all fields are part of that.
        if self.has_several_suspends {
            start = start.next_multiple_of(permanent().map(|field| field.alignment).max().unwrap_or(1));
        }
        let mut others: Vec<_> = fields().filter(|field| !field.is_permanent).collect();
        others.order_by_key(|field| (field.alignment, Reverse(field.bytes)));
        let mut ends: BTreeMap<_, u64> = BTreeMap::new();
        for field in others {
            let end = ends.entry(field.suspends.first()).or_insert(start);
            *end = end.next_multiple_of(field.alignment) + field.bytes;
        }
        ends.into_values().fold(start, u64::max).next_multiple_of(alignment)
    }
}
