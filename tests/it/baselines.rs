//! Baselines, and saved reports as inputs.

use crate::support::{Scratch, X86, all_fixtures, finish, holding};

const CHECK: &str = "irlive check a.ll --baseline base.json";

fn with_baseline(functions: &str) -> Scratch {
    let scratch = Scratch::with("a.ll", X86.to_owned() + functions);
    scratch.ok(&format!("{CHECK} --update-baseline"));
    scratch
}

#[test]
fn a_rise_must_pass_both_tolerances_to_fail() {
    let scratch = with_baseline(&holding("f", 9));
    for (count, options, code) in [
        (9, "", 0),
        (5, "", 0),
        (10, "", 1),
        (11, "--tolerance 2", 0),
        (12, "--tolerance 2", 1),
        (11, "--tolerance-percent 20", 0),
        (12, "--tolerance-percent 20", 1),
        (12, "--tolerance 3 --tolerance-percent 20", 0),
        (9, "--max-live 5", 0),
        (10, "--max-live 5 --tolerance 1", 0),
        (10, "--max-live 5", 1),
        (10, "--max-live 10 --tolerance 1", 1),
    ] {
        scratch.write("a.ll", X86.to_owned() + &holding("f", count));
        assert_eq!(scratch.run(&format!("{CHECK} {options}")).code, Some(code), "{count} {options}");
    }
    scratch.run(CHECK).prints(&["max_live rose from 10 to 11"]);
}

#[test]
fn a_new_function_answers_to_budgets_only() {
    let scratch = with_baseline(&holding("f", 2));
    scratch.write("a.ll", X86.to_owned() + &holding("f", 2) + &holding("new", 9));
    scratch.ok(CHECK);
    scratch.run(&format!("{CHECK} --max-live 5")).exits(1).prints(&["in new:"]);
}

#[test]
fn a_known_finding_stays_quiet_when_values_are_renumbered() {
    let reading = |first: usize, count: usize| {
        let padding: String = (1..first).map(|number| format!("%{number} = alloca i8\n")).collect();
        let reads: String = (0..count)
            .map(|index| format!("%v{index} = load i32, ptr %{first}\nstore i32 %v{index}, ptr null\n"))
            .collect();
        format!("define void @f() {{\n{padding}%{first} = alloca i32\n{reads}ret void\n}}")
    };
    let scratch = with_baseline(&reading(1, 1));
    scratch.write("a.ll", X86.to_owned() + &reading(3, 1));
    scratch.ok(&format!("{CHECK} --tolerance 9"));
    scratch.write("a.ll", X86.to_owned() + &reading(3, 2));
    scratch.run(&format!("{CHECK} --tolerance 9")).exits(1).prints(&["1 error,"]);
}

#[test]
fn an_update_is_sorted_and_relative_and_loses_nothing() {
    let scratch = with_baseline(&(holding("zebra", 1) + &holding("ant", 2)));
    scratch.write("b.ll", X86.to_owned() + &holding("bee", 1));
    let update = "--baseline base.json --update-baseline";
    scratch.ok(&format!("irlive check a.ll b.ll {update}"));
    let saved = scratch.read("base.json");
    scratch.write("a.ll", X86.to_owned() + "\n\n" + &holding("ant", 2) + &holding("zebra", 1));
    scratch.ok(&format!("irlive check ./b.ll {} {update}", scratch.path("a.ll").display()));
    assert_eq!(scratch.read("base.json"), saved);

    scratch.run(&format!("irlive check a.ll missing.ll {update}")).exits(2).complains(&["left as it was"]);
    scratch.run(&format!("irlive check a.ll -f ant {update}")).exits(2);
    assert_eq!(scratch.read("base.json"), saved);
    scratch.write("base.json", "{\"format_version\": 2}");
    scratch.run(&format!("irlive check a.ll {update}")).exits(2).complains(&["newer"]);
}

