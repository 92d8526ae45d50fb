//! LLVM's demangler. It needs no module, so any stage may use it.

use super::bridge;

pub(crate) fn itanium(symbol: &str) -> Option<String> {
    // SAFETY: the length is the symbol's.
    let sent = bridge::collect(|sink| unsafe { bridge::irlive_demangle(symbol.as_ptr().cast(), symbol.len(), sink) });
    sent.first().map(|name| String::from_utf8_lossy(name).into_owned())
}
