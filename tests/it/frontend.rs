//! The bugs that frontends ship, and correct code that looks like them.

use std::collections::BTreeSet;

use fastrand::Rng;
use serde_json::{Value, json};

use crate::support::{Scratch, column, fixture, items, llvm_major, set};

/// `function id`, for each finding that is on by default.
fn defaults(scratch: &Scratch, arguments: &str) -> BTreeSet<String> {
    let verdict = scratch.run(&format!("irlive check --format json {arguments}")).json();
    let describe =
        |found: &Value| format!("{} {}", found["display_name"].as_str().unwrap_or("-"), found["id"].as_str().unwrap());
    items(&verdict["diagnostics"]).iter().map(describe).collect()
}

/// With the lifetime markers that the linked LLVM has.
fn case(name: &str) -> Scratch {
    let text = std::fs::read_to_string(fixture(&format!("frontend/{name}.ll"))).unwrap();
    Scratch::with("a.ll", if llvm_major() >= 22 { text } else { text.replace(".p0(ptr %", ".p0(i64 -1, ptr %") })
}

#[test]
fn each_case_has_the_findings_that_it_states() {
    for (name, id, functions) in [
        ("alloca-in-loop", "alloca-in-loop", "main"),
        ("returned-stack-address", "returned-stack-address", "pair bare"),
        ("stale-gc-pointer", "stale-gc-pointer", "stale"),
        ("use-after-lifetime", "use-after-lifetime", "main scalar"),
        ("uninit-missed", "uninit-read", "late_alloca bytes field escapes_later loop"),
    ] {
        let scratch = case(name);
        let expected: BTreeSet<_> = functions.split(' ').map(|function| format!("{function} {id}")).collect();
        for passes in ["", "--passes mem2reg", "--passes default<O2>", "--passes default<Oz>"] {
            assert_eq!(defaults(&scratch, &format!("{passes} a.ll")), expected, "{passes}");
        }
        scratch.run("irlive check a.ll").exits(i32::from(id == "uninit-read"));
    }
}

/// Each line of the source is a function, with the finding that it must have, or none, in a comment.
#[track_caller]
fn assert_as_commented(name: &str, source: &str, targets: &[&str]) {
    let commented = source.lines().filter_map(|line| line.split_once("// "));
    let name_of = |code: &str| code.split('(').next().unwrap().rsplit([' ', '*']).next().unwrap().to_owned();
    let expected: BTreeSet<_> = commented.map(|(code, id)| format!("{} {id}", name_of(code))).collect();
    let scratch = Scratch::with(name, source);
    for target in targets {
        scratch
            .ok(&format!("clang-N --target={target} -w -O1 -Xclang -disable-llvm-passes -S -emit-llvm {name} -o a.ll"));
        assert_eq!(defaults(&scratch, "a.ll"), expected, "{target}");
    }
}

