//! Instruction-level relations as tab-separated files, for a Datalog engine.

use std::collections::HashMap;
use std::fmt::Write;

use crate::printable::printable;
use crate::view::Facts;

const RULES: &str = include_str!("liveness.dl");

/// File names and their contents.
pub(crate) fn files(functions: &[Facts]) -> [(&'static str, String); 6] {
    let [mut uses, mut defs, mut successors, mut blocks, mut instructions] = <[String; 5]>::default();
    let mut namesakes: HashMap<&str, u32> = HashMap::new();
    for facts in functions {
        let seen = namesakes.entry(&facts.function).or_default();
        *seen += 1;
        let name = printable(&facts.function);
        let name = if *seen == 1 { name.into_owned() } else { format!("{name}#{seen}") };
        for (file, rows) in [(&mut uses, &facts.uses), (&mut defs, &facts.defs)] {
            for [point, value] in rows {
                _ = writeln!(file, "{name}:{point}\t{value}");
            }
        }
        for [from, to] in &facts.successors {
            _ = writeln!(successors, "{name}:{from}\t{name}:{to}");
        }
        for [block, first, last] in &facts.blocks {
            _ = writeln!(blocks, "{name}\t{block}\t{name}:{first}\t{name}:{last}");
        }
        for [point, block, text] in &facts.instructions {
            _ = writeln!(instructions, "{name}:{point}\t{name}\t{block}\t{}", printable(text));
        }
    }
    [
        ("use.facts", uses),
        ("def.facts", defs),
        ("succ.facts", successors),
        ("block.facts", blocks),
        ("instruction.facts", instructions),
        ("liveness.dl", RULES.into()),
    ]
}
