//! `irlive async`. The sizes are held against `-Zprint-type-sizes` and clang's `coro-split` remark.

use std::collections::BTreeMap;

use regex::Regex;
use serde_json::Value;

use crate::support::{Scratch, column, items, llvm_major};

const CLANG: &str = "--compiler clang-22 -- -std=c++20";

fn coroutines(scratch: &Scratch, arguments: &str) -> BTreeMap<String, Value> {
    let found = scratch.ok(&format!("irlive async --format json {arguments}")).json();
    let name = |one: &Value| {
        let qualified = one["display_name"].as_str().unwrap().split('(').next().unwrap();
        qualified.rsplit("::").next().unwrap().to_owned()
    };
    items(&found["coroutines"]).iter().map(|one| (name(one), one.clone())).collect()
}

fn sizes_by_rustc(scratch: &Scratch, file: &str) -> BTreeMap<String, u64> {
    let mut command = scratch
        .command(&format!("rustc --edition 2021 --crate-type lib -O -Clink-dead-code -Zprint-type-sizes {file}"));
    let printed = String::from_utf8(command.env("RUSTC_BOOTSTRAP", "1").output().unwrap().stdout).unwrap();
    let line = Regex::new(r"type: `\{async fn body of (\w+)(?:<.*>)?\(\)\}`: (\d+) bytes").unwrap();
    line.captures_iter(&printed).map(|found| (found[1].to_owned(), found[2].parse().unwrap())).collect()
}

fn sizes_by_clang(scratch: &Scratch, arguments: &str) -> BTreeMap<String, u64> {
    let said = scratch.ok(&format!("clang-22 -std=c++20 -c -Rpass=coro-split {arguments}")).err;
    let remark = Regex::new(r"Split '_ZL?(\d+)(\w+)' \(frame_size=(\d+)").unwrap();
    let entry = |found: regex::Captures| (found[2][..found[1].parse().unwrap()].to_owned(), found[3].parse().unwrap());
    remark.captures_iter(&said).map(entry).collect()
}

fn sizes(found: &BTreeMap<String, Value>) -> BTreeMap<String, u64> {
    found.iter().map(|(name, one)| (name.clone(), one["bytes"].as_u64().unwrap())).collect()
}

fn held<'a>(suspend: &'a Value, name: &str) -> Vec<&'a Value> {
    items(&suspend["held"]).iter().filter(|held| held["name"] == name).collect()
}

fn saving(coroutine: &Value, edit: &str) -> Option<u64> {
    items(&coroutine["savings"]).iter().find(|saving| saving["edit"] == edit)?["bytes"].as_u64()
}

#[test]
#[cfg_attr(not(any(feature = "llvm22", feature = "llvm23")), ignore = "rustc and clang 22 write LLVM 22")]
fn a_future_has_rustcs_size_and_opens_as_a_tree() {
    let scratch = Scratch::copy_of("async");
    let found = coroutines(&scratch, "doubled-future.rs");
    assert_eq!(sizes(&found), BTreeMap::from([("send".into(), 10243), ("traced".into(), 20487)]));
    let suspend = &found["send"]["suspends"][0];
    assert_eq!((held(suspend, "packet").len(), &suspend["location"]["line"]), (2, &11.into()));
    // black_box has its address.
    assert_eq!(held(suspend, "scratch")[0]["used_later"], Value::Null);
    let tree = scratch.ok("irlive async doubled-future.rs -f ::traced").prints(&[
        "└ scratch",
        "stored twice",
        "future of send",
    ]);
    assert!(!tree.out.contains("async_fn_env"), "{}", tree.out);
    scratch
        .ok("irlive async doubled-future.rs --format html")
        .prints(&["class=\"wasted\"", "traced&lt;future of send&gt;"]);
    scratch.ok("irlive stack doubled-future.rs -f spawn").prints(&["holds the future of traced"]);
    assert_eq!(sizes(&coroutines(&scratch, "waste.rs")), sizes_by_rustc(&scratch, "waste.rs"));

    scratch.ok("rustc --edition 2021 -O -g --emit=llvm-bc doubled-future.rs");
    assert_eq!(sizes(&coroutines(&scratch, "doubled-future.bc")), sizes(&found));
    scratch.ok("rustc --edition 2021 -O --emit=llvm-bc doubled-future.rs");
    scratch.run("irlive async doubled-future.bc").exits(2).complains(&["doubled-future.bc", "debuginfo=2"]);
    scratch.run("irlive check --max-async-frame 1 doubled-future.bc").exits(2);
}

