//! `--profile-data` beside a count that is made from LLVM's assembly comments, objdump and callgrind.
//! An argument picks a workload. `time` measures what a million samples add, and `counters` what LLVM's counters give.

mod common;

use std::collections::HashMap;
use std::fs;
use std::sync::LazyLock;

use common::workloads::{self, Workload};
use common::{median, phase_seconds, seconds, succeed};
use regex::Regex;
use serde_json::Value;

fn is_padding(instruction: &str) -> bool {
    ["nop", "int3", "ud2", "data16"].iter().any(|start| instruction.starts_with(start))
}

/// rustc prints no comments, so its final bitcode goes through `llc`.
fn assembly_of(workload: &Workload) -> String {
    let files = walkdir::WalkDir::new(workload.folder.path()).into_iter().map(|entry| entry.unwrap().into_path());
    let text_of = |file: std::path::PathBuf| match file.to_str().unwrap() {
        name if name.ends_with(".rcgu.bc") && name.contains("/target/release/deps/") => {
            Some(succeed(workload.command("llc-22").args([
                "-O3",
                "-relocation-model=pic",
                "-trap-unreachable",
                "-no-trap-after-noreturn",
                name,
                "-o",
                "-",
            ])))
        }
        name if name.ends_with(".c.s") || name.ends_with(".cpp.s") => fs::read(name).ok(),
        _ => None,
    };
    String::from_utf8(files.filter_map(text_of).flatten().collect()).unwrap()
}

/// Symbols without the suffix that ThinLTO gives them.
fn plain(symbol: &str) -> String {
    symbol.trim_matches('"').split(".llvm.").next().unwrap().to_owned()
}

/// The mnemonic, and any place on the stack. Both listings spell those alike.
fn essence(instruction: &str) -> String {
    static PLACE: LazyLock<Regex> = LazyLock::new(|| Regex::new(r"-?\d*\(%rsp\)").unwrap());
    let mnemonic = instruction.split_whitespace().next().unwrap();
    // The linker turns some loads and calls into others, and `rep bsf` reads back as `tzcnt`.
    let is_steady =
        !["mov", "lea", "call", "jmp", "addr32", "rep", "tzcnt"].iter().any(|start| mnemonic.starts_with(start));
    format!("{} {}", if is_steady { mnemonic } else { "" }, PLACE.find(instruction).map_or("", |place| place.as_str()))
}

/// Each function's instructions, with something said of each.
type Listing<T> = Vec<(String, Vec<(String, T)>)>;

/// Says whether each is a spill or a reload.
fn marks(assembly: &str) -> Listing<bool> {
    let start = Regex::new(r"^(\S+):\s+# @").unwrap();
    let traffic = Regex::new(r"-byte (Folded )?(Spill|Reload)").unwrap();
    let mut functions: Listing<bool> = Vec::new();
    for line in assembly.lines() {
        if let Some(found) = start.captures(line) {
            functions.push((plain(&found[1]), Vec::new()));
        } else if let Some(text) =
            line.strip_prefix('\t').filter(|rest| rest.starts_with(char::is_alphabetic) && !is_padding(rest))
        {
            functions.last_mut().unwrap().1.push((essence(text), traffic.is_match(text)));
        }
    }
    functions
}

