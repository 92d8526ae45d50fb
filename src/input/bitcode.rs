//! Cuts a bitcode file into single modules, because LLVM's C API reads only those.
//!
//! ```text
//! file   = (wrapper? magic block*  padding)*
//! block  = a word with its id, a word with its length in words, its contents
//! module = identification block, module block, and the next string table after them
//! ```

use std::borrow::Cow;
use std::ops::Range;

const MAGIC: &[u8] = b"BC\xC0\xDE";
const WRAPPER_MAGIC: &[u8] = b"\xDE\xC0\x17\x0B";
const MODULE_BLOCK: u32 = 8;
const IDENTIFICATION_BLOCK: u32 = 13;
const STRING_TABLE_BLOCK: u32 = 23;

pub(crate) fn is_bitcode(bytes: &[u8]) -> bool {
    bytes.starts_with(MAGIC) || bytes.starts_with(WRAPPER_MAGIC)
}

struct ModuleParts {
    blocks: Range<usize>,
    string_table: Option<Range<usize>>,
}

/// Each module as a complete bitcode file.
pub(crate) fn modules(bytes: &[u8]) -> Result<Vec<Cow<'_, [u8]>>, String> {
    let mut found: Vec<ModuleParts> = Vec::new();
    // Modules from this one on still wait for their string table.
    let mut waiting = 0;
    let mut identification = None;
    let mut at = 0;
    while at < bytes.len() {
        let rest = &bytes[at..];
        let damaged = || format!("the bitcode is cut short or damaged at byte {at}; build or copy it again");
        if rest.starts_with(WRAPPER_MAGIC) {
            at += word(rest, 8).filter(|&offset| offset >= 20 && (offset as usize) < rest.len()).ok_or_else(damaged)?
                as usize;
        } else if rest.starts_with(MAGIC) {
            waiting = found.len();
            at += MAGIC.len();
        } else if let Some((id, size)) = block_header(rest) {
            let block = at..at.checked_add(size).filter(|&end| end <= bytes.len()).ok_or_else(damaged)?;
            at = block.end;
            match id {
                IDENTIFICATION_BLOCK => identification = Some(block.start),
                MODULE_BLOCK => {
                    let start = identification.take().unwrap_or(block.start);
                    found.push(ModuleParts { blocks: start..block.end, string_table: None });
                }
                STRING_TABLE_BLOCK => {
                    for module in &mut found[waiting..] {
                        module.string_table = Some(block.clone());
                    }
                    waiting = found.len();
                }
                _ => {}
            }
        } else if is_padding(rest[0]) {
            at += rest.iter().take_while(|&&byte| is_padding(byte)).count();
        } else if rest.len() < 8 && waiting == found.len() && identification.is_none() {
            // Too short to hide a module; LLVM ignores it too.
            break;
        } else {
            return Err(damaged());
        }
    }
    if found.is_empty() || identification.is_some() {
        return Err("the bitcode is cut short before its module; build or copy it again".into());
    }
    Ok(found.iter().map(|module| assemble(bytes, module)).collect())
}

/// Linkers and `ar` pad with these.
fn is_padding(byte: u8) -> bool {
    matches!(byte, 0 | b'\n' | b'\r' | b' ')
}

fn word(bytes: &[u8], at: usize) -> Option<u32> {
    Some(u32::from_le_bytes(*bytes.get(at..)?.first_chunk()?))
}

/// The id, and the size in bytes with the header.
fn block_header(bytes: &[u8]) -> Option<(u32, usize)> {
    const ENTER_BLOCK: u32 = 1;
    let head = word(bytes, 0)?;
    let words = word(bytes, 4)?;
    // 2 bits of code, 8 of id and 4 of abbreviation width, then zeros to the end of the word.
    (head & 3 == ENTER_BLOCK && head >> 14 == 0)
        .then(|| (head >> 2 & 0xFF, (words as usize).saturating_mul(4).saturating_add(8)))
}

fn assemble<'a>(bytes: &'a [u8], module: &ModuleParts) -> Cow<'a, [u8]> {
    let ModuleParts { blocks, string_table } = module;
    let table = string_table.clone().unwrap_or(blocks.end..blocks.end);
    if table.start == blocks.end && bytes[..blocks.start].ends_with(MAGIC) {
        return Cow::Borrowed(&bytes[blocks.start - MAGIC.len()..table.end]);
    }
    Cow::Owned([MAGIC, &bytes[blocks.clone()], &bytes[table]].concat())
}

/// The producer that a single module's identification block names, such as `LLVM22.1.8`.
pub(crate) fn producer(module: &[u8]) -> Option<String> {
    const CHAR6: &[u8; 64] = b"abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789._";
    const DEFINE_ABBREVIATION: u32 = 2;
    const UNABBREVIATED: u32 = 3;
    block_header(module.get(4..)?).filter(|header| header.0 == IDENTIFICATION_BLOCK)?;
    let code_width = word(module, 4)? >> 10;
    let mut bits = Bits { bytes: module.get(12..)?, at: 0 };
    let mut code = bits.fixed(code_width)?;
    if code == DEFINE_ABBREVIATION {
        // LLVM always defines [literal 1, array, char6] here, which takes 22 bits.
        bits.at += 22;
        code = bits.fixed(code_width)?;
    }
    let abbreviated = code != UNABBREVIATED;
    if !abbreviated {
        bits.variable()?;
    }
    let length = bits.variable()?.min(80);
    let mut next = || if abbreviated { Some(CHAR6[bits.fixed(6)? as usize]) } else { Some(bits.variable()? as u8) };
    (0..length).map(|_| next().filter(u8::is_ascii_graphic).map(char::from)).collect()
}

struct Bits<'a> {
    bytes: &'a [u8],
    at: usize,
}

impl Bits<'_> {
    fn fixed(&mut self, width: u32) -> Option<u32> {
        (0..width).try_fold(0, |value, bit| {
            let set = self.bytes.get(self.at / 8)? >> (self.at % 8) & 1;
            self.at += 1;
            Some(value | u32::from(set) << bit)
        })
    }

    /// A number in chunks of five bits, each with a sixth that says whether another follows.
    fn variable(&mut self) -> Option<u32> {
        let mut value = 0;
        for shift in [0, 5, 10] {
            let chunk = self.fixed(6)?;
            value |= (chunk & 31) << shift;
            if chunk < 32 {
                return Some(value);
            }
        }
        None
    }
}
