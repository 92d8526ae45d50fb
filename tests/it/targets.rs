//! The register tables, against the point where `llc` starts to spill.

use std::collections::BTreeSet;

use irlive::{Class, ClassPressure, Options};

use crate::support::{Scratch, finish, has_llvm_for};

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

/// The symbols of the functions that `llc` spills in.
pub fn spilling_in_llc(text: &str) -> BTreeSet<String> {
    let scratch = Scratch::new();
    let model = if text.contains("PIC Level") { "pic" } else { "static" };
    let line =
        format!("llc-22 -O2 -relocation-model={model} -pass-remarks-filter=regalloc -pass-remarks-output=remarks -o -");
    finish(&mut scratch.command(&line), text.as_bytes()).exits(0);
    let remarks = scratch.read("remarks");
    let spilling = remarks.split("--- !").filter(|remark| remark.contains("Spills:"));
    spilling
        .filter_map(|remark| Some(remark.lines().find_map(|line| line.strip_prefix("Function:"))?.trim().to_owned()))
        .collect()
}

pub fn llc_spills(text: &str) -> bool {
    !spilling_in_llc(text).is_empty()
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
        ("arm64ec-pc-windows-msvc", "", Gpr, "i64", "r"),
        ("arm64ec-pc-windows-msvc", "", Vec, "double", "w"),
        ("aarch64-linux-gnu", r#""target-features"="+reserve-x9,+reserve-x18,+reserve-x20""#, Gpr, "i64", "r"),
        ("arm64-apple-macosx", r#""target-features"="+reserve-x18""#, Gpr, "i64", "r"),
        ("riscv64-linux-gnu", r#""target-features"="+reserve-x5,+reserve-x9""#, Gpr, "i64", "r"),
        ("armv7-linux-gnueabihf", r#""target-features"="+reserve-r9""#, Gpr, "i32", "r"),
        ("thumbv7em-none-eabihf", r#""target-cpu"="cortex-m4""#, Vec, "double", "w"),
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
        if attributes.contains("no-reserve") && !has_llvm_for(22, attributes) {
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

/// Loads and stores, where inline assembly would choose the register class itself.
fn copying(header: &str, attributes: &str, ty: &str, count: u32, between: &str) -> String {
    let loads: String = (0..count).map(|index| format!("%v{index} = load volatile {ty}, ptr %p\n")).collect();
    let stores: String = (0..count).map(|index| format!("store volatile {ty} %v{index}, ptr %p\n")).collect();
    format!(
        "{header}\ndeclare void @g(...)\ndefine void @f(ptr %p) nounwind {attributes} {{\n{loads}{between}\n{stores}ret void\n}}\n"
    )
}

#[test]
fn widths_and_abis_set_how_many_values_fit() {
    let triple = |triple: &str| format!("target triple = \"{triple}\"");
    let riscv = |abi: &str| {
        triple("riscv64-linux-gnu")
            + &format!("\n!llvm.module.flags = !{{!0}}\n!0 = !{{i32 1, !\"target-abi\", !\"{abi}\"}}")
    };
    let x86 = triple("x86_64-linux-gnu");
    let aarch64 = triple("aarch64-linux-gnu");
    let call = "call void @g()";
    for (header, features, more, ty, between, room) in [
        (&x86, "+avx512f", "", "<8 x float>", "", 16),
        (&x86, "+avx512f", "", "<16 x float>", "", 32),
        (&x86, "+avx512vl", "", "<8 x float>", "", 32),
        (&aarch64, "+sve", "", "<16 x float>", "", 8),
        (&aarch64, "+sve", "vscale_range(4,4)", "<16 x float>", "", 32),
        (&aarch64, "+sve", "", "<vscale x 4 x i32>", "call void @g(<vscale x 4 x i32> %v0)", 16),
        (&riscv("lp64d"), "+d", "", "double", call, 12),
        (&riscv("lp64f"), "+d", "", "double", call, 0),
        (&riscv("lp64f"), "+d", "", "float", call, 12),
        (&riscv("lp64"), "+d", "", "float", call, 0),
    ] {
        for count in [room, room + 1] {
            let text = copying(header, &format!("{more} \"target-features\"=\"{features}\""), ty, count, between);
            assert_eq!((llc_spills(&text), estimate(&text, Class::Vec).1), (count > room, count > room), "{text}");
        }
    }
}

#[test]
fn a_kernels_budget_is_the_most_that_llc_gives_it() {
    let scratch = Scratch::new();
    for (cpu, bounds) in [
        ("gfx900", ""),
        ("gfx900", r#""amdgpu-flat-work-group-size"="1,640""#),
        ("gfx942", ""),
        ("gfx942", r#""amdgpu-flat-work-group-size"="1,64" "amdgpu-waves-per-eu"="8""#),
        ("gfx1010", ""),
        ("gfx1030", r#""amdgpu-waves-per-eu"="12""#),
        ("gfx1100", r#""amdgpu-waves-per-eu"="16""#),
    ] {
        let pair = |index| {
            (
                format!("%v{index} = call i128 asm sideeffect \"\", \"=v\"()\n"),
                format!("call void asm sideeffect \"\", \"v\"(i128 %v{index})\n"),
            )
        };
        let (made, taken): (String, String) = (0..34).map(pair).unzip();
        scratch.write("a.ll", format!("target triple = \"amdgcn-amd-amdhsa\"
             define amdgpu_kernel void @k() \"target-cpu\"=\"{cpu}\" \"amdgpu-agpr-alloc\"=\"0\" {bounds} {{\n{made}{taken}ret void\n}}"));
        let limit = &scratch.functions("a.ll")[0]["pressure"]["vgpr"]["limit"];
        scratch.ok(&format!("llc-22 -mcpu={cpu} a.ll -o -")).prints(&[&format!("; NumVgprs: {limit}\n")]);
    }
}
