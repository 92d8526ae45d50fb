//! `cargo irlive` and single Rust files, against the assembly of the real build.

use std::collections::BTreeSet;
use std::process::Command;

use serde_json::{Value, json};

use crate::support::{Ran, Scratch, finish, functions, llvm_major, skip, spilling, spilling_in_assembly};

const CARGO_IRLIVE: &str = env!("CARGO_BIN_EXE_cargo-irlive");

fn in_project(scratch: &Scratch, line: &str) -> Command {
    let mut command = scratch.command(line);
    command.env_remove("CARGO_TARGET_DIR").env_remove("RUSTFLAGS");
    command
}

fn cargo_irlive(scratch: &Scratch, arguments: &str) -> Ran {
    finish(&mut in_project(scratch, &format!("{CARGO_IRLIVE} irlive {arguments}")), b"")
}

/// The demangled names of the project's functions that spill in a real release build.
fn really_spilling(scratch: &Scratch, targets: &[&str], own_crate: &str) -> BTreeSet<String> {
    for target in targets {
        // With the number of units given, asking for assembly does not change how rustc compiles.
        let line = format!(
            "cargo rustc -q --release --target-dir real {target} -- --emit=asm -Ccodegen-units=16 -Zverbose-asm"
        );
        finish(in_project(scratch, &line).env("RUSTC_BOOTSTRAP", "1"), b"").exits(0);
    }
    let files = std::fs::read_dir(scratch.path("real/release/deps")).unwrap().map(|entry| entry.unwrap().path());
    let assembly = files.filter(|path| path.extension().is_some_and(|extension| extension == "s"));
    let symbols = assembly.flat_map(|path| spilling_in_assembly(&std::fs::read_to_string(path).unwrap()));
    // The unstable flag brings v0 mangling with it, whose names have their type arguments.
    let name =
        |symbol: String| format!("{:#}", rustc_demangle::demangle(&symbol)).split("::<").next().unwrap().to_owned();
    symbols.map(name).filter(|name| name.starts_with(own_crate)).collect()
}

#[test]
#[cfg_attr(feature = "llvm19", ignore = "rustc's LLVM is 22")]
fn generic_code_is_found_in_the_binary_and_the_users_build_stays_fresh() {
    let scratch = Scratch::copy_of("projects/rust-generic");
    finish(&mut in_project(&scratch, "cargo build --release"), b"").exits(0);
    let report = cargo_irlive(&scratch, "--format json").exits(0).complains(&["left out"]).json();
    let real = really_spilling(&scratch, &["--lib", "--bin hot"], "hot::");
    assert!(real.contains("hot::filter") && real.contains("hot::poly"), "{real:?}");
    assert_eq!(spilling(&report, "display_name"), real);
    assert!(
        functions(&report).iter().all(|function| function["location"]["file"].as_str().unwrap().starts_with("src/"))
    );

    let again = cargo_irlive(&scratch, "-v").exits(0).prints(&["hot::filter<f32, ", "hot::filter<f64, "]);
    assert!(!again.err.contains("Compiling") && !again.err.contains("measure{"), "{}", again.err);
    assert!(!finish(&mut in_project(&scratch, "cargo build --release"), b"").err.contains("Compiling"));
    cargo_irlive(&scratch, "explain -f filter<f32").exits(0).prints(&["hot::filter<f32, ", " spills on "]);
    let bench = cargo_irlive(&scratch, "--bench speed").exits(0).prints(&["hot::filter<i64, "]);
    assert!(!bench.out.contains("filter<f32"), "{}", bench.out);
}

