//! `--measure`, against `llc`.

use serde_json::{Value, json};

use crate::llc::Remarks;
use crate::support::{
    Scratch, X86, clang_for_gpus, column, finish, functions, holding, items, packaged_version, tools_compile_for,
};

/// Sums that outnumber any target's registers, in a loop with a call, beside a function that holds nothing.
const BUSY: &str = r#"
void tick(long);
static long first, second, third;
long *where(int which) { return which ? &first : which > 1 ? &second : &third; }
__attribute__((minsize)) long globals(void) { tick(first++); tick(second++); return third++; }
long busy(volatile long *in, long n) {
  long sum[34], buffer[5];
  _Pragma("unroll") for (int i = 0; i < 34; i++) sum[i] = in[i];
  for (long turn = 0; turn < n; turn++) {
    tick((long)buffer);
    _Pragma("unroll") for (int i = 0; i < 34; i++) sum[i] += in[i];
  }
  _Pragma("unroll") for (int i = 0; i < 34; i++) in[i] = sum[i];
  return n;
}
"#;

fn compiled(source: &str, flags: &str) -> Scratch {
    let scratch = Scratch::with("a.c", source);
    scratch.ok(&format!("clang-N -O2 -fno-slp-vectorize -S -emit-llvm {flags} a.c"));
    scratch
}

fn case(name: &str, flags: &str) -> Scratch {
    case_in("measure", name, flags)
}

fn case_in(folder: &str, name: &str, flags: &str) -> Scratch {
    let scratch = Scratch::new();
    let clang = if name.ends_with(".cl") { clang_for_gpus() } else { "clang-N" };
    scratch.ok(&format!("{clang} -O2 -S -emit-llvm {flags} @{folder}/{name} -o a.ll"));
    scratch
}

#[track_caller]
fn assert_equals_llc(found: &[Value], remarks: &Remarks, context: &str) {
    for function in found {
        let [spills, reloads, stack, cost] = remarks.figures(function["name"].as_str().unwrap());
        let ours =
            ["spills", "reloads", "stack_bytes", "cost"].map(|field| function["measured"][field].as_f64().unwrap());
        assert_eq!(ours[..3], [spills, reloads, stack], "{} {context}", function["name"]);
        assert!((ours[3] - cost).abs() <= cost * 1e-4, "cost {} against {cost} {context}", ours[3]);
    }
}

#[test]
fn figures_equal_llcs_on_every_kind_of_target() {
    for (clang, llc) in [
        ("--target=x86_64-linux -fPIC", "--relocation-model=pic"),
        ("--target=i686-linux -fPIC", "--relocation-model=pic"),
        ("--target=i686-linux -fno-pic", ""),
        ("--target=x86_64-linux -fno-pic -mcmodel=large", ""),
        ("--target=x86_64-pc-windows-msvc", "--relocation-model=pic"),
        ("--target=aarch64-linux -fno-pic", ""),
        ("--target=arm64-apple-macos", ""),
        ("--target=riscv64-linux -fno-pic", ""),
        ("--target=thumbv7em-none-eabihf", ""),
        ("--target=thumbv6m-none-eabi", ""),
        ("--target=powerpc64le-linux -fno-pic", ""),
        ("--target=s390x-linux -fno-pic", ""),
        ("--target=loongarch64-linux -fno-pic", ""),
        ("--target=avr -mmcu=atmega328p", "-mcpu=atmega328p"),
        ("--target=bpf -mcpu=v3", "-mcpu=v3"),
    ] {
        let scratch = compiled(BUSY, clang);
        let mut runs = ["-j1", "-j3", "-f busy", "-f globals"]
            .map(|options| scratch.functions(&format!("--measure {options} a.ll")))
            .concat();
        runs.extend_from_slice(items(&scratch.ok("irlive explain --format json -f . a.ll").json()["functions"]));
        if tools_compile_for(clang.split(['=', ' ']).nth(1).unwrap()) {
            assert_equals_llc(&runs, &Remarks::of(&scratch, &format!("-O2 {llc} a.ll")), clang);
        }
        for function in &runs {
            let first = runs.iter().find(|other| other["name"] == function["name"]).unwrap();
            for field in ["spills", "reloads", "stack_bytes"] {
                assert_eq!(function["measured"][field], first["measured"][field], "{} {clang}", function["name"]);
            }
        }
        let busy = &scratch.functions("--measure -f busy a.ll")[0]["measured"];
        assert!(
            busy["spill_bytes"].as_u64() > Some(0) && busy["variable_bytes"].as_u64() >= Some(20),
            "{clang} {busy}"
        );
    }
}

