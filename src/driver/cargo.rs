//! Builds a Cargo project in a target folder of its own, and takes the IR that the build names.

use std::collections::BTreeMap;
use std::fs::{self, File};
use std::io::{self, BufReader, IsTerminal, Write};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::sync::PoisonError;

use cargo_metadata::diagnostic::DiagnosticLevel;
use cargo_metadata::{Message, Metadata, MetadataCommand, Package, Target};

use super::rustc_wrapper::{DIAGNOSTIC_CODE, Emitted, FLAGS_VARIABLE};
use super::{Driver, Stage, rustc, unit};
use crate::error::Error;
use crate::input::{Build, Unit, cached};
use crate::origin::Origins;
use crate::paths;

/// What to build of a Cargo project. The default is the library and the binaries of the nearest package.
// The fields' doc comments are the help text of `cargo irlive`.
#[derive(Clone, Debug, Default, clap::Args)]
#[non_exhaustive]
#[command(next_help_heading = "What to build [default: the package's library and binaries]")]
pub struct CargoSelection {
    /// A package of the workspace; may be repeated
    #[arg(short, long, global = true, value_name = "NAME")]
    pub package: Vec<String>,
    /// Every package of the workspace
    #[arg(long, global = true, conflicts_with = "package")]
    pub workspace: bool,
    /// The library
    #[arg(long, global = true)]
    pub lib: bool,
    /// A binary; may be repeated, as may the next three
    #[arg(long, global = true, value_name = "NAME")]
    pub bin: Vec<String>,
    /// A benchmark
    #[arg(long, global = true, value_name = "NAME")]
    pub bench: Vec<String>,
    /// An example
    #[arg(long, global = true, value_name = "NAME")]
    pub example: Vec<String>,
    /// An integration test
    #[arg(long, global = true, value_name = "NAME")]
    pub test: Vec<String>,
    /// Features to turn on, with commas or spaces between them
    #[arg(short = 'F', long, global = true)]
    pub features: Vec<String>,
    /// Turn on every feature
    #[arg(long, global = true)]
    pub all_features: bool,
    /// Leave the default features off
    #[arg(long, global = true)]
    pub no_default_features: bool,
    /// The profile to build with [default: release, or bench with --bench]
    #[arg(long, global = true, value_name = "NAME")]
    pub profile: Option<String>,
    /// Build with the release profile
    #[arg(long, global = true, conflicts_with = "profile")]
    pub release: bool,
    /// The Cargo.toml [default: the nearest]
    #[arg(long, global = true, value_name = "PATH")]
    pub manifest_path: Option<PathBuf>,
    /// Do not change Cargo.lock
    #[arg(long, global = true)]
    pub locked: bool,
    /// Do not use the network
    #[arg(long, global = true)]
    pub offline: bool,
}

impl CargoSelection {
    fn named_targets(&self) -> [(&'static str, &Vec<String>); 4] {
        [("bin", &self.bin), ("bench", &self.bench), ("example", &self.example), ("test", &self.test)]
    }

    fn switches(switches: &[(bool, &str)]) -> Vec<String> {
        switches.iter().filter(|switch| switch.0).map(|switch| switch.1.to_owned()).collect()
    }

    /// For every cargo command.
    fn common_arguments(&self) -> Vec<String> {
        let mut arguments = Self::switches(&[(self.locked, "--locked"), (self.offline, "--offline")]);
        arguments.extend(self.manifest_path.iter().map(|path| format!("--manifest-path={}", path.display())));
        arguments
    }

    fn build_arguments(&self) -> Vec<String> {
        let mut arguments = Self::switches(&[
            (self.workspace, "--workspace"),
            (self.lib, "--lib"),
            (self.all_features, "--all-features"),
            (self.no_default_features, "--no-default-features"),
        ]);
        for (option, values) in
            self.named_targets().into_iter().chain([("package", &self.package), ("features", &self.features)])
        {
            arguments.extend(values.iter().map(|value| format!("--{option}={value}")));
        }
        let default = if self.bench.is_empty() || self.release { "release" } else { "bench" };
        arguments.push(format!("--profile={}", self.profile.as_deref().unwrap_or(default)));
        arguments
    }

    fn packages<'a>(&self, metadata: &'a Metadata) -> Result<Vec<&'a Package>, String> {
        if self.workspace {
            return Ok(metadata.workspace_packages());
        } else if self.package.is_empty() {
            return Ok(metadata.workspace_default_packages());
        }
        let find = |spec: &String| {
            let name = spec.split('@').next().unwrap_or(spec);
            let member = metadata.workspace_packages().into_iter().find(|package| package.name.as_str() == name);
            member.ok_or_else(|| {
                format!("the workspace has no package `{name}`; for a dependency's code in your own, use --scope all")
            })
        };
        self.package.iter().map(find).collect()
    }

    /// Cargo also builds what these need, and a benchmark's binaries.
    fn includes(&self, target: &Target) -> bool {
        let is_kind = |kind: &str| target.kind.iter().any(|own| own.to_string() == kind);
        let is_default = !self.lib && self.named_targets().iter().all(|(_, names)| names.is_empty());
        match self.named_targets().into_iter().find(|(kind, _)| is_kind(kind)) {
            Some((kind, names)) => names.contains(&target.name) || (is_default && kind == "bin"),
            None => self.lib || is_default,
        }
    }
}

