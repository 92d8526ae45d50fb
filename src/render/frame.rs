//! One frame as text, and the table and sentences that the page shares.

use std::collections::HashSet;

use super::table::{Kind, Table};
use super::text::{self, BOLD, DIM, NAME, PLAIN, Screen, count};
use crate::stack::{Frame, FrameObject, ObjectKind};

const LONGEST_TYPE: usize = 32;

pub(super) fn headline(frame: &Frame, stack_bytes: u64) -> String {
    let mut headline = format!("a frame of {}", count(stack_bytes as usize, "byte"));
    if frame.red_zone_bytes > 0 {
        headline += &format!(", and {} more below its stack pointer", frame.red_zone_bytes);
    }
    if !frame.dynamic_objects.is_empty() {
        headline += ", which grows at run time";
    }
    headline
}

/// At most `most` rows of objects, and one for the rest, so that they add up.
pub(super) fn table(frame: &Frame, most: usize) -> Table {
    let mut rows = frame.folded();
    let rest = rows.split_off(most.min(rows.len())).concat();
    let last = |text: String| (!rest.is_empty()).then_some((DIM, text));
    let mut table = Table::default();
    let bytes = |row: &Vec<&FrameObject>| match Frame::bytes_of(row) {
        0 => (DIM, format!("({})", row[0].bytes)),
        bytes => (PLAIN, bytes.to_string()),
    };
    table.column("bytes", Kind::Number, rows.iter().map(bytes).chain(last(Frame::bytes_of(&rest).to_string())));
    let label = |row: &Vec<&FrameObject>| match (row[0].kind, row.len()) {
        (ObjectKind::Variable, 1) => (NAME, row[0].label()),
        (ObjectKind::Variable, copies) => (NAME, format!("{} ×{copies}", row[0].label())),
        _ => (PLAIN, row[0].label()),
    };
    table.column("object", Kind::Name, rows.iter().map(label).chain(last(count(rest.len(), "smaller object"))));
    let mut optional = |title: &str, kind, cell: &dyn Fn(&[&FrameObject]) -> Option<String>| {
        if rows.iter().any(|row| cell(row).is_some()) {
            table.column(
                title,
                kind,
                rows.iter().map(|row| (PLAIN, cell(row).unwrap_or_default())).chain(last(String::new())),
            );
        }
    };
    optional("type", Kind::Path, &|row| Some(text::cut_end(row[0].ty.as_ref()?, LONGEST_TYPE).into_owned()));
    optional("at", Kind::Path, &|row| Some(row[0].location.as_ref()?.short()));
    optional("inlined from", Kind::Name, &|row| row[0].inlined_from.clone());
    optional("live", Kind::Word, &chart);
    optional("on lines", Kind::Extra, &|row| {
        let lines = || row.iter().filter_map(|object| object.live.as_ref()?.lines).flatten();
        let first = lines().min()?;
        let last = lines().max()?;
        Some(if first == last { first.to_string() } else { format!("{first}-{last}") })
    });
    table
}

/// Where any of the objects is live, with `*` if an address escapes.
fn chart(objects: &[&FrameObject]) -> Option<String> {
    let lives: Vec<_> = objects.iter().filter_map(|object| object.live.as_ref()).collect();
    let is_live = |column: usize| lives.iter().any(|live| live.chart.as_bytes()[column] == b'#');
    let chart: String = (0..lives.first()?.chart.len()).map(|column| if is_live(column) { '█' } else { '·' }).collect();
    Some(chart + if lives.iter().any(|live| live.escapes) { "*" } else { "" })
}

/// How to read the table.
pub(super) fn legend(frame: &Frame) -> String {
    let lives = || frame.objects.iter().filter_map(|object| object.live.as_ref());
    let sentences = [
        (lives().next().is_some(), "`live` runs from the function's first instruction to its last."),
        (lives().any(|live| live.escapes), "With *, the address escapes, so the object is live until its scope ends."),
        (
            frame.folded().iter().any(|row| Frame::bytes_of(row) == 0),
            "A size in brackets lies in another object's bytes.",
        ),
        (
            frame.approximate_layout,
            "Your compiler's frame has another size than irlive's, so the rows are approximate.",
        ),
    ];
    sentences.iter().filter(|(applies, _)| *applies).map(|(_, sentence)| *sentence).collect::<Vec<_>>().join(" ")
}

/// What is live at once, what grows, what is not in registers, and what would help.
pub(super) fn notes(frame: &Frame) -> Vec<String> {
    let variables: Vec<_> = frame.objects.iter().filter(|object| object.kind == ObjectKind::Variable).collect();
    let mut notes = Vec::new();
    if variables.iter().filter(|object| object.live.is_some()).count() > 1 {
        let total = Frame::bytes_of(&variables);
        let peak = frame.peak_live_bytes;
        let share = if peak < total { format!("at most {peak} of those") } else { "all of those".into() };
        notes.push(format!("Variables take {total} bytes, and {share} can be live at once."));
    }
    let at = |object: &FrameObject| object.location.as_ref().map(|at| format!(" ({})", at.short())).unwrap_or_default();
    let grown = Frame::fold(&frame.dynamic_objects).into_iter().map(|row| match Frame::bytes_of(&row) {
        0 => format!("{}{}", row[0].label(), at(row[0])),
        bytes => format!("{bytes} bytes for {}{}", row[0].label(), at(row[0])),
    });
    let grown = grown.collect::<Vec<_>>().join(", ");
    if !grown.is_empty() {
        notes.push(format!("At run time it adds {grown}."));
    }
    for row in frame.folded() {
        notes.extend(
            row[0]
                .in_memory_because
                .iter()
                .map(|why| format!("{} is in the GPU's memory, not in registers: {why}.", row[0].label())),
        );
    }
    let mut seen = HashSet::new();
    for object in &variables {
        let Some(name) = object.coroutine.as_ref().filter(|name| seen.insert(*name)) else { continue };
        let what = match object.is_elided_allocation() {
            true => {
                format!("The heap allocation of the coroutine {name} was elided{}, so its frame lies here.", at(object))
            }
            false => format!("{} holds the future of {name}.", object.label()),
        };
        notes.push(format!("{what} `irlive async` says what it holds."));
    }
    notes.extend(frame.savings.iter().map(|saving| saving.message.clone()));
    notes.dedup();
    notes
}

pub(super) fn text(name: &str, frame: &Frame, stack_bytes: u64, most: usize, screen: Screen) -> String {
    let mut out = screen.wrap(BOLD, &format!("{name} has {}. Measured.", headline(frame, stack_bytes)), 0);
    if !frame.objects.is_empty() {
        out = out + "\n" + &table(frame, most).lines(screen, 2).concat();
    }
    let legend = legend(frame);
    if !legend.is_empty() {
        out += &screen.wrap(DIM, &format!("  {legend}"), 2);
    }
    let notes: String = notes(frame).iter().map(|note| screen.wrap(PLAIN, &format!("- {note}"), 2)).collect();
    if notes.is_empty() { out } else { out + "\n" + &notes }
}
