//! Every form of input that must give the same result as the clean file.

use std::os::unix::fs::symlink;

use serde_json::Value;

use crate::support::{Scratch, column, finish, fixture, functions, holding, llvm_major, tools_compile_for};

fn assemble(scratch: &Scratch, name: &str, text: &str) -> Vec<u8> {
    scratch.write(&format!("{name}.ll"), text);
    scratch.ok(&format!("llvm-as-N {name}.ll"));
    scratch.bytes(&format!("{name}.bc"))
}

fn names(functions: &[Value]) -> Vec<&str> {
    functions.iter().map(|function| function["name"].as_str().unwrap()).collect()
}

#[test]
fn text_loads_however_it_was_saved() {
    let clean = std::fs::read_to_string(fixture("ssa/phis.ll")).unwrap() + "; café\n";
    let utf16 = |text: &str, unit: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(unit).collect::<Vec<u8>>();
    let marked = format!("\u{FEFF}{clean}");
    let windows = format!("\u{FEFF}{}", clean.replace('\n', "\r\n"));
    let scratch = Scratch::with("a.ll", &clean);
    let expected = scratch.ok("irlive --format json --sets a.ll").out;
    for bytes in [
        marked.clone().into_bytes(),
        windows.clone().into_bytes(),
        utf16(&windows, u16::to_le_bytes),
        utf16(&marked, u16::to_be_bytes),
        utf16(&clean, u16::to_le_bytes),
        marked.chars().flat_map(|letter| u32::from(letter).to_le_bytes()).collect(),
        [clean.as_bytes(), b"; caf\xE9 \xFF\n"].concat(),
    ] {
        scratch.write("a.ll", bytes);
        assert_eq!(scratch.ok("irlive --format json --sets a.ll").out, expected);
    }
    scratch.write("a.ll", b"define void @\"caf\xE9\"() { ret void }\ndefine void @\"caf\xE8\"() { ret void }");
    assert_eq!(names(&scratch.functions("a.ll")), [r"caf\E9", r"caf\E8"]);
}

#[test]
fn content_decides_the_kind_and_streams_work_like_files() {
    let scratch = Scratch::new();
    let bitcode = assemble(&scratch, "a", &holding("f", 3));
    let expected = scratch.functions("a.ll");
    scratch.write("misnamed.ll", &bitcode);
    assert_eq!(scratch.functions("misnamed.ll"), expected);
    for (input, bytes) in [("-", &bitcode), ("-", &scratch.bytes("a.ll")), ("/dev/stdin", &bitcode)] {
        assert_eq!(
            functions(
                &finish(&mut scratch.command(&format!("irlive --format json --sets {input}")), bytes).exits(0).json()
            ),
            expected
        );
    }
}

#[test]
fn a_directory_is_searched_in_order_and_links_do_not_loop() {
    let scratch = Scratch::new();
    for name in ["in/z.ll", "in/b/deep/x.ll", "in/a.ll", "outside/o.ll"] {
        scratch.write(name, holding("f", 1));
    }
    scratch.write("in/notes.txt", "not IR");
    for (target, link) in
        [("..", "in/b/up"), ("../outside", "in/linked"), ("a.ll", "in/same.ll"), ("nowhere", "in/dangling")]
    {
        symlink(target, scratch.path(link)).unwrap();
    }
    assert_eq!(
        column(&scratch.ok("irlive --format json in").json()["modules"], "path"),
        ["in/a.ll", "in/b/deep/x.ll", "in/linked/o.ll", "in/z.ll"]
    );
}

#[test]
fn bitcode_loads_wrapped_padded_and_several_to_a_file() {
    let scratch = Scratch::new();
    let [one, two] = [("one", 2), ("two", 3)].map(|(name, count)| assemble(&scratch, name, &holding(name, count)));
    let wrapped =
        [[0x0B17_C0DE, 0, 20, one.len() as u32, 7].map(u32::to_le_bytes).as_flattened(), &one, &[0; 12]].concat();
    scratch.ok("llvm-cat-N one.bc two.bc -o shared-strings.bc");
    let expected = scratch.functions("one.ll two.ll");
    for (bytes, count) in [
        (wrapped.clone(), 1),
        ([&one[..], &[0; 4097]].concat(), 1),
        ([&one[..], b"\n"].concat(), 1),
        ([&one[..], &two].concat(), 2),
        ([&wrapped[..], &two].concat(), 2),
        (scratch.bytes("shared-strings.bc"), 2),
    ] {
        scratch.write("a.bc", bytes);
        assert_eq!(scratch.functions("a.bc"), expected[..count]);
    }
}

