//! Finds a clang whose IR can be read, and compiles one file with it.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::{LazyLock, Mutex, MutexGuard, PoisonError};

use regex::Regex;

use super::cache::{Outputs, Recipe};
use super::clang_flags::Flags;
use super::database::{self, Entry};
use super::{Driver, Stage, run};
use crate::input::{Build, advice};
use crate::origin::Origins;
use crate::paths;
use crate::triple::Triple;

/// The oldest whose bitcode the tests load.
const OLDEST: u32 = 14;
const SEARCH_PATH_VARIABLES: [&str; 5] =
    ["CPATH", "C_INCLUDE_PATH", "CPLUS_INCLUDE_PATH", "OBJC_INCLUDE_PATH", "SDKROOT"];

/// The flags that clang has rejected so far, which other files then need not try.
type Rejected = Mutex<BTreeSet<String>>;

pub(super) fn compile_file(driver: &Driver, path: &Path) -> Result<(PathBuf, Build), String> {
    let (directory, source) = (paths::absolute("."), paths::absolute(path));
    let words = database::expand_response_files(
        [&["-O2".to_owned(), "-g".to_owned()], &user_flags(driver)[..]].concat(),
        &directory,
        0,
    )?;
    let flags = Flags::sift(&words, &directory, &source);
    compile(driver, &find(driver)?, &directory, &source, flags, None)
}

pub(super) fn compile_entry(driver: &Driver, entry: &Entry, rejected: &Rejected) -> Result<(PathBuf, Build), String> {
    let (program, arguments) = entry.command.as_ref()?.split_first().ok_or("its entry has an empty command")?;
    let name = paths::file_name(program).trim_end_matches(".exe");
    if name == "cl" || name.ends_with("clang-cl") {
        return Err(
            "it is compiled with cl's flags, which irlive does not read; give it IR from `clang-cl -flto`".into()
        );
    }
    let own = driver.settings.compiler.is_none().then(|| own_clang(driver, program, &entry.directory)).flatten();
    let mut words = Vec::new();
    if own.is_none() {
        // What the compiler's name says, another has to be told.
        words.extend(name.contains("++").then(|| "--driver-mode=g++".to_owned()));
        words.extend(target_in_name(name).map(|triple| format!("--target={triple}")));
    }
    // An old-style C file is only warned of by GCC, and is an error to clang.
    words.extend(
        arguments.iter().cloned().take_while(|word| word != "&&").chain(["-g", "-Wno-everything"].map(String::from)),
    );
    let mut flags = Flags::sift(&words, &entry.directory, &entry.file);
    if !driver.settings.flags.is_empty() || driver.settings.target.is_some() || driver.settings.cpu.is_some() {
        flags = Flags::sift(&[flags.kept.concat(), user_flags(driver)].concat(), &entry.directory, &entry.file);
    }
    let clang = match own {
        Some(own) => own,
        None => {
            let clang = find(driver)?;
            let stand_in = paths::file_name(&clang.to_string_lossy()).to_owned();
            driver
                .note(format!("the build uses {name}, so these are the answers of {stand_in}, which stands in for it"));
            clang
        }
    };
    if flags.level == '0' {
        driver.note("the build does not optimise; configure a release build, or add `-- -O2`".into());
    }
    compile(driver, &clang, &entry.directory, &entry.file, flags, Some(rejected))
}

fn user_flags(driver: &Driver) -> Vec<String> {
    let settings = &driver.settings;
    let mut flags = Vec::from_iter(settings.target.iter().map(|triple| format!("--target={triple}")));
    let architecture = settings.target.as_ref().map_or(std::env::consts::ARCH, |triple| Triple(triple).architecture());
    let option = if ["x86_64", "i386", "x86", "s390x"].contains(&architecture) { "-march" } else { "-mcpu" };
    flags.extend(settings.cpu.iter().map(|cpu| format!("{option}={cpu}")));
    flags.extend(settings.flags.iter().cloned());
    flags
}

