//! What debug info says of a function: its lines and its variables.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::function::inst_range;
use super::{BlockId, DebugTypeId, Function, InstId, LocationId, ValueId};

/// How far to look for a line, so that a long block with none is not searched for each instruction.
const REACH: u32 = 32;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct DebugLocation {
    pub file: Arc<str>,
    pub line: u32,
    pub column: u32,
    /// The source function that the line is in.
    pub function: Arc<str>,
    /// The [key](crate::symbol::key) of that function's symbol or, where debug info lacks that, of its name.
    #[serde(default)]
    pub symbol: u64,
    pub inlined_at: Option<LocationId>,
    /// The file is the user's, and no library's.
    #[serde(default)]
    pub is_own: bool,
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

/// What the source keeps in an `alloca`.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct SlotSource {
    pub variables: Vec<DebugVariable>,
    /// The symbol of the coroutine whose frame the code shows it to be, because the allocation was elided.
    pub coroutine: Option<String>,
}

/// A source variable that lies in an `alloca`, or points at it.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct DebugVariable {
    pub name: String,
    pub ty: String,
    pub bytes: u64,
    pub offset: u64,
    pub file: String,
    pub line: u32,
    /// The symbol of the function that declares it.
    pub function: String,
    pub inlining_depth: u32,
    /// A C++ class that may have one.
    pub has_destructor: bool,
    pub is_parameter: bool,
    pub is_pointer_to_it: bool,
}

impl DebugVariable {
    /// Whether it has a name and lies at the slot's start, so that the slot can be called after it.
    pub fn starts_slot(&self) -> bool {
        !self.is_pointer_to_it && self.offset == 0 && !self.name.is_empty()
    }

    /// Whether it is the variable that LLVM adds to a coroutine for its whole frame.
    pub fn is_coroutine_frame(&self) -> bool {
        self.name == "__coro_frame"
    }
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
    fn slot_source(&self, slot: ValueId) -> Option<&SlotSource> {
        let index = self.slot_sources.binary_search_by_key(&slot, |entry| entry.0).ok()?;
        Some(&self.slot_sources[index].1)
    }

    /// Empty unless the listing was asked for.
    pub(crate) fn variables_in(&self, slot: ValueId) -> &[DebugVariable] {
        self.slot_source(slot).map_or(&[], |source| &source.variables)
    }

    /// The symbol of the coroutine whose frame a slot is. `None` unless the listing was asked for.
    pub(crate) fn coroutine_in(&self, slot: ValueId) -> Option<&str> {
        self.slot_source(slot)?.coroutine.as_deref()
    }

    /// The instruction's source line or, where it has none, the nearest one. The first item is
    /// the innermost inlined line, and the last is the line in this function.
    pub(crate) fn source_lines(&self, inst: InstId) -> impl Iterator<Item = &DebugLocation> {
        let get = |id: LocationId| &self.locations[id.index()];
        let nearest = if self.locations.is_empty() { None } else { self.nearest_line(inst) };
        std::iter::successors(nearest.map(get), move |location| location.inlined_at.map(get))
            .filter(|location| location.line != 0)
    }

    pub(crate) fn has_line(&self, inst: InstId) -> bool {
        self.insts[inst.index()].location.is_some_and(|id| self.locations[id.index()].line != 0)
    }

    /// The innermost of [`source_lines`](Self::source_lines) that the user wrote, or that is in the function's own
    /// file: a closure or a helper, and not the library code inlined into it.
    pub(crate) fn own_line(&self, inst: InstId) -> Option<&DebugLocation> {
        let own_file = &self.source_lines(inst).last()?.file;
        self.source_lines(inst).find(|location| location.is_own || location.file == *own_file)
    }

    /// From the line in this function to the innermost inlined one.
    pub(crate) fn frames_at(&self, location: LocationId) -> Vec<&DebugLocation> {
        let get = |id: LocationId| &self.locations[id.index()];
        let mut frames: Vec<_> =
            std::iter::successors(Some(get(location)), |inner| inner.inlined_at.map(get)).collect();
        frames.retain(|frame| frame.line != 0);
        frames.reverse();
        frames
    }

    pub(crate) fn frames_of(&self, inst: InstId) -> Vec<&DebugLocation> {
        let mut frames = Vec::from_iter(self.source_lines(inst));
        frames.reverse();
        frames
    }

    /// Like [`own_line`](Self::own_line), for a loop.
    pub(crate) fn loop_line(&self, header: BlockId) -> Option<&DebugLocation> {
        let frames = self.loop_frames(header);
        let own_file = &frames.first()?.file;
        frames.into_iter().rfind(|location| location.is_own || location.file == *own_file)
    }

    /// The calls through which a loop was inlined, and then its `for`, `while` or `loop`.
    pub(crate) fn loop_frames(&self, header: BlockId) -> Vec<&DebugLocation> {
        /// A `loop` is at most so many lines above the first statement in it.
        const NEAR: u32 = 6;
        let is_latch = |block: &BlockId| self.cfg.descends_from(*block, header);
        let (latches, entries): (Vec<BlockId>, Vec<_>) =
            self.cfg.predecessors(header).iter().copied().partition(is_latch);
        if let Some(&(_, start)) = self.loop_starts.iter().find(|(latch, _)| latches.contains(latch)) {
            return self.frames_at(start);
        }
        let jump_of =
            |&block: &BlockId| self.has_line(self.terminator(block)).then(|| self.frames_of(self.terminator(block)));
        let mut frames = self.frames_of(self.first_after_phis(header));
        let shared_with = |frames: &[&DebugLocation], other: &[&DebugLocation]| {
            frames
                .iter()
                .zip(other)
                .take_while(|(one, other)| (one.line, one.column) == (other.line, other.column))
                .count()
        };
        // The header may start with code that was inlined into the loop, which the jumps back do not share.
        let jumps: Vec<_> = latches.iter().filter_map(jump_of).collect();
        let others = latches.iter().map(|&latch| self.first_after_phis(latch)).chain([self.terminator(header)]);
        let others = others.filter(|&inst| self.has_line(inst)).map(|inst| self.frames_of(inst));
        for inside in jumps.iter().cloned().chain(others) {
            frames.truncate(shared_with(&frames, &inside) + 1);
        }
        let Some(first) = frames.pop() else { return frames };
        let is_plain_jump = |block: &&BlockId| self.successors(**block).len() == 1;
        let entries =
            entries.iter().filter(is_plain_jump).filter_map(jump_of).filter(|jump| jump.len() == frames.len() + 1);
        let entries = entries.filter(|jump| jump[frames.len()].line + NEAR >= first.line);
        let candidates = jumps.iter().cloned().chain(entries).filter(|jump| shared_with(&frames, jump) == frames.len());
        let starts =
            candidates.filter_map(|jump| jump.get(frames.len()).copied()).filter(|start| start.file == first.file);
        let start = starts.min_by_key(|start| start.line).filter(|start| start.line < first.line).unwrap_or(first);
        frames.push(start);
        frames
    }

    fn nearest_line(&self, inst: InstId) -> Option<LocationId> {
        let line = |inst: InstId| self.insts[inst.index()].location.filter(|id| self.locations[id.index()].line != 0);
        let block = self.block_of(inst);
        let at = inst.index() as u32;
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