impl Driver {
    pub fn build_with_cargo(&self, selection: &CargoSelection) -> Result<Vec<Result<Unit, Error>>, String> {
        let settings = &self.settings;
        rustc::version(&rustc::program(settings)?, settings.llvm_major)?;
        let metadata = MetadataCommand::new().no_deps().other_options(selection.common_arguments()).exec();
        let metadata = metadata.map_err(|error| match error {
            cargo_metadata::Error::CargoMetadata { stderr } => stderr.trim().trim_start_matches("error: ").to_owned(),
            other => format!("cannot run cargo: {other}"),
        })?;
        let packages = selection.packages(&metadata)?;

        let mut cargo =
            self.cargo_command(selection, &metadata)?.spawn().map_err(|error| format!("cannot run cargo: {error}"))?;
        let folder_of = |manifest: &cargo_metadata::camino::Utf8Path| {
            manifest.parent().unwrap_or(manifest).as_std_path().to_owned()
        };
        let mut roots: Vec<_> =
            metadata.workspace_packages().iter().map(|package| (folder_of(&package.manifest_path), None)).collect();
        let mut emitted: BTreeMap<PathBuf, Emitted> = BTreeMap::new();
        for message in
            Message::parse_stream(BufReader::new(cargo.stdout.take().expect("it is piped"))).map_while(Result::ok)
        {
            match message {
                Message::CompilerArtifact(artifact)
                    if !metadata.workspace_members.contains(&artifact.package_id)
                        && !artifact.target.is_custom_build() =>
                {
                    roots.push((folder_of(&artifact.manifest_path), Some(artifact.target.name)));
                }
                Message::CompilerMessage(said)
                    if said.message.code.as_ref().is_some_and(|code| code.code == DIAGNOSTIC_CODE) =>
                {
                    let is_wanted = packages.iter().any(|package| package.id == said.package_id)
                        && selection.includes(&said.target);
                    let source = said.target.src_path.into_std_path_buf();
                    // A library that a build script uses is also built without optimisation.
                    let is_first = emitted.get(&source).is_none_or(|known| known.level == '0');
                    if is_wanted
                        && is_first
                        && let Ok(files) = serde_json::from_str(&said.message.message)
                    {
                        emitted.insert(source, files);
                    }
                }
                Message::CompilerMessage(said)
                    if matches!(said.message.level, DiagnosticLevel::Error | DiagnosticLevel::Ice) =>
                {
                    _ = std::io::stderr().write_all(said.message.rendered.unwrap_or_default().as_bytes());
                }
                _ => {}
            }
        }
        if !cargo.wait().is_ok_and(|status| status.success()) {
            return Err("cargo could not build the project".into());
        } else if emitted.is_empty() {
            return Err(
                "the build has no library or binary to read; name a target with --bin, --bench or --example".into()
            );
        }
        let origins = Origins { roots, has_debug_info: true };
        let units_of = |(source, Emitted { final_ir, frontend_ir, level, awaits_lto }): (PathBuf, Emitted)| {
            let build = Build { compiler: "rustc".into(), level, awaits_lto, origins: origins.clone() };
            let files = if settings.stage == Stage::Final { final_ir } else { frontend_ir };
            files.into_iter().map(move |file| unit(paths::shorten(&source), &file, build.clone()))
        };
        Ok(emitted.into_iter().flat_map(units_of).collect())
    }

    /// Waits for any other run that uses the folder.
    fn reserve(&self, folder: &Path) -> io::Result<()> {
        let mut reserved = self.cargo_folders.lock().unwrap_or_else(PoisonError::into_inner);
        if !reserved.contains_key(folder) {
            fs::create_dir_all(folder)?;
            let lock = File::create(folder.join(".irlive-run-lock"))?;
            // Cargo too goes on where a file system has no locks.
            _ = lock.lock();
            reserved.insert(folder.to_owned(), lock);
        }
        Ok(())
    }

    fn cargo_command(&self, selection: &CargoSelection, metadata: &Metadata) -> Result<Command, String> {
        let settings = &self.settings;
        let flags = serde_json::json!(rustc::user_flags(settings)).to_string();
        // Cargo does not see these flags, so each set has a folder of its own.
        let name = if flags == "[]" {
            "irlive".into()
        } else {
            format!("irlive-{}", &cached::digest(&[flags.as_bytes()])[..8])
        };
        let ourselves = which::which(&settings.program).map(paths::absolute).map_err(|_| {
            format!(
                "a Cargo project is built through the irlive command, and {} was not found",
                settings.program.display()
            )
        })?;
        let format = if std::io::stderr().is_terminal() { "json-diagnostic-rendered-ansi" } else { "json" };
        let mut command = Command::new(std::env::var_os("CARGO").unwrap_or("cargo".into()));
        command.arg("build").args(selection.common_arguments()).args(selection.build_arguments());
        command.args(settings.target.iter().map(|target| format!("--target={target}")));
        command.args([format!("--message-format={format}"), format!("--jobs={}", settings.jobs)]);
        let folder = metadata.target_directory.join(name);
        self.reserve(folder.as_std_path()).map_err(|error| format!("cannot build in {folder}: {error}"))?;
        command.env("CARGO_TARGET_DIR", &folder).env("CARGO_BUILD_BUILD_DIR", &folder);
        command.env("RUSTC_WORKSPACE_WRAPPER", ourselves).env(FLAGS_VARIABLE, flags);
        // A compilation that sccache or incremental compilation skips would leave no IR.
        command.env("RUSTC_WRAPPER", "").env("CARGO_INCREMENTAL", "0");
        command.envs(settings.compiler.iter().map(|rustc| ("RUSTC", rustc)));
        command.stdin(Stdio::null()).stdout(Stdio::piped());
        Ok(command)
    }
}
