//! How sure the estimate is. Every margin here was fitted on the corpus's `core` and `wide` sets.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::context::Context;
use super::program::Steps;
use super::scan::Scan;
use super::{Cause, Hotspot, Pressure, frequency};
use crate::ir::{Intrinsic, Op, Operand, Scalar};
use crate::target::{Bank, BlindSpot, Class};

/// The registers that a peak must be over its limit by, or under it.
const PEAK_MARGIN: i64 = 3;
/// The same for what is held across a call. Scheduling cannot change that, so less is enough.
const CALL_MARGIN: i64 = 2;
/// In a loop, constants that are hoisted out of it take more.
const LOOP_MARGIN: i64 = 1;
/// So they do where a value cannot leave its preserved register between calls.
const UNMOVED_MARGIN: i64 = 1;
/// A call that runs this rarely may or may not be worth a preserved register.
const RARE_CALL: f32 = 1.0 / 256.0;

/// Whether a function spills, as far as the estimate can tell.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum SpillVerdict {
    /// It spills.
    Yes,
    /// It does not.
    No,
    /// It could go either way, so measure it.
    Close,
    /// There are no facts for its target.
    Unknown,
}

impl SpillVerdict {
    pub(crate) fn name(self) -> &'static str {
        ["yes", "no", "close", "unknown"][self as usize]
    }
}

/// Something in a function that the model does not understand.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Doubt {
    PinnedRegisters,
    UnknownConvention,
    StackMap,
    Funclets,
    /// It is compiled by the fast instruction selector.
    NotOptimized,
    UnusualType,
    /// The machine's own blind spot bears on it.
    BlindSpot,
    /// It matters only while nothing else spills.
    RareCall,
}

pub(super) fn doubt(context: &Context, steps: &Steps, scan: &Scan) -> Option<Doubt> {
    let function = context.function;
    let machine = context.machine;
    let peak = |bank: Bank| scan.peaks[bank as usize].map_or(0, |hotspot| hotspot.needed);
    let of_step = |(_, step): (_, super::program::Step)| match function.op(step.inst) {
        Op::Pad if !function.type_of(function.value_of(step.inst)).is_aggregate => Some(Doubt::Funclets),
        Op::Call(_) if function.intrinsic(step.inst) == Some(Intrinsic::StackMap) => Some(Doubt::StackMap),
        Op::Call(id) if function.calls[id.index()].callee.pins_registers => Some(Doubt::PinnedRegisters),
        Op::Call(_) if step.call.is_some_and(|convention| !machine.knows(convention)) => Some(Doubt::UnknownConvention),
        _ => None,
    };
    let is_x87_crowded =
        machine.file(Bank::Extra).is_some_and(|file| file.class == Class::X87) && peak(Bank::Extra) > 2;
    let has_vectors_of =
        |is_wanted: &dyn Fn(u64) -> bool| function.types.iter().any(|ty| ty.is_vector() && is_wanted(ty.bits()));
    let mixes_widths = machine.narrow_vector_count.is_some_and(|count| {
        let full = machine.vector_bits.into();
        peak(Bank::Float) + 2 > count && has_vectors_of(&|bits| bits < full) && has_vectors_of(&|bits| bits >= full)
    });
    let is_tight = |bank: Bank| {
        [scan.peaks[bank as usize], scan.calls[bank as usize]]
            .iter()
            .flatten()
            .any(|hotspot| hotspot.surplus() > -PEAK_MARGIN)
    };
    let is_blind = machine.blind_spot.is_some_and(|spot| match spot {
        BlindSpot::PairedFloats => {
            is_tight(Bank::Float)
                && function
                    .types
                    .iter()
                    .flat_map(|ty| &ty.parts)
                    .any(|part| part.scalar == Scalar::Float && part.lanes == 0 && part.bits < 64)
        }
        BlindSpot::HighRegisters => is_tight(Bank::Integer),
        BlindSpot::GlobalsRegister => {
            function.attributes.is_position_independent
                && is_tight(Bank::Integer)
                && function
                    .all_instructions()
                    .flat_map(|inst| function.operands(inst))
                    .any(|operand| matches!(operand, Operand::Constant(_)))
        }
        // The scheduler trades registers for latency, so nothing within a third of the limit is sure.
        BlindSpot::UniformValues => scan.peaks[Bank::Integer as usize]
            .is_some_and(|hotspot| hotspot.available.is_some_and(|limit| 3 * hotspot.needed.abs_diff(limit) < limit)),
    });
    let found = [
        (function.attributes.optimize_none, Doubt::NotOptimized),
        (is_x87_crowded || mixes_widths || function.types.iter().any(|ty| ty.is_amx_tile), Doubt::UnusualType),
        (is_blind, Doubt::BlindSpot),
    ];
    let found = found.into_iter().find(|found| found.0).map(|found| found.1);
    found
        .or_else(|| steps.iter().find_map(of_step))
        .or_else(|| holds_across_rare_call(context, scan).then_some(Doubt::RareCall))
}

fn holds_across_rare_call(Context { function, machine, loops, .. }: &Context, scan: &Scan) -> bool {
    if machine.first_preserved_cost == 0.0 || scan.calls.iter().flatten().all(|hotspot| hotspot.excess() > 0) {
        return false;
    }
    let mut blocks = frequency::frequencies(function, loops).into_iter().zip(&scan.block_across);
    blocks.any(|(runs, held)| runs < RARE_CALL && held[Bank::Integer] + held[Bank::Float] > 0)
}

impl Pressure<'_> {
    /// Whether the function spills, or that the estimate cannot tell.
    pub fn verdict(&self) -> SpillVerdict {
        let margin = |hotspot: &Hotspot| if hotspot.cause == Cause::Peak { PEAK_MARGIN } else { CALL_MARGIN };
        let is_far_over = |hotspot: Hotspot| {
            // With no register at all, there is nothing to be clever with.
            let has_none = hotspot.available == Some(0) || hotspot.cause == Cause::WideAcrossCall;
            hotspot.excess() > 0 && (has_none || hotspot.surplus() >= margin(&hotspot))
        };
        let is_far_under = |hotspot: Hotspot| {
            let is_call = hotspot.cause != Cause::Peak;
            let in_loops = if is_call && !self.loops.all().is_empty() { LOOP_MARGIN } else { 0 };
            let unmoved = if is_call && hotspot.bank == Bank::Integer && !self.machine.moves_between_calls {
                UNMOVED_MARGIN
            } else {
                0
            };
            hotspot.available.is_none() || -hotspot.surplus() >= margin(&hotspot) + in_loops + unmoved
        };
        match (self.spill, self.doubt) {
            _ if !self.has_table => SpillVerdict::Unknown,
            (None, _) if self.limits.of(Bank::Integer).is_none() => SpillVerdict::No,
            (Some(_), None | Some(Doubt::RareCall)) if self.hotspots().any(is_far_over) => SpillVerdict::Yes,
            (None, None) if self.hotspots().all(is_far_under) => SpillVerdict::No,
            _ => SpillVerdict::Close,
        }
    }
}