/// Says how often each ran.
fn counts(workload: &Workload) -> Listing<u64> {
    let recording = fs::read_to_string(workload.path("plain.out")).unwrap();
    let mut by_address = HashMap::new();
    let mut is_ours = false;
    let mut previous = "";
    for line in recording.lines() {
        is_ours = line.strip_prefix("ob=").map_or(is_ours, |path| path.ends_with("/work"));
        if let [address, _, count] = line.split(' ').collect::<Vec<_>>()[..]
            && let Some(address) = address.strip_prefix("0x").filter(|_| is_ours && !previous.starts_with("calls="))
        {
            *by_address.entry(address.to_owned()).or_insert(0) += count.parse::<u64>().unwrap();
        }
        previous = line;
    }
    let listing =
        succeed(workload.command("llvm-objdump-22").args(["-d", "--no-show-raw-insn", "--no-print-imm-hex", "work"]));
    let mut functions: Listing<u64> = Vec::new();
    for line in String::from_utf8(listing).unwrap().lines() {
        if let Some((_, symbol)) = line.strip_suffix(">:").and_then(|line| line.split_once('<')) {
            functions.push((plain(symbol), Vec::new()));
        } else if let Some((address, text)) =
            line.split_once('\t').filter(|(start, text)| start.contains(':') && !is_padding(text))
            && let Some((_, instructions)) = functions.last_mut()
        {
            let count = by_address.get(address.trim().trim_end_matches(':')).copied().unwrap_or(0);
            instructions.push((essence(text), count));
        }
    }
    functions
}

/// By symbol. It leaves out a function whose assembly is not the binary's.
fn executed_by_reference(workload: &Workload) -> HashMap<String, u64> {
    let marks = marks(&assembly_of(workload));
    let mut executed = HashMap::new();
    for (symbol, counts) in counts(workload) {
        let is_same = |marks: &[(String, bool)]| marks.iter().map(|one| &one.0).eq(counts.iter().map(|one| &one.0));
        if let Some((_, marks)) = marks.iter().find(|(other, marks)| *other == symbol && is_same(marks)) {
            let traffic = marks.iter().zip(&counts).filter(|((_, is_traffic), _)| *is_traffic);
            *executed.entry(symbol).or_default() += traffic.map(|(_, (_, count))| count).sum::<u64>();
        }
    }
    executed
}

fn sample(workload: &Workload, options: &[&str], seconds: f64) {
    let mut perf = workload.command("perf");
    perf.args(["record", "-N", "-o", "perf.data", "-e", "cpu-clock"]).args(options);
    succeed(perf.args(["./work", &workload.rounds_for(seconds)]));
}

fn report(workload: &Workload, recording: &str) -> Value {
    serde_json::from_slice(&succeed(&mut workload.irlive(&["--format", "json", "--profile-data", recording]))).unwrap()
}

fn ranking(workload: &Workload, options: &[&str]) -> Vec<String> {
    let rows = succeed(workload.irlive(&["--format", "csv"]).args(options));
    csv::Reader::from_reader(&rows[..]).records().map(|row| plain(&row.unwrap()[1])).collect()
}

fn build_and_count(workload: &Workload) {
    workload.build(&workload.sources, if workload.is_rust() { &["-Csave-temps"] } else { &[] });
    let callgrind = ["--tool=callgrind", "--dump-instr=yes", "--compress-pos=no", "--compress-strings=no"];
    succeed(workload.command("valgrind").args(callgrind).args(["--callgrind-out-file=plain.out", "./work", "1"]));
}

/// What the first rows hold of the executed spills and reloads, as a percentage of what as many of the best do.
fn held(reference: &HashMap<String, u64>, symbols: &[String], rows: usize) -> f64 {
    let mut best: Vec<_> = reference.values().copied().collect();
    best.sort_unstable_by(|one, other| other.cmp(one));
    let held: u64 = symbols.iter().filter_map(|symbol| reference.get(symbol)).take(rows).sum();
    100.0 * held as f64 / best.iter().take(rows).sum::<u64>() as f64
}

fn counters(workload: &Workload) {
    build_and_count(workload);
    let reference = executed_by_reference(workload);
    let in_spills = |file| 100.0 * report(workload, file)["recording"]["spill_share"].as_f64().unwrap();
    let counted = in_spills("plain.out");
    let flags: &[_] =
        if workload.is_rust() { &["-Cprofile-generate"] } else { &["-fprofile-generate", "-fprofile-instr-generate"] };
    for flag in flags {
        workload.build(&workload.sources, &[flag]);
        succeed(workload.command("./work").arg("1").env("LLVM_PROFILE_FILE", "run.profraw"));
        let file = format!("{}.profdata", flag.trim_start_matches('-'));
        succeed(workload.command("llvm-profdata-22").args(["merge", "run.profraw", "-o", &file]));
        let recording = &report(workload, &file)["recording"];
        let rows = ranking(workload, &["--profile-data", &file]);
        let [spills, unfit] = ["spill_share", "unmatched_share"].map(|part| 100.0 * recording[part].as_f64().unwrap());
        let [three, ten] = [3, 10].map(|count| held(&reference, &rows, count));
        println!(
            "| {} | {flag} | {counted:.1}% | {spills:.1}% | {unfit:.1}% | {three:.1}% | {ten:.1}% |",
            workload.name
        );
    }
}

