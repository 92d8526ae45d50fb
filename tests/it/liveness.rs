//! The exact sets, against stated answers and against the reference.

use std::collections::BTreeSet;
use std::fs;

use irlive::{Liveness, Mode, Solver, ValueId};
use serde_json::{Value, json};

use crate::random;
use crate::reference::{Names, Reference};
use crate::support::{Scratch, all_fixtures, fixture, items, llvm_major, load, set};

const SOLVERS: [Solver; 4] = [Solver::RoundRobin, Solver::Worklist, Solver::PerVariable, Solver::Datalog];

/// What must not depend on the form of the input.
fn essentials(functions: &[Value]) -> Vec<Value> {
    let block = |block: &Value| json!([block["name"], set(&block["live_in"]), set(&block["live_out"])]);
    functions
        .iter()
        .map(|function| {
            json!([
                function["name"],
                function["max_live"],
                items(&function["blocks"]).iter().map(block).collect::<Vec<_>>()
            ])
        })
        .collect()
}

#[test]
fn each_case_has_its_stated_sets() {
    for path in all_fixtures().into_iter().filter(|path| path.contains("/ssa/")) {
        let stated = fs::read_to_string(path.replace(".ll", ".expected.jsonl")).unwrap();
        let stated: Vec<Value> = stated.lines().map(|line| serde_json::from_str(line).unwrap()).collect();
        assert_eq!(essentials(&Scratch::new().functions(&path)), essentials(&stated), "{path}");
    }
}

#[test]
fn textbook_programs_have_their_published_live_in_sets() {
    let text = fs::read_to_string(fixture("variables/textbook.ll")).unwrap();
    let module = load(&text);
    let mut checked = 0;
    for (function, source) in module.functions().iter().zip(text.split("\ndefine ").skip(1)) {
        for (label, stated) in source.lines().filter_map(|line| line.split_once(": ; live-in:")) {
            for solver in SOLVERS {
                let live = Liveness::with_solver(function, Mode::Variables, solver);
                let found: Names = live
                    .live_in(function.block(&format!("%{label}")).unwrap())
                    .map(|value| function.value_name(value))
                    .collect();
                assert_eq!(
                    found,
                    stated.split_whitespace().map(|name| format!("%{name}")).collect(),
                    "{} {label}",
                    function.name()
                );
            }
            checked += 1;
        }
    }
    assert_eq!(checked, text.matches("; live-in:").count());
}

fn assert_agrees_with_reference(text: &str, mode: Mode) {
    let module = load(text);
    let reference = Reference::parse(text, mode == Mode::Variables);
    let function = &module.functions()[0];
    let names = |values: Vec<ValueId>| values.into_iter().map(|value| function.value_name(value)).collect::<Names>();
    let solutions = SOLVERS.map(|solver| Liveness::with_solver(function, mode, solver));
    for (index, (block, stated)) in function.blocks().zip(&reference.blocks).enumerate() {
        assert_eq!(function.is_reachable(block), reference.is_reachable(index));
        let expected = [0, stated.instructions.len()].map(|position| reference.live((index, position)));
        for live in &solutions {
            assert_eq!(
                [names(live.live_in(block).collect()), names(live.live_out(block).collect())],
                expected,
                "{}\n{text}",
                stated.name
            );
        }
        let middle = stated.instructions.len() / 2;
        if let Some(inst) = function.instructions(block).nth(middle).filter(|_| !stated.instructions[middle].is_phi) {
            assert_eq!(names(solutions[0].live_before(inst)), reference.live((index, middle)), "{text}");
            assert_eq!(names(solutions[0].live_after(inst)), reference.live((index, middle + 1)), "{text}");
        }
    }
    let expected = reference.held().iter().map(|(_, held)| held.len()).max().unwrap();
    let peak = solutions[0].peak();
    assert_eq!([peak.count as usize, solutions[0].held_at(peak.point).len()], [expected; 2], "{text}");
}

#[test]
fn random_ssa_agrees_with_the_reference() {
    (0..150).for_each(|seed| assert_agrees_with_reference(&random::ssa_function(seed), Mode::Values));
}

#[test]
fn random_variables_agree_with_the_reference() {
    (0..300).for_each(|seed| assert_agrees_with_reference(&random::function_with_variables(seed), Mode::Variables));
}

#[test]
fn random_functions_include_irreducible_cycles_and_dead_blocks() {
    let scratch = Scratch::with(
        "all.ll",
        (0..150).map(|seed| random::ssa_function(seed).replace("@f", &format!("@f{seed}"))).collect::<String>(),
    );
    let functions = scratch.functions("all.ll");
    let with = |list: &str, field: &str, wanted: bool| {
        functions.iter().filter(|function| items(&function[list]).iter().any(|item| item[field] == wanted)).count()
    };
    assert!(with("loops", "irreducible", true) > 10 && with("blocks", "reachable", false) > 10);
}

#[test]
fn stress_modules_agree_with_the_reference() {
    for seed in 0..12 {
        assert_agrees_with_reference(
            &Scratch::new().ok(&format!("llvm-stress-N -seed={seed} -size=60")).out,
            Mode::Values,
        );
    }
}

#[test]
fn solvers_and_job_counts_give_the_same_bytes() {
    let scratch = Scratch::new();
    let inputs = all_fixtures().join(" ");
    for mode in ["", "--variables"] {
        let run = |options: &str| scratch.ok(&format!("irlive --format json --sets {mode} {options} {inputs}")).out;
        let outputs: BTreeSet<_> =
            ["-j1", "-j7", "--solver round-robin", "--solver per-variable", "--solver datalog"].map(run).into();
        assert_eq!(outputs.len(), 1);
    }
}

