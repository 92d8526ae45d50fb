//! One open module, as a query sees it.

use std::collections::HashSet;

use super::query::{Listings, Views};
use crate::error::Error;
use crate::input::Unit;
use crate::llvm::{Opened, Tracing};
use crate::plan::{Detail, Plan};
use crate::report::{Analysis, EarlyReports, Report};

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
        self.opened.measure(|_| true, Tracing::Off, self.plan);
        self.early.finish(&self.opened.module)
    }

    /// The report, and what `view` makes of each function that the query needs a listing of.
    pub fn views<T: Send>(&mut self, view: impl Fn(&Analysis) -> T + Sync) -> Result<(Report, Views<T>), Error> {
        let plan = self.plan;
        let named = |analysis: &Analysis| (analysis.function.name.clone(), view(analysis));
        match self.listings {
            Listings::None => Ok((self.report()?, Vec::new())),
            Listings::All => {
                self.opened.measure(|_| true, self.tracing, plan);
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
                self.opened.measure(|function| is_chosen(function.name()), self.tracing, plan);
                self.opened.keep_with_listings(is_chosen, plan);
                let (_, views) = Report::with_views(&self.opened.module, plan, named)?;
                Ok((report, views))
            }
        }
    }
}
