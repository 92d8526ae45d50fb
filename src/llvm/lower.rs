//! Copies verified functions out of LLVM into [`Function`]s.

use std::cmp::Reverse;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::handle_map::HandleMap;
use inkwell::llvm_sys::LLVMTypeKind;
use inkwell::llvm_sys::core::*;
use inkwell::llvm_sys::prelude::*;
use inkwell::llvm_sys::target::LLVMGetModuleDataLayout;
use inkwell::module::Module as LlvmModule;
use inkwell::values::AnyValue;

use super::attributes::AttributeReader;
use super::debug_info::Locations;
use super::raw::{self, Definition};
use super::reader::BUFFER_NAME;
use super::types::Types;
use super::{listing, source_names};
use crate::input::advice;
use crate::ir::{
    Block, BlockId, Cfg, Frontend, Function, Inst, Linkage, Lists, Lto, Module, Op, Operand, ValueId, text_of_bytes,
};
use crate::plan::{Detail, Plan};

/// `module` has passed the verifier, and `definitions` are its own, with their bodies read. Of
/// those, it keeps the ones that the filter and the scope select.
pub(super) fn lower(path: &str, module: &LlvmModule, definitions: &[Definition], plan: &Plan) -> Module {
    let span = tracing::info_span!("lower").entered();
    let mut lowered = header(path, module, plan);
    let mut lowering = Lowering::new(module, lowered.frontend, plan);
    lowered.functions = definitions.iter().filter_map(|definition| lowering.select(definition, plan)).collect();
    lowering.finish(&mut lowered);
    drop(span);
    if plan.detail == Detail::ModuleText {
        listing::attach_with_text(&mut lowered, module);
    }
    lowered
}

/// All of a module but its functions.
pub(super) fn header(path: &str, module: &LlvmModule, plan: &Plan) -> Module {
    let mut length = 0;
    // SAFETY: the module is borrowed, and LLVM gives the length of what it returns.
    let source = unsafe { raw::bytes(LLVMGetSourceFileName(module.as_mut_ptr(), &mut length), length) };
    let compiler = compiler(module);
    let is_from = |name: &str| memchr::memmem::find(&compiler, name.as_bytes()).is_some();
    let known = [("rustc version", Frontend::Rustc), ("clang version", Frontend::Clang)];
    let [cpu, cpu_features] = usual_cpu(module);
    Module {
        cpu,
        cpu_features,
        path: path.to_owned(),
        triple: module.get_triple().as_str().to_string_lossy().into_owned(),
        producer_llvm: advice::producer_llvm(&compiler),
        frontend: known.into_iter().find(|(name, _)| is_from(name)).map_or(Frontend::Other, |found| found.1),
        awaits_lto: awaited_lto(module),
        origins: plan.origins.clone(),
        host_triple: super::host_triple(),
        source: (!source.is_empty() && source != BUFFER_NAME.to_bytes()).then(|| text_of_bytes(source)),
        ..Module::default()
    }
}

/// The CPU and the features that most definitions have; the first of those on a tie.
fn usual_cpu(module: &LlvmModule) -> [String; 2] {
    let mut counts: FxHashMap<_, (usize, Reverse<usize>)> = FxHashMap::default();
    // SAFETY: the module is borrowed, and the list is walked with its own functions.
    unsafe {
        let functions = raw::walk(LLVMGetFirstFunction(module.as_mut_ptr()), LLVMGetNextFunction);
        for (position, function) in functions.filter(|&function| LLVMIsDeclaration(function) == 0).enumerate() {
            let attributes = ["target-cpu", "target-features"].map(|key| raw::string_attribute(function, key));
            counts.entry(attributes).or_insert((0, Reverse(position))).0 += 1;
        }
        let usual = counts.into_iter().max_by_key(|&(_, rank)| rank);
        usual.map(|(attributes, _)| attributes.map(|attribute| raw::attribute_text(attribute))).unwrap_or_default()
    }
}

/// The first compiler that `llvm.ident` names.
fn compiler(module: &LlvmModule) -> Vec<u8> {
    let ident = module.get_global_metadata("llvm.ident").into_iter().next();
    ident.map(|ident| AnyValue::print_to_string(&ident).to_bytes().to_vec()).unwrap_or_default()
}

