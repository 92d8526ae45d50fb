//! `irlive stack`: how deep the calls go, and the gate on that.

#[path = "../../benches/stack/painted.rs"]
mod painted;
#[path = "../../benches/stack/programs.rs"]
mod programs;

use std::fmt::Write;

use serde_json::{Value, json};

use crate::support::{Scratch, X86, finish, items, packaged_version};

const TARGET: &str = "--target=x86_64-linux-gnu";
/// A function that writes so many bytes of its frame, and then runs some code.
const SIZED: &str = "#define SIZED(name, bytes, then) \\
    __attribute__((noinline)) void name(void) { volatile char own[bytes]; own[0] = 1; then; own[own[0]] = 2; }\n";

fn with_sources(files: &[(&str, &str)]) -> Scratch {
    let scratch = Scratch::new();
    files.iter().for_each(|(name, text)| scratch.write(name, format!("{SIZED}{text}")));
    scratch
}

fn depth_of(scratch: &Scratch, name: &str, files: &str) -> Value {
    scratch.ok(&format!("irlive stack --format json -f ^{name}$ {files} -- {TARGET}")).json()["functions"][0].clone()
}

#[test]
fn a_depth_is_never_below_a_run_and_close_to_it() {
    let clang = format!("clang-{}", packaged_version("other targets than x86"));
    for (seed, machine) in (0..).zip(painted::MACHINES.iter().cycle().take(10)) {
        let folder = tempfile::tempdir().unwrap();
        let level = programs::LEVELS[seed as usize % programs::LEVELS.len()];
        let outcome = machine.compare(&clang, folder.path(), &programs::write(seed, folder.path()), level);
        let is_close = (outcome.used..=outcome.used * 11 / 10).contains(&outcome.depth());
        assert!(
            outcome.is_bounded() && is_close,
            "seed {seed} on {} used {}: {}",
            machine.name,
            outcome.used,
            outcome.entry
        );
    }
}

