//! What is live, and what is in registers, at each instruction.

use crate::ir::{Function, InstId, ValueId};
use crate::liveness::{Cursor, Liveness, Peak, Point, Stop};
use crate::options::Options;
use crate::pressure::{ClassPressure, Held, Pressure};
use crate::report::{Spill, spill_sentence};
use crate::target::{Bank, Class, Target};

pub(crate) struct Annotation<'f> {
    pub function: &'f Function,
    pub liveness: Liveness<'f>,
    pub pressure: Pressure<'f>,
    pub classes: Vec<(Bank, Class, ClassPressure)>,
    pub max_live: Peak,
    /// By instruction.
    pub rows: Vec<Row>,
}

#[derive(Clone, Default)]
pub(crate) struct Row {
    /// How many values are held just after the instruction.
    pub live: u32,
    pub held: Held,
    /// Used here for the last time, or defined here and never used.
    pub dies: Vec<ValueId>,
}

impl<'f> Annotation<'f> {
    pub fn new(function: &'f Function, target: &Target, options: &Options) -> Self {
        let liveness = Liveness::with_solver(function, options.mode, options.solver);
        let pressure = Pressure::estimate(function, target);
        let mut rows: Vec<_> =
            pressure.by_instruction().into_iter().map(|held| Row { held, ..Row::default() }).collect();
        let mut cursor = Cursor::new(&liveness);
        for block in function.blocks() {
            cursor.replay(block, |stop, cursor| match stop {
                Stop::At(Point { after, .. }) => {
                    for inst in function.phis(block).filter(|_| after.is_none()).chain(after) {
                        rows[inst.index()].live = cursor.count();
                        rows[inst.index()]
                            .dies
                            .extend(liveness.table.defs(inst).iter().filter(|value| cursor.unused().contains(value)));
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
        Self { function, max_live: liveness.peak(), liveness, pressure, classes, rows }
    }

    pub fn text(&self, inst: InstId) -> &'f str {
        self.function.text(inst)
    }

    /// The place of the spill or, with none, the peak of the fullest class.
    pub fn pressure_peak(&self) -> Option<Point> {
        self.pressure.focus().map(|demand| self.pressure.point(&demand))
    }

    pub fn verdict(&self) -> String {
        match self.pressure.spill() {
            Some(demand) => format!("likely to spill: {}", spill_sentence(&Spill::new(&self.pressure, &demand))),
            None => "not likely to spill".into(),
        }
    }

    /// `max_live 7, gpr 4/15, vec 3/16`
    pub fn figures(&self) -> String {
        let classes = self.classes.iter().map(|(_, class, figures)| match figures.limit {
            Some(limit) => format!(", {class} {}/{limit}", figures.peak),
            None => format!(", {class} {}", figures.peak),
        });
        format!("max_live {}{}", self.max_live.count, classes.collect::<String>())
    }
}
