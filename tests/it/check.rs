//! `irlive check`: budgets, levels, configuration and output formats.

use std::collections::BTreeSet;

use serde_json::json;

use crate::support::{Scratch, X86, column, holding, items};

const UNINITIALISED: &str = "int pick(int n) {\n  int total;\n  return total + n;\n}\n";

fn two_functions() -> Scratch {
    Scratch::with("a.ll", X86.to_owned() + &holding("hot", 9) + &holding("cold", 4))
}

fn failing(scratch: &Scratch, options: &str) -> Vec<String> {
    let ran = scratch.run(&format!("irlive check --format json a.ll {options}"));
    let names: Vec<_> = column(&ran.json()["diagnostics"], "function").into_iter().map(str::to_owned).collect();
    ran.exits(i32::from(!names.is_empty()));
    names
}

#[test]
fn a_budget_fails_only_what_is_above_it() {
    let scratch = two_functions();
    assert_eq!(failing(&scratch, "--max-live 10 --max gpr=10"), [""; 0]);
    assert_eq!(failing(&scratch, "--max-live 9"), ["hot"]);
    assert_eq!(failing(&scratch, "--max gpr=4,vec=0"), ["hot", "cold"]);
    scratch.run("irlive check a.ll --max gpu=3").exits(2).complains(&["unknown register class `gpu`"]);
    scratch.ok("irlive check a.ll --max mask=0").complains(&["applies to nothing"]);
    scratch.run("irlive check a.ll missing.ll --max-live 1").exits(2).prints(&["over-budget"]);
}

#[test]
fn flags_override_the_file_and_its_rules_override_both() {
    let scratch = two_functions();
    scratch.write(
        "irlive.toml",
        "max-live = 4\n\n[[function]]\npattern = '^hot$'\nmax-live = 10\n\n[[function]]\npattern = 'typo'\n",
    );
    assert_eq!(failing(&scratch, ""), ["cold"]);
    assert_eq!(failing(&scratch, "--max-live 5"), [""; 0]);
    assert_eq!(failing(&scratch, "--no-config --max-live 5"), ["hot"]);
    scratch.run("irlive check a.ll").complains(&["irlive.toml:8: the rule for `typo` matches no function"]);
}

#[test]
fn a_fault_in_the_file_is_an_error_with_its_line() {
    let scratch = two_functions();
    for (contents, complaint) in [
        ("\nmaxlive = 4", "irlive.toml:2: unknown field `maxlive`"),
        ("[max]\ngpr = 4\ngpu = 4", "irlive.toml:3: unknown variant `gpu`"),
        ("[findings]\ndead-stor = 'deny'", "irlive.toml:2: unknown variant `dead-stor`"),
        ("[findings]\ndead-store = 'forbid'", "irlive.toml:2: unknown variant `forbid`"),
        ("[[function]]\npattern = 'f'\nbudget = 3", "irlive.toml:3: unknown field `budget`"),
        ("[[function]]\npattern = '('", "irlive.toml:2: regex parse error"),
        ("max-live = -1", "irlive.toml:1:"),
    ] {
        scratch.write("irlive.toml", contents);
        scratch.run("irlive check a.ll").exits(2).complains(&[complaint]);
    }
}

#[test]
fn a_gate_never_passes_on_nothing() {
    let scratch = two_functions();
    scratch.write("declarations.ll", "declare void @f()");
    scratch.ok("irlive declarations.ll");
    scratch.run("irlive check declarations.ll").exits(2).complains(&["no function"]);
    assert_eq!(scratch.run("irlive check a.ll -f absent --format json").exits(2).json()["passed"], false);
}

#[test]
fn levels_decide_what_is_shown_and_what_fails() {
    let scratch = Scratch::with("irlive.toml", "[findings]\nuninit-read = 'warn'");
    let levels = |options: &str, code| {
        let verdict = scratch.run(&format!("irlive check --format json @variables {options}")).exits(code).json();
        let pairs = column(&verdict["diagnostics"], "id").into_iter().zip(column(&verdict["diagnostics"], "level"));
        pairs.map(|(id, level)| format!("{id} {level}")).collect::<BTreeSet<_>>().into_iter().collect::<Vec<_>>()
    };
    assert_eq!(levels("", 0), ["uninit-read warning"]);
    assert_eq!(levels("--deny dead-store --allow uninit-read", 1), ["dead-store error"]);
    assert_eq!(
        levels("--deny all --warn unneeded-value --allow dead-store", 1),
        ["uninit-read error", "unneeded-value warning"]
    );
    scratch.write("a.ll", X86.to_owned() + &holding("wide", 15));
    assert_eq!(failing(&scratch, "--deny spill-likely"), ["wide"]);
}

