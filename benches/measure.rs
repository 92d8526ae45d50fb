//! `--measure` beside `llc -O2`: its figures, how many reloads it can name, and its time.
//! An argument picks one part: `figures`, `debug` or `time`.

mod common;

use std::collections::HashMap;
use std::path::{Path, PathBuf};

use common::llc::{self, Figures};
use common::{IRLIVE, SETS, corpus, modules_in, run, run_parts, times};
use rayon::prelude::*;
use serde_json::Value;

const ROUNDS: usize = 3;

fn items(array: &Value) -> &[Value] {
    array.as_array().unwrap()
}

/// Every function of the module, as `arguments` give it in JSON.
fn functions(module: &Path, arguments: &[&str]) -> Vec<Value> {
    let output = run(&[&[IRLIVE], arguments, &["--format", "json", module.to_str().unwrap()]].concat()).stdout;
    let document: Value = serde_json::from_slice(&output).unwrap();
    match document.get("modules") {
        Some(modules) => items(&modules[0]["functions"]).to_vec(),
        None => items(&document["functions"]).to_vec(),
    }
}

/// Prints each function that differs, and returns how many do.
fn differences(title: &str, functions: &[Value], expected: &HashMap<String, Figures>) -> usize {
    let differs = |function: &&Value| {
        let number = |field: &str| function["measured"][field].as_u64();
        let ours = number("stack_bytes").map(|stack_bytes| Figures {
            spills: number("spills").unwrap() as u32,
            reloads: number("reloads").unwrap() as u32,
            stack_bytes,
        });
        let theirs = expected.get(function["name"].as_str().unwrap()).copied();
        if ours != theirs {
            println!("    {title} {}: {ours:?}, and llc has {theirs:?}", function["name"]);
        }
        ours != theirs
    };
    functions.iter().filter(differs).count()
}

/// Functions, those that differ on one thread and on three with tracing, reloads, and traced reloads.
fn compare(module: &Path) -> [usize; 5] {
    let expected = llc::figures(module);
    let name = module.file_name().unwrap().display().to_string();
    let plain = functions(module, &["--measure", "-j1"]);
    assert_eq!(plain.iter().filter(|function| !function["measured"].is_null()).count(), expected.len(), "{name}");
    if plain.is_empty() {
        return [0; 5];
    }
    let traced = functions(module, &["explain", "-f", ".", "-j3"]);
    let slots = traced.iter().flat_map(|function| items(&function["spilled"]));
    let reloads: Vec<_> =
        slots.flat_map(|slot| items(&slot["sites"])).filter(|site| site["kind"] == "reload").collect();
    let count = |site: &&Value| site["count"].as_u64().unwrap() as usize;
    [
        plain.len(),
        differences(&name, &plain, &expected),
        differences(&format!("{name}, traced,"), &traced, &expected),
        reloads.iter().map(count).sum(),
        reloads.iter().filter(|site| !items(&site["values"]).is_empty()).map(count).sum(),
    ]
}

fn figures() {
    println!("| set | functions | differ from `llc` | differ when traced | reloads | traced to a value |");
    println!("|:--|--:|--:|--:|--:|--:|");
    for set in SETS {
        let add = |one: [usize; 5], other: [usize; 5]| std::array::from_fn(|index| one[index] + other[index]);
        let [functions, plain, traced, reloads, named] =
            modules_in(&corpus(set)).par_iter().map(|module| compare(module)).reduce(|| [0; 5], add);
        println!(
            "| {set} | {functions} | {plain} | {traced} | {reloads} | {:.1}% |",
            100.0 * named as f64 / reloads as f64
        );
    }
}

/// irlive drops debug info before it compiles, so it equals `llc` on the module without it.
fn with_debug_info() {
    println!(
        "| set, with -g | functions | differ from `llc` | where `llc` itself differs with -g |\n|:--|--:|--:|--:|"
    );
    for target in ["x86_64", "aarch64", "riscv64"] {
        let of_module = |module: &PathBuf| {
            let name = module.file_name().unwrap().display().to_string();
            let stripped = module.with_extension("stripped");
            if !stripped.exists() {
                run(&["opt-22", "--strip-debug", module.to_str().unwrap(), "-o", stripped.to_str().unwrap()]);
            }
            let with = llc::figures(module);
            let without = llc::figures(&stripped);
            let unstable = with.iter().filter(|(symbol, figures)| without[*symbol] != **figures);
            let unstable = unstable.inspect(|(symbol, _)| println!("    {name} {symbol}: llc differs with -g")).count();
            let ours = functions(module, &["--measure"]);
            [ours.len(), differences(&name, &ours, &with), unstable]
        };
        let counts: Vec<_> = modules_in(&corpus("debug").join(target)).par_iter().map(of_module).collect();
        let [functions, ours, theirs] = [0, 1, 2].map(|column| counts.iter().map(|row| row[column]).sum::<usize>());
        println!("| core/{target} | {functions} | {ours} | {theirs} |");
    }
}

fn time() {
    println!("| SQLite | `llc`, s | wall time | CPU time | one function with `-f`, s |\n|:--|--:|--:|--:|--:|");
    for (title, name) in [
        ("`.bc`", "sqlite3.bc"),
        ("`.bc` with -g", "debug-sqlite3.bc"),
        ("`.ll`", "sqlite3.ll"),
        ("`.ll` with -g", "debug-sqlite3.ll"),
    ] {
        let path = corpus("speed").join(name).display().to_string();
        let ours = [IRLIVE, "-j2", "--measure", &path];
        let llc = ["llc-22", "-O2", "--relocation-model=pic", &path, "-o", "/dev/null"];
        let [all, llc, one] = times(ROUNDS, [&ours, &llc, &[&ours[..], &["-f", "^sqlite3_step$"]].concat()]);
        println!(
            "| {title} | {:.2} | {:.2} | {:.2} | {:.2} |",
            llc.wall,
            all.wall / llc.wall,
            all.cpu / llc.cpu,
            one.wall
        );
    }
}

fn main() {
    run_parts(&[("figures", figures), ("debug", with_debug_info), ("time", time)]);
}
