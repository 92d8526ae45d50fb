//! Each function's depth, its deepest path, and what keeps it from being bounded.

use std::collections::{BTreeSet, HashMap, VecDeque};

use super::calls::{Caller, ModuleCalls};
use super::graph::{CallGraph, Inference, Node};
use super::hints::Hints;
use super::linker;
use super::longest::{self, Solution};
use crate::report::{CALL_ARROW, Depth, POINTER_ARROW, Unknown, UnknownKind};
use crate::symbol;

/// With more, the lists of a large program would grow with the square of its size. So would whole paths.
const MOST_UNKNOWNS_OF_A_KIND: usize = 32;
const STEPS_IN_WHOLE_PATHS: usize = 1_000_000;
const STEPS_IN_A_CUT_PATH: usize = 4;

pub(crate) struct Depths<'a> {
    pub(super) graph: CallGraph<'a>,
    pub(super) solution: Solution,
    /// By component: the first unknowns that it reaches, each with its node.
    unknowns: Vec<Vec<(UnknownKind, usize)>>,
    steps_left: usize,
}

impl<'a> Depths<'a> {
    pub fn new(modules: &'a [ModuleCalls], hints: &'a Hints) -> Self {
        let _span = tracing::info_span!("depth").entered();
        let mut graph = linker::link(modules, hints);
        let solution = longest::solve(&graph.vertices);
        debug_assert_eq!(graph.unknowns.len(), graph.vertices.len());
        for (own, longest) in graph.unknowns.iter_mut().zip(&solution.longest) {
            if longest.is_recursive {
                own.insert(UnknownKind::Recursion);
            }
        }
        let mut unknowns: Vec<Vec<_>> = Vec::new();
        for members in &solution.components {
            let mut reached = Vec::new();
            for &node in members {
                reached.extend(graph.unknowns[node].iter().map(|&kind| (kind, node)));
                reached.extend(
                    graph.vertices[node]
                        .edges
                        .iter()
                        .filter_map(|edge| unknowns.get(solution.places[edge.to].0))
                        .flatten(),
                );
            }
            reached.sort_unstable();
            reached.dedup();
            let kinds = reached.chunk_by(|one, other| one.0 == other.0);
            unknowns.push(kinds.flat_map(|kind| kind.iter().copied().take(MOST_UNKNOWNS_OF_A_KIND)).collect());
        }
        Self { graph, solution, unknowns, steps_left: STEPS_IN_WHOLE_PATHS }
    }

    pub fn warnings(&self) -> &[String] {
        &self.graph.warnings
    }

    pub(super) fn bytes(&self, node: usize) -> u64 {
        self.solution.longest[node].bytes
    }

    pub(super) fn is_bounded(&self, node: usize) -> bool {
        self.unknowns[self.solution.places[node].0].is_empty()
    }

    /// The functions on the deepest path from a node, each with what it adds.
    pub(super) fn path(&self, node: usize) -> impl Iterator<Item = (usize, u64)> {
        let next = |node: usize| self.solution.longest[node].next;
        let nodes = std::iter::successors(Some(node), move |&node| Some(next(node)?.to));
        let functions = nodes.filter(|&node| self.graph.nodes[node].symbol().is_some());
        functions.map(move |node| (node, next(node).map_or(self.graph.vertices[node].bytes, |edge| edge.bytes)))
    }

    /// Those that are asked for first get whole paths.
    pub(super) fn depth(&mut self, node: usize) -> Depth {
        let most = if self.steps_left > 0 { usize::MAX } else { STEPS_IN_A_CUT_PATH };
        let mut steps: Vec<_> = self.path(node).take(most.saturating_add(1)).collect();
        let path_is_cut = steps.len() > most;
        steps.truncate(most);
        self.steps_left = self.steps_left.saturating_sub(steps.len());
        let mut unknowns = self.unknowns[self.solution.places[node].0].clone();
        unknowns.extend(self.graph.unknowns[node].iter().map(|&kind| (kind, node)));
        unknowns.sort_unstable_by_key(|&(kind, other)| (kind, other != node, other));
        unknowns.dedup();
        Depth {
            depth_bytes: self.bytes(node),
            bounded: self.is_bounded(node),
            path: steps.iter().map(|&(node, _)| self.symbol(node)).collect(),
            path_bytes: steps.iter().map(|&(_, bytes)| bytes).collect(),
            inferred_steps: (1..steps.len()).filter(|&step| self.leaves_by_pointer(steps[step - 1].0)).collect(),
            path_is_cut,
            unknowns: unknowns.into_iter().map(|(kind, node)| Unknown { kind, function: self.symbol(node) }).collect(),
        }
    }

