//! An LLVM context that reads modules and returns errors in place of exiting.

use std::cell::RefCell;
use std::ffi::{CStr, c_void};
use std::ptr;
use std::sync::Once;

use inkwell::context::Context;
use inkwell::llvm_sys::LLVMDiagnosticSeverity;
use inkwell::llvm_sys::bit_reader::{LLVMGetBitcodeModuleInContext2, LLVMParseBitcodeInContext2};
use inkwell::llvm_sys::core::*;
use inkwell::llvm_sys::debuginfo::{LLVMDebugMetadataVersion, LLVMGetModuleDebugMetadataVersion};
use inkwell::llvm_sys::prelude::*;
use inkwell::module::Module;

use super::raw;

/// What LLVM calls every buffer. A real path could not be told from the message after it.
pub(super) const BUFFER_NAME: &CStr = c"<input>";

type Errors = RefCell<Vec<String>>;

/// A module with a context of its own. `'a` is the life of the bytes that its bodies may yet be read from.
pub(super) struct Parsed<'a> {
    // Declared first so that it is dropped before its context.
    pub module: Module<'a>,
    /// It had debug info without the version flag that makes it count.
    pub has_lost_debug_info: bool,
    reader: Reader,
}

// SAFETY: the context moves with its only module, and LLVM ties neither to a thread.
unsafe impl Send for Parsed<'_> {}

struct Reader {
    // Declared first so that it is dropped first: it points to `errors`.
    context: Context,
    errors: Box<Errors>,
}

extern "C" fn collect_error(diagnostic: LLVMDiagnosticInfoRef, errors: *mut c_void) {
    // SAFETY: LLVM passes a live diagnostic, and the pointer that `Reader::new` gave it.
    unsafe {
        if LLVMGetDiagInfoSeverity(diagnostic) == LLVMDiagnosticSeverity::LLVMDSError {
            let message = raw::take_message(LLVMGetDiagInfoDescription(diagnostic));
            (*errors.cast::<Errors>()).borrow_mut().push(message);
        }
    }
}

impl Reader {
    fn new() -> Self {
        static CONFIGURE: Once = Once::new();
        // Otherwise the reader verifies a module with debug info by itself, and aborts if it is broken.
        CONFIGURE.call_once(|| raw::set_option(c"-disable-auto-upgrade-debug-info"));
        let reader = Self { context: Context::create(), errors: Box::default() };
        let errors = ptr::from_ref::<Errors>(&reader.errors).cast_mut().cast();
        // SAFETY: the box stays in place for as long as the context lives.
        unsafe { LLVMContextSetDiagnosticHandler(reader.context.raw(), Some(collect_error), errors) };
        reader
    }

    fn take_errors(&self) -> Option<String> {
        Some(self.errors.take().join("; ")).filter(|errors| !errors.is_empty())
    }
}

/// From here on, the parser declares what text uses and does not define.
pub(super) fn allow_incomplete_ir() {
    static ALLOW: Once = Once::new();
    drop(Reader::new());
    ALLOW.call_once(|| raw::set_option(c"-allow-incomplete-ir"));
}

impl<'a> Parsed<'a> {
    /// As `opt` does, it drops debug info of no known version unseen: even the verifier can crash on that.
    fn new(module: Module<'a>, reader: Reader) -> Self {
        // SAFETY: the module is borrowed.
        unsafe { super::bridge::irlive_upgrade_coroutines(module.as_mut_ptr()) };
        // SAFETY: the module is alive.
        let is_known = unsafe { LLVMGetModuleDebugMetadataVersion(module.as_mut_ptr()) == LLVMDebugMetadataVersion() };
        Self { has_lost_debug_info: !is_known && module.strip_debug_info(), module, reader }
    }

    /// The errors that LLVM has reported since the last call, if any.
    pub fn take_errors(&self) -> Option<String> {
        self.reader.take_errors()
    }

    /// `text` ends with a NUL that is not part of it.
    pub fn text(text: &[u8]) -> Result<Self, String> {
        let reader = Reader::new();
        let text = text.strip_suffix(b"\0").expect("the lexer reads up to a NUL");
        let mut module = ptr::null_mut();
        let mut message = ptr::null_mut();
        // SAFETY: the buffer borrows `text` for this call only, and is freed exactly once. inkwell's
        // own wrapper leaks it from LLVM 22 on, where the parser no longer takes it.
        unsafe {
            let buffer = borrow(text);
            #[cfg(any(feature = "llvm19", feature = "llvm20", feature = "llvm21"))]
            let failed = inkwell::llvm_sys::ir_reader::LLVMParseIRInContext(
                reader.context.raw(),
                buffer,
                &mut module,
                &mut message,
            );
            #[cfg(any(feature = "llvm22", feature = "llvm23"))]
            let failed = {
                let failed = inkwell::llvm_sys::ir_reader::LLVMParseIRInContext2(
                    reader.context.raw(),
                    buffer,
                    &mut module,
                    &mut message,
                );
                LLVMDisposeMemoryBuffer(buffer);
                failed
            };
            if failed != 0 {
                return Err(raw::take_message(message));
            }
            #[cfg(feature = "llvm23")]
            super::bridge::irlive_upgrade_debug_info(module);
            Ok(Self::new(Module::new(module), reader))
        }
    }

    pub fn bitcode(bitcode: &[u8]) -> Result<Self, String> {
        let reader = Reader::new();
        let mut module = ptr::null_mut();
        // SAFETY: the buffer borrows `bitcode` for this call only, and the parser does not take it.
        unsafe {
            let buffer = borrow(bitcode);
            let failed = LLVMParseBitcodeInContext2(reader.context.raw(), buffer, &mut module);
            LLVMDisposeMemoryBuffer(buffer);
            if failed == 0 {
                Ok(Self::new(Module::new(module), reader))
            } else {
                Err(reader.take_errors().unwrap_or_default())
            }
        }
    }

    /// Reads everything but the function bodies.
    pub fn lazily(bitcode: &'a [u8]) -> Result<Self, String> {
        let reader = Reader::new();
        let mut module = ptr::null_mut();
        // SAFETY: the module takes the buffer, and `'a` keeps `bitcode` alive as long as the module.
        unsafe {
            let failed = LLVMGetBitcodeModuleInContext2(reader.context.raw(), borrow(bitcode), &mut module);
            if failed == 0 {
                Ok(Self::new(Module::new(module), reader))
            } else {
                Err(reader.take_errors().unwrap_or_default())
            }
        }
    }
}

/// # Safety
/// `bytes` outlives the buffer.
unsafe fn borrow(bytes: &[u8]) -> LLVMMemoryBufferRef {
    // SAFETY: the caller's promise.
    unsafe { LLVMCreateMemoryBufferWithMemoryRange(bytes.as_ptr().cast(), bytes.len(), BUFFER_NAME.as_ptr(), 0) }
}
