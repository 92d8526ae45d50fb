//! A table that fits the terminal, and the same cells as Markdown.

use std::collections::BTreeSet;

use anstyle::Style;
use unicode_width::UnicodeWidthStr;

use super::markdown;
use super::text::{self, BOLD, Screen};
use crate::printable::printable;
use crate::report::{Basis, Figure};

const GAP: usize = 2;
/// A text column is cut to this before any other column is dropped.
const NARROWEST_TEXT: usize = 14;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Kind {
    /// Our own words.
    Word,
    Number,
    /// A number that a narrow screen can do without.
    Extra,
    /// Users' text, of which the start matters most.
    Name,
    /// Users' text, of which the end matters most.
    Path,
}

pub(super) type Cell = (Style, String);

#[derive(Default)]
pub(super) struct Table {
    pub columns: Vec<(String, Kind)>,
    pub rows: Vec<Vec<Cell>>,
}

impl Table {
    /// Adds a column, with a cell for each row.
    pub fn column(&mut self, title: impl Into<String>, kind: Kind, cells: impl IntoIterator<Item = Cell>) {
        self.columns.push((title.into(), kind));
        for (index, (style, text)) in cells.into_iter().enumerate() {
            self.rows.resize(self.rows.len().max(index + 1), Vec::new());
            self.rows[index].push((style, printable(&text).into_owned()));
        }
        debug_assert!(self.rows.iter().all(|row| row.len() == self.columns.len()));
    }

    /// The titles, and then the rows.
    pub fn lines(&self, screen: Screen, indent: usize) -> Vec<String> {
        let widths = self.widths(screen.width.map(|width| width.saturating_sub(indent)));
        let titles: Vec<Cell> = self.columns.iter().map(|(title, _)| (BOLD, title.clone())).collect();
        let line = |row: &Vec<Cell>| {
            let mut pieces = vec![(text::PLAIN, " ".repeat(indent))];
            for (((style, cell), (_, kind)), &width) in
                row.iter().zip(&self.columns).zip(&widths).filter(|(_, width)| **width > 0)
            {
                let cell = if *kind == Kind::Path { text::cut_start(cell, width) } else { text::cut_end(cell, width) };
                let padding = width.saturating_sub(cell.width());
                let before = if matches!(kind, Kind::Number | Kind::Extra) { padding } else { 0 };
                pieces.extend([
                    (text::PLAIN, " ".repeat(before)),
                    (*style, cell.into_owned()),
                    (text::PLAIN, " ".repeat(padding - before + GAP)),
                ]);
            }
            pieces.pop();
            screen.line(&pieces.iter().map(|(style, piece)| (*style, piece.as_str())).collect::<Vec<_>>())
        };
        [&titles].into_iter().chain(&self.rows).map(line).collect()
    }

    /// Zero for a column that is dropped.
    fn widths(&self, room: Option<usize>) -> Vec<usize> {
        let natural = |(index, (title, _)): (usize, &(String, Kind))| {
            self.rows.iter().map(|row| row[index].1.width()).fold(title.width(), usize::max)
        };
        let mut widths: Vec<usize> = self.columns.iter().enumerate().map(natural).collect();
        let Some(room) = room else { return widths };
        let of_kind = |kinds: &[Kind]| {
            (0..self.columns.len()).filter(|&index| kinds.contains(&self.columns[index].1)).collect::<Vec<_>>()
        };
        let texts = of_kind(&[Kind::Name, Kind::Path]);
        let mut droppable = [of_kind(&[Kind::Path]), of_kind(&[Kind::Extra])].concat();
        for width in &mut widths {
            *width = room.min(*width);
        }
        while widths.iter().filter(|&&width| width > 0).map(|width| width + GAP).sum::<usize>() > room + GAP {
            // A name gets twice the room of a path.
            let claim = |index: &usize| widths[*index] * if self.columns[*index].1 == Kind::Path { 2 } else { 1 };
            match texts.iter().copied().filter(|&index| widths[index] > NARROWEST_TEXT).max_by_key(claim) {
                Some(widest) => widths[widest] -= 1,
                None if let Some(column) = droppable.pop() => widths[column] = 0,
                None => break,
            }
        }
        widths
    }

    pub fn markdown(&self) -> String {
        let line = |cells: Vec<String>| format!("| {} |\n", cells.join(" | "));
        let rule = |(_, kind): &(String, Kind)| {
            if matches!(kind, Kind::Number | Kind::Extra) { "--:" } else { ":--" }.to_owned()
        };
        let cell = |((_, text), (_, kind)): (&Cell, &(String, Kind))| {
            if matches!(kind, Kind::Name | Kind::Path) { markdown::code(text) } else { text.clone() }
        };
        let rows = self.rows.iter().map(|row| line(row.iter().zip(&self.columns).map(cell).collect()));
        line(self.columns.iter().map(|(title, _)| title.clone()).collect())
            + &line(self.columns.iter().map(rule).collect())
            + &rows.collect::<String>()
    }
}

/// Says what kind of answer each column is. `verdict` is the basis of a `spill` column, if there is one.
pub(super) fn legend(figures: &[Figure], verdict: Option<Basis>, opt_levels: &BTreeSet<u8>) -> String {
    let levels: Vec<_> = opt_levels.iter().map(|level| format!("-O{level}")).collect();
    let level = if levels.is_empty() { String::new() } else { format!(" at {}", levels.join(" and ")) };
    let part = |(basis, heading): (Basis, &str)| {
        let spill = (verdict == Some(basis)).then(|| "spill".to_owned());
        let titles = figures.iter().filter(|figure| figure.basis() == basis).map(|figure| figure.title());
        let titles: Vec<_> = spill.into_iter().chain(titles).collect();
        (!titles.is_empty()).then(|| format!("{heading}: {}.", titles.join(", ")))
    };
    let measured = format!("Measured by LLVM{level}");
    let parts = [(Basis::Measured, measured.as_str()), (Basis::Estimated, "Estimated"), (Basis::Exact, "Exact")];
    parts.into_iter().filter_map(part).collect::<Vec<_>>().join(" ")
}
