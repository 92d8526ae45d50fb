//! A diff as text and as Markdown.

use super::markdown;
use super::table::{Cell, Kind, Table};
use super::text::{BAD, BOLD, DIM, GOOD, NAME, PLAIN, Screen, TIGHT, count};
use crate::diff::{Change, Diff, Metric, Status};
use crate::paths;
use crate::report::FunctionReport;

pub(crate) fn text(diff: &Diff, limit: Option<usize>, screen: Screen) -> String {
    let mut out = screen.wrap(BOLD, &totals(diff), 0);
    out.extend(table(diff, limit).map(|table| format!("\n{}", table.lines(screen, 0).concat())));
    out.extend(left_out(diff, limit).map(|sentence| format!("\n{}", screen.wrap(DIM, &sentence, 0))));
    out
}

pub(crate) fn markdown(diff: &Diff, limit: Option<usize>) -> String {
    let mut out = format!("**Register pressure.** {}\n", totals(diff));
    out.extend(table(diff, limit).map(|table| format!("\n{}", table.markdown())));
    out.extend(left_out(diff, limit).map(|sentence| format!("\n{sentence}\n")));
    out + &markdown::errors(diff.errors.iter().copied())
}

fn totals(diff: &Diff) -> String {
    let of = |status| diff.changes.iter().filter(|change| change.status == status).count();
    let unchanged = count(diff.unchanged, "function");
    match [Status::Rose, Status::Fell, Status::Appeared, Status::Went].map(of) {
        [0, 0, 0, 0] => format!("No change in {unchanged}."),
        [rose, fell, appeared, went] => {
            format!("{rose} rose, {fell} fell, {appeared} appeared, {went} went; {unchanged} unchanged.")
        }
    }
}

fn left_out(diff: &Diff, limit: Option<usize>) -> Option<String> {
    let hidden = diff.changes.len().checked_sub(limit?).filter(|&hidden| hidden > 0)?;
    Some(format!("{} left out; --all shows every one.", count(hidden, "smaller change")))
}

fn table(diff: &Diff, limit: Option<usize>) -> Option<Table> {
    let changes = || diff.changes.iter().take(limit.unwrap_or(usize::MAX));
    changes().next()?;
    let mut table = Table::default();
    let status = |change: &Change| match change.status {
        Status::Rose => (BAD, "rose"),
        Status::Fell => (GOOD, "fell"),
        Status::Appeared => (TIGHT, "appeared"),
        Status::Went => (DIM, "went"),
    };
    table.column("change", Kind::Word, changes().map(status).map(|(style, word)| (style, word.into())));
    let spills = |function: &FunctionReport| function.spill_likely;
    table.column(
        "spill",
        Kind::Word,
        changes().map(|change| step(change, spills, |spills| if spills { "yes" } else { "no" }.into())),
    );
    for metric in Metric::all() {
        let differs = |change: &Change| {
            change.old.map_or(0, |side| metric.of(side.function))
                != change.new.map_or(0, |side| metric.of(side.function))
        };
        let (title, kind) = match metric {
            Metric::MaxLive => ("live".into(), Kind::Number),
            Metric::Peak(class) => (class.to_string(), Kind::Number),
            Metric::AcrossCall(class) => (format!("{class}@call"), Kind::Extra),
        };
        if metric == Metric::MaxLive || changes().any(differs) {
            table.column(
                title,
                kind,
                changes().map(|change| step(change, |function| metric.of(function), |figure| figure.to_string())),
            );
        }
    }
    let file = |change: &Change| change.new.or(change.old).map_or("", |side| paths::file_name(side.path)).to_owned();
    table.column("file", Kind::Path, changes().map(|change| (PLAIN, file(change))));
    table.column("function", Kind::Name, changes().map(|change| (NAME, change.display_name.to_owned())));
    Some(table)
}

/// `old → new`, or the one figure where they are equal or a side is missing.
fn step<T: Ord + Copy>(change: &Change, figure: impl Fn(&FunctionReport) -> T, show: impl Fn(T) -> String) -> Cell {
    match [change.old, change.new].map(|side| side.map(|side| figure(side.function))) {
        [Some(old), Some(new)] if old != new => {
            (if new > old { BAD } else { GOOD }, format!("{} → {}", show(old), show(new)))
        }
        [old, new] => (PLAIN, new.or(old).map(show).unwrap_or_default()),
    }
}
