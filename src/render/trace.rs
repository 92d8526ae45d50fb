//! A solver's progress, for people learning or debugging.

use super::text::{BOLD, DIM, NAME, PLAIN, Screen, TIGHT, count};
use crate::view::TraceStep;

pub(crate) fn steps(function: &str, steps: &[TraceStep], screen: Screen) -> String {
    let unit = if steps.iter().all(|step| step.visited.is_none()) { "sweep" } else { "step" };
    let mut out = screen.line(&[(NAME, function), (DIM, &format!(": the sets after each {unit}; * marks a change"))]);
    for (number, step) in (1..).zip(steps) {
        let visit = step.visited.as_ref().map(|block| format!(": visit {block}")).unwrap_or_default();
        out += &screen.line(&[(BOLD, &format!("{unit} {number}{visit}"))]);
        for block in &step.blocks {
            let (style, mark) = if block.has_changed { (TIGHT, '*') } else { (PLAIN, ' ') };
            let live_in = block.live_in.join(" ");
            let live_out = block.live_out.join(" ");
            out += &screen.wrap(style, &format!("  {mark} {}  in: {{{live_in}}}  out: {{{live_out}}}", block.name), 8);
        }
    }
    out + &screen.line(&[(BOLD, &format!("nothing changes after {}", count(steps.len(), unit)))]) + "\n"
}
