//! Reads rustc's command line, however its options are spelt.

use crate::input::record::Allocator;
use crate::ir::Lto;

pub(super) struct Flags(Vec<String>);

impl Flags {
    /// A word that starts with `@` names a file with one word on each line.
    pub fn new(words: impl IntoIterator<Item = String>) -> Self {
        let expand = |word: String| match word.strip_prefix('@').map(std::fs::read_to_string) {
            Some(Ok(text)) => text.lines().map(str::to_owned).collect(),
            _ => vec![word],
        };
        Self(words.into_iter().flat_map(expand).collect())
    }

    pub fn has(&self, word: &str) -> bool {
        self.0.iter().any(|own| own == word)
    }

    /// The value of an option at one word: `--target=x`, `--target x`, `-Cx` or `-C x`.
    fn value_at(&self, index: usize, option: &str) -> Option<&str> {
        match self.0[index].strip_prefix(option)? {
            "" => self.0.get(index + 1).map(String::as_str),
            rest if option.starts_with("--") => rest.strip_prefix('='),
            rest => Some(rest),
        }
    }

    pub fn values<'a>(&'a self, option: &'a str) -> impl Iterator<Item = &'a str> {
        (0..self.0.len()).filter_map(move |index| self.value_at(index, option))
    }

    /// Each value of a `-C` option; empty where it is given with none.
    fn codegen_values<'a>(&'a self, name: &'a str) -> impl DoubleEndedIterator<Item = &'a str> {
        let setting = |index: usize| match self.0[index].as_str() {
            "-O" => Some("opt-level=3"),
            "-g" => Some("debuginfo=2"),
            _ => self.value_at(index, "-C").or_else(|| self.value_at(index, "--codegen")),
        };
        let pairs =
            (0..self.0.len()).filter_map(setting).map(|setting| setting.split_once('=').unwrap_or((setting, "")));
        pairs.filter(move |(key, _)| key.replace('_', "-") == name).map(|(_, value)| value)
    }

    pub fn codegen_option<'a>(&'a self, name: &'a str) -> Option<&'a str> {
        self.codegen_values(name).next_back()
    }

    /// `None` if the option is not given.
    fn switch(&self, name: &str) -> Option<bool> {
        self.codegen_option(name).map(|value| !["off", "no", "n", "false"].contains(&value))
    }

    pub fn has_lto(&self) -> bool {
        self.switch("lto") == Some(true)
    }

    pub fn level(&self) -> char {
        self.codegen_option("opt-level").and_then(|level| level.chars().next()).unwrap_or('0')
    }

    pub fn has_lines(&self) -> bool {
        self.codegen_option("debuginfo").is_some_and(|level| !["0", "none"].contains(&level))
    }

    pub fn has_names(&self) -> bool {
        matches!(self.codegen_option("debuginfo"), Some("2" | "full"))
    }

    pub fn is_library(&self) -> bool {
        self.values("--crate-type").flat_map(|kinds| kinds.split(',')).any(|kind| kind == "lib" || kind == "rlib")
    }

    /// A program has had its link-time optimisation by the time rustc writes it. A library has not.
    pub fn awaited_lto(&self) -> Option<Lto> {
        (self.switch("linker-plugin-lto") == Some(true) || (self.is_library() && self.has_lto())).then_some(Lto::Thin)
    }

    /// Whether the code is written as bitcode and read again on its way to the code generator, now or in a later
    /// crate. By default rustc does that for ThinLTO between the codegen units.
    pub fn passes_through_bitcode(&self) -> bool {
        let is_alone = self.codegen_option("codegen-units") == Some("1") || self.switch("lto") == Some(false);
        let is_embedded = self.is_library() && self.switch("embed-bitcode") == Some(true);
        self.has_lto() || self.awaited_lto().is_some() || is_embedded || (self.level() != '0' && !is_alone)
    }

    pub fn allocator(&self) -> Allocator {
        Allocator::of(self.level(), self.codegen_values("llvm-args").flat_map(str::split_whitespace))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_last_level_counts_in_any_spelling() {
        for (line, level) in [
            ("-Copt-level=1", '1'),
            ("-C opt_level=1", '1'),
            ("--codegen opt-level=s", 's'),
            ("--codegen=opt_level=2", '2'),
            ("-Copt-level=1 -O", '3'),
            ("-O -Copt-level=1", '1'),
            ("-Ccodegen-units=1", '0'),
        ] {
            assert_eq!(Flags::new(line.split(' ').map(String::from)).level(), level, "{line}");
        }
    }
}
