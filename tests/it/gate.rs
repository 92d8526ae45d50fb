//! A baseline misses no regression and invents none.

use serde_json::json;

use crate::support::{Ran, Scratch, X86, column, holding};

const FLAGS: &str = "-- -O2 --target=x86_64-linux-gnu";

/// Checks the second source against a baseline of the first, under one name.
fn check(name: &str, [before, after]: [&str; 2], options: &str) -> Ran {
    let scratch = Scratch::with(name, before);
    scratch.ok(&format!("irlive check {name} --baseline base.json --update-baseline {options} {FLAGS}"));
    scratch.write(name, after);
    scratch.run(&format!("irlive check {name} --baseline base.json {options} {FLAGS}"))
}

fn cases(name: &str) -> [String; 2] {
    ["before", "after"].map(|side| Scratch::copy_of("gate").read(&format!("{name}-{side}.cpp")))
}

#[test]
fn a_new_spill_fails_whatever_the_tolerance_and_points_at_its_call() {
    let before = Scratch::copy_of("gate").read("small-rise.c");
    let after = before.replace("#ifdef NEW", "#if 1");
    for measuring in ["--measure", "--no-measure"] {
        let ran = check("a.c", [&before, &after], &format!("--tolerance 99 {measuring}")).exits(1).prints(&[
            "in f: now spills",
            "the call to note",
            "a.c:5:",
        ]);
        assert!(!ran.out.contains("max_live"));
    }
}

#[test]
fn a_rise_across_calls_points_at_the_call() {
    let source = |call: &str| {
        format!(
            "void note(void);\nlong f(long *p) {{\n long a = p[0] * p[1] + p[2] * p[3] * p[4];\n{call}\n return a * p[5]; }}"
        )
    };
    check("a.c", [&source(""), &source("note();")], "--no-measure")
        .exits(1)
        .prints(&["gpr across calls rose from 0 to 2", "a.c:4:"]);
}

#[test]
fn a_changed_signature_keeps_its_past_unless_that_is_ambiguous() {
    let [before, after] = cases("signature");
    check("a.cpp", [&before, &after], "").exits(1).prints(&["in run: now spills"]);
    let overloaded = after + "float run(long x) { return x; }";
    check("a.cpp", [&before, &overloaded], "").exits(0).prints(&["(2 not in the baseline)"]);
}

#[test]
fn a_lambda_keeps_its_identity_when_one_before_it_goes() {
    let [before, after] = cases("lambda");
    check("a.cpp", [&before, &after], "").exits(0);
    check("a.cpp", [&after, &before], "--no-measure").exits(0);
    let worse = after.replace("return p[0]", "float x = *p * 1.5f; reg(0); *p = x; return p[0]");
    check("a.cpp", [&before, &worse], "").exits(1).prints(&["now spills"]);
}

#[test]
fn every_kind_of_numbered_function_keeps_its_identity() {
    for [first, second] in [
        ["_ZZ1fvENKUliE_clEi", "_ZZ1fvENKUliE0_clEi"],
        ["_RNCNvCs1_1a1f0B3_", "_RNCNvCs1_1a1fs_0B3_"],
        [
            "_ZN1a1f28_$u7b$$u7b$closure$u7d$$u7d$17h0123456789abcdefE",
            "_ZN1a1f28_$u7b$$u7b$closure$u7d$$u7d$17hfedcba9876543210E",
        ],
        ["??R<lambda_1>@?0??f@@YAXXZ@QEBAHH@Z", "??R<lambda_2>@?0??f@@YAXXZ@QEBAHH@Z"],
        ["__f_block_invoke", "__f_block_invoke_2"],
        ["f.omp_outlined", "f.omp_outlined.1"],
        ["__omp_offloading_fe00_98c09a_f_l2", "__omp_offloading_802_77ab_f_l12"],
    ] {
        let scratch = Scratch::with("a.ll", X86.to_owned() + &holding(first, 2) + &holding(second, 8));
        scratch.ok("irlive check a.ll --baseline base.json --update-baseline");
        for (count, code) in [(8, 0), (7, 0), (9, 1)] {
            scratch.write("a.ll", X86.to_owned() + &holding(first, count));
            let ran = scratch.run("irlive check a.ll --baseline base.json --format json");
            assert_eq!((ran.code, &ran.json()["not_in_baseline"]), (Some(code), &json!(0)), "{first} {count}");
        }
    }
}

#[test]
fn a_baseline_for_another_cpu_is_called_so() {
    let scratch = Scratch::with("a.c", "void add(float *restrict a, float *b, long n) { while (n--) a[n] += b[n]; }");
    scratch.ok(&format!("irlive check a.c --baseline base.json --update-baseline {FLAGS}"));
    let run = |flags: &str| scratch.run(&format!("irlive check a.c --baseline base.json {FLAGS} {flags}"));
    run("-march=znver4").complains(&["another CPU (x86-64, against znver4)"]);
    run("-mavx2").complains(&["other CPU features", "avx2"]);
    assert!(!run("").exits(0).err.contains("CPU"));
}

#[test]
fn a_corrected_estimate_of_unchanged_code_is_no_regression() {
    let scratch = Scratch::with("a.ll", X86.to_owned() + &holding("f", 20));
    let mut baseline = scratch.ok("irlive a.ll --format json").json();
    let function = &mut baseline["modules"][0]["functions"][0];
    function["spill_likely"] = false.into();
    function["pressure"]["gpr"]["peak"] = 3.into();
    scratch.write("base.json", baseline.to_string());
    scratch.run("irlive check a.ll --baseline base.json").exits(1);
    baseline["modules"][0]["functions"][0].as_object_mut().unwrap().remove("verdict");
    scratch.write("base.json", baseline.to_string());
    scratch.ok("irlive check a.ll --baseline base.json");
}

#[test]
fn a_report_with_a_later_releases_values_still_opens() {
    let scratch = Scratch::with("a.ll", X86.to_owned() + &holding("f", 20));
    let report = scratch.ok("irlive a.ll --format json").out;
    for (known, later) in [
        ("\"cause\": \"peak\"", "\"cause\": \"new-value\""),
        ("\"spill-likely\"", "\"new-value\""),
        ("\"vec\"", "\"new-value\""),
        ("\"yes\"", "\"new-value\""),
        ("\"module\"", "\"new-value\""),
    ] {
        assert!(report.contains(known), "{known}");
        scratch.write("later.json", report.replace(known, later));
        let ran = scratch.ok("irlive later.json --format json").complains(&["later irlive", "new-value"]);
        assert_eq!(column(&ran.json()["modules"][0]["functions"], "name"), ["f"]);
        scratch.ok("irlive check a.ll --baseline later.json").complains(&["later irlive"]);
    }
    scratch.write("later.json", report.replace("\"values\"", "\"bytes\""));
    scratch.run("irlive later.json").exits(2).complains(&["upgrade irlive"]);
    scratch.write("later.json", report.replace("\"spill-likely\"", "7"));
    scratch.run("irlive later.json").exits(2).complains(&["not an irlive report"]);
}

#[test]
fn warn_all_says_what_it_lowers() {
    let scratch = Scratch::with("a.ll", "define i32 @f() {\n%x = alloca i32\n%v = load i32, ptr %x\nret i32 %v\n}");
    scratch.ok("irlive check --warn all a.ll").complains(&["--deny uninit-read"]);
    assert!(!scratch.run("irlive check --warn all --deny uninit-read a.ll").exits(1).err.contains("lowers"));
}