#[test]
#[cfg_attr(feature = "llvm19", ignore = "rustc's LLVM is 22")]
fn lto_is_finished_and_edits_are_noticed() {
    let scratch = Scratch::copy_of("projects/rust-lto");
    let real = really_spilling(&scratch, &["--bin rustlto"], "rustlto::");
    assert_eq!(real, BTreeSet::from(["rustlto::poly".to_owned()]));
    for selection in ["", "--lib", "--bin rustlto"] {
        let report = cargo_irlive(&scratch, &format!("--format json {selection}")).exits(0).json();
        assert_eq!(spilling(&report, "display_name"), real, "{selection}");
        assert_eq!(functions(&report).iter().filter(|function| function["display_name"] == "rustlto::poly").count(), 1);
    }
    cargo_irlive(&scratch, "check --max-spills 0").exits(1).prints(&["src/lib.rs"]);
    let unused = "#[inline(never)] pub fn never_called(call: fn()) { call(); call(); }\n";
    scratch.write("src/lib.rs", scratch.read("src/lib.rs") + unused);
    cargo_irlive(&scratch, "").exits(0).prints(&["*  rustlto::never_called", "except where marked *"]);
    assert!(!cargo_irlive(&scratch, "--bin rustlto").exits(0).out.contains("never_called"));
    cargo_irlive(&scratch, "--format json -o before.json").exits(0);
    scratch.write("src/lib.rs", scratch.read("src/lib.rs").replace("k.iter()", "k[..2].iter()"));
    cargo_irlive(&scratch, "check --max-spills 0").exits(0);
    cargo_irlive(&scratch, "diff before.json").exits(0).prints(&["yes → no"]);
    scratch.write("src/lib.rs", "pub fn poly() { nonsense }");
    cargo_irlive(&scratch, "").exits(2).complains(&["cannot find value `nonsense`"]);
}

#[test]
#[cfg_attr(feature = "llvm19", ignore = "rustc's LLVM is 22")]
fn packages_features_and_examples_are_selected_as_cargo_does() {
    let scratch =
        Scratch::with("Cargo.toml", "[workspace]\nresolver = '2'\nmembers = ['one', 'two']\nexclude = ['outside']");
    let function = |name: &str| {
        format!("#[inline(never)] pub fn {name}(x: u32) -> u32 {{ std::hint::black_box((x, \"{name}\")).0 }}\n")
    };
    for (name, more) in
        [("one", "[features]\nextra = []"), ("two", "[dependencies]\noutside.path = '../outside'"), ("outside", "")]
    {
        scratch.write(&format!("{name}/Cargo.toml"), format!("[package]\nname = '{name}'\nedition = '2021'\n{more}"));
    }
    scratch.write("one/src/lib.rs", format!("{}#[cfg(feature = \"extra\")] {}", function("plain"), function("extra")));
    scratch.write("one/examples/demo.rs", "fn main() { one::plain(1); }");
    scratch.write("outside/src/lib.rs", "#[inline(never)] pub fn generic<T>(x: T) -> T { std::hint::black_box(x) }");
    scratch.write("two/src/lib.rs", "#[inline(never)] pub fn user() -> u8 { outside::generic(1) }");
    for (arguments, expected) in [
        ("--workspace", json!(["one::plain", "two::user"])),
        ("-p one --features extra", json!(["one::extra", "one::plain"])),
        ("--manifest-path two/Cargo.toml --scope all", json!(["outside::generic", "two::user"])),
        ("-p one --example demo --profile dev", json!(["demo::main", "one::plain"])),
    ] {
        let found = functions(&cargo_irlive(&scratch, &format!("--format json {arguments}")).exits(0).json());
        let names: BTreeSet<_> = found.iter().map(|function| function["display_name"].as_str().unwrap()).collect();
        assert_eq!(json!(names), expected, "{arguments}");
    }
    cargo_irlive(&scratch, "-p three").exits(2).complains(&["no package `three`"]);
}

#[test]
#[cfg_attr(feature = "llvm19", ignore = "rustc's LLVM is 22")]
fn a_single_rust_file_is_compiled_as_a_library() {
    let scratch = Scratch::copy_of("projects/rust-lto/src");
    for flags in ["", "-- -C linker-plugin-lto"] {
        let report = scratch.ok(&format!("irlive --format json lib.rs {flags}")).json();
        assert_eq!(spilling(&report, "display_name"), BTreeSet::from(["lib::poly".to_owned()]));
    }
}

#[test]
fn what_needs_the_ir_of_a_rustc_that_is_too_new_gets_the_remedy() {
    let scratch = Scratch::copy_of("projects/rust-lto");
    scratch.write_program(
        "new/rustc",
        r#"[ "$1" = -vV ] || exec rustc "$@"; rustc -vV | sed 's/^LLVM version.*/LLVM version: 40.1.0/'"#,
    );
    let remedy = ["uses LLVM 40", &format!("reads LLVM {}", llvm_major()), "--features llvm40"];
    let compiler = format!("--compiler {}", scratch.path("new/rustc").display());
    cargo_irlive(&scratch, &format!("--no-measure {compiler}")).exits(2).complains(&remedy);
    scratch.run(&format!("irlive explain {compiler} src/lib.rs")).exits(2).complains(&remedy);
    cargo_irlive(&scratch, &compiler).exits(0).prints(&["rustlto::poly"]).complains(&["LLVM 40"]);
}

