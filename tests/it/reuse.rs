//! Commands share their builds and their runs of the code generator, and the sharing changes no answer.

use std::collections::HashSet;

use serde_json::{Value, json};

use crate::support::{Scratch, functions, llvm_major};

const FILES: usize = 6;
const COMMANDS: [&str; 5] = ["--format json", "explain", "stack --format json", "--format html", "check"];

/// File `n` has one function, which holds `n + 8` values across a call.
fn project() -> Scratch {
    let scratch = Scratch::new();
    let mut entries = Vec::new();
    for n in 0..FILES {
        let each = |word: fn(usize) -> String| String::from_iter((0..n + 8).map(word));
        let loads = each(|i| format!("long v{i} = p[{i}];"));
        let stores = each(|i| format!("p[{i}] = v{i};"));
        let file = format!("f{n}.c");
        scratch.write(&file, format!("void tick(void);\nvoid f{n}(long *p) {{\n{loads}\ntick();\n{stores}\n}}\n"));
        let command = format!("{} -O2 --target=x86_64-linux-gnu -c {file}", scratch.path("bin/clang").display());
        entries.push(json!({ "directory": scratch.path(""), "file": file, "command": command }));
    }
    scratch.write("compile_commands.json", Value::from(entries).to_string());
    install_clang(&scratch, "");
    scratch
}

/// A clang that logs each command line, and then runs `first`.
fn install_clang(scratch: &Scratch, first: &str) {
    let log = scratch.path("log");
    let script = format!("echo \"$*\" >> {}\n{first}\nexec clang-{} \"$@\"", log.display(), llvm_major());
    scratch.write_program("bin/clang", &script);
}

fn answer(scratch: &Scratch, command: &str) -> String {
    scratch.ok(&format!("irlive {command} -p . -j1 --compiler bin/clang")).out
}

fn runs_with(scratch: &Scratch, word: &str) -> usize {
    scratch.read("log").lines().filter(|line| line.contains(word)).count()
}

/// Each function's spills and frame, as irlive has them and as a plain run of clang on its file has them.
fn assert_figures_are_clangs(scratch: &Scratch) {
    let report = serde_json::from_str(&answer(scratch, "--format json")).unwrap();
    let functions = functions(&report);
    assert_eq!(functions.len(), FILES);
    for function in functions {
        let name = function["name"].as_str().unwrap();
        let flags = "-O2 --target=x86_64-linux-gnu -Rpass-missed=regalloc -Rpass-analysis=prolog";
        let said = scratch.ok(&format!("clang-N {flags} -c {name}.c")).err;
        let measured = &function["measured"];
        for figure in [format!(" {} spills ", measured["spills"]), format!(" {} stack bytes", measured["stack_bytes"])]
        {
            assert!(said.contains(&figure), "{name}:{figure} is not in {said}");
        }
    }
}

#[test]
fn five_commands_compile_each_file_once_as_shipped_and_once_with_names() {
    let scratch = project();
    for command in COMMANDS {
        answer(&scratch, command);
    }
    for n in 0..FILES {
        assert_eq!(runs_with(&scratch, &format!("f{n}.c")), 2, "{}", scratch.read("log"));
    }
    let log = scratch.read("log");
    assert_eq!(log.lines().collect::<HashSet<_>>().len(), log.lines().count(), "{log}");
}

#[test]
fn small_files_share_a_run_of_clangs_code_generator() {
    let scratch = project();
    assert_figures_are_clangs(&scratch);
    assert_eq!(runs_with(&scratch, "-emit-codegen-only"), 1, "{}", scratch.read("log"));
}

#[test]
fn if_the_shared_run_fails_each_file_gets_its_own() {
    let scratch = project();
    install_clang(&scratch, "case $* in *boundary*) exit 1;; esac");
    assert_figures_are_clangs(&scratch);
    assert_eq!(runs_with(&scratch, "-emit-codegen-only"), 1 + FILES);
}

