//! The edits that would make a frame smaller, each with the bytes that it saves.

use std::cmp::Reverse;

use serde::{Deserialize, Serialize};

use super::holding::{Holding, Need};
use super::layout::Layout;
use super::naming::{label, location};
use crate::ir::coroutine::{HeldRole, Kind, SourcePlace};
use crate::ordering::Order;
use crate::report::Location;
use crate::symbol;

/// Less is not worth an edit.
const LEAST_BYTES: u64 = 32;
const LEAST_PART: u64 = 50;
/// What a coroutine keeps of another that it awaits: the task and its awaiter.
const POINTERS_FOR_A_TASK: u64 = 2;

/// An edit that makes a future or a coroutine smaller.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct AsyncSaving {
    /// What kind of edit it is.
    pub edit: AsyncEdit,
    /// The value that it is about.
    pub name: String,
    /// Where to make it.
    pub location: Option<Location>,
    /// By how much the size falls, if this is the only edit.
    pub bytes: u64,
    /// The bytes may be a little off.
    pub approximate: bool,
    /// The reason and the edit, for people.
    pub message: String,
}

/// A way to make a future or a coroutine smaller.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum AsyncEdit {
    /// End a variable's scope before the `await`.
    NarrowerScope,
    /// Take an argument by reference.
    Reference,
    /// Put what a rare `await` holds on the heap.
    Heap,
}

struct Editor<'a> {
    holding: &'a Holding,
    layout: Layout,
    pointer_bytes: u64,
}

/// The largest first.
pub(super) fn savings(holding: &Holding, pointer_bytes: u64) -> Vec<AsyncSaving> {
    let editor = Editor { holding, layout: Layout::of(holding), pointer_bytes };
    let machine = &holding.machine;
    let of_objects = (0..machine.objects.len()).filter_map(|object| match machine.objects[object].role {
        _ if holding.holds[object].is_empty() && machine.objects[object].role != HeldRole::Argument => None,
        HeldRole::Variable => editor.narrower_scope(object),
        HeldRole::Argument => editor.reference(object),
        _ => None,
    });
    let mut savings: Vec<_> = of_objects.chain(editor.heap()).collect();
    savings.retain(|saving| saving.bytes >= LEAST_BYTES && saving.bytes >= machine.bytes / LEAST_PART);
    savings.order_by_key(|saving| Reverse(saving.bytes));
    savings
}

fn on_line(place: Option<&SourcePlace>) -> String {
    place.map(|place| format!(" on line {}", place.line)).unwrap_or_default()
}

