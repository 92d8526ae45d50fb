//! What the worst function, or those named, spills and why.

use std::collections::{HashMap, HashSet};

use serde::{Deserialize, Serialize};

use super::stack;
use crate::engine::query::{self, Measuring, Query, Reading, Views};
use crate::engine::subject::Subject;
use crate::engine::{Answered, Engine, Found, Input};
use crate::error::Error;
use crate::input::sources::Sources;
use crate::llvm::Extent;
use crate::plan::Detail;
use crate::report::{Report, Room};
use crate::view::{Explained, Explanation};

#[derive(Serialize, Deserialize)]
pub(crate) struct ExplainQuery {
    pub only_worst: bool,
}

impl Query for ExplainQuery {
    type Part = Views<Explained>;
    type Answer = Vec<Explained>;

    const MEASURING: Measuring = Measuring::Always;

    fn reading(&self) -> Reading {
        if self.only_worst { Reading::Worst(Room::FOR_ONE) } else { Reading::Listings(Detail::Figures) }
    }

    fn answer(&self, subject: &mut Subject) -> Result<(Report, Self::Part), Error> {
        let sources = Sources::default();
        let (report, mut views) = subject.views(Extent::Traces, |analysis| Explained::new(analysis, &sources))?;
        let is_large =
            |found: &Explained| found.explanation.measured.is_some_and(|measured| measured.has_large_frame());
        let large: HashSet<_> =
            views.iter().filter(|(_, found)| is_large(found)).map(|(symbol, _)| symbol.clone()).collect();
        if !large.is_empty() {
            let survey = subject.opened.survey(&|function| large.contains(&function.name), subject.plan);
            let mut frames: HashMap<_, _> =
                stack::frames(&subject.opened.module, &survey, subject.plan).into_iter().collect();
            views.iter_mut().for_each(|(symbol, found)| found.explanation.frame = frames.remove(symbol));
        }
        Ok((report, views))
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
        let mut answered = self.view(&ExplainQuery { only_worst: self.options.filter.selects_all() }, input)?;
        if self.measures.is_none() {
            for Error { path, message, .. } in answered.report.errors.extract_if(.., |error| error.is_from_codegen) {
                self.note(&format!("{path}: {message}; the estimate stands in where there is no measurement"));
            }
        }
        Ok(answered)
    }
}
