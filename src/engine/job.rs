//! Opens one unit as a query needs it, and asks the query about each of its modules.

use std::path::PathBuf;

use serde::{Deserialize, Serialize};

use super::query::{Listings, Needs, Query};
use super::subject::Subject;
use crate::driver::Stage;
use crate::error::Error;
use crate::input::cached::{self, Stamp};
use crate::input::record::{Allocator, Record};
use crate::input::{Unit, sources};
use crate::llvm::{self, Consumer, Loaded, Opened, Tracing};
use crate::options::{OptLevel, Options};
use crate::plan::{Detail, Plan, Split};
use crate::report::{EarlyReports, Report, Settings};
use crate::target::Target;
use crate::triple::Triple;
use crate::worker::Job;
use crate::{paths, repository};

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

    /// The answer for a compiled unit is kept beside its IR, unless it has listings, which can be large.
    fn run(&self, unit: &Unit, plan: &Plan) -> Result<Self::Answer, Error> {
        let question =
            rmp_serde::to_vec(&(Q::NAME, &self.0, plan.skips_places, plan.places_copies)).unwrap_or_default();
        let file = unit.cache_file(&cached::digest(&[&question])).filter(|_| self.0.needs().listings == Listings::None);
        let Some(file) = file else { return self.answer(unit, plan) };
        let key = cached::key(&[circumstances(unit, plan).as_bytes()]);
        if let Some(known) = cached::read(&file, &key).and_then(|bytes| rmp_serde::from_slice(&bytes).ok()) {
            return Ok(known);
        }
        let answer = self.answer(unit, plan)?;
        if answer.report.errors.is_empty()
            && !llvm::was_abandoned()
            && let Ok(bytes) = rmp_serde::to_vec_named(&answer)
        {
            cached::write(&file, &key, &bytes);
        }
        Ok(answer)
    }
}

/// All that an answer depends on, besides its query.
pub(super) fn circumstances(unit: &Unit, plan: &Plan) -> String {
    let records = unit.provenance.iter().flat_map(|provenance| &provenance.record).flat_map(|files| &files.paths);
    let stamps: Vec<_> = records.map(PathBuf::as_path).chain(unit.file()).map(Stamp::of).collect();
    let plan = Plan { leak: false, split: Split::Never, ..plan.clone() };
    // An answer about a library has no paths in it.
    let folders = (!unit.is_library()).then(|| (paths::absolute("."), repository::root()));
    format!("{:?}", (unit, stamps, plan, folders))
}

impl<Q: Query> Asking<Q> {
    fn answer(&self, unit: &Unit, asked: &Plan) -> Result<UnitAnswer<Q::Part>, Error> {
        let plan = &plan_for(unit, asked);
        let needs = self.0.needs();
        let report = Report::empty(Settings::of(&asked.options));
        let mut answer = UnitAnswer { report, is_saved: false, parts: Vec::new(), warnings: Vec::new() };
        if let Some(provenance) = &unit.provenance
            && let Some(too_new) = &provenance.too_new
        {
            let record = read_record(unit)?.filter(|_| needs.takes_figures_alone);
            let record = record.ok_or_else(|| Error::new(&unit.name, &too_new.refusal))?;
            answer.report.modules = Report::of_record(&unit.name, provenance, too_new, &record, plan)?.modules;
            return Ok(answer);
        }
        let early = early_reports(needs, plan);
        let consumer = is_streamed(needs, plan).then_some(&early as &dyn Consumer);
        let bytes = read(unit, needs.stage)?;
        let may_suspend = plan.detail == Detail::Full
            && (unit.provenance.as_ref().is_some_and(|provenance| provenance.mentions_async)
                || llvm::may_suspend(&bytes));
        let loaded = llvm::open(&unit.name, bytes, plan, consumer, |mut opened| {
            let warning = stale_source_warning(unit, &opened);
            if let Some(provenance) = &unit.provenance {
                opened.module.compiled_by = Some(provenance.compiler.clone());
                opened.module.awaits_lto = provenance.awaits_lto;
                opened.record = read_record(unit)?.filter(|_| Triple(&opened.module.triple).has_registers());
            }
            // Before any time is spent on measuring.
            Target::checked(&opened.module, &plan.options)?;
            let listings = needs.listings;
            let tracing = if needs.code { Tracing::WithCode } else { Tracing::On };
            let subject = &mut Subject { opened: &mut opened, unit, plan, listings, tracing, early: &early };
            let answer = self.0.answer(subject);
            plan.release(opened.close(plan));
            Ok((answer?, warning))
        })?;
        if needs.takes_figures_alone
            && let Loaded::SavedReport(json) = &loaded
        {
            let mut report = Report::from_json(&unit.name, json)?;
            report.narrow(&unit.name, plan)?;
            if plan.profile.is_some() && report.recording.is_none() {
                answer
                    .warnings
                    .push(format!("{}: a saved report has no code, so the recording does not weigh it", unit.name));
            }
            return Ok(UnitAnswer { report, is_saved: true, ..answer });
        }
        for ((report, part), warning) in loaded.into_modules(&unit.name)? {
            answer.report.modules.extend(report.modules);
            answer.report.errors.extend(report.errors);
            answer.parts.push(part);
            answer.warnings.extend(warning);
        }
        answer.report.modules.iter_mut().for_each(|module| module.may_suspend = may_suspend);
        // irlive's code generator names the function at fault, if it fails too.
        let failure = unit.provenance.as_ref().and_then(|provenance| provenance.record.as_ref()?.failure.as_ref());
        if let Some(failure) = failure.filter(|_| answer.report.errors.is_empty()) {
            answer.report.errors.push(Error { is_from_codegen: true, ..Error::new(&unit.name, failure) });
        }
        Ok(answer)
    }
}

