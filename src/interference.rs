//! Which things may not share a register, and a colouring that shows which may.

use rustc_hash::FxHashMap;

use crate::ir::{BlockId, Function, InstId, Lists, Op, ValueId};
use crate::liveness::{Cursor, Liveness, Mode, Stop, Variables};
use crate::ordering::Order;

/// The interference graph of one function.
///
/// A definition interferes with all that is live after it, even if nothing uses it. So do things
/// that are live together at the entry, and the phis of one block. A move does not make its
/// source and destination interfere.
#[derive(Clone, Debug)]
pub struct Interference {
    nodes: Vec<ValueId>,
    edges: Vec<(ValueId, ValueId)>,
    moves: Vec<(ValueId, ValueId)>,
    colors: Vec<Option<u32>>,
}

impl Interference {
    /// Builds and colours the graph of whatever `liveness` tracks.
    pub fn new(liveness: &Liveness) -> Self {
        let function = liveness.function();
        let copies = copies(liveness);
        let mut edges = Vec::new();
        let mut moves = Vec::new();
        let mut join = |one: ValueId, other: ValueId| {
            if one != other {
                edges.push((one.min(other), one.max(other)));
            }
        };
        let at_entry: Vec<_> = liveness.live_in(BlockId::new(0)).collect();
        for (position, &one) in at_entry.iter().enumerate() {
            for &other in &at_entry[..position] {
                join(one, other);
            }
        }
        let mut cursor = Cursor::new(liveness);
        for block in function.blocks() {
            cursor.replay(block, |stop, cursor| {
                let Stop::At(point) = stop else { return };
                let phis = point.after.is_none().then(|| function.phis(block));
                for inst in
                    phis.into_iter().flatten().chain(point.after.filter(|&inst| !liveness.table.is_marker(inst)))
                {
                    let source = copies.get(&inst).copied();
                    for &defined in liveness.table.defs(inst) {
                        for other in cursor.held().filter(|&other| Some(other) != source) {
                            join(defined, other);
                        }
                        let merged = function.incoming(inst).filter_map(|(_, operand)| operand.value());
                        moves.extend(merged.chain(source).filter(|&from| from != defined).map(|from| (from, defined)));
                    }
                }
            });
        }
        for pairs in [&mut edges, &mut moves] {
            pairs.sort_unstable();
            pairs.dedup();
        }

        let order = match liveness.mode() {
            Mode::Variables => Variables::find(function).iter().collect(),
            Mode::Values => {
                let in_dominance_order =
                    function.cfg.postorder().iter().rev().flat_map(|&block| function.instructions(block));
                at_entry.into_iter().chain(in_dominance_order.filter_map(|inst| function.result(inst))).collect()
            }
        };
        let mut graph = Self { nodes: order, edges, moves, colors: Vec::new() };
        graph.colors = graph.greedy_colors(function.value_count(), liveness.mode());
        graph.nodes.sort_unstable();
        graph
    }

    /// In id order. An unused argument or a value in unreachable code is never held, and is no node.
    pub fn nodes(&self) -> &[ValueId] {
        &self.nodes
    }

    /// Sorted, each with its lower id first.
    pub fn edges(&self) -> &[(ValueId, ValueId)] {
        &self.edges
    }

    /// Sorted pairs of source and destination: no-op casts, phis and their operands, and loads
    /// that are stored straight into another variable.
    pub fn moves(&self) -> &[(ValueId, ValueId)] {
        &self.moves
    }

    /// Whether an edge joins the two.
    pub fn interferes(&self, one: ValueId, other: ValueId) -> bool {
        self.edges.binary_search(&(one.min(other), one.max(other))).is_ok()
    }

    /// A node's colour. Nodes of one colour can share a register. SSA values never take more
    /// colours than `max_live`.
    pub fn color(&self, value: ValueId) -> Option<u32> {
        self.colors[value.index()]
    }

    /// The nodes of each colour.
    pub fn sharing(&self) -> Vec<Vec<ValueId>> {
        let mut groups = vec![Vec::new(); color_count(&self.colors)];
        for (&node, color) in self.nodes.iter().filter_map(|node| Some((node, self.color(*node)?))) {
            groups[color as usize].push(node);
        }
        groups
    }

    fn greedy_colors(&self, id_count: usize, mode: Mode) -> Vec<Option<u32>> {
        let adjacency = |pairs: &[(ValueId, ValueId)]| {
            let both_ways =
                pairs.iter().flat_map(|&(one, other)| [(one.index() as u32, other), (other.index() as u32, one)]);
            Lists::grouped(id_count, &both_ways.collect::<Vec<_>>())
        };
        let neighbors = adjacency(&self.edges);
        let partners = adjacency(&self.moves);
        let color_in = |order: &[ValueId]| {
            let mut colors: Vec<Option<u32>> = vec![None; id_count];
            let mut taken_near = vec![None; order.len() + 1];
            for &node in order {
                for color in neighbors.get(node.index()).iter().filter_map(|other| colors[other.index()]) {
                    taken_near[color as usize] = Some(node);
                }
                // A partner's colour first, which makes the move free.
                let preferred = partners.get(node.index()).iter().filter_map(|partner| colors[partner.index()]);
                colors[node.index()] = preferred.chain(0..).find(|&color| taken_near[color as usize] != Some(node));
            }
            colors
        };
        let in_order = color_in(&self.nodes);
        if mode == Mode::Values {
            return in_order;
        }
        // No order is best for every graph of variables, so try the busiest first too.
        let mut by_degree = self.nodes.clone();
        by_degree.order_by_key(|node| std::cmp::Reverse(neighbors.get(node.index()).len()));
        std::cmp::min_by_key(in_order, color_in(&by_degree), |colors| color_count(colors))
    }
}

fn color_count(colors: &[Option<u32>]) -> usize {
    colors.iter().flatten().max().map_or(0, |&last| last as usize + 1)
}

/// The instructions that are moves, each with its source.
fn copies(liveness: &Liveness) -> FxHashMap<InstId, ValueId> {
    let function = liveness.function();
    let table = &liveness.table;
    let first_operand = |inst| function.operands(inst).first()?.value();
    if liveness.mode() == Mode::Values {
        let casts = function.all_instructions().filter(|&inst| function.op(inst) == Op::NoopCast);
        return casts.filter_map(|inst| Some((inst, first_operand(inst)?))).collect();
    }
    let mut copies = FxHashMap::default();
    let mut last_write = vec![None; table.id_count];
    for inst in function.all_instructions() {
        let Some(&written) = table.defs(inst).first() else { continue };
        // The source must still hold what was loaded from it.
        if let Some(load) = first_operand(inst).and_then(|stored| load_in_block(function, stored, inst))
            && let [source] = *table.uses(load)
            && last_write[source.index()] < Some(load)
        {
            copies.insert(inst, source);
        }
        last_write[written.index()] = Some(inst);
    }
    copies
}

fn load_in_block(function: &Function, stored: ValueId, store: InstId) -> Option<InstId> {
    function.definition(stored).filter(|&load| function.block_of(load) == function.block_of(store))
}
