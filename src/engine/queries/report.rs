//! The figures of every function.

use serde::{Deserialize, Serialize};

use crate::engine::subject::Subject;
use crate::engine::{Engine, Input, Measuring, Needs, Query};
use crate::error::Error;
use crate::plan::Detail;
use crate::report::Report;

#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct ReportQuery {
    pub detail: Detail,
    pub measuring: Measuring,
}

impl ReportQuery {
    pub const FULL: Self = Self { detail: Detail::Full, measuring: Measuring::IfCompiled };
}

impl Query for ReportQuery {
    type Part = ();
    type Answer = ();

    fn needs(&self) -> Needs {
        Needs { detail: self.detail, measuring: self.measuring, takes_saved_reports: true, ..Needs::FIGURES }
    }

    fn answer(&self, subject: &mut Subject) -> Result<(Report, ()), Error> {
        Ok((subject.report()?, ()))
    }

    fn merge(&self, _: &Report, _: Vec<(usize, ())>) {}
}

impl Engine {
    /// What `irlive --format json` writes. A file that fails is among the report's `errors`, and the
    /// others are still analysed.
    pub fn report(&self, input: &Input) -> Result<Report, Error> {
        Ok(self.ask(&ReportQuery::FULL, input)?.report)
    }
}
