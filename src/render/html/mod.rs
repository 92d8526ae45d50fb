//! One self-contained page. The data is JSON, which `page.js` turns into elements.

pub(crate) mod blame;
mod detail;

use std::collections::HashMap;

pub(crate) use detail::detail;
use serde_json::json;

use super::{json, text};
use crate::printable::printable;
use crate::report::{Figure, Names, Ranking, Report};

/// The most bytes of function details in a page, which keeps it quick to open and small enough to attach.
pub(crate) const DETAIL_BUDGET: usize = 13_000_000;

/// `details` are by module position and symbol. `left_out` says why the other functions have none.
pub(crate) fn page(report: &Report, details: &HashMap<(usize, String), String>, left_out: &str) -> String {
    let mut scripts = Vec::new();
    let mut functions = Vec::new();
    let ranking = Ranking::of_all(report);
    let names = Names::of(ranking.functions());
    let figures = Figure::columns_for(ranking.functions());
    for (index, &(module, function)) in ranking.rows.iter().enumerate() {
        let cell = |figure: &Figure| {
            figure.of(function).map(|reading| json!([reading.value, reading.limit, text::reading(reading)]))
        };
        let position = report.position_of(module);
        if let Some(detail) = details.get(&(position, function.name.clone())) {
            scripts.push((format!("<script type=\"application/json\" id=\"detail-{index}\">"), detail));
        }
        functions.push(json!({
            "name": printable(&function.name),
            "short": printable(&names.get(function)),
            "display": printable(&function.full_name()),
            "module": position,
            "figures": figures.iter().map(cell).collect::<Vec<_>>(),
            "measured": function.measured().is_some(),
            "size": function.instructions,
            "spill": function.spills(),
            "verdict": function.verdict_or_guess().name(),
            "pressure": function.pressure,
        }));
    }
    let modules: Vec<_> = report
        .modules
        .iter()
        .map(|module| json!({ "path": printable(&module.path), "triple": printable(&module.triple) }))
        .collect();
    let errors: Vec<_> = report.errors.iter().map(ToString::to_string).collect();
    let columns: Vec<_> =
        figures.iter().map(|figure| json!({ "title": figure.title(), "basis": figure.basis() })).collect();
    let index = json::for_script(
        &json!({ "columns": columns, "modules": modules, "functions": functions, "errors": errors, "leftOut": left_out }),
    );
    // Split, not replaced, so that nothing in the data can be taken for a marker.
    let scripts: Vec<_> =
        scripts.iter().flat_map(|(tag, detail)| [tag.as_str(), detail.as_str(), "</script>\n"]).collect();
    let parts: [&[&str]; 5] = [&[include_str!("page.css")], &[&index], &scripts, &[include_str!("page.js")], &[]];
    let pieces = include_str!("page.html").split("@@").zip(parts).flat_map(|(frame, part)| [&[frame], part].concat());
    pieces.collect::<Vec<_>>().concat()
}
