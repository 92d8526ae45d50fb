//! What makes the worst function, or those named, spill, and what would help.
//!
//! IR is replayed within one query. Compiled code goes through `engine::experiments`, which has a compiler at hand.

use std::collections::{BTreeMap, HashSet};

use serde::{Deserialize, Serialize};

use super::report::ReportQuery;
use crate::blame::{self, Answer, Blame, Goal, Start, Tried};
use crate::check::Policy;
use crate::driver::{self, Stage};
use crate::engine::experiments::Lab;
use crate::engine::query::{self, Measuring, Needs, Query, Views};
use crate::engine::subject::Subject;
use crate::engine::{Answered, Engine, Found, Input};
use crate::error::Error;
use crate::input::advice;
use crate::input::sources::Sources;
use crate::ir::Function;
use crate::llvm::{self, Opened, Pipeline, Tracing};
use crate::options::{Filter, Options, Scope};
use crate::plan::{Detail, Plan};
use crate::progress::Progress;
use crate::report::{Figure, FunctionReport, Ranking, Report, Row, Sort, Unmeasured};
use crate::view::Explained;

const NEEDS: Needs = Needs { stage: Stage::Frontend, measuring: Measuring::Always, ..Needs::FIGURES };

#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct BlameQuery {
    /// The pipeline to watch; with none, the build's own.
    passes: Option<String>,
    goal: Option<Goal>,
}

/// The report after the pipeline that a blame would watch.
#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct OptimizedQuery(BlameQuery);

impl BlameQuery {
    fn passes_for(&self, Subject { opened, unit, .. }: &Subject) -> Result<String, Error> {
        match (&self.passes, &unit.provenance) {
            (Some(given), _) => Ok(given.clone()),
            (None, Some(provenance)) => Ok(provenance.whole_pipeline()),
            (None, None) if blame::is_optimized(&opened.module) => {
                Err(Error::new(&unit.name, advice::ALREADY_OPTIMIZED))
            }
            (None, None) => Ok("default<O2>".into()),
        }
    }

    /// Of the functions that still have code after the pipeline.
    fn starts(
        &self,
        Subject { opened, plan, .. }: &Subject,
        passes: &str,
    ) -> Result<(Report, Vec<(Start, Explained)>), Error> {
        let path = &opened.module.path;
        let watched = Vec::from_iter(opened.module.functions.iter().map(Function::name));
        let bitcode = opened.optimize(Pipeline { passes, watched: &watched, ..Pipeline::default() }, plan)?;
        let options = Options { filter: Filter::exactly(watched), scope: Scope::All, ..plan.options.clone() };
        let plan = &Plan { options, cache: None, leak: false, ..(*plan).clone() };
        let sources = Sources::default();
        let visit = |mut optimized: Opened| {
            optimized.measure(|_| true, Tracing::On, plan);
            optimized.keep_with_listings(|_| true, plan);
            Report::with_views(&optimized.module, plan, |analysis| {
                (Start::new(analysis, self.goal, None), Explained::new(analysis, &sources))
            })
        };
        llvm::open(path, bitcode, plan, None, visit)?
            .into_modules(path)?
            .pop()
            .ok_or_else(|| Error::new(path, "the pipeline left no module"))
    }
}

impl Query for BlameQuery {
    type Part = Views<Blame>;
    type Answer = Vec<Blame>;

    fn needs(&self) -> Needs {
        NEEDS
    }

    fn answer(&self, subject: &mut Subject) -> Result<(Report, Self::Part), Error> {
        let passes = self.passes_for(subject)?;
        let module = &subject.opened.module;
        let (report, _) = Report::with_views(module, subject.plan, |_| ())?;
        if module.functions.is_empty() {
            return Ok((report, Vec::new()));
        }
        let (Report { errors, .. }, starts) = self.starts(subject, &passes)?;
        let has_failed =
            |symbol: &str| errors.iter().any(|error| error.function.as_deref().is_none_or(|failed| failed == symbol));
        let mut blames = Vec::new();
        for function in module.functions.iter().filter(|function| !has_failed(function.name())) {
            let mut blame = Blame::of_removed(&module.path, function.name(), function.short_name());
            if let Some((start, explained)) = starts.iter().find(|(start, _)| start.symbol == function.name) {
                let findings = blame::replay(subject.opened, start, &passes, false, subject.plan)?.unwrap_or_default();
                blame = Blame::new(start, &findings, Tried::of_replays(&findings));
                blame.source = (blame.answer == Answer::Source).then(|| explained.clone());
            }
            blames.push((blame.name.clone(), blame));
        }
        Ok((Report { errors, ..report }, blames))
    }

    fn merge(&self, report: &Report, parts: Vec<(usize, Self::Part)>) -> Self::Answer {
        let mut blames = query::distinct(report, parts);
        // A loose pattern also matches the helpers that were inlined.
        if blames.iter().any(|blame| blame.answer != Answer::Removed) {
            blames.retain(|blame| blame.answer != Answer::Removed);
        }
        blames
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
        let module = &subject.opened.module;
        let plan = subject.plan;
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
        let Answered { report, answer, .. } = self.blamed(input, &Policy::default())?;
        Ok(Found { functions: answer, errors: report.errors })
    }

