//! The third release: the engine, its inputs, and the verdicts of `check` and `diff`.

use std::fmt::Debug;
use std::hash::Hash;
use std::path::{Path, PathBuf};

use irlive::{
    Blame, CargoSelection, Change, Checked, Compared, CoroutineChange, CoroutineSize, Coroutines, Diagnostic, Diff,
    Engine, Error, Explanation, Found, FunctionReport, Goal, Input, Location, Options, Policy, Report, Scope, Stack,
    Status, Total, Verdict,
};
use serde::Serialize;

#[test]
fn the_engine_keeps_its_signatures() {
    let _: fn(Options) -> Engine = Engine::new;
    let _: fn(Engine, bool) -> Engine = Engine::with_measuring;
    let _: fn(Engine, Scope) -> Engine = Engine::with_scope;
    let _: fn(Engine, Goal) -> Engine = Engine::with_goal;
    let _: fn(&Engine) -> Vec<String> = Engine::take_notes;
    let _: fn(&Engine, &Input) -> Result<Report, Error> = Engine::report;
    let _: fn(&Engine, &Input) -> Result<Found<Explanation>, Error> = Engine::explain;
    let _: fn(&Engine, &Input) -> Result<Found<Blame>, Error> = Engine::blame;
    let _: fn(&Engine, &Input) -> Result<Coroutines, Error> = Engine::coroutines;
    let _: fn(&Engine, &Input, &Policy) -> Result<Stack, Error> = Engine::stack;
    let _: fn(&Engine, &Input, &Policy) -> Result<Checked, Error> = Engine::check;
    let _: fn(&Engine, &Input, &Input) -> Result<Compared, Error> = Engine::diff;
    fields! {
        Found<Blame> { functions: Vec<Blame>, errors: Vec<Error> }
    }
    implement!(Engine => Send + Sync);
    implement!(Found<Blame> => Clone + Debug + Send + Sync);

    // Compiles only while the bounds are no narrower.
    fn configure<P: Into<PathBuf>>(paths: [P; 3], flags: impl IntoIterator<Item = impl Into<String>>) -> Engine {
        let [compiler, command, recording] = paths;
        let engine = Engine::new(Options::default()).with_flags(flags);
        engine.with_compiler(compiler).with_command(command).with_profile_data(recording)
    }
    assert!(configure(["clang", "irlive", "perf.data"], ["-O2"]).take_notes().is_empty());
}

#[test]
fn inputs_keep_their_fields_traits_and_variants() {
    fields! {
        CargoSelection { package: Vec<String>, workspace: bool, lib: bool, bin: Vec<String>, bench: Vec<String> }
        CargoSelection { example: Vec<String>, test: Vec<String>, features: Vec<String>, all_features: bool }
        CargoSelection { no_default_features: bool, profile: Option<String>, release: bool }
        CargoSelection { manifest_path: Option<PathBuf>, locked: bool, offline: bool }
    }
    implement!(Input, CargoSelection => Clone + Debug + Send + Sync);
    implement!(CargoSelection => Default + clap::Args);
    let _: fn(Vec<PathBuf>) -> Input = Input::Paths;
    let _: fn(Box<CargoSelection>) -> Input = Input::Cargo;
    let _ = |build: PathBuf, files: Vec<PathBuf>| Input::Database { build, files };

    fn input(path: impl Into<PathBuf>) -> Input {
        Input::path(path)
    }
    assert!(matches!(input("a.c"), Input::Paths(paths) if paths == [Path::new("a.c")]));
}

#[test]
fn checks_keep_their_fields_traits_and_signatures() {
    fields! {
        Checked { report: Report }
        Verdict<'static> { passed: bool, functions_checked: usize, coroutines_checked: Option<usize> }
        Verdict<'static> { not_in_baseline: Option<usize>, diagnostics: Vec<Diagnostic<'static>> }
        Verdict<'static> { warnings: Vec<String>, errors: &'static [Error] }
        Diagnostic<'static> { message: String, path: &'static str, function: Option<&'static str>, location: Location }
        Diagnostic<'static> { fingerprint: String }
    }
    implement!(Policy, Checked => Clone + Debug + Send + Sync);
    implement!(Policy => Default);
    implement!(Verdict<'static>, Diagnostic<'static> => Debug + Send + Sync + Serialize);
    let _: fn(&str, &str) -> Result<Policy, Error> = Policy::from_toml;
    let _: [fn(Policy) -> Policy; 2] = [Policy::with_depth, Policy::with_coroutines];
    let _: fn(Checked, Report) -> Result<Checked, Error> = Checked::against;
    let _: fn(&Checked) -> Verdict<'_> = Checked::verdict;
    let _: fn(&Diagnostic<'static>) -> &'static str = Diagnostic::id;
    let _: fn(&Diagnostic<'static>) -> bool = Diagnostic::is_error;

    fn read(path: impl AsRef<Path>) -> Result<Policy, Error> {
        Policy::read(path)
    }
    assert_eq!(read("missing.toml").unwrap_err().path, "missing.toml");
}

#[test]
fn diffs_keep_their_fields_traits_and_variants() {
    fields! {
        Compared { old: Report, new: Report }
        Diff<'static> { changes: Vec<Change<'static>>, coroutines: Vec<CoroutineChange<'static>>, totals: Vec<Total> }
        Diff<'static> { unchanged: usize, measured_on_one_side: usize, not_compared: usize }
        Diff<'static> { errors: Vec<&'static Error> }
        Change<'static> { status: Status, is_trade: bool, name: &'static str, display_name: &'static str, delta: i64 }
        CoroutineChange<'static> { status: Status, delta: i64, old: Option<&'static CoroutineSize> }
        CoroutineChange<'static> { new: Option<&'static CoroutineSize> }
        Total { name: String, old: u64, new: u64 }
    }
    implement!(Compared, Total => Clone + Debug + Send + Sync);
    implement!(Diff<'static>, Change<'static>, CoroutineChange<'static>, Total, Status
        => Debug + Send + Sync + Serialize);
    implement!(Status => Copy + Ord + Hash);
    let _: fn(&Compared) -> Diff<'_> = Compared::diff;
    let _: fn(&Change<'static>) -> [Option<&'static FunctionReport>; 2] = Change::sides;
    spelt! {
        Status { Rose: "rose", Fell: "fell", Appeared: "appeared", Went: "went" }
    }
}
