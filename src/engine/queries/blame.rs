//! What makes the worst function, or those named, spill, and what would help.
//!
//! IR is replayed within one query. Compiled code goes through `engine::experiments`, which has a compiler at hand.

use std::collections::{BTreeMap, HashSet};

use serde::{Deserialize, Serialize};

use super::report::{ReportQuery, UnmeasuredQuery};
use crate::blame::{self, Answer, Blame, Goal, Start, Tried};
use crate::check::Policy;
use crate::driver::{self, Build};
use crate::engine::asking::About;
use crate::engine::builds::Builds;
use crate::engine::experiments::Lab;
use crate::engine::query::{self, Measuring, Query, Reading, Views};
use crate::engine::subject::Subject;
use crate::engine::{Answered, Engine, Found, Input};
use crate::error::Error;
use crate::input::advice;
use crate::input::sources::Sources;
use crate::ir::Function;
use crate::llvm::{self, Extent, Opened, Pipeline};
use crate::options::{Filter, Options};
use crate::plan::Detail;
use crate::progress::Progress;
use crate::report::{Figure, FunctionReport, Ranking, Report, Row, Sort, Unmeasured};
use crate::view::Explained;

#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct BlameQuery {
    /// The pipeline to watch; with none, the build's own.
    passes: Option<String>,
    goal: Option<Goal>,
}

/// The report after the pipeline that a blame would watch.
#[derive(Serialize, Deserialize)]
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
        let plan = &plan.for_product(Filter::exactly(watched), plan.detail);
        let sources = Sources::default();
        let visit = |mut optimized: Opened| {
            optimized.measure(&|_| true, Extent::Traces, plan);
            optimized.keep_with_listings(&|_| true, plan);
            Report::with_views(&optimized.module, plan, |analysis| {
                (Start::new(analysis, self.goal, None, true), Explained::new(analysis, &sources))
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

    fn reading(&self) -> Reading {
        Reading::Functions(Detail::Figures)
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

    fn reading(&self) -> Reading {
        Reading::Functions(Detail::Figures)
    }

    /// Of the functions that the input has under the same name, so that they can be followed from its start.
    fn answer(&self, subject: &mut Subject) -> Result<(Report, ()), Error> {
        let module = &subject.opened.module;
        let plan = subject.plan;
        let watched: Vec<_> = module.functions.iter().map(Function::name).collect();
        let pipeline = Pipeline { passes: &self.0.passes_for(subject)?, watched: &watched, ..Pipeline::default() };
        let bitcode = subject.opened.optimize(pipeline, plan)?;
        let plan = &plan.for_product(Filter::default(), plan.detail);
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
            return blame_compiled(&self.builds(input, Measuring::Always)?, policy);
        } else if self.recording(0).is_some() {
            return Err(Error::general(
                "blame weighs by a recording only for source files and projects, as they are built",
            ));
        }
        // The pipeline is the one to watch, and so does not run first.
        let options = Options { passes: None, ..self.settled_options(Measuring::Always, input.is_compiled()) };
        self.check_pipeline()?;
        blame_by_replays(&Builds::new(self, input, options, None)?, policy)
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
            let goes_by_occupancy = self.goal == Some(Goal::Occupancy) || !function.spills();
            let occupancy = if goes_by_occupancy { occupancy.unwrap_or(u32::MAX) } else { u32::MAX };
            let has_other_trouble = self.goal.is_none() && !function.spills();
            (self.goal_for(function, policy).is_none(), has_other_trouble, occupancy)
        };
        Vec::from_iter(Ranking::new(report, order, has_code, None).rows.into_iter().min_by_key(urgency))
    }
}

/// With no compiler to confirm them.
fn blame_by_replays(builds: &Builds, policy: &Policy) -> Result<Answered<Vec<Blame>>, Error> {
    let engine = builds.engine;
    let units = builds.all(Build::Frontend)?;
    let query = BlameQuery { passes: engine.options.passes.clone(), goal: engine.goal };
    if !builds.options.filter.selects_all() {
        return Ok(builds.ask(&query, &units, About::Selected));
    }
    let Answered { report, unit_of_module, .. } = builds.ask(&OptimizedQuery(query.clone()), &units, About::Selected);
    let mut chosen: Vec<_> = report.errors.iter().cloned().map(Err).collect();
    let Some(&(module, function)) = engine.chosen(&report, policy).first() else {
        return Ok(builds.ask(&query, &chosen, About::Selected));
    };
    chosen.push(units[unit_of_module[report.position_of(module)]].clone());
    let query = BlameQuery { goal: engine.goal_for(function, policy), ..query };
    Ok(builds.ask(&query, &chosen, About::Only(Filter::exactly([function.name.as_str()]))))
}

fn blame_compiled(builds: &Builds, policy: &Policy) -> Result<Answered<Vec<Blame>>, Error> {
    let engine = builds.engine;
    let units = builds.all(Build::Shipped)?;
    let mut table = builds.ask(&ReportQuery::FIGURES, &units, About::Selected);
    if table.why_empty.is_some() && table.report.errors.is_empty() && !builds.options.filter.selects_all() {
        return blame_removed(builds);
    }
    let mut by_unit: BTreeMap<usize, Vec<_>> = BTreeMap::new();
    for (module, function) in engine.chosen(&table.report, policy) {
        let wanted = (function.name.as_str(), engine.goal_for(function, policy));
        by_unit.entry(table.unit_of_module[table.report.position_of(module)]).or_default().push(wanted);
    }
    let count = by_unit.values().map(Vec::len).sum();
    let found: Vec<_> = Progress::during("blaming", count, engine.hides_progress(), |progress| {
        let of_unit = |(&position, wanted): (&usize, &Vec<_>)| {
            let unit = units[position].as_ref().map_err(Clone::clone)?;
            let copy = units[..position].iter().flatten().filter(|earlier| earlier.name == unit.name).count();
            Lab { builds, unit, copy, progress }.blame(wanted)
        };
        by_unit.iter().map(of_unit).collect()
    });
    let mut answer = Vec::new();
    for blames in found {
        match blames {
            Ok(blames) => answer.extend(blames),
            Err(error) => table.report.errors.push(error),
        }
    }
    Ok(table.with_answer(answer))
}

/// For a filter that matches nothing that ships, but may match what the frontend had.
fn blame_removed(builds: &Builds) -> Result<Answered<Vec<Blame>>, Error> {
    let written = builds.ask(&UnmeasuredQuery(Detail::Figures), &builds.all(Build::Frontend)?, About::Selected);
    let removed = |(module, function): Row| Blame::of_removed(&module.path, &function.name, function.short_name());
    let answer = written.report.distinct_functions().into_iter().map(removed).collect();
    Ok(written.with_answer(answer))
}
