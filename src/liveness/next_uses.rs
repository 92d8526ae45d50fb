//! The uses that a value reaches from a point.

use std::collections::VecDeque;

use rustc_hash::FxHashSet;

use super::Liveness;
use crate::ir::{BlockId, InstId, Lists, ValueId};

/// Where, in its block, something happens to a value. A use on the way out comes last.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
struct Event {
    block: BlockId,
    is_on_exit: bool,
    inst: InstId,
    is_definition: bool,
}

/// An index of every use, so that asking for many values does not read a long block for each.
pub(crate) struct NextUses<'a> {
    liveness: &'a Liveness<'a>,
    /// By value, sorted.
    events: Lists<Event>,
}

impl<'a> NextUses<'a> {
    pub fn new(liveness: &'a Liveness<'a>) -> Self {
        let table = &liveness.table;
        let mut events = Vec::new();
        let mut add =
            |values: &[ValueId], event| events.extend(values.iter().map(|value| (value.index() as u32, event)));
        for (block, rows) in liveness.function.blocks().zip(&table.blocks) {
            for inst in rows.body() {
                add(table.uses(inst), Event { block, inst, ..Event::default() });
                add(table.defs(inst), Event { block, inst, is_definition: true, is_on_exit: false });
            }
            add(table.edge_uses(block), Event { block, is_on_exit: true, ..Event::default() });
        }
        Self { liveness, events: Lists::grouped(table.id_count, &events) }
    }

    /// From after an instruction, or from the top of the block, nearest first. A use on the way out
    /// of a block has no instruction.
    pub fn of(&self, value: ValueId, block: BlockId, after: Option<InstId>) -> Vec<(BlockId, Option<InstId>)> {
        let events = self.events.get(value.index());
        let mut seen = FxHashSet::default();
        let mut queue = VecDeque::from([(block, after)]);
        let mut uses = Vec::new();
        'blocks: while let Some((block, after)) = queue.pop_front() {
            let here = events[events.partition_point(|event| event.block < block)..]
                .iter()
                .take_while(|event| event.block == block);
            for event in here.filter(|event| event.is_on_exit || Some(event.inst) > after) {
                if event.is_definition {
                    continue 'blocks;
                }
                uses.push((block, (!event.is_on_exit).then_some(event.inst)));
            }
            for &next in self.liveness.function.successors(block) {
                if self.liveness.is_live_in(next, value) && seen.insert(next) {
                    queue.push_back((next, None));
                }
            }
        }
        uses.dedup();
        uses
    }
}
