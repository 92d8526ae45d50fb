//! The library gives what the command gives.

use irlive::{CargoSelection, Engine, Filter, Input, Options, Policy, Report, Scope, Status};
use serde_json::{Value, to_value};

use crate::support::{IRLIVE, Scratch, X86, holding};

const TARGET: &str = "--target=x86_64-linux-gnu";

fn printed(scratch: &Scratch, arguments: &str) -> Value {
    scratch.run(&format!("irlive {arguments} --format json -- {TARGET}")).json()
}

/// Through text, as the command's numbers go.
fn json(value: impl serde::Serialize) -> Value {
    serde_json::from_str(&serde_json::to_string(&value).unwrap()).unwrap()
}

#[test]
fn a_source_file_is_reported_explained_and_blamed() {
    let scratch = Scratch::copy_of("blame");
    let path = scratch.path("hoist.c");
    // The command runs elsewhere, so that it too spells the path in full.
    let elsewhere = Scratch::new();
    let name = path.display();
    let engine = Engine::new(Options::default()).with_flags([TARGET]);
    let input = Input::path(&path);

    let report = engine.report(&input).unwrap();
    assert!(report.functions().any(|(_, function)| function.measured().unwrap().spills > 0));
    assert_eq!(json(&report), printed(&elsewhere, &format!("report {name}")));
    let explained = engine.explain(&input).unwrap();
    assert!(!explained.functions[0].spilled.is_empty());
    assert_eq!(json(&explained.functions), printed(&elsewhere, &format!("explain {name}"))["functions"]);
    assert_eq!(
        json(engine.blame(&input).unwrap().functions),
        printed(&elsewhere, &format!("blame {name}"))["functions"]
    );

    let unmeasured = engine.with_measuring(false).with_scope(Scope::All).report(&input).unwrap();
    assert!(unmeasured.functions().all(|(_, function)| function.measured.is_none()));
}

#[test]
fn builds_are_checked_and_compared() {
    let scratch = Scratch::with("old.ll", format!("{X86}{}", holding("f", 3)));
    scratch.write("new.ll", format!("{X86}{}", holding("f", 30)));
    let [old, new] = ["old.ll", "new.ll"].map(|name| Input::path(scratch.path(name)));
    let engine = Engine::new(Options::default());

    let budget = Policy::from_toml("budget", "max-spills = 0").unwrap();
    assert!(engine.check(&old, &budget).unwrap().verdict().passed);
    let checked = engine.check(&new, &budget).unwrap();
    let command = format!("irlive check --format json --max-spills 0 {}", scratch.path("new.ll").display());
    assert_eq!(to_value(checked.verdict()).unwrap(), scratch.run(&command).exits(1).json());

    let baseline: Report = engine.report(&old).unwrap();
    let checked = engine.check(&new, &Policy::default()).unwrap().against(baseline.clone()).unwrap();
    let verdict = checked.verdict();
    assert!(!verdict.passed && verdict.diagnostics[0].is_error() && verdict.diagnostics[0].id() == "regression");

    let compared = engine.diff(&old, &new).unwrap();
    let change = &compared.diff().changes[0];
    assert_eq!((change.status, change.sides().map(|side| side.unwrap().max_live)), (Status::Rose, [4, 31]));

    let mut options = Options::default();
    options.filter = Filter::new(["nothing"]).unwrap();
    options.cpu = Some("znver3".into());
    let on_nothing = Engine::new(options).check(&old, &budget).unwrap();
    assert!(!on_nothing.verdict().passed);
    assert!(on_nothing.against(baseline).unwrap_err().to_string().contains("another target CPU"));
}

#[test]
#[cfg_attr(feature = "llvm19", ignore = "rustc's LLVM is 22")]
fn a_cargo_project_is_built_through_the_command() {
    let scratch = Scratch::copy_of("projects/rust-lto");
    let mut selection = CargoSelection::default();
    selection.manifest_path = Some(scratch.path("Cargo.toml"));
    let input = Input::Cargo(Box::new(selection));
    let report = Engine::new(Options::default()).with_command(IRLIVE).report(&input).unwrap();
    assert!(report.functions().any(|(_, function)| function.display_name == "rustlto::poly"));
    let error = Engine::new(Options::default()).with_command("no-such-irlive").report(&input).unwrap_err();
    assert!(error.to_string().contains("no-such-irlive was not found"), "{error}");
}
