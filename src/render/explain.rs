//! An explanation as text, with the cause on the first screen.

use super::measured;
use super::table::{Kind, Table};
use super::text::{self, BAD, BOLD, DIM, GOOD, NAME, PLAIN, Screen, count};
use crate::input::sources::Sources;
use crate::report::Location;
use crate::view::{Explanation, Frame, Group, HeldValue, Site, SpillSite, SpilledSlot};

const LONGEST_DESCRIPTION: usize = 72;
/// From this width on, each value has its inlined lines too.
const ROOMY_SCREEN: usize = 140;

pub(crate) fn text(explanation: &Explanation, sources: &Sources, screen: Screen) -> String {
    let spills = explanation.measured.map(|measured| measured.has_spills());
    let verdict = match (explanation.class, spills, explanation.spill_likely) {
        (_, Some(true), _) => (BAD, format!(" spills on {}", explanation.triple)),
        (_, Some(false), _) => (GOOD, format!(" does not spill on {}", explanation.triple)),
        (None, ..) => (PLAIN, String::new()),
        (.., true) => (BAD, format!(" is likely to spill on {}", explanation.triple)),
        (.., false) => (GOOD, format!(" is not likely to spill on {}", explanation.triple)),
    };
    let name = text::cut_end(
        &explanation.short_name,
        screen.width.map_or(usize::MAX, |width| width.saturating_sub(verdict.1.len()).max(width / 2)),
    );
    let mut out = screen.line(&[(NAME.bold(), &name), (verdict.0, &verdict.1)]);
    if let Some(figures) = &explanation.measured {
        out += &screen.wrap(BOLD, &format!("Measured: {}.", measured::summary(figures)), 0);
        out = out + &spilled(&explanation.spilled, screen) + "\n";
    }
    let basis = if explanation.class.is_some() { "Estimated" } else { "Exact" };
    out += &screen.wrap(BOLD, &format!("{basis}: {}.", explanation.summary), 0);
    out = out + "\n" + &place(explanation, sources, screen);
    let notes =
        explanation.advice.iter().cloned().chain(explanation.also.iter().map(|other| format!("Also, {other}.")));
    let notes: String = notes.map(|note| screen.wrap(PLAIN, &format!("- {note}"), 2)).collect();
    if !notes.is_empty() {
        out = out + "\n" + &notes;
    }
    out + &values(explanation, screen)
}

fn spilled(slots: &[SpilledSlot], screen: Screen) -> String {
    if slots.is_empty() {
        return String::new();
    }
    let places = |slot: &SpilledSlot, is_spill: bool| {
        let mut places: Vec<String> = Vec::new();
        for site in slot.sites.iter().filter(|site| site.is_spill() == is_spill) {
            let place =
                site.location.as_ref().map_or_else(|| text::cut_start(&site.block, 24).into_owned(), Location::short);
            if !places.contains(&place) {
                places.push(place);
            }
        }
        match &places[..] {
            [] => "-".into(),
            [only] => only.clone(),
            [first, rest @ ..] => format!("{first} +{}", rest.len()),
        }
    };
    let enclosing = |site: &SpillSite| match &site.enclosing_loop {
        Some(found) => {
            found.location.as_ref().map_or_else(|| text::cut_start(&found.header, 24).into_owned(), Location::short)
        }
        None => "-".into(),
    };
    let mut table = Table::default();
    table.column(
        "spilled value",
        Kind::Name,
        slots.iter().map(|slot| (NAME, text::cut_end(&slot.label, LONGEST_DESCRIPTION).into_owned())),
    );
    table.column("cost", Kind::Number, slots.iter().map(|slot| (PLAIN, text::figure(slot.traffic.cost))));
    table.column("spills", Kind::Extra, slots.iter().map(|slot| (PLAIN, slot.traffic.spills.to_string())));
    table.column("reloads", Kind::Extra, slots.iter().map(|slot| (PLAIN, slot.traffic.reloads.to_string())));
    table.column("stored at", Kind::Path, slots.iter().map(|slot| (PLAIN, places(slot, true))));
    table.column("reloaded at", Kind::Path, slots.iter().map(|slot| (PLAIN, places(slot, false))));
    table.column("in loop", Kind::Path, slots.iter().map(|slot| (PLAIN, enclosing(&slot.sites[0]))));
    format!("\n{}", table.lines(screen, 2).concat())
}