#[test]
#[cfg_attr(not(any(feature = "llvm22", feature = "llvm23")), ignore = "rustc and clang 22 write LLVM 22")]
fn never_read_again_is_said_only_where_it_is_certain() {
    let scratch = Scratch::copy_of("async");
    scratch.ok("rustc --edition 2021 --crate-type lib -O -g -Clink-dead-code --emit=llvm-bc waste.rs");
    for input in ["waste.rs", "waste.bc"] {
        let found = coroutines(&scratch, input);
        let used_later = |name: &str| held(&found[name]["suspends"][0], "buffer")[0]["used_later"].as_bool();
        for name in ["read_later", "read_next_turn", "watched", "aliased", "lent", "in_a_macro"] {
            assert_ne!(used_later(name), Some(false), "{name} in {input}");
            assert_eq!(saving(&found[name], "narrower-scope"), None, "{name} in {input}");
        }
        assert_ne!(used_later("dropped"), Some(false), "{input}");
        if input == "waste.rs" {
            assert_eq!(["idle", "in_a_loop", "dropped"].map(used_later), [Some(false), Some(false), Some(true)]);
            assert_eq!(held(&found["hidden"]["suspends"][0], "buffer").len(), 2);
            assert_eq!(found["in_a_macro"]["suspends"][0]["location"]["file"], "waste.rs");
            assert_eq!(saving(&found["always"], "heap"), None);
        }
    }
}

#[test]
#[cfg_attr(not(any(feature = "llvm22", feature = "llvm23")), ignore = "rustc and clang 22 write LLVM 22")]
fn each_edit_of_a_future_saves_what_was_said() {
    let scratch = Scratch::copy_of("async");
    for (file, function, edit, from, to) in [
        (
            "waste.rs",
            "idle",
            "narrower-scope",
            "let buffer = [seed; 1000]; let total = sum(&buffer);",
            "let total = { let buffer = [seed; 1000]; sum(&buffer) };",
        ),
        (
            "waste.rs",
            "twice",
            "reference",
            "packet: [u8; 2000]) -> u32 {\n    tick().await;\n    sum(&packet)",
            "packet: &[u8; 2000]) -> u32 {\n    tick().await;\n    sum(packet)",
        ),
        ("padded.rs", "run", "heap", "hold::<100>().await", "Box::pin(hold::<100>()).await"),
        ("waste.rs", "rare", "heap", "if is_large { large().await; }", "if is_large { Box::pin(large()).await; }"),
        (
            "doubled-future.rs",
            "send",
            "narrower-scope",
            "let scratch = [7u8; 2048];\n    let sum = black_box(&scratch)[5];",
            "let sum = { let scratch = [7u8; 2048]; black_box(&scratch)[5] };",
        ),
        (
            "doubled-future.rs",
            "traced",
            "reference",
            "traced(send(black_box([1; 4096])))",
            "traced(Box::pin(send(black_box([1; 4096]))))",
        ),
    ] {
        let source = scratch.read(file);
        let found = coroutines(&scratch, file);
        assert!(source.contains(from), "{from}");
        scratch.write("edited.rs", source.replace(from, to));
        let saved = found[function]["bytes"].as_u64().unwrap() - sizes_by_rustc(&scratch, "edited.rs")[function];
        assert_eq!(saving(&found[function], edit), Some(saved), "{function}");
    }
}

