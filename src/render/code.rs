//! A function's source or assembly as text, with a margin.

use anstyle::Style;

use super::text::{self, BAD, BOLD, DIM, NAME, PLAIN, Screen, TIGHT, count};
use super::{measured, recording};
use crate::ir::MachineRole;
use crate::ordering::Order;
use crate::view::{AssemblyRow, Code, SourceRow, listed};

/// A function with more rows opens on its costliest loop.
const MOST_ROWS: usize = 60;
const CONTEXT: usize = 2;
const WEIGHT_WIDTH: usize = 7;
const ASSEMBLY_WIDTH: usize = 38;

/// Which rows to show, from each one's weight and whether it is in focus.
fn window(rows: &[(f64, bool)], in_full: bool) -> Vec<bool> {
    if in_full || rows.len() <= MOST_ROWS {
        return vec![true; rows.len()];
    }
    let mut is_shown = vec![false; rows.len()];
    let mut show = |index: usize, context: usize| {
        is_shown[index.saturating_sub(context)..rows.len().min(index + context + 1)].fill(true);
        is_shown.iter().filter(|&&is_shown| is_shown).count()
    };
    let mut focus: Vec<_> = (0..rows.len()).filter(|&index| rows[index].1).collect();
    if focus.len() <= MOST_ROWS {
        for &index in &focus {
            show(index, CONTEXT);
        }
    }
    // Of a loop that is itself long, and of code with no loop, the costliest rows.
    if focus.len() > MOST_ROWS || focus.len() < MOST_ROWS / 6 {
        if focus.len() <= MOST_ROWS {
            focus = (0..rows.len()).filter(|&index| rows[index].0 > 0.0 || focus.is_empty()).collect();
        }
        focus.order_by(|&one, &other| rows[other].0.total_cmp(&rows[one].0));
        focus.into_iter().find(|&index| show(index, CONTEXT) >= MOST_ROWS);
    }
    // To mark a gap takes a row too.
    for run in is_shown.chunk_by_mut(|one, other| one == other).filter(|run| run.len() <= CONTEXT) {
        run.fill(true);
    }
    is_shown
}

/// The rows that are shown, with a mark for each gap, and a closing line if there are gaps.
fn with_gaps(
    code: &Code,
    is_shown: &[bool],
    noun: &str,
    screen: Screen,
    mut row: impl FnMut(usize) -> String,
) -> String {
    let mut out = String::new();
    let indexes = Vec::from_iter(0..is_shown.len());
    for run in indexes.chunk_by(|&one, &other| is_shown[one] == is_shown[other]) {
        match is_shown[run[0]] {
            true => out.extend(run.iter().map(|&index| row(index))),
            false => out += &screen.line(&[(DIM, &format!("{:WEIGHT_WIDTH$}  ⋯ {}", "", count(run.len(), noun)))]),
        }
    }
    if is_shown.contains(&false) {
        let part =
            code.focus.as_ref().map_or("the costliest part".into(), |start| format!("the loop at {}", start.short()));
        out += &screen.wrap(DIM, &format!("This is {part}; --all gives the rest."), 0);
    }
    out
}

fn heading(code: &Code, screen: Screen) -> String {
    let place = code.location.as_ref().map(|location| format!("  {}", location.short())).unwrap_or_default();
    let summary = match &code.measured {
        Some(figures) => format!("Measured: {}.", measured::summary(figures)),
        None => format!("Estimated: {}.", code.verdict),
    };
    let recorded = code.profiled.map(|found| screen.wrap(PLAIN, &recording::of_function(&found), 0));
    screen.line(&[(NAME.bold(), &code.short_name), (DIM, &place)])
        + &screen.wrap(PLAIN, &summary, 0)
        + &recorded.unwrap_or_default()
        + "\n"
}

fn weight_title(code: &Code) -> String {
    format!("{:>WEIGHT_WIDTH$}", if code.is_profiled { "of run" } else { "cost" })
}

