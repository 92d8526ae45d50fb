//! The answer of `irlive stack` as text, and the tables and sentences that its page shares.

use super::frame;
use super::table::{Kind, Table};
use super::text::{BOLD, DIM, NAME, PLAIN, Screen, count, cut_end};
use crate::report::{Depth, Unknown, UnknownKind};
use crate::stack::{Stack, StackUsage};
use crate::{paths, symbol};

const STEPS_IN_A_ROW: usize = 6;
const OBJECTS_IN_A_ROW: usize = 3;
const LONGEST_CELL: usize = 140;
const MOST_STEPS: usize = 40;

pub(super) const INTERRUPTS: &str = "An interrupt or a signal that runs on the same stack adds its handler's depth, and what the \
    processor saves, once for each level that can nest.";

pub(super) const PATHS: &str = "On a path, a function's bytes include its return address, and are 0 if it leaves by a \
    jump. ⇢ is a call through a pointer, which may never have that target; [stack.calls] in irlive.toml can list the real ones.";

/// `1104`, or `1104+` for a lower bound.
pub(super) fn figure(depth: &Depth) -> String {
    format!("{}{}", depth.depth_bytes, if depth.bounded { "" } else { "+" })
}

pub(super) fn totals(stack: &Stack) -> String {
    let bounded = stack.functions.iter().filter(|function| function.depth.bounded).count();
    let compilers = Vec::from_iter(stack.compilers.iter().map(String::as_str)).join(" and ");
    let source = if compilers.is_empty() { compilers } else { format!(" with {compilers}") };
    format!("{}, {bounded} with a bounded depth. Measured{source}, in bytes.", count(stack.functions.len(), "function"))
}

/// The columns that say which function a row is.
fn add_functions(table: &mut Table, rows: &[&StackUsage]) {
    let names = symbol::distinct_names(rows.iter().map(|function| function.display_name.as_str()));
    table.column(
        "function",
        Kind::Name,
        rows.iter().map(|function| (NAME, names[function.display_name.as_str()].clone())),
    );
    if rows.iter().any(|function| function.input != rows[0].input) {
        table.column(
            "in",
            Kind::Path,
            rows.iter().map(|function| (PLAIN, paths::file_name(&function.input).to_owned())),
        );
    }
}

pub(super) fn deepest(stack: &Stack, most: usize) -> Table {
    let rows: Vec<_> = stack.functions.iter().filter(|function| function.is_root).take(most).collect();
    let mut table = Table::default();
    table.column("depth", Kind::Number, rows.iter().map(|function| (PLAIN, figure(&function.depth))));
    add_functions(&mut table, &rows);
    table.column(
        "deepest path",
        Kind::Name,
        rows.iter()
            .map(|function| (PLAIN, cut_end(&function.depth.path_in_words(STEPS_IN_A_ROW), LONGEST_CELL).into_owned())),
    );
    table
}

pub(super) fn largest(stack: &Stack, most: usize) -> Table {
    let rows: Vec<_> = stack.by_frame().into_iter().take(most).collect();
    let size = |function: &StackUsage| {
        format!("{}{}", function.stack_bytes, if function.frame.dynamic_objects.is_empty() { "" } else { "+" })
    };
    let mut table = Table::default();
    table.column("frame", Kind::Number, rows.iter().map(|function| (PLAIN, size(function))));
    table.column("depth", Kind::Number, rows.iter().map(|function| (PLAIN, figure(&function.depth))));
    add_functions(&mut table, &rows);
    table.column(
        "largest objects",
        Kind::Name,
        rows.iter().map(|function| (PLAIN, function.frame.largest(OBJECTS_IN_A_ROW))),
    );
    table
}

/// One sentence for each kind, with its remedy.
pub(super) fn unknowns(stack: &Stack, most_names: usize) -> Vec<String> {
    let sentence = |(kind, words): (UnknownKind, String)| {
        let remedy = match kind {
            UnknownKind::Recursion => "Say how deep it goes under [stack.recursion]",
            UnknownKind::DynamicFrame => "Give the function's whole depth under [stack.sizes]",
            UnknownKind::IndirectCall | UnknownKind::Assembly => "List what it can call under [stack.calls]",
            UnknownKind::External => "Add their sources to the inputs, or give each one's depth under [stack.sizes]",
        };
        format!("There is {words}. {remedy} in irlive.toml.")
    };
    let mut sentences: Vec<_> = Unknown::in_words(&stack.unknowns, most_names).map(sentence).collect();
    // Recursion is the first kind.
    let after_first = sentences.len().min(1);
    sentences.splice(after_first..after_first, stack.cycles.iter().map(|cycle| format!("One cycle is {cycle}.")));
    sentences
}

