//! Builds a Cargo project in a target folder of its own, and takes the IR that the build names.

mod selection;

use std::collections::{BTreeMap, BTreeSet};
use std::fs::{self, File};
use std::io::{self, BufReader, IsTerminal, Write};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::sync::{Arc, Mutex, PoisonError, Weak};

use cargo_metadata::camino::Utf8Path;
use cargo_metadata::diagnostic::DiagnosticLevel;
use cargo_metadata::{Message, Metadata, MetadataCommand, PackageId, Target};
pub use selection::CargoSelection;

use super::rustc::wrapper::{DIAGNOSTIC_CODE, ORDERS_VARIABLE, Orders};
use super::rustc::{Emitted, LAYOUT, Replay, Request, Rustc, Twins, generics, hollow, unsplit_provenance};
use super::{Build, Driver, unit};
use crate::error::Error;
use crate::input::{Provenance, Unit, cached};
use crate::origin::Origins;
use crate::paths;

const ORDERS_FILE: &str = "orders.json";
/// The threads of a process share a folder's lock, and its orders.
static TURN: Mutex<()> = Mutex::new(());

/// What one run of Cargo made.
struct Built {
    /// The crates that were asked for, by their root source file.
    crates: BTreeMap<PathBuf, Emitted>,
    /// The other libraries, if they were asked for.
    libraries: BTreeMap<PathBuf, Emitted>,
    origins: Origins,
}

fn folder_of(manifest: &Utf8Path) -> PathBuf {
    manifest.parent().unwrap_or(manifest).as_std_path().to_owned()
}

