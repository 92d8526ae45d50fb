//! What changed between two builds.

mod coroutines;
mod identity;
mod steps;
mod totals;

use std::collections::{BTreeMap, BTreeSet, HashSet};

pub use coroutines::CoroutineChange;
pub(crate) use identity::{Entry, Matching, match_functions};
use serde::Serialize;
pub(crate) use steps::{Step, Steps};
pub use totals::Total;

use crate::error::Error;
use crate::ir::Profiled;
use crate::ordering::Order;
use crate::pressure::ClassPressure;
use crate::report::{
    CopyKey, Depth, FORMAT_VERSION, Figure, FunctionReport, Measured, ModuleReport, Recording, Report, Unmeasured,
};
use crate::target::Class;
use crate::triple::Triple;

/// What changed between two builds. It serialises as `irlive diff --format json` does.
#[derive(Debug, Serialize)]
pub struct Diff<'a> {
    pub(crate) format_version: u32,
    /// Largest first or, with a recording, hottest first.
    pub changes: Vec<Change<'a>>,
    /// The futures and coroutines whose size has changed, largest first.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub coroutines: Vec<CoroutineChange<'a>>,
    /// Empty unless both sides are measured.
    pub totals: Vec<Total>,
    /// How many functions have the same figures on both sides.
    pub unchanged: usize,
    /// How many pairs were compared by the estimate alone, because only one side was measured.
    pub measured_on_one_side: usize,
    /// How many functions were not compared, because the code generator failed on one side.
    pub not_compared: usize,
    /// How the CPU of the old side differs, if it does.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) cpu_difference: Option<String>,
    /// Of the old side and the new.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) recordings: Option<[Option<&'a Recording>; 2]>,
    /// The inputs of either side that could not be analysed.
    pub errors: Vec<&'a Error>,
}

/// How a function changed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Status {
    /// Some figure got worse, even if another got better, and no spill went away. Measured figures
    /// decide, if any of them changed.
    Rose,
    /// It stopped spilling, or some figure got better and none got worse.
    Fell,
    /// Only the new build has it.
    Appeared,
    /// Only the old build has it.
    Went,
}

/// One function that changed.
#[derive(Debug, Serialize)]
pub struct Change<'a> {
    /// How it changed.
    pub status: Status,
    /// Some of the figures that decide got better and others worse. Text calls that a trade, whatever the status.
    pub is_trade: bool,
    /// The symbol.
    pub name: &'a str,
    /// The demangled name.
    pub display_name: &'a str,
    /// The largest step of any figure, in the direction of `status`. A missing side counts as zero.
    pub delta: i64,
    pub(crate) old: Option<Side<'a>>,
    pub(crate) new: Option<Side<'a>>,
}

#[derive(Clone, Copy, Debug, Serialize)]
pub(crate) struct Side<'a> {
    pub path: &'a str,
    name: &'a str,
    max_live: u32,
    pressure: &'a BTreeMap<Class, ClassPressure>,
    spill_likely: bool,
    #[serde(skip_serializing_if = "Field::is_absent")]
    measured: Field<Measured>,
    #[serde(skip_serializing_if = "Option::is_none")]
    depth: Option<&'a Depth>,
    #[serde(skip_serializing_if = "Field::is_absent")]
    profiled: Field<Profiled>,
    #[serde(skip)]
    pub function: &'a FunctionReport,
    #[serde(skip)]
    module: &'a ModuleReport,
}

/// A figure that a report has only on request.
#[derive(Clone, Copy, Debug)]
enum Field<T> {
    Absent,
    /// Null if there was no answer.
    Asked(Option<T>),
}

impl<T> Field<T> {
    fn is_absent(&self) -> bool {
        matches!(self, Self::Absent)
    }
}

impl<T: Serialize> Serialize for Field<T> {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match self {
            Self::Absent => serializer.serialize_none(),
            Self::Asked(answer) => answer.serialize(serializer),
        }
    }
}

impl<'a> Diff<'a> {
    pub(crate) fn new(old: &'a Report, new: &'a Report) -> Self {
        // Against a side that did not load, every function would seem to have come or gone.
        let are_loaded = !old.modules.is_empty() && !new.modules.is_empty();
        let Matching { mut pairs, appeared, went } =
            if are_loaded { match_functions(old, new) } else { Matching::default() };
        // The estimate could say "fell" of a function whose missing measurement would say "rose".
        let has_failed = |entry: &Entry| entry.function.unmeasured == Some(Unmeasured::Failed);
        let not_compared = pairs.extract_if(.., |(old, new)| has_failed(old) || has_failed(new)).count();
        let mut changes: Vec<_> = pairs.iter().filter_map(|&(old, new)| Change::new(Some(old), Some(new))).collect();
        let unchanged = pairs.len() - changes.len();
        changes.extend(appeared.into_iter().filter_map(|new| Change::new(None, Some(new))));
        changes.extend(went.into_iter().filter_map(|old| Change::new(Some(old), None)));
        let mut seen = HashSet::new();
        changes.retain(|change| {
            let copy = change.new.or(change.old).and_then(|side| CopyKey::of(side.module, side.function));
            copy.is_none_or(|copy| seen.insert((copy, change.status, change.delta)))
        });
        changes.order_by_key(|change| (-change.delta.abs(), change.status, change.display_name, change.name));
        changes.order_by(|one, other| other.share().total_cmp(&one.share()));
        Self {
            format_version: FORMAT_VERSION,
            changes,
            coroutines: if are_loaded { CoroutineChange::all(old, new) } else { Vec::new() },
            totals: Total::all(old, new),
            unchanged,
            not_compared,
            measured_on_one_side: pairs
                .iter()
                .filter(|(old, new)| is_measured_on_one_side(old.function, new.function))
                .count(),
            cpu_difference: pairs.iter().find_map(|&(old, new)| cpu_difference(old, new)),
            recordings: Some([old, new].map(|side| side.recording.as_ref()))
                .filter(|sides| sides.iter().any(Option::is_some)),
            errors: old.errors.iter().chain(&new.errors).collect(),
        }
    }
}

