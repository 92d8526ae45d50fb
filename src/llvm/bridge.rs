//! The entry points of the C++ in `cpp`, for what LLVM's C API cannot reach.

use std::ffi::{c_char, c_void};

use inkwell::llvm_sys::prelude::{LLVMBasicBlockRef, LLVMModuleRef, LLVMValueRef};
use inkwell::llvm_sys::target_machine::LLVMTargetMachineRef;
use inkwell::module::Module;

use super::raw;

/// The C++ needs LLVM's headers, which the `no-link` feature does not look for.
pub(super) const IS_BUILT: bool = !cfg!(feature = "no-link");

#[repr(C)]
pub(super) struct Sink {
    state: *mut c_void,
    receive: unsafe extern "C" fn(*mut c_void, *const c_char, usize),
}

#[repr(C)]
pub(super) struct Choices {
    pub trace: bool,
    pub hoists: bool,
    pub uses_basic_allocator: bool,
    pub surveys: bool,
    pub prints: bool,
    pub traps_unreachable: bool,
}

/// Called with the state, the index of a watched function, a pass, the function, and its serial numbers.
pub(super) type Observer = unsafe extern "C" fn(*mut c_void, usize, *const c_char, LLVMValueRef, *const u64, usize);

#[repr(C)]
pub(super) struct ReplayRequest {
    pub pipeline: *const c_char,
    pub skipped: *const c_char,
    pub watched: *const *const c_char,
    pub watched_count: usize,
    pub vectorizes_straight_lines: bool,
    pub vectorizes_loops: bool,
    pub unrolls_loops: bool,
    pub state: *mut c_void,
    pub observe: Option<Observer>,
}

#[repr(C)]
pub(super) struct SplitObserver {
    pub state: *mut c_void,
    pub before_split: unsafe extern "C" fn(*mut c_void, LLVMValueRef),
}

/// Gathers all that `call` sends to its sink.
pub(super) fn collect(call: impl FnOnce(Sink)) -> Vec<Vec<u8>> {
    unsafe extern "C" fn receive(state: *mut c_void, start: *const c_char, length: usize) {
        // SAFETY: the state is the vector below, and C++ gives the length of what it sends.
        unsafe { (*state.cast::<Vec<Vec<u8>>>()).push(raw::bytes(start, length).to_vec()) }
    }
    let mut messages: Vec<Vec<u8>> = Vec::new();
    call(Sink { state: (&raw mut messages).cast(), receive });
    messages
}

/// # Safety
/// `message` is an array of `T`, as `Sink::sendArray` sends it.
pub(super) unsafe fn read_array<T: Copy>(message: &[u8]) -> Vec<T> {
    debug_assert!(message.len().is_multiple_of(size_of::<T>()));
    // SAFETY: the caller's promise; the copy of the bytes need not be aligned.
    message.chunks_exact(size_of::<T>()).map(|item| unsafe { item.as_ptr().cast::<T>().read_unaligned() }).collect()
}

/// # Safety
/// `call` sends one array of `T`, or nothing.
pub(super) unsafe fn collect_array<T: Copy>(call: impl FnOnce(Sink)) -> Vec<T> {
    // SAFETY: the caller's promise.
    unsafe { read_array(&collect(call).pop().unwrap_or_default()) }
}

/// Where the C++ is not built, each function does nothing and returns its type's default.
macro_rules! entry_points {
    ($($(#[$condition:meta])* fn $name:ident($($argument:ident: $type:ty),*) $(-> $result:ty)?;)*) => {
        #[cfg(not(feature = "no-link"))]
        unsafe extern "C" {
            $($(#[$condition])* pub(super) fn $name($($argument: $type),*) $(-> $result)?;)*
        }
        $(
            #[cfg(feature = "no-link")]
            $(#[$condition])*
            pub(super) unsafe fn $name($(_: $type),*) $(-> $result)? {
                Default::default()
            }
        )*
    };
}

entry_points! {
    fn irlive_compile(
        module: LLVMModuleRef,
        machine: LLVMTargetMachineRef,
        positions: *const u32,
        count: usize,
        choices: Choices,
        sink: Sink
    );
    fn irlive_recover_from_crashes();
    fn irlive_start_verifier(module: LLVMModuleRef) -> *mut c_void;
    fn irlive_read_and_verify(verifier: *mut c_void, function: LLVMValueRef) -> bool;
    fn irlive_end_verifier(verifier: *mut c_void);
    fn irlive_drop_body(function: LLVMValueRef);
    fn irlive_knows_cpu(machine: LLVMTargetMachineRef, cpu: *const c_char) -> bool;
    fn irlive_find_fault(function: LLVMValueRef, sink: Sink);
    fn irlive_replay(module: LLVMModuleRef, machine: LLVMTargetMachineRef, request: *const ReplayRequest, sink: Sink);
    fn irlive_slice(module: LLVMModuleRef, symbol: *const c_char, still_called: *const c_char) -> bool;
    fn irlive_list_sites(module: LLVMModuleRef, lines: *const c_char, sink: Sink);
    fn irlive_apply_edits(module: LLVMModuleRef, edits: *const c_char) -> bool;
    fn irlive_block_counts(function: LLVMValueRef, sink: Sink);
    fn irlive_has_debug_types(module: LLVMModuleRef) -> bool;
    fn irlive_find_debug_nodes(module: LLVMModuleRef, prefix: *const c_char, sink: Sink);
    fn irlive_promote_slots(function: LLVMValueRef);
    fn irlive_inline_call(call: LLVMValueRef) -> bool;
    fn irlive_fold_aggregates(function: LLVMValueRef);
    fn irlive_switch_target(switch: LLVMValueRef, value: u64) -> LLVMBasicBlockRef;
    fn irlive_upgrade_coroutines(module: LLVMModuleRef);
    fn irlive_mark_unsplit(module: LLVMModuleRef) -> bool;
    fn irlive_split_coroutines(
        module: LLVMModuleRef,
        machine: LLVMTargetMachineRef,
        pipeline: *const c_char,
        observer: SplitObserver,
        sink: Sink
    ) -> bool;
    fn irlive_print_module(module: LLVMModuleRef, sink: Sink);
    fn irlive_print_instructions(module: LLVMModuleRef, functions: *const LLVMValueRef, count: usize, sink: Sink) -> bool;
    #[cfg(not(feature = "no-link"))]
    fn irlive_debug_records(function: LLVMValueRef, sink: Sink);
    #[cfg(not(feature = "no-link"))]
    fn irlive_debug_expression(expression: inkwell::llvm_sys::prelude::LLVMMetadataRef, sink: Sink);
    #[cfg(feature = "llvm23")]
    fn irlive_upgrade_debug_info(module: LLVMModuleRef);
    fn irlive_write_bitcode(module: LLVMModuleRef, sink: Sink);
}

/// Makes a crash in the code generator cost one function. It takes over the process's crash
/// signals, so only a worker calls it.
pub(crate) fn recover_from_crashes() {
    // SAFETY: it has no arguments.
    unsafe { irlive_recover_from_crashes() }
}

/// Bitcode that compiles to the same code as the module itself.
pub(super) fn write_bitcode(module: &Module) -> Vec<u8> {
    // SAFETY: the module is borrowed.
    let written = collect(|sink| unsafe { irlive_write_bitcode(module.as_mut_ptr(), sink) }).pop();
    written.unwrap_or_else(|| module.write_bitcode_to_memory().as_slice().to_vec())
}
