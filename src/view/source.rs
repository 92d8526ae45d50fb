//! A function's source lines, with the lines of each inlined function under its call.

use std::collections::{BTreeMap, HashMap};
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::code::Shared;
use crate::input::sources::Sources;
use crate::ir::{DebugLocation, InstId};
use crate::ordering::Order;
use crate::symbol;

/// Lines with no code between two that have some are shown, unless there are more than this.
const LONGEST_GAP: u32 = 12;
/// Where the debug info stops short of a function's closing brace, it is looked for this far.
const LONGEST_END: u32 = 8;

#[derive(Clone, Default, Serialize, Deserialize)]
pub(crate) struct SourceRow {
    pub file: Arc<str>,
    pub line: u32,
    pub text: String,
    /// The row of the call that it was inlined at.
    pub parent: Option<u32>,
    /// How many calls it was inlined through.
    pub depth: u32,
    /// On the first row of an inlined function, its name.
    pub starts: Option<String>,
    /// By class, the most that are in use here or in what was inlined here. Empty for a line with no code.
    pub registers: Vec<u32>,
    /// Indexes of variables.
    pub spills: Vec<usize>,
    pub reloads: Vec<usize>,
    /// Of its own spills and reloads.
    pub weight: f64,
    /// With those of what was inlined here.
    pub total_weight: f64,
    pub is_in_focus: bool,
}

/// The lines that one function has under one call.
struct Group {
    file: Arc<str>,
    function: Arc<str>,
    lines: BTreeMap<u32, Line>,
}

#[derive(Default)]
struct Line {
    instructions: Vec<InstId>,
    /// Indexes of groups.
    inlined: Vec<usize>,
}

/// The rows, and the row of each instruction.
pub(super) fn rows(shared: &Shared, sources: &Sources) -> (Vec<SourceRow>, Vec<Option<u32>>) {
    let module = shared.view.module;
    let function = shared.view.function;
    let text_at = |file: &str, line| sources.line(module.dated_input(), &module.checksums, file, line);
    let mut row_of = vec![None; function.insts.len()];
    let definition = function.location.map(|id| &function.locations[id.index()]);
    let Some(definition) = definition.filter(|start| text_at(&start.file, start.line).is_some()) else {
        return (Vec::new(), row_of);
    };
    let groups = group(shared, definition, &text_at);

    let mut rows: Vec<SourceRow> = Vec::new();
    // Each entry is a line to add: its group, and the row of its call.
    let lines_of = |index: usize, parent: Option<u32>| {
        with_gaps(&groups[index]).into_iter().rev().map(move |line| (index, line, parent))
    };
    let mut pending = Vec::from_iter(lines_of(0, None));
    while let Some((index, line, parent)) = pending.pop() {
        let Group { file, function: name, lines } = &groups[index];
        let own = rows.len() as u32;
        let is_first = lines.keys().next() == Some(&line);
        rows.push(SourceRow {
            file: file.clone(),
            line,
            text: text_at(file, line).unwrap_or_default().replace('\t', "    "),
            parent,
            depth: parent.map_or(0, |parent| rows[parent as usize].depth + 1),
            starts: (index > 0 && is_first).then(|| symbol::short_name(name)),
            ..SourceRow::default()
        });
        if let Some(Line { instructions, inlined }) = lines.get(&line) {
            for inst in instructions {
                row_of[inst.index()] = Some(own);
            }
            pending.extend(inlined.iter().rev().flat_map(|&inner| lines_of(inner, Some(own))));
        }
    }
    add_figures(shared, &mut rows, &row_of);
    (rows, row_of)
}

