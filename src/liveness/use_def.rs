//! What each instruction uses and defines: the one input of every solver.

use crate::ir::{Block, BlockId, Function, InstId, Lists, ValueId};

/// The tracked things are SSA values, variables or machine registers, as the builder chose.
#[derive(Clone, Debug)]
pub(crate) struct UseDef {
    /// The bound on the ids of tracked things.
    pub id_count: usize,
    /// The instructions of each block. The register model has instructions of its own; the
    /// other builders keep the function's.
    pub blocks: Vec<Block>,
    /// By instruction. A phi has none: its operands are in `edge_uses`.
    pub uses: Lists<ValueId>,
    /// By instruction.
    pub defs: Lists<ValueId>,
    /// By block: what is used on the way out of it.
    pub edge_uses: Lists<ValueId>,
    /// Sorted. These end what they list in `defs`, and give it no value.
    pub markers: Vec<InstId>,
}

impl UseDef {
    pub fn of_values(function: &Function) -> Self {
        let count = function.insts.len();
        let mut uses = Lists::with_capacity(count, count * 2);
        let mut defs = Lists::with_capacity(count, count);
        let mut edge_uses = Vec::new();
        for inst in function.all_instructions() {
            if !function.is_phi(inst) {
                for value in function.operands(inst).iter().filter_map(|operand| operand.value()) {
                    uses.push(value);
                }
            } else {
                for (source, operand) in function.incoming(inst) {
                    edge_uses.extend(operand.value().map(|value| (source.index() as u32, value)));
                }
            }
            if let Some(result) = function.result(inst) {
                defs.push(result);
            }
            uses.close();
            defs.close();
        }
        Self {
            id_count: function.value_count(),
            blocks: function.blocks.clone(),
            uses,
            defs,
            edge_uses: Lists::grouped(function.blocks.len(), &edge_uses),
            markers: Vec::new(),
        }
    }

    pub fn uses(&self, inst: InstId) -> &[ValueId] {
        self.uses.get(inst.index())
    }

    pub fn defs(&self, inst: InstId) -> &[ValueId] {
        self.defs.get(inst.index())
    }

    pub fn edge_uses(&self, block: BlockId) -> &[ValueId] {
        self.edge_uses.get(block.index())
    }

    pub fn is_marker(&self, inst: InstId) -> bool {
        self.markers.binary_search(&inst).is_ok()
    }
}
