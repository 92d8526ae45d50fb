//! Runs the user's pipeline before the analysis.

use std::ffi::{CStr, CString};
use std::ptr;

use inkwell::attributes::{Attribute, AttributeLoc};
use inkwell::llvm_sys::error::{LLVMDisposeErrorMessage, LLVMGetErrorMessage};
use inkwell::llvm_sys::transforms::pass_builder::LLVMRunPasses;
use inkwell::module::Module;
use inkwell::passes::PassBuilderOptions;
use inkwell::targets::{TargetMachine, TargetTriple};

use super::machine::MachineSpec;
use crate::options::Options;

/// Returns a warning if the pipeline had to run without its target's cost model.
pub(super) fn run(module: &Module, pipeline: &str, options: &Options) -> Result<Option<String>, String> {
    let _span = tracing::info_span!("passes").entered();
    let pipeline_text = CString::new(pipeline).map_err(|_| "the pipeline holds a NUL".to_owned())?;
    let own_triple = module.get_triple().as_str().to_string_lossy().into_owned();
    let spec = MachineSpec::of(module, options);
    let machine = spec.create();
    if let Some(machine) = &machine {
        spec.check_cpu(machine)?;
        spec.retarget(module, machine);
    }
    allow_optimization(module);
    let tuning = PassBuilderOptions::create();
    tuning.set_loop_slp_vectorization(vectorizes_straight_lines(pipeline));
    let machine_handle = machine.as_ref().map_or(ptr::null_mut(), TargetMachine::as_mut_ptr);
    // SAFETY: every handle is alive, the machine may be null, and the message is freed once.
    unsafe {
        let error = LLVMRunPasses(module.as_mut_ptr(), pipeline_text.as_ptr(), machine_handle, tuning.as_mut_ptr());
        if !error.is_null() {
            let message = LLVMGetErrorMessage(error);
            let text = CStr::from_ptr(message).to_string_lossy().into_owned();
            LLVMDisposeErrorMessage(message);
            return Err(format!("bad pipeline `{pipeline}`: {text}"));
        }
    }
    // The report states the module's own triple, and an override apart from it.
    module.set_triple(&TargetTriple::create(&own_triple));
    Ok(machine
        .is_none()
        .then(|| format!("this build has no code generator for {}, so the passes ran with generic costs", spec.triple)))
}

/// As clang and opt do at these levels; LLVM leaves it off.
pub(super) fn vectorizes_straight_lines(pipeline: &str) -> bool {
    ["<O2>", "<O3>", "<Os>"].iter().any(|level| pipeline.contains(level))
}

pub(super) fn allow_optimization(module: &Module) {
    let [optnone, noinline] = ["optnone", "noinline"].map(Attribute::get_named_enum_kind_id);
    for function in module.get_functions() {
        // clang -O0 adds both; a `noinline` on its own is the programmer's.
        if function.get_enum_attribute(AttributeLoc::Function, optnone).is_some() {
            function.remove_enum_attribute(AttributeLoc::Function, optnone);
            function.remove_enum_attribute(AttributeLoc::Function, noinline);
        }
    }
}
