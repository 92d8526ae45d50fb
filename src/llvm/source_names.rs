//! Ties values to the source variables that debug records name.

use crate::ir::{SourceName, ValueId};

/// What a debug record says of a value.
pub(super) struct Binding {
    value: ValueId,
    name: String,
    is_fragment: bool,
    inlining_depth: usize,
    library_function: Option<String>,
    position: [u32; 2],
}

/// A value can stand for many variables. The one in the function's own file, and least inlined,
/// is the one the user wrote, and among those the first is the one it was made for.
pub(super) fn choose(mut bindings: Vec<Binding>) -> Vec<(ValueId, SourceName)> {
    bindings.retain(|binding| !binding.name.is_empty());
    bindings.sort_by_key(|binding| {
        (binding.value, binding.library_function.is_some(), binding.inlining_depth, binding.is_fragment)
    });
    bindings.dedup_by_key(|binding| binding.value);
    let named = |binding: Binding| {
        (
            binding.value,
            SourceName {
                name: binding.name,
                is_fragment: binding.is_fragment,
                declared_at: Some(binding.position).filter(|position| position[0] > 0 && binding.inlining_depth == 1),
                library_function: binding.library_function,
            },
        )
    };
    bindings.into_iter().map(named).collect()
}

/// Whether an expression takes the value as part of the variable, or as all of it. `None` if
/// the variable is computed from the value.
fn is_fragment(expression: &str) -> Option<bool> {
    match expression.split_once("!DIExpression(")?.1 {
        operations if operations.starts_with(')') => Some(false),
        operations => operations.starts_with("DW_OP_LLVM_fragment").then_some(true),
    }
}

#[cfg(any(feature = "llvm22", feature = "llvm23"))]
pub(super) use from_records::Finder;
#[cfg(not(any(feature = "llvm22", feature = "llvm23")))]
pub(super) use from_text::Finder;

#[cfg(any(feature = "llvm22", feature = "llvm23"))]
mod from_records {
    use inkwell::llvm_sys::LLVMDbgRecordKind;
    use inkwell::llvm_sys::core::*;
    use inkwell::llvm_sys::debuginfo::*;
    use inkwell::llvm_sys::prelude::*;
    use inkwell::module::Module;
    use rustc_hash::FxHashMap;

    use super::{Binding, is_fragment};
    use crate::ir::Function;
    use crate::llvm::lower::Numbering;
    use crate::llvm::{debug_info, raw};

    const VARIABLE_NAME: usize = 1;

    pub struct Finder {
        context: LLVMContextRef,
        expressions: FxHashMap<LLVMMetadataRef, Option<bool>>,
        /// Of variables, and of the functions around scopes.
        names: FxHashMap<LLVMMetadataRef, String>,
    }

    impl Finder {
        pub fn new(module: &Module) -> Self {
            Self { context: module.get_context().raw(), expressions: FxHashMap::default(), names: FxHashMap::default() }
        }

        pub fn bindings(&mut self, _: &Function, numbering: &Numbering) -> Vec<Binding> {
            // SAFETY: the instructions are alive, and their records are walked with LLVM's functions.
            let records = |&instruction| unsafe { raw::walk(LLVMGetFirstDbgRecord(instruction), LLVMGetNextDbgRecord) };
            let records = numbering.instructions.iter().flat_map(records);
            records.filter_map(|record| self.binding(record, numbering)).collect()
        }

