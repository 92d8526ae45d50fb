//! How the two costliest spilled values of each corpus function read. `--misses` lists those that read as IR.

mod common;

use std::path::PathBuf;
use std::process::Command;

use common::{CARGO_IRLIVE, IRLIVE, cargo, corpus, modules_in, succeed};
use regex::Regex;
use serde_json::Value;

const EXPLAIN: [&str; 5] = ["explain", "-f", ".", "--format", "json"];
const CRATES: [&str; 3] = ["regex-syntax", "miniz_oxide", "pulldown-cmark"];

fn labels_in(json: &[u8]) -> Vec<String> {
    let explained: Value = serde_json::from_slice(json).unwrap();
    let slots = explained["functions"]
        .as_array()
        .unwrap()
        .iter()
        .flat_map(|function| function["spilled"].as_array().unwrap().iter().take(2));
    slots.map(|slot| slot["label"].as_str().unwrap().to_owned()).collect()
}

fn print(title: &str, labels: &[String]) {
    let ir = Regex::new(r"%[\w\x22]|…|\bphi\b|^argument \d|load from|cannot be traced").unwrap();
    let described = Regex::new(r"^\(?(an?|the|part of the) ").unwrap();
    let (missed, read): (Vec<_>, Vec<_>) = labels.iter().partition(|label| ir.is_match(label));
    if std::env::args().any(|argument| argument == "--misses") {
        missed.iter().for_each(|label| println!("    {label}"));
    }
    let spelt = read.iter().filter(|label| !described.is_match(label)).count();
    let percent = |count: usize| 100.0 * count as f64 / labels.len() as f64;
    println!("| {title} | {} | {:.1}% | {:.1}% |", labels.len(), percent(read.len()), percent(spelt));
}

fn main() {
    println!("| code | values | free of IR | a variable or an expression |\n|:--|--:|--:|--:|");
    let of_module = |module: &PathBuf| labels_in(&succeed(Command::new(IRLIVE).args(EXPLAIN).arg(module)));
    let has_code = |module: &&PathBuf| std::fs::read_to_string(module).unwrap().contains("\ndefine ");
    print("C", &modules_in(&corpus("debug/x86_64")).iter().filter(has_code).flat_map(of_module).collect::<Vec<_>>());
    let of_crate = |name: &&str| {
        let folder = tempfile::tempdir().unwrap();
        labels_in(&succeed(cargo(name, CARGO_IRLIVE, folder.path()).args(EXPLAIN).arg("--lib")))
    };
    print("Rust", &CRATES.iter().flat_map(of_crate).collect::<Vec<_>>());
}
