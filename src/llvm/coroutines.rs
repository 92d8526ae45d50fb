//! Opens a module for reading its futures and coroutines, and has LLVM split those that are not split yet.

use std::ffi::{CStr, CString, c_void};
use std::ptr;

use inkwell::llvm_sys::prelude::LLVMValueRef;
use inkwell::module::Module as LlvmModule;
use inkwell::targets::{TargetData, TargetMachine};
use inkwell::values::AsValueRef;

use super::body::Defined;
use super::bridge::{self, SplitObserver};
use super::debug_node::DebugNode;
use super::machine::MachineSpec;
use super::pipeline::{Pipeline, allow_optimization};
use super::raw::{self, Definition};
use crate::ir::{ValueId, text_of_bytes};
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
    if let Some(machine) = &machine {
        spec.retarget(module, machine);
    }
    let lowered = Pipeline { passes: LOWERING, ..Pipeline::default() }.apply(module, machine.as_ref());
    module.set_triple(&triple);
    lowered
}

/// A module that is used up in reading its coroutines.
pub(crate) struct CoroutineReader<'a, 'context> {
    pub(super) module: &'a LlvmModule<'context>,
    /// It is not known to be what a frontend made.
    pub is_optimized: bool,
}

/// The frame that LLVM has given a coroutine.
pub(crate) struct SplitFrame {
    pub bytes: u64,
    /// Values of the function before the split, with their offsets. One may come several times.
    pub fields: Vec<(ValueId, u64)>,
}

impl SplitFrame {
    fn new(numbers: &[u64]) -> Option<Self> {
        let (&bytes, fields) = numbers.split_first()?;
        let fields = fields.as_chunks().0.iter().map(|&[value, offset]| (ValueId::new(value as usize), offset));
        Some(Self { bytes, fields: fields.collect() })
    }
}

struct Watcher<'a, 'context> {
    module: &'a LlvmModule<'context>,
    observe: &'a mut dyn FnMut(Defined),
}

unsafe extern "C" fn before_split(state: *mut c_void, handle: LLVMValueRef) {
    // SAFETY: the state is the one that `split` gave, and no pass runs until this returns.
    unsafe {
        let watcher = &mut *state.cast::<Watcher>();
        let definition = Definition { handle, name: text_of_bytes(raw::name(handle)), position: 0 };
        (watcher.observe)(Defined::new(watcher.module, definition));
    }
}

impl<'a> CoroutineReader<'a, '_> {
    /// A `no-link` build lacks the C++ that all the rest takes.
    pub const IS_BUILT: bool = bridge::IS_BUILT;

    pub fn has_debug_types(&self) -> bool {
        // SAFETY: the module is borrowed.
        unsafe { bridge::irlive_has_debug_types(self.module.as_mut_ptr()) }
    }

    pub fn pointer_bytes(&self) -> u64 {
        let layout = self.module.get_data_layout();
        TargetData::create(&layout.as_str().to_string_lossy()).get_pointer_byte_size(None).into()
    }

    /// The module's types, and then its definitions of functions, as far as their names start with `prefix`.
    pub fn debug_nodes(&self, prefix: &CStr) -> Vec<DebugNode<'a>> {
        let module = self.module.as_mut_ptr();
        // SAFETY: the module is borrowed and verified, and C++ sends an array of its nodes.
        unsafe {
            let found = bridge::collect_array(|sink| bridge::irlive_find_debug_nodes(module, prefix.as_ptr(), sink));
            found.into_iter().filter_map(|node| DebugNode::new(self.module.get_context().raw(), node)).collect()
        }
    }

    /// In module order.
    pub fn functions(&mut self) -> Vec<Defined<'_>> {
        // SAFETY: the module is verified, and the reader stays borrowed.
        raw::definitions(self.module).into_iter().map(|found| unsafe { Defined::new(self.module, found) }).collect()
    }

    pub fn function(&mut self, symbol: &str) -> Option<Defined<'_>> {
        let function = self.module.get_function(symbol).filter(|function| function.count_basic_blocks() > 0)?;
        let definition = Definition { handle: function.as_value_ref(), name: symbol.to_owned(), position: 0 };
        // SAFETY: the module is verified, and the reader stays borrowed.
        Some(unsafe { Defined::new(self.module, definition) })
    }

    /// Shows `observe` each coroutine that is not split yet, just before its split, and returns their frames in that
    /// order. With no `pipeline`, they are split as they stand.
    pub fn split(
        &mut self,
        pipeline: Option<&str>,
        plan: &Plan,
        observe: &mut dyn FnMut(Defined),
    ) -> Result<Vec<Option<SplitFrame>>, String> {
        if !has_unsplit(self.module) {
            return Ok(Vec::new());
        }
        let spec = MachineSpec::of(self.module, plan);
        let machine = spec.create();
        if let Some(machine) = &machine {
            spec.retarget(self.module, machine);
        }
        if pipeline.is_some() && self.is_optimized {
            allow_optimization(self.module);
        }
        let passes = pipeline.map_or(LOWERING.into(), |pipeline| format!("{pipeline},{LOWERING}"));
        let passes = CString::new(passes).map_err(|_| "the pipeline holds a NUL")?;
        let machine = machine.as_ref().map_or(ptr::null_mut(), TargetMachine::as_mut_ptr);
        let mut watcher = Watcher { module: self.module, observe };
        let observer = SplitObserver { state: (&raw mut watcher).cast(), before_split };
        let mut has_run = false;
        // SAFETY: the module, the machine, the string and the watcher outlive the call.
        let sent = bridge::collect(|sink| unsafe {
            has_run =
                bridge::irlive_split_coroutines(self.module.as_mut_ptr(), machine, passes.as_ptr(), observer, sink);
        });
        if !has_run {
            return Err(format!("bad pipeline: {}", String::from_utf8_lossy(&sent.concat())));
        }
        // SAFETY: a pipeline that has run sends arrays of numbers.
        Ok(sent.iter().map(|message| SplitFrame::new(&unsafe { bridge::read_array(message) })).collect())
    }
}
