//! Names that fit a table: `dsp::filter<float>`, lengthened only to tell two apart.

use std::collections::{BTreeSet, HashMap};

/// Past this length, what is in brackets is left out from the innermost level up.
const COMFORTABLE_LENGTH: usize = 60;
const LONGEST: usize = 110;
/// How much is kept around the place where two long names differ.
const WINDOW: usize = 36;
const NOISE: [(&str, &str); 6] = [
    ("std::__cxx11::", "std::"),
    ("std::__1::", "std::"),
    ("[abi:cxx11]", ""),
    (" >", ">"),
    ("std::basic_string<char, std::char_traits<char>, std::allocator<char>>", "std::string"),
    ("(anonymous namespace)", "(anonymous)"),
];

/// Each character with how many brackets are around it. A bracket is outside itself.
fn with_depths(name: &str) -> impl Iterator<Item = (usize, char, usize)> {
    let mut depth = 0usize;
    let mut operator_end = 0;
    name.char_indices().map(move |(at, letter)| {
        if name[..at].ends_with("operator") {
            let symbols = ["<=>", "<<=", ">>=", "->*", "<<", ">>", "<=", ">=", "->", "()", "[]", "<", ">"];
            operator_end =
                at + symbols.iter().find(|symbol| name[at..].starts_with(**symbol)).map_or(0, |symbol| symbol.len());
        }
        let before = depth;
        match letter {
            _ if at < operator_end || (letter == '>' && name[..at].ends_with('-')) => {}
            '<' | '(' | '[' => depth += 1,
            '>' | ')' | ']' => depth = depth.saturating_sub(1),
            _ => {}
        }
        (at, letter, depth.min(before))
    })
}

/// The parts between the `::` that are outside all brackets.
pub(crate) fn scopes_of(name: &str) -> Vec<&str> {
    let mut scopes = Vec::new();
    let mut start = 0;
    for (at, ..) in with_depths(name).filter(|&(at, _, depth)| depth == 0 && name[at..].starts_with("::")) {
        scopes.push(name.get(start..at).unwrap_or_default());
        start = at + 2;
    }
    scopes.push(&name[start..]);
    scopes
}

/// The qualified name, its parameters with their qualifiers, and a suffix such as `.cold`.
pub(super) fn take_apart(display_name: &str) -> [String; 3] {
    let name = NOISE.iter().fold(display_name.to_owned(), |name, (noise, plain)| name.replace(noise, plain));
    let outer: Vec<_> = with_depths(&name).filter(|&(.., depth)| depth == 0).collect();
    let is_parameters = |&&(at, letter, _): &&(usize, char, usize)| letter == '(' && !name[..at].ends_with("operator");
    let ends_name = |at: usize| !outer.iter().any(|&(later, letter, _)| later > at && letter == ':');
    let Some(&(open, ..)) = outer.iter().rfind(is_parameters).filter(|&&(at, ..)| at > 0 && ends_name(at)) else {
        return [name, String::new(), String::new()];
    };
    // A space ends the return type, unless it is in `operator new`, a lambda or `f() const::`.
    let first_scope = outer.iter().find(|&&(at, letter, _)| {
        letter == '{'
            || name[at..].starts_with("operator")
            || (letter == '(' && !name[at..].starts_with("(anonymous)") && !name[..at].trim_end().ends_with("decltype"))
    });
    let limit = first_scope.map_or(open, |found| found.0.min(open));
    let start = outer.iter().rfind(|&&(at, letter, _)| letter == ' ' && at < limit).map_or(0, |found| found.0 + 1);
    let suffix = outer.iter().find(|&&(at, letter, _)| at > open && letter == '.').map_or(name.len(), |found| found.0);
    [&name[start..open], &name[open..suffix], &name[suffix..]].map(str::to_owned)
}

/// Leaves out what has more than `deepest` brackets around it.
fn elide(name: &str, deepest: usize) -> String {
    let mut kept = String::new();
    for (at, letter, depth) in with_depths(name) {
        // Rust's `<T as Trait>::f` has its subject in brackets.
        let allowed = if name.starts_with('<') && !name[..at].contains(">::") { deepest.max(1) } else { deepest };
        if depth <= allowed {
            kept.push(letter);
        } else if !kept.ends_with('…') {
            kept.push('…');
        }
    }
    // An anonymous namespace goes whole.
    kept.replace("::(…)::", "::").replace("(…)::", "::").replace("()::", "::").trim_start_matches("::").to_owned()
}

pub(super) fn without_anonymous(name: &str) -> String {
    name.replace("(anonymous namespace)::", "").replace("(anonymous)::", "").replace("()::", "::")
}

fn fitted(name: &str) -> String {
    let fits = |name: &String| name.chars().count() <= COMFORTABLE_LENGTH;
    let mut shorter = [usize::MAX, 2, 1].into_iter().map(|deepest| elide(name, deepest));
    let name = shorter.find(fits).unwrap_or_else(|| elide(name, 0));
    match name.char_indices().rev().nth(LONGEST) {
        Some((at @ 1.., _)) => format!("…{}", &name[at..]),
        _ => name,
    }
}

