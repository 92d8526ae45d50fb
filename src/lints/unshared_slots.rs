//! Finds large slots that are never live together, and that LLVM keeps apart for want of lifetime markers.

use super::{Lint, Witnessed};
use crate::frame::{self, Lifetimes};
use crate::ir::Function;

const LEAST_BYTES: u64 = 256;

pub(super) fn find(function: &Function) -> Vec<Witnessed> {
    let objects: Vec<_> = frame::fixed_objects(function).filter(|object| object.bytes >= LEAST_BYTES).collect();
    if objects.len() < 2 || function.attributes.optimize_none {
        return Vec::new();
    }
    let lifetimes = Lifetimes::new(function, objects);
    let is_used = |object: usize| lifetimes.live.iter().any(|live| live.bit(object));
    let mut places = lifetimes.own_places();
    places.retain(|place| is_used(place.objects.trailing_zeros()));
    let mut found = Vec::new();
    for group in lifetimes.pack(places).iter().filter(|group| group.len() > 1) {
        let objects: Vec<_> = group.iter().map(|place| place.objects.trailing_zeros()).collect();
        for &object in objects.iter().filter(|&&object| !lifetimes.marked.bit(object)) {
            let other = if object == objects[0] { objects[1] } else { objects[0] };
            let [alloca, other] = [object, other].map(|index| lifetimes.objects[index].alloca);
            found.push(Witnessed::new(Lint::UnsharedSlot, alloca, function.value_of(alloca), Some(other)));
        }
    }
    found
}
