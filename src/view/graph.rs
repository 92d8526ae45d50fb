//! A function's graph by names: the JSON form, and what the other forms are drawn from.

use serde::{Deserialize, Serialize};

use super::Describer;
use crate::interference::Interference;
use crate::liveness::{Liveness, Mode};
use crate::report::{Analysis, BlockReport};
use crate::symbol;

#[derive(Serialize, Deserialize)]
pub(crate) struct Graph {
    pub path: String,
    pub name: String,
    pub display_name: String,
    pub max_live: u32,
    #[serde(flatten)]
    pub shape: Shape,
}

#[derive(Serialize, Deserialize)]
#[serde(tag = "kind", rename_all = "lowercase")]
pub(crate) enum Shape {
    Interference {
        nodes: Vec<Node>,
        edges: Vec<[String; 2]>,
        /// From source to destination.
        moves: Vec<[String; 2]>,
        /// For each colour, the nodes that share its register.
        sharing: Vec<Vec<String>>,
    },
    Cfg {
        blocks: Vec<BlockReport>,
        edges: Vec<FlowEdge>,
    },
}

#[derive(Serialize, Deserialize)]
pub(crate) struct Node {
    pub name: String,
    pub variable: Option<String>,
    /// What the source calls it, down to the field or the element.
    pub label: Option<String>,
    pub color: u32,
}

#[derive(Serialize, Deserialize)]
pub(crate) struct FlowEdge {
    pub from: String,
    pub to: String,
    /// The target's live-in set, and what its phis take along this edge.
    pub live: Vec<String>,
}

impl Graph {
    pub fn new(Analysis { module, function, max_live, .. }: &Analysis, shape: Shape) -> Self {
        Self {
            path: module.path.clone(),
            name: function.name.clone(),
            display_name: symbol::demangle(&function.name),
            max_live: max_live.count,
            shape,
        }
    }

    /// Nodes and edges.
    pub fn size(&self) -> (usize, usize) {
        match &self.shape {
            Shape::Interference { nodes, edges, moves, .. } => (nodes.len(), edges.len() + moves.len()),
            Shape::Cfg { blocks, edges } => (blocks.len(), edges.len()),
        }
    }
}

impl Shape {
    pub fn interference(Analysis { liveness, pressure, .. }: &Analysis) -> Self {
        let describer = Describer::new(pressure);
        let function = liveness.function();
        let graph = Interference::new(liveness);
        let name = |value| function.value_name(value);
        let pairs = |pairs: &[_]| pairs.iter().map(|&(one, other)| [name(one), name(other)]).collect();
        let node = |&value| Node {
            name: name(value),
            variable: function.source_name(value).map(str::to_owned),
            label: describer.source_name(value),
            color: graph.color(value).unwrap_or_default(),
        };
        Self::Interference {
            nodes: graph.nodes().iter().map(node).collect(),
            edges: pairs(graph.edges()),
            moves: pairs(graph.moves()),
            sharing: graph.sharing().into_iter().map(|group| group.into_iter().map(name).collect()).collect(),
        }
    }

    pub fn control_flow(liveness: &Liveness) -> Self {
        let function = liveness.function();
        let taken = if liveness.mode() == Mode::Values { function.phi_uses_by_edge() } else { Default::default() };
        let edge = |from, to| {
            let mut live = if function.is_reachable(from) { liveness.live_in(to).collect() } else { Vec::new() };
            live.extend(taken.get(&(from, to)).into_iter().flatten());
            live.sort_unstable();
            live.dedup();
            FlowEdge {
                from: function.block_name(from),
                to: function.block_name(to),
                live: live.into_iter().map(|value| function.value_name(value)).collect(),
            }
        };
        Self::Cfg {
            blocks: function.blocks().map(|block| BlockReport::new(liveness, block)).collect(),
            edges: function
                .blocks()
                .flat_map(|from| function.successors(from).iter().map(move |&to| edge(from, to)))
                .collect(),
        }
    }
}
