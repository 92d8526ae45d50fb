//! Real libraries, each with a small program from `benches/workloads` that puts it to work.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use rayon::prelude::*;
use serde_json::{Value, json};
use tempfile::TempDir;

use super::{CARGO_IRLIVE, IRLIVE, corpus, run, succeed};

/// Each program's file, its library's folder in the corpus, and the files there that are no part of the library.
const WORKLOADS: [(&str, &str, &[&str]); 8] = [
    ("sqlite.c", "libsqlite3-sys/sqlite3", &["wasm32-wasi-vfs.c"]),
    ("lua.c", "lua-src/lua-5.4.9", &[]),
    (
        "bzip2.c",
        "bzip2-sys/bzip2-1.0.8",
        &["bzip2.c", "bzip2recover.c", "dlltest.c", "mk251.c", "spewG.c", "unzcrash.c"],
    ),
    ("zlib.c", "libz-sys/src/zlib", &[]),
    ("lz4.c", "lz4-sys/liblz4/lib", &[]),
    ("meshopt.cpp", "meshopt/vendor/src", &[]),
    ("miniz_oxide.rs", "miniz_oxide", &[]),
    ("pulldown-cmark.rs", "pulldown-cmark", &[]),
];
pub const CLANG_FLAGS: [&str; 5] = ["-O2", "-w", "-DNDEBUG", "-DZ_HAVE_UNISTD_H", "-Ilibrary"];

/// A copy that may be edited.
pub struct Workload {
    pub name: &'static str,
    pub folder: TempDir,
    /// Relative to the folder; empty for Rust.
    pub sources: Vec<String>,
}

/// Those that the arguments name, or all if they name none.
pub fn all() -> impl Iterator<Item = Workload> {
    let is_named = |file: &str| std::env::args().any(|argument| file.split('.').next() == Some(&argument));
    let takes_all = !WORKLOADS.iter().any(|(file, ..)| is_named(file));
    WORKLOADS.into_iter().filter(move |(file, ..)| takes_all || is_named(file)).map(Workload::new)
}

impl Workload {
    fn new((file, library, others): (&'static str, &str, &[&str])) -> Self {
        let (name, language) = file.split_once('.').unwrap();
        let mut workload = Self { name, folder: tempfile::tempdir().unwrap(), sources: Vec::new() };
        let programs = Path::new(env!("CARGO_MANIFEST_DIR")).join("benches/workloads");
        let sources = corpus(".sources");
        run(&["cp", "-r", sources.join(library).to_str().unwrap(), workload.path("library").to_str().unwrap()]);
        let text = fs::read(sources.join("libsqlite3-sys/sqlite3/sqlite3.h")).unwrap();
        fs::write(workload.path("text"), &text[..1 << 18]).unwrap();
        fs::copy(programs.join("text.h"), workload.path("text.h")).unwrap();
        fs::copy(programs.join(file), workload.path(format!("work.{language}"))).unwrap();
        if language == "rs" {
            workload.write_manifests();
            return workload;
        }
        let files = fs::read_dir(workload.path("library"))
            .unwrap()
            .map(|entry| entry.unwrap().file_name().into_string().unwrap());
        let files = files.filter(|file| file.ends_with(&format!(".{language}")) && !others.contains(&file.as_str()));
        workload.sources = files.map(|file| format!("library/{file}")).chain([format!("work.{language}")]).collect();
        let entry = |source: &String| {
            let arguments = [&["clang-22", "-c", source][..], &CLANG_FLAGS].concat();
            json!({ "directory": workload.folder.path(), "file": source, "arguments": arguments })
        };
        fs::write(
            workload.path("compile_commands.json"),
            Value::from_iter(workload.sources.iter().map(entry)).to_string(),
        )
        .unwrap();
        workload
    }

    fn write_manifests(&self) {
        let library = fs::read_to_string(self.path("library/Cargo.toml")).unwrap();
        fs::write(self.path("library/Cargo.toml"), library.replace("\n[workspace]\n", "")).unwrap();
        let manifest = format!(
            "[workspace]\n[package]\nname = \"work\"\nedition = \"2021\"\n[[bin]]\nname = \"work\"\npath = \"work.rs\"\n\
             [dependencies]\n{} = {{ path = \"library\" }}\n",
            self.name
        );
        fs::write(self.path("Cargo.toml"), manifest).unwrap();
    }

    pub fn is_rust(&self) -> bool {
        self.sources.is_empty()
    }

    pub fn path(&self, name: impl AsRef<Path>) -> PathBuf {
        self.folder.path().join(name)
    }

    /// To run in its folder.
    pub fn command(&self, program: &str) -> Command {
        let mut command = Command::new(if program == "./work" { self.path("work") } else { program.into() });
        command.current_dir(&self.folder).env("IRLIVE_CACHE_DIR", self.path("cache")).env_remove("CARGO_TARGET_DIR");
        command
    }

    pub fn irlive(&self, arguments: &[&str]) -> Command {
        let mut command = self.command(if self.is_rust() { CARGO_IRLIVE } else { IRLIVE });
        command.args(arguments).args(if self.is_rust() {
            &["--workspace", "--lib", "--bin=work"][..]
        } else {
            &["-p", "."]
        });
        command
    }

    /// Makes the program `work`. For C and C++ it compiles `changed` alone, to assembly that it keeps.
    pub fn build(&self, changed: &[String], flags: &[&str]) {
        if self.is_rust() {
            succeed(self.command("cargo").args(["build", "--release"]).env("RUSTFLAGS", flags.join(" ")));
            fs::copy(self.path("target/release/work"), self.path("work")).unwrap();
            return;
        }
        changed.par_iter().for_each(|source| {
            succeed(self.command("clang-22").args(CLANG_FLAGS).args(flags).args([
                "-S",
                source,
                "-o",
                &format!("{source}.s"),
            ]));
            succeed(self.command("clang-22").args(["-c", &format!("{source}.s"), "-o", &format!("{source}.o")]));
        });
        succeed(
            self.command("clang++-22")
                .args(self.sources.iter().map(|source| format!("{source}.o")))
                .args(flags.iter().filter(|flag| flag.starts_with("-fprofile")))
                .args(["-o", "work"]),
        );
    }

    /// How many rounds take about so long.
    pub fn rounds_for(&self, seconds: f64) -> String {
        let one = super::seconds(|| drop(succeed(self.command("./work").arg("3")))) / 3.0;
        (seconds / one).ceil().to_string()
    }
}
