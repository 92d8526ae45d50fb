//! The sizes of `irlive async` beside rustc's own and those that a C++ program allocates, how much of what is
//! held has a name, and the time. An argument picks one part: `rust`, `cpp` or `nesting`.

mod common;

use std::collections::HashSet;
use std::fs;
use std::path::Path;
use std::process::Command;

use common::{CARGO_IRLIVE, IRLIVE, cargo, corpus, run_parts, seconds, succeed};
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

/// Starts each coroutine of `tasks.cpp`, and prints the first size that `operator new` then receives. It is compiled
/// apart, so that it changes nothing in the code that irlive sees.
const STARTER: &str = r#"
#include <cstdio>
#include <cstdlib>
#include <string>
static std::size_t first;
void *operator new(std::size_t bytes) { if (!first) first = bytes; return std::malloc(bytes); }
void operator delete(void *memory) noexcept { std::free(memory); }
void operator delete(void *memory, std::size_t) noexcept { std::free(memory); }

// It is returned as a Task or a Generator is.
struct Handle { void *frame; ~Handle() {} };
Handle fibonacci(int), echo(std::string), retry(int), locked(), sometimes(bool);
long total(int);
Handle receive(char *, long) { std::abort(); }
Handle send(const char *, long) { std::abort(); }
void consume(long *) {}
struct Lock { char state[64]; Lock(); ~Lock(); };
Lock::Lock() {}
Lock::~Lock() {}

#define START(name, call) first = 0; call; std::printf(#name " %zu\n", first)
int main() {
  START(fibonacci, fibonacci(1));
  START(window, total(1));
  START(echo, echo(""));
  START(retry, retry(1));
  START(locked, locked());
  START(sometimes, sometimes(true));
}
"#;

/// By a run of the program. A coroutine whose frame is not on the heap has 0.
fn allocated_bytes(clang: &str, level: &str, case: &str) -> Vec<(String, u64)> {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("starter.cpp"), STARTER).unwrap();
    let arguments = ["-std=c++20", level, case, "starter.cpp", "-lstdc++", "-o", "run"];
    succeed(Command::new(clang).args(arguments).current_dir(&folder));
    let printed = String::from_utf8(succeed(&mut Command::new(folder.path().join("run")))).unwrap();
    let pairs = printed.lines().map(|line| line.split_once(' ').unwrap());
    pairs.map(|(name, bytes)| (name.to_owned(), bytes.parse().unwrap())).collect()
}

fn cpp() {
    let case = format!("{}/llvm-fixtures/async/tasks.cpp", env!("CARGO_MANIFEST_DIR"));
    println!("| compiler | coroutines | allocated | equal | bytes named | first run |\n|:--|--:|--:|--:|--:|--:|");
    for (clang, level) in [("clang-22", "-O0"), ("clang-22", "-O2"), ("clang-22", "-Os"), ("clang-19", "-O2")] {
        let irlive = |arguments: &[&str]| {
            let cache = tempfile::tempdir().unwrap();
            let mut command = Command::new(IRLIVE);
            command.args(arguments).args([&case, "--compiler", clang, "--", "-std=c++20", level]);
            succeed(command.env("IRLIVE_CACHE_DIR", cache.path()))
        };
        let ours = coroutines_in(&irlive(&["async", "--format", "json"]));
        let started = allocated_bytes(clang, level, &case);
        let mut allocated = 0;
        let mut equal = 0;
        for (name, bytes) in &started {
            if *bytes == 0 {
                println!("    {name} allocates nothing, so its size is not checked");
                continue;
            }
            allocated += 1;
            let found = ours.iter().find(|one| one["display_name"].as_str().unwrap().split('(').next() == Some(name));
            match found.and_then(|one| one["bytes"].as_u64()) {
                Some(said) if said == *bytes => equal += 1,
                Some(said) => println!("    {name} allocates {bytes} bytes, and irlive says {said}"),
                None => println!("    {name} allocates {bytes} bytes, and irlive does not list it"),
            }
        }
        let ratios = (0..5).map(|_| seconds(|| drop(irlive(&["async"]))) / seconds(|| drop(irlive(&[]))));
        println!(
            "| {clang} {level} | {} | {allocated} | {equal} | {:.1}% | {:.2} |",
            started.len(),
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
