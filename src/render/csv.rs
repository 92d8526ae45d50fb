//! The report as CSV: a row for each function or, with sets, for each block.

use super::ranking::Ranking;
use crate::printable::printable;

pub(crate) fn report(ranking: &Ranking, with_sets: bool) -> String {
    let classes = ranking.classes();
    let mut header: Vec<String> = ["path", "name", "display_name", "max_live", "spill_likely"].map(String::from).into();
    header.extend(
        classes
            .iter()
            .flat_map(|class| ["peak", "limit", "across_call", "preserved"].map(|field| format!("{class}_{field}"))),
    );
    header.extend(["peak_block", "peak_loop_depth", "peak_file", "peak_line"].map(String::from));
    header.extend(["block", "reachable", "live_in", "live_out"].map(String::from).into_iter().filter(|_| with_sets));

    let mut records = vec![header];
    let number = |number: Option<u32>| number.map(|number| number.to_string()).unwrap_or_default();
    for (module, function) in &ranking.rows {
        let mut record = vec![module.path.clone(), function.name.clone(), function.display_name.clone()];
        record.extend([function.max_live.to_string(), function.spill_likely.to_string()]);
        for figures in classes.iter().map(|class| function.pressure.get(class)) {
            let fields = figures
                .map(|figures| [Some(figures.peak), figures.limit, Some(figures.across_call), figures.preserved]);
            record.extend(fields.unwrap_or_default().map(number));
        }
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
        match &function.blocks {
            None => records.push(record),
            Some(blocks) => records.extend(blocks.iter().map(|block| {
                [
                    &record[..],
                    &[
                        block.name.clone(),
                        block.reachable.to_string(),
                        block.live_in.join(" "),
                        block.live_out.join(" "),
                    ],
                ]
                .concat()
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

/// A leading apostrophe makes a spreadsheet take the cell as text.
fn defused(cell: &str) -> String {
    let cell = printable(cell);
    if cell.trim_start().starts_with(['=', '+', '-', '@']) { format!("'{cell}") } else { cell.into_owned() }
}