#[test]
#[cfg_attr(not(any(feature = "llvm22", feature = "llvm23")), ignore = "rustc and clang 22 write LLVM 22")]
fn a_coroutine_has_clangs_size_and_the_sources_names() {
    let scratch = Scratch::copy_of("async");
    for level in ["-O0", "-Os", "-O2"] {
        let found = coroutines(&scratch, &format!("tasks.cpp {CLANG} {level}"));
        assert_eq!(sizes(&found), sizes_by_clang(&scratch, &format!("tasks.cpp {level}")), "{level}");
        assert!(found.values().all(|one| one["approximate_layout"] == false), "{level}");
    }
    let found = coroutines(&scratch, &format!("tasks.cpp {CLANG}"));
    let echo = items(&found["echo"]["suspends"]);
    assert_eq!(column(&found["echo"]["suspends"], "kind"), ["initial", "await", "await", "await", "final"]);
    assert_eq!(Vec::from_iter(echo.iter().map(|suspend| held(suspend, "buffer").len())), [0, 1, 1, 1, 0]);
    assert_eq!(Vec::from_iter(echo.iter().map(|suspend| held(suspend, "size").len())), [0, 0, 1, 0, 0]);
    assert_eq!(held(&found["locked"]["suspends"][1], "lock")[0]["used_later"], true);
    // The awaited task has its address.
    assert_eq!(saving(&found["echo"], "narrower-scope"), None);
    assert_eq!(saving(&found["window"], "heap"), None);
    assert!(saving(&found["sometimes"], "heap") > Some(4000));
    scratch
        .ok(&format!("irlive stack tasks.cpp -f total {CLANG}"))
        .prints(&["allocation of the coroutine window was elided"]);

    let found = coroutines(&scratch, &format!("buffer-in-scope.cpp {CLANG}"));
    assert_eq!((&found["serve"]["bytes"], &found["serve_scoped"]["bytes"]), (&4128.into(), &32.into()));
    assert_eq!(saving(&found["serve"], "narrower-scope"), Some(4128 - 32));
    scratch.ok("clang-22 -std=c++20 -O2 -g -c -emit-llvm buffer-in-scope.cpp");
    assert_eq!(sizes(&coroutines(&scratch, "buffer-in-scope.bc")), sizes(&found));
    scratch.ok("clang-22 -std=c++20 -O0 -g -c -emit-llvm buffer-in-scope.cpp");
    let split = coroutines(&scratch, "buffer-in-scope.bc");
    assert_eq!(held(&split["serve"]["suspends"][0], "header")[0]["bytes"], 4096);
}

#[test]
fn an_older_clang_gives_its_own_sizes() {
    let scratch = Scratch::copy_of("async");
    for clang in ["clang-14", "clang-19"] {
        scratch.ok(&format!("{clang} -std=c++20 -O2 buffer-in-scope.cpp -lstdc++ -o run"));
        let printed = scratch.ok("./run").out;
        let serve =
            &coroutines(&scratch, &format!("buffer-in-scope.cpp --compiler {clang} -- -std=c++20 -O2"))["serve"];
        assert_eq!(printed.lines().next().unwrap(), format!("frame {}", serve["bytes"]), "{clang}");
        assert_eq!(held(&serve["suspends"][0], "header")[0]["bytes"], 4096, "{clang}");
    }
}

#[test]
fn ir_that_is_not_split_yet_is_lowered_first() {
    let scratch = Scratch::copy_of("async");
    if llvm_major() < 22 {
        let text = scratch.read("before-splitting.ll").replace("call void @llvm.coro.end", "call i1 @llvm.coro.end");
        scratch.write("before-splitting.ll", text);
    }
    let ticker = &coroutines(&scratch, "before-splitting.ll")["ticker"];
    assert_eq!(
        (&ticker["bytes"], &held(&ticker["suspends"][0], "%count")[0]["used_later"]),
        (&32.into(), &Value::Null)
    );

    let [written, measured] = ["", "--measure"].map(|flag| scratch.functions(&format!("before-splitting.ll {flag}")));
    assert_eq!((&measured[0]["blocks"], &measured[0]["pressure"]), (&written[0]["blocks"], &written[0]["pressure"]));
    scratch.ok("opt-N -passes=default<O0> before-splitting.ll -o split.bc");
    let figures = |functions: Vec<Value>| {
        Vec::from_iter(functions.iter().map(|one| (one["name"].clone(), one["measured"].clone())))
    };
    assert_eq!(figures(measured)[..3], figures(scratch.functions("split.bc --measure")));
    for command in ["explain", "show --measure", "stack", "--measure --format html"] {
        scratch.ok(&format!("irlive {command} before-splitting.ll"));
    }
}

#[test]
#[cfg_attr(not(any(feature = "llvm22", feature = "llvm23")), ignore = "rustc and clang 22 write LLVM 22")]
fn budgets_baselines_and_diffs_take_the_sizes() {
    let scratch = Scratch::with("Cargo.toml", "[package]\nname = \"jobs\"\nedition = \"2021\"\n");
    let source = |bytes: u32| {
        format!(
            "pub struct Queue;\nimpl Queue {{\n    pub async fn run(&self, seed: u8) -> u8 {{\n        let page = [seed; {bytes}];\n        \
             std::future::pending::<()>().await;\n        page[env!(\"CARGO_PKG_NAME\").len()]\n    }}\n}}\n"
        )
    };
    let cargo_irlive = |line: &str| scratch.run(&format!("{} {line}", env!("CARGO_BIN_EXE_cargo-irlive")));
    scratch.write("src/lib.rs", source(100));
    cargo_irlive("async").exits(0).prints(&["jobs::Queue::run", "page 100"]);
    cargo_irlive("check --baseline base.json --update-baseline --max-async-frame 200").exits(0);
    cargo_irlive("--format json --async -o old.json").exits(0);
    cargo_irlive("--format json -o plain.json").exits(0);
    scratch.run("irlive check plain.json --max-async-frame 200").exits(2).prints(&["saved without --async"]);
    scratch.run("irlive check old.json --max-async-frame 100").exits(1).prints(&["over the budget of 100"]);

    scratch.write("src/lib.rs", source(900));
    cargo_irlive("check --baseline base.json")
        .exits(1)
        .prints(&["jobs::Queue::run: the async frame rose from 112 to 912 bytes"]);
    cargo_irlive("diff old.json").exits(0).prints(&["112 → 912"]);
    assert_eq!(cargo_irlive("diff old.json --format json").json()["coroutines"][0]["delta"], 800);
    scratch.write("irlive.toml", "max-async-frame = 500\n");
    cargo_irlive("check").exits(1).prints(&["src/lib.rs:3", "912 bytes, over the budget of 500"]);
    scratch.write(
        "irlive.toml",
        "max-async-frame = 500\n[[function]]\npattern = \"Queue::run\"\nmax-async-frame = 1000\n",
    );
    cargo_irlive("check").exits(0);
}

