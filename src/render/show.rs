//! A function's IR with its live ranges and pressure beside it.

use anstyle::Style;

use super::measured;
use super::text::{self, BAD, BOLD, DIM, NAME, PLAIN, Screen, TIGHT};
use crate::ir::{BlockId, InstId, ValueId};
use crate::liveness::{Mode, Point, Segments};
use crate::report::{BlockReport, Location};
use crate::view::{Annotation, without_noise};

/// What a chart leaves for the instructions.
const LEAST_TEXT_WIDTH: usize = 44;
const WIDTH_WITHOUT_TERMINAL: usize = 120;
const BAR_WIDTH: usize = 16;
const TALLEST_NAME: usize = 8;
const LONGEST_SLOT_LABEL: usize = 32;

type Piece = (Style, String);

struct Listing<'a> {
    view: &'a Annotation<'a>,
    screen: Screen,
    /// A column for each live range; `None` where they would not fit.
    lanes: Option<Vec<(ValueId, &'a Segments)>>,
    lane_width: usize,
    pressure_peak: Option<Point>,
}

pub(crate) fn function(view: &Annotation, screen: Screen) -> String {
    let function = view.function;
    let mut is_defined = vec![false; function.value_count()];
    function
        .reachable_instructions()
        .flat_map(|inst| view.liveness.table.defs(inst))
        .for_each(|value| is_defined[value.index()] = true);
    let ranges =
        view.segments.iter().enumerate().filter(|(index, segments)| is_defined[*index] || !segments.0.is_empty());
    let lanes: Vec<_> = ranges.map(|(index, segments)| (ValueId::new(index), segments)).collect();
    let room =
        screen.width.unwrap_or(WIDTH_WITHOUT_TERMINAL).saturating_sub(LEAST_TEXT_WIDTH + 5 * (view.classes.len() + 1));
    let listing = Listing {
        view,
        screen,
        lane_width: if 2 * lanes.len() <= room { 2 } else { 1 },
        lanes: (lanes.len() <= room).then_some(lanes),
        pressure_peak: view.pressure_peak(),
    };
    listing.heading() + &function.blocks().map(|block| listing.block(block)).collect::<String>()
}