/// Without its return type and parameters, but with every template argument.
pub(crate) fn plain_name(display_name: &str) -> String {
    let [name, _, suffix] = take_apart(display_name);
    name + &suffix
}

pub(crate) fn short_name(display_name: &str) -> String {
    if display_name.len() <= COMFORTABLE_LENGTH && !display_name.contains('(') {
        return display_name.to_owned();
    }
    let [name, _, suffix] = take_apart(display_name);
    fitted(&name) + &suffix
}

/// For each display name, the shortest that tells it from the others.
pub(crate) fn distinct_names<'a>(display_names: impl IntoIterator<Item = &'a str>) -> HashMap<&'a str, String> {
    let mut groups: HashMap<String, BTreeSet<&str>> = HashMap::new();
    for name in display_names {
        groups.entry(short_name(name)).or_default().insert(name);
    }
    let mut names = HashMap::new();
    for (short, group) in groups {
        let group = Vec::from_iter(group);
        let spelt = if group.len() == 1 { vec![short] } else { lengthen(&short, &group) };
        names.extend(group.into_iter().zip(spelt));
    }
    names
}

/// `group` is sorted, and shares the short name.
fn lengthen(short: &str, group: &[&str]) -> Vec<String> {
    let parts: Vec<_> = group.iter().map(|name| take_apart(name)).collect();
    let spell = |depth: usize, with_parameters: bool| -> Vec<String> {
        let one = |[name, parameters, suffix]: &[String; 3]| {
            let name = if with_parameters && depth == 1 { fitted(name) } else { elide(name, depth) };
            format!("{name}{}{suffix}", if with_parameters { elide(parameters, depth) } else { String::new() })
        };
        parts.iter().map(one).collect()
    };
    let is_good = |names: &Vec<String>| {
        names.iter().all(|name| name.chars().count() <= LONGEST) && BTreeSet::from_iter(names).len() == names.len()
    };
    let mut attempts = [1, 2, 3, usize::MAX].into_iter().flat_map(|depth| [spell(depth, false), spell(depth, true)]);
    attempts
        .find(is_good)
        .unwrap_or_else(|| (0..group.len()).map(|index| with_difference(short, group, index)).collect())
}

/// The short name, and then the place where this one parts from the name that is most like it.
fn with_difference(short: &str, group: &[&str], index: usize) -> String {
    let name = group[index];
    let shared = |other: &&str| name.bytes().zip(other.bytes()).take_while(|(one, other)| one == other).count();
    let neighbours = [index.checked_sub(1), Some(index + 1)].into_iter().filter_map(|at| group.get(at?));
    let at = name.floor_char_boundary(neighbours.map(shared).max().unwrap_or(0).saturating_sub(WINDOW / 3));
    format!("{short} #{} […{}…]", index + 1, name[at..].chars().take(WINDOW).collect::<String>())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_short_name_is_the_qualified_name() {
        let vector = "std::vector<std::pair<unsigned long, float>, std::allocator<std::pair<unsigned long, float> > >";
        for (display, short) in [
            ("void dsp::filter<float>(dsp::Biquad<float> const&, float)", "dsp::filter<float>"),
            ("unsigned long a::B<int>::size() const", "a::B<int>::size"),
            ("bool a::operator< <int>(a::B<int>, int)", "a::operator< <int>"),
            ("a::B::operator()(int) const", "a::B::operator()"),
            ("a::B::operator unsigned int() const", "a::B::operator unsigned int"),
            ("(anonymous namespace)::f(int).cold.1", "(anonymous)::f.cold.1"),
            ("init()::$_0::__invoke(int*)", "init::$_0::__invoke"),
            ("a::run[abi:cxx11](void (*)(int))", "a::run"),
            (&format!("void {vector}::grow({vector}&)"), "std::vector<std::pair<…>, std::allocator<…>>::grow"),
            ("<a::B as core::ops::Fn(u8) -> u8>::call", "<a::B as core::ops::Fn(u8) -> u8>::call"),
            ("core::ptr::drop_in_place<(u8, u8)>", "core::ptr::drop_in_place<(u8, u8)>"),
            ("main", "main"),
        ] {
            assert_eq!(short_name(display), short);
        }
    }

    #[test]
    fn only_namesakes_are_lengthened() {
        let [one, other] =
            ["One", "Other"].map(|inner| format!("void g<{}{inner}{}>()", "Wrapper<".repeat(40), ">".repeat(40)));
        let names = distinct_names(["f(int)", "f(double)", "h(int)", &one, &other]);
        assert_eq!([&names["f(int)"], &names["f(double)"], &names["h(int)"]], ["f(int)", "f(double)", "h"]);
        assert!(
            names[&*one].contains("One") && names[&*other].contains("Other") && names[&*one].len() < 120,
            "{names:?}"
        );
    }

    #[test]
    fn a_long_name_loses_its_anonymous_namespace_whole() {
        let name = "outer::(anonymous namespace)::a_class_with_a_long_name::and_a_method<with_a_long_argument>(int)";
        assert_eq!(short_name(name), "outer::a_class_with_a_long_name::and_a_method<…>");
    }
}
