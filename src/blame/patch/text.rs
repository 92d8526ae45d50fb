//! A source file as bytes, with as much of C's and Rust's tokens as it takes to find a statement.

use std::ops::Range;
use std::sync::LazyLock;

use regex::bytes::Regex;

use crate::report::Location;

pub(super) struct Text(pub Vec<u8>);

pub(super) struct Replacement {
    pub range: Range<usize>,
    pub text: String,
}

impl Replacement {
    pub fn insertion(at: usize, text: impl Into<String>) -> Self {
        Self { range: at..at, text: text.into() }
    }
}

impl Text {
    /// Without its ending. Lines count from 1.
    pub fn line(&self, number: u32) -> Option<Range<usize>> {
        let first = if self.0.starts_with("\u{feff}".as_bytes()) { 3 } else { 0 };
        let mut starts = [first].into_iter().chain(memchr::memchr_iter(b'\n', &self.0).map(|end| end + 1));
        Some(self.line_around(starts.nth(number.checked_sub(1)? as usize)?)).map(|line| line.start.max(first)..line.end)
    }

    fn line_around(&self, offset: usize) -> Range<usize> {
        let start = memchr::memrchr(b'\n', &self.0[..offset]).map_or(0, |end| end + 1);
        start..memchr::memchr2(b'\n', b'\r', &self.0[offset..]).map_or(self.0.len(), |length| offset + length)
    }

    /// Empty unless it is UTF-8.
    pub fn get(&self, range: Range<usize>) -> &str {
        str::from_utf8(&self.0[range]).unwrap_or_default()
    }

    /// A column of zero stands for the line's first token.
    pub fn offset_of(&self, at: &Location) -> Option<usize> {
        let line = self.line(at.line)?;
        let offset = if at.column == 0 { self.token(line.start)?.start } else { line.start + at.column as usize - 1 };
        line.contains(&offset).then_some(offset)
    }

    pub fn indent_at(&self, offset: usize) -> &str {
        let line = self.line_around(offset);
        let blanks = self.0[line.clone()].iter().take_while(|byte| b" \t".contains(byte)).count();
        self.get(line.start..line.start + blanks)
    }

    pub fn newline(&self) -> &'static str {
        if memchr::memchr(b'\n', &self.0).is_some_and(|end| self.0[..end].ends_with(b"\r")) { "\r\n" } else { "\n" }
    }

    pub fn starts_line(&self, offset: usize) -> bool {
        self.line_around(offset).start + self.indent_at(offset).len() == offset
    }

    /// On a line of its own if the token at `offset` starts its line.
    pub fn insert_before(&self, offset: usize, code: &str) -> Replacement {
        let gap =
            if self.starts_line(offset) { format!("{}{}", self.newline(), self.indent_at(offset)) } else { " ".into() };
        Replacement::insertion(offset, format!("{code}{gap}"))
    }

    /// As the first statement after an opening brace, which ends at `offset`.
    pub fn insert_in_block(&self, offset: usize, code: &str) -> Option<Replacement> {
        let line = self.line_around(offset);
        let next = self.token(offset)?.start;
        if next < line.end {
            return Some(Replacement::insertion(offset, format!(" {code}")));
        }
        // A comment that starts after the brace may go on to the next line.
        let rest = &self.0[offset..line.end];
        let end = if memchr::memmem::find(rest, b"/*").is_some() { offset } else { line.end };
        Some(Replacement::insertion(end, format!("{}{}{code}", self.newline(), self.indent_at(next))))
    }

    /// The first at or after `offset`, past comments and the preprocessor's lines.
    pub fn token(&self, mut offset: usize) -> Option<Range<usize>> {
        static NEXT: LazyLock<Regex> = LazyLock::new(|| {
            let skipped = r"\s+|//[^\n]*|/\*.*?\*/|#[ \t]*[a-z](?:\\\r?\n|[^\n])*";
            let token = r#"\w+|"(?:\\.|[^"\\])*"|'(?:\\[^']+|\\'|[^'\\])'|."#;
            Regex::new(&format!("(?s-u)^(?:({skipped})|{token})")).expect("the pattern is valid")
        });
        loop {
            let found = NEXT.captures(self.0.get(offset..)?)?;
            let end = offset + found.get_match().end();
            if found.get(1).is_none() {
                return Some(offset..end);
            }
            offset = end;
        }
    }

    pub fn tokens(&self, offset: usize) -> impl Iterator<Item = Range<usize>> {
        std::iter::successors(self.token(offset), |last| self.token(last.end))
    }

    /// Where the next token ends, if it is `word`.
    pub fn after(&self, offset: usize, word: &str) -> Option<usize> {
        self.token(offset).filter(|token| self.get(token.clone()) == word).map(|token| token.end)
    }

    /// The end of the first `word` that is outside all brackets, or that closes the last of them.
    pub fn end_of_next(&self, offset: usize, word: &str) -> Option<usize> {
        let mut depth = 0u32;
        for token in self.tokens(offset) {
            let text = self.get(token.clone());
            depth = depth.checked_sub([")", "]", "}"].contains(&text).into())?;
            if depth == 0 && text == word {
                return Some(token.end);
            }
            depth += u32::from(["(", "[", "{"].contains(&text));
        }
        None
    }
}
