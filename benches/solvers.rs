//! Times the solvers, and checks on the whole corpus that neither the solver nor split loading
//! changes a byte of the report.

mod common;

use std::hint::black_box;

use common::{IRLIVE, corpus, median, modules_in, run, seconds};
use irlive::{Liveness, Mode, Options, Solver};

const SOLVERS: [(&str, Solver); 4] = [
    ("round-robin", Solver::RoundRobin),
    ("worklist", Solver::Worklist),
    ("per-variable", Solver::PerVariable),
    ("datalog", Solver::Datalog),
];

fn time_solvers() {
    let inputs = [("core/x86_64", Mode::Values), ("O0", Mode::Variables)];
    let inputs = inputs.map(|(set, mode)| (irlive::load_path(corpus(set), &Options::default()).unwrap(), mode));
    println!("| solver | values at -O2, ms | variables at -O0, ms |\n|:--|--:|--:|");
    for (name, solver) in SOLVERS {
        let [values, variables] = inputs.each_ref().map(|(modules, mode)| {
            let functions = || modules.iter().flat_map(|module| module.functions());
            let solve_all =
                || functions().for_each(|function| drop(black_box(Liveness::with_solver(function, *mode, solver))));
            1000.0 * median((0..9).map(|_| seconds(solve_all)).collect())
        });
        println!("| `{name}` | {values:.0} | {variables:.0} |");
    }
}

fn check_agreement() {
    let unoptimized = modules_in(&corpus("O0"));
    let mut files = ["core", "wide", "unseen", "rust", "O0", "speed"].map(|set| modules_in(&corpus(set))).concat();
    files.extend(["sqlite3.bc", "debug-sqlite3.bc"].map(|name| corpus("speed").join(name)));
    for (batch, mode) in
        files.chunks(40).map(|batch| (batch, &[][..])).chain([(&unoptimized[..], &["--variables"][..])])
    {
        let inputs: Vec<_> = batch.iter().map(|file| file.to_str().unwrap()).collect();
        let report = |options: [&str; 4]| {
            run(&[&[IRLIVE, "--format", "json", "--sets"], &options[..], mode, &inputs].concat()).stdout
        };
        let expected = report(["--split", "never", "--solver", "round-robin"]);
        for (name, _) in &SOLVERS[1..] {
            assert!(
                report(["--split", "always", "--solver", name]) == expected,
                "{name}, split, differs somewhere in {inputs:?}"
            );
        }
    }
    println!(
        "\nAll solvers, and split and whole loading, give the same bytes for all {} files, with no error.",
        files.len()
    );
}

fn main() {
    time_solvers();
    check_agreement();
}
