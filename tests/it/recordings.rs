//! `--profile-data`. The right count comes from a build of the kernels that counts its own spills as it runs.

use std::fs;
use std::io::Write;

use serde_json::{Value, json};

use crate::support::{Scratch, functions, items, llvm_major, packaged_version, skip};

const CALLGRIND: &str = "valgrind --tool=callgrind --dump-instr=yes --callgrind-out-file=run.out";
const COUNT: &str = "\tmovq %rax, kept(%rip)\n\tmovq counted(%rip), %rax\n\tleaq 1(%rax), %rax\n\
    \tmovq %rax, counted(%rip)\n\tmovq kept(%rip), %rax\n";

fn recorded(compiler: &str, flags: &str) -> Scratch {
    let scratch = Scratch::copy_of("recordings");
    scratch.ok(&format!("{compiler} -O2 {flags} kernels.c main.c -o app"));
    scratch.ok(&format!("{CALLGRIND} ./app 2000"));
    scratch
}

/// How many spills and reloads `often` runs in `app 2000`, by the comments in the compiler's assembly.
fn counted(scratch: &Scratch, compiler: &str) -> u64 {
    let assembly = scratch.ok(&format!("{compiler} -O2 -fno-addrsig -S kernels.c -o -")).out;
    let is_traffic = |line: &str| line.ends_with(" Spill") || line.ends_with(" Reload");
    let lines = assembly.lines().map(|line| format!("{}{line}\n", if is_traffic(line) { COUNT } else { "" }));
    scratch.write("counting.s", lines.collect::<String>());
    scratch.ok(&format!("{compiler} -c counting.s"));
    scratch.ok("gcc counting.o main.c -o counting");
    scratch.ok("./counting 2000").out.trim().parse().unwrap()
}

fn function(report: &Value, name: &str) -> Value {
    functions(report).into_iter().find(|function| function["display_name"] == name).unwrap()
}

fn weighed(scratch: &Scratch, arguments: &str) -> Value {
    scratch.ok(&format!("irlive --format json --profile-data {arguments}")).json()
}

fn first_row(scratch: &Scratch, arguments: &str) -> String {
    let rows = scratch.ok(&format!("irlive --format csv {arguments}")).out;
    rows.lines().nth(1).unwrap().split(',').nth(2).unwrap().to_owned()
}

fn address_in_app(scratch: &Scratch, name: &str) -> u64 {
    let symbols = scratch.ok("nm app").out;
    u64::from_str_radix(&symbols.lines().find(|line| line.ends_with(&format!(" {name}"))).unwrap()[..16], 16).unwrap()
}

fn number(value: &Value) -> f64 {
    value.as_f64().unwrap()
}

#[test]
fn callgrind_gives_exact_counts_in_any_kind_of_binary() {
    // The wheels of LLVM 23 have no static libunwind.
    for flags in ["-fPIE -pie", "-no-pie -gdwarf-4", "-static --rtlib=libgcc --unwindlib=libgcc"] {
        let scratch = recorded("clang-N", flags);
        let report = weighed(&scratch, "run.out kernels.c");
        let expected = counted(&scratch, "clang-N");
        let [often, plain, never] = ["often", "plain", "never"].map(|name| function(&report, name));
        assert_eq!((&often["profiled"]["executed"], &plain["profiled"]["executed"]), (&expected.into(), &0.into()));
        assert_eq!(never.get("profiled"), Some(&Value::Null));
        let total: f64 = scratch.read("run.out").rsplit("totals: ").next().unwrap().trim().parse().unwrap();
        assert!((number(&often["profiled"]["spill_share"]) * total / expected as f64 - 1.0).abs() < 0.01, "{flags}");
        let unweighed = scratch.ok("irlive --format json kernels.c").json();
        assert_eq!(often["measured"], function(&unweighed, "often")["measured"]);
    }
}