#[test]
#[cfg_attr(not(any(feature = "llvm22", feature = "llvm23")), ignore = "rustc and clang 22 write LLVM 22")]
fn futures_take_one_run_of_rustc_and_leave_the_ordinary_build_whole() {
    let scratch = Scratch::with(
        "Cargo.toml",
        "[package]\nname = \"jobs\"\nedition = \"2021\"\n[lib]\ncrate-type = [\"lib\", \"cdylib\"]\n",
    );
    let library = |bytes: u32| {
        format!(
            "pub async fn hold(page: [u8; {bytes}]) {{ std::future::pending::<()>().await; std::hint::black_box(&page); }}\n\
             #[inline(never)] pub fn twice(x: usize) -> usize {{ std::hint::black_box(x) * 2 }}\n"
        )
    };
    scratch.write("src/main.rs", "fn main() { println!(\"{}\", jobs::twice(size_of_val(&async { 1 }))); }\n");
    let cargo_irlive = |line: &str| scratch.run(&format!("{} {line}", env!("CARGO_BIN_EXE_cargo-irlive")));
    let program = scratch.path("target/irlive/release/jobs");
    for bytes in [100, 900] {
        scratch.write("src/lib.rs", library(bytes));
        let hollow = cargo_irlive("async --format json").exits(0).json();
        // The argument, the place that it is moved to, and the state.
        assert_eq!(hollow["coroutines"][0]["bytes"], 2 * bytes + 1);
        assert_eq!(std::fs::metadata(&program).unwrap().len(), 0);
        assert!(!cargo_irlive("async").exits(0).err.contains("Compiling"));

        cargo_irlive("").exits(0).prints(&["jobs::twice"]);
        scratch.run(program.to_str().unwrap()).exits(0).prints(&["2"]);
        let beside_the_build = cargo_irlive("async --format json").exits(0);
        assert!(!beside_the_build.err.contains("Compiling"));
        assert_eq!(beside_the_build.json(), hollow);
    }
}

#[test]
#[cfg_attr(not(any(feature = "llvm22", feature = "llvm23")), ignore = "rustc and clang 22 write LLVM 22")]
fn a_member_that_a_build_script_runs_keeps_its_code() {
    let package = |name: &str| format!("[package]\nname = \"{name}\"\nedition = \"2021\"\n");
    let manifest = package("jobs") + "[workspace]\n[build-dependencies]\nsizes = { path = \"sizes\" }\n";
    let scratch = Scratch::with("Cargo.toml", &manifest);
    scratch.write("sizes/Cargo.toml", package("sizes"));
    scratch.write("sizes/src/lib.rs", "#[inline(never)] pub fn page() -> &'static str { \"four\" }\n");
    scratch.write("build.rs", "fn main() { println!(\"cargo:rustc-env=PAGE={}\", sizes::page()); }\n");
    scratch.write("src/lib.rs", "pub async fn hold(_page: [u8; env!(\"PAGE\").len()]) {}\n");
    let found = scratch.run(&format!("{} async --format json", env!("CARGO_BIN_EXE_cargo-irlive"))).exits(0).json();
    assert_eq!(found["coroutines"][0]["bytes"], 5);
}

#[test]
fn code_with_no_coroutine_says_so() {
    let scratch = Scratch::new();
    scratch.ok("irlive async @ssa/phis.ll").prints(&["No future and no coroutine"]);
    scratch.run("irlive async @ssa/phis.ll -f main").exits(2);
}
