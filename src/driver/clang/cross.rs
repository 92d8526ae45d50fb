//! What a compiler knows without being told, and so clang has to be told in its place: the target, and where
//! the C library's headers lie. Both come from names and folders, since the compiler is never run.

use std::path::{Path, PathBuf};
use std::sync::LazyLock;

use regex::Regex;

use super::checkout::real;
use super::tables::lists;
use super::words::{Flag, last_value};
use crate::paths;
use crate::triple::Triple;

/// A name with one of these as a part, and no target before it, is a compiler for this machine.
const NATIVE: &str = "cc CC c++ cxx gcc g++ clang clang++ c89 c99 tcc zig icc icpc icx icpx nvc nvc++ hipcc amdclang*
    mpicc mpiCC mpic++ mpicxx mpiic* h5cc h5c++ h5pcc colorgcc gclang* wllvm* craycc crayCC";
/// Wrappers whose names look like those of cross compilers.
const NO_TARGETS: &str = "musl afl hfuzz c89 c99 llvm ccache sccache distcc kokkos host";
const HOSTED: [&str; 9] = ["linux", "mingw", "windows", "cygwin", "darwin", "freebsd", "netbsd", "openbsd", "android"];

/// The flags to put before and after the build's own.
#[derive(Default)]
pub(super) struct Implied {
    pub before: Vec<Flag>,
    pub after: Vec<Flag>,
}

/// `flags` are the build's and the user's. `installed` is where the compiler lies, if it is on this machine.
pub(super) fn implied(name: &str, installed: Option<&Path>, flags: &[Flag], is_cpp: bool) -> Result<Implied, String> {
    let mut implied = Implied::default();
    if name.contains("++") {
        implied.before.push(vec!["--driver-mode=g++".into()]);
    }
    let installed = installed.map(real);
    // `cc` may be a link to a cross compiler.
    let linked = installed.as_ref().and_then(|path| prefix_of(path.file_name()?.to_str()?));
    let is_foreign = |prefix: &&str| Triple(prefix).architecture() != Triple(std::env::consts::ARCH).architecture();
    let chosen = last_value(flags, "--target=");
    let Some(prefix) = prefix_of(name).or(linked.filter(is_foreign)) else {
        let is_native = |part: &str| lists(NATIVE, part) || lists(NATIVE, part.trim_end_matches(char::is_numeric));
        if chosen.is_none() && !name.split(['-', '_', '.']).any(is_native) {
            return Err(format!("irlive cannot tell which target {name} compiles for; name it with --target"));
        }
        return Ok(implied);
    };
    let triple = triple_of(prefix, flags);
    if chosen.is_some_and(|chosen| Triple(chosen).architecture() != Triple(&triple).architecture()) {
        return Ok(implied);
    }
    implied.before.push(vec![format!("--target={triple}")]);
    let is_hosted = Triple(&triple).mentions(&HOSTED);
    // GCC packs enumerations on bare ARM, and headers count on their size.
    if Triple(&triple).architecture() == "arm" && !is_hosted && !name.contains("clang") {
        implied.before.push(vec!["-fshort-enums".into()]);
    }
    let is_told = flags.iter().any(|flag| lists("--sysroot=* -nostdinc -nostdlibinc", &flag[0]));
    if !is_told && let Some(folder) = installed.as_ref().and_then(|path| path.parent()) {
        let top = folder.parent().unwrap_or(folder);
        if prefix == "emscripten" {
            implied.before.extend(emscripten_headers(folder));
        } else if is_hosted {
            implied.before.extend(hosted_headers(top, prefix));
        } else {
            implied.after = bare_headers(top, prefix, flags, is_cpp);
        }
    }
    Ok(implied)
}

/// `arm-none-eabi-gcc-12` has the prefix `arm-none-eabi`.
fn prefix_of(name: &str) -> Option<&str> {
    static CROSS: LazyLock<Regex> = LazyLock::new(|| {
        Regex::new(r"^([\w.-]+?)-(?:gcc|g\+\+|cc|c\+\+|clang|clang\+\+)(?:[-.][\w.-]+)?$")
            .expect("the pattern is valid")
    });
    if lists("emcc emcc.* em++ em++.*", name) {
        return Some("emscripten");
    }
    let prefix = CROSS.captures(name)?.get(1)?.as_str();
    (!lists(NO_TARGETS, prefix)).then_some(prefix)
}

