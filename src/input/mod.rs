//! From paths and bytes to buffers of IR. Nothing here needs LLVM.

pub(crate) mod advice;
pub(crate) mod bitcode;
mod container;
mod discover;
#[cfg(test)]
mod fuzz;
pub(crate) mod outline;
pub(crate) mod shards;
pub(crate) mod text;

use std::ffi::OsString;
use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom};
use std::ops::Range;

use serde::{Deserialize, Serialize};

pub(crate) use discover::Discovery;

use crate::error::Error;

/// What is loaded, and fails, as one: a file, an archive member or an object's bitcode.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Unit {
    pub name: String,
    pub source: Source,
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