#[test]
fn c_has_findings_only_where_it_is_certainly_wrong() {
    let source = "
        struct pair { int a, b; }; struct padded { char a; int b; }; struct bits { unsigned a : 3, b : 5; };
        struct big { long a, b, c; int *p; }; struct slice { int *p; long n; }; struct maybe { int has, value; };
        void use(int); void fill(void *); void take(struct padded); int setjmp(void *); void *heap(long);
        int sum(int *a, int n) { int s; for (int i = 0; i < n; i++) s += a[i]; return s; } // uninit-read
        void sum_out(int *a, int n) { int s; for (int i = 0; i < n; i++) s += a[i]; fill(&s); } // uninit-read
        int field(void) { struct pair p; p.a = 1; return p.b; } // uninit-read
        int element(void) { int a[4]; a[0] = 1; return a[2]; } // uninit-read
        int any_element(int i) { int a[4]; return a[i]; } // uninit-read
        int copied(void) { struct pair p, q; p.a = 1; q = p; return q.b; } // uninit-read
        int half_cleared(void) { int a[4]; __builtin_memset(a, 0, 8); return a[1] + a[2]; } // uninit-read
        int other_bits(void) { struct bits f; f.a = 1; return f.b; } // uninit-read
        int by_way_of(void) { int x, y = x; return y; } // uninit-read
        void before_escape(void) { int x; use(x); fill(&x); } // uninit-read
        int after_escape(void) { int x; fill(&x); return x; }
        int same_bits(void) { struct bits f; f.a = 1; return f.a; }
        struct bits some_bits(void) { struct bits f; f.a = 1; return f; }
        void padding(void) { struct padded p; p.a = 1; p.b = 2; take(p); }
        struct pair half(void) { struct pair p; p.a = 1; return p; }
        int filled(int n) { int a[8]; for (int i = 0; i < 8; i++) a[i] = i; return a[n] + a[3]; }
        void later_turns(int n) { int last; for (int i = 0; i < n; i++) { if (i) use(last); last = i; } }
        void shifted(int n) { int old, now; for (int i = 0; i < n; i++) { old = now; now = i; if (i) use(old); } }
        int tagged(void) { struct maybe m; m.has = 0; return m.has ? m.value : 0; }
        int jumps(void *env) { int x; if (setjmp(env)) return x; x = 1; use(0); return 0; }
        int dangling(void) { int *p; { int x = 1; p = &x; } return *p; } // use-after-lifetime
        int scoped(int n) { int t = 0; for (int i = 0; i < n; i++) { int x[2]; fill(x); t += x[0]; } return t; }
        int *direct(void) { int a[4]; return a + 1; } // returned-stack-address
        int *through(void) { int x, *p = &x; return p; } // returned-stack-address
        int *one_arm(int c) { int x; if (c) return &x; return 0; } // returned-stack-address
        struct slice small(void) { int a[2]; struct slice s = { a, 2 }; return s; } // returned-stack-address
        struct big large(void) { int x; struct big b = { 1, 2, 3, &x }; return b; } // returned-stack-address
        int *replaced(void) { int x, *p = &x; use(*p = 1); p = heap(4); return p; }
        void **walked(int n) { void *head, **tail = &head; for (int i = 0; i <= n; i++) tail = *tail = heap(8); return tail; }
        void grows(int n) { while (n--) fill(__builtin_alloca(n)); } // alloca-in-loop
        void restored(int n) { while (n--) { int a[n]; fill(a); if (a[0]) continue; use(1); } }
    ";
    assert_as_commented("a.c", source, &["x86_64-linux", "aarch64-linux", "powerpc64-linux"]);
}

#[test]
fn correct_code_is_quiet() {
    let source = "struct Tag {}; void take(Tag); struct Guard { Guard(); ~Guard(); }; int risky(int);
        Tag empty() { Tag tag; take(tag); return tag; }
        int unwinds(bool c) { Guard guard; try { return c ? (Guard(), risky(1)) : 2; } catch (int code) { return code; } }";
    assert_as_commented("a.cpp", source, &["x86_64-linux", "aarch64-linux", "x86_64-pc-windows-msvc"]);
    let scratch = Scratch::new();
    for flags in ["-O0", "-O1 -Xclang -disable-llvm-passes", "-O2"] {
        scratch.ok(&format!("clang-N -g -fopenmp {flags} -S -emit-llvm @frontend/correct.c"));
        scratch.ok(&format!("clang-N -std=c++20 {flags} -S -emit-llvm @sources/generator.cpp"));
        assert_eq!(defaults(&scratch, "correct.ll generator.ll"), BTreeSet::new(), "{flags}");
    }
}

#[test]
#[cfg_attr(not(any(feature = "llvm22", feature = "llvm23")), ignore = "rustc's LLVM is 22")]
fn rustcs_byte_slots_are_variables() {
    let scratch = Scratch::new();
    scratch.ok("rustc --crate-type lib -g --emit=llvm-ir @frontend/byte-slots.rs -o a.ll");
    assert_eq!(
        set(&scratch.functions("--variables -f ^acc$ a.ll")[0]["blocks"][1]["live_in"]),
        set(&json!(["%i", "%s", "%t"]))
    );
    scratch.ok("irlive a.ll").complains(&["looks unoptimised", "--passes sroa"]);
    assert_eq!(scratch.functions("--passes sroa --variables -f ^acc$ a.ll")[0]["max_live"], 0);
    assert_eq!(defaults(&scratch, "--warn dead-store a.ll"), BTreeSet::new());
}

