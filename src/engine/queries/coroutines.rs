//! What futures and coroutines hold while they wait.

use std::collections::BTreeMap;
use std::fs;

use serde::{Deserialize, Serialize};

use crate::coroutine::{Coroutine, Coroutines, Holding, escapes_in_poll, state_machines};
use crate::driver::Build;
use crate::engine::asking::About;
use crate::engine::builds::Builds;
use crate::engine::query::{self, Reading};
use crate::engine::subject::Subject;
use crate::engine::{Answered, Engine, Input, Measuring, Query};
use crate::error::Error;
use crate::input::{FrameSizes, Unit};
use crate::ir::Frontend;
use crate::llvm::{self, Extent, Opened};
use crate::plan::{Detail, Plan};
use crate::report::{CoroutineSize, Report};

pub(crate) const NONE_AT_ALL: &str = "the inputs have no future and no coroutine";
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

    const MEASURING: Measuring = Measuring::Never;

    fn reading(&self) -> Reading {
        Reading::Module(Detail::Coroutines)
    }

    fn answer(&self, subject: &mut Subject) -> Result<(Report, Self::Part), Error> {
        let report = subject.report(Extent::Figures)?;
        let Subject { opened, unit, plan, .. } = subject;
        let provenance = unit.provenance.as_deref();
        let is_rust = opened.module.frontend == Frontend::Rustc;
        let mut reader = opened.coroutines(provenance.is_none());
        if is_rust && !reader.has_debug_types() {
            return Err(Error::new(&unit.name, NO_TYPES));
        }
        let level = plan.options.opt_level.map(|level| char::from(b'0' + level as u8));
        let default = provenance.map(|provenance| provenance.level).or(level).map(|level| format!("default<O{level}>"));
        let pipeline = plan.options.passes.clone().or(default);
        let machines = state_machines(&mut reader, pipeline.as_deref(), plan)
            .map_err(|message| Error::new(&unit.name, message))?;
        let shipped = shipped_sizes(unit, plan)?;
        let mut coroutines = Vec::new();
        for machine in machines {
            let mut size = CoroutineSize::of(&machine, &unit.name);
            size.bytes = shipped.get(&size.name).copied().unwrap_or(size.bytes);
            let is_own = plan.origins.is_own(size.location.as_ref().map(|at| at.file.as_str()), &size.short_name());
            let holding = Holding::new(machine, |poll, objects| {
                if self.finds_waste && is_own { escapes_in_poll(&mut reader, poll, objects) } else { None }
            });
            coroutines.push(Coroutine::new(&holding, size, is_own, reader.pointer_bytes()));
        }
        Ok((report, coroutines))
    }

    fn merge(&self, _: &Report, parts: Vec<(usize, Self::Part)>) -> Self::Answer {
        query::joined(parts)
    }
}

/// What the compiler makes of the frames, by symbol. Empty if other passes than its own are to run.
fn shipped_sizes(unit: &Unit, plan: &Plan) -> Result<BTreeMap<String, u64>, Error> {
    let refuse = |message: String| Error::new(&unit.name, message);
    let file = match unit.provenance.as_ref().map(|provenance| &provenance.frame_sizes) {
        Some(FrameSizes::BySymbol(sizes)) if plan.options.passes.is_none() => return Ok(sizes.clone()),
        Some(FrameSizes::InBitcode(file)) if plan.options.passes.is_none() => file,
        _ => return Ok(BTreeMap::new()),
    };
    let bitcode = fs::read(file).map_err(|error| refuse(format!("{}: {error}; delete its folder", file.display())))?;
    let read = |mut opened: Opened| state_machines(&mut opened.coroutines(true), None, plan).map_err(refuse);
    let machines = llvm::open(&unit.name, bitcode, plan, None, read)?.into_modules(&unit.name)?;
    Ok(machines.into_iter().flatten().map(|machine| (machine.symbol, machine.bytes)).collect())
}

impl Engine {
    /// The futures and coroutines that [`Options::filter`](crate::Options::filter) selects, and what they hold.
    pub fn coroutines(&self, input: &Input) -> Result<Coroutines, Error> {
        Ok(self.suspended(input)?.answer)
    }

    pub(crate) fn suspended(&self, input: &Input) -> Result<Answered<Coroutines>, Error> {
        find(&self.builds(input, Measuring::Never)?, CoroutinesQuery { finds_waste: true })
    }
}

fn find(builds: &Builds, query: CoroutinesQuery) -> Result<Answered<Coroutines>, Error> {
    // One answer for a unit serves every filter.
    let mut all = builds.ask(&query, &builds.all(Build::Unsplit)?, About::All);
    let has_any = !all.answer.is_empty();
    let has_own = all.answer.iter().any(|one| one.is_own);
    let selected = Coroutines::new(std::mem::take(&mut all.answer), &builds.options, all.report.errors.clone());
    let patterns = Vec::from(builds.options.filter.clone()).join("` or `");
    let why_empty = if !selected.coroutines.is_empty() {
        None
    } else if !has_any {
        Some(NONE_AT_ALL.into())
    } else if patterns.is_empty() || !has_own {
        Some("only libraries have futures or coroutines; --scope all lists them".into())
    } else {
        Some(format!("no future or coroutine matches `{patterns}`"))
    };
    Ok(Answered { why_empty, ..all.with_answer(selected) })
}

/// Gives a report the sizes of its futures and coroutines, and the errors in finding them.
pub(super) fn add_sizes(builds: &Builds, report: &mut Report) {
    let (sizes, mut errors) = sizes(builds);
    errors.retain(|error| !report.errors.contains(error));
    report.errors.extend(errors);
    report.coroutines = Some(sizes);
}

/// For a comparison, where nobody has asked for the sizes. Code with no coroutine costs nothing, and a failure stops
/// nothing.
pub(super) fn try_sizes(builds: &Builds, report: &mut Report) {
    if report.coroutine_sizes().is_some() {
        return;
    }
    let (sizes, errors) = sizes(builds);
    match errors.iter().find(|error| !report.errors.contains(error)) {
        Some(error) => builds.engine.note(&format!("the sizes of futures and coroutines are not compared: {error}")),
        None => report.coroutines = Some(sizes),
    }
}

fn sizes(builds: &Builds) -> (Vec<CoroutineSize>, Vec<Error>) {
    match find(builds, CoroutinesQuery { finds_waste: false }) {
        Ok(Answered { answer: Coroutines { coroutines, errors, .. }, .. }) => {
            (coroutines.into_iter().map(|one| one.size).collect(), errors)
        }
        Err(error) => (Vec::new(), vec![error]),
    }
}