#[test]
fn overrides_and_levels_reach_the_code_generator() {
    let scratch = Scratch::with("a.ll", holding("f", 20));
    for (ours, llc, spills) in [
        ("--target x86_64-linux", "-O2 -mtriple=x86_64-linux", true),
        ("--target aarch64-linux", "-O2 -mtriple=aarch64-linux", false),
        // With no layout in the text, an i64 is aligned as the target aligns it.
        ("--target riscv64-linux", "-O2 -mtriple=riscv64-linux", false),
        ("--target mips64-linux --cpu mips64r2 --opt-level 1", "-O1 -mtriple=mips64-linux -mcpu=mips64r2", false),
        ("--target i686-linux --opt-level 3", "-O3 -mtriple=i686-linux", true),
    ] {
        let found = scratch.functions(&format!("--measure {ours} a.ll"));
        assert_eq!(found[0]["measured"]["spills"].as_u64().unwrap() > 0, spills, "{ours}");
        if tools_compile_for(ours.split(' ').nth(1).unwrap()) {
            assert_equals_llc(&found, &Remarks::of(&scratch, &format!("{llc} a.ll")), ours);
        }
    }
    scratch
        .run("irlive --measure --target powerpc64 --cpu nonsense a.ll")
        .exits(2)
        .complains(&["`nonsense` is not a CPU"]);
    let unknown =
        scratch.run("irlive --measure --format json --target unheard-of a.ll").exits(2).complains(&["no back end"]);
    assert_eq!(functions(&unknown.json())[0]["max_live"], 21);

    scratch.write("b.ll", format!("{X86}define i64 @f(i64 %a) {{\nbr label %next\nnext: ret i64 %a\n}}"));
    let spills = |level| scratch.functions(&format!("--opt-level {level} b.ll"))[0]["measured"]["spills"].clone();
    assert_eq!([spills(0), spills(2)], [1, 0]);
}

#[test]
fn two_allocators_count_a_spill_once() {
    let text = "target triple = \"riscv64-linux\"\ndeclare void @g()
        define <vscale x 4 x i32> @f(<vscale x 4 x i32> %v) \"target-features\"=\"+d,+v\" {
          call void @g()\nret <vscale x 4 x i32> %v\n}";
    let measured = Scratch::with("a.ll", text).functions("--measure a.ll")[0]["measured"].take();
    assert_eq!(json!([measured["spills"], measured["reloads"], measured["dynamic_frame"]]), json!([1, 1, true]));
}

#[test]
fn loops_have_llcs_figures_and_rows_rank_by_cost() {
    let scratch = compiled(
        &format!("{BUSY} long grows(int n) {{ long all[n]; tick((long)all); return 0; }}"),
        "--target=x86_64-linux -fno-pic",
    );
    let remarks = Remarks::of(&scratch, "-O2 a.ll");
    let busy = &scratch.functions("--measure -f busy a.ll")[0];
    for (field, keys) in [("spills", ["NumSpills", "NumFoldedSpills"]), ("reloads", ["NumReloads", "NumFoldedReloads"])]
    {
        assert_eq!(
            remarks.sums("busy", "LoopSpillReloadCopies", &keys),
            [busy["loops"][0]["measured"][field].as_f64().unwrap()]
        );
    }
    let table = scratch.ok("irlive --measure a.ll").prints(&[
        "1 with spills",
        "Measured by LLVM at -O2: spills,",
        "grows at run time",
    ]);
    assert!(table.out.lines().nth(3).unwrap().ends_with("busy"), "{}", table.out);
    scratch.ok("irlive --measure --format csv a.ll").prints(&["peak_line,spills,reloads,cost,stack_bytes,verdict\n"]);
    scratch.ok("irlive check --max-stack 1000 a.ll").complains(&["grows grows at run time"]);
}

#[test]
fn measuring_changes_nothing_else_and_is_absent_unless_asked_for() {
    let scratch = compiled(BUSY, "--target=x86_64-linux");
    let plain = scratch.functions("a.ll");
    let measured = scratch.functions("--measure a.ll");
    for (plain, measured) in plain.iter().zip(&measured) {
        assert!(plain.get("measured").is_none());
        for field in ["max_live", "pressure", "spill_likely", "blocks"] {
            assert_eq!(plain[field], measured[field]);
        }
    }
    let mut options = irlive::Options::default();
    options.measure = true;
    let printed = scratch.ok(&format!("irlive --measure --format json {}", scratch.path("a.ll").display())).out;
    assert_eq!(
        irlive::analyze_path(scratch.path("a.ll"), &options).unwrap(),
        irlive::Report::from_json("", printed.as_bytes()).unwrap()
    );
}