#[test]
fn each_unknown_is_named_and_can_be_supplied() {
    let source = "void outside(void); void (*hook)(int, int);
        SIZED(external, 8, outside()) SIZED(pointer, 8, hook(1, 2)) SIZED(assembly, 8, __asm__ volatile(\"call big\"))
        SIZED(again, 8, if (hook) again()) SIZED(big, 5000, )
        void dynamic(int n) { volatile char own[n]; own[0] = 1; }";
    let scratch = with_sources(&[("a.c", source)]);
    let cases = [
        ("external", "external", "outside", "[stack.sizes]\n\"out*\" = 5000"),
        ("pointer", "indirect-call", "pointer", "[stack.calls]\npointer = [\"big\"]"),
        ("assembly", "assembly", "assembly", "[stack.calls]\nassembly = [\"big\"]"),
        ("again", "recursion", "again", "[stack.recursion]\nagain = 320"),
        ("dynamic", "dynamic-frame", "dynamic", "[stack.sizes]\ndynamic = 5000"),
    ];
    for (name, kind, function, hint) in cases {
        let found = depth_of(&scratch, name, "a.c --no-config");
        assert_eq!(
            (&found["bounded"], &found["unknowns"]),
            (&json!(false), &json!([{ "kind": kind, "function": function }]))
        );
        let check = format!("irlive check a.c -f ^{name}$ --max-depth 100000");
        scratch.run(&format!("{check} --no-config -- {TARGET}")).exits(1).prints(&["has no bound", function]);
        scratch.write("irlive.toml", hint);
        scratch.ok(&format!("{check} -- {TARGET}"));
        assert!(depth_of(&scratch, name, "a.c")["depth_bytes"].as_u64().unwrap() >= 5000, "{name}");
    }
    scratch.write("irlive.toml", "[stack.calls]\npointer = [\"bgi\"]");
    scratch.ok("irlive stack a.c").complains(&["the target `bgi`"]).prints(&["One cycle is again → again."]);
    scratch.write("irlive.toml", "[stack.sizes]\nnothing = 1");
    scratch.ok("irlive stack a.c").complains(&["`nothing` in [stack.sizes] applies to no function"]);
    scratch.write("irlive.toml", "[stack.recursion]\nagain = 0");
    scratch.run("irlive stack a.c").exits(2).complains(&["irlive.toml:2"]);
}

#[test]
fn symbols_resolve_as_in_a_linker() {
    let scratch = with_sources(&[
        (
            "a.c",
            "static SIZED(helper, 200, ) __attribute__((weak)) SIZED(handler, 9000, ) void other(void);
                 SIZED(small, 8, helper()) SIZED(replaced, 8, handler()) SIZED(aliased, 8, other())",
        ),
        (
            "b.c",
            "static SIZED(helper, 3000, ) SIZED(handler, 400, ) SIZED(large, 8, helper())
                 void other(void) __attribute__((alias(\"large\")));",
        ),
    ]);
    for (name, range) in [("small", 200..300), ("large", 3000..3100), ("replaced", 400..500), ("aliased", 3000..3100)] {
        let found = depth_of(&scratch, name, "a.c b.c");
        assert!(found["bounded"] == true && range.contains(&found["depth_bytes"].as_u64().unwrap()), "{found}");
    }
}

#[test]
fn a_pointer_reaches_its_table_its_vtable_slot_or_its_type() {
    let source = "extern \"C\" {
        SIZED(in_table, 1000, ) SIZED(also_in_table, 8, ) SIZED(stored, 2000, ) SIZED(never_stored, 9000, )
        void (*volatile hook)() = stored; volatile int choice;
        static void (*const table[])() = { in_table, also_in_table };
        SIZED(by_table, 8, table[choice]()) SIZED(by_type, 8, hook()) }
        struct Shape { virtual void draw() = 0; virtual void save() = 0; };
        struct Box : Shape { void draw(); void save(); };
        SIZED(Box::draw, 500, ) SIZED(Box::save, 7000, )
        Shape *shape; extern \"C\" { SIZED(by_slot, 8, shape->draw()) }";
    let scratch = with_sources(&[("a.cpp", source)]);
    for (name, callee) in [("by_table", "in_table"), ("by_type", "stored"), ("by_slot", "_ZN3Box4drawEv")] {
        let found = depth_of(&scratch, name, "a.cpp");
        assert_eq!((&found["path"], &found["bounded"]), (&json!([name, callee]), &json!(true)));
    }
    assert_eq!(depth_of(&scratch, "by_type", "a.cpp")["inferred_steps"], json!([1]));
}

#[test]
fn a_function_that_is_declared_without_its_type_is_still_a_target() {
    let scratch = with_sources(&[
        (
            "a.c",
            "void large(); SIZED(small, 8, ) void (*hooks[])(void) = { small, large }; SIZED(run, 8, hooks[own[0]]())",
        ),
        ("b.c", "SIZED(large, 3000, )"),
    ]);
    assert_eq!(depth_of(&scratch, "run", "a.c b.c")["path"], json!(["run", "large"]));
}

#[test]
fn calls_are_those_of_the_machine_code() {
    let text = format!(
        "{X86}define i128 @divide(i128 %a, i128 %b) {{\n%q = udiv i128 %a, %b\nret i128 %q\n}}
         define void @ping() {{\ntail call void @pong()\nret void\n}}
         define void @pong() {{\ntail call void @ping()\nret void\n}}"
    );
    let scratch = Scratch::with("a.ll", text);
    let of =
        |name: &str| scratch.ok(&format!("irlive stack --format json -f {name} a.ll")).json()["functions"][0].clone();
    assert_eq!(of("divide")["unknowns"], json!([{ "kind": "external", "function": "__udivti3" }]));
    assert_eq!((&of("ping")["bounded"], &of("ping")["depth_bytes"]), (&json!(true), &json!(8)));
}

#[test]
fn a_long_chain_is_followed_to_its_end() {
    let mut text = format!("{X86}define void @f3000() {{\nret void\n}}\n");
    (0..3000)
        .for_each(|index| _ = writeln!(text, "define void @f{index}() {{\ncall void @f{}()\nret void\n}}", index + 1));
    let stack = Scratch::with("a.ll", text).ok("irlive stack a.ll --format json").json();
    // Each caller has a return address, and a word that keeps the stack aligned.
    assert_eq!(stack["functions"][0]["depth_bytes"], 3000 * 16 + 8);
    assert_eq!(items(&stack["functions"][0]["path"]).len(), 3001);
    assert_eq!(items(&stack["functions"]).iter().filter(|function| function["is_root"] == true).count(), 1);
}

#[test]
fn the_gate_prints_the_path_and_compares_depths() {
    let source = |bytes: u32| format!("SIZED(leaf, {bytes}, ) SIZED(middle, 8, leaf()) SIZED(task, 8, middle())");
    let scratch = with_sources(&[("a.c", &source(400)), ("b.c", &source(2000))]);
    let gate = |arguments: &str| scratch.run(&format!("irlive check {arguments} -- {TARGET}"));
    gate("a.c --max-depth 1024").exits(0);
    let failed = gate("b.c --max-depth 1024 --format json").exits(1).prints(&["→ middle", "→ leaf"]).json();
    assert_eq!(items(&failed["diagnostics"]).len(), 1);
    gate("a.c --max-depth 1024 --no-measure").exits(2);

    gate("a.c --depth --baseline saved.json --update-baseline").exits(0);
    gate("a.c --baseline saved.json").exits(0);
    gate("b.c --baseline saved.json -f task").exits(1).prints(&["in task: the stack depth rose"]);
    gate("b.c --baseline saved.json").exits(1).prints(&["as the frame of leaf grew"]);
    scratch.ok(&format!("irlive diff a.c b.c -f task -- {TARGET}")).prints(&["depth", "1 rose"]);

    scratch.write("irlive.toml", "[[function]]\npattern = \"^middle$\"\nmax-depth = 100");
    gate("a.c").exits(1).prints(&["in middle: the stack depth"]);
}

#[test]
fn standard_input_is_read_once_for_all_of_a_check() {
    let text =
        format!("{X86}define void @f() {{\n%big = alloca [999 x i8]\nstore volatile i8 0, ptr %big\nret void\n}}");
    let ran = finish(&mut Scratch::new().command("irlive check - --max-depth 100 --max-stack 100"), text.as_bytes());
    ran.exits(1).prints(&["the stack depth is", "%big 999"]);
}

#[test]
#[cfg_attr(feature = "llvm19", ignore = "rustc's LLVM is 22")]
fn calls_are_followed_into_dependencies_and_the_standard_library() {
    let package = |name: &str, more: &str| format!("[package]\nname = \"{name}\"\nedition = \"2021\"\n{more}");
    let scratch = Scratch::with(
        "Cargo.toml",
        package("app", "[dependencies]\nhelp = { path = \"help\" }\n[workspace]\nexclude = [\"help\"]"),
    );
    scratch.write("help/Cargo.toml", package("help", ""));
    scratch.write(
        "help/src/lib.rs",
        "#![no_std] #[inline(never)] pub fn big() { core::hint::black_box(&mut [0u8; 40]); }",
    );
    scratch.write(
        "src/lib.rs",
        "#![no_std] #[panic_handler] fn stop(_: &core::panic::PanicInfo) -> ! { loop {} }
         #[inline(never)] pub fn run(text: &[u8]) -> bool { help::big(); core::str::from_utf8(text).is_ok() }",
    );
    let mut command =
        scratch.command(&format!("{} irlive stack --format dot -f run", env!("CARGO_BIN_EXE_cargo-irlive")));
    let graph = finish(command.env_remove("CARGO_TARGET_DIR"), b"")
        .exits(0)
        .prints(&["help::big\\nframe", "from_utf8\\nframe"]);
    assert!(!graph.out.contains("dashed,"), "{}", graph.out);

    // A bare `*` is for what has no IR, and hides nothing that was measured.
    scratch.write("irlive.toml", "[stack.sizes]\n\"*\" = 7");
    assert_eq!(finish(&mut command, b"").exits(0).out, graph.out);
}

#[test]
fn the_library_gives_the_same_answers() {
    let scratch = with_sources(&[("a.c", "void outside(void); SIZED(task, 300, outside())")]);
    scratch.ok(&format!("clang-N -O2 -g {TARGET} -c -emit-llvm a.c"));
    let engine = irlive::Engine::new(irlive::Options::default());
    let input = irlive::Input::path(scratch.path("a.bc"));
    let stack =
        engine.stack(&input, &irlive::Policy::from_toml("hints", "stack.sizes.outside = 1000").unwrap()).unwrap();
    let task = &stack.functions[0];
    assert_eq!((task.depth.depth_bytes, task.depth.bounded), (8 + task.stack_bytes + 1000, true));
    assert_eq!((task.objects()[0].name.as_deref(), task.objects()[0].bytes), (Some("own"), 300));
}
