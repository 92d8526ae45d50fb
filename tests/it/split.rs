//! Loading one module on several threads gives what loading it whole gives.

use crate::support::{Ran, Scratch, all_fixtures, holding};

fn assert_same_both_ways(scratch: &Scratch, arguments: &str) -> Ran {
    let [whole, split] = ["never", "always -j3"]
        .map(|how| scratch.run(&format!("irlive --format json --sets --split {how} {arguments}")));
    assert_eq!((&whole.out, &whole.err, whole.code), (&split.out, &split.err, split.code), "{arguments}");
    whole
}

#[test]
fn every_fixture_gives_the_same_bytes() {
    let scratch = Scratch::new();
    for path in all_fixtures() {
        scratch.ok(&format!("llvm-as-N {path} -o a.bc"));
        for input in [&path, "a.bc"] {
            assert_same_both_ways(&scratch, input).exits(0);
        }
    }
    for input in ["@compiled/accounts-O2-g.ll", "a.bc"] {
        let log = scratch
            .ok(&format!("irlive -v --split always -j3 {input}"))
            .complains(&["shard=0", "shard=1", "shard=2"])
            .err;
        assert!(!log.contains("parse: "), "it fell back to a whole load:\n{log}");
    }
}

#[test]
fn text_that_could_mislead_the_scanner_gives_the_same_bytes() {
    let first = holding("first", 2);
    let last = holding("last", 3);
    let scratch = Scratch::new();
    for middle in [
        "; define void @comment() {\n; }\n",
        "@s = constant [24 x i8] c\"\ndefine void @text() {\n}\"\n",
        "define void @\"}\\22;{\"() { ; }\n  call void asm \"\n}\n\", \"\"()\n  ret void\n}\n",
        "define { i8 } @one_line() { ret { i8 } { i8 1 } }\n",
        "define void @brace_below()\n{\n  ret void\n  }\n",
        "define void @prefixed() prefix {\ni8 } { i8 1 } {\n  ret void\n}\n",
        "define void @label() {\ndefine:\n  ret void\n}\n@define = global i8 0\n",
        "@b = global ptr blockaddress(@target, %to)\ndefine void @target() {\n  br label %to\nto:\n  ret void\n}\n",
        "; ends at a carriage return\rdefine void @after() {\n  ret void\n}\n",
        "define void @0() {\n  call void @1()\n  ret void\n}\ndefine void @1() {\n  ret void\n}\n",
    ] {
        scratch.write("a.ll", format!("{first}{middle}{last}"));
        assert_same_both_ways(&scratch, "a.ll").exits(0);
    }
}

#[test]
fn the_same_modules_are_refused_with_the_same_words() {
    let first = holding("first", 2);
    let last = holding("last", 3);
    let scratch = Scratch::new();
    assert_same_both_ways(&scratch, "@bad").exits(2);
    for (middle, assembles) in [
        ("define i32 @f() {\n  %a = add i32 %b, 1\n  %b = add i32 1, 1\n  ret i32 %a\n}\n", true),
        ("@g = global ptr @llvm.trap\ndeclare void @llvm.trap()\n", true),
        ("@g = common global i32 1\n", true),
        ("define void @f() {\n  call void @undeclared()\n  ret void\n}\n", false),
        ("define void @f() {\n  ret void, !note !7\n}\n", false),
        ("define void @f() {\n}\n", false),
        ("define void @first() {\n  ret void\n}\n", false),
        ("define void @f() {\n  ret void\n", false),
    ] {
        scratch.write("a.ll", format!("{first}{middle}{last}"));
        assert_same_both_ways(&scratch, "a.ll").exits(2);
        if assembles {
            scratch.ok("llvm-as-N -disable-verify a.ll");
            assert_same_both_ways(&scratch, "a.bc").exits(2);
        }
    }
}

#[test]
fn random_edits_of_text_never_tell_the_two_apart() {
    let original = std::fs::read(crate::support::fixture("ssa/operands.ll")).unwrap();
    let pieces = ["{", "}", "\"", ";", "\n", "\r", "/*", "*/", "define ", "{\n", "\n}\n", "\0", " "];
    let scratch = Scratch::new();
    let mut rng = fastrand::Rng::with_seed(3);
    for index in 0..300 {
        let mut text = original.clone();
        for _ in 0..rng.usize(1..3) {
            let at = rng.usize(..text.len());
            text.splice(at..at + rng.usize(..2), pieces[rng.usize(..pieces.len())].bytes());
        }
        scratch.write(&format!("in/{index}.ll"), text);
    }
    let report = assert_same_both_ways(&scratch, "in").json();
    assert!(["modules", "errors"].iter().all(|outcome| crate::support::items(&report[outcome]).len() > 10));
}

#[test]
fn a_filter_on_large_bitcode_reads_only_the_bodies_that_match() {
    let scratch = Scratch::with("a.ll", (0..600).map(|index| holding(&format!("f{index}"), 20)).collect::<String>());
    scratch.ok("llvm-as-N a.ll");
    scratch.ok("irlive -v -j1 -f ^f7$ a.bc").complains(&["bodies=1}"]);
    assert_same_both_ways(&scratch, "-f ^f7. a.bc").exits(0).prints(&["f77"]);
}

#[test]
fn metadata_that_no_body_reaches_is_still_judged() {
    let bodies = "define void @f(ptr %p) {\n  store i8 0, ptr %p, !a !0\n  ret void\n}\ndefine void @g(ptr %p) {\n  store i8 0, ptr %p, !a !1\n  ret void\n}\n";
    for (metadata, code) in [
        ("!0 = !{!2}\n!1 = !{!2, !1}\n!2 = !{ptr @g}\n!3 = !{!0}\n", 0),
        ("!0 = !{\n!1\n}\n!1 = !{!\"a\n!1 = !{}\n\"}\n", 0),
        ("!0 = !{} !1 = !{}\n", 0),
        ("!0 = !{}\n!1 = !{}\n!2 = !{!7}\n", 2),
        ("!0 = !{}\n!1 = !{}\n!2 = !Nonsense()\n", 2),
        ("!0 = !{}\n!1 = !{}\n!1 = !{}\n", 2),
    ] {
        let scratch = Scratch::with("a.ll", bodies.to_owned() + metadata);
        assert_eq!(scratch.run("opt-N -disable-output a.ll").code == Some(0), code == 0, "{metadata}");
        let [whole, split] = ["never", "always"]
            .map(|when| scratch.run(&format!("irlive --format json --split {when} a.ll")).exits(code));
        assert_eq!(whole.out, split.out, "{metadata}");
    }
}

#[test]
fn bodies_that_are_freed_on_the_way_change_no_view() {
    let scratch = Scratch::new();
    for path in crate::support::all_fixtures() {
        scratch.ok(&format!("llvm-as-N {path} -o a.bc"));
        for command in ["explain --no-measure", "--format html", "check --warn all"] {
            let [whole, split] =
                ["never", "always"].map(|when| scratch.ok(&format!("irlive {command} --split {when} a.bc")).out);
            assert!(whole == split, "{command} {path}");
        }
    }
}
