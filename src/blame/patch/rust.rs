//! Each change in the words of Rust, which has none for one loop's vectors or unrolling, or for one call.

use std::sync::LazyLock;

use regex::Regex;

use super::text::{Replacement, Text};
use crate::blame::change::{Change, black_boxes};
use crate::report::Location;

pub(super) fn replacements(text: &Text, change: &Change) -> Option<Vec<Replacement>> {
    let replacement = match change {
        Change::Hide { at, is_loop: true, variables, .. } => {
            text.insert_in_block(body_of_loop(text, at)?, &black_boxes(variables))?
        }
        Change::Callee { at, name, .. } => out_of_line(text, at, name)?,
        _ => return None,
    };
    Some(vec![replacement])
}

/// Where its opening brace ends.
fn body_of_loop(text: &Text, at: &Location) -> Option<usize> {
    let line = text.line(at.line)?;
    let mut tokens = text.tokens(line.start).take_while(|token| token.start < line.end);
    text.end_of_next(tokens.find(|token| ["for", "while", "loop"].contains(&text.get(token.clone())))?.end, "{")
}

/// The number of the nearest line at or above `at` that starts a function, with that name if one is given. Failing
/// that, the nearest below, since `at` may be in a macro.
fn line_of_function(text: &Text, at: &Location, name: Option<&str>) -> Option<u32> {
    static FUNCTION: LazyLock<Regex> = LazyLock::new(|| {
        Regex::new(r#"^\s*(?:#\[[^\]]*\]\s*)*[\w\s()":]*\bfn\s+(?:r#)?(\w+)"#).expect("the pattern is valid")
    });
    let starts = |line: &[u8]| {
        let found = str::from_utf8(line).ok().and_then(|line| FUNCTION.captures(line));
        found.is_some_and(|found| name.is_none_or(|name| found[1] == *name))
    };
    let numbers =
        (1..).zip(text.0.split(|&byte| byte == b'\n')).filter(|(_, line)| starts(line)).map(|(number, _)| number);
    numbers.min_by_key(|&number: &u32| (number > at.line, number.abs_diff(at.line)))
}

fn out_of_line(text: &Text, at: &Location, name: &str) -> Option<Replacement> {
    static INLINE: LazyLock<Regex> = LazyLock::new(|| {
        Regex::new(r"^\s*(#\[(?:cfg_attr\(.*,\s*inline.*\)|inline(?:\(\w+\))?)\])").expect("the pattern is valid")
    });
    let number = line_of_function(text, at, Some(name))?;
    let is_preamble = |line: &std::ops::Range<usize>| text.get(line.clone()).trim_start().starts_with(['#', '/']);
    let above = (1..number).rev().map_while(|number| text.line(number).filter(is_preamble));
    let attribute = text.line(number).into_iter().chain(above).find_map(|line| {
        let found = INLINE.captures(text.get(line.clone()))?.get(1)?;
        Some(Replacement {
            range: line.start + found.start()..line.start + found.end(),
            text: "#[inline(never)]".into(),
        })
    });
    attribute.or_else(|| Some(text.insert_before(text.token(text.line(number)?.start)?.start, "#[inline(never)]")))
}

/// The integer arguments that the loop reads, and that are not `mut`.
pub(super) fn inputs(text: &Text, at: &Location) -> Option<Vec<String>> {
    static ARGUMENT: LazyLock<Regex> =
        LazyLock::new(|| Regex::new(r"[(,]\s*(\w+)\s*:\s*[ui](?:8|16|32|64|size)\b").expect("the pattern is valid"));
    let function = text.line(line_of_function(text, at, None)?)?.start;
    let body = body_of_loop(text, at)?;
    let end = text.end_of_next(body - 1, "}")?;
    let is_read =
        |name: &String| text.tokens(body).take_while(|token| token.start < end).any(|token| text.get(token) == name);
    let signature = text.get(function..text.end_of_next(function, "{")?);
    Some(ARGUMENT.captures_iter(signature).map(|found| found[1].to_owned()).filter(is_read).collect())
}