impl Listing<'_> {
    fn line(&self, pieces: impl IntoIterator<Item = Piece>) -> String {
        let pieces: Vec<Piece> = pieces.into_iter().collect();
        self.screen.line(&pieces.iter().map(|(style, text)| (*style, text.as_str())).collect::<Vec<_>>())
    }

    fn heading(&self) -> String {
        let (view, screen) = (self.view, self.screen);
        let mut out = screen.line(&[(NAME.bold(), &view.function.short_name())]);
        if let Some(figures) = &view.measured {
            let style = if figures.has_spills() { BAD } else { PLAIN };
            out += &screen.wrap(style, &format!("measured: {}", measured::summary(figures)), 0);
        }
        out += &screen.wrap(
            if view.pressure.spill_likely() { BAD } else { PLAIN },
            &format!("exact: max_live {}. estimated: {}; {}", view.max_live.count, view.figures(), view.verdict()),
            0,
        );
        let legend = match (&self.lanes, self.bar_class()) {
            (Some(_), _) => "┬ defined  │ live  ┼ used  ┴ last use  · never used".into(),
            (None, Some(index)) => format!(
                "Too many ranges for a column each; bars show {}, with █ past the limit.",
                view.classes[index].1
            ),
            (None, None) => "Too many ranges for a column each; bars show how many are live.".into(),
        };
        out = out + &screen.wrap(DIM, &legend, 0) + "\n";

        let titles: String =
            view.classes.iter().map(|(_, class, _)| format!("{class:>5}")).collect::<String>() + " live  ";
        let name = |value| {
            view.function
                .source_name(value)
                .filter(|_| view.liveness.mode() == Mode::Variables)
                .map_or_else(|| view.function.value_name(value)[1..].to_owned(), str::to_owned)
        };
        let letters = |(value, _): &(ValueId, _)| {
            name(*value)
                .chars()
                .map(|letter| if letter.is_ascii_graphic() { letter } else { '?' })
                .take(TALLEST_NAME)
                .collect()
        };
        let names: Vec<Vec<char>> = self.lanes.iter().flatten().map(letters).collect();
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

    fn block(&self, block: BlockId) -> String {
        let (view, function) = (self.view, self.view.function);
        let [live_in, live_out] = BlockReport::new(view.liveness, block).set_texts();
        let mut notes = Vec::from_iter((!function.is_reachable(block)).then(|| "unreachable".to_owned()));
        notes.extend(
            Some(view.pressure.loops.depth(block))
                .filter(|&depth| depth > 0)
                .map(|depth| format!("loop depth {depth}")),
        );
        let line = Location::of(function, function.first_after_phis(block));
        notes.extend(line.map(|location| location.short()));
        let notes = if notes.is_empty() { String::new() } else { format!("  {}", notes.join(", ")) };
        let mut out = self.line([
            (BOLD, format!("{}:", function.block_name(block))),
            self.marks(Point { block, after: None }),
            (DIM, notes),
        ]);
        out += &self.screen.wrap(DIM, format!("  live-in: {live_in}").trim_end(), 11);
        out.extend(function.instructions(block).map(|inst| self.instruction(inst)));
        out + &self.screen.wrap(DIM, format!("  live-out: {live_out}").trim_end(), 12)
    }

    fn marks(&self, point: Point) -> Piece {
        let marks = [(self.pressure_peak == Some(point), "peak"), (self.view.max_live.point == point, "max_live")];
        let names: Vec<_> = marks.into_iter().filter_map(|(is_here, name)| is_here.then_some(name)).collect();
        (BAD, if names.is_empty() { String::new() } else { format!(" ◀ {}", names.join(", ")) })
    }

    fn instruction(&self, inst: InstId) -> String {
        let (view, function) = (self.view, self.view.function);
        let row = &view.rows[inst.index()];
        let count = |(bank, _, figures): &(_, _, crate::pressure::ClassPressure)| {
            (text::heat(row.held.after[*bank], figures.limit), format!("{:>5}", row.held.after[*bank]))
        };
        let mut pieces: Vec<Piece> = view.classes.iter().map(count).collect();
        pieces.push((PLAIN, format!("{:>5}  ", row.live)));
        match &self.lanes {
            Some(lanes) => pieces.push((
                NAME,
                lanes.iter().map(|lane| format!("{:1$}", self.lane_mark(lane, inst), self.lane_width)).collect(),
            )),
            None => pieces.extend(self.bar(inst)),
        }
        let mut notes = vec![self.marks(Point { block: function.block_of(inst), after: Some(inst) })];
        notes.extend(
            row.held
                .overfull_call
                .map(|(class, held, preserved)| (TIGHT, format!("  ; {held}/{preserved} {class} across"))),
        );
        let source_name = function.result(inst).and_then(|value| view.describer.source_name(value));
        notes.extend(source_name.map(|name| (NAME, format!("  ; = {}", text::cut_end(&name, LONGEST_SLOT_LABEL)))));
        let traffic = view.traffic_at(inst, |slot| text::cut_end(&slot.label, LONGEST_SLOT_LABEL).into_owned());
        notes.extend((!traffic.is_empty()).then(|| (BAD, format!("  ; {traffic}"))));
        let dies: Vec<_> = row.dies.iter().map(|&value| function.value_name(value)).collect();
        notes.extend((!dies.is_empty()).then(|| (DIM, format!("  ; dies: {}", dies.join(" ")))));
        // On a narrow screen the instruction gives way to the notes.
        let used: usize = pieces.iter().chain(&notes).map(|(_, piece)| piece.chars().count()).sum();
        let room =
            self.screen.width.map_or(usize::MAX, |width| width.saturating_sub(used + 1).max(LEAST_TEXT_WIDTH / 2));
        pieces.push((PLAIN, format!(" {}", text::cut_end(&without_noise(view.text(inst)), room))));
        self.line(pieces.into_iter().chain(notes))
    }

    fn lane_mark(&self, (value, segments): &(ValueId, &Segments), inst: InstId) -> char {
        let (function, table) = (self.view.function, &self.view.liveness.table);
        let block = function.block_of(inst);
        let is_later_phi = function
            .definition(*value)
            .is_some_and(|def| def > inst && function.is_phi(def) && function.block_of(def) == block);
        let feeds_phi = inst == function.terminator(block) && table.edge_uses(block).contains(value);
        let is_defined = table.defs(inst).contains(value) && !table.is_marker(inst);
        match (is_defined, table.uses(inst).contains(value) || feeds_phi, segments.is_live_after(inst)) {
            _ if is_later_phi || !function.is_reachable(block) => ' ',
            (true, _, true) => '┬',
            (true, _, false) => '·',
            (false, true, true)
                if !feeds_phi
                    || function.successors(block).iter().any(|&next| self.view.liveness.is_live_in(next, *value)) =>
            {
                '┼'
            }
            (false, true, _) => '┴',
            (false, false, true) => '│',
            (false, false, false) => ' ',
        }
    }

    /// Which of the classes the bars show; `None` for the exact count.
    fn bar_class(&self) -> Option<usize> {
        let bank = self.view.pressure.focus().filter(|_| self.view.liveness.mode() == Mode::Values)?.bank;
        self.view.classes.iter().position(|class| class.0 == bank)
    }

    fn bar(&self, inst: InstId) -> [Piece; 2] {
        let row = &self.view.rows[inst.index()];
        let (used, highest, limit) = match self.bar_class().map(|index| self.view.classes[index]) {
            Some((bank, _, figures)) => (row.held.after[bank], figures.peak, figures.limit),
            None => (row.live, self.view.max_live.count, None),
        };
        let cells = |count: u32| {
            (count as usize * BAR_WIDTH).div_ceil(highest.max(limit.unwrap_or(1)).max(1) as usize).min(BAR_WIDTH)
        };
        let within = limit.filter(|&limit| used > limit).map_or(cells(used), |limit| cells(limit).min(cells(used) - 1));
        [(PLAIN, "▒".repeat(within)), (BAD, format!("{:1$}", "█".repeat(cells(used) - within), BAR_WIDTH - within))]
    }
}
