//! The report's page. Its data is JSON, which its script turns into elements as they come into view.

use std::collections::HashMap;

use maud::{Markup, PreEscaped, html};
use serde_json::json;

use super::Layout;
use crate::paths;
use crate::printable::printable;
use crate::render::recording::{self, Column};
use crate::render::{json, measured, text};
use crate::report::{Figure, FunctionReport, Names, Ranking, Report, Room, Row};
use crate::view::{AssemblyRow, Listing, SourceRow, Variable};

/// The most bytes of function details in a page, which keeps it quick to open and small enough to attach.
pub(crate) const DETAIL_BYTES: usize = 13_000_000;

/// The script's modules, each after those that it imports from.
const MODULES: [&str; 6] = [
    include_str!("script/dom.js"),
    include_str!("script/pane.js"),
    include_str!("script/plot.js"),
    include_str!("script/functions.js"),
    include_str!("script/view.js"),
    include_str!("script/main.js"),
];

/// `details` are what [`detail`] gives, by module position and symbol. `left_out` says why the other functions have none.
pub(crate) fn page(report: &Report, details: &HashMap<(usize, String), String>, left_out: &str) -> String {
    let details: HashMap<_, _> =
        details.iter().map(|((module, symbol), text)| ((*module, symbol.as_str()), text)).collect();
    let shown = report.worst_within(Room(DETAIL_BYTES), |key, _| details.get(&key).map(|text| text.len()));
    let ranking = Ranking::of_all(report);
    let keys = ranking.rows.iter().map(|(module, function)| (report.position_of(module), function.name.as_str()));
    let body = html! {
        (panes())
        script type="application/json" id="index" { (PreEscaped(index(&ranking, left_out))) }
        @for (row, key) in keys.enumerate().filter(|(_, key)| shown.contains(key)) {
            script type="application/json" id={ "detail-" (row) } { (PreEscaped(details[&key])) }
        }
    };
    super::page("irlive: register pressure", Layout::Application(&script()), body)
}

/// A page is one file, so its modules share one scope.
fn script() -> String {
    let lines = MODULES.iter().flat_map(|module| module.lines()).filter(|line| !line.starts_with("import "));
    lines.map(|line| line.strip_prefix("export ").unwrap_or(line).to_owned() + "\n").collect()
}

pub(crate) fn detail(Listing { code, ir }: &Listing) -> String {
    let text_of = |weight: f64| match weight {
        0.0 => String::new(),
        _ if code.is_profiled => text::percent(weight),
        _ => text::figure(weight),
    };
    let variable = |one: &Variable| {
        let weight = one.traffic.weight();
        json!({ "label": printable(&one.label), "values": one.values, "weight": weight, "text": text_of(weight) })
    };
    let source = |row: &SourceRow| {
        let starts = row
            .starts
            .as_ref()
            .map(|name| printable(&format!("{name}, inlined from {}", paths::for_table(&row.file))).into_owned());
        let weights = [row.weight, row.total_weight].map(|weight| json!([weight, text_of(weight)]));
        json!([
            row.line,
            printable(&row.text),
            row.parent,
            starts,
            row.registers,
            row.spills,
            row.reloads,
            weights,
            row.is_in_focus
        ])
    };
    let assembly = |row: &AssemblyRow| {
        let line = row.location.as_ref().map(|location| location.line);
        json!([
            printable(&row.text),
            row.role,
            row.loop_depth,
            line,
            row.inst,
            row.variables,
            row.weight,
            text_of(row.weight)
        ])
    };
    json::for_script(&json!({
        "verdict": printable(&code.verdict),
        "measured": code.measured.as_ref().map(measured::summary),
        "recorded": code.profiled.map(|profiled| recording::of_function(&profiled)),
        "place": code.location.as_ref().map(|location| printable(&location.short()).into_owned()),
        "focus": code.focus.as_ref().map(|start| printable(&start.short()).into_owned()),
        "isProfiled": code.is_profiled,
        "overheads": Vec::from_iter(code.overheads.iter().map(|remark| printable(remark))),
        "variables": Vec::from_iter(code.variables.iter().map(variable)),
        "source": Vec::from_iter(code.source.iter().map(source)),
        "sourceRows": code.source_rows,
        "assembly": Vec::from_iter(code.assembly.iter().map(assembly)),
        "ir": ir,
    }))
}

