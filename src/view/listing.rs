//! What the HTML page shows of one function, column by column. `page.js` describes the same shape as `Detail`.

use std::collections::HashMap;

use serde::{Deserialize, Serialize};

use super::annotation::{Annotation, Row};
use super::{SpilledSlot, without_noise};
use crate::input::sources::Sources;
use crate::ir::{DebugLocation, InstId, ValueId};
use crate::liveness::Segments;
use crate::printable::{cut_end, printable};
use crate::report::{Analysis, Location, Measured};
use crate::target::Class;

const LONGEST_TEXT: usize = 200;
const LONGEST_LABEL: usize = 48;

#[derive(Serialize, Deserialize)]
pub(crate) struct Listing {
    pub verdict: String,
    pub measured: Option<Measured>,
    pub spilled: Vec<ListedSlot>,
    pub columns: Columns,
}

#[derive(Serialize, Deserialize)]
pub(crate) struct ListedSlot {
    pub label: String,
    pub value: Option<String>,
    /// The instruction of its costliest access.
    pub at: usize,
    pub cost: f64,
}

/// The part that the page's script reads as it is.
#[derive(Serialize, Deserialize)]
pub(crate) struct Columns {
    /// An instruction, and what is spilled and reloaded there.
    traffic: Vec<(usize, String)>,
    /// The instruction at the peak, and the values held there.
    peak: usize,
    held: Vec<String>,
    /// By instruction, as are `live`, `source` and each of `classes`.
    text: Vec<String>,
    live: Vec<u32>,
    classes: Vec<(Class, Vec<u32>)>,
    /// An index into `lines`.
    source: Vec<usize>,
    /// Places with their text; the first is empty, for instructions with none.
    lines: Vec<(String, String)>,
    /// Name, first instruction and loop depth.
    blocks: Vec<(String, usize, u32)>,
    /// Instruction, class, held and preserved.
    calls: Vec<(usize, Class, u32, u32)>,
    /// By value: pairs of a first and a last instruction. A value that dies at the next
    /// instruction is left out, since the page can tell that from the text.
    ranges: Vec<(String, Vec<u32>)>,
    /// What the source calls a value, and for each that is held at the peak some label.
    variables: Vec<(String, String)>,
}

impl Listing {
    pub fn new(analysis: &Analysis, sources: &Sources) -> Self {
        let view = Annotation::new(analysis);
        let slot = |slot: &SpilledSlot| ListedSlot {
            label: printable(&cut_end(&slot.label, LONGEST_LABEL)).into_owned(),
            value: slot.sites[0].values.first().or(slot.values.first()).cloned(),
            at: slot.sites[0].inst.index(),
            cost: slot.traffic.cost,
        };
        Self {
            verdict: printable(&view.verdict()).into_owned(),
            measured: view.measured,
            spilled: view.spilled.iter().map(slot).collect(),
            columns: columns(&view, sources),
        }
    }
}

fn columns(view: &Annotation, sources: &Sources) -> Columns {
    let (function, (peak, held)) = (view.function, &view.peak);
    let name = |value| function.value_name(value);
    let (source, lines) = source_lines(view, sources);
    let traffic = |inst: InstId| {
        let label = |slot: &SpilledSlot| cut_end(&slot.label, LONGEST_LABEL).into_owned();
        let text = view.rows[inst.index()].traffic.describe(&view.spilled, label);
        (!text.is_empty()).then(|| (inst.index(), printable(&text).into_owned()))
    };
    let label = |value| {
        let label = if held.binary_search(&value).is_ok() {
            Some(view.describer.label(value))
        } else {
            view.describer.source_name(value)
        };
        label.map(|label| (name(value), printable(&cut_end(&label, LONGEST_LABEL)).into_owned()))
    };
    let range = |(index, segments): (usize, &Segments)| {
        let bounds: Vec<u32> = segments.0.iter().flat_map(|&(start, end)| [start / 2, (end - 1) / 2]).collect();
        let defined_at = function.definition(ValueId::new(index)).map(|inst| inst.index() as u32);
        let is_implied = defined_at.is_some_and(|at| bounds == [at, at + 1]);
        (!bounds.is_empty() && !is_implied).then(|| (name(ValueId::new(index)), bounds))
    };
    let overfull = |(index, row): (usize, &Row)| {
        row.held.overfull_call.map(|(class, held, preserved)| (index, class, held, preserved))
    };
    Columns {
        traffic: function.all_instructions().filter_map(traffic).collect(),
        peak: peak.instruction(function).index(),
        held: held.iter().copied().map(name).collect(),
        text: function
            .all_instructions()
            .map(|inst| {
                let text = without_noise(function.text(inst));
                if text.len() > LONGEST_TEXT { cut_end(&text, LONGEST_TEXT).into_owned() } else { text }
            })
            .collect(),
        live: view.rows.iter().map(|row| row.live).collect(),
        classes: (view.classes.iter().filter(|(_, _, figures)| figures.peak > 0))
            .map(|&(bank, class, _)| (class, view.rows.iter().map(|row| row.held.after[bank]).collect()))
            .collect(),
        source,
        lines,
        blocks: function
            .blocks()
            .map(|block| {
                (
                    function.block_name(block),
                    function.first_instruction(block).index(),
                    view.pressure.loops.depth(block),
                )
            })
            .collect(),
        calls: view.rows.iter().enumerate().filter_map(overfull).collect(),
        ranges: view.segments.iter().enumerate().filter_map(range).collect(),
        variables: function.values().filter_map(label).collect(),
    }
}

/// For inlined code, the innermost line whose file can be read.
fn source_lines(view: &Annotation, sources: &Sources) -> (Vec<usize>, Vec<(String, String)>) {
    let module = view.module;
    let mut lines = vec![Default::default()];
    let mut known: HashMap<(&str, u32), Option<usize>> = HashMap::new();
    let mut index_of = |location: &'_ DebugLocation, known_as: &mut Option<usize>| {
        let text = sources.line(module.dated_input(), &module.checksums, &location.file, location.line)?;
        let place = Location::new(location).short();
        lines.push((
            printable(&place).into_owned(),
            printable(&cut_end(&text.trim().replace('\t', " "), LONGEST_TEXT)).into_owned(),
        ));
        Some(*known_as.insert(lines.len() - 1))
    };
    let line_of = |inst: InstId| {
        let mut chain = view.function.source_lines(inst);
        let found = chain.find_map(|location| {
            let known_as = known.entry((&location.file, location.line)).or_default();
            known_as.or_else(|| index_of(location, known_as))
        });
        found.unwrap_or(0)
    };
    (view.function.all_instructions().map(line_of).collect(), lines)
}
