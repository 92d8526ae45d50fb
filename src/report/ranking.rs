//! Which functions a report shows, and in what order.

use std::cmp::Reverse;
use std::collections::BTreeSet;

use crate::liveness::Mode;
use crate::report::{FunctionReport, ModuleReport, Report};
use crate::target::Class;

#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub(crate) enum Sort {
    /// Likely spills first, then by how many registers are short
    Pressure,
    /// By the exact count of live values
    MaxLive,
    /// By the number of instructions
    Size,
    /// By demangled name
    Name,
    /// As in the input
    Input,
}

impl Sort {
    pub fn default_for(mode: Mode) -> Self {
        if mode == Mode::Variables { Self::MaxLive } else { Self::Pressure }
    }
}

pub(crate) type Row<'a> = (&'a ModuleReport, &'a FunctionReport);

pub(crate) struct Ranking<'a> {
    pub report: &'a Report,
    pub rows: Vec<Row<'a>>,
    /// How many more would be shown with no limit.
    pub left_out: usize,
}

/// Higher is worse.
pub(crate) fn severity(function: &FunctionReport) -> (bool, u32, u64, u32) {
    let shortage = function.spill.as_ref().map_or(0, |spill| spill.needed.saturating_sub(spill.available));
    let fullness = function
        .pressure
        .values()
        .filter_map(|figures| Some(1000 * u64::from(figures.peak) / u64::from(figures.limit?.max(1))));
    (function.spill_likely, shortage, fullness.max().unwrap_or(0), function.max_live)
}

impl<'a> Ranking<'a> {
    /// Ties go by name, and then by input order.
    pub fn new(report: &'a Report, sort: Sort, keep: impl Fn(&FunctionReport) -> bool, limit: Option<usize>) -> Self {
        let mut rows: Vec<Row> = report.functions().filter(|(_, function)| keep(function)).collect();
        match sort {
            Sort::Pressure => {
                rows.sort_by_cached_key(|(_, function)| (Reverse(severity(function)), &function.display_name))
            }
            Sort::MaxLive => rows.sort_by_key(|(_, function)| (Reverse(function.max_live), &function.display_name)),
            Sort::Size => rows.sort_by_key(|(_, function)| (Reverse(function.instructions), &function.display_name)),
            Sort::Name => rows.sort_by_key(|(_, function)| &function.display_name),
            Sort::Input => {}
        }
        let left_out = rows.len().saturating_sub(limit.unwrap_or(usize::MAX));
        rows.truncate(rows.len() - left_out);
        Self { report, rows, left_out }
    }

    /// The classes of the rows' targets.
    pub fn classes(&self) -> BTreeSet<Class> {
        self.rows.iter().flat_map(|(_, function)| function.pressure.keys().copied()).collect()
    }
}
