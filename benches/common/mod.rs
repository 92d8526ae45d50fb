//! Finding the corpus, and measuring a command from outside.
#![allow(dead_code, reason = "each benchmark uses its own part")]

pub mod llc;
pub mod workloads;

use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Output, Stdio};
use std::time::{Duration, Instant};

pub const IRLIVE: &str = env!("CARGO_BIN_EXE_irlive");
pub const CARGO_IRLIVE: &str = env!("CARGO_BIN_EXE_cargo-irlive");

pub fn corpus(part: &str) -> PathBuf {
    let path = Path::new(env!("CARGO_MANIFEST_DIR")).join("corpus").join(part);
    assert!(path.exists(), "{} is missing; run scripts/corpus", path.display());
    path
}

/// The optimised sets, each for one target.
pub const SETS: [&str; 8] = [
    "core/x86_64",
    "core/aarch64",
    "core/riscv64",
    "wide/x86_64",
    "wide/aarch64",
    "unseen/x86_64",
    "unseen/aarch64",
    "rust/x86_64",
];

/// The `.ll` files below a folder, in order.
pub fn modules_in(folder: &Path) -> Vec<PathBuf> {
    let entries = walkdir::WalkDir::new(folder).sort_by_file_name().into_iter().map(|entry| entry.unwrap().into_path());
    entries.filter(|path| path.extension().is_some_and(|extension| extension == "ll")).collect()
}

/// Runs a command that must succeed.
pub fn run(line: &[&str]) -> Output {
    let output = Command::new(line[0]).args(&line[1..]).output().unwrap_or_else(|error| panic!("{line:?}: {error}"));
    assert!(output.status.success(), "{line:?}: {}", String::from_utf8_lossy(&output.stderr));
    output
}

/// Its standard output.
pub fn succeed(command: &mut Command) -> Vec<u8> {
    let output = command.stderr(Stdio::piped()).output().unwrap();
    assert!(output.status.success(), "{command:?}: {}", String::from_utf8_lossy(&output.stderr));
    output.stdout
}

/// Cargo or `cargo irlive`, in a crate of the corpus.
pub fn cargo(crate_name: &str, program: &str, target_folder: &Path) -> Command {
    let mut command = Command::new(program);
    command.current_dir(corpus(".sources").join(crate_name)).env("CARGO_TARGET_DIR", target_folder);
    command
}

pub fn median(mut samples: Vec<f64>) -> f64 {
    samples.sort_unstable_by(f64::total_cmp);
    samples[samples.len() / 2]
}

pub fn seconds(work: impl FnOnce()) -> f64 {
    let started = Instant::now();
    work();
    started.elapsed().as_secs_f64()
}

/// Runs the parts that the arguments name, or all if they name none.
pub fn run_parts(parts: &[(&str, fn())]) {
    let is_named = |name: &str| std::env::args().any(|argument| argument == name);
    for (name, part) in parts {
        if is_named(name) || !parts.iter().any(|part| is_named(part.0)) {
            part();
            println!();
        }
    }
}

/// In seconds.
#[derive(Clone, Copy)]
pub struct Time {
    pub wall: f64,
    /// Of all threads and child processes, in the program and in the kernel.
    pub cpu: f64,
}

/// Of the children that have ended. Linux counts it in hundredths of a second.
fn cpu_of_children() -> f64 {
    let status = fs::read_to_string("/proc/self/stat").unwrap();
    let fields = status.rsplit_once(") ").unwrap().1.split(' ');
    fields.skip(13).take(2).map(|ticks| ticks.parse::<f64>().unwrap() / 100.0).sum()
}

/// The CPU time of the processes that `work` runs.
pub fn cpu_seconds(work: impl FnOnce()) -> f64 {
    let before = cpu_of_children();
    work();
    cpu_of_children() - before
}

/// Medians. The commands take turns, so that a slow spell hits them all, and a first round that warms the
/// caches is dropped.
pub fn times<const N: usize>(rounds: usize, lines: [&[&str]; N]) -> [Time; N] {
    let time = |line: &[&str]| {
        let before = cpu_of_children();
        let wall = seconds(|| drop(run(line)));
        Time { wall, cpu: cpu_of_children() - before }
    };
    let samples: Vec<[Time; N]> = (0..=rounds).map(|_| lines.map(time)).skip(1).collect();
    let median_of =
        |index: usize, part: fn(Time) -> f64| median(samples.iter().map(|round| part(round[index])).collect());
    std::array::from_fn(|index| Time {
        wall: median_of(index, |time| time.wall),
        cpu: median_of(index, |time| time.cpu),
    })
}

/// In MiB: the highest sum of the peak resident sizes of the command and the descendants that are
/// alive with it, sampled each millisecond. Shared pages count once for each process.
pub fn peak_memory(line: &[&str]) -> f64 {
    fn of_tree(process: &str) -> u64 {
        let status = fs::read_to_string(format!("/proc/{process}/status")).unwrap_or_default();
        let own = status.lines().find_map(|line| line.strip_prefix("VmHWM:")?.trim().strip_suffix(" kB")?.parse().ok());
        let threads = fs::read_dir(format!("/proc/{process}/task")).into_iter().flatten().flatten();
        let children: String =
            threads.filter_map(|thread| fs::read_to_string(thread.path().join("children")).ok()).collect();
        own.unwrap_or(0) + children.split_whitespace().map(of_tree).sum::<u64>()
    }
    let mut child = Command::new(line[0]).args(&line[1..]).stdout(Stdio::null()).stderr(Stdio::null()).spawn().unwrap();
    let mut peak = 0;
    while child.try_wait().unwrap().is_none() {
        peak = peak.max(of_tree(&child.id().to_string()));
        std::thread::sleep(Duration::from_millis(1));
    }
    peak as f64 / 1024.0
}

/// The seconds that `irlive -v` logged for the phases with these names, over all threads.
pub fn phase_seconds(log: &[u8], phases: &[&str]) -> f64 {
    let pattern = regex::Regex::new(r"(\w+)(?:\{[^}]*\})?: close time\.busy=([0-9.]+)(\S*)s").unwrap();
    let log = String::from_utf8_lossy(log);
    let spans = pattern.captures_iter(&log).filter(|span| phases.contains(&&span[1]));
    let scale =
        |prefix: &str| 1e-3f64.powi(["", "m", "µ", "n"].iter().position(|known| *known == prefix).unwrap() as i32);
    spans.map(|span| span[2].parse::<f64>().unwrap() * scale(&span[3])).sum()
}
