//! Hands on each function as soon as it is lowered, while it is still in the cache, and keeps none.

use std::sync::atomic::{AtomicBool, Ordering};

use inkwell::llvm_sys::debuginfo::LLVMGetModuleDebugMetadataVersion;
use inkwell::module::Module as LlvmModule;

use super::lower::{self, Lowering};
use super::raw::Definition;
use super::{bridge, codegen};
use crate::ir::{Function, InputText, Module};
use crate::plan::Plan;

/// What takes the functions of a module, on any thread and in any order.
pub(crate) trait Consumer: Sync {
    /// `module` has no functions. Returns whether the function's text may be asked for later.
    fn take(&self, module: &Module, function: Function) -> bool;

    /// Loading starts again, and what it was given so far does not count.
    fn forget(&self);
}

/// One module on its way to a consumer.
pub(super) struct Stream<'a> {
    consumer: &'a dyn Consumer,
    path: &'a str,
    plan: &'a Plan,
    input_text: Option<InputText>,
    /// Some shard is done, so its thread can take functions from the others.
    has_idle_thread: AtomicBool,
}

/// Whether to verify each body on its own is as strict and as quick as to verify the module. With debug
/// info each would check its whole unit again, and only the module matches `localrecover` to its frame.
pub(super) fn verifies_by_function(module: &LlvmModule) -> bool {
    // SAFETY: the module is borrowed.
    let has_debug_info = unsafe { LLVMGetModuleDebugMetadataVersion(module.as_mut_ptr()) != 0 };
    bridge::IS_BUILT && !has_debug_info && module.get_function("llvm.localrecover").is_none()
}

impl<'a> Stream<'a> {
    pub fn new(consumer: &'a dyn Consumer, path: &'a str, input_text: Option<InputText>, plan: &'a Plan) -> Self {
        Self { consumer, path, plan, input_text, has_idle_thread: AtomicBool::new(false) }
    }

    fn start(&self, module: &LlvmModule) -> (Module, Lowering) {
        let header = Module { input_text: self.input_text.clone(), ..lower::header(self.path, module, self.plan) };
        let lowering = Lowering::new(module, header.frontend, self.plan);
        (header, lowering)
    }

    /// For bodies that have been read and verified.
    pub fn pass_on(&self, module: &LlvmModule, definitions: &[Definition]) -> Module {
        let _span = tracing::info_span!("lower_and_analyse").entered();
        let (mut header, mut lowering) = self.start(module);
        let take = |function| _ = self.consumer.take(&header, function);
        rayon::in_place_scope(|scope| {
            for function in definitions.iter().filter_map(|definition| lowering.select(definition, self.plan)) {
                if self.has_idle_thread.load(Ordering::Relaxed) {
                    scope.spawn(|_| take(function))
                } else {
                    take(function)
                }
            }
        });
        self.has_idle_thread.store(true, Ordering::Relaxed);
        lowering.finish(&mut header);
        header
    }

    /// For bodies that have not been read. Each is freed once it is done with, so that the next reuses its
    /// memory. Returns those that are kept, or `None` if one is invalid, and the module must then not be freed.
    pub fn verify_and_pass_on(
        &self,
        module: &LlvmModule,
        definitions: impl Iterator<Item = Definition>,
    ) -> Option<(Module, Vec<Definition>)> {
        let span = tracing::info_span!("load_and_analyse", bodies = tracing::field::Empty).entered();
        let (mut header, mut lowering) = self.start(module);
        let mut kept = Vec::new();
        let mut bodies = 0;
        // SAFETY: the module is borrowed, and outlives the verifier.
        let verifier = unsafe { bridge::irlive_start_verifier(module.as_mut_ptr()) };
        for definition in definitions {
            bodies += 1;
            // SAFETY: the handle is a function with a body, in the borrowed module.
            if !unsafe { bridge::irlive_read_and_verify(verifier, definition.handle) } {
                codegen::note_abandoned();
                return None;
            }
            if lowering.select(&definition, self.plan).is_some_and(|function| self.consumer.take(&header, function)) {
                kept.push(definition);
            } else {
                // SAFETY: as above, and nothing of the body is used again.
                unsafe { bridge::irlive_drop_body(definition.handle) }
            }
        }
        // SAFETY: it is not used again.
        unsafe { bridge::irlive_end_verifier(verifier) };
        span.record("bodies", bodies);
        lowering.finish(&mut header);
        Some((header, kept))
    }
}
