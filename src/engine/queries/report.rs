//! The figures of every function.

use std::collections::{BTreeSet, HashMap};

use serde::{Deserialize, Serialize};

use crate::engine::subject::Subject;
use crate::engine::{Answered, Batch, Engine, Input, Measuring, Needs, Query};
use crate::error::Error;
use crate::lints::Lint;
use crate::options::Filter;
use crate::plan::Detail;
use crate::report::{FindingReport, FunctionReport, Report, Row};
use crate::stack::Hints;

#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct ReportQuery {
    pub detail: Detail,
    pub measuring: Measuring,
    pub names: bool,
}

impl ReportQuery {
    pub const FULL: Self = Self { detail: Detail::Full, measuring: Measuring::IfCompiled, names: false };
}

impl Query for ReportQuery {
    type Part = ();
    type Answer = ();

    fn needs(&self) -> Needs {
        Needs {
            detail: self.detail,
            measuring: self.measuring,
            names: self.names,
            takes_figures_alone: true,
            ..Needs::FIGURES
        }
    }

    fn answer(&self, subject: &mut Subject) -> Result<(Report, ()), Error> {
        Ok((subject.report()?, ()))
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
}

impl Engine {
    /// What `irlive --format json` writes. A file that fails is among the report's `errors`, and the
    /// others are still analysed.
    pub fn report(&self, input: &Input) -> Result<Report, Error> {
        Ok(self.full_report(input, Extras::default(), Lint::is_on_by_default)?.0.report)
    }

    /// The findings that `is_shown` picks get their source names.
    pub(crate) fn full_report(
        &self,
        input: &Input,
        Extras { measures, depth, copies }: Extras,
        is_shown: impl Fn(Lint) -> bool,
    ) -> Result<(Answered<()>, Batch), Error> {
        let measuring = if measures || depth.is_some() { Measuring::Always } else { Measuring::IfCompiled };
        let query = ReportQuery { measuring, ..ReportQuery::FULL };
        let [mut batch] = self.prepare([input], query.needs())?;
        batch.plan.places_copies = copies;
        let mut answered = self.run(&query, &batch);
        self.name_findings(&mut answered.report, input, is_shown);
        if let Some(hints) = depth.filter(|_| !answered.has_saved) {
            let errors = self.add_depths(&mut answered.report, input, &batch, hints);
            answered.report.errors.extend(errors);
        }
        Ok((answered, batch))
    }

    /// Code is compiled as it ships, which may be without the variables' names. The files that have a finding
    /// which `is_shown` are compiled once more, to get them.
    fn name_findings(&self, report: &mut Report, input: &Input, is_shown: impl Fn(Lint) -> bool) {
        let lacks_name = |finding: &FindingReport| finding.has_ir_name() && is_shown(finding.id);
        let lacks_names = |function: &FunctionReport| function.findings.iter().any(lacks_name);
        let unnamed =
            report.functions().filter(|(module, function)| module.compiled_by.is_some() && lacks_names(function));
        let files: BTreeSet<_> = unnamed.map(|(module, _)| module.path.as_str()).collect();
        if files.is_empty() || !input.is_compiled() {
            return;
        }
        let query = ReportQuery { measuring: Measuring::Never, names: true, ..ReportQuery::FULL };
        let Ok(named) = self.ask(&query, &input.narrowed_to(&files)) else { return };
        let named: HashMap<_, _> =
            named.report.functions().map(|(module, function)| ((&module.path, &function.name), function)).collect();
        for module in &mut report.modules {
            for function in module.functions.iter_mut().filter(|function| lacks_names(function)) {
                if let Some(twin) = named.get(&(&module.path, &function.name)) {
                    function.take_finding_names_from(twin);
                }
            }
        }
    }

    /// The figures for a table. Placing the compiler's spills takes irlive's own code generator, which
    /// therefore runs only on the rows that `shown` picks.
    pub(crate) fn table(
        &self,
        input: &Input,
        measuring: Measuring,
        shown: impl Fn(&Report) -> Vec<Row>,
    ) -> Result<Answered<()>, Error> {
        let query = ReportQuery { detail: Detail::Figures, measuring, names: false };
        let [mut batch] = self.prepare([input], query.needs())?;
        batch.plan.skips_places = true;
        let mut answered = self.run(&query, &batch);
        let report = &answered.report;
        let unit_of_module = &answered.unit_of_module;
        let has_record = |unit: usize| {
            batch.units[unit]
                .as_ref()
                .is_ok_and(|unit| unit.provenance.as_ref().is_some_and(|provenance| provenance.record.is_some()))
        };
        let mut units = BTreeSet::new();
        let mut symbols = BTreeSet::new();
        for (module, function) in shown(report) {
            let unit = unit_of_module[report.position_of(module)];
            if has_record(unit) && function.spills() && function.spills_at.is_none() {
                units.insert(unit);
                symbols.insert(function.name.as_str());
            }
        }
        if units.is_empty() {
            return Ok(answered);
        }
        let units = Vec::from_iter(units);
        batch.units = units.iter().map(|&unit| batch.units[unit].clone()).collect();
        batch.plan.skips_places = false;
        batch.plan.options.filter = Filter::exactly(symbols);
        batch.plan.profile = None;
        let placed = self.run(&query, &batch);
        let mut replacements = HashMap::new();
        for (module, unit) in placed.report.modules.into_iter().zip(placed.unit_of_module) {
            replacements
                .extend(module.functions.into_iter().map(|function| ((units[unit], function.name.clone()), function)));
        }
        for (module, &unit) in answered.report.modules.iter_mut().zip(&answered.unit_of_module) {
            for function in &mut module.functions {
                if let Some(replacement) = replacements.remove(&(unit, function.name.clone())) {
                    *function = FunctionReport { profiled: function.profiled, ..replacement };
                }
            }
        }
        Ok(answered)
    }
}
