//! The function as it ships, and where its spills say that a search should look first.

use std::collections::{BTreeMap, BTreeSet};

use serde::{Deserialize, Serialize};

use super::outcome::{Goal, calls_of, is_vector};
use crate::ir::{DebugLocation, Frontend, Function, Profiled};
use crate::ordering::Order;
use crate::paths;
use crate::pressure::frequency::frequencies;
use crate::profile::LineCounts;
use crate::report::{Analysis, Location, Measured};

/// Inlined code is cold if it runs less often than this in one call.
const COLD_BELOW: f32 = 0.05;

/// With more instructions than this, the whole search takes many times as long as a project's build.
const LARGE_FUNCTION: usize = 3000;

#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Start {
    pub path: String,
    pub symbol: String,
    pub short_name: String,
    pub frontend: Frontend,
    pub measured: Option<Measured>,
    pub profiled: Option<Profiled>,
    pub goal: Goal,
    /// The search may stop at the likeliest changes.
    pub may_be_brief: bool,
    /// What it calls, and has not also inlined somewhere.
    pub still_called: Vec<String>,
    /// Each of the user's lines that it has code of, with the spills and reloads there or in what is inlined there.
    pub lines: Vec<Line>,
    /// The heaviest first.
    pub inlined: Vec<Inlined>,
    /// The loop whose own spills weigh most.
    pub costliest_loop: Option<Location>,
    /// How often its lines ran, if a recording says that its spills did.
    pub counts: Option<LineCounts>,
}

#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Line {
    pub at: Location,
    pub weight: f64,
    pub reload_weight: f64,
    pub vector_instructions: u32,
}

/// A callee, with all its copies.
#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Inlined {
    /// Without its template arguments.
    pub name: String,
    /// The first of its lines that has code, if it is the user's.
    pub own_line: Option<Location>,
    /// The user's lines that call it, the heaviest first.
    pub calls: Vec<Location>,
    /// Its part of the function's spills, from 0 to 1.
    pub part: f64,
    pub instructions: u32,
    pub is_cold: bool,
}

#[derive(Default)]
struct Tally {
    first_line: Option<u32>,
    calls: BTreeMap<(String, u32), f64>,
    weight: f64,
    instructions: u32,
    frequency: f32,
}

pub(super) fn plain_name(name: &str) -> &str {
    if name.starts_with("operator") { name } else { name.split('<').next().unwrap_or(name) }
}

fn line_at((file, line): (String, u32)) -> Location {
    Location { file, line, column: 0 }
}

impl Start {
    /// The function has its listing. `counts` are those of a recording that has its own.
    pub fn new(
        Analysis { module, function, pressure, .. }: &Analysis,
        goal: Option<Goal>,
        counts: Option<&LineCounts>,
        tries_all: bool,
    ) -> Self {
        let measurement = function.compiled.measurement();
        let measured = measurement.map(Measured::new);
        let profiled = measurement.and_then(|found| found.profiled);
        let accesses = || measurement.into_iter().flat_map(|found| &found.accesses);
        let has_run = accesses().any(|access| access.share > Some(0.0));
        let mut weights = vec![[0.0; 2]; function.insts.len()];
        let mut loops: BTreeMap<_, f64> = BTreeMap::new();
        for access in accesses() {
            let weight = if has_run { access.weight() } else { access.cost() };
            weights[access.inst.index()][usize::from(!access.is_spill)] += weight;
            if let Some(id) = access.enclosing_loop {
                *loops.entry(id).or_default() += weight;
            }
        }
        let inlined = inlined_callees(function, &weights, &frequencies(function, &pressure.loops));
        let was_inlined = |symbol: &String| {
            let name = crate::symbol::short(symbol);
            inlined.iter().any(|callee| plain_name(name.rsplit("::").next().unwrap_or(&name)) == callee.name)
        };
        let costliest = loops.into_iter().max_by(|one, other| one.1.total_cmp(&other.1));
        Self {
            path: module.path.clone(),
            symbol: function.name.clone(),
            short_name: function.short_name(),
            frontend: module.frontend,
            goal: goal.or(measured.as_ref().map(Goal::suited_to)).unwrap_or(Goal::Spills),
            may_be_brief: !tries_all && function.insts.len() > LARGE_FUNCTION,
            measured,
            profiled,
            still_called: calls_of(function).into_keys().filter(|symbol| !was_inlined(symbol)).collect(),
            lines: own_lines(function, &weights),
            costliest_loop: costliest.and_then(|(id, _)| Location::of_loop(function, pressure.loops.get(id).header)),
            counts: has_run
                .then(|| counts.map(LineCounts::unclaimed).or_else(|| LineCounts::of_weighed(function)))
                .flatten(),
            inlined,
        }
    }

