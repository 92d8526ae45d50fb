//! One backward scan, with a running count for each register class.

use super::context::Context;
use super::limits::Limits;
use super::program::Step;
use super::{Cause, Demand};
use crate::ir::BlockId;
use crate::liveness::{Cursor, Liveness, Stop};
use crate::target::{Bank, Registers};

#[derive(Debug, Default)]
pub(super) struct Scan {
    /// By block.
    pub block_peaks: Vec<Registers>,
    /// By block: the most held across one call.
    pub block_across: Vec<Registers>,
    /// By bank: the point that holds the most.
    pub peaks: [Option<Demand>; 4],
    /// By bank: the call that is furthest over, or nearest to, what it preserves.
    pub calls: [Option<Demand>; 4],
    /// Somewhere there are too few registers, even if all that can be made again is.
    pub is_certain_to_spill: bool,
    /// Every call preserves what an ordinary one does.
    pub has_ordinary_calls_only: bool,
}

pub(super) fn scan(
    context: &Context,
    liveness: &Liveness,
    steps: &[Step],
    costs: &[Registers],
    limits: &Limits,
) -> Scan {
    let mut scan = Scan { has_ordinary_calls_only: true, ..Scan::default() };
    let mut cursor = Cursor::weighted(liveness, costs);
    let mut highest = Registers::default();
    for block in context.function.blocks() {
        let (mut peak, mut across, mut firm_peak) = (Registers::default(), Registers::default(), Registers::default());
        let depth = context.loops.depth(block);
        cursor.replay(block, |stop, cursor| {
            let held = cursor.total();
            match stop {
                Stop::At(_) => {
                    peak = peak.max(held);
                    firm_peak = firm_peak.max(held.without_soft());
                    for bank in Bank::ALL {
                        if held[bank] > 0 && held[bank] >= highest[bank] {
                            highest[bank] = held[bank];
                            let demand = Demand {
                                bank,
                                cause: Cause::Peak,
                                needed: held[bank],
                                available: limits.of(bank),
                                block,
                                stop,
                                depth,
                                loser: None,
                            };
                            keep_worse(&mut scan.peaks[bank as usize], demand);
                        }
                    }
                }
                Stop::Across(step) => {
                    if let Some(convention) = steps[step.index()].call {
                        across = across.max(held);
                        let preserved = limits.preserved_by(context.machine, convention);
                        scan.has_ordinary_calls_only &= preserved == limits.preserved;
                        scan.note_call(held, preserved, block, stop, depth);
                    }
                }
            }
        });
        scan.is_certain_to_spill |=
            Bank::ALL.into_iter().any(|bank| limits.of(bank).is_some_and(|limit| firm_peak[bank] > limit));
        scan.block_peaks.push(peak);
        scan.block_across.push(across);
    }
    scan
}

impl Scan {
    fn note_call(&mut self, held: Registers, preserved: Option<Registers>, block: BlockId, stop: Stop, depth: u32) {
        for bank in Bank::ALL.into_iter().filter(|&bank| held[bank] > 0) {
            let available = preserved.map(|preserved| preserved[bank]);
            let mut demand =
                Demand { bank, cause: Cause::Call, needed: held[bank], available, block, stop, depth, loser: None };
            if let Some(preserved) = preserved {
                self.is_certain_to_spill |= held.without_soft()[bank] > preserved[bank];
                if bank == Bank::Float && held.wide.saturating_sub(preserved.wide) > demand.excess() {
                    demand = Demand {
                        cause: Cause::WideAcrossCall,
                        needed: held.wide,
                        available: Some(preserved.wide),
                        ..demand
                    };
                    self.is_certain_to_spill |= held.without_soft()[bank] > 0;
                }
            }
            keep_worse(&mut self.calls[bank as usize], demand);
        }
    }
}

/// On a tie the deeper loop wins, and then the earlier place: blocks come in order, but each is
/// scanned backwards.
fn keep_worse(worst: &mut Option<Demand>, demand: Demand) {
    let rank = |demand: &Demand| (demand.surplus(), demand.depth);
    if worst.is_none_or(|known| {
        rank(&demand) > rank(&known) || (rank(&demand) == rank(&known) && known.block == demand.block)
    }) {
        *worst = Some(demand);
    }
}
