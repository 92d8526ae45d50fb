//! What the flame graph and the call graph draw.

use std::cmp::Reverse;

use super::depths::Depths;
use super::graph::Node;
use super::longest::Edge;
use crate::ordering::Order;

const CHAINS_OF_A_ROOT: usize = 5;
const MOST_STEPS: usize = 200;

/// The symbols of a path, each with what it adds.
pub(crate) type Chain = Vec<(String, u64)>;

#[derive(Clone, Debug)]
pub(crate) struct DrawnNode {
    pub id: usize,
    /// `None` for a set of possible targets.
    pub symbol: Option<String>,
    /// `None` unless it has code.
    pub stack_bytes: Option<u64>,
    pub depth_bytes: u64,
    pub is_bounded: bool,
    pub is_root: bool,
    pub callees: Vec<usize>,
    pub deepest_callee: Option<usize>,
}

impl Depths<'_> {
    /// The deepest path from a root, and then the deepest that branch off it, the last branch first.
    pub(super) fn chains(&self, root: usize) -> Vec<Chain> {
        let component = |node: usize| self.solution.places[node].0;
        let next = |node: usize| self.solution.longest[node].next;
        let trunk: Vec<_> = std::iter::successors(Some(root), |&node| Some(next(node)?.to)).take(MOST_STEPS).collect();
        let mut branches = Vec::new();
        let mut above = 0u64;
        for (position, &node) in trunk.iter().enumerate() {
            let edges = self.graph.vertices[node].edges.iter().copied();
            let others = edges.filter(|&edge| Some(edge) != next(node) && component(edge.to) != component(node));
            let total = |edge: Edge| above.saturating_add(edge.bytes).saturating_add(self.bytes(edge.to));
            branches.extend(others.filter(|edge| self.bytes(edge.to) > 0).map(|edge| (total(edge), position, edge)));
            above = above.saturating_add(next(node).map_or(0, |edge| edge.bytes));
        }
        branches.order_by_key(|&(total, ..)| Reverse(total));
        branches.truncate(CHAINS_OF_A_ROOT - 1);
        branches.order_by_key(|&(_, position, _)| Reverse(position));
        let named = |steps: &mut dyn Iterator<Item = (usize, u64)>| -> Chain {
            let functions = steps.filter(|&(node, _)| self.graph.nodes[node].symbol().is_some());
            functions.take(MOST_STEPS).map(|(node, bytes)| (self.symbol(node), bytes)).collect()
        };
        let mut chains = vec![named(&mut self.path(root))];
        for (_, position, edge) in branches {
            let shared = trunk[..position].iter().map(|&node| (node, next(node).map_or(0, |edge| edge.bytes)));
            chains.push(named(&mut shared.chain([(trunk[position], edge.bytes)]).chain(self.path(edge.to))));
        }
        chains
    }

    pub(super) fn drawn(&self, id: usize, is_root: bool) -> DrawnNode {
        let node = self.graph.nodes[id];
        DrawnNode {
            id,
            symbol: node.symbol().map(str::to_owned),
            stack_bytes: if let Node::Function(_, caller) = node { Some(caller.stack_bytes) } else { None },
            depth_bytes: self.bytes(id),
            is_bounded: self.is_bounded(id),
            is_root,
            callees: self.graph.vertices[id].edges.iter().map(|edge| edge.to).collect(),
            deepest_callee: self.solution.longest[id].next.map(|edge| edge.to),
        }
    }
}