/// clang sets these flags only in what it compiles for link-time optimisation.
fn awaited_lto(module: &LlvmModule) -> Option<Lto> {
    match raw::number_flag(module, "ThinLTO") {
        Some(0) => Some(Lto::Full),
        _ => raw::number_flag(module, "EnableSplitLTOUnit").map(|_| Lto::Thin),
    }
}

fn linkage(function: LLVMValueRef) -> Linkage {
    use inkwell::llvm_sys::LLVMLinkage::*;
    // SAFETY: the handle is a live function.
    match unsafe { LLVMGetLinkage(function) } {
        LLVMInternalLinkage | LLVMPrivateLinkage => Linkage::Local,
        LLVMLinkOnceODRLinkage | LLVMLinkOnceAnyLinkage | LLVMWeakODRLinkage | LLVMAvailableExternallyLinkage => {
            Linkage::Merged
        }
        _ => Linkage::External,
    }
}

/// The ids of the function being lowered.
#[derive(Default)]
pub(super) struct Numbering {
    pub instructions: Vec<LLVMValueRef>,
    pub values: HandleMap<LLVMValueRef, ValueId>,
    pub blocks: HandleMap<LLVMBasicBlockRef, BlockId>,
}

/// Every handle in it, and every handle given to it, belongs to one live, verified module.
pub(super) struct Lowering {
    pub types: Types,
    pub attributes: AttributeReader,
    locations: Locations,
    source_names: Option<source_names::Finder>,
    pub numbering: Numbering,
    pub constants: HandleMap<LLVMValueRef, Operand>,
    pub function: Function,
    out_of_scope: u32,
}

impl Lowering {
    pub fn new(module: &LlvmModule, frontend: Frontend, plan: &Plan) -> Self {
        let is_listed = plan.detail >= Detail::Listing;
        Self {
            // SAFETY: the module is borrowed.
            types: Types::new(unsafe { LLVMGetModuleDataLayout(module.as_mut_ptr()) }),
            attributes: AttributeReader::new(module, frontend, plan.detail >= Detail::Full),
            locations: Locations::new(
                module.get_context().raw(),
                is_listed || plan.profile.is_some(),
                plan.origins.clone(),
            ),
            source_names: plan.wants_source_names().then(|| source_names::Finder::new(module, is_listed)),
            numbering: Numbering::default(),
            constants: HandleMap::default(),
            function: Function::default(),
            out_of_scope: 0,
        }
    }

    /// With all that the instructions and their lines say, and no source names.
    pub fn for_body(module: &LlvmModule) -> Self {
        let plan = Plan { detail: Detail::Listing, ..Plan::default() };
        Self { source_names: None, ..Self::new(module, Frontend::Other, &plan) }
    }

    /// Lowers a function, unless the filter or the scope leaves it out.
    pub fn select(&mut self, definition: &Definition, plan: &Plan) -> Option<Function> {
        let (file, type_arguments) = self.locations.identify(definition);
        if !plan.options.filter.matches_instance(&definition.name, &type_arguments) {
            return None;
        } else if !plan.is_in_scope(file.as_deref(), &definition.name) {
            self.out_of_scope += 1;
            return None;
        }
        Some(Function { type_arguments, ..self.lower_function(definition) })
    }

    /// Gives the module what was learnt from its functions.
    pub fn finish(self, module: &mut Module) {
        module.checksums = self.locations.checksums;
        module.out_of_scope = self.out_of_scope;
        let debug_types = Arc::new(self.source_names.map(source_names::Finder::finish).unwrap_or_default());
        for function in &mut module.functions {
            function.debug_types = debug_types.clone();
        }
    }

