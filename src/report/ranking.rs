//! Which functions a report shows, and in what order.

use std::cmp::Reverse;
use std::collections::HashMap;

use super::{CopyKey, FunctionReport, ModuleReport, Report, Settings};
use crate::liveness::Mode;
use crate::ordering::Order;
use crate::symbol;

#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub(crate) enum Sort {
    /// By the measured cost of spills and reloads, or their part of a recorded run
    Cost,
    /// By the measured size of the frame
    Stack,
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
    pub fn default_for(settings: &Settings) -> Self {
        match settings {
            Settings { mode: Mode::Variables, .. } => Self::MaxLive,
            Settings { measure: true, .. } => Self::Cost,
            _ => Self::Pressure,
        }
    }

    /// What sorts first comes first. Ties go by name.
    pub fn key(self, function: &FunctionReport) -> impl Ord + use<'_> {
        let weight = match self {
            Self::Cost => (measured_severity(function), estimated_severity(function)),
            Self::Stack => ([function.measured().map_or(0, |measured| measured.stack_bytes), 0, 0], [0; 4]),
            Self::Pressure => ([0; 3], estimated_severity(function)),
            Self::MaxLive => ([function.max_live.into(), 0, 0], [0; 4]),
            Self::Size => ([function.instructions.into(), 0, 0], [0; 4]),
            Self::Name | Self::Input => ([0; 3], [0; 4]),
        };
        let recorded = if self == Self::Cost { recorded_severity(function) } else { [0; 3] };
        (Reverse((recorded, weight)), (self != Self::Input).then_some(&function.display_name))
    }
}

/// A function that spills, but whose recorded code is another, comes after those whose spills are known to have run.
fn recorded_severity(function: &FunctionReport) -> [u64; 3] {
    let Some(profiled) = function.profiled() else { return [0; 3] };
    let may_have_spilled = profiled.spill_share.is_none() && function.spills();
    [profiled.spill_share.unwrap_or(0.0).to_bits(), may_have_spilled.into(), profiled.share.to_bits()]
}

fn measured_severity(function: &FunctionReport) -> [u64; 3] {
    let Some(measured) = function.measured() else { return [0; 3] };
    let traffic = measured.traffic();
    // Floats from zero up order as their bits do.
    [traffic.cost.to_bits(), (traffic.spills + traffic.reloads).into(), measured.stack_bytes]
}

fn estimated_severity(function: &FunctionReport) -> [u64; 4] {
    let shortage = function.spill.as_ref().map_or(0, |spill| spill.needed.saturating_sub(spill.available));
    let fullness = function
        .pressure
        .values()
        .filter_map(|figures| Some(1000 * u64::from(figures.peak) / u64::from(figures.limit?.max(1))));
    [function.spill_likely.into(), shortage.into(), fullness.max().unwrap_or(0), function.max_live.into()]
}

pub(crate) type Row<'a> = (&'a ModuleReport, &'a FunctionReport);

pub(crate) struct Ranking<'a> {
    pub report: &'a Report,
    pub rows: Vec<Row<'a>>,
    /// How many more would be shown with no limit.
    pub left_out: usize,
}

impl Report {
    /// In input order. Of an inline function's copies, the worst stands for all, and an OpenCL kernel for its body.
    pub(crate) fn distinct_functions(&self) -> Vec<Row<'_>> {
        let mut rows: Vec<Row> = Vec::new();
        let mut places = HashMap::new();
        let is_kernel_body = |(module, function): &Row| {
            let kernel = function.name.strip_prefix(symbol::KERNEL_BODY);
            kernel.is_some_and(|kernel| module.functions.iter().any(|other| other.name == kernel))
        };
        for (module, function) in self.functions().filter(|row| !is_kernel_body(row)) {
            match CopyKey::of(module, function).map(|key| *places.entry(key).or_insert(rows.len())) {
                Some(place) if place < rows.len() => {
                    if Sort::Cost.key(function) < Sort::Cost.key(rows[place].1) {
                        rows[place] = (module, function);
                    }
                }
                _ => rows.push((module, function)),
            }
        }
        rows
    }
}

impl<'a> Ranking<'a> {
    pub fn new(report: &'a Report, sort: Sort, keep: impl Fn(&FunctionReport) -> bool, limit: Option<usize>) -> Self {
        let mut rows = report.distinct_functions();
        rows.retain(|(_, function)| keep(function));
        rows.order_by_key(|(_, function)| sort.key(function));
        let left_out = rows.len().saturating_sub(limit.unwrap_or(usize::MAX));
        rows.truncate(rows.len() - left_out);
        Self { report, rows, left_out }
    }

    /// Every function, the worst first.
    pub fn of_all(report: &'a Report) -> Self {
        Self::new(report, Sort::default_for(&report.settings), |_| true, None)
    }

    pub fn functions(&self) -> impl Iterator<Item = &'a FunctionReport> + Clone {
        self.rows.iter().map(|(_, function)| *function)
    }
}