#[test]
fn every_view_follows_the_run() {
    let scratch = recorded("clang-N", "");
    let with = "kernels.c --profile-data run.out";
    assert_eq!([first_row(&scratch, "kernels.c"), first_row(&scratch, with)], ["never", "often"]);
    scratch.ok("irlive kernels.c").prints(&["guess", "--profile-data"]);
    scratch.ok(&format!("irlive {with}")).prints(&[
        "spills and reloads are",
        "of this run's instructions",
        "lies outside",
    ]);
    scratch.ok("irlive explain kernels.c -f often").prints(&["The loop at kernels.c:23"]);
    scratch.ok(&format!("irlive explain {with}")).prints(&["often spills", "The loop at kernels.c:24", "of run"]);
    scratch.ok(&format!("irlive show --format source {with}")).prints(&["often", "of run"]);
    scratch.ok(&format!("irlive --format html {with}")).prints(&["spills and reloads are"]);

    let often = function(&weighed(&scratch, "run.out kernels.c"), "often");
    let hottest =
        items(&often["loops"]).iter().filter_map(|found| found["measured"]["share"].as_f64()).fold(0.0, f64::max);
    assert!((0.99..=1.0).contains(&(hottest / number(&often["profiled"]["spill_share"]))));

    scratch.write("new/kernels.c", scratch.read("kernels.c").replace(" M(16) M(17)", ""));
    let diff = scratch.ok(&format!("irlive diff --format json kernels.c new/{with}")).json();
    let hottest = &diff["changes"][0];
    assert_eq!((&hottest["name"], &hottest["new"]["profiled"]["spill_share"]), (&"often".into(), &Value::Null));
    assert_eq!(hottest["old"]["profiled"], often["profiled"]);

    scratch.ok(&format!("irlive --format json -o saved.json {with}"));
    assert_eq!(first_row(&scratch, "saved.json"), "often");
    scratch.ok(&format!("{CALLGRIND} ./app 2 400000"));
    scratch.ok(&format!("irlive {with}")).prints(&["will not pay"]);
}

#[test]
fn other_code_gets_its_share_and_no_counts() {
    for (compiler, flags) in [("clang-N", "-DSHIFT=5"), ("clang-N", "-fno-omit-frame-pointer"), ("gcc", "")] {
        let scratch = recorded(compiler, flags);
        let profiled = &function(&weighed(&scratch, "run.out kernels.c"), "often")["profiled"];
        assert!(
            number(&profiled["share"]) > 0.3 && profiled["spill_share"].is_null() && profiled["executed"].is_null()
        );
        scratch.ok("irlive kernels.c --profile-data run.out").prints(&["not the code that was measured"]);
    }
}

#[test]
fn a_clang_of_another_version_is_counted_by_its_own_assembly() {
    let scratch = recorded("clang-14", "");
    let report = weighed(&scratch, "run.out kernels.c --compiler clang-14");
    assert_eq!(function(&report, "often")["profiled"]["executed"], counted(&scratch, "clang-14"));
}

#[test]
fn static_functions_of_one_name_keep_their_own_counts() {
    let scratch = Scratch::copy_of("recordings");
    let kernels = scratch.read("kernels.c").replace("\nvoid ", "\n__attribute__((noinline)) static void ");
    let file = |name: &str| {
        kernels.replace("plain", &format!("plain_{name}"))
            + &format!("void (*{name})(unsigned long *, long, long) = often;")
    };
    scratch.write("one.c", file("one"));
    scratch.write("two.c", file("two"));
    scratch.write(
        "main.c",
        "extern void (*one)(), (*two)(); long s[18]; int main() { one(s, 0L, 1000L); two(s, 0L, 9000L); }",
    );
    scratch.ok("clang-N -O2 -w one.c two.c main.c -o app");
    scratch.ok(&format!("{CALLGRIND} ./app"));
    let found = functions(&weighed(&scratch, "run.out one.c two.c -f often"));
    let ratio = number(&found[1]["profiled"]["executed"]) / number(&found[0]["profiled"]["executed"]);
    assert!((8.9..9.0).contains(&ratio), "{ratio}");
}

