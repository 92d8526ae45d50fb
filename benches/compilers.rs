//! The figures for source files and projects beside those of the compiler's own build, and the time that they take.
//! An argument picks one part: `clang`, `flags`, `rustc`, `time` or `cpu`.

mod common;

use std::collections::HashMap;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use common::llc::{self, Figures};
use common::{CARGO_IRLIVE, IRLIVE, cargo, corpus, cpu_seconds, median, run, run_parts, seconds, succeed};
use rayon::prelude::*;
use serde_json::{Value, json};
use tempfile::TempDir;

const PASSES: [&str; 3] = ["regalloc", "prologepilog", "prolog-epilog"];
const CRATES: [&str; 6] = ["regex-syntax", "serde_json", "memchr", "miniz_oxide", "pulldown-cmark", "httparse"];

/// Some source files with a `compile_commands.json`, in a scratch folder that is irlive's cache too.
struct Project {
    folder: TempDir,
    command: String,
    files: Vec<PathBuf>,
}

fn sources(folder: &str, extension: &str) -> Vec<PathBuf> {
    let paths = fs::read_dir(corpus(".sources").join(folder)).unwrap().map(|entry| entry.unwrap().path());
    paths.filter(|path| path.extension().is_some_and(|own| own == extension)).collect()
}

fn lua() -> Vec<PathBuf> {
    sources("lua-src/lua-5.4.9", "c")
}

fn meshoptimizer() -> Vec<PathBuf> {
    sources("meshopt/vendor/src", "cpp")
}

fn zstd() -> Vec<PathBuf> {
    ["common", "compress", "decompress"].map(|part| sources(&format!("zstd-sys/zstd/lib/{part}"), "c")).concat()
}

fn bzip2() -> Vec<PathBuf> {
    let names = ["blocksort", "bzlib", "compress", "crctable", "decompress", "huffman", "randtable"];
    Vec::from(names.map(|name| corpus(&format!(".sources/bzip2-sys/bzip2-1.0.8/{name}.c"))))
}

impl Project {
    fn new(command: &str, files: Vec<PathBuf>) -> Self {
        let folder = tempfile::tempdir().unwrap();
        let entry = |file: &PathBuf| json!({ "directory": folder.path(), "file": file, "command": format!("{command} -c {}", file.display()) });
        fs::write(folder.path().join("compile_commands.json"), Value::from_iter(files.iter().map(entry)).to_string())
            .unwrap();
        Self { folder, command: command.to_owned(), files }
    }

    /// Compiles each file as the user would, with more flags, and returns its object.
    fn build(&self, more: &[&str]) -> Vec<PathBuf> {
        let compile = |file: &PathBuf| {
            let object = self.folder.path().join(file.file_name().unwrap()).with_extension("o");
            let words: Vec<_> = self.command.split(' ').collect();
            run(&[&words, more, &["-w", "-c", file.to_str().unwrap(), "-o", object.to_str().unwrap()]].concat());
            object
        };
        self.files.par_iter().with_max_len(1).map(compile).collect()
    }

    fn irlive(&self, arguments: &[&str]) -> Vec<u8> {
        let mut command = Command::new(IRLIVE);
        command.args(arguments).args(["-p", "."]).env("IRLIVE_CACHE_DIR", self.folder.path().join("cache"));
        succeed(command.current_dir(&self.folder))
    }

    fn compare(&self) -> Tally {
        let passes = format!("-foptimization-record-passes={}", PASSES.join("|"));
        let objects = self.build(&["-fsave-optimization-record", &passes]);
        let report: Value = serde_json::from_slice(&self.irlive(&["--format", "json", "--scope", "all"])).unwrap();
        let mut tally = Tally::default();
        for (module, object) in report["modules"].as_array().unwrap().iter().zip(objects) {
            tally.add(&[module], llc::read_remarks(&object.with_extension("opt.yaml")).into_iter().collect());
        }
        tally
    }
}

#[derive(Default)]
struct Tally {
    functions: usize,
    equal: usize,
    spilling: usize,
    approximate: usize,
}

impl Tally {
    /// Each function that the compiler made must have one in the modules with its symbol and its figures.
    fn add(&mut self, modules: &[&Value], real: Vec<(String, Figures)>) {
        let name = |symbol: &str| symbol.split(".llvm.").next().unwrap().to_owned();
        let mut ours: HashMap<_, Vec<_>> = HashMap::new();
        for function in modules.iter().flat_map(|module| module["functions"].as_array().unwrap()) {
            let number = |key: &str| function["measured"][key].as_u64().unwrap_or(u64::MAX);
            let figures = Figures {
                spills: number("spills") as u32,
                reloads: number("reloads") as u32,
                stack_bytes: number("stack_bytes"),
            };
            ours.entry(name(function["name"].as_str().unwrap())).or_default().push(figures);
            self.approximate += usize::from(function["measured"]["approximate_names"] == true);
        }
        for (symbol, figures) in real {
            let found = ours.get(&name(&symbol));
            let is_equal = found.is_some_and(|found| found.contains(&figures));
            if !is_equal {
                println!("    {symbol}: {found:?}, and the compiler has {figures:?}");
            }
            self.functions += 1;
            self.equal += usize::from(is_equal);
            self.spilling += usize::from(figures.spills > 0);
        }
    }

    fn heading(first: &str) {
        println!("| {first} | functions | equal | with spills | names approximate |\n|:--|--:|--:|--:|--:|");
    }

    fn print(&self, title: &str) {
        println!("| {title} | {} | {} | {} | {} |", self.functions, self.equal, self.spilling, self.approximate);
    }
}

