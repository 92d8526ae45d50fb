//! What debug info says of a function: its lines and its variables.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::function::inst_range;
use super::{BlockId, DebugTypeId, Function, InstId, LocationId};

/// How far to look for a line, so that a long block with none is not searched for each instruction.
const REACH: u32 = 32;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct DebugLocation {
    pub file: Arc<str>,
    pub line: u32,
    pub column: u32,
    /// The source function that the line is in.
    pub function: Arc<str>,
    pub inlined_at: Option<LocationId>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct SourceName {
    pub name: String,
    /// If the value is one piece of the variable, such as a field: its offset and size in bits.
    pub fragment: Option<[u64; 2]>,
    /// Only the views read types.
    pub ty: Option<DebugTypeId>,
    #[serde(default)]
    pub is_inlined: bool,
    /// The variable's function, if that was inlined from another file.
    pub library_function: Option<String>,
    /// The line and column of its debug record, if those are in the function's own file.
    pub declared_at: Option<[u32; 2]>,
}

/// A type of the source language, without its typedefs and qualifiers.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct DebugType {
    pub bytes: u64,
    pub shape: DebugShape,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) enum DebugShape {
    Scalar,
    Pointer {
        target: Option<DebugTypeId>,
        is_reference: bool,
    },
    /// Of that element. Several dimensions count as one.
    Array(DebugTypeId),
    Record(Vec<DebugField>),
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct DebugField {
    /// Empty for a base class.
    pub name: String,
    pub offset: u64,
    pub ty: DebugTypeId,
}

impl Function {
    /// The instruction's source line or, where it has none, the nearest one. The first item is
    /// the innermost inlined line, and the last is the line in this function.
    pub(crate) fn source_lines(&self, inst: InstId) -> impl Iterator<Item = &DebugLocation> {
        let get = |id: LocationId| &self.locations[id.index()];
        let nearest = (!self.locations.is_empty()).then(|| self.nearest_line(inst)).flatten();
        std::iter::successors(nearest.map(get), move |location| location.inlined_at.map(get))
            .filter(|location| location.line != 0)
    }

    pub(crate) fn has_line(&self, inst: InstId) -> bool {
        self.insts[inst.index()].location.is_some_and(|id| self.locations[id.index()].line != 0)
    }

    /// The innermost of [`source_lines`](Self::source_lines) that is in the function's own file:
    /// the user's closure or helper, and not the library code inlined into it.
    pub(crate) fn own_line(&self, inst: InstId) -> Option<&DebugLocation> {
        let own_file = &self.source_lines(inst).last()?.file;
        self.source_lines(inst).find(|location| location.file == *own_file)
    }

    /// Like [`own_line`](Self::own_line), for a loop. Its header may start with code that was inlined into the loop,
    /// and the line is then that of the call.
    pub(crate) fn loop_line(&self, header: BlockId) -> Option<&DebugLocation> {
        let outermost_first = |inst| Vec::from_iter(self.source_lines(inst)).into_iter().rev();
        let mut frames = Vec::from_iter(outermost_first(self.first_after_phis(header)));
        let own_file = &frames.first()?.file;
        let mut latches = self.cfg.predecessors(header).iter().filter(|&&block| self.cfg.descends_from(block, header));
        if let Some(latch) = latches.find(|&&latch| self.has_line(self.terminator(latch))) {
            let pairs = frames.iter().zip(outermost_first(self.terminator(*latch)));
            let shared = pairs.take_while(|(one, other)| (one.line, one.column) == (other.line, other.column)).count();
            frames.truncate(shared + 1);
        }
        frames.into_iter().rfind(|location| location.file == *own_file)
    }

    fn nearest_line(&self, inst: InstId) -> Option<LocationId> {
        let line = |inst: InstId| self.insts[inst.index()].location.filter(|id| self.locations[id.index()].line != 0);
        let (block, at) = (self.block_of(inst), inst.index() as u32);
        let bounds = self.blocks[block.index()];
        // A phi is best known by where its value was computed.
        let merged =
            self.incoming(inst).take(REACH as usize).filter_map(|(_, operand)| self.definition(operand.value()?));
        let after = inst_range(at..bounds.end.min(at + REACH));
        let before = inst_range(bounds.start.max(at.saturating_sub(REACH))..at).rev();
        let onward =
            self.successors(block).iter().take(1).flat_map(|&next| self.instructions(next).take(REACH as usize));
        [inst].into_iter().chain(merged).chain(after).chain(before).chain(onward).find_map(line)
    }
}
