//! What the worst function, or those named, spills and why.

use std::collections::HashMap;

use serde::{Deserialize, Serialize};

use crate::engine::query::{self, Listings, Measuring, Needs, Query, Views};
use crate::engine::subject::Subject;
use crate::engine::{Answered, Engine, Found, Input};
use crate::error::Error;
use crate::input::sources::Sources;
use crate::report::{Report, Room};
use crate::view::{Explained, Explanation};

#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct ExplainQuery {
    only_worst: bool,
}

impl Query for ExplainQuery {
    type Part = Views<Explained>;
    type Answer = Vec<Explained>;

    fn needs(&self) -> Needs {
        let listings = if self.only_worst { Listings::Worst(Room::FOR_ONE) } else { Listings::All };
        Needs { measuring: Measuring::Always, listings, ..Needs::FIGURES }
    }

    fn answer(&self, subject: &mut Subject) -> Result<(Report, Self::Part), Error> {
        let sources = Sources::default();
        subject.views(|analysis| Explained::new(analysis, &sources))
    }

    fn merge(&self, report: &Report, parts: Vec<(usize, Self::Part)>) -> Self::Answer {
        if !self.only_worst {
            return query::distinct(report, parts);
        }
        // Each module has explained its own worst.
        let mut explained: HashMap<_, _> = query::in_order(parts).collect();
        let owned = |(module, symbol): (usize, &str)| (module, symbol.to_owned());
        let worst = report.worst(|key| explained.contains_key(&owned(key)));
        Vec::from_iter(worst.and_then(|key| explained.remove(&owned(key))))
    }
}

impl Engine {
    /// Explains the functions that [`Options::filter`](crate::Options::filter) selects or, with no filter,
    /// the worst one. It measures, unless that is [turned off](Self::with_measuring).
    pub fn explain(&self, input: &Input) -> Result<Found<Explanation>, Error> {
        let Answered { report, answer, .. } = self.explained(input)?;
        Ok(Found { functions: answer.into_iter().map(|found| found.explanation).collect(), errors: report.errors })
    }

    pub(crate) fn explained(&self, input: &Input) -> Result<Answered<Vec<Explained>>, Error> {
        let mut answered = self.ask(&ExplainQuery { only_worst: self.options.filter.selects_all() }, input)?;
        if self.measures.is_none() {
            for Error { path, message, .. } in answered.report.errors.extract_if(.., |error| error.is_from_codegen) {
                self.note(&format!("{path}: {message}; the estimate stands in where there is no measurement"));
            }
        }
        Ok(answered)
    }
}
