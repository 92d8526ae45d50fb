//! A diff as text and as Markdown.

use std::collections::BTreeSet;

use super::markdown;
use super::recording::{self, Column};
use super::table::{Cell, Kind, Table, legend};
use super::text::{BAD, BOLD, DIM, GOOD, NAME, PLAIN, Screen, TIGHT, count, reading};
use crate::diff::{Change, CoroutineChange, Diff, Status, Steps, Total, spills_of};
use crate::paths;
use crate::report::{Basis, Figure, FunctionReport, Names};

const MOST_TRADES: usize = 5;

pub(crate) fn text(diff: &Diff, limit: Option<usize>, screen: Screen) -> String {
    let mut out = screen.wrap(BOLD, &totals(diff), 0);
    out.extend(balance(diff, limit, str::to_owned).iter().map(|sentence| screen.wrap(PLAIN, sentence, 0)));
    out.extend(table(diff, limit).map(|table| format!("\n{}", table.lines(screen, 0).concat())));
    out.extend(coroutines(diff, limit).map(|table| format!("\n{}", table.lines(screen, 0).concat())));
    let notes: String = notes(diff, limit).iter().map(|sentence| screen.wrap(DIM, sentence, 0)).collect();
    if notes.is_empty() { out } else { out + "\n" + &notes }
}

pub(crate) fn markdown(diff: &Diff, limit: Option<usize>) -> String {
    let mut out = format!("**Register pressure.** {}\n", totals(diff));
    out.extend(balance(diff, limit, markdown::code).iter().map(|sentence| format!("\n{sentence}\n")));
    out.extend(table(diff, limit).map(|table| format!("\n{}", table.markdown())));
    out.extend(coroutines(diff, limit).map(|table| format!("\n{}", table.markdown())));
    out.extend(notes(diff, limit).iter().map(|sentence| format!("\n{sentence}\n")));
    out + &markdown::errors(diff.errors.iter().copied())
}

fn totals(diff: &Diff) -> String {
    let of = |status| diff.changes.iter().filter(|change| change.status == status && !change.is_trade).count();
    let traded = diff.changes.iter().filter(|change| change.is_trade).count();
    let trades = if traded > 0 { format!("{}, ", count(traded, "trade")) } else { String::new() };
    let unchanged = count(diff.unchanged, "function");
    let functions = match [Status::Rose, Status::Fell, Status::Appeared, Status::Went].map(of) {
        [0, 0, 0, 0] if traded == 0 => format!("No change in {unchanged}."),
        [rose, fell, appeared, went] => {
            format!("{rose} rose, {fell} fell, {trades}{appeared} appeared, {went} went; {unchanged} unchanged.")
        }
    };
    match diff.coroutines.len() {
        0 => functions,
        changed => format!("{functions} {} changed in size.", count(changed, "async frame")),
    }
}

/// The totals, and both sides of each trade.
fn balance(diff: &Diff, limit: Option<usize>, quote: impl Fn(&str) -> String) -> Vec<String> {
    let total = |Total { name, old, new, .. }: &Total| match old == new {
        true => format!("{name} {new}"),
        false => format!("{name} {old} → {new}"),
    };
    let totals: Vec<_> = diff.totals.iter().map(total).collect();
    let totals = (!totals.is_empty() && !diff.changes.is_empty()).then(|| format!("In total: {}.", totals.join(", ")));
    let trade = |change: &Change| {
        let [old, new] = change.sides();
        let steps = Steps::between(old?, new?);
        Some(format!("In {}, {} and {}.", quote(&new?.short_name()), steps.most(-1)?, steps.most(1)?))
    };
    totals
        .into_iter()
        .chain(diff.recordings.map(recording::comparison))
        .chain(diff.changes.iter().take(limit.unwrap_or(usize::MAX)).filter_map(trade).take(MOST_TRADES))
        .collect()
}

fn left_out(diff: &Diff, limit: Option<usize>) -> Option<String> {
    let hidden = diff.changes.len().saturating_sub(limit?) + diff.coroutines.len().saturating_sub(limit?);
    (hidden > 0).then(|| format!("{} left out; --all shows every one.", count(hidden, "smaller change")))
}

fn status(status: Status) -> Cell {
    let (style, word) = match status {
        Status::Rose => (BAD, "rose"),
        Status::Fell => (GOOD, "fell"),
        Status::Appeared => (TIGHT, "appeared"),
        Status::Went => (DIM, "went"),
    };
    (style, word.into())
}

fn coroutines(diff: &Diff, limit: Option<usize>) -> Option<Table> {
    let changes = || diff.coroutines.iter().take(limit.unwrap_or(usize::MAX));
    changes().next()?;
    let bytes = |change: &CoroutineChange| {
        let sides: Vec<_> = change.old.iter().chain(&change.new).map(|side| side.bytes.to_string()).collect();
        (status(change.status).0, sides.join(" → "))
    };
    let mut table = Table::default();
    table.column("change", Kind::Word, changes().map(|change| status(change.status)));
    table.column("bytes", Kind::Number, changes().map(bytes));
    let latest = changes().filter_map(|change| change.new.or(change.old));
    table.column("future or coroutine", Kind::Name, latest.map(|size| (NAME, size.short_name())));
    Some(table)
}

