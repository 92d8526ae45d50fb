//! For a source file or a project, the figures are those of the user's clang with the user's flags.

use serde_json::{Value, json};

use crate::llc::Remarks;
use crate::support::{Scratch, X86, column, functions, holding, items, llvm_major, packaged_version};

const TARGET: &str = "--target=x86_64-linux-gnu";

/// Returns the functions.
#[track_caller]
fn assert_equal_to_clang(scratch: &Scratch, clang: &str, file: &str, flags: &str) -> Vec<Value> {
    let real = Remarks::of_clang(scratch, &format!("{clang} -O2 {flags} {file}"));
    let found = functions(&scratch.ok(&format!("irlive --format json --compiler {clang} {file} -- {flags}")).json());
    assert!(!found.is_empty());
    for function in &found {
        let ours = ["spills", "reloads", "stack_bytes", "cost"].map(|key| function["measured"][key].as_f64().unwrap());
        let theirs = real.figures(function["name"].as_str().unwrap());
        assert!(
            ours[..3] == theirs[..3] && (ours[3] - theirs[3]).abs() <= 1e-5 * theirs[3],
            "{clang} {flags}: {function}"
        );
        assert_eq!(function["measured"]["from"], "compiler");
    }
    found
}

fn write_database(scratch: &Scratch, folder: &str, command: &str, files: &[&str]) {
    let entry =
        |file| json!({ "directory": scratch.path(""), "file": file, "command": format!("{command} -c {file}") });
    scratch.write(&format!("{folder}/compile_commands.json"), Value::from_iter(files.iter().map(entry)).to_string());
}

#[test]
fn each_clang_gives_its_own_figures() {
    let scratch = Scratch::copy_of("compiler");
    for clang in ["clang-14", "clang-19", "clang-22", "clang-23"] {
        assert_equal_to_clang(&scratch, clang, "back-end-flags.c", TARGET);
    }
}

#[test]
fn flags_that_the_ir_does_not_record_count() {
    let scratch = Scratch::copy_of("compiler");
    let clang = format!("clang-{}", packaged_version("other targets than x86"));
    for flags in [
        &format!("{TARGET} -fPIC -mtls-dialect=gnu2"),
        &format!("{TARGET} --coverage"),
        &format!("{TARGET} -mllvm -enable-ipra"),
        &format!("{TARGET} -march=haswell -ffp-contract=fast"),
        "--target=arm-none-eabi -mcpu=cortex-m3 -fropi -frwpi",
        "--target=aarch64-linux-gnu -fglobal-isel",
    ] {
        assert_equal_to_clang(&scratch, &clang, "back-end-flags.c", flags);
    }
    assert_equal_to_clang(&scratch, &clang, "implicit-it.c", "--target=thumbv7m-none-eabi -mimplicit-it=always");
    let bpf = assert_equal_to_clang(&scratch, &clang, "bpf-stack-size.c", "--target=bpf -mllvm -bpf-stack-size=1024");
    assert_eq!(bpf[0]["measured"]["stack_bytes"], 800);
}

#[test]
fn names_are_marked_where_our_code_generator_differs() {
    let scratch = Scratch::copy_of("compiler");
    let clang = format!("clang-{}", llvm_major());
    let plain = assert_equal_to_clang(&scratch, &clang, "back-end-flags.c", TARGET);
    assert!(plain.iter().all(|function| function["measured"].get("approximate_names").is_none()), "{plain:?}");

    let flags = format!("{TARGET} -mllvm -stress-regalloc=7");
    let changed = assert_equal_to_clang(&scratch, &clang, "back-end-flags.c", &flags);
    let counts = |function: &Value| ["spills", "reloads", "stack_bytes"].map(|key| function["measured"][key].clone());
    let mut spilling = changed.iter().zip(&plain).filter(|(function, _)| function["measured"]["spills"] != 0);
    let (function, _) = spilling.find(|(function, before)| counts(function) != counts(before)).unwrap();
    assert_eq!(function["measured"]["approximate_names"], true);
    let arguments = format!("-f ^{}$ back-end-flags.c -- {flags}", function["name"].as_str().unwrap());
    scratch.ok(&format!("irlive {arguments}")).prints(&["~back-end-flags.c:", &format!("those of {clang}.")]);
    let spills = format!("Measured: {} spills", function["measured"]["spills"]);
    scratch.ok(&format!("irlive explain {arguments}")).prints(&[&spills, "names and places are approximate"]);
}