    fn is_inferred(&self, node: usize) -> bool {
        matches!(self.graph.nodes[node], Node::Targets(inference) if inference != Inference::Copies)
    }

    fn leaves_by_pointer(&self, node: usize) -> bool {
        self.solution.longest[node].next.is_some_and(|edge| self.is_inferred(edge.to))
    }

    /// In words, the shortest way from a recursive function back to itself.
    pub(super) fn cycle(&self, start: usize) -> String {
        let mut callers = HashMap::new();
        let mut pending = VecDeque::from([start]);
        while !callers.contains_key(&start)
            && let Some(node) = pending.pop_front()
        {
            for edge in &self.graph.vertices[node].edges {
                let is_limited = self.graph.vertices[edge.to].most_visits.is_some();
                if self.solution.places[edge.to].0 == self.solution.places[start].0
                    && !is_limited
                    && !callers.contains_key(&edge.to)
                {
                    callers.insert(edge.to, node);
                    pending.push_back(edge.to);
                }
            }
        }
        let back =
            std::iter::successors(callers.get(&start), |node| callers.get(node)).take_while(|&&node| node != start);
        let mut words = symbol::short(&self.symbol(start));
        let mut arrow = CALL_ARROW;
        for &node in Vec::from_iter(back).into_iter().rev().chain([&start]) {
            if let Some(symbol) = self.graph.nodes[node].symbol() {
                words = words + std::mem::replace(&mut arrow, CALL_ARROW) + &symbol::short(symbol);
            } else if self.is_inferred(node) {
                arrow = POINTER_ARROW;
            }
        }
        words
    }

    pub(super) fn symbol(&self, node: usize) -> String {
        self.graph.nodes[node].symbol().unwrap_or_default().to_owned()
    }

    /// Every node that these lead to, themselves included, in order.
    pub(super) fn reachable(&self, from: &[usize]) -> Vec<usize> {
        let mut is_seen = vec![false; self.graph.nodes.len()];
        let mut pending = from.to_vec();
        while let Some(node) = pending.pop() {
            if !std::mem::replace(&mut is_seen[node], true) {
                pending.extend(self.graph.vertices[node].edges.iter().map(|edge| edge.to));
            }
        }
        (0..is_seen.len()).filter(|&node| is_seen[node]).collect()
    }

    /// Of `listed`, those that no other of them calls. Of a cycle that none calls, those with no call by name.
    /// `reachable` is what they lead to.
    pub(super) fn roots(&self, listed: &[usize], reachable: &[usize]) -> BTreeSet<usize> {
        let component = |node: usize| self.solution.places[node].0;
        let edges = |node: usize| self.graph.vertices[node].edges.iter().map(|edge| edge.to);
        let entered: BTreeSet<_> = reachable
            .iter()
            .flat_map(|&node| edges(node).map(component).filter(move |&to| to != component(node)))
            .collect();
        let called: BTreeSet<_> = listed.iter().flat_map(|&node| edges(node).filter(move |&to| to != node)).collect();
        let candidates = || listed.iter().copied().filter(|&node| !entered.contains(&component(node)));
        let has_start: BTreeSet<_> = candidates().filter(|node| !called.contains(node)).map(component).collect();
        candidates().filter(|&node| !called.contains(&node) || !has_start.contains(&component(node))).collect()
    }

    /// Each function that has code, with its node.
    pub(super) fn functions(&self) -> impl Iterator<Item = (usize, &'a ModuleCalls, &'a Caller)> {
        self.graph.nodes.iter().enumerate().filter_map(|(index, node)| match *node {
            Node::Function(module, caller) => Some((index, module, caller)),
            _ => None,
        })
    }
}