/// `arm-none-eabi-gcc-12` compiles for `arm-none-eabi`.
fn target_in_name(name: &str) -> Option<&str> {
    static CROSS: LazyLock<Regex> = LazyLock::new(|| {
        Regex::new(r"^(\w+(?:-[\w.]+){1,3}?)-(?:gcc|g\+\+|cc|c\+\+|clang|clang\+\+)(?:-[\w.]+)?$")
            .expect("the pattern is valid")
    });
    Some(CROSS.captures(name)?.get(1)?.as_str())
}

/// The first program of that name that is not a launcher in disguise.
fn locate(program: &str, directory: &Path) -> Option<PathBuf> {
    let is_real = |path: &PathBuf| path.canonicalize().is_ok_and(|real| !database::is_launcher(&real));
    let search = |name: &str| which::which_in_all(name, std::env::var_os("PATH"), directory).ok()?.find(is_real);
    search(program).or_else(|| search(paths::file_name(program)))
}

/// The build's compiler, if it is a clang that can be read. No other program of a build is ever run.
fn own_clang(driver: &Driver, program: &str, directory: &Path) -> Option<PathBuf> {
    static NAME: LazyLock<Regex> =
        LazyLock::new(|| Regex::new(r"(^|-)clang(\+\+)?(-[0-9.]+)?(\.exe)?$").expect("the pattern is valid"));
    let path = locate(program, directory)?;
    let is_named = |path: &Path| path.file_name().is_some_and(|name| NAME.is_match(&name.to_string_lossy()));
    let is_clang = is_named(&path) || is_named(&path.canonicalize().ok()?);
    (is_clang && version(driver, &path)?.1 <= driver.settings.llvm_major).then_some(path)
}

/// As it names itself, and its LLVM.
fn version(driver: &Driver, clang: &Path) -> Option<(String, u32)> {
    let ask = || {
        run(Command::new(clang).arg("--version"))
            .ok()
            .map(|output| String::from_utf8_lossy(&output.stdout).into_owned())
    };
    let said = driver.cache.fact_about(clang, ask)?;
    Some((said.lines().next()?.to_owned(), advice::producer_llvm(said.as_bytes())?))
}

/// The one that the user named, else the newest that can be read.
fn find(driver: &Driver) -> Result<PathBuf, String> {
    let (ours, here) = (driver.settings.llvm_major, paths::absolute("."));
    if let Some(named) = &driver.settings.compiler {
        return which::which(named)
            .map(paths::absolute)
            .map_err(|_| format!("--compiler {}: no such program", named.display()));
    } else if let Some(matching) = locate(&format!("clang-{ours}"), &here) {
        return Ok(matching);
    }
    let plain = locate("clang", &here).and_then(|path| Some((version(driver, &path)?, path)));
    let numbered = (OLDEST..ours).filter_map(|major| Some((major, locate(&format!("clang-{major}"), &here)?)));
    let readable =
        plain.iter().filter(|((_, major), _)| *major <= ours).map(|((_, major), path)| (*major, path.clone()));
    match (numbered.chain(readable).max_by_key(|(major, _)| *major), plain) {
        (Some((_, path)), _) => Ok(path),
        (None, Some(((name, major), _))) => {
            Err(format!("the only clang on PATH is too new. {}", advice::newer(&name, major, ours)))
        }
        (None, None) => Err(format!(
            "found no clang {OLDEST} to {ours} on PATH. Install one, as with `apt-get install clang-{ours}`, or name one with --compiler."
        )),
    }
}

