//! Optimises a function's slice with irlive's own LLVM, under some changes, and measures the result.

use serde::{Deserialize, Serialize};

use super::change::{Change, Switch};
use super::outcome::{Outcome, Sketch, calls_of, new_calls};
use super::start::Start;
use super::timeline::{History, Timeline};
use crate::ir::Frontend;
use crate::ir::edit::Edit;
use crate::llvm::{self, Extent, Opened, Pipeline, Slice, Snapshot};
use crate::options::Filter;
use crate::plan::{BackEnd, Detail, Plan};
use crate::report::Location;
use crate::symbol::without_lto_suffix;
use crate::target::Target;

/// Some changes, and what became of them.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Trial {
    pub changes: Vec<Change>,
    pub outcome: Outcome,
}

pub(super) struct Replayer<'a> {
    pub slice: Slice,
    pub start: &'a Start,
    pub passes: &'a str,
    pub plan: &'a Plan,
}

impl Replayer<'_> {
    /// With no change. The outcome is `None` if the function cannot be measured.
    pub fn watch(&self, target: &Target) -> (History, Option<Outcome>) {
        let mut timeline = Timeline::new(target);
        let mut observer = |_, pass: &str, snapshot: Option<Snapshot>| timeline.add(pass, snapshot);
        let pipeline = Pipeline {
            passes: self.passes,
            watched: &[self.symbol()],
            observer: Some(&mut observer),
            ..Pipeline::default()
        };
        let bitcode = self.slice.optimize(&[] as &[Edit<Location>], pipeline, true, self.plan);
        let outcome = match bitcode {
            Some(bitcode) if self.start.needs_search() => self.measure(bitcode, None, false),
            _ => None,
        };
        (timeline.finish(), outcome)
    }

    fn symbol(&self) -> &str {
        without_lto_suffix(&self.start.symbol)
    }

    /// `skipped` are passes to leave out besides. `None` if the slice lacks the place of a change.
    pub fn run(&self, changes: &[Change], skipped: &[&str], before: &Outcome) -> Option<Outcome> {
        let _span = tracing::info_span!("replay", change = super::change::describe(changes)).entered();
        let frontend = self.start.frontend;
        let switches = changes.iter().filter_map(Change::switch);
        let has = |wanted| switches.clone().any(|switch| switch == wanted);
        let skipped: Vec<_> =
            switches.clone().flat_map(|switch| switch.skipped(frontend)).chain(skipped).copied().collect();
        // A callee that stays out of line needs the last passes too.
        let keeps_callee = changes.iter().any(|change| matches!(change, Change::Callee { .. } | Change::Call { .. }));
        let watched = [self.symbol()];
        let pipeline = Pipeline {
            passes: self.passes,
            skipped: &skipped,
            keeps_loops_scalar: has(Switch::Vectorizing),
            keeps_loops_rolled: has(Switch::Unrolling) && frontend == Frontend::Clang,
            watched: if keeps_callee { &[] } else { &watched },
            observer: None,
        };
        let edits: Vec<_> = changes.iter().filter_map(Change::edit).collect();
        let bitcode = self.slice.optimize(&edits, pipeline, self.start.counts.is_some(), self.plan)?;
        self.measure(bitcode, Some(&before.own), switches.into_iter().any(Switch::stops_machine_hoisting))
    }

    fn measure(&self, bitcode: Vec<u8>, before: Option<&Sketch>, stops_machine_hoisting: bool) -> Option<Outcome> {
        // Counts go by the function that each line is in.
        let detail = if self.start.counts.is_some() { Detail::Listing } else { Detail::Figures };
        let back_end = BackEnd { stops_hoisting: stops_machine_hoisting, ..self.plan.back_end };
        let plan = Plan { back_end, ..self.plan.for_product(Filter::default(), detail) };
        let sketches = |mut opened: Opened| {
            let calls_in = |symbol: &str| opened.module.function(symbol).map(calls_of);
            let now = calls_in(self.symbol()).unwrap_or_default();
            let callees = new_calls(before.map_or(&now, |before| &before.calls), &now, calls_in);
            let is_wanted = |symbol: &str| symbol == self.symbol() || callees.iter().any(|call| call.callee == symbol);
            opened.measure(&|function| is_wanted(function.name()), Extent::Places, &plan);
            let functions = opened.module.functions.iter();
            Ok(Vec::from_iter(functions.filter_map(|function| Sketch::of(function, self.start.counts.as_ref()))))
        };
        let path = &self.start.path;
        let sketches = llvm::open(path, bitcode, &plan, None, sketches).ok()?.into_modules(path).ok()?.pop()?;
        Outcome::new(self.symbol(), &sketches, before, self.start.goal)
    }
}
