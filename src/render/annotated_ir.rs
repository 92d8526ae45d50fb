//! A whole module as LLVM prints it, with liveness and pressure as comments for FileCheck.

use std::collections::BTreeMap;

use super::measured;
use crate::ir::{InstId, Module};
use crate::liveness::Point;
use crate::printable::printable;
use crate::report::BlockReport;
use crate::view::Annotation;

/// What is added around one line of the module's text.
#[derive(Default)]
struct Comments {
    before: Vec<String>,
    beside: String,
    after: Vec<String>,
}

/// By line of the module's text.
pub(crate) struct FunctionComments(BTreeMap<u32, Comments>);

pub(crate) fn comments(view: &Annotation) -> FunctionComments {
    let mut comments: BTreeMap<u32, Comments> = BTreeMap::new();
    let (function, pressure_peak) = (view.function, view.pressure_peak());
    let marks = |point: Point| {
        let marks = [(pressure_peak == Some(point), " ; peak"), (view.max_live.point == point, " ; max_live")];
        marks.into_iter().filter_map(|(is_here, mark)| is_here.then_some(mark)).collect::<String>()
    };
    for block in function.blocks() {
        let span = |inst: InstId| {
            function.listing.get(inst.index()).map_or((0, 0), |listed| (listed.first_line, listed.last_line))
        };
        let (top, bottom) = (span(function.first_instruction(block)).0, span(function.terminator(block)).1);
        let sets = BlockReport::new(view.liveness, block);
        let set = |title: &str, set: &[String]| format!("{title} {}", set.join(" ")).trim_end().to_owned();
        let heading = &mut comments.entry(top).or_default().before;
        if block.index() == 0 {
            heading.push(format!("irlive: max_live {}, {}; {}", view.max_live.count, view.figures(), view.verdict()));
            heading.extend(view.measured.iter().map(|figures| format!("measured: {}", measured::summary(figures))));
        }
        heading.extend((!sets.reachable).then(|| "unreachable".to_owned()));
        heading.push(set("live-in:", &sets.live_in));
        heading.extend(marks(Point { block, after: None }).strip_prefix(" ; ").map(str::to_owned));
        comments.entry(bottom).or_default().after.push(set("live-out:", &sets.live_out));
        for inst in function.instructions(block).filter(|_| sets.reachable) {
            comments.entry(span(inst).1).or_default().beside =
                figures(view, inst) + &marks(Point { block, after: Some(inst) });
        }
    }
    FunctionComments(comments)
}

pub(crate) fn module(module: &Module, functions: Vec<FunctionComments>) -> String {
    let lines: Vec<&str> = module.text.as_deref().unwrap_or_default().lines().collect();
    let comments: BTreeMap<_, _> = functions.into_iter().flat_map(|function| function.0).collect();
    let own_lines = |comments: &[String]| {
        comments.iter().map(|comment| format!("  ; {}\n", printable(comment))).collect::<String>()
    };
    let annotate = |(number, line): (u32, &&str)| match comments.get(&number) {
        None => format!("{}\n", printable(line)),
        Some(Comments { before, beside, after }) => {
            format!("{}{line}{beside}\n{}", own_lines(before), own_lines(after))
        }
    };
    (0..).zip(&lines).map(annotate).collect()
}

fn figures(view: &Annotation, inst: InstId) -> String {
    let row = &view.rows[inst.index()];
    let classes: String =
        view.classes.iter().map(|&(bank, class, _)| format!(" {class}={}", row.held.after[bank])).collect();
    let dies: String = row.dies.iter().map(|&value| format!(" {}", view.function.value_name(value))).collect();
    let traffic = view.traffic_at(inst, |slot| if slot.values.is_empty() { "?".into() } else { slot.values.join("/") });
    let dies = if dies.is_empty() { dies } else { format!(" ; dies:{dies}") };
    let traffic = if traffic.is_empty() { traffic } else { format!(" ; {traffic}") };
    format!(" ; live={}{classes}{dies}{traffic}", row.live)
}
