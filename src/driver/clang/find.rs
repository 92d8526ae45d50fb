//! Finds a clang that may be run, and whose IR can be read.

use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::LazyLock;

use regex::Regex;

use super::checkout::{Checkout, real};
use crate::driver::database::is_launcher;
use crate::driver::{Build, Driver, run};
use crate::input::advice;
use crate::paths;

/// The oldest whose bitcode the tests load.
const OLDEST: u32 = 14;
/// How many versions past our own a clang is looked for.
const MOST_AHEAD: u32 = 12;

/// Where a build's compiler lies, to look at the files around it. It is not for running.
pub(in crate::driver) fn installed(program: &str, directory: &Path) -> Option<PathBuf> {
    let search = |name: &str| {
        let found = which::which_in_all(name, std::env::var_os("PATH"), directory).ok()?;
        found.into_iter().find(|path| !is_launcher(&real(path)))
    };
    search(program).or_else(|| search(paths::file_name(program)))
}

/// The folders where a compiler looks for its configuration files.
pub(in crate::driver) fn homes(compiler: &Path) -> Vec<PathBuf> {
    [&real(compiler), compiler].iter().filter_map(|path| Some(path.parent()?.to_owned())).collect()
}

/// The first program of that name that is neither the checkout's nor a launcher in disguise.
fn on_path(name: &str, checkout: &Checkout) -> Option<PathBuf> {
    let mut found = which::which_in_all(name, Some(checkout.search_path()), "/").ok()?;
    found.find(|path| !checkout.holds(path) && !is_launcher(&real(path)))
}

fn is_named_clang(path: &Path) -> bool {
    static NAME: LazyLock<Regex> =
        LazyLock::new(|| Regex::new(r"(^|-)clang(\+\+)?(-[0-9.]+)?(\.exe)?$").expect("the pattern is valid"));
    path.file_name().is_some_and(|name| NAME.is_match(&name.to_string_lossy()))
}

/// The build's compiler, if it is a clang that may be run and can give what is wanted. No other program of a build is run.
pub(super) fn of_build(driver: &Driver, program: &str, directory: &Path, checkout: &Checkout) -> Option<PathBuf> {
    let named = program.contains('/').then(|| outside(&directory.join(program), checkout)).flatten();
    let path = named.or_else(|| on_path(paths::file_name(program), checkout))?;
    let is_clang = is_named_clang(&path) || is_named_clang(&real(&path));
    // Under these names clang reads flags in another way than they are judged.
    let is_other_mode = paths::file_name(program).split(['-', '.']).any(|part| ["cl", "dxc", "flang"].contains(&part));
    let is_of_use =
        |llvm| llvm <= driver.settings.llvm_major || (driver.wants_record() && *driver.build == Build::Figures);
    (is_clang && !is_other_mode && is_of_use(version(driver, &path)?.1)).then_some(path)
}

/// A path to the program that does not pass through the checkout.
fn outside(program: &Path, checkout: &Checkout) -> Option<PathBuf> {
    let folder = program.parent()?;
    let target = program.canonicalize().ok()?;
    if checkout.may_hold(&target) || is_launcher(&target) {
        None
    } else if checkout.may_hold(folder) {
        // The link's name is the project's word, and clang may look for tools and settings beside it.
        Some(target)
    } else {
        Some(real(folder).join(program.file_name()?))
    }
}

fn version_text(driver: &Driver, clang: &Path) -> Option<String> {
    let ask = || {
        let output = run(Command::new(clang).arg("--version")).ok()?;
        Some(String::from_utf8_lossy(&output.stdout).into_owned())
    };
    driver.cache.fact_about(clang, ask)
}

/// As it names itself, and its LLVM.
fn version(driver: &Driver, clang: &Path) -> Option<(String, u32)> {
    let said = version_text(driver, clang)?;
    Some((said.lines().next()?.to_owned(), advice::producer_llvm(said.as_bytes())?))
}

/// Its name and its LLVM, if its IR cannot be read.
pub(super) fn too_new(driver: &Driver, clang: &Path) -> Option<(String, u32)> {
    version(driver, clang).filter(|(_, llvm)| *llvm > driver.settings.llvm_major)
}

pub(super) fn llvm_of(driver: &Driver, clang: &Path) -> Option<u32> {
    version(driver, clang).map(|(_, llvm)| llvm)
}

pub(super) fn default_target(driver: &Driver, clang: &Path) -> Option<String> {
    version_text(driver, clang)?.lines().find_map(|line| line.strip_prefix("Target: ")).map(str::to_owned)
}

/// The one that the user named, else the newest that can be read, else a newer one.
pub(super) fn newest(driver: &Driver, checkout: &Checkout) -> Result<PathBuf, String> {
    let ours = driver.settings.llvm_major;
    if let Some(named) = &driver.settings.compiler {
        return which::which(named)
            .map(paths::absolute)
            .map_err(|_| format!("--compiler {}: no such program", named.display()));
    } else if let Some(matching) = on_path(&format!("clang-{ours}"), checkout) {
        return Ok(matching);
    }
    let plain = on_path("clang", checkout).and_then(|path| Some((version(driver, &path)?, path)));
    let numbered = (OLDEST..ours).filter_map(|major| Some((major, on_path(&format!("clang-{major}"), checkout)?)));
    let readable =
        plain.iter().filter(|((_, major), _)| *major <= ours).map(|((_, major), path)| (*major, path.clone()));
    match (numbered.chain(readable).max_by_key(|(major, _)| *major), plain) {
        (Some((_, path)), _) | (None, Some((_, path))) => Ok(path),
        (None, None)
            if let Some(path) =
                (ours + 1..ours + MOST_AHEAD).find_map(|major| on_path(&format!("clang-{major}"), checkout)) =>
        {
            Ok(path)
        }
        (None, None) => Err(format!(
            "found no clang {OLDEST} or later on PATH, outside the project. Install one, as with `apt-get install clang-{ours}`, or name one with --compiler."
        )),
    }
}