#[test]
fn virtual_targets_have_null_figures_and_no_budget_passes_on_them() {
    let scratch = Scratch::with("a.ll", holding("f", 3));
    for target in ["wasm32", "nvptx64"] {
        let ran = scratch
            .ok(&format!("irlive --measure --format json --target {target} a.ll"))
            .complains(&["allocates no registers"]);
        assert_eq!(functions(&ran.json())[0].get("measured"), Some(&Value::Null));
        scratch.run(&format!("irlive check --max-spills 9 --target {target} a.ll")).exits(2).prints(&["not-measured"]);
    }
    scratch.ok("irlive --format json a.ll -o saved.json");
    scratch.run("irlive check --max-stack 999 saved.json").exits(2).prints(&["made without measuring"]);
    scratch.run("irlive check --min-occupancy 1 a.ll").exits(2).prints(&["not-measured"]);
}

#[test]
fn a_failure_costs_its_own_function_alone() {
    let bad = r#"
        define void @unselectable(ptr %p) {
          %x = call i32 @llvm.amdgcn.workitem.id.x()
          store i32 %x, ptr %p
          ret void
        }
        define void @constraint() {
          %x = call i32 asm sideeffect "", "={nowhere}"()
          ret void
        }
        define void @mnemonic() {
          call void asm sideeffect "frobnicate", ""()
          ret void
        }
        declare i32 @llvm.amdgcn.workitem.id.x()
    "#;
    let scratch = Scratch::with("a.ll", format!("{X86}{}{bad}{}", holding("before", 20), holding("after", 21)));
    let ran = scratch
        .run("irlive --measure --format json a.ll")
        .exits(2)
        .complains(&["@unselectable: Cannot select", "frobnicate"]);
    assert_eq!(column(&ran.json()["errors"], "function"), ["unselectable", "constraint", "mnemonic"]);
    let is_measured: Vec<_> = functions(&ran.json()).iter().map(|function| function["measured"].is_object()).collect();
    assert_eq!(is_measured, [true, false, false, false, true]);
    scratch.ok("irlive --measure -f before|after a.ll");
    scratch
        .ok("irlive explain -f unselectable a.ll")
        .complains(&["note:", "the estimate stands in"])
        .prints(&["not likely to spill"]);
}

#[test]
fn a_crash_costs_its_own_function_alone() {
    let crashing = "define void @crashing() {\ncall void asm sideeffect \"\", \"{ax}\"({} undef)\nret void\n}\n";
    let scratch = Scratch::with("a.ll", format!("{X86}{crashing}{}", holding("after", 21)));
    assert_eq!(scratch.run("llc-N a.ll -o a.s").code, None, "llc no longer crashes on this");
    let ran =
        scratch.run("irlive --measure --format json a.ll").exits(2).complains(&["@crashing: it crashed with signal"]);
    assert!(functions(&ran.json())[1]["measured"]["spills"].as_u64() > Some(0));
}

#[test]
fn bpf_frames_are_given_with_their_limit() {
    let scratch = case("bpf-stack.c", "--target=bpf -mcpu=v3");
    let ran =
        scratch.run("irlive --measure --format json a.ll").exits(2).complains(&["limit of 512", "BPF stack limit"]);
    let found = functions(&ran.json());
    if tools_compile_for("bpf") {
        assert_equals_llc(&found, &Remarks::of(&scratch, "-O2 -mcpu=v3 a.ll"), "");
    }
    // 72 results and 4 preserved registers.
    assert_eq!(found[1]["measured"]["uncounted"]["spills"], 68);
    scratch.run("irlive check --max-spills 0 a.ll").exits(2).prints(&["the spill count is 68"]);
}

#[test]
fn kernels_have_llcs_resources_and_budgets() {
    let scratch = case("gpu-work-group.cl", "--target=amdgcn-amd-amdhsa -mcpu=gfx908 -nogpulib");
    let found = scratch.functions("--measure -f ^(group|waves) a.ll");
    if tools_compile_for("amdgcn-amd-amdhsa") {
        let remarks = Remarks::of(&scratch, "-O2 -mcpu=gfx908 a.ll");
        assert_equals_llc(&found, &remarks, "");
        assert_resources(&found, &remarks);
    }
    let failing = |budget: &str| {
        let verdict =
            scratch.run(&format!("irlive check --format json -f ^(group|waves) {budget} a.ll")).exits(1).json();
        column(&verdict["diagnostics"], "function").join(" ")
    };
    assert_eq!(failing("--max-spills 0"), "group1024 waves4");
    assert_eq!(failing("--min-occupancy 2"), "group256");
    scratch.ok("irlive check --min-occupancy 1 a.ll");
}

