//! An explanation as text, with the cause on the first screen.

use std::collections::HashSet;

use super::table::{Kind, Table};
use super::text::{self, BAD, BOLD, DIM, GOOD, NAME, PLAIN, Screen, count};
use super::{frame, measured, recording};
use crate::ordering::Order;
use crate::pressure::SpillVerdict;
use crate::report::{Location, SpillTraffic};
use crate::symbol;
use crate::view::{
    Costliest, Explained, Explanation, Group, HeldCall, HeldValue, InlinedCall, Site, SpilledSlot, fold, folded_label,
    listed,
};

const LONGEST_DESCRIPTION: usize = 52;
const MOST_SPILLED_ROWS: usize = 6;
const MOST_ROWS_IN_A_GROUP: usize = 6;
/// From this width on, each value has its inlined lines too.
const ROOMY_SCREEN: usize = 140;

/// Unless `in_full`, values of one family share a row, and long tables are cut to fit a screen.
pub(crate) fn text(Explained { explanation, source_lines }: &Explained, screen: Screen, in_full: bool) -> String {
    let spills = explanation.measured.map(|measured| measured.has_spills());
    let verdict = match (explanation.class, spills, explanation.spill_likely) {
        (_, Some(true), _) => (BAD, format!(" spills on {}", explanation.triple)),
        (_, Some(false), _) => (GOOD, format!(" does not spill on {}", explanation.triple)),
        (None, ..) => (PLAIN, String::new()),
        _ if explanation.verdict == SpillVerdict::Unknown => {
            (PLAIN, format!(" has no estimate of spills on {}; measure it", explanation.triple))
        }
        _ if explanation.verdict == SpillVerdict::Close => {
            (text::TIGHT, format!(" is too close to call on {}; measure it", explanation.triple))
        }
        (.., true) => (BAD, format!(" is likely to spill on {}", explanation.triple)),
        (.., false) => (GOOD, format!(" is not likely to spill on {}", explanation.triple)),
    };
    let name = text::cut_end(
        &explanation.short_name,
        screen.width.map_or(usize::MAX, |width| width.saturating_sub(verdict.1.len()).max(width / 2)),
    );
    let most = if in_full { usize::MAX } else { MOST_ROWS_IN_A_GROUP };
    let frame = explanation.frame.as_ref().zip(explanation.measured);
    let mut frame = frame.map(|(layout, measured)| frame::text(&name, layout, measured.stack_bytes, most, screen));
    // A recording asks about time, so the frame then comes last.
    let mut out = String::new();
    if explanation.profiled.is_none()
        && let Some(frame) = frame.take()
    {
        out = frame + "\n";
    }
    out += &screen.line(&[(NAME.bold(), &name), (verdict.0, &verdict.1)]);
    if let Some(figures) = &explanation.measured {
        out += &screen.wrap(BOLD, &format!("Measured: {}.", measured::summary(figures)), 0);
        out.extend(explanation.profiled.map(|found| screen.wrap(BOLD, &recording::of_function(&found), 0)));
        out += &spilled(&explanation.spilled, screen, in_full);
    }
    // A measurement with no spill leaves the estimate nothing to explain.
    if spills != Some(false) || explanation.class.is_none() || in_full {
        let gap = if spills.is_some() { "\n" } else { "" };
        out = out + gap + &shortage(explanation, source_lines, screen) + &values(explanation, screen, in_full);
    }
    out + &screen.list("Other costs", &explanation.overheads)
        + &frame.map(|frame| format!("\n{frame}")).unwrap_or_default()
}

fn shortage(explanation: &Explanation, source_lines: &[Option<String>], screen: Screen) -> String {
    let basis = if explanation.class.is_some() { "Estimated" } else { "Exact" };
    let summary = format!("{basis}: {}.", explanation.summary);
    let quoted = quote(explanation, source_lines, screen);
    if let Some(costliest) = &explanation.costliest {
        let headline = screen.wrap(BOLD, &costliest_sentence(explanation, costliest), 0);
        return headline
            + &screen.wrap(PLAIN, &summary, 0)
            + &quoted
            + &screen.list("What would free a register", &explanation.advice);
    }
    let others = explanation.also.iter().map(|other| format!("Also, {other}."));
    let notes = explanation.advice.iter().cloned().chain(explanation.busiest_call.iter().map(call_note)).chain(others);
    let notes: String = notes.map(|note| screen.wrap(PLAIN, &format!("- {note}"), 2)).collect();
    let gap = if notes.is_empty() { "" } else { "\n" };
    screen.wrap(BOLD, &summary, 0) + "\n" + &screen.wrap(PLAIN, &peak_sentence(explanation), 0) + &quoted + gap + &notes
}

fn loop_start(explanation: &Explanation) -> Option<String> {
    explanation.enclosing_loop.as_ref().map(|header| where_is(header.location.as_ref(), &header.block))
}

