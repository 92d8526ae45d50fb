//! The figures of every function.

use std::collections::{BTreeSet, HashMap};

use serde::{Deserialize, Serialize};

use super::{coroutines, stack};
use crate::driver::Build;
use crate::engine::asking::About;
use crate::engine::builds::Builds;
use crate::engine::query::Reading;
use crate::engine::subject::Subject;
use crate::engine::{Answered, Engine, Input, Measuring, Query};
use crate::error::Error;
use crate::input::Unit;
use crate::lints::Lint;
use crate::llvm::Extent;
use crate::options::Filter;
use crate::plan::Detail;
use crate::report::{FindingReport, FunctionReport, Report, Row};
use crate::stack::Hints;

#[derive(Serialize, Deserialize)]
pub(crate) struct ReportQuery {
    detail: Detail,
    extent: Extent,
}

impl ReportQuery {
    /// Enough to rank the functions.
    pub const FIGURES: Self = Self { detail: Detail::Figures, extent: Extent::Figures };
    pub const FULL: Self = Self { detail: Detail::Full, extent: Extent::Places };
}

impl Query for ReportQuery {
    type Part = ();
    type Answer = ();

    const TAKES_FIGURES_ALONE: bool = true;

    fn reading(&self) -> Reading {
        Reading::Report(self.detail)
    }

    fn answer(&self, subject: &mut Subject) -> Result<(Report, ()), Error> {
        Ok((subject.report(self.extent)?, ()))
    }

    fn merge(&self, _: &Report, _: Vec<(usize, ())>) {}
}

/// The report with nothing from the code generator, whatever the user has asked for.
#[derive(Serialize, Deserialize)]
pub(crate) struct UnmeasuredQuery(pub Detail);

impl Query for UnmeasuredQuery {
    type Part = ();
    type Answer = ();

    const MEASURING: Measuring = Measuring::Never;

    fn reading(&self) -> Reading {
        Reading::Report(self.0)
    }

    fn answer(&self, subject: &mut Subject) -> Result<(Report, ()), Error> {
        Ok((subject.report(Extent::Figures)?, ()))
    }

    fn merge(&self, _: &Report, _: Vec<(usize, ())>) {}
}

/// The figures with the places of the spills, and without a recording's weights.
#[derive(Serialize, Deserialize)]
pub(crate) struct PlacesQuery;

impl Query for PlacesQuery {
    type Part = ();
    type Answer = ();

    const TAKES_FIGURES_ALONE: bool = true;

    fn reading(&self) -> Reading {
        Reading::Functions(Detail::Figures)
    }

    fn answer(&self, subject: &mut Subject) -> Result<(Report, ()), Error> {
        Ok((subject.report(Extent::Places)?, ()))
    }

    fn merge(&self, _: &Report, _: Vec<(usize, ())>) {}
}

/// What a full report has beyond the usual.
#[derive(Clone, Copy, Default)]
pub(crate) struct Extras<'a> {
    /// Even IR is measured.
    pub measures: bool,
    pub depth: Option<&'a Hints>,
    /// In the loops of every function.
    pub copies: bool,
    /// The sizes of futures and coroutines.
    pub coroutines: bool,
}

impl Extras<'_> {
    pub(super) fn measuring(self) -> Measuring {
        if self.measures || self.depth.is_some() { Measuring::Always } else { Measuring::IfCompiled }
    }
}

impl Engine {
    /// What `irlive --format json` writes. A file that fails is among the report's `errors`, and the
    /// others are still analysed.
    pub fn report(&self, input: &Input) -> Result<Report, Error> {
        Ok(self.full_report(input, Extras::default(), &Lint::is_on_by_default)?.report)
    }

    /// The findings that `is_shown` picks get their source names.
    pub(crate) fn full_report(
        &self,
        input: &Input,
        extras: Extras,
        is_shown: &dyn Fn(Lint) -> bool,
    ) -> Result<Answered<()>, Error> {
        full_report(&self.builds(input, extras.measuring())?, extras, is_shown)
    }

