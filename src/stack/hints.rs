//! What `irlive.toml` says of a program that its IR does not: the `[stack]` table.

use std::collections::BTreeMap;
use std::num::NonZeroU32;

use serde::Deserialize;

use crate::symbol;

/// Each key is a function's symbol or name, in which `*` stands for any text.
#[derive(Clone, Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct Hints {
    /// The whole depth of a callee.
    pub sizes: BTreeMap<String, u32>,
    /// All that a function reaches through pointers and assembly.
    pub calls: BTreeMap<String, Vec<String>>,
    /// How many calls of a function can be on the stack at once.
    pub recursion: BTreeMap<String, NonZeroU32>,
}

/// Whose a function is.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Code {
    Own,
    Library,
    /// It has no IR.
    Missing,
}

impl Hints {
    /// A pattern must not hide code that was measured, unless it names a library's namespace.
    pub(super) fn size_of(&self, symbol: &str, code: Code) -> Option<(&String, &u32)> {
        let applies = |key: &str| match (key.split_once('*'), code) {
            (None, _) | (_, Code::Missing) => true,
            (Some((start, _)), Code::Library) => start.contains("::"),
            (Some(_), Code::Own) => false,
        };
        let names = (!self.sizes.is_empty()).then(|| Spellings::of(symbol))?;
        names.best(self.sizes.iter().filter(|(key, _)| applies(key)))
    }
}

/// The names by which a key can mean one function.
pub(super) struct Spellings([String; 4]);

impl Spellings {
    pub fn of(symbol: &str) -> Self {
        let demangled = symbol::demangle(&symbol::without_build_suffixes(symbol));
        Self([symbol.to_owned(), symbol::plain_name(&demangled), symbol::short_name(&demangled), demangled])
    }

    pub fn match_key(&self, key: &str) -> bool {
        self.0.iter().any(|name| matches(key, name))
    }

    /// The entry that means the function: one with no `*` if there is one, and else the longest.
    pub fn best<'t, T>(&self, entries: impl IntoIterator<Item = (&'t String, T)>) -> Option<(&'t String, T)> {
        entries
            .into_iter()
            .filter(|(key, _)| self.match_key(key))
            .max_by_key(|(key, _)| (!key.contains('*'), key.len()))
    }
}

fn matches(key: &str, name: &str) -> bool {
    let Some((start, rest)) = key.split_once('*') else { return key == name };
    let (middle, end) = rest.rsplit_once('*').unwrap_or(("", rest));
    let between = name.strip_prefix(start).and_then(|name| name.strip_suffix(end));
    between.and_then(|name| middle.split('*').try_fold(name, |name, part| Some(name.split_once(part)?.1))).is_some()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_star_stands_for_any_text() {
        for (key, name, expected) in [
            ("memcpy", "memcpy", true),
            ("memcpy", "memcpy2", false),
            ("__aeabi_*", "__aeabi_uidiv", true),
            ("*", "", true),
            ("a*a", "a", false),
            ("*::fmt::*::write", "core::fmt::Arguments::write", true),
            ("*b*a*", "ab", false),
        ] {
            assert_eq!(matches(key, name), expected, "{key} {name}");
        }
    }
}
