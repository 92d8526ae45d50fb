//! What would make a frame smaller, and by how much.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet};

use serde::{Deserialize, Serialize};

use super::layout::Builder;
use super::objects::{FrameObject, ObjectKind};
use crate::frame::{self, Lifetimes, Place, Set};
use crate::ir::survey::PlacedAlloca;
use crate::ordering::Order;
use crate::symbol;

/// Less can vanish in the frame's alignment.
const LEAST_BYTES: u64 = 32;
const MOST_NAMES: usize = 4;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Saving {
    pub bytes: u64,
    pub reason: Reason,
    /// For people.
    pub message: String,
}

/// Why the bytes are not saved as it is.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Reason {
    Unoptimized,
    NoLifetimeMarkers,
    OverlappingScopes,
    AddressEscapes,
    Inlined,
    Sanitizer,
}

pub(super) fn find(builder: &Builder, objects: &[FrameObject], is_optimized: bool) -> Vec<Saving> {
    let mut savings = by_sharing(builder, is_optimized);
    savings.extend(by_not_inlining(builder));
    let red_zones = objects.iter().filter(|object| object.kind == ObjectKind::SanitizerRedZone);
    let bytes = red_zones.map(|object| object.bytes).sum();
    let message = format!(
        "The sanitizer's red zones take {bytes} bytes, and it lets no two variables share a slot. To keep it out of \
         this function, give that the attribute no_sanitize(\"address\", \"kernel-address\")."
    );
    savings.push(Saving { bytes, reason: Reason::Sanitizer, message });
    savings.retain(|saving| saving.bytes >= LEAST_BYTES.max(builder.survey.stack_bytes / 50));
    savings.order_by_key(|saving| Reverse(saving.bytes));
    savings
}

fn by_sharing(builder: &Builder, is_optimized: bool) -> Vec<Saving> {
    let lifetimes = &builder.lifetimes;
    let place_of = |allocas: &Vec<&PlacedAlloca>| {
        let objects: Vec<_> =
            allocas.iter().map(|alloca| builder.tracked(alloca.instruction)).collect::<Option<_>>()?;
        let bytes = objects.iter().map(|&object| lifetimes.objects[object].bytes).max()?;
        Some(Place { objects: objects.into_iter().map(frame::only).fold(Set::ZERO, |all, one| all | one), bytes })
    };
    let places: Vec<_> = builder.allocas.values().filter_map(place_of).collect();
    if places.len() < 2 {
        return Vec::new();
    }
    let mut found = Shared::new();
    let packed = share(lifetimes, places, &mut found, &|objects| match is_optimized {
        false => Reason::Unoptimized,
        true if (objects & !lifetimes.marked).is_zero() => Reason::OverlappingScopes,
        true => Reason::NoLifetimeMarkers,
    });
    if is_optimized {
        share(&lifetimes.without_escapes(builder.function), packed, &mut found, &|_| Reason::AddressEscapes);
    }
    let saving = |(reason, (bytes, objects))| {
        let names = names(builder, objects);
        let message = match reason {
            Reason::Unoptimized => format!(
                "Unoptimised code shares no slots. Optimising it, even at level 1, could save {bytes} bytes among {names}."
            ),
            Reason::NoLifetimeMarkers => {
                format!("Lifetime markers would save {bytes} bytes: without them LLVM shares no bytes among {names}.")
            }
            Reason::OverlappingScopes => format!(
                "Narrower scopes would save {bytes} bytes: {names} could share bytes, but are in scope together. \
                 Give each a block of its own."
            ),
            _ => format!(
                "Narrower scopes may save {bytes} bytes among {names}. They stay live only because an address escapes; \
                 if nothing keeps it, end each one's block after its last use."
            ),
        };
        Saving { bytes, reason, message }
    };
    found.into_iter().map(saving).collect()
}

/// By reason: the bytes, and an object of each place that could share.
type Shared = BTreeMap<Reason, (u64, Set)>;

/// Merges the places that could share their bytes, and adds what that saves to `found`.
fn share(lifetimes: &Lifetimes, places: Vec<Place>, found: &mut Shared, reason: &dyn Fn(Set) -> Reason) -> Vec<Place> {
    let mut merged = Vec::new();
    for group in lifetimes.pack(places) {
        let objects = group.iter().fold(Set::ZERO, |all, place| all | place.objects);
        if group.len() > 1 {
            let (bytes, named) = found.entry(reason(objects)).or_default();
            *bytes += group[1..].iter().map(|place| place.bytes).sum::<u64>();
            for place in &group {
                *named |= frame::only(place.objects.trailing_zeros());
            }
        }
        merged.push(Place { objects, bytes: group[0].bytes });
    }
    merged
}

fn names(builder: &Builder, objects: Set) -> String {
    let mut names = Vec::new();
    for object in frame::members(objects) {
        let object = builder.naming.describe(builder.lifetimes.objects[object].alloca);
        let name = object.name.as_ref().map_or_else(|| object.label(), |name| format!("`{name}`"));
        if !names.contains(&name) {
            names.push(name);
        }
    }
    match names.len() {
        1 => format!("the {} slots for {}", objects.count_ones(), names[0]),
        count if count > MOST_NAMES => format!("{} and others", names[..MOST_NAMES].join(", ")),
        count => format!("{} and {}", names[..count - 1].join(", "), names[count - 1]),
    }
}

/// For each of the user's functions that was inlined: what its variables add to the slots.
fn by_not_inlining(builder: &Builder) -> Vec<Saving> {
    let origin = |alloca: &PlacedAlloca| {
        let variable = builder.naming.variable_of(alloca.instruction)?;
        let is_own = builder.module.origins.library_of(&variable.file).is_none();
        (variable.inlining_depth > 0 && !variable.is_parameter && is_own).then_some(variable.function.as_str())
    };
    let mut totals: BTreeMap<&str, u64> = BTreeMap::new();
    for allocas in builder.allocas.values() {
        let size = |alloca: &PlacedAlloca| builder.function.slot_bytes(alloca.instruction).unwrap_or(0);
        let members: Vec<_> = allocas.iter().map(|alloca| (origin(alloca), size(alloca))).collect();
        let largest_without =
            |callee| members.iter().filter(|member| callee != Some(member.0)).map(|member| member.1).max().unwrap_or(0);
        for callee in members.iter().filter_map(|member| member.0).collect::<BTreeSet<_>>() {
            *totals.entry(callee).or_default() += largest_without(None) - largest_without(Some(Some(callee)));
        }
    }
    let saving = |(callee, bytes)| {
        let message = format!(
            "Keeping `{}` out of line would take {bytes} bytes from this frame. They are then used only while it runs, \
             which lowers the depth if the deepest path goes through another call.",
            symbol::short(callee)
        );
        Saving { bytes, reason: Reason::Inlined, message }
    };
    totals.into_iter().filter(|&(_, bytes)| bytes >= builder.survey.stack_bytes / 8).map(saving).collect()
}
