//! A function's IR with what is live beside each instruction, as `show` gives it.

use serde::{Deserialize, Serialize};
use serde_repr::{Deserialize_repr, Serialize_repr};
use smallvec::SmallVec;

use super::annotation::{Annotation, Traffic};
use super::{SpilledSlot, without_noise};
use crate::ir::{BlockId, InstId, Profiled, ValueId};
use crate::liveness::{Mode, Point};
use crate::pressure::ClassPressure;
use crate::report::{Analysis, BlockReport, Location, Measured};
use crate::target::Class;

#[derive(Serialize, Deserialize)]
pub(crate) struct AnnotatedFunction {
    pub short_name: String,
    pub max_live: u32,
    pub classes: Vec<(Class, ClassPressure)>,
    /// The index of the class that is under most pressure; `None` under `--variables`.
    pub fullest_class: Option<usize>,
    pub spill_likely: bool,
    pub verdict: String,
    pub measured: Option<Measured>,
    pub profiled: Option<Profiled>,
    pub spilled: Vec<SpilledSlot>,
    /// The name of each live range; `None` if there are more than were asked for.
    pub lanes: Option<Vec<String>>,
    pub blocks: Vec<AnnotatedBlock>,
}

#[derive(Serialize, Deserialize)]
pub(crate) struct AnnotatedBlock {
    pub name: String,
    pub is_reachable: bool,
    /// Live-in and live-out. Each is one string, since a large function has millions of names in them.
    pub sets: [String; 2],
    /// The same with source names, where there are any.
    pub named_sets: Option<[String; 2]>,
    pub loop_depth: u32,
    pub location: Option<Location>,
    /// At its top.
    pub peaks: Peaks,
    pub rows: Vec<AnnotatedRow>,
}

/// One instruction. Empty fields are left out, since a large module has millions.
#[derive(Default, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct AnnotatedRow {
    pub text: String,
    /// Its first and last line in the module's text, counted from 0.
    pub lines: [u32; 2],
    /// How many values are held just after it.
    pub live: u32,
    /// By class.
    pub held: SmallVec<[u32; 4]>,
    /// For a call that preserves too few: the class, how many are held, and how many it preserves.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub overfull_call: Option<(Class, u32, u32)>,
    #[serde(skip_serializing_if = "Peaks::is_none")]
    pub peaks: Peaks,
    /// What the source calls its result.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub source_name: Option<String>,
    #[serde(skip_serializing_if = "Traffic::is_empty")]
    pub traffic: Traffic,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub dies: Vec<String>,
    /// By lane.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub lanes: Vec<LaneState>,
}

/// Which of a function's two peaks are at a point.
#[derive(Clone, Copy, Default, Serialize, Deserialize)]
pub(crate) struct Peaks {
    pressure: bool,
    max_live: bool,
}

/// What an instruction does to a live range.
#[derive(Clone, Copy, Serialize_repr, Deserialize_repr)]
#[repr(u8)]
pub(crate) enum LaneState {
    Dead,
    Defined,
    NeverUsed,
    Live,
    Used,
    LastUse,
}

impl Peaks {
    pub fn names(self) -> Vec<&'static str> {
        let names = [(self.pressure, "peak"), (self.max_live, "max_live")];
        names.into_iter().filter_map(|(is_here, name)| is_here.then_some(name)).collect()
    }

    fn is_none(&self) -> bool {
        !self.pressure && !self.max_live
    }
}

struct Builder<'a> {
    view: &'a Annotation<'a>,
    lanes: Option<Vec<ValueId>>,
    pressure_peak: Option<Point>,
}

impl AnnotatedFunction {
    pub fn new(analysis: &Analysis, most_lanes: usize) -> Self {
        let view = Annotation::new(analysis);
        let function = view.function;
        let is_of_values = view.liveness.mode() == Mode::Values;
        let lanes = Some(live_ranges(&view)).filter(|lanes| lanes.len() <= most_lanes);
        let lane_name = |&value: &ValueId| match function.source_name(value) {
            Some(name) if !is_of_values => name.to_owned(),
            _ => function.value_name(value)[1..].to_owned(),
        };
        let fullest = if is_of_values { view.pressure.focus().map(|hotspot| hotspot.bank) } else { None };
        let builder = Builder { view: &view, lanes, pressure_peak: view.pressure_peak() };
        Self {
            short_name: function.short_name(),
            max_live: view.max_live.count,
            classes: view.classes.iter().map(|&(_, class, figures)| (class, figures)).collect(),
            fullest_class: view.classes.iter().position(|class| Some(class.0) == fullest),
            spill_likely: view.pressure.spill_likely(),
            verdict: view.verdict(),
            measured: view.measured,
            profiled: function.compiled.measurement().and_then(|measurement| measurement.profiled),
            lanes: builder.lanes.as_ref().map(|lanes| lanes.iter().map(lane_name).collect()),
            blocks: function.blocks().map(|block| builder.block(block)).collect(),
            spilled: view.spilled.clone(),
        }
    }

