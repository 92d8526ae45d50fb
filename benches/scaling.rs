//! One function of 20,000 blocks against one of 200,000: our own time and memory, without LLVM's.

mod common;

use std::alloc::{GlobalAlloc, Layout, System};
use std::fmt::Write;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use common::{AFTER_LOWERING, IRLIVE, median, phase_seconds, run};

static IN_USE: AtomicUsize = AtomicUsize::new(0);
static PEAK: AtomicUsize = AtomicUsize::new(0);

/// Counts Rust's allocations, which are ours. LLVM's go straight to `malloc`.
struct Counting;

#[allow(unsafe_code, reason = "an allocator cannot be written without it")]
// SAFETY: every call goes on to the system allocator unchanged.
unsafe impl GlobalAlloc for Counting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        PEAK.fetch_max(IN_USE.fetch_add(layout.size(), Relaxed) + layout.size(), Relaxed);
        // SAFETY: the caller's promise.
        unsafe { System.alloc(layout) }
    }

    unsafe fn dealloc(&self, pointer: *mut u8, layout: Layout) {
        IN_USE.fetch_sub(layout.size(), Relaxed);
        // SAFETY: the caller's promise.
        unsafe { System.dealloc(pointer, layout) }
    }
}

#[global_allocator]
static ALLOCATOR: Counting = Counting;

fn chain_of_loops(blocks: usize) -> String {
    let mut text = String::from("br label %after0\nafter0: %sum0 = add i64 %n, 0\n");
    for at in 1..=blocks / 2 {
        let before = at - 1;
        _ = writeln!(
            text,
            "br label %loop{at}\nloop{at}: %i{at} = phi i64 [ %sum{before}, %after{before} ], [ %sum{at}, %loop{at} ]
             %sum{at} = add i64 %i{at}, 1\n%more{at} = icmp slt i64 %sum{at}, %n\nbr i1 %more{at}, label %loop{at}, label %after{at}\nafter{at}:"
        );
    }
    text + &format!("ret i64 %sum{}", blocks / 2)
}

fn nested_loops(blocks: usize) -> String {
    let (depth, mut text) = (blocks / 2, String::from("br label %head0\n"));
    for at in 0..depth {
        _ = writeln!(
            text,
            "head{at}: %go{at} = load volatile i1, ptr %p\nbr i1 %go{at}, label %head{}, label %latch{at}",
            at + 1
        );
    }
    _ = writeln!(text, "head{depth}: br label %latch{depth}");
    (1..=depth).rev().for_each(|at| _ = writeln!(text, "latch{at}: br label %head{}", at - 1));
    text + "latch0: ret i64 %n"
}

fn huge_switch(blocks: usize) -> String {
    let each = |line: &dyn Fn(usize) -> String| (0..blocks).map(line).collect::<String>();
    format!(
        "br label %top\ntop: switch i64 %n, label %join [\n{}]\n{}join: %result = phi i64 [ 0, %top ]{}\nret i64 %result",
        each(&|at| format!("i64 {at}, label %case{at}\n")),
        each(&|at| format!("case{at}: %v{at} = load i64, ptr %p\nbr label %join\n")),
        each(&|at| format!(", [ %v{at}, %case{at} ]"))
    )
}

/// One value for every hundred blocks is live through all of them, so the sets grow a hundredfold.
fn growing_sets(blocks: usize) -> String {
    let values = |line: &dyn Fn(usize) -> String| (0..blocks / 100).map(line).collect::<String>();
    let chain: String = (0..blocks).map(|at| format!("br label %b{at}\nb{at}:\n")).collect();
    values(&|at| format!("%v{at} = load volatile i64, ptr %p\n"))
        + &chain
        + &values(&|at| format!("store volatile i64 %v{at}, ptr %p\n"))
        + "ret i64 %n"
}

/// Milliseconds and MiB.
fn measure(body: &str) -> (f64, f64) {
    let folder = tempfile::tempdir().unwrap();
    let [text, bitcode] = ["f.ll", "f.bc"].map(|name| folder.path().join(name).display().to_string());
    std::fs::write(
        &text,
        format!("target triple = \"x86_64-unknown-linux-gnu\"\ndefine i64 @f(ptr %p, i64 %n) {{\n{body}\n}}"),
    )
    .unwrap();
    run(&["llvm-as-22", "-disable-verify", "--preserve-bc-uselistorder=false", &text]);
    let own_phases = [&["lower"][..], &AFTER_LOWERING].concat();
    let seconds =
        median((0..7).map(|_| phase_seconds(&run(&[IRLIVE, "-j1", "-v", &bitcode]).stderr, &own_phases)).collect());
    let before = IN_USE.load(Relaxed);
    PEAK.store(before, Relaxed);
    irlive::analyze_path(&bitcode, &irlive::Options::default()).unwrap();
    (seconds * 1000.0, (PEAK.load(Relaxed) - before) as f64 / f64::from(1 << 20))
}

fn main() {
    println!(
        "| shape | ms at 20,000 | ms at 200,000 | growth | MiB at 20,000 | MiB at 200,000 | growth |\n|:--|--:|--:|--:|--:|--:|--:|"
    );
    let shapes = [chain_of_loops, nested_loops, huge_switch, growing_sets];
    for (title, shape) in
        ["chain of loops", "nested loops", "huge switch", "sets that grow 100 times"].into_iter().zip(shapes)
    {
        let [small, large] = [20_000, 200_000].map(|blocks| measure(&shape(blocks)));
        println!(
            "| {title} | {:.1} | {:.0} | **{:.1}** | {:.1} | {:.0} | **{:.1}** |",
            small.0,
            large.0,
            large.0 / small.0,
            small.1,
            large.1,
            large.1 / small.1
        );
    }
}