    /// The figures for a table. Placing the compiler's spills takes irlive's own code generator, which
    /// therefore runs only on the rows that `shown` picks.
    pub(crate) fn table(
        &self,
        input: &Input,
        measuring: Measuring,
        shown: impl Fn(&Report) -> Vec<Row>,
    ) -> Result<Answered<()>, Error> {
        let builds = self.builds(input, measuring)?;
        let units = builds.reported()?;
        let mut answered = builds.ask(&ReportQuery::FIGURES, &units, About::Selected);
        let mut placed = placed_rows(&builds, &units, &answered, shown(&answered.report));
        for (module, &unit) in answered.report.modules.iter_mut().zip(&answered.unit_of_module) {
            for function in &mut module.functions {
                if let Some(placed) = placed.remove(&(unit, function.name.clone())) {
                    *function = FunctionReport { profiled: function.profiled, ..placed };
                }
            }
        }
        Ok(answered)
    }
}

pub(super) fn full_report(
    builds: &Builds,
    extras: Extras,
    is_shown: &dyn Fn(Lint) -> bool,
) -> Result<Answered<()>, Error> {
    let query =
        if extras.copies { ReportQuery { extent: Extent::Copies, ..ReportQuery::FULL } } else { ReportQuery::FULL };
    let mut answered = builds.ask(&query, &builds.reported()?, About::Selected);
    let report = &mut answered.report;
    name_findings(builds, report, is_shown);
    if answered.has_saved {
        return Ok(answered);
    }
    if let Some(hints) = extras.depth {
        let errors = stack::add_depths(builds, report, hints);
        report.errors.extend(errors);
    }
    if extras.coroutines {
        coroutines::add_sizes(builds, report);
    }
    Ok(answered)
}

/// Code is compiled as it ships, which may be without the variables' names. The files that have a finding which
/// `is_shown` get them from their build with names.
fn name_findings(builds: &Builds, report: &mut Report, is_shown: &dyn Fn(Lint) -> bool) {
    let lacks_name = |finding: &FindingReport| finding.has_ir_name() && is_shown(finding.id);
    let lacks_names = |function: &FunctionReport| function.findings.iter().any(lacks_name);
    let unnamed = report.functions().filter(|(module, function)| module.compiled_by.is_some() && lacks_names(function));
    let files: BTreeSet<_> = unnamed.map(|(module, _)| module.path.as_str()).collect();
    if files.is_empty() || builds.compilers.is_none() {
        return;
    }
    let Ok(units) = builds.of_files(Build::Named, &files) else { return };
    let named = builds.ask(&UnmeasuredQuery(Detail::Full), &units, About::Selected).report;
    let named: HashMap<_, _> =
        named.functions().map(|(module, function)| ((&module.path, &function.name), function)).collect();
    for module in &mut report.modules {
        for function in module.functions.iter_mut().filter(|function| lacks_names(function)) {
            if let Some(twin) = named.get(&(&module.path, &function.name)) {
                function.take_finding_names_from(twin);
            }
        }
    }
}

/// Those of a table's rows that lack the place of their spills, with it. They are by unit and symbol.
fn placed_rows(
    builds: &Builds,
    units: &[Result<Unit, Error>],
    table: &Answered<()>,
    rows: Vec<Row>,
) -> HashMap<(usize, String), FunctionReport> {
    let has_record = |unit: &Unit| unit.provenance.as_ref().is_some_and(|provenance| provenance.record.is_some());
    let mut positions = BTreeSet::new();
    let mut symbols = BTreeSet::new();
    for (module, function) in rows {
        let position = table.unit_of_module[table.report.position_of(module)];
        if units[position].as_ref().is_ok_and(has_record) && function.spills() && function.spills_at.is_none() {
            positions.insert(position);
            symbols.insert(function.name.as_str());
        }
    }
    let mut placed = HashMap::new();
    if positions.is_empty() {
        return placed;
    }
    let positions = Vec::from_iter(positions);
    let chosen: Vec<_> = positions.iter().map(|&position| units[position].clone()).collect();
    let found = builds.ask(&PlacesQuery, &chosen, About::Only(Filter::exactly(symbols)));
    for (module, unit) in found.report.modules.into_iter().zip(found.unit_of_module) {
        placed
            .extend(module.functions.into_iter().map(|function| ((positions[unit], function.name.clone()), function)));
    }
    placed
}