fn compare(workload: &Workload) {
    build_and_count(workload);
    sample(workload, &[], 3.0);
    let reference = executed_by_reference(workload);
    let counted = report(workload, "plain.out");

    let mut ours: HashMap<String, HashMap<u64, Option<u64>>> = HashMap::new();
    for function in
        counted["modules"].as_array().unwrap().iter().flat_map(|module| module["functions"].as_array().unwrap())
    {
        if let Some(address) = function["profiled"]["address"].as_u64() {
            let known = ours.entry(plain(function["name"].as_str().unwrap())).or_default().entry(address).or_default();
            *known = function["profiled"]["executed"].as_u64().or(*known);
        }
    }
    let matched =
        ours.iter().filter_map(|(symbol, copies)| Some((symbol, copies.values().copied().sum::<Option<u64>>()?)));
    let checked: Vec<_> =
        matched.clone().filter_map(|(symbol, count)| Some((symbol, count, *reference.get(symbol)?))).collect();
    let wrong: Vec<_> = checked.iter().filter(|(_, ours, theirs)| ours != theirs).collect();
    wrong.iter().for_each(|(symbol, ours, theirs)| println!("    {symbol}: {ours}, against {theirs}"));

    println!(
        "| {} | {:.1}% | {} of {} | {} of {} | {:.1}% | {:.1}% |",
        workload.name,
        100.0 * counted["recording"]["spill_share"].as_f64().unwrap(),
        matched.count(),
        ours.len(),
        checked.len() - wrong.len(),
        checked.len(),
        held(&reference, &ranking(workload, &[]), 10),
        held(&reference, &ranking(workload, &["--profile-data", "perf.data"]), 10),
    );
}

/// Each run starts with an empty cache.
fn time(workload: &Workload) {
    workload.build(&workload.sources, &[]);
    sample(workload, &["-c", "20000"], 21.0);
    let with = ["--profile-data", "perf.data"];
    let cold = |options: &[&str]| {
        _ = ["cache", "target/irlive"].map(|folder| fs::remove_dir_all(workload.path(folder)));
        seconds(|| drop(succeed(&mut workload.irlive(options))))
    };
    let plain = cold(&[]);
    let weighed = cold(&with);
    let again = median((0..3).map(|_| seconds(|| drop(succeed(&mut workload.irlive(&with))))).collect());
    let reading = phase_seconds(&workload.irlive(&with).arg("-v").output().unwrap().stderr, &["recording"]);
    let samples = &report(workload, "perf.data")["recording"]["samples"];
    println!("| {} | {samples} | {reading:.2} | {plain:.1} | {weighed:.1} | {again:.2} |", workload.name);
}

fn main() {
    if std::env::args().any(|argument| argument == "time") {
        println!("| workload | samples | reading | first run without | with | again |\n|:--|--:|--:|--:|--:|--:|");
        return workloads::all().for_each(|workload| time(&workload));
    }
    if std::env::args().any(|argument| argument == "counters") {
        println!(
            "| workload | flag | in spills | estimated | unfit | top three | top ten |\n|:--|:--|--:|--:|--:|--:|--:|"
        );
        return workloads::all().for_each(|workload| counters(&workload));
    }
    println!("| workload | in spills | same code | exact | top ten by cost | by perf |\n|:--|--:|--:|--:|--:|--:|");
    workloads::all().for_each(|workload| compare(&workload));
}
