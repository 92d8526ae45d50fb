//! The target machine that a module asks for, under the user's overrides.

use std::ffi::CString;
use std::sync::Once;

use inkwell::OptimizationLevel;
use inkwell::attributes::AttributeLoc;
use inkwell::llvm_sys::core::*;
use inkwell::module::Module;
use inkwell::targets::{CodeModel, RelocMode, Target, TargetMachine, TargetMachineOptions, TargetTriple};
use serde::Serialize;

use super::{bridge, raw};
use crate::options::OptLevel;
use crate::plan::{BackEnd, Plan};
use crate::triple::Triple;

/// Plain data, since each thread needs a machine of its own.
#[derive(Serialize)]
pub(super) struct MachineSpec {
    pub triple: String,
    cpu: String,
    features: String,
    abi: String,
    is_position_independent: bool,
    /// The number in the module's flag.
    code_model: Option<u64>,
    level: OptLevel,
    /// An override has made the functions' own CPUs and features meaningless.
    forgets_attributes: bool,
    has_chosen_cpu: bool,
    pub back_end: BackEnd,
}

impl MachineSpec {
    pub fn of(module: &Module, plan: &Plan) -> Self {
        let own = module.get_triple().as_str().to_string_lossy().into_owned();
        let triple = match &plan.options.target {
            Some(triple) => triple.clone(),
            None if own.is_empty() => super::host_triple(),
            None => own.clone(),
        };
        let is_foreign = !own.is_empty() && Triple(&own).architecture() != Triple(&triple).architecture();
        let forgets_attributes = is_foreign || plan.options.cpu.is_some();
        // BPF and a few others take these from the machine, and ignore each function's.
        let shared = |key| if forgets_attributes { String::new() } else { shared_attribute(module, key) };
        Self {
            cpu: plan.options.cpu.clone().unwrap_or_else(|| shared("target-cpu")),
            features: shared("target-features"),
            abi: if is_foreign { String::new() } else { raw::text_flag(module, "target-abi") },
            is_position_independent: raw::number_flag(module, "PIC Level").is_some_and(|level| level > 0),
            code_model: if is_foreign { None } else { raw::number_flag(module, "Code Model") },
            level: plan.options.opt_level.unwrap_or_default(),
            forgets_attributes,
            back_end: plan.back_end,
            has_chosen_cpu: plan.options.cpu.is_some(),
            triple,
        }
    }

    /// `None` if this build of LLVM has no back end for the triple.
    pub fn create(&self) -> Option<TargetMachine> {
        register_targets();
        if [&self.triple, &self.cpu, &self.features, &self.abi].iter().any(|text| text.contains('\0')) {
            return None;
        }
        let level = match self.level {
            OptLevel::O0 => OptimizationLevel::None,
            OptLevel::O1 => OptimizationLevel::Less,
            OptLevel::O2 => OptimizationLevel::Default,
            OptLevel::O3 => OptimizationLevel::Aggressive,
        };
        let code_model = match self.code_model {
            Some(1) => CodeModel::Small,
            Some(2) => CodeModel::Kernel,
            Some(3) => CodeModel::Medium,
            Some(4) => CodeModel::Large,
            _ => CodeModel::Default,
        };
        let options = TargetMachineOptions::new()
            .set_cpu(&self.cpu)
            .set_features(&self.features)
            .set_abi(&self.abi)
            .set_level(level)
            .set_reloc_mode(if self.is_position_independent { RelocMode::PIC } else { RelocMode::Default })
            .set_code_model(code_model);
        let triple = TargetMachine::normalize_triple(&TargetTriple::create(&self.triple));
        Target::from_triple(&triple).ok()?.create_target_machine_from_options(&triple, options)
    }

    /// LLVM only warns of a CPU that it does not know, and goes on with a generic one.
    pub fn check_cpu(&self, machine: &TargetMachine) -> Result<(), String> {
        let cpu = CString::new(self.cpu.as_str()).unwrap_or_default();
        // SAFETY: the machine is borrowed, and the name ends in a NUL.
        let is_known = || unsafe { bridge::irlive_knows_cpu(machine.as_mut_ptr(), cpu.as_ptr()) };
        if self.has_chosen_cpu && bridge::IS_BUILT && !is_known() {
            return Err(Triple(&self.triple).unknown_cpu(&self.cpu));
        }
        Ok(())
    }

    /// Makes the module one for this machine.
    pub fn retarget(&self, module: &Module, machine: &TargetMachine) {
        module.set_triple(&machine.get_triple());
        module.set_data_layout(&machine.get_target_data().get_data_layout());
        if !self.forgets_attributes {
            return;
        }
        for function in module.get_functions() {
            for key in ["target-cpu", "target-features", "tune-cpu"] {
                function.remove_string_attribute(AttributeLoc::Function, key);
            }
        }
    }
}

/// The attribute's value if every definition has the same, and else nothing.
fn shared_attribute(module: &Module, key: &str) -> String {
    // SAFETY: the module is borrowed, and the list is walked with its own functions.
    unsafe {
        let mut attributes = raw::walk(LLVMGetFirstFunction(module.as_mut_ptr()), LLVMGetNextFunction)
            .filter(|&function| LLVMIsDeclaration(function) == 0)
            .map(|function| raw::string_attribute(function, key));
        match attributes.next() {
            Some(first) if attributes.all(|other| other == first) => raw::attribute_text(first),
            _ => String::new(),
        }
    }
}

pub(super) fn register_targets() {
    static REGISTER: Once = Once::new();
    // Only a build that has found LLVM knows which back ends it has.
    #[cfg(not(feature = "no-link"))]
    // SAFETY: these take no arguments, and run once.
    REGISTER.call_once(|| unsafe {
        use inkwell::llvm_sys::target::*;
        LLVM_InitializeAllTargetInfos();
        LLVM_InitializeAllTargets();
        LLVM_InitializeAllTargetMCs();
        LLVM_InitializeAllAsmPrinters();
        LLVM_InitializeAllAsmParsers();
        LLVM_InitializeAllDisassemblers();
    });
    #[cfg(feature = "no-link")]
    REGISTER.call_once(|| {
        let parts = inkwell::targets::InitializationConfig {
            asm_parser: false,
            asm_printer: false,
            disassembler: false,
            ..Default::default()
        };
        Target::initialize_x86(&parts);
        Target::initialize_aarch64(&parts);
        Target::initialize_arm(&parts);
        Target::initialize_riscv(&parts);
        Target::initialize_amd_gpu(&parts);
        Target::initialize_nvptx(&parts);
        Target::initialize_webassembly(&parts);
    });
}
