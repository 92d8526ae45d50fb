//! Graphs in Graphviz's DOT, one cluster to a function.

use std::collections::{HashMap, HashSet};
use std::fmt::Write;

use super::text::{cut_end, with_source_name};
use crate::printable::printable;
use crate::report::BlockReport;
use crate::stack::DrawnNode;
use crate::symbol;
use crate::view::{FlowEdge, Graph, Node, Shape};

const NAMES_PER_LINE: usize = 5;
const LONGEST_LABEL: usize = 100;

pub(crate) fn graphs(graphs: &[Graph]) -> String {
    let is_directed = matches!(graphs.first().map(|graph| &graph.shape), Some(Shape::Cfg { .. }));
    let mut out = String::from(if is_directed { "digraph cfg {\n" } else { "graph interference {\n" });
    out += "  graph [fontname=\"Helvetica\"];\n  node [fontname=\"Helvetica\"];\n  edge [fontname=\"Helvetica\", fontsize=10];\n";
    for (index, graph) in graphs.iter().enumerate() {
        let title = label([graph.display_name.as_str(), &format!("max_live {}", graph.max_live)]);
        _ = writeln!(out, "  subgraph cluster_{index} {{\n    label={title};\n    color=gray70;");
        let prefix = format!("f{index}_");
        match &graph.shape {
            Shape::Interference { nodes, edges, moves, sharing } => {
                interference(&mut out, &prefix, nodes, [edges, moves], sharing.len())
            }
            Shape::Cfg { blocks, edges } => control_flow(&mut out, &prefix, blocks, edges),
        }
        out += "  }\n";
    }
    out + "}\n"
}

/// `nodes` are sorted by id.
pub(crate) fn call_graph(nodes: &[DrawnNode]) -> String {
    debug_assert!(nodes.is_sorted_by_key(|node| node.id));
    let by_id = |id: usize| nodes.binary_search_by_key(&id, |node| node.id).ok().map(|index| &nodes[index]);
    let deepest = nodes.iter().filter(|node| node.is_root).max_by_key(|node| node.depth_bytes);
    let on_path: HashSet<_> =
        std::iter::successors(deepest, |node| by_id(node.deepest_callee?)).map(|node| node.id).collect();
    let mut out = String::from("digraph calls {\n  rankdir=LR;\n  node [fontname=\"Helvetica\", shape=box];\n");
    out += "  label=\"Red is the deepest path. A dot is a call with several possible targets. A dashed box has no IR.\";\n";
    for DrawnNode { id, symbol, stack_bytes, depth_bytes, is_bounded, callees, deepest_callee, .. } in nodes {
        let depth = format!("depth {depth_bytes}{}", if *is_bounded { "" } else { "+" });
        let look = match (symbol.as_deref().map(symbol::short), stack_bytes) {
            (None, _) => "shape=point".to_owned(),
            (Some(name), Some(bytes)) => format!("label={}", label([&*name, &format!("frame {bytes}, {depth}")])),
            (Some(name), None) => {
                format!("style=dashed, label={}", label([&*name, if *is_bounded { &depth } else { "no IR" }]))
            }
        };
        _ = writeln!(out, "  n{id} [{look}];");
        for callee in callees {
            let weight = if on_path.contains(id) && Some(callee) == deepest_callee.as_ref() {
                " [color=red, penwidth=3]"
            } else {
                ""
            };
            _ = writeln!(out, "  n{id} -> n{callee}{weight};");
        }
    }
    out + "}\n"
}

/// Node ids are ours, so that users' names appear in labels only.
fn ids<'a>(prefix: &str, names: impl Iterator<Item = &'a String>) -> HashMap<&'a String, String> {
    names.enumerate().map(|(index, name)| (name, format!("{prefix}{index}"))).collect()
}

fn interference(out: &mut String, prefix: &str, nodes: &[Node], [edges, moves]: [&Vec<[String; 2]>; 2], colors: usize) {
    let ids = ids(prefix, nodes.iter().map(|node| &node.name));
    for node in nodes {
        let register = format!("r{}", node.color);
        let text = label(node.label.iter().chain([&node.name, &register]).map(String::as_str));
        let hue = f64::from(node.color) / colors as f64;
        _ = writeln!(out, "    {} [label={text}, style=filled, fillcolor=\"{hue:.3} 0.3 1.0\"];", ids[&node.name]);
    }
    for (pairs, style) in [(edges, ""), (moves, " [style=dashed, color=blue, dir=forward]")] {
        for [one, other] in pairs {
            _ = writeln!(out, "    {} -- {}{style};", ids[one], ids[other]);
        }
    }
}

fn control_flow(out: &mut String, prefix: &str, blocks: &[BlockReport], edges: &[FlowEdge]) {
    let ids = ids(prefix, blocks.iter().map(|block| &block.name));
    let variables: HashMap<_, _> = blocks.iter().flat_map(|block| &block.source_names).collect();
    for block in blocks {
        let style = if block.reachable { "" } else { ", style=dashed, color=gray60, fontcolor=gray40" };
        _ = writeln!(out, "    {} [shape=box, label={}{style}];", ids[&block.name], label([block.name.as_str()]));
    }
    let live_label = |live: &[String]| {
        let shown: Vec<_> = live.iter().map(|name| with_source_name(name, variables.get(name).copied())).collect();
        label(
            shown
                .chunks(NAMES_PER_LINE)
                .map(|line| format!(" {} ", line.join(" ")))
                .collect::<Vec<_>>()
                .iter()
                .map(String::as_str),
        )
    };
    if let Some(entry) = blocks.first() {
        _ = writeln!(
            out,
            "    {prefix}start [shape=point];\n    {prefix}start -> {} [label={}];",
            ids[&entry.name],
            live_label(&entry.live_in)
        );
    }
    for FlowEdge { from, to, live } in edges {
        _ = writeln!(out, "    {} -> {} [label={}];", ids[from], ids[to], live_label(live));
    }
}

/// A quoted label. Graphviz reads backslash escapes and HTML entities even inside quotes.
fn label<'a>(lines: impl IntoIterator<Item = &'a str>) -> String {
    let escape = |line: &str| {
        cut_end(&printable(line), LONGEST_LABEL).replace('\\', "\\\\").replace('"', "\\\"").replace('&', "&amp;")
    };
    format!("\"{}\"", lines.into_iter().map(escape).collect::<Vec<_>>().join("\\n"))
}
