//! How deep a function's calls go, as reports give it.

use std::collections::HashSet;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::symbol;

pub(crate) const CALL_ARROW: &str = " → ";
/// Before a callee that is only one of a pointer's possible targets.
pub(crate) const POINTER_ARROW: &str = " ⇢ ";

/// The most stack that one call of a function can touch.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[non_exhaustive]
pub struct Depth {
    /// From the caller's stack pointer down: callees, return addresses, realignment and the red zone included.
    pub depth_bytes: u64,
    /// Nothing that it can reach is unknown. If false, `depth_bytes` is a lower bound.
    pub bounded: bool,
    /// The symbols of the functions on the deepest path, this one first.
    #[serde(default)]
    pub path: Vec<String>,
    /// What each of those adds. They fall short of `depth_bytes` by what a bounded recursion adds.
    #[serde(default)]
    pub path_bytes: Vec<u64>,
    /// The positions in `path` of the functions that are only one of a pointer's possible targets.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub inferred_steps: Vec<usize>,
    /// The path goes on. Only a program with a million steps in its paths has some cut.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub path_is_cut: bool,
    /// Why it is not bounded: up to 32 of each kind.
    #[serde(default)]
    pub unknowns: Vec<Unknown>,
}

/// One reason why a depth has no bound.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[non_exhaustive]
pub struct Unknown {
    /// What is not known.
    pub kind: UnknownKind,
    /// The symbol of the function concerned.
    pub function: String,
}

/// What is not known of a function.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum UnknownKind {
    /// It can call itself, directly or through others.
    Recursion,
    /// Its frame grows at run time.
    DynamicFrame,
    /// It calls through a pointer, for which no target was found.
    IndirectCall,
    /// Its inline assembly may call, or use the stack.
    Assembly,
    /// It is called, and none of the inputs has its IR.
    External,
}

impl UnknownKind {
    /// What comes before a list of functions.
    pub(crate) fn words(self) -> &'static str {
        match self {
            Self::Recursion => "recursion in",
            Self::DynamicFrame => "a frame that grows in",
            Self::IndirectCall => "a call with no known target in",
            Self::Assembly => "assembly that may use the stack in",
            Self::External => "no IR for",
        }
    }
}

impl Unknown {
    /// For each kind: `no IR for memcpy, puts and others`, with at most `most` names.
    pub(crate) fn in_words(unknowns: &[Self], most: usize) -> impl Iterator<Item = (UnknownKind, String)> {
        unknowns.chunk_by(|one, other| one.kind == other.kind).map(move |group| {
            let mut seen = HashSet::new();
            let mut names: Vec<_> = group.iter().map(|unknown| symbol::short(&unknown.function)).collect();
            names.retain(|name| seen.insert(name.clone()));
            let rest = if names.len() > most { " and others" } else { "" };
            names.truncate(most);
            (group[0].kind, format!("{} {}{rest}", group[0].kind.words(), names.join(", ")))
        })
    }
}

impl Depth {
    /// What the recursion on the path adds to its frames.
    pub(crate) fn recursion_bytes(&self) -> u64 {
        if self.path_is_cut { 0 } else { self.depth_bytes.saturating_sub(self.path_bytes.iter().sum()) }
    }

    /// `main 16 → parse 488 → …`, with at most `most` functions.
    pub(crate) fn path_in_words(&self, most: usize) -> String {
        let mut words = String::new();
        for (step, (symbol, bytes)) in self.path.iter().zip(&self.path_bytes).enumerate().take(most) {
            let arrow = if self.inferred_steps.contains(&step) { POINTER_ARROW } else { CALL_ARROW };
            words += &format!("{}{} {bytes}", if step == 0 { "" } else { arrow }, symbol::short(symbol));
        }
        if self.path_is_cut || self.path.len() > most {
            words += " → …";
        }
        match self.recursion_bytes() {
            0 => words,
            bytes => format!("{words}, and {bytes} for recursion"),
        }
    }
}
