//! Runs a pipeline of passes, and hands on some functions after each pass that changes them.

use std::ffi::{CStr, CString, c_char, c_void};
use std::ptr;

use inkwell::attributes::{Attribute, AttributeLoc};
use inkwell::llvm_sys::error::{LLVMDisposeErrorMessage, LLVMGetErrorMessage};
use inkwell::llvm_sys::prelude::LLVMValueRef;
use inkwell::llvm_sys::target_machine::LLVMTargetMachineRef;
use inkwell::llvm_sys::transforms::pass_builder::LLVMRunPasses;
use inkwell::module::Module as LlvmModule;
use inkwell::passes::PassBuilderOptions;
use inkwell::targets::{TargetMachine, TargetTriple};

use super::bridge::{self, ReplayRequest};
use super::machine::MachineSpec;
use super::raw::Definition;
use super::reader::Parsed;
use super::{listing, lower};
use crate::ir::Function;
use crate::plan::{Detail, Plan};

/// Gets the index of a watched function, the pass that has just run, and the function unless it is gone.
/// The first call, before any pass, has an empty name.
type Observer<'a> = &'a mut dyn FnMut(usize, &str, Option<Snapshot>);

#[derive(Default)]
pub(crate) struct Pipeline<'a> {
    /// In the syntax of `opt -passes`.
    pub passes: &'a str,
    /// The passes to leave out.
    pub skipped: &'a [&'a str],
    /// As `-fno-vectorize` and `-fno-unroll-loops` do, which leave the loops that have a pragma alone.
    pub keeps_loops_scalar: bool,
    pub keeps_loops_rolled: bool,
    /// Symbols. Once inlining is over, the other functions may be left as they are. None stands for all.
    pub watched: &'a [&'a str],
    pub observer: Option<Observer<'a>>,
}

/// A function between two passes.
pub(crate) struct Snapshot<'a, 'context> {
    /// By value: a number that stays with it from pass to pass.
    pub serials: &'a [u64],
    module: &'a LlvmModule<'context>,
    definition: Definition,
}

impl Snapshot<'_, '_> {
    pub fn lower(&self, detail: Detail) -> Function {
        let definitions = std::slice::from_ref(&self.definition);
        let mut functions = lower::lower("", self.module, definitions, &Plan { detail, ..Plan::default() }).functions;
        if detail >= Detail::Listing {
            listing::attach(&mut functions, self.module, definitions);
        }
        functions.pop().unwrap_or_default()
    }
}

struct State<'a, 'module, 'context> {
    module: &'module LlvmModule<'context>,
    watched: &'a [&'a str],
    observer: Observer<'a>,
}

unsafe extern "C" fn observe(
    state: *mut c_void,
    index: usize,
    pass: *const c_char,
    handle: LLVMValueRef,
    serials: *const u64,
    count: usize,
) {
    // SAFETY: the state is the one that `run` gave, and C++ passes a string and a function's serials.
    unsafe {
        let state = &mut *state.cast::<State>();
        let snapshot = (!handle.is_null()).then(|| Snapshot {
            serials: std::slice::from_raw_parts(serials, count),
            module: state.module,
            definition: Definition { handle, name: state.watched[index].to_owned(), position: 0 },
        });
        (state.observer)(index, &CStr::from_ptr(pass).to_string_lossy(), snapshot);
    }
}

