//! What `--help`, the man page and the completions say of each command.

use std::collections::BTreeSet;

use regex::Regex;

use crate::support::{Scratch, holding};

const CARGO_IRLIVE: &str = env!("CARGO_BIN_EXE_cargo-irlive");
const FORMATS: [(&str, &str); 10] = [
    ("report", "text, json, csv, markdown, html"),
    ("show", "text, source, asm, ll, html"),
    ("explain", "text, json"),
    ("blame", "text, json, html, diff"),
    ("stack", "text, json, html, dot"),
    ("async", "text, json, html"),
    ("check", "text, json, sarif, github, gitlab"),
    ("diff", "text, json, markdown"),
    ("graph", "dot, json, text"),
    ("rule", "text, json, markdown"),
];

/// The long names of the options that have an entry.
fn options_in(help: &str) -> BTreeSet<String> {
    let entry = Regex::new(r"(?m)^(?:  -\w, |      )(--[a-z-]+)").unwrap();
    entry.captures_iter(help).map(|found| found[1].to_owned()).collect()
}

fn on_one_line(text: &str) -> String {
    Vec::from_iter(text.split_whitespace()).join(" ")
}

#[test]
fn each_command_lists_only_its_own_formats() {
    let scratch = Scratch::new();
    for program in ["irlive", CARGO_IRLIVE] {
        for (command, formats) in FORMATS {
            let listed = format!("[possible values: {formats}]");
            let help = scratch.ok(&format!("{program} {command} --help")).out;
            assert!(on_one_line(&help).contains(&listed), "{help}");
            scratch.run(&format!("{program} {command} --format odt")).exits(2).complains(&[&listed]);
        }
    }
    assert!(on_one_line(&scratch.ok("irlive -h").out).contains(&format!("[possible values: {}]", FORMATS[0].1)));
}

#[test]
fn each_command_lists_only_its_own_options() {
    let scratch = Scratch::new();
    for program in ["irlive", CARGO_IRLIVE] {
        let options = |arguments: &str| options_in(&scratch.ok(&format!("{program} {arguments}")).out);
        for asked in ["schema --help", "man -h", "help completions", "--cpu x schema --sets --format dot --help"] {
            assert_eq!(Vec::from_iter(options(asked)), ["--help", "--output"], "{asked}");
        }
        assert_eq!(Vec::from_iter(options("rule --help")), ["--color", "--format", "--help", "--output"]);
        let stack = options("stack --help");
        assert!(["--config", "--cpu", "--opt-level", "--timeout"].iter().all(|own| stack.contains(*own)), "{stack:?}");
        assert!(["--sets", "--solver", "--no-measure"].iter().all(|other| !stack.contains(*other)), "{stack:?}");
        assert_eq!(stack.contains("--package"), program == CARGO_IRLIVE);
        assert_eq!(stack.contains("--project"), program != CARGO_IRLIVE);
    }
}

#[test]
fn a_recording_is_offered_where_it_is_taken() {
    let scratch = Scratch::new();
    for command in FORMATS.map(|(command, _)| command).into_iter().chain(["facts", "schema"]) {
        let is_offered = options_in(&scratch.ok(&format!("irlive {command} --help")).out).contains("--profile-data");
        let is_refused = scratch.run(&format!("irlive {command} --profile-data none")).err.contains("take one");
        assert_ne!(is_offered, is_refused, "{command}");
    }
}

#[test]
fn an_option_that_is_not_listed_is_still_accepted_before_or_after_the_command() {
    let scratch = Scratch::with("a.ll", holding("f", 2));
    let unlisted = "--sets --solver datalog --no-measure";
    for command in ["schema", "rule", "graph a.ll"] {
        let plain = scratch.ok(&format!("irlive {command}")).out;
        assert_eq!(scratch.ok(&format!("irlive {unlisted} {command}")).out, plain);
        assert_eq!(scratch.ok(&format!("irlive {command} {unlisted}")).out, plain);
    }
    scratch.ok("irlive --format dot graph a.ll").prints(&["graph"]);
    scratch.ok(&format!("{CARGO_IRLIVE} schema --workspace --format sarif")).prints(&["$schema"]);
}

#[test]
fn completions_offer_only_what_a_command_has() {
    let scratch = Scratch::new();
    scratch.ok("irlive completions bash -o irlive.bash");
    let offered = |command: &str, previous: &str, start: &str| {
        let script = format!(
            ". ./irlive.bash; COMP_WORDS=(irlive {command} {previous} '{start}'); COMP_CWORD=3
             _irlive irlive '{start}' {previous}; echo \"${{COMPREPLY[@]}}\""
        );
        scratch.write("complete.bash", script);
        scratch.ok("bash complete.bash").out.trim().to_owned()
    };
    assert_eq!(offered("schema", "-h", "--"), "--output --help");
    for (command, formats) in FORMATS {
        assert_eq!(offered(command, "--format", ""), formats.replace(',', ""));
    }
}

#[test]
fn the_man_page_says_which_common_options_a_command_has() {
    let page = Scratch::new().ok("irlive man").out.replace(r"\-", "-");
    let section = |name: &str| page.split(".SH ").find(|text| text.starts_with(&format!("\"IRLIVE {name}\""))).unwrap();
    assert!(section("SCHEMA").trim_end().ends_with("it takes --output."), "{}", section("SCHEMA"));
    assert!(section("BLAME").contains("--profile-data") && !section("STACK").contains("--profile-data"));
    assert!(!page.split("IRLIVE REPORT").next().unwrap().contains("sarif"));
}
