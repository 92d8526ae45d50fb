//! Finds the bitcode of Rust's standard library that defines some symbols, as a linker would.

use std::collections::{BTreeSet, HashSet};
use std::fs::{self, File};
use std::path::Path;

use object::ReadCache;
use object::read::archive::ArchiveFile;

use crate::driver::cache::Recipe;
use crate::driver::{Compilers, unit};
use crate::error::Error;
use crate::input::{Discovery, Provenance, Unit};
use crate::ir::Lto;
use crate::origin::Origins;
use crate::paths;

impl Compilers {
    /// Empty unless rustc has compiled something. A member with no bitcode is left out.
    pub fn standard_library(&self, symbols: &HashSet<&str>) -> Vec<Result<Unit, Error>> {
        let files = self.rust_libraries.get().into_iter().flat_map(fs::read_dir).flatten().flatten();
        let files: BTreeSet<_> = files.map(|file| file.path()).collect();
        let mut units = Vec::new();
        for rlib in files.iter().filter(|path| path.extension().is_some_and(|extension| extension == "rlib")) {
            let members = members_defining(rlib, symbols).unwrap_or_default();
            if members.is_empty() {
                continue;
            }
            let mut discovery = Discovery::new(u64::MAX);
            discovery.add_path(rlib);
            let is_wanted = |unit: &Unit| members.iter().any(|member| unit.name.ends_with(&format!("({member})")));
            units.extend(
                discovery
                    .units
                    .into_iter()
                    .flatten()
                    .filter(is_wanted)
                    .map(|member| self.copy_into_cache(rlib, &member)),
            );
        }
        units
    }

    /// What is found out about it is then kept beside it, for every project.
    fn copy_into_cache(&self, rlib: &Path, member: &Unit) -> Result<Unit, Error> {
        let directory = rlib.parent().unwrap_or(rlib);
        let recipe = Recipe { compiler: rlib, directory, arguments: &[], context: member.name.clone() };
        let copied = self.cache.get(&recipe, |outputs| {
            let rule = format!("bitcode: {}\n", paths::file_name(&rlib.to_string_lossy()));
            let bitcode = member.read().map_err(|error| error.message)?;
            let written = fs::write(&outputs.ir, bitcode).and_then(|()| fs::write(&outputs.dependencies, rule));
            written.map(|()| Vec::new()).map_err(|error| error.to_string())
        });
        let (file, _) = copied.map_err(|message| Error::new(&member.name, message))?;
        let provenance = Provenance {
            compiler: "rustc".into(),
            level: '3',
            // rustc embeds the bitcode before its last optimisations.
            awaits_lto: Some(Lto::Thin),
            origins: Origins::default(),
            is_library: true,
            ..Provenance::default()
        };
        unit(member.name.clone(), &file, provenance)
    }
}

fn members_defining(rlib: &Path, symbols: &HashSet<&str>) -> Option<BTreeSet<String>> {
    let data = ReadCache::new(File::open(rlib).ok()?);
    let archive = ArchiveFile::parse(&data).ok()?;
    // Mach-O puts an underscore before each name.
    let is_wanted = |name: &str| {
        symbols.contains(name)
            || name.strip_prefix('_').is_some_and(|name| name.starts_with('_') && symbols.contains(name))
    };
    let defined =
        archive.symbols().ok()??.flatten().filter(|symbol| str::from_utf8(symbol.name()).is_ok_and(is_wanted));
    let members = defined.filter_map(|symbol| archive.member(symbol.offset()).ok());
    Some(members.map(|member| String::from_utf8_lossy(member.name()).into_owned()).collect())
}
