//! Records the version of the LLVM being linked, and refuses one that the features do not name.

use std::env;
use std::process::Command;

const SUPPORTED: [u32; 5] = [19, 20, 21, 22, 23];

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    // A position-independent binary relocates all of LLVM's tables at each start, in each worker too.
    let is_static = !has_feature("DYNAMIC") && !has_feature("NO_LINK");
    if is_static && env::var("TARGET").is_ok_and(|target| target.ends_with("-linux-gnu")) {
        println!("cargo::rustc-link-arg-bins=-no-pie");
    }
    match llvm_version() {
        Ok(version) => println!("cargo::rustc-env=IRLIVE_LLVM_VERSION={version}"),
        Err(message) => println!("cargo::error={message}"),
    }
}

fn has_feature(name: &str) -> bool {
    env::var_os(format!("CARGO_FEATURE_{name}")).is_some()
}

fn llvm_version() -> Result<String, String> {
    let selected: Vec<u32> = SUPPORTED.into_iter().filter(|major| has_feature(&format!("LLVM{major}"))).collect();
    let [major] = selected[..] else {
        return Err("irlive needs exactly one of the features llvm19 to llvm23. For a version other than 22, \
                    pass for example `--no-default-features --features llvm19,mimalloc`."
            .into());
    };
    if has_feature("NO_LINK") {
        return Ok(major.to_string());
    }
    let remedy = format!(
        "On Debian, run `apt-get install llvm-{major}-dev libpolly-{major}-dev libzstd-dev` and then \
         `cargo clean -p llvm-sys`. Elsewhere, set LLVM_SYS_{major}1_PREFIX to the folder that holds \
         bin/llvm-config. For another LLVM, pass `--no-default-features --features llvmNN,mimalloc`."
    );
    // llvm-sys passes on the llvm-config that it chose. It also accepts a newer LLVM, whose C API differs.
    let config = env::var_os(format!("DEP_LLVM_{major}_CONFIG_PATH"))
        .ok_or_else(|| format!("LLVM {major} was not found. {remedy}"))?;
    let output = Command::new(&config)
        .arg("--version")
        .output()
        .map_err(|error| format!("{} does not run: {error}. {remedy}", config.display()))?;
    let version = String::from_utf8_lossy(&output.stdout).trim().to_owned();
    if !version.starts_with(&format!("{major}.")) {
        return Err(format!("{} is LLVM {version}, but this build needs LLVM {major}. {remedy}", config.display()));
    }
    Ok(version)
}
