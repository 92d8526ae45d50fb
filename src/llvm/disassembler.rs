//! Turns a binary's bytes back into the text that the code generator prints.

use std::ffi::{CStr, CString, c_char};
use std::ptr;

use inkwell::llvm_sys::disassembler::*;

use super::machine;
use crate::triple::Triple;

pub(crate) struct Decoded {
    pub offset: u32,
    pub text: String,
}

pub(crate) struct Disassembler(LLVMDisasmContextRef);

impl Disassembler {
    /// `None` if this build of LLVM has none for the triple.
    pub fn new(triple: &str, cpu: &str, features: &str) -> Option<Self> {
        machine::register_targets();
        // A function may turn on more features than its module has.
        let features = if Triple(triple).architecture() == "aarch64" { "+all" } else { features };
        let [triple, cpu, features] = [triple, cpu, features].map(|text| CString::new(text).unwrap_or_default());
        // SAFETY: the strings outlive the call, and the callbacks are optional.
        let context = unsafe {
            LLVMCreateDisasmCPUFeatures(
                triple.as_ptr(),
                cpu.as_ptr(),
                features.as_ptr(),
                ptr::null_mut(),
                0,
                None,
                None,
            )
        };
        (!context.is_null()).then(|| Self(context))
    }

    /// Up to the first bytes that are no instruction.
    pub fn decode(&self, code: &[u8]) -> Vec<Decoded> {
        let mut decoded = Vec::new();
        let mut offset = 0;
        let mut text = [0 as c_char; 256];
        while offset < code.len() {
            let rest = &code[offset..];
            // SAFETY: LLVM only reads the bytes, and ends what it writes to the buffer with a NUL.
            let (size, text) = unsafe {
                let start = rest.as_ptr().cast_mut();
                let length = rest.len() as u64;
                let size = LLVMDisasmInstruction(self.0, start, length, 0, text.as_mut_ptr(), text.len());
                (size, CStr::from_ptr(text.as_ptr()).to_string_lossy().into_owned())
            };
            if size == 0 {
                break;
            }
            decoded.push(Decoded { offset: offset as u32, text });
            offset += size;
        }
        decoded
    }
}

impl Drop for Disassembler {
    fn drop(&mut self) {
        // SAFETY: the context is this value's own.
        unsafe { LLVMDisasmDispose(self.0) }
    }
}
