//! Which definitions a symbol can mean, by the rules of a linker.

use rustc_hash::FxHashMap;

use super::calls::ModuleCalls;
use crate::ir::survey::Binding;

pub(super) struct Symbols<'a, T> {
    modules: &'a [ModuleCalls],
    /// By module. A weak definition is not among them, since another may replace it.
    settled: FxHashMap<(usize, &'a str), Vec<T>>,
    /// By architecture and binding.
    exported: FxHashMap<(&'a str, bool, &'a str), Vec<T>>,
}

impl<'a, T: Copy> Symbols<'a, T> {
    pub fn new(modules: &'a [ModuleCalls]) -> Self {
        Self { modules, settled: FxHashMap::default(), exported: FxHashMap::default() }
    }

    pub fn define(&mut self, module: usize, symbol: &'a str, binding: Binding, definition: T) {
        if binding != Binding::Weak {
            self.settled.entry((module, symbol)).or_default().push(definition);
        }
        if binding != Binding::Local {
            let key = (self.modules[module].architecture.as_str(), binding == Binding::Strong, symbol);
            self.exported.entry(key).or_default().push(definition);
        }
    }

    /// There are several where the linker may pick any copy, or where the inputs make several programs.
    pub fn find(&self, module: usize, symbol: &'a str) -> &[T] {
        let exported = |is_strong| self.exported.get(&(self.modules[module].architecture.as_str(), is_strong, symbol));
        self.settled
            .get(&(module, symbol))
            .or_else(|| exported(true))
            .or_else(|| exported(false))
            .map_or(&[], Vec::as_slice)
    }
}
