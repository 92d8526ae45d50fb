//! Places in source files.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::ir::{BlockId, DebugLocation, Function, InstId};
use crate::origin::Origins;
use crate::paths;

/// A place in a source file, from debug info.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[non_exhaustive]
pub struct Location {
    /// Relative to the working directory if it is inside it.
    pub file: String,
    /// Counted from 1.
    pub line: u32,
    /// Counted from 1; zero if unknown.
    pub column: u32,
}

impl Location {
    pub(crate) fn new(location: &DebugLocation) -> Self {
        Self { file: location.file.to_string(), line: location.line, column: location.column }
    }

    pub(crate) fn of_definition(function: &Function) -> Option<Self> {
        function.location.map(|id| Self::new(&function.locations[id.index()]))
    }

    pub(crate) fn of_loop(function: &Function, header: BlockId) -> Option<Self> {
        function.loop_line(header).map(Self::new)
    }

    /// An instruction's innermost line that is the user's own.
    pub(crate) fn of(function: &Function, inst: InstId) -> Option<Self> {
        function.own_line(inst).map(Self::new)
    }

    /// `file:line`, with as much of the path as tells namesakes apart, and with its library.
    pub(crate) fn short(&self) -> String {
        self.short_in(Origins::default().library_of(&self.file).as_deref())
    }

    pub(crate) fn short_in(&self, library: Option<&str>) -> String {
        match library {
            Some(library) => format!("{}:{} ({library})", paths::file_name(&self.file), self.line),
            None => format!("{}:{}", paths::for_table(&self.file), self.line),
        }
    }
}

impl std::fmt::Display for Location {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(out, "{}:{}", self.file, self.line)
    }
}