fn table(diff: &Diff, limit: Option<usize>) -> Option<Table> {
    let changes = || diff.changes.iter().take(limit.unwrap_or(usize::MAX));
    changes().next()?;
    let mut table = Table::default();
    let word = |change: &Change| if change.is_trade { (TIGHT, "trade".into()) } else { status(change.status) };
    table.column("change", Kind::Word, changes().map(word));
    for column in recorded_columns(diff) {
        let cell = |change: &Change| {
            let mut sides: Vec<_> = change.sides().into_iter().flatten().map(|side| column.cell(side)).collect();
            sides.dedup();
            (PLAIN, sides.join(" → "))
        };
        table.column(column.title, Kind::Number, changes().map(cell));
    }
    table.column("spill", Kind::Word, changes().map(spill_step));
    for figure in figures(diff, limit) {
        let kind = if figure.is_essential() { Kind::Number } else { Kind::Extra };
        table.column(figure.title(), kind, changes().map(|change| figure_step(change, figure)));
    }
    // All the code of a Rust crate has one input, so a function goes by its own file where that is known.
    let file = |change: &Change| {
        let side = change.new.or(change.old)?;
        let own = side.function.location.as_ref().map(|location| location.file.as_str());
        Some(paths::for_table(own.unwrap_or(side.path)).to_owned())
    };
    table.column("file", Kind::Path, changes().map(|change| (PLAIN, file(change).unwrap_or_default())));
    let functions = || changes().filter_map(|change| Some(change.new.or(change.old)?.function));
    let names = Names::of(functions());
    table.column("function", Kind::Name, functions().map(|function| (NAME, names.get(function))));
    Some(table)
}

fn recorded_columns(diff: &Diff) -> &'static [Column] {
    Column::all_for(diff.recordings.and_then(|[old, new]| new.or(old)))
}

/// Those that get a column: the exact ones, and any that changed.
fn figures(diff: &Diff, limit: Option<usize>) -> Vec<Figure> {
    let differs = |figure: Figure, change: &Change| match change.sides().map(|side| side.map(|side| figure.whole(side)))
    {
        [Some(old), Some(new)] => old.zip(new).is_some_and(|(old, new)| old != new) || changes_bound(figure, change),
        [old, new] => old.or(new).flatten().is_some_and(|only| only > 0),
    };
    let changes = || diff.changes.iter().take(limit.unwrap_or(usize::MAX));
    let has_ir = changes().any(|change| change.sides().iter().flatten().all(|function| !function.without_ir));
    let is_shown = |figure: &Figure| {
        (figure.basis() == Basis::Exact && has_ir) || changes().any(|change| differs(*figure, change))
    };
    Figure::all().filter(is_shown).collect()
}

fn changes_bound(figure: Figure, change: &Change) -> bool {
    let [old, new] = change.sides().map(|side| Some(figure.of(side?)?.is_minimum));
    old.zip(new).is_some_and(|(old, new)| old != new)
}

/// What the table leaves unsaid.
fn notes(diff: &Diff, limit: Option<usize>) -> Vec<String> {
    let mut notes = Vec::new();
    if !diff.changes.is_empty() {
        let is_measured =
            diff.changes.iter().any(|change| change.sides().iter().flatten().all(|side| side.measured().is_some()));
        notes.extend(recording::legend(recorded_columns(diff)));
        notes.push(legend(
            &figures(diff, limit),
            Some(if is_measured { Basis::Measured } else { Basis::Estimated }),
            &BTreeSet::new(),
        ));
    }
    if diff.measured_on_one_side > 0 {
        let functions = count(diff.measured_on_one_side, "function");
        notes.push(format!(
            "Only one side has measured figures for {functions}, so those are compared by the estimate."
        ));
    }
    if diff.not_compared > 0 {
        notes.push(format!(
            "Not compared, because the code generator failed: {}.",
            count(diff.not_compared, "function")
        ));
    }
    notes.extend(left_out(diff, limit));
    notes
}

fn spill_step(change: &Change) -> Cell {
    let word = |spills: bool| if spills { "yes" } else { "no" };
    match change.sides() {
        [Some(old), Some(new)] => match spills_of(old, new) {
            [old, new] if old == new => (PLAIN, word(new).into()),
            [old, new] => (if new { BAD } else { GOOD }, format!("{} → {}", word(old), word(new))),
        },
        [old, new] => (PLAIN, word(old.or(new).is_some_and(FunctionReport::spills)).into()),
    }
}

/// `old → new`, or the one figure where they are equal or the function is on one side only.
fn figure_step(change: &Change, figure: Figure) -> Cell {
    if let [Some(Some(old)), Some(Some(new))] = change.sides().map(|side| side.map(|side| figure.of(side)))
        && (old.is_minimum || new.is_minimum)
        && old != new
    {
        let is_worse = new.value > old.value || !old.is_minimum;
        return (if is_worse { BAD } else { GOOD }, format!("{} → {}", reading(old), reading(new)));
    }
    match change.sides().map(|side| side.map(|side| figure.whole(side))) {
        [Some(Some(old)), Some(Some(new))] if old != new => {
            (if figure.worsening(old, new) > 0 { BAD } else { GOOD }, format!("{old} → {new}"))
        }
        [Some(None), _] | [_, Some(None)] => (DIM, "-".into()),
        [old, new] => (PLAIN, new.or(old).flatten().unwrap_or(0).to_string()),
    }
}
