//! Finds the bitcode in objects and archives. Ranges count from the start of the outer file.

use std::ops::Range;
use std::path::Path;

use object::read::archive::ArchiveFile;
use object::{FileKind, Object, ObjectSection, ReadCache, ReadRef};

use super::{bitcode, offload};

/// `-ffat-lto-objects`; `-fembed-bitcode` and rustc; the same on Mach-O.
const BITCODE_SECTIONS: [&str; 3] = [".llvm.lto", ".llvmbc", "__bitcode"];

/// The new offload driver's, and HIP's finished device code.
const OFFLOAD_SECTIONS: [&str; 2] = [".llvm.offloading", ".hip_fatbin"];

/// IR with what it is for, which is nothing for the file's own.
pub(super) type Part = (Option<String>, Range<u64>);

pub(super) enum Contents {
    /// Text or bitcode, if it is IR at all. There are several where device code is bundled.
    Ir(Vec<Part>),
    Archive(Vec<(String, Member)>),
}

pub(super) enum Member {
    Bitcode(Vec<Part>),
    /// An object with machine code only.
    Native,
    /// A thin archive's member, whose name is its path.
    Elsewhere,
    Damaged(String),
}

/// Why a file gives no IR.
#[derive(Debug)]
pub(super) enum Refusal {
    /// It has machine code only. This says what kind of file it is.
    Native(&'static str),
    Unusable(String),
}

impl From<String> for Refusal {
    fn from(message: String) -> Self {
        Self::Unusable(message)
    }
}

pub(super) fn open<'d>(data: impl ReadRef<'d>) -> Result<Contents, Refusal> {
    let size = data.len().map_err(|()| "its size cannot be read".to_owned())?;
    if is_archive(data) {
        return members(data).map(Contents::Archive).map_err(|error| format!("a damaged archive: {error}").into());
    }
    let found = |parts: Vec<Part>, what| {
        if parts.is_empty() { Err(Refusal::Native(what)) } else { Ok(Contents::Ir(parts)) }
    };
    match FileKind::parse(data) {
        _ if is_bundle(data) => found(bundled(data, 0..size)?, "an offload bundle"),
        Err(_) => Ok(Contents::Ir(vec![(None, 0..size)])),
        Ok(FileKind::MachOFat32 | FileKind::MachOFat64) => {
            Err(Refusal::Unusable("a universal binary; take one architecture out of it with `lipo -thin`".into()))
        }
        Ok(_) => found(embedded_bitcode(data)?, "an object file"),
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
        } else {
            match ir_of_member(window) {
                Ok(parts) if parts.is_empty() => Member::Native,
                Ok(parts) => Member::Bitcode(
                    parts.into_iter().map(|(label, range)| (label, start + range.start..start + range.end)).collect(),
                ),
                Err(message) => Member::Damaged(message),
            }
        };
        members.push((name, contents));
    }
    Ok(members)
}

fn ir_of_member<'d>(data: impl ReadRef<'d>) -> Result<Vec<Part>, String> {
    let whole = 0..data.len().unwrap_or(0);
    if starts_with_bitcode(data) {
        Ok(vec![(None, whole)])
    } else if is_bundle(data) {
        bundled(data, whole)
    } else if FileKind::parse(data).is_ok() {
        embedded_bitcode(data)
    } else {
        Ok(Vec::new())
    }
}

/// Whether a thin archive's member is what an ordinary archive would leave out.
pub(super) fn is_native_file(path: &Path) -> bool {
    path.is_file()
        && std::fs::File::open(path)
            .is_ok_and(|file| ir_of_member(&ReadCache::new(file)).is_ok_and(|parts| parts.is_empty()))
}

fn embedded_bitcode<'d>(data: impl ReadRef<'d>) -> Result<Vec<Part>, String> {
    let object = object::File::parse(data).map_err(|error| format!("a damaged object file: {error}"))?;
    let mut own = [const { None }; BITCODE_SECTIONS.len()];
    let mut devices = Vec::new();
    for section in object.sections() {
        let (Ok(name), Some((start, size))) = (section.name(), section.file_range()) else { continue };
        let rank = BITCODE_SECTIONS.iter().position(|known| name == *known);
        let id = name.strip_prefix(offload::BUNDLE_MAGIC);
        if rank.is_none() && id.is_none() && !OFFLOAD_SECTIONS.contains(&name) {
            continue;
        }
        let window = Window { data, start, size };
        if !window.is_whole() {
            return Err(format!("a damaged object file: its {name} section runs past its end"));
        }
        // `-fembed-bitcode=marker` leaves its section empty.
        match (rank, id) {
            (Some(rank), _) if starts_with_bitcode(window) => own[rank] = Some((None, start..start + size)),
            (_, Some(id)) if starts_with_bitcode(window) => {
                devices.push((Some(offload::label(id)), start..start + size))
            }
            (None, None) if is_bundle(window) => devices.extend(bundled(data, start..start + size)?),
            _ => {}
        }
    }
    Ok(own.into_iter().flatten().take(1).chain(devices).collect())
}

fn is_bundle<'d>(data: impl ReadRef<'d>) -> bool {
    data.read_bytes_at(0, offload::HEAD_BYTES).is_ok_and(offload::is_bundle)
}

/// The images of a bundle that are IR.
fn bundled<'d>(data: impl ReadRef<'d>, place: Range<u64>) -> Result<Vec<Part>, String> {
    let bytes = data
        .read_bytes_at(place.start, place.end - place.start)
        .map_err(|()| "its offload bundle cannot be read".to_owned())?;
    let images = offload::images(bytes)?
        .into_iter()
        .filter(|(_, range)| offload::is_text(bytes) || bitcode::is_bitcode(&bytes[range.clone()]));
    Ok(images
        .map(|(label, range)| (Some(label), place.start + range.start as u64..place.start + range.end as u64))
        .collect())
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
