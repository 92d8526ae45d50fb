//! A function's instruction-level relations. Points are named without their function.

use serde::{Deserialize, Serialize};

use crate::ir::InstId;
use crate::liveness::{Liveness, Mode};

#[derive(Default, Serialize, Deserialize)]
pub(crate) struct Facts {
    pub function: String,
    /// A point and a value.
    pub uses: Vec<[String; 2]>,
    pub defs: Vec<[String; 2]>,
    /// A point and the next.
    pub successors: Vec<[String; 2]>,
    /// A block, and its first and last points.
    pub blocks: Vec<[String; 3]>,
    /// A point, its block and its text.
    pub instructions: Vec<[String; 3]>,
}

impl Facts {
    /// Unreachable blocks have no facts, since they keep nothing alive.
    pub fn new(liveness: &Liveness) -> Self {
        let function = liveness.function();
        let table = &liveness.table;
        let taken = if liveness.mode() == Mode::Values { function.phi_uses_by_edge() } else { Default::default() };
        let point = |inst: InstId| {
            let block = function.block_of(inst);
            format!("{}:{}", function.block_name(block), inst.index() - function.first_instruction(block).index())
        };
        let mut facts = Self { function: function.name.clone(), ..Self::default() };
        for block in function.reachable_blocks() {
            let name = function.block_name(block);
            let last = point(function.terminator(block));
            facts.blocks.push([name.clone(), point(function.first_instruction(block)), last.clone()]);
            for inst in function.instructions(block) {
                let here = point(inst);
                facts.instructions.push([here.clone(), name.clone(), function.text(inst).to_owned()]);
                let mut uses = table.uses(inst).to_vec();
                uses.sort_unstable();
                uses.dedup();
                facts.uses.extend(uses.into_iter().map(|value| [here.clone(), function.value_name(value)]));
                facts.defs.extend(table.defs(inst).iter().map(|&value| [here.clone(), function.value_name(value)]));
                if here != last {
                    facts.successors.push([here, point(InstId::new(inst.index() + 1))]);
                }
            }
            for &next in function.successors(block) {
                let target = point(function.first_instruction(next));
                let Some(values) = taken.get(&(block, next)) else {
                    facts.successors.push([last.clone(), target]);
                    continue;
                };
                // Phis read their operands on the edge, which therefore is a point of its own.
                let edge = format!("{name}->{}", function.block_name(next));
                facts.successors.extend([[last.clone(), edge.clone()], [edge.clone(), target]]);
                facts.uses.extend(values.iter().map(|&value| [edge.clone(), function.value_name(value)]));
            }
        }
        facts
    }
}
