//! Opens one unit as a query reads it, and asks the query about each of its modules. This is what a worker does.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::queries;
use super::query::{Query, Reading};
use super::subject::Subject;
use crate::error::Error;
use crate::input::cached::{self, Stamp};
use crate::input::record::{Allocator, Record};
use crate::input::{Unit, sources};
use crate::llvm::{self, Consumer, Loaded, Opened};
use crate::options::{OptLevel, Options};
use crate::plan::{BackEnd, Detail, Plan, Split};
use crate::profile::Profile;
use crate::report::{EarlyReports, Report, Settings};
use crate::target::Target;
use crate::triple::Triple;
use crate::wire::{self, Encoded};
use crate::worker::Job;
use crate::{paths, repository};

/// What is asked of every unit of a build.
#[derive(Serialize, Deserialize)]
pub(super) struct Question {
    /// The query's.
    pub name: String,
    pub query: Encoded,
    pub options: Options,
    pub profile: Option<Arc<Profile>>,
    pub allows_incomplete_ir: bool,
}

#[derive(Serialize, Deserialize)]
pub(super) struct UnitAnswer {
    pub report: Report,
    /// The unit was itself a report.
    pub is_saved: bool,
    /// By module; empty for a saved report.
    pub parts: Vec<Encoded>,
    /// About this machine's files, and so no part of the report.
    pub warnings: Vec<String>,
}

/// A [`Query`] without its types, so that this file is compiled once and not for each of them.
pub(super) trait AnyQuery {
    fn reading(&self) -> Reading;
    fn takes_figures_alone(&self) -> bool;
    fn answer(&self, subject: &mut Subject) -> Result<(Report, Encoded), Error>;
}

impl<Q: Query> AnyQuery for Q {
    fn reading(&self) -> Reading {
        Query::reading(self)
    }

    fn takes_figures_alone(&self) -> bool {
        Q::TAKES_FIGURES_ALONE
    }

    fn answer(&self, subject: &mut Subject) -> Result<(Report, Encoded), Error> {
        let (report, part) = Query::answer(self, subject)?;
        Ok((report, wire::encode(&part).map_err(|cause| not_passed_on(&subject.unit.name, &cause))?.into()))
    }
}

pub(super) fn not_passed_on(unit: &str, cause: &str) -> Error {
    Error::new(unit, format!("irlive could not pass on a question or its answer: {cause}"))
}

/// An encoded [`UnitAnswer`]. That of a compiled unit is kept beside its IR, unless it has listings, which can be large.
pub(crate) fn run(job: &Job) -> Result<Encoded, Error> {
    let unit = &*job.unit;
    let refuse = |cause: String| not_passed_on(&unit.name, &cause);
    let question: Question = wire::decode(&job.question).map_err(refuse)?;
    let query = queries::decode(&question.name, &question.query).map_err(refuse)?;
    let file = unit.cache_file(&cached::digest(&[question.name.as_bytes(), &question.query]));
    let memo = if query.reading().has_listings() { None } else { file.zip(key_for(unit, &job.question)) };
    if let Some(known) = memo.as_ref().and_then(|(file, key)| cached::read_whole(file, key)) {
        return Ok(known.into());
    }
    // The report says what the user asked for, and not what the plan makes of that for this unit.
    let settings = Settings::of(&question.options);
    let answer = answer(&*query, unit, &plan_for(job, question, query.reading()), settings)?;
    let bytes = wire::encode(&answer).map_err(refuse)?;
    if let Some((file, key)) = memo
        && answer.report.errors.is_empty()
        && !llvm::was_abandoned()
    {
        cached::write_whole(&file, &key, &bytes);
    }
    Ok(bytes.into())
}

/// It covers all that the answer to an encoded question depends on.
pub(super) fn key_for(unit: &Unit, question: &[u8]) -> Option<String> {
    let records = unit.provenance.as_ref()?.record.iter().flat_map(|files| &files.paths);
    let stamps: Vec<_> = records.map(PathBuf::as_path).chain(unit.file()).map(Stamp::of).collect();
    // An answer about a library has no paths in it.
    let folders =
        (!unit.is_library()).then(|| (paths::absolute(".").into_os_string(), repository::root().map(Path::as_os_str)));
    Some(cached::key(&[question, &wire::encode(&(unit, stamps, folders)).ok()?]))
}

/// A compiled unit brings its own level, and its compiler has applied the target and the CPU.
fn plan_for(job: &Job, question: Question, reading: Reading) -> Plan {
    let Question { options, profile, allows_incomplete_ir, .. } = question;
    let provenance = job.unit.provenance.as_deref();
    let options = match provenance {
        Some(provenance) => {
            let opt_level = options.opt_level.or(Some(OptLevel::of_number(provenance.numeric_level())));
            Options { target: None, cpu: None, opt_level, ..options }
        }
        None => options,
    };
    let record = provenance.and_then(|provenance| provenance.record.as_ref());
    Plan {
        options,
        detail: reading.detail(),
        split: if matches!(reading, Reading::Module(_)) { Split::Never } else { job.split },
        allows_incomplete_ir,
        origins: provenance.map(|provenance| provenance.origins.clone()).unwrap_or_default(),
        back_end: BackEnd {
            uses_basic_allocator: record.is_some_and(|files| files.allocator == Allocator::Basic),
            traps_unreachable: provenance.is_some_and(|provenance| provenance.compiler == "rustc"),
            stops_hoisting: false,
        },
        profile,
        cache: job.unit.cache_file("measured"),
        leak: job.is_last,
    }
}

