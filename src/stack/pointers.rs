//! Which functions have their address taken, and so can be called through a pointer.
//!
//! In a library, only what the rest of the program can reach counts. Otherwise each `write!` in Rust could call
//! every formatter of the standard library.

use rustc_hash::FxHashSet;

use super::calls::{Caller, ModuleCalls};
use super::hints::{Code, Hints};
use super::symbols::Symbols;
use crate::ir::survey::{Binding, FunctionPointer, PointerTable};

#[derive(Clone, Copy)]
pub(super) struct Pointer<'a> {
    /// The one that takes the address.
    pub module: usize,
    pub to: &'a FunctionPointer,
    pub is_in_constant: bool,
}

/// `callers` are by node, each with its module.
pub(super) fn taken<'a>(
    modules: &'a [ModuleCalls],
    callers: &[(usize, &'a Caller)],
    (functions, tables): (&Symbols<'a, usize>, &Symbols<'a, (usize, &'a PointerTable)>),
    hints: &Hints,
) -> Vec<Pointer<'a>> {
    let mut pending_callers: Vec<_> = (0..callers.len()).filter(|&node| !modules[callers[node].0].is_library).collect();
    let mut pending_tables = Vec::new();
    for (index, module) in modules.iter().enumerate() {
        let is_exposed =
            |table: &&PointerTable| !module.is_library || table.linkage != Binding::Local || table.has_section;
        pending_tables.extend(module.globals.tables.iter().filter(is_exposed).map(|table| (index, table)));
    }
    let mut is_seen = vec![false; callers.len()];
    let mut seen_tables = FxHashSet::default();
    let mut found = Vec::new();
    loop {
        if let Some(node) = pending_callers.pop() {
            let (module, caller) = callers[node];
            let is_library = modules[module].is_library;
            if std::mem::replace(&mut is_seen[node], true)
                || (is_library && hints.size_of(&caller.symbol, Code::Library).is_some())
            {
                continue;
            }
            found.extend(caller.address_taken.iter().map(|to| Pointer { module, to, is_in_constant: false }));
            pending_callers.extend(caller.references().flat_map(|symbol| functions.find(module, symbol)));
            pending_tables.extend(caller.tables.iter().flat_map(|symbol| tables.find(module, symbol)));
        } else if let Some((module, table)) = pending_tables.pop() {
            if seen_tables.insert((module, &table.symbol)) {
                found.extend(table.entries.iter().map(|to| Pointer { module, to, is_in_constant: table.is_constant }));
                pending_callers.extend(table.entries.iter().flat_map(|entry| functions.find(module, &entry.function)));
                pending_tables.extend(table.tables.iter().flat_map(|symbol| tables.find(module, symbol)));
            }
        } else {
            return found;
        }
    }
}