    pub fn lower_function(&mut self, definition: &Definition) -> Function {
        self.function.name = definition.name.clone();
        self.function.position = definition.position;
        self.function.linkage = linkage(definition.handle);
        self.function.attributes = self.attributes.of_function(definition.handle);
        self.function.location = self.locations.of_definition(definition.handle);
        // Operands can come before their definitions, so numbering is a pass of its own.
        self.number(definition.handle);
        self.lower_instructions();
        self.function.cfg = Cfg::new(self.successors());
        if self.function.location.is_some() {
            for (index, block) in self.function.blocks.iter().enumerate() {
                let start = self.locations.of_loop(self.numbering.instructions[block.end as usize - 1]);
                self.function.loop_starts.extend(start.map(|start| (BlockId::new(index), start)));
            }
        }
        self.function.types = self.types.finish_function();
        self.function.locations = self.locations.finish_function();
        if let Some(finder) = &mut self.source_names {
            finder.add_to(&mut self.function, definition.handle, &self.numbering);
        }
        std::mem::take(&mut self.function)
    }

    fn number(&mut self, handle: LLVMValueRef) {
        let Self { function, numbering, types, constants, .. } = self;
        numbering.instructions.clear();
        reset(&mut numbering.values);
        reset(&mut numbering.blocks);
        reset(constants);
        // Unnamed arguments, blocks and results share one sequence.
        let mut next_number = 0;
        // SAFETY: the function is alive, and each list is walked with its own functions.
        unsafe {
            let mut add_value = |function: &mut Function, value: LLVMValueRef, next_number: &mut u32| {
                let ty = LLVMTypeOf(value);
                if LLVMGetTypeKind(ty) == LLVMTypeKind::LLVMVoidTypeKind {
                    function.value_names.push_void();
                } else {
                    numbering.values.insert(value, ValueId::new(function.value_types.len()));
                    function.value_names.push(raw::name(value), next_number);
                }
                function.value_types.push(types.id(ty));
            };
            for position in 0..LLVMCountParams(handle) {
                function.parameters.push(self.attributes.of_parameter(handle, position));
                add_value(function, LLVMGetParam(handle, position), &mut next_number);
            }
            for block in raw::walk(LLVMGetFirstBasicBlock(handle), LLVMGetNextBasicBlock) {
                let id = BlockId::new(function.blocks.len());
                numbering.blocks.insert(block, id);
                function.block_names.push(raw::name(LLVMBasicBlockAsValue(block)), &mut next_number);
                let start = numbering.instructions.len() as u32;
                for instruction in raw::walk(LLVMGetFirstInstruction(block), LLVMGetNextInstruction) {
                    numbering.instructions.push(instruction);
                    add_value(function, instruction, &mut next_number);
                }
                function.inst_blocks.resize(numbering.instructions.len(), id);
                function.blocks.push(Block { start, phi_end: start, end: numbering.instructions.len() as u32 });
            }
        }
    }

    fn lower_instructions(&mut self) {
        let count = self.numbering.instructions.len();
        self.function.insts.reserve_exact(count);
        self.function.operands = Lists::with_capacity(count, count * 2);
        for index in 0..count {
            let handle = self.numbering.instructions[index];
            let op = self.lower_instruction(handle);
            if let Op::Phi { .. } = op {
                self.function.blocks[self.function.inst_blocks[index].index()].phi_end += 1;
            }
            self.function.operands.close();
            self.function.insts.push(Inst { op, location: self.locations.of_instruction(handle) });
        }
    }

    fn successors(&self) -> Lists<BlockId> {
        let blocks = &self.function.blocks;
        let mut successors = Lists::with_capacity(blocks.len(), blocks.len() * 2);
        let mut last_seen_from = vec![usize::MAX; blocks.len()];
        for (from, block) in blocks.iter().enumerate() {
            let terminator = self.numbering.instructions[block.end as usize - 1];
            // SAFETY: a verified block ends in a terminator, whose successors are in its function.
            let targets =
                unsafe { (0..LLVMGetNumSuccessors(terminator)).map(|index| LLVMGetSuccessor(terminator, index)) };
            for target in targets.map(|target| self.numbering.blocks[&target]) {
                if std::mem::replace(&mut last_seen_from[target.index()], from) != from {
                    successors.push(target);
                }
            }
            successors.close();
        }
        successors
    }
}

/// Clearing takes time in proportion to capacity, which one huge function must not set for all.
fn reset<K, V>(map: &mut HandleMap<K, V>) {
    if map.capacity() > 4096 { *map = HandleMap::default() } else { map.clear() }
}
