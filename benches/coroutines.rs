//! The sizes of `irlive async` beside the compilers' own, how much of what is held has a name, and the time.
//! An argument picks one part: `rust`, `cpp` or `nesting`.

mod common;

use std::collections::HashSet;
use std::fs;
use std::path::Path;
use std::process::Command;

use common::{CARGO_IRLIVE, IRLIVE, cargo, corpus, run, run_parts, seconds, succeed};
use regex::Regex;
use serde_json::Value;

/// Each crate with its targets.
const CRATES: [(&str, &[&str]); 3] = [
    ("mini-redis", &["--lib", "--bin=mini-redis-server", "--bin=mini-redis-cli"]),
    ("async-std", &["--lib"]),
    ("tokio-postgres", &["--lib"]),
];

fn coroutines_in(json: &[u8]) -> Vec<Value> {
    serde_json::from_slice::<Value>(json).unwrap()["coroutines"].as_array().unwrap().clone()
}

/// The percentage of the bytes held, over all suspends, that belong to a variable, an argument, a promise or
/// what is awaited.
fn named_share(coroutines: &[Value]) -> f64 {
    let suspends = coroutines.iter().flat_map(|one| one["suspends"].as_array().unwrap());
    let held: Vec<_> = suspends.flat_map(|suspend| suspend["held"].as_array().unwrap()).collect();
    let is_named = |held: &&&Value| {
        let name = held["name"].as_str().unwrap();
        held["role"] == "awaited" || !["temporary ", "result of ", "%"].iter().any(|start| name.starts_with(start))
    };
    let bytes = |held: &&Value| held["bytes"].as_f64().unwrap();
    100.0 * held.iter().filter(is_named).map(bytes).sum::<f64>() / held.iter().map(bytes).sum::<f64>()
}

/// What `-Zprint-type-sizes` says: a function's name or a block's file, with a size. A macro can give a block
/// another line than its debug info has.
fn sizes_by_rustc(name: &str, target: &str, folder: &Path) -> HashSet<(String, u64)> {
    let mut command = cargo(name, "cargo", folder);
    command.args([
        "rustc",
        "--release",
        target,
        "--",
        "-Zprint-type-sizes",
        "-Clink-dead-code",
        "-Cno-prepopulate-passes",
        "-Clinker=true",
    ]);
    let printed = succeed(command.env("RUSTC_BOOTSTRAP", "1"));
    let line =
        Regex::new(r"(?m)^print-type-size type: `\{async (?:fn body of (.*)\(\)|block@(.*?):\d+:.*)\}`: (\d+) bytes")
            .unwrap();
    let innermost_arguments = Regex::new(r"<[^<>]*>").unwrap();
    let key = |found: regex::Captures| {
        let mut name = found.get(1).or(found.get(2)).unwrap().as_str().replace("->", "");
        while innermost_arguments.is_match(&name) {
            name = innermost_arguments.replace_all(&name, "").into_owned();
        }
        (name.rsplit("::").next().unwrap().to_owned(), found[3].parse().unwrap())
    };
    line.captures_iter(&String::from_utf8_lossy(&printed)).map(key).collect()
}

