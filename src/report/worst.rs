//! Which functions are the worst. Whatever looks into only some of them asks here.

use std::collections::HashSet;

use serde::{Deserialize, Serialize};

use super::{FunctionReport, Ranking, Report, Settings, Sort};

/// A function of a report: the position of its module, and its symbol.
pub(crate) type FunctionKey<'a> = (usize, &'a str);

/// How much of the functions to take, in whatever they are sized by. The worst is taken whatever its size.
#[derive(Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Room(pub usize);

impl Room {
    pub const FOR_ONE: Self = Self(0);

    /// Whether the file of the worst function is enough to fill it.
    pub fn is_for_few(self) -> bool {
        self.0 < 1000
    }
}

impl Report {
    /// As many of the worst functions as there is room for. One for which `size` has no answer is passed over.
    pub(crate) fn worst_within<'a>(
        &'a self,
        Room(mut left): Room,
        size: impl Fn(FunctionKey<'a>, &FunctionReport) -> Option<usize>,
    ) -> HashSet<FunctionKey<'a>> {
        let mut chosen = HashSet::new();
        for (module, function) in Ranking::of_all(self).rows {
            let key = (self.position_of(module), function.name.as_str());
            if let Some(size) = size(key, function)
                && (chosen.is_empty() || size <= left)
            {
                left = left.saturating_sub(size);
                chosen.insert(key);
            }
        }
        chosen
    }

    /// The worst of the functions that `is_candidate` accepts.
    pub(crate) fn worst<'a>(&'a self, is_candidate: impl Fn(FunctionKey<'a>) -> bool) -> Option<FunctionKey<'a>> {
        self.worst_within(Room::FOR_ONE, |key, _| is_candidate(key).then_some(1)).into_iter().next()
    }
}

impl Room {
    /// While a module is still loading: whether a function may yet be chosen, given the worst one so far.
    pub(super) fn may_take(self, function: &FunctionReport, worst: &FunctionReport, settings: &Settings) -> bool {
        let order = Sort::default_for(settings);
        self != Self::FOR_ONE || order.key(function) <= order.key(worst)
    }
}
