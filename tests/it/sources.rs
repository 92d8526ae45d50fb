//! Source files and compilation databases, against the assembly of the real build.

use std::collections::BTreeSet;

use serde_json::{Value, json};

use crate::support::{Scratch, column, functions, items, llvm_major, spilling, spilling_in_assembly};

const CALLS: &str = "#include \"h.h\"\nvoid tick(void);\ndouble f(double x) { WORK; return x; }\n";

fn report(scratch: &Scratch, arguments: &str) -> Value {
    scratch.ok(&format!("irlive --format json {arguments}")).json()
}

fn names(report: &Value) -> Vec<String> {
    functions(report).iter().map(|function| function["name"].as_str().unwrap().to_owned()).collect()
}

#[test]
fn a_source_file_is_compiled_with_its_flags_and_measured() {
    let scratch = Scratch::with("a.c", CALLS);
    scratch.write("h.h", "#ifndef WORK\n#define WORK\n#endif\n");
    let spills = |flags: &str| {
        functions(&report(&scratch, &format!("a.c -- --target=x86_64-linux {flags}")))[0]["measured"]["spills"].clone()
    };
    assert_eq!([spills(""), spills("-DWORK=tick()")], [0, 1]);
    let module = report(&scratch, "--target aarch64-linux a.c -- -O3")["modules"][0].take();
    assert_eq!(
        json!([module["path"], module["opt_level"], module["triple"]]),
        json!(["a.c", 3, "aarch64-unknown-linux"])
    );
    scratch.ok("irlive explain a.c -- --target=x86_64-linux -DWORK=tick()").prints(&["  x ", "a.c:3"]);
    scratch.ok("irlive diff a.c a.c -- -O1").prints(&["No change in 1 function"]);
    assert!(functions(&report(&scratch, "--no-measure a.c"))[0].get("measured").is_none());
    scratch.run("irlive a.c -o a.c").exits(2).complains(&["is an input"]);

    scratch.write("bad.c", "int f(void) { return nonsense; }");
    let ran = scratch.run("irlive bad.c a.c").exits(2).complains(&["bad.c:1:22: error: use of undeclared identifier"]);
    ran.prints(&["1 function"]);
    scratch.run("irlive --compiler no-such-clang a.c").exits(2).complains(&["no-such-clang"]);
    // With no source file, `--` still introduces inputs.
    scratch.write("-odd.ll", "define void @odd() { ret void }");
    scratch.ok("irlive -- -odd.ll").prints(&["odd"]);
}

#[test]
fn kernels_compile_from_opencl_and_hip() {
    let scratch = Scratch::with("k.cl", "kernel void k(global float *a) { a[0] = a[1]; }");
    scratch.write("k.hip", "__attribute__((global)) void k(float *a) { a[0] = a[1]; }");
    for arguments in [
        "k.cl -- --target=amdgcn-amd-amdhsa -mcpu=gfx908 -nogpulib",
        "k.hip -- --offload-arch=gfx90a -nogpuinc -nogpulib",
    ] {
        if arguments.starts_with("k.hip") && !crate::support::tools_compile_for("amdgcn-amd-amdhsa") {
            continue;
        }
        assert!(
            functions(&report(&scratch, arguments))[0]["measured"]["gpu"]["occupancy"].as_u64() >= Some(8),
            "{arguments}"
        );
    }
}

#[test]
fn nothing_is_done_twice_and_an_edited_header_is_noticed() {
    let scratch = Scratch::with("a.c", CALLS);
    scratch.write("h.h", "#define WORK x=x*2\n");
    scratch.write_program(
        "bin/counting",
        &format!(
            "case $* in *a.c*) echo ran >> {};; esac; exec clang-{} \"$@\"",
            scratch.path("log").display(),
            llvm_major()
        ),
    );
    let run = || {
        let ran = scratch.ok("irlive -v --format json --compiler bin/counting a.c -- --target=x86_64-linux");
        json!([
            scratch.read("log").lines().count(),
            ran.err.contains(":lower"),
            functions(&ran.json())[0]["measured"]["spills"]
        ])
    };
    assert_eq!([run(), run()], [json!([1, true, 0]), json!([1, false, 0])]);
    // Of the same size, and with the same date.
    scratch.ok("cp -p h.h dated");
    scratch.write("h.h", "#define WORK tick()");
    scratch.ok("touch -r dated h.h");
    assert_eq!([run(), run()], [json!([2, true, 1]), json!([2, false, 1])]);
}

