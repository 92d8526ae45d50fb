//! Each function's relations, for a Datalog engine.

use serde::{Deserialize, Serialize};

use crate::engine::query::{self, Listings, Measuring, Needs, Query, Views};
use crate::engine::subject::Subject;
use crate::error::Error;
use crate::report::Report;
use crate::view::Facts;

#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct FactsQuery;

impl Query for FactsQuery {
    type Part = Views<Facts>;
    type Answer = Vec<Facts>;

    fn needs(&self) -> Needs {
        Needs { measuring: Measuring::Never, listings: Listings::All, ..Needs::FIGURES }
    }

    fn answer(&self, subject: &mut Subject) -> Result<(Report, Self::Part), Error> {
        subject.views(|analysis| Facts::new(&analysis.liveness))
    }

    fn merge(&self, _: &Report, parts: Vec<(usize, Self::Part)>) -> Self::Answer {
        query::in_order(parts).map(|(_, facts)| facts).collect()
    }
}