fn caveats(stack: &Stack, limit: Option<usize>, screen: Screen) -> String {
    let most_names = if limit.is_some() { 8 } else { usize::MAX };
    screen.list("A depth with + is only a lower bound", &unknowns(stack, most_names))
        + &screen.list("The depths assume", &stack.assumptions)
        + "\n"
        + &screen.wrap(DIM, PATHS, 0)
        + &screen.wrap(DIM, INTERRUPTS, 0)
}

/// The deepest calls and the largest frames.
pub(crate) fn ranking(stack: &Stack, limit: Option<usize>, screen: Screen) -> String {
    let most = limit.unwrap_or(usize::MAX);
    let section =
        |title: &str, table: Table| format!("\n{}{}", screen.wrap(BOLD, title, 0), table.lines(screen, 2).concat());
    let more = if limit.is_some() { " --all shows every row, and every name." } else { "" };
    screen.wrap(BOLD, &totals(stack), 0)
        + &section("The deepest of the functions that nothing calls", deepest(stack, most))
        + &section("The largest frames", largest(stack, most))
        + &caveats(stack, limit, screen)
        + &screen.wrap(DIM, &format!("-f NAME lays out a frame.{more}"), 0)
}

/// Each function's frame and deepest path.
pub(crate) fn layouts(stack: &Stack, limit: Option<usize>, screen: Screen) -> String {
    let most = limit.unwrap_or(usize::MAX);
    let layout = |function: &StackUsage| {
        let place = function.location.as_ref().map_or(function.input.clone(), |location| location.short());
        let name = format!("{} ({place})", symbol::short_name(&function.display_name));
        frame::text(&name, &function.frame, function.stack_bytes, most, screen)
            + "\n"
            + &path(&function.depth, limit, screen)
    };
    let mut parts: Vec<_> = stack.by_frame().into_iter().take(most).map(layout).collect();
    if let Some(hidden @ 1..) = stack.functions.len().checked_sub(most) {
        parts.push(screen.wrap(
            DIM,
            &format!("{} left out; --all shows every one.", count(hidden, "more function")),
            0,
        ));
    }
    parts.join("\n") + &caveats(stack, limit, screen)
}

fn path(depth: &Depth, limit: Option<usize>, screen: Screen) -> String {
    let bound = if depth.bounded { "takes at most" } else { "can take at least" };
    let headline = format!("A call {bound} {} of stack", count(depth.depth_bytes as usize, "byte"));
    let steps = depth.path.iter().zip(&depth.path_bytes).take(if limit.is_some() { MOST_STEPS } else { usize::MAX });
    let name = |step, symbol| {
        format!("{}{}", if depth.inferred_steps.contains(&step) { "⇢ " } else { "" }, symbol::short(symbol))
    };
    let mut rows: Vec<_> =
        steps.enumerate().map(|(step, (symbol, &bytes))| ((NAME, name(step, symbol)), bytes)).collect();
    let rest = depth.depth_bytes.saturating_sub(rows.iter().map(|(_, bytes)| bytes).sum());
    let words = if rest == depth.recursion_bytes() { "further rounds of recursion" } else { "deeper calls" };
    if rest > 0 {
        rows.push(((DIM, words.to_owned()), rest));
    }
    if rows.len() < 2 {
        return screen.wrap(BOLD, &format!("{headline}."), 0);
    }
    let mut table = Table::default();
    table.column("bytes", Kind::Number, rows.iter().map(|(_, bytes)| (PLAIN, bytes.to_string())));
    table.column("function", Kind::Name, rows.into_iter().map(|(name, _)| name));
    screen.wrap(BOLD, &format!("{headline}, on this path"), 0) + &table.lines(screen, 2).concat()
}
