//! What fills each frame, and how deep the calls go.
//!
//! A worker makes a module's `calls` and each frame's `layout`. `linker` joins the calls of all modules, and `depths`
//! reads the `longest` paths in it.

mod calls;
mod depths;
#[cfg(test)]
mod fuzz;
mod graph;
mod hints;
mod layout;
mod linker;
mod longest;
mod naming;
mod objects;
mod outlined;
mod pictures;
mod pointers;
mod sanitizer;
mod savings;
mod symbols;

use std::cmp::Reverse;
use std::collections::{BTreeSet, HashMap, HashSet};

use calls::Caller;
pub(crate) use calls::ModuleCalls;
pub(crate) use depths::Depths;
use graph::{Inference, Node};
pub(crate) use hints::Hints;
pub(crate) use objects::Frame;
pub use objects::{FrameObject, ObjectKind};
pub(crate) use pictures::{Chain, DrawnNode};
use serde::Serialize;

use crate::error::Error;
use crate::options::{Options, Scope};
use crate::ordering::Order;
use crate::report::{Depth, FORMAT_VERSION, Location, Report, Unknown};
use crate::{paths, symbol};

const MOST_ROOTS_DRAWN: usize = 8;
const MOST_CYCLES: usize = 5;

/// The frames and depths of a program. It serialises as `irlive stack --format json` does.
#[derive(Clone, Debug, Serialize)]
pub struct Stack {
    format_version: u32,
    /// The deepest first.
    pub functions: Vec<StackUsage>,
    /// All that those functions reach and that has no bound.
    pub unknowns: Vec<Unknown>,
    /// What their depths rest on, for people.
    pub assumptions: Vec<String>,
    /// The inputs and functions that could not be analysed.
    pub errors: Vec<Error>,
    /// The compilers whose frames these are.
    #[serde(skip)]
    pub(crate) compilers: BTreeSet<String>,
    /// In words, one for each of some groups of functions that call each other.
    #[serde(skip)]
    pub(crate) cycles: Vec<String>,
    /// For each of the deepest roots.
    #[serde(skip)]
    pub(crate) chains: Vec<Vec<Chain>>,
    #[serde(skip)]
    pub(crate) graph: Vec<DrawnNode>,
}

/// One function's frame and depth.
#[derive(Clone, Debug, Serialize)]
pub struct StackUsage {
    /// The symbol.
    pub name: String,
    /// The demangled name.
    pub display_name: String,
    /// The input that defines it.
    pub input: String,
    /// Where the source defines it.
    pub location: Option<Location>,
    /// None of the other functions calls it.
    pub is_root: bool,
    /// The size of its frame.
    pub stack_bytes: u64,
    /// The most stack that a call of it can touch.
    #[serde(flatten)]
    pub depth: Depth,
    #[serde(flatten)]
    pub(crate) frame: Frame,
}

impl StackUsage {
    /// What its frame holds, the largest first. Objects that share their bytes are all listed.
    pub fn objects(&self) -> &[FrameObject] {
        &self.frame.objects
    }
}

