//! Finds the bitcode in objects and archives. Ranges count from the start of the outer file.

use std::ops::Range;
use std::path::Path;

use object::read::archive::ArchiveFile;
use object::{FileKind, Object, ObjectSection, ReadCache, ReadRef};

use super::{advice, bitcode};

/// `-ffat-lto-objects`; `-fembed-bitcode` and rustc; the same on Mach-O.
const BITCODE_SECTIONS: [&str; 3] = [".llvm.lto", ".llvmbc", "__bitcode"];

pub(super) enum Contents {
    /// Text or bitcode, if it is IR at all.
    Ir(Range<u64>),
    Archive(Vec<(String, Member)>),
}

pub(super) enum Member {
    Bitcode(Range<u64>),
    /// An object with machine code only.
    Native,
    /// A thin archive's member, whose name is its path.
    Elsewhere,
    Damaged(String),
}

pub(super) fn open<'d>(data: impl ReadRef<'d>) -> Result<Contents, String> {
    let size = data.len().map_err(|()| "its size cannot be read".to_owned())?;
    if is_archive(data) {
        return members(data).map(Contents::Archive).map_err(|error| format!("a damaged archive: {error}"));
    }
    match FileKind::parse(data) {
        Err(_) => Ok(Contents::Ir(0..size)),
        Ok(FileKind::MachOFat32 | FileKind::MachOFat64) => {
            Err("a universal binary; take one architecture out of it with `lipo -thin`".into())
        }
        Ok(_) => embedded_bitcode(data)?.map(Contents::Ir).ok_or_else(|| advice::without_bitcode("an object file")),
    }
}

fn is_archive<'d>(data: impl ReadRef<'d>) -> bool {
    matches!(data.read_bytes_at(0, 8), Ok(b"!<arch>\n" | b"!<thin>\n"))
}

pub(super) fn is_archive_file(path: &Path) -> bool {
    path.is_file() && std::fs::File::open(path).is_ok_and(|file| is_archive(&ReadCache::new(file)))
}

fn members<'d>(data: impl ReadRef<'d>) -> object::Result<Vec<(String, Member)>> {
    let mut members = Vec::new();
    for member in ArchiveFile::parse(data)?.members() {
        let member = member?;
        let name = String::from_utf8_lossy(member.name()).into_owned();
        // rustc wraps a crate's metadata in an object.
        if name.starts_with("lib.rmeta") {
            continue;
        }
        let (start, size) = member.file_range();
        let window = Window { data, start, size };
        let contents = if member.is_thin() {
            Member::Elsewhere
        } else if !window.is_whole() {
            Member::Damaged("the archive ends inside this member; build it again".into())
        } else if starts_with_bitcode(window) {
            Member::Bitcode(start..start + size)
        } else if FileKind::parse(window).is_err() {
            Member::Native
        } else {
            match embedded_bitcode(window) {
                Ok(Some(range)) => Member::Bitcode(start + range.start..start + range.end),
                Ok(None) => Member::Native,
                Err(message) => Member::Damaged(message),
            }
        };
        members.push((name, contents));
    }
    Ok(members)
}

fn embedded_bitcode<'d>(data: impl ReadRef<'d>) -> Result<Option<Range<u64>>, String> {
    let object = object::File::parse(data).map_err(|error| format!("a damaged object file: {error}"))?;
    for name in BITCODE_SECTIONS {
        let Some((start, size)) = object.section_by_name(name).and_then(|section| section.file_range()) else {
            continue;
        };
        let window = Window { data, start, size };
        if !window.is_whole() {
            return Err(format!("a damaged object file: its {name} section runs past its end"));
        }
        // `-fembed-bitcode=marker` leaves the section empty.
        if starts_with_bitcode(window) {
            return Ok(Some(start..start + size));
        }
    }
    Ok(None)
}

fn starts_with_bitcode<'d>(data: impl ReadRef<'d>) -> bool {
    data.read_bytes_at(0, 4).is_ok_and(bitcode::is_bitcode)
}

/// Part of a file, read on demand like the whole.
#[derive(Clone, Copy)]
struct Window<R> {
    data: R,
    start: u64,
    size: u64,
}

impl<'d, R: ReadRef<'d>> Window<R> {
    fn is_whole(self) -> bool {
        self.start.checked_add(self.size).is_some_and(|end| self.data.len().is_ok_and(|size| end <= size))
    }
}

impl<'d, R: ReadRef<'d>> ReadRef<'d> for Window<R> {
    fn len(self) -> Result<u64, ()> {
        Ok(self.size)
    }

    fn read_bytes_at(self, offset: u64, size: u64) -> Result<&'d [u8], ()> {
        offset.checked_add(size).filter(|&end| end <= self.size).ok_or(())?;
        self.data.read_bytes_at(self.start + offset, size)
    }

    fn read_bytes_at_until(self, range: Range<u64>, delimiter: u8) -> Result<&'d [u8], ()> {
        if range.start > range.end || range.end > self.size {
            return Err(());
        }
        self.data.read_bytes_at_until(self.start + range.start..self.start + range.end, delimiter)
    }
}
