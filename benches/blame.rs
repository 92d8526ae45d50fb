//! `irlive blame` on real spilling functions: beside single compiler flags, its patches, and its time.
//! An argument picks a workload. `speed` applies the first suggestion to hot functions, and times the result.

mod common;

use std::collections::{BTreeMap, HashMap};
use std::fs;
use std::path::PathBuf;
use std::process::Stdio;

use common::workloads::{self, CLANG_FLAGS, Workload};
use common::{llc, median, run_parts, seconds, succeed};
use rayon::prelude::*;
use serde_json::Value;

const FUNCTIONS_OF_EACH: usize = 20;
/// Each build of a crate takes as long as those of many C files.
const FUNCTIONS_OF_A_CRATE: usize = 8;
const CLANG_SWITCHES: [&str; 5] = [
    "-fno-vectorize",
    "-fno-slp-vectorize",
    "-fno-unroll-loops",
    "-mllvm=-opt-disable=licm",
    "-mllvm=-opt-disable=gvn",
];
const RUSTC_SWITCHES: [&str; 5] = [
    "-Cno-vectorize-loops",
    "-Cno-vectorize-slp",
    "-Cllvm-args=-opt-disable=loop-unroll,loop-unroll-full",
    "-Cllvm-args=-opt-disable=licm",
    "-Cllvm-args=-opt-disable=gvn",
];

struct Function {
    file: String,
    symbol: String,
    cost: f64,
}

/// SQLite is left out, since each of its builds takes half a minute.
fn libraries() -> impl Iterator<Item = Workload> {
    workloads::all().filter(|workload| workload.name != "sqlite")
}

fn plain(symbol: &str) -> String {
    symbol.split(".llvm.").next().unwrap().to_owned()
}

/// The worst first.
fn spilling(workload: &Workload, options: &[&str]) -> Vec<Function> {
    let table = succeed(workload.irlive(&["--format", "csv", "--spills"]).args(options));
    let rows = csv::Reader::from_reader(&table[..]).into_deserialize::<HashMap<String, String>>().map(Result::unwrap);
    let rows = rows
        .filter(|row| row.get("spill_share").is_none_or(|share| share.parse().is_ok_and(|share: f64| share > 1e-4)));
    rows.map(|row| Function {
        file: row["path"].clone(),
        symbol: row["name"].clone(),
        cost: row["cost"].parse().unwrap(),
    })
    .collect()
}

/// By symbol, from the compiler's own record of a build with more flags.
fn figures_by_compiler(workload: &Workload, file: &str, flags: &[&str]) -> HashMap<String, (llc::Figures, f64)> {
    let records = tempfile::tempdir().unwrap();
    let folder = records.path().display();
    if workload.is_rust() {
        let remarks =
            ["-Cremark=regalloc", "-Cremark=prologepilog", "-Cdebuginfo=line-tables-only", "-Zunstable-options"];
        let mut command = workload.command("cargo");
        let target = if file == "work.rs" { &["--bin=work"][..] } else { &["--lib", "-p", workload.name] };
        command.args(["rustc", "--release"]).args(target).arg("--").args(remarks).args(flags);
        succeed(
            command
                .args(["-Csymbol-mangling-version=legacy", &format!("-Zremark-dir={folder}")])
                .env("RUSTC_BOOTSTRAP", "1"),
        );
    } else {
        let record = [
            format!("-foptimization-record-file={folder}/one.yaml"),
            "-foptimization-record-passes=regalloc|prologepilog".into(),
        ];
        succeed(workload.command("clang-22").args(CLANG_FLAGS).args(flags).args(record).args([
            "-c",
            file,
            "-o",
            "/dev/null",
        ]));
    }
    let files = fs::read_dir(&records).unwrap().map(|entry| entry.unwrap().path());
    files.flat_map(|file| llc::read_with_costs(&file)).map(|(symbol, figures)| (plain(&symbol), figures)).collect()
}