#[test]
fn an_allocator_that_reports_nothing_does_not_read_as_no_spills() {
    let scratch = Scratch::copy_of("compiler");
    let flags = format!("{TARGET} -mllvm -regalloc=basic");
    let real = Remarks::of_clang(&scratch, &format!("clang-N -O2 {flags} back-end-flags.c"));
    scratch.ok(&format!("clang-N -O2 {flags} -mllvm -stop-after=regallocbasic -S back-end-flags.c -o allocated.mir"));
    let allocated = scratch.read("allocated.mir");
    for function in functions(&scratch.ok(&format!("irlive --format json back-end-flags.c -- {flags}")).json()) {
        let name = function["name"].as_str().unwrap();
        let measured = &function["measured"];
        let code =
            allocated.split("\nname: ").find(|code| code.trim_start().starts_with(&format!("{name}\n"))).unwrap();
        let slots = code.lines().filter(|line| line.contains("type: spill-slot"));
        let slots: Vec<_> =
            slots.map(|line| format!("%stack.{}", line.split([':', ',']).nth(1).unwrap().trim())).collect();
        let touches_slot = |line: &&str| line.split([' ', ',', ')']).any(|word| slots.iter().any(|slot| slot == word));
        let accesses = code.lines().filter(touches_slot).count() as u64;
        assert_eq!(measured["spills"].as_u64().unwrap() + measured["reloads"].as_u64().unwrap(), accesses, "{name}");
        assert_eq!(
            (&measured["from"], measured["stack_bytes"].as_f64()),
            (&json!("irlive"), Some(real.figures(name)[2]))
        );
    }
}

#[test]
#[cfg_attr(feature = "llvm23", ignore = "no clang here is newer than LLVM 23")]
fn a_newer_clang_gets_the_table_the_gate_and_the_diff() {
    let scratch = Scratch::copy_of("compiler");
    write_database(&scratch, "new", &format!("clang-23 -O2 {TARGET}"), &["back-end-flags.c", "old-debug-info.c"]);
    write_database(&scratch, "old", &format!("clang-14 -O2 {TARGET}"), &["back-end-flags.c", "old-debug-info.c"]);
    let table = scratch.ok("irlive -p new").prints(&["chacha", "back-end-flags.c:", "those of clang-23"]);
    assert!(
        table.err.lines().count() == 1 && table.err.contains("LLVM 23") && !table.out.contains("live"),
        "{table:?}"
    );

    let source = scratch.path("back-end-flags.c");
    let command = format!("clang-23 -O2 {TARGET} -c {}", source.display());
    let entry = json!([{ "directory": scratch.path("inner"), "file": source, "command": command }]);
    scratch.write("inner/compile_commands.json", entry.to_string());
    scratch.ok("irlive -p inner").prints(&["back-end-flags.c:"]);

    scratch.run("irlive check -p new --max-spills 0").exits(1).prints(&["in chacha: the spill count"]);
    scratch.ok("irlive check -p new --max-spills 999");
    scratch.run("irlive check -p new --max-live 999").exits(2).prints(&["too new"]);
    scratch.run("irlive check -p new --deny uninit-read").exits(2).prints(&["uninit-read is denied", "too new"]);
    scratch.ok("irlive check -p new --baseline saved.json --update-baseline");
    scratch.ok("irlive check -p new --baseline saved.json");
    scratch.run("irlive check -p new --baseline saved.json -- -fno-omit-frame-pointer").exits(1);
    scratch.run("irlive explain --compiler clang-23 back-end-flags.c").exits(2).complains(&["--features llvm23"]);

    let real = ["clang-14", "clang-23"]
        .map(|clang| Remarks::of_clang(&scratch, &format!("{clang} -O2 {TARGET} back-end-flags.c")));
    let diff = scratch.ok("irlive diff -p old -p new --format json").json();
    assert!(!items(&diff["changes"]).is_empty());
    for change in items(&diff["changes"]) {
        let frames = ["old", "new"].map(|side| change[side]["measured"]["stack_bytes"].as_f64().unwrap());
        assert_eq!(frames, real.each_ref().map(|real| real.figures(change["name"].as_str().unwrap())[2]), "{change}");
    }
}

