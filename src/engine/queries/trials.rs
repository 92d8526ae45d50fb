//! The steps of `blame` on compiled code: where it starts, its replays, and what each build has made.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use crate::blame::{self, Findings, Goal, Sketch, Start};
use crate::engine::query::{self, Query, Reading};
use crate::engine::subject::Subject;
use crate::error::Error;
use crate::ir::Function;
use crate::llvm::Extent;
use crate::paths;
use crate::plan::Detail;
use crate::profile::LineCounts;
use crate::report::Report;
use crate::symbol::without_lto_suffix;

#[derive(Serialize, Deserialize)]
pub(crate) struct StartQuery {
    /// By symbol, where one is chosen.
    pub goals: BTreeMap<String, Goal>,
    pub tries_all: bool,
}

impl Query for StartQuery {
    type Part = Vec<Start>;
    type Answer = Vec<Start>;

    fn reading(&self) -> Reading {
        Reading::Listings(Detail::Figures)
    }

    fn answer(&self, subject: &mut Subject) -> Result<(Report, Vec<Start>), Error> {
        subject.generate_ahead(Extent::Traces);
        // The report has more or fewer fields, by whether it needs irlive's own code generator.
        let report = subject.report(Extent::Places)?;
        let counts = subject.plan.profile.as_ref().and_then(|profile| profile.lines.as_ref());
        let (_, starts) = subject.views(Extent::Traces, |analysis| {
            Start::new(analysis, self.goals.get(&analysis.function.name).copied(), counts, self.tries_all)
        })?;
        let as_reported = |(symbol, start): (String, Start)| {
            let (_, function) = report.functions().find(|(_, function)| function.name == symbol)?;
            Some(Start { measured: function.measured().copied(), profiled: function.profiled().copied(), ..start })
        };
        let starts = starts.into_iter().filter_map(as_reported).collect();
        Ok((report, starts))
    }

    fn merge(&self, _: &Report, parts: Vec<(usize, Vec<Start>)>) -> Vec<Start> {
        query::joined(parts)
    }
}

/// Of the frontend's IR.
#[derive(Serialize, Deserialize)]
pub(crate) struct ReplayQuery(pub Vec<Start>);

impl Query for ReplayQuery {
    /// By symbol, for those that the module has.
    type Part = Vec<(String, Findings)>;
    type Answer = Self::Part;

    fn reading(&self) -> Reading {
        Reading::Functions(Detail::Figures)
    }

    fn answer(&self, subject: &mut Subject) -> Result<(Report, Self::Part), Error> {
        let Subject { opened, unit, plan, .. } = &*subject;
        let passes = unit.provenance.as_ref().map(|provenance| provenance.whole_pipeline()).unwrap_or_default();
        let mut found = Vec::new();
        for start in self.0.iter().filter(|start| opened.module.function(without_lto_suffix(&start.symbol)).is_some()) {
            if let Some(findings) = blame::replay(opened, start, &passes, true, plan)? {
                found.push((start.symbol.clone(), findings));
            }
        }
        Ok((subject.no_report(), found))
    }

    fn merge(&self, _: &Report, parts: Vec<(usize, Self::Part)>) -> Self::Answer {
        query::joined(parts)
    }
}

/// Of every function.
#[derive(Serialize, Deserialize)]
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

    fn reading(&self) -> Reading {
        // Counts go by the function that each line is in.
        Reading::Functions(if self.counts.is_some() { Detail::Listing } else { Detail::Figures })
    }

    fn answer(&self, subject: &mut Subject) -> Result<(Report, Vec<Sketch>), Error> {
        let Subject { opened, plan, .. } = subject;
        opened.measure(&|_| true, Extent::Figures, plan);
        for function in &mut opened.module.functions {
            self.undo_added_lines(function);
        }
        // Only a function with code of the recorded lines can have a weight.
        let is_weighed = |function: &Function| self.counts.as_ref().is_some_and(|counts| counts.covers(function));
        opened.measure(&is_weighed, Extent::Places, plan);
        let sketch = |function: &Function| Sketch::of(function, self.counts.as_ref());
        let sketches = opened.module.functions.iter().filter_map(sketch).collect();
        Ok((subject.no_report(), sketches))
    }

    fn merge(&self, _: &Report, parts: Vec<(usize, Vec<Sketch>)>) -> Vec<Sketch> {
        query::joined(parts)
    }
}
