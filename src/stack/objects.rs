//! A frame and its objects, as plain data.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::savings::Saving;
use crate::ordering::Order;
use crate::report::Location;

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Frame {
    /// Those that do not share their bytes add up to the frame and its red zone.
    pub objects: Vec<FrameObject>,
    /// What it allocates at run time, on top of that. A size of zero is not known.
    pub dynamic_objects: Vec<FrameObject>,
    /// What it uses below its stack pointer.
    pub red_zone_bytes: u64,
    /// The most bytes of variables that are live at once.
    pub peak_live_bytes: u64,
    /// The largest first.
    pub savings: Vec<Saving>,
    /// irlive's code generator gave the frame another size than the user's compiler did.
    pub approximate_layout: bool,
}

/// Something that a frame holds.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[non_exhaustive]
pub struct FrameObject {
    /// The source's name for it, or else the IR's with its `%`.
    pub name: Option<String>,
    /// What it is.
    pub kind: ObjectKind,
    /// Its size.
    pub bytes: u64,
    /// Where it starts, from the caller's stack pointer.
    pub offset: i64,
    /// The function that it came from, if that was inlined.
    pub inlined_from: Option<String>,
    /// The source's type, or else the IR's.
    #[serde(rename = "type", default, skip_serializing_if = "Option::is_none")]
    pub ty: Option<String>,
    /// Where it is declared or, for a temporary, first used.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub location: Option<Location>,
    /// What made a temporary, as in "argument of `Box::new`".
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub origin: Option<String>,
    /// The function whose future it is, or whose coroutine frame it is because the allocation was elided.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub coroutine: Option<String>,
    /// It is that coroutine's frame, and no future.
    #[serde(rename = "elided", default, skip_serializing_if = "std::ops::Not::not")]
    pub(crate) is_elided: bool,
    /// It lies in the bytes of another object that is at least as large.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub shares_bytes: bool,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) live: Option<Live>,
    /// On a GPU, why it is not in registers.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) in_memory_because: Option<String>,
}

/// What some bytes of a frame are for.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum ObjectKind {
    /// A variable or a temporary.
    #[default]
    Variable,
    /// A slot of the register allocator's.
    Spill,
    /// A register that the function preserves for its caller.
    SavedRegister,
    /// Arguments of its calls that do not fit in registers.
    OutgoingArguments,
    /// The stack protector's word.
    Guard,
    /// The bytes that a sanitizer puts around each variable.
    SanitizerRedZone,
    /// Left empty for alignment.
    Padding,
    /// What the compiler's frame has more than the one that irlive laid out.
    Unplaced,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Live {
    /// The function's code from start to end, with `#` where the object is live and `.` where it is not.
    pub chart: String,
    /// The first and the last of the function's own lines at which it is.
    pub lines: Option<[u32; 2]>,
    /// Its address escapes, so it counts as live for as long as the language allows.
    pub escapes: bool,
}

impl FrameObject {
    pub(super) fn of_kind(kind: ObjectKind, offset: i64, bytes: u64) -> Self {
        Self { kind, offset, bytes, ..Self::default() }
    }

    pub(crate) fn is_elided_allocation(&self) -> bool {
        self.is_elided
    }

    pub(crate) fn source_name(&self) -> Option<&str> {
        self.name.as_deref().filter(|name| !name.starts_with('%'))
    }

    /// For people.
    pub(crate) fn label(&self) -> String {
        match self.kind {
            ObjectKind::Variable => {
                self.source_name().or(self.origin.as_deref()).or(self.name.as_deref()).unwrap_or("a temporary")
            }
            ObjectKind::Spill => "spill slots",
            ObjectKind::SavedRegister => "saved registers",
            ObjectKind::OutgoingArguments => "outgoing arguments",
            ObjectKind::Guard => "the stack guard",
            ObjectKind::SanitizerRedZone => "the sanitizer's red zones",
            ObjectKind::Padding => "padding",
            ObjectKind::Unplaced => "more in the compiler's frame",
        }
        .to_owned()
    }
}

impl Frame {
    pub fn folded(&self) -> Vec<Vec<&FrameObject>> {
        Self::fold(&self.objects)
    }

    /// Puts the objects of one origin together. The rows that take most come first.
    pub fn fold(objects: &[FrameObject]) -> Vec<Vec<&FrameObject>> {
        let mut rows: BTreeMap<_, Vec<_>> = BTreeMap::new();
        for object in objects {
            let line = object.location.as_ref().map(|location| (&location.file, location.line));
            let size = (object.kind == ObjectKind::Variable).then_some(object.bytes);
            rows.entry((object.label(), size, &object.inlined_from, line)).or_default().push(object);
        }
        let mut rows: Vec<_> = rows.into_values().collect();
        rows.order_by_key(|row| (Reverse(Self::bytes_of(row).max(row[0].bytes)), Self::bytes_of(row) == 0));
        rows
    }

    /// What some objects add to the frame.
    pub fn bytes_of(objects: &[&FrameObject]) -> u64 {
        objects.iter().filter(|object| !object.shares_bytes).map(|object| object.bytes).sum()
    }

    /// `r 604 (from load_route), totals 560, label 48`
    pub fn largest(&self, most: usize) -> String {
        let rows = self.folded().into_iter().filter(|row| Self::bytes_of(row) > 0).take(most);
        let describe = |row: Vec<&FrameObject>| {
            let from = match &row[0].inlined_from {
                Some(function) if row[0].source_name().is_some() => format!(" (from {function})"),
                _ => String::new(),
            };
            format!("{} {}{from}", row[0].label(), Self::bytes_of(&row))
        };
        rows.map(describe).collect::<Vec<_>>().join(", ")
    }

    /// Whether a build with debug info could say more.
    pub fn lacks_names(&self) -> bool {
        let mut variables = self
            .objects
            .iter()
            .chain(&self.dynamic_objects)
            .filter(|object| object.kind == ObjectKind::Variable)
            .peekable();
        variables.peek().is_some()
            && variables.all(|object| object.source_name().is_none() || object.location.is_none())
    }
}