        fn binding(&mut self, record: LLVMDbgRecordRef, numbering: &Numbering) -> Option<Binding> {
            let context = self.context;
            // SAFETY: the record is verified, and is read as a variable's only if it is no label's.
            unsafe {
                if matches!(LLVMDbgRecordGetKind(record), LLVMDbgRecordKind::LLVMDbgRecordLabel) {
                    return None;
                }
                let expression = LLVMDbgVariableRecordGetExpression(record);
                let read = || {
                    is_fragment(&raw::take_message(LLVMPrintValueToString(LLVMMetadataAsValue(context, expression))))
                };
                let is_fragment = (*self.expressions.entry(expression).or_insert_with(read))?;
                let value = *numbering.values.get(&LLVMDbgVariableRecordGetValue(record, 0))?;
                let variable = LLVMDbgVariableRecordGetVariable(record);
                let name = self
                    .names
                    .entry(variable)
                    .or_insert_with(|| debug_info::string_operand(context, variable, VARIABLE_NAME))
                    .clone();
                let scopes: Vec<_> = raw::walk(LLVMDbgRecordGetDebugLoc(record), LLVMDILocationGetInlinedAt)
                    .map(|site| LLVMDILocationGetScope(site))
                    .collect();
                let (&own, &outermost) = (scopes.first()?, scopes.last()?);
                let function_name =
                    || self.names.entry(own).or_insert_with(|| debug_info::function_name(context, own)).clone();
                let library_function = (LLVMDIScopeGetFile(own) != LLVMDIScopeGetFile(outermost)).then(function_name);
                let location = LLVMDbgRecordGetDebugLoc(record);
                let position = [LLVMDILocationGetLine(location), LLVMDILocationGetColumn(location)];
                Some(Binding { value, name, is_fragment, inlining_depth: scopes.len(), library_function, position })
            }
        }
    }
}

/// Before LLVM 22 the C API cannot read a debug record, so this reads the printed module.
#[cfg(not(any(feature = "llvm22", feature = "llvm23")))]
mod from_text {
    use std::collections::HashMap;
    use std::sync::LazyLock;

    use inkwell::module::Module;
    use regex::Regex;

    use super::{Binding, is_fragment};
    use crate::input::outline::{Outline, symbol, unescape};
    use crate::ir::{Function, text_of_bytes};
    use crate::llvm::lower::Numbering;

    static RECORD: LazyLock<Regex> = LazyLock::new(|| {
        let pattern =
            r#"(?m)^ *#dbg_\w+\([^!\n]*? (%(?:"[^"]*"|[-\w$.]+)), (!\d+), (!DIExpression\([^)]*\)).* (!\d+)\)$"#;
        Regex::new(pattern).expect("the pattern is valid")
    });

    pub struct Finder {
        bodies: HashMap<String, String>,
        nodes: HashMap<String, String>,
    }

    impl Finder {
        pub fn new(module: &Module) -> Self {
            let has_debug_info = module.get_global_metadata_size("llvm.dbg.cu") > 0;
            let text =
                if has_debug_info { module.print_to_string().to_string_lossy().into_owned() } else { String::new() };
            let outline = Outline::scan(text.as_bytes());
            let bodies = outline
                .definitions
                .iter()
                .map(|definition| text[definition.body.clone().unwrap_or_default()].to_owned());
            let names =
                outline.definitions.iter().map(|found| symbol(&text.as_bytes()[found.start..]).unwrap_or_default());
            let nodes = text.lines().filter(|line| line.starts_with('!')).filter_map(|line| line.split_once(" = "));
            Self {
                bodies: names.zip(bodies).collect(),
                nodes: nodes.map(|(id, node)| (id.to_owned(), node.to_owned())).collect(),
            }
        }

        pub fn bindings(&mut self, function: &Function, _: &Numbering) -> Vec<Binding> {
            let Some(body) = self.bodies.get(function.name()) else { return Vec::new() };
            let values: HashMap<_, _> = function.values().map(|value| (function.value_name(value), value)).collect();
            let field =
                |node: &str, key: &str, end: &[char]| self.nodes.get(node)?.split_once(key)?.1.split(end).next();
            let binding = |record: regex::Captures| {
                let [value, variable, expression, location] = record.extract().1;
                let call_sites = std::iter::successors(Some(location), |site| field(site, "inlinedAt: ", &[',', ')']));
                Some(Binding {
                    value: *values.get(value)?,
                    name: text_of_bytes(&unescape(field(variable, "(name: \"", &['"'])?.as_bytes())),
                    is_fragment: is_fragment(expression)?,
                    inlining_depth: call_sites.count(),
                    library_function: None,
                    position: ["line: ", "column: "]
                        .map(|key| field(location, key, &[',']).and_then(|number| number.parse().ok()).unwrap_or(0)),
                })
            };
            RECORD.captures_iter(body).filter_map(binding).collect()
        }
    }
}
