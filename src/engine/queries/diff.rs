//! Two builds side by side.

use super::report::ReportQuery;
use super::{coroutines, stack};
use crate::diff::Diff;
use crate::engine::asking::About;
use crate::engine::builds::Builds;
use crate::engine::{Answered, Engine, Input, Measuring};
use crate::error::Error;
use crate::report::Report;
use crate::stack::Hints;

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
    /// Analyses two builds. Either may be a saved report. Where both are measured, their depths are compared too.
    pub fn diff(&self, old: &Input, new: &Input) -> Result<Compared, Error> {
        self.diff_with(old, new, &Hints::default())
    }

    pub(crate) fn diff_with(&self, old: &Input, new: &Input, hints: &Hints) -> Result<Compared, Error> {
        self.check_pipeline()?;
        // Both get the same options, so that their figures can be compared.
        let options = self.settled_options(Measuring::IfCompiled, old.is_compiled() || new.is_compiled());
        let old = Builds::new(self, old, options.clone(), self.recording(0))?;
        let new = Builds::new(self, new, options, self.recording(1))?;
        let mut sides = [Side::new(old)?, Side::new(new)?];
        if sides.iter().all(Side::can_have_depths) {
            sides.iter_mut().for_each(|side| side.try_depths(hints));
        }
        if sides.iter().all(Side::can_have_coroutine_sizes) {
            sides.iter_mut().for_each(|side| coroutines::try_sizes(&side.builds, &mut side.found.report));
        } else {
            self.note(
                "the saved report was made without --async, so the sizes of futures and coroutines are not compared",
            );
        }
        let [old, new] = sides.map(|side| side.found);
        for Answered { report, why_empty, .. } in [&new, &old] {
            if let Some(reason) = why_empty
                && report.modules.is_empty()
                && report.errors.is_empty()
            {
                return Err(Error::general(reason));
            }
        }
        Ok(Compared { old: old.report, new: new.report })
    }
}

struct Side<'a> {
    builds: Builds<'a>,
    found: Answered<()>,
}

impl<'a> Side<'a> {
    fn new(builds: Builds<'a>) -> Result<Self, Error> {
        Ok(Self { found: builds.ask(&ReportQuery::FULL, &builds.reported()?, About::Selected), builds })
    }

    fn can_have_depths(&self) -> bool {
        let report = &self.found.report;
        match self.found.has_saved {
            true => report.has_depths(),
            false => report.settings.measure && report.functions().all(|(_, function)| !function.without_ir),
        }
    }

    fn can_have_coroutine_sizes(&self) -> bool {
        !self.found.has_saved || self.found.report.coroutine_sizes().is_some()
    }

    /// Nobody has asked for the depths, so their failure does not stop the rest.
    fn try_depths(&mut self, hints: &Hints) {
        if self.found.has_saved {
            return;
        }
        let report = &mut self.found.report;
        if let Some(error) = stack::add_depths(&self.builds, report, hints).first() {
            self.builds.engine.note(&format!("{error}; depths are not compared"));
            for function in report.modules.iter_mut().flat_map(|module| &mut module.functions) {
                function.depth = None;
            }
        }
    }
}
