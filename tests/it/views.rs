//! `irlive show` and `irlive explain`.

use serde_json::json;

use crate::support::{Scratch, all_fixtures, fixture, holding, items};

fn compiled_kernels() -> Scratch {
    let scratch = Scratch::with("kernels.c", std::fs::read(fixture("sources/kernels.c")).unwrap());
    scratch.ok("clang-N --target=x86_64-linux -O2 -g -S -emit-llvm kernels.c");
    scratch
}

#[test]
fn a_small_function_gets_a_column_for_each_range() {
    let scratch = Scratch::with(
        "a.ll",
        "define i32 @f(i32 %a, i32 %b) {\n%s = add i32 %a, %b\n%d = sub i32 %s, %a\n%p = mul i32 %s, %a\nret i32 %p\n}",
    );
    scratch.ok("irlive show --target wasm32 a.ll").prints(&["
  gpr  vec live  a b s d p
%0: ◀ peak
  live-in: %a %b
    2    0    2  ┼ ┴ ┬      %s = add i32 %a, %b  ; dies: %b
    2    0    3  ┼   ┼ ·    %d = sub i32 %s, %a ◀ max_live  ; dies: %d
    1    0    1  ┴   ┴   ┬  %p = mul i32 %s, %a  ; dies: %a %s
    0    0    0          ┴  ret i32 %p  ; dies: %p
  live-out:
"]);
}

#[test]
fn a_wide_function_gets_bars() {
    let ran = Scratch::with("a.ll", holding("f", 90))
        .ok("irlive show --target x86_64 a.ll")
        .prints(&["▒▒▒█████████████ %v89 = load volatile i64, ptr %p ◀ peak, max_live"]);
    assert!(!ran.out.contains('┬'));
}

#[test]
fn the_trace_shows_each_sweep_or_step() {
    let scratch = Scratch::new();
    let appel = "irlive show --trace --variables -f appel @variables/textbook.ll";
    // The back edge brings `a` to the end of l5 only in the second sweep.
    let ran = scratch.ok(&format!("{appel} --solver round-robin")).prints(&["nothing changes after 3 sweeps"]);
    let sweeps: Vec<_> = ran.out.split("\nsweep ").collect();
    assert!(
        sweeps[1].contains("* %l5  in: {%a %c}  out: {%c}") && sweeps[2].contains("* %l5  in: {%a %c}  out: {%a %c}")
    );
    scratch.ok(appel).prints(&["step 1: visit %l6"]);
    scratch.run(&format!("{appel} --solver datalog")).exits(2);
}

#[test]
fn annotated_ir_assembles_to_the_same_module() {
    let scratch = Scratch::new();
    for path in all_fixtures() {
        scratch.ok(&format!("irlive show --format ll {path} -o annotated.ll"));
        scratch.ok("llvm-as-N annotated.ll");
        let functions = scratch.functions(&path);
        assert_eq!(scratch.functions("annotated.bc"), functions, "{path}");
        let modules = irlive::load_path(&path, &irlive::Options::default()).unwrap();
        let reachable = modules[0].functions().iter().flat_map(|function| {
            function
                .blocks()
                .filter(|&block| function.is_reachable(block))
                .flat_map(|block| function.instructions(block))
        });
        assert_eq!(scratch.read("annotated.ll").matches(" ; live=").count(), reachable.count(), "{path}");
    }
}

#[test]
fn filecheck_can_assert_on_annotated_ir() {
    let checks = "CHECK-LABEL: @swap(\nCHECK: irlive: max_live 5\nCHECK: loop:\nCHECK-NEXT: live-in: %n{{$}}\nCHECK: %next = add {{.*}} live=4 gpr=4 vec=0 ; dies: %i{{$}}\nCHECK-NEXT: icmp {{.*}} ; max_live\n";
    let scratch = Scratch::with("right", checks);
    scratch.write("wrong", checks.replace("%n{", "%x{"));
    scratch.ok("irlive show --format ll --target x86_64 @ssa/phis.ll -o annotated.ll");
    scratch.ok("FileCheck-N right --input-file annotated.ll");
    scratch.run("FileCheck-N wrong --input-file annotated.ll").exits(1);
}

#[test]
fn explain_takes_the_worst_function_and_groups_its_values() {
    let scratch = compiled_kernels();
    scratch.ok("irlive explain --no-measure kernels.ll").prints(&[
        "follow is likely to spill",
        "the call to report, and 6 survive a call",
        "loop depth 1",
        "| report(step, a);",
        "only passing through",
    ]);
    let explanation = scratch.ok("irlive explain --format json kernels.ll").json()["functions"][0].take();
    assert_eq!(
        json!([
            explanation["class"],
            explanation["cause"],
            explanation["callee"],
            explanation["place"]["location"]["line"]
        ]),
        json!(["gpr", "call", "report", 18])
    );
    let values = items(&explanation["values"]);
    assert_eq!(json!([explanation["needed"], explanation["excess"]]), json!([values.len(), values.len() - 6]));
    let facts = |variable: &str| {
        let value = values.iter().find(|value| value["variable"] == variable).unwrap();
        json!([value["group"], value["type"], value["registers"], value["next_use"]["location"]["line"]])
    };
    assert_eq!(facts("untouched"), json!(["passing-through", "i64", 1, 21]));
    assert_eq!(facts("step"), json!(["used-in-loop", "i32", 1, 17]));
}

#[test]
fn explain_gives_both_lines_of_inlined_code() {
    let scratch = Scratch::with("helper.h", "void tick(void);\nstatic inline void pause(void) {\n  tick();\n}\n");
    scratch.write("a.c", "#include \"helper.h\"\ndouble f(double x) {\n  pause();\n  return x;\n}\n");
    scratch.ok("clang-N --target=x86_64-linux -O2 -g -c -emit-llvm a.c");
    scratch.ok("irlive explain a.bc").prints(&[
        "1 vec register is held across the call to tick",
        "a.c:3\n    | pause();",
        "helper.h:3  inlined from pause\n    | tick();",
    ]);
}

#[test]
fn without_source_or_names_values_are_described_by_their_ir() {
    let scratch = compiled_kernels();
    scratch.write("kernels.c", "// changed\n".repeat(50));
    assert!(!scratch.ok("irlive explain kernels.ll").prints(&["kernels.c:18"]).out.contains("| "));
    std::fs::remove_file(scratch.path("kernels.c")).unwrap();
    scratch.ok("irlive explain kernels.ll").prints(&["untouched"]);
    scratch.ok("irlive explain @compiled/kernels-O2.ll").prints(&["load from %0+56"]);
    scratch.ok("irlive explain --variables -f gcd @variables/textbook.ll").prints(&["Used in this loop: 3 variables"]);
}

#[test]
fn the_worked_example_spills_until_its_change_is_made() {
    let scratch = Scratch::new();
    for (version, spills) in [("before", true), ("after", false)] {
        scratch.ok(&format!(
            "clang-19 --target=x86_64-linux-gnu -O2 -S -emit-llvm {}/docs/example/{version}.c",
            env!("CARGO_MANIFEST_DIR")
        ));
        assert_eq!(scratch.functions(&format!("{version}.ll"))[0]["spill_likely"], spills);
        assert_eq!(crate::targets::llc_spills(&scratch.read(&format!("{version}.ll"))), spills);
    }
}
