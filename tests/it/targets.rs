//! The register tables, against the point where `llc` starts to spill.

use irlive::{Class, ClassPressure, Options};

use crate::support::{Scratch, finish, llvm_major};

/// A function that holds `count` values at once, across a call if `convention` names one.
/// Inline assembly makes and takes them, so that nothing else needs a register.
fn holding(triple: &str, attributes: &str, ty: &str, constraint: &str, count: u32, convention: Option<&str>) -> String {
    let made: String =
        (0..count).map(|index| format!("%v{index} = call {ty} asm sideeffect \"\", \"={constraint}\"()\n")).collect();
    let taken: String =
        (0..count).map(|index| format!("call void asm sideeffect \"\", \"{constraint}\"({ty} %v{index})\n")).collect();
    let call = convention.map(|convention| format!("call {convention} void @g()\n")).unwrap_or_default();
    format!(
        "target triple = \"{triple}\"\ndeclare {} void @g()\ndefine void @f() nounwind {attributes} {{\n{made}{call}{taken}ret void\n}}\n",
        convention.unwrap_or_default()
    )
}

pub fn llc_spills(text: &str) -> bool {
    let abi = if text.contains("+d") { "-target-abi=lp64d" } else { "" };
    let scratch = Scratch::new();
    let ran =
        finish(&mut scratch.command(&format!("llc-22 -O2 {abi} -pass-remarks-missed=regalloc -o -")), text.as_bytes())
            .exits(0);
    ran.err.contains(" spills ")
}

fn estimate(text: &str, class: Class) -> (ClassPressure, bool) {
    let report = irlive::analyze_bytes("test.ll", text.as_bytes(), &Options::default()).unwrap();
    let function = &report.modules[0].functions[0];
    (function.pressure[&class], function.spill_likely)
}

/// Both must hold as many as the table says without a spill, and spill with one more.
fn assert_threshold(
    triple: &str,
    attributes: &str,
    class: Class,
    ty: &str,
    constraint: &str,
    convention: Option<&str>,
) {
    let text = |count| holding(triple, attributes, ty, constraint, count, convention);
    let one = estimate(&text(1), class).0;
    let room = if convention.is_some() { one.preserved } else { one.limit }.unwrap() / one.peak;
    for (count, spills) in [(room, false), (room + 1, true)] {
        let context = format!("{count} of {ty} on {triple} {attributes} across {convention:?}");
        assert_eq!(llc_spills(&text(count)), spills, "llc: {context}");
        assert_eq!(estimate(&text(count), class).1, spills, "irlive: {context}");
    }
}

