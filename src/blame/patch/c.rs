//! Each change in the words of C, C++ and OpenCL, as clang reads them.

use std::ops::Range;
use std::sync::LazyLock;

use regex::Regex;

use super::text::{Replacement, Text};
use crate::blame::change::{Change, Hint, barrier};
use crate::report::Location;

/// So that no chain of `else if` can use up the stack.
const DEEPEST: u32 = 200;

pub(super) fn replacements(text: &Text, change: &Change) -> Option<Vec<Replacement>> {
    let start = text.offset_of(change.place()?)?;
    match change {
        Change::Flag(_) => None,
        Change::Loop { at, hint } => Some(pragma(text, at, start, *hint)),
        Change::Hide { is_loop: true, variables, memory, .. } => in_loop(text, start, &barrier(variables, *memory)),
        Change::Hide { variables, memory, .. } => {
            starts_statement(text, start).then(|| vec![text.insert_before(start, &barrier(variables, *memory))])
        }
        Change::Callee { name, .. } => out_of_line(text, start, name).map(|one| vec![one]),
        Change::Call { .. } => (starts_statement(text, start) && !is_declaration(text, start))
            .then(|| vec![Replacement::insertion(start, "[[clang::noinline]] ")]),
    }
}

/// The options of `#pragma clang loop` that a hint replaces, by how their names start.
fn replaced_options(hint: Hint) -> &'static [&'static str] {
    match hint {
        Hint::Scalar => &["vectorize", "interleave"],
        Hint::Width(_) => &["vectorize_width", "interleave"],
        Hint::NoInterleaving => &["interleave"],
        Hint::NoUnrolling => &["unroll"],
    }
}

