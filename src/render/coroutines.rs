//! The answer of `irlive async` as text, and the tables and sentences that its page shares.

use std::cmp::Reverse;
use std::collections::HashSet;

use super::table::{Cell, Kind, Table};
use super::text::{BOLD, DIM, NAME, PLAIN, Screen, TIGHT, count, cut_end};
use crate::coroutine::{AsyncSaving, Coroutine, Coroutines, Held, Suspend};
use crate::ir::coroutine::{HeldRole, SuspendKind};
use crate::ordering::Order;
use crate::symbol;

const VALUES_IN_A_ROW: usize = 3;
const LONGEST_NAME: usize = 44;
const EDITS_UNDER_THE_TABLE: usize = 5;
/// A tree is indented no further, so that its output grows with its rows alone.
const DEEPEST_INDENT: usize = 12;
/// In an inner future, the values past these are one row.
const VALUES_OF_AN_INNER_FUTURE: usize = 4;

pub(super) const SIZES: &str = "Sizes are exact: what size_of gives for a future, or what a coroutine allocates.";

pub(super) const BEYOND: &str = "A frame can be larger than what it holds at any one await, since it also has its state, \
    its padding, and bytes that only other awaits use.";

pub(super) fn totals(found: &Coroutines) -> String {
    match found.coroutines.len() {
        0 => "No future and no coroutine.".into(),
        frames => format!("{}, in bytes.", count(frames, "async frame")),
    }
}

fn table(found: &Coroutines, most: usize) -> Table {
    let rows = || found.coroutines.iter().take(most);
    let full_names: Vec<_> = rows().map(|one| one.size.full_name()).collect();
    let names = symbol::distinct_names(full_names.iter().map(String::as_str));
    let saves = |one: &Coroutine| one.savings.first().map_or((DIM, "-".into()), |best| (TIGHT, best.bytes.to_string()));
    let largest = |one: &Coroutine| {
        let held = one.largest_suspend().map_or(&[][..], |suspend| &suspend.held);
        let describe = |same: &[Held]| {
            let times = if same.len() > 1 { format!(" ×{}", same.len()) } else { String::new() };
            format!("{} {}{times}", cut_end(&name_of(found, &same[0]), LONGEST_NAME), same[0].bytes)
        };
        let values = held.chunk_by(|one, other| (&one.name, one.bytes) == (&other.name, other.bytes));
        (PLAIN, values.take(VALUES_IN_A_ROW).map(describe).collect::<Vec<_>>().join(", "))
    };
    let mut table = Table::default();
    table.column("bytes", Kind::Number, rows().map(|one| (PLAIN, one.size.bytes.to_string())));
    table.column("can save", Kind::Number, rows().map(saves));
    table.column("function", Kind::Name, full_names.iter().map(|name| (NAME, names[name.as_str()].clone())));
    table.column("at", Kind::Path, rows().map(|one| (PLAIN, place(one))));
    table.column("holds", Kind::Name, rows().map(largest));
    table
}

fn place(coroutine: &Coroutine) -> String {
    coroutine.size.location.as_ref().map_or(coroutine.size.input.clone(), |location| location.short())
}

pub(super) fn advice(saving: &AsyncSaving) -> String {
    format!("{} That saves {}{} bytes.", saving.message, if saving.approximate { "about " } else { "" }, saving.bytes)
}

/// The edits that save most, each with its function.
pub(super) fn best_edits<'a>(coroutines: impl Iterator<Item = &'a Coroutine>, most: usize) -> Vec<String> {
    let mut edits: Vec<_> = coroutines.flat_map(|one| one.savings.iter().map(move |saving| (one, saving))).collect();
    edits.order_by_key(|(_, saving)| Reverse(saving.bytes));
    // The instances of a generic function take one edit.
    let mut seen = HashSet::new();
    edits.retain(|(one, saving)| seen.insert((&one.size.display_name, &saving.message)));
    let sentence = |(one, saving): (&Coroutine, &AsyncSaving)| {
        let place = saving.location.as_ref().map_or(place(one), |location| location.short());
        format!("In {} ({place}): {}", symbol::short_name(&one.size.display_name), advice(saving))
    };
    edits.into_iter().take(most).map(sentence).collect()
}

pub(crate) fn ranking(found: &Coroutines, limit: Option<usize>, screen: Screen) -> String {
    let headline = screen.wrap(BOLD, &totals(found), 0);
    if found.coroutines.is_empty() {
        return headline;
    }
    let most = limit.unwrap_or(usize::MAX);
    let edits = best_edits(found.coroutines.iter(), limit.map_or(usize::MAX, |_| EDITS_UNDER_THE_TABLE));
    let more = if found.coroutines.len() > most { " --all shows every row." } else { "" };
    headline
        + "\n"
        + &table(found, most).lines(screen, 0).concat()
        + &screen.list("The edits that save most", &edits)
        + "\n"
        + &screen.wrap(DIM, &format!("{SIZES} -f NAME lists what is held at each await.{more}"), 0)
}

