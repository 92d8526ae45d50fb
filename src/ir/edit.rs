//! The places in unoptimised IR that a programmer could change, and the edits that stand for those changes.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::coroutine::SourcePlace;

#[derive(Deserialize)]
pub(crate) struct Site {
    pub kind: SiteKind,
    pub place: SourcePlace,
    /// Of a function.
    #[serde(default)]
    pub name: String,
    /// Of a loop.
    #[serde(default)]
    pub last_line: u32,
    /// The integer and pointer variables that it reads and never writes, the most read first.
    #[serde(default)]
    pub inputs: Vec<String>,
}

#[derive(Clone, Copy, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum SiteKind {
    Function,
    Loop,
    Line,
}

/// `Place` has a `file`, a `line` and a `column`.
#[derive(Serialize)]
#[serde(tag = "kind", rename_all = "kebab-case")]
pub(crate) enum Edit<'a, Place> {
    /// Loop metadata, by name.
    Hint {
        at: &'a Place,
        hints: BTreeMap<&'static str, u32>,
    },
    HideInLoop {
        at: &'a Place,
        variables: &'a [String],
        memory: bool,
    },
    /// Before a line.
    Hide {
        at: &'a Place,
        variables: &'a [String],
        memory: bool,
    },
    /// The function that is defined on a line.
    OutOfLine {
        at: &'a Place,
    },
    /// The calls on a line.
    CallsOutOfLine {
        at: &'a Place,
    },
}
