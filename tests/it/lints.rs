//! Findings and neededness.

use std::collections::BTreeSet;

use irlive::{Lint, Mode, Neededness};

use crate::random;
use crate::reference::Reference;
use crate::support::{Scratch, fixture, load};

/// `function: id value block`
fn findings_of(text: &str) -> Vec<String> {
    let mut all = Vec::new();
    for function in load(text).functions() {
        all.extend(irlive::findings(function).into_iter().map(|finding| {
            let value = finding.value.map_or("-".into(), |value| function.value_name(value));
            format!(
                "{}: {} {value} {}",
                function.name(),
                finding.lint,
                function.block_name(function.block_of(finding.instruction))
            )
        }));
    }
    all
}

#[test]
fn textbook_programs_have_the_stated_findings_and_no_others() {
    assert_eq!(
        findings_of(&std::fs::read_to_string(fixture("variables/textbook.ll")).unwrap()),
        [
            "appel: uninit-read %c %l3",
            "dead_stores: dead-store %x %l1",
            "dead_stores: dead-store %c %l2",
            "never_live: dead-store %z %l3",
            "never_needed: unneeded-value %z %entry",
        ]
    );
}

#[test]
fn a_phi_cycle_that_feeds_only_itself_is_live_but_not_needed() {
    let text = "
        define i32 @f(i32 %n, ptr %p) {
        entry:
          %pure = call i32 @llvm.abs.i32(i32 %n, i1 false)
          %effect = call i32 @f(i32 0, ptr %p)
          %volatile = load volatile i32, ptr %p
          br label %loop
        loop:
          %i = phi i32 [ 0, %entry ], [ %i.next, %loop ]
          %idle = phi i32 [ 0, %entry ], [ %idle.next, %loop ]
          %i.next = add i32 %i, 1
          %idle.next = add i32 %idle, %i
          %more = icmp slt i32 %i.next, %n
          br i1 %more, label %loop, label %exit
        lost:
          br label %exit
        exit:
          ret i32 0
        }";
    let expected = [
        "unneeded-value %pure %entry",
        "unneeded-value %idle %loop",
        "unneeded-value %idle.next %loop",
        "unreachable-block - %lost",
    ];
    assert_eq!(findings_of(text), expected.map(|finding| format!("f: {finding}")));
    let module = load(text);
    let function = &module.functions()[0];
    let needed = Neededness::new(&module.functions()[0], Mode::Values);
    assert_eq!(["%i", "%n", "%idle"].map(|name| needed.is_needed(function.value(name).unwrap())), [true, true, false]);
}

#[test]
fn reads_and_stores_agree_with_a_search_of_all_paths() {
    let mut kinds_met = BTreeSet::new();
    let [loads, slots] =
        [r"(%v\S+) = load .*", r"(%x\d) = alloca i32"].map(|pattern| regex::Regex::new(pattern).unwrap());
    for seed in 0..300 {
        let text = random::function_with_variables(seed).replace("lifetime.end.p0(i64 4", "lifetime.start.p0(i64 4");
        let reference = Reference::parse(&text, true);
        // Every load gets a use, and every slot is alive from the start.
        let used = loads.replace_all(&text, "$0 store i32 $1, ptr null");
        let alive = slots.replace_all(&used, "$0 call void @llvm.lifetime.start.p0(i64 4, ptr $1)");
        let reachable = (0..reference.blocks.len()).filter(|&block| reference.is_reachable(block));
        let all: Vec<_> = reachable
            .flat_map(|block| {
                reference.blocks[block].instructions.iter().enumerate().map(move |(at, inst)| ((block, at), inst))
            })
            .collect();
        let number = |name: &String| reference.blocks.iter().position(|block| block.name == *name).unwrap();
        let edges: Vec<_> =
            reference.blocks.iter().map(|block| block.successors.iter().map(number).collect()).collect();
        let mut expected = Vec::new();
        for &(point, instruction) in &all {
            let writes = |variable: &String, markers: bool| -> Vec<_> {
                let writes =
                    all.iter().filter(|(_, write)| write.def.as_ref() == Some(variable) && write.is_marker == markers);
                let starts = writes.map(|((block, at), _)| (*block, at + 1)).chain(markers.then_some((0, 0)));
                starts.filter(|&start| reference.reach(start, variable).contains(&point)).collect()
            };
            let comes_first = |&(block, at): &(usize, usize)| {
                if block == point.0 { point.1 < at } else { random::dominates(&edges, point.0, block) }
            };
            let lint = match (instruction.uses.first(), &instruction.def) {
                (Some(read), _) if !writes(read, true).is_empty() => {
                    if writes(read, false).iter().all(comes_first) {
                        Lint::UninitRead
                    } else {
                        Lint::MaybeUninitRead
                    }
                }
                (_, Some(written))
                    if !instruction.is_marker && !reference.live((point.0, point.1 + 1)).contains(written) =>
                {
                    Lint::DeadStore
                }
                _ => continue,
            };
            expected.push((point.0, lint));
        }
        let module = load(&alive);
        let function = &module.functions()[0];
        let found = irlive::findings(function).into_iter().filter(|finding| finding.lint <= Lint::DeadStore);
        assert_eq!(
            found.map(|finding| (function.block_of(finding.instruction).index(), finding.lint)).collect::<Vec<_>>(),
            expected,
            "{alive}"
        );
        kinds_met.extend(expected.into_iter().map(|(_, lint)| lint));
    }
    assert_eq!(kinds_met.len(), 3);
}

#[test]
fn defaults_are_quiet_on_correct_compiler_output() {
    let lanes = "typedef float pair __attribute__((vector_size(8)));\npair both(float x) { pair v; v[0] = x; v[1] = x; return v; }";
    let scratch = Scratch::with("lanes.c", lanes);
    scratch.ok("clang-N -S -emit-llvm lanes.c");
    let compiled: Vec<_> =
        crate::support::all_fixtures().into_iter().filter(|path| path.contains("/compiled/")).collect();
    let ran = scratch.ok(&format!("irlive check lanes.ll {}", compiled.join(" "))).prints(&["0 errors, 0 warnings"]);
    assert_eq!(ran.err, "");
}