    pub fn needs_search(&self) -> bool {
        self.measured.is_some_and(|measured| self.goal.applies_to(&measured))
    }

    /// Of some lines of a file. `None` if the function has no code of them.
    pub fn weight_between(&self, first: &Location, last_line: u32) -> Option<f64> {
        self.lines_between(first, last_line).map(|line| line.weight).reduce(|one, other| one + other)
    }

    pub fn vector_instructions_between(&self, first: &Location, last_line: u32) -> u32 {
        self.lines_between(first, last_line).map(|line| line.vector_instructions).sum()
    }

    fn lines_between(&self, first: &Location, last_line: u32) -> impl Iterator<Item = &Line> {
        self.lines.iter().filter(move |line| {
            (first.line..=last_line).contains(&line.at.line)
                && paths::file_name(&line.at.file) == paths::file_name(&first.file)
        })
    }
}

/// `weights` are each instruction's spills and reloads.
fn own_lines(function: &Function, weights: &[[f64; 2]]) -> Vec<Line> {
    let mut lines: BTreeMap<(&str, u32), ([f64; 2], u32)> = BTreeMap::new();
    for inst in function.all_instructions() {
        let own = function.source_lines(inst).filter(|frame| frame.is_own);
        for line in own.map(|frame| (&*frame.file, frame.line)).collect::<BTreeSet<_>>() {
            let ([spills, reloads], vectors) = lines.entry(line).or_default();
            *spills += weights[inst.index()][0];
            *reloads += weights[inst.index()][1];
            *vectors += u32::from(is_vector(function, inst));
        }
    }
    let line = |((file, line), ([spills, reloads], vector_instructions)): ((&str, u32), ([f64; 2], u32))| Line {
        at: line_at((file.to_owned(), line)),
        weight: spills + reloads,
        reload_weight: reloads,
        vector_instructions,
    };
    lines.into_iter().map(line).collect()
}

fn inlined_callees(function: &Function, weights: &[[f64; 2]], frequencies: &[f32]) -> Vec<Inlined> {
    let mut tallies: BTreeMap<(&str, &str), Tally> = BTreeMap::new();
    for inst in function.all_instructions() {
        let (frames, weight): (Vec<&DebugLocation>, f64) =
            (function.frames_of(inst), weights[inst.index()].iter().sum());
        for &[caller, callee] in frames.array_windows() {
            let tally = tallies.entry((plain_name(&callee.function), &callee.file)).or_default();
            if callee.is_own {
                tally.first_line = Some(tally.first_line.map_or(callee.line, |known| known.min(callee.line)));
            }
            if caller.is_own {
                *tally.calls.entry((caller.file.to_string(), caller.line)).or_default() += weight;
            }
            tally.weight += weight;
            tally.instructions += 1;
            tally.frequency = tally.frequency.max(frequencies[function.block_of(inst).index()]);
        }
    }
    let whole: f64 = weights.as_flattened().iter().sum();
    let inlined = |((name, file), tally): ((&str, &str), Tally)| {
        let mut calls = Vec::from_iter(tally.calls);
        calls.order_by(|one, other| other.1.total_cmp(&one.1));
        Inlined {
            name: name.to_owned(),
            own_line: tally.first_line.map(|line| line_at((file.to_owned(), line))),
            calls: calls.into_iter().map(|(line, _)| line_at(line)).collect(),
            part: if whole > 0.0 { tally.weight / whole } else { 0.0 },
            instructions: tally.instructions,
            is_cold: tally.frequency < COLD_BELOW,
        }
    };
    let mut callees: Vec<_> = tallies.into_iter().map(inlined).collect();
    callees.order_by(|one, other| other.part.total_cmp(&one.part).then(other.instructions.cmp(&one.instructions)));
    callees
}