impl Pipeline<'_> {
    /// Changes a verified module. Returns a warning if the passes had to run without its target's cost model.
    pub(super) fn run(self, parsed: &Parsed, spec: &MachineSpec) -> Result<Option<String>, String> {
        let _span = tracing::info_span!("passes", without = self.skipped.join(",")).entered();
        let module = &parsed.module;
        let own_triple = module.get_triple().as_str().to_string_lossy().into_owned();
        let machine = spec.create();
        if let Some(machine) = &machine {
            spec.check_cpu(machine)?;
            spec.retarget(module, machine);
        }
        allow_optimization(module);

        let passes = self.passes;
        self.apply(module, machine.as_ref()).map_err(|reason| format!("bad pipeline `{passes}`: {reason}"))?;
        if let Some(errors) = parsed.take_errors() {
            return Err(format!("the pipeline failed: {errors}"));
        }
        // The report states the module's own triple, and an override apart from it.
        module.set_triple(&TargetTriple::create(&own_triple));
        let warning =
            || format!("this build has no code generator for {}, so the passes ran with generic costs", spec.triple);
        Ok(machine.is_none().then(warning))
    }

    pub(super) fn apply(self, module: &LlvmModule, machine: Option<&TargetMachine>) -> Result<(), String> {
        let machine = machine.map_or(ptr::null_mut(), TargetMachine::as_mut_ptr);
        let terminated = |text: &str| CString::new(text).map_err(|_| format!("{text:?} holds a NUL"));
        let passes = terminated(self.passes)?;
        let skipped = terminated(&self.skipped.join(","))?;
        let watched = self.watched.iter().map(|name| terminated(name)).collect::<Result<Vec<_>, _>>()?;
        let watched: Vec<_> = watched.iter().map(|name| name.as_ptr()).collect();
        let mut state = self.observer.map(|observer| State { module, watched: self.watched, observer });
        let request = ReplayRequest {
            pipeline: passes.as_ptr(),
            skipped: skipped.as_ptr(),
            watched: watched.as_ptr(),
            watched_count: watched.len(),
            // As clang and opt do at these levels; LLVM leaves it off.
            vectorizes_straight_lines: ["<O2>", "<O3>", "<Os>"].iter().any(|level| self.passes.contains(level)),
            vectorizes_loops: !self.keeps_loops_scalar,
            unrolls_loops: !self.keeps_loops_rolled,
            observe: state.is_some().then_some(observe),
            state: state.as_mut().map_or(ptr::null_mut(), |state| ptr::from_mut(state).cast()),
        };
        // SAFETY: everything that the request points to outlives the call, and the machine may be null.
        unsafe {
            if !bridge::IS_BUILT {
                return apply_without_bridge(module, machine, &request);
            }
            let refusal = bridge::collect(|sink| bridge::irlive_replay(module.as_mut_ptr(), machine, &request, sink));
            refusal.first().map_or(Ok(()), |reason| Err(String::from_utf8_lossy(reason).into_owned()))
        }
    }
}

/// For a `no-link` build, through LLVM's C API.
///
/// # Safety
/// The request's pipeline is a C string, and the machine is alive or null.
unsafe fn apply_without_bridge(
    module: &LlvmModule,
    machine: LLVMTargetMachineRef,
    request: &ReplayRequest,
) -> Result<(), String> {
    if request.watched_count > 0 {
        return Err("a build with the `no-link` feature cannot watch a pipeline".into());
    }
    let tuning = PassBuilderOptions::create();
    tuning.set_loop_slp_vectorization(request.vectorizes_straight_lines);
    // SAFETY: the caller's promise, and the message is freed once.
    unsafe {
        let error = LLVMRunPasses(module.as_mut_ptr(), request.pipeline, machine, tuning.as_mut_ptr());
        if error.is_null() {
            return Ok(());
        }
        let message = LLVMGetErrorMessage(error);
        let text = CStr::from_ptr(message).to_string_lossy().into_owned();
        LLVMDisposeErrorMessage(message);
        Err(text)
    }
}

pub(super) fn allow_optimization(module: &LlvmModule) {
    let [optnone, noinline] = ["optnone", "noinline"].map(Attribute::get_named_enum_kind_id);
    for function in module.get_functions() {
        // clang -O0 adds both; a `noinline` on its own is the programmer's.
        if function.get_enum_attribute(AttributeLoc::Function, optnone).is_some() {
            function.remove_enum_attribute(AttributeLoc::Function, optnone);
            function.remove_enum_attribute(AttributeLoc::Function, noinline);
        }
    }
}
