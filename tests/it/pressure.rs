//! The rules of the register model, and the options that choose its target.

use irlive::{Cause, Class, FunctionReport, Options};

use crate::support::{Scratch, X86, functions, holding, items};
use crate::targets::llc_spills;

const AARCH64: &str = "target triple = \"aarch64-unknown-linux-gnu\"\n";

fn estimate(text: &str) -> FunctionReport {
    let report = irlive::analyze_bytes("test.ll", text.as_bytes(), &Options::default());
    report.unwrap_or_else(|error| panic!("{error}\n{text}")).modules.remove(0).functions.remove(0)
}

/// `pattern` with `#` as each number below `count`, one to a line.
fn each(count: usize, pattern: &str) -> String {
    (0..count).map(|index| pattern.replace('#', &index.to_string()) + "\n").collect()
}

/// The integer registers held across the one call in `body`, which has `%p` and `%n`.
fn across(body: &str) -> u32 {
    let declarations = "declare void @g()\ndeclare void @take(ptr)\ndeclare void @stop() noreturn\n";
    estimate(&format!("{X86}{declarations}define void @f(ptr %p, i64 %n) {{\n{body}\nret void\n}}")).pressure
        [&Class::Gpr]
        .across_call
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
fn what_never_holds_a_register_costs_none() {
    assert_eq!(across("%slot = alloca i64\ncall void @g()\ncall void @take(ptr %slot)"), 0);
    let fields =
        each(9, "%f# = getelementptr i64, ptr %p, i64 1#") + "call void @g()\n" + &each(9, "store i64 0, ptr %f#");
    assert_eq!(across(&fields), 1);
    assert_eq!(
        across(
            "%c = icmp eq ptr %p, null\ncall void @g()\nbr i1 %c, label %x, label %y\nx: store i8 0, ptr %p\nbr label %y\ny:"
        ),
        1
    );
    assert_eq!(across("%m = mul i64 %n, 3\n%c = icmp ne i64 %m, 0\ncall void @g()\ncall void @llvm.assume(i1 %c)"), 0);
    assert_eq!(across("%bits = ptrtoint ptr %p to i64\ncall void @g()\nstore i64 %bits, ptr %p"), 1);
    assert_eq!(across("%m = mul i64 %n, 3\ncall void @g()\nstore i64 %m, ptr %p"), 2);
}

#[test]
fn only_real_calls_that_return_take_preserved_registers() {
    let around = |call: &str| across(&format!("{call}\nstore i64 %n, ptr %p"));
    for (call, held) in [
        ("%r = call i64 @llvm.ctpop.i64(i64 %n)\nstore i64 %r, ptr %p", 0),
        ("call void @llvm.memcpy.p0.p0.i64(ptr %p, ptr null, i64 32, i1 false)", 0),
        ("call void @llvm.memcpy.p0.p0.i64(ptr %p, ptr null, i64 4096, i1 false)", 2),
        ("call void @llvm.memcpy.p0.p0.i64(ptr %p, ptr null, i64 %n, i1 false)", 2),
        ("%x = load double, ptr %p\n%r = call double @llvm.sin.f64(double %x)\nstore double %r, ptr %p", 2),
        ("%x = load double, ptr %p\n%r = frem double %x, 3.0\nstore double %r, ptr %p", 2),
        ("%x = load i128, ptr %p\n%r = udiv i128 1, %x\nstore i128 %r, ptr %p", 2),
        ("call void asm sideeffect \"\", \"\"()", 0),
        ("call void @stop()", 0),
    ] {
        assert_eq!(around(call), held, "{call}");
    }
    assert_eq!(across("tail call void @take(ptr %p)"), 0);
}

#[test]
fn close_calls_come_out_as_in_llc() {
    let in_loop = |count| {
        let slots: Vec<_> = (0..count).map(|index| format!("ptr %s{index}")).collect();
        let allocas = each(count, "%s# = alloca i64");
        format!(
            "{X86}declare i1 @g(...)\ndefine i64 @f(i64 %idle, ptr %busy) {{\n{allocas}br label %loop
             loop: %more = call i1 (...) @g(ptr %busy, {})\nbr i1 %more, label %loop, label %exit\nexit: ret i64 %idle\n}}",
            slots.join(", ")
        )
    };
    let on_stack = format!(
        "{X86}declare void @g()\ndefine void @f({} i1 %last) {{\ncall void @g()\n{}ret void\n}}",
        each(9, "ptr %a#,"),
        each(9, "store volatile i8 0, ptr %a#")
    );
    let offsets = format!(
        "{X86}declare void @g(ptr, ptr)\ndefine void @f(ptr %p) {{\n{}{}ret void\n}}",
        each(9, "%f# = getelementptr i64, ptr %p, i64 1#\ncall void @g(ptr %f#, ptr %p)"),
        each(9, "call void @g(ptr %f#, ptr %p)")
    );
    let rare_call = |weight: u32| {
        format!(
            "{AARCH64}declare void @g()\ndefine i64 @f(i1 %c, i64 %x) {{\nbr i1 %c, label %rare, label %exit, !prof !0
             rare: call void @g()\nbr label %exit\nexit: %y = mul i64 %x, %x\nret i64 %y\n}}\n!0 = !{{!\"branch_weights\", i32 1, i32 {weight}}}"
        )
    };
    let summed = format!(
        "{X86}define i64 @f(ptr %p) {{\n{}%t0 = load i64, ptr %p\n{}ret i64 %t20\n}}",
        each(20, "%f# = getelementptr i64, ptr %p, i64 1#\n%v# = load i64, ptr %f#"),
        (0..20).map(|index| format!("%t{} = mul i64 %t{index}, %v{index}\n", index + 1)).collect::<String>()
    );
    let pair = |used: &str| {
        format!(
            "{X86}declare {{ i64, i64 }} @pair()\ndeclare void @g()\ndefine void @f() {{\n{}call void @g()\n{}ret void\n}}",
            each(
                5,
                "%p# = call { i64, i64 } @pair()\n%a# = extractvalue { i64, i64 } %p#, 0\n%b# = extractvalue { i64, i64 } %p#, 1"
            ),
            each(5, used)
        )
    };
    let neon_across_call =
        |ty: &str| format!("{AARCH64}declare void @g()\ndefine {ty} @f({ty} %v) {{\ncall void @g()\nret {ty} %v\n}}");
    let jump = format!(
        "{AARCH64}declare void @g()\ndefine void @f(ptr %to) {{\ncall void @g()\ntail call void %to()\nret void\n}}"
    );
    let atomic = |features: &str| {
        format!(
            "{AARCH64}define void @f(ptr %p, <4 x i32> %v) \"target-features\"=\"{features}\" {{
             %old = atomicrmw add ptr %p, i32 1 seq_cst\nstore volatile <4 x i32> %v, ptr %p\nret void\n}}"
        )
    };
    for (text, cause) in [
        (atomic("+outline-atomics"), Some(Cause::WideAcrossCall)),
        (atomic("+outline-atomics,+lse"), None),
        (pair("store volatile i64 %a#, ptr null"), None),
        (pair("store volatile i64 %a#, ptr null\nstore volatile i64 %b#, ptr null"), Some(Cause::Call)),
        (neon_across_call("<2 x i32>"), None),
        (neon_across_call("<4 x i32>"), Some(Cause::WideAcrossCall)),
        (jump, Some(Cause::TailCallTarget)),
        (in_loop(4), None),
        (in_loop(5), Some(Cause::CrowdedAcrossCalls)),
        (on_stack, None),
        (offsets, None),
        (rare_call(3), None),
        (rare_call(50_000), Some(Cause::ColdCall)),
        (summed, None),
    ] {
        assert_eq!(llc_spills(&text), cause.is_some(), "llc:\n{text}");
        assert_eq!(estimate(&text).spill.map(|spill| spill.cause), cause, "{text}");
    }
}

#[test]
fn each_loop_has_its_depth_and_its_own_peak() {
    let (loads, stores) = (each(5, "%v# = load volatile i64, ptr %p"), each(5, "store volatile i64 %v#, ptr %p"));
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
    let (own, arm, wasm) = (run(""), run("--target aarch64-linux-gnu"), run("--target wasm32"));
    assert_eq!([&own, &arm, &wasm].map(|function| function["spill_likely"] == true), [true, false, false]);
    assert_eq!(
        [&own, &arm, &wasm].map(|function| function["pressure"]["gpr"]["limit"].as_u64()),
        [Some(15), Some(31), None]
    );
    assert_eq!((&own["blocks"], &own["max_live"]), (&arm["blocks"], &21.into()));
    assert_eq!(run("--cpu skylake-avx512")["pressure"]["mask"]["limit"], 8);
    scratch.run("irlive a.ll --cpu skylack").exits(2).complains(&["a.ll", "skylack", "not a CPU"]);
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
