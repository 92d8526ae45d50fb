//! Users' text made safe for a terminal, and cut to fit.

use std::borrow::Cow;
use std::fmt::Write as _;
use std::io::Write as _;

use unicode_width::{UnicodeWidthChar, UnicodeWidthStr};

/// Whether a terminal or an editor would act on the character in place of showing it.
pub(crate) fn is_hazard(letter: char) -> bool {
    letter.is_control() || matches!(letter, '\u{202A}'..='\u{202E}' | '\u{2066}'..='\u{2069}' | '\u{2028}' | '\u{2029}')
}

/// Control characters become `\XX`, as LLVM writes them.
pub(crate) fn printable(text: &str) -> Cow<'_, str> {
    if text.bytes().all(|byte| (b' '..=b'~').contains(&byte)) || !text.contains(is_hazard) {
        return text.into();
    }
    let mut escaped = String::new();
    for letter in text.chars() {
        if is_hazard(letter) {
            for byte in letter.to_string().bytes() {
                _ = write!(escaped, "\\{byte:02X}");
            }
        } else {
            escaped.push(letter);
        }
    }
    escaped.into()
}

/// Like [`printable`], but keeps line breaks.
pub(crate) fn printable_lines(text: &str) -> String {
    text.split('\n').map(printable).collect::<Vec<_>>().join("\n")
}

/// A closed standard error is no reason to fail.
pub(crate) fn to_stderr(text: &str) {
    _ = std::io::stderr().write_all((printable_lines(text) + "\n").as_bytes());
}

fn fitting(letters: impl Iterator<Item = char>, width: usize) -> impl Iterator<Item = char> {
    let mut used = 0;
    letters.take_while(move |letter| {
        used += letter.width().unwrap_or(0);
        used <= width
    })
}

pub(crate) fn cut_end(text: &str, width: usize) -> Cow<'_, str> {
    match width.checked_sub(1) {
        _ if text.width() <= width => text.into(),
        Some(room) => fitting(text.chars(), room).chain(['…']).collect(),
        None => "".into(),
    }
}

pub(crate) fn cut_start(text: &str, width: usize) -> Cow<'_, str> {
    match width.checked_sub(1) {
        _ if text.width() <= width => text.into(),
        Some(room) => fitting(text.chars().rev(), room).chain(['…']).collect::<Vec<_>>().into_iter().rev().collect(),
        None => "".into(),
    }
}

/// `%3(total)`
pub(crate) fn with_source_name(name: &str, source: Option<&String>) -> String {
    source.map_or(name.to_owned(), |source| format!("{name}({source})"))
}

/// `1 function`, `1,612 functions`
pub(crate) fn count(number: usize, noun: &str) -> String {
    let digits = number.to_string();
    let groups: Vec<_> = digits.as_bytes().rchunks(3).rev().map(String::from_utf8_lossy).collect();
    format!("{} {noun}{}", groups.join(","), if number == 1 { "" } else { "s" })
}
