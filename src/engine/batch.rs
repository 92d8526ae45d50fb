//! Gets an input's units as a query needs them, runs the query on each, and merges the answers.

use std::collections::BTreeSet;
use std::sync::Arc;

use super::inputs::Units;
use super::job::{Asking, UnitAnswer};
use super::queries::report::ReportQuery;
use super::query::Listings;
use super::recordings::Recorded;
use super::{Engine, Input, Measuring, Needs, Query};
use crate::driver::{self, Driver, Stage};
use crate::error::Error;
use crate::input::{Source, Unit};
use crate::liveness::Mode;
use crate::llvm;
use crate::options::{Options, Scope};
use crate::plan::Plan;
use crate::report::{Report, Settings};
use crate::worker::Job;

/// The units of one input, and how to load them.
pub(crate) struct Batch {
    pub(super) units: Units,
    pub(super) plan: Plan,
    /// What it compiled stays in place for as long as it lives.
    pub(super) driver: Option<Arc<Driver>>,
}

pub(crate) struct Answered<T> {
    pub report: Report,
    pub answer: T,
    /// Some input was a saved report.
    pub has_saved: bool,
    /// Why the report has no function, if it has none.
    pub why_empty: Option<String>,
    /// For each module of the report, the position of its unit.
    pub(super) unit_of_module: Vec<usize>,
}

impl Engine {
    pub(crate) fn ask<Q: Query>(&self, query: &Q, input: &Input) -> Result<Answered<Q::Answer>, Error> {
        let needs = query.needs();
        let answered = self.ask_with(query, needs, input)?;
        if needs.listings == Listings::None || !input.is_compiled() || !self.has_lost_weights(&answered.report, input) {
            return Ok(answered);
        }
        self.note(
            "full debug info changes the code that was recorded, so values are named by their lines. To see their \
             own names, record a provenance with full debug info (-g, or `debug = true` in Cargo's profile).",
        );
        self.ask_with(query, Needs { is_as_shipped: true, ..needs }, input)
    }

    fn ask_with<Q: Query>(&self, query: &Q, needs: Needs, input: &Input) -> Result<Answered<Q::Answer>, Error> {
        let picks_functions = match needs.listings {
            Listings::None => false,
            Listings::Worst(room) => room.is_for_few(),
            Listings::All => !self.options.filter.selects_all(),
        };
        if picks_functions && matches!(input, Input::Database { .. }) && self.plan(needs, true).options.measure {
            return self.ask_of_some_files(query, needs, input);
        }
        let [batch] = self.prepare([input], needs)?;
        Ok(self.run(query, &batch))
    }

    /// Names take a second compilation, so a table of the whole build first says which files need one.
    fn ask_of_some_files<Q: Query>(
        &self,
        query: &Q,
        needs: Needs,
        input: &Input,
    ) -> Result<Answered<Q::Answer>, Error> {
        let Answered { report, why_empty, .. } = self.table(input, Measuring::Always, |_| Vec::new())?;
        let modules: BTreeSet<_> = match needs.listings {
            Listings::Worst(_) => report.worst(|_| true).into_iter().map(|(module, _)| module).collect(),
            Listings::None | Listings::All => {
                report.functions().map(|(module, _)| report.position_of(module)).collect()
            }
        };
        let files: BTreeSet<_> = modules.into_iter().map(|module| report.modules[module].path.as_str()).collect();
        if files.is_empty() {
            let answer = query.merge(&report, Vec::new());
            return Ok(Answered { report, answer, has_saved: false, why_empty, unit_of_module: Vec::new() });
        }
        let mut batch = self.compile(0, &input.narrowed_to(&files), needs, true)?;
        batch.plan.profile = self.profile(0, input)?.filter(|_| needs.is_weighed());
        batch.units.extend(report.errors.iter().filter(|error| !files.contains(error.path.as_str())).cloned().map(Err));
        let mut answered = self.run(query, &batch);
        answered.report.recording = report.recording.clone();
        Ok(answered)
    }

