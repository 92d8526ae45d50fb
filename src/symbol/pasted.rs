//! Matches a name as irlive has printed it, which may have brackets and gaps.

use std::sync::LazyLock;

use regex::Regex;

use super::short::{take_apart, without_anonymous};

#[derive(Clone, Debug)]
pub(crate) struct PastedName {
    whole: Regex,
    /// The part that tells it from its namesakes.
    detail: Option<String>,
}

impl PastedName {
    /// `None` for text that is no name of ours, or that means the same as a regular expression.
    pub fn new(text: &str) -> Option<Self> {
        static NUMBERED: LazyLock<Regex> =
            LazyLock::new(|| Regex::new(r"^(.*) #\d+ \[…(.*)…\]$").expect("the pattern is valid"));
        let count = |letters: [char; 3]| text.matches(letters).count();
        let is_whole = text.contains('…') || count(['(', '[', '{']) == count([')', ']', '}']);
        let starts_as_name = text.starts_with(|letter: char| letter.is_alphanumeric() || "_<(…$?&{:".contains(letter));
        let is_plain = text.chars().all(|letter| letter.is_alphanumeric() || letter == '_');
        if !is_whole || !starts_as_name || is_plain {
            return None;
        }
        let (name, detail) = NUMBERED.captures(text).map_or((text, None), |found| {
            let [name, detail] = found.extract().1;
            (name, Some(detail.to_owned()))
        });
        // A short name leaves out the parameters of a function around it.
        let spell = |piece| regex::escape(piece).replace("::", r"(?:\(.*\))?::");
        let name = without_anonymous(name);
        let pieces: Vec<_> = name.split('…').map(spell).collect();
        Some(Self { whole: Regex::new(&format!("^{}$", pieces.join(".*"))).ok()?, detail })
    }

    pub fn matches(&self, display_name: &str) -> bool {
        let [name, parameters, suffix] = take_apart(display_name);
        let spellings = [format!("{name}{suffix}"), format!("{name}{parameters}{suffix}"), display_name.to_owned()];
        self.detail.as_ref().is_none_or(|detail| display_name.contains(detail))
            && spellings.iter().any(|spelling| self.whole.is_match(&without_anonymous(spelling)))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::symbol::distinct_names;

    #[test]
    fn each_printed_name_finds_its_function_and_no_other() {
        let deep = |inner| format!("void g<{}{inner}{}>()", "Wrapper<".repeat(40), ">".repeat(40));
        let vector = "std::vector<std::pair<unsigned long, float>, std::allocator<std::pair<unsigned long, float> > >";
        let names = [
            "f(int)".to_owned(),
            "f(char const*, int (*) [3])".into(),
            "a::B::operator()(int) const".into(),
            "a::operator+(a::B, a::B)".into(),
            "a::B::operator[](int)".into(),
            "(anonymous namespace)::h(int)".into(),
            "outer::(anonymous namespace)::a_class_with_a_long_name::and_a_method<with_a_long_argument>(int)".into(),
            "init()::$_0::operator()(int*) const".into(),
            "app::run::{{closure}}".into(),
            "<app::Parser<&[u8]> as core::iter::Iterator>::next".into(),
            format!("void {vector}::grow({vector}&)"),
            deep("One"),
            deep("Other"),
        ];
        for (full, printed) in distinct_names(names.iter().map(String::as_str)) {
            let pasted = PastedName::new(&printed).unwrap_or_else(|| panic!("{printed}"));
            assert_eq!(Vec::from_iter(names.iter().filter(|name| pasted.matches(name))), [full], "{printed}");
        }
    }
}