impl Editor<'_> {
    fn saving(&self, edit: AsyncEdit, object: usize, edited: &Layout, reason: &str) -> AsyncSaving {
        let machine = &self.holding.machine;
        let before = self.layout.bytes();
        let bytes = before.saturating_sub(edited.bytes());
        let approximate = before != machine.bytes;
        let object = &machine.objects[object];
        let location = object.place.as_ref().map(location);
        AsyncSaving { edit, name: label(object), location, bytes, approximate, message: reason.into() }
    }

    fn narrower_scope(&self, index: usize) -> Option<AsyncSaving> {
        let Holding { machine, holds } = self.holding;
        let object = &machine.objects[index];
        let is_idle = |need: Need| {
            need == Need::Unused
                || (need == Need::Unnamed && object.escape.as_ref().is_some_and(|escape| !escape.is_kept))
        };
        let idle = holds[index].iter().filter(|&(_, &need)| is_idle(need));
        let first = idle
            .map(|(&suspend, _)| machine.suspends[suspend].place.as_ref())
            .min_by_key(|place| place.map(|place| place.line))?;
        let mut edited = self.layout.clone();
        edited.narrow(
            index,
            holds[index].iter().filter(|&(_, &need)| !is_idle(need)).map(|(&suspend, _)| suspend).collect(),
        );
        let name = label(object);
        let wait = format!("the await{}", on_line(first));
        let is_argument = (0..holds.len()).any(|argument| self.holding.copies_of(argument).contains(&index));
        let edit = match is_argument {
            true => format!("move it into a block that ends before that await: `{{ let {name} = {name}; … }}`"),
            false => "put it and its uses in a block that ends before that await".to_owned(),
        };
        let reason = match &object.escape {
            None => format!(
                "`{name}` is never read again after {wait}, and is held only because it is in scope. To free it, {edit}."
            ),
            Some(escape) => {
                let callee = if escape.callee.is_empty() {
                    "a call".into()
                } else {
                    format!("`{}`", symbol::short(&escape.callee))
                };
                let condition = match machine.kind {
                    Kind::Future => "The compiler will say if it is still borrowed.",
                    _ => "Do so only if nothing keeps that address.",
                };
                format!(
                    "`{name}` is not used again after {wait}, unless through the address that went to {callee}{}. To free it, {edit}. {condition}",
                    on_line(escape.place.as_ref())
                )
            }
        };
        Some(self.saving(AsyncEdit::NarrowerScope, index, &edited, &reason))
    }

    fn reference(&self, index: usize) -> Option<AsyncSaving> {
        let Holding { machine, holds } = self.holding;
        let object = &machine.objects[index];
        let copies = self.holding.copies_of(index);
        let is_unused = !holds[index].is_empty() && holds[index].values().all(|&need| need == Need::Unused);
        if copies.is_empty() && !is_unused {
            return None;
        }
        let mut edited = self.layout.clone();
        for &held in copies.iter().chain([&index]) {
            edited.resize(held, self.pointer_bytes);
        }
        // Unlike the value, a reference to it is held only for as long as it is used.
        for &copy in &copies {
            let used = holds[copy].iter().filter(|(_, need)| !matches!(need, Need::Unused | Need::Unnamed));
            edited.narrow(copy, used.map(|(&suspend, _)| suspend).collect());
        }
        let name = label(object);
        let fault = match copies.is_empty() {
            true => {
                format!("`{name}` is never read again once the future has started, but keeps its bytes as an argument.")
            }
            false => format!("`{name}` is stored twice: as the argument, and where the body has moved it."),
        };
        let is_awaited = copies.iter().any(|&copy| machine.objects[copy].role == HeldRole::Awaited);
        let edit = match is_awaited || object.ty.contains("_env#") {
            true => "Have the caller pass it pinned, from `pin!` or `Box::pin`.",
            false => {
                "Take it by reference. If the future must own it, take a `Box`, or write a plain `fn` that returns `async move { … }`; those save a different amount."
            }
        };
        let saving = self.saving(AsyncEdit::Reference, index, &edited, &format!("{fault} {edit}"));
        // A future that has been moved into a wrapper shrinks there too.
        let is_wrapped = copies.is_empty() && !object.coroutines.is_empty();
        Some(AsyncSaving { approximate: saving.approximate || is_wrapped, ..saving })
    }

    /// For the `await` that sets the size, if a branch can skip it.
    fn heap(&self) -> Option<AsyncSaving> {
        let Holding { machine, holds } = self.holding;
        let suspend = (0..machine.suspends.len()).max_by_key(|&suspend| self.holding.bytes_at(suspend))?;
        let is_own = |&object: &usize| match machine.kind {
            Kind::Future => machine.objects[object].role == HeldRole::Awaited,
            _ => holds[object].len() == 1 && machine.objects[object].role != HeldRole::Promise,
        };
        let own: Vec<_> = self.holding.held_at(suspend).filter(is_own).collect();
        let largest = *own.iter().max_by_key(|&&object| machine.objects[object].bytes)?;
        let point = &machine.suspends[suspend];
        if machine.objects[largest].bytes < LEAST_BYTES
            || !machine.flow.as_ref()?.can_be_skipped(point.block?, machine.kind == Kind::Future)
        {
            return None;
        }
        let mut edited = self.layout.clone();
        for &object in &own {
            edited.fields[object].bytes = 0;
        }
        edited.resize(largest, self.pointer_bytes);
        let edit = if machine.kind == Kind::Future {
            "write it as `Box::pin(…).await`"
        } else {
            edited.fields[largest].bytes *= POINTERS_FOR_A_TASK;
            "move that branch into a coroutine of its own, marked `[[gnu::noinline]]`"
        };
        let reason = format!(
            "The await{} holds most, although a branch can skip it. If that await is rare, {edit}; each call that reaches it then allocates.",
            on_line(point.place.as_ref())
        );
        let saving = self.saving(AsyncEdit::Heap, largest, &edited, &reason);
        let approximate = saving.approximate || machine.kind != Kind::Future;
        Some(AsyncSaving { location: point.place.as_ref().map(location), approximate, ..saving })
    }
}
