//! Instruction-level relations as tab-separated files, for a Datalog engine.

use std::collections::HashMap;
use std::fmt::Write;

use crate::ir::{Function, InstId};
use crate::liveness::Mode;
use crate::printable::printable;

const RULES: &str = include_str!("liveness.dl");

/// File names and their contents.
pub(crate) fn files<'a>(functions: impl Iterator<Item = &'a Function>, mode: Mode) -> [(&'static str, String); 6] {
    let mut facts = Facts::default();
    let mut namesakes: HashMap<&str, u32> = HashMap::new();
    for function in functions {
        let seen = namesakes.entry(&function.name).or_default();
        *seen += 1;
        let name = printable(&function.name);
        facts.add(function, &if *seen == 1 { name.into_owned() } else { format!("{name}#{seen}") }, mode);
    }
    let Facts { uses, defs, successors, blocks, instructions } = facts;
    [
        ("use.facts", uses),
        ("def.facts", defs),
        ("succ.facts", successors),
        ("block.facts", blocks),
        ("instruction.facts", instructions),
        ("liveness.dl", RULES.into()),
    ]
}

#[derive(Default)]
struct Facts {
    uses: String,
    defs: String,
    successors: String,
    blocks: String,
    instructions: String,
}

fn row(relation: &mut String, fields: &[&str]) {
    _ = writeln!(relation, "{}", fields.join("\t"));
}

impl Facts {
    /// Unreachable blocks have no facts, since they keep nothing alive.
    fn add(&mut self, function: &Function, name: &str, mode: Mode) {
        let table = mode.use_def(function);
        let taken = if mode == Mode::Values { function.phi_uses_by_edge() } else { Default::default() };
        let point = |inst: InstId| {
            let block = function.block_of(inst);
            format!(
                "{name}:{}:{}",
                function.block_name(block),
                inst.index() - function.first_instruction(block).index()
            )
        };
        for block in function.reachable_blocks() {
            let (block_name, last) = (function.block_name(block), point(function.terminator(block)));
            row(&mut self.blocks, &[name, &block_name, &point(function.first_instruction(block)), &last]);
            for inst in function.instructions(block) {
                let here = point(inst);
                row(&mut self.instructions, &[&here, name, &block_name, &printable(function.text(inst))]);
                let mut uses = table.uses(inst).to_vec();
                uses.sort_unstable();
                uses.dedup();
                uses.into_iter().for_each(|value| row(&mut self.uses, &[&here, &function.value_name(value)]));
                table.defs(inst).iter().for_each(|&value| row(&mut self.defs, &[&here, &function.value_name(value)]));
                if here != last {
                    row(&mut self.successors, &[&here, &point(InstId::new(inst.index() + 1))]);
                }
            }
            for &next in function.successors(block) {
                let target = point(function.first_instruction(next));
                let Some(values) = taken.get(&(block, next)) else {
                    row(&mut self.successors, &[&last, &target]);
                    continue;
                };
                // Phis read their operands on the edge, which therefore is a point of its own.
                let edge = format!("{name}:{block_name}->{}", function.block_name(next));
                row(&mut self.successors, &[&last, &edge]);
                row(&mut self.successors, &[&edge, &target]);
                values.iter().for_each(|&value| row(&mut self.uses, &[&edge, &function.value_name(value)]));
            }
        }
    }
}