impl Driver<'_> {
    pub fn build_with_cargo(&self, selection: &CargoSelection) -> Result<Vec<Result<Unit, Error>>, String> {
        let rustc = Rustc::find(self)?;
        let metadata = MetadataCommand::new().no_deps().other_options(selection.common_arguments()).exec();
        let metadata = metadata.map_err(|error| match error {
            cargo_metadata::Error::CargoMetadata { stderr } => stderr.trim().trim_start_matches("error: ").to_owned(),
            other => format!("cannot run cargo: {other}"),
        })?;
        let has_names = |built: &Built| built.crates.values().all(|emitted| emitted.has_names);
        let twins = rustc.twins(self, |request| self.run_cargo(selection, &metadata, request), has_names)?;
        let Some(first) = twins.shipped.as_ref().or(twins.named.as_ref()) else { return Ok(Vec::new()) };
        if *self.build == Build::Unsplit {
            return Ok(self.unsplit_units(first));
        }
        generics::notes(&Vec::from_iter(first.crates.values())).into_iter().for_each(|note| self.note(note));
        let targets = metadata.workspace_packages().into_iter().flat_map(|package| &package.targets);
        let own_crates: Vec<_> = targets.map(|target| target.name.replace('-', "_")).collect();
        let mut units = Vec::new();
        // Under LTO a program holds all that ships of its libraries.
        let has_linked_libraries = self.build.is_optimized()
            && selection.names_only_programs()
            && first.crates.values().any(|emitted| emitted.awaits_lto.is_none());
        for (source, _) in
            first.crates.iter().filter(|(_, emitted)| !has_linked_libraries || emitted.awaits_lto.is_none())
        {
            let [shipped, named] = [&twins.shipped, &twins.named].map(|built| built.as_ref()?.crates.get(source));
            let files = rustc.units(self, Twins { shipped, named }, first.origins.clone(), &own_crates);
            units.extend(files.into_iter().map(|(file, provenance)| unit(paths::shorten(source), &file, provenance)));
        }
        let is_linked = first.crates.values().any(|emitted| emitted.awaits_lto.is_none());
        // What build scripts and macros depend on is not optimised.
        let is_optimized = first.crates.values().all(|emitted| emitted.level != '0');
        for emitted in first.libraries.values().filter(|emitted| emitted.level != '0' || !is_optimized) {
            let shipped = Some(emitted).filter(|emitted| emitted.awaits_lto.is_none() || !is_linked);
            let files = rustc.units(self, Twins { shipped, named: None }, first.origins.clone(), &own_crates);
            let library = |(file, provenance): (PathBuf, Provenance)| {
                unit(emitted.crate_name.clone(), &file, Provenance { is_library: true, ..provenance })
            };
            units.extend(files.into_iter().map(library));
        }
        Ok(units)
    }

    fn unsplit_units(&self, built: &Built) -> Vec<Result<Unit, Error>> {
        let names: Vec<_> = built.crates.keys().map(|source| paths::shorten(source)).collect();
        let crates = Vec::from_iter(built.crates.values());
        self.in_parallel("compiling", &names, |index| {
            let ir = Replay::unsplit_ir(crates[index]).map_err(|message| Error::new(&names[index], message))?;
            unit(names[index].clone(), &ir, unsplit_provenance(built.origins.clone()))
        })
    }

    fn run_cargo(&self, selection: &CargoSelection, metadata: &Metadata, request: Request) -> Result<Built, String> {
        let packages = selection.packages(metadata)?;
        let is_wanted = |id: &PackageId, target: &Target| {
            packages.iter().any(|package| package.id == *id) && selection.includes(target)
        };
        let members: Vec<_> =
            metadata.workspace_packages().iter().map(|package| folder_of(&package.manifest_path)).collect();
        let mut roots: Vec<_> = members.iter().map(|folder| (folder.clone(), None)).collect();
        let inherited = std::env::vars_os().map(|(name, _)| name.to_string_lossy().into_owned()).collect();
        let keeps_dependencies = *self.build == Build::Program;
        let folder = metadata.target_directory.join(folder_name(&request, keeps_dependencies)).into_std_path_buf();
        let is_hollow = *self.build == Build::Unsplit && hollow::suits(metadata);
        let hollow_in = is_hollow.then(|| folder.clone());
        let orders = Orders { request, members, keeps_dependencies, inherited, hollow_in };
        let _turn = TURN.lock().unwrap_or_else(PoisonError::into_inner);
        let command = self.cargo_command(selection, &folder, &orders);
        let mut cargo = command?.spawn().map_err(|error| format!("cannot run cargo: {error}"))?;

        let mut crates = BTreeMap::<PathBuf, Emitted>::new();
        let mut expected = BTreeSet::new();
        let messages = Message::parse_stream(BufReader::new(cargo.stdout.take().expect("it is piped")));
        let mut libraries = BTreeMap::new();
        for message in messages.map_while(Result::ok) {
            if let Message::CompilerArtifact(artifact) = &message
                && orders.keeps_dependencies
                && !is_wanted(&artifact.package_id, &artifact.target)
            {
                let files = artifact.filenames.iter().map(|file| file.as_std_path());
                libraries.extend(files.filter_map(|file| Some((file.to_owned(), Emitted::beside(file)?))));
            }
            match message {
                Message::CompilerArtifact(artifact) if is_wanted(&artifact.package_id, &artifact.target) => {
                    expected.insert(artifact.target.src_path.into_std_path_buf());
                }
                Message::CompilerArtifact(artifact)
                    if !metadata.workspace_members.contains(&artifact.package_id)
                        && !artifact.target.is_custom_build() =>
                {
                    roots.push((folder_of(&artifact.manifest_path), Some(artifact.target.name)));
                }
                Message::CompilerMessage(said)
                    if said.message.code.as_ref().is_some_and(|code| code.code == DIAGNOSTIC_CODE) =>
                {
                    let source = said.target.src_path.as_std_path();
                    // A library that a build script uses is also built without optimisation.
                    if is_wanted(&said.package_id, &said.target)
                        && crates.get(source).is_none_or(|known| known.level == '0')
                        && let Ok(emitted) = serde_json::from_str::<Emitted>(&said.message.message)
                        && (*self.build == Build::Unsplit || !emitted.is_hollow())
                    {
                        crates.insert(source.to_owned(), emitted);
                    }
                }
                Message::CompilerMessage(said)
                    if matches!(said.message.level, DiagnosticLevel::Error | DiagnosticLevel::Ice) =>
                {
                    _ = io::stderr().write_all(said.message.rendered.unwrap_or_default().as_bytes());
                }
                _ => {}
            }
        }
        if !cargo.wait().is_ok_and(|status| status.success()) {
            return Err("cargo could not build the project".into());
        } else if let Some(source) = expected.iter().find(|source| !crates.contains_key(*source)) {
            return Err(format!(
                "the build of {} left no IR; delete {} and try again",
                source.display(),
                folder.display()
            ));
        } else if crates.is_empty() {
            return Err(
                "the build has no library or binary to read; name a target with --bin, --bench or --example".into()
            );
        }
        // Cargo's messages come in any order.
        roots.sort();
        Ok(Built { crates, libraries, origins: Origins { roots, has_debug_info: true } })
    }

    /// Waits for any other run that uses the folder.
    fn reserve(&self, folder: &Path) -> io::Result<()> {
        let mut locks = self.settings.locks.lock().unwrap_or_else(PoisonError::into_inner);
        let lock = match locks.get(folder).and_then(Weak::upgrade) {
            Some(lock) => lock,
            None => {
                fs::create_dir_all(folder)?;
                let lock = File::create(folder.join(".irlive-run-lock"))?;
                // Cargo too goes on where a file system has no locks.
                _ = lock.lock();
                clear_if_older(folder)?;
                Arc::new(lock)
            }
        };
        locks.insert(folder.to_owned(), Arc::downgrade(&lock));
        self.compilers.cargo_folders.lock().unwrap_or_else(PoisonError::into_inner).push(lock);
        Ok(())
    }

    fn cargo_command(&self, selection: &CargoSelection, folder: &Path, orders: &Orders) -> Result<Command, String> {
        let settings = self.settings;
        let ourselves = which::which(&settings.program).map(paths::absolute).map_err(|_| {
            format!(
                "a Cargo project is built through the irlive command, and {} was not found",
                settings.program.display()
            )
        })?;
        let orders_file = folder.join(ORDERS_FILE);
        let prepare = || {
            self.reserve(folder)?;
            if orders.hollow_in.is_none() {
                hollow::discard(folder)?;
            }
            fs::write(&orders_file, serde_json::to_vec(orders)?)
        };
        prepare().map_err(|error| format!("cannot build in {}: {error}", folder.display()))?;

        let format = if io::stderr().is_terminal() { "json-diagnostic-rendered-ansi" } else { "json" };
        let mut command = Command::new(std::env::var_os("CARGO").unwrap_or("cargo".into()));
        command.arg("build").args(selection.common_arguments()).args(selection.build_arguments());
        command.args(settings.target.iter().map(|target| format!("--target={target}")));
        command.args([format!("--message-format={format}"), format!("--jobs={}", settings.jobs)]);
        command.env("CARGO_TARGET_DIR", folder).env("CARGO_BUILD_BUILD_DIR", folder);
        // Cargo hashes a workspace wrapper into the symbols, which would then differ from the user's build.
        // This one also replaces sccache, which would skip a compilation and leave no IR.
        command.env("RUSTC_WRAPPER", ourselves).env_remove("RUSTC_WORKSPACE_WRAPPER").env(ORDERS_VARIABLE, orders_file);
        command.envs(settings.compiler.iter().map(|rustc| ("RUSTC", rustc)));
        command.stdin(Stdio::null()).stdout(Stdio::piped());
        Ok(command)
    }
}

/// Cargo would take what an older irlive built for fresh, although it lacks something.
fn clear_if_older(folder: &Path) -> io::Result<()> {
    let mark = folder.join(format!("layout-{LAYOUT}"));
    if mark.exists() {
        return Ok(());
    }
    if folder.join(ORDERS_FILE).exists() {
        let mut builds =
            fs::read_dir(folder)?.flatten().filter(|entry| entry.file_type().is_ok_and(|kind| kind.is_dir()));
        builds.try_for_each(|entry| fs::remove_dir_all(entry.path()))?;
    }
    fs::write(mark, "")
}

/// Cargo does not see the request, so each has a folder of its own.
fn folder_name(request: &Request, keeps_dependencies: bool) -> String {
    let mut name = String::from(match (request.wants_names, keeps_dependencies) {
        (true, _) => "irlive-names",
        (false, true) => "irlive-program",
        (false, false) => "irlive",
    });
    if !request.flags.is_empty() {
        name = format!("{name}-{}", &cached::digest(&Vec::from_iter(request.flags.iter().map(String::as_bytes)))[..8]);
    }
    name
}