/// Changes the pragmas that the loop has, and adds one only if none of those takes the hint.
fn pragma(text: &Text, at: &Location, start: usize, hint: Hint) -> Vec<Replacement> {
    static PRAGMA: LazyLock<Regex> = LazyLock::new(|| {
        Regex::new(r#"^\s*#\s*pragma\s+((?:[^/]|/[^/*])*[^/\s])|_Pragma\s*\(\s*"([^"]*)"\s*\)"#)
            .expect("the pattern is valid")
    });
    let own_line = text.line(at.line).map(|line| line.start..start);
    let is_preamble = |line: &Range<usize>| {
        let rest = PRAGMA.replace_all(text.get(line.clone()), "");
        text.token(line.start).is_some_and(|token| token.start >= line.end)
            || rest.trim().is_empty()
            || rest.trim_end().ends_with("*/")
    };
    let above = (1..at.line).rev().map_while(|number| text.line(number).filter(is_preamble)).take(8);
    let mut replacements = Vec::new();
    let mut is_given = false;
    let mut lines = Vec::from_iter(own_line);
    if text.starts_line(start) {
        lines.extend(above);
    }
    for line in lines {
        for found in PRAGMA.captures_iter(text.get(line.clone())) {
            let Some(words) = found.get(1).or(found.get(2)) else { continue };
            if let Some(changed) = with_hint(words.as_str(), hint, is_given) {
                // A pragma with nothing left to say goes whole.
                let gone = if changed.is_empty() { found.get_match() } else { words };
                is_given |= !changed.is_empty();
                replacements
                    .push(Replacement { range: line.start + gone.start()..line.start + gone.end(), text: changed });
            }
        }
    }
    if !is_given {
        let words = format!("clang loop {}", hint.options());
        let spelt = if text.starts_line(start) { format!("#pragma {words}") } else { format!("_Pragma(\"{words}\")") };
        replacements.push(text.insert_before(start, &spelt));
    }
    replacements
}

/// `None` if the pragma is about something else. `is_given` if another has the hint already.
fn with_hint(words: &str, hint: Hint, is_given: bool) -> Option<String> {
    static OPTION: LazyLock<Regex> =
        LazyLock::new(|| Regex::new(r"\w+\s*\((?:[^()]|\([^()]*\))*\)").expect("the pattern is valid"));
    let ours = (!is_given).then(|| hint.options());
    let spell = |options: Vec<String>| {
        if options.is_empty() { String::new() } else { format!("clang loop {}", options.join(" ")) }
    };
    let options = OPTION.find_iter(words).map(|option| option.as_str().to_owned());
    let names: Vec<_> = words
        .split(|letter: char| !letter.is_alphanumeric() && letter != '_')
        .filter(|name| !name.is_empty())
        .collect();
    match (&names[..], hint) {
        (["clang", "loop", ..], _) => {
            let kept = options.filter(|option| !replaced_options(hint).iter().any(|name| option.starts_with(name)));
            Some(spell(kept.chain(ours).collect()))
        }
        (["unroll" | "nounroll", ..] | ["GCC", "unroll", ..], Hint::NoUnrolling)
        | (["omp", "simd", ..], Hint::Scalar) => Some(spell(Vec::from_iter(ours))),
        (["omp", "simd", ..], Hint::Width(lanes)) => {
            let kept = options.filter(|option| !option.starts_with("simdlen"));
            Some(
                ["omp simd".into()]
                    .into_iter()
                    .chain(kept)
                    .chain([format!("simdlen({lanes})")])
                    .collect::<Vec<_>>()
                    .join(" "),
            )
        }
        _ => None,
    }
}

/// A body with no braces gets some.
fn in_loop(text: &Text, start: usize, code: &str) -> Option<Vec<Replacement>> {
    let keyword = text.token(start)?;
    let body = match text.get(keyword.clone()) {
        "do" => keyword.end,
        "for" | "while" => text.end_of_next(keyword.end, ")")?,
        _ => return None,
    };
    if let Some(inside) = text.after(body, "{") {
        return Some(vec![text.insert_in_block(inside, code)?]);
    }
    let first = text.token(body)?.start;
    let end = end_of_statement(text, body, 0)?;
    let gap = if text.starts_line(first) { format!("{}{}", text.newline(), text.indent_at(start)) } else { " ".into() };
    Some(vec![
        Replacement::insertion(body, " {"),
        text.insert_before(first, code),
        Replacement::insertion(end, gap + "}"),
    ])
}

fn end_of_statement(text: &Text, offset: usize, depth: u32) -> Option<usize> {
    if depth >= DEEPEST {
        return None;
    }
    let first = text.token(offset)?;
    let inner = |offset| end_of_statement(text, offset, depth + 1);
    match text.get(first.clone()) {
        "{" => text.end_of_next(offset, "}"),
        "for" | "while" | "switch" => inner(text.end_of_next(first.end, ")")?),
        "do" => text.end_of_next(inner(first.end)?, ";"),
        "if" => {
            let end = inner(text.end_of_next(first.end, ")")?)?;
            text.after(end, "else").map_or(Some(end), inner)
        }
        _ => text.end_of_next(offset, ";"),
    }
}

/// In a block, so that another statement may go before it.
fn starts_statement(text: &Text, start: usize) -> bool {
    // A comment or a string that began further up may be misread, and the compiler then rejects the patch.
    let from = memchr::memrchr_iter(b'\n', &text.0[..start]).nth(12).unwrap_or(0);
    let previous = text.tokens(from).take_while(|token| token.start < start).last();
    let word = text.token(start).map_or("", |token| text.get(token));
    let is_in_header = || {
        text.end_of_next(start, ";").is_none()
            && text.end_of_next(start, "}").is_none()
            && !word.starts_with(char::is_uppercase)
    };
    previous.is_some_and(|token| [";", "{", "}"].contains(&text.get(token)))
        && !["else", "case", "default", "}", "while", "catch"].contains(&word)
        && !is_in_header()
}

/// A statement attribute cannot go on one.
fn is_declaration(text: &Text, start: usize) -> bool {
    static DECLARATION: LazyLock<Regex> =
        LazyLock::new(|| Regex::new(r"^[\w:]+(?:<.*>)?[\s*&]+\w").expect("the pattern is valid"));
    let head = String::from_utf8_lossy(&text.0[start..text.0.len().min(start + 200)]);
    !head.starts_with("return") && DECLARATION.is_match(head.lines().next().unwrap_or_default())
}

/// `start` is on the line of the function's name. Clang lets `noinline` win over an `always_inline` in a macro.
fn out_of_line(text: &Text, mut start: usize, name: &str) -> Option<Replacement> {
    let named = text.tokens(start).take(40).find(|token| text.get(token.clone()) == name)?;
    let declaration = text.0[..start].iter().rposition(|byte| b";}/".contains(byte)).unwrap_or(0);
    let before_name = text.tokens(declaration).take_while(|token| token.start < named.start);
    if let Some(range) =
        before_name.into_iter().find(|token| ["always_inline", "__always_inline__"].contains(&text.get(token.clone())))
    {
        return Some(Replacement { range, text: "noinline".into() });
    }
    if let Some(parameters) = text.after(start, "template") {
        let mut depth = 0;
        let closes = |token: &Range<usize>| {
            depth += i32::from(text.get(token.clone()) == "<") - i32::from(text.get(token.clone()) == ">");
            depth == 0
        };
        start = text.token(text.tokens(parameters).find(closes)?.end)?.start;
    }
    while text.after(start, "[").is_some() {
        start = text.token(text.end_of_next(start, "]")?)?.start;
    }
    Some(Replacement::insertion(start, "__attribute__((noinline)) "))
}
