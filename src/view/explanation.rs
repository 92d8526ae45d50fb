//! Why a function spills: the place, the shortage, and each value held there.
//!
//! The place is where the measured spills cost most or, with none, the estimate's peak.

use std::collections::HashSet;

use serde::{Deserialize, Serialize};

use super::costliest::{self, Costliest, Region};
use super::describe::Describer;
use super::overheads;
use super::spilled::{self, SpilledSlot};
use crate::input::sources::Sources;
use crate::ir::{InstId, LoopId, Op, Profiled, ValueId};
use crate::liveness::{Liveness, Mode, NextUses, Point};
use crate::ordering::Order;
use crate::pressure::{Cause, Hotspot, Pressure, SpillVerdict};
use crate::report::{Analysis, Location, Measured, Place, Spill, spill_sentence};
use crate::target::Class;
use crate::{stack, symbol};

/// What one function spills, and why. It serialises as an entry of `irlive explain --format json`, which has
/// more fields than are public here.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Explanation {
    /// The input's name.
    pub path: String,
    pub(crate) triple: String,
    /// The symbol.
    pub name: String,
    /// The demangled name.
    pub display_name: String,
    pub(crate) short_name: String,
    /// The most values held at one point.
    pub max_live: u32,
    /// What the code generator did, if it was run.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub measured: Option<Measured>,
    /// Its part of a recorded run, if one covers it.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub profiled: Option<Profiled>,
    /// One for each spill slot, costliest first; empty if the function was not measured.
    pub spilled: Vec<SpilledSlot>,
    /// The part of the function that `place` is in, if it has measured spills.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) costliest: Option<Costliest>,
    /// On its copies and its saves, for people.
    pub(crate) overheads: Vec<String>,
    /// Present where the frame is large.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) frame: Option<stack::Frame>,
    pub(crate) spill_likely: bool,
    /// What the estimate says.
    pub verdict: SpillVerdict,
    pub(crate) cause: Option<Cause>,
    /// The estimated shortage, for people.
    pub summary: String,
    /// `None` under `--variables`, where variables are counted and not registers.
    pub(crate) class: Option<Class>,
    pub(crate) needed: u32,
    pub(crate) available: Option<u32>,
    pub(crate) excess: u32,
    /// Where that shortage is.
    pub place: Place,
    /// From the function's own line to the innermost inlined one.
    pub(crate) frames: Vec<InlinedCall>,
    /// What is called, if the place is a call.
    pub(crate) callee: Option<String>,
    /// The header of the innermost loop around the place.
    #[serde(rename = "loop")]
    pub(crate) enclosing_loop: Option<Place>,
    pub(crate) values: Vec<HeldValue>,
    /// The call that holds the most, if the place itself is at none.
    pub(crate) busiest_call: Option<HeldCall>,
    /// The function's other shortages.
    pub(crate) also: Vec<String>,
    /// What might help, for people.
    pub advice: Vec<String>,
}

/// An explanation with the source that it quotes.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Explained {
    pub explanation: Explanation,
    /// By frame; `None` where the file is missing or has changed.
    pub source_lines: Vec<Option<String>>,
}