/// Colour means cost, against the function's whole.
fn weight_cell(code: &Code, weight: f64) -> (Style, String) {
    let whole: f64 = code.variables.iter().map(|variable| variable.traffic.weight()).sum();
    let (style, figure) = match weight {
        0.0 => (DIM, String::new()),
        _ => (
            if 10.0 * weight >= whole {
                BAD
            } else if 100.0 * weight >= whole {
                TIGHT
            } else {
                PLAIN
            },
            if code.is_profiled { text::percent(weight) } else { text::figure(weight) },
        ),
    };
    (style, format!("{figure:>WEIGHT_WIDTH$}"))
}

fn labels(code: &Code, variables: &[usize]) -> String {
    listed(&Vec::from_iter(variables.iter().map(|&index| code.variables[index].label.clone())))
}

/// Unless `in_full`, an inlined function is unfolded only where it has a cost.
pub(crate) fn source(code: &Code, in_full: bool, screen: Screen) -> String {
    let mut is_open = vec![true; code.source.len()];
    for (index, row) in code.source.iter().enumerate() {
        let call = row.parent.map(|parent| (parent as usize, &code.source[parent as usize]));
        is_open[index] = call.is_none_or(|(at, call)| is_open[at] && (in_full || call.total_weight > call.weight));
    }
    let rows: Vec<_> = (0..code.source.len()).filter(|&index| is_open[index]).collect();
    let is_shown = window(
        &Vec::from_iter(rows.iter().map(|&index| (code.source[index].weight, code.source[index].is_in_focus))),
        in_full,
    );
    let digits = code.source.iter().map(|row| row.line.to_string().len()).max().unwrap_or(0).max("line".len());
    let classes: String = code.classes.iter().map(|(class, _)| format!("{class:>5}")).collect();
    let titles = format!("{}{classes}  {:>digits$}", weight_title(code), "line");
    let mut previous: Option<&SourceRow> = None;
    let row = |position: usize| {
        let index = rows[position];
        let row = &code.source[rows[position]];
        let folded = match code.source.get(index + 1) {
            Some(inner) if !is_open[index + 1] => inner.starts.as_deref(),
            _ => None,
        };
        let is_new = row.depth > 0
            && (row.starts.is_some()
                || previous.is_none_or(|last| last.depth <= row.depth && last.parent != row.parent));
        previous = Some(row);
        let owner = code.source[..=index]
            .iter()
            .rev()
            .filter(|other| other.parent == row.parent)
            .find_map(|other| other.starts.as_deref());
        source_row(code, row, if is_new { owner } else { None }, folded, digits, screen)
    };
    let body = match code.source.is_empty() {
        true => screen.line(&[(DIM, "Its source cannot be read.")]),
        false => screen.line(&[(BOLD, &titles)]) + &with_gaps(code, &is_shown, "line", screen, row),
    };
    let legend = "Costs are measured, and the registers in use are estimated.";
    heading(code, screen) + &body + &screen.wrap(DIM, legend, 0) + &screen.list("Other costs", &code.overheads)
}

/// `starts` is the inlined function that the row is the first shown of, and `folded` one that is hidden under it.
fn source_row(
    code: &Code,
    row: &SourceRow,
    starts: Option<&str>,
    folded: Option<&str>,
    digits: usize,
    screen: Screen,
) -> String {
    let blank = " ".repeat(WEIGHT_WIDTH + 5 * code.classes.len() + 2 + digits);
    let bars = " │".repeat(row.depth as usize + 1) + " ";
    let mut out = String::new();
    if let Some(name) = starts {
        out += &screen.line(&[(
            DIM,
            &format!(
                "{blank}{} ╭ {name}, inlined from {}",
                " │".repeat(row.depth as usize),
                crate::paths::for_table(&row.file)
            ),
        )]);
    }
    let (style, weight) = weight_cell(code, row.weight);
    let mut pieces = vec![(style, weight)];
    for (index, (_, figures)) in code.classes.iter().enumerate() {
        let held = row.registers.get(index);
        pieces
            .push(held.map_or((PLAIN, " ".repeat(5)), |&held| (text::heat(held, figures.limit), format!("{held:>5}"))));
    }
    pieces.extend([(DIM, format!("  {:>digits$}{bars}", row.line)), (PLAIN, row.text.clone())]);
    pieces.extend(folded.map(|name| (DIM, format!("  ▸ {name}"))));
    out += &screen.line(&Vec::from_iter(pieces.iter().map(|(style, text)| (*style, text.as_str()))));
    let verbs =
        [("reloads", &row.reloads), ("spills", &row.spills)].into_iter().filter(|(_, variables)| !variables.is_empty());
    let traffic: Vec<_> = verbs.map(|(verb, variables)| format!("{verb} {}", labels(code, variables))).collect();
    if !traffic.is_empty() {
        let indent = " ".repeat(row.text.len() - row.text.trim_start().len());
        out += &screen.line(&[(DIM, &format!("{blank}{bars}{indent}")), (style, &format!("↳ {}", traffic.join("; ")))]);
    }
    out
}

