//! An estimate of what the target's register allocator will face. It never feeds back into the
//! exact sets.
//!
//! ```text
//! survey, induction -> selection -> program, schedule -> liveness -> scan -> trial
//! how values are used   what each    what survives, in                counts  close calls
//!                       one reads    which order
//! ```

mod addressing;
mod aggregates;
mod calls;
mod constants;
mod context;
mod costs;
mod dump;
mod folding;
pub(crate) mod frequency;
mod induction;
mod library_calls;
mod limits;
mod program;
mod queries;
mod ranges;
mod scan;
mod schedule;
mod selection;
mod survey;
mod trial;
mod verdict;
mod wide;

use std::collections::BTreeMap;

use context::Context;
use limits::Limits;
use program::{StepId, Steps};
pub(crate) use queries::Held;
use schemars::JsonSchema;
use selection::Fate;
use serde::{Deserialize, Serialize};
use verdict::Doubt;
pub use verdict::SpillVerdict;

use crate::ir::{BlockId, Function, InstId, Loops, ValueId};
use crate::liveness::{Liveness, Point, Solver, Stop};
use crate::target::{Bank, Class, Machine, Registers, Target};

/// The trial's work can grow faster than the function, so larger ones are judged by counts alone.
/// It only bounds the work.
const MOST_STEPS_TRIED: usize = 20_000;

/// The figures of one register class in one function.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[non_exhaustive]
pub struct ClassPressure {
    /// The most registers needed at one point.
    pub peak: u32,
    /// The registers that the allocator may use in this function; none where no number is fixed.
    pub limit: Option<u32>,
    /// The most registers held across one call.
    pub across_call: u32,
    /// The registers that a call leaves intact; none where no number is fixed.
    pub preserved: Option<u32>,
}

/// Why a spill is likely.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Cause {
    /// More is live at one point than there are registers.
    Peak,
    /// More is held across a call than the call preserves.
    Call,
    /// A call preserves only the low part of the registers that vectors are held in.
    WideAcrossCall,
    /// The values fit, but not together with the constants that are kept in registers.
    Crowded,
    /// Each call's values fit in the preserved registers, but not together with those of other
    /// calls and the constants that are kept in registers.
    CrowdedAcrossCalls,
    /// Spilling around a rarely run call is cheaper than saving one more register on entry.
    ColdCall,
    /// The target of a tail call is held across another call, and may not use a preserved register.
    TailCallTarget,
}

/// What one place asks of one class.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Hotspot {
    pub bank: Bank,
    pub cause: Cause,
    pub needed: u32,
    pub available: Option<u32>,
    pub block: BlockId,
    /// In the model's own steps.
    stop: Stop,
    pub depth: u32,
    /// The value that a trial allocation spilled.
    pub loser: Option<ValueId>,
}

impl Hotspot {
    fn step(&self) -> Option<InstId> {
        match self.stop {
            Stop::At(point) => point.after,
            Stop::Across(step) => Some(step),
        }
    }

    pub fn surplus(&self) -> i64 {
        i64::from(self.needed) - i64::from(self.available.unwrap_or(0))
    }

    pub fn excess(&self) -> u32 {
        self.available.map_or(0, |available| self.needed.saturating_sub(available))
    }
}

/// The register pressure of one function on one target.
#[derive(Debug)]
pub struct Pressure<'f> {
    machine: Machine,
    limits: Limits,
    pub(crate) loops: Loops,
    /// Over `steps`, not over the function's instructions.
    liveness: Liveness<'f>,
    steps: Steps,
    /// By value.
    costs: Vec<Registers>,
    /// By value.
    fates: Vec<Fate>,
    scan: scan::Scan,
    spill: Option<Hotspot>,
    has_table: bool,
    doubt: Option<Doubt>,
}

