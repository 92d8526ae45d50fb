//! Goes back to a crate that has been built: for its unoptimised IR, and to build it again with a change.

use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::{fs, io};

use super::keep::{Compilation, Emitted, Request};
use super::unsplit::Replay;
use crate::driver::patched::{self, ChangedFile};
use crate::driver::{run, unit as unit_of};
use crate::input::{Provenance, Unit, cached, record};
use crate::ir::Lto;
use crate::paths;

/// Lists what a trial has left, once it is whole.
const INDEX: &str = "trial.json";

/// The crate of a unit that rustc has made.
pub(crate) struct Crate<'a> {
    unit: &'a Unit,
    provenance: &'a Provenance,
    shipped: Emitted,
}

impl<'a> Crate<'a> {
    pub fn of(unit: &'a Unit) -> Option<Self> {
        let provenance = unit.provenance.as_deref()?;
        Some(Self { unit, provenance, shipped: Emitted::in_folder(provenance.kept.as_ref()?)? })
    }

    pub fn units(&self) -> Vec<Unit> {
        self.units_of(&self.shipped)
    }

    fn units_of(&self, emitted: &Emitted) -> Vec<Unit> {
        let unit = |(ir, own): &(PathBuf, Option<PathBuf>)| {
            let paths = own.clone().map_or_else(|| emitted.records.clone(), |record| vec![record]);
            let record = self.provenance.record.clone().map(|files| record::Files { paths, ..files });
            unit_of(self.unit.name.clone(), ir, Provenance { record, ..self.provenance.clone() }).ok()
        };
        emitted.final_ir.iter().filter_map(unit).collect()
    }

    /// The unit's own first. Under LTO its functions may come from any unit of the workspace.
    pub fn frontend_units(&self) -> Vec<Unit> {
        let libraries =
            Replay::of_crate(&self.shipped).map(|replay| workspace_libraries(&replay.arguments)).unwrap_or_default();
        let own = self.shipped.final_ir.iter().position(|(ir, _)| Some(ir.as_path()) == self.unit.file());
        let mut files = self.shipped.frontend_ir.clone();
        files.rotate_left(own.filter(|&own| own < self.shipped.frontend_ir.len()).unwrap_or(0));
        files.extend(libraries.into_iter().flat_map(|(_, library)| library.frontend_ir));
        // rustc optimises its codegen units as ThinLTO does.
        let awaits_lto = self.provenance.awaits_lto.or(self.shipped.has_own_lto.then_some(Lto::Thin));
        let provenance = Provenance { record: None, awaits_lto, is_unoptimized: true, ..self.provenance.clone() };
        files.iter().filter_map(|file| unit_of(self.unit.name.clone(), file, provenance.clone()).ok()).collect()
    }

    /// The result is kept in the crate's folder, which is emptied whenever the crate is compiled anew.
    pub fn build_with(&self, flags: &[String], files: &[ChangedFile]) -> Result<Vec<Unit>, String> {
        let folder = self.shipped.folder.join(format!("trial-{}", patched::digest(flags, files)));
        let known = || serde_json::from_slice(&cached::read(&folder.join(INDEX), "")?).ok();
        let emitted = known().map_or_else(|| self.compile_into(&folder, flags, files), Ok);
        Ok(self.units_of(&emitted.map_err(|error| error.to_string())?))
    }

    fn compile_into(&self, folder: &Path, flags: &[String], files: &[ChangedFile]) -> io::Result<Emitted> {
        fs::create_dir_all(folder)?;
        let mirror = tempfile::tempdir()?;
        let mut replay = Replay::of_crate(&self.shipped).map_err(io::Error::other)?;
        let root = (!files.is_empty()).then(|| mirror.path());
        if let Some(root) = root {
            patched::mirror(root, &self.shipped.directory, files)?;
        }
        // Generic and inline code is compiled where it is used, from what its own crate has written down.
        let is_changed =
            |library: &Emitted| files.iter().any(|(path, _)| library.sources.contains(&paths::absolute(path)));
        for (position, library) in
            workspace_libraries(&replay.arguments).into_iter().filter(|(_, library)| is_changed(library))
        {
            compile(&library, Replay::of_crate(&library).map_err(io::Error::other)?, &[], root, folder)?;
            let word = replay.arguments[position].to_string_lossy().into_owned();
            let (name, file) = word.split_once('=').unwrap_or_default();
            replay.arguments[position] = format!("{name}={}", folder.join(paths::file_name(file)).display()).into();
        }
        let emitted = compile(&self.shipped, replay, flags, root, folder)?;
        let products = fs::read_dir(folder)?.flatten().map(|entry| entry.path()).filter(|path| path.is_file());
        products.chain(emitted.frontend_ir.iter().cloned()).for_each(|path| _ = fs::remove_file(path));
        cached::write(&folder.join(INDEX), "", &serde_json::to_vec(&emitted)?);
        Ok(emitted)
    }
}

/// Those that a command names with `--extern`, each with the position of its word.
fn workspace_libraries(arguments: &[OsString]) -> Vec<(usize, Emitted)> {
    let library = |position: usize| {
        let (_, file) = arguments[position].to_str()?.split_once('=')?;
        let emitted = Emitted::beside(&Path::new(file).with_extension("rlib"))?;
        Replay::of_crate(&emitted).is_ok().then_some((position, emitted))
    };
    (1..arguments.len()).filter(|position| arguments[position - 1] == "--extern").filter_map(library).collect()
}

/// `root` is that of a mirror to compile in.
fn compile(
    shipped: &Emitted,
    replay: Replay,
    flags: &[String],
    root: Option<&Path>,
    folder: &Path,
) -> io::Result<Emitted> {
    let in_mirror = |path: &Path| root.map_or(path.to_owned(), |root| patched::mirrored(root, path));
    let is_source = |path: &Path| path.is_absolute() && path.extension().is_some_and(|extension| extension == "rs");
    let word = |word: &OsString| if is_source(word.as_ref()) { in_mirror(word.as_ref()).into() } else { word.clone() };
    let mut arguments: Vec<_> = replay.arguments.iter().map(word).collect();
    arguments.extend(["--emit=dep-info,metadata,link".into(), "--out-dir".into(), folder.into()]);
    arguments.extend(super::no_linker().map(OsString::from));
    arguments.extend(root.map(|root| format!("--remap-path-prefix={}=/", root.display()).into()));
    if shipped.is_incremental {
        arguments.push(format!("-Cincremental={}", folder.display()).into());
    }
    let request = Request { flags: flags.to_vec(), wants_names: false, llvm: shipped.llvm };
    let execute = |command: &mut Command| {
        command.envs(replay.environment.iter().cloned()).current_dir(in_mirror(&shipped.directory));
        run(command).map(|_| true).map_err(io::Error::other)
    };
    let compilation = Compilation::new(&replay.program, &arguments, &request).ok_or(io::ErrorKind::InvalidInput)?;
    compilation.run(execute)?.ok_or(io::ErrorKind::Other.into())
}