fn blame(workload: &Workload, function: &Function, options: &[&str]) -> Value {
    let pattern = format!("^{}$", regex::escape(&function.symbol));
    let mut command = workload.irlive(&["blame", "--all", "--format", "json", "-f", &pattern]);
    let answer = succeed(command.args(options).args((!workload.is_rust()).then_some(&function.file)));
    serde_json::from_slice::<Value>(&answer).unwrap()["functions"][0].take()
}

fn flags_of(experiment: &Value) -> Vec<&str> {
    experiment["flags"].as_array().unwrap().iter().map(|flag| flag.as_str().unwrap()).collect()
}

/// Runs `work` with an experiment's patch applied.
fn with_patch<T>(workload: &Workload, experiment: &Value, work: impl FnOnce() -> T) -> T {
    let Some(patch) = experiment["patch"].as_str() else { return work() };
    fs::write(workload.path("change.diff"), patch).unwrap();
    succeed(workload.command("git").args(["apply", "change.diff"]));
    let result = work();
    succeed(workload.command("git").args(["apply", "--reverse", "change.diff"]));
    result
}

/// So that no function gains from the builds that were made for another.
fn forget_experiments(workload: &Workload, kept: &[PathBuf]) {
    for entry in experiment_folders(workload).into_iter().filter(|entry| !kept.contains(entry)) {
        fs::remove_dir_all(entry).unwrap();
    }
}

fn experiment_folders(workload: &Workload) -> Vec<PathBuf> {
    let entries = walkdir::WalkDir::new(workload.folder.path()).into_iter().map(|entry| entry.unwrap().into_path());
    let is_entry = |path: &PathBuf| {
        path.is_dir()
            && (path.parent().unwrap().ends_with("cache/ir")
                || path.file_name().unwrap().to_string_lossy().starts_with("trial-"))
    };
    entries.filter(is_entry).collect()
}

#[derive(Default)]
struct Tally {
    halved: usize,
    matched: usize,
    helped: usize,
    patches: usize,
    true_patches: usize,
    times: Vec<f64>,
    times_again: Vec<f64>,
}

impl Tally {
    fn print(&self, name: &str) {
        let Self { halved, matched, helped, patches, true_patches, times, times_again } = self;
        let time = median(times.clone());
        let again = median(times_again.clone());
        println!(
            "| {name} | {} | {helped} | {matched} of {halved} | {true_patches} of {patches} | {time:.1} | {again:.2} |",
            times.len()
        );
    }
}

fn search_one(workload: &Workload, tallies: &mut [&mut Tally; 2]) {
    let mut functions = spilling(workload, &[]);
    functions.truncate(if workload.is_rust() { FUNCTIONS_OF_A_CRATE } else { FUNCTIONS_OF_EACH });
    let kept = experiment_folders(workload);
    let mut answers = Vec::new();
    for function in &functions {
        let [time, again] = [(); 2].map(|()| seconds(|| answers.push(blame(workload, function, &[]))));
        answers.pop();
        forget_experiments(workload, &kept);
        for tally in tallies.iter_mut() {
            tally.times.push(time);
            tally.times_again.push(again);
        }
    }
    let mut by_switch = BTreeMap::new();
    for (function, answer) in functions.iter().zip(answers) {
        let with = |switch: &&str| figures_by_compiler(workload, &function.file, &[switch]);
        let builds: &Vec<_> = by_switch.entry(&function.file).or_insert_with(|| match workload.is_rust() {
            true => RUSTC_SWITCHES.iter().map(with).collect(),
            false => CLANG_SWITCHES.par_iter().map(with).collect(),
        });
        let symbol = plain(&function.symbol);
        let by_flag = builds.iter().filter_map(|build| Some(build.get(&symbol)?.1)).fold(f64::MAX, f64::min);
        let experiments = answer["experiments"].as_array().unwrap();
        let ours = experiments.iter().map(|one| one["weight"].as_f64().unwrap()).fold(function.cost, f64::min);
        let is_halved = by_flag <= function.cost / 2.0;
        let is_matched = ours <= 1.2 * by_flag;
        if is_halved && !is_matched {
            println!("    {symbol}: {} falls to {by_flag} by a flag, and to {ours} by blame", function.cost);
        }
        let is_true = |experiment: &&Value| {
            let built = with_patch(workload, experiment, || {
                figures_by_compiler(workload, &function.file, &flags_of(experiment))
            });
            let theirs = &built[&symbol].0;
            let ours = &experiment["measured"];
            ours["spills"] == theirs.spills
                && ours["reloads"] == theirs.reloads
                && ours["stack_bytes"] == theirs.stack_bytes
        };
        let patches = experiments.iter().filter(|one| one["patch"].is_string() && one["helps"] == true);
        let count = patches.clone().count();
        let true_count = patches.filter(is_true).count();
        for tally in tallies.iter_mut() {
            tally.halved += usize::from(is_halved);
            tally.matched += usize::from(is_halved && is_matched);
            tally.helped += usize::from(answer["answer"] == "pass");
            tally.patches += count;
            tally.true_patches += true_count;
        }
    }
}

