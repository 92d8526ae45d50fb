//! Scores `spill_likely` against what `llc` does with the corpus. `--misses` lists each miss.
//! `--quick` scores one small set, and fails if a figure has slipped.

mod common;

use std::collections::HashSet;
use std::path::Path;

use common::{SETS, corpus, llc, modules_in};
use irlive::{Class, Options, SpillVerdict};
use rayon::prelude::*;

/// For each part of the quick set, the least F1. All these floors stand a little below what it scores.
const QUICK_SETS: [(&str, f64); 2] = [("quick/x86_64", 0.93), ("quick/aarch64", 0.82)];
const LEAST_SURE: f64 = 0.78;
const LEAST_RIGHT: f64 = 0.995;

struct Case {
    name: String,
    spills: bool,
    predicted: bool,
    /// The verdict, if it is `yes` or `no`.
    sure: Option<bool>,
    /// `max_live` is above the number of integer registers.
    predicted_by_count: bool,
}

fn spilling_functions(module: &Path) -> HashSet<String> {
    llc::figures(module).into_iter().filter(|(_, figures)| figures.spills > 0).map(|(name, _)| name).collect()
}

fn cases(module: &Path) -> Vec<Case> {
    let spilling = spilling_functions(module);
    let report = irlive::analyze_path(module, &Options::default()).unwrap();
    let case = |function: &irlive::FunctionReport| Case {
        name: format!("{} {}", module.file_name().unwrap().display(), function.name),
        spills: spilling.contains(&function.name),
        predicted: function.spill_likely,
        sure: match function.verdict {
            Some(SpillVerdict::Yes) => Some(true),
            Some(SpillVerdict::No) => Some(false),
            _ => None,
        },
        predicted_by_count: Some(function.max_live) > function.pressure[&Class::Gpr].limit,
    };
    let cases: Vec<_> = report.functions().map(|(_, function)| case(function)).collect();
    assert_eq!(cases.iter().filter(|case| case.spills).count(), spilling.len(), "llc names a function that we do not");
    cases
}

/// Precision, recall and F1.
fn score(cases: &[Case], predicted: impl Fn(&Case) -> bool) -> [f64; 3] {
    let count = |wanted: &dyn Fn(&Case) -> bool| cases.iter().filter(|case| wanted(case)).count() as f64;
    let hits = count(&|case| case.spills && predicted(case));
    let claimed = count(&predicted);
    let real = count(&|case| case.spills);
    [hits / claimed, hits / real, 2.0 * hits / (claimed + real)]
}

/// The share of functions with a sure verdict, and the share of those that are right.
fn score_verdicts(cases: &[Case]) -> [f64; 2] {
    let sure = cases.iter().filter(|case| case.sure.is_some()).count() as f64;
    let right = cases.iter().filter(|case| case.sure == Some(case.spills)).count() as f64;
    [sure / cases.len() as f64, right / sure]
}

fn main() {
    let is_quick = std::env::args().any(|argument| argument == "--quick");
    println!("| set | functions | spill | precision | recall | F1 | F1 of `max_live` alone | sure | of those, right |");
    println!("|:--|--:|--:|--:|--:|--:|--:|--:|--:|");
    let sets = if is_quick { QUICK_SETS.to_vec() } else { SETS.map(|set| (set, 0.0)).to_vec() };
    for (set, least_f1) in sets {
        let cases: Vec<_> = modules_in(&corpus(set)).par_iter().flat_map(|module| cases(module)).collect();
        let [precision, recall, f1] = score(&cases, |case| case.predicted);
        let [.., by_count] = score(&cases, |case| case.predicted_by_count);
        let spilling = cases.iter().filter(|case| case.spills).count();
        let [sure, right] = score_verdicts(&cases);
        println!(
            "| {set} | {} | {spilling} | {precision:.3} | {recall:.3} | {f1:.3} | {by_count:.2} | {:.1}% | {:.2}% |",
            cases.len(),
            100.0 * sure,
            100.0 * right
        );
        assert!(
            !is_quick || (f1 >= least_f1 && sure >= LEAST_SURE && right >= LEAST_RIGHT),
            "accuracy has slipped on {set}"
        );
        // The unseen set stays a fair test only while nobody studies its misses.
        if std::env::args().any(|argument| argument == "--misses") && !set.starts_with("unseen") {
            for miss in cases.iter().filter(|case| case.spills != case.predicted) {
                println!("    {} {}", if miss.spills { "missed" } else { "false alarm" }, miss.name);
            }
        }
    }
}
