//! One judged command, and how it is run and cached.

use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::LazyLock;

use regex::Regex;

use super::language;
use super::words::Flag;
use crate::driver::cache::{Outputs, Recipe};
use crate::driver::{Driver, run};
use crate::input::cached::{self, Stamp};
use crate::wire;

const SEARCH_PATH_VARIABLES: [&str; 5] =
    ["CPATH", "C_INCLUDE_PATH", "CPLUS_INCLUDE_PATH", "OBJC_INCLUDE_PATH", "SDKROOT"];

const QUIET: [&str; 2] = ["-w", "-fno-crash-diagnostics"];
/// Among the added flags, it makes the optimisation record the product.
pub(super) const SAVE_RECORD: &str = "-fsave-optimization-record";

#[derive(Clone)]
pub(super) struct Invocation {
    pub clang: PathBuf,
    pub directory: PathBuf,
    /// Absolute.
    pub source: PathBuf,
    /// The source as the command must name it, where that matters.
    pub spelling: Option<String>,
    /// As `-x` names it, where the extension does not say.
    pub language: Option<String>,
    /// The build's and the user's, judged. None names an input, an output or a stage to stop at.
    pub flags: Vec<Flag>,
    /// The user has not asked for less debug info.
    pub wants_debug_info: bool,
    /// The flags may be meant for another compiler, so those that clang rejects are left out.
    pub is_lenient: bool,
    /// The flags that are never left out, because the code would then be another machine's.
    pub required: Vec<Flag>,
    /// The `PATH` on which clang looks for tools of its own.
    pub search_path: OsString,
}

/// What a run left in the cache.
#[derive(Clone)]
pub(super) struct Product {
    pub file: PathBuf,
    /// The flags that clang would not take.
    pub rejected: Vec<String>,
}

impl Invocation {
    /// For HIP and CUDA, what selects the device's code, in one file.
    pub fn device_flags(&self) -> Vec<&'static str> {
        if !language::is_offloaded(self.language.as_deref(), &self.source) {
            return Vec::new();
        }
        ["--cuda-device-only"].into_iter().chain(self.has_several_gpus().then_some("--gpu-bundle-output")).collect()
    }

    pub fn has_several_gpus(&self) -> bool {
        let named = self.flags.iter().filter_map(|flag| flag[0].strip_prefix("--offload-arch="));
        named.flat_map(|list| list.split(',')).count() > 1
    }

    /// The command without the flags that clang rejected in making `product`, and with no input or output.
    pub fn accepted(&self, product: &Product) -> Command {
        let mut command = self.bare_command();
        command
            .args(self.flags.iter().filter(|flag| !product.rejected.contains(&flag.join(" "))).flatten())
            .args(QUIET);
        command
    }

    fn bare_command(&self) -> Command {
        let mut command = Command::new(&self.clang);
        command.current_dir(&self.directory).env("PATH", &self.search_path);
        command
    }

    /// Runs clang with `added` after the flags, unless the cache has what it would write.
    pub fn run(&self, driver: &Driver, added: &[&str]) -> Result<Product, String> {
        let environment = SEARCH_PATH_VARIABLES.map(std::env::var_os);
        // Clang does not list the modules that it reads by name.
        let modules = self.flags.iter().filter_map(|flag| flag[0].strip_prefix("-fmodule-file=")?.split_once('='));
        let modules: Vec<_> = modules.map(|(_, file)| Stamp::of(&self.directory.join(file))).collect();
        let context = wire::encode(&(environment, &driver.settings.host_cpu, modules))?;
        let recipe = Recipe {
            compiler: &self.clang,
            directory: &self.directory,
            arguments: &self.arguments(&self.flags, added),
            context: cached::digest(&[&context]),
        };
        let (file, rejected) = driver.cache.get(&recipe, |outputs| self.run_until_accepted(added, outputs))?;
        Ok(Product { file, rejected })
    }

    fn arguments(&self, flags: &[Flag], added: &[&str]) -> Vec<String> {
        let mut arguments = flags.concat();
        arguments.extend(QUIET.map(String::from));
        // An old-style C file is only warned of by GCC, and is an error to clang.
        if self.is_lenient {
            arguments.push("-Wno-everything".into());
        }
        arguments.extend(added.iter().map(|&word| word.into()));
        arguments.extend(self.language.iter().map(|language| format!("-x{language}")));
        arguments.push(self.spelling.clone().unwrap_or_else(|| self.source.display().to_string()));
        arguments
    }

    /// Whatever else clang writes, such as coverage notes, lands beside its output.
    fn command(&self, flags: &[Flag], added: &[&str], outputs: &Outputs) -> Command {
        let mut command = self.bare_command();
        command.args(self.arguments(flags, added)).args(["-MD", "-MF"]).arg(&outputs.dependencies);
        if added.contains(&SAVE_RECORD) {
            command.arg(format!("-foptimization-record-file={}", outputs.ir.display()));
            command.arg("-o").arg(outputs.ir.with_extension("o"));
        } else {
            command.arg("-o").arg(&outputs.ir);
        }
        if flags.iter().flatten().any(|word| word.contains("modules")) {
            let scratch = outputs.ir.parent().unwrap_or(Path::new("."));
            command.arg(format!("-fmodules-cache-path={}", scratch.join("modules").display()));
        }
        command
    }

    /// Returns the flags that it had to leave out.
    fn run_until_accepted(&self, added: &[&str], outputs: &Outputs) -> Result<Vec<String>, String> {
        let mut flags = self.flags.clone();
        let mut rejected = Vec::new();
        loop {
            let Err(complaint) = run(&mut self.command(&flags, added, outputs)) else { return Ok(rejected) };
            let may_go = |flag: &mut Flag| !self.required.contains(flag) && is_rejected(flag, &complaint);
            let gone: Vec<_> = flags.extract_if(.., may_go).map(|flag| flag.join(" ")).collect();
            if gone.is_empty() || !self.is_lenient {
                return Err(complaint);
            }
            rejected.extend(gone);
        }
    }
}

/// Whether clang names the flag, or its value, as one that it does not take.
fn is_rejected(flag: &Flag, complaint: &str) -> bool {
    static REFUSAL: LazyLock<Regex> = LazyLock::new(|| {
        Regex::new(r"(?m)^(?:[\w.+-]+: )?error: (?:unknown|unsupported|invalid|the clang compiler does not support|option) .*$").expect("the pattern is valid")
    });
    let word = if flag[0].starts_with("-X") { flag.get(1).unwrap_or(&flag[0]) } else { &flag[0] };
    let word = word.strip_prefix("-Wa,").and_then(|rest| rest.split(',').next()).unwrap_or(word);
    let option = word.split_inclusive('=').next().unwrap_or(word);
    let value = word.split_once('=').map(|(_, value)| value);
    let mentions = |line: &str, text: &str| line.contains(&format!("'{text}'"));
    let refuses = |line: &str| {
        let line = line.split("; did you mean").next().unwrap_or(line);
        let is_about_option = mentions(line, option) || line.contains("target CPU");
        let is_about_value = is_about_option && value.is_some_and(|value| mentions(line, value));
        mentions(line, word) || is_about_value || (line.contains("unsupported option") && mentions(line, option))
    };
    word.starts_with('-') && REFUSAL.find_iter(complaint).any(|line| refuses(line.as_str()))
}
