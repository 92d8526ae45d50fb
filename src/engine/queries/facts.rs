//! Each function's relations, for a Datalog engine.

use serde::{Deserialize, Serialize};

use crate::engine::query::{self, Measuring, Query, Reading, Views};
use crate::engine::subject::Subject;
use crate::error::Error;
use crate::llvm::Extent;
use crate::plan::Detail;
use crate::report::Report;
use crate::view::Facts;

#[derive(Serialize, Deserialize)]
pub(crate) struct FactsQuery;

impl Query for FactsQuery {
    type Part = Views<Facts>;
    type Answer = Vec<Facts>;

    const MEASURING: Measuring = Measuring::Never;

    fn reading(&self) -> Reading {
        Reading::Listings(Detail::Figures)
    }

    fn answer(&self, subject: &mut Subject) -> Result<(Report, Self::Part), Error> {
        subject.views(Extent::Traces, |analysis| Facts::new(&analysis.liveness))
    }

    fn merge(&self, _: &Report, parts: Vec<(usize, Self::Part)>) -> Self::Answer {
        query::in_order(parts).map(|(_, facts)| facts).collect()
    }
}
