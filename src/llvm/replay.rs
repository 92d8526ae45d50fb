//! Runs a pipeline, and hands on some functions after each pass that changes them.

use std::ffi::{CStr, CString, c_char, c_void};
use std::ptr;

use inkwell::llvm_sys::prelude::LLVMValueRef;
use inkwell::module::Module as LlvmModule;
use inkwell::targets::TargetMachine;

use super::bridge::{self, ReplayRequest};
use super::machine::MachineSpec;
use super::opened::{Bodies, Image};
use super::raw::Definition;
use super::{listing, lower, passes, verify};
use crate::ir::Function;
use crate::options::{Detail, Options};

/// Gets the index of a watched function, the pass that has just run, and the function unless it is gone.
/// The first call, before any pass, has an empty name.
type Observer<'a> = &'a mut dyn FnMut(usize, &str, Option<Snapshot>);

pub(crate) struct Replay<'a> {
    pub pipeline: &'a str,
    /// The passes to leave out.
    pub skipped: &'a [&'a str],
    /// Symbols. Once inlining is over, the other functions may be left as they are.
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
        let mut functions =
            lower::lower("", self.module, definitions, &Options { detail, ..Options::default() }).functions;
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

impl Replay<'_> {
    pub(super) fn run(self, image: &Image, spec: &MachineSpec) -> Result<Vec<u8>, String> {
        let _span = tracing::info_span!("replay", without = self.skipped.join(",")).entered();
        if !bridge::IS_BUILT {
            return Err("a build with the `no-link` feature cannot watch a pipeline".into());
        }
        let machine = spec.create();
        let parsed = tracing::info_span!("parse").in_scope(|| image.parse(machine.as_ref(), Bodies::Now))?;
        let module = &parsed.module;
        verify::verify_or_strip("", module, None).map_err(|error| error.message)?;
        machine.iter().for_each(|machine| spec.retarget(module, machine));
        passes::allow_optimization(module);

        let terminated = |text: &str| CString::new(text).map_err(|_| format!("{text:?} holds a NUL"));
        let (pipeline, skipped) = (terminated(self.pipeline)?, terminated(&self.skipped.join(","))?);
        let watched = self.watched.iter().map(|name| terminated(name)).collect::<Result<Vec<_>, _>>()?;
        let watched: Vec<_> = watched.iter().map(|name| name.as_ptr()).collect();
        let mut state = self.observer.map(|observer| State { module, watched: self.watched, observer });
        let request = ReplayRequest {
            pipeline: pipeline.as_ptr(),
            skipped: skipped.as_ptr(),
            watched: watched.as_ptr(),
            watched_count: watched.len(),
            vectorizes_straight_lines: passes::vectorizes_straight_lines(self.pipeline),
            observe: state.is_some().then_some(observe),
            state: state.as_mut().map_or(ptr::null_mut(), |state| ptr::from_mut(state).cast()),
        };
        let machine_handle = machine.as_ref().map_or(ptr::null_mut(), TargetMachine::as_mut_ptr);
        // SAFETY: everything that the request points to outlives the call, and the machine may be null.
        let refusal = bridge::collect(|sink| unsafe {
            bridge::irlive_replay(module.as_mut_ptr(), machine_handle, &request, sink)
        });
        if let Some(reason) =
            refusal.first().map(|reason| String::from_utf8_lossy(reason).into_owned()).or_else(|| parsed.take_errors())
        {
            return Err(format!("the pipeline `{}` failed: {reason}", self.pipeline));
        }
        Ok(bridge::write_bitcode(module))
    }
}
