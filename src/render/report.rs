//! The report for people: totals, then the worst functions. As text and as Markdown.

use std::collections::{BTreeMap, BTreeSet};

use super::markdown;
use super::ranking::{Ranking, Row};
use super::table::{Cell, Kind, Table};
use super::text::{self, BAD, BOLD, DIM, NAME, PLAIN, Screen, count};
use crate::liveness::Mode;
use crate::paths;
use crate::pressure::ClassPressure;
use crate::report::{BlockReport, FunctionReport, Report};
use crate::target::{Class, TripleSource};

pub(crate) fn text(ranking: &Ranking, with_loops: bool, screen: Screen) -> String {
    if ranking.report.modules.is_empty() {
        return String::new();
    }
    let mut out = screen.wrap(BOLD, &totals(ranking.report, str::to_owned), 0);
    if !ranking.rows.is_empty() {
        out = out + "\n" + &functions(ranking).lines(screen, 0).concat();
    }
    if let Some(sentence) = left_out(ranking) {
        out = out + "\n" + &screen.wrap(DIM, &sentence, 0);
    }
    for (_, function) in &ranking.rows {
        let loops = (with_loops && !function.loops.is_empty()).then(|| loops(function).lines(screen, 2).concat());
        let sets = function.blocks.iter().flatten().map(|block| block_sets(block, screen));
        let details: String = loops.into_iter().chain(sets).collect();
        if !details.is_empty() {
            out = out + "\n" + &screen.line(&[(NAME, &function.display_name)]) + &details;
        }
    }
    out
}

pub(crate) fn markdown(ranking: &Ranking, with_loops: bool) -> String {
    let mut out = totals(ranking.report, markdown::code) + "\n";
    if !ranking.rows.is_empty() {
        out = out + "\n" + &functions(ranking).markdown();
    }
    out.extend(left_out(ranking).map(|sentence| format!("\n{sentence}\n")));
    for (_, function) in &ranking.rows {
        let loops = (with_loops && !function.loops.is_empty()).then(|| loops(function));
        let tables: String = loops
            .into_iter()
            .chain(function.blocks.as_deref().map(sets))
            .map(|table| format!("\n{}", table.markdown()))
            .collect();
        if !tables.is_empty() {
            out += &format!("\n#### {}\n{tables}", markdown::code(&function.display_name));
        }
    }
    out + &markdown::errors(&ranking.report.errors)
}

/// `quote` marks users' text.
fn totals(report: &Report, quote: impl Fn(&str) -> String) -> String {
    let inputs = match &report.modules[..] {
        [only] => quote(&only.path),
        several => count(several.len(), "module"),
    };
    let target = |(triple, is_host): (&String, bool)| {
        quote(triple) + if is_host { " (the host, as the IR names no target)" } else { "" }
    };
    let targets: BTreeSet<_> =
        report.modules.iter().map(|module| (&module.triple, module.triple_source == TripleSource::Host)).collect();
    let targets = targets.into_iter().map(target).collect::<Vec<_>>().join(", ");
    let spilling = report.functions().filter(|(_, function)| function.spill_likely).count();
    let highest = report.functions().map(|(_, function)| function.max_live).max().unwrap_or(0);
    let tracked = if report.settings.mode == Mode::Variables { "variable" } else { "value" };
    format!(
        "{inputs}: {}, {spilling} likely to spill, at most {} live. Target: {targets}",
        count(report.functions().count(), "function"),
        count(highest as usize, tracked)
    )
}

fn left_out(ranking: &Ranking) -> Option<String> {
    let more = count(ranking.left_out, "more function");
    (ranking.left_out > 0).then(|| format!("{more} left out; --all shows every one, and --top N the first N."))
}