const PERF_IN_RECIPES: &str = "perf record -e cpu-clock -o perf.data";

/// Runs a recipe of the manual, with `recorder` in place of its `perf record`.
fn follow_recipe(scratch: &Scratch, first_word: &str, recorder: &str) -> String {
    let manual = fs::read_to_string(concat!(env!("CARGO_MANIFEST_DIR"), "/docs/recordings.md")).unwrap();
    let recipe =
        manual.split("```sh\n").find(|block| block.starts_with(first_word)).unwrap().split("```").next().unwrap();
    assert!(recipe.contains(PERF_IN_RECIPES), "{recipe}");
    let mut printed = String::new();
    for line in recipe.lines() {
        let line = line
            .replace("=clang", &format!("=clang-{}", llvm_major()))
            .replace("cargo irlive", env!("CARGO_BIN_EXE_cargo-irlive"))
            .replace(PERF_IN_RECIPES, recorder);
        let ran = crate::support::finish(scratch.command(&line).env_remove("CARGO_TARGET_DIR"), b"").exits(0);
        // callgrind writes a file for each process, and the program's own is the last to start.
        if let Some(process) =
            ran.err.lines().rfind(|line| line.contains("== Command: ")).and_then(|line| line.split("==").nth(1))
        {
            scratch.ok(&format!("mv run.{process} perf.data"));
        }
        printed = ran.out;
    }
    printed
}

fn row_of<'a>(table: &'a str, name: &str) -> Vec<&'a str> {
    let first = table.lines().skip_while(|line| !line.starts_with("in spills")).nth(1).unwrap();
    assert!(first.ends_with(name), "{table}");
    first.split_whitespace().collect()
}

fn assert_recipes_work(recorder: &str) {
    let percent = |cell: &str| cell.trim_end_matches('%').parse::<f64>().unwrap();
    let table = follow_recipe(&Scratch::copy_of("recordings"), "cmake", recorder);
    assert!(percent(row_of(&table, "often")[0]) > 2.0, "{table}");
    let table = follow_recipe(&Scratch::copy_of("recordings/cargo"), "cargo", recorder);
    assert!(percent(row_of(&table, "mixer::often")[0]) > 2.0, "{table}");
}

#[test]
fn the_recipes_work_with_perf() {
    // `-N` keeps copies of the binaries out of the home folder.
    let recorder = "perf record -N -e cpu-clock -o perf.data";
    let probe = Scratch::new().run(&format!("{recorder} true"));
    if probe.code == Some(0) {
        assert_recipes_work(recorder);
    } else {
        let cause = Vec::from_iter(probe.err.lines().take(2)).join(" ");
        skip(&format!("all of it, since perf may not record here: {cause}"));
    }
}

#[test]
fn the_recipes_work_with_callgrind() {
    assert_recipes_work("valgrind --tool=callgrind --dump-instr=yes --trace-children=yes --callgrind-out-file=run.%p");
}

#[test]
fn rust_symbols_match_under_other_build_settings() {
    let scratch = Scratch::copy_of("recordings/cargo");
    scratch.write("src/main.rs", scratch.read("benches/speed.rs").replace("5_000_000", "2000"));
    scratch.ok("cargo build --release --target-dir other --config profile.release.rpath=true");
    scratch.ok(&format!("{CALLGRIND} other/release/mixer"));
    let report =
        scratch.ok(&format!("{} --format json --profile-data run.out", env!("CARGO_BIN_EXE_cargo-irlive"))).json();
    let often = function(&report, "mixer::often");
    assert!(!scratch.ok("nm other/release/mixer").out.contains(often["name"].as_str().unwrap()));
    // Each turn of the loop runs the same spills.
    let turns = number(&often["profiled"]["executed"]) / 2000.0;
    assert!(turns >= 1.0 && turns.fract() < 0.05, "{turns}");
}

