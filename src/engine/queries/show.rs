//! Each function's IR, with what is live beside it.

use serde::{Deserialize, Serialize};

use crate::engine::query::{self, Query, Reading, Views};
use crate::engine::subject::Subject;
use crate::error::Error;
use crate::llvm::Extent;
use crate::plan::Detail;
use crate::report::Report;
use crate::view::{self, AnnotatedFunction, TraceStep};

#[derive(Serialize, Deserialize)]
pub(crate) struct ShowQuery {
    pub traces_solver: bool,
    /// A function with more live ranges is shown without them.
    pub most_lanes: usize,
}

#[derive(Serialize, Deserialize)]
pub(crate) struct Shown {
    pub solver_steps: Option<Vec<TraceStep>>,
    pub function: AnnotatedFunction,
}

impl Query for ShowQuery {
    type Part = Views<Shown>;
    type Answer = Vec<Shown>;

    fn reading(&self) -> Reading {
        Reading::Listings(Detail::Figures)
    }

    fn answer(&self, subject: &mut Subject) -> Result<(Report, Self::Part), Error> {
        let solver = subject.plan.options.solver;
        subject.views(Extent::Traces, |analysis| Shown {
            solver_steps: self.traces_solver.then(|| view::trace(&analysis.liveness, solver)),
            function: AnnotatedFunction::new(analysis, self.most_lanes),
        })
    }

    fn merge(&self, report: &Report, parts: Vec<(usize, Self::Part)>) -> Self::Answer {
        query::distinct(report, parts)
    }
}