#[test]
fn a_database_is_read_as_data_and_its_build_is_left_alone() {
    let scratch = Scratch::with("src/a.c", CALLS);
    scratch.write("src/b.c", "int b(void) { return NUMBER; }");
    scratch.write("with space/h.h", "#define WORK");
    scratch.write("build/flags.rsp", "-I'../with space' -O2");
    scratch.write_program("build/gcc", "touch ran-gcc");
    let build = scratch.path("build");
    let clang = format!("clang-{}", llvm_major());
    let database = json!([
        { "directory": build, "file": "../src/a.c", "command":
          "ccache ./gcc @flags.rsp -fconserve-stack -fno-tree-loop-distribute-patterns -Werror -Wlogical-op -MD -MF a.d -Wp,-MMD,b.d \
           -save-temps -fstack-usage -o a.o -c ../src/a.c && touch ran-shell" },
        { "directory": build, "file": scratch.path("src/b.c"), "arguments":
          ["sccache", clang, "-DNUMBER=(1 + 1)", "-O1", "-ftime-trace", "-Xclang", "-load", "-Xclang", "evil.so", "-ob.o", "-c", "../src/b.c"] },
        { "directory": build, "file": "start.S", "command": "cc -c start.S" },
    ]);
    scratch.write("build/compile_commands.json", database.to_string());
    let listing = || scratch.ok("find build src -type f -printf %p%T@\\n").out;
    let before = listing();
    let ran = scratch.ok("irlive -p build --format json").complains(&[
        "the build uses gcc",
        "-fconserve-stack",
        "start.S",
        "plugins",
    ]);
    assert_eq!(column(&ran.json()["modules"], "path"), ["src/a.c", "src/b.c"]);
    assert_eq!(listing(), before);
    assert_eq!(names(&report(&scratch, "-p build src/b.c")), ["b"]);
    scratch.ok("irlive check -p build/compile_commands.json b.c --max-spills 0").prints(&["1 function checked"]);
    scratch.run("irlive -p build other.c").exits(2).complains(&["no entry for other.c"]);
    scratch.run("irlive -p src").exits(2).complains(&["CMAKE_EXPORT_COMPILE_COMMANDS"]);
}

#[test]
fn the_cmake_project_spills_where_its_build_does() {
    let scratch = Scratch::copy_of("projects/cmake");
    scratch.ok(&format!("cmake -B build -DCMAKE_CXX_COMPILER=clang++-{} -DCMAKE_BUILD_TYPE=Release", llvm_major()));
    let mut real = BTreeSet::new();
    for file in ["a", "b", "main"] {
        real.extend(spilling_in_assembly(
            &scratch.ok(&format!("clang++-N -O3 -DNDEBUG -std=gnu++17 -S src/{file}.cpp -o -")).out,
        ));
    }
    assert_eq!(spilling(&report(&scratch, "-p build --scope all"), "name"), real);

    let own = report(&scratch, "-p build");
    assert!(
        functions(&own)
            .iter()
            .all(|function| function["location"]["file"].as_str().is_none_or(|file| file.starts_with("src/")))
    );
    let table = scratch.ok("irlive -p build --all").complains(&["left out", "--scope all"]).out;
    assert_eq!(table.matches("dsp::filter<float>\n").count(), 1, "{table}");
    let all = scratch.ok("irlive -p build --all --scope all --format markdown").out;
    // The wheel's clang 23 uses libc++, whose names have more underscores to escape.
    let longest = if all.contains("(libc++)") { 350 } else { 300 };
    assert!(all.lines().all(|line| line.len() < longest), "{all}");
    let verdict = scratch.run("irlive check -p build --format json --max-spills 0 -f ^dsp::filter").exits(1).json();
    assert_eq!(items(&verdict["diagnostics"]).len(), 1);
    assert_eq!(scratch.ok("irlive explain -p build -f ^dsp::filter").out.matches(" spills on ").count(), 1);
}

