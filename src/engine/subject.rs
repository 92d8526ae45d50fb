//! Opens one unit as a query needs it, and asks the query about each of its modules.

use std::collections::HashSet;

use serde::{Deserialize, Serialize};

use super::query::{Listings, Needs, Query, Views};
use crate::driver::Stage;
use crate::error::Error;
use crate::input::{Unit, cached, sources};
use crate::ir::Function;
use crate::llvm::{self, Consumer, Loaded, Opened, Tracing};
use crate::options::{OptLevel, Options};
use crate::plan::{Detail, Plan};
use crate::report::{Analysis, EarlyReports, Report, Settings};
use crate::target::Target;
use crate::worker::Job;

/// One open module.
pub(crate) struct Subject<'a, 'module> {
    pub opened: &'a mut Opened<'module>,
    pub unit: &'a Unit,
    pub plan: &'a Plan,
    listings: Listings,
    early: &'a EarlyReports<'a>,
}

impl Subject<'_, '_> {
    /// Of every function.
    pub fn report(&mut self) -> Result<Report, Error> {
        self.opened.measure(|_| true, Tracing::Off, self.plan);
        self.early.finish(&self.opened.module)
    }

    /// The report, and what `view` makes of each function that the query needs a listing of.
    pub fn views<T: Send>(&mut self, view: impl Fn(&Analysis) -> T + Sync) -> Result<(Report, Views<T>), Error> {
        let plan = self.plan;
        let named = |analysis: &Analysis| (analysis.function.name.clone(), view(analysis));
        match self.listings {
            Listings::None => Ok((self.report()?, Vec::new())),
            Listings::All => {
                self.opened.measure(|_| true, Tracing::On, plan);
                // The module's text has come with every function's.
                if plan.detail < Detail::ModuleText {
                    self.opened.keep_with_listings(|_| true, plan);
                }
                Report::with_views(&self.opened.module, plan, named)
            }
            Listings::Worst(room) => {
                let report = self.report()?;
                let at_hand: HashSet<_> = self.opened.symbols().collect();
                let chosen = report.worst_within(room, |(_, symbol), function| {
                    at_hand.contains(symbol).then_some(function.instructions as usize)
                });
                let is_chosen = |symbol: &str| chosen.contains(&(0, symbol));
                let has_spills = |function: &Function| {
                    function.compiled.measurement().is_some_and(|found| !found.accesses.is_empty())
                };
                self.opened.measure(|function| is_chosen(function.name()) && has_spills(function), Tracing::On, plan);
                self.opened.keep_with_listings(is_chosen, plan);
                let (_, views) = Report::with_views(&self.opened.module, plan, named)?;
                Ok((report, views))
            }
        }
    }
}

/// A query as a worker's job.
#[derive(Clone, Serialize, Deserialize)]
pub(super) struct Asking<Q>(pub Q);

#[derive(Serialize, Deserialize)]
pub(super) struct UnitAnswer<Part> {
    pub report: Report,
    /// The unit was itself a report.
    pub is_saved: bool,
    /// By module; empty for a saved report.
    pub parts: Vec<Part>,
    /// About this machine's files, and so no part of the report.
    pub warnings: Vec<String>,
}

impl<Q: Query> Job for Asking<Q> {
    const NAME: &'static str = Q::NAME;
    type Answer = UnitAnswer<Q::Part>;

    fn run(&self, unit: &Unit, asked: &Plan) -> Result<Self::Answer, Error> {
        let (plan, needs) = (&plan_for(unit, asked), self.0.needs());
        let early = early_reports(needs, plan);
        let consumer = is_streamed(needs, plan).then_some(&early as &dyn Consumer);
        let loaded = llvm::open(&unit.name, read(unit, needs.stage)?, plan, consumer, |mut opened| {
            let warning = stale_source_warning(unit, &opened);
            if let Some(build) = &unit.build {
                (opened.module.compiled_by, opened.module.awaits_lto) =
                    (Some(build.compiler.clone()), build.awaits_lto);
            }
            // Before any time is spent on measuring.
            Target::checked(&opened.module, &plan.options)?;
            let subject = &mut Subject { opened: &mut opened, unit, plan, listings: needs.listings, early: &early };
            let answer = self.0.answer(subject);
            plan.release(opened.close(plan));
            Ok((answer?, warning))
        })?;
        let report = Report::empty(Settings::of(&asked.options));
        let mut answer = UnitAnswer { report, is_saved: false, parts: Vec::new(), warnings: Vec::new() };
        if needs.takes_saved_reports
            && let Loaded::SavedReport(json) = &loaded
        {
            let mut report = Report::from_json(&unit.name, json)?;
            report.narrow(&unit.name, plan)?;
            return Ok(UnitAnswer { report, is_saved: true, ..answer });
        }
        for ((report, part), warning) in loaded.into_modules(&unit.name)? {
            answer.report.modules.extend(report.modules);
            answer.report.errors.extend(report.errors);
            answer.parts.push(part);
            answer.warnings.extend(warning);
        }
        Ok(answer)
    }
}

fn early_reports(needs: Needs, plan: &Plan) -> EarlyReports<'_> {
    match needs.listings {
        Listings::Worst(room) => EarlyReports::new(Some(room), plan),
        Listings::None | Listings::All => EarlyReports::new(None, plan),
    }
}

/// Whether each function can be reported on, and freed, as soon as it has loaded.
fn is_streamed(needs: Needs, plan: &Plan) -> bool {
    needs.stage == Stage::Final && needs.listings != Listings::All && !plan.options.measure
}

/// A compiled unit brings its own level, and its compiler has applied the target and the CPU.
fn plan_for(unit: &Unit, asked: &Plan) -> Plan {
    let Some(build) = &unit.build else { return asked.clone() };
    let opt_level = asked.options.opt_level.or(Some(OptLevel::of_number(build.numeric_level())));
    Plan {
        options: Options { target: None, cpu: None, opt_level, ..asked.options.clone() },
        origins: build.origins.clone(),
        cache: unit.cache_file("measured").map(Into::into),
        ..asked.clone()
    }
}

/// For the final stage, a compiled unit that awaits link-time optimisation gets it here, on its own.
fn read(unit: &Unit, stage: Stage) -> Result<Vec<u8>, Error> {
    let bytes = tracing::info_span!("read").in_scope(|| unit.read())?;
    let build = unit.build.as_ref().filter(|_| stage == Stage::Final);
    let pipeline = build.and_then(|build| Some(build.awaits_lto?.pipeline(build.numeric_level())));
    let Some((pipeline, file)) = pipeline.zip(unit.cache_file("linked")) else { return Ok(bytes) };
    let key = cached::key(&[&bytes, pipeline.as_bytes()]);
    if let Some(finished) = cached::read(&file, &key) {
        return Ok(finished);
    }
    llvm::finish_pipeline(&unit.name, bytes, &pipeline).inspect(|finished| cached::write(&file, &key, finished))
}

fn stale_source_warning(unit: &Unit, opened: &Opened) -> Option<String> {
    let source = unit.build.is_none().then(|| sources::changed_since(&opened.module))??;
    Some(format!(
        "{}: {source} has changed since this IR was made; compile it again, or give irlive the source",
        unit.name
    ))
}
