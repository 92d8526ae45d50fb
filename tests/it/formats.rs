//! The report in each format, and where output goes.

use std::os::unix::fs::PermissionsExt;
use std::process::Stdio;

use serde_json::json;

use crate::support::{Scratch, X86, all_fixtures, finish, holding};

fn many_functions(count: usize) -> Scratch {
    Scratch::with(
        "a.ll",
        X86.to_owned() + &(1..=count).map(|size| holding(&format!("f{size}"), size % 31)).collect::<String>(),
    )
}

fn listed(table: &str) -> Vec<&str> {
    table
        .lines()
        .filter(|line| ["yes ", "no ", "close "].iter().any(|verdict| line.starts_with(verdict)))
        .filter_map(|line| line.split(' ').next_back())
        .collect()
}

#[test]
fn the_table_gives_totals_then_the_worst_and_says_what_it_left_out() {
    let scratch = many_functions(30);
    let ran = scratch.ok("irlive a.ll").prints(&[
        "a.ll: 30 functions, 16 likely to spill, at most 31 values live",
        "10 more functions left out; --all",
    ]);
    assert_eq!(listed(&ran.out), (11..=30).rev().map(|size| format!("f{size}")).collect::<Vec<_>>());
    assert_eq!(ran.out, scratch.ok("irlive report a.ll").out);
    for (options, rows) in [
        ("--sort name -n 3", &["f1", "f10", "f11"][..]),
        ("--min-live 30", &["f30", "f29"]),
        ("--spills --sort input -n 1", &["f15"]),
        ("-f ^f[12]$", &["f2", "f1"]),
    ] {
        assert_eq!(listed(&scratch.ok(&format!("irlive a.ll {options}")).out), rows);
    }
    assert_eq!(listed(&scratch.ok("irlive a.ll --all").out).len(), 30);
}

#[test]
fn names_are_demangled_and_places_come_from_debug_info() {
    let scratch = Scratch::new();
    scratch.ok("irlive @compiled/accounts-O2-g.ll").prints(&["bank::withdraw(long, long)", "accounts.cpp:"]);
    assert_eq!(scratch.functions(r"-f withdraw\(double @compiled/accounts-O2.ll")[0]["name"], "_ZN4bank8withdrawEdd");
    scratch.ok("irlive -f swap @ssa/phis.ll").prints(&["%loop"]);
}

#[test]
fn text_fits_the_terminal() {
    let scratch = Scratch::with("a.ll", holding(&"宽long_name".repeat(30), 20));
    for (line, width) in
        ["irlive a.ll", "irlive show a.ll", "irlive explain a.ll"].into_iter().flat_map(|line| [(line, 40), (line, 80)])
    {
        let ran = finish(scratch.command(line).env("COLUMNS", width.to_string()), b"").exits(0).prints(&["宽long"]);
        assert!(ran.out.lines().all(|line| unicode_width::UnicodeWidthStr::width(line) <= width), "{}", ran.out);
    }
}

#[test]
fn colour_follows_the_terminal_the_flag_and_no_color() {
    let scratch = many_functions(20);
    let is_coloured = |prefix: &str, options: &str| {
        let on_terminal = format!("TERM=xterm {prefix} {} a.ll {options}", crate::support::IRLIVE);
        finish(scratch.command("script -qe /dev/null -c").arg(on_terminal), b"").exits(0).out.contains('\x1b')
    };
    assert_eq!(
        [is_coloured("", ""), is_coloured("NO_COLOR=1", ""), is_coloured("", "--color never")],
        [true, false, false]
    );
    assert_eq!(
        ["", "--color always"].map(|options| scratch.ok(&format!("irlive a.ll {options}")).out.contains('\x1b')),
        [false, true]
    );
}

#[test]
fn control_characters_in_names_never_come_out_raw() {
    let name = r"evil\1B[2J\07\C2\9B\E2\80\AE";
    let scratch = Scratch::with(
        "\x1b.ll",
        format!(
            "define i32 @\"{name}\"() {{\n%x = alloca i32\n%\"{name}\" = load i32, ptr %x\nret i32 %\"{name}\"\n}}"
        ),
    );
    scratch.write("empty.ll", "target triple = \"\\1B\"");
    scratch.write("bad.ll", "define void @\"\\1B\"() {\n oops \x1b[2J\n}");
    let reports = ["text", "json", "csv", "markdown", "html"]
        .map(|format| format!("--sets --format {format} \x1b.ll bad.ll empty.ll"));
    let checks =
        ["text", "json", "sarif", "github", "gitlab"].map(|format| format!("check --format {format} \x1b.ll bad.ll"));
    let others = ["show --trace", "show --format ll", "explain", "graph", "graph --format text", "diff empty.ll", "-v"]
        .map(|command| format!("{command} \x1b.ll"));
    for arguments in reports.into_iter().chain(checks).chain(others) {
        let ran = scratch.run(&format!("irlive {arguments}")).prints(&["evil"]);
        assert!(!(ran.out + &ran.err).contains(['\x1b', '\x07', '\u{9b}', '\u{202e}']), "{arguments}");
    }
}

