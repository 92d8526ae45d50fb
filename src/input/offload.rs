//! Finds the device code in what HIP, CUDA and OpenMP compilers bundle with the host's.
//!
//! The layouts are those of clang's "Clang Offload Bundler" and LLVM's `OffloadBinary.h`.

use std::ops::Range;

use memchr::memmem;

/// Starts a bundle, and the name of each section of a bundled object.
pub(super) const BUNDLE_MAGIC: &str = "__CLANG_OFFLOAD_BUNDLE__";
const PACKAGE_MAGIC: &[u8] = b"\x10\xFF\x10\xAD";
const COMPRESSED_MAGIC: &[u8] = b"CCOB";
const TEXT_START: &str = "; __CLANG_OFFLOAD_BUNDLE____START__ ";
const TEXT_END: &str = "; __CLANG_OFFLOAD_BUNDLE____END__ ";
/// Enough of a file to tell whether it is a bundle.
pub(super) const HEAD_BYTES: u64 = 40;

/// What an image is for, such as `gfx90a`, and where it lies.
pub(crate) type Image = (String, Range<usize>);

pub(crate) fn is_bundle(head: &[u8]) -> bool {
    [BUNDLE_MAGIC.as_bytes(), PACKAGE_MAGIC, COMPRESSED_MAGIC].iter().any(|magic| head.starts_with(magic))
        || is_text(head)
}

pub(super) fn is_text(head: &[u8]) -> bool {
    head.trim_ascii_start().starts_with(TEXT_START.as_bytes())
}

/// Every image, be it IR or machine code.
pub(crate) fn images(bytes: &[u8]) -> Result<Vec<Image>, String> {
    let found = if bytes.starts_with(COMPRESSED_MAGIC) {
        return Err("a compressed offload bundle; build with `--no-offload-compress`, or unpack it with `clang-offload-bundler --unbundle`".into());
    } else if is_text(bytes) {
        in_text(bytes)
    } else if bytes.starts_with(PACKAGE_MAGIC) {
        in_packages(bytes)
    } else {
        in_bundle(bytes)
    };
    found.ok_or_else(|| "a damaged offload bundle; build it again".into())
}

/// The processor if a bundle's id names one, and else the whole id.
pub(super) fn label(id: &str) -> String {
    id.rsplit_once("--").map_or(id, |(_, processor)| processor).trim_end_matches('-').to_owned()
}

fn number(bytes: &[u8], at: usize) -> Option<usize> {
    usize::try_from(u64::from_le_bytes(*bytes.get(at..)?.first_chunk()?)).ok()
}

fn span(bytes: &[u8], start: usize, size: usize) -> Option<Range<usize>> {
    Some(start..start.checked_add(size)?).filter(|range| range.end <= bytes.len())
}

/// After the magic and a count, each entry has an offset, a size, and an id with its length.
fn in_bundle(bytes: &[u8]) -> Option<Vec<Image>> {
    let mut at = BUNDLE_MAGIC.len() + 8;
    let entry = |_| {
        let image = span(bytes, number(bytes, at)?, number(bytes, at + 8)?)?;
        let id = span(bytes, at + 24, number(bytes, at + 16)?)?;
        at = id.end;
        Some((label(&String::from_utf8_lossy(&bytes[id])), image))
    };
    (0..number(bytes, BUNDLE_MAGIC.len())?).map(entry).collect()
}

fn in_text(bytes: &[u8]) -> Option<Vec<Image>> {
    let entry = |start: usize| {
        let id = start + TEXT_START.len();
        let body = id + memchr::memchr(b'\n', &bytes[id..])?;
        let end = body + memmem::find(&bytes[body..], TEXT_END.as_bytes())?;
        Some((label(String::from_utf8_lossy(&bytes[id..body]).trim()), body..end))
    };
    memmem::find_iter(bytes, TEXT_START).map(entry).collect()
}

/// Packages follow one another, each aligned to eight bytes.
fn in_packages(bytes: &[u8]) -> Option<Vec<Image>> {
    const HEADER_BYTES: usize = 32;
    const ENTRY_BYTES: usize = 40;
    let mut images = Vec::new();
    let mut start = 0;
    while let Some(rest) = bytes.get(start..).filter(|rest| rest.starts_with(PACKAGE_MAGIC)) {
        let package = rest.get(..number(rest, 8).filter(|&size| size >= HEADER_BYTES)?)?;
        // The first version has one entry, and its size in place of the count.
        let count = if package[4] == 1 { 1 } else { number(package, 24)? };
        let entries = package.get(number(package, 16)?..)?.chunks_exact(ENTRY_BYTES);
        for entry in entries.take(count) {
            let image = span(package, number(entry, 24)?, number(entry, 32)?)?;
            let text = |at: usize| package.get(at..)?.split(|&byte| byte == 0).next();
            let pairs = package.get(number(entry, 8)?..)?.chunks_exact(16).take(number(entry, 16)?);
            let value_of = |key: &[u8]| {
                let pair = pairs.clone().find(|pair| number(pair, 0).and_then(text) == Some(key))?;
                text(number(pair, 8)?).filter(|value| !value.is_empty())
            };
            let name = value_of(b"arch").or_else(|| value_of(b"triple")).unwrap_or(b"device");
            images.push((String::from_utf8_lossy(name).into_owned(), start + image.start..start + image.end));
        }
        start += package.len().next_multiple_of(8);
    }
    Some(images)
}
