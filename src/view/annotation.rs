//! What is live, and what is in registers, at each instruction.

use serde::{Deserialize, Serialize};

use super::describe::Describer;
use super::spilled::{self, SpilledSlot};
use crate::ir::{Function, Module, ValueId};
use crate::liveness::{Cursor, Liveness, Mode, Peak, Point, Segments, Stop};
use crate::pressure::{ClassPressure, Held, Pressure, SpillVerdict};
use crate::report::{Analysis, Measured, Spill, spill_sentence};
use crate::target::{Bank, Class};

pub(super) struct Annotation<'f> {
    pub module: &'f Module,
    pub function: &'f Function,
    pub liveness: &'f Liveness<'f>,
    pub pressure: &'f Pressure<'f>,
    pub classes: Vec<(Bank, Class, ClassPressure)>,
    pub max_live: Peak,
    /// By instruction.
    pub rows: Vec<Row>,
    /// By value.
    pub segments: Vec<Segments>,
    /// Where the estimate's peak is, or under `--variables` the exact one, and what is held there.
    pub peak: (Point, Vec<ValueId>),
    pub measured: Option<Measured>,
    pub spilled: Vec<SpilledSlot>,
    pub describer: Describer<'f>,
}

#[derive(Clone, Default)]
pub(super) struct Row {
    /// How many values are held just after the instruction.
    pub live: u32,
    pub held: Held,
    /// Used here for the last time, or defined here and never used.
    pub dies: Vec<ValueId>,
    pub traffic: Traffic,
}

/// Indexes into a function's spill slots: those that are stored after an instruction, and loaded before it.
#[derive(Clone, Default, Serialize, Deserialize)]
pub(crate) struct Traffic {
    spills: Vec<usize>,
    reloads: Vec<usize>,
}

impl Traffic {
    /// `reloads a, b; spills c`, with `name` for each slot. Empty where there is neither.
    pub fn describe(&self, slots: &[SpilledSlot], name: impl Fn(&SpilledSlot) -> String) -> String {
        let list = |(verb, indexes): (&str, &Vec<usize>)| {
            let names: Vec<_> = indexes.iter().map(|&index| name(&slots[index])).collect();
            (!names.is_empty()).then(|| format!("{verb} {}", names.join(", ")))
        };
        [("reloads", &self.reloads), ("spills", &self.spills)]
            .into_iter()
            .filter_map(list)
            .collect::<Vec<_>>()
            .join("; ")
    }

    pub fn is_empty(&self) -> bool {
        self.spills.is_empty() && self.reloads.is_empty()
    }
}

impl<'f> Annotation<'f> {
    pub fn new(analysis: &'f Analysis<'f>) -> Self {
        let Analysis { module, function, liveness, pressure, max_live, .. } = analysis;
        let mut rows: Vec<_> =
            pressure.by_instruction().into_iter().map(|held| Row { held, ..Row::default() }).collect();
        let mut cursor = Cursor::new(liveness);
        for block in function.blocks() {
            cursor.replay(block, |stop, cursor| match stop {
                Stop::At(Point { after, .. }) => {
                    match after {
                        Some(inst) => rows[inst.index()].live = cursor.count(),
                        None => {
                            for phi in function.phis(block) {
                                rows[phi.index()].live = cursor.count();
                            }
                        }
                    }
                    for &value in cursor.unused() {
                        if let Some(inst) = after.or(function.definition(value)) {
                            rows[inst.index()].dies.push(value);
                        }
                    }
                }
                Stop::Across(inst) => {
                    let dies = &mut rows[inst.index()].dies;
                    dies.extend(liveness.table.uses(inst).iter().filter(|&&value| !cursor.holds(value)));
                    dies.sort_unstable();
                    dies.dedup();
                }
            });
        }
        let figures = pressure.classes();
        let classes = pressure.banks().map(|(bank, class)| (bank, class, figures[&class])).collect();
        let describer = Describer::new(pressure);
        let spilled = spilled::slots(analysis, &describer).unwrap_or_default();
        for (index, slot) in spilled.iter().enumerate() {
            for site in &slot.sites {
                let traffic = &mut rows[site.inst.index()].traffic;
                let slots = if site.is_spill() { &mut traffic.spills } else { &mut traffic.reloads };
                if slots.last() != Some(&index) {
                    slots.push(index);
                }
            }
        }
        let peak = match pressure.focus() {
            Some(hotspot) if liveness.mode() == Mode::Values => {
                (pressure.point(&hotspot), pressure.held(&hotspot).into_iter().map(|held| held.0).collect())
            }
            _ => (max_live.point, liveness.held_at(max_live.point)),
        };
        Self {
            module,
            function,
            liveness,
            pressure,
            classes,
            max_live: *max_live,
            rows,
            segments: liveness.segments(),
            peak,
            measured: function.compiled.measurement().map(Measured::new),
            spilled,
            describer,
        }
    }

    pub fn used_classes(&self) -> impl Iterator<Item = &(Bank, Class, ClassPressure)> {
        self.classes.iter().filter(|(.., figures)| figures.peak > 0)
    }

    /// The place of the spill or, with none, the peak of the fullest class.
    pub fn pressure_peak(&self) -> Option<Point> {
        self.pressure.focus().map(|hotspot| self.pressure.point(&hotspot))
    }

    pub fn verdict(&self) -> String {
        match self.pressure.spill() {
            _ if self.pressure.verdict() == SpillVerdict::Unknown => "spills unknown on this target".into(),
            None if self.pressure.verdict() == SpillVerdict::Close => "not likely to spill, but close".into(),
            Some(hotspot) => format!("likely to spill: {}", spill_sentence(&Spill::new(self.pressure, &hotspot))),
            None => "not likely to spill".into(),
        }
    }
}
