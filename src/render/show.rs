//! A function's IR with its live ranges and pressure beside it.

use anstyle::Style;

use super::text::{self, BAD, BOLD, DIM, NAME, PLAIN, Screen, TIGHT};
use super::{measured, recording};
use crate::report::Location;
use crate::view::{AnnotatedBlock, AnnotatedFunction, AnnotatedRow, LaneState, Peaks};

/// What a chart leaves for the instructions.
const LEAST_TEXT_WIDTH: usize = 44;
const WIDTH_WITHOUT_TERMINAL: usize = 120;
const COUNT_WIDTH: usize = 5;
const BAR_WIDTH: usize = 16;
const TALLEST_NAME: usize = 8;
const LONGEST_SLOT_LABEL: usize = 32;

type Piece = (Style, String);

struct Chart<'a> {
    view: &'a AnnotatedFunction,
    screen: Screen,
    /// A column for each live range; `None` where they would not fit.
    lanes: Option<&'a [String]>,
    lane_width: usize,
}

/// The most live ranges that can have a column each.
pub(crate) fn room_for_lanes(screen: Screen) -> usize {
    screen.width.unwrap_or(WIDTH_WITHOUT_TERMINAL).saturating_sub(LEAST_TEXT_WIDTH + COUNT_WIDTH)
}

pub(crate) fn function(view: &AnnotatedFunction, screen: Screen) -> String {
    let room = room_for_lanes(screen).saturating_sub(COUNT_WIDTH * view.classes.len());
    let lanes = view.lanes.as_deref().filter(|lanes| lanes.len() <= room);
    let lane_width = if lanes.is_some_and(|lanes| 2 * lanes.len() <= room) { 2 } else { 1 };
    let chart = Chart { view, screen, lanes, lane_width };
    chart.heading() + &view.blocks.iter().map(|block| chart.block(block)).collect::<String>()
}

fn marks(peaks: Peaks) -> Piece {
    let names = peaks.names();
    (BAD, if names.is_empty() { String::new() } else { format!(" ◀ {}", names.join(", ")) })
}

fn lane_mark(state: LaneState) -> char {
    match state {
        LaneState::Dead => ' ',
        LaneState::Defined => '┬',
        LaneState::NeverUsed => '·',
        LaneState::Live => '│',
        LaneState::Used => '┼',
        LaneState::LastUse => '┴',
    }
}