#[test]
fn a_location_is_the_source_line_else_the_ir_line_else_the_file() {
    let scratch = Scratch::with("pick.c", UNINITIALISED);
    scratch.ok("clang-N -g -c -emit-llvm pick.c -o debug.bc");
    scratch.ok("clang-N -S -emit-llvm pick.c -o plain.ll");
    scratch.ok("clang-N -c -emit-llvm pick.c -o plain.bc");
    let load_line = scratch.read("plain.ll").lines().position(|line| line.contains(" = load ")).unwrap() + 1;
    let verdict = scratch.run("irlive check --format json debug.bc plain.ll plain.bc").exits(1).json();
    let places: Vec<_> = items(&verdict["diagnostics"])
        .iter()
        .map(|found| json!([found["location"]["file"], found["location"]["line"]]))
        .collect();
    assert_eq!(places, [json!(["pick.c", 3]), json!(["plain.ll", load_line]), json!(["plain.bc", 0])]);
    scratch.run("irlive check debug.bc").prints(&[
        "error[uninit-read]: in pick: `total` is read",
        "pick.c:3:10",
        "return total + n;",
        " ^^^^^\n",
    ]);
    scratch.write("pick.c", UNINITIALISED.replace("total + n", "changed"));
    assert!(!scratch.run("irlive check debug.bc").prints(&["pick.c:3"]).out.contains("changed"));
}

#[test]
fn broken_ssa_names_the_function_the_value_and_its_use_in_every_format() {
    let scratch = Scratch::new();
    let checks = ["text", "json", "sarif", "github", "gitlab"].map(|format| format!("check --format {format}"));
    for command in checks.into_iter().chain(["json", "markdown", "html"].map(|format| format!("--format {format}"))) {
        let ran = scratch.run(&format!("irlive {command} @bad/not-dominated.ll")).exits(2);
        assert_eq!(ran.err.contains("@f: %x"), command != "check --format text", "{}", ran.err);
        let out = ran.out.replace("%25", "%");
        assert!(["@f", "%x = add", "ret i32 %x"].iter().all(|piece| out.contains(piece)), "{command}: {out}");
    }
}

#[test]
fn sarif_has_what_code_scanning_needs() {
    let scratch = Scratch::with("a #1.ll", X86.to_owned() + &holding("f", 9));
    let run = || {
        let mut command = scratch.command("irlive check --format sarif --warn all --max-live 4 @variables/textbook.ll");
        crate::support::finish(command.arg(scratch.path("a #1.ll")), b"").exits(1)
    };
    let log: serde_sarif::sarif::Sarif = serde_json::from_str(&run().out).unwrap();
    assert_eq!(log.version, "2.1.0");
    let rules = log.runs[0].tool.driver.rules.as_ref().unwrap();
    let results = log.runs[0].results.as_ref().unwrap();
    let mut fingerprints = BTreeSet::new();
    for result in results {
        let rule = &rules[result.rule_index.unwrap() as usize];
        assert!(
            result.rule_id.as_ref() == Some(&rule.id)
                && rule.help.is_some()
                && rule.short_description.is_some()
                && rule.full_description.is_some()
        );
        let place = result.locations.as_ref().unwrap()[0].physical_location.as_ref().unwrap();
        assert!(place.region.as_ref().unwrap().start_line >= Some(1));
        assert!(!place.artifact_location.as_ref().unwrap().uri.as_ref().unwrap().starts_with('/'));
        assert!(fingerprints.insert(result.partial_fingerprints.as_ref().unwrap()["irlive/v1"].clone()));
    }
    assert!(fingerprints.len() > 5);

    scratch.write("a #1.ll", X86.to_owned() + &holding("earlier", 1) + &holding("f", 12));
    let moved = run().prints(&["\"uri\": \"a%20%231.ll\""]).out;
    assert!(fingerprints.iter().all(|fingerprint| moved.contains(fingerprint)));
}

#[test]
fn github_and_gitlab_get_their_own_escaping() {
    let scratch = Scratch::with("a,b:c.ll", X86.to_owned() + &holding(r"50%\0A::error::x", 2));
    assert_eq!(
        scratch.run("irlive check --format github --max-live 1 a,b:c.ll").exits(1).out,
        "::error file=a%2Cb%3Ac.ll,line=4,col=3,title=over-budget::in 50%25%0A::error::x: max_live is 3, over the budget of 1\n"
    );
    let issue = &scratch.run("irlive check --format gitlab --max-live 1 a,b:c.ll").exits(1).json()[0];
    assert_eq!(
        json!([issue["check_name"], issue["severity"], issue["location"]]),
        json!(["over-budget", "major", { "path": "a,b:c.ll", "lines": { "begin": 4 } }])
    );
    assert_eq!(scratch.ok("irlive check --format gitlab a,b:c.ll").json(), json!([]));
}
