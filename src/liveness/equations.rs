//! Reduces a use-def table to the constant terms of the block equations:
//!
//! ```text
//! live_out(B) = edge_uses(B) + the union of live_in(S) over B's successors
//! live_in(B)  = upward_uses(B) + (live_out(B) - defs(B))
//! ```
//!
//! Most values die in the block that defines them. Only the others get a number here, which
//! keeps a typical function's sets to one word.

use super::{SparseSet, UseDef};
use crate::ir::{Cfg, Function, ValueId};

const LOCAL: u32 = u32::MAX;

/// Numbers the things that cross a block boundary, in the order of their ids.
#[derive(Clone, Debug)]
pub(crate) struct Numbering {
    values: Vec<ValueId>,
    numbers: Vec<u32>,
}

impl Numbering {
    pub fn len(&self) -> usize {
        self.values.len()
    }

    pub fn contains(&self, set: &SparseSet, value: ValueId) -> bool {
        let number = self.numbers[value.index()];
        number != LOCAL && set.contains(number)
    }

    pub fn members<'a>(&'a self, set: &'a SparseSet) -> impl Iterator<Item = ValueId> {
        set.iter().map(|number| self.values[number as usize])
    }
}

/// The sets are indexed by block, and are empty for unreachable ones.
pub(crate) struct Equations<'f> {
    pub cfg: &'f Cfg,
    pub numbering: Numbering,
    pub upward_uses: Vec<SparseSet>,
    pub edge_uses: Vec<SparseSet>,
    pub defs: Vec<SparseSet>,
}

impl<'f> Equations<'f> {
    pub fn new(function: &'f Function, table: &UseDef) -> Self {
        let mut numbers = vec![LOCAL; table.id_count];
        let mut defined_in = vec![u32::MAX; table.id_count];
        let room = || Vec::with_capacity(table.uses.len());
        let mut upward_uses = room();
        let mut edge_uses = Vec::new();
        let mut defs = room();
        for block in function.reachable_blocks() {
            let stamp = block.index() as u32;
            for inst in table.blocks[block.index()].all() {
                for &used in table.uses(inst) {
                    if defined_in[used.index()] != stamp {
                        numbers[used.index()] = 0;
                        upward_uses.push((stamp, used));
                    }
                }
                for &defined in table.defs(inst) {
                    defined_in[defined.index()] = stamp;
                    defs.push((stamp, defined));
                }
            }
            for &used in table.edge_uses(block) {
                numbers[used.index()] = 0;
                edge_uses.push((stamp, used));
            }
        }

        let mut values = Vec::new();
        for (index, number) in numbers.iter_mut().enumerate().filter(|entry| *entry.1 != LOCAL) {
            *number = values.len() as u32;
            values.push(ValueId::new(index));
        }
        let by_block = |pairs: Vec<(u32, ValueId)>| {
            let mut sets = empty_sets(&function.cfg);
            for (block, value) in pairs {
                if numbers[value.index()] != LOCAL {
                    sets[block as usize].insert(numbers[value.index()]);
                }
            }
            sets
        };
        let upward_uses = by_block(upward_uses);
        let edge_uses = by_block(edge_uses);
        let defs = by_block(defs);
        Self { cfg: &function.cfg, numbering: Numbering { values, numbers }, upward_uses, edge_uses, defs }
    }

    pub fn empty_sets(&self) -> BlockSets {
        BlockSets { live_in: empty_sets(self.cfg), live_out: empty_sets(self.cfg) }
    }
}

fn empty_sets(cfg: &Cfg) -> Vec<SparseSet> {
    std::iter::repeat_with(SparseSet::default).take(cfg.block_count()).collect()
}

/// A solution, or a step towards one.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct BlockSets {
    pub live_in: Vec<SparseSet>,
    pub live_out: Vec<SparseSet>,
}
