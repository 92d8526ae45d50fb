//! A function's machine code, with its loops and the variable of each spill and reload.

use std::sync::LazyLock;

use regex::{Captures, Regex};
use serde::{Deserialize, Serialize};

use super::code::Shared;
use crate::ir::{InstId, MachineRole};
use crate::report::Location;
use crate::symbol;

/// One instruction, or the start of a block.
#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct AssemblyRow {
    pub text: String,
    /// `None` for the start of a block.
    pub role: Option<MachineRole>,
    /// For an instruction its source line and, for a block, that of its loop.
    pub location: Option<Location>,
    pub loop_depth: u32,
    /// Its instruction of the IR, and its row of the source.
    pub inst: Option<InstId>,
    pub source_row: Option<u32>,
    /// Indexes of the variables that it spills or reloads.
    pub variables: Vec<usize>,
    pub weight: f64,
    pub is_in_focus: bool,
}

pub(super) fn rows(shared: &Shared, source_rows: &[Option<u32>]) -> Vec<AssemblyRow> {
    let function = shared.view.function;
    let loops = &shared.view.pressure.loops;
    let Some(measurement) = function.compiled.measurement() else { return Vec::new() };
    let mut rows = Vec::new();
    let mut previous_loop = None;
    for block in &measurement.code {
        let around = block.enclosing_loop.map(|id| loops.get(id));
        let start = AssemblyRow {
            text: block.label.as_ref().map(|label| format!("{label}:")).unwrap_or_default(),
            role: None,
            location: around.and_then(|found| Location::of_loop(function, found.header)),
            loop_depth: around.map_or(0, |found| found.depth),
            inst: None,
            source_row: None,
            variables: Vec::new(),
            weight: 0.0,
            is_in_focus: shared.is_in_focus(block.block.unwrap_or_default(), block.enclosing_loop),
        };
        let enters_loop =
            std::mem::replace(&mut previous_loop, block.enclosing_loop) != block.enclosing_loop && around.is_some();
        if block.label.is_some() || enters_loop {
            rows.push(start.clone());
        }
        for instruction in block.instructions.iter().filter(|instruction| !instruction.lines.is_empty()) {
            let is_traffic = instruction.role.is_traffic();
            let accesses = if is_traffic { &instruction.accesses[..] } else { &[] };
            let accesses: Vec<_> = accesses.iter().filter_map(|&index| measurement.accesses.get(index)).collect();
            let inst = accesses.first().map(|access| access.inst).or(instruction.inst);
            let mut variables: Vec<_> = accesses.iter().map(|access| shared.variable_of_slot[&access.slot]).collect();
            variables.dedup();
            let cost = accesses.iter().fold(0.0, |sum, access| sum + access.cost());
            rows.push(AssemblyRow {
                text: readable(&instruction.lines.join("; ")),
                role: Some(instruction.role),
                location: inst.and_then(|inst| Location::of(function, inst)),
                inst,
                source_row: inst.and_then(|inst| source_rows[inst.index()]),
                variables,
                weight: if is_traffic { instruction.share.unwrap_or(cost) } else { cost },
                ..start.clone()
            });
        }
    }
    rows
}

/// With short names for symbols, and with its operands in a column.
fn readable(text: &str) -> String {
    static MANGLED: LazyLock<Regex> =
        LazyLock::new(|| Regex::new(r"\b_{1,2}[ZR][\w$.]+").expect("the pattern is valid"));
    let text = MANGLED.replace_all(text, |found: &Captures| symbol::short(&found[0]));
    let (mnemonic, operands) = text.split_once(' ').unwrap_or((&text, ""));
    format!("{mnemonic:7} {}", operands.trim_start()).trim_end().to_owned()
}