fn rust() {
    println!("| crate | futures | equal | bytes named | first run | after an edit |\n|:--|--:|--:|--:|--:|--:|");
    for (name, targets) in CRATES {
        let [plain, folder] = [(); 2].map(|()| tempfile::tempdir().unwrap());
        let irlive = |folder: &Path, arguments: &[&str]| {
            succeed(cargo(name, CARGO_IRLIVE, folder).args(arguments).args(targets))
        };
        let ratio =
            || seconds(|| drop(irlive(folder.path(), &["async"]))) / seconds(|| drop(irlive(plain.path(), &[])));
        let first = ratio();
        let root = fs::File::options().append(true).open(corpus(".sources").join(name).join("src/lib.rs")).unwrap();
        let edit = |_| {
            root.set_modified(std::time::SystemTime::now()).unwrap();
            ratio()
        };
        let after_edit = common::median((0..3).map(edit).collect());

        let ours = coroutines_in(&irlive(folder.path(), &["async", "--format", "json"]));
        let theirs: HashSet<_> =
            targets.iter().flat_map(|target| sizes_by_rustc(name, target, &plain.path().join("irlive"))).collect();
        let is_equal = |one: &&Value| {
            let display_name = one["display_name"].as_str().unwrap();
            let at = &one["location"];
            let key = match display_name.rsplit("::").next().unwrap() {
                block if block.starts_with('{') => at["file"].as_str().unwrap().to_owned(),
                function => function.to_owned(),
            };
            let is_equal = theirs.contains(&(key, one["bytes"].as_u64().unwrap()));
            if !is_equal {
                println!("    rustc has no {display_name} of {} bytes at {at}", one["bytes"]);
            }
            is_equal
        };
        let equal = ours.iter().filter(is_equal).count();
        println!("| {name} | {} | {equal} | {:.1}% | {first:.2} | {after_edit:.2} |", ours.len(), named_share(&ours));
    }
}

fn cpp() {
    let remark = Regex::new(r"Split '(.+)' \(frame_size=(\d+)").unwrap();
    let case = format!("{}/llvm-fixtures/async/tasks.cpp", env!("CARGO_MANIFEST_DIR"));
    println!("| compiler | coroutines | equal | bytes named | first run |\n|:--|--:|--:|--:|--:|");
    for (clang, level) in [("clang-22", "-O0"), ("clang-22", "-O2"), ("clang-22", "-Os"), ("clang-19", "-O2")] {
        let said = run(&[clang, "-std=c++20", level, "-Rpass=coro-split", "-c", &case, "-o", "/dev/null"]).stderr;
        let said = String::from_utf8_lossy(&said);
        let irlive = |arguments: &[&str]| {
            let cache = tempfile::tempdir().unwrap();
            let mut command = Command::new(IRLIVE);
            command.args(arguments).args([&case, "--compiler", clang, "--", "-std=c++20", level]);
            succeed(command.env("IRLIVE_CACHE_DIR", cache.path()))
        };
        let ours = coroutines_in(&irlive(&["async", "--format", "json"]));
        let is_equal = |found: &regex::Captures| {
            ours.iter().any(|one| one["name"] == found[1] && one["bytes"].as_u64() == found[2].parse().ok())
        };
        let ratios = (0..5).map(|_| seconds(|| drop(irlive(&["async"]))) / seconds(|| drop(irlive(&[]))));
        let all = remark.captures_iter(&said).count();
        let equal = remark.captures_iter(&said).filter(is_equal).count();
        println!(
            "| {clang} {level} | {all} | {equal} | {:.1}% | {:.2} |",
            named_share(&ours),
            common::median(ratios.collect())
        );
    }
}

/// Each level holds the one below it twice.
fn nesting() {
    println!("| levels | bytes | seconds | lines with -f |\n|--:|--:|--:|--:|");
    for levels in [6, 12, 24] {
        let level = |n| format!("async fn f{n}() {{ let (a, b) = (f{0}(), f{0}()); a.await; b.await }}\n", n - 1);
        let start = format!(
            "pub async fn top() {{ f{levels}().await }}\nasync fn f0() {{ std::future::pending::<()>().await }}\n"
        );
        let folder = tempfile::tempdir().unwrap();
        fs::write(folder.path().join("nest.rs"), start + &(1..=levels).map(level).collect::<String>()).unwrap();
        let irlive = |format: &str| {
            let mut command = Command::new(IRLIVE);
            command.args(["async", "nest.rs", "-f", "top", "--format", format]).env("IRLIVE_CACHE_DIR", "cache");
            succeed(command.current_dir(&folder))
        };
        let time = seconds(|| drop(irlive("text")));
        let lines = String::from_utf8_lossy(&irlive("text")).lines().count();
        println!("| {levels} | {} | {time:.2} | {lines} |", coroutines_in(&irlive("json"))[0]["bytes"]);
    }
}

fn main() {
    run_parts(&[("rust", rust), ("cpp", cpp), ("nesting", nesting)]);
}
