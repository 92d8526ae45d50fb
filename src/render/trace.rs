//! A solver's progress, for people learning or debugging.

use super::text::{BOLD, DIM, NAME, PLAIN, Screen, TIGHT, count};
use crate::ir::ValueId;
use crate::liveness::{Liveness, Solver, Step};
use crate::symbol;

/// `solver` is one that goes in steps.
pub(crate) fn steps(liveness: &Liveness, solver: Solver, screen: Screen) -> String {
    let function = liveness.function();
    let names = |set: &[ValueId]| set.iter().map(|&value| function.value_name(value)).collect::<Vec<_>>().join(" ");
    let unit = if solver == Solver::RoundRobin { "sweep" } else { "step" };
    let mut out = screen.line(&[
        (NAME, &symbol::demangle(&function.name)),
        (DIM, &format!(": the sets after each {unit}; * marks a change")),
    ]);
    let mut shown = vec![[Vec::new(), Vec::new()]; function.blocks.len()];
    let mut number = 0;
    liveness.trace(solver, |step, blocks| {
        number += 1;
        let title = match step {
            Step::Sweep => format!("sweep {number}"),
            Step::Visit(block) => format!("step {number}: visit {}", function.block_name(block)),
        };
        out += &screen.line(&[(BOLD, &title)]);
        for (block, sets) in blocks {
            let (style, mark) = if shown[block.index()] == *sets { (PLAIN, ' ') } else { (TIGHT, '*') };
            let line = format!(
                "  {mark} {}  in: {{{}}}  out: {{{}}}",
                function.block_name(*block),
                names(&sets[0]),
                names(&sets[1])
            );
            out += &screen.wrap(style, &line, 8);
            shown[block.index()] = sets.clone();
        }
    });
    out + &screen.line(&[(BOLD, &format!("nothing changes after {}", count(number, unit)))]) + "\n"
}
