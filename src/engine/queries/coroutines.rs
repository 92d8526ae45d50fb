//! What futures and coroutines hold while they wait.

use serde::{Deserialize, Serialize};

use crate::coroutine::{Coroutine, Coroutines, Holding};
use crate::driver::Stage;
use crate::engine::subject::Subject;
use crate::engine::{Answered, Batch, Engine, Input, Measuring, Needs, Query};
use crate::error::Error;
use crate::ir::Frontend;
use crate::options::Filter;
use crate::plan::Detail;
use crate::report::{CoroutineSize, Report};

const NO_TYPES: &str = "only full debug info describes a future, and this IR has none. Give irlive the source or the \
    Cargo project, or compile with -C debuginfo=2";

#[derive(Clone, Copy, Serialize, Deserialize)]
pub(crate) struct CoroutinesQuery {
    /// If not, nothing is said to be unused, which saves inlining the calls that get an address.
    pub finds_waste: bool,
}

impl Query for CoroutinesQuery {
    type Part = Vec<Coroutine>;
    type Answer = Vec<Coroutine>;

    fn needs(&self) -> Needs {
        Needs { stage: Stage::Unsplit, measuring: Measuring::Never, detail: Detail::Coroutines, ..Needs::FIGURES }
    }

    fn answer(&self, subject: &mut Subject) -> Result<(Report, Self::Part), Error> {
        let report = subject.report()?;
        let Subject { opened, unit, plan, .. } = subject;
        let provenance = unit.provenance.as_deref();
        let is_rust = opened.module.frontend == Frontend::Rustc;
        let reader = opened.coroutines(provenance.is_none());
        if is_rust && !reader.has_debug_types() {
            return Err(Error::new(&unit.name, NO_TYPES));
        }
        let level = plan.options.opt_level.map(|level| char::from(b'0' + level as u8));
        let default = provenance.map(|provenance| provenance.level).or(level).map(|level| format!("default<O{level}>"));
        let pipeline = plan.options.passes.clone().or(default);
        let machines = reader.read(pipeline.as_deref(), plan).map_err(|message| Error::new(&unit.name, message))?;
        let mut coroutines = Vec::new();
        for machine in machines {
            let mut size = CoroutineSize::of(&machine, &unit.name);
            let shipped = provenance
                .filter(|_| plan.options.passes.is_none())
                .and_then(|provenance| provenance.frame_sizes.get(&size.name));
            size.bytes = shipped.copied().unwrap_or(size.bytes);
            let is_own = plan.origins.is_own(size.location.as_ref().map(|at| at.file.as_str()), &size.short_name());
            let holding = Holding::new(machine, |poll, objects| {
                (self.finds_waste && is_own).then(|| reader.escapes(poll, objects))?
            });
            coroutines.push(Coroutine::new(&holding, size, is_own, reader.pointer_bytes()));
        }
        Ok((report, coroutines))
    }

    fn merge(&self, _: &Report, parts: Vec<(usize, Self::Part)>) -> Self::Answer {
        parts.into_iter().flat_map(|(_, part)| part).collect()
    }
}

impl Engine {
    /// The futures and coroutines that [`Options::filter`](crate::Options::filter) selects, and what they hold.
    pub fn coroutines(&self, input: &Input) -> Result<Coroutines, Error> {
        Ok(self.suspended(input)?.answer)
    }

    pub(crate) fn suspended(&self, input: &Input) -> Result<Answered<Coroutines>, Error> {
        let query = CoroutinesQuery { finds_waste: true };
        let [batch] = self.prepare([input], query.needs())?;
        Ok(self.find_coroutines(query, batch))
    }

    fn find_coroutines(&self, query: CoroutinesQuery, mut batch: Batch) -> Answered<Coroutines> {
        let options = batch.plan.options.clone();
        // One answer for a unit serves every filter.
        batch.plan.options.filter = Filter::default();
        let Answered { report, answer, unit_of_module, .. } = self.run(&query, &batch);
        let has_any = !answer.is_empty();
        let has_own = answer.iter().any(|one| one.is_own);
        let answer = Coroutines::new(answer, &options, report.errors.clone());
        let why_empty = answer.coroutines.is_empty().then(|| match Vec::from(options.filter).join("` or `") {
            _ if !has_any => "the inputs have no future and no coroutine".to_owned(),
            patterns if patterns.is_empty() || !has_own => {
                "only libraries have futures or coroutines; --scope all lists them".into()
            }
            patterns => format!("no future or coroutine matches `{patterns}`"),
        });
        Answered { report, answer, has_saved: false, why_empty, unit_of_module }
    }

    /// Gives a report the sizes of its futures and coroutines, and the errors in finding them. `earlier` is what it
    /// was made from.
    pub(crate) fn add_coroutine_sizes(&self, report: &mut Report, input: &Input, earlier: &Batch) {
        let (sizes, mut errors) = self.coroutine_sizes(input, earlier);
        errors.retain(|error| !report.errors.contains(error));
        report.errors.extend(errors);
        report.coroutines = Some(sizes);
    }

    /// For a comparison, where nobody has asked for the sizes. Code with no coroutine costs nothing, and a failure
    /// stops nothing.
    pub(super) fn try_coroutine_sizes(&self, report: &mut Report, input: &Input, earlier: &Batch) {
        if report.coroutine_sizes().is_some() {
            return;
        }
        let (sizes, errors) = self.coroutine_sizes(input, earlier);
        match errors.iter().find(|error| !report.errors.contains(error)) {
            Some(error) => self.note(&format!("the sizes of futures and coroutines are not compared: {error}")),
            None => report.coroutines = Some(sizes),
        }
    }

    fn coroutine_sizes(&self, input: &Input, earlier: &Batch) -> (Vec<CoroutineSize>, Vec<Error>) {
        let query = CoroutinesQuery { finds_waste: false };
        match self.prepare_again(input, earlier, query.needs()) {
            Ok(batch) => {
                let Coroutines { coroutines, errors, .. } = self.find_coroutines(query, batch).answer;
                (coroutines.into_iter().map(|one| one.size).collect(), errors)
            }
            Err(error) => (Vec::new(), vec![error]),
        }
    }
}