fn search() {
    println!(
        "| library | functions | helped | as good as a flag that halves | true patches | median seconds | again |"
    );
    println!("|:--|--:|--:|--:|--:|--:|--:|");
    let mut whole = Tally::default();
    for workload in libraries() {
        let mut own = Tally::default();
        search_one(&workload, &mut [&mut own, &mut whole]);
        own.print(workload.name);
    }
    whole.print("all");
}

fn instructions(workload: &Workload, recording: &str) -> f64 {
    let output = format!("--callgrind-out-file={recording}");
    succeed(workload.command("valgrind").args(["--tool=callgrind", "--dump-instr=yes", &output, "./work", "1"]));
    fs::read_to_string(workload.path(recording)).unwrap().rsplit("totals: ").next().unwrap().trim().parse().unwrap()
}

/// The median over pairs of short runs, which a machine's slow spells sway least.
fn time_ratio(workload: &Workload, rounds: &str) -> f64 {
    let time = |program: &str| {
        let mut command = workload.command(workload.path(program).to_str().unwrap());
        seconds(|| drop(succeed(command.arg(rounds).stdout(Stdio::null()))))
    };
    median((0..61).map(|_| time("work") / time("original")).collect())
}

fn speed() {
    println!("| library | function | share | change | instructions | time |\n|:--|:--|--:|:--|--:|--:|");
    for workload in libraries() {
        workload.build(&workload.sources, &[]);
        fs::copy(workload.path("work"), workload.path("original")).unwrap();
        let before = instructions(&workload, "run.out");
        let rounds = workload.rounds_for(0.02);
        let with = ["--profile-data", "run.out"];
        println!("| {} | | | none | | {:+.1}% |", workload.name, 100.0 * (time_ratio(&workload, &rounds) - 1.0));
        let hot = spilling(&workload, &with).into_iter().take(if workload.is_rust() { 3 } else { 6 });
        let answers: Vec<_> = hot.map(|function| (blame(&workload, &function, &with), function)).collect();
        for (answer, function) in answers.iter().filter(|(answer, _)| answer["answer"] == "pass") {
            let best = &answer["experiments"][0];
            let changed = std::slice::from_ref(&function.file);
            with_patch(&workload, best, || workload.build(changed, &flags_of(best)));
            println!(
                "| {} | {} | {:.0}% | {} | {:+.1}% | {:+.1}% |",
                workload.name,
                answer["short_name"].as_str().unwrap(),
                100.0 * answer["profiled"]["share"].as_f64().unwrap(),
                best["change"].as_str().unwrap(),
                100.0 * (instructions(&workload, "changed.out") / before - 1.0),
                100.0 * (time_ratio(&workload, &rounds) - 1.0),
            );
            if !workload.is_rust() {
                workload.build(changed, &[]);
            }
        }
    }
}

fn main() {
    run_parts(&[("search", search), ("speed", speed)]);
}
