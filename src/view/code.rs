//! A function as its programmer reads it: source and assembly, with what is spilled where.

use std::collections::HashMap;

use serde::{Deserialize, Serialize};

use super::annotation::Annotation;
use super::assembly::{self, AssemblyRow};
use super::costliest::Region;
use super::overheads;
use super::source::{self, SourceRow};
use crate::input::sources::Sources;
use crate::ir::{BlockId, LoopId, Profiled};
use crate::ordering::Order;
use crate::pressure::ClassPressure;
use crate::report::{Analysis, Location, Measured, SpillTraffic};
use crate::target::Class;

#[derive(Serialize, Deserialize)]
pub(crate) struct Code {
    pub short_name: String,
    pub location: Option<Location>,
    pub measured: Option<Measured>,
    pub profiled: Option<Profiled>,
    /// The estimate, for people.
    pub verdict: String,
    /// Those that it uses.
    pub classes: Vec<(Class, ClassPressure)>,
    /// The costliest first.
    pub variables: Vec<Variable>,
    /// The loop where the spills cost most or, with none, where the pressure is highest.
    pub focus: Option<Location>,
    /// The weights are parts of a recorded run, and not costs.
    pub is_profiled: bool,
    pub overheads: Vec<String>,
    /// Empty where it cannot be read.
    pub source: Vec<SourceRow>,
    /// By instruction of the IR.
    pub source_rows: Vec<Option<u32>>,
    /// Empty unless it was asked for.
    pub assembly: Vec<AssemblyRow>,
}

/// All the spill slots that have one label.
#[derive(Serialize, Deserialize)]
pub(crate) struct Variable {
    pub label: String,
    /// The IR names of what they hold.
    pub values: Vec<String>,
    pub traffic: SpillTraffic,
}

/// What the source and the assembly are both made from.
pub(super) struct Shared<'a> {
    pub view: &'a Annotation<'a>,
    /// By the code generator's number for a slot: its index among the variables.
    pub variable_of_slot: HashMap<i32, usize>,
    focus: Option<LoopId>,
    /// Where to look if no loop is.
    focus_block: BlockId,
}

impl Shared<'_> {
    pub fn is_in_focus(&self, block: BlockId, innermost: Option<LoopId>) -> bool {
        let loops = &self.view.pressure.loops;
        let mut around = std::iter::successors(innermost, |&id| loops.get(id).parent);
        self.focus.map_or(block == self.focus_block, |focus| around.any(|id| id == focus))
    }
}

impl Code {
    pub fn new(analysis: &Analysis, sources: &Sources) -> Self {
        Self::of(analysis, &Annotation::new(analysis), sources)
    }

    pub(super) fn of(analysis: &Analysis, view: &Annotation, sources: &Sources) -> Self {
        let function = view.function;
        let loops = &view.pressure.loops;
        let variables = variables(view);
        let index_of: HashMap<_, _> =
            variables.iter().enumerate().map(|(index, variable)| (&variable.label, index)).collect();
        let region = Region::of(view.pressure);
        let heaviest = region
            .iter()
            .flat_map(|region| &region.accesses)
            .max_by(|one, other| one.weight().total_cmp(&other.weight()));
        let shared = Shared {
            view,
            variable_of_slot: view.spilled.iter().map(|slot| (slot.number, index_of[&slot.label])).collect(),
            focus: region.as_ref().map_or(loops.innermost(view.peak.0.block), |region| region.around),
            focus_block: heaviest.map_or(view.peak.0.block, |access| access.block),
        };
        let (source, source_rows) = source::rows(&shared, sources);
        Self {
            short_name: function.short_name(),
            location: Location::of_definition(function),
            measured: view.measured,
            profiled: function.compiled.measurement().and_then(|measurement| measurement.profiled),
            verdict: view.verdict(),
            classes: view.used_classes().map(|&(_, class, figures)| (class, figures)).collect(),
            focus: shared.focus.and_then(|id| Location::of_loop(function, loops.get(id).header)),
            is_profiled: variables.iter().any(|variable| variable.traffic.share.is_some()),
            overheads: overheads::remarks(analysis, &view.describer),
            assembly: assembly::rows(&shared, &source_rows),
            variables,
            source,
            source_rows,
        }
    }
}

fn variables(view: &Annotation) -> Vec<Variable> {
    let mut variables = Vec::new();
    let mut indexes = HashMap::new();
    for slot in &view.spilled {
        let index = *indexes.entry(&slot.label).or_insert(variables.len());
        if index == variables.len() {
            variables.push(Variable {
                label: slot.label.clone(),
                values: Vec::new(),
                traffic: SpillTraffic::default(),
            });
        }
        let variable = &mut variables[index];
        variable.values.extend(slot.values.iter().cloned());
        variable.traffic = variable.traffic.plus(slot.traffic);
    }
    variables.order_by(|one, other| other.traffic.weight().total_cmp(&one.traffic.weight()));
    variables
}
