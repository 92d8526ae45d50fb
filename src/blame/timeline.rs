//! One function's estimated pressure after each pass, and the step that made it spill.

use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet};

use serde::{Deserialize, Serialize};

use super::change::Kind;
use crate::ir::ValueId;
use crate::liveness::{Liveness, Mode};
use crate::llvm::Snapshot;
use crate::plan::Detail;
use crate::pressure::{ClassPressure, Pressure};
use crate::report::Location;
use crate::target::{Class, Target};
use crate::view::Describer;

/// What stands for a pass in the first step.
const INPUT: &str = "input";

/// The figures after a pass.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Step {
    pub pass: String,
    pub max_live: u32,
    pub pressure: BTreeMap<Class, ClassPressure>,
    pub spill_likely: bool,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Suspect {
    /// In the IR just after the pass.
    pub name: String,
    pub label: String,
    /// If not, it was there before, and now lives longer.
    pub created: bool,
    pub location: Option<Location>,
}

/// What the next step is compared with. Values go by their serial numbers.
#[derive(Default)]
struct Previous {
    lengths: HashMap<u64, u32>,
    at_peak: HashSet<u64>,
}

/// What the estimate says of a whole pipeline.
#[derive(Clone, Default, Serialize, Deserialize)]
pub(crate) struct History {
    pub steps: Vec<Step>,
    /// The step that took the function over its limit for good, else the one that raised it most.
    pub decisive_step: Option<usize>,
    /// By step; empty for one that raised nothing.
    pub suspects: Vec<Vec<Suspect>>,
    /// The passes that changed the function, whether or not they moved a figure.
    active: BTreeSet<String>,
    pub is_removed: bool,
}

impl History {
    pub fn has_run(&self, kind: Kind) -> bool {
        kind.passes().iter().any(|pass| self.active.contains(*pass))
    }

    /// The pass of the decisive step, unless that only turns stack slots into values.
    pub fn suspect(&self) -> Option<&str> {
        Some(self.steps[self.decisive_step?].pass.as_str()).filter(|pass| ![INPUT, "sroa", "mem2reg"].contains(pass))
    }

    /// The step at which one of these passes raised a figure most.
    pub fn step_of(&self, passes: &[&str]) -> Option<usize> {
        let own = (1..self.steps.len()).rev().filter(|&index| passes.contains(&self.steps[index].pass.as_str()));
        let decisive = own.clone().find(|&index| Some(index) == self.decisive_step);
        decisive.or(own.filter(|&index| self.rise_at(index) > 0).max_by_key(|&index| self.rise_at(index)))
    }

    fn rise_at(&self, index: usize) -> i64 {
        let rise = index.checked_sub(1).and_then(|earlier| self.steps[index].rise_over(&self.steps[earlier]));
        rise.map_or(0, |(rise, _)| rise)
    }
}

pub(super) struct Timeline<'t> {
    target: &'t Target,
    active: BTreeSet<String>,
    steps: Vec<Step>,
    /// By step; empty for one that raised nothing.
    suspects: Vec<Vec<Suspect>>,
    previous: Previous,
    is_removed: bool,
}

impl Step {
    /// The class that rose most since an earlier step, and by how much.
    pub fn rise_over(&self, earlier: &Self) -> Option<(i64, Class)> {
        let rise = |(&class, now): (&Class, &ClassPressure)| {
            let before = earlier.pressure.get(&class).copied().unwrap_or_default();
            let by = |now: u32, before: u32| i64::from(now) - i64::from(before);
            (by(now.peak, before.peak).max(by(now.across_call, before.across_call)), class)
        };
        self.pressure.iter().map(rise).max_by_key(|&(rise, _)| rise)
    }
}

impl<'t> Timeline<'t> {
    pub fn new(target: &'t Target) -> Self {
        Self {
            target,
            active: BTreeSet::new(),
            steps: Vec::new(),
            suspects: Vec::new(),
            previous: Previous::default(),
            is_removed: false,
        }
    }

    pub fn add(&mut self, pass: &str, snapshot: Option<Snapshot>) {
        self.is_removed = snapshot.is_none();
        let Some(snapshot) = snapshot else { return };
        self.active.insert(pass.to_owned());
        let function = snapshot.lower(Detail::Figures);
        let liveness = Liveness::new(&function, Mode::Values);
        let pressure = Pressure::estimate(&function, self.target);
        let pass = if pass.is_empty() { INPUT } else { pass }.to_owned();
        let step = Step {
            pass,
            max_live: liveness.max_live(),
            pressure: pressure.classes(),
            spill_likely: pressure.spill_likely(),
        };
        let held: Vec<_> =
            pressure.focus().iter().flat_map(|hotspot| pressure.held(hotspot)).map(|(value, _)| value).collect();
        let lengths =
            liveness.segments().into_iter().map(|segments| segments.0.iter().map(|(start, end)| end - start).sum());
        let now = Previous {
            lengths: snapshot.serials.iter().copied().zip(lengths).collect(),
            at_peak: held.iter().map(|value| snapshot.serials[value.index()]).collect(),
        };
        let last = self.steps.last();
        if last.is_none_or(|last| *last != Step { pass: last.pass.clone(), ..step.clone() }) {
            let has_risen = last.is_some_and(|last| {
                (step.spill_likely && !last.spill_likely) || step.rise_over(last).is_some_and(|(rise, _)| rise > 0)
            });
            let suspects = if has_risen { self.suspects_among(&held, &now, &snapshot) } else { Vec::new() };
            self.suspects.push(suspects);
            self.steps.push(step);
        }
        self.previous = now;
    }

    fn suspects_among(&self, held: &[ValueId], now: &Previous, snapshot: &Snapshot) -> Vec<Suspect> {
        let function = snapshot.lower(Detail::Listing);
        let pressure = Pressure::estimate(&function, self.target);
        let describer = Describer::new(&pressure);
        let suspect = |&value: &ValueId| {
            let serial = snapshot.serials[value.index()];
            let before = self.previous.lengths.get(&serial);
            let is_longer = |&length: &u32| now.lengths[&serial] > length && !self.previous.at_peak.contains(&serial);
            // What is moved out of its block loses its line, so it goes by where it is used.
            let user = || {
                function
                    .all_instructions()
                    .find(|&inst| function.has_line(inst) && function.inputs(inst).any(|input| input == value))
            };
            let site = function
                .definition(value)
                .map(|inst| if function.has_line(inst) { inst } else { user().unwrap_or(inst) });
            before.is_none_or(is_longer).then(|| Suspect {
                name: function.value_name(value),
                label: describer.label(value),
                created: before.is_none(),
                location: site.map_or_else(|| Location::of_definition(&function), |inst| Location::of(&function, inst)),
            })
        };
        held.iter().filter_map(suspect).collect()
    }

    pub fn finish(self) -> History {
        let Self { steps, suspects, active, is_removed, .. } = self;
        let history = History { steps, suspects, active, is_removed, decisive_step: None };
        let count = history.steps.len();
        let for_good =
            history.steps.iter().rposition(|step| !step.spill_likely).map_or(0, |last_within| last_within + 1);
        let largest_rise = || (0..count).rev().max_by_key(|&index| history.rise_at(index));
        History { decisive_step: (for_good < count).then_some(for_good).or_else(largest_rise), ..history }
    }
}