#[test]
fn objects_and_archives_give_up_their_bitcode() {
    let scratch = Scratch::with("a.c", "int twice(int x) { return x + x; }");
    let objects = [
        ("full.o", "-flto"),
        ("thin.o", "-flto=thin"),
        ("embedded.o", "-fembed-bitcode"),
        ("fat.o", "-flto -ffat-lto-objects"),
        ("mach.o", "--target=arm64-apple-macosx -fembed-bitcode"),
        ("apple.o", "--target=arm64-apple-macosx -flto"),
        ("coff.o", "--target=x86_64-pc-windows-msvc -fembed-bitcode"),
    ];
    for (name, flags) in objects {
        // Any back end for Apple's systems writes Mach-O.
        let is_lacking = name == "mach.o" && !tools_compile_for("arm64-apple-macosx");
        let flags = if is_lacking { flags.replace("arm64", "x86_64") } else { flags.to_owned() };
        scratch.ok(&format!("clang-N -O1 -c {flags} a.c -o {name}"));
        assert_eq!(names(&scratch.functions(name)), ["twice"], "{flags}");
    }
    scratch.ok("clang-N -c a.c -o native.o");
    scratch.ok("llvm-ar-N rc lib.a full.o native.o embedded.o");
    let ran = scratch.ok("irlive --format json lib.a").complains(&["no bitcode, such as native.o"]);
    assert_eq!(column(&ran.json()["modules"], "path"), ["lib.a(full.o)", "lib.a(embedded.o)"]);
    assert_eq!(
        functions(&finish(&mut scratch.command("irlive --format json -"), &scratch.bytes("lib.a")).json()).len(),
        2
    );
    scratch.ok("llvm-ar-N rcT thin.a fat.o");
    assert_eq!(column(&scratch.ok("irlive --format json thin.a").json()["modules"], "path"), ["thin.a(fat.o)"]);
}

#[test]
#[cfg_attr(not(any(feature = "llvm22", feature = "llvm23")), ignore = "rustc writes LLVM 22")]
fn a_rust_library_loads() {
    let scratch = Scratch::new();
    let line = format!(
        "rustc --edition 2024 --crate-type rlib -O @sources/checksum.rs -o {}",
        scratch.path("lib.rlib").display()
    );
    finish(scratch.command(&line).current_dir(env!("CARGO_MANIFEST_DIR")), b"").exits(0);
    let ran = scratch.ok("irlive lib.rlib").prints(&["checksum::fold"]).complains(&["pre-link"]);
    assert_eq!(ran.err.lines().count(), 1);
}

#[test]
fn output_of_each_clang_loads_for_linux_and_windows() {
    let scratch = Scratch::new();
    for (version, target) in [14, 19, llvm_major()]
        .into_iter()
        .flat_map(|version| [(version, "x86_64-linux-gnu"), (version, "x86_64-pc-windows-msvc")])
    {
        for (source, name) in [
            ("kernels.c", "follow"),
            ("accounts.cpp -fexceptions", "bank::withdraw"),
            ("generator.cpp -std=c++20", "  primes\n"),
        ] {
            for level in ["-O0", "-O2 -g"] {
                scratch.ok(&format!(
                    "clang-{version} --target={target} {level} -w -c -emit-llvm @sources/{source} -o a.bc"
                ));
                scratch.ok("irlive --all a.bc").prints(&[name]);
            }
            scratch.ok("irlive show a.bc").prints(&[" ret "]);
        }
    }
}

#[test]
fn broken_debug_info_alone_is_a_warning() {
    let text = std::fs::read_to_string(fixture("compiled/kernels-O2-g.ll")).unwrap();
    let scratch = Scratch::with("a.ll", text.replace("!llvm.dbg.cu = ", "; "));
    scratch.ok("irlive a.ll").complains(&["warning: a.ll: ignoring its broken debug info"]);
    let sets =
        |input: &str| scratch.functions(input).iter().map(|function| function["blocks"].clone()).collect::<Vec<_>>();
    assert_eq!(sets("a.ll"), sets("@compiled/kernels-O2-g.ll"));
}

#[test]
fn older_text_keeps_its_debug_info_beside_a_local_static_and_enum() {
    let source = "int next(void) {\n  static int count;\n  enum { STEP = 2 } step = STEP;\n  return count += step;\n}";
    let scratch = Scratch::with("a.c", source);
    scratch.ok("clang-19 -g -S -emit-llvm a.c");
    for split in ["never", "always"] {
        assert_eq!(
            scratch.ok(&format!("irlive --all --split {split} a.ll")).prints(&["a.c:"]).err.find("debug info"),
            None
        );
    }
}