/// With `rejected`, flags that clang does not know are dropped, and it is tried again.
fn compile(
    driver: &Driver,
    clang: &Path,
    directory: &Path,
    source: &Path,
    flags: Flags,
    rejected: Option<&Rejected>,
) -> Result<(PathBuf, Build), String> {
    let Flags { mut kept, level, lto, system_folders, has_plugins } = flags;
    if has_plugins {
        driver.note("compiler plugins are not loaded, so what they would change is missing".into());
    }
    let is_offloaded = source.extension().is_some_and(|extension| extension == "hip" || extension == "cu")
        || kept.iter().any(|flag| ["-xhip", "-xcuda"].contains(&&*flag.concat()));
    let mut ours = vec!["-w", "-c", "-emit-llvm", "-fno-crash-diagnostics"];
    ours.extend(is_offloaded.then_some("--cuda-device-only"));
    let processors = kept
        .iter()
        .filter(|flag| flag.concat().starts_with("--offload-arch"))
        .map(|flag| flag.concat().split(',').count());
    ours.extend((is_offloaded && processors.sum::<usize>() > 1).then_some("--gpu-bundle-output"));
    if driver.settings.stage == Stage::Frontend {
        ours.extend(["-Xclang", "-disable-llvm-passes"]);
    }
    kept.push(ours.into_iter().map(String::from).chain([source.display().to_string()]).collect());
    let environment = SEARCH_PATH_VARIABLES.map(std::env::var_os);
    let recipe = Recipe {
        compiler: clang,
        directory,
        arguments: &kept.concat(),
        context: format!("{environment:?} {}", driver.settings.host_cpu),
    };
    let (ir, dropped) =
        driver.cache.get(&recipe, |outputs| run_until_accepted(clang, directory, kept, outputs, rejected))?;
    if let Some(rejected) = rejected {
        lock(rejected).extend(dropped);
    }
    let library = |folder: PathBuf| {
        let named = folder.ancestors().filter_map(Path::file_name).find(|name| *name != "include");
        let name = named.map_or("system".into(), |name| name.to_string_lossy().into_owned());
        (folder, Some(name))
    };
    let mut roots: Vec<_> = system_folders.into_iter().map(library).collect();
    roots.extend(rejected.is_none().then(|| (source.to_owned(), None)));
    let compiler = paths::file_name(&clang.to_string_lossy()).to_owned();
    Ok((ir, Build { compiler, level, awaits_lto: lto, origins: Origins { roots, has_debug_info: false } }))
}

fn lock(rejected: &Rejected) -> MutexGuard<'_, BTreeSet<String>> {
    rejected.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Returns the flags that it had to drop.
fn run_until_accepted(
    clang: &Path,
    directory: &Path,
    mut flags: Vec<Vec<String>>,
    outputs: &Outputs,
    rejected: Option<&Rejected>,
) -> Result<Vec<String>, String> {
    let known = rejected.map(|rejected| lock(rejected).clone()).unwrap_or_default();
    let mut dropped: Vec<_> = flags.extract_if(.., |flag| known.contains(&flag.join(" "))).collect();
    loop {
        let mut command = Command::new(clang);
        command
            .current_dir(directory)
            .args(flags.concat())
            .arg("-o")
            .arg(&outputs.ir)
            .args(["-MD", "-MF"])
            .arg(&outputs.dependencies);
        let Err(complaint) = run(&mut command) else { return Ok(dropped.iter().map(|flag| flag.join(" ")).collect()) };
        let before = dropped.len();
        if rejected.is_some() {
            dropped.extend(flags.extract_if(.., |flag| flag[0].starts_with('-') && is_rejected(&flag[0], &complaint)));
        }
        if dropped.len() == before {
            return Err(complaint);
        }
    }
}

/// Whether clang's driver names the flag, or its value, as one that it does not take.
fn is_rejected(flag: &str, complaint: &str) -> bool {
    static REFUSAL: LazyLock<Regex> = LazyLock::new(|| {
        Regex::new(r"(?m)^(?:[\w.+-]+: )?error: (?:unknown|unsupported|invalid|the clang compiler does not support|option) .*$").expect("the pattern is valid")
    });
    let value = flag.split_once('=').map(|(_, value)| value);
    let mentions = |line: &str, text: &str| line.contains(&format!("'{text}'"));
    REFUSAL.find_iter(complaint).map(|line| line.as_str()).any(|line| {
        let line = line.split("; did you mean").next().unwrap_or(line);
        let option = flag.split_inclusive('=').next().unwrap_or(flag);
        let is_about_value =
            value.is_some_and(|value| mentions(line, value) && (mentions(line, option) || line.contains("target CPU")));
        mentions(line, flag) || is_about_value || (line.contains("unsupported option") && mentions(line, option))
    })
}
