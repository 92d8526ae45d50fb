//! What the findings about stack slots share, worked out once for a function.

use super::demand::LazyDemands;
use super::frame_pointers::FramePointers;
use super::stack::Stack;
use super::{Lint, Witnessed, lifetimes, uninitialized};

pub(super) struct Slots<'a> {
    pub stack: &'a Stack<'a>,
    pub pointers: FramePointers<'a>,
    /// Accesses outside a slot's lifetime, and reads of what was not stored.
    bad_accesses: Vec<Witnessed>,
}

impl<'a> Slots<'a> {
    pub fn new(stack: &'a Stack<'a>) -> Self {
        let demands = LazyDemands::new(stack);
        let pointers = FramePointers::new(stack);
        let outside_lifetime = lifetimes::find(stack, &pointers, &demands);
        let mut bad_accesses = uninitialized::find(stack, &demands);
        // One fault gets one finding.
        bad_accesses.retain(|read| {
            outside_lifetime.binary_search_by_key(&read.finding.instruction, |used| used.finding.instruction).is_err()
        });
        bad_accesses.extend(outside_lifetime);
        Self { stack, pointers, bad_accesses }
    }

    pub fn bad_accesses(&self, lint: Lint) -> Vec<Witnessed> {
        self.bad_accesses.iter().filter(|found| found.finding.lint == lint).cloned().collect()
    }
}
