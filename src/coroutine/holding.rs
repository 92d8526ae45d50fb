//! Which objects a coroutine holds at each suspend, and whether it needs them there.

use std::collections::BTreeMap;

use super::flow::Sequel;
use crate::ir::coroutine::{Escape, HeldRole, Kind, Object, StateMachine};

/// The suspends that hold one object.
pub(super) type Holds = BTreeMap<usize, Need>;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Need {
    Used,
    Unknown,
    /// The code does not name it again, but has handed on its address.
    Unnamed,
    /// Nothing reads it again.
    Unused,
}

pub(crate) struct Holding {
    pub(super) machine: StateMachine,
    /// By object.
    pub(super) holds: Vec<Holds>,
}

impl Holding {
    /// `find_escapes` says where a future's poll function hands on the address of each of some objects.
    pub fn new(
        mut machine: StateMachine,
        find_escapes: impl FnOnce(&str, &[&Object]) -> Option<Vec<Option<Escape>>>,
    ) -> Self {
        if let Some(flow) = &mut machine.flow {
            flow.read_ingredients(&machine.objects);
        }
        let mut holds: Vec<_> = (0..machine.objects.len()).map(|object| holds_of(&machine, object)).collect();
        let doubtful: Vec<_> =
            (0..holds.len()).filter(|&object| holds[object].values().any(|&need| need == Need::Unnamed)).collect();
        let mut are_escapes_known = machine.kind != Kind::Future;
        if !are_escapes_known && !doubtful.is_empty() {
            let objects: Vec<_> = doubtful.iter().map(|&object| &machine.objects[object]).collect();
            let escapes = find_escapes(&machine.symbol, &objects);
            debug_assert!(escapes.as_ref().is_none_or(|escapes| escapes.len() == doubtful.len()));
            are_escapes_known = escapes.is_some();
            for (&object, escape) in doubtful.iter().zip(escapes.into_iter().flatten()) {
                machine.objects[object].escape = escape;
            }
        }
        for object in doubtful.into_iter().filter(|&object| machine.objects[object].escape.is_none()) {
            for need in holds[object].values_mut().filter(|need| **need == Need::Unnamed) {
                *need = if are_escapes_known { Need::Unused } else { Need::Unknown };
            }
        }
        Self { machine, holds }
    }

    /// The objects that a future moves an argument into, which keeps its own bytes all the same.
    pub(super) fn copies_of(&self, argument: usize) -> Vec<usize> {
        let objects = &self.machine.objects;
        let original = &self.machine.objects[argument];
        if original.role != HeldRole::Argument || self.holds[argument].values().any(|&need| need == Need::Used) {
            return Vec::new();
        }
        let is_future = !original.coroutines.is_empty();
        let is_copy = |other: &Object| {
            let is_same = other.name == original.name || (is_future && other.coroutines == original.coroutines);
            let is_awaited = other.role == HeldRole::Awaited && !self.is_ambiguous(&original.ty);
            other.role != HeldRole::Argument && other.ty == original.ty && (is_same || is_awaited)
        };
        (0..objects.len()).filter(|&other| is_copy(&objects[other])).collect()
    }

    /// Whether several arguments have a type, so that the type does not tell which one is awaited.
    fn is_ambiguous(&self, ty: &str) -> bool {
        self.machine.objects.iter().filter(|object| object.role == HeldRole::Argument && object.ty == ty).count() > 1
    }

    pub(super) fn bytes_at(&self, suspend: usize) -> u64 {
        self.held_at(suspend).map(|object| self.machine.objects[object].bytes).sum()
    }

    pub(super) fn held_at(&self, suspend: usize) -> impl Iterator<Item = usize> {
        (0..self.holds.len()).filter(move |&object| self.holds[object].contains_key(&suspend))
    }
}

/// What is not read again counts as [`Need::Unnamed`] here.
fn holds_of(machine: &StateMachine, index: usize) -> Holds {
    let object = &machine.objects[index];
    let all = 0..machine.suspends.len();
    // rustc does not list an argument where a variable of its name hides it.
    let is_listed = |suspend: usize| {
        let listed = machine.suspends[suspend].objects.as_ref();
        object.role == HeldRole::Argument || listed.is_none_or(|held| held.contains(&index))
    };
    let sequel = |suspend| machine.flow.as_ref()?.sequel(suspend, index, is_listed);
    let need = |suspend| (suspend, need_of(machine.kind, object, sequel(suspend)));
    match (&machine.flow, object.role) {
        _ if object.offset.is_none() || object.bytes == 0 => Holds::new(),
        (Some(flow), HeldRole::Awaited) if machine.kind == Kind::Coroutine => {
            flow.suspends_in_lifetime(index).into_iter().map(|suspend| (suspend, Need::Used)).collect()
        }
        (_, HeldRole::Promise | HeldRole::Awaited) => {
            all.filter(|&suspend| is_listed(suspend)).map(|suspend| (suspend, Need::Used)).collect()
        }
        (Some(_), HeldRole::Value) => all.map(need).filter(|&(_, need)| need == Need::Used).collect(),
        (Some(flow), _) if machine.kind == Kind::Coroutine => {
            flow.suspends_in_lifetime(index).into_iter().map(need).collect()
        }
        _ => all.filter(|&suspend| is_listed(suspend)).map(need).collect(),
    }
}

fn need_of(kind: Kind, object: &Object, sequel: Option<Sequel>) -> Need {
    let Some(sequel) = sequel else { return Need::Unknown };
    // A future that is dropped while it waits runs the destructors that its poll function never gets to.
    let may_be_dropped = kind == Kind::Future && !sequel.leaves_scope && !object.is_plain;
    // A flag that says whether to drop a value is read in that way too.
    let may_be_flag = kind == Kind::Future && object.role == HeldRole::Temporary && object.ty == "bool";
    match sequel {
        Sequel { is_read: true, .. } => Need::Used,
        _ if object.has_destructor => Need::Used,
        Sequel { may_be_read: true, .. } => Need::Unknown,
        _ if may_be_dropped || may_be_flag => Need::Unknown,
        _ => Need::Unnamed,
    }
}