impl<'f> Pressure<'f> {
    /// Runs the model.
    pub fn estimate(function: &'f Function, target: &Target) -> Self {
        let machine = target.machine(&function.attributes);
        let loops = Loops::find(&function.cfg);
        let context = Context::new(function, &machine, &loops);
        let selection = selection::select(&context);
        let (table, steps) = program::lay_out(&context, &selection);
        let limits = Limits::new(&context, &selection, &steps);
        let liveness = Liveness::of_table(function, table, Solver::default());
        let scan = scan::scan(&context, &liveness, &steps, &selection, &limits);

        let overflow = scan.peaks.iter().chain(&scan.calls).flatten().copied().filter(|hotspot| hotspot.excess() > 0);
        let overflow = overflow.rev().max_by_key(|hotspot| (hotspot.excess(), hotspot.depth));
        let is_settled = scan.is_certain_to_spill
            || limits.preserved.is_none()
            || steps.len() > MOST_STEPS_TRIED
            || !is_close(&context, &scan);
        let loser = (!is_settled).then(|| trial::allocate(&context, &selection, &liveness.table, &steps, &limits));
        let doubt = verdict::doubt(&context, &steps, &scan);
        let mut pressure = Self {
            has_table: target.has_table(),
            doubt,
            machine,
            limits,
            loops,
            liveness,
            steps,
            costs: selection.costs,
            fates: selection.fates,
            scan,
            spill: overflow,
        };
        if let Some(loser) = loser {
            pressure.spill = loser.map(|loser| overflow.unwrap_or_else(|| pressure.hotspot_of(&loser)));
        }
        if tracing::enabled!(tracing::Level::DEBUG) {
            pressure.dump();
        }
        pressure
    }

    /// The best guess. [`verdict`](Self::verdict) says how sure it is.
    pub fn spill_likely(&self) -> bool {
        self.spill.is_some()
    }

    /// Why a spill is likely, if it is.
    pub fn cause(&self) -> Option<Cause> {
        self.spill.map(|hotspot| hotspot.cause)
    }

    /// The figures of each class that the target has.
    pub fn classes(&self) -> BTreeMap<Class, ClassPressure> {
        let across = self.scan.block_across.iter().copied().fold(Registers::default(), Registers::max);
        let figures = |(bank, class): (Bank, Class)| {
            let of_worst_call = self.scan.calls[bank as usize].filter(|hotspot| hotspot.cause == Cause::Call);
            let figures = ClassPressure {
                peak: self.scan.peaks[bank as usize].map_or(0, |hotspot| hotspot.needed),
                limit: self.limits.of(bank),
                across_call: across[bank],
                preserved: of_worst_call
                    .map_or(self.limits.preserved.map(|preserved| preserved[bank]), |hotspot| hotspot.available),
            };
            (class, figures)
        };
        self.banks().map(figures).collect()
    }

    fn hotspot_of(&self, loser: &trial::Loser) -> Hotspot {
        let step = self.steps.iter().find(|(_, step)| step.inst == loser.inst).map_or(StepId::default(), |(id, _)| id);
        let blocks = &self.liveness.table.blocks;
        let block = BlockId::new(blocks.partition_point(|block| block.end as usize <= step.index()));
        let stop = match self.steps[step].call {
            Some(_) => Stop::Across(step.row()),
            None => Stop::At(Point {
                block,
                after: (step.index() >= blocks[block.index()].phi_end as usize).then_some(step.row()),
            }),
        };
        let available = match loser.cause {
            Cause::Crowded => self.limits.of(loser.bank),
            _ => self.limits.preserved.map(|preserved| preserved[loser.bank]),
        };
        let depth = self.loops.depth(block);
        let hotspot = Hotspot {
            bank: loser.bank,
            cause: loser.cause,
            needed: 0,
            available,
            block,
            stop,
            depth,
            loser: loser.value,
        };
        Hotspot { needed: self.held(&hotspot).iter().map(|&(_, count)| count).sum(), ..hotspot }
    }
}

/// Whether a trial could reach another verdict than the counts do. Far from the limits only
/// constants hoisted out of a loop, or a target's dislike of saving registers, can.
/// The margins were fitted on the corpus.
fn is_close(context: &Context, scan: &scan::Scan) -> bool {
    let half_full = |hotspot: &Hotspot| hotspot.available.is_some_and(|available| 2 * hotspot.needed >= available);
    let nearly_full = |hotspot: &Hotspot| hotspot.available.is_some_and(|available| hotspot.needed + 2 >= available);
    let has_calls = scan.calls.iter().any(Option::is_some);
    let has_loops = !context.loops.all().is_empty();
    // The frame addresses that a call in a loop takes as arguments can fill the rest.
    let shares_a_looped_call = scan.calls.iter().flatten().any(|hotspot| hotspot.depth > 0 && hotspot.needed > 1);
    scan.peaks
        .iter()
        .chain(&scan.calls)
        .flatten()
        .any(|hotspot| nearly_full(hotspot) || (has_loops && half_full(hotspot)))
        || shares_a_looped_call
        || (has_calls && context.machine.first_preserved_cost > 0.0)
}