#[test]
fn samply_is_read_plain_or_compressed() {
    let scratch = Scratch::copy_of("recordings");
    scratch.ok("clang-N -O2 -fPIE -pie kernels.c main.c -o app");
    let address = |name| address_in_app(&scratch, name);
    let tables = json!({
        "stackTable": { "frame": [0, 1, 2], "prefix": [null, 0, 0] },
        "frameTable": { "address": [address("often"), address("plain"), -1], "func": [0, 0, 1] },
        "funcTable": { "resource": [0, -1] },
        "resourceTable": { "lib": [0] },
    });
    let samples = json!({ "stack": Vec::from_iter([0, 1, 1, 2, 0].repeat(400)), "threadCPUDelta": Vec::from_iter([9, 9, 9, 9, 0].repeat(400)) });
    let libs = json!([{ "path": scratch.path("app") }]);
    let mut thread = tables.clone();
    thread["samples"] = samples.clone();
    scratch.write("old.json", json!({ "libs": libs, "threads": [thread] }).to_string());
    let mut packed = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    write!(packed, "{}", json!({ "libs": libs, "shared": tables, "threads": [{ "samples": samples }] })).unwrap();
    scratch.write("new.gz", packed.finish().unwrap());
    for file in ["old.json", "new.gz"] {
        let report = weighed(&scratch, &format!("{file} kernels.c"));
        let [often, plain] = ["often", "plain"].map(|name| function(&report, name)["profiled"].clone());
        assert_eq!([&often["share"], &plain["share"], &report["recording"]["outside_share"]], [0.25, 0.5, 0.25]);
        assert!(often["executed"].is_null() && !often["spill_share"].is_null());
    }
}

/// As `perf record -o -` writes it: one event, the program's mapping, and a sample at each offset.
fn perf_stream(program: &str, id_bytes: u8, offsets: &[u64]) -> Vec<u8> {
    const START: u64 = 0x5000_0000;
    let words = |words: &[u64]| Vec::from_iter(words.iter().flat_map(|word| word.to_le_bytes()));
    let record = |kind: u64, flags: u64, body: Vec<u8>| {
        [words(&[kind | flags << 32 | (8 + body.len() as u64) << 48]), body].concat()
    };
    let process = 7 | 7 << 32;
    let user_mode = 2;
    let has_id = if id_bytes > 0 { 1 << 14 } else { 0 };
    let mut stream = [&b"PERFILE2"[..], &words(&[16])].concat();
    // A software clock, whose samples have an address and a process.
    stream.extend(record(64, 0, words(&[1 | 64 << 32, 0, 1, 3, 0, 0, 0, 0])));
    let mut mapping = [words(&[process, START, 1 << 20, 0, id_bytes.into(), 0, 0, 5]), program.into()].concat();
    mapping.resize((mapping.len() + 1).next_multiple_of(8), 0);
    stream.extend(record(10, user_mode | has_id, mapping));
    stream.extend(offsets.iter().flat_map(|offset| record(9, user_mode, words(&[START + offset, process]))));
    stream
}

#[test]
fn perf_is_read_from_a_stream_and_damage_is_an_error() {
    let scratch = Scratch::copy_of("recordings");
    // Here an address is also the offset in the file.
    scratch.ok("gcc -O2 -fPIE -pie kernels.c main.c -o app");
    let program = scratch.path("app").display().to_string();
    let offsets = ["often", "plain", "plain", "plain"].map(|name| address_in_app(&scratch, name)).repeat(300);
    scratch.write("piped", perf_stream(&program, 0, &offsets));
    assert_eq!(function(&weighed(&scratch, "piped kernels.c"), "often")["profiled"]["share"], 0.25);
    for (id_bytes, cause) in [(20, "has been rebuilt"), (99, "damaged")] {
        scratch.write("piped", perf_stream(&program, id_bytes, &offsets));
        assert!(
            !scratch.run("irlive kernels.c --profile-data piped").exits(2).complains(&[cause]).err.contains("panicked")
        );
    }
}

