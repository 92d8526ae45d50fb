//! The report as CSV: a row for each function or, with sets, for each block.

use super::recording::Column;
use crate::ordering::Order;
use crate::pressure::SpillVerdict;
use crate::printable::printable;
use crate::report::{Basis, Figure, FunctionReport, Ranking};

pub(crate) fn report(ranking: &Ranking, with_sets: bool) -> String {
    // Columns keep their places, so each basis has its own part of the row.
    let mut figures = Figure::present_in(ranking.functions());
    figures.order_by_key(|figure| figure.class);
    let [estimated, measured] = [Basis::Estimated, Basis::Measured]
        .map(|basis| figures.iter().copied().filter(|figure| figure.basis() == basis).collect::<Vec<_>>());
    let exact: Vec<_> = Figure::all().filter(|figure| figure.basis() == Basis::Exact).collect();
    let keys = |figures: &[Figure]| figures.iter().flat_map(|figure| figure.keys()).collect::<Vec<_>>();
    let words = |words: &[&str]| words.iter().map(|&word| word.to_owned()).collect::<Vec<_>>();
    let recorded = Column::all_for(ranking.report.recording.as_ref());
    let header = [
        words(&["path", "name", "display_name"]),
        keys(&exact),
        words(&["spill_likely"]),
        keys(&estimated),
        words(&["peak_block", "peak_loop_depth", "peak_file", "peak_line"]),
        words(if with_sets { &["block", "reachable", "live_in", "live_out"] } else { &[] }),
        keys(&measured),
        words(&["verdict"]),
        recorded.iter().map(|column| column.key.to_owned()).collect(),
    ]
    .concat();

    let mut records = vec![header];
    let number = |number: Option<u32>| number.map(|number| number.to_string()).unwrap_or_default();
    for (module, function) in &ranking.rows {
        let mut record = vec![module.path.clone(), function.name.clone(), function.display_name.clone()];
        record.extend(cells(&exact, function));
        record.push(function.spill_likely.to_string());
        record.extend(cells(&estimated, function));
        let place = function.peak_place(ranking.report.settings.mode);
        let location = place.and_then(|place| place.location.as_ref());
        record.extend([
            place.map(|place| place.block.clone()).unwrap_or_default(),
            number(place.map(|place| place.loop_depth)),
        ]);
        record.extend([
            location.map(|location| location.file.clone()).unwrap_or_default(),
            number(location.map(|location| location.line)),
        ]);
        let mut last = [cells(&measured, function), words(&[function.verdict.map_or("", SpillVerdict::name)])].concat();
        last.extend(
            recorded.iter().map(|column| column.of(function).map(|value| value.to_string()).unwrap_or_default()),
        );
        match &function.blocks {
            None => records.push([record, last].concat()),
            Some(blocks) => records.extend(blocks.iter().map(|block| {
                let sets = [
                    block.name.clone(),
                    block.reachable.to_string(),
                    block.live_in.join(" "),
                    block.live_out.join(" "),
                ];
                [&record[..], &sets, &last].concat()
            })),
        }
    }
    let mut writer = csv::Writer::from_writer(Vec::new());
    for record in records {
        writer
            .write_record(record.iter().map(|cell| defused(cell)))
            .expect("records are of one length, and go to memory");
    }
    String::from_utf8_lossy(&writer.into_inner().unwrap_or_default()).into_owned()
}

/// One for each of the figures' keys.
fn cells(figures: &[Figure], function: &FunctionReport) -> Vec<String> {
    let of_figure = |figure: &Figure| {
        let reading = figure.of(function);
        let numbers = [reading.map(|reading| reading.value), reading.and_then(|reading| reading.limit).map(f64::from)];
        numbers
            .into_iter()
            .take(figure.keys().len())
            .map(|number| number.map(|number| number.to_string()).unwrap_or_default())
    };
    figures.iter().flat_map(of_figure).collect()
}

/// A leading apostrophe makes a spreadsheet take the cell as text.
fn defused(cell: &str) -> String {
    let cell = printable(cell);
    if cell.trim_start().starts_with(['=', '+', '-', '@']) { format!("'{cell}") } else { cell.into_owned() }
}
