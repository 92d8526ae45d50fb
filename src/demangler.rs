//! LLVM's demangler for C++. It is a function of a string, which the earliest stages need, and so it stands
//! apart from `llvm`.
#![allow(unsafe_code, reason = "a call into the C++ bridge")]

#[cfg(not(feature = "no-link"))]
pub(crate) fn itanium(symbol: &str) -> Option<String> {
    use std::ffi::{CStr, c_char};

    unsafe extern "C" {
        fn irlive_demangle(symbol: *const c_char, length: usize) -> *mut c_char;
        fn free(memory: *mut std::ffi::c_void);
    }
    // SAFETY: the length is the symbol's, and the result is null or a C string from `malloc`.
    unsafe {
        let name = irlive_demangle(symbol.as_ptr().cast(), symbol.len());
        let text = (!name.is_null()).then(|| CStr::from_ptr(name).to_string_lossy().into_owned());
        free(name.cast());
        text
    }
}

/// Such a build has no bridge.
#[cfg(feature = "no-link")]
pub(crate) fn itanium(_: &str) -> Option<String> {
    None
}
