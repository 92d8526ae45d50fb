//! Scores `spill_likely` against what `llc` does with the corpus. `--misses` lists each miss.

mod common;

use std::collections::HashSet;
use std::path::Path;

use common::{SETS, corpus, llc, modules_in};
use irlive::{Class, Options};
use rayon::prelude::*;

struct Case {
    name: String,
    spills: bool,
    predicted: bool,
    /// `max_live` is above the number of integer registers.
    predicted_by_count: bool,
}

fn spilling_functions(module: &Path) -> HashSet<String> {
    llc::figures(module).into_iter().filter(|(_, figures)| figures.spills > 0).map(|(name, _)| name).collect()
}

fn cases(module: &Path) -> Vec<Case> {
    let (spilling, report) = (spilling_functions(module), irlive::analyze_path(module, &Options::default()).unwrap());
    let case = |function: &irlive::FunctionReport| Case {
        name: format!("{} {}", module.file_name().unwrap().display(), function.name),
        spills: spilling.contains(&function.name),
        predicted: function.spill_likely,
        predicted_by_count: Some(function.max_live) > function.pressure[&Class::Gpr].limit,
    };
    let cases: Vec<_> = report.functions().map(|(_, function)| case(function)).collect();
    assert_eq!(cases.iter().filter(|case| case.spills).count(), spilling.len(), "llc names a function that we do not");
    cases
}

/// Precision, recall and F1.
fn score(cases: &[Case], predicted: impl Fn(&Case) -> bool) -> [f64; 3] {
    let count = |wanted: &dyn Fn(&Case) -> bool| cases.iter().filter(|case| wanted(case)).count() as f64;
    let (hits, claimed, real) =
        (count(&|case| case.spills && predicted(case)), count(&predicted), count(&|case| case.spills));
    [hits / claimed, hits / real, 2.0 * hits / (claimed + real)]
}

fn main() {
    println!(
        "| set | functions | spill | precision | recall | F1 | F1 of `max_live` alone |\n|:--|--:|--:|--:|--:|--:|--:|"
    );
    for set in SETS {
        let cases: Vec<_> = modules_in(&corpus(set)).par_iter().flat_map(|module| cases(module)).collect();
        let ([precision, recall, f1], [.., by_count]) =
            (score(&cases, |case| case.predicted), score(&cases, |case| case.predicted_by_count));
        let spilling = cases.iter().filter(|case| case.spills).count();
        println!("| {set} | {} | {spilling} | {precision:.3} | {recall:.3} | {f1:.3} | {by_count:.2} |", cases.len());
        // The unseen set stays a fair test only while nobody studies its misses.
        if std::env::args().any(|argument| argument == "--misses") && !set.starts_with("unseen") {
            for miss in cases.iter().filter(|case| case.spills != case.predicted) {
                println!("    {} {}", if miss.spills { "missed" } else { "false alarm" }, miss.name);
            }
        }
    }
}
