//! The assembly that the user's clang prints for x86, whose comments mark each spill and reload.

use std::collections::HashMap;
use std::ops::Range;
use std::path::Path;
use std::sync::LazyLock;

use regex::Regex;

use super::alignment::Printed;

pub(super) struct Assembly {
    text: String,
    /// By symbol.
    bodies: HashMap<String, Range<usize>>,
}

impl Assembly {
    pub fn read(path: &Path) -> Option<Self> {
        static START: LazyLock<Regex> =
            LazyLock::new(|| Regex::new(r#"(?m)^\S+:\s+#+ @"?([^"\n]+)"?$"#).expect("the pattern is valid"));
        let text = String::from_utf8_lossy(&std::fs::read(path).ok()?).into_owned();
        let body = |found: regex::Captures| {
            let start = found.get_match().end();
            Some((found[1].to_owned(), start..start + text[start..].find("# -- End function")?))
        };
        let bodies = START.captures_iter(&text).filter_map(body).collect();
        Some(Self { text, bodies })
    }

    /// Empty if it has no such function.
    pub fn function(&self, symbol: &str) -> Vec<Printed> {
        static SYMBOL: LazyLock<Regex> =
            LazyLock::new(|| Regex::new(r#"[\s$*,(]["A-Za-z_.]"#).expect("the pattern is valid"));
        static TRAFFIC: LazyLock<Regex> =
            LazyLock::new(|| Regex::new(r"\d+-byte (Folded )?(Spill|Reload)").expect("the pattern is valid"));
        let body = self.bodies.get(symbol).map_or("", |range| &self.text[range.clone()]);
        let mut printed = Vec::new();
        let mut starts_run = true;
        let mut is_inline = false;
        for line in body.lines() {
            let (text, comment) = line.split_once('#').unwrap_or((line, ""));
            let text = text.trim();
            if text.starts_with(|letter: char| letter.is_ascii_alphabetic() || letter == '{') && !text.ends_with(':') {
                let has_symbol = is_inline || SYMBOL.is_match(text);
                let is_traffic = TRAFFIC.is_match(comment);
                printed.push(Printed { text: text.to_owned(), has_symbol, is_traffic, starts_run });
                starts_run = text.starts_with('j');
            } else if comment.ends_with("APP") {
                is_inline = !comment.ends_with("NO_APP");
            } else {
                starts_run |= text.contains("LBB") || comment.contains("%bb.");
            }
        }
        printed
    }
}
