//! The report for people: totals, then the worst functions. As text and as Markdown.

use std::collections::{BTreeMap, BTreeSet};

use super::markdown;
use super::recording::{self, Column};
use super::table::{self, Cell, Kind, Table};
use super::text::{self, BAD, BOLD, DIM, NAME, PLAIN, Screen, count};
use crate::liveness::Mode;
use crate::paths;
use crate::pressure::{Cause, ClassPressure, SpillVerdict};
use crate::report::{Basis, BlockReport, Figure, FunctionReport, Names, Ranking, Report, Row};
use crate::target::{Class, TripleSource};
use crate::triple::Triple;

pub(crate) fn text(ranking: &Ranking, with_loops: bool, screen: Screen) -> String {
    if ranking.report.modules.is_empty() {
        return String::new();
    }
    let mut out = screen.wrap(BOLD, &totals(ranking.report, str::to_owned), 0);
    out.extend(
        recording::summary(ranking.report, str::to_owned).iter().map(|sentence| screen.wrap(PLAIN, sentence, 0)),
    );
    if !ranking.rows.is_empty() {
        out = out + "\n" + &functions(ranking).lines(screen, 0).concat();
        out = out + "\n" + &screen.wrap(DIM, &legend(ranking), 0);
        out.extend(how_to_record(ranking).map(|sentence| screen.wrap(DIM, sentence, 0)));
    }
    if let Some(sentence) = left_out(ranking) {
        out += &screen.wrap(DIM, &sentence, 0);
    }
    let names = Names::of(ranking.functions());
    for (_, function) in &ranking.rows {
        let loops = (with_loops && !function.loops.is_empty()).then(|| loops(function).lines(screen, 2).concat());
        let sets = function.blocks.iter().flatten().map(|block| block_sets(block, screen));
        let details: String = loops.into_iter().chain(sets).collect();
        if !details.is_empty() {
            out = out + "\n" + &screen.line(&[(NAME, &names.get(function))]) + &details;
        }
    }
    out
}

pub(crate) fn markdown(ranking: &Ranking, with_loops: bool) -> String {
    let mut out = totals(ranking.report, markdown::code) + "\n";
    out.extend(recording::summary(ranking.report, markdown::code).iter().map(|sentence| format!("\n{sentence}\n")));
    if !ranking.rows.is_empty() {
        out = out + "\n" + &functions(ranking).markdown() + "\n" + &legend(ranking) + "\n";
    }
    out.extend(left_out(ranking).map(|sentence| format!("\n{sentence}\n")));
    let names = Names::of(ranking.functions());
    for (_, function) in &ranking.rows {
        let loops = (with_loops && !function.loops.is_empty()).then(|| loops(function));
        let tables: String = loops
            .into_iter()
            .chain(function.blocks.as_deref().map(sets))
            .map(|table| format!("\n{}", table.markdown()))
            .collect();
        if !tables.is_empty() {
            out += &format!("\n#### {}\n{tables}", markdown::code(&names.get(function)));
        }
    }
    out + &markdown::errors(&ranking.report.errors)
}

/// `quote` marks users' text.
fn totals(report: &Report, quote: impl Fn(&str) -> String) -> String {
    // rustc makes several modules of one crate.
    let inputs = match &report.modules[..] {
        [first, rest @ ..] if rest.iter().all(|module| module.path == first.path) => quote(&first.path),
        several => count(several.len(), "module"),
    };
    let distinct = report.distinct_functions();
    let target = |(triple, is_host): (&String, bool)| {
        quote(triple) + if is_host { " (the host, as the IR names no target)" } else { "" }
    };
    let targets: BTreeSet<_> =
        report.modules.iter().map(|module| (&module.triple, module.triple_source == TripleSource::Host)).collect();
    let targets = targets.into_iter().map(target).collect::<Vec<_>>().join(", ");
    let spilling = |is_measured: bool| {
        let mut functions = distinct
            .iter()
            .map(|(_, function)| function)
            .filter(|function| function.measured().is_some() == is_measured)
            .peekable();
        functions.peek().is_some().then(|| functions.filter(|function| function.spills()).count())
    };
    let spilling = match (spilling(true), spilling(false)) {
        (None, _)
            if !distinct.is_empty()
                && distinct.iter().all(|(_, function)| function.verdict == Some(SpillVerdict::Unknown)) =>
        {
            "spills unknown".into()
        }
        (None, likely) => format!("{} likely to spill", likely.unwrap_or(0)),
        (Some(measured), None | Some(0)) => format!("{measured} with spills"),
        (Some(measured), Some(likely)) => format!("{measured} with spills and {likely} more likely to have them"),
    };
    let with_ir = report.functions().filter(|(_, function)| !function.without_ir);
    let highest = with_ir.map(|(_, function)| function.max_live).max().or(distinct.is_empty().then_some(0));
    let tracked = if report.settings.mode == Mode::Variables { "variable" } else { "value" };
    let live =
        highest.map(|highest| format!(", at most {} live", count(highest as usize, tracked))).unwrap_or_default();
    format!("{inputs}: {}, {spilling}{live}. Target: {targets}", count(distinct.len(), "function"))
}

