//! A graph as text.

use super::text::{BOLD, NAME, PLAIN, Screen, count, with_source_name};
use crate::view::{Graph, Shape};

pub(crate) fn text(graph: &Graph, screen: Screen) -> String {
    let (summary, lines): (_, Vec<_>) = match &graph.shape {
        Shape::Interference { nodes, sharing, .. } => {
            let mut lines: Vec<_> = (0..sharing.len()).map(|color| format!("  r{color}:")).collect();
            for node in nodes {
                lines[node.color as usize] += &format!(" {}", with_source_name(&node.name, node.label.as_ref()));
            }
            (count(sharing.len(), "register"), lines)
        }
        Shape::Cfg { blocks, edges } => (
            count(blocks.len(), "block"),
            edges.iter().map(|edge| format!("  {} -> {}: {}", edge.from, edge.to, edge.live.join(" "))).collect(),
        ),
    };
    let title =
        screen.line(&[(NAME, &graph.display_name), (BOLD, &format!(": {summary}, max_live {}", graph.max_live))]);
    title + &lines.iter().map(|line| screen.wrap(PLAIN, line.trim_end(), 6)).collect::<String>()
}
