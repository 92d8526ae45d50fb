//! Two builds side by side.

use super::report::ReportQuery;
use crate::diff::Diff;
use crate::engine::{Engine, Input, Query};
use crate::error::Error;
use crate::report::Report;

/// The figures of two builds, made with the same options.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Compared {
    /// The earlier build.
    pub old: Report,
    /// The later build.
    pub new: Report,
}

impl Compared {
    /// What `irlive diff` prints.
    pub fn diff(&self) -> Diff<'_> {
        Diff::new(&self.old, &self.new)
    }
}

impl Engine {
    /// Analyses two builds. Either may be a saved report.
    pub fn diff(&self, old: &Input, new: &Input) -> Result<Compared, Error> {
        let query = ReportQuery::FULL;
        let [old, new] = self.prepare([old, new], query.needs())?.map(|batch| self.run(&query, &batch));
        for side in [&new, &old].into_iter().filter(|side| side.report.modules.is_empty()) {
            if let Some(reason) = side.why_empty.as_ref().filter(|_| side.report.errors.is_empty()) {
                return Err(Error::general(reason));
            }
        }
        Ok(Compared { old: old.report, new: new.report })
    }
}
