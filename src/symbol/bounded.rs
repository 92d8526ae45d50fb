//! Demangles C++ up to a length. A symbol refers back to its own parts, so its name can double with every few bytes.

use std::fmt;

use cpp_demangle::{DemangleOptions, ParseOptions, Symbol};

/// As `rustc_demangle` has it.
const LONGEST_NAME: usize = 1 << 20;
/// Twice as deep as `cpp_demangle` goes by itself.
const DEEPEST_RECURSION: u32 = 256;

pub(super) enum Failure {
    NotUnderstood,
    TooLong,
}

#[derive(Default)]
struct Name {
    text: String,
    is_too_long: bool,
}

impl fmt::Write for Name {
    fn write_str(&mut self, piece: &str) -> fmt::Result {
        self.is_too_long |= self.text.len() + piece.len() > LONGEST_NAME;
        if self.is_too_long { Err(fmt::Error) } else { self.text.write_str(piece) }
    }
}

pub(super) fn itanium(symbol: &str) -> Result<String, Failure> {
    match spell(symbol, ParseOptions::default(), DemangleOptions::default()) {
        // LLVM's demangler is next, and has no limit. So look whether a deeply nested name would be too long.
        Err(Failure::NotUnderstood) => {
            let parsing = ParseOptions::default().recursion_limit(DEEPEST_RECURSION);
            spell(symbol, parsing, DemangleOptions::default().recursion_limit(DEEPEST_RECURSION))?;
            Err(Failure::NotUnderstood)
        }
        spelt => spelt,
    }
}

fn spell(symbol: &str, parsing: ParseOptions, spelling: DemangleOptions) -> Result<String, Failure> {
    let parsed = Symbol::new_with_options(symbol, &parsing).map_err(|_| Failure::NotUnderstood)?;
    let mut name = Name::default();
    match parsed.structured_demangle(&mut name, &spelling) {
        Ok(()) => Ok(name.text),
        Err(_) if name.is_too_long => Err(Failure::TooLong),
        Err(_) => Err(Failure::NotUnderstood),
    }
}