    /// Inputs that are prepared together get one plan, so that their figures can be compared.
    pub(super) fn prepare<const N: usize>(&self, inputs: [&Input; N], needs: Needs) -> Result<[Batch; N], Error> {
        let is_compiled = inputs.iter().any(|input| input.is_compiled());
        let mut batches = Vec::new();
        for (side, input) in inputs.into_iter().enumerate() {
            // A recording that cannot be read should not wait for a build.
            let profile = if needs.is_weighed() { self.profile(side, input)? } else { None };
            let batch = self.compile(side, input, needs, is_compiled)?;
            batches.push(Batch { plan: Plan { profile, ..batch.plan }, ..batch });
        }
        Ok(batches.try_into().unwrap_or_else(|_| unreachable!("each input has a batch")))
    }

    /// With no recording. `is_compiled` is whether this input, or one that it is compared with, takes a compiler.
    pub(super) fn compile(&self, side: usize, input: &Input, needs: Needs, is_compiled: bool) -> Result<Batch, Error> {
        let plan = self.plan(needs, is_compiled);
        self.check_pipeline(&plan)?;
        let driver = is_compiled.then(|| Driver::new(self.settings(side, needs, &plan.options)).map(Arc::new));
        let driver = driver.transpose().map_err(Error::general)?;
        Ok(Batch { units: self.units_of(input, driver.as_deref())?, plan, driver })
    }

    /// An input once more, for another query. What needs no compiler is not read again, since it may be a pipe.
    pub(super) fn prepare_again(&self, input: &Input, earlier: &Batch, needs: Needs) -> Result<Batch, Error> {
        if input.is_compiled() {
            return self.prepare([input], needs).map(|[batch]| batch);
        }
        Ok(Batch { units: earlier.units.clone(), plan: self.plan(needs, false), driver: None })
    }

    fn plan(&self, needs: Needs, is_compiled: bool) -> Plan {
        let measure = match needs.measuring {
            Measuring::Never => false,
            Measuring::IfCompiled => self.measures.unwrap_or(is_compiled),
            Measuring::Always => self.measures.unwrap_or(true),
        };
        // Compiling brings in libraries' code.
        let scope = self.scope.unwrap_or(if is_compiled { Scope::Own } else { Scope::All });
        Plan {
            options: Options { measure, scope, ..self.options.clone() },
            detail: needs.detail,
            split: self.process.split,
            allows_incomplete_ir: self.process.allows_incomplete_ir,
            ..Plan::default()
        }
    }

    pub(super) fn settings(&self, side: usize, needs: Needs, options: &Options) -> driver::Settings {
        let lists_variables = options.sets && options.mode == Mode::Variables;
        // Other passes or another level make other code than the compiler's.
        let is_as_built = needs.stage == Stage::Final && options.passes.is_none() && options.opt_level.is_none();
        let wants_record = options.measure && is_as_built;
        let has_listings = needs.listings != Listings::None && !needs.is_as_shipped;
        let wants_names = needs.names || has_listings || needs.stage != Stage::Final || lists_variables;
        let recording = self.recording(side);
        let workers = self.process.workers.as_ref();
        driver::Settings {
            compiler: self.compiler.clone(),
            flags: self.flags.clone(),
            target: self.options.target.clone(),
            cpu: self.options.cpu.clone(),
            stage: needs.stage,
            wants_names,
            wants_record,
            takes_record_alone: wants_record && !wants_names && needs.takes_figures_alone,
            wants_libraries: needs.libraries,
            wants_assembly: wants_record && needs.is_weighed() && recording.is_some_and(Recorded::is_of_machine_code),
            counters: recording.filter(|_| needs.counters).map(Recorded::as_counters),
            jobs: workers.map_or_else(rayon::current_num_threads, |pool| pool.jobs),
            hides_progress: workers.is_none_or(|pool| pool.verbosity > 0),
            program: self.program.clone(),
            llvm_major: llvm::major_version(),
            host_cpu: llvm::host_cpu(),
            locks: self.locks.clone(),
        }
    }

