//! Valid input that few compilers write. What `opt` takes, we must.

use crate::support::{Scratch, functions, has_llvm_for, items};

#[test]
fn every_kind_of_constant_can_be_an_operand() {
    let scratch = Scratch::copy_of("input");
    assert!(scratch.functions("wrapped-callee.ll").iter().all(|function| function["max_live"] == 0));
    let mut constants = vec![
        "ptr dso_local_equivalent @hook",
        "ptr no_cfi @hook",
        "ptr ptrauth (ptr @hook, i32 0)",
        "ptr blockaddress(@f, %next)",
        "ptr @alias",
        "ptr @resolved",
        "ptr getelementptr (i8, ptr @hook, i64 1)",
        "ptr null",
        "ptr undef",
        "ptr poison",
        "i128 -5",
        "i256 340282366920938463463374607431768211456",
        "fp128 0xL01",
        "<2 x ptr> <ptr no_cfi @hook, ptr null>",
        "<4 x i128> splat (i128 3)",
        "<vscale x 2 x i32> splat (i32 1)",
        "<vscale x 2 x i32> zeroinitializer",
        "{ ptr, i8 } { ptr no_cfi @hook, i8 1 }",
        "[2 x i8] c\"ab\"",
        "[1 x ptr] [ptr @hook]",
        "target(\"spirv.Event\") zeroinitializer",
    ];
    if has_llvm_for(22, "ptrtoaddr") {
        constants.push("i64 ptrtoaddr (ptr @hook to i64)");
    }
    if has_llvm_for(23, "the byte type") {
        constants.extend(["b8 7", "b128 -5", "<4 x b8> splat (b8 3)", "<2 x ptr> splat (ptr null)"]);
    }
    for constant in constants {
        let (ty, value) = if constant.starts_with("ptr ") { constant.split_at(4) } else { ("", "") };
        let as_pointer =
            if ty.is_empty() { String::new() } else { format!("call void {value}()\nstore i8 0, {constant}") };
        scratch.write("a.ll", format!(
"declare void @hook(...)\n@alias = alias void (), ptr @f\n@resolved = ifunc void (), ptr @pick\ndefine ptr @pick() {{ ret ptr null }}
             define void @f() {{\ncall void (...) @hook({constant})\n{as_pointer}\nbr label %next\nnext: ret void\n}}"));
        scratch.ok("opt-N -disable-output a.ll");
        assert_eq!(scratch.functions("a.ll")[1]["max_live"], 0, "{constant}");
        scratch.ok("irlive show --no-measure a.ll");
    }
}

#[test]
fn debug_info_with_no_version_is_dropped_however_broken() {
    let scratch = Scratch::new();
    for (attachment, body, rest) in [
        (
            "",
            "call void @llvm.dbg.value(metadata i32 %x, metadata !0, metadata !0)",
            "declare void @llvm.dbg.value(metadata, metadata, metadata)",
        ),
        (
            "",
            "call void @llvm.dbg.declare(metadata !0, metadata !\"x\", metadata !0), !dbg !1",
            "declare void @llvm.dbg.declare(metadata, metadata, metadata)",
        ),
        ("!dbg !0", "fence seq_cst, !dbg !1", "!llvm.dbg.cu = !{!0}"),
        ("", "fence seq_cst, !dbg !1", "@g = global i8 0, !dbg !0"),
    ] {
        scratch.write("a.ll", format!("define i32 @f(i32 %x) {attachment} {{\n{body}\nret i32 %x\n}}\n{rest}\n!0 = !{{}}\n!1 = !DILocation(line: 1, scope: !0)"));
        scratch.ok("opt-N -disable-output a.ll");
        for options in ["--split never", "--split always", "--measure"] {
            let ran = scratch.ok(&format!("irlive --format json {options} a.ll"));
            assert!(attachment.is_empty() || ran.err.contains("Debug Info Version"), "{}", ran.err);
            assert_eq!(functions(&ran.json())[0]["max_live"], 1, "{body}");
        }
    }
}

#[test]
fn a_function_without_its_module_loads_behind_the_flag_that_the_error_names() {
    let scratch = Scratch::copy_of("input");
    scratch.run("irlive function-only.ll").exits(2).complains(&["--allow-incomplete-ir"]);
    let function = scratch.functions("--allow-incomplete-ir --measure function-only.ll").remove(0);
    assert!(function["max_live"] == 2 && function["measured"]["spills"] == 0, "{function}");
}

#[test]
#[cfg_attr(not(feature = "llvm22"), ignore = "the flags are those of clang 22")]
fn offload_bundles_give_up_their_device_code() {
    const HIP: &str = "-x hip --offload-arch=gfx90a --offload-arch=gfx1100 -nogpuinc -nogpulib -O2";
    let scratch = Scratch::copy_of("input");
    let kernels = |input: &str| {
        let report = scratch.ok(&format!("irlive --format json {input}")).json();
        let mut cpus: Vec<_> = items(&report["modules"]).iter().filter_map(|module| module["cpu"].as_str()).collect();
        cpus.retain(|cpu| cpu.starts_with("gfx"));
        cpus.sort_unstable();
        cpus.join(" ")
    };
    for flags in ["-c", "-c --offload-new-driver", "-c -emit-llvm", "-S -emit-llvm"] {
        scratch.ok(&format!("clang-N {HIP} -fgpu-rdc {flags} offload-bundle.hip -o bundle"));
        assert_eq!(kernels("bundle"), "gfx1100 gfx90a", "{flags}");
        let bytes = scratch.bytes("bundle");
        scratch.write("cut", &bytes[..bytes.len() / 2]);
        scratch.run("irlive cut").exits(2).complains(&["cut", "damaged"]);
    }
    assert_eq!(kernels(&format!("offload-bundle.hip -- {HIP}")), "gfx1100 gfx90a");
    scratch.write("a.c", "void f(float *a) {\n#pragma omp target map(a[0:1])\n*a *= 2;\n}");
    scratch.ok("clang-N -fopenmp --offload-arch=gfx90a -nogpulib -nogpuinc -O2 -c a.c");
    scratch.ok("llvm-ar-N rc a.a a.o");
    assert_eq!([kernels("a.o"), kernels("a.a")], ["gfx90a"; 2]);
}

#[test]
fn a_thin_archive_leaves_out_native_members_as_any_archive_does() {
    let scratch = Scratch::with("a.c", "int twice(int x) { return x + x; }");
    scratch.ok("clang-N -c -flto a.c -o ir.o");
    scratch.ok("clang-N -c a.c -o native.o");
    scratch.ok("llvm-ar-N rcT thin.a ir.o native.o");
    scratch.ok("irlive thin.a").prints(&["twice"]).complains(&["left out 1", "native.o"]);
    std::fs::remove_file(scratch.path("native.o")).unwrap();
    scratch.run("irlive thin.a").exits(2).complains(&["native.o", "no such file"]);
}
