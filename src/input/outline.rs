//! Finds the function definitions in IR text without parsing it.
//!
//! It knows strings, comments and braces, and nothing else. It never judges validity: where it
//! is unsure it says so, and LLVM reads the text whole.

use std::ops::Range;

use memchr::{memchr, memchr_iter, memchr2, memchr3, memmem};

use crate::ir::text_of_bytes;

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Definition {
    /// The offset of the `define` keyword.
    pub start: usize,
    /// Between the braces. `None` unless the opening one ends its line, as LLVM prints it.
    pub body: Option<Range<usize>>,
}

#[derive(Debug, Default)]
pub(crate) struct Outline {
    pub definitions: Vec<Definition>,
    /// Some string, comment or brace does not close, or a comment is of the `/* */` kind.
    pub irregular: bool,
    /// Some string has a line break in it.
    pub has_broken_string: bool,
}

/// The next place of one kind of token, kept until the scan passes it.
struct Upcoming<F> {
    at: usize,
    find: F,
}

impl<F: Fn(&[u8]) -> Option<usize>> Upcoming<F> {
    fn new(text: &[u8], find: F) -> Self {
        Self { at: find(text).unwrap_or(text.len()), find }
    }

    fn from(&mut self, text: &[u8], start: usize) -> usize {
        if self.at < start {
            self.at = (self.find)(&text[start..]).map_or(text.len(), |offset| start + offset);
        }
        self.at
    }
}

impl Outline {
    pub fn scan(text: &[u8]) -> Self {
        let keyword = memmem::Finder::new("define");
        let mut keywords = Upcoming::new(text, |rest| keyword.find(rest));
        let mut quotes = Upcoming::new(text, |rest| memchr3(b'"', b';', b'/', rest));
        let mut braces = Upcoming::new(text, |rest| memchr2(b'{', b'}', rest));
        let mut outline = Self::default();
        let mut at = 0;
        let mut depth = 0usize;
        let mut body_start = None;
        while at < text.len() {
            at = keywords.from(text, at).min(quotes.from(text, at)).min(braces.from(text, at));
            let Some((&token, rest)) = text[at..].split_first() else { break };
            // How far the token reaches past its first byte; `None` if it never ends.
            let mut length = Some(0);
            match token {
                b'"' => {
                    length = memchr(b'"', rest).map(|end| end + 1);
                    outline.has_broken_string |= memchr(b'\n', &rest[..length.unwrap_or(0)]).is_some();
                }
                b';' => length = Some(memchr2(b'\n', b'\r', rest).unwrap_or(rest.len())),
                b'/' if rest.starts_with(b"*") => {
                    outline.irregular = true;
                    length = memmem::find(&rest[1..], b"*/").map(|end| end + 3);
                }
                b'{' => {
                    let wants_body = outline.definitions.last().is_some_and(|last| last.body.is_none());
                    if depth == 0 && wants_body && ends_line(rest) {
                        body_start = Some(at + 1);
                    }
                    depth += 1;
                }
                b'}' if depth == 0 => outline.irregular = true,
                b'}' => {
                    depth -= 1;
                    if depth == 0
                        && let Some(start) = body_start.take()
                        && let Some(last) = outline.definitions.last_mut()
                    {
                        last.body = Some(start..at);
                    }
                }
                b'd' if depth == 0 && stands_alone(text, at..at + keyword.needle().len()) => {
                    outline.definitions.push(Definition { start: at, body: None });
                }
                _ => {}
            }
            outline.irregular |= length.is_none();
            at += 1 + length.unwrap_or(rest.len());
        }
        outline.irregular |= depth != 0;
        outline
    }

    /// For each definition, its line, and the text from its start to its end or else to the next one.
    pub fn extents(&self, text: &[u8]) -> Vec<(u32, Range<usize>)> {
        let mut line = 1;
        let mut counted = 0;
        let ends = self.definitions.iter().skip(1).map(|next| next.start).chain([text.len()]);
        let extent = |(definition, next): (&Definition, usize)| {
            line += memchr_iter(b'\n', &text[counted..definition.start]).count() as u32;
            counted = definition.start;
            (line, definition.start..definition.body.as_ref().map_or(next, |body| body.end))
        };
        self.definitions.iter().zip(ends).map(extent).collect()
    }

    /// The symbol of the function whose body holds `line`.
    pub fn function_at(&self, text: &[u8], line: u32) -> Option<String> {
        let offset = memchr_iter(b'\n', text).nth((line as usize).checked_sub(2)?)?;
        let around = self.definitions.iter().rfind(|definition| definition.start <= offset)?;
        if around.body.as_ref()?.contains(&offset) { symbol(&text[around.start..]) } else { None }
    }
}

fn ends_line(rest: &[u8]) -> bool {
    matches!(rest.iter().find(|byte| !b" \t".contains(byte)), Some(b'\n' | b'\r' | b';'))
}

fn stands_alone(text: &[u8], word: Range<usize>) -> bool {
    (word.start == 0 || text[word.start - 1].is_ascii_whitespace())
        && text.get(word.end).is_some_and(u8::is_ascii_whitespace)
}

/// The first global name in a definition's header, with its escapes undone.
pub(crate) fn symbol(header: &[u8]) -> Option<String> {
    let mut quoted = false;
    let sigil = header.iter().position(|&byte| {
        quoted ^= byte == b'"';
        byte == b'@' && !quoted
    })?;
    let rest = &header[sigil + 1..];
    let Some(rest) = rest.strip_prefix(b"\"") else {
        let length = rest.iter().take_while(|byte| byte.is_ascii_alphanumeric() || b"-$._".contains(byte)).count();
        return Some(text_of_bytes(&rest[..length]));
    };
    Some(text_of_bytes(&unescape(&rest[..memchr(b'"', rest)?])))
}

/// Undoes the `\\` and `\XX` escapes of LLVM's strings.
pub(crate) fn unescape(mut escaped: &[u8]) -> Vec<u8> {
    let digit = |byte: &u8| (*byte as char).to_digit(16);
    let mut bytes = Vec::new();
    loop {
        let (byte, rest) = match escaped {
            [] => return bytes,
            [b'\\', b'\\', rest @ ..] => (b'\\', rest),
            [b'\\', high, low, rest @ ..] if let (Some(high), Some(low)) = (digit(high), digit(low)) => {
                ((high * 16 + low) as u8, rest)
            }
            [byte, rest @ ..] => (*byte, rest),
        };
        bytes.push(byte);
        escaped = rest;
    }
}