pub(super) fn headline(coroutine: &Coroutine) -> String {
    format!("({}) takes {}", place(coroutine), count(coroutine.size.bytes as usize, "byte"))
}

pub(super) fn suspend_title(coroutine: &Coroutine, suspend: &Suspend) -> String {
    let point = match (suspend.kind, &suspend.location) {
        (SuspendKind::Any, _) => return "Its variables".into(),
        (SuspendKind::Initial, _) => "Before it starts".into(),
        (SuspendKind::Final, _) => "After it has ended".into(),
        (SuspendKind::Await, Some(location)) => format!("At the await on {}", location.short()),
        (SuspendKind::Yield, Some(location)) => format!("At the yield on {}", location.short()),
        (SuspendKind::Await | SuspendKind::Yield, None) => {
            format!("At suspend {}", coroutine.suspends.element_offset(suspend).unwrap_or(0) + 1)
        }
    };
    let is_largest = coroutine.suspends.len() > 1
        && coroutine.largest_suspend().is_some_and(|largest| std::ptr::eq(largest, suspend));
    format!("{point} it holds {}{}", count(suspend.bytes as usize, "byte"), if is_largest { ", the most" } else { "" })
}

/// What a coroutine's tables leave unsaid.
pub(super) fn caveat(coroutine: &Coroutine) -> Option<&'static str> {
    if coroutine.suspends.iter().any(|suspend| suspend.kind == SuspendKind::Any) {
        Some(
            "This IR is split already. For each suspend and its waste, give irlive the source, or the IR before coro-split.",
        )
    } else if coroutine.approximate_layout {
        Some("The size is your compiler's. irlive's own LLVM arrived at another, so the rows are approximate.")
    } else {
        coroutine.suspends.is_empty().then_some("It never waits, and holds only its arguments.")
    }
}

/// A row of a tree.
struct Row {
    depth: usize,
    bytes: u64,
    name: Cell,
    ty: String,
    declared: String,
    remark: Cell,
}

/// Opens each inner future once, so that it grows with the number of futures and not with the number of paths.
pub(super) struct Trees<'a> {
    found: &'a Coroutines,
    opened: Vec<&'a Coroutine>,
    ids: HashSet<&'a str>,
    /// The most values of one suspend.
    most: usize,
}

impl<'a> Trees<'a> {
    pub fn new(found: &'a Coroutines, most: usize) -> Self {
        Self { found, opened: Vec::new(), ids: HashSet::new(), most }
    }

