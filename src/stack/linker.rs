//! Gives each call its possible targets.
//!
//! A set of targets is a node of its own, so that many calls with many targets take few edges.

use std::collections::BTreeSet;

use rustc_hash::FxHashMap;

use super::calls::{Caller, ModuleCalls};
use super::graph::{CallGraph, Inference, Node};
use super::hints::{Code, Hints, Spellings};
use super::longest::Edge;
use super::pointers::{self, Pointer};
use super::symbols::Symbols;
use crate::ir::survey::{IndirectSite, PointerTable};
use crate::report::UnknownKind;

/// The functions are the first nodes, in input order.
pub(super) fn link<'a>(modules: &'a [ModuleCalls], hints: &'a Hints) -> CallGraph<'a> {
    let of_module =
        |(index, module): (usize, &'a ModuleCalls)| module.callers.iter().map(move |caller| (index, caller));
    let callers: Vec<_> = modules.iter().enumerate().flat_map(of_module).collect();
    let mut linker = Linker::new(modules);
    for pointer in pointers::taken(modules, &callers, (&linker.functions, &linker.tables), hints) {
        for signature in linker.signatures(pointer) {
            linker.pointers.entry((&modules[pointer.module].architecture, signature)).or_default().push(pointer);
        }
    }
    let mut used = BTreeSet::new();
    for (node, (module, caller)) in callers.into_iter().enumerate() {
        let given = (!hints.calls.is_empty()).then(|| Spellings::of(&caller.symbol).best(&hints.calls)).flatten();
        used.extend(given.map(|(key, _)| key));
        linker.add_calls(node, module, caller, given.map(|(_, targets)| &targets[..]));
    }
    let mut graph = linker.graph;
    graph.warn_of_unused("calls", &hints.calls, &used);
    let without_size = linker.missing_targets.iter().filter(|key| hints.size_of(key, Code::Missing).is_none());
    graph
        .warnings
        .extend(without_size.map(|key| format!("the target `{key}` in [stack.calls] is no function of the inputs")));
    graph.apply_sizes_and_limits(hints);
    graph
}

/// What tells one set of targets from another.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum SetKey<'a> {
    Copies(usize, &'a str),
    Table(usize, &'a str, &'a str),
    Vtable(&'a str, &'a str, i64),
    Type(&'a str, &'a str),
}

struct Linker<'a> {
    graph: CallGraph<'a>,
    modules: &'a [ModuleCalls],
    functions: Symbols<'a, usize>,
    tables: Symbols<'a, (usize, &'a PointerTable)>,
    /// By architecture and signature.
    pointers: FxHashMap<(&'a str, &'a str), Vec<Pointer<'a>>>,
    externals: FxHashMap<&'a str, usize>,
    /// The targets in `irlive.toml` that mean no function.
    missing_targets: BTreeSet<&'a str>,
    /// `None` for a set that is empty.
    sets: FxHashMap<SetKey<'a>, Option<usize>>,
}

impl<'a> Linker<'a> {
    fn new(modules: &'a [ModuleCalls]) -> Self {
        let functions = Symbols::new(modules);
        let tables = Symbols::new(modules);
        let (graph, pointers, externals, missing_targets, sets) = Default::default();
        let mut linker = Self { graph, modules, functions, tables, pointers, externals, missing_targets, sets };
        for (index, module) in modules.iter().enumerate() {
            let mut own = FxHashMap::default();
            for caller in &module.callers {
                let node = linker.graph.add(Node::Function(module, caller), caller.touched_bytes, []);
                linker.functions.define(index, &caller.symbol, caller.binding, node);
                own.insert(&caller.symbol, node);
            }
            for (alias, &node) in
                module.globals.aliases.iter().filter_map(|alias| Some((alias, own.get(&alias.target)?)))
            {
                linker.functions.define(index, &alias.symbol, alias.linkage, node);
            }
            for table in &module.globals.tables {
                linker.tables.define(index, &table.symbol, table.linkage, (index, table));
            }
        }
        linker
    }