/// Most prefixes are triples as they stand. Clang refuses one that it does not know.
fn triple_of(prefix: &str, flags: &[Flag]) -> String {
    let has = |table| flags.iter().any(|flag| lists(table, &flag[0]));
    match prefix {
        "emscripten" if has("-m64 -sMEMORY64 -sMEMORY64=1 -sMEMORY64=2") => "wasm64-unknown-emscripten".into(),
        "emscripten" => "wasm32-unknown-emscripten".into(),
        "mingw32" => "i686-w64-mingw32".into(),
        // One GCC serves both widths, and 32 bits is its default.
        _ if prefix.starts_with("riscv-") => {
            let is_wide = last_value(flags, "-march=").is_some_and(|march| march.starts_with("rv64"));
            let system = if prefix.contains("linux") { "linux-gnu" } else { "elf" };
            format!("riscv{}-unknown-{system}", if is_wide { 64 } else { 32 })
        }
        _ => prefix.into(),
    }
}

fn emscripten_headers(folder: &Path) -> Vec<Flag> {
    let cache = std::env::var_os("EM_CACHE").map(paths::absolute).unwrap_or_else(|| folder.join("cache"));
    let Some(sysroot) = first_folder(&cache, &["sysroot".into()]) else { return Vec::new() };
    vec![vec![format!("--sysroot={}", sysroot.display())], with_folder("-isystem", &sysroot.join("include/compat"))]
}

/// Clang knows these layouts, once it is shown the toolchain.
fn hosted_headers(top: &Path, prefix: &str) -> Vec<Flag> {
    let inside = ["libc", "sysroot", "sys-root"].map(|name| format!("{prefix}/{name}"));
    let sysroot = first_folder(top, &inside).or_else(|| first_folder(top, &["sysroot".into()]));
    let mut flags = Vec::from_iter(sysroot.map(|folder| vec![format!("--sysroot={}", folder.display())]));
    if top.join("lib/gcc").join(prefix).is_dir() && top != Path::new("/usr") {
        flags.push(vec![format!("--gcc-toolchain={}", top.display())]);
    }
    flags
}

/// In GCC's order: the C++ library, the compiler's own headers, which are now clang's, and the C library.
fn bare_headers(top: &Path, prefix: &str, flags: &[Flag], is_cpp: bool) -> Vec<Flag> {
    let has_specs = |name: &str| flags.iter().any(|flag| flag[0].starts_with("-specs=") && flag[0].ends_with(name));
    // A vendor's archive has the first layout, and Debian the second.
    let usual = first_folder(top, &[format!("{prefix}/include"), format!("lib/{prefix}/include")]);
    let picolibc = [
        format!("picolibc/{prefix}/include"),
        format!("lib/picolibc/{prefix}/include"),
        format!("{prefix}/picolibc/include"),
    ];
    let picolibc = has_specs("picolibc.specs").then(|| first_folder(top, &picolibc)).flatten();
    let Some(library) = picolibc.or(usual) else { return Vec::new() };

    let mut found = vec![vec!["-nostdlibinc".to_owned()]];
    let wants_cpp = is_cpp && !flags.iter().any(|flag| flag[0] == "-nostdinc++");
    if wants_cpp && let Some(cpp) = newest_version(&library.join("c++")) {
        found.extend([cpp.clone(), cpp.join(prefix), cpp.join("backward")].map(|path| with_folder("-isystem", &path)));
    }
    if has_specs("nano.specs") {
        let nano = first_folder(&library, &["newlib-nano".into(), "nano".into()]);
        found.extend(nano.map(|folder| with_folder("-isystem", &folder)));
    }
    found.push(with_folder("-idirafter", &library));
    found
}

fn newest_version(folder: &Path) -> Option<PathBuf> {
    let numbers = |path: &PathBuf| -> Vec<u32> {
        paths::file_name(&path.to_string_lossy()).split('.').map_while(|part| part.parse().ok()).collect()
    };
    std::fs::read_dir(folder).ok()?.flatten().map(|entry| entry.path()).max_by_key(numbers)
}

fn first_folder(base: &Path, names: &[String]) -> Option<PathBuf> {
    names.iter().map(|name| base.join(name)).find(|path| path.is_dir())
}

fn with_folder(flag: &str, folder: &Path) -> Flag {
    vec![flag.into(), folder.display().to_string()]
}

/// The start of the flag that picks a processor of this target.
pub(super) fn cpu_option(triple: &str) -> &'static str {
    match Triple(triple).architecture() {
        "avr" => "-mmcu=",
        name if lists("x86_64 i386 s390x systemz mips* loongarch* nvptx*", name) => "-march=",
        _ => "-mcpu=",
    }
}