impl Chart<'_> {
    fn line(&self, pieces: impl IntoIterator<Item = Piece>) -> String {
        let pieces: Vec<Piece> = pieces.into_iter().collect();
        self.screen.line(&pieces.iter().map(|(style, text)| (*style, text.as_str())).collect::<Vec<_>>())
    }

    fn heading(&self) -> String {
        let view = self.view;
        let screen = self.screen;
        let mut out = screen.line(&[(NAME.bold(), &view.short_name)]);
        if let Some(figures) = &view.measured {
            let style = if figures.has_spills() { BAD } else { PLAIN };
            out += &screen.wrap(style, &format!("measured: {}", measured::summary(figures)), 0);
        }
        out.extend(view.profiled.map(|found| screen.wrap(PLAIN, &recording::of_function(&found), 0)));
        out += &screen.wrap(
            if view.spill_likely { BAD } else { PLAIN },
            &format!("exact: max_live {}. estimated: {}; {}", view.max_live, view.figures(), view.verdict),
            0,
        );
        let legend = match (self.lanes, view.fullest_class) {
            (Some(_), _) => "┬ defined  │ live  ┼ used  ┴ last use  · never used".into(),
            (None, Some(index)) => format!(
                "Too many ranges for a column each; bars show {}, with █ past the limit.",
                view.classes[index].0
            ),
            (None, None) => "Too many ranges for a column each; bars show how many are live.".into(),
        };
        out = out + &screen.wrap(DIM, &legend, 0) + "\n";

        let titles: String =
            view.classes.iter().map(|(class, _)| format!("{class:>COUNT_WIDTH$}")).collect::<String>() + " live  ";
        let letters = |name: &String| {
            name.chars().map(|letter| if letter.is_ascii_graphic() { letter } else { '?' }).take(TALLEST_NAME).collect()
        };
        let names: Vec<Vec<char>> = self.lanes.into_iter().flatten().map(letters).collect();
        // Names read downwards, and end just above their columns.
        for rows_left in (1..=names.iter().map(Vec::len).max().unwrap_or(1)).rev() {
            let letter = |name: &Vec<char>| {
                format!("{:1$}", name.len().checked_sub(rows_left).map_or(' ', |at| name[at]), self.lane_width)
            };
            let margin = if rows_left == 1 { titles.clone() } else { " ".repeat(titles.len()) };
            out += &self.line([(BOLD, margin), (NAME, names.iter().map(letter).collect())]);
        }
        out
    }

    fn block(&self, block: &AnnotatedBlock) -> String {
        let [live_in, live_out] = block.named_sets.as_ref().unwrap_or(&block.sets);
        let mut notes = Vec::new();
        if !block.is_reachable {
            notes.push("unreachable".to_owned());
        }
        if block.loop_depth > 0 {
            notes.push(format!("loop depth {}", block.loop_depth));
        }
        notes.extend(block.location.as_ref().map(Location::short));
        let notes = if notes.is_empty() { String::new() } else { format!("  {}", notes.join(", ")) };
        let mut out = self.line([(BOLD, format!("{}:", block.name)), marks(block.peaks), (DIM, notes)]);
        out += &self.screen.wrap(DIM, format!("  live-in: {live_in}").trim_end(), 11);
        out.extend(block.rows.iter().map(|row| self.instruction(row)));
        out + &self.screen.wrap(DIM, format!("  live-out: {live_out}").trim_end(), 12)
    }

    fn instruction(&self, row: &AnnotatedRow) -> String {
        let counts = row.held.iter().zip(&self.view.classes);
        let mut pieces: Vec<Piece> = counts
            .map(|(&held, (_, figures))| (text::heat(held, figures.limit), format!("{held:>COUNT_WIDTH$}")))
            .collect();
        pieces.push((PLAIN, format!("{:>COUNT_WIDTH$}  ", row.live)));
        if self.lanes.is_some() {
            let marks = row.lanes.iter().flat_map(|&state| [lane_mark(state), ' '].into_iter().take(self.lane_width));
            pieces.push((NAME, marks.collect()));
        } else {
            pieces.extend(self.bar(row));
        }
        let mut notes = vec![marks(row.peaks)];
        notes.extend(
            row.overfull_call.map(|(class, held, preserved)| (TIGHT, format!("  ; {held}/{preserved} {class} across"))),
        );
        let short = |label: &str| text::cut_end(label, LONGEST_SLOT_LABEL).into_owned();
        notes.extend(row.source_name.as_ref().map(|name| (NAME, format!("  ; = {}", short(name)))));
        let traffic = row.traffic.describe(&self.view.spilled, |slot| short(&slot.label));
        if !traffic.is_empty() {
            notes.push((BAD, format!("  ; {traffic}")));
        }
        if !row.dies.is_empty() {
            notes.push((DIM, format!("  ; dies: {}", row.dies.join(" "))));
        }
        // On a narrow screen the instruction gives way to the notes.
        let used: usize = pieces.iter().chain(&notes).map(|(_, piece)| piece.chars().count()).sum();
        let room =
            self.screen.width.map_or(usize::MAX, |width| width.saturating_sub(used + 1).max(LEAST_TEXT_WIDTH / 2));
        pieces.push((PLAIN, format!(" {}", text::cut_end(&row.text, room))));
        self.line(pieces.into_iter().chain(notes))
    }

    fn bar(&self, row: &AnnotatedRow) -> [Piece; 2] {
        let (used, highest, limit) = match self.view.fullest_class {
            Some(index) => (row.held[index], self.view.classes[index].1.peak, self.view.classes[index].1.limit),
            None => (row.live, self.view.max_live, None),
        };
        let cells = |count: u32| {
            (count as usize * BAR_WIDTH).div_ceil(highest.max(limit.unwrap_or(1)).max(1) as usize).min(BAR_WIDTH)
        };
        let within = limit.filter(|&limit| used > limit).map_or(cells(used), |limit| cells(limit).min(cells(used) - 1));
        [(PLAIN, "▒".repeat(within)), (BAD, format!("{:1$}", "█".repeat(cells(used) - within), BAR_WIDTH - within))]
    }
}
