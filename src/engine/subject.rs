//! One open module, as a query sees it.

use std::collections::HashSet;

use super::query::{Reading, Views};
use crate::error::Error;
use crate::input::Unit;
use crate::ir::{Function, Module};
use crate::llvm::{Extent, Opened};
use crate::plan::{Detail, Plan};
use crate::report::{Analysis, EarlyReports, LARGE_FRAME_BYTES, Report, Room, Settings};
use crate::weighing::Weigher;

pub(crate) struct Subject<'a, 'module> {
    pub opened: &'a mut Opened<'module>,
    pub unit: &'a Unit,
    pub plan: &'a Plan,
    pub(super) reading: Reading,
    pub(super) early: &'a EarlyReports<'a>,
}

impl Subject<'_, '_> {
    /// Of every function.
    pub fn report(&mut self, extent: Extent) -> Result<Report, Error> {
        self.measure(&|_| true, extent);
        self.early.finish(&self.opened.module)
    }

    /// For a query whose answer is all that is wanted.
    pub fn no_report(&self) -> Report {
        Report::empty(Settings::of(&self.plan.options))
    }

    /// For a query that is about to want both the report and every listing.
    pub fn generate_ahead(&mut self, extent: Extent) {
        // A recording may need the machine code, which would take another run.
        if self.plan.profile.is_none() || extent == Extent::Code {
            self.opened.generate_ahead(extent, self.plan);
        }
    }

    /// With a recording, the functions that ran get their machine code too, and their weights.
    fn measure(&mut self, wanted: &dyn Fn(&Function) -> bool, extent: Extent) {
        let opened = &mut *self.opened;
        let plan = self.plan;
        let Module { source, triple, cpu, cpu_features, functions, .. } = &opened.module;
        let triple = plan.options.target.as_ref().unwrap_or(triple);
        let Some(weigher) =
            Weigher::new(plan, self.unit.provenance.as_deref(), source.as_deref(), [triple, cpu, cpu_features])
        else {
            return opened.measure(wanted, extent, plan);
        };
        let may_spill = |symbol: &str| {
            let recorded = opened.record.as_ref().and_then(|record| record.get(symbol));
            recorded.is_none_or(|recorded| recorded.has_spills() || recorded.traffic.is_none())
        };
        let functions = functions.iter().filter(|function| wanted(function));
        let compared = weigher.to_compare(functions.map(|function| (function, may_spill(function.name()))));
        let compared: HashSet<_> = compared.into_iter().collect();
        opened.measure(&|function| compared.contains(function.name()), Extent::Code, plan);
        opened.measure(&|function| wanted(function) && !compared.contains(function.name()), extent, plan);
        weigher.weigh(&mut opened.module);
    }

    /// The report, and what `view` makes of each function that the query reads a listing of. `extent` is for those.
    pub fn views<T: Send>(
        &mut self,
        extent: Extent,
        view: impl Fn(&Analysis) -> T + Sync,
    ) -> Result<(Report, Views<T>), Error> {
        let of_all = match self.reading {
            Reading::Worst(room) => Some(self.keep_worst(room, extent)?),
            _ => {
                self.keep_all(extent);
                None
            }
        };
        let (of_kept, views) = self.views_of_kept(&view)?;
        Ok((of_all.unwrap_or(of_kept), views))
    }

    /// The same for the functions with some symbols. The report has only those.
    pub fn views_of<T: Send>(
        &mut self,
        is_chosen: &(dyn Fn(&str) -> bool + Sync),
        extent: Extent,
        view: impl Fn(&Analysis) -> T + Sync,
    ) -> Result<(Report, Views<T>), Error> {
        self.keep(is_chosen, extent);
        self.views_of_kept(&view)
    }

    fn views_of_kept<T: Send>(&self, view: &(dyn Fn(&Analysis) -> T + Sync)) -> Result<(Report, Views<T>), Error> {
        let named = |analysis: &Analysis| (analysis.function.name.clone(), view(analysis));
        Report::with_views(&self.opened.module, self.plan, named)
    }

    fn keep(&mut self, is_chosen: &(dyn Fn(&str) -> bool + Sync), extent: Extent) {
        self.measure(&|function| is_chosen(function.name()), extent);
        self.opened.keep_with_listings(is_chosen, self.plan);
    }

    fn keep_all(&mut self, extent: Extent) {
        debug_assert!(self.reading.has_listings());
        self.measure(&|_| true, extent);
        // The module's text has come with every function's.
        if self.plan.detail < Detail::ModuleText {
            self.opened.keep_with_listings(&|_| true, self.plan);
        }
    }

    /// Where only a few functions are shown, nobody sees the places of the others' spills. But a large frame gets a note,
    /// and a compiler's record may not say how much of it is variables.
    fn report_with_large_frames(&mut self) -> Result<Report, Error> {
        let mut large = HashSet::new();
        for function in &self.opened.module.functions {
            let recorded = self.opened.record.as_ref().and_then(|record| record.get(function.name()));
            if recorded.is_some_and(|recorded| recorded.stack_bytes >= LARGE_FRAME_BYTES) {
                large.insert(function.position);
            }
        }
        if !large.is_empty() {
            self.measure(&|function| large.contains(&function.position), Extent::Places);
        }
        self.measure(&|function| !large.contains(&function.position), Extent::Figures);
        self.early.finish(&self.opened.module)
    }

    /// Returns the report of every function.
    fn keep_worst(&mut self, room: Room, extent: Extent) -> Result<Report, Error> {
        let instructions: usize = self.opened.module.functions.iter().map(|function| function.insts.len()).sum();
        if instructions <= room.0 {
            self.generate_ahead(extent);
        }
        let report = if room.is_for_few() { self.report_with_large_frames()? } else { self.report(Extent::Places)? };
        let at_hand: HashSet<_> = self.opened.symbols().collect();
        let chosen = report.worst_within(room, |(_, symbol), function| {
            at_hand.contains(symbol).then_some(function.instructions as usize)
        });
        self.keep(&|symbol| chosen.contains(&(0, symbol)), extent);
        Ok(report)
    }
}
