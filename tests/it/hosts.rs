//! What code hosts get: files of the repository, in an order and a number that they show.

use std::collections::BTreeSet;

use serde_json::Value;

use crate::support::{Scratch, X86, finish, holding, items};

fn repository() -> Scratch {
    let scratch = Scratch::with(".git/HEAD", "");
    scratch.write("build/.keep", "");
    scratch
}

fn results(log: &Value) -> &[Value] {
    items(&log["runs"][0]["results"])
}

/// The files that the three formats name, when run in the build folder.
fn files_named(scratch: &Scratch, input: &str) -> BTreeSet<String> {
    let run = |format: &str| {
        let mut command = scratch.command(&format!("irlive check --max-live 0 --format {format} {input}"));
        finish(command.current_dir(scratch.path("build")), b"").exits(1)
    };
    let sarif = run("sarif").json();
    let gitlab = run("gitlab").json();
    let github = run("github").out;
    let in_sarif =
        results(&sarif).iter().map(|result| &result["locations"][0]["physicalLocation"]["artifactLocation"]["uri"]);
    let in_gitlab = items(&gitlab).iter().map(|issue| &issue["location"]["path"]);
    let in_github = github.lines().filter_map(|line| line.strip_prefix("::error file=")?.split(',').next());
    in_sarif.chain(in_gitlab).map(|path| path.as_str().unwrap()).chain(in_github).map(str::to_owned).collect()
}

#[test]
fn paths_start_at_the_repositorys_root() {
    let scratch = repository();
    scratch.write("src/a.cpp", "#include <algorithm>\nvoid order(int *a, int n) { std::sort(a, a + n, [](int x, int y) { return x % 7 < y % 7; }); }");
    for (flags, archive) in [("-g", "debug.a"), ("", "plain.a")] {
        let source = scratch.path("src/a.cpp");
        scratch.ok(&format!("clang-N -O2 -flto -c {flags} {} -o build/a.o", source.display()));
        scratch.ok(&format!("llvm-ar-N rc build/{archive} build/a.o"));
        assert_eq!(files_named(&scratch, archive), ["src/a.cpp".to_owned()].into());
    }
    scratch.write("build/a.ll", holding("f", 2));
    scratch.ok("llvm-as-N build/a.ll");
    scratch.ok("llvm-ar-N rc build/bare.a build/a.bc");
    assert_eq!(files_named(&scratch, "a.ll bare.a"), ["build/a.ll", "build/bare.a"].map(str::to_owned).into());
}

#[test]
#[cfg_attr(not(any(feature = "llvm22", feature = "llvm23")), ignore = "rustc writes LLVM 22")]
fn instances_of_the_standard_library_point_at_the_users_file() {
    let scratch = repository();
    scratch.write("src/lib.rs", Scratch::copy_of("gate").read("library-paths.rs"));
    scratch.ok("rustc --crate-type lib -O -g -C codegen-units=1 --emit=llvm-ir src/lib.rs -o build/lib.ll");
    assert_eq!(files_named(&scratch, "lib.ll"), ["src/lib.rs".to_owned()].into());
}

#[test]
fn sarif_doubles_braces_and_has_a_hash_of_its_own() {
    let log = Scratch::with("a.ll", X86.to_owned() + &holding("f{0}", 2))
        .run("irlive check --max-live 1 --format sarif a.ll")
        .json();
    let result = &results(&log)[0];
    assert!(result["message"]["text"].as_str().unwrap().starts_with("in f{{0}}:"), "{result}");
    assert_eq!(Vec::from_iter(result["partialFingerprints"].as_object().unwrap().keys()), ["irlive/v1"]);
}

#[test]
fn the_worst_come_first_and_within_githubs_limits() {
    let functions: String =
        (0..5003).map(|index| holding(&format!("f{index}"), if index == 5001 { 9 } else { 1 })).collect();
    let scratch = Scratch::with("a.ll", X86.to_owned() + &functions);
    let log = scratch.run("irlive check --max-live 1 --format sarif a.ll").complains(&["5000"]).json();
    assert_eq!(
        (results(&log).len(), &results(&log)[0]["locations"][0]["logicalLocations"][0]["name"]),
        (5000, &"f5001".into())
    );
    let annotations = scratch.run("irlive check --max-live 1 --format github a.ll").prints(&["4993 more"]).out;
    assert_eq!(annotations.matches("::error ").count(), 10);
    assert!(annotations.lines().next().unwrap().contains("in f5001:"));
}
