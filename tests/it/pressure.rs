//! The rules of the register model, and the options that choose its target.

use irlive::{Class, FunctionReport, Options};
use serde_json::Value;
use std::collections::BTreeSet;

use crate::support::{Scratch, X86, column, files_in, functions, holding, items};
use crate::targets::spilling_in_llc;

fn estimate(text: &str) -> FunctionReport {
    let report = irlive::analyze_bytes("test.ll", text.as_bytes(), &Options::default());
    report.unwrap_or_else(|error| panic!("{error}\n{text}")).modules.remove(0).functions.remove(0)
}

/// `pattern` with `#` as each number below `count`, one to a line.
fn each(count: usize, pattern: &str) -> String {
    (0..count).map(|index| pattern.replace('#', &index.to_string()) + "\n").collect()
}

#[test]
fn a_value_costs_what_its_type_needs() {
    for (triple, attributes, ty, class, cost) in [
        ("x86_64-linux", "", "i128", Class::Gpr, 2),
        ("x86_64-linux", "", "<8 x float>", Class::Vec, 2),
        ("x86_64-linux", r#""target-features"="+avx""#, "<8 x float>", Class::Vec, 1),
        ("x86_64-linux", r#""target-cpu"="x86-64-v3""#, "<16 x float>", Class::Vec, 2),
        ("x86_64-linux", r#""target-cpu"="x86-64-v3" "target-features"="-avx""#, "<16 x float>", Class::Vec, 4),
        ("x86_64-linux", r#""target-cpu"="x86-64-v4""#, "<16 x float>", Class::Vec, 1),
        ("x86_64-linux", r#""target-cpu"="x86-64-v4" "min-legal-vector-width"="0""#, "<16 x float>", Class::Vec, 2),
        ("x86_64-linux", "", "{ ptr, [2 x i64], double }", Class::Gpr, 3),
        ("x86_64-linux", "", "{ ptr, [2 x i64], double }", Class::Vec, 1),
        ("x86_64-linux", "", "x86_fp80", Class::X87, 1),
        ("i686-linux", "", "i64", Class::Gpr, 2),
        ("riscv32-unknown-elf", "", "double", Class::Gpr, 2),
        ("riscv64-linux", "", "<4 x float>", Class::Vec, 4),
        ("aarch64-linux", r#""target-features"="+sve""#, "<vscale x 8 x i32>", Class::Vec, 2),
        ("amdgcn-amd-amdhsa", "", "<3 x double>", Class::Vgpr, 6),
        ("nvptx64-nvidia-cuda", "", "ptr", Class::Reg, 2),
    ] {
        let text = format!("target triple = \"{triple}\"\ndefine {ty} @f({ty} %x) {attributes} {{ ret {ty} %x }}");
        assert_eq!(estimate(&text).pressure[&class].peak, cost, "{text}");
    }
}

#[test]
fn each_function_meets_the_expectation_beside_it() {
    let scratch = Scratch::new();
    let mut wrong = Vec::new();
    let mut causes = BTreeSet::new();
    for path in files_in("pressure") {
        let text = std::fs::read_to_string(&path).unwrap();
        let functions = scratch.functions(&path);
        let spilling = spilling_in_llc(&text);
        let expectations: Vec<_> = text.lines().filter_map(|line| line.strip_prefix("; expect: ")).collect();
        assert_eq!(expectations.len(), functions.len(), "{path}");
        for (function, expectation) in functions.iter().zip(expectations) {
            let name = function["name"].as_str().unwrap();
            causes.extend(function["spill"]["cause"].as_str().map(str::to_owned));
            let with_llc = format!("{expectation} spill_likely={}", spilling.contains(name));
            for (key, expected) in with_llc.split(' ').map(|pair| pair.split_once('=').unwrap()) {
                let found = match key.split_once('.') {
                    Some((class, figure)) => &function["pressure"][class][figure],
                    None if key == "cause" => &function["spill"][key],
                    None => &function[key],
                };
                if found.to_string().trim_matches('"') != expected.replace("none", "null") {
                    wrong.push(format!("{path}: {name}: {key} is {found}, not {expected}"));
                }
            }
        }
    }
    assert!(wrong.is_empty(), "{wrong:#?}");
    let schema = scratch.ok("irlive schema").json();
    assert_eq!(causes, column(&schema["$defs"]["Cause"]["oneOf"], "const").into_iter().map(str::to_owned).collect());
}

#[test]
#[cfg_attr(not(feature = "llvm22"), ignore = "the cases are written for LLVM 22")]
fn compiled_cases_come_out_as_in_llc() {
    let scratch = Scratch::new();
    let mut wrong = Vec::new();
    for path in files_in("estimate") {
        let source = std::fs::read_to_string(&path).unwrap();
        let text = match source.lines().next().unwrap().strip_prefix("// ") {
            Some(line) if line.starts_with("rustc") => scratch.ok(&format!("{line} {path} -o -")).out,
            Some(line) => {
                scratch
                    .ok(&format!(
                        "{} -ffreestanding -fbuiltin -S -emit-llvm {path} -o -",
                        line.replace("clang", "clang-N --target=x86_64-linux-gnu")
                    ))
                    .out
            }
            None => source,
        };
        scratch.write("a.ll", &text);
        let spilling = spilling_in_llc(&text);
        let is_wrong =
            |function: &&Value| function["spill_likely"] != spilling.contains(function["name"].as_str().unwrap());
        wrong.extend(
            scratch
                .functions("a.ll")
                .iter()
                .filter(is_wrong)
                .map(|function| format!("{path}: {} {}", function["name"], function["pressure"])),
        );
    }
    assert!(wrong.is_empty(), "{wrong:#?}");
}

#[test]
fn a_target_with_no_table_has_no_verdict_and_cannot_pass_a_gate_on_one() {
    let scratch =
        Scratch::with("a.ll", "target triple = \"powerpc64le-unknown-linux-gnu\"\n".to_owned() + &holding("f", 40));
    assert_eq!(scratch.functions("a.ll")[0]["verdict"], "unknown");
    scratch.ok("irlive a.ll").prints(&["unknown"]);
    scratch.run("irlive check --deny spill-likely a.ll").exits(2).prints(&["--measure"]);
    scratch.run("irlive check --deny spill-likely --measure a.ll").exits(1);
    scratch.ok("irlive check a.ll");
}

#[test]
fn a_close_call_comes_with_a_hint_to_measure() {
    let scratch = Scratch::with("a.ll", X86.to_owned() + &holding("f", 14));
    scratch.ok("irlive a.ll").prints(&["close", "--measure"]);
    scratch.ok("irlive -vv a.ll").complains(&["model of f: Close", "gpr=15 vec=0 | %v13 <- Load(%p)"]);
    assert!(!scratch.ok("irlive -v a.ll").err.contains("model of"));
}

#[test]
fn each_loop_has_its_depth_and_its_own_peak() {
    let loads = each(5, "%v# = load volatile i64, ptr %p");
    let stores = each(5, "store volatile i64 %v#, ptr %p");
    let text = format!(
        "{X86}define void @f(ptr %p, i1 %c) {{
         entry: br label %outer
         outer:\n{loads}{stores}br label %inner
         inner: br i1 %c, label %inner, label %latch
         latch: br i1 %c, label %outer, label %fork
         fork: br i1 %c, label %left, label %right
         left: br label %right
         right: br label %left\n}}"
    );
    let loops: Vec<_> = estimate(&text)
        .loops
        .into_iter()
        .map(|found| (found.header, found.depth, found.irreducible, found.peak[&Class::Gpr]))
        .collect();
    assert_eq!(loops, [("%outer".into(), 1, false, 7), ("%inner".into(), 2, false, 2), ("%left".into(), 1, true, 0)]);
    Scratch::with("a.ll", text).ok("irlive --loops a.ll").prints(&["%inner", "irreducible"]);
}

#[test]
fn overrides_change_the_estimate_and_never_the_sets() {
    let scratch = Scratch::with("a.ll", X86.to_owned() + &holding("f", 20));
    let run = |options: &str| scratch.functions(&format!("a.ll {options}")).remove(0);
    let own = run("");
    let arm = run("--target aarch64-linux-gnu");
    let wasm = run("--target wasm32");
    assert_eq!([&own, &arm, &wasm].map(|function| function["spill_likely"] == true), [true, false, false]);
    assert_eq!(
        [&own, &arm, &wasm].map(|function| function["pressure"]["gpr"]["limit"].as_u64()),
        [Some(15), Some(31), None]
    );
    assert_eq!((&own["blocks"], &own["max_live"]), (&arm["blocks"], &21.into()));
    assert_eq!(run("--cpu skylake-avx512")["pressure"]["mask"]["limit"], 8);
    scratch.run("irlive a.ll --cpu skylack").exits(2).complains(&["a.ll", "skylack", "not a CPU"]);
    scratch.run("irlive a.ll --target amdgcn-amd-amdhsa --cpu gfx9000").exits(2).complains(&["gfx9000", "not a CPU"]);
    scratch.ok("irlive a.ll --target m68k").complains(&["no limit"]);
    scratch.ok("irlive a.ll --target amdgcn-amd-amdhsa").prints(&["vgpr"]).complains(&["divergent"]);
}

#[test]
fn a_module_with_no_triple_gets_the_hosts_and_says_so() {
    let scratch = Scratch::with("a.ll", holding("f", 2));
    scratch.ok("irlive a.ll").prints(&["the host"]);
    assert_eq!(scratch.ok("irlive a.ll --format json").json()["modules"][0]["triple_source"], "host");
}

#[test]
fn passes_work_on_optnone_functions() {
    let scratch = Scratch::new();
    scratch.ok("clang-N -S -emit-llvm @sources/kernels.c -o plain.ll");
    scratch.ok("clang-N -S -emit-llvm -Xclang -disable-O0-optnone @sources/kernels.c -o free.ll");
    scratch.ok("opt-N -passes=mem2reg free.ll -o promoted.bc");
    let peaks = |arguments: &str| {
        scratch.functions(arguments).iter().map(|function| function["max_live"].clone()).collect::<Vec<_>>()
    };
    assert_eq!(peaks("--passes mem2reg plain.ll"), peaks("promoted.bc"));
    assert_ne!(peaks("plain.ll"), peaks("promoted.bc"));
    assert_eq!(scratch.ok("irlive plain.ll free.ll").err.matches("--passes sroa").count(), 1);
    assert_eq!(scratch.ok("irlive --passes sroa plain.ll").err + &scratch.ok("irlive promoted.bc").err, "");
}

#[test]
fn passes_use_the_modules_target() {
    let scratch = Scratch::with(
        "add.c",
        "void add(float *restrict a, float *restrict b, long n) { for (long i = 0; i < n; i++) a[i] += b[i]; }",
    );
    scratch.ok("clang-N --target=x86_64-linux -mavx2 -S -emit-llvm add.c");
    scratch.ok("irlive show --passes default<O2> add.ll").prints(&["<8 x float>"]);
    scratch.ok("irlive show --passes default<O2> --target amd64-linux add.ll").prints(&["<8 x float>"]);
}

#[test]
fn a_bad_pipeline_is_a_usage_error() {
    let ran = Scratch::new().run("irlive --format json --passes mem2rag @ssa/phis.ll @ssa/control.ll").exits(2);
    assert_eq!((ran.out.as_str(), ran.err.matches("unknown pass name 'mem2rag'").count()), ("", 1));
}

#[test]
fn the_model_takes_any_fixture_and_random_ir_on_any_target() {
    let scratch = Scratch::new();
    for seed in 0..40 {
        scratch.write(&format!("in/{seed}.ll"), crate::random::ssa_function(seed));
        scratch.ok(&format!("llvm-stress-N -seed={seed} -size=200 -o in/stress{seed}.ll"));
    }
    for triple in [
        "x86_64-pc-windows-msvc",
        "i386",
        "aarch64",
        "thumbv6m-none-eabi",
        "riscv64-linux",
        "wasm32",
        "amdgcn",
        "nvptx64",
    ] {
        let report = scratch
            .ok(&format!("irlive --format json --target {triple} in {}", crate::support::all_fixtures().join(" ")))
            .json();
        for function in functions(&report) {
            for (class, figures) in function["pressure"].as_object().unwrap() {
                let inner = items(&function["loops"]).iter().map(|found| found["peak"][class].as_u64());
                assert!(
                    inner.chain([figures["across_call"].as_u64()]).max().unwrap() <= figures["peak"].as_u64(),
                    "{function}"
                );
            }
        }
    }
}
