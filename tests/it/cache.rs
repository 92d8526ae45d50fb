//! What is kept between runs is never stale, and never another run's.

use serde_json::Value;

use crate::support::{Scratch, X86, finish, functions, holding, skip};

fn stack_bytes(report: &Value) -> u64 {
    functions(report)[0]["measured"]["stack_bytes"].as_u64().unwrap()
}

#[test]
#[cfg_attr(feature = "llvm19", ignore = "rustc's LLVM is 22")]
fn a_variable_that_the_source_reads_is_followed_even_by_runs_at_the_same_time() {
    let scratch = Scratch::copy_of("compiler");
    let frame = |value: &str| {
        let mut command = scratch.command("irlive --format json environment.rs");
        stack_bytes(&finish(command.env("N", value), b"").exits(0).json())
    };
    // The array takes 1,000 bytes for each letter.
    assert_eq!(["a", "aaaaaaaa", "a"].map(frame).map(|bytes| bytes / 1000), [1, 8, 1]);
    std::thread::scope(|scope| {
        for length in 2..6 {
            scope.spawn(move || assert_eq!(frame(&"a".repeat(length)) / 1000, length as u64));
        }
    });
    assert_eq!(frame("aaaaaaa") / 1000, 7);
    assert_eq!(scratch.ok("find .cache -name module.bc").out.lines().count(), 1, "old versions are removed");
}

#[test]
fn a_profile_in_a_folder_is_followed() {
    let scratch = Scratch::with("a.c", "void tick(void);\ndouble f(double x) { tick(); return x; }\n");
    scratch.ok("mkdir profiles");
    let entry_count = |calls: u32| {
        // A function with no branch has the hash 24 and one counter.
        scratch.write("counts.txt", format!("f\n24\n1\n{calls}\n"));
        scratch.ok("llvm-profdata-14 merge counts.txt -o profiles/default.profdata");
        let ir = scratch.ok("irlive show --format ll a.c -- -fprofile-use=profiles").out;
        ir.split("\"function_entry_count\", i64 ")
            .nth(1)
            .unwrap_or_else(|| panic!("{ir}"))
            .split('}')
            .next()
            .unwrap()
            .to_owned()
    };
    assert_eq!([1000, 7].map(entry_count), ["1000", "7"]);
}

#[test]
fn a_worker_is_retired_after_a_crash_and_the_crash_is_not_kept() {
    let crashing = "define void @crashing() {\ncall void asm sideeffect \"\", \"{ax}\"({} undef)\nret void\n}\n";
    let scratch = Scratch::with("a.ll", format!("{X86}{crashing}{}", holding("padding", 9)));
    scratch.write("b.ll", format!("{X86}{}", holding("after", 1)));
    scratch.write("c.ll", format!("{X86}{}", holding("c", 1)));
    let workers =
        |inputs: &str| scratch.run(&format!("irlive --measure -j1 -v {inputs}")).err.matches("start_worker").count();
    assert_eq!([workers("b.ll c.ll"), workers("a.ll b.ll")], [1, 2]);

    // A compiler that gives that IR for any source.
    scratch.write("a.c", "");
    scratch.write_program(
        "bin/clang",
        r#"for word; do
             case $previous in -o) cp a.ll "$word";; -MF) echo "a.o: a.c" > "$word";; esac
             case $word in -foptimization-record-file=*) touch "${word#*=}";; esac
             previous=$word
           done"#,
    );
    for _ in 0..2 {
        scratch.run("irlive -v --compiler bin/clang a.c").exits(2).complains(&["measure{", "crashed with signal"]);
    }
}

#[test]
fn a_copy_of_ir_and_its_source_gets_no_warning_whichever_is_written_first() {
    let scratch = Scratch::with("a.c", "int f(void) { return 1; }");
    scratch.ok("clang-N -O2 -S -emit-llvm a.c");
    let copy = Scratch::with("a.ll", scratch.read("a.ll"));
    copy.ok("sleep 0.1");
    copy.write("a.c", scratch.read("a.c"));
    assert_eq!(copy.ok("irlive check a.ll").err, "");
    copy.ok("sleep 0.1");
    copy.write("a.c", "int f(void) { return 2; }");
    if copy.path("a.c").metadata().unwrap().created().is_ok() {
        copy.ok("irlive check a.ll").complains(&["a.c has changed since"]);
    } else {
        skip("the changed source, since this file system keeps no time of creation");
    }
}