    /// The inner futures that have been opened since the last call.
    pub fn take_opened(&mut self) -> Vec<&'a Coroutine> {
        std::mem::take(&mut self.opened)
    }

    pub fn table(&mut self, suspend: &'a Suspend) -> Table {
        let rows = self.rows(suspend);
        let indented = |row: &Row| {
            let branch = if row.depth > 0 { "└ " } else { "" };
            (
                row.name.0,
                format!("{}{branch}{}", "  ".repeat(row.depth.saturating_sub(1).min(DEEPEST_INDENT)), row.name.1),
            )
        };
        let mut table = Table::default();
        table.column(
            "bytes",
            Kind::Number,
            rows.iter().map(|row| (if row.depth > 0 { DIM } else { PLAIN }, row.bytes.to_string())),
        );
        table.column("value", Kind::Name, rows.iter().map(indented));
        table.column("type", Kind::Name, rows.iter().map(|row| (PLAIN, cut_end(&row.ty, LONGEST_NAME).into_owned())));
        table.column("declared", Kind::Path, rows.iter().map(|row| (PLAIN, row.declared.clone())));
        table.column("", Kind::Word, rows.into_iter().map(|row| row.remark));
        table
    }

    fn rows(&mut self, suspend: &'a Suspend) -> Vec<Row> {
        enum Step<'a> {
            Value(&'a Held),
            Inner(&'a Coroutine),
            Rest(&'a [Held]),
        }
        let steps_of = |suspend: &'a Suspend, most: usize, depth: usize| {
            let (shown, rest) = suspend.held.split_at(if suspend.held.len() > most.saturating_add(1) {
                most
            } else {
                suspend.held.len()
            });
            shown
                .iter()
                .map(Step::Value)
                .chain((!rest.is_empty()).then_some(Step::Rest(rest)))
                .rev()
                .map(move |step| (step, depth))
        };
        let inner_most = if self.most == usize::MAX { self.most } else { VALUES_OF_AN_INNER_FUTURE };
        let mut rows = Vec::new();
        let mut pending = Vec::from_iter(steps_of(suspend, self.most, 0));
        while let Some((step, depth)) = pending.pop() {
            let blank = |bytes, name| Row {
                depth,
                bytes,
                name,
                ty: String::new(),
                declared: String::new(),
                remark: (PLAIN, String::new()),
            };
            let (mut row, inner) = match step {
                Step::Rest(rest) => {
                    (blank(rest.iter().map(|held| held.bytes).sum(), (DIM, count(rest.len(), "smaller value"))), None)
                }
                Step::Inner(inner) => {
                    (blank(inner.size.bytes, (NAME, format!("future of {}", inner.size.short_name()))), Some(inner))
                }
                Step::Value(held) => {
                    let mut inner: Vec<_> = held.coroutines.iter().filter_map(|id| self.found.get(id)).collect();
                    // An argument's copy is the one that runs.
                    if held.stored_twice {
                        inner.clear();
                    }
                    let itself = inner.pop_if(|only| held.coroutines.len() == 1 && only.size.bytes == held.bytes);
                    pending.extend(inner.into_iter().rev().map(|inner| (Step::Inner(inner), depth + 1)));
                    let row = Row {
                        ty: match held.role {
                            HeldRole::Awaited => "awaited".into(),
                            HeldRole::Elided => String::new(),
                            _ if held.name.ends_with(&held.ty) && held.role == HeldRole::Temporary => String::new(),
                            _ => held.ty.clone(),
                        },
                        declared: held.location.as_ref().map(|location| location.short()).unwrap_or_default(),
                        remark: remark(held),
                        ..blank(held.bytes, (NAME, cut_end(&name_of(self.found, held), LONGEST_NAME).into_owned()))
                    };
                    (row, itself)
                }
            };
            if let Some((inner, largest)) = inner.and_then(|inner| Some((inner, inner.largest_suspend()?))) {
                let words = if self.ids.insert(&inner.id) {
                    self.opened.push(inner);
                    pending.extend(steps_of(largest, inner_most, depth + 1));
                    largest.location.as_ref().map(|at| format!("largest at {}", at.short())).unwrap_or_default()
                } else {
                    "as above".into()
                };
                if row.remark.1.is_empty() {
                    row.remark = (DIM, words);
                }
            }
            rows.push(row);
        }
        rows
    }
}

/// An awaited method has its type, since many have one name.
fn name_of(found: &Coroutines, held: &Held) -> String {
    if !held.bare_future {
        return held.name.clone();
    }
    let inner = held.coroutines.first().and_then(|id| found.get(id));
    let Some(inner) = inner else { return held.name.clone() };
    let scopes = symbol::scopes_of(&inner.size.display_name);
    format!("future of {}", scopes[scopes.len().saturating_sub(2).max(1).min(scopes.len() - 1)..].join("::"))
}

fn remark(held: &Held) -> Cell {
    match (held.used_later, &held.address_given_to) {
        _ if held.stored_twice => (TIGHT, "stored twice".into()),
        (Some(false), _) => (TIGHT, "never read again".into()),
        (_, Some(_)) if held.role == HeldRole::Variable => (DIM, "used again only through a pointer, if at all".into()),
        _ => (PLAIN, String::new()),
    }
}

/// Each suspend of each coroutine.
pub(crate) fn details(found: &Coroutines, limit: Option<usize>, screen: Screen) -> String {
    let most = limit.unwrap_or(usize::MAX);
    let mut out = String::new();
    for coroutine in found.coroutines.iter().take(most) {
        let mut trees = Trees::new(found, most);
        out += &screen.wrap(BOLD, &format!("{} {}.", coroutine.size.short_name(), headline(coroutine)), 0);
        out += &screen.list("Edits", &Vec::from_iter(coroutine.savings.iter().map(advice)));
        for suspend in
            coroutine.suspends.iter().filter(|suspend| suspend.kind != SuspendKind::Any || !suspend.held.is_empty())
        {
            out = out + "\n" + &screen.wrap(PLAIN, &suspend_title(coroutine, suspend), 0);
            if !suspend.held.is_empty() {
                out += &trees.table(suspend).lines(screen, 2).concat();
            }
        }
        out.extend(caveat(coroutine).map(|caveat| screen.wrap(DIM, caveat, 0)));
        out += &screen.list("Edits in what it awaits", &best_edits(trees.take_opened().into_iter(), most));
        out += "\n";
    }
    let hidden = found.coroutines.len().saturating_sub(most);
    let more = if hidden > 0 {
        format!(" {} left out; --all shows every one.", count(hidden, "smaller frame"))
    } else {
        String::new()
    };
    out + &screen.wrap(DIM, &format!("{SIZES} {BEYOND}{more}"), 0)
}
