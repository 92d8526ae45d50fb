//! Compiles one Rust file, and reads what rustc's flags say of its pipeline.

use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::LazyLock;

use regex::Regex;

use super::cache::Recipe;
use super::{Driver, Settings, Stage, run};
use crate::input::{Build, text};
use crate::ir::Lto;
use crate::origin::Origins;
use crate::paths;

/// The values of an option, however it is spelt: `--target=x`, `--target x`, `-Cx` or `-C x`.
pub(super) fn values<'a>(arguments: &'a [String], option: &'a str) -> impl DoubleEndedIterator<Item = &'a str> {
    arguments.iter().enumerate().filter_map(move |(index, word)| match word.strip_prefix(option)? {
        "" => arguments.get(index + 1).map(String::as_str),
        rest if option.starts_with("--") => rest.strip_prefix('='),
        rest => Some(rest),
    })
}

/// The last value of a `-C` option; empty if it is given with none.
pub(super) fn codegen_option<'a>(arguments: &'a [String], name: &str) -> Option<&'a str> {
    values(arguments, "-C")
        .map(|option| option.split_once('=').unwrap_or((option, "")))
        .rfind(|pair| pair.0 == name)
        .map(|pair| pair.1)
}

pub(super) fn is_on(arguments: &[String], name: &str) -> bool {
    codegen_option(arguments, name).is_some_and(|value| !["off", "no", "n", "false"].contains(&value))
}

pub(super) fn level(arguments: &[String]) -> char {
    let by_flag = if arguments.iter().any(|word| word == "-O") { '3' } else { '0' };
    codegen_option(arguments, "opt-level").and_then(|level| level.chars().next()).unwrap_or(by_flag)
}

/// A program has had its link-time optimisation by the time rustc writes it. A library has not.
pub(super) fn awaited_lto(arguments: &[String]) -> Option<Lto> {
    let is_library = values(arguments, "--crate-type").any(|kind| kind == "lib" || kind == "rlib");
    (is_on(arguments, "linker-plugin-lto") || (is_library && is_on(arguments, "lto"))).then_some(Lto::Thin)
}

pub(super) fn user_flags(settings: &Settings) -> Vec<String> {
    // A pipeline that irlive runs cannot inline from one codegen unit into another.
    let whole = (settings.stage == Stage::Frontend).then(|| "-Ccodegen-units=1".to_owned());
    let cpu = settings.cpu.iter().map(|cpu| format!("-Ctarget-cpu={cpu}"));
    whole.into_iter().chain(cpu).chain(settings.flags.iter().cloned()).collect()
}

/// What `rustc -vV` says. Fails if that rustc's LLVM is too new to read.
pub(super) fn version(rustc: &Path, ours: u32) -> Result<String, String> {
    let said = String::from_utf8_lossy(&run(Command::new(rustc).arg("-vV"))?.stdout).into_owned();
    let llvm =
        said.lines().find_map(|line| line.strip_prefix("LLVM version: ")?.split('.').next()?.parse::<u32>().ok());
    match llvm.filter(|&theirs| theirs > ours) {
        None => Ok(said),
        Some(theirs) => {
            let older = crate::input::advice::rustc_of_llvm(ours).map_or("an older toolchain".into(), |minor| {
                format!("Rust 1.{minor}, as in `rustup toolchain install 1.{minor}` and then `cargo +1.{minor} irlive`")
            });
            Err(format!(
                "{} uses LLVM {theirs}, and this irlive reads LLVM {ours}. Use {older}; or build irlive with \
                 `--no-default-features --features llvm{theirs},mimalloc`.",
                said.lines().next().unwrap_or("rustc")
            ))
        }
    }
}

pub(super) fn program(settings: &Settings) -> Result<PathBuf, String> {
    let name = settings.compiler.clone().or(std::env::var_os("RUSTC").map(PathBuf::from)).unwrap_or("rustc".into());
    which::which(&name)
        .map(paths::absolute)
        .map_err(|_| format!("found no {}; install Rust, or name a rustc with --compiler", name.display()))
}

pub(super) fn compile(driver: &Driver, path: &Path) -> Result<(PathBuf, Build), String> {
    static MAIN: LazyLock<Regex> =
        LazyLock::new(|| Regex::new(r"(?m)^(pub )?fn main\s*\(").expect("the pattern is valid"));
    let settings = &driver.settings;
    let (rustc, source) = (program(settings)?, text::read_to_string(path)?);
    let mut arguments = user_flags(settings);
    if let Some(flag) =
        arguments.iter().find(|word| ["-o", "--out-dir", "--emit"].iter().any(|option| word.starts_with(option)))
    {
        return Err(format!("irlive chooses what rustc writes, so leave out {flag}"));
    }
    let has = |option: &str| values(&arguments, option).next().is_some();
    let has_flag = |flag: &str, option: &str| {
        arguments.iter().any(|word| word == flag) || codegen_option(&arguments, option).is_some()
    };
    let stem =
        path.file_stem().unwrap_or_default().to_string_lossy().replace(|letter: char| !letter.is_alphanumeric(), "_");
    let defaults = [
        (!has_flag("-O", "opt-level")).then(|| "-Copt-level=3".into()),
        (!has_flag("-g", "debuginfo")).then(|| "-g".into()),
        (!has("--edition")).then(|| "--edition=2021".into()),
        (!has("--crate-name") && !source.contains("#![crate_name")).then(|| format!("--crate-name={stem}")),
        (!has("--crate-type") && !has("--test") && !MAIN.is_match(&source)).then(|| "--crate-type=lib".into()),
        settings.target.as_ref().filter(|_| !has("--target")).map(|target| format!("--target={target}")),
        (settings.stage == Stage::Frontend).then(|| "-Cno-prepopulate-passes".into()),
        Some("-Awarnings".into()),
        Some(paths::absolute(path).display().to_string()),
    ];
    arguments.extend(defaults.into_iter().flatten());
    let context = version(&rustc, settings.llvm_major)? + &settings.host_cpu;
    let recipe = Recipe { compiler: &rustc, directory: &paths::absolute("."), arguments: &arguments, context };
    let (ir, _) = driver.cache.get(&recipe, |outputs| {
        let mut command = Command::new(&rustc);
        // rustc names its outputs itself, and `--emit` cannot take a path with a comma.
        let folder = outputs.ir.parent().unwrap_or(&outputs.ir);
        run(command.args(&arguments).arg("--emit=llvm-bc,dep-info").arg("--out-dir").arg(folder))?;
        for written in
            std::fs::read_dir(folder).into_iter().flatten().flatten().map(|entry| entry.path()).collect::<Vec<_>>()
        {
            let wanted = [&outputs.ir, &outputs.dependencies]
                .into_iter()
                .find(|wanted| wanted.extension() == written.extension());
            wanted.map(|wanted| std::fs::rename(&written, wanted));
        }
        Ok(Vec::new())
    })?;
    let origins = Origins { roots: vec![(paths::absolute(path), None)], has_debug_info: has_debug_info(&arguments) };
    Ok((ir, Build { compiler: "rustc".into(), level: level(&arguments), awaits_lto: awaited_lto(&arguments), origins }))
}

fn has_debug_info(arguments: &[String]) -> bool {
    !matches!(codegen_option(arguments, "debuginfo"), Some("0" | "none"))
}