fn read_record(unit: &Unit) -> Result<Option<Record>, Error> {
    let files = unit.provenance.as_ref().and_then(|provenance| provenance.record.as_ref());
    files.map(Record::read).transpose().map_err(|message| Error::new(&unit.name, message))
}

fn early_reports(needs: Needs, plan: &Plan) -> EarlyReports<'_> {
    match needs.listings {
        Listings::Worst(room) => EarlyReports::new(Some(room), plan),
        Listings::None | Listings::All => EarlyReports::new(None, plan),
    }
}

/// Whether each function can be reported on, and freed, as soon as it has loaded.
fn is_streamed(needs: Needs, plan: &Plan) -> bool {
    needs.stage == Stage::Final && needs.listings != Listings::All && !plan.options.measure && !needs.keeps_functions
}

/// A compiled unit brings its own level, and its compiler has applied the target and the CPU.
fn plan_for(unit: &Unit, asked: &Plan) -> Plan {
    let Some(provenance) = &unit.provenance else { return asked.clone() };
    let opt_level = asked.options.opt_level.or(Some(OptLevel::of_number(provenance.numeric_level())));
    Plan {
        options: Options { target: None, cpu: None, opt_level, ..asked.options.clone() },
        origins: provenance.origins.clone(),
        uses_basic_allocator: provenance.record.as_ref().is_some_and(|files| files.allocator == Allocator::Basic),
        traps_unreachable: provenance.compiler == "rustc",
        cache: unit.cache_file("measured").map(Into::into),
        ..asked.clone()
    }
}

/// For the final stage, a compiled unit that awaits link-time optimisation gets it here, on its own.
fn read(unit: &Unit, stage: Stage) -> Result<Vec<u8>, Error> {
    let bytes = tracing::info_span!("read").in_scope(|| unit.read())?;
    let provenance = unit.provenance.as_ref().filter(|_| stage == Stage::Final);
    let pipeline = provenance.and_then(|provenance| Some(provenance.awaits_lto?.pipeline(provenance.numeric_level())));
    let Some((pipeline, file)) = pipeline.zip(unit.cache_file("linked")) else { return Ok(bytes) };
    let key = cached::key(&[&bytes, pipeline.as_bytes()]);
    if let Some(finished) = cached::read(&file, &key) {
        return Ok(finished);
    }
    llvm::finish_pipeline(&unit.name, bytes, &pipeline).inspect(|finished| cached::write(&file, &key, finished))
}

fn stale_source_warning(unit: &Unit, opened: &Opened) -> Option<String> {
    let source = unit.provenance.is_none().then(|| sources::changed_since(&opened.module))??;
    Some(format!(
        "{}: {source} has changed since this IR was made; compile it again, or give irlive the source",
        unit.name
    ))
}