#[test]
fn csv_cells_are_never_formulas_and_markdown_cells_never_markup() {
    let scratch = Scratch::with("a.ll", ["=1+1", "@cmd", r"a,\22b", "x|<b>`y"].map(|name| holding(name, 1)).concat());
    let text = scratch.ok("irlive --format csv --sort input a.ll").out;
    let rows: Vec<_> = csv::Reader::from_reader(text.as_bytes()).into_records().map(|row| row.unwrap()).collect();
    assert_eq!(
        rows.iter().map(|row| (&row[1], &row[3])).collect::<Vec<_>>(),
        [("'=1+1", "2"), ("'@cmd", "2"), ("a,\"b", "2"), ("x|<b>`y", "2")]
    );
    scratch.ok("irlive --format markdown a.ll").prints(&["| `=1+1` |", "| <code>x&#124;&lt;b&gt;&#96;y</code> |"]);
    scratch.ok("irlive --format csv --sets -f diamond @ssa/phis.ll").prints(&["%left,true,%a,%a,no\n"]);
}

#[test]
fn json_has_the_promised_fields() {
    let scratch = Scratch::with("a.ll", format!("{X86}declare void @g()\n{}", holding("_Z1fPl", 2)));
    let report = scratch.ok("irlive --format json a.ll").json();
    let module = &report["modules"][0];
    let function = &report["modules"][0]["functions"][0];
    assert_eq!(
        json!([report["format_version"], report["errors"], module["path"], module["triple"]]),
        json!([1, [], "a.ll", "x86_64-unknown-linux-gnu"])
    );
    assert_eq!(
        json!([function["name"], function["display_name"], function["max_live"], function["spill_likely"]]),
        json!(["_Z1fPl", "f(long*)", 3, false])
    );
    let figures =
        |peak, limit, preserved| json!({ "peak": peak, "limit": limit, "across_call": 0, "preserved": preserved });
    assert_eq!(function["pressure"], json!({ "gpr": figures(3, 15, 6), "vec": figures(0, 16, 0) }));
    assert!(function.get("blocks").is_none() && module["functions"].get(1).is_none());
}

#[test]
fn the_published_schema_is_current_and_reports_meet_it() {
    let scratch = Scratch::new();
    let schema = scratch.ok("irlive schema");
    assert_eq!(
        schema.out,
        include_str!("../../docs/report.schema.json"),
        "run `irlive schema -o docs/report.schema.json`"
    );
    let validator = jsonschema::validator_for(&schema.json()).unwrap();
    let mut report =
        scratch.run(&format!("irlive --format json --sets @bad {}", all_fixtures().join(" "))).exits(2).json();
    validator.validate(&report).unwrap();
    report["modules"][0]["functions"][0]["max_live"] = "many".into();
    assert!(!validator.is_valid(&report));
}

#[test]
fn a_closed_pipe_ends_the_run_quietly() {
    let scratch = many_functions(900);
    let mut child = scratch
        .command("irlive --format json --sets a.ll")
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    drop(child.stdout.take());
    let output = child.wait_with_output().unwrap();
    assert_eq!((output.status.code(), output.stderr), (Some(0), Vec::new()));
}

#[test]
fn an_output_file_is_replaced_whole_and_is_never_an_input() {
    let scratch = many_functions(3);
    let original = scratch.read("a.ll");
    std::os::unix::fs::symlink("a.ll", scratch.path("link")).unwrap();
    for line in [
        "irlive a.ll -o ./a.ll",
        "irlive . -o link",
        "irlive show --format ll link -o a.ll",
        "irlive check a.ll --baseline link --update-baseline",
    ] {
        scratch.run(line).exits(2).complains(&["is an input"]);
    }
    assert_eq!(scratch.read("a.ll"), original);

    scratch.write("out.json", "old");
    std::fs::set_permissions(scratch.path("out.json"), PermissionsExt::from_mode(0o640)).unwrap();
    // With files limited to one block, the write fails part of the way through.
    let limited = format!("trap '' XFSZ; ulimit -f 1; exec {} a.ll --format json -o out.json", crate::support::IRLIVE);
    finish(scratch.command("sh -c").arg(limited), b"").exits(2).complains(&["cannot write out.json"]);
    assert_eq!((scratch.read("out.json").as_str(), std::fs::read_dir(scratch.path(".")).unwrap().count()), ("old", 3));
    assert_eq!(scratch.ok("irlive a.ll --format json -o out.json").out, "");
    assert_eq!(scratch.read("out.json"), scratch.ok("irlive a.ll --format json").out);
    assert_eq!(scratch.path("out.json").metadata().unwrap().permissions().mode() & 0o777, 0o640);
    scratch.run("irlive a.ll -o /dev/full").exits(2).complains(&["/dev/full"]);
}

#[test]
fn bad_usage_exits_2() {
    let scratch = many_functions(1);
    for arguments in [
        "",
        "a.ll --format sarif",
        "a.ll -f (",
        "a.ll -j 0",
        "a.ll --format json -n 3",
        "diff a.ll",
        "facts a.ll",
        "- -",
        "show a.ll -f nothing",
    ] {
        assert_eq!(scratch.run(&format!("irlive {arguments}")).exits(2).out, "", "{arguments}");
    }
}

#[test]
fn the_command_describes_itself() {
    let scratch = many_functions(1);
    scratch.ok("irlive --version").prints(&[irlive::LLVM_VERSION]);
    scratch.ok("irlive -v a.ll").complains(&["parse", "verify", "lower", "analyse", "time.busy"]);
    scratch.ok("irlive man").prints(&[".TH irlive", "IRLIVE CHECK", r"update\-baseline"]);
    let completions = scratch.ok("irlive completions bash").prints(&["--update-baseline"]);
    finish(&mut scratch.command("bash -n"), completions.out.as_bytes()).exits(0);
}
