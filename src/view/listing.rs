//! What the HTML page shows of one function. `script/types.js` describes the same shape as `Detail`.

use serde::{Deserialize, Serialize};

use super::annotation::{Annotation, Row};
use super::code::Code;
use super::{SpilledSlot, without_noise};
use crate::input::sources::Sources;
use crate::ir::{InstId, ValueId};
use crate::liveness::Segments;
use crate::printable::{cut_end, printable};
use crate::report::Analysis;
use crate::target::Class;

const LONGEST_TEXT: usize = 200;
const LONGEST_LABEL: usize = 48;

#[derive(Serialize, Deserialize)]
pub(crate) struct Listing {
    pub code: Code,
    pub ir: Columns,
}

/// The IR, column by column. The page's script reads it as it is.
#[derive(Serialize, Deserialize)]
pub(crate) struct Columns {
    /// An instruction, what is spilled and reloaded there, and the weight of that.
    traffic: Vec<(usize, String, f64)>,
    /// The instruction at the peak, and the values held there.
    peak: usize,
    held: Vec<String>,
    /// By instruction, as are `live` and each of `classes`.
    text: Vec<String>,
    live: Vec<u32>,
    classes: Vec<(Class, Vec<u32>)>,
    /// Name, first instruction and loop depth.
    blocks: Vec<(String, usize, u32)>,
    /// Instruction, class, held and preserved.
    calls: Vec<(usize, Class, u32, u32)>,
    /// By value: pairs of a first and a last instruction. A value that dies at the next
    /// instruction is left out, since the page can tell that from the text.
    ranges: Vec<(String, Vec<u32>)>,
    /// What the source calls a value, and for each that is held at the peak some label.
    names: Vec<(String, String)>,
}

impl Listing {
    pub fn new(analysis: &Analysis, sources: &Sources) -> Self {
        let view = Annotation::new(analysis);
        Self { code: Code::of(analysis, &view, sources), ir: columns(&view) }
    }
}

fn columns(view: &Annotation) -> Columns {
    let function = view.function;
    let (peak, held) = &view.peak;
    let name = |value| function.value_name(value);
    let mut weights = vec![0.0; function.insts.len()];
    for access in function.compiled.measurement().into_iter().flat_map(|found| &found.accesses) {
        weights[access.inst.index()] += access.weight();
    }
    let traffic = |inst: InstId| {
        let label = |slot: &SpilledSlot| cut_end(&slot.label, LONGEST_LABEL).into_owned();
        let text = view.rows[inst.index()].traffic.describe(&view.spilled, label);
        (!text.is_empty()).then(|| (inst.index(), printable(&text).into_owned(), weights[inst.index()]))
    };
    debug_assert!(held.is_sorted());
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
        classes: view
            .used_classes()
            .map(|&(bank, class, _)| (class, view.rows.iter().map(|row| row.held.after[bank]).collect()))
            .collect(),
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
        names: function.values().filter_map(label).collect(),
    }
}