    /// A function that is over one of the policy's budgets has that for its goal.
    pub(crate) fn blamed(&self, input: &Input, policy: &Policy) -> Result<Answered<Vec<Blame>>, Error> {
        let is_as_built =
            self.options.passes.is_none() && self.options.opt_level.is_none() && self.measures != Some(false);
        let has_ir = matches!(input, Input::Paths(paths) if !paths.iter().all(|path| driver::is_source(path)));
        if is_as_built && !has_ir {
            return self.blame_compiled(input, policy);
        } else if self.recording(0).is_some() {
            return Err(Error::general(
                "blame weighs by a recording only for source files and projects, as they are built",
            ));
        }
        let [mut batch] = self.prepare([input], NEEDS)?;
        // It is the pipeline to watch, and so does not run first.
        let mut query = BlameQuery { passes: batch.plan.options.passes.take(), goal: self.goal };
        if self.options.filter.selects_all() {
            let Answered { report, unit_of_module, .. } = self.run(&OptimizedQuery(query.clone()), &batch);
            let mut units: Vec<_> = report.errors.iter().cloned().map(Err).collect();
            if let Some(&(module, function)) = self.chosen(&report, policy).first() {
                batch.plan.options.filter = Filter::exactly([function.name.as_str()]);
                query.goal = self.goal_for(function, policy);
                units.push(batch.units.swap_remove(unit_of_module[report.position_of(module)]));
            }
            batch.units = units;
        }
        Ok(self.run(&query, &batch))
    }

    fn goal_for(&self, function: &FunctionReport, policy: &Policy) -> Option<Goal> {
        let of_budget = |figure: Figure| match figure {
            _ if figure.is_frame() => Some(Goal::Stack),
            _ => figure.more_is_better().then_some(Goal::Occupancy),
        };
        self.goal.or_else(|| policy.broken_budgets(function).into_iter().find_map(of_budget))
    }

    /// Those that the filter selects and that have compiled, or else the worst for the goal.
    fn chosen<'a>(&self, report: &'a Report, policy: &Policy) -> Vec<Row<'a>> {
        let has_code = |function: &FunctionReport| {
            let has_failed = report.errors.iter().any(|error| error.function.as_ref() == Some(&function.name));
            !has_failed && !matches!(function.unmeasured, Some(Unmeasured::Failed | Unmeasured::NotEmitted))
        };
        if !self.options.filter.selects_all() {
            let order = if report.recording.is_some() { Sort::Cost } else { Sort::Input };
            return Ranking::new(report, order, has_code, None).rows;
        }
        let order = if self.goal == Some(Goal::Stack) { Sort::Stack } else { Sort::default_for(&report.settings) };
        let urgency = |(_, function): &Row| {
            let occupancy = function.measured().and_then(|measured| measured.gpu?.occupancy);
            let occupancy =
                occupancy.filter(|_| self.goal == Some(Goal::Occupancy) || !function.spills()).unwrap_or(u32::MAX);
            let has_other_trouble = self.goal.is_none() && !function.spills();
            (self.goal_for(function, policy).is_none(), has_other_trouble, occupancy)
        };
        Vec::from_iter(Ranking::new(report, order, has_code, None).rows.into_iter().min_by_key(urgency))
    }

    fn blame_compiled(&self, input: &Input, policy: &Policy) -> Result<Answered<Vec<Blame>>, Error> {
        let query = ReportQuery { detail: Detail::Figures, measuring: Measuring::Always, names: false };
        let [mut batch] = self.prepare([input], Needs { takes_figures_alone: false, ..query.needs() })?;
        batch.plan.skips_places = true;
        let Answered { mut report, why_empty, unit_of_module, .. } = self.run(&query, &batch);
        if why_empty.is_some() && report.errors.is_empty() && !self.options.filter.selects_all() {
            return self.blame_removed(input);
        }
        let mut by_unit: BTreeMap<usize, Vec<_>> = BTreeMap::new();
        for (module, function) in self.chosen(&report, policy) {
            let wanted = (function.name.as_str(), self.goal_for(function, policy));
            by_unit.entry(unit_of_module[report.position_of(module)]).or_default().push(wanted);
        }
        let is_hidden = self.process.workers.as_ref().is_none_or(|pool| pool.verbosity > 0);
        let found: Vec<_> = Progress::during("blaming", by_unit.values().map(Vec::len).sum(), is_hidden, |progress| {
            let of_unit = |(&position, wanted): (&usize, &Vec<_>)| {
                let unit = batch.units[position].as_ref().map_err(Clone::clone)?;
                let copy = batch.units[..position].iter().flatten().filter(|earlier| earlier.name == unit.name).count();
                Lab { engine: self, input: input.of_unit(unit), unit, copy, plan: &batch.plan, progress }.blame(wanted)
            };
            by_unit.iter().map(of_unit).collect()
        });
        let mut answer = Vec::new();
        for blames in found {
            match blames {
                Ok(blames) => answer.extend(blames),
                Err(error) => report.errors.push(error),
            }
        }
        Ok(Answered { report, answer, has_saved: false, why_empty, unit_of_module })
    }

    /// For a filter that matches nothing that ships, but may match what the frontend had.
    fn blame_removed(&self, input: &Input) -> Result<Answered<Vec<Blame>>, Error> {
        let [batch] = self.prepare([input], Needs { measuring: Measuring::Never, ..NEEDS })?;
        let unchanged = OptimizedQuery(BlameQuery { passes: Some("no-op-module".into()), goal: None });
        let Answered { report, has_saved, why_empty, unit_of_module, .. } = self.run(&unchanged, &batch);
        let removed = |(module, function): Row| Blame::of_removed(&module.path, &function.name, function.short_name());
        let answer = report.distinct_functions().into_iter().map(removed).collect();
        Ok(Answered { report, answer, has_saved, why_empty, unit_of_module })
    }
}
