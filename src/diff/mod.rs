//! What changed between two builds.

mod identity;
mod metric;

use std::collections::BTreeMap;

pub(crate) use identity::{Entry, Matching, match_functions};
pub(crate) use metric::Metric;
use serde::Serialize;

use crate::error::Error;
use crate::pressure::ClassPressure;
use crate::report::{FORMAT_VERSION, FunctionReport, Report};
use crate::target::Class;

#[derive(Serialize)]
pub(crate) struct Diff<'a> {
    pub format_version: u32,
    /// Largest first.
    pub changes: Vec<Change<'a>>,
    pub unchanged: usize,
    pub errors: Vec<&'a Error>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Status {
    /// Some figure rose, even if another fell, and no spill went away.
    Rose,
    Fell,
    Appeared,
    Went,
}

#[derive(Serialize)]
pub(crate) struct Change<'a> {
    pub status: Status,
    pub name: &'a str,
    pub display_name: &'a str,
    /// The largest step of any figure, in the direction of `status`. A missing side counts as zero.
    pub delta: i64,
    pub old: Option<Side<'a>>,
    pub new: Option<Side<'a>>,
}

#[derive(Clone, Copy, Serialize)]
pub(crate) struct Side<'a> {
    pub path: &'a str,
    name: &'a str,
    max_live: u32,
    pressure: &'a BTreeMap<Class, ClassPressure>,
    spill_likely: bool,
    #[serde(skip)]
    pub function: &'a FunctionReport,
}

impl<'a> Diff<'a> {
    pub fn new(old: &'a Report, new: &'a Report) -> Self {
        let Matching { pairs, appeared, went } = match_functions(old, new);
        let mut changes: Vec<_> = pairs.iter().filter_map(|&(old, new)| Change::new(Some(old), Some(new))).collect();
        let unchanged = pairs.len() - changes.len();
        changes.extend(appeared.into_iter().filter_map(|new| Change::new(None, Some(new))));
        changes.extend(went.into_iter().filter_map(|old| Change::new(Some(old), None)));
        changes.sort_by_key(|change| (-change.delta.abs(), change.status, change.display_name, change.name));
        Self {
            format_version: FORMAT_VERSION,
            changes,
            unchanged,
            errors: old.errors.iter().chain(&new.errors).collect(),
        }
    }
}

impl<'a> Change<'a> {
    /// `None` if nothing changed.
    fn new(old: Option<Entry<'a>>, new: Option<Entry<'a>>) -> Option<Self> {
        let step = |metric: Metric| {
            let figure = |side: Option<Entry>| side.map_or(0, |entry| i64::from(metric.of(entry.function)));
            figure(new) - figure(old)
        };
        let (rise, fall) = (Metric::all().map(step).max()?, Metric::all().map(step).min()?);
        let (status, delta) =
            match (old.map(|entry| entry.function.spill_likely), new.map(|entry| entry.function.spill_likely)) {
                (None, _) => (Status::Appeared, rise),
                (_, None) => (Status::Went, fall),
                (Some(true), Some(false)) => (Status::Fell, fall),
                (before, after) if rise > 0 || after > before => (Status::Rose, rise),
                _ if fall < 0 => (Status::Fell, fall),
                _ => return None,
            };
        let side = |Entry { module, function, .. }: Entry<'a>| Side {
            path: &module.path,
            name: &function.name,
            max_live: function.max_live,
            pressure: &function.pressure,
            spill_likely: function.spill_likely,
            function,
        };
        let latest = new.or(old)?.function;
        Some(Self {
            status,
            name: &latest.name,
            display_name: &latest.display_name,
            delta,
            old: old.map(side),
            new: new.map(side),
        })
    }
}

/// Why the figures of two reports cannot be compared; `None` if they can.
pub(crate) fn incompatibility(old: &Report, new: &Report) -> Option<String> {
    let targets = |report: &Report| -> BTreeMap<_, _> {
        let used = report.modules.iter().filter(|module| !module.functions.is_empty());
        used.map(|module| (essence(&module.triple), module.triple.clone())).collect()
    };
    let (before, after) = (targets(old), targets(new));
    let list = |targets: &BTreeMap<_, String>| targets.values().cloned().collect::<Vec<_>>().join(", ");
    let has_new_target = !before.is_empty() && after.keys().any(|target| !before.contains_key(target));
    old.settings
        .difference(&new.settings)
        .or_else(|| has_new_target.then(|| format!("another target ({}, against {})", list(&before), list(&after))))
}

/// A triple without its vendor and version numbers, which differ from one machine to the next.
fn essence(triple: &str) -> Vec<String> {
    let mut parts = triple.split('-');
    let architecture = parts.next().map(|name| if name == "arm64" { "aarch64" } else { name });
    let rest = parts.filter(|part| !["pc", "unknown", "redhat", "suse"].contains(part));
    let rest = rest.map(|part| part.trim_end_matches(|letter: char| letter.is_ascii_digit() || letter == '.'));
    architecture.into_iter().chain(rest).map(str::to_owned).collect()
}
