//! From a source file, or an entry of a compilation database, to an [`Invocation`] of clang and its IR.
//!
//! `words` reads the flags, `find` picks a clang that is not the `checkout`'s, `cross` adds what another
//! compiler would imply, `judge` keeps what is safe, `products` chooses the runs, `invocation` makes each, and
//! `records` gets the compiler's own figures.

pub(super) mod checkout;
mod counters;
mod cross;
mod declared;
pub(super) mod find;
mod frame_sizes;
#[cfg(test)]
mod fuzz;
mod invocation;
mod judge;
pub(super) mod language;
mod modules;
mod products;
mod project;
mod records;
mod tables;
pub(super) mod words;

use std::path::{Path, PathBuf};

use super::Driver;
use crate::input::Provenance;
use crate::ir::Lto;
use crate::origin::Origins;
use crate::paths;
use checkout::{Checkout, real};
use invocation::Invocation;
use judge::Judge;
pub(super) use project::Project;
use tables::lists;
use words::{Flag, last_value};

const CHOOSES_MACHINE: &str =
    "--target=* -arch -march=* -mcpu=* -mmcu=* -mthumb -mfpu=* -mfloat-abi=* --offload-arch=* --cuda-gpu-arch=*";

pub(super) fn compile_file(driver: &Driver, path: &Path) -> Result<(PathBuf, Provenance), String> {
    let directory = paths::absolute(".");
    let source = super::database::resolve(&paths::absolute("."), path);
    let checkout = Checkout::of_file(&source);
    let clang = find::newest(driver, &checkout)?;
    let typed = typed_flags(driver, &clang, &directory)?;
    let mut invocation = Invocation {
        language: language::named(&typed, |_| false).or_else(|| language::implied(&source)),
        flags: vec![vec!["-O2".into()]],
        wants_debug_info: true,
        is_lenient: false,
        required: Vec::new(),
        search_path: checkout.search_path(),
        spelling: None,
        clang,
        directory,
        source,
    };
    add_typed_flags(driver, &mut invocation, typed, &checkout)?;
    let mut provenance = describe(&invocation, true);
    let started = invocation.start(driver, &mut provenance, false)?;
    Ok((invocation.finish(driver, started, &mut provenance).file, provenance))
}

/// `--target`, and what follows `--`.
fn typed_flags(driver: &Driver, clang: &Path, directory: &Path) -> Result<Vec<Flag>, String> {
    let target = driver.settings.target.iter().map(|triple| format!("--target={triple}"));
    let words: Vec<_> = target.chain(driver.flags()).collect();
    words::read(&words, directory, &find::homes(clang))
}

/// The last step for either kind of source.
fn add_typed_flags(
    driver: &Driver,
    invocation: &mut Invocation,
    mut typed: Vec<Flag>,
    checkout: &Checkout,
) -> Result<(), String> {
    let Invocation { clang, directory, source, flags, .. } = invocation;
    // The driver hands the bare name to the frontend, which would read flags from a file of that name.
    if paths::file_name(&source.to_string_lossy()).starts_with('@') {
        return Err("clang takes a name that starts with @ for a file of flags; rename it".into());
    }
    let is_source = |flag: &Flag| language::is_input(flag) && real(&directory.join(&flag[0])) == real(source);
    typed.retain(|flag| !flag[0].starts_with("-x") && !is_source(flag));
    let mut typed = Judge::new(clang, driver.cache, directory, checkout, false).of_user(&typed);
    if let Some(cpu) = &driver.settings.cpu {
        let chosen = last_value(&typed, "--target=").or(last_value(flags, "--target=")).map(str::to_owned);
        let triple = chosen.or_else(|| find::default_target(driver, clang)).unwrap_or(std::env::consts::ARCH.into());
        let is_offloaded = language::is_offloaded(invocation.language.as_deref(), source);
        let option = if is_offloaded { "--offload-arch=" } else { cross::cpu_option(&triple) };
        let replaced = if is_offloaded { "--offload-arch=* --cuda-gpu-arch=*" } else { "-march=* -mcpu=* -mtune=*" };
        flags.retain(|flag| !lists(replaced, &flag[0]));
        typed.insert(0, vec![format!("{option}{cpu}")]);
    }
    invocation.wants_debug_info = !typed.iter().any(|flag| products::limits_debug_info(&flag[0]));
    // On a target of the user's choice, the build's processor may well not exist.
    let of_build = if last_value(&typed, "--target=").is_some() { &[] } else { &flags[..] };
    invocation.required =
        of_build.iter().chain(&typed).filter(|flag| lists(CHOOSES_MACHINE, &flag[0])).cloned().collect();
    flags.extend(typed);
    if let Some(counters) = driver.build.counters() {
        invocation.optimize_with(counters);
    }
    Ok(())
}

/// What the later stages need to know of the flags.
fn describe(invocation: &Invocation, is_own: bool) -> Provenance {
    let Invocation { clang, directory, source, flags, .. } = invocation;
    let mut level = '0';
    let mut awaits_lto = None;
    let mut roots = Vec::new();
    for flag in flags {
        let word = flag[0].as_str();
        if let Some(rest) = word.strip_prefix("-O").filter(|rest| !rest.starts_with("bjC")) {
            level = match rest {
                "" | "g" | "1" => '1',
                "0" => '0',
                "2" => '2',
                "s" => 's',
                "z" => 'z',
                _ => '3',
            };
        } else if let Some(joined) = word.strip_prefix("-isystem").or(word.strip_prefix("-idirafter")) {
            let folder = paths::absolute(real(directory).join(flag.get(1).map_or(joined, String::as_str)));
            // A folder that holds the source is the project's, whatever the flag calls it.
            if !real(source).starts_with(real(&folder)) {
                let named = folder.ancestors().filter_map(Path::file_name).find(|name| *name != "include");
                let library = named.map_or("system".into(), |name| name.to_string_lossy().into_owned());
                roots.push((folder, Some(library)));
            }
        } else if lists("-flto -flto=* -fno-lto", word) {
            awaits_lto = (word != "-fno-lto").then_some(if word == "-flto=thin" { Lto::Thin } else { Lto::Full });
        }
    }
    if is_own {
        roots.push((source.clone(), None));
    }
    let compiler = paths::file_name(&clang.to_string_lossy()).to_owned();
    Provenance {
        compiler,
        level,
        awaits_lto,
        origins: Origins { roots, has_debug_info: false },
        ..Provenance::default()
    }
}
