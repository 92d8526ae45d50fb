//! `irlive graph`

use std::path::PathBuf;

use clap::Args;

use super::args::Inputs;
use super::format::formats;
use super::session::Session;
use super::{Outcome, Run, Stopped, notes};
use crate::engine::queries::graph::{GraphKind, GraphQuery, TooLarge};
use crate::render::text::count;
use crate::render::{self, dot, json};
use crate::symbol;

formats!("graph": Dot, Json, Text);

#[derive(Args)]
pub(super) struct GraphArgs {
    #[command(flatten)]
    source: Inputs,
    /// Which graph
    #[arg(long, default_value = "interference")]
    kind: GraphKind,
    /// Refuse to write DOT with more nodes than this, or with over five times as many edges
    #[arg(long, value_name = "N", default_value = "400")]
    max_nodes: usize,
}

impl Run for GraphArgs {
    fn inputs(&self) -> Vec<&PathBuf> {
        self.source.inputs.iter().collect()
    }

    fn run(&self, session: &Session) -> Result<Outcome, Stopped> {
        let format = session.format()?;
        let query = GraphQuery { kind: self.kind, most_nodes: (format == Format::Dot).then_some(self.max_nodes) };
        let found = session.ask(&query, &self.source.inputs)?;
        notes::announce(&found, false)?;
        let report = &found.report;
        let graphs = found.answer.as_ref().map_err(refuse)?;
        match format {
            Format::Json => session.write(report, &json::document(graphs, &report.errors)),
            Format::Dot => session.write_unless_empty(report, &dot::graphs(graphs)),
            Format::Text => {
                let texts: Vec<_> = graphs.iter().map(|graph| render::graph::text(graph, session.screen())).collect();
                session.write_unless_empty(report, &texts.join("\n"))
            }
        }
    }
}

fn refuse(TooLarge { symbol, nodes, edges }: &TooLarge) -> Stopped {
    let size = match *edges {
        Some(edges) => format!("{} and {}", count(*nodes, "node"), count(edges, "edge")),
        None => format!("at least {}", count(*nodes, "node")),
    };
    let remedy = "Narrow it with -f NAME, --variables or --kind cfg; take --format json or text; or raise --max-nodes.";
    Stopped(format!("the graph is too large to draw: {size} by the end of {}. {remedy}", symbol::demangle(symbol)))
}