fn left_out(ranking: &Ranking) -> Option<String> {
    let more = count(ranking.left_out, "more function");
    (ranking.left_out > 0).then(|| format!("{more} left out; --all shows every one, and --top N the first N."))
}

/// A GPU's code is not recorded in that way.
fn how_to_record(ranking: &Ranking) -> Option<&'static str> {
    let has_cost = |(module, function): &Row| {
        function.measured().is_some_and(|measured| measured.has_spills()) && !Triple(&module.triple).is_gpu()
    };
    (ranking.report.recording.is_none() && ranking.rows.iter().any(has_cost)).then_some(recording::HOW_TO_RECORD)
}

/// The estimate's verdict is beside the point where every row is measured.
fn shows_verdict(ranking: &Ranking) -> bool {
    ranking.functions().any(|function| function.measured().is_none())
}

/// Says what kind of answer each column is.
fn legend(ranking: &Ranking) -> String {
    let figures = Figure::columns_for(ranking.functions());
    let verdict = shows_verdict(ranking).then_some(Basis::Estimated);
    let mut sentences = vec![table::legend(
        &figures,
        verdict,
        &ranking.report.modules.iter().filter_map(|module| module.opt_level).collect(),
    )];
    sentences.splice(..0, recording::legend(Column::all_for(ranking.report.recording.as_ref())));
    sentences.extend(whose_figures(ranking));
    if ranking.functions().any(has_approximate_place) {
        sentences.push("A place with ~ is approximate.".into());
    }
    if ranking.functions().any(|function| function.measured().is_some_and(|measured| measured.dynamic_frame)) {
        sentences.push("A stack with + grows at run time.".into());
    }
    if ranking.functions().any(|function| function.depth.as_ref().is_some_and(|depth| !depth.bounded)) {
        sentences.push("A depth with + is a lower bound; `irlive stack` says why.".into());
    }
    let is_close =
        |function: &&FunctionReport| function.measured.is_none() && function.verdict == Some(SpillVerdict::Close);
    let close = ranking.report.distinct_functions().into_iter().map(|(_, function)| function).filter(is_close).count();
    if close > 0 {
        sentences.push(format!("Too close to call: {}. Add --measure to be sure.", count(close, "function")));
    }
    sentences.join(" ")
}

/// Names the compilers whose own figures the rows have.
fn whose_figures(ranking: &Ranking) -> Option<String> {
    let measured = ranking.rows.iter().filter_map(|(module, function)| Some((module, function.measured()?)));
    let (theirs, ours): (Vec<_>, Vec<_>) = measured.partition(|(_, measured)| measured.is_from_compiler());
    let compilers: BTreeSet<_> = theirs.iter().filter_map(|(module, _)| module.compiled_by.as_deref()).collect();
    let exception = if ours.is_empty() { String::new() } else { ", except where marked *".into() };
    (!compilers.is_empty())
        .then(|| format!("The measured figures are those of {}{exception}.", Vec::from_iter(compilers).join(" and ")))
}

fn has_approximate_place(function: &FunctionReport) -> bool {
    !function.without_ir && function.measured().is_some_and(|measured| measured.approximate_names)
}

/// Why a spill is likely, where no figure shows it.
fn hidden_cause(function: &FunctionReport) -> &'static str {
    let is_over = |figures: &ClassPressure| {
        figures.limit.is_some_and(|limit| figures.peak > limit)
            || figures.preserved.is_some_and(|preserved| figures.across_call > preserved)
    };
    match function.spill.as_ref().map(|spill| spill.cause) {
        _ if function.pressure.values().any(is_over) => "",
        Some(Cause::Crowded) => "constants",
        Some(Cause::CrowdedAcrossCalls) => "several calls",
        Some(Cause::WideAcrossCall) => "wide vectors",
        Some(Cause::ColdCall) => "a rare call",
        Some(Cause::TailCallTarget) => "a tail call",
        Some(Cause::Peak | Cause::Call) | None => "",
    }
}