pub(crate) fn assembly(code: &Code, in_full: bool, screen: Screen) -> String {
    let is_shown = window(&Vec::from_iter(code.assembly.iter().map(|row| (row.weight, row.is_in_focus))), in_full);
    let mut last_line = None;
    let row = |index: usize| {
        let row = &code.assembly[index];
        let line = if row.role.is_some() { row.location.as_ref().map(|location| location.short()) } else { None };
        let is_new = line.is_some() && (line != last_line || !is_shown[index.saturating_sub(1)]);
        let source = row.source_row.map_or("", |at| code.source[at as usize].text.trim());
        let quoted = match &line {
            Some(line) if is_new => {
                screen.line(&[(DIM, &format!("{:WEIGHT_WIDTH$}{}  {line}  {source}", "", loop_bars(row)))])
            }
            _ => String::new(),
        };
        // A label ends the run of one line's instructions.
        if line.is_some() || row.role.is_none() {
            last_line = line;
        }
        quoted + &assembly_row(code, row, screen)
    };
    let body = screen.line(&[(BOLD, &weight_title(code))]) + &with_gaps(code, &is_shown, "row", screen, row);
    let note = count_note(code).map(|note| screen.wrap(DIM, &note, 0)).unwrap_or_default();
    heading(code, screen) + &body + &note + &screen.list("Other costs", &code.overheads)
}

fn loop_bars(row: &AssemblyRow) -> String {
    " ".to_owned() + &"│".repeat(row.loop_depth as usize)
}

fn assembly_row(code: &Code, row: &AssemblyRow, screen: Screen) -> String {
    let (style, weight) = weight_cell(code, row.weight);
    let Some(role) = row.role else {
        let start = row.location.as_ref().map(|start| format!(" at {}", start.short())).unwrap_or_default();
        let around = if row.loop_depth > 0 { format!(" in the loop{start}") } else { String::new() };
        return screen.line(&[
            (style, &weight),
            (DIM, &loop_bars(row)),
            (BOLD, &format!(" {}", row.text)),
            (DIM, &around),
        ]);
    };
    let note = match role {
        MachineRole::Spill => (style, format!("; spill {}", labels(code, &row.variables))),
        MachineRole::Reload => (style, format!("; reload {}", labels(code, &row.variables))),
        MachineRole::Copy if row.loop_depth > 0 => (DIM, "; copy".into()),
        _ => (PLAIN, String::new()),
    };
    screen.line(&[
        (style, &weight),
        (DIM, &loop_bars(row)),
        (PLAIN, &format!("    {:ASSEMBLY_WIDTH$} ", row.text)),
        (note.0, &note.1),
    ])
}

/// The figures are counted at allocation, and later passes can copy, merge or remove an instruction.
fn count_note(code: &Code) -> Option<String> {
    let measured = code.measured?;
    let figures = code.measured?.traffic();
    let [spills, reloads] = [MachineRole::Spill, MachineRole::Reload]
        .map(|role| code.assembly.iter().filter(|row| row.role == Some(role)).count());
    let found = format!("This code has {} and {}", count(spills, "spill"), count(reloads, "reload"));
    match (spills, reloads) == (figures.spills as usize, figures.reloads as usize) {
        _ if measured.approximate_names => Some(format!(
            "{found}. It is not quite your compiler's: that is another LLVM, or the debug info for the names has changed the code."
        )),
        true => None,
        false => Some(format!("{found}, because passes after the allocator have copied, merged or removed some.")),
    }
}
