//! Whatever LLVM does with one input, the run goes on and names that input.

use std::io::{BufRead, BufReader};
use std::process::Stdio;
use std::time::{Duration, Instant};

use crate::support::{Scratch, column, finish, holding, items};

/// A command that takes LLVM far longer than any test waits.
fn slow_job() -> (Scratch, String) {
    let scratch =
        Scratch::with("slow.ll", (0..3000).map(|index| holding(&format!("f{index}"), 20)).collect::<String>());
    (scratch, format!("irlive slow.ll --passes {}", ["default<O2>"; 300].join(",")))
}

#[test]
fn a_crashing_file_in_a_batch_costs_only_itself() {
    let scratch =
        Scratch::with("deep.ll", format!("@g = external global {}i8{}", "[1 x ".repeat(200_000), "]".repeat(200_000)));
    scratch.write("a.ll", holding("a", 1));
    scratch.write("z.ll", holding("z", 1));
    for jobs in [1, 4] {
        let report = scratch
            .run(&format!("irlive --format json -j{jobs} ."))
            .exits(2)
            .complains(&["deep.ll: LLVM crashed", "nested too deeply"])
            .json();
        assert_eq!(
            (column(&report["modules"], "path"), column(&report["errors"], "path")),
            (vec!["./a.ll", "./z.ll"], vec!["./deep.ll"])
        );
    }
    scratch.run("irlive show deep.ll").exits(2).complains(&["LLVM crashed"]);
}

#[test]
fn every_cut_and_bit_change_is_either_reported_or_refused() {
    let scratch = Scratch::with("a.c", "int twice(int x) { return x + x; }");
    scratch.ok("llvm-as-N @compiled/accounts-O2.ll -o whole.bc");
    scratch.ok("clang-N -c -fembed-bitcode a.c");
    scratch.ok("llvm-ar-N rc whole.a a.o");
    scratch.write("whole.ll", std::fs::read(crate::support::fixture("ssa/control.ll")).unwrap());
    let mut rng = fastrand::Rng::with_seed(7);
    let mut inputs = Vec::new();
    for (name, count) in [("whole.bc", 120), ("whole.a", 40), ("whole.ll", 40)] {
        for index in 0..count {
            let mut bytes = scratch.bytes(name);
            let at = rng.usize(1..bytes.len());
            if index % 4 == 0 {
                bytes.truncate(at)
            } else {
                bytes[at] ^= 1 << rng.u8(..8)
            }
            inputs.push(format!("{index:03}-{name}"));
            scratch.write(&inputs[inputs.len() - 1], bytes);
        }
    }
    let ran =
        scratch.run(&format!("irlive --format json --max-memory 1GiB --timeout 20 {}", inputs.join(" "))).exits(2);
    let report = ran.json();
    let answered = [column(&report["modules"], "path"), column(&report["errors"], "path")].concat();
    assert!(inputs.iter().all(|input| answered.iter().any(|path| path.starts_with(input))));
    assert!(!ran.err.contains("internal error") && items(&report["errors"]).len() > 40, "{}", ran.err);
}

#[test]
fn each_limit_refuses_and_names_its_flag() {
    let scratch = Scratch::with("a.ll", holding("f", 50));
    scratch.run("irlive a.ll --max-input-size 1KiB").exits(2).complains(&["a.ll", "1.0 KiB", "--max-input-size"]);
    finish(&mut scratch.command("irlive - --max-input-size 1KiB"), &scratch.bytes("a.ll"))
        .exits(2)
        .complains(&["--max-input-size"]);
    scratch.run("irlive a.ll --max-memory 1MiB").exits(2).complains(&["a.ll", "--max-memory"]);
    scratch.run("irlive a.ll --timeout 0.000001").exits(2).complains(&["a.ll", "--timeout"]);
    scratch.ok("irlive a.ll --max-input-size 1MiB --max-memory 2GiB --timeout 600");
}

#[test]
fn a_hang_is_cut_off_and_the_rest_is_reported() {
    let (scratch, slow) = slow_job();
    scratch.write("quick.ll", holding("f", 1));
    scratch
        .run(&format!("{slow} quick.ll --timeout 6"))
        .exits(2)
        .prints(&["quick.ll: 1 function"])
        .complains(&["slow.ll: not done within the time limit of 6 s"]);
}

#[test]
#[cfg_attr(not(target_os = "linux"), ignore = "it finds the workers as Linux lists them")]
fn no_worker_outlives_the_command() {
    fn eventually<T>(mut attempt: impl FnMut() -> Option<T>) -> T {
        let deadline = Instant::now() + Duration::from_secs(20);
        loop {
            match attempt() {
                Some(found) => return found,
                None => assert!(Instant::now() < deadline),
            }
            std::thread::sleep(Duration::from_millis(5));
        }
    }
    let (scratch, slow) = slow_job();
    for signal in ["INT", "KILL"] {
        let mut command = scratch.command(&format!("{slow} -v")).stderr(Stdio::piped()).spawn().unwrap();
        let mut log = BufReader::new(command.stderr.take().unwrap()).lines().map(Result::unwrap);
        assert!(log.any(|line| line.contains("slow.ll") && line.contains("verify")));
        let worker = eventually(|| scratch.run(&format!("pgrep -P {}", command.id())).out.trim().parse::<u32>().ok());
        scratch.ok(&format!("kill -{signal} {}", command.id()));
        command.wait().unwrap();
        eventually(|| {
            std::fs::read_to_string(format!("/proc/{worker}/stat"))
                .map_or(Some(()), |state| state.contains(") Z ").then_some(()))
        });
    }
}

#[test]
#[cfg_attr(not(target_os = "linux"), ignore = "it finds the workers as Linux lists them")]
fn a_killed_worker_is_not_blamed_on_its_input() {
    let (scratch, slow) = slow_job();
    let mut command =
        scratch.command(&format!("{slow} -v")).stdout(Stdio::null()).stderr(Stdio::piped()).spawn().unwrap();
    let mut said = String::new();
    for line in BufReader::new(command.stderr.take().unwrap()).lines().map(Result::unwrap) {
        if line.contains("slow.ll") && line.contains("verify") {
            scratch.ok(&format!("pkill -KILL -P {}", command.id()));
        }
        said = said + &line + "\n";
    }
    assert_eq!(command.wait().unwrap().code(), Some(2));
    assert!(said.contains("slow.ll: its worker process was killed") && !said.contains("damaged"), "{said}");
}

#[test]
fn blame_fails_where_the_code_generator_does() {
    let operands = (0..20).map(|index| format!("\"r\"(p[{index}])")).collect::<Vec<_>>().join(", ");
    let scratch = Scratch::with("a.c", format!("void crowded(long *p) {{ __asm__ volatile(\"\" :: {operands}); }}"));
    scratch.run("clang-N -O2 --target=x86_64-linux -c a.c").exits(1).complains(&["more registers than available"]);
    for choice in ["-f crowded", ""] {
        let ran = scratch.run(&format!("irlive blame --format json {choice} a.c -- --target=x86_64-linux")).exits(2);
        let answer = ran.complains(&["more registers than available"]).json();
        assert_eq!((items(&answer["functions"]).len(), items(&answer["errors"]).len()), (0, 1), "{choice}");
    }
}
