//! The default findings on correct code, and the share of seeded bugs that they catch.

mod common;

use std::collections::{BTreeMap, HashMap, HashSet};
use std::path::Path;
use std::process::Command;

use common::{IRLIVE, corpus, modules_in};
use fastrand::Rng;
use irlive::{Lint, Options};
use rayon::prelude::*;
use serde_json::Value;

/// Lists every default finding, so that each can be read.
fn on_correct_code() {
    println!("| set | functions | default findings |\n|:--|--:|--:|");
    for set in [
        "frontend/O0",
        "frontend/markers",
        "frontend/coroutines",
        "frontend/rust",
        "frontend/zig",
        "core",
        "wide",
        "unseen",
        "rust",
    ] {
        let output =
            Command::new(IRLIVE).args(["check", "--no-config", "--format", "json"]).arg(corpus(set)).output().unwrap();
        let verdict: Value = serde_json::from_slice(&output.stdout).unwrap();
        let diagnostics = verdict["diagnostics"].as_array().unwrap();
        for found in diagnostics {
            println!(
                "    {} {}:{} {}",
                found["id"], found["location"]["file"], found["location"]["line"], found["message"]
            );
        }
        println!("| {set} | {} | {} |", verdict["functions_checked"], diagnostics.len());
    }
}

/// Changes the lines of one function's body, and returns whether it found a place to.
type Seed = fn(&mut [String], &mut Rng) -> bool;

fn slots(body: &[String]) -> Vec<(usize, String)> {
    body.iter()
        .enumerate()
        .filter_map(|(at, line)| Some((at, line.split_once(" = alloca ")?.0.trim().to_owned())))
        .collect()
}

/// The lines that have the slot as a pointer operand.
fn mentions(body: &[String], slot: &str) -> Vec<usize> {
    let mentions = |line: &String| line.split([' ', ',', '(', ')']).skip(3).any(|word| word == slot);
    (0..body.len()).filter(|&at| mentions(&body[at])).collect()
}

fn marker(body: &[String], slot: &str, kind: &str) -> Option<usize> {
    mentions(body, slot).into_iter().find(|&at| body[at].contains(kind))
}

/// Drops the first store to a slot that is loaded later.
fn drop_store(body: &mut [String], rng: &mut Rng) -> bool {
    let first_store = |(_, slot): (usize, String)| {
        let mut uses = mentions(body, &slot).into_iter().filter(|&at| !body[at].contains("@llvm.lifetime"));
        let store = uses
            .next()
            .filter(|&at| body[at].starts_with("  store ") && body[at].contains(&format!(", ptr {slot},")))?;
        uses.any(|at| body[at].contains(" = load ")).then_some(store)
    };
    rng.choice(slots(body).into_iter().filter_map(first_store).collect::<Vec<_>>()).map(|at| body[at].clear()).is_some()
}

/// Moves a `lifetime.end` up to just after its start.
fn end_early(body: &mut [String], rng: &mut Rng) -> bool {
    let markers = |(_, slot): (usize, String)| {
        let is_used = mentions(body, &slot).into_iter().any(|at| !body[at].contains("@llvm.lifetime"));
        marker(body, &slot, "lifetime.start")
            .zip(marker(body, &slot, "lifetime.end"))
            .filter(|(start, end)| is_used && start < end)
    };
    let Some((start, end)) = rng.choice(slots(body).into_iter().filter_map(markers).collect::<Vec<_>>()) else {
        return false;
    };
    body[start + 1..=end].rotate_right(1);
    true
}

fn is_in_cycle(body: &[String], at: usize) -> bool {
    let label = |line: &str| line.split_once(':').filter(|_| !line.starts_with(' ')).map(|(name, _)| name.to_owned());
    let mut successors = HashMap::<String, Vec<String>>::new();
    let mut block = String::new();
    let mut own = String::new();
    for (index, line) in body.iter().enumerate() {
        block = label(line).unwrap_or(block);
        let targets = line.split("label %").skip(1).map(|rest| rest.split([',', ' ', ']']).next().unwrap().to_owned());
        successors.entry(block.clone()).or_default().extend(targets);
        if index == at {
            own = block.clone();
        }
    }
    let mut pending = successors[&own].clone();
    let mut seen = HashSet::new();
    while let Some(next) = pending.pop() {
        if seen.insert(next.clone()) {
            pending.extend(successors.get(&next).cloned().unwrap_or_default());
        }
    }
    seen.contains(&own)
}

