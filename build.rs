//! Records the version of the LLVM being linked, refuses one that the features do not name, and
//! builds the C++ bridge against it.

use std::env;
use std::ffi::OsStr;
use std::process::Command;

const SUPPORTED: [u32; 5] = [19, 20, 21, 22, 23];
const BRIDGE: &str = "src/llvm/cpp";

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    // A position-independent binary relocates all of LLVM's tables at each start, in each worker too.
    let is_static = !has_feature("DYNAMIC") && !has_feature("NO_LINK");
    if is_static && env::var("TARGET").is_ok_and(|target| target.ends_with("-linux-gnu")) {
        println!("cargo::rustc-link-arg-bins=-no-pie");
    }
    // `scripts/dist` names a folder of static archives, to link in what is otherwise shared.
    println!("cargo::rerun-if-env-changed=IRLIVE_LINK_SEARCH");
    if let Ok(folder) = env::var("IRLIVE_LINK_SEARCH") {
        println!("cargo::rustc-link-search=native={folder}");
    }
    match prepare_llvm() {
        Ok(version) => println!("cargo::rustc-env=IRLIVE_LLVM_VERSION={version}"),
        Err(message) => println!("cargo::error={message}"),
    }
}

fn has_feature(name: &str) -> bool {
    env::var_os(format!("CARGO_FEATURE_{name}")).is_some()
}

/// Returns its version.
fn prepare_llvm() -> Result<String, String> {
    let selected: Vec<u32> = SUPPORTED.into_iter().filter(|major| has_feature(&format!("LLVM{major}"))).collect();
    let [major] = selected[..] else {
        return Err("irlive needs exactly one of the features llvm19 to llvm23. For a version other than 22, \
                    pass for example `--no-default-features --features llvm19,mimalloc`."
            .into());
    };
    if has_feature("NO_LINK") {
        return Ok(major.to_string());
    }
    let from_wheels = if major == 23 { " docs/building.md says how to get LLVM 23 with pip." } else { "" };
    let remedy = format!(
        "On Debian, run `apt-get install llvm-{major}-dev libpolly-{major}-dev libzstd-dev` and then \
         `cargo clean -p llvm-sys`. Elsewhere, set LLVM_SYS_{major}1_PREFIX to the folder that holds \
         bin/llvm-config.{from_wheels} For another LLVM, pass `--no-default-features --features llvmNN,mimalloc`."
    );
    // llvm-sys passes on the llvm-config that it chose. It also accepts a newer LLVM, whose C API differs.
    let config = env::var_os(format!("DEP_LLVM_{major}_CONFIG_PATH"))
        .ok_or_else(|| format!("LLVM {major} was not found. {remedy}"))?;
    let ask =
        |flag| ask(&config, flag).map_err(|error| format!("{} does not run: {error}. {remedy}", config.display()));
    let version = ask("--version")?;
    if !version.starts_with(&format!("{major}.")) {
        return Err(format!("{} is LLVM {version}, but this build needs LLVM {major}. {remedy}", config.display()));
    }
    // LLVM's headers must be read as LLVM itself was built.
    let assertions = if ask("--assertion-mode")? == "ON" { "" } else { " -DNDEBUG" };
    build_bridge(&ask("--includedir")?, &(ask("--cxxflags")? + assertions))?;
    Ok(version)
}

fn ask(config: &OsStr, flag: &str) -> std::io::Result<String> {
    Ok(String::from_utf8_lossy(&Command::new(config).arg(flag).output()?.stdout).trim().to_owned())
}

fn build_bridge(headers: &str, llvm_flags: &str) -> Result<(), String> {
    println!("cargo::rerun-if-changed={BRIDGE}");
    let mut build = cc::Build::new();
    // With no run-time type information it links against an LLVM built either way.
    build.cpp(true).debug(false).opt_level(1).flag("-fno-rtti").flag("-isystem").flag(headers);
    for flag in
        llvm_flags.split_whitespace().filter(|flag| ["-D", "-f", "-std"].iter().any(|start| flag.starts_with(start)))
    {
        build.flag(flag);
    }
    // llvm-sys links the C++ library that LLVM uses.
    build.cpp_link_stdlib(None).file(format!("{BRIDGE}/bridge.cpp"));
    build.try_compile("irlive_bridge").map_err(|error| format!("the C++ bridge does not build: {error}"))
}
