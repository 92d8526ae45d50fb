//! Inputs to refuse: exit 2, with the file, the place, the cause and what to do.

use crate::support::{Scratch, column, holding, llvm_major};

#[test]
fn text_from_an_older_llvm_names_both_versions_and_the_remedy() {
    let scratch = Scratch::new();
    let ours = format!("reads LLVM {}", llvm_major());
    scratch.run("irlive @bad/old-constant-expression.ll").exits(2).complains(&[
        "expression.ll:5:",
        "ret i64 and",
        "14.0.6",
        &ours,
        "bitcode loads",
    ]);
}

#[test]
#[cfg_attr(feature = "llvm23", ignore = "no LLVM here is newer than 23")]
fn text_from_a_newer_llvm_names_both_versions_and_the_remedy() {
    let scratch = Scratch::new();
    let ours = format!("reads LLVM {}", llvm_major());
    scratch.run("irlive @bad/newer-syntax.ll").exits(2).complains(&[
        "syntax.ll:3:",
        "f0x3F800000",
        "23.1.0",
        &ours,
        "--features llvm23",
    ]);
}

#[test]
fn damaged_bitcode_names_its_producer() {
    let scratch = Scratch::with("a.ll", holding("f", 1));
    scratch.ok("llvm-as-N a.ll");
    let mut bitcode = scratch.bytes("a.bc");
    bitcode[44..80].fill(0xFF);
    scratch.write("a.bc", bitcode);
    // The tools can be of another patch release than the linked libraries.
    let said = scratch.ok("llvm-as-N --version").out;
    let version = said.split("LLVM version ").nth(1).unwrap().split_whitespace().next().unwrap();
    scratch.run("irlive a.bc").exits(2).complains(&["a.bc", &format!("written by LLVM{version}"), "damaged"]);
}

#[test]
fn a_parse_error_shows_its_line_at_a_sane_width() {
    let long = "i8 1, ".repeat(5000);
    let ran = Scratch::with("a.ll", format!("\n@a = global [9 x i8] [{long} oops {long}]"))
        .run("irlive a.ll")
        .exits(2)
        .complains(&["a.ll:2:", "oops"]);
    assert!(ran.err.lines().all(|line| line.len() < 120), "{}", ran.err);
    let undefined = "define void @first() {\n ret void\n}\ndefine i32 @second() {\n ret i32 %ghost\n}\n";
    Scratch::with("a.ll", undefined).run("irlive a.ll").exits(2).complains(&["a.ll:5:", "@second", "%ghost"]);
}

#[test]
fn what_is_not_ir_is_called_what_it_is_and_the_rest_is_still_reported() {
    let scratch = Scratch::with("good.ll", holding("f", 1));
    scratch.write("main.c", "int main(void) { return 0; }");
    scratch.write("main.h", "int main(void);");
    scratch.write("renamed.ll", "#include <stdio.h>\n");
    scratch.write("empty.ll", "");
    scratch.write("zeros.bc", [0; 64]);
    scratch.write("packed.ll", b"\x1F\x8B\x08\x00rest");
    scratch.write("cut.ll", b"\xFF\xFEd\0e");
    scratch.write("other.json", "{\"name\": 1}");
    scratch.write("folder/readme", "");
    scratch.ok("clang-N -c main.c");
    scratch.ok("llvm-ar-N rc native.a main.o");
    let cases = [
        ("main.h", "C source, not LLVM IR. Get IR with `clang"),
        ("renamed.ll", "C source"),
        ("main.o", "an object file with no LLVM bitcode in it. Build with clang's `-flto`"),
        ("native.a", "an archive with no LLVM bitcode"),
        ("empty.ll", "is empty"),
        ("zeros.bc", "is empty"),
        ("packed.ll", "compressed"),
        ("cut.ll", "UTF-16"),
        ("other.json", "not an irlive report"),
        ("folder", "no .ll or .bc file"),
        ("missing.ll", "no such file"),
        ("good.ll/inside", "cannot be read"),
    ];
    let report =
        scratch.run(&format!("irlive --format json {} good.ll", cases.map(|case| case.0).join(" "))).exits(2).json();
    assert_eq!(column(&report["modules"], "path"), ["good.ll"]);
    assert_eq!(column(&report["errors"], "path"), cases.map(|case| case.0));
    for (message, (_, expected)) in column(&report["errors"], "message").into_iter().zip(cases) {
        assert!(message.contains(expected), "{message}");
    }
}

#[test]
fn invalid_ir_names_its_function_in_bitcode_too() {
    let scratch = Scratch::with(
        "a.ll",
        holding("fine", 1) + "define i32 @_Z3badv() {\n%a = add i32 %b, 1\n%b = add i32 1, 1\nret i32 %a\n}",
    );
    scratch.ok("llvm-as-N -disable-verify a.ll");
    for input in ["a.ll", "a.bc"] {
        scratch.run(&format!("irlive {input}")).exits(2).complains(&[
            "@_Z3badv (bad())",
            "%b does not dominate",
            "used:    %a = add",
        ]);
    }
}
