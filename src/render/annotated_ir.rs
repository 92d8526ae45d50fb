//! A whole module as LLVM prints it, with liveness and pressure as comments for FileCheck.

use std::collections::BTreeMap;

use super::measured;
use crate::parallel;
use crate::printable::printable;
use crate::view::{AnnotatedFunction, AnnotatedRow, Peaks, SpilledSlot};

/// What is added around one line of the module's text.
#[derive(Default)]
struct Comments {
    before: Vec<String>,
    beside: String,
    after: Vec<String>,
}

/// `text` is the module as LLVM prints it.
pub(crate) fn module(text: &str, functions: &[AnnotatedFunction]) -> String {
    let comments: BTreeMap<_, _> = parallel::map(functions, comments).into_iter().flatten().collect();
    let own_lines = |comments: &[String]| {
        comments.iter().map(|comment| format!("  ; {}\n", printable(comment))).collect::<String>()
    };
    let annotate = |(number, line): (u32, &str)| match comments.get(&number) {
        None => format!("{}\n", printable(line)),
        Some(Comments { before, beside, after }) => {
            format!("{}{line}{beside}\n{}", own_lines(before), own_lines(after))
        }
    };
    (0..).zip(text.lines()).map(annotate).collect()
}

/// By line of the module's text.
fn comments(view: &AnnotatedFunction) -> BTreeMap<u32, Comments> {
    let mut comments: BTreeMap<u32, Comments> = BTreeMap::new();
    for (index, block) in view.blocks.iter().enumerate() {
        let (Some(first), Some(last)) = (block.rows.first(), block.rows.last()) else { continue };
        let set = |title: &str, set: &str| format!("{title} {set}").trim_end().to_owned();
        let heading = &mut comments.entry(first.lines[0]).or_default().before;
        if index == 0 {
            heading.push(format!("irlive: max_live {}, {}; {}", view.max_live, view.figures(), view.verdict));
            heading.extend(view.measured.iter().map(|figures| format!("measured: {}", measured::summary(figures))));
        }
        if !block.is_reachable {
            heading.push("unreachable".to_owned());
        }
        heading.push(set("live-in:", &block.sets[0]));
        let peaks = block.peaks.names();
        if !peaks.is_empty() {
            heading.push(peaks.join(" ; "));
        }
        comments.entry(last.lines[1]).or_default().after.push(set("live-out:", &block.sets[1]));
        if block.is_reachable {
            for row in &block.rows {
                comments.entry(row.lines[1]).or_default().beside = figures(view, row) + &marks(row.peaks);
            }
        }
    }
    comments
}

fn marks(peaks: Peaks) -> String {
    peaks.names().iter().map(|name| format!(" ; {name}")).collect()
}

fn figures(view: &AnnotatedFunction, row: &AnnotatedRow) -> String {
    debug_assert_eq!(row.held.len(), view.classes.len());
    let classes: String =
        view.classes.iter().zip(&row.held).map(|((class, _), held)| format!(" {class}={held}")).collect();
    let values = |slot: &SpilledSlot| if slot.values.is_empty() { "?".into() } else { slot.values.join("/") };
    let traffic = row.traffic.describe(&view.spilled, values);
    let dies = if row.dies.is_empty() { String::new() } else { format!(" ; dies: {}", row.dies.join(" ")) };
    let traffic = if traffic.is_empty() { traffic } else { format!(" ; {traffic}") };
    format!(" ; live={}{classes}{dies}{traffic}", row.live)
}