fn functions(ranking: &Ranking) -> Table {
    let rows = || ranking.rows.iter().map(|(_, function)| *function);
    let mut table = Table::default();
    table.column(
        "spill",
        Kind::Word,
        rows().map(|function| if function.spill_likely { (BAD, "yes".into()) } else { (DIM, "no".into()) }),
    );
    type Figure = fn(&ClassPressure) -> (u32, Option<u32>);
    let kinds: [(&str, Figure); 2] =
        [("", |figures| (figures.peak, figures.limit)), ("@call", |figures| (figures.across_call, figures.preserved))];
    for (suffix, figure) in kinds {
        for (position, class) in ranking.classes().into_iter().enumerate() {
            let figures = || rows().map(|function| function.pressure.get(&class).map(figure));
            let is_main = position == 0 || (class == Class::Vec && suffix.is_empty());
            if is_main || figures().flatten().any(|(used, _)| used > 0) {
                let cells = figures()
                    .map(|figure| figure.map_or((DIM, "-".into()), |(used, limit)| text::against(used, limit)));
                table.column(format!("{class}{suffix}"), if position == 0 { Kind::Number } else { Kind::Extra }, cells);
            }
        }
    }
    table.column("live", Kind::Number, rows().map(|function| (PLAIN, function.max_live.to_string())));
    let (depths, places): (Vec<_>, Vec<_>) = ranking.rows.iter().map(|row| peak_place(ranking.report, row)).unzip();
    table.column("loop", Kind::Extra, depths);
    table.column("peak at", Kind::Path, places);
    table.column("function", Kind::Name, rows().map(|function| (NAME, function.display_name.clone())));
    table
}

/// The loop depth, and the line or the block.
fn peak_place(report: &Report, (module, function): &Row) -> (Cell, Cell) {
    let Some(place) = function.peak_place(report.settings.mode) else { return ((DIM, "-".into()), (DIM, "-".into())) };
    let text = match &place.location {
        Some(location) => location.short(),
        None if report.modules.len() > 1 => format!("{}:{}", paths::file_name(&module.path), place.block),
        None => place.block.clone(),
    };
    // Rust names blocks after the mangled functions that were inlined there.
    (
        (text::heat(place.loop_depth, None), place.loop_depth.to_string()),
        (PLAIN, text::cut_start(&text, 48).into_owned()),
    )
}

fn loops(function: &FunctionReport) -> Table {
    let loops = || function.loops.iter();
    let mut table = Table::default();
    table.column("loop", Kind::Name, loops().map(|found| (PLAIN, found.header.clone())));
    table.column("depth", Kind::Number, loops().map(|found| (PLAIN, found.depth.to_string())));
    for (class, figures) in &function.pressure {
        let figure = |figures: &BTreeMap<Class, u32>| figures.get(class).copied().unwrap_or(0);
        table.column(
            class.name(),
            Kind::Number,
            loops().map(|found| text::against(figure(&found.peak), figures.limit)),
        );
        table.column(
            format!("{class}@call"),
            Kind::Extra,
            loops().map(|found| text::against(figure(&found.across_call), figures.preserved)),
        );
    }
    table.column("live", Kind::Number, loops().map(|found| (PLAIN, found.max_live.to_string())));
    table.column("", Kind::Word, loops().map(|found| (DIM, if found.irreducible { "irreducible" } else { "" }.into())));
    table.column(
        "at",
        Kind::Path,
        loops().map(|found| (PLAIN, found.location.as_ref().map(ToString::to_string).unwrap_or_default())),
    );
    table
}

impl BlockReport {
    /// Its live-in and live-out sets as lists, with source names where it has them.
    pub(super) fn set_texts(&self) -> [String; 2] {
        let name =
            |name: &String| self.source_names.get(name).map_or(name.clone(), |source| format!("{name}({source})"));
        [&self.live_in, &self.live_out].map(|set| set.iter().map(name).collect::<Vec<_>>().join(" "))
    }
}

fn block_sets(block: &BlockReport, screen: Screen) -> String {
    if !block.reachable {
        return screen.line(&[(BOLD, &format!("  {}", block.name)), (DIM, " (unreachable)")]);
    }
    let [live_in, live_out] = block.set_texts();
    let set = |title: &str, set: &str| screen.wrap(PLAIN, format!("    {title} {set}").trim_end(), 14);
    screen.line(&[(BOLD, &format!("  {}", block.name))]) + &set("live-in: ", &live_in) + &set("live-out:", &live_out)
}

fn sets(blocks: &[BlockReport]) -> Table {
    let mut table = Table::default();
    table.column("block", Kind::Name, blocks.iter().map(|block| (PLAIN, block.name.clone())));
    for (side, title) in ["live-in", "live-out"].into_iter().enumerate() {
        table.column(title, Kind::Name, blocks.iter().map(|block| (PLAIN, block.set_texts()[side].clone())));
    }
    table
}