/// Moves an `alloca` down to its `lifetime.start`, where that is in a loop.
fn sink_alloca(body: &mut [String], rng: &mut Rng) -> bool {
    let mut slots = slots(body);
    rng.shuffle(&mut slots);
    let in_loop = |(at, slot): (usize, String)| {
        marker(body, &slot, "lifetime.start").filter(|&start| is_in_cycle(body, start)).map(|start| (at, start))
    };
    let Some((alloca, start)) = slots.into_iter().take(8).find_map(in_loop) else { return false };
    body[alloca..start].rotate_left(1);
    true
}

/// Makes one `return` of a pointer return a slot's address.
fn return_slot(body: &mut [String], rng: &mut Rng) -> bool {
    let returns_pointer = body.iter().any(|line| line.starts_with("  ret ptr "));
    let stores =
        (0..body.len()).filter(|&at| body[at].starts_with("  store ptr ") && body[at].contains(", ptr %retval,"));
    let store = rng.choice(stores.collect::<Vec<_>>());
    let Some((_, slot)) = slots(body).into_iter().rfind(|(_, slot)| slot != "%retval").filter(|_| returns_pointer)
    else {
        return false;
    };
    match store {
        Some(at) => body[at] = format!("  store ptr {slot}, ptr %retval"),
        None => body
            .iter_mut()
            .filter(|line| line.starts_with("  ret ptr "))
            .for_each(|line| *line = format!("  ret ptr {slot}")),
    }
    true
}

/// For each function that was seeded and is still valid, its kinds of finding.
fn seeded(module: &Path, seed: Seed) -> Vec<HashSet<Lint>> {
    let text = std::fs::read_to_string(module).unwrap();
    let mut spared = HashSet::new();
    loop {
        let mut out = String::new();
        let mut changed = HashSet::new();
        let mut lines = text.lines();
        while let Some(line) = lines.next() {
            out += &format!("{line}\n");
            if line.starts_with("define ") {
                let name = line.split_once('@').unwrap().1.split('(').next().unwrap().trim_matches('"').to_owned();
                let mut body: Vec<_> = lines.by_ref().take_while(|line| *line != "}").map(str::to_owned).collect();
                // The search for a place is quadratic, so the few huge functions are left alone.
                if body.len() < 3000
                    && !spared.contains(&name)
                    && seed(&mut body, &mut Rng::with_seed(out.len() as u64))
                {
                    changed.insert(name);
                }
                out += &(body.join("\n") + "\n}\n");
            }
        }
        match irlive::analyze_bytes("seeded.ll", out.as_bytes(), &Options::default()) {
            Err(error) => {
                let invalid = [&error].into_iter().chain(&error.others).map(|error| error.function.clone().unwrap());
                let before = spared.len();
                spared.extend(invalid);
                assert!(spared.len() > before, "{error}");
            }
            Ok(report) => {
                let seeded = report.functions().filter(|(_, function)| changed.contains(&function.name));
                return seeded
                    .map(|(_, function)| function.findings.iter().map(|finding| finding.id).collect())
                    .collect();
            }
        }
    }
}

fn on_seeded_bugs() {
    println!("| seeded bug | functions | finding | caught |\n|:--|--:|:--|--:|");
    let seeds: [(&str, Seed, &[Lint]); 4] = [
        ("a slot's first store dropped", drop_store, &[Lint::UninitRead, Lint::MaybeUninitRead]),
        ("a `lifetime.end` moved up", end_early, &[Lint::UseAfterLifetime]),
        ("an `alloca` sunk into a loop", sink_alloca, &[Lint::AllocaInLoop]),
        ("a slot's address returned", return_slot, &[Lint::ReturnedStackAddress]),
    ];
    let mut modules = modules_in(&corpus("frontend/markers"));
    modules.retain(|module| {
        ["sqlite", "lua", "leveldb"].iter().any(|name| module.file_name().unwrap().to_string_lossy().starts_with(name))
    });
    for (title, seed, lints) in seeds {
        let functions: Vec<_> = modules.par_iter().flat_map(|module| seeded(module, seed)).collect();
        let mut caught = BTreeMap::new();
        for found in &functions {
            *caught.entry(lints.iter().find(|lint| found.contains(lint))).or_insert(0.0) +=
                100.0 / functions.len() as f64;
        }
        for lint in lints {
            println!("| {title} | {} | `{lint}` | {:.1}% |", functions.len(), caught.get(&Some(lint)).unwrap_or(&0.0));
        }
    }
}

fn main() {
    on_correct_code();
    println!();
    on_seeded_bugs();
}
