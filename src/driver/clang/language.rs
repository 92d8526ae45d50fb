//! Which language a command compiles its source as.

use std::path::Path;

use super::tables::lists;
use super::words::{Flag, last_value};

/// The values of `-x` that clang compiles to code by itself. For some others it runs GCC.
const COMPILED: &str = "c c++ c++-module objective-c objective-c++ cl clcpp cuda cu hip cpp-output c++-cpp-output
    c++-module-cpp-output objective-c-cpp-output objective-c++-cpp-output objc-cpp-output objc++-cpp-output
    cuda-cpp-output hip-cpp-output";
const CPP_EXTENSIONS: &str = "cc cp cpp cxx c++ C CC CPP CXX C++ ii mm M mii cppm ccm cxxm c++m ixx mpp";

/// The `-x` that stands before the source. `is_source` tells the source among the inputs.
pub(in crate::driver) fn named(flags: &[Flag], is_source: impl Fn(&str) -> bool) -> Option<String> {
    let position = flags.iter().position(|flag| is_input(flag) && is_source(&flag[0]));
    let language = last_value(&flags[..position.unwrap_or(flags.len())], "-x")?;
    (language != "none").then(|| language.to_owned())
}

pub(in crate::driver) fn is_input(flag: &Flag) -> bool {
    !flag[0].starts_with('-')
}

/// Assembly, Fortran and a header that is being precompiled are not.
pub(in crate::driver) fn is_code(language: Option<&str>, source: &Path) -> bool {
    language.map_or_else(|| crate::driver::is_for_clang(source), |language| lists(COMPILED, language))
}

/// For the extensions that other compilers know, and some versions of clang do not.
pub(super) fn implied(source: &Path) -> Option<String> {
    match extension(source) {
        "ixx" | "mpp" | "ccm" | "cxxm" | "c++m" => Some("c++-module".into()),
        _ => None,
    }
}

pub(super) fn is_cpp(language: Option<&str>, source: &Path) -> bool {
    language.map_or_else(|| lists(CPP_EXTENSIONS, extension(source)), |language| language.contains("c++"))
}

pub(super) fn is_offloaded(language: Option<&str>, source: &Path) -> bool {
    lists("hip* cu*", language.unwrap_or(extension(source)))
}

fn extension(source: &Path) -> &str {
    source.extension().and_then(|extension| extension.to_str()).unwrap_or_default()
}