#[track_caller]
fn assert_resources(kernels: &[Value], remarks: &Remarks) {
    let names = [
        ("vgprs", "NumVGPR"),
        ("agprs", "NumAGPR"),
        ("sgprs", "NumSGPR"),
        ("scratch_bytes", "ScratchSize"),
        ("lds_bytes", "BytesLDS"),
        ("occupancy", "Occupancy"),
    ];
    for (kernel, (field, name)) in kernels.iter().flat_map(|kernel| names.map(|pair| (kernel, pair))) {
        let expected = remarks.sums(kernel["name"].as_str().unwrap(), name, &[name]);
        assert_eq!([kernel["measured"]["gpu"][field].as_f64().unwrap()], *expected, "{} {field}", kernel["name"]);
    }
}

#[test]
fn a_kernel_measured_alone_counts_its_callees() {
    let source = "__attribute__((noinline)) void helper(volatile global float *p) { float v[40];
          _Pragma(\"unroll\") for (int i = 0; i < 40; i++) v[i] = p[i];
          _Pragma(\"unroll\") for (int i = 0; i < 40; i++) p[i] = v[i]; }
        kernel void caller(global float *p) { volatile local float shared[64]; shared[3] = *p; helper(p); }
        kernel void other(global float *p) { *p = 1; }";
    let scratch = Scratch::with("a.cl", source);
    scratch
        .ok(&format!("{} -O2 -S -emit-llvm --target=amdgcn-amd-amdhsa -mcpu=gfx908 -nogpulib a.cl", clang_for_gpus()));
    let found = scratch.functions("--measure -f ^caller$ a.ll");
    if tools_compile_for("amdgcn-amd-amdhsa") {
        assert_resources(&found, &Remarks::of(&scratch, "-O2 -mcpu=gfx908 a.ll"));
    }
    assert!(found[0]["measured"]["gpu"]["vgprs"].as_u64() > Some(40));
}

#[test]
fn diffs_and_baselines_compare_what_both_sides_measured() {
    let scratch = case("tail-calls.c", "--target=x86_64-linux");
    scratch.ok("clang-N -O2 -S -emit-llvm --target=x86_64-linux -DCC=__attribute__((preserve_none)) @measure/tail-calls.c -o b.ll");
    let change = scratch.ok("irlive diff --measure --format json -f op_load a.ll b.ll").json()["changes"][0].take();
    let frames = ["old", "new"].map(|side| change[side]["measured"]["stack_bytes"].as_u64().unwrap());
    assert!(change["status"] == "fell" && frames[1] < frames[0], "{change}");
    scratch.ok("irlive diff --measure a.ll b.ll").prints(&[&format!("{} → {}", frames[0], frames[1])]);

    scratch.ok("irlive check --measure --baseline measured.json --update-baseline b.ll");
    scratch.ok("irlive check --baseline plain.json --update-baseline b.ll");
    scratch.run("irlive check --measure --baseline measured.json a.ll").exits(1).prints(&["the stack size rose"]);
    scratch.ok("irlive check --baseline measured.json b.ll").complains(&["this run has no measured figures"]);
    scratch
        .ok("irlive check --measure --baseline plain.json b.ll")
        .complains(&["the baseline has no measured figures"]);
    scratch.ok("irlive diff --measure plain.json b.ll").prints(&["Only one side has measured figures"]);
    scratch.run("irlive check --opt-level 3 --baseline measured.json b.ll").exits(2).complains(&["--opt-level 2"]);

    scratch.write("irlive.toml", format!("max-spills = 0\n[[function]]\npattern = 'load'\nmax-stack = {}", frames[1]));
    scratch.ok("irlive check b.ll");
    scratch.run("irlive check a.ll").exits(1).prints(&["op_load: the stack size is"]);
}

#[test]
fn ir_from_another_llvm_gets_one_note() {
    let scratch = Scratch::with("a.c", "int f(void) { return 1; }");
    scratch.ok("clang-14 -O2 -c -emit-llvm a.c");
    let ran = scratch.ok("irlive --measure a.bc a.bc");
    assert_eq!(ran.err.matches("came from LLVM 14").count(), 1, "{}", ran.err);
    assert_eq!(scratch.ok("irlive a.bc").err, "");
}

#[test]
fn old_bitcode_with_debug_info_has_llcs_figures() {
    let scratch = Scratch::with("busy.c", BUSY);
    for (source, spills) in [("@compiler/old-debug-info.c", false), ("busy.c", true)] {
        scratch.ok(&format!("clang-14 --target=x86_64-linux -O2 -fno-pic -g -c -emit-llvm {source} -o a.bc"));
        let remarks = Remarks::of(&scratch, "-O2 a.bc");
        assert_eq!(remarks.spills("busy"), spills);
        for options in ["-j1", "--split always", "-f first|busy"] {
            let found = scratch.functions(&format!("--measure {options} a.bc"));
            assert!(!found.is_empty());
            assert_equals_llc(&found, &remarks, source);
        }
        let traced = scratch.ok("irlive explain --format json -f . a.bc").json();
        assert_equals_llc(items(&traced["functions"]), &remarks, source);
    }
}

#[test]
fn valid_inline_assembly_is_measured_from_ir_and_from_source() {
    for (name, flags) in [
        ("assembler-macro.c", "--target=x86_64-linux"),
        ("implicit-it.c", "--target=thumbv7m-none-eabi -mimplicit-it=always"),
    ] {
        let scratch = case_in("compiler", name, flags);
        let clang = format!("clang-{}", packaged_version("other targets than x86"));
        for input in ["a.ll".to_owned(), format!("--compiler {clang} @compiler/{name} -- -O2 {flags}")] {
            let measured = &scratch.functions(&format!("--measure {input}"))[0]["measured"];
            assert_eq!(json!([measured["spills"], measured["stack_bytes"]]), json!([0, 0]), "{input}");
        }
    }
}

#[test]
fn a_macro_may_come_from_another_function_or_an_included_file() {
    for definition in
        [r#"void first(void) { __asm__(".macro BARRIER\n nop\n.endm"); }"#, r#"__asm__(".include \"macros.s\"");"#]
    {
        let scratch = Scratch::with("a.c", format!("{definition}\nvoid user(void) {{ __asm__(\"BARRIER\"); }}"));
        scratch.write("include/macros.s", ".macro BARRIER\n nop\n.endm\n");
        scratch.ok("clang-N --target=x86_64-linux -O2 -Iinclude -c a.c");
        scratch.ok("clang-N --target=x86_64-linux -O2 -Iinclude -S -emit-llvm a.c");
        scratch.ok("llvm-as-N a.ll");
        for input in ["a.ll", "a.bc"] {
            assert_eq!(scratch.functions(&format!("--measure -f user {input}"))[0]["measured"]["spills"], 0);
        }
    }
}

#[test]
fn bad_inline_assembly_is_an_error_beside_a_macro() {
    let operands = ["\"r\"(*p++)"; 17].join(", ");
    let source = format!(
        r#"__asm__(".macro BARRIER\n nop\n.endm");
        void greedy(volatile long *p) {{ __asm__ volatile("BARRIER" :: {operands}); }}
        void misspelt(void) {{ __asm__("BARIER"); }}
        void valid(void) {{ __asm__("BARRIER"); }}"#
    );
    let scratch = compiled(&source, "--target=x86_64-linux -w");
    let ran = scratch.run("irlive --measure --format json a.ll").exits(2).complains(&["more registers", "barier"]);
    assert_eq!(column(&ran.json()["errors"], "function"), ["greedy", "misspelt"]);
}

/// A host program can take passes out of LLVM's pipeline. Its options hold for the whole process, so each case
/// runs this test again in a process of its own.
#[test]
#[allow(unsafe_code)]
fn a_hook_that_finds_no_pass_is_an_error() {
    const OPTION: &str = "IRLIVE_TEST_LLVM_OPTION";
    if let Ok(option) = std::env::var(OPTION) {
        let option = std::ffi::CString::new(option).unwrap();
        let arguments = [c"host".as_ptr(), option.as_ptr()];
        // SAFETY: the strings outlive the call, and the count is right.
        unsafe { inkwell::llvm_sys::support::LLVMParseCommandLineOptions(2, arguments.as_ptr(), c"".as_ptr()) };
        let mut options = irlive::Options::default();
        options.measure = true;
        let scratch = Scratch::with("a.ll", format!("{X86}{}", holding("f", 20)));
        println!("{:?}", irlive::analyze_path(scratch.path("a.ll"), &options));
        return;
    }
    for (option, missing) in [
        ("-stop-after=finalize-isel", "register allocation"),
        ("-stop-after=virtregrewriter", "frame layout"),
        ("-start-after=stack-protector", "stack-protector"),
    ] {
        let mut command = std::process::Command::new(std::env::current_exe().unwrap());
        command.args(["a_hook_that_finds_no_pass_is_an_error", "--nocapture"]).env(OPTION, option);
        finish(&mut command, b"").exits(0).prints(&[&format!("runs no {missing} pass")]);
    }
}
