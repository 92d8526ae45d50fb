//! `irlive stack` against runs on a painted stack, how much of the frames it names, and its time.
//! An argument picks one part: `random`, `libraries`, `names`, `time` or `growth`.

#[path = "../common/mod.rs"]
mod common;
mod painted;
mod programs;

use std::fmt::Write;
use std::fs;
use std::path::PathBuf;
use std::process::Command;

use common::{IRLIVE, corpus, median, phase_seconds, run, run_parts, seconds, times};
use painted::{MACHINES, Outcome};
use rayon::prelude::*;
use serde_json::Value;

const PROGRAMS: u64 = 50;
const CLANG: &str = "clang-22";

fn excess(outcome: &Outcome) -> f64 {
    100.0 * (outcome.depth() as f64 / outcome.used as f64 - 1.0)
}

fn random() {
    println!(
        "| target | programs | bounded | below the run | within 5% | median above | most above |\n|:--|--:|--:|--:|--:|--:|--:|"
    );
    for machine in &MACHINES {
        let compare = |seed: u64| {
            let folder = tempfile::tempdir().unwrap();
            let level = programs::LEVELS[seed as usize % programs::LEVELS.len()];
            let outcome = machine.compare(CLANG, folder.path(), &programs::write(seed, folder.path()), level);
            if !outcome.is_bounded() || !(0.0..=5.0).contains(&excess(&outcome)) {
                let Outcome { used, entry } = &outcome;
                println!(
                    "    seed {seed} at {level} used {used}: {} {} {}",
                    entry["depth_bytes"], entry["path"], entry["unknowns"]
                );
            }
            outcome
        };
        let outcomes: Vec<_> = (0..PROGRAMS).into_par_iter().map(compare).collect();
        let excesses: Vec<_> = outcomes.iter().filter(|outcome| outcome.is_bounded()).map(excess).collect();
        let count = |range: std::ops::Range<f64>| excesses.iter().filter(|excess| range.contains(excess)).count();
        let below = count(-100.0..0.0);
        let within = count(0.0..5.0);
        let most = excesses.iter().copied().fold(0.0, f64::max);
        let bounded = excesses.len();
        let median = median(excesses.clone());
        println!("| {} | {PROGRAMS} | {bounded} | {below} | {within} | {median:.1}% | {most:.1}% |", machine.name);
    }
}

fn files(folder: &str, stems: &str, extension: &str) -> Vec<PathBuf> {
    stems.split(' ').map(|stem| corpus(".sources").join(format!("{folder}/{stem}.{extension}"))).collect()
}

/// Each with its macros.
fn compressors() -> [(&'static str, &'static str, Vec<PathBuf>); 3] {
    let zlib = "adler32 compress crc32 deflate inffast inflate inftrees trees uncompr zutil";
    let bzip2 = "blocksort bzlib compress crctable decompress huffman randtable";
    [
        ("lz4", "-DWITH_LZ4", files("lz4-sys/liblz4/lib", "lz4", "c")),
        ("zlib", "-DWITH_ZLIB", files("libz-sys/src/zlib", zlib, "c")),
        ("bzip2", "-DWITH_BZIP2 -DBZ_NO_STDIO", files("bzip2-sys/bzip2-1.0.8", bzip2, "c")),
    ]
}

fn libraries() {
    println!("| library | target | run | irlive | above |\n|:--|:--|--:|--:|--:|");
    for (name, macros, mut files) in compressors() {
        let flags = format!("-O2 {macros} -I{}", files[0].parent().unwrap().display());
        files.push(painted::source("round_trip.c"));
        let compare =
            |machine: &painted::Machine| machine.compare(CLANG, tempfile::tempdir().unwrap().path(), &files, &flags);
        for (machine, outcome) in MACHINES.iter().zip(MACHINES.par_iter().map(compare).collect::<Vec<_>>()) {
            let bound = if outcome.is_bounded() { String::new() } else { format!("+ {}", outcome.entry["unknowns"]) };
            println!(
                "| {name} | {} | {} | {}{bound} | {:.1}% |",
                machine.name,
                outcome.used,
                outcome.depth(),
                excess(&outcome)
            );
        }
    }
}

fn stack_of(command: &mut Command) -> Value {
    let output = command.output().unwrap();
    assert!(output.status.success(), "{command:?}: {}", String::from_utf8_lossy(&output.stderr));
    serde_json::from_slice(&output.stdout).unwrap()
}

fn print_names(language: &str, stacks: &[Value]) {
    let functions = stacks.iter().flat_map(|stack| stack["functions"].as_array().unwrap());
    let variables: Vec<_> = functions
        .flat_map(|function| function["objects"].as_array().unwrap())
        .filter(|object| object["kind"] == "variable")
        .collect();
    let bytes = |counts: &dyn Fn(&Value) -> bool| -> f64 {
        variables.iter().filter(|object| counts(object)).map(|object| object["bytes"].as_f64().unwrap()).sum()
    };
    let has_name = |object: &Value| object["name"].as_str().is_some_and(|name| !name.starts_with('%'));
    let all = bytes(&|_| true);
    let named = bytes(&has_name);
    // To know only which inlined function a temporary is for does not count.
    let has_origin = |object: &Value| object["origin"].as_str().is_some_and(|origin| !origin.starts_with("temporary"));
    let known = bytes(&|object| has_name(object) || has_origin(object));
    println!("| {language} | {all} | {:.1}% | {:.1}% |", 100.0 * named / all, 100.0 * known / all);
}

