//! How often each place in the source ran, from a build that the compiler has optimised with LLVM's counters.

use serde::{Deserialize, Serialize};

use crate::engine::query::{Measuring, Needs, Query};
use crate::engine::subject::Subject;
use crate::error::Error;
use crate::profile::LineCounts;
use crate::report::Report;

#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct LineCountsQuery;

impl Query for LineCountsQuery {
    type Part = LineCounts;
    type Answer = LineCounts;

    fn needs(&self) -> Needs {
        Needs { measuring: Measuring::Never, counters: true, ..Needs::FIGURES }
    }

    fn answer(&self, subject: &mut Subject) -> Result<(Report, LineCounts), Error> {
        let (counts, mut lines) = (subject.opened.block_counts(), LineCounts::default());
        for function in &subject.opened.module.functions {
            counts.get(function.name()).into_iter().for_each(|counts| lines.add(function, counts));
        }
        Ok((subject.report()?, lines))
    }

    fn merge(&self, _: &Report, parts: Vec<(usize, LineCounts)>) -> LineCounts {
        parts.into_iter().map(|(_, lines)| lines).fold(LineCounts::default(), LineCounts::merge)
    }
}
