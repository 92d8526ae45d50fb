//! One backward scan, with a running count for each register class.

use super::context::Context;
use super::limits::Limits;
use super::program::{StepId, Steps};
use super::selection::Selection;
use super::{Cause, Hotspot};
use crate::ir::{BlockId, Convention};
use crate::liveness::{Cursor, Liveness, Point, Stop};
use crate::target::{Bank, Registers};

#[derive(Debug, Default)]
pub(super) struct Scan {
    /// By block.
    pub block_peaks: Vec<Registers>,
    /// By block: the most held across one call.
    pub block_across: Vec<Registers>,
    /// By bank: the point that holds the most.
    pub peaks: [Option<Hotspot>; 4],
    /// By bank: the call that is furthest over, or nearest to, what it preserves.
    pub calls: [Option<Hotspot>; 4],
    /// Somewhere there are too few registers, even if all that can be made again is.
    pub is_certain_to_spill: bool,
}

pub(super) fn scan(
    context: &Context,
    liveness: &Liveness,
    steps: &Steps,
    selection: &Selection,
    limits: &Limits,
) -> Scan {
    let function = context.function;
    let loops = context.loops;
    let mut scan = Scan::default();
    let mut cursor = Cursor::weighted(liveness, &selection.costs);
    let with_scratch = |point: Point, mut held: Registers| {
        held[Bank::Integer] += point.after.map_or(0, |row| steps[StepId::of_row(row)].scratch);
        held
    };
    for block in function.blocks() {
        let mut peak = Registers::default();
        let mut across = Registers::default();
        cursor.replay(block, |stop, cursor| match stop {
            Stop::At(point) => peak = peak.max(with_scratch(point, cursor.total())),
            Stop::Across(step) => {
                if let Some(convention) = steps[StepId::of_row(step)].call {
                    across = across.max(cursor.total());
                    let preserved = if convention == Convention::C {
                        limits.preserved
                    } else {
                        limits.preserved_by(context.machine, convention)
                    };

                    scan.note_call(cursor.total(), preserved, block, stop, loops.depth(block));
                }
            }
        });
        scan.block_peaks.push(peak);
        scan.block_across.push(across);
    }

    // Only the block that wins is replayed to find its point.
    for bank in Bank::ALL {
        let winner =
            function.blocks().rev().max_by_key(|&block| (scan.block_peaks[block.index()][bank], loops.depth(block)));
        let Some((block, needed)) =
            winner.map(|block| (block, scan.block_peaks[block.index()][bank])).filter(|&(_, needed)| needed > 0)
        else {
            continue;
        };
        let available = limits.of(bank);
        cursor.replay(block, |stop, cursor| {
            if let Stop::At(point) = stop
                && with_scratch(point, cursor.total())[bank] == needed
            {
                scan.peaks[bank as usize] = Some(Hotspot {
                    bank,
                    cause: Cause::Peak,
                    needed,
                    available,
                    block,
                    stop,
                    depth: loops.depth(block),
                    loser: None,
                });
                scan.is_certain_to_spill |=
                    available.is_some_and(|limit| with_scratch(point, cursor.total()).without_soft()[bank] > limit);
            }
        });
    }
    scan
}

impl Scan {
    fn note_call(&mut self, held: Registers, preserved: Option<Registers>, block: BlockId, stop: Stop, depth: u32) {
        for bank in Bank::ALL.into_iter().filter(|&bank| held[bank] > 0) {
            let available = preserved.map(|preserved| preserved[bank]);
            let mut hotspot =
                Hotspot { bank, cause: Cause::Call, needed: held[bank], available, block, stop, depth, loser: None };
            if let Some(preserved) = preserved {
                self.is_certain_to_spill |= held.without_soft()[bank] > preserved[bank];
                if bank == Bank::Float && held.wide.saturating_sub(preserved.wide) > hotspot.excess() {
                    hotspot = Hotspot {
                        cause: Cause::WideAcrossCall,
                        needed: held.wide,
                        available: Some(preserved.wide),
                        ..hotspot
                    };
                    self.is_certain_to_spill |= held.without_soft()[bank] > 0;
                }
            }
            // On a tie the deeper loop wins, and then the earlier call: blocks come in order, but
            // each is scanned backwards.
            let worst = &mut self.calls[bank as usize];
            if worst.is_none_or(|known| {
                (hotspot.surplus(), depth, known.block == block) > (known.surplus(), known.depth, false)
            }) {
                *worst = Some(hotspot);
            }
        }
    }
}
