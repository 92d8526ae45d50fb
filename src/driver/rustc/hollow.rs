//! Compiles a workspace's crate for its futures alone, in place of its ordinary build.
//!
//! The crate keeps its metadata, so that others compile against it, but has no code. That makes it quick. Cargo takes
//! it for fresh, so each such output is listed, and deleted before an ordinary build.

use std::path::{Component, Path, PathBuf};
use std::process::Command;
use std::{fs, io};

use cargo_metadata::{CrateType, DependencyKind, Metadata, Package};

use super::keep::{Compilation, Emitted};
use super::{no_linker, unsplit};
use crate::input::cached;

/// The name of the folder of lists, and the ending of a crate's own folder.
const HOLLOW: &str = "hollow";

/// Whether the build does without the code of every member. A build script or a macro may run one, and rustc reads
/// a Rust dynamic library's metadata from the linked file.
pub(in crate::driver) fn suits(metadata: &Metadata) -> bool {
    let needs_code = |package: &Package| {
        let mut local = package.dependencies.iter().filter(|dependency| dependency.path.is_some());
        let is_macro = package.targets.iter().any(|target| target.is_proc_macro());
        package.targets.iter().any(|target| target.crate_types.contains(&CrateType::DyLib))
            || local.any(|dependency| match dependency.kind {
                DependencyKind::Build => true,
                DependencyKind::Development => false,
                _ => is_macro,
            })
    };
    // A patch can make any crate depend on a member.
    let manifest = fs::read_to_string(metadata.workspace_root.join("Cargo.toml")).unwrap_or_default();
    let has_patch = ["[patch", "[replace"].iter().any(|table| manifest.contains(table));
    !has_patch && !metadata.workspace_packages().into_iter().any(needs_code)
}

/// These come last. rustc saves the IR before the passes throw it away.
fn flags() -> Vec<String> {
    let words = unsplit::FLAGS.into_iter().chain(["-Cpasses=internalize globaldce strip"]);
    words.map(String::from).chain(no_linker()).collect()
}

impl Emitted {
    pub fn is_hollow(&self) -> bool {
        self.folder.extension().is_some_and(|ending| ending == HOLLOW)
    }
}

impl Compilation<'_> {
    /// Like [`Self::run`]. `target` is Cargo's folder.
    pub fn run_hollow(
        &self,
        target: &Path,
        execute: impl FnOnce(&mut Command) -> io::Result<bool>,
    ) -> io::Result<Option<Emitted>> {
        let outputs = Outputs::announce(self, target)?;
        let emitted = self.run_into(HOLLOW, &flags(), execute)?;
        if let Some(Emitted { frontend_ir, folder, .. }) = &emitted {
            outputs.fill_in()?;
            fs::rename(frontend_ir.first().ok_or(io::ErrorKind::NotFound)?, folder.join(unsplit::IR_FILE))?;
        }
        Ok(emitted)
    }
}

/// The files that one compilation owes to Cargo.
struct Outputs(Vec<PathBuf>);

impl Outputs {
    /// Lists them in `target`, before they are made, since a build can be stopped at any moment.
    fn announce(compilation: &Compilation, target: &Path) -> io::Result<Self> {
        let files = compilation.outputs()?;
        let list = serde_json::to_vec(&Vec::from_iter(files.iter().filter_map(|file| file.strip_prefix(target).ok())))?;
        fs::create_dir_all(target.join(HOLLOW))?;
        fs::write(target.join(HOLLOW).join(cached::digest(&[&list])), list)?;
        Ok(Self(files))
    }

    /// Nothing was linked, and Cargo would build again what is missing.
    fn fill_in(&self) -> io::Result<()> {
        self.0.iter().filter(|file| !file.exists()).try_for_each(|file| fs::write(file, ""))
    }
}

/// Makes Cargo compile again each crate in `target` that has no code.
pub(in crate::driver) fn discard(target: &Path) -> io::Result<()> {
    for list in fs::read_dir(target.join(HOLLOW)).into_iter().flatten() {
        let list = list?.path();
        // A list that was cut short is of a compilation that never started.
        let files: Vec<PathBuf> = serde_json::from_slice(&fs::read(&list)?).unwrap_or_default();
        let inside = files.iter().filter(|file| file.components().all(|part| matches!(part, Component::Normal(_))));
        inside.map(|file| target.join(file)).filter(|file| file.exists()).try_for_each(fs::remove_file)?;
        fs::remove_file(list)?;
    }
    Ok(())
}