impl<'a> Change<'a> {
    /// The function in the old build and in the new one.
    pub fn sides(&self) -> [Option<&'a FunctionReport>; 2] {
        [self.old, self.new].map(|side| side.map(|side| side.function))
    }

    /// The larger of the sides' parts of their recorded runs.
    fn share(&self) -> f64 {
        self.sides().into_iter().filter_map(|side| Some(side?.profiled()?.share)).fold(0.0, f64::max)
    }

    /// `None` if nothing changed.
    fn new(old: Option<Entry<'a>>, new: Option<Entry<'a>>) -> Option<Self> {
        let [before, after] = [old, new].map(|side| side.map(|entry| entry.function));
        let (status, delta) = judge(before, after)?;
        let side = |Entry { module, function, .. }: Entry<'a>| Side {
            path: &module.path,
            name: &function.name,
            max_live: function.max_live,
            pressure: &function.pressure,
            spill_likely: function.spill_likely,
            measured: function.measured.map_or(Field::Absent, Field::Asked),
            depth: function.depth.as_deref(),
            profiled: function.profiled.map_or(Field::Absent, Field::Asked),
            function,
            module,
        };
        let latest = new.or(old)?.function;
        Some(Self {
            status,
            is_trade: before.zip(after).is_some_and(|(old, new)| Steps::between(old, new).is_trade()),
            name: &latest.name,
            display_name: &latest.display_name,
            delta,
            old: old.map(side),
            new: new.map(side),
        })
    }
}

pub(crate) fn is_measured_on_one_side(old: &FunctionReport, new: &FunctionReport) -> bool {
    old.measured().is_some() != new.measured().is_some()
}

/// Whether each side spills: by measurement if both have one, and else by the estimate.
pub(crate) fn spills_of(old: &FunctionReport, new: &FunctionReport) -> [bool; 2] {
    let is_one_sided = is_measured_on_one_side(old, new);
    [old, new].map(|side| if is_one_sided { side.spill_likely } else { side.spills() })
}

/// The status and the delta; `None` if nothing changed.
fn judge(old: Option<&FunctionReport>, new: Option<&FunctionReport>) -> Option<(Status, i64)> {
    let (Some(old), Some(new)) = (old, new) else {
        let only = old.or(new)?;
        let size = Figure::all()
            .filter(|figure| !figure.is_depth())
            .filter_map(|figure| figure.whole(only))
            .max()?
            .cast_signed();
        return Some(if new.is_some() { (Status::Appeared, size) } else { (Status::Went, size.wrapping_neg()) });
    };
    let steps = Steps::between(old, new);
    let (rise, fall) =
        steps.0.iter().map(Step::worsening).fold((0, 0), |(rise, fall), step| (step.max(rise), step.min(fall)));
    let are_bounded = [old, new].map(|side| side.depth.as_ref().map(|depth| depth.bounded));
    match spills_of(old, new) {
        [true, false] => Some((Status::Fell, fall)),
        [false, true] => Some((Status::Rose, rise)),
        _ if rise > 0 || are_bounded == [Some(true), Some(false)] => Some((Status::Rose, rise)),
        _ => (fall < 0).then_some((Status::Fell, fall)),
    }
}

/// How the CPU differs that two builds of a function were compiled for; `None` if it does not.
pub(crate) fn cpu_difference(old: Entry, new: Entry) -> Option<String> {
    if old.function.without_ir || new.function.without_ir {
        return None;
    }
    // A report with no verdict is also from before modules had their CPU, but its classes may tell.
    if old.function.verdict.is_none() || new.function.verdict.is_none() {
        let classes = |entry: Entry| {
            entry.function.pressure.keys().copied().filter(|&class| class != Class::X87).collect::<Vec<_>>()
        };
        return (classes(old) != classes(new)).then(|| "another CPU, which has other register classes".into());
    }
    let [before, after] = [old, new].map(|entry| entry.module.cpu.as_deref().unwrap_or("the default"));
    if before != after {
        return Some(format!("another CPU ({before}, against {after})"));
    } else if old.module.cpu_features == new.module.cpu_features {
        return None;
    }
    let [before, after] = [old, new].map(|entry| {
        entry.module.cpu_features.split(',').filter(|feature| feature.starts_with('+')).collect::<BTreeSet<_>>()
    });
    let differing: Vec<_> = before.symmetric_difference(&after).take(3).map(|feature| &feature[1..]).collect();
    (!differing.is_empty()).then(|| format!("other CPU features, such as {}", differing.join(", ")))
}

/// Why the figures of two reports cannot be compared; `None` if they can.
pub(crate) fn incompatibility(old: &Report, new: &Report) -> Option<String> {
    let targets = |report: &Report| -> BTreeMap<_, _> {
        let used = report.modules.iter().filter(|module| !module.functions.is_empty());
        used.map(|module| (Triple(&module.triple).essence().join("-"), module.triple.clone())).collect()
    };
    let before = targets(old);
    let after = targets(new);
    let list = |targets: &BTreeMap<_, String>| targets.values().cloned().collect::<Vec<_>>().join(", ");
    let has_new_target = !before.is_empty() && after.keys().any(|target| !before.contains_key(target));
    old.settings
        .difference(&new.settings)
        .or_else(|| has_new_target.then(|| format!("another target ({}, against {})", list(&before), list(&after))))
}