#[test]
fn counters_estimate_the_same_ranking() {
    let version = packaged_version("the runtime for counters");
    for flag in ["-fprofile-generate", "-fprofile-instr-generate"] {
        let scratch = Scratch::copy_of("recordings");
        scratch.ok(&format!("clang-{version} -O2 {flag} kernels.c main.c -o app"));
        scratch.ok("env LLVM_PROFILE_FILE=run.profraw ./app 2000");
        scratch
            .run("irlive kernels.c --profile-data run.profraw")
            .exits(2)
            .complains(&["run.profraw", "llvm-profdata merge"]);
        scratch.ok(&format!("llvm-profdata-{version} merge run.profraw -o run.profdata"));
        let with = format!("run.profdata kernels.c --compiler clang-{version}");
        assert_eq!(first_row(&scratch, &format!("--profile-data {with}")), "often");
        let report = weighed(&scratch, &with);
        let often = function(&report, "often");
        let hottest =
            items(&often["loops"]).iter().max_by_key(|found| found["measured"]["share"].as_f64().map(f64::to_bits));
        assert_eq!(
            (&hottest.unwrap()["location"]["line"], &function(&report, "never")["profiled"]),
            (&24.into(), &Value::Null)
        );
        scratch.write("cut.profdata", &scratch.bytes("run.profdata")[..90]);
        scratch
            .run("irlive kernels.c --profile-data cut.profdata")
            .exits(2)
            .complains(&["cut.profdata", "-fprofile-generate"]);
    }
}

/// Each kernel runs 300 turns in a call, so the calls in `main` say what each share must be.
const KERNELS: &str = "static volatile long sink;
#define LOOP(k) for (long i = 0; i < n; i++) { if (sink & k) sink = i; else if (sink > 99) sink = 2; else if (i == 7) sink = 4; sink += 8; }
template <int K> struct Kernel { __attribute__((noinline)) static void run(long n) { LOOP(K) } };
__attribute__((noinline)) static void local(long n) { LOOP(16) }
__attribute__((noinline)) void hinted(long n) { for (long i = 0; !__builtin_expect(i >= n, 0); i++) sink += 1; }
void elsewhere(long n);
int main(int count, char **) {
  long turns = 299 + count;
  for (int call = 0; call < 900; call++) Kernel<16>::run(turns);
  for (int call = 0; call < 300; call++) local(turns);
  for (int call = 0; call < 300; call++) elsewhere(turns);
  for (int call = 0; call < 1000; call++) hinted(count);
  if (count > 5) Kernel<32>::run(turns);
}
";

#[test]
fn counters_go_to_the_function_that_ran_or_are_said_not_to_fit() {
    let version = packaged_version("the runtime for counters");
    for flag in ["-fprofile-generate", "-fprofile-instr-generate"] {
        let scratch = Scratch::with("src/kernels.cpp", KERNELS);
        let start = Vec::from_iter(KERNELS.lines().take(2)).join("\n");
        scratch.write("other.cpp", start + "\nvoid elsewhere(long n) { LOOP(16) }\n");
        scratch.ok(&format!("clang-{version} -O2 {flag} src/kernels.cpp other.cpp -o app"));
        scratch.ok("env LLVM_PROFILE_FILE=run.profraw ./app");
        scratch.ok(&format!("llvm-profdata-{version} merge run.profraw -o run.profdata"));
        let with = |folder: &str| format!("run.profdata {folder}src/kernels.cpp --compiler clang-{version}");
        // The command may have run in another folder than irlive does.
        scratch.write("copy/src/kernels.cpp", KERNELS);
        for folder in ["", "copy/"] {
            let report = weighed(&scratch, &with(folder));
            let profiled = |name: &str| function(&report, name)["profiled"].clone();
            for (name, expected) in [("Kernel<16>::run(long)", 0.6), ("local(long)", 0.2), ("hinted(long)", 0.0)] {
                assert!((number(&profiled(name)["share"]) - expected).abs() < 0.05, "{flag} {name}: {report}");
            }
            assert_eq!(profiled("Kernel<32>::run(long)"), Value::Null, "{flag}");
            let outside = &report["recording"]["outside"][0];
            assert!(
                outside["name"] == "elsewhere" && (number(&outside["share"]) - 0.2).abs() < 0.05,
                "{flag} {outside}"
            );
        }

        scratch.write("src/kernels.cpp", KERNELS.replace("{ LOOP(16) }", "{ LOOP(16) while (sink == 3) sink = 1; }"));
        let stale = scratch.ok(&format!("irlive --format json --profile-data {}", with("")));
        let local =
            &function(&stale.complains(&["the counters of local do not fit"]).json(), "local(long)")["profiled"];
        assert!(local["spill_share"].is_null() && (number(&local["share"]) - 0.2).abs() < 0.05, "{flag} {local}");
    }
}

