//! `irlive blame`. Whether a change works is read from the compiler's own remarks, after `git apply`.

use regex::Regex;
use serde_json::Value;

use crate::support::{Scratch, clang_for_gpus, column, finish, functions, items, llvm_major};

const CLANG: &str = "-O2 --target=x86_64-linux-gnu";
const RUSTC: &str = "-O --crate-type=lib";
const CARGO_IRLIVE: &str = env!("CARGO_BIN_EXE_cargo-irlive");

fn blame(scratch: &Scratch, arguments: &str) -> Value {
    scratch.ok(&format!("irlive blame --format json {arguments}")).json()["functions"][0].take()
}

fn apply(scratch: &Scratch, patch: &str) {
    finish(&mut scratch.command("git apply"), patch.as_bytes()).exits(0);
}

/// Makes the best change, and returns the flags that it needs.
fn make_best_change(scratch: &Scratch, blame: &Value) -> String {
    let best = &blame["experiments"][0];
    assert_eq!([&best["helps"], &best["compiled"]], [true, true], "{blame}");
    best["patch"].as_str().into_iter().for_each(|patch| apply(scratch, patch));
    Vec::from_iter(items(&best["flags"]).iter().map(|flag| flag.as_str().unwrap())).join(" ")
}

/// In all of a file, by the register allocator's remarks.
fn spills_by(scratch: &Scratch, line: &str) -> u64 {
    let said = scratch.ok(line).err;
    let count = Regex::new(r"(\d+) (folded )?spills ").unwrap();
    let of_functions = said.lines().filter(|line| line.contains("generated in function"));
    of_functions.flat_map(|line| count.captures_iter(line)).map(|found| found[1].parse::<u64>().unwrap()).sum()
}

fn spills_by_clang(scratch: &Scratch, arguments: &str) -> u64 {
    spills_by(scratch, &format!("clang-N {CLANG} -Rpass-missed=regalloc -c {arguments}"))
}

#[test]
#[cfg_attr(not(feature = "llvm22"), ignore = "each version of LLVM has its own culprits")]
fn each_kind_of_pass_is_named_and_the_best_change_gives_its_figures() {
    for (file, flags, culprit, written) in [
        ("hoist.c", "", "licm", "__asm__"),
        ("hoist-beside-call.c", "", "licm", "__asm__"),
        ("reuse.c", "", "early-cse", "__asm__"),
        ("unroll.c", "", "loop-unroll", "unroll(disable)"),
        ("vectorise.c", "", "loop-vectorize", "#pragma clang loop"),
        ("existing-pragma.c", "-mavx2 -DVF=32", "loop-vectorize", "vectorize_width("),
    ] {
        let scratch = Scratch::copy_of("blame");
        let source = scratch.read(file);
        let spills = spills_by_clang(&scratch, &format!("{file} {flags}"));
        let found = blame(&scratch, &format!("{file} -- {CLANG} {flags}"));
        assert_eq!(
            (&found["culprit"], &found["measured"]["spills"], scratch.read(file)),
            (&culprit.into(), &spills.into(), source),
            "{file}"
        );
        let added = make_best_change(&scratch, &found);
        let left = spills_by_clang(&scratch, &format!("{file} {flags} {added}"));
        assert!(
            2 * left < spills && found["experiments"][0]["measured"]["spills"] == left,
            "{file}: {left} of {spills}"
        );
        assert!((scratch.read(file) + &added).contains(written), "{file}: {}", scratch.read(file));
        assert!(scratch.read(file).to_lowercase().matches("pragma clang").count() <= 1, "{file}");
    }
}

#[test]
#[cfg_attr(not(any(feature = "llvm22", feature = "llvm23")), ignore = "rustc writes LLVM 22")]
fn the_changes_for_rust_give_their_figures() {
    for (file, culprit) in [("hoist.rs", "licm"), ("vectorise.rs", "loop-vectorize"), ("inline.rs", "inline")] {
        let scratch = Scratch::copy_of("blame");
        let spills =
            |flags: &str| spills_by(&scratch, &format!("rustc {RUSTC} {flags} -Cremark=regalloc --emit=asm {file}"));
        let found = blame(&scratch, &format!("{file} -- {RUSTC}"));
        assert_eq!((&found["culprit"], &found["measured"]["spills"]), (&culprit.into(), &spills("").into()), "{file}");
        let flags = make_best_change(&scratch, &found);
        assert_eq!((spills(&flags), &found["experiments"][0]["measured"]["spills"]), (0, &0.into()), "{file}");
    }
}