#[test]
fn lto_builds_spill_where_the_linker_does() {
    let scratch = Scratch::copy_of("projects");
    for (kind, pipeline, output) in [("thin", "thinlto<O2>", "out.lto.thin-lto.s"), ("full", "lto<O2>", "out.lto.s")] {
        let flags = format!("--target=x86_64-linux -O2 -g -fPIC -flto={kind}");
        scratch.ok(&format!("clang-N {flags} -c thin-lto.c"));
        scratch.ok("ld.lld-N -shared --lto-emit-asm thin-lto.o -o out");
        let real = spilling_in_assembly(&scratch.read(output));
        assert_eq!(real, BTreeSet::from(["scale".to_owned()]));
        let built = scratch.ok(&format!("irlive --format json thin-lto.c -- {flags}")).complains(&["across modules"]);
        assert_eq!(spilling(&built.json(), "name"), real);
        scratch.ok("irlive thin-lto.o").complains(&["pre-link", &format!("--passes '{pipeline}'")]);
        let finished = scratch.ok(&format!("irlive --measure --format json --passes {pipeline} thin-lto.o"));
        assert_eq!((spilling(&finished.json(), "name"), finished.err.as_str()), (real, ""));
    }
}

#[test]
fn ir_whose_source_has_changed_gets_a_warning() {
    for debug in ["-g", ""] {
        let scratch = Scratch::with("a.c", "int f(void) { return 1; }");
        scratch.ok(&format!("clang-N -O2 {debug} -S -emit-llvm a.c"));
        assert_eq!(scratch.ok("irlive check a.ll").err, "");
        scratch.ok("touch -d yesterday a.ll");
        scratch.write("a.c", "int f(void) { return 2; }");
        scratch.ok("irlive check a.ll").complains(&["a.c has changed since"]);
    }
}

#[test]
fn constrained_templates_demangle() {
    let scratch = Scratch::copy_of("projects");
    let table = scratch.ok("irlive constrained-templates.cpp -- -std=c++20 -O0").prints(&[
        "  twice<int>\n",
        "  thrice<int>\n",
        "  constant<3>\n",
    ]);
    assert!(!table.out.contains("_Z"));
}

#[test]
fn a_directory_without_ir_is_searched_for_objects() {
    let scratch = Scratch::with("a.c", "int a(void) { return 1; }");
    scratch.write("b.c", "int b(void) { return 1; }");
    scratch.ok("mkdir build");
    for line in [
        "clang-N -flto -c a.c -o build/a.o",
        "clang-N -c b.c -o build/b.o",
        "llvm-ar-N rc build/lib.a build/a.o build/b.o",
    ] {
        scratch.ok(line);
    }
    assert_eq!(names(&report(&scratch, "build")), ["a"]);
    scratch.ok("clang-N -S -emit-llvm b.c -o build/b.ll");
    assert_eq!(names(&report(&scratch, "build")), ["b"]);
    scratch.ok("irlive show build/a.o build/b.ll").prints(&["a\n", "b\n"]);
}

#[test]
fn a_loop_that_starts_with_inlined_code_has_its_own_line() {
    let source = "static int first(volatile int *p) {\n  return *p;\n}\nvoid step(void);\n\
                  void run(volatile int *p) {\n  do { first(p); step(); } while (*p);\n}\n";
    let functions = Scratch::with("run.c", source).functions("run.c");
    assert_eq!(functions[0]["loops"][0]["location"]["line"], 6);
}