#[test]
#[cfg_attr(not(any(feature = "llvm22", feature = "llvm23")), ignore = "rustc writes LLVM 22")]
fn rustc_reads_its_own_counters() {
    let scratch = Scratch::copy_of("recordings/cargo");
    scratch.write("src/main.rs", scratch.read("benches/speed.rs").replace("5_000_000", "2000"));
    scratch.ok("env RUSTFLAGS=-Cprofile-generate cargo build --release --target-dir other");
    scratch.ok("env LLVM_PROFILE_FILE=run.profraw other/release/mixer");
    scratch.ok("llvm-profdata-22 merge run.profraw -o run.profdata");
    let table = scratch.ok(&format!("{} --profile-data run.profdata", env!("CARGO_BIN_EXE_cargo-irlive"))).out;
    assert_ne!(row_of(&table, "mixer::often")[0], "0%", "{table}");
    assert!(table.lines().any(|line| line.trim_start().starts_with('-') && line.ends_with("mixer::never")), "{table}");
}

#[test]
fn a_recording_that_cannot_be_used_says_what_would_work() {
    let scratch = recorded("clang-N", "");
    let refuses = |file: &str, pieces: &[&str]| {
        scratch.run(&format!("irlive kernels.c --profile-data {file}")).exits(2).complains(&[file]).complains(pieces);
    };
    let whole = scratch.bytes("run.out");
    for (name, bytes, cause) in [
        ("empty", &b""[..], "is empty"),
        ("foreign", b"int main() {}", "no recording"),
        ("cut.out", &whole[..whole.len() / 2], "cut short"),
        ("cut.data", b"PERFILE2\x68\0\0\0\0\0\0\0", "cut short"),
        ("cut.json", br#"{"libs": [], "thr"#, "cut short"),
        ("other.json", br#"{"modules": []}"#, "not samply's"),
        ("few.json", br#"{"libs": [], "threads": [{"samples": {"stack": [null]}}]}"#, "too few samples"),
    ] {
        scratch.write(name, bytes);
        refuses(name, &[cause, "PROGRAM`"]);
    }
    scratch.ok("valgrind --tool=callgrind --callgrind-out-file=lines.out ./app 2000");
    refuses("lines.out", &["--dump-instr=yes"]);
    scratch.ok("valgrind --tool=callgrind --dump-instr=yes --callgrind-out-file=true.out true");
    refuses("true.out", &["nothing of this run"]);
    scratch.run("irlive check kernels.c --profile-data run.out").exits(2).complains(&["--profile-data"]);
    scratch.run("irlive kernels.c --profile-data run.out -o run.out").exits(2);
    assert_eq!(scratch.bytes("run.out"), whole);

    scratch.ok("strip app");
    refuses("run.out", &["app has been rebuilt"]);
    scratch.ok(&format!("{CALLGRIND} ./app 2000"));
    refuses("run.out", &["app is stripped"]);
    scratch.ok("rm app");
    refuses("run.out", &["app is missing"]);
}