#[test]
fn a_baseline_made_another_way_is_refused_with_the_reason() {
    let scratch = with_baseline(&holding("f", 2));
    for (options, reason) in [
        ("--variables", "another mode"),
        ("--passes sroa", "another pipeline"),
        ("--target aarch64", "another target"),
        ("--cpu znver4", "another target CPU"),
    ] {
        scratch.run(&format!("{CHECK} {options}")).exits(2).complains(&["base.json", reason]);
    }
    scratch.write("a.ll", X86.replace("unknown", "pc") + &holding("f", 2));
    scratch.ok(CHECK);
    scratch.write("a.ll", X86.replace("x86_64", "riscv64") + &holding("f", 2));
    scratch.run(CHECK).exits(2).complains(&["another target", "riscv64"]);
    scratch.run("irlive check a.ll --baseline absent.json").exits(2).complains(&["--update-baseline"]);
}

#[test]
fn reports_made_by_gnu_parallel_merge_to_the_result_of_one_run() {
    let scratch = Scratch::new();
    let inputs = all_fixtures();
    let mut parallel = scratch.command("parallel --will-cite");
    finish(
        parallel
            .arg(format!("{} --format json --sets -o {{#}}.json {{}}", crate::support::IRLIVE))
            .arg(":::")
            .args(&inputs),
        b"",
    )
    .exits(0);
    let saved: Vec<_> = (1..=inputs.len()).map(|number| format!("{number}.json")).collect();
    for command in [
        "--format json --sets",
        "--format json -f dot",
        "--all",
        "check --warn all --max-live 6",
        "check --format sarif --warn all",
    ] {
        let [merged, direct] =
            [&saved, &inputs].map(|inputs| scratch.run(&format!("irlive {command} {}", inputs.join(" "))));
        assert_eq!((merged.code, merged.out, merged.err), (direct.code, direct.out, direct.err), "{command}");
    }
}

#[test]
fn saved_reports_keep_their_errors_and_their_settings() {
    let scratch = Scratch::with("a.ll", holding("f", 2));
    scratch.run("irlive --format json a.ll missing.ll -o failed.json").exits(2);
    scratch.run("irlive check failed.json").exits(2).complains(&["missing.ll"]);
    scratch.ok("irlive --format json --variables a.ll -o variables.json");
    scratch.ok("irlive variables.json").prints(&["0 variables live"]);
    scratch.run("irlive variables.json a.ll").exits(2).complains(&["variables.json", "another mode"]);
    scratch.run("irlive variables.json --sets").exits(2).complains(&["without --sets"]);
    scratch.run("irlive show variables.json").exits(2).complains(&["not IR"]);
    scratch.write("future.json", "{\"format_version\": 99, \"modules\": 7}");
    scratch.run("irlive future.json").exits(2).complains(&["future.json", "format_version 99", "upgrade"]);
}

/// These files stand for what users have stored. They are never rewritten.
#[test]
fn files_of_format_1_still_open_whole() {
    fn assert_kept(stored: &serde_json::Value, reread: &serde_json::Value) {
        match stored {
            serde_json::Value::Object(fields) => {
                fields.iter().for_each(|(key, value)| assert_kept(value, &reread[key]))
            }
            serde_json::Value::Array(values) => {
                values.iter().enumerate().for_each(|(index, value)| assert_kept(value, &reread[index]))
            }
            _ => assert_eq!(stored, reread),
        }
    }
    let scratch = Scratch::new();
    for (name, options) in [("report", "--sets"), ("baseline", "")] {
        let stored = std::fs::read_to_string(crate::support::fixture(&format!("format-1/{name}.json"))).unwrap();
        assert_kept(
            &serde_json::from_str(&stored).unwrap(),
            &scratch.run(&format!("irlive --format json {options} @format-1/{name}.json")).json(),
        );
    }
    scratch
        .run("irlive check @format-1/baseline.json --config @format-1/irlive.toml")
        .exits(1)
        .prints(&["in follow: gpr peak"]);
    scratch
        .ok("irlive check @format-1/baseline.json --config @format-1/irlive.toml --baseline @format-1/baseline.json");
}