/// With LLVM 19 this is a compiler that is too new.
#[test]
fn the_figures_are_rustcs_own() {
    let scratch = Scratch::copy_of("compiler");
    let flags = "--crate-type=lib -O -Ccodegen-units=1 --edition=2021";
    let remarks = scratch
        .ok(&format!("rustc {flags} -Cremark=regalloc -Cremark=prologepilog -Cremark=prolog-epilog use-lists.rs"))
        .err;
    let found = functions(&scratch.ok(&format!("irlive --format json use-lists.rs -- {flags}")).json());
    let swap = found.iter().find(|function| function["display_name"] == "use_lists::swap").unwrap();
    // With one codegen unit, a function's spills come just before its frame.
    let lines: Vec<_> = remarks.lines().filter(|line| line.contains(" in function")).collect();
    let at = lines.iter().position(|line| line.contains(swap["name"].as_str().unwrap())).unwrap();
    let sum = |line: &str, what: &str| -> u64 {
        let pattern = regex::Regex::new(&format!(r" (\d+) (folded )?{what}")).unwrap();
        pattern.captures_iter(line).map(|found| found[1].parse::<u64>().unwrap()).sum()
    };
    let real =
        json!([sum(lines[at - 1], "spills"), sum(lines[at - 1], "reloads"), sum(lines[at], "stack bytes"), "compiler"]);
    assert_eq!(
        Value::from_iter(["spills", "reloads", "stack_bytes", "from"].map(|key| swap["measured"][key].clone())),
        real
    );
    assert_eq!(swap["without_ir"] == true, llvm_major() < 22);
    if llvm_major() == 22 {
        assert!(swap["measured"].get("approximate_names").is_none(), "{swap}");
    } else {
        skip("the exact names of spills, which need rustc's own LLVM, 22");
    }
}

#[test]
fn instances_that_spill_alike_each_have_their_figures() {
    let source =
        "#[inline(never)] pub fn held<T: Into<f64>>(x: T, call: fn()) -> f64 { let y = x.into() * 3.0; call(); y }
        pub fn all(a: u8, b: u16, c: i32, call: fn()) -> [f64; 3] { [held(a, call), held(b, call), held(c, call)] }";
    let found = functions(&Scratch::with("a.rs", source).ok("irlive --format json -f held a.rs").json());
    // No vector register survives a call on x86-64.
    assert_eq!(Value::from_iter(found.iter().map(|function| function["measured"]["spills"].clone())), json!([1, 1, 1]));
}

#[test]
fn the_gate_sees_the_library_of_an_example_under_the_symbols_of_the_real_build() {
    let scratch = Scratch::copy_of("projects/rust-units");
    for profile in ["", "incremental = true\n"] {
        scratch.write("Cargo.toml", scratch.read("Cargo.toml") + profile);
        let verdict = cargo_irlive(&scratch, "check --example run --max-spills 0 --format json").exits(1).json();
        let mut diagnostics = verdict["diagnostics"].as_array().unwrap().iter();
        let kernel = diagnostics.find(|diagnostic| diagnostic["display_name"] == "units::inner::kernel").unwrap();
        finish(&mut in_project(&scratch, "cargo build --release --example run"), b"").exits(0);
        let symbol = kernel["function"].as_str().unwrap().split(".llvm.").next().unwrap();
        scratch.ok("nm target/release/examples/run").prints(&[symbol]);
    }
}

#[test]
fn generic_code_with_no_instance_is_named() {
    let scratch = Scratch::with("Cargo.toml", "[package]\nname = 'shapes'\nedition = '2021'\n[workspace]");
    scratch.write(
        "src/lib.rs",
        "pub fn twice<T: Clone>(x: T) -> (T, T) { (std::hint::black_box(x.clone()), x) }
         pub struct Holder<T>(pub T);
         impl<T> Holder<T> { pub fn take(self) -> T { self.0 } }
         #[inline(never)] pub fn borrowed<'a>(x: &'a u8) -> &'a u8 { x }",
    );
    scratch.write("examples/run.rs", "fn main() { shapes::twice(1); }");
    cargo_irlive(&scratch, "check").exits(0).complains(&["no instance", ": take, twice. "]);
    cargo_irlive(&scratch, "check --example run").exits(0).complains(&["no instance", ": take. "]);
}
