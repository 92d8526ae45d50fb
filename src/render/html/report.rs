//! The report's page. Its data is JSON, which `page.js` turns into elements as they come into view.

use std::collections::HashMap;

use maud::{Markup, PreEscaped, html};
use rayon::prelude::*;
use serde::Serialize;
use serde_json::{Value, json};

use super::Layout;
use crate::printable::printable;
use crate::render::{json, measured, text};
use crate::report::{Figure, Names, Ranking, Report, Room, Row};
use crate::view::{Columns, Listing};

/// The most bytes of function details in a page, which keeps it quick to open and small enough to attach.
const DETAIL_BYTES: usize = 13_000_000;
/// An instruction takes about 60 bytes, so the functions past this many need not be listed.
pub(crate) const ROOM_FOR_INSTRUCTIONS: Room = Room(DETAIL_BYTES / 60);

#[derive(Serialize)]
struct Detail<'a> {
    verdict: &'a str,
    /// Empty if the function was not measured.
    measured: String,
    spilled: Vec<Value>,
    #[serde(flatten)]
    columns: &'a Columns,
}

/// `listings` are by module position and symbol. `left_out` says why the other functions have none.
pub(crate) fn page(report: &Report, listings: &HashMap<(usize, String), Listing>, left_out: &str) -> String {
    let details: HashMap<_, _> =
        listings.par_iter().map(|((module, symbol), listing)| ((*module, symbol.as_str()), detail(listing))).collect();
    let shown = report.worst_within(Room(DETAIL_BYTES), |key, _| details.get(&key).map(String::len));
    let ranking = Ranking::of_all(report);
    let keys = ranking.rows.iter().map(|(module, function)| (report.position_of(module), function.name.as_str()));
    let body = html! {
        (panes())
        script type="application/json" id="index" { (PreEscaped(index(&ranking, left_out))) }
        @for (row, key) in keys.enumerate().filter(|(_, key)| shown.contains(key)) {
            script type="application/json" id={ "detail-" (row) } { (PreEscaped(&details[&key])) }
        }
    };
    super::page("irlive: register pressure", Layout::Application(include_str!("page.js")), body)
}

fn detail(listing: &Listing) -> String {
    let slots = listing.spilled.iter();
    json::for_script(&Detail {
        verdict: &listing.verdict,
        measured: listing.measured.as_ref().map(measured::summary).unwrap_or_default(),
        spilled: slots
            .map(|slot| json!({ "label": slot.label, "value": slot.value, "at": slot.at, "cost": text::figure(slot.cost) }))
            .collect(),
        columns: &listing.columns,
    })
}

fn index(ranking: &Ranking, left_out: &str) -> String {
    let (report, names) = (ranking.report, Names::of(ranking.functions()));
    let figures = Figure::columns_for(ranking.functions());
    let summary = |&(module, function): &Row| {
        let cell = |figure: &Figure| {
            figure.of(function).map(|reading| json!([reading.value, reading.limit, text::reading(reading)]))
        };
        json!({
            "name": printable(&function.name),
            "short": printable(&names.get(function)),
            "display": printable(&function.full_name()),
            "module": report.position_of(module),
            "figures": figures.iter().map(cell).collect::<Vec<_>>(),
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
    let columns: Vec<_> =
        figures.iter().map(|figure| json!({ "title": figure.title(), "basis": figure.basis() })).collect();
    json::for_script(
        &json!({ "columns": columns, "modules": modules, "functions": functions, "errors": errors, "leftOut": left_out }),
    )
}

fn panes() -> Markup {
    html! {
        noscript { "This report needs JavaScript." }
        nav aria-label="Functions" {
            h1 { "irlive" }
            p id="totals" {}
            p id="left-out" class="notice" hidden {}
            pre id="errors" class="notice" hidden {}
            input id="search" type="search" placeholder="Search functions ( / )" aria-label="Search functions";
            div id="table-frame" {
                table id="functions" { thead {} tbody {} }
                button id="more" type="button" hidden {}
            }
        }
        main {
            h2 id="name" {}
            p id="verdict" {}
            section id="detail" hidden {
                figure {
                    svg id="plot" preserveAspectRatio="none" role="img"
                        aria-label="Pressure along the code, against the register limit" {}
                    figcaption id="legend" {}
                }
                div id="spilled" role="group" aria-label="Spilled values" hidden {}
                div id="held" role="group" aria-label="Values held at the peak" {}
                p id="choice" aria-live="polite" {}
                div id="listing" tabindex="0" role="application"
                    aria-label="IR beside its source. Arrows move, Enter chooses a value, Escape clears it, P goes to the peak." {
                    div id="rows" {}
                }
                p id="instruction" aria-live="polite" {}
            }
        }
    }
}
