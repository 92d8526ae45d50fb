//! Source and assembly, names that read as source, and the costs besides spills.

use regex::Regex;

use crate::support::{Scratch, clang_for_gpus, column, items, llvm_major};

const X86: &str = "-- --target=x86_64-linux-gnu";

/// An instruction's words, without what differs between two printings of it.
fn instructions(text: &str, pattern: &str) -> Vec<String> {
    let line = Regex::new(pattern).unwrap();
    let labels = Regex::new(r"\.L\w+").unwrap();
    let words =
        |found: regex::Captures| labels.replace_all(&found[1], "").split_whitespace().collect::<Vec<_>>().join(" ");
    line.captures_iter(text).map(words).collect()
}

#[test]
fn the_assembly_is_the_compilers_and_its_spills_are_the_figures() {
    let scratch = Scratch::copy_of("blame");
    for file in ["hoist.c", "unroll.c", "vectorise.c"] {
        let theirs = scratch.ok(&format!("clang-N -O2 --target=x86_64-linux-gnu -S {file} -o -")).out;
        let arguments = format!("{file} --compiler clang-{} {X86}", llvm_major());
        let ours = scratch.ok(&format!("irlive show --format asm --all {arguments}")).out;
        assert_eq!(
            instructions(&ours, r"(?m)^.{7} │*    ([a-z][^;\n]*)"),
            instructions(&theirs, r"(?m)^\t([a-z][^#\n]*)"),
            "{file}"
        );
        let measured = &scratch.functions(&arguments)[0]["measured"];
        for (verb, comment, figure) in [("spill", " Spill", "spills"), ("reload", " Reload\n", "reloads")] {
            let named = Regex::new(&format!(r"(?m); {verb} \S")).unwrap().find_iter(&ours).count();
            assert_eq!((named, &measured[figure]), (theirs.matches(comment).count(), &named.into()), "{file}");
        }
    }
}

#[test]
fn the_source_has_a_margin_and_inlined_code_lies_under_its_call() {
    let scratch = Scratch::with(
        "lib/pause.h",
        "void tick(void);\nstatic inline double pause(double x) {\n  tick();\n  return x * x;\n}\nstatic inline int one(int n) { return n + 1; }\nstatic inline int three(int n) { return n * 3; }\n",
    );
    let filler = "  sink = n;\n".repeat(100);
    scratch.write("a.c", format!("#include \"lib/pause.h\"\nvolatile int sink;\ndouble f(double kept, int n) {{\n{filler}  for (int i = 0; i < n; i++) {{\n    sink = one(i);\n    kept = pause(kept);\n  }}\n  sink = three(n);\n{filler}  return kept;\n}}\n"));
    let opened = scratch.ok(&format!("irlive show --format source a.c {X86}")).prints(&[
        "106 │     kept = pause(kept);",
        "pause, inlined from lib/pause.h",
        "4 │ │   return x * x;",
        "sink = three(n);  ▸ three",
        "↳ reloads kept",
        "This is the loop at a.c:104; --all gives the rest.",
    ]);
    assert!(opened.out.lines().count() < 40 && !opened.out.contains("n * 3"), "{}", opened.out);
    assert_eq!(
        scratch.ok(&format!("irlive show --format source --all a.c {X86}")).out.matches("sink = n;").count(),
        200
    );
    scratch.ok(&format!("irlive explain a.c {X86}")).prints(&["lib/pause.h:3", "The loop at a.c:104 has"]);
    scratch.run("irlive show --format source @ssa/phis.ll").exits(2).complains(&["no debug info"]);
}

#[test]
fn explain_follows_the_measurement() {
    // The estimate's worst place is the call, which runs once. The spills that cost are in the loop.
    let terms: String = (0..18).map(|k| format!("v{k} = v{k} * 3 + p[i]; ")).collect();
    let names = |each: &dyn Fn(usize) -> String, count| (0..count).map(each).collect::<String>();
    let source = format!(
        "void *memset(void *, int, unsigned long);\nlong f(long *p, long *q, long n) {{\n{}\nmemset(q, 0, n);\n{}\n{}\nfor (long i = 0; i < n; i++) {{ {terms} }}\nreturn {}0;\n}}\n",
        names(&|k| format!("long w{k} = p[{k}]; "), 30),
        names(&|k| format!("q[{}] = w{k}; ", 3 * k), 30),
        names(&|k| format!("long v{k} = {k}; "), 18),
        names(&|k| format!("v{k} ^ "), 18),
    );
    let said = Scratch::with("a.c", source).ok(&format!("irlive explain a.c {X86} -fno-vectorize -fno-slp-vectorize"));
    let said = said.prints(&["The loop at a.c:7 has", "What would free a register", "The loop changes"]).out;
    assert!(!said.contains("memset"), "{said}");
}