/// The function's own group is the first.
fn group(shared: &Shared, definition: &DebugLocation, text_at: &impl Fn(&str, u32) -> Option<String>) -> Vec<Group> {
    let function = shared.view.function;
    let mut is_readable = HashMap::new();
    let mut shown_frames = |inst: InstId| {
        let mut frames = function.frames_of(inst);
        frames.retain(|frame| {
            (frame.is_own || frame.file == definition.file)
                && *is_readable.entry(frame.file.clone()).or_insert_with(|| text_at(&frame.file, frame.line).is_some())
        });
        frames
    };
    let frames: Vec<_> = function.reachable_instructions().map(|inst| (inst, shown_frames(inst))).collect();
    let is_in_file = |frame: &DebugLocation| frame.file == definition.file && frame.line >= definition.line;
    let own_lines = frames
        .iter()
        .flat_map(|(_, frames)| frames)
        .filter(|frame| is_in_file(frame) && frame.function == definition.function);
    let last = own_lines.map(|frame| frame.line).max().unwrap_or(definition.line);

    let mut root =
        Group { file: definition.file.clone(), function: definition.function.clone(), lines: BTreeMap::new() };
    root.lines.extend((definition.line..=closing_line(definition, last, text_at)).map(|line| (line, Line::default())));
    let mut groups = vec![root];
    for (inst, frames) in frames.into_iter().filter(|(_, frames)| !frames.is_empty()) {
        // A closure's lines are among the function's own, and need not be shown twice.
        let own = frames.iter().rposition(|frame| is_in_file(frame) && frame.line <= last);
        let mut index = 0;
        let mut line = own.map_or(definition.line, |own| frames[own].line);
        for frame in &frames[own.map_or(0, |own| own + 1)..] {
            let known = groups[index].lines.get(&line).and_then(|call| {
                call.inlined
                    .iter()
                    .copied()
                    .find(|&inner| (&groups[inner].file, &groups[inner].function) == (&frame.file, &frame.function))
            });
            let inner = known.unwrap_or(groups.len());
            if known.is_none() {
                groups[index].lines.entry(line).or_default().inlined.push(inner);
                groups.push(Group {
                    file: frame.file.clone(),
                    function: frame.function.clone(),
                    lines: BTreeMap::new(),
                });
            }
            index = inner;
            line = frame.line;
        }
        groups[index].lines.entry(line).or_default().instructions.push(inst);
    }
    groups
}

/// The line of the brace that stands under the function's first word, if that comes soon.
fn closing_line(definition: &DebugLocation, last: u32, text_at: &impl Fn(&str, u32) -> Option<String>) -> u32 {
    let indent = |text: &str| text.len() - text.trim_start().len();
    let margin = text_at(&definition.file, definition.line).map_or(0, |text| indent(&text));
    let lines =
        (last..last.saturating_add(LONGEST_END)).map_while(|line| Some((line, text_at(&definition.file, line)?)));
    let mut outdented = lines.filter(|(_, text)| !text.trim().is_empty() && indent(text) <= margin);
    let end = outdented.next().filter(|(_, text)| text.trim_start().starts_with('}')).map_or(last, |(line, _)| line);
    // Broken debug info must not make billions of rows.
    (definition.line..=end)
        .take_while(|&line| text_at(&definition.file, line).is_some())
        .last()
        .unwrap_or(definition.line)
}

fn with_gaps(group: &Group) -> Vec<u32> {
    let mut lines: Vec<u32> = Vec::new();
    for &line in group.lines.keys() {
        let first = lines.last().filter(|&&last| line - last <= LONGEST_GAP).map_or(line, |last| last + 1);
        lines.extend(first..=line);
    }
    lines
}

fn add_figures(shared: &Shared, rows: &mut [SourceRow], row_of: &[Option<u32>]) {
    let view = shared.view;
    let function = shared.view.function;
    for inst in function.reachable_instructions().filter(|&inst| function.has_line(inst) && !function.is_phi(inst)) {
        let Some(row) = row_of[inst.index()].map(|row| &mut rows[row as usize]) else { continue };
        let held = view.used_classes().map(|&(bank, ..)| view.rows[inst.index()].held.after[bank]);
        row.hold(&held.collect::<Vec<_>>());
        let block = function.block_of(inst);
        row.is_in_focus |= shared.is_in_focus(block, view.pressure.loops.innermost(block));
    }
    let mut accesses = Vec::from_iter(function.compiled.measurement().into_iter().flat_map(|found| &found.accesses));
    accesses.order_by(|one, other| other.weight().total_cmp(&one.weight()));
    for access in accesses {
        let row = &mut rows[row_of[access.inst.index()].unwrap_or(0) as usize];
        let variable = shared.variable_of_slot[&access.slot];
        let list = if access.is_spill { &mut row.spills } else { &mut row.reloads };
        if !list.contains(&variable) {
            list.push(variable);
        }
        row.weight += access.weight();
    }
    for index in (0..rows.len()).rev() {
        rows[index].total_weight += rows[index].weight;
        let SourceRow { parent, total_weight, is_in_focus, ref registers, .. } = rows[index];
        if let Some((parent, registers)) = parent.map(|parent| (parent as usize, registers.clone())) {
            rows[parent].hold(&registers);
            rows[parent].total_weight += total_weight;
            rows[parent].is_in_focus |= is_in_focus;
        }
    }
}

impl SourceRow {
    fn hold(&mut self, registers: &[u32]) {
        self.registers.resize(self.registers.len().max(registers.len()), 0);
        for (most, &held) in self.registers.iter_mut().zip(registers) {
            *most = held.max(*most);
        }
    }
}
