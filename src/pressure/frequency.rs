//! How often each block runs against the entry, guessed as LLVM guesses it without a profile.
//!
//! The odds are those of LLVM's `BranchProbabilityInfo`.

use crate::ir::{BlockId, Function, Lists, LoopId, Loops, Op, Operand, Predicate, Scalar};

/// A loop goes round 31 times for each time that it leaves by one exit.
const LOOP_EXIT: f32 = 1.0 / 31.0;
/// A test for null, zero or a negative number fails 20 times in 32.
const UNLIKELY_TEST: f32 = 12.0 / 32.0;
/// The weight of a block with a `cold` call, against any other.
const COLD_CALL: f32 = 1.0 / 16.0;
/// Unwinding, and paths that end in `unreachable`.
const EXCEPTIONAL: f32 = 1.0 / (1 << 20) as f32;
/// `InfiniteLoopScale` in LLVM's `BlockFrequencyInfoImpl`.
const ENDLESS_LOOP_TRIPS: f32 = 4096.0;
/// Deeper loops are taken to run once, which keeps the work linear.
const DEEPEST: u32 = 12;

/// By block.
pub(crate) fn frequencies(function: &Function, loops: &Loops) -> Vec<f32> {
    let cfg = &function.cfg;
    let odds = edge_odds(function, loops);
    let order: Vec<BlockId> = cfg.postorder().iter().rev().copied().collect();
    let shallow = order.iter().filter(|&&block| loops.depth(block) <= DEEPEST);
    let members: Vec<_> =
        shallow.flat_map(|&block| loops.around(block).map(move |id| (id.index() as u32, block))).collect();
    let members = Lists::grouped(loops.all().len(), &members);

    // One pass over each loop, inner ones first, finds how often it repeats.
    let mut trips = vec![1.0; loops.all().len()];
    let mut frequency = vec![0.0; function.blocks.len()];
    let mut flow = |blocks: &[BlockId], region: Option<LoopId>, trips: &[f32]| {
        for block in blocks {
            frequency[block.index()] = 0.0;
        }
        let mut returning = 0.0;
        for (position, &block) in blocks.iter().enumerate() {
            let repeats = loops.headed_by(block).map_or(1.0, |id| trips[id.index()]);
            let runs = if position == 0 { 1.0 } else { frequency[block.index()] } * repeats;
            frequency[block.index()] = runs;
            debug_assert_eq!(odds.get(block.index()).len(), cfg.successors(block).len());
            for (&next, &chance) in cfg.successors(block).iter().zip(odds.get(block.index())) {
                if !cfg.descends_from(block, next) {
                    frequency[next.index()] += runs * chance;
                } else if region.is_some() && loops.headed_by(next) == region {
                    returning += runs * chance;
                }
            }
        }
        returning
    };
    for index in 0..trips.len() {
        let returning: f32 = flow(members.get(index), Some(LoopId::new(index)), &trips);
        trips[index] = 1.0 / (1.0 - returning).max(1.0 / ENDLESS_LOOP_TRIPS);
    }
    flow(&order, None, &trips);
    frequency
}

/// By block, in the order of its successors.
fn edge_odds(function: &Function, loops: &Loops) -> Lists<f32> {
    let rarity = rarities(function);
    let mut odds = Lists::default();
    let mut weights = Vec::new();
    for block in function.blocks() {
        let leaves_loop = |next| loops.innermost(block).is_some_and(|id| !loops.contains(id, next));
        weights.clear();
        weights.extend(
            function
                .successors(block)
                .iter()
                .map(|&next| rarity[next.index()] * if leaves_loop(next) { LOOP_EXIT } else { 1.0 }),
        );
        if let [first, second] = &mut weights[..] {
            let share = match function.op(function.terminator(block)) {
                Op::Branch { first_share: Some(share), .. } => Some(f32::from(share) / f32::from(u16::MAX)),
                Op::Branch { .. } if *first == 1.0 && *second == 1.0 => odds_of_test(function, block),
                _ => None,
            };
            (*first, *second) = share.map_or((*first, *second), |share| (share, 1.0 - share));
        }
        let total: f32 = weights.iter().sum();
        for weight in &weights {
            odds.push(weight / total);
        }
        odds.close();
    }
    odds
}

/// By block: below 1 where every path from it is cold or exceptional.
fn rarities(function: &Function) -> Vec<f32> {
    let mut rarity = vec![1.0; function.blocks.len()];
    for &block in function.cfg.postorder() {
        let is_cold = || function.body(block).any(|inst| function.call(inst).is_some_and(|call| call.callee.is_cold));
        let onward = function.successors(block).iter().map(|next| rarity[next.index()]).reduce(f32::max).unwrap_or(1.0);
        rarity[block.index()] =
            match (function.op(function.first_after_phis(block)), function.op(function.terminator(block))) {
                (Op::Pad, _) | (_, Op::Unreachable) => EXCEPTIONAL,
                _ if is_cold() => onward.min(COLD_CALL),
                _ => onward,
            };
    }
    rarity
}

/// How often the block's condition holds, if it is a kind of test that LLVM has odds for.
fn odds_of_test(function: &Function, block: BlockId) -> Option<f32> {
    let test = function.definition(function.operands(function.terminator(block))[0].value()?)?;
    let (Op::Compare(predicate), &[Operand::Value(left), right]) = (function.op(test), function.operands(test)) else {
        return None;
    };
    let is_pointer = function.type_of(left).single()?.scalar == Scalar::Pointer;
    let is_special = is_pointer || matches!(right, Operand::Int(0 | -1));
    match (predicate, right) {
        (Predicate::Equal, _) if is_special => Some(UNLIKELY_TEST),
        (Predicate::NotEqual, _) if is_special => Some(1.0 - UNLIKELY_TEST),
        (Predicate::SignedLess, Operand::Int(0 | 1)) => Some(UNLIKELY_TEST),
        (Predicate::SignedGreater, Operand::Int(0 | -1)) => Some(1.0 - UNLIKELY_TEST),
        _ => None,
    }
}