#[test]
fn copies_and_saves_are_costs_too() {
    let scratch = Scratch::copy_of("views");
    let clang = format!("--compiler clang-{} {X86}", llvm_major());
    let said = scratch.ok("clang-N -O2 --target=x86_64-linux-gnu -c -Rpass-missed=regalloc copies.c").err;
    let remark = Regex::new(r"(\d+) virtual registers copies (\S+) total copies cost generated in loop")
        .unwrap()
        .captures(&said)
        .unwrap();
    let copies = &scratch.functions(&format!("--loops copies.c {clang}"))[0]["loops"][0]["copies"];
    assert_eq!((copies["count"].to_string(), copies["cost"].as_f64()), (remark[1].to_owned(), remark[2].parse().ok()));
    scratch
        .ok(&format!("irlive explain copies.c {clang}"))
        .prints(&[&format!("has {} register-to-register copies", &remark[1])]);

    scratch
        .ok(&format!("irlive explain fast-path.c -f push3 {clang}"))
        .prints(&["4 registers on every call, to hold b, x, y and z", "The fast path pays"]);
    scratch.ok(&format!("irlive explain fast-path.c -f lookup {clang}")).prints(&["The fast path avoids that"]);
    // No float register survives a call on this target, so `gain` is spilled, and in no saved register.
    scratch.write(
        "scale.c",
        "void warn(void);\nvoid scale(float *out, float gain, float bias) {\n  \
         if (__builtin_expect(gain > 1, 0)) warn();\n  *out = gain + bias;\n}\n",
    );
    scratch.ok(&format!("irlive explain scale.c {clang}")).prints(&["to hold out across the call to warn"]);
    scratch.ok("irlive explain named-arguments.ll").prints(&["%width and %height"]);
}

#[test]
fn a_loop_has_its_own_line() {
    let scratch =
        Scratch::with("do.c", "void tick(void);\nvoid f(int n) {\n  do {\n    tick();\n  } while (n--);\n}\n");
    assert_eq!(scratch.functions("do.c")[0]["loops"][0]["location"]["line"], 3);
}

#[test]
#[cfg_attr(not(any(feature = "llvm22", feature = "llvm23")), ignore = "rustc writes LLVM 22")]
fn a_rust_loop_has_its_own_line() {
    assert_eq!(Scratch::copy_of("views").functions("loop-line.rs")[0]["loops"][0]["location"]["line"], 7);
}

#[test]
fn a_kernel_is_one_row_with_the_sources_names() {
    let scratch = Scratch::new();
    let flags = "--target=amdgcn-amd-amdhsa -mcpu=gfx908 -nogpulib -O2 -g";
    scratch.ok(&format!("{} {flags} -c -emit-llvm @measure/gpu-work-group.cl -o k.bc", clang_for_gpus()));
    assert!(!scratch.ok("irlive k.bc").prints(&["3 functions"]).out.contains("kern_imp"));
    let explained = scratch.ok("irlive explain --no-measure --format json -f ^group1024$ k.bc").json();
    let labels = column(&items(&explained["functions"])[0]["values"], "label");
    assert!(["in", "n", "t", "k"].iter().all(|name| labels.contains(name)), "{labels:?}");
}

#[test]
fn a_printed_name_can_be_pasted() {
    let source = "struct S { int operator()(int) const; int operator+(int); };\nint S::operator()(int x) const { return x; }\n\
        int S::operator+(int x) { return x; }\nint f(int *p) { return *p; }\nint f(char *p) { return *p; }\n";
    let scratch = Scratch::with("a.cpp", source);
    for name in ["S::operator()", "S::operator+", "f(int*)", "f(char*)"] {
        scratch.ok("irlive a.cpp").prints(&[name]);
        let mut found = scratch.functions(&format!("a.cpp -f {name}"));
        // As a regular expression, the first two also match each other.
        found.retain(|function| function["display_name"].as_str().unwrap().starts_with(name));
        assert_eq!(found.len(), 1, "{name}");
    }
}