#[test]
fn a_function_that_failed_on_one_side_has_neither_risen_nor_fallen() {
    let scratch = Scratch::with("old.ll", format!("{X86}{}", holding("f", 30)));
    scratch.write(
        "new.ll",
        format!("{X86}{}", holding("f", 1).replace("ret void", "call void asm \"\", \"{nonsense}\"(ptr %p)\nret void")),
    );
    let diff = scratch.run("irlive diff --measure --format json old.ll new.ll").exits(2).json();
    assert_eq!((items(&diff["changes"]).len(), &diff["not_compared"], &diff["unchanged"]), (0, &json!(1), &json!(0)));
}

#[test]
fn names_come_from_a_second_compilation_of_only_the_files_that_need_them() {
    let scratch = Scratch::copy_of("compiler");
    scratch.write("leak.c", "__attribute__((optnone, noinline)) int leak(void) { int local; return local; }");
    write_database(&scratch, "build", &format!("clang-{} -O2 {TARGET}", llvm_major()), &["back-end-flags.c", "leak.c"]);
    let with_names = |log: &str| {
        let compilations = log.lines().filter(|line| line.contains("compile{") && line.contains("\"-g\""));
        compilations.map(|line| if line.contains("leak.c") { "leak.c" } else { "other" }).collect::<Vec<_>>()
    };
    let table = scratch.ok("irlive -v -p build");
    assert!(with_names(&table.err).is_empty());
    let report = scratch.ok("irlive -v -p build --format json");
    assert_eq!(with_names(&report.err), ["leak.c"]);
    assert_eq!(column(&functions(&report.json()).pop().unwrap()["findings"], "subject"), ["local"]);
    // The table places its rows in a second step, and must agree with the report.
    let worst = functions(&report.json()).into_iter().find(|function| function["name"] == "fp").unwrap();
    table.prints(&[&format!("back-end-flags.c:{}  fp", worst["spills_at"]["location"]["line"])]);
    assert_eq!(with_names(&scratch.ok("irlive explain -v -p build -f ^fp$").prints(&["  x"]).err), ["other"]);
}

#[test]
fn a_baseline_from_our_own_code_generator_does_not_fail_on_the_compilers_figures() {
    let scratch = Scratch::copy_of("compiler");
    let check = format!("irlive check --baseline saved.json back-end-flags.c -- {TARGET}");
    scratch.ok(&check.replace("check", "check --update-baseline"));
    let mut saved: Value = serde_json::from_str(&scratch.read("saved.json")).unwrap();
    let save_with = |saved: &mut Value, change: fn(&mut Value)| {
        saved["modules"][0]["functions"]
            .as_array_mut()
            .unwrap()
            .iter_mut()
            .for_each(|function| change(&mut function["measured"]));
        scratch.write("saved.json", saved.to_string());
    };
    save_with(&mut saved, |measured| measured["spills"] = json!(0));
    scratch.run(&check).exits(1);
    save_with(&mut saved, |measured| _ = measured.as_object_mut().unwrap().remove("from"));
    scratch.ok(&check);
}
