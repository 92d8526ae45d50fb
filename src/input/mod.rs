//! From paths and bytes to buffers of IR. Nothing here needs LLVM.

pub(crate) mod advice;
pub(crate) mod bitcode;
pub(crate) mod cached;
mod container;
mod discover;
#[cfg(test)]
pub(crate) mod fuzz;
mod metadata;
pub(crate) mod offload;
pub(crate) mod outline;
pub(crate) mod positions;
pub(crate) mod record;
pub(crate) mod shards;
pub(crate) mod sources;
pub(crate) mod text;

use std::collections::BTreeMap;
use std::ffi::OsString;
use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom};
use std::ops::Range;
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

pub(crate) use discover::Discovery;

use crate::error::Error;
use crate::ir::Lto;
use crate::origin::Origins;

/// What is loaded, and fails, as one: a file, an archive member or an object's bitcode.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Unit {
    pub name: String,
    pub source: Source,
    /// Present if irlive had it compiled.
    pub provenance: Option<Box<Provenance>>,
}

/// How a unit was compiled.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Provenance {
    pub compiler: String,
    /// The compiler's own, if it says.
    pub llvm: Option<u32>,
    /// As in `-O2`: a digit, `s` or `z`.
    pub level: char,
    /// The compiler stopped short, and left the rest of its pipeline to this kind of link.
    pub awaits_lto: Option<Lto>,
    /// The IR is the frontend's, from before any optimisation.
    pub is_unoptimized: bool,
    pub origins: Origins,
    /// It is not the user's, and is there only so that calls can be followed into it.
    pub is_library: bool,
    /// A Rust crate whose source has that word.
    pub mentions_async: bool,
    /// For IR whose coroutines are not split yet: the sizes that the compiler goes on to give them.
    pub frame_sizes: FrameSizes,
    /// The compiler's own figures, if they were asked for and it generates code.
    pub record: Option<record::Files>,
    /// The compiler's own assembly, if it was asked for and irlive's LLVM is another.
    pub assembly: Option<PathBuf>,
    /// The folder of all that is kept of a Rust crate.
    pub kept: Option<PathBuf>,
    /// The objects that rustc wrote for it, each with its record.
    pub objects: Vec<(PathBuf, PathBuf)>,
    /// Present if its LLVM is newer than ours. The unit then has no IR, only the record.
    pub too_new: Option<TooNew>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) enum FrameSizes {
    BySymbol(BTreeMap<String, u64>),
    /// The compiler's own result. Before version 17, clang remarks on no frame.
    InBitcode(PathBuf),
}

impl Default for FrameSizes {
    fn default() -> Self {
        Self::BySymbol(BTreeMap::new())
    }
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct TooNew {
    pub llvm: u32,
    pub triple: String,
    /// For a query that needs the IR.
    pub refusal: String,
}

impl Provenance {
    /// From the frontend's IR to the code generator's. For a build that does not optimise, what `-O2` would do.
    pub fn whole_pipeline(&self) -> String {
        let level = if self.level == '0' { '2' } else { self.level };
        match self.awaits_lto {
            None => format!("default<O{level}>"),
            Some(lto) => {
                let link = lto.pipeline(self.numeric_level());
                format!("{}-pre-link<O{level}>,{link}", link.split('<').next().unwrap_or_default())
            }
        }
    }

    /// The level of the code generator and the linker, which have none for size.
    pub fn numeric_level(&self) -> u8 {
        self.level.to_digit(10).map_or(2, |level| level.min(3) as u8)
    }
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) enum Source {
    /// Read only when its turn comes, so that memory follows the files in flight.
    File {
        path: OsString,
        range: Range<u64>,
    },
    Memory(#[serde(with = "serde_bytes")] Vec<u8>),
}

impl Unit {
    pub fn file(&self) -> Option<&Path> {
        match &self.source {
            Source::File { path, .. } => Some(Path::new(path)),
            Source::Memory(_) => None,
        }
    }

    /// A place beside a compiled unit, to keep something that was made from it.
    pub fn cache_file(&self, extension: &str) -> Option<PathBuf> {
        let is_compiled = self.provenance.is_some();
        if is_compiled { Some(self.file()?.with_added_extension(extension)) } else { None }
    }

    pub fn is_library(&self) -> bool {
        self.provenance.as_ref().is_some_and(|provenance| provenance.is_library)
    }

    pub fn size(&self) -> u64 {
        match &self.source {
            Source::File { range, .. } => range.end - range.start,
            Source::Memory(bytes) => bytes.len() as u64,
        }
    }

    pub fn read(&self) -> Result<Vec<u8>, Error> {
        let read = || -> io::Result<Vec<u8>> {
            let mut bytes = Vec::new();
            // One more for the NUL that LLVM wants after text.
            bytes.try_reserve_exact(self.size() as usize + 1)?;
            match &self.source {
                Source::Memory(held) => bytes.extend_from_slice(held),
                Source::File { path, range } => {
                    let mut file = File::open(path)?;
                    file.seek(SeekFrom::Start(range.start))?;
                    file.take(self.size()).read_to_end(&mut bytes)?;
                }
            }
            Ok(bytes)
        };
        read().map_err(|error| Error::new(&self.name, advice::unreadable(&error)))
    }
}
