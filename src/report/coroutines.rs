//! The sizes of futures and coroutines, which baselines and diffs compare.

use std::collections::BTreeMap;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::Location;
use crate::options::Filter;
use crate::ordering::Order;
use crate::{paths, symbol};

/// A future's or a coroutine's size.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[non_exhaustive]
pub struct CoroutineSize {
    /// The symbol of the coroutine, or of a future's poll function. Empty if the inputs have none.
    pub name: String,
    /// The name of the source's function.
    pub display_name: String,
    /// For a Rust instance, the type arguments of that function.
    #[serde(default, skip_serializing_if = "String::is_empty")]
    pub type_arguments: String,
    /// The input that it was found in.
    pub input: String,
    /// Where the source defines it.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub location: Option<Location>,
    /// What `size_of` gives for a future, or what a coroutine allocates.
    pub bytes: u64,
}

type Likeness<'a> = &'a dyn Fn(&CoroutineSize, &CoroutineSize) -> bool;

impl CoroutineSize {
    pub(crate) fn full_name(&self) -> String {
        format!("{}{}", self.display_name, self.type_arguments)
    }

    pub(crate) fn short_name(&self) -> String {
        symbol::short_name(&self.full_name())
    }

    pub(crate) fn is_selected_by(&self, filter: &Filter) -> bool {
        filter.matches_instance(&self.display_name, &self.type_arguments) || filter.matches_symbol(&self.name)
    }

    /// Each coroutine of two builds, with itself in the other build. Namesakes pair by their file and then, unless
    /// their sizes are equal, from the largest down.
    pub(crate) fn pair<'a>(old: &'a [Self], new: &'a [Self]) -> Vec<[Option<&'a Self>; 2]> {
        let mut namesakes: BTreeMap<_, [Vec<&Self>; 2]> = BTreeMap::new();
        for (side, all) in [old, new].into_iter().enumerate() {
            for one in all {
                let name = symbol::without_signature(&one.display_name) + &one.type_arguments;
                namesakes.entry(symbol::without_block_numbers(&name)).or_default()[side].push(one);
            }
        }
        let is_in_same_file = |one: &Self, other: &Self| paths::relative(&one.input) == paths::relative(&other.input);
        let mut pairs = Vec::new();
        for [mut old, mut new] in namesakes.into_values() {
            old.order_by_key(|one| std::cmp::Reverse(one.bytes));
            new.order_by_key(|one| std::cmp::Reverse(one.bytes));
            let keeps_numbers = old.len() == new.len();
            let has_same_name = |one: &Self, other: &Self| keeps_numbers && one.display_name == other.display_name;
            let evidence: [Likeness; 5] = [
                &|one, other| has_same_name(one, other) && is_in_same_file(one, other) && one.bytes == other.bytes,
                &|one, other| has_same_name(one, other) && is_in_same_file(one, other),
                &|one, other| one.bytes == other.bytes,
                &has_same_name,
                &|_, _| true,
            ];
            for are_alike in evidence {
                for one in std::mem::take(&mut new) {
                    match old.iter().position(|other| are_alike(one, other)) {
                        Some(at) => pairs.push([Some(old.remove(at)), Some(one)]),
                        None => new.push(one),
                    }
                }
            }
            pairs.extend(old.into_iter().map(|one| [Some(one), None]));
            pairs.extend(new.into_iter().map(|one| [None, Some(one)]));
        }
        pairs
    }
}