fn place(explanation: &Explanation, sources: &Sources, screen: Screen) -> String {
    let Explanation { module, place, frames, .. } = explanation;
    let enclosing = explanation.enclosing_loop.as_ref().map_or("outside any loop".into(), |header| {
        let start = header.location.as_ref().map_or(header.block.clone(), Location::short);
        format!("loop depth {}, in the loop at {start}", place.loop_depth)
    });
    let block = text::cut_end(&place.block, 30);
    let mut out = screen.wrap(
        PLAIN,
        &format!("The peak is in block {block}, {enclosing}{}", if frames.is_empty() { "." } else { ":" }),
        0,
    );
    // Of a long chain of inlining: its ends, and the last line in the user's own file.
    let own = frames.iter().rposition(|frame| Some(&frame.location) == place.location.as_ref());
    let shown = frames
        .iter()
        .enumerate()
        .filter(|&(index, _)| frames.len() <= 4 || [Some(0), own, Some(frames.len() - 1)].contains(&Some(index)));
    let mut previous = 0;
    for (index, Frame { function, location }) in shown {
        let origin = match index - std::mem::replace(&mut previous, index) {
            0 => String::new(),
            1 => format!("  inlined from {function}"),
            levels => format!("  inlined, {levels} calls down, from {function}"),
        };
        out += &screen.line(&[(BOLD, &format!("  {}", location.short())), (DIM, &origin)]);
        let line = sources.line(module.dated_input(), &module.checksums, &location.file, location.line);
        out.extend(line.map(|line| screen.line(&[(DIM, "    | "), (PLAIN, &line.trim().replace('\t', " "))])));
    }
    out
}

fn values(explanation: &Explanation, screen: Screen) -> String {
    let values = || explanation.values.iter();
    let label = |value: &HeldValue| {
        (
            if value.variable.is_some() { NAME } else { PLAIN },
            text::cut_end(&value.label, LONGEST_DESCRIPTION).into_owned(),
        )
    };
    let is_roomy = screen.width.is_none_or(|width| width >= ROOMY_SCREEN);
    let at = |site: &Site| match (&site.location, &site.inlined) {
        (Some(own), Some(inlined)) if is_roomy => format!("{} > {}", own.short(), inlined.short()),
        (Some(own), _) => own.short(),
        (None, _) => text::cut_start(&site.block, 24).into_owned(),
    };
    let mut table = Table::default();
    table.column("value", Kind::Name, values().map(label));
    table.column("type", Kind::Word, values().map(|value| (PLAIN, value.ty.clone())));
    table.column("regs", Kind::Number, values().map(|value| (PLAIN, value.registers.to_string())));
    table.column("IR", Kind::Extra, values().map(|value| (DIM, text::cut_end(&value.name, 12).into_owned())));
    table.column("defined", Kind::Path, values().map(|value| (PLAIN, at(&value.defined))));
    table.column(
        "next use",
        Kind::Path,
        values().map(|value| (PLAIN, value.next_use.as_ref().map_or("none".into(), at))),
    );

    let lines = table.lines(screen, 2);
    let (mut out, mut current) = (String::new(), None);
    for (value, line) in values().zip(&lines[1..]) {
        if current.replace(value.group) != Some(value.group) {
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
            out = out + "\n" + &screen.wrap(BOLD, &format!("{title}: {total}"), 0) + &lines[0];
        }
        out += line;
    }
    out
}