#[test]
#[cfg_attr(not(feature = "llvm22"), ignore = "each version of LLVM has its own culprits")]
fn slp_has_its_flag() {
    let scratch = Scratch::copy_of("blame");
    let found = blame(&scratch, &format!("straight.c -- {CLANG}"));
    let tried = items(&found["experiments"]).iter().find(|one| one["flags"][0] == "-fno-slp-vectorize").unwrap();
    assert_eq!(
        [&found["measured"]["spills"], &tried["measured"]["spills"]],
        [spills_by_clang(&scratch, "straight.c"), 0]
    );
    assert_eq!((&tried["helps"], spills_by_clang(&scratch, "straight.c -fno-slp-vectorize")), (&true.into(), 0));
}

#[test]
fn a_callee_is_kept_out_of_line_only_where_that_gains() {
    for attribute in ["", "inline __attribute__((always_inline))"] {
        let scratch = Scratch::copy_of("blame");
        scratch.write(
            "moved-spills.c",
            scratch.read("moved-spills.c").replace("static ATTR", &format!("static {attribute}")),
        );
        let found = blame(&scratch, &format!("moved-spills.c -- {CLANG}"));
        let tried = items(&found["experiments"]).iter().find(|one| one["change"] == "do not inline mix").unwrap();
        assert_eq!((&tried["measured"]["spills"], &tried["helps"]), (&0.into(), &false.into()));
        assert_ne!(found["culprit"], "inline");

        scratch.write("inline.c", scratch.read("inline.c").replace("static", &format!("static {attribute}")));
        let found = blame(&scratch, &format!("inline.c -- {CLANG}"));
        assert_eq!(found["experiments"][0]["change"], "do not inline rotate");
        make_best_change(&scratch, &found);
        assert_eq!(
            (spills_by_clang(&scratch, "inline.c"), scratch.read("inline.c").contains("always_inline")),
            (0, false)
        );
    }
}

#[test]
#[cfg_attr(not(feature = "llvm22"), ignore = "each version of LLVM has its own culprits")]
fn a_large_function_gets_a_brief_search_that_says_so() {
    let scratch = Scratch::copy_of("blame");
    let padding = "tick();".repeat(3000);
    let source = scratch.read("hoist.c").replace("  return sum;", &format!("  {padding}\n  return sum;"));
    scratch.write("large.c", format!("void tick(void);\n{source}"));
    let brief = blame(&scratch, &format!("large.c -- {CLANG}"));
    let whole = blame(&scratch, &format!("large.c --all -- {CLANG}"));
    assert_eq!((&brief["brief"], &whole["brief"]), (&true.into(), &Value::Null));
    let text = scratch.ok(&format!("irlive blame large.c -- {CLANG}")).out;
    assert!(text.contains("The best change of those tried") && text.contains("--all"), "{text}");

    let spills = spills_by_clang(&scratch, "large.c");
    let flags = make_best_change(&scratch, &brief);
    assert!(2 * spills_by_clang(&scratch, &format!("large.c {flags}")) < spills);
}

#[test]
fn spills_that_move_two_calls_down_still_count() {
    let scratch = Scratch::copy_of("blame");
    let through = "static void pass(unsigned long *s, const unsigned long *x, long n) { mix(s, x, n); s[20] += s[1] * s[2] ^ s[3] / n; }\n";
    let source = scratch.read("moved-spills.c").replace("static long clamp", &format!("{through}static long clamp"));
    scratch.write("nested.c", source.replace("{ mix(s, x, clamp(n)); }", "{ pass(s, x, clamp(n)); }"));
    let found = blame(&scratch, &format!("nested.c -- {CLANG}"));
    let outlined = items(&found["experiments"]).iter().filter(|one| one["change"].as_str().unwrap().contains("inline"));
    assert!(outlined.clone().count() >= 2 && outlined.clone().all(|one| one["helps"] == false), "{found}");
}

#[test]
#[cfg_attr(not(any(feature = "llvm22", feature = "llvm23")), ignore = "rustc writes LLVM 22")]
fn it_starts_from_the_figures_of_the_report() {
    let scratch = Scratch::copy_of("projects/rust-units");
    let ask = |command: &str| scratch.ok(&format!("{CARGO_IRLIVE} {command} -f kernel --format json")).json();
    assert_eq!(ask("blame")["functions"][0]["measured"], functions(&ask("report"))[0]["measured"]);

    let scratch = Scratch::copy_of("blame");
    for options in ["--compiler clang-14 -- -O2", "-- -O2 -fsanitize=address", "-- -O0"] {
        let found = blame(&scratch, &format!("hoist.c -f digest {options}"));
        assert_eq!(
            found["measured"],
            scratch.functions(&format!("hoist.c -f digest {options}"))[0]["measured"],
            "{options}"
        );
        assert!(found["is_replayed"] == true || items(&found["experiments"]).iter().all(|one| one["compiled"] == true));
    }
}

