//! Running irlive and LLVM's tools in a scratch folder.

use std::collections::BTreeSet;
use std::fs;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use serde_json::Value;

pub const IRLIVE: &str = env!("CARGO_BIN_EXE_irlive");
pub const X86: &str = "target triple = \"x86_64-unknown-linux-gnu\"\n";

pub fn llvm_major() -> u32 {
    irlive::LLVM_VERSION.split('.').next().unwrap().parse().unwrap()
}

/// Says that a test leaves something out. The runner captures `eprintln!`, so this goes past it. For a whole test
/// that an LLVM version rules out, `#[cfg_attr(.., ignore = "why")]` is better.
pub fn skip(what_and_why: &str) {
    let thread = std::thread::current();
    let line = format!("skipped in {}: {what_and_why}\n", thread.name().unwrap_or("a test"));
    std::io::stderr().write_all(line.as_bytes()).unwrap();
}

/// Whether the linked LLVM is `major` or newer. If not, it says that `what` is skipped.
pub fn has_llvm_for(major: u32, what: &str) -> bool {
    if llvm_major() < major {
        skip(&format!("{what}, which needs LLVM {major}"));
    }
    llvm_major() >= major
}

/// The linked LLVM's version, for tools that the wheels of LLVM 23 lack. There it says that 22 stands in.
pub fn packaged_version(lacking: &str) -> u32 {
    if llvm_major() > 22 {
        skip(&format!("clang {}, whose wheels lack {lacking}; clang 22 stands in", llvm_major()));
    }
    llvm_major().min(22)
}

/// Whether `llc-N` and `clang-N` can generate code for a target. It says so when they cannot, for the caller
/// then skips a comparison. Only LLVM 23 may lack a back end, since its wheels have x86 alone.
pub fn tools_compile_for(triple: &str) -> bool {
    let is_x86 = triple.starts_with("x86_64") || triple.starts_with("i686");
    if llvm_major() < 23 || is_x86 || Scratch::new().run(&format!("llc-N -mtriple={triple}")).code == Some(0) {
        return true;
    }
    skip(&format!("{triple}, since the tools of LLVM {} have no back end for it", llvm_major()));
    false
}

/// A clang with no back end for a GPU optimises its code as for no target, into IR that `llc` can fail on.
pub fn clang_for_gpus() -> &'static str {
    if tools_compile_for("amdgcn-amd-amdhsa") { "clang-N" } else { "clang-22" }
}

pub fn fixture(name: &str) -> String {
    format!("{}/llvm-fixtures/{name}", env!("CARGO_MANIFEST_DIR"))
}

/// The paths in a folder of fixtures, sorted.
pub fn files_in(folder: &str) -> Vec<String> {
    let mut paths: Vec<_> =
        fs::read_dir(fixture(folder)).unwrap().map(|entry| entry.unwrap().path().display().to_string()).collect();
    paths.sort();
    paths
}

/// Every valid fixture that the linked LLVM can parse. rustc writes LLVM 22.
pub fn all_fixtures() -> Vec<String> {
    let mut paths = ["compiled", "ssa", "variables"].map(files_in).concat();
    paths.retain(|path| path.ends_with(".ll"));
    if !has_llvm_for(22, "the fixtures that rustc wrote") {
        paths.retain(|path| !path.contains("checksum"));
    }
    paths
}

#[derive(Debug)]
pub struct Ran {
    pub code: Option<i32>,
    pub out: String,
    pub err: String,
}

impl Ran {
    #[track_caller]
    pub fn exits(self, code: i32) -> Self {
        assert_eq!(self.code, Some(code), "{}\n{}", self.out, self.err);
        self
    }

    #[track_caller]
    pub fn prints(self, pieces: &[&str]) -> Self {
        pieces.iter().for_each(|piece| assert!(self.out.contains(piece), "no {piece:?} in:\n{}", self.out));
        self
    }

    #[track_caller]
    pub fn complains(self, pieces: &[&str]) -> Self {
        pieces.iter().for_each(|piece| assert!(self.err.contains(piece), "no {piece:?} in:\n{}", self.err));
        self
    }

    #[track_caller]
    pub fn json(&self) -> Value {
        serde_json::from_str(&self.out).unwrap_or_else(|error| panic!("{error}:\n{}\n{}", self.out, self.err))
    }
}

pub struct Scratch(tempfile::TempDir);

impl Scratch {
    pub fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    pub fn with(name: &str, contents: impl AsRef<[u8]>) -> Self {
        let scratch = Self::new();
        scratch.write(name, contents);
        scratch
    }

    /// With a copy of a folder of fixtures.
    pub fn copy_of(folder: &str) -> Self {
        let scratch = Self::new();
        let root = fixture(folder);
        for entry in
            walkdir::WalkDir::new(&root).into_iter().map(Result::unwrap).filter(|entry| entry.file_type().is_file())
        {
            let name = entry.path().strip_prefix(&root).unwrap().to_str().unwrap();
            scratch.write(&name.replace("Cargo.toml.in", "Cargo.toml"), fs::read(entry.path()).unwrap());
        }
        scratch
    }

