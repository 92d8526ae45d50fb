//! Stable sorts that share one copy of the algorithm.
//!
//! The standard library compiles its sort anew for each call, and that came to a tenth of all our code. These sort
//! positions in place of the items, which costs a little time. `clippy.toml` holds the crate to them.

use std::cmp::Ordering;

pub(crate) trait Order<T> {
    fn order_by(&mut self, compare: impl Fn(&T, &T) -> Ordering);

    /// Each key is worked out once.
    fn order_by_key<K: Ord>(&mut self, key: impl Fn(&T) -> K);
}

impl<T> Order<T> for [T] {
    fn order_by(&mut self, compare: impl Fn(&T, &T) -> Ordering) {
        let swaps = swaps_that_sort(self.len(), &|one, other| compare(&self[one], &self[other]));
        apply(self, &swaps);
    }

    fn order_by_key<K: Ord>(&mut self, key: impl Fn(&T) -> K) {
        let keys: Vec<_> = self.iter().map(key).collect();
        apply(self, &swaps_that_sort(keys.len(), &|one, other| keys[one].cmp(&keys[other])));
    }
}

fn apply<T>(items: &mut [T], swaps: &[usize]) {
    for (position, &other) in swaps.iter().enumerate() {
        items.swap(position, other);
    }
}

/// For each position in turn, the one to swap it with.
#[allow(clippy::disallowed_methods, reason = "this is the one copy")]
fn swaps_that_sort(count: usize, compare: &dyn Fn(usize, usize) -> Ordering) -> Vec<usize> {
    let mut sources: Vec<_> = (0..count).collect();
    sources.sort_by(|&one, &other| compare(one, other));
    for position in 0..count {
        // An item that lay further up has been swapped away, perhaps more than once.
        let mut source = sources[position];
        while source < position {
            source = sources[source];
        }
        sources[position] = source;
    }
    sources
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    #[allow(clippy::disallowed_methods, reason = "the reference")]
    fn the_order_is_that_of_the_standard_library() {
        let mut random = fastrand::Rng::with_seed(1);
        for length in 0..200 {
            let items: Vec<_> = (0..length).map(|position| (random.u8(..12), position)).collect();
            let mut expected = items.clone();
            expected.sort_by_key(|item| item.0);
            let mut by_key = items.clone();
            by_key.order_by_key(|item| item.0);
            let mut by_comparison = items;
            by_comparison.order_by(|one, other| one.0.cmp(&other.0));
            assert_eq!([&by_key, &by_comparison], [&expected; 2]);
        }
    }
}