/// What a function ranks by, as a number and as text.
fn weight(function: &FunctionReport, recorded: Option<&Column>) -> (f64, String) {
    match function.measured() {
        _ if let Some(column) = recorded => (column.of(function).unwrap_or(0.0), column.cell(function)),
        Some(measured) => (measured.traffic().cost, text::figure(measured.traffic().cost)),
        None => {
            let shortage = function.spill.as_ref().map(|spill| spill.needed.saturating_sub(spill.available).max(1));
            (shortage.map_or(0.0, f64::from), function.verdict_or_guess().name().into())
        }
    }
}

fn index(ranking: &Ranking, left_out: &str) -> String {
    let report = ranking.report;
    let names = Names::of(ranking.functions());
    let recorded = Column::all_for(report.recording.as_ref());
    let figures = Figure::columns_for(ranking.functions());
    let summary = |&(module, function): &Row| {
        let cell = |figure: &Figure| {
            figure.of(function).map(|reading| json!([reading.value, reading.limit, text::reading(reading)]))
        };
        let recorded_cell =
            |column: &Column| Some(json!([column.of(function).unwrap_or(-1.0), null, column.cell(function)]));
        json!({
            "name": printable(&function.name),
            "short": printable(&names.get(function)),
            "display": printable(&function.full_name()),
            "module": report.position_of(module),
            "figures": recorded.iter().map(recorded_cell).chain(figures.iter().map(cell)).collect::<Vec<_>>(),
            "weight": weight(function, recorded.first()),
            "measured": function.measured().is_some(),
            "size": function.instructions,
            "spill": function.spills(),
            "verdict": function.verdict_or_guess().name(),
            "pressure": function.pressure,
        })
    };
    let functions: Vec<_> = ranking.rows.iter().map(summary).collect();
    let modules: Vec<_> = report
        .modules
        .iter()
        .map(|module| json!({ "path": printable(&module.path), "triple": printable(&module.triple), "compiler": module.compiled_by.as_deref().map(printable) }))
        .collect();
    let errors: Vec<_> = report.errors.iter().map(ToString::to_string).collect();
    let columns = recorded.iter().map(|column| json!({ "title": column.title, "basis": "recorded" }));
    let columns =
        columns.chain(figures.iter().map(|figure| json!({ "title": figure.title(), "basis": figure.basis() })));
    json::for_script(&json!({
        "columns": Vec::from_iter(columns),
        "modules": modules,
        "functions": functions,
        "errors": errors,
        "leftOut": left_out,
        "run": recording::summary(report, |name| printable(name).into_owned()),
    }))
}

fn panes() -> Markup {
    let pane = |id: &str, title: &str, label: &str| {
        html! {
            section id={ (id) "-frame" } class="frame" {
                h3 { (title) span id={ (id) "-margin" } {} }
                @if id == "ir" {
                    svg id="plot" preserveAspectRatio="none" role="img" aria-label="Pressure along the IR, against the register limit" {}
                }
                div id=(id) class="pane" tabindex="0" role="application" aria-label=(label) { div {} }
            }
        }
    };
    html! {
        noscript { "This report needs JavaScript." }
        nav aria-label="Functions" {
            h1 { "irlive" a href="#/all" { "All figures" } }
            p id="totals" {}
            details id="run" hidden {}
            p id="left-out" class="notice" hidden {}
            pre id="errors" class="notice" hidden {}
            input id="search" type="search" placeholder="Search functions ( / )" aria-label="Search functions";
            p id="ranked-by" {}
            div id="ranking" {}
        }
        main {
            div id="table-frame" hidden {
                table id="functions" { thead {} tbody {} }
                button id="more" type="button" hidden {}
            }
            header id="heading" { h2 id="name" {} p id="verdict" {} }
            div id="detail" hidden {
                div id="costliest" role="group" aria-label="The values that cost most" {}
                p id="overheads" {}
                div id="panes" {
                    (pane("source", "Source", "Source. Arrows move, and Enter folds or unfolds inlined code."))
                    (pane("assembly", "Assembly", "Assembly. Arrows move, and Enter chooses a spill's variable."))
                    (pane("ir", "IR", "IR. Arrows move, Enter chooses a value, Escape clears it, and P goes to the peak."))
                }
                p id="choice" aria-live="polite" {}
            }
        }
    }
}