#[test]
#[cfg_attr(not(any(feature = "llvm22", feature = "llvm23")), ignore = "rustc writes LLVM 22")]
fn a_patch_may_be_for_another_crate_of_the_workspace() {
    let scratch = Scratch::copy_of("blame");
    let library = scratch
        .read("inline.rs")
        .replace("#[no_mangle]\npub unsafe fn shuffle", "#[inline(never)]\npub unsafe fn shuffle<T>");
    scratch.write("src/lib.rs", library.replace("unsafe fn rotate", "#[inline]\nunsafe fn rotate"));
    scratch.write("src/main.rs", "fn main() { unsafe { turns::shuffle::<u8>(std::hint::black_box(&mut 1)) } }");
    scratch.write("Cargo.toml", "[package]\nname = \"turns\"\nedition = \"2021\"\n[workspace]\n");
    apply(&scratch, &scratch.ok(&format!("{CARGO_IRLIVE} blame -f shuffle --format diff")).prints(&["-#[inline]"]).out);
    let after = functions(&scratch.ok(&format!("{CARGO_IRLIVE} -f shuffle --format json")).json());
    assert_eq!(after[0]["measured"]["spills"], 0);
}

#[test]
fn a_patch_fits_the_source_as_it_is_written() {
    let body = "for (long i = 0; i < n; i++) {\n    // Eighteen terms.\n    SIX(1) SIX(7) SIX(13)\n  }";
    let original = Scratch::copy_of("blame").read("hoist.c");
    assert!(original.contains(body));
    for (header, text) in [
        ("a b.h", original.replace('\n', "\r\n").into_bytes()),
        (
            "a.h",
            original
                .replace(
                    body,
                    "for (long i = 0; i < n; i++) /* { */\n if (sum != ';') { SIX(1) SIX(7) SIX(13) } else break;",
                )
                .into_bytes(),
        ),
        (
            "b.h",
            original
                .replace(body, "long i = 0; do { // again\n SIX(1) SIX(7) SIX(13) } while (++i < n);")
                .trim_end()
                .into(),
        ),
        ("c.h", [b"\xef\xbb\xbf// \xe9\n", original.as_bytes()].concat()),
    ] {
        let scratch = Scratch::with(&format!("include/{header}"), text);
        scratch.write("user.c", format!("#include \"include/{header}\"\n"));
        apply(&scratch, &scratch.ok(&format!("irlive blame --format diff user.c -- {CLANG}")).prints(&["__asm__"]).out);
        assert_eq!(spills_by_clang(&scratch, "user.c"), 0, "{header}");
    }
}

#[test]
fn the_goal_can_be_the_frame_or_the_occupancy() {
    let scratch = Scratch::copy_of("blame");
    scratch
        .ok(&format!("irlive blame frame.c -- {CLANG}"))
        .prints(&["walk has its frame because of the source", "scratch"]);
    scratch.write("irlive.toml", "max-stack = 16\n");
    let found = blame(&scratch, &format!("hoist-beside-call.c -- {CLANG}"));
    assert_eq!(found["goal"], "stack");
    assert!(found["experiments"][0]["measured"]["stack_bytes"].as_u64() < found["measured"]["stack_bytes"].as_u64());
    assert_eq!(blame(&scratch, &format!("hoist-beside-call.c --goal spills -- {CLANG}"))["goal"], "spills");

    scratch.write("irlive.toml", "");
    let clang = clang_for_gpus().replace("-N", &format!("-{}", llvm_major()));
    let input = format!("occupancy.cl --compiler {clang} -- --target=amdgcn-amd-amdhsa -mcpu=gfx900 -nogpulib");
    let found = blame(&scratch, &input);
    let waves = |of: &Value| of["measured"]["gpu"]["occupancy"].as_u64().unwrap();
    let flags = make_best_change(&scratch, &found);
    assert!(found["goal"] == "occupancy" && waves(&found["experiments"][0]) > waves(&found));
    assert_eq!(waves(&scratch.functions(&format!("{input} {flags}"))[0]), waves(&found["experiments"][0]));
}

#[test]
#[cfg_attr(not(all(target_arch = "x86_64", target_os = "linux")), ignore = "it records x86-64 code on Linux")]
fn a_recording_decides_which_loop_matters() {
    let scratch = Scratch::copy_of("blame");
    let cold = "for (long j = 0; j < few; j++)\n for (long i = 0; i < few; i++) { SIX(21) SIX(27) SIX(33) }\n";
    let source = scratch
        .read("hoist.c")
        .replace("long n,", "long n, long few,")
        .replace("  return sum;", &format!("{cold}return sum;"));
    scratch.write("hoist.c", source);
    scratch.write("main.c", "long digest(), in[9000]; int main() { digest(in, 9000L, 1L, 2L, 3L); }");
    scratch.ok("clang-N -O2 -w hoist.c main.c -o app");
    scratch.ok("valgrind --tool=callgrind --dump-instr=yes --callgrind-out-file=run.out ./app");
    let first_edit = |options: &str| {
        let found = blame(&scratch, &format!("hoist.c {options}"));
        let is_single =
            |one: &&Value| items(&one["flags"]).is_empty() && !one["change"].as_str().unwrap().contains(';');
        items(&found["experiments"]).iter().find(is_single).unwrap()["change"].as_str().unwrap().to_owned()
    };
    assert!(!first_edit("").contains("hoist.c:7") && first_edit("--profile-data run.out").contains("hoist.c:7"));
}

