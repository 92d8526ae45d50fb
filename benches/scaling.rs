//! Every command on inputs of one shape and two sizes, ten times apart. It gives the growth of our
//! own time, which is all but LLVM's parsing and verifying. Arguments pick shapes by a word of their title.

mod common;

use std::path::Path;

use common::{IRLIVE, median, phase_seconds, run};

const SIZES: [usize; 2] = [4_000, 40_000];
const ROUNDS: usize = 3;

/// `OUT` is a folder, and `INPUT` the input again.
const COMMANDS: [(&str, &str); 11] = [
    ("table", "report"),
    ("JSON", "report --format json --sets"),
    ("`check`", "check"),
    ("`diff`", "diff INPUT"),
    ("`show`", "show"),
    ("`show` as IR", "show --format ll"),
    ("`explain`", "explain --no-measure"),
    ("page", "report --format html"),
    ("`graph`", "graph --kind cfg --format json"),
    ("`facts`", "facts -o OUT"),
    ("`blame`", "blame --no-measure --passes no-op-function"),
];

fn each(count: usize, line: impl Fn(usize) -> String) -> String {
    (0..count).map(|at| line(at) + "\n").collect()
}

fn function(body: String) -> String {
    format!("define i64 @f(ptr %p, i64 %n) {{\n{body}\n}}")
}

fn many_loops(size: usize) -> String {
    let one = |before: usize| {
        let at = before + 1;
        format!(
            "br label %loop{at}\nloop{at}: %i{at} = phi i64 [ %sum{before}, %after{before} ], [ %sum{at}, %loop{at} ]
             %sum{at} = add i64 %i{at}, 1\n%more{at} = icmp slt i64 %sum{at}, %n
             br i1 %more{at}, label %loop{at}, label %after{at}\nafter{at}:"
        )
    };
    function(format!("br label %after0\nafter0: %sum0 = add i64 %n, 0\n{}ret i64 %sum{size}", each(size, one)))
}

fn nested_loops(size: usize) -> String {
    let heads = each(size, |at| {
        format!("head{at}: %go{at} = load volatile i1, ptr %p\nbr i1 %go{at}, label %head{}, label %latch{at}", at + 1)
    });
    let latches = each(size, |at| format!("latch{}: br label %head{}", size - at, size - at - 1));
    function(format!("br label %head0\n{heads}head{size}: br label %latch{size}\n{latches}latch0: ret i64 %n"))
}

fn huge_switch(size: usize) -> String {
    function(format!(
        "br label %top\ntop: switch i64 %n, label %join [\n{}]\n{}join: %result = phi i64 [ 0, %top ]{}ret i64 %result",
        each(size, |at| format!("i64 {at}, label %case{at}")),
        each(size, |at| format!("case{at}: %v{at} = load i64, ptr %p\nbr label %join")),
        each(size, |at| format!(", [ %v{at}, %case{at} ]"))
    ))
}

fn long_block(size: usize) -> String {
    let loads = each(size, |at| format!("%v{at} = load i64, ptr %slot\nstore i64 %v{at}, ptr %p"));
    function(format!("%slot = alloca i64\nstore i64 %n, ptr %slot\n{loads}ret i64 %n"))
}

fn many_phis(size: usize) -> String {
    let phis = each(size, |at| format!("%v{at} = phi i64 [ %n, %0 ]"));
    let stores = each(size / 2, |at| format!("store i64 %v{at}, ptr %p"));
    function(format!("br label %join\njoin:\n{phis}{stores}ret i64 %n"))
}

fn many_slots(size: usize) -> String {
    let uses =
        each(size, |at| format!("store i64 %n, ptr %s{at}\n%v{at} = load i64, ptr %s{at}\nstore i64 %v{at}, ptr %p"));
    function(each(size, |at| format!("%s{at} = alloca i64")) + &uses + "ret i64 %n")
}

fn many_functions(size: usize) -> String {
    each(size, |at| format!("define i64 @f{at}(i64 %n) {{\n%v = mul i64 %n, {at}\nret i64 %v\n}}"))
}

/// For each command.
fn own_seconds(module: &str, folder: &Path) -> [f64; COMMANDS.len()] {
    let [text, bitcode, out] = ["f.ll", "f.bc", "out"].map(|name| folder.join(name).display().to_string());
    std::fs::write(&text, format!("target triple = \"x86_64-unknown-linux-gnu\"\n{module}")).unwrap();
    run(&["llvm-as-22", "-disable-verify", "--preserve-bc-uselistorder=false", &text]);
    COMMANDS.map(|(_, command)| {
        let words = command.split(' ').map(|word| match word {
            "INPUT" => &bitcode,
            "OUT" => &out,
            word => word,
        });
        let line: Vec<_> =
            [IRLIVE].into_iter().chain(words).chain(["-j1", "-v", "--split", "never", &bitcode]).collect();
        let once = |_| {
            let log = run(&line).stderr;
            phase_seconds(&log, &["total"]) - phase_seconds(&log, &["parse", "verify"])
        };
        median((0..ROUNDS).map(once).collect())
    })
}

fn main() {
    let folder = tempfile::tempdir().unwrap();
    println!("| shape | {} |\n|:--|{}", COMMANDS.map(|command| command.0).join(" | "), "--:|".repeat(COMMANDS.len()));
    let titles = [
        "many loops",
        "nested loops",
        "huge switch and phi",
        "long block",
        "many phis",
        "many slots",
        "many functions",
    ];
    let shapes = [many_loops, nested_loops, huge_switch, long_block, many_phis, many_slots, many_functions];
    let named: Vec<_> = std::env::args().skip(1).filter(|argument| !argument.starts_with('-')).collect();
    let is_wanted = |title: &str| named.is_empty() || named.iter().any(|word| title.contains(word));
    for (title, shape) in titles.into_iter().zip(shapes).filter(|(title, _)| is_wanted(title)) {
        let [small, large] = SIZES.map(|size| own_seconds(&shape(size), folder.path()));
        let growth: Vec<_> = large.iter().zip(small).map(|(large, small)| format!("{:.1}", large / small)).collect();
        println!("| {title} | {} |", growth.join(" | "));
    }
}