#[test]
fn limits_and_preserved_counts_are_where_llc_starts_to_spill() {
    use Class::{Gpr, Mask, Rvv, Vec};
    let frame = r#""frame-pointer"="all""#;
    for (triple, attributes, class, ty, constraint) in [
        ("x86_64-linux-gnu", "", Gpr, "i64", "r"),
        ("x86_64-linux-gnu", frame, Gpr, "i64", "r"),
        ("x86_64-linux-gnu", r#""frame-pointer"="non-leaf-no-reserve""#, Gpr, "i64", "r"),
        ("x86_64-linux-gnu", r#""target-features"="+egpr""#, Gpr, "i64", "^jR"),
        ("x86_64-linux-gnu", "", Vec, "<4 x float>", "x"),
        ("x86_64-linux-gnu", r#""target-cpu"="haswell""#, Vec, "<8 x float>", "x"),
        ("x86_64-linux-gnu", r#""target-cpu"="znver4""#, Vec, "<16 x float>", "v"),
        ("x86_64-linux-gnu", r#""target-features"="+avx512f""#, Mask, "<16 x i1>", "k"),
        ("x86_64-pc-windows-msvc", "", Gpr, "i64", "r"),
        ("x86_64-pc-windows-msvc", "", Vec, "<4 x float>", "x"),
        ("i686-linux-gnu", "", Gpr, "i32", "r"),
        ("i686-linux-gnu", r#""target-cpu"="pentium4""#, Vec, "double", "x"),
        ("aarch64-linux-gnu", "", Gpr, "i64", "r"),
        ("aarch64-linux-gnu", r#""frame-pointer"="non-leaf""#, Gpr, "i64", "r"),
        ("aarch64-linux-gnu", r#""frame-pointer"="non-leaf-no-reserve""#, Gpr, "i64", "r"),
        ("aarch64-linux-gnu", "", Vec, "double", "w"),
        ("aarch64-linux-gnu", r#""target-cpu"="neoverse-v1""#, Mask, "<vscale x 16 x i1>", "@3Upa"),
        ("arm64-apple-macosx", "", Gpr, "i64", "r"),
        ("aarch64-pc-windows-msvc", "", Gpr, "i64", "r"),
        ("riscv64-linux-gnu", "", Gpr, "i64", "r"),
        ("riscv64-linux-gnu", frame, Gpr, "i64", "r"),
        ("riscv64-linux-gnu", r#""target-features"="+d""#, Vec, "double", "f"),
        ("riscv64-linux-gnu", r#""target-features"="+d,+v""#, Rvv, "<vscale x 4 x i32>", "^vr"),
        ("riscv32-unknown-elf", "", Gpr, "i32", "r"),
        ("armv7-linux-gnueabihf", "", Gpr, "i32", "r"),
        ("armv7-linux-gnueabihf", frame, Gpr, "i32", "r"),
        ("armv7-linux-gnueabihf", r#""target-features"="+neon""#, Vec, "<4 x float>", "w"),
        ("thumbv7em-none-eabihf", r#""target-cpu"="cortex-m7""#, Vec, "double", "w"),
    ] {
        if attributes.contains("no-reserve") && llvm_major() < 22 {
            continue;
        }
        assert_threshold(triple, attributes, class, ty, constraint, None);
        assert_threshold(triple, attributes, class, ty, constraint, Some("ccc"));
    }
}

#[test]
fn other_conventions_preserve_what_llc_thinks_they_do() {
    for (triple, convention, class, ty, constraint) in [
        ("x86_64-linux-gnu", "win64cc", Class::Gpr, "i64", "r"),
        ("x86_64-linux-gnu", "preserve_mostcc", Class::Gpr, "i64", "r"),
        ("x86_64-linux-gnu", "preserve_nonecc", Class::Gpr, "i64", "r"),
        ("x86_64-linux-gnu", "swifttailcc", Class::Gpr, "i64", "r"),
        ("x86_64-linux-gnu", "coldcc", Class::Gpr, "i64", "r"),
        ("x86_64-linux-gnu", "ghccc", Class::Gpr, "i64", "r"),
        ("x86_64-linux-gnu", "x86_regcallcc", Class::Gpr, "i64", "r"),
        ("x86_64-pc-windows-msvc", "x86_64_sysvcc", Class::Vec, "double", "x"),
        ("aarch64-linux-gnu", "preserve_mostcc", Class::Gpr, "i64", "r"),
        ("aarch64-linux-gnu", "preserve_nonecc", Class::Gpr, "i64", "r"),
        ("aarch64-linux-gnu", "swifttailcc", Class::Gpr, "i64", "r"),
        ("aarch64-linux-gnu", "preserve_allcc", Class::Vec, "<4 x float>", "w"),
        ("aarch64-linux-gnu", "aarch64_vector_pcs", Class::Vec, "<4 x float>", "w"),
        ("riscv64-linux-gnu", "preserve_mostcc", Class::Gpr, "i64", "r"),
    ] {
        assert_threshold(triple, "", class, ty, constraint, Some(convention));
    }
}

#[test]
fn a_call_preserves_only_the_low_part_of_a_vector() {
    for (triple, attributes, ty, constraint) in [
        ("aarch64-linux-gnu", "", "<4 x float>", "w"),
        ("x86_64-pc-windows-msvc", r#""target-features"="+avx""#, "<8 x float>", "x"),
    ] {
        let text = holding(triple, attributes, ty, constraint, 1, Some("ccc"));
        assert!(llc_spills(&text) && estimate(&text, Class::Vec).1, "{triple}");
    }
}
