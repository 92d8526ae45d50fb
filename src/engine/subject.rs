//! One open module, as a query sees it.

use std::collections::HashSet;

use super::query::{Listings, Views};
use crate::error::Error;
use crate::input::Unit;
use crate::ir::{Function, Module};
use crate::llvm::{Opened, Tracing};
use crate::plan::{Detail, Plan};
use crate::report::{Analysis, EarlyReports, Report};
use crate::weighing::Weigher;

pub(crate) struct Subject<'a, 'module> {
    pub opened: &'a mut Opened<'module>,
    pub unit: &'a Unit,
    pub plan: &'a Plan,
    pub(super) listings: Listings,
    /// For the functions with listings.
    pub(super) tracing: Tracing,
    pub(super) early: &'a EarlyReports<'a>,
}

impl Subject<'_, '_> {
    /// Of every function.
    pub fn report(&mut self) -> Result<Report, Error> {
        self.measure(|_| true, Tracing::Off);
        self.early.finish(&self.opened.module)
    }

    /// With a recording, the functions that ran get their machine code too, and their weights.
    fn measure(&mut self, wanted: impl Fn(&Function) -> bool, tracing: Tracing) {
        let opened = &mut *self.opened;
        let plan = self.plan;
        let Module { source, triple, cpu, cpu_features, functions, .. } = &opened.module;
        let triple = plan.options.target.as_ref().unwrap_or(triple);
        let Some(weigher) =
            Weigher::new(plan, self.unit.provenance.as_deref(), source.as_deref(), [triple, cpu, cpu_features])
        else {
            return opened.measure(wanted, tracing, plan);
        };
        let may_spill = |symbol: &str| {
            let recorded = opened.record.as_ref().and_then(|record| record.get(symbol));
            recorded.is_none_or(|recorded| recorded.has_spills() || recorded.traffic.is_none())
        };
        let functions = functions.iter().filter(|function| wanted(function));
        let compared = weigher.to_compare(functions.map(|function| (function, may_spill(function.name()))));
        let compared: HashSet<_> = compared.into_iter().collect();
        opened.measure(|function| compared.contains(function.name()), Tracing::WithCode, plan);
        opened.measure(|function| wanted(function) && !compared.contains(function.name()), tracing, plan);
        weigher.weigh(&mut opened.module);
    }

    /// The report, and what `view` makes of each function that the query needs a listing of.
    pub fn views<T: Send>(&mut self, view: impl Fn(&Analysis) -> T + Sync) -> Result<(Report, Views<T>), Error> {
        let plan = self.plan;
        let named = |analysis: &Analysis| (analysis.function.name.clone(), view(analysis));
        match self.listings {
            Listings::None => Ok((self.report()?, Vec::new())),
            Listings::All => {
                self.measure(|_| true, self.tracing);
                // The module's text has come with every function's.
                if plan.detail < Detail::ModuleText {
                    self.opened.keep_with_listings(|_| true, plan);
                }
                Report::with_views(&self.opened.module, plan, named)
            }
            Listings::Worst(room) => {
                let report = self.report()?;
                let at_hand: HashSet<_> = self.opened.symbols().collect();
                let chosen = report.worst_within(room, |(_, symbol), function| {
                    at_hand.contains(symbol).then_some(function.instructions as usize)
                });
                let is_chosen = |symbol: &str| chosen.contains(&(0, symbol));
                self.measure(|function| is_chosen(function.name()), self.tracing);
                self.opened.keep_with_listings(is_chosen, plan);
                let (_, views) = Report::with_views(&self.opened.module, plan, named)?;
                Ok((report, views))
            }
        }
    }
}
