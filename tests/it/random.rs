//! Seeded random functions. Edges go anywhere, so irreducible cycles and dead blocks are common.

use std::collections::BTreeSet;

use fastrand::Rng;

fn random_edges(rng: &mut Rng) -> Vec<Vec<usize>> {
    let count = rng.usize(2..11);
    (0..count).map(|_| (0..[0, 1, 1, 2, 2, 2, 4][rng.usize(..7)]).map(|_| rng.usize(1..count)).collect()).collect()
}

fn terminator(targets: &[usize], condition: &str) -> String {
    match targets {
        [] => format!("  ret i32 {condition}\n"),
        [only] => format!("  br label %b{only}\n"),
        [default, cases @ ..] => {
            let cases: String =
                cases.iter().enumerate().map(|(case, target)| format!(" i32 {case}, label %b{target}")).collect();
            format!("  switch i32 {condition}, label %b{default} [{cases} ]\n")
        }
    }
}

/// Whether every path from the entry to `below` passes `above`.
pub fn dominates(edges: &[Vec<usize>], above: usize, below: usize) -> bool {
    let mut seen = BTreeSet::from([above]);
    let mut pending = vec![0];
    while let Some(block) = pending.pop() {
        if seen.insert(block) {
            pending.extend(&edges[block]);
        }
    }
    above == below || !seen.contains(&below)
}

/// Every eighth has more values than one word of a set holds.
pub fn ssa_function(seed: u64) -> String {
    let rng = &mut Rng::with_seed(seed);
    let edges = random_edges(rng);
    let most = if seed.is_multiple_of(8) { 40 } else { 5 };
    let has_edge_in = |block| edges.iter().flatten().any(|&target| target == block);
    let counts: Vec<_> = (0..edges.len())
        .map(|block| (if has_edge_in(block) { rng.usize(..3) } else { 0 }, rng.usize(..most)))
        .collect();
    let pick = |rng: &mut Rng, block: usize, position: usize| {
        let mut choices = vec!["7".to_owned(), "%a".into(), "%c".into()];
        for (other, (phis, plain)) in counts.iter().enumerate().filter(|(other, _)| dominates(&edges, *other, block)) {
            choices.extend(
                (0..if other == block { position.min(phis + plain) } else { phis + plain })
                    .map(|index| format!("%v{other}.{index}")),
            );
        }
        choices.swap_remove(rng.usize(..choices.len()))
    };
    let mut text = String::from("define i32 @f(i32 %a, i32 %c, i32 %unused) {\n");
    for (block, &(phis, plain)) in counts.iter().enumerate() {
        text += &format!("b{block}:\n");
        for index in 0..phis {
            let mut entries = Vec::new();
            for (from, targets) in edges.iter().enumerate() {
                let entry = format!("[ {}, %b{from} ]", pick(rng, from, usize::MAX));
                entries.extend(targets.iter().filter(|&&target| target == block).map(|_| entry.clone()));
            }
            text += &format!("  %v{block}.{index} = phi i32 {}\n", entries.join(", "));
        }
        for index in phis..phis + plain {
            text +=
                &format!("  %v{block}.{index} = add i32 {}, {}\n", pick(rng, block, index), pick(rng, block, index));
        }
        text += &terminator(&edges[block], &pick(rng, block, usize::MAX));
    }
    text + "}\n"
}

pub fn function_with_variables(seed: u64) -> String {
    let rng = &mut Rng::with_seed(seed);
    let mut text = String::from("define i32 @f(i32 %c) {\n");
    for (block, targets) in random_edges(rng).iter().enumerate() {
        text += &format!("b{block}:\n");
        text.extend((0..5).filter(|_| block == 0).map(|variable| format!("  %x{variable} = alloca i32\n")));
        for index in 0..rng.usize(..5) {
            let variable = rng.usize(..5);
            text += &match rng.usize(..9) {
                0..4 => format!("  %v{block}.{index} = load i32, ptr %x{variable}\n"),
                4..8 => format!("  store i32 %c, ptr %x{variable}\n"),
                _ => format!(
                    "  call void @llvm.lifetime.{}.p0(i64 4, ptr %x{variable})\n",
                    if rng.bool() { "start" } else { "end" }
                ),
            };
        }
        text += &terminator(targets, "%c");
    }
    text + "}\ndeclare void @llvm.lifetime.start.p0(i64, ptr)\ndeclare void @llvm.lifetime.end.p0(i64, ptr)\n"
}