    /// Tries the pipeline on a trivial module, so that a bad one is the request's error and not each input's.
    fn check_pipeline(&self, plan: &Plan) -> Result<(), Error> {
        if plan.options.passes.is_none() {
            return Ok(());
        }
        let source = Source::Memory(b"define void @probe() { ret void }".into());
        let probe = Unit { name: "--passes".into(), source, provenance: None };
        let plan = Plan { options: Options { measure: false, ..plan.options.clone() }, ..plan.clone() };
        match self.each(&ReportQuery::FULL, &[&probe], &plan).pop() {
            Some(Err(error)) => Err(Error::general(format!(
                "{error}\nTry mem2reg, sroa or 'default<O2>'; `opt --print-passes` lists the rest."
            ))),
            _ => Ok(()),
        }
    }

    fn each<Q: Query>(&self, query: &Q, units: &[&Unit], plan: &Plan) -> Vec<Result<UnitAnswer<Q::Part>, Error>> {
        let job = Asking(query.clone());
        match &self.process.workers {
            Some(pool) => pool.run(&job, units, plan),
            None => units.iter().map(|unit| job.run(unit, plan)).collect(),
        }
    }

    pub(super) fn run<Q: Query>(&self, query: &Q, batch: &Batch) -> Answered<Q::Answer> {
        let found: Vec<_> = batch.units.iter().flatten().collect();
        let replies = self.each(query, &found, &batch.plan);
        let _span = tracing::info_span!("merge").entered();
        let has_saved = replies.iter().flatten().any(|reply| reply.is_saved);
        let mut report = Report::empty(settings_of(&replies, &batch.plan));
        let mut parts = Vec::new();
        let mut unit_of_module = Vec::new();
        let mut replies = replies.into_iter();
        for (position, unit) in batch.units.iter().enumerate() {
            let reply = unit
                .as_ref()
                .map_err(Clone::clone)
                .and_then(|unit| Ok((unit, replies.next().expect("each unit has a reply")?)));
            match reply {
                Ok((unit, reply)) => {
                    reply.warnings.iter().for_each(|warning| self.warn(warning));
                    parts.extend((report.modules.len()..).zip(reply.parts));
                    report.merge(&unit.name, reply.report);
                    unit_of_module.resize(report.modules.len(), position);
                }
                Err(error) => report.errors.extend(error.flatten()),
            }
        }
        report.drop_superseded();
        if let Some(profile) = batch.plan.profile.as_ref().filter(|_| !has_saved) {
            report.sum_up(profile);
            self.check_coverage(&mut report);
        }
        let why_empty = report.functions().next().is_none().then(|| self.why_empty(&report, batch));
        Answered { answer: query.merge(&report, parts), report, has_saved, why_empty, unit_of_module }
    }

    pub(super) fn why_empty(&self, report: &Report, batch: &Batch) -> String {
        let patterns = Vec::from(self.options.filter.clone());
        let mut message = match &patterns[..] {
            [] => "the inputs define no function".into(),
            patterns => format!("no function matches `{}`", patterns.join("` or `")),
        };
        if report.modules.iter().any(|module| module.out_of_scope > 0) {
            message += " in your own code";
        }
        if report.modules.iter().any(|module| module.compiled_by.as_deref() == Some("rustc")) {
            message +=
                " (rustc emits a generic or small function only where it is used; #[inline(never)] keeps it apart)";
        } else if !patterns.is_empty() && batch.driver.is_some() {
            message += " (it may have been inlined everywhere)";
        }
        message
    }
}

/// Saved reports alone, with no option that says otherwise, keep their own settings.
fn settings_of<Part>(replies: &[Result<UnitAnswer<Part>, Error>], plan: &Plan) -> Settings {
    let asked = Settings { measure: false, opt_level: None, ..Settings::of(&plan.options) };
    let are_all_saved = replies.iter().flatten().all(|reply| reply.is_saved);
    match replies.iter().flatten().next() {
        Some(first) if are_all_saved && asked == Settings::default() => first.report.settings.clone(),
        _ => asked,
    }
}