impl Stack {
    /// Of the functions that the options select. Their frames are left empty.
    pub(crate) fn new(depths: &mut Depths, options: &Options, report: &Report) -> Self {
        let is_selected = |module: &ModuleCalls, caller: &Caller| {
            !module.is_library
                && (caller.is_own || options.scope == Scope::All)
                && options.filter.matches_instance(&caller.symbol, &caller.type_arguments)
        };
        let mut selected: Vec<_> =
            depths.functions().filter(|(_, module, caller)| is_selected(module, caller)).collect();
        selected.order_by_key(|&(node, _, caller)| {
            (Reverse(depths.bytes(node)), Reverse(caller.stack_bytes), &caller.symbol)
        });
        let nodes: Vec<_> = selected.iter().map(|&(node, ..)| node).collect();
        let reachable = depths.reachable(&nodes);
        let roots = depths.roots(&nodes, &reachable);
        // A function is called if any of its copies is.
        let called: HashSet<_> = selected
            .iter()
            .filter(|(node, ..)| !roots.contains(node))
            .filter_map(|(_, module, caller)| module.copy_key(caller))
            .collect();
        let is_root = |node, module: &ModuleCalls, caller: &Caller| {
            roots.contains(&node) && module.copy_key(caller).is_none_or(|key| !called.contains(&key))
        };
        let mut seen = HashSet::new();
        selected.retain(|&(_, module, caller)| module.copy_key(caller).is_none_or(|key| seen.insert(key)));
        let drawn =
            selected.iter().filter(|&&(node, module, caller)| is_root(node, module, caller)).take(MOST_ROOTS_DRAWN);
        let chains = drawn.map(|&(node, ..)| depths.chains(node)).collect();
        let mut functions = Vec::new();
        for (node, module, caller) in selected {
            functions.push(StackUsage {
                name: caller.symbol.clone(),
                display_name: symbol::demangle(&caller.symbol) + &caller.type_arguments,
                input: module.path.clone(),
                location: caller.location.clone(),
                is_root: is_root(node, module, caller),
                stack_bytes: caller.stack_bytes,
                depth: depths.depth(node),
                frame: Frame::default(),
            });
        }
        let unknowns =
            reachable.iter().flat_map(|&node| depths.graph.unknowns[node].iter().map(move |&kind| (kind, node)));
        let unknowns: BTreeSet<_> = unknowns.map(|(kind, node)| (kind, depths.symbol(node))).collect();
        let mut components = HashSet::new();
        let recursive = reachable.iter().filter(|&&node| depths.solution.longest[node].is_recursive);
        let recursive = recursive.filter(|&&node| components.insert(depths.solution.places[node].0));
        Self {
            format_version: FORMAT_VERSION,
            functions,
            unknowns: unknowns.into_iter().map(|(kind, function)| Unknown { kind, function }).collect(),
            assumptions: assumptions(depths, &reachable),
            errors: report.errors.clone(),
            compilers: report.modules.iter().filter_map(|module| module.compiled_by.clone()).collect(),
            cycles: recursive.take(MOST_CYCLES).map(|&node| depths.cycle(node)).collect(),
            chains,
            graph: reachable.iter().map(|&node| depths.drawn(node, roots.contains(&node))).collect(),
        }
    }

    /// The functions with the largest frames first.
    pub(crate) fn by_frame(&self) -> Vec<&StackUsage> {
        let mut functions: Vec<_> = self.functions.iter().collect();
        functions.order_by_key(|function| Reverse(function.stack_bytes));
        functions
    }
}

fn assumptions(depths: &Depths, reachable: &[usize]) -> Vec<String> {
    let assumption = |&node: &usize| match depths.graph.nodes[node] {
        _ if depths.graph.hinted.contains(&node) => Some("What irlive.toml says under [stack] is true."),
        Node::Targets(Inference::Type) => Some(
            "A call through a pointer reaches only functions of its own type whose address these inputs take. \
             A callback from other code is not counted.",
        ),
        Node::Targets(Inference::Vtable) => Some("A virtual call reaches only the vtables that these inputs define."),
        Node::Targets(Inference::Table) => {
            Some("A call through a constant table reaches only the entries of its own type.")
        }
        Node::Function(module, _) if module.is_library && paths::file_name(&module.path).contains(".rlib") => Some(
            "Rust's standard library has the frames that its bitcode gives, which can differ a little from those of \
             its machine code.",
        ),
        _ => None,
    };
    reachable.iter().filter_map(assumption).collect::<BTreeSet<_>>().into_iter().map(str::to_owned).collect()
}

impl Depths<'_> {
    /// Gives each function of a report its depth. Of namesakes in one input, the worst stands for all.
    pub(crate) fn add_to(&mut self, report: &mut Report) {
        let mut nodes: Vec<_> = self.functions().collect();
        nodes.order_by_key(|&(node, ..)| (!self.is_bounded(node), self.bytes(node)));
        let nodes: HashMap<_, _> = nodes
            .into_iter()
            .map(|(node, module, caller)| ((module.path.as_str(), caller.symbol.as_str()), node))
            .collect();
        let mut wanted = Vec::new();
        for module in &mut report.modules {
            for function in &mut module.functions {
                let symbol = symbol::without_escape(&function.name);
                wanted.extend(nodes.get(&(module.path.as_str(), symbol)).map(|&node| (node, &mut function.depth)));
            }
        }
        wanted.order_by_key(|&(node, _)| Reverse(self.bytes(node)));
        for (node, depth) in wanted {
            *depth = Some(Box::new(self.depth(node)));
        }
    }
}
