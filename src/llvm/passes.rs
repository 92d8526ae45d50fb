//! Runs the user's pipeline before the analysis.

use std::ffi::{CStr, CString};
use std::ptr;
use std::sync::Once;

use inkwell::OptimizationLevel;
use inkwell::attributes::{Attribute, AttributeLoc};
use inkwell::llvm_sys::error::{LLVMDisposeErrorMessage, LLVMGetErrorMessage};
use inkwell::llvm_sys::transforms::pass_builder::LLVMRunPasses;
use inkwell::module::Module;
use inkwell::passes::PassBuilderOptions;
use inkwell::targets::{CodeModel, InitializationConfig, RelocMode, Target, TargetMachine, TargetTriple};

use crate::options::Options;

/// Returns a warning if the pipeline had to run without its target's cost model.
pub(super) fn run(module: &Module, pipeline: &str, options: &Options) -> Result<Option<String>, String> {
    let _span = tracing::info_span!("passes").entered();
    let pipeline_text = CString::new(pipeline).map_err(|_| "the pipeline holds a NUL".to_owned())?;
    let own_triple = module.get_triple().as_str().to_string_lossy().into_owned();
    let triple = options
        .target
        .clone()
        .or(Some(own_triple.clone()).filter(|own| !own.is_empty()))
        .unwrap_or_else(super::host_triple);
    let other_architecture = triple.split('-').next() != own_triple.split('-').next() && options.target.is_some();
    prepare_functions(module, other_architecture || options.cpu.is_some());

    let machine = target_machine(&triple, options.cpu.as_deref().unwrap_or_default());
    if let Some(machine) = &machine {
        module.set_triple(&machine.get_triple());
        if other_architecture || module.get_data_layout().as_str().is_empty() {
            module.set_data_layout(&machine.get_target_data().get_data_layout());
        }
    }
    let tuning = PassBuilderOptions::create();
    // As clang and opt do at these levels; the C API leaves it off.
    tuning.set_loop_slp_vectorization(["<O2>", "<O3>", "<Os>"].iter().any(|level| pipeline.contains(level)));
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
        .then(|| format!("this build has no code generator for {triple}, so the passes ran with generic costs")))
}

fn prepare_functions(module: &Module, forget_cpu: bool) {
    let [optnone, noinline] = ["optnone", "noinline"].map(Attribute::get_named_enum_kind_id);
    for function in module.get_functions() {
        // clang -O0 adds both; a `noinline` on its own is the programmer's.
        if function.get_enum_attribute(AttributeLoc::Function, optnone).is_some() {
            function.remove_enum_attribute(AttributeLoc::Function, optnone);
            function.remove_enum_attribute(AttributeLoc::Function, noinline);
        }
        if forget_cpu {
            for key in ["target-cpu", "target-features", "tune-cpu"] {
                function.remove_string_attribute(AttributeLoc::Function, key);
            }
        }
    }
}

fn target_machine(triple: &str, cpu: &str) -> Option<TargetMachine> {
    static REGISTER: Once = Once::new();
    REGISTER.call_once(|| {
        let parts =
            InitializationConfig { asm_parser: false, asm_printer: false, disassembler: false, ..Default::default() };
        Target::initialize_x86(&parts);
        Target::initialize_aarch64(&parts);
        Target::initialize_arm(&parts);
        Target::initialize_riscv(&parts);
        Target::initialize_amd_gpu(&parts);
        Target::initialize_nvptx(&parts);
        Target::initialize_webassembly(&parts);
    });
    let triple = TargetMachine::normalize_triple(&TargetTriple::create(triple));
    let target = Target::from_triple(&triple).ok()?;
    target.create_target_machine(&triple, cpu, "", OptimizationLevel::Default, RelocMode::Default, CodeModel::Default)
}
