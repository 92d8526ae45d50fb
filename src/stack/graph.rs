//! The call graph of a whole program.

use std::collections::{BTreeMap, BTreeSet};

use super::calls::{Caller, ModuleCalls};
use super::hints::{Code, Hints, Spellings};
use super::longest::{Edge, Vertex};
use crate::report::UnknownKind;

#[derive(Clone, Copy)]
pub(super) enum Node<'a> {
    Function(&'a ModuleCalls, &'a Caller),
    /// A symbol that no module defines.
    External(&'a str),
    Targets(Inference),
}

/// How a set of targets was found.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) enum Inference {
    /// The definitions of one symbol.
    Copies,
    Table,
    Vtable,
    Type,
}

#[derive(Default)]
pub(super) struct CallGraph<'a> {
    pub nodes: Vec<Node<'a>>,
    pub vertices: Vec<Vertex>,
    /// By node. Recursion is found later.
    pub unknowns: Vec<BTreeSet<UnknownKind>>,
    /// The nodes for which `irlive.toml` has supplied something.
    pub hinted: BTreeSet<usize>,
    /// About hints that mean nothing.
    pub warnings: Vec<String>,
}

impl<'a> Node<'a> {
    pub fn symbol(self) -> Option<&'a str> {
        match self {
            Self::Function(_, caller) => Some(&caller.symbol),
            Self::External(symbol) => Some(symbol),
            Self::Targets(_) => None,
        }
    }
}

impl<'a> CallGraph<'a> {
    pub fn add(&mut self, node: Node<'a>, bytes: u64, targets: impl IntoIterator<Item = usize>) -> usize {
        let edges = BTreeSet::from_iter(targets).into_iter().map(|to| Edge { to, bytes: 0 }).collect();
        self.nodes.push(node);
        self.vertices.push(Vertex { bytes, edges, most_visits: None });
        self.unknowns.push(BTreeSet::from_iter(matches!(node, Node::External(_)).then_some(UnknownKind::External)));
        self.nodes.len() - 1
    }

    pub fn apply_sizes_and_limits(&mut self, hints: &Hints) {
        if hints.sizes.is_empty() && hints.recursion.is_empty() {
            return;
        }
        let mut used_sizes = BTreeSet::new();
        let mut used_limits = BTreeSet::new();
        for (index, node) in self.nodes.iter().enumerate() {
            let (Some(symbol), vertex) = (node.symbol(), &mut self.vertices[index]) else { continue };
            let code = match node {
                Node::Function(module, caller) if caller.is_own && !module.is_library => Code::Own,
                Node::Function(..) => Code::Library,
                _ => Code::Missing,
            };
            if let Some((key, &bytes)) = hints.size_of(symbol, code) {
                *vertex = Vertex { bytes: vertex.bytes.max(bytes.into()), ..Vertex::default() };
                self.unknowns[index].clear();
                self.hinted.insert(index);
                used_sizes.insert(key);
            }
            if let Some((key, visits)) = Spellings::of(symbol).best(&hints.recursion) {
                vertex.most_visits = Some(visits.get());
                self.hinted.insert(index);
                used_limits.insert(key);
            }
        }
        self.warn_of_unused("sizes", &hints.sizes, &used_sizes);
        self.warn_of_unused("recursion", &hints.recursion, &used_limits);
    }

    pub fn warn_of_unused<T>(&mut self, name: &str, table: &BTreeMap<String, T>, used: &BTreeSet<&String>) {
        let unused = table.keys().filter(|key| !used.contains(key));
        self.warnings.extend(unused.map(|key| format!("`{key}` in [stack.{name}] applies to no function")));
    }
}