    /// A shell script.
    pub fn write_program(&self, name: &str, script: &str) {
        // Written by another process, so that no other test's child can hold it open when it runs.
        self.write("script.txt", format!("#!/bin/sh\n{script}\n"));
        self.ok(&format!("install -D script.txt {name}"));
    }

    pub fn path(&self, name: impl AsRef<Path>) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, contents: impl AsRef<[u8]>) {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), contents).unwrap();
    }

    pub fn bytes(&self, name: &str) -> Vec<u8> {
        fs::read(self.path(name)).unwrap()
    }

    pub fn read(&self, name: &str) -> String {
        String::from_utf8(self.bytes(name)).unwrap()
    }

    /// `line` is split at spaces. `irlive` is ours, `TOOL-N` is the linked LLVM's, and `@NAME` is a fixture.
    pub fn command(&self, line: &str) -> Command {
        let mut words = line.split_whitespace().map(|word| word.strip_prefix('@').map_or(word.to_owned(), fixture));
        let program = words.next().unwrap();
        // The wheels of LLVM 23 lack these.
        let is_borrowed = llvm_major() == 23 && ["FileCheck-N", "llvm-cat-N", "llvm-stress-N"].contains(&&*program);
        let version = if is_borrowed { 22 } else { llvm_major() };
        let program = if program == "irlive" { IRLIVE.into() } else { program.replace("-N", &format!("-{version}")) };
        let mut command = Command::new(program);
        command
            .args(words)
            .current_dir(self.0.path())
            .env("IRLIVE_CACHE_DIR", self.path(".cache"))
            .env_remove("COLUMNS")
            .env_remove("NO_COLOR")
            .env_remove("CLICOLOR_FORCE");
        command
    }

    pub fn run(&self, line: &str) -> Ran {
        finish(&mut self.command(line), b"")
    }

    /// For a command that must succeed.
    #[track_caller]
    pub fn ok(&self, line: &str) -> Ran {
        self.run(line).exits(0)
    }

    /// The functions of every module, with their sets.
    #[track_caller]
    pub fn functions(&self, arguments: &str) -> Vec<Value> {
        functions(&self.ok(&format!("irlive --format json --sets {arguments}")).json())
    }
}

pub fn finish(command: &mut Command, input: &[u8]) -> Ran {
    let started = command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn();
    let mut child = started.unwrap_or_else(|error| panic!("{command:?}: {error}; scripts/test installs the tools"));
    let mut stdin = child.stdin.take().unwrap();
    let output = std::thread::scope(|scope| {
        scope.spawn(move || stdin.write_all(input));
        child.wait_with_output().unwrap()
    });
    let text = |bytes: &[u8]| String::from_utf8_lossy(bytes).into_owned();
    Ran { code: output.status.code(), out: text(&output.stdout), err: text(&output.stderr) }
}

pub fn items(array: &Value) -> &[Value] {
    array.as_array().unwrap_or_else(|| panic!("not an array: {array}"))
}

pub fn functions(report: &Value) -> Vec<Value> {
    items(&report["modules"]).iter().flat_map(|module| items(&module["functions"])).cloned().collect()
}

pub fn column<'a>(array: &'a Value, field: &str) -> Vec<&'a str> {
    items(array).iter().map(|item| item[field].as_str().unwrap()).collect()
}

pub fn set(array: &Value) -> BTreeSet<String> {
    items(array).iter().map(|name| name.as_str().unwrap().to_owned()).collect()
}

pub fn load(text: &str) -> irlive::Module {
    let loaded = irlive::load_bytes("test.ll", text.as_bytes(), &irlive::Options::default());
    loaded.unwrap_or_else(|error| panic!("{error}\n{text}")).remove(0)
}

/// A function whose `max_live` is `count + 1`: a pointer, and that many values at once.
pub fn holding(name: &str, count: usize) -> String {
    let loads: String = (0..count).map(|index| format!("  %v{index} = load volatile i64, ptr %p\n")).collect();
    let stores: String = (0..count).map(|index| format!("  store volatile i64 %v{index}, ptr %p\n")).collect();
    format!("define void @\"{name}\"(ptr %p) {{\n{loads}{stores}  ret void\n}}\n")
}

/// The symbols of the functions in x86 assembly that have a spill, by the comments that LLVM writes.
pub fn spilling_in_assembly(assembly: &str) -> BTreeSet<String> {
    let functions = assembly.split("# -- Begin function ").skip(1);
    let spilling = functions.filter(|text| text.contains(" Spill"));
    spilling.map(|text| text.lines().next().unwrap().to_owned()).collect()
}

/// One field of each function that was measured to spill.
pub fn spilling(report: &Value, field: &str) -> BTreeSet<String> {
    let spilling = functions(report).into_iter().filter(|function| function["measured"]["spills"].as_u64() > Some(0));
    spilling.map(|function| function[field].as_str().unwrap().to_owned()).collect()
}
