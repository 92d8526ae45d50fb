//! Which of the counted functions the compiler has found counters for, and what the others weigh.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::counters::CountedFunction;
use super::lines::{LineCounts, function_key};
use crate::ir::Function;
use crate::ordering::Order;
use crate::symbol;

/// Fewer could all be the optimiser's own.
const FEWEST_BRANCHES: u32 = 4;

/// A block of the build that was optimised with the counters.
#[derive(Deserialize)]
pub(crate) struct BlockCount {
    pub count: u64,
    /// Whether counters say where its branch goes. `None` if it has no branch.
    pub has_weights: Option<bool>,
}

#[derive(Default, Serialize, Deserialize)]
struct Evidence {
    function: u64,
    /// Some of its code lies in a function that has counts.
    is_counted: bool,
    /// Of its branches that ran.
    weighed: u32,
    guessed: u32,
}

impl Evidence {
    /// Once a function is inlined, only the guesses on its branches show that it got no counters.
    fn fits(&self) -> bool {
        self.is_counted && (self.guessed < FEWEST_BRANCHES || self.weighed > 0)
    }
}

/// By the key of each symbol whose code that build has, inlined or not.
#[derive(Default, Serialize, Deserialize)]
pub(crate) struct Fit(BTreeMap<u64, Evidence>);

/// The counted functions that gave the build no counts. Each has its symbol and its instructions, the most first.
#[derive(Default)]
pub(crate) struct Leftovers {
    pub outside: Vec<(String, u64)>,
    pub unfit: Vec<(String, u64)>,
}

impl Fit {
    /// `blocks` is empty for a function with no counts.
    pub fn of(function: &Function, blocks: &[BlockCount]) -> Self {
        let mut found = BTreeMap::<u64, Evidence>::new();
        found.entry(symbol::key(&function.name)).or_default().is_counted = !blocks.is_empty();
        for frame in &function.locations {
            let evidence = found.entry(frame.symbol).or_default();
            evidence.function = function_key(frame);
            evidence.is_counted = !blocks.is_empty();
        }
        for (block, counted) in function.blocks().zip(blocks).filter(|(_, counted)| counted.count > 0) {
            let end = function.terminator(block);
            if function.has_line(end)
                && let Some(frame) = function.source_lines(end).next()
                && let Some(has_weights) = counted.has_weights
            {
                let evidence = found.entry(frame.symbol).or_default();
                *if has_weights { &mut evidence.weighed } else { &mut evidence.guessed } += 1;
            }
        }
        Self(found)
    }

    pub fn merge(&mut self, other: Self) {
        for (symbol, Evidence { function, is_counted, weighed, guessed }) in other.0 {
            let known = self.0.entry(symbol).or_default();
            known.function = known.function.max(function);
            known.is_counted |= is_counted;
            known.weighed += weighed;
            known.guessed += guessed;
        }
    }

    /// Adds the leftovers to the total. For each count, they are taken to run as many instructions as the others do.
    pub fn settle(&self, counted: &[CountedFunction], lines: &mut LineCounts) -> Leftovers {
        let mut weights = BTreeMap::<&str, u64>::new();
        for function in counted.iter().filter(|function| function.has_branches && function.weight > 0) {
            let known = weights.entry(&function.symbol).or_default();
            *known = known.saturating_add(function.weight);
        }
        let evidence = |name: &str| self.0.get(&symbol::key(name));
        let (used, mut left): (Vec<_>, Vec<_>) =
            weights.into_iter().partition(|(name, _)| evidence(name).is_some_and(Evidence::fits));
        let used: f64 = used.iter().map(|&(_, weight)| weight as f64).sum();
        let instructions_in_a_count = if used > 0.0 { lines.total as f64 / used } else { 1.0 };
        left.order_by_key(|&(_, weight)| std::cmp::Reverse(weight));
        let mut leftovers = Leftovers::default();
        for (name, weight) in left {
            let instructions = (weight as f64 * instructions_in_a_count) as u64;
            lines.total = lines.total.saturating_add(instructions);
            match evidence(name) {
                None => leftovers.outside.push((name.to_owned(), instructions)),
                Some(found) => {
                    lines.unfit.extend([(symbol::key(name), instructions), (found.function, instructions)]);
                    leftovers.unfit.push((name.to_owned(), instructions));
                }
            }
        }
        leftovers
    }
}
