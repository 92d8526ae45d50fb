//! Ties values and stack slots to the source variables that debug records name.

#[cfg(all(feature = "no-link", not(any(feature = "llvm22", feature = "llvm23"))))]
mod from_text;
pub(super) mod slots;

use inkwell::llvm_sys::debuginfo::*;
use inkwell::llvm_sys::prelude::*;
use inkwell::module::Module;
use rustc_hash::FxHashMap;

use super::debug_info;
use super::debug_node::DebugNode;
use super::debug_records::{DebugRecord, RecordReader};
use super::debug_types::DebugTypes;
use super::lower::Numbering;
use crate::ir::{DebugType, DebugTypeId, Function, SourceName, ValueId};
use crate::ordering::Order;

/// What a debug record says of a value.
struct Binding {
    value: ValueId,
    name: String,
    fragment: Option<[u64; 2]>,
    ty: Option<DebugTypeId>,
    inlining_depth: usize,
    library_function: Option<String>,
    position: [u32; 2],
}

/// Every handle in it, and every handle given to it, belongs to one live, verified module.
pub(super) struct Finder {
    context: LLVMContextRef,
    records: RecordReader,
    variable_names: FxHashMap<DebugNode<'static>, String>,
    /// By scope.
    function_names: FxHashMap<LLVMMetadataRef, String>,
    /// Only a listing has types, and the variables of slots.
    types: Option<DebugTypes<'static>>,
    #[cfg(all(feature = "no-link", not(any(feature = "llvm22", feature = "llvm23"))))]
    printed: from_text::Printed,
}

impl Finder {
    pub fn new(module: &Module, is_listed: bool) -> Self {
        let context = module.get_context().raw();
        Self {
            context,
            records: RecordReader::new(context),
            variable_names: FxHashMap::default(),
            function_names: FxHashMap::default(),
            types: is_listed.then(DebugTypes::default),
            #[cfg(all(feature = "no-link", not(any(feature = "llvm22", feature = "llvm23"))))]
            printed: from_text::Printed::new(module),
        }
    }

    /// `function` has just been lowered from `handle`.
    pub fn add_to(&mut self, function: &mut Function, handle: LLVMValueRef, numbering: &Numbering) {
        // SAFETY: the handle is a verified function of the module, which outlives the finder.
        let records = if function.locations.is_empty() { Vec::new() } else { unsafe { self.records.read(handle) } };
        let mut bindings = Vec::new();
        for record in &records {
            bindings.extend(self.binding(record, numbering));
        }
        #[cfg(all(feature = "no-link", not(any(feature = "llvm22", feature = "llvm23"))))]
        bindings.extend(self.printed.bindings(function));
        function.source_names = choose(bindings);
        if self.types.is_some() {
            function.slot_sources = slots::sources(function, &records, numbering);
        }
    }

    /// The table that the names' types refer to.
    pub fn finish(self) -> Vec<DebugType> {
        self.types.map(DebugTypes::finish).unwrap_or_default()
    }

    fn binding(&mut self, record: &DebugRecord<'static>, numbering: &Numbering) -> Option<Binding> {
        if record.expression.is_computed {
            return None;
        }
        let value = *numbering.values.get(&record.raw.value)?;
        let location = record.raw.location;
        let (depth, outermost) = (1..).zip(record.call_sites()).last().unwrap_or((0, location));
        // SAFETY: the record is verified, so both are locations, and each has a scope.
        unsafe {
            let [own, outermost] = [location, outermost].map(|site| LLVMDILocationGetScope(site));
            // clang inlines the body of an OpenCL kernel into a function of the same name.
            let is_body = depth == 1 && self.function_name(own) == self.function_name(outermost);
            let is_from_library = LLVMDIScopeGetFile(own) != LLVMDIScopeGetFile(outermost);
            Some(Binding {
                value,
                name: self.variable_names.entry(record.variable).or_insert_with(|| record.variable.name()).clone(),
                fragment: record.expression.fragment,
                ty: self.types.as_mut().and_then(|types| types.id_of_base(record.variable)),
                inlining_depth: if is_body { 0 } else { depth },
                library_function: is_from_library.then(|| self.function_name(own)),
                position: [LLVMDILocationGetLine(location), LLVMDILocationGetColumn(location)],
            })
        }
    }

    fn function_name(&mut self, scope: LLVMMetadataRef) -> String {
        self.function_names.entry(scope).or_insert_with(|| debug_info::function_name(self.context, scope)).clone()
    }
}

/// A value can stand for many variables. The one in the function's own file, and least inlined,
/// is the one the user wrote, and among those the first is the one it was made for.
fn choose(mut bindings: Vec<Binding>) -> Vec<(ValueId, SourceName)> {
    bindings.retain(|binding| !binding.name.is_empty());
    bindings.order_by_key(|binding| {
        (binding.value, binding.library_function.is_some(), binding.inlining_depth, binding.fragment.is_some())
    });
    bindings.dedup_by_key(|binding| binding.value);
    let named = |Binding { value, name, fragment, ty, inlining_depth, library_function, position }: Binding| {
        let is_inlined = inlining_depth > 0;
        let declared_at = (position[0] > 0 && !is_inlined).then_some(position);
        (value, SourceName { name, fragment, ty, is_inlined, library_function, declared_at })
    };
    bindings.into_iter().map(named).collect()
}