#[test]
fn a_dead_store_is_seen_in_a_field_until_its_slot_escapes() {
    let source = "struct pair { int a, b; }; void keep(void *); void tick(void);
        int overwritten(void) { struct pair p; p.a = 1; p.a = 2; p.b = 3; keep(&p); return 0; }
        int watched(void) { struct pair p; keep(&p); p.a = 1; tick(); p.a = 2; tick(); return 0; }
        void watched_later(int n) { struct pair p; while (n--) { p.a = 1; tick(); p.a = 2; keep(&p); } }";
    let scratch = Scratch::with("a.c", source);
    scratch.ok("clang-N -S -emit-llvm a.c");
    assert_eq!(defaults(&scratch, "--warn dead-store a.ll"), set(&json!(["overwritten dead-store"])));
}

/// Pointers that are derived, merged, compared, used and relocated at random around statepoints.
fn function_with_statepoints(seed: u64) -> String {
    const POINTER: &str = "ptr addrspace(1)";
    let rng = &mut Rng::with_seed(seed);
    let mut count = 0;
    let mut steps = |rng: &mut Rng, known: &mut Vec<String>| {
        let mut text = String::new();
        for _ in 0..rng.usize(..3) {
            let mut pick = || known[known.len() - 1 - rng.usize(..known.len().min(2))].clone();
            let one = pick();
            let other = pick();
            let new = format!("%v{count}");
            count += 1;
            text += &match rng.usize(..5) {
                0 => format!("{new} = load i8, {POINTER} {one}\n"),
                1 => format!("{new} = icmp eq {POINTER} {one}, {}\n", if rng.bool() { &other } else { "null" }),
                2 => {
                    known.push(new.clone());
                    format!("{new} = getelementptr i8, {POINTER} {one}, i64 8\n")
                }
                _ => {
                    known.push(new.clone());
                    format!(
                        "{new}.t = call token (i64, i32, ptr, i32, i32, ...) @llvm.experimental.gc.statepoint.p0(i64 0, i32 0, \
                         ptr elementtype(void ()) @collect, i32 0, i32 0, i32 0, i32 0) [ \"gc-live\"({POINTER} {one}) ]
                         {new} = call {POINTER} @llvm.experimental.gc.relocate.p1(token {new}.t, i32 0, i32 0)\n"
                    )
                }
            };
        }
        text
    };
    let mut entry = vec!["%p".to_owned()];
    let first = steps(rng, &mut entry);
    let mut head = [&entry[..], &["%turn".to_owned()]].concat();
    let top = steps(rng, &mut head);
    let mut arm = head.clone();
    let side = steps(rng, &mut arm);
    let mut join = [&head[..], &["%merged".to_owned()]].concat();
    let bottom = steps(rng, &mut join);
    let [entry, head, arm, join] = [entry, head, arm, join].map(|known| known.last().unwrap().clone());
    format!(
        "declare void @collect()\ndefine void @f({POINTER} %p, i1 %c) gc \"statepoint-example\" {{\nentry: {first} br label %head
         head: %turn = phi {POINTER} [ {entry}, %entry ], [ {join}, %join ]\n{top} br i1 %c, label %arm, label %join
         arm: {side} br label %join
         join: %merged = phi {POINTER} [ {head}, %head ], [ {arm}, %arm ]\n{bottom} br i1 %c, label %head, label %done
         done: ret void\n}}"
    )
}

#[test]
fn stale_pointers_are_those_that_llvms_safepoint_verifier_finds() {
    let scratch = Scratch::new();
    let mut with_findings = 0;
    for seed in 0..120 {
        let text = function_with_statepoints(seed);
        scratch.write("a.ll", &text);
        let theirs = scratch
            .run("opt-N -disable-output -passes=verify<safepoint-ir> -safepoint-ir-verifier-print-only a.ll")
            .err;
        let users = theirs.lines().filter_map(|line| line.strip_prefix("Use: ")?.split_whitespace().next());
        let module = crate::support::load(&text);
        let function = &module.functions()[0];
        let stale =
            irlive::findings(function).into_iter().filter(|finding| finding.lint == irlive::Lint::StaleGcPointer);
        let ours: BTreeSet<_> =
            stale.map(|finding| function.value_name(function.result(finding.instruction).unwrap())).collect();
        assert_eq!(ours, users.map(str::to_owned).collect(), "{text}\n{theirs}");
        with_findings += usize::from(!ours.is_empty());
    }
    assert!((20..100).contains(&with_findings), "{with_findings}");
}

