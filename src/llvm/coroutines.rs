//! Reads a module's futures and coroutines, and lowers those that are not split yet.

use std::ffi::CString;
use std::ptr;

use inkwell::module::Module as LlvmModule;
use inkwell::targets::{TargetData, TargetMachine};
use inkwell::values::AsValueRef;
use serde::de::DeserializeOwned;

use super::bridge::{self, FutureField};
use super::machine::MachineSpec;
use super::pipeline::{Pipeline, allow_optimization};
use crate::ir::coroutine::{Escape, HeldRole, Object, StateMachine};
use crate::plan::Plan;

/// Splits coroutines, and changes nothing else.
const LOWERING: &str = "coro-early,cgscc(coro-split),coro-cleanup";

/// Whether IR, as text or bitcode, may hold a coroutine that is not split yet.
pub(super) fn may_be_unsplit(ir: &[u8]) -> bool {
    memchr::memmem::find(ir, b"llvm.coro.begin").is_some()
}

/// Whether IR may hold a future or a coroutine of any kind.
pub(crate) fn may_suspend(ir: &[u8]) -> bool {
    may_be_unsplit(ir) || [&b".destroy"[..], b"{async_"].iter().any(|mark| memchr::memmem::find(ir, mark).is_some())
}

pub(super) fn has_unsplit(module: &LlvmModule) -> bool {
    // SAFETY: the module is borrowed.
    unsafe { bridge::irlive_mark_unsplit(module.as_mut_ptr()) }
}

/// Makes the module one that the code generator can take.
pub(super) fn lower(module: &LlvmModule, plan: &Plan) -> Result<(), String> {
    let spec = MachineSpec::of(module, plan);
    let triple = module.get_triple();
    let machine = spec.create();
    machine.iter().for_each(|machine| spec.retarget(module, machine));
    let lowered = Pipeline { passes: LOWERING, ..Pipeline::default() }.apply(module, machine.as_ref());
    module.set_triple(&triple);
    lowered
}

/// A module that is used up in reading its coroutines.
pub(crate) struct CoroutineReader<'a, 'context> {
    pub(super) module: &'a LlvmModule<'context>,
    /// It is not known to be what a frontend made.
    pub(super) is_optimized: bool,
}

fn parse<T: DeserializeOwned>(messages: &[Vec<u8>]) -> Result<Vec<T>, String> {
    let parsed = messages.iter().map(|message| serde_json::from_slice(message));
    parsed.collect::<Result<_, _>>().map_err(|error| format!("a coroutine cannot be read: {error}"))
}

impl CoroutineReader<'_, '_> {
    pub fn has_debug_types(&self) -> bool {
        // SAFETY: the module is borrowed.
        unsafe { bridge::irlive_has_debug_types(self.module.as_mut_ptr()) }
    }

    pub fn pointer_bytes(&self) -> u64 {
        let layout = self.module.get_data_layout();
        TargetData::create(&layout.as_str().to_string_lossy()).get_pointer_byte_size(None).into()
    }

    /// `pipeline` runs if some coroutine is not split yet. Without one, they are split as they stand.
    pub fn read(&self, pipeline: Option<&str>, plan: &Plan) -> Result<Vec<StateMachine>, String> {
        let _span = tracing::info_span!("coroutines").entered();
        if !bridge::IS_BUILT {
            return Err("a build with the `no-link` feature cannot read coroutines".into());
        }
        let module = self.module.as_mut_ptr();
        // SAFETY: the module is borrowed, and has been verified.
        let mut found = bridge::collect(|sink| unsafe {
            bridge::irlive_read_futures(module, self.is_optimized, sink);
        });
        // SAFETY: as above.
        found.extend(bridge::collect(|sink| unsafe { bridge::irlive_read_frames(module, sink) }));
        if has_unsplit(self.module) {
            found.extend(self.split(pipeline, plan)?);
        }
        parse(&found)
    }

    fn split(&self, pipeline: Option<&str>, plan: &Plan) -> Result<Vec<Vec<u8>>, String> {
        let spec = MachineSpec::of(self.module, plan);
        let machine = spec.create();
        machine.iter().for_each(|machine| spec.retarget(self.module, machine));
        if pipeline.is_some() && self.is_optimized {
            allow_optimization(self.module);
        }
        let passes = pipeline.map_or(LOWERING.into(), |pipeline| format!("{pipeline},{LOWERING}"));
        let terminated = CString::new(passes).map_err(|_| "the pipeline holds a NUL")?;
        let machine = machine.as_ref().map_or(ptr::null_mut(), TargetMachine::as_mut_ptr);
        let mut has_run = false;
        // SAFETY: the module, the machine and the string outlive the call.
        let found = bridge::collect(|sink| unsafe {
            has_run = bridge::irlive_split_coroutines(self.module.as_mut_ptr(), machine, terminated.as_ptr(), sink);
        });
        if has_run { Ok(found) } else { Err(format!("bad pipeline: {}", String::from_utf8_lossy(&found.concat()))) }
    }

    /// For each of some objects of a future, where its poll function hands the address on. `None` if the module
    /// does not define that function.
    pub fn escapes(&self, poll: &str, objects: &[&Object]) -> Option<Vec<Option<Escape>>> {
        let function = self.module.get_function(poll).filter(|function| function.count_basic_blocks() > 0)?;
        // An argument is in scope everywhere, whatever variable has its name.
        let name = |object: &&Object| CString::new(&*object.name).ok().filter(|_| object.role != HeldRole::Argument);
        let names: Vec<_> = objects.iter().map(|object| name(object).unwrap_or_default()).collect();
        let field = |(object, name): (&&Object, &CString)| FutureField {
            name: name.as_ptr(),
            offset: object.offset.unwrap_or_default(),
            bytes: object.bytes,
        };
        let fields: Vec<_> = objects.iter().zip(&names).map(field).collect();
        // SAFETY: the function is the borrowed module's, and the names outlive the call.
        let found = bridge::collect(|sink| unsafe {
            bridge::irlive_find_escapes(
                function.as_value_ref(),
                fields.as_ptr(),
                fields.len(),
                self.is_optimized,
                sink,
            );
        });
        parse(&found).ok()?.pop()
    }
}
