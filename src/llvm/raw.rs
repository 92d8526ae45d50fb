//! Small helpers over the C API.

use std::ffi::{CStr, c_char};

use inkwell::llvm_sys::LLVMAttributeFunctionIndex;
use inkwell::llvm_sys::core::*;
use inkwell::llvm_sys::prelude::*;
use inkwell::module::Module;

use crate::ir::text_of_bytes;

/// # Safety
/// `start` is null, or points to `length` bytes that outlive `'a`.
pub(super) unsafe fn bytes<'a>(start: *const c_char, length: usize) -> &'a [u8] {
    // SAFETY: the caller's promise.
    if start.is_null() { &[] } else { unsafe { std::slice::from_raw_parts(start.cast(), length) } }
}

/// # Safety
/// `value` is alive, and keeps its name, for `'a`.
pub(super) unsafe fn name<'a>(value: LLVMValueRef) -> &'a [u8] {
    let mut length = 0;
    // SAFETY: the caller's promise; LLVM gives the length of what it returns.
    unsafe { bytes(LLVMGetValueName2(value, &mut length), length) }
}

/// Copies a message and frees it.
///
/// # Safety
/// `message` is null, or a string from LLVM that the caller owns.
pub(super) unsafe fn take_message(message: *mut c_char) -> String {
    if message.is_null() {
        return String::new();
    }
    // SAFETY: the caller's promise; it is not used after it is freed.
    unsafe {
        let text = CStr::from_ptr(message).to_string_lossy().into_owned();
        LLVMDisposeMessage(message);
        text
    }
}

/// Walks one of LLVM's linked lists.
///
/// # Safety
/// `next` is the list's successor function, and the list does not change during the walk.
pub(super) unsafe fn walk<T>(
    first: *mut T,
    next: unsafe extern "C" fn(*mut T) -> *mut T,
) -> impl Iterator<Item = *mut T> {
    let present = |item: *mut T| (!item.is_null()).then_some(item);
    // SAFETY: the caller's promise.
    std::iter::successors(present(first), move |&item| present(unsafe { next(item) }))
}

/// A function with a body, read or not, in a module that outlives this.
#[derive(Clone)]
pub(super) struct Definition {
    pub handle: LLVMValueRef,
    /// An unnamed function has its number.
    pub name: String,
    /// Among the module's definitions.
    pub position: u32,
}

/// In module order.
pub(super) fn definitions(module: &Module) -> Vec<Definition> {
    let module = module.as_mut_ptr();
    // SAFETY: the module is borrowed, and each list is walked with its own functions.
    unsafe {
        // LLVM numbers unnamed functions after the other unnamed globals.
        let others = walk(LLVMGetFirstGlobal(module), LLVMGetNextGlobal)
            .chain(walk(LLVMGetFirstGlobalAlias(module), LLVMGetNextGlobalAlias))
            .chain(walk(LLVMGetFirstGlobalIFunc(module), LLVMGetNextGlobalIFunc));
        let mut next_number = others.filter(|&global| name(global).is_empty()).count();
        let mut definitions = Vec::new();
        for handle in walk(LLVMGetFirstFunction(module), LLVMGetNextFunction) {
            let symbol = name(handle);
            if LLVMIsDeclaration(handle) == 0 {
                let name = if symbol.is_empty() { next_number.to_string() } else { text_of_bytes(symbol) };
                definitions.push(Definition { handle, name, position: definitions.len() as u32 });
            }
            next_number += usize::from(symbol.is_empty());
        }
        definitions
    }
}

/// Null if the function has none with that key. Equal attributes are one object.
///
/// # Safety
/// `function` is a live function.
pub(super) unsafe fn string_attribute(function: LLVMValueRef, key: &str) -> LLVMAttributeRef {
    // SAFETY: the caller's promise; the length is the key's.
    unsafe {
        LLVMGetStringAttributeAtIndex(function, LLVMAttributeFunctionIndex, key.as_ptr().cast(), key.len() as u32)
    }
}

/// # Safety
/// `attribute` is null, or a live string attribute.
pub(super) unsafe fn attribute_text(attribute: LLVMAttributeRef) -> String {
    if attribute.is_null() {
        return String::new();
    }
    let mut length = 0;
    // SAFETY: the caller's promise; LLVM gives the length of what it returns.
    unsafe { text_of_bytes(bytes(LLVMGetStringAttributeValue(attribute, &mut length), length as usize)) }
}

/// A module flag, wrapped as a value.
fn flag(module: &Module, key: &str) -> Option<LLVMValueRef> {
    // SAFETY: the module is borrowed, and the length is the key's.
    unsafe {
        let flag = LLVMGetModuleFlag(module.as_mut_ptr(), key.as_ptr().cast(), key.len());
        (!flag.is_null()).then(|| LLVMMetadataAsValue(module.get_context().raw(), flag))
    }
}

pub(super) fn number_flag(module: &Module, key: &str) -> Option<u64> {
    let flag = flag(module, key)?;
    let mut constant = std::ptr::null_mut();
    // SAFETY: a wrapped constant has exactly one operand, which is checked to be an integer.
    unsafe {
        if LLVMIsAValueAsMetadata(flag).is_null() {
            return None;
        }
        LLVMGetMDNodeOperands(flag, &mut constant);
        (!LLVMIsAConstantInt(constant).is_null()).then(|| LLVMConstIntGetZExtValue(constant))
    }
}

/// Empty if the module has no such flag.
pub(super) fn text_flag(module: &Module, key: &str) -> String {
    let mut length = 0;
    // SAFETY: LLVM returns null for a flag that is no string, and else gives its length.
    flag(module, key).map_or(String::new(), |flag| unsafe {
        text_of_bytes(bytes(LLVMGetMDString(flag, &mut length), length as usize))
    })
}

/// Sets one of LLVM's command-line options, for the whole process.
pub(super) fn set_option(option: &'static CStr) {
    let arguments = [c"irlive".as_ptr(), option.as_ptr()];
    // SAFETY: the strings are static, and the count is right.
    unsafe { inkwell::llvm_sys::support::LLVMParseCommandLineOptions(2, arguments.as_ptr(), c"".as_ptr()) };
}