fn costliest_sentence(explanation: &Explanation, costliest: &Costliest) -> String {
    let place = match loop_start(explanation) {
        Some(start) if costliest.is_loop => format!("The loop at {start}"),
        _ => "The code outside loops".into(),
    };
    let whole = if costliest.traffic.share.is_some() { "the spills and reloads that ran" } else { "the cost" };
    format!("{place} has {:.0}% of {whole}, for {}.", 100.0 * costliest.part, listed(&costliest.labels))
}

fn peak_sentence(explanation: &Explanation) -> String {
    let place = &explanation.place;
    let end = if explanation.frames.is_empty() { "." } else { ":" };
    let enclosing =
        loop_start(explanation).map(|start| format!("loop depth {}, in the loop at {start}", place.loop_depth));
    format!(
        "The peak is in block {}, {}{end}",
        text::cut_end(&place.block, 30),
        enclosing.unwrap_or("outside any loop".into())
    )
}

fn call_note(call: &HeldCall) -> String {
    format!(
        "At {}, {}: {}.",
        where_is(call.place.location.as_ref(), &call.place.block),
        call.summary,
        listed(&call.labels)
    )
}

pub(super) fn where_is(location: Option<&Location>, block: &str) -> String {
    location.map_or_else(|| text::cut_start(block, 24).into_owned(), Location::short)
}

/// The label of a row, with a count if it stands for several values.
pub(super) fn counted<'a>(labels: impl ExactSizeIterator<Item = &'a str>) -> String {
    let times = if labels.len() > 1 { format!(" ×{}", labels.len()) } else { String::new() };
    text::cut_end(&folded_label(labels), LONGEST_DESCRIPTION).into_owned() + &times
}

/// The first of some places, and how many others there are.
pub(super) fn places(places: impl Iterator<Item = String>) -> String {
    let mut seen = HashSet::new();
    match &places.filter(|place| seen.insert(place.clone())).collect::<Vec<_>>()[..] {
        [] => "-".into(),
        [only] => only.clone(),
        [first, rest @ ..] => format!("{first} +{}", rest.len()),
    }
}

fn left_out(count: usize, screen: Screen) -> String {
    if count == 0 {
        String::new()
    } else {
        screen.line(&[(DIM, &format!("  and {count} more; --all lists every one"))])
    }
}

fn spilled(slots: &[SpilledSlot], screen: Screen, in_full: bool) -> String {
    let loop_of = |slot: &SpilledSlot| {
        slot.sites[0]
            .enclosing_loop
            .as_ref()
            .map_or("-".into(), |found| where_is(found.location.as_ref(), &found.header))
    };
    let mut rows = fold(slots, |slot| &slot.label, |slot| in_full.then_some(&slot.label));
    let traffic =
        |row: &Vec<&SpilledSlot>| row.iter().map(|slot| slot.traffic).fold(SpillTraffic::default(), SpillTraffic::plus);
    rows.order_by(|one, other| traffic(other).weight().total_cmp(&traffic(one).weight()));
    let hidden = rows.split_off(if in_full { rows.len() } else { rows.len().min(MOST_SPILLED_ROWS) });
    if rows.is_empty() {
        return String::new();
    }
    let sites = |row: &Vec<&SpilledSlot>, is_spill: bool| {
        let sites = row.iter().flat_map(|slot| &slot.sites).filter(|site| site.is_spill() == is_spill);
        places(sites.map(|site| where_is(site.location.as_ref(), &site.block)))
    };
    let mut table = Table::default();
    table.column(
        "spilled value",
        Kind::Name,
        rows.iter().map(|row| (NAME, counted(row.iter().map(|slot| slot.label.as_str())))),
    );
    if slots.iter().any(|slot| slot.traffic.share.is_some()) {
        table.column("of run", Kind::Number, rows.iter().map(|row| (PLAIN, text::percent(traffic(row).weight()))));
    }
    table.column("cost", Kind::Number, rows.iter().map(|row| (PLAIN, text::figure(traffic(row).cost))));
    table.column("spills", Kind::Extra, rows.iter().map(|row| (PLAIN, traffic(row).spills.to_string())));
    table.column("reloads", Kind::Extra, rows.iter().map(|row| (PLAIN, traffic(row).reloads.to_string())));
    table.column("stored at", Kind::Path, rows.iter().map(|row| (PLAIN, sites(row, true))));
    table.column("reloaded at", Kind::Path, rows.iter().map(|row| (PLAIN, sites(row, false))));
    table.column("in loop", Kind::Path, rows.iter().map(|row| (PLAIN, loop_of(row[0]))));
    format!("\n{}{}", table.lines(screen, 2).concat(), left_out(hidden.iter().map(Vec::len).sum(), screen))
}