fn measured_cell(value: f64) -> Cell {
    (if value == 0.0 { DIM } else { PLAIN }, text::figure(value))
}

fn cell(figure: Figure, function: &FunctionReport) -> Cell {
    match figure.of(function) {
        None => (DIM, "-".into()),
        Some(reading) => (text::heat(reading.value.ceil() as u32, reading.limit), text::reading(reading)),
    }
}

fn functions(ranking: &Ranking) -> Table {
    let rows = || ranking.functions();
    let mut table = Table::default();
    for column in Column::all_for(ranking.report.recording.as_ref()) {
        let style = |function| if column.of(function) > Some(0.0) { PLAIN } else { DIM };
        table.column(column.title, Kind::Number, rows().map(|function| (style(function), column.cell(function))));
    }
    let mut needs_verdict = shows_verdict(ranking);
    for figure in Figure::columns_for(rows()) {
        if figure.basis() != Basis::Measured && std::mem::take(&mut needs_verdict) {
            let verdict = |function: &FunctionReport| {
                let verdict = function.verdict_or_guess();
                let style = match verdict {
                    SpillVerdict::Yes => BAD,
                    SpillVerdict::Close => text::TIGHT,
                    _ => DIM,
                };
                (style, verdict.name().into())
            };
            table.column("spill", Kind::Word, rows().map(verdict));
            if rows().any(|function| !hidden_cause(function).is_empty()) {
                table.column("because of", Kind::Word, rows().map(|function| (PLAIN, hidden_cause(function).into())));
            }
        }
        let is_superseded = figure.basis() == Basis::Estimated && !shows_verdict(ranking);
        let kind = if figure.is_essential() && !is_superseded { Kind::Number } else { Kind::Extra };
        table.column(figure.title(), kind, rows().map(|function| cell(figure, function)));
    }
    let (depths, places): (Vec<_>, Vec<_>) = ranking.rows.iter().map(|row| peak_place(ranking.report, row)).unzip();
    if rows().any(|function| !function.without_ir) {
        table.column("loop", Kind::Extra, depths);
    }
    table.column(if shows_verdict(ranking) { "peak at" } else { "worst at" }, Kind::Path, places);
    let is_ours = |function: &FunctionReport| function.measured().is_some_and(|measured| !measured.is_from_compiler());
    if rows().any(is_ours) && whose_figures(ranking).is_some() {
        table.column("", Kind::Word, rows().map(|function| (PLAIN, if is_ours(function) { "*" } else { "" }.into())));
    }
    let names = Names::of(rows());
    table.column("function", Kind::Name, rows().map(|function| (NAME, names.get(function))));
    table
}

/// The loop depth, and the line or the block.
fn peak_place(report: &Report, (module, function): &Row) -> (Cell, Cell) {
    let Some(place) = function.spills_at.as_ref().or(function.peak_place(report.settings.mode)) else {
        return ((DIM, "-".into()), (DIM, "-".into()));
    };
    let text = match &place.location {
        Some(location) => location.short(),
        None if report.modules.len() > 1 => format!("{}:{}", paths::file_name(&module.path), place.block),
        None => place.block.clone(),
    };
    let text = if has_approximate_place(function) { format!("~{text}") } else { text };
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
    if function.measured().is_some() {
        let traffic = || loops().map(|found| found.measured.unwrap_or_default());
        if traffic().any(|traffic| traffic.share.is_some()) {
            table.column(
                "in spills",
                Kind::Number,
                traffic().map(|traffic| (PLAIN, text::percent(traffic.share.unwrap_or(0.0)))),
            );
        }
        table.column("spills", Kind::Number, traffic().map(|traffic| measured_cell(traffic.spills.into())));
        table.column("reloads", Kind::Number, traffic().map(|traffic| measured_cell(traffic.reloads.into())));
        table.column("cost", Kind::Number, traffic().map(|traffic| measured_cell(traffic.cost)));
    }
    if loops().any(|found| found.copies.is_some()) {
        let copies = loops().map(|found| measured_cell(found.copies.unwrap_or_default().count.into()));
        table.column("copies", Kind::Number, copies);
    }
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
