//! How often each place in the source ran, by LLVM's counters.

use std::collections::HashSet;

use serde::{Deserialize, Serialize};

use crate::engine::query::{Measuring, Query, Reading};
use crate::engine::subject::Subject;
use crate::error::Error;
use crate::ir::{Function, Linkage};
use crate::plan::Detail;
use crate::profile::{Counts, Fit, LineCounts};
use crate::report::Report;
use crate::weighing::counters::claims;

/// What was found in one function.
#[derive(Serialize, Deserialize)]
pub(crate) struct OfFunction<T> {
    /// Its symbol, if other modules may have it too.
    shared: Option<String>,
    found: T,
}

impl<T> OfFunction<T> {
    fn new(function: &Function, found: T) -> Self {
        Self { shared: (function.linkage == Linkage::Merged).then(|| function.name.clone()), found }
    }

    /// The linker keeps one copy.
    fn once_each(parts: Vec<(usize, Vec<Self>)>) -> impl Iterator<Item = T> {
        let mut seen = HashSet::new();
        let all = parts.into_iter().flat_map(|(_, part)| part);
        all.filter_map(move |one| one.shared.is_none_or(|symbol| seen.insert(symbol)).then_some(one.found))
    }
}

/// Reads the build that the compiler has optimised with the counters.
#[derive(Serialize, Deserialize)]
pub(crate) struct LineCountsQuery;

impl Query for LineCountsQuery {
    type Part = Vec<OfFunction<(Counts, Fit)>>;
    type Answer = (Counts, Fit);

    const MEASURING: Measuring = Measuring::Never;

    fn reading(&self) -> Reading {
        // A block's count may come from the function that it calls.
        Reading::Module(Detail::Listing)
    }

    fn answer(&self, subject: &mut Subject) -> Result<(Report, Self::Part), Error> {
        let by_symbol = subject.opened.block_counts();
        let read = |function: &Function| {
            let blocks = by_symbol.get(function.name()).map_or(&[][..], Vec::as_slice);
            let counts = Counts::of(function, &Vec::from_iter(blocks.iter().map(|block| block.count)));
            OfFunction::new(function, (counts, Fit::of(function, blocks)))
        };
        let part = subject.opened.module.functions.iter().map(read).collect();
        Ok((subject.no_report(), part))
    }

    fn merge(&self, _: &Report, parts: Vec<(usize, Self::Part)>) -> Self::Answer {
        let mut all = Self::Answer::default();
        for (counts, fit) in OfFunction::once_each(parts) {
            all.0.merge(counts);
            all.1.merge(fit);
        }
        all
    }
}

/// Finds what the ordinary build makes of those counts: its instructions in all, and what its inlined copies take.
#[derive(Serialize, Deserialize)]
pub(crate) struct ClaimsQuery(pub LineCounts);

impl Query for ClaimsQuery {
    type Part = Vec<OfFunction<(u64, Counts)>>;
    type Answer = (u64, Counts);

    const MEASURING: Measuring = Measuring::Never;

    fn reading(&self) -> Reading {
        Reading::Functions(Detail::Listing)
    }

    fn answer(&self, subject: &mut Subject) -> Result<(Report, Self::Part), Error> {
        let read = |function: &Function| OfFunction::new(function, claims(function, &self.0));
        let part = subject.opened.module.functions.iter().map(read).collect();
        Ok((subject.no_report(), part))
    }

    fn merge(&self, _: &Report, parts: Vec<(usize, Self::Part)>) -> Self::Answer {
        let (mut total, mut claimed) = Self::Answer::default();
        for (instructions, counts) in OfFunction::once_each(parts) {
            total = total.saturating_add(instructions);
            claimed.merge(counts);
        }
        (total, claimed)
    }
}