#[test]
fn bitcode_and_stripped_debug_info_give_the_same_results() {
    let scratch = Scratch::new();
    for path in all_fixtures() {
        // LLVM 23's own tools drop the debug info of older text, which irlive upgrades.
        let has_lost_lines = scratch.ok(&format!("llvm-as-N {path} -o same.bc")).err.contains("invalid debug info");
        scratch.ok(&format!("opt-N -strip-debug {path} -o stripped.bc"));
        let [text, bitcode, stripped] = [&path, "same.bc", "stripped.bc"].map(|input| scratch.functions(input));
        assert_eq!(if has_lost_lines { &stripped } else { &text }, &bitcode, "{path}");
        assert_eq!(essentials(&text), essentials(&stripped), "{path}");
        let estimates = |functions: &[Value]| {
            functions
                .iter()
                .map(|function| json!([function["pressure"], function["spill_likely"], function["fingerprint"]]))
                .collect::<Vec<_>>()
        };
        assert_eq!(estimates(&text), estimates(&stripped), "{path}");
    }
}

#[test]
fn names_are_spelt_as_opt_spells_them() {
    let names = [r#"%"a\\b""#, r#"%"q\22""#, r#"%"1st""#, r#"%"\C3\A9\FF""#, r#"%"a$b""#, "%a-b_c.d"];
    let sums: String = names.iter().map(|name| format!("  store i32 {name}, ptr null\n")).collect();
    let scratch = Scratch::with(
        "a.ll",
        format!("@0 = global i8 0\ndefine void @1(i32 {}) {{\n{sums}  ret void\n}}", names.join(", i32 ")),
    );
    let function = &scratch.functions("a.ll")[0];
    let printed = scratch.ok("opt-N -S a.ll").out;
    assert_eq!(function["name"], "1");
    let live_in = set(&function["blocks"][0]["live_in"]);
    assert_eq!(live_in.len(), names.len());
    live_in.iter().for_each(|name| assert!(printed.contains(&format!("store i32 {name},")), "{name} in {printed}"));
}

#[test]
fn variables_are_the_slots_that_are_only_loaded_and_stored_whole() {
    let text = "
        define i32 @f(i32 %n) {
          %plain = alloca i32
          %marked = alloca i32
          %atomic = alloca i32
          %passed = alloca i32
          %stored = alloca i32
          %volatile = alloca i32
          %narrowed = alloca i32
          %indexed = alloca [2 x i32]
          %bytes = alloca [4 x i8]
          call void @llvm.lifetime.start.p0(i64 4, ptr %marked)
          call void @sink(ptr %passed)
          store ptr %stored, ptr @global
          store volatile i32 0, ptr %volatile
          store i8 0, ptr %narrowed
          %second = getelementptr [2 x i32], ptr %indexed, i32 0, i32 1
          store i32 0, ptr %second
          br label %next
        next:
          %late = alloca i32
          %1 = load i32, ptr %plain
          %2 = load i32, ptr %marked
          %3 = load atomic i32, ptr %atomic monotonic, align 4
          %4 = load i32, ptr %passed
          %5 = load i32, ptr %stored
          %6 = load i32, ptr %volatile
          %7 = load i32, ptr %narrowed
          %8 = load [2 x i32], ptr %indexed
          %9 = load i32, ptr %late
          %10 = load i32, ptr %bytes
          ret i32 %1
        }
        @global = global ptr null
        declare void @sink(ptr)
        declare void @llvm.lifetime.start.p0(i64, ptr)";
    let scratch = Scratch::with("a.ll", text);
    let slots = |text: &str| {
        text.lines().filter_map(|line| Some(line.split_once(" = alloca")?.0.trim().to_owned())).collect::<Names>()
    };
    let promoted = &slots(text) - &slots(&scratch.ok("opt-N -S -passes=mem2reg a.ll").out);
    // From LLVM 23 on, mem2reg promotes `%bytes` too.
    assert_eq!(promoted.len(), if llvm_major() >= 23 { 4 } else { 3 });
    let others = ["%late", "%bytes"].map(String::from);
    assert_eq!(
        set(&scratch.functions("--variables a.ll")[0]["blocks"][1]["live_in"]),
        &promoted | &Names::from(others)
    );
}

#[test]
fn variables_show_their_source_names() {
    let scratch = Scratch::new();
    scratch.ok("clang-N -g -S -emit-llvm @sources/kernels.c");
    scratch.ok("irlive --variables --sets -f dot kernels.ll").prints(&["(sum)", "(i)", "at most 5 variables live"]);
}

#[test]
fn a_very_deep_function_needs_no_recursion() {
    const DEPTH: usize = 30_000;
    let down: String =
        (0..DEPTH).map(|level| format!("h{level}:\n br i1 %c, label %h{}, label %l{level}\n", level + 1)).collect();
    let up: String = (1..=DEPTH).map(|level| format!("l{level}:\n br label %h{}\n", level - 1)).collect();
    let text = format!(
        "define i32 @f(i1 %c, i32 %x) {{\n br label %h0\n{down}h{DEPTH}:\n br label %l{DEPTH}\n{up}l0:\n ret i32 %x\n}}"
    );
    let function = &crate::support::functions(&Scratch::with("a.ll", text).ok("irlive --format json a.ll").json())[0];
    assert_eq!(function["max_live"], 2);
    assert_eq!(items(&function["loops"]).last().unwrap()["depth"], DEPTH);
}
