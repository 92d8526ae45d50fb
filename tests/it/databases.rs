//! Every entry of a compilation database that has code is compiled, as its build would compile it.

use serde_json::{Value, json};

use crate::support::{Ran, Scratch, column, functions, llvm_major};

/// Writes `build/compile_commands.json` from each file and its command. `clang-N` is the linked LLVM's.
pub fn write_database(scratch: &Scratch, entries: &[(&str, &str)]) {
    let entry = |(file, command): &(&str, &str)| {
        let command = command.replace("clang-N", &format!("clang-{}", llvm_major()));
        json!({ "directory": scratch.path("build"), "file": file, "command": command })
    };
    scratch.write("build/compile_commands.json", Value::from_iter(entries.iter().map(entry)).to_string());
}

pub fn names(ran: &Ran) -> Vec<String> {
    functions(&ran.json()).iter().map(|function| function["name"].as_str().unwrap().to_owned()).collect()
}

/// No vector register survives a call on x86-64, so `x` is spilled.
const SPILLS: &str = "void tick(void);\ndouble hot(double x) { tick(); return x; }\n";

#[test]
fn the_gate_sees_code_under_any_name_and_any_flag() {
    for (file, flags, prelude) in [
        ("sys/hot.c", "-isystem ../sys", ""),
        ("hot.c", "-isystem ..", ""),
        ("hot.c", "-I ../single-header -DKIND=no-header -Wno-pragma-once-outside-header -o a-header", ""),
        ("hot.inc", "-x c", ""),
        ("hot.h", "--language=c++", ""),
        ("hot.i", "", ""),
        ("hot.cppm", "-std=c++20", "export module hot;\n"),
        ("hot.ixx", "-std=c++20", "export module hot;\n"),
        ("hot.ccm", "-std=c++20", "export module hot;\n"),
        ("hot.cxxm", "-std=c++20", "export module hot;\n"),
    ] {
        let scratch = Scratch::with(file, format!("{prelude}{SPILLS}"));
        let command = format!("clang-N --target=x86_64-linux -O2 {flags} -c ../{file} -x c-header");
        write_database(&scratch, &[(&format!("../{file}"), &command)]);
        scratch.run("irlive check -p build --max-spills 0").exits(1).prints(&["hot"]);
    }
}

#[test]
fn code_that_cannot_be_compiled_is_an_error_and_a_header_is_not() {
    let scratch = Scratch::with("build/a.c", "int a(void) { return 1; }");
    scratch.write("build/b.cu", "");
    let good = ("a.c", "clang-N -O2 -c a.c");
    for (entry, cause) in [
        (("b.cu", "nvcc -c b.cu"), "nvcc"),
        (("b.inc", "cl /TP /c b.inc"), "cl's flags"),
        (("b.inc", "cc @missing.rsp b.inc"), "missing.rsp"),
    ] {
        write_database(&scratch, &[good, entry]);
        scratch.run("irlive check -p build").exits(2).complains(&[entry.0, cause]);
    }
    write_database(&scratch, &[good, ("pch.cxx", "clang-N -x c++-header -c pch.cxx")]);
    scratch.ok("irlive check -p build").complains(&["left out 1 entry"]);
}

#[test]
fn modules_are_found_before_the_project_is_built() {
    let scratch =
        Scratch::with("build/main.cpp", "import shapes;\nstatic_assert(sides == 4);\nint f() { return area(); }");
    scratch.write("build/shapes.cppm", "export module shapes;\nexport import :part;\nexport int area();");
    scratch.write("build/part.ixx", "export module shapes:part; export constexpr int sides = 4;");
    scratch.write("build/area.cpp", "module;\nmodule shapes;\nint area() { return sides; }");
    let files = ["main.cpp", "shapes.cppm", "part.ixx", "area.cpp"];
    let commands =
        files.map(|file| format!("clang-N -std=c++20 -O2 @{file}.modmap -fmodule-file=shapes=no.pcm -c {file}"));
    write_database(&scratch, &Vec::from_iter(files.into_iter().zip(commands.iter().map(String::as_str))));
    let found = names(&scratch.ok("irlive -p build --format json"));
    assert!(found.contains(&"_Z1fv".into()) && found.contains(&"_ZW6shapes4areav".into()), "{found:?}");
    scratch.write("build/part.ixx", "export module shapes:part; export constexpr int sides = 3;");
    scratch.run("irlive -p build build/main.cpp").exits(2).complains(&["static assertion"]);
    scratch.write("build/part.ixx", "export module shapes:part; import shapes;");
    scratch.run("irlive -p build build/main.cpp").exits(2).complains(&["imports itself"]);
}

#[test]
fn a_flag_that_one_file_rejects_stays_on_the_others() {
    let scratch = Scratch::with("build/a.c", "int a(void) { return 1; }");
    scratch.write("build/b.cpp", "static_assert(__cplusplus == 202002L);\nint b() { return 1; }");
    write_database(&scratch, &[("a.c", "gcc -O2 -std=c++20 -c a.c"), ("b.cpp", "g++ -O2 -std=c++20 -c b.cpp")]);
    for _cold_then_cached in 0..2 {
        let ran = scratch.ok("irlive -j1 -p build --format json").complains(&["rejects: -std=c++20"]);
        assert_eq!(names(&ran), ["a", "_Z1bv"]);
    }
}

#[test]
fn links_and_commands_with_two_sources_are_followed() {
    let scratch = Scratch::with("real/hot.c", "int hot(void) { return 1; }");
    scratch.write("real/cold.c", "int cold(void) { return 1; }");
    for line in ["mkdir real/build", "ln -s real/build build", "ln -s real alias"] {
        scratch.ok(line);
    }
    let both = "clang-N -O2 -c ../hot.c ../cold.c";
    write_database(&scratch, &[("../hot.c", both), ("../cold.c", both)]);
    let ran = scratch.ok("irlive -p build --format json");
    assert_eq!(column(&ran.json()["modules"], "path"), ["real/hot.c", "real/cold.c"]);
    assert_eq!(names(&ran), ["hot", "cold"]);
    write_database(&scratch, &[(scratch.path("alias/hot.c").to_str().unwrap(), "clang-N -O2 -c ../hot.c")]);
    assert_eq!(names(&scratch.ok("irlive -p build --format json")), ["hot"]);
}