fn quote(Explanation { place, frames, .. }: &Explanation, source_lines: &[Option<String>], screen: Screen) -> String {
    let mut out = String::new();
    // Of a long chain of inlining: its ends, and the last line in the user's own file.
    let own = frames.iter().rposition(|frame| Some(&frame.location) == place.location.as_ref());
    let shown = frames
        .iter()
        .enumerate()
        .filter(|&(index, _)| frames.len() <= 3 || [Some(0), own, Some(frames.len() - 1)].contains(&Some(index)));
    let mut previous = 0;
    for (index, InlinedCall { function, library, location }) in shown {
        let origin = match index - std::mem::replace(&mut previous, index) {
            0 => String::new(),
            1 => format!("  inlined from {}", symbol::short_name(function)),
            levels => format!("  inlined, {levels} calls down, from {}", symbol::short_name(function)),
        };
        out += &screen.line(&[(BOLD, &format!("  {}", location.short_in(library.as_deref()))), (DIM, &origin)]);
        let line = source_lines[index].as_ref();
        out.extend(line.map(|line| screen.line(&[(DIM, "    | "), (PLAIN, &line.trim().replace('\t', " "))])));
    }
    out
}

fn notes_on(value: &HeldValue) -> String {
    let notes = [(value.broadcast, "broadcast"), (value.invariant, "invariant"), (value.cheap, "cheap to recompute")];
    notes.into_iter().filter_map(|(applies, note)| applies.then_some(note)).collect::<Vec<_>>().join(", ")
}

fn values(explanation: &Explanation, screen: Screen, in_full: bool) -> String {
    // The copies of one variable are one row, whatever else differs.
    let first_with = |value: &HeldValue| {
        explanation.values.iter().find(|first| first.label == value.label && first.group == value.group)
    };
    let key = |value| {
        let first = first_with(value).unwrap_or(value);
        (value.group, first.ty.clone(), notes_on(first), in_full.then_some(std::ptr::from_ref(value)))
    };
    let mut rows = fold(&explanation.values, |value| &value.label, key);
    let registers = |row: &Vec<&HeldValue>| row.iter().map(|value| value.registers).sum::<u32>();
    rows.order_by_key(|row| (row[0].group, std::cmp::Reverse(registers(row))));
    // One group has the room of two.
    let groups = || rows.chunk_by(|one, other| one[0].group == other[0].group);
    let most = if in_full { usize::MAX } else { 2 * MOST_ROWS_IN_A_GROUP / groups().count().max(1) };
    let shown = || groups().flat_map(|group| group.iter().take(most));
    let is_roomy = screen.width.is_none_or(|width| width >= ROOMY_SCREEN);
    let at = |site: &Site| match (&site.location, &site.inlined) {
        (Some(own), Some(inlined)) if is_roomy && in_full => format!("{} > {}", own.short(), inlined.short()),
        (own, _) => where_is(own.as_ref(), &site.block),
    };
    let mut table = Table::default();
    table.column("value", Kind::Name, shown().map(|row| (NAME, counted(row.iter().map(|value| value.label.as_str())))));
    table.column("type", Kind::Word, shown().map(|row| (PLAIN, row[0].ty.clone())));
    table.column("regs", Kind::Number, shown().map(|row| (PLAIN, registers(row).to_string())));
    if in_full {
        table.column("IR", Kind::Extra, shown().map(|row| (DIM, text::cut_end(&row[0].name, 12).into_owned())));
    }
    table.column("defined", Kind::Path, shown().map(|row| (PLAIN, places(row.iter().map(|value| at(&value.defined))))));
    table.column(
        "next use",
        Kind::Path,
        shown().map(|row| (PLAIN, places(row.iter().filter_map(|value| value.next_use.as_ref()).map(at)))),
    );
    table.column("", Kind::Word, shown().map(|row| (DIM, notes_on(row[0]))));

    let lines = table.lines(screen, 2);
    let mut out = String::new();
    let mut rest = lines[1..].iter();
    for group in groups() {
        let value = group[0][0];
        let title = match (value.group, value.across_call) {
            (Group::UsedInLoop, true) => "Held across this call, and used in this loop",
            (Group::UsedInLoop, false) => "Used in this loop",
            (Group::PassingThrough, true) => "Held across this call, and only passing through this loop",
            (Group::PassingThrough, false) => "Only passing through this loop",
            (Group::AcrossCall, _) => "Held across this call",
            (Group::LiveHere, _) => "Live here",
        };
        let unit = if explanation.class.is_some() { "register" } else { "variable" };
        let total = count(explanation.registers_in(value.group) as usize, unit);
        let is_first = out.is_empty();
        out = out
            + if is_first { "\n" } else { "" }
            + &screen.wrap(BOLD, &format!("{title}: {total}"), 0)
            + if is_first { &lines[0] } else { "" };
        out.extend(rest.by_ref().take(group.len().min(most)).map(String::as_str));
        out += &left_out(group.iter().skip(most).map(Vec::len).sum(), screen);
    }
    out
}