impl Explained {
    pub fn new(analysis: &Analysis, sources: &Sources) -> Self {
        let module = analysis.module;
        let explanation = Explanation::new(analysis);
        let line = |InlinedCall { location, .. }: &InlinedCall| {
            sources.line(module.dated_input(), &module.checksums, &location.file, location.line)
        };
        Self { source_lines: explanation.frames.iter().map(line).collect(), explanation }
    }
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct HeldCall {
    pub summary: String,
    pub place: Place,
    pub labels: Vec<String>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct InlinedCall {
    pub function: String,
    /// The crate or library that the line is in, unless it is the user's own.
    pub library: Option<String>,
    #[serde(flatten)]
    pub location: Location,
}

/// How a person would act on a value.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Group {
    UsedInLoop,
    PassingThrough,
    /// Outside any loop.
    AcrossCall,
    /// Outside any loop, and at no call.
    LiveHere,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct HeldValue {
    pub name: String,
    pub variable: Option<String>,
    /// For people: the variable, or else the definition.
    pub label: String,
    #[serde(rename = "type")]
    pub ty: String,
    pub registers: u32,
    pub group: Group,
    pub across_call: bool,
    /// The loop uses it and does not change it.
    pub invariant: bool,
    /// One simple instruction makes it from what is held here anyway.
    pub cheap: bool,
    /// It is the value of its label, in every lane.
    pub broadcast: bool,
    pub defined: Site,
    pub next_use: Option<Site>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Site {
    pub instruction: String,
    pub block: String,
    /// In the function's own file.
    pub location: Option<Location>,
    /// The innermost line, for code that was inlined from another file.
    pub inlined: Option<Location>,
}

/// A held value with the registers that it takes and the instructions that will read it.
type Holding = (ValueId, u32, Vec<InstId>);

impl Explanation {
    fn new(analysis: &Analysis) -> Self {
        let Analysis { module, function, target, liveness, pressure, max_live: peak, .. } = analysis;
        let is_of_values = liveness.mode() == Mode::Values;
        let region = if is_of_values { Region::of(pressure) } else { None };
        let shortage = region.as_ref().and_then(|region| costliest::shortage(pressure, region));
        let hotspot = if is_of_values { shortage.or(pressure.focus()) } else { None };
        let (point, holdings) = match &hotspot {
            Some(hotspot) => (pressure.point(hotspot), pressure.held_with_reads(hotspot)),
            None => (peak.point, variables_at(liveness, peak.point)),
        };
        let describer = Describer::new(pressure);
        let enclosing_loop = region.as_ref().and_then(|region| region.around).or(pressure.loops.innermost(point.block));
        let spilled = spilled::slots(analysis, &describer).unwrap_or_default();
        let spill = hotspot.map(|hotspot| Spill::new(pressure, &hotspot));
        let callee = spill.as_ref().and_then(|spill| spill.callee.clone());
        let held: HashSet<_> = holdings.iter().map(|holding: &Holding| holding.0).collect();
        let held_value = |holding: Holding| HeldValue {
            cheap: hotspot.is_some() && is_cheap(pressure, &describer, holding.0, &held),
            ..HeldValue::new(pressure, &describer, holding, enclosing_loop, callee.is_some())
        };
        let mut values: Vec<_> = holdings.into_iter().map(held_value).collect();
        values.order_by_key(|value| (value.group, value.variable.is_none(), std::cmp::Reverse(value.registers)));
        let mut frames: Vec<_> = function
            .source_lines(point.instruction(function))
            .map(|line| InlinedCall {
                function: line.function.to_string(),
                library: module.origins.library_of(&line.file),
                location: Location::new(line),
            })
            .collect();
        frames.reverse();
        let loop_start = |block| Place {
            location: Location::of_loop(function, block),
            ..Place::new(function, &pressure.loops, Point { block, after: None })
        };
        let mut explanation = Self {
            path: module.path.clone(),
            triple: target.triple().to_owned(),
            name: function.name.clone(),
            display_name: symbol::demangle(&function.name),
            short_name: function.short_name(),
            max_live: peak.count,
            measured: function.compiled.measurement().map(Measured::new),
            profiled: function.compiled.measurement().and_then(|measurement| measurement.profiled),
            costliest: region.map(|region| Costliest::new(&region, &spilled)),
            spilled,
            overheads: overheads::remarks(analysis, &describer),
            frame: None,
            spill_likely: pressure.spill_likely(),
            verdict: pressure.verdict(),
            cause: shortage.map(|shortage| shortage.cause).or(pressure.cause()),
            summary: summary(shortage.is_some() || pressure.spill_likely(), spill.as_ref(), hotspot, peak.count),
            class: spill.map(|spill| spill.class),
            needed: hotspot.map_or(peak.count, |hotspot| hotspot.needed),
            available: hotspot.and_then(|hotspot| hotspot.available),
            excess: hotspot.map_or(0, |hotspot| hotspot.excess()),
            place: Place::new(function, &pressure.loops, point),
            frames,
            callee,
            enclosing_loop: enclosing_loop.map(|id| loop_start(pressure.loops.get(id).header)),
            values,
            busiest_call: match &hotspot {
                Some(hotspot) if pressure.call_of(hotspot).is_none() => busiest_call(pressure, &describer),
                _ => None,
            },
            also: hotspot.map_or(Vec::new(), |hotspot| other_shortages(pressure, &hotspot)),
            advice: Vec::new(),
        };
        if let Some(shortage) = shortage {
            let call = pressure.call_of(&shortage).map(|call| function.call(call).map(|call| call.callee.kind));
            explanation.advice = match call {
                Some(kind) => explanation.advice_on_call(kind),
                None => explanation.advice_on_peak(),
            };
        } else if let Some(hotspot) = hotspot
            && pressure.spill_likely()
            && explanation.measured.is_none()
        {
            let loser = hotspot.loser.map(|value| describer.label(value));
            explanation.advice = explanation.advice_by_estimate(hotspot.cause, loser);
        }
        explanation
    }

    pub(crate) fn registers_in(&self, group: Group) -> u32 {
        self.values.iter().filter(|value| value.group == group).map(|value| value.registers).sum()
    }
}

fn is_cheap(pressure: &Pressure, describer: &Describer, value: ValueId, held: &HashSet<ValueId>) -> bool {
    let function = pressure.function();
    let is_held = |value| held.contains(&pressure.holder(value));
    let is_simple = |&inst: &InstId| {
        use Op::{Add, And, Compare, Gep, Or, ShiftLeft, ShiftRight, SignExtend, Sub, Truncate, Xor, ZeroExtend};
        matches!(
            function.op(inst),
            Add | Sub
                | And
                | Or
                | Xor
                | ShiftLeft
                | ShiftRight
                | Gep { .. }
                | Truncate
                | ZeroExtend
                | SignExtend
                | Compare(_)
        )
    };
    describer.broadcast_of(value).is_some_and(is_held)
        || function.definition(value).filter(is_simple).is_some_and(|inst| function.inputs(inst).all(is_held))
}

fn busiest_call(pressure: &Pressure, describer: &Describer) -> Option<HeldCall> {
    let hotspot = pressure.busiest_call()?;
    Some(HeldCall {
        summary: spill_sentence(&Spill::new(pressure, &hotspot)),
        place: Place::new(pressure.function(), &pressure.loops, pressure.point(&hotspot)),
        labels: pressure.held(&hotspot).into_iter().map(|(value, _)| describer.label(value)).collect(),
    })
}

fn variables_at(liveness: &Liveness, point: Point) -> Vec<Holding> {
    let next_uses = NextUses::new(liveness);
    let holding = |value| {
        let uses = next_uses.of(value, point.block, point.after).into_iter();
        (value, 1, uses.map(|(block, inst)| inst.unwrap_or(liveness.function().terminator(block))).collect())
    };
    liveness.held_at(point).into_iter().map(holding).collect()
}

fn summary(spills: bool, spill: Option<&Spill>, hotspot: Option<Hotspot>, max_live: u32) -> String {
    let Some((spill, hotspot)) = spill.zip(hotspot) else { return format!("at most {max_live} held at once") };
    match (spills, hotspot.available, hotspot.excess()) {
        (true, Some(available), 0) if hotspot.cause == Cause::Peak && spill.needed < available => format!(
            "{} of the {available} {} registers hold values there, and constants and fixed operands take more",
            spill.needed, spill.class
        ),
        (true, _, 0) => spill_sentence(spill),
        (true, _, excess) => format!("{}: {excess} too many", spill_sentence(spill)),
        (false, None, _) => {
            format!("{} {} registers are needed at once; the target has no fixed number", spill.needed, spill.class)
        }
        (false, _, 0) => spill_sentence(spill),
        (false, ..) => format!("{}, but the rest can be reloaded or recomputed without a spill", spill_sentence(spill)),
    }
}

fn other_shortages(pressure: &Pressure, main: &Hotspot) -> Vec<String> {
    let shown_call = if pressure.call_of(main).is_none() { pressure.busiest_call() } else { None };
    let is_shown = |other: &Hotspot| {
        [main].into_iter().chain(&shown_call).any(|shown| (other.bank, other.cause) == (shown.bank, shown.cause))
    };
    let others = pressure.hotspots().filter(|other| other.excess() > 0 && !is_shown(other));
    let describe = |other: Hotspot| {
        let place = Place::new(pressure.function(), &pressure.loops, pressure.point(&other));
        let at = place.location.map_or(place.block, |location| location.short());
        format!("{}, at {at}", spill_sentence(&Spill::new(pressure, &other)))
    };
    others.map(describe).collect()
}

impl HeldValue {
    fn new(
        pressure: &Pressure,
        describer: &Describer,
        (value, registers, reads): Holding,
        enclosing: Option<LoopId>,
        across_call: bool,
    ) -> Self {
        let function = pressure.function();
        let site = |inst: InstId, instruction: String| {
            let Place { block, location, inlined, .. } =
                Place::new(function, &pressure.loops, Point { block: function.block_of(inst), after: Some(inst) });
            Site { instruction, block, location, inlined }
        };
        let is_in_loop =
            |inst: &InstId| enclosing.is_some_and(|id| pressure.loops.contains(id, function.block_of(*inst)));
        let definition = function.definition(value);
        let group = match enclosing {
            Some(_) if reads.iter().chain(&definition).any(is_in_loop) => Group::UsedInLoop,
            Some(_) => Group::PassingThrough,
            None if across_call => Group::AcrossCall,
            None => Group::LiveHere,
        };
        let defined = match definition {
            Some(inst) => site(inst, describer.definition(value)),
            None => Site {
                location: Location::of_definition(function),
                inlined: None,
                ..site(InstId::new(0), describer.definition(value))
            },
        };
        let next_use = reads.iter().find(|inst| is_in_loop(inst)).or(reads.first());
        Self {
            name: function.value_name(value),
            variable: describer.variable(value).map(str::to_owned),
            label: describer.label(value),
            ty: function.held_type(value).text.clone(),
            registers,
            group,
            across_call,
            invariant: group == Group::UsedInLoop
                && !definition.iter().any(is_in_loop)
                && !matches!(definition.map(|inst| function.op(inst)), Some(Op::Alloca { .. })),
            cheap: false,
            broadcast: describer.broadcast_of(value).is_some(),
            defined,
            next_use: next_use.map(|&inst| site(inst, describer.instruction(inst))),
        }
    }
}