#[test]
fn the_depths_come_from_the_tables_run_of_the_code_generator() {
    let scratch = project();
    let runs = |command: &str| {
        let ran = scratch.run(&format!("irlive {command} -v -p . --compiler bin/clang"));
        (ran.err.matches("measure{").count(), ran.out)
    };
    assert_eq!(runs("").0, FILES);
    let (count, verdict) = runs("check --max-depth 100");
    assert!(count == 0 && verdict.contains("over the budget of 100"), "{count} runs: {verdict}");
}

#[test]
fn an_answer_does_not_depend_on_the_commands_before_it() {
    let scratch = project();
    let alone = COMMANDS.map(|command| {
        scratch.ok("rm -rf .cache");
        answer(&scratch, command)
    });
    for order in [[0, 1, 2, 3, 4], [4, 3, 2, 1, 0]] {
        scratch.ok("rm -rf .cache");
        for position in order {
            assert!(answer(&scratch, COMMANDS[position]) == alone[position], "{}", COMMANDS[position]);
        }
    }
}

#[test]
fn kept_answers_that_are_cut_short_are_worked_out_again() {
    let scratch = project();
    let before = COMMANDS.map(|command| answer(&scratch, command));
    let files = walkdir::WalkDir::new(scratch.path(".cache")).into_iter().map(|entry| entry.unwrap().into_path());
    let is_ours = |name: &str| !name.ends_with(".bc") && !name.ends_with(".yaml");
    let kept = Vec::from_iter(files.filter(|path| path.is_file() && is_ours(path.to_str().unwrap())));
    assert!(kept.len() > FILES);
    for path in kept {
        let bytes = std::fs::read(&path).unwrap();
        std::fs::write(&path, &bytes[..bytes.len() * 3 / 4]).unwrap();
    }
    assert!(COMMANDS.map(|command| answer(&scratch, command)) == before);
}

/// The rows that have a listing on the page, once the worst function has so many more calls.
fn rows_listed_with(scratch: &Scratch, calls: &str) -> Vec<usize> {
    let worst = format!("f{}.c", FILES - 1);
    scratch.write(&worst, scratch.read(&worst).replace("tick();", calls));
    let page = answer(scratch, "--format html");
    assert!((0..FILES).all(|n| page.contains(&format!("\"name\":\"f{n}\""))));
    (0..FILES).filter(|row| page.contains(&format!("id=\"detail-{row}\""))).collect()
}

#[test]
fn a_full_page_compiles_with_names_only_the_files_that_it_lists() {
    let scratch = project();
    let long_line = format!("tick(); // {}\n", "x".repeat(200));
    assert_eq!(rows_listed_with(&scratch, &long_line.repeat(66_000)), [0]);
    assert_eq!([runs_with(&scratch, "f0.c"), runs_with(&scratch, "f5.c")], [1, 2]);
}

#[test]
fn a_page_with_bytes_to_spare_lists_more_functions() {
    assert_eq!(rows_listed_with(&project(), &"tick();".repeat(66_000)), Vec::from_iter(0..FILES));
}

#[test]
fn assembly_does_not_depend_on_what_was_printed_before() {
    let body = "(long *p, int n) { for (int i = 0; i < n; i++) tick(p[i]); }\n";
    let scratch = Scratch::with("a.c", format!("void tick(long);\nvoid first{body}void second{body}"));
    let show = || scratch.ok("irlive show --format asm -f second a.c -- -O1").out;
    let alone = show();
    scratch.ok("rm -rf .cache");
    scratch.ok("irlive --format html a.c -- -O1");
    assert_eq!(show(), alone);
}

#[test]
fn files_with_llvms_own_options_get_a_run_each() {
    let scratch = project();
    scratch.ok("irlive -p . -j1 --compiler bin/clang -- -mllvm -opt-bisect-limit=100000");
    assert_eq!(runs_with(&scratch, "-emit-codegen-only"), FILES);
}

#[test]
fn explaining_the_worst_function_notes_another_with_a_large_frame() {
    let scratch = project();
    scratch.write("f0.c", scratch.read("f0.c") + "void fill(char *);\nvoid big(void) { char b[9000]; fill(b); }");
    scratch.ok("irlive explain f0.c -- --target=x86_64-linux-gnu").complains(&["big has a frame of 9"]);
}
