//! Which packages and targets of a Cargo project to build.

use std::path::PathBuf;

use cargo_metadata::{Metadata, Package, Target};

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
    pub(super) fn common_arguments(&self) -> Vec<String> {
        let mut arguments = Self::switches(&[(self.locked, "--locked"), (self.offline, "--offline")]);
        arguments.extend(self.manifest_path.iter().map(|path| format!("--manifest-path={}", path.display())));
        arguments
    }

    pub(super) fn build_arguments(&self) -> Vec<String> {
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

    pub(super) fn packages<'a>(&self, metadata: &'a Metadata) -> Result<Vec<&'a Package>, String> {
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

    pub(super) fn names_only_programs(&self) -> bool {
        !self.lib && self.named_targets().iter().any(|(_, names)| !names.is_empty())
    }

    /// Cargo also builds a benchmark's binaries. A package's library is part of whatever is built of it.
    pub(super) fn includes(&self, target: &Target) -> bool {
        let is_kind = |kind: &str| target.kind.iter().any(|own| own.to_string() == kind);
        let is_default = !self.lib && self.named_targets().iter().all(|(_, names)| names.is_empty());
        match self.named_targets().into_iter().find(|(kind, _)| is_kind(kind)) {
            Some((kind, names)) => names.contains(&target.name) || (is_default && kind == "bin"),
            None => !target.is_custom_build() && !target.is_proc_macro(),
        }
    }
}