/// With the instances of libraries' templates and generics, as the corpus has them.
fn names() {
    const ARGUMENTS: [&str; 5] = ["stack", "--format", "json", "--scope", "all"];
    let scratch = tempfile::tempdir().unwrap();
    let of_files = |files: &[PathBuf], flags: &[String]| {
        let mut command = Command::new(IRLIVE);
        command.args(ARGUMENTS).args(["--no-config", "--compiler", CLANG, "--opt-level", "2"]).args(files);
        stack_of(command.args(["--", "-g", "-DNDEBUG"]).args(flags).env("IRLIVE_CACHE_DIR", scratch.path()))
    };
    let all_in = |folder: &str, extension: &str| -> Vec<_> {
        let paths = fs::read_dir(corpus(".sources").join(folder)).unwrap().map(|entry| entry.unwrap().path());
        let is_wanted = |name: &str| name.ends_with(extension) && !name.contains("_test") && !name.contains("bench");
        paths.filter(|path| is_wanted(&path.file_name().unwrap().to_string_lossy())).collect()
    };
    println!("| language | variable bytes | with a source name | with a name or an origin |\n|:--|--:|--:|--:|");
    let c = [compressors().map(|library| library.2).concat(), all_in("lua-src/lua-5.4.9", ".c")].concat();
    print_names(
        "C",
        &[of_files(&c, &[]), stack_of(Command::new(IRLIVE).args(ARGUMENTS).arg(corpus("speed/debug-sqlite3.bc")))],
    );

    let leveldb = corpus(".sources/leveldb-sys/deps/leveldb-1.22").display().to_string();
    let flags = [
        format!("-I{leveldb}"),
        format!("-I{leveldb}/include"),
        "-DLEVELDB_PLATFORM_POSIX".into(),
        "-DLEVELDB_IS_BIG_ENDIAN=0".into(),
    ];
    let cpp = [all_in("leveldb-sys/deps/leveldb-1.22/db", ".cc"), all_in("meshopt/vendor/src", ".cpp")].concat();
    print_names("C++", &[of_files(&cpp, &flags)]);

    let of_crate = |name: &str| {
        let mut command = Command::new(env!("CARGO_BIN_EXE_cargo-irlive"));
        command.args(ARGUMENTS).arg("--lib").current_dir(corpus(".sources").join(name));
        stack_of(command.env("CARGO_TARGET_DIR", scratch.path().join(name)).env("CARGO_PROFILE_RELEASE_DEBUG", "2"))
    };
    print_names("Rust", &["regex-syntax", "pulldown-cmark", "miniz_oxide", "httparse"].map(of_crate));
}

fn time() {
    println!("| SQLite | `--measure`, s | `stack` | `stack` as JSON |\n|:--|--:|--:|--:|");
    for (title, file) in [("`.bc`", "sqlite3.bc"), ("`.bc` with -g", "debug-sqlite3.bc")] {
        let file = corpus("speed").join(file).display().to_string();
        let [measure, text, json] = times(
            1,
            [&[IRLIVE, "--measure", &file], &[IRLIVE, "stack", &file], &[IRLIVE, "stack", "--format", "json", &file]],
        );
        println!(
            "| {title} | {:.1} | {:.2} | {:.2} |",
            measure.wall,
            text.wall / measure.wall,
            json.wall / measure.wall
        );
    }
}

/// One chain through all the functions, of which every tenth also calls through a pointer and into a cycle.
fn growth() {
    println!("| functions | whole run, s | linking and depths, s | steps on the path |\n|--:|--:|--:|--:|");
    for count in [10_000, 100_000] {
        let mut text = String::from("target triple = \"x86_64-unknown-linux-gnu\"\n@hook = global ptr @back\n");
        text += "define void @back(i32 %n) {\n call void @back(i32 %n)\n ret void\n}\n";
        for index in 0..count {
            let aside = if index % 10 == 0 { " %p = load ptr, ptr @hook\n call void %p(i32 0)\n" } else { "" };
            _ = write!(
                text,
                "define void @f{index}() nounwind {{\n{aside} call void @f{}()\n ret void\n}}\n",
                index + 1
            );
        }
        _ = writeln!(text, "declare void @f{count}()");
        let file = tempfile::Builder::new().suffix(".ll").tempfile().unwrap();
        fs::write(&file, text).unwrap();
        let mut output = None;
        let whole =
            seconds(|| output = Some(run(&[IRLIVE, "stack", "-v", "--format", "json", file.path().to_str().unwrap()])));
        let output = output.unwrap();
        let stack: Value = serde_json::from_slice(&output.stdout).unwrap();
        let steps = stack["functions"][0]["path"].as_array().unwrap().len();
        println!("| {count} | {whole:.1} | {:.3} | {steps} |", phase_seconds(&output.stderr, &["depth"]));
    }
}

fn main() {
    run_parts(&[("random", random), ("libraries", libraries), ("names", names), ("time", time), ("growth", growth)]);
}
