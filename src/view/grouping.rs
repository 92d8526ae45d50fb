//! Folds values of one family, such as the elements of an array or the copies that unrolling made.

use std::collections::HashMap;
use std::hash::Hash;
use std::sync::LazyLock;

use regex::Regex;

/// Labels that together are no longer than this are all given.
const LONGEST_LIST: usize = 44;

/// A label with its numbers left out, and the last field of a plain path.
fn family(label: &str) -> String {
    static VARYING: LazyLock<Regex> = LazyLock::new(|| Regex::new(r"[-+]\d+$|\b\d+\b").expect("the pattern is valid"));
    static FIELD: LazyLock<Regex> =
        LazyLock::new(|| Regex::new(r"^([\w.\[\]>-]+(?:\.|->))\w+$").expect("the pattern is valid"));
    VARYING.replace_all(&FIELD.replace(label, "$1"), "").into_owned()
}

/// In the order of each group's first item. Items fold only if `key` agrees too.
pub(crate) fn fold<'a, T, K: Hash + Eq>(
    items: impl IntoIterator<Item = &'a T>,
    label: impl Fn(&T) -> &str,
    key: impl Fn(&'a T) -> K,
) -> Vec<Vec<&'a T>> {
    let mut groups = Vec::<Vec<&T>>::new();
    let mut places = HashMap::new();
    for item in items {
        let place = *places.entry((family(label(item)), key(item))).or_insert(groups.len());
        groups.resize_with(groups.len().max(place + 1), Vec::new);
        groups[place].push(item);
    }
    groups
}

/// `q.b0, q.b1`, or `k[0] … k[11]` where they are many.
pub(crate) fn folded_label<'a>(labels: impl IntoIterator<Item = &'a str>) -> String {
    let mut labels: Vec<_> = labels.into_iter().collect();
    labels.sort_unstable_by_key(|label| (label.len(), *label));
    labels.dedup();
    match &labels[..] {
        _ if labels.iter().map(|label| label.len() + 2).sum::<usize>() <= LONGEST_LIST => labels.join(", "),
        [first, .., last] if first.len() + last.len() <= LONGEST_LIST => format!("{first} … {last}"),
        [first, _, ..] => format!("{first}, …"),
        _ => labels.concat(),
    }
}

/// `a, b and c`, or `a, b, c, d and 3 more`, with each family as one.
pub(crate) fn listed(labels: &[String]) -> String {
    const MOST: usize = 4;
    let mut families = fold(labels, |label| label, |_| ());
    let hidden: usize = families.split_off(MOST.min(families.len())).iter().map(Vec::len).sum();
    let mut words: Vec<_> =
        families.iter().map(|family| folded_label(family.iter().map(|label| label.as_str()))).collect();
    if hidden > 0 {
        words.push(format!("{hidden} more"));
    }
    match words.pop() {
        Some(last) if !words.is_empty() => format!("{} and {last}", words.join(", ")),
        last => last.unwrap_or_default(),
    }
}
