//! Two builds side by side.

use super::report::ReportQuery;
use crate::diff::Diff;
use crate::engine::{Answered, Engine, Input, Query};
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
        let query = ReportQuery::FULL;
        let inputs = [old, new];
        let batches = self.prepare(inputs, query.needs())?;
        let mut sides = batches.each_ref().map(|batch| self.run(&query, batch));
        let can_have_depth = |side: &Answered<()>| match side.has_saved {
            true => side.report.has_depths(),
            false => side.report.settings.measure && side.report.functions().all(|(_, function)| !function.without_ir),
        };
        if sides.iter().all(can_have_depth) {
            for ((side, input), batch) in
                sides.iter_mut().zip(inputs).zip(&batches).filter(|((side, _), _)| !side.has_saved)
            {
                // Nobody has asked for the depths, so their failure does not stop the rest.
                if let Some(error) = self.add_depths(&mut side.report, input, batch, hints).first() {
                    self.note(&format!("{error}; depths are not compared"));
                    let functions = side.report.modules.iter_mut().flat_map(|module| &mut module.functions);
                    functions.for_each(|function| function.depth = None);
                }
            }
        }
        if sides.iter().all(|side| !side.has_saved || side.report.coroutine_sizes().is_some()) {
            for ((side, input), batch) in sides.iter_mut().zip(inputs).zip(&batches) {
                self.try_coroutine_sizes(&mut side.report, input, batch);
            }
        } else {
            self.note(
                "the saved report was made without --async, so the sizes of futures and coroutines are not compared",
            );
        }
        let [old, new] = sides;
        for side in [&new, &old].into_iter().filter(|side| side.report.modules.is_empty()) {
            if let Some(reason) = side.why_empty.as_ref().filter(|_| side.report.errors.is_empty()) {
                return Err(Error::general(reason));
            }
        }
        Ok(Compared { old: old.report, new: new.report })
    }
}