fn each_clang() {
    Tally::heading("compiler, on Lua and meshoptimizer");
    for version in [14, 19, 22, 23] {
        let command = format!("clang-{version} -O2 -DNDEBUG");
        Project::new(&command, [lua(), meshoptimizer()].concat()).compare().print(&format!("clang {version}"));
    }
}

/// The basic allocator writes no remark to compare with, so a test counts its spills in its machine code.
fn each_flag_set() {
    let case = Path::new(env!("CARGO_MANIFEST_DIR")).join("llvm-fixtures/compiler/back-end-flags.c");
    let real = ["lvm.c", "lstrlib.c", "lparser.c", "lgc.c"].map(|file| corpus(".sources/lua-src/lua-5.4.9").join(file));
    Tally::heading("flags of clang 22");
    for (flags, headers) in [
        ("-mllvm -enable-ipra", ""),
        ("-fPIC -mtls-dialect=gnu2", ""),
        ("--coverage", ""),
        ("--target=arm-none-eabi -mcpu=cortex-m3 -fropi -frwpi", " -isystem /usr/include/newlib"),
        ("--target=aarch64-linux-gnu -fglobal-isel", " -isystem /usr/aarch64-linux-gnu/include"),
    ] {
        let files = real.iter().chain([&case]).cloned().collect();
        Project::new(&format!("clang-22 -O2 {flags}{headers}"), files).compare().print(&format!("`{flags}`"));
    }
}

/// The real build runs with rustc's remarks on, and nothing else added. Its symbols are mangled as on stable Rust.
fn each_crate() {
    Tally::heading("crate, with its own release profile");
    for name in CRATES {
        let folder = tempfile::tempdir().unwrap();
        let records = folder.path().join("records");
        let mut real = cargo(name, "cargo", folder.path());
        real.args(["rustc", "--release", "--lib", "--", "-Zunstable-options", "-Csymbol-mangling-version=legacy"]);
        real.args(PASSES.map(|pass| format!("-Cremark={pass}"))).arg(format!("-Zremark-dir={}", records.display()));
        succeed(real.env("RUSTC_BOOTSTRAP", name.replace('-', "_")));
        let files = fs::read_dir(records).unwrap().map(|entry| entry.unwrap().path());
        let real = files.flat_map(|file| llc::read_remarks(&file)).collect();

        let report =
            succeed(cargo(name, CARGO_IRLIVE, folder.path()).args(["--lib", "--scope", "all", "--format", "json"]));
        let report: Value = serde_json::from_slice(&report).unwrap();
        let mut tally = Tally::default();
        tally.add(&Vec::from_iter(report["modules"].as_array().unwrap()), real);
        tally.print(name);
    }
}

fn time() {
    println!("| project | own build, s | first table | first JSON | second run, s |\n|:--|--:|--:|--:|--:|");
    let print = |title: &str, [own, table, again, json]: [f64; 4]| {
        println!("| {title} | {own:.1} | {:.2} | {:.2} | {again:.2} |", table / own, json / own);
    };
    let sqlite = vec![corpus(".sources/libsqlite3-sys/sqlite3/sqlite3.c")];
    let [project, fresh] = [(); 2].map(|()| Project::new("clang-22 -O2 -DNDEBUG", sqlite.clone()));
    let table = || seconds(|| drop(project.irlive(&[])));
    let own = seconds(|| drop(project.build(&[])));
    print("SQLite", [own, table(), table(), seconds(|| drop(fresh.irlive(&["--format", "json"])))]);
    for name in ["regex-syntax", "pulldown-cmark"] {
        let [folder, fresh] = [(); 2].map(|()| tempfile::tempdir().unwrap());
        let time = |program, folder: &TempDir, arguments: &[&str]| {
            seconds(|| drop(succeed(cargo(name, program, folder.path()).args(arguments))))
        };
        let own = time("cargo", &folder, &["build", "--release"]);
        let table = || time(CARGO_IRLIVE, &folder, &[]);
        print(name, [own, table(), table(), time(CARGO_IRLIVE, &fresh, &["--format", "json"])]);
    }
}

/// The CPU time of the project's own build, and that of each command as a multiple of it. The commands share a cache
/// that starts empty. Each figure is the median of three rounds.
fn cpu_times<const N: usize>(files: &[PathBuf], commands: [&[&str]; N]) -> (f64, [f64; N]) {
    let round = |()| {
        let project = Project::new("clang-22 -O2 -DNDEBUG", files.to_vec());
        let own = cpu_seconds(|| drop(project.build(&[])));
        (own, commands.map(|arguments| cpu_seconds(|| drop(project.irlive(arguments))) / own))
    };
    let rounds = [(); 3].map(round);
    let own = median(rounds.iter().map(|round| round.0).collect());
    (own, std::array::from_fn(|command| median(rounds.iter().map(|round| round.1[command]).collect())))
}

fn cpu() {
    println!("| project | files | own build, s | table | `explain` | `stack` | page | `check` | all five |");
    println!("|:--|--:|--:|--:|--:|--:|--:|--:|--:|");
    for (title, files) in [("zstd", zstd()), ("Lua", lua()), ("meshoptimizer", meshoptimizer())] {
        let (own, ratios) = cpu_times(&files, [&[], &["explain"], &["stack"], &["--format", "html"], &["check"]]);
        let cells = ratios.map(|ratio| format!("{ratio:.2}")).join(" | ");
        println!("| {title} | {} | {own:.1} | {cells} | {:.2} |", files.len(), ratios.iter().sum::<f64>());
    }
    let (own, [blame]) = cpu_times(&bzip2(), [&["blame"]]);
    println!("\n`blame` on bzip2, whose build takes {own:.1} s: {blame:.2}");
}

fn main() {
    run_parts(&[("clang", each_clang), ("flags", each_flag_set), ("rustc", each_crate), ("time", time), ("cpu", cpu)]);
}