fn answer(query: &dyn AnyQuery, unit: &Unit, plan: &Plan, settings: Settings) -> Result<UnitAnswer, Error> {
    let report = Report::empty(settings);
    let mut answer = UnitAnswer { report, is_saved: false, parts: Vec::new(), warnings: Vec::new() };
    if let Some(provenance) = &unit.provenance
        && let Some(too_new) = &provenance.too_new
    {
        let record = if query.takes_figures_alone() { read_record(unit)? } else { None };
        let record = record.ok_or_else(|| Error::new(&unit.name, &too_new.refusal))?;
        answer.report.modules = Report::of_record(&unit.name, provenance, too_new, &record, plan)?.modules;
        return Ok(answer);
    }
    let bytes = read(unit)?;
    let mentions_async = unit.provenance.as_ref().is_some_and(|provenance| provenance.mentions_async);
    let may_suspend = plan.detail == Detail::Full && (mentions_async || llvm::may_suspend(&bytes));
    let loaded = ask_each_module(query, unit, bytes, plan)?;
    if query.takes_figures_alone()
        && let Loaded::SavedReport(json) = &loaded
    {
        return of_saved_report(unit, json, plan);
    }
    for ModuleAnswer { report, part, warning } in loaded.into_modules(&unit.name)? {
        answer.report.modules.extend(report.modules);
        answer.report.errors.extend(report.errors);
        answer.parts.push(part);
        answer.warnings.extend(warning);
    }
    for module in &mut answer.report.modules {
        module.may_suspend = may_suspend;
    }
    // irlive's code generator names the function at fault, if it fails too.
    let record = unit.provenance.as_ref().and_then(|provenance| provenance.record.as_ref());
    if let Some(failure) = record.and_then(|files| files.failure.as_ref())
        && answer.report.errors.is_empty()
    {
        answer.report.errors.push(Error { is_from_codegen: true, ..Error::new(&unit.name, failure) });
    }
    Ok(answer)
}

struct ModuleAnswer {
    report: Report,
    part: Encoded,
    warning: Option<String>,
}

fn ask_each_module(
    query: &dyn AnyQuery,
    unit: &Unit,
    bytes: Vec<u8>,
    plan: &Plan,
) -> Result<Loaded<ModuleAnswer>, Error> {
    let reading = query.reading();
    let room = if let Reading::Worst(room) = reading { Some(room) } else { None };
    let early = EarlyReports::new(room, plan);
    // With nothing to measure, a function can be reported on, and freed, as soon as it has loaded.
    let is_streamed = matches!(reading, Reading::Report(_) | Reading::Worst(_)) && !plan.options.measure;
    llvm::open(&unit.name, bytes, plan, is_streamed.then_some(&early as &dyn Consumer), |mut opened| {
        let warning = stale_source_warning(unit, &opened);
        if let Some(provenance) = &unit.provenance {
            opened.module.compiled_by = Some(provenance.compiler.clone());
            opened.module.awaits_lto = provenance.awaits_lto;
            if Triple(&opened.module.triple).has_registers() {
                opened.record = read_record(unit)?;
            }
        }
        // Before any time is spent on measuring.
        Target::checked(&opened.module, &plan.options)?;
        let answer = query.answer(&mut Subject { opened: &mut opened, unit, plan, reading, early: &early });
        plan.release(opened.close(plan));
        answer.map(|(report, part)| ModuleAnswer { report, part, warning })
    })
}

fn of_saved_report(unit: &Unit, json: &[u8], plan: &Plan) -> Result<UnitAnswer, Error> {
    let mut report = Report::from_json(&unit.name, json)?;
    report.narrow(&unit.name, plan)?;
    let mut warnings = Vec::new();
    if plan.profile.is_some() && report.recording.is_none() {
        warnings.push(format!("{}: a saved report has no code, so the recording does not weigh it", unit.name));
    }
    Ok(UnitAnswer { report, is_saved: true, parts: Vec::new(), warnings })
}

fn read_record(unit: &Unit) -> Result<Option<Record>, Error> {
    let files = unit.provenance.as_ref().and_then(|provenance| provenance.record.as_ref());
    files.map(Record::read).transpose().map_err(|message| Error::new(&unit.name, message))
}

/// A compiled unit that is optimised but for link-time optimisation gets that here, on its own.
fn read(unit: &Unit) -> Result<Vec<u8>, Error> {
    let bytes = tracing::info_span!("read").in_scope(|| unit.read())?;
    let provenance = unit.provenance.as_ref().filter(|provenance| !provenance.is_unoptimized);
    let pipeline = provenance.and_then(|provenance| Some(provenance.awaits_lto?.pipeline(provenance.numeric_level())));
    let Some((pipeline, file)) = pipeline.zip(unit.cache_file("linked")) else { return Ok(bytes) };
    let key = cached::key(&[&bytes, pipeline.as_bytes()]);
    if let Some(finished) = cached::read(&file, &key) {
        return Ok(finished);
    }
    let finished = llvm::finish_pipeline(&unit.name, bytes, &pipeline)?;
    cached::write(&file, &key, &finished);
    Ok(finished)
}

fn stale_source_warning(unit: &Unit, opened: &Opened) -> Option<String> {
    if unit.provenance.is_some() {
        return None;
    }
    let source = sources::changed_since(&opened.module)?;
    Some(format!(
        "{}: {source} has changed since this IR was made; compile it again, or give irlive the source",
        unit.name
    ))
}