    /// A module may declare a function without its real type, so that of the definition counts too.
    fn signatures(&self, Pointer { module, to, .. }: Pointer<'a>) -> BTreeSet<&'a str> {
        let defined =
            self.functions.find(module, &to.function).iter().filter_map(|&node| match self.graph.nodes[node] {
                Node::Function(_, caller) => Some(caller.signature.as_str()),
                _ => None,
            });
        defined.chain([to.signature.as_str()]).collect()
    }

    /// `given` replaces what is known of its calls through pointers and from assembly.
    fn add_calls(&mut self, node: usize, module: usize, caller: &'a Caller, given: Option<&'a [String]>) {
        let mut edges = Vec::new();
        let mut unknowns = BTreeSet::new();
        let mut through_pointer = None;
        for call in &caller.calls {
            let bytes = if call.is_tail { 0 } else { caller.held_bytes + call.pushed_bytes };
            let own = &mut self.graph.vertices[node].bytes;
            *own = (*own).max(bytes + caller.return_bytes);
            if call.callee.is_empty() {
                through_pointer = through_pointer.max(Some(bytes));
            } else if !is_part_of_frame(&call.callee) {
                edges.push(Edge { to: self.function(module, &call.callee), bytes });
            }
        }
        let mut targets = Vec::new();
        if through_pointer.is_some() {
            targets.extend(caller.named_targets.iter().map(|symbol| self.function(module, symbol)));
        }
        let mut bytes = through_pointer.unwrap_or(caller.held_bytes);
        if let Some(keys) = given {
            for key in keys {
                targets.extend(self.named(module, key));
            }
            self.graph.hinted.insert(node);
            bytes = bytes.max(if caller.has_unknown_assembly { caller.held_bytes } else { 0 });
        } else {
            let mut is_resolved = through_pointer.is_none() || !targets.is_empty() || !caller.sites.is_empty();
            for site in &caller.sites {
                is_resolved &= self.add_targets(module, site, &mut targets);
            }
            if !is_resolved {
                unknowns.insert(UnknownKind::IndirectCall);
            }
            if caller.has_unknown_assembly {
                unknowns.insert(UnknownKind::Assembly);
            }
        }
        if caller.is_dynamic {
            unknowns.insert(UnknownKind::DynamicFrame);
        }
        edges.extend(targets.into_iter().map(|to| Edge { to, bytes }));
        edges.sort_unstable_by_key(|edge| (edge.to, std::cmp::Reverse(edge.bytes)));
        edges.dedup_by_key(|edge| edge.to);
        self.graph.vertices[node].edges = edges;
        self.graph.unknowns[node] = unknowns;
    }

    fn function(&mut self, module: usize, symbol: &'a str) -> usize {
        match *self.functions.find(module, symbol) {
            [] => *self.externals.entry(symbol).or_insert_with(|| self.graph.add(Node::External(symbol), 0, [])),
            [only] => only,
            [first, ..] => {
                let copies = self.functions.find(module, symbol).iter().copied();
                let make = || Some(self.graph.add(Node::Targets(Inference::Copies), 0, copies));
                self.sets.entry(SetKey::Copies(first, symbol)).or_insert_with(make).unwrap_or(first)
            }
        }
    }

    /// The functions that a target in `irlive.toml` means. One that means none is a callee with no IR.
    fn named(&mut self, module: usize, key: &'a str) -> Vec<usize> {
        if !self.functions.find(module, key).is_empty() {
            return vec![self.function(module, key)];
        }
        let is_meant =
            |node: &Node| matches!(node, Node::Function(_, caller) if Spellings::of(&caller.symbol).match_key(key));
        let found: Vec<_> = (0..self.graph.nodes.len()).filter(|&node| is_meant(&self.graph.nodes[node])).collect();
        if !found.is_empty() {
            return found;
        }
        self.missing_targets.insert(key);
        vec![self.function(module, key)]
    }

    /// Returns whether each source of the pointer has some target.
    fn add_targets(&mut self, module: usize, site: &'a IndirectSite, targets: &mut Vec<usize>) -> bool {
        let architecture = self.modules[module].architecture.as_str();
        let signature = site.signature.as_str();
        let mut found: Vec<_> =
            site.functions.iter().map(|symbol| (!symbol.is_empty()).then(|| self.function(module, symbol))).collect();
        for symbol in &site.tables {
            let copies = self.tables.find(module, symbol).to_vec();
            if copies.is_empty() {
                found.push(None);
            }
            found.extend(copies.into_iter().map(|(owner, table)| self.set_of_table(owner, table, signature)));
        }
        let mut needs_type = site.is_open;
        for &offset in &site.vtable_offsets {
            let is_in_slot =
                |pointer: &Pointer| pointer.is_in_constant && pointer.to.offset.is_none_or(|own| own == offset);
            let set = self.set_of_type(
                SetKey::Vtable(architecture, signature, offset),
                (architecture, signature),
                is_in_slot,
            );
            needs_type |= set.is_none();
            targets.extend(set);
        }
        if needs_type {
            found.push(self.set_of_type(SetKey::Type(architecture, signature), (architecture, signature), |_| true));
        }
        targets.extend(found.iter().flatten());
        !found.contains(&None)
    }

    /// The entries whose type fits or, if none does, all.
    fn set_of_table(&mut self, module: usize, table: &'a PointerTable, signature: &'a str) -> Option<usize> {
        self.set(SetKey::Table(module, &table.symbol, signature), |linker| {
            let entries = table.entries.iter().map(|to| Pointer { module, to, is_in_constant: true });
            let (fitting, others): (Vec<_>, _) =
                entries.partition(|&entry| linker.signatures(entry).contains(signature));
            if fitting.is_empty() { others } else { fitting }
        })
    }

    fn set_of_type(
        &mut self,
        key: SetKey<'a>,
        ty: (&'a str, &'a str),
        is_member: impl Fn(&Pointer) -> bool,
    ) -> Option<usize> {
        self.set(key, |linker| linker.pointers.get(&ty).into_iter().flatten().copied().filter(is_member).collect())
    }

    fn set(&mut self, key: SetKey<'a>, members: impl FnOnce(&Self) -> Vec<Pointer<'a>>) -> Option<usize> {
        if let Some(&known) = self.sets.get(&key) {
            return known;
        }
        let targets: Vec<_> =
            members(self).into_iter().map(|pointer| self.function(pointer.module, &pointer.to.function)).collect();
        let inference = match key {
            SetKey::Copies(..) => Inference::Copies,
            SetKey::Table(..) => Inference::Table,
            SetKey::Vtable(..) => Inference::Vtable,
            SetKey::Type(..) => Inference::Type,
        };
        let node = (!targets.is_empty()).then(|| self.graph.add(Node::Targets(inference), 0, targets));
        self.sets.insert(key, node);
        node
    }
}

/// RISC-V's `-msave-restore` routines push what the frame's size already counts.
fn is_part_of_frame(callee: &str) -> bool {
    callee.starts_with("__riscv_save_") || callee.starts_with("__riscv_restore_")
}