    /// `gpr 4/15, vec 3/16`
    pub fn figures(&self) -> String {
        let classes = self.classes.iter().map(|(class, figures)| match figures.limit {
            Some(limit) => format!("{class} {}/{limit}", figures.peak),
            None => format!("{class} {}", figures.peak),
        });
        classes.collect::<Vec<_>>().join(", ")
    }
}

/// The values that are defined or live anywhere.
fn live_ranges(view: &Annotation) -> Vec<ValueId> {
    let mut has_range: Vec<_> = view.segments.iter().map(|segments| !segments.0.is_empty()).collect();
    for value in view.function.reachable_instructions().flat_map(|inst| view.liveness.table.defs(inst)) {
        has_range[value.index()] = true;
    }
    (0..has_range.len()).filter(|&index| has_range[index]).map(ValueId::new).collect()
}

impl Builder<'_> {
    fn peaks_at(&self, point: Point) -> Peaks {
        Peaks { pressure: self.pressure_peak == Some(point), max_live: self.view.max_live.point == point }
    }

    fn block(&self, block: BlockId) -> AnnotatedBlock {
        let view = self.view;
        let function = self.view.function;
        let report = BlockReport::new(view.liveness, block);
        AnnotatedBlock {
            sets: [report.live_in.join(" "), report.live_out.join(" ")],
            named_sets: (!report.source_names.is_empty()).then(|| report.set_texts()),
            is_reachable: report.reachable,
            name: report.name,
            loop_depth: view.pressure.loops.depth(block),
            location: Location::of(function, function.first_after_phis(block)),
            peaks: self.peaks_at(Point { block, after: None }),
            rows: function.instructions(block).map(|inst| self.row(inst)).collect(),
        }
    }

    fn row(&self, inst: InstId) -> AnnotatedRow {
        let view = self.view;
        let function = self.view.function;
        let row = &view.rows[inst.index()];
        AnnotatedRow {
            text: without_noise(function.text(inst)),
            lines: function.listing.get(inst.index()).map_or([0, 0], |listed| [listed.first_line, listed.last_line]),
            live: row.live,
            held: view.classes.iter().map(|&(bank, ..)| row.held.after[bank]).collect(),
            overfull_call: row.held.overfull_call,
            peaks: self.peaks_at(Point { block: function.block_of(inst), after: Some(inst) }),
            source_name: function.result(inst).and_then(|value| view.describer.source_name(value)),
            traffic: row.traffic.clone(),
            dies: row.dies.iter().map(|&value| function.value_name(value)).collect(),
            lanes: self.lanes.iter().flatten().map(|&value| self.lane_state(value, inst)).collect(),
        }
    }

    fn lane_state(&self, value: ValueId, inst: InstId) -> LaneState {
        let function = self.view.function;
        let liveness = self.view.liveness;
        let block = function.block_of(inst);
        let table = &liveness.table;
        let is_later_phi = function
            .definition(value)
            .is_some_and(|def| def > inst && function.is_phi(def) && function.block_of(def) == block);
        let feeds_phi = inst == function.terminator(block) && table.edge_uses(block).contains(&value);
        let is_defined = table.defs(inst).contains(&value) && !table.is_marker(inst);
        let is_used = table.uses(inst).contains(&value) || feeds_phi;
        let goes_on = || !feeds_phi || function.successors(block).iter().any(|&next| liveness.is_live_in(next, value));
        match (is_defined, is_used, self.view.segments[value.index()].is_live_after(inst)) {
            _ if is_later_phi || !function.is_reachable(block) => LaneState::Dead,
            (true, _, true) => LaneState::Defined,
            (true, _, false) => LaneState::NeverUsed,
            (false, true, true) if goes_on() => LaneState::Used,
            (false, true, _) => LaneState::LastUse,
            (false, false, true) => LaneState::Live,
            (false, false, false) => LaneState::Dead,
        }
    }
}
