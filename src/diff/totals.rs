//! The sums of two builds' measured figures. A function that is split or inlined moves its cost, and they still have it.

use std::collections::HashSet;

use serde::Serialize;

use crate::report::{Figure, FunctionReport, Report};

/// One figure, summed over the functions of each build.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Total {
    /// `spills`, `reloads`, `cost` or `stack`.
    #[serde(rename = "figure")]
    pub name: String,
    /// In the earlier build.
    pub old: u64,
    /// In the later build.
    pub new: u64,
    #[serde(skip)]
    pub(crate) figure: Figure,
}

impl Total {
    /// Empty unless both are measured. A function that has no figures in either is left out of both.
    pub(crate) fn all(old: &Report, new: &Report) -> Vec<Self> {
        let is_unmeasured = |function: &FunctionReport| function.measured().is_none();
        let unmeasured: HashSet<_> = old
            .functions()
            .chain(new.functions())
            .filter(|(_, function)| is_unmeasured(function))
            .map(|(_, function)| &function.display_name)
            .collect();
        let [old, new] = [old, new].map(|report| {
            let functions = report.distinct_functions().into_iter().map(|(_, function)| function);
            functions.filter(|function| !unmeasured.contains(&function.display_name)).collect::<Vec<_>>()
        });
        let total = |figure: Figure| {
            let [old, new] = [&old, &new].map(|functions| figure.total(functions.iter().copied()));
            Some(Self { name: figure.name(), old: old?, new: new?, figure })
        };
        Figure::all().filter(|figure| figure.has_total()).filter_map(total).collect()
    }
}
