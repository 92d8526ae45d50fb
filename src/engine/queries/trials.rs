//! The steps of `blame` on compiled code: where it starts, its replays, and what each build has made.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use crate::blame::{self, Findings, Goal, Sketch, Start};
use crate::driver::Stage;
use crate::engine::query::{Listings, Measuring, Needs, Query};
use crate::engine::subject::Subject;
use crate::error::Error;
use crate::ir::Function;
use crate::llvm::Tracing;
use crate::paths;
use crate::plan::Plan;
use crate::profile::LineCounts;
use crate::report::{Report, Settings};
use crate::symbol::without_lto_suffix;

fn all<T>(parts: Vec<(usize, Vec<T>)>) -> Vec<T> {
    parts.into_iter().flat_map(|(_, part)| part).collect()
}

/// For a query whose answer is all that is wanted.
fn no_report(plan: &Plan) -> Report {
    Report::empty(Settings::of(&plan.options))
}

#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct StartQuery {
    /// By symbol, where one is chosen.
    pub goals: BTreeMap<String, Goal>,
}

impl Query for StartQuery {
    type Part = Vec<Start>;
    type Answer = Vec<Start>;

    fn needs(&self) -> Needs {
        Needs { measuring: Measuring::Always, listings: Listings::All, ..Needs::FIGURES }
    }

    fn answer(&self, subject: &mut Subject) -> Result<(Report, Vec<Start>), Error> {
        // The report has more or fewer fields, by whether it needs irlive's own code generator.
        let report = subject.report()?;
        let counts = subject.plan.profile.as_ref().and_then(|profile| profile.lines.as_ref());
        let (_, starts) =
            subject.views(|analysis| Start::new(analysis, self.goals.get(&analysis.function.name).copied(), counts))?;
        let as_reported = |(symbol, start): (String, Start)| {
            let (_, function) = report.functions().find(|(_, function)| function.name == symbol)?;
            Some(Start { measured: function.measured().copied(), profiled: function.profiled().copied(), ..start })
        };
        let starts = starts.into_iter().filter_map(as_reported).collect();
        Ok((report, starts))
    }

    fn merge(&self, _: &Report, parts: Vec<(usize, Vec<Start>)>) -> Vec<Start> {
        all(parts)
    }
}

/// Of the frontend's IR.
#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct ReplayQuery(pub Vec<Start>);

impl Query for ReplayQuery {
    /// By symbol, for those that the module has.
    type Part = Vec<(String, Findings)>;
    type Answer = Self::Part;

    fn needs(&self) -> Needs {
        Needs { stage: Stage::Frontend, measuring: Measuring::Always, ..Needs::FIGURES }
    }

    fn answer(&self, Subject { opened, unit, plan, .. }: &mut Subject) -> Result<(Report, Self::Part), Error> {
        let passes = unit.provenance.as_ref().map(|provenance| provenance.whole_pipeline()).unwrap_or_default();
        let mut found = Vec::new();
        for start in self.0.iter().filter(|start| opened.module.function(without_lto_suffix(&start.symbol)).is_some()) {
            found.extend(
                blame::replay(opened, start, &passes, true, plan)?.map(|findings| (start.symbol.clone(), findings)),
            );
        }
        Ok((no_report(plan), found))
    }

    fn merge(&self, _: &Report, parts: Vec<(usize, Self::Part)>) -> Self::Answer {
        all(parts)
    }
}

/// Of every function.
#[derive(Clone, Default, Serialize, Deserialize)]
pub(crate) struct SketchQuery {
    /// From a recording.
    pub counts: Option<LineCounts>,
    /// By file name, the lines that a patch has added since the recording.
    pub added_lines: BTreeMap<String, Vec<u32>>,
}

impl SketchQuery {
    fn undo_added_lines(&self, function: &mut Function) {
        for location in &mut function.locations {
            let added = self.added_lines.get(paths::file_name(&location.file)).map_or(&[][..], Vec::as_slice);
            location.line -= added.partition_point(|&line| line < location.line) as u32;
        }
    }
}

impl Query for SketchQuery {
    type Part = Vec<Sketch>;
    type Answer = Vec<Sketch>;

    fn needs(&self) -> Needs {
        Needs { measuring: Measuring::Always, ..Needs::FIGURES }
    }

    fn answer(&self, Subject { opened, plan, .. }: &mut Subject) -> Result<(Report, Vec<Sketch>), Error> {
        opened.measure(|_| true, Tracing::Off, &Plan { skips_places: true, ..plan.clone() });
        // Only a function with code of the recorded lines can have a weight.
        let is_weighed = |function: &Function| self.counts.as_ref().is_some_and(|counts| counts.covers(function));
        opened.module.functions.iter_mut().for_each(|function| self.undo_added_lines(function));
        opened.measure(is_weighed, Tracing::Off, &Plan { skips_places: false, ..plan.clone() });
        let sketch = |function: &Function| Sketch::of(function, self.counts.as_ref());
        Ok((no_report(plan), opened.module.functions.iter().filter_map(sketch).collect()))
    }

    fn merge(&self, _: &Report, parts: Vec<(usize, Vec<Sketch>)>) -> Vec<Sketch> {
        all(parts)
    }
}
