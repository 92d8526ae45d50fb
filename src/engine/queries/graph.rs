//! Each function's interference or control-flow graph.

use serde::{Deserialize, Serialize};

use crate::engine::query::{Measuring, Query, Reading};
use crate::engine::subject::Subject;
use crate::error::Error;
use crate::ir::Function;
use crate::liveness::{Mode, Variables};
use crate::llvm::Extent;
use crate::plan::Detail;
use crate::report::Report;
use crate::view::{Graph, Shape};

const EDGES_PER_NODE: usize = 5;

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum, Serialize, Deserialize)]
pub(crate) enum GraphKind {
    /// What may not share a register, coloured by what may
    Interference,
    /// Control flow, with the live sets on the edges
    Cfg,
}

#[derive(Serialize, Deserialize)]
pub(crate) struct GraphQuery {
    pub kind: GraphKind,
    /// For a drawing: the limit on all the graphs together.
    pub most_nodes: Option<usize>,
}

/// How large the graphs are by the end of one function.
#[derive(Serialize, Deserialize)]
pub(crate) struct TooLarge {
    pub symbol: String,
    pub nodes: usize,
    /// `None` if no edge was built, and `nodes` is then a lower bound.
    pub edges: Option<usize>,
}

impl Query for GraphQuery {
    type Part = Result<Vec<Graph>, TooLarge>;
    type Answer = Result<Vec<Graph>, TooLarge>;

    const MEASURING: Measuring = Measuring::Never;

    fn reading(&self) -> Reading {
        Reading::Listings(Detail::Figures)
    }

    fn answer(&self, subject: &mut Subject) -> Result<(Report, Self::Part), Error> {
        if let Some(too_large) = self.past_node_limit(&subject.opened.module.functions, subject.plan.options.mode) {
            return Ok((subject.report(Extent::Figures)?, Err(too_large)));
        }
        let (report, views) = subject.views(Extent::Traces, |analysis| {
            let shape = match self.kind {
                GraphKind::Cfg => Shape::control_flow(&analysis.liveness),
                GraphKind::Interference => Shape::interference(analysis),
            };
            Graph::new(analysis, shape)
        })?;
        Ok((report, Ok(views.into_iter().map(|(_, graph)| graph).collect())))
    }

    fn merge(&self, _: &Report, parts: Vec<(usize, Self::Part)>) -> Self::Answer {
        let mut graphs = Vec::new();
        let mut nodes = 0;
        let mut edges = 0;
        for (_, part) in parts {
            for graph in part.map_err(|more| TooLarge { nodes: nodes + more.nodes, ..more })? {
                nodes += graph.size().0;
                edges += graph.size().1;
                if self.most_nodes.is_some_and(|most| nodes > most || edges > most.saturating_mul(EDGES_PER_NODE)) {
                    return Err(TooLarge { symbol: graph.name, nodes, edges: Some(edges) });
                }
                graphs.push(graph);
            }
        }
        Ok(graphs)
    }
}

impl GraphQuery {
    /// Counts nodes without building an edge.
    fn past_node_limit(&self, functions: &[Function], mode: Mode) -> Option<TooLarge> {
        let most = self.most_nodes?;
        let mut nodes = 0;
        for function in functions {
            nodes += match (self.kind, mode) {
                (GraphKind::Cfg, _) => function.blocks().len(),
                (_, Mode::Variables) => Variables::find(function).iter().count(),
                (_, Mode::Values) => function.reachable_instructions().filter_map(|inst| function.result(inst)).count(),
            };
            if nodes > most {
                return Some(TooLarge { symbol: function.name.clone(), nodes, edges: None });
            }
        }
        None
    }
}
