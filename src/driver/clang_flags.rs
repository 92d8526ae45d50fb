//! Takes from a compiler's flags those that would write a file, run a program or stop it early.

use std::path::{Path, PathBuf};

use crate::ir::Lto;
use crate::paths;

/// These take a value, joined or as the next word.
const DROPPED_WITH_VALUE: [&str; 17] = [
    "-o",
    "--output",
    "-MF",
    "-MT",
    "-MQ",
    "-MJ",
    "-B",
    "-serialize-diagnostics",
    "--serialize-diagnostics",
    "-index-store-path",
    "-dumpdir",
    "-dumpbase",
    "-wrapper",
    "-gen-cdb-fragment-path",
    "-Xlinker",
    "-Xassembler",
    "-working-directory",
];
const DROPPED: [&str; 17] = [
    "-c",
    "-S",
    "-E",
    "-M",
    "-MM",
    "-MD",
    "-MMD",
    "-MP",
    "-MG",
    "-MV",
    "-###",
    "-fsyntax-only",
    "-emit-llvm",
    "-ffat-lto-objects",
    "--analyze",
    "--",
    "--coverage",
];
const DROPPED_PREFIXES: [&str; 31] = [
    "-save-temps",
    "--save-temps",
    "-save-stats",
    "--save-stats",
    "-ftime-trace",
    "-gsplit-dwarf",
    "-fsave-optimization-record",
    "-foptimization-record",
    "-fstack-usage",
    "-ftest-coverage",
    "-fprofile-note",
    "-fmodule-output",
    "-fmodules-cache-path",
    "-fcrash-diagnostics",
    "-fproc-stat-report",
    "-fthin-link-bitcode",
    "-fembed-bitcode",
    "-fplugin",
    "-fpass-plugin",
    "-fdebug-prefix-map",
    "-fdebug-compilation-dir",
    "-ffile-compilation-dir",
    "-fcolor-diagnostics",
    "-fdiagnostics-",
    "-Wp,-M",
    "-Wa,",
    "-Wl,",
    "-Werror",
    "--write-",
    "--config",
    "--offload-compress",
];
/// Options of clang's inner compiler, behind `-Xclang`, that take a value behind another.
const INNER_DROPPED: [&str; 12] = [
    "-load",
    "-plugin",
    "-add-plugin",
    "-dependency-file",
    "-dependency-dot",
    "-header-include-file",
    "-MT",
    "-o",
    "-serialize-diagnostic-file",
    "-diagnostic-log-file",
    "-opt-record-file",
    "-stack-usage-file",
];
/// The next word is their value, whatever it looks like.
const WITH_VALUE: [&str; 24] = [
    "-I",
    "-D",
    "-U",
    "-F",
    "-x",
    "-include",
    "-imacros",
    "-include-pch",
    "-isystem",
    "-iquote",
    "-idirafter",
    "-isysroot",
    "--sysroot",
    "-iframework",
    "-iprefix",
    "-iwithprefix",
    "-ivfsoverlay",
    "-cxx-isystem",
    "-target",
    "-arch",
    "-mllvm",
    "-Xpreprocessor",
    "--param",
    "-resource-dir",
];
const SHELL_OPERATORS: [&str; 7] = ["&&", "||", ";", "|", ">", ">>", "2>"];

pub(super) struct Flags {
    /// Each flag with its value.
    pub kept: Vec<Vec<String>>,
    pub level: char,
    pub lto: Option<Lto>,
    pub system_folders: Vec<PathBuf>,
    pub has_plugins: bool,
}

impl Flags {
    /// `source` is left out too, so that the caller can put it last.
    pub fn sift(words: &[String], directory: &Path, source: &Path) -> Self {
        let mut flags =
            Self { kept: Vec::new(), level: '0', lto: None, system_folders: Vec::new(), has_plugins: false };
        let has_plain_include = words.iter().any(|word| word == "-include");
        let mut words = words.iter().map(String::as_str).take_while(|word| !SHELL_OPERATORS.contains(word));
        while let Some(word) = words.next() {
            let takes_value = word == "-Xclang"
                || WITH_VALUE.contains(&word)
                || DROPPED_WITH_VALUE.contains(&word)
                || word == "--config";
            let value = takes_value.then(|| words.next()).flatten();
            let inner = value.filter(|_| word == "-Xclang" || word == "-Xpreprocessor").unwrap_or_default();
            flags.has_plugins |= inner == "-load"
                || [word, inner].iter().any(|flag| flag.starts_with("-fplugin=") || flag.starts_with("-fpass-plugin"));
            // A precompiled header may not be built yet, and CMake names its source too.
            if INNER_DROPPED.contains(&inner)
                || inner.starts_with("-plugin-arg")
                || (inner == "-include-pch" && has_plain_include)
            {
                words.nth(1);
                continue;
            }
            let is_source = !word.starts_with('-') && paths::absolute(directory.join(word)) == source;
            if is_source || is_dropped(word) || is_dropped(inner) {
                continue;
            }
            flags.read(word, value, directory);
            let word = word.replacen("-ffile-prefix-map=", "-fmacro-prefix-map=", 1);
            flags.kept.push([word].into_iter().chain(value.map(str::to_owned)).collect());
        }
        flags
    }

    fn read(&mut self, word: &str, value: Option<&str>, directory: &Path) {
        if let Some(level) = word.strip_prefix("-O").filter(|rest| !rest.starts_with("bjC")) {
            self.level = match level {
                "" | "g" | "1" => '1',
                "0" => '0',
                "2" => '2',
                "s" => 's',
                "z" => 'z',
                _ => '3',
            };
        } else if let Some(folder) = word.strip_prefix("-isystem") {
            self.system_folders.push(paths::absolute(directory.join(value.unwrap_or(folder))));
        } else if word == "-flto=thin" {
            self.lto = Some(Lto::Thin);
        } else if word == "-flto" || word.starts_with("-flto=") {
            self.lto = Some(Lto::Full);
        } else if word == "-fno-lto" {
            self.lto = None;
        }
    }
}

fn is_dropped(word: &str) -> bool {
    let starts = |prefixes: &[&str]| prefixes.iter().any(|prefix| word.starts_with(prefix));
    DROPPED.contains(&word)
        || starts(&DROPPED_PREFIXES)
        || (starts(&DROPPED_WITH_VALUE) && !starts(&["-objc", "-object"]))
}
