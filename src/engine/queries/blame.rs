//! Which optimisation made the worst function, or those named, spill.

use std::collections::HashSet;

use serde::{Deserialize, Serialize};

use crate::blame::{self, Blame};
use crate::driver::Stage;
use crate::engine::query::{self, Measuring, Needs, Query, Views};
use crate::engine::subject::Subject;
use crate::engine::{Answered, Batch, Engine, Found, Input};
use crate::error::Error;
use crate::input::advice;
use crate::ir::Function;
use crate::llvm::{self, Pipeline};
use crate::options::Filter;
use crate::report::Report;

const NEEDS: Needs = Needs { stage: Stage::Frontend, measuring: Measuring::Always, ..Needs::FIGURES };

#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct BlameQuery {
    /// The pipeline to watch; with none, the build's own.
    passes: Option<String>,
}

/// The report after the pipeline that a blame would watch.
#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct OptimizedQuery(BlameQuery);

impl BlameQuery {
    fn passes_for(&self, Subject { opened, unit, .. }: &Subject) -> Result<String, Error> {
        match (&self.passes, &unit.build) {
            (Some(given), _) => Ok(given.clone()),
            (None, Some(build)) => Ok(build.whole_pipeline()),
            (None, None) if blame::is_optimized(&opened.module) => {
                Err(Error::new(&unit.name, advice::ALREADY_OPTIMIZED))
            }
            (None, None) => Ok("default<O2>".into()),
        }
    }
}

impl Query for BlameQuery {
    type Part = Views<Blame>;
    type Answer = Vec<Blame>;

    fn needs(&self) -> Needs {
        NEEDS
    }

    fn answer(&self, subject: &mut Subject) -> Result<(Report, Self::Part), Error> {
        let (blames, errors) = blame::blame(subject.opened, &self.passes_for(subject)?, subject.plan)?;
        let (report, _) = Report::with_views(&subject.opened.module, subject.plan, |_| ())?;
        Ok((Report { errors, ..report }, blames.into_iter().map(|blame| (blame.name.clone(), blame)).collect()))
    }

    fn merge(&self, report: &Report, parts: Vec<(usize, Self::Part)>) -> Self::Answer {
        query::distinct(report, parts)
    }
}

impl Query for OptimizedQuery {
    type Part = ();
    type Answer = ();

    fn needs(&self) -> Needs {
        NEEDS
    }

    /// Of the functions that the input has under the same name, so that they can be followed from its start.
    fn answer(&self, subject: &mut Subject) -> Result<(Report, ()), Error> {
        let (module, plan) = (&subject.opened.module, subject.plan);
        let watched: Vec<_> = module.functions.iter().map(Function::name).collect();
        let pipeline = Pipeline { passes: &self.0.passes_for(subject)?, watched: &watched, ..Pipeline::default() };
        let bitcode = subject.opened.optimize(pipeline, plan)?;
        let mut modules = llvm::load(&module.path, bitcode, plan)?.into_modules(&module.path)?;
        let known: HashSet<_> = watched.into_iter().collect();
        modules.iter_mut().for_each(|module| module.functions.retain(|function| known.contains(function.name())));
        Ok((Report::planned(&modules, plan)?, ()))
    }

    fn merge(&self, _: &Report, _: Vec<(usize, ())>) {}
}

impl Engine {
    /// Blames the functions that [`Options::filter`](crate::Options::filter) selects or, with no filter, the
    /// worst one. [`Options::passes`](crate::Options::passes) is the pipeline to watch, in place of the build's.
    pub fn blame(&self, input: &Input) -> Result<Found<Blame>, Error> {
        let Answered { report, answer, .. } = self.blamed(input)?;
        Ok(Found { functions: answer, errors: report.errors })
    }

    pub(crate) fn blamed(&self, input: &Input) -> Result<Answered<Vec<Blame>>, Error> {
        let [mut batch] = self.prepare([input], NEEDS)?;
        // It is the pipeline to watch, and so does not run first.
        let query = BlameQuery { passes: batch.plan.options.passes.take() };
        if self.options.filter.selects_all() {
            let optimized = self.run(&OptimizedQuery(query.clone()), &batch);
            narrow_to_worst(&mut batch, &optimized);
        }
        Ok(self.run(&query, &batch))
    }
}

/// Keeps the errors, and the unit of the worst function that compiled.
fn narrow_to_worst(batch: &mut Batch, Answered { report, unit_of_module, .. }: &Answered<()>) {
    let has_failed = |symbol: &str| report.errors.iter().any(|error| error.function.as_deref() == Some(symbol));
    let mut units: Vec<_> = report.errors.iter().cloned().map(Err).collect();
    if let Some((module, symbol)) = report.worst(|(_, symbol)| !has_failed(symbol)) {
        batch.plan.options.filter = Filter::exactly([symbol]);
        units.push(batch.units.swap_remove(unit_of_module[module]));
    }
    batch.units = units;
}