#[test]
fn both_ends_of_a_finding_are_on_their_lines_in_every_format() {
    let scratch = case("use-after-lifetime");
    let found = scratch.ok("irlive check --format json -f scalar a.ll").json()["diagnostics"][0].take();
    assert_eq!(
        json!([found["location"]["line"], found["location"]["column"], found["related"]["location"]["line"]]),
        json!([26, 3, 25])
    );
    scratch.ok("irlive check -f scalar a.ll").prints(&[
        "a.ll:26:3",
        "%r = load i32, ptr %x\n   |   ^^\n",
        "---- it is dead from here on",
    ]);
    scratch.ok("irlive check --format github -f scalar a.ll").prints(&["line=26,col=3"]);
    scratch.ok("irlive check --format gitlab -f scalar a.ll").prints(&["\"begin\": 26"]);
    scratch.ok("irlive check --format sarif -f scalar a.ll").prints(&["\"startLine\": 26", "\"startLine\": 25"]);

    scratch.write("b.c", "int f(int c) {\n  int total;\n  if (c) total = 1;\n  return total;\n}\n");
    scratch.ok("clang-N -g -fno-discard-value-names -S -emit-llvm b.c");
    scratch.ok("irlive check --warn maybe-uninit-read b.ll").prints(&[
        "`total`",
        "----- its memory starts here",
        "%entry → %if.end",
    ]);
}

#[test]
fn each_invalid_function_gets_one_error_at_its_use() {
    let scratch = case("broken-ssa");
    let errors = scratch.run("irlive --format json a.ll").exits(2).json()["errors"].take();
    assert_eq!(column(&errors, "function"), ["scoped", "fallthrough"]);
    let lines: Vec<_> = items(&errors).iter().map(|error| json!([error["line"], error["related"]["line"]])).collect();
    assert_eq!(lines, [json!([14, 10]), json!([24, 19])]);
    let ran = scratch.run("irlive check a.ll").exits(2).prints(&["%handle is defined here", "from %entry to %shared"]);
    assert_eq!((ran.out + &ran.err).matches("does not dominate").count(), 1);
}

#[test]
fn every_rule_has_a_bad_example_and_a_good_one_and_a_row_in_the_manual() {
    let scratch = Scratch::new();
    for rule in items(&scratch.ok("irlive rule --format json").json()) {
        let id = rule["id"].as_str().unwrap();
        for (example, code) in [("bad", 1), ("good", 0)] {
            scratch.write("a.ll", rule[example].as_str().unwrap());
            scratch.run(&format!("irlive check --allow all --deny {id} a.ll")).exits(code);
        }
        scratch.ok(&format!("irlive rule {id}")).prints(&[rule["summary"].as_str().unwrap(), "Bad:", "Good:"]);
    }
    let manual = std::fs::read_to_string(concat!(env!("CARGO_MANIFEST_DIR"), "/docs/findings.md")).unwrap();
    assert!(
        manual.contains(&scratch.ok("irlive rule --format markdown").out),
        "paste `irlive rule --format markdown` into docs/findings.md"
    );
}

#[test]
fn an_unfolded_mask_and_a_dead_arm_of_a_cleanup_are_quiet() {
    let scratch = Scratch::with(
        "a.ll",
        "
        define i32 @packed(i2 %mode) {
          %flags = alloca i32
          %old = load i32, ptr %flags
          %ones = zext i2 -1 to i32
          %placed = shl i32 %ones, 0
          %mask = xor i32 %placed, -1
          %rest = and i32 %old, %mask
          %field = zext i2 %mode to i32
          %new = or i32 %field, %rest
          ret i32 %new
        }
        define i32 @cleanup(i32 %next) {
          %result = alloca i32
          br label %leave
        dead:
          store i32 0, ptr %result
          br label %leave
        leave:
          switch i32 %next, label %stop [ i32 1, label %return ]
        return:
          %value = load i32, ptr %result
          ret i32 %value
        stop:
          unreachable
        }
        !llvm.ident = !{!0}
        !0 = !{!\"clang version 22.1.8\"}",
    );
    assert_eq!(defaults(&scratch, "a.ll"), BTreeSet::new());
    let wrong = scratch.read("a.ll").replace("store i32 0, ptr %result", "").replace("%old, %mask", "%old, %ones2");
    scratch.write("a.ll", wrong.replace("%ones = ", "%ones2 = sext i2 %mode to i32\n%ones = "));
    assert_eq!(defaults(&scratch, "a.ll"), ["cleanup uninit-read", "packed uninit-read"].map(str::to_owned).into());
}