#[test]
fn asking_again_runs_no_compiler() {
    let scratch = Scratch::copy_of("blame");
    let line = format!("irlive blame -v hoist.c -- {CLANG}");
    let first = scratch.ok(&line).complains(&["compile{", "replay{"]);
    let second = scratch.ok(&line);
    assert_eq!(
        (first.out, second.err.contains("compile{"), second.err.contains("replay{")),
        (second.out, false, false)
    );
}

#[test]
fn the_timeline_shows_the_culprit_at_work() {
    let scratch = Scratch::copy_of("blame");
    scratch.ok(&format!("irlive blame hoist.c -- {CLANG}")).prints(&[
        "digest spills because of licm",
        "◀ culprit",
        "hoist.c:9",
    ]);
    let found = blame(&scratch, &format!("hoist.c -- {CLANG}"));
    // Eighteen products, the pointer, the count, the index, the sum and the loaded word.
    let step = &found["steps"][found["decisive_step"].as_u64().unwrap() as usize];
    assert_eq!((&step["pass"], &step["pressure"]["gpr"]["peak"]), (&"licm".into(), &23.into()));
    assert_eq!(items(&found["values"]).len(), 18);
    assert!(found["without_culprit"]["spills"].as_u64() > Some(0) && found["without_any_hoisting"]["spills"] == 0);
}

#[test]
fn no_flag_is_listed_that_the_compiler_lacks() {
    let scratch = Scratch::copy_of("blame");
    let found = blame(&scratch, &format!("hoist.c --compiler clang-19 -- {CLANG}"));
    assert_eq!(found["experiments"][0]["measured"]["spills"], 0);
    for experiment in items(&found["experiments"]) {
        let flags = Vec::from_iter(items(&experiment["flags"]).iter().map(|flag| flag.as_str().unwrap()));
        scratch.ok(&format!("clang-19 {CLANG} -c hoist.c {}", flags.join(" ")));
    }
}

#[test]
fn the_plain_answers_have_no_culprit() {
    let scratch = Scratch::copy_of("blame");
    scratch.write(
        "held.c",
        "void tick(void);\ndouble held(double x) { tick(); return x; }\nint calm(int x) { return x + 1; }",
    );
    for (arguments, sentence) in [
        ("held.c", "held spills because of the source, as written"),
        ("held.c -f calm", "calm does not spill"),
        ("inline.c -f rotate", "rotate was inlined into its callers"),
    ] {
        scratch.ok(&format!("irlive blame {arguments} -- {CLANG}")).prints(&[sentence]);
        assert_eq!(blame(&scratch, &format!("{arguments} -- {CLANG}"))["culprit"], Value::Null);
    }
    scratch
        .ok(&format!("irlive blame held.c -- {CLANG}"))
        .prints(&["What the source holds", "held across the call to tick"]);
    assert!(!scratch.ok(&format!("irlive blame inline.c -f e -- {CLANG}")).out.contains("was inlined"));
}

#[test]
fn ir_is_taken_only_from_before_the_optimiser() {
    let scratch = Scratch::copy_of("blame");
    scratch.ok(&format!("clang-N {CLANG} -S -emit-llvm hoist.c -o after.ll"));
    scratch.run("irlive blame after.ll").exits(2).complains(&["after.ll", "-disable-llvm-passes"]);
    scratch.ok(&format!("clang-N {CLANG} -S -emit-llvm -Xclang -disable-llvm-passes hoist.c -o before.ll"));
    assert_eq!(blame(&scratch, "before.ll")["culprit"], "licm");
    assert_eq!(column(&blame(&scratch, "before.ll --passes sroa")["steps"], "pass"), ["input", "sroa"]);
}

#[test]
fn the_page_has_a_plot_and_keeps_names_as_text() {
    let scratch = Scratch::with(
        "a.c",
        r#"void tick(void); double f(double) __asm__("<b>&"); double f(double x) { tick(); return x; }"#,
    );
    let page = scratch.ok(&format!("irlive blame --format html a.c -- {CLANG}")).prints(&["<svg", "&lt;b&gt;&amp;"]);
    assert!(!page.out.contains("<b>&"));
}
