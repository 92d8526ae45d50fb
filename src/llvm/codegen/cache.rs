//! Keeps one module's measurements in a file, for as long as the module and irlive stay the same.

use std::collections::BTreeMap;
use std::path::Path;

use super::Tracing;
use crate::input::cached;
use crate::ir::{Compiled, Function};
use crate::llvm::machine::MachineSpec;
use crate::llvm::opened::Image;
use crate::wire;

pub(in crate::llvm) struct Cache<'a> {
    path: &'a Path,
    key: String,
    /// By position.
    known: BTreeMap<u32, Compiled>,
}

impl<'a> Cache<'a> {
    pub fn open(path: &'a Path, image: &Image, spec: &MachineSpec) -> Self {
        let bytes = match image {
            Image::Text(text) => text,
            Image::Bitcode(bitcode) => &**bitcode,
        };
        let key = cached::key(&[bytes, &wire::encode(spec).unwrap_or_default()]);
        let known = cached::read(path, &key).and_then(|stored| wire::decode(&stored).ok());
        Self { path, key, known: known.unwrap_or_default() }
    }

    /// Returns whether it had all that is asked for.
    pub fn fill(&self, function: &mut Function, tracing: Tracing) -> bool {
        let lacks_names = |compiled: &Compiled| {
            compiled.measurement().is_some_and(|found| match tracing {
                Tracing::Off => false,
                Tracing::On => !found.is_traced && !found.accesses.is_empty(),
                Tracing::WithCode => found.code.is_empty(),
            })
        };
        let Some(compiled) = self.known.get(&function.position).filter(|compiled| !lacks_names(compiled)) else {
            return false;
        };
        function.compiled = compiled.clone();
        true
    }

    pub fn store(&mut self, functions: &[&mut Function]) {
        if functions.is_empty() {
            return;
        }
        self.known.extend(functions.iter().map(|function| (function.position, function.compiled.clone())));
        if let Ok(bytes) = wire::encode(&self.known) {
            cached::write(self.path, &self.key, &bytes);
        }
    }
}
