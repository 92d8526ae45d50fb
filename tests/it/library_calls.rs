//! What becomes a call, by operation, type and target, against the assembly of `llc`.

use crate::support::Scratch;

const MACHINES: [(&str, &str, &str); 24] = [
    ("x86_64-linux-gnu", "x86-64", ""),
    ("x86_64-linux-gnu", "x86-64-v3", ""),
    ("x86_64-linux-gnu", "sapphirerapids", ""),
    ("x86_64-pc-windows-msvc", "x86-64", ""),
    ("x86_64-unknown-linux-android21", "x86-64", ""),
    ("i686-linux-gnu", "x86-64", ""),
    ("aarch64-linux-gnu", "generic", "+outline-atomics"),
    ("aarch64-unknown-linux-android24", "generic", ""),
    ("aarch64-none-elf", "generic", "+strict-align"),
    ("aarch64-pc-windows-msvc", "generic", ""),
    ("armv7-linux-gnueabihf", "generic", ""),
    ("armv7-linux-gnueabihf", "cortex-a15", ""),
    ("thumbv6m-none-eabi", "cortex-m0", ""),
    ("thumbv8m.base-none-eabi", "cortex-m23", ""),
    ("thumbv7m-none-eabi", "cortex-m3", ""),
    ("thumbv7em-none-eabihf", "cortex-m4", "+strict-align"),
    ("thumbv7em-none-eabihf", "cortex-m7", ""),
    ("thumbv8m.main-none-eabihf", "cortex-m33", ""),
    ("riscv64-linux-gnu", "generic-rv64", "+m,+a,+d"),
    ("riscv64-linux-gnu", "generic-rv64", "+m,+a,+d,+zfh,+zfa"),
    ("riscv32-unknown-elf", "generic-rv32", ""),
    ("riscv32-unknown-elf", "generic-rv32", "+m"),
    ("riscv32-unknown-elf", "generic-rv32", "+m,+a,+f"),
    ("riscv32-unknown-elf", "generic-rv32", "+m,+a,+d"),
];

/// Each is the body of a function that has `%p` and `%q`.
fn operations(word: &str) -> Vec<String> {
    let mut all = Vec::new();
    let mut add = |from: &str, to: &str, operation: String| {
        all.push(format!("%a = load volatile {from}, ptr %p\n%b = load volatile {from}, ptr %p\n%r = {operation}\nstore volatile {to} %r, ptr %p"));
    };
    for ty in &["i32", "i64", "i128"][..if word == "i64" { 3 } else { 2 }] {
        for (operation, divisor) in ["udiv", "sdiv", "urem"]
            .iter()
            .flat_map(|operation| ["%b", "7", "8", "10"].map(|divisor| (operation, divisor)))
        {
            add(ty, ty, format!("{operation} {ty} %a, {divisor}"));
        }
        add(ty, ty, format!("mul {ty} %a, %b"));
        add(ty, ty, format!("shl {ty} %a, %b"));
        add(ty, ty, format!("call {ty} @llvm.ctlz({ty} %a, i1 0)"));
        for float in ["float", "double"] {
            add(float, ty, format!("fptosi {float} %a to {ty}"));
            add(ty, float, format!("uitofp {ty} %a to {float}"));
        }
    }
    for ty in ["half", "float", "double"] {
        add(ty, ty, format!("fadd {ty} %a, %b"));
        add(ty, ty, format!("fneg {ty} %a"));
        add(ty, "i1", format!("fcmp olt {ty} %a, %b"));
        add(ty, ty, format!("call {ty} @llvm.fmuladd({ty} %a, {ty} %b, {ty} %b)"));
        add(ty, ty, format!("call {ty} @llvm.powi({ty} %a, i32 3)"));
    }
    for ty in ["float", "double"] {
        for name in ["sqrt", "floor", "round", "nearbyint", "sin"] {
            add(ty, ty, format!("call {ty} @llvm.{name}({ty} %a)"));
        }
        add(ty, ty, format!("frem {ty} %a, %b"));
        add(ty, ty, format!("call {ty} @llvm.minnum({ty} %a, {ty} %b)"));
        add(ty, ty, format!("call {ty} @llvm.fma({ty} %a, {ty} %b, {ty} %b)"));
        add(ty, word, format!("call {word} @llvm.lround({ty} %a)"));
        add(ty, word, format!("call {word} @llvm.lrint({ty} %a)"));
    }
    for (narrow, wide) in [("half", "float"), ("half", "double"), ("float", "double")] {
        add(narrow, wide, format!("fpext {narrow} %a to {wide}"));
        add(wide, narrow, format!("fptrunc {wide} %a to {narrow}"));
    }
    for ty in ["i32", "i64"] {
        add(ty, ty, format!("atomicrmw add ptr %p, {ty} %a monotonic"));
    }
    for (length, alignment) in
        [4, 15, 16, 32, 64, 128, 256, 520].iter().flat_map(|length| [1, 8].map(|alignment| (length, alignment)))
    {
        for (name, source) in [
            ("memcpy", format!("ptr align {alignment} %q")),
            ("memmove", format!("ptr align {alignment} %q")),
            ("memset", "i8 0".into()),
        ] {
            all.push(format!("call void @llvm.{name}(ptr align {alignment} %p, {source}, {word} {length}, i1 0)"));
        }
    }
    for (length, test) in [4, 8, 16, 32, 64, 72].iter().flat_map(|length| ["eq", "slt"].map(|test| (length, test))) {
        all.push(format!(
            "%c = call i32 @memcmp(ptr %p, ptr %q, {word} {length})\n%r = icmp {test} i32 %c, 0\nstore i1 %r, ptr %p"
        ));
    }
    all.extend(
        ["dynamic", "initial"]
            .map(|name| format!("%r = call ptr @llvm.threadlocal.address(ptr @{name})\nstore ptr %r, ptr %p")),
    );
    all
}

#[test]
#[cfg_attr(not(feature = "llvm22"), ignore = "the tables hold the facts of LLVM 22")]
fn an_operation_is_a_call_just_where_llc_makes_one() {
    let scratch = Scratch::new();
    let mut wrong = Vec::new();
    let call = regex::Regex::new(r"\n\s+(call[ql]?|blx?|blr)\s+(\S+)").unwrap();
    for (triple, cpu, features) in MACHINES {
        let word = if triple.split('-').next().unwrap().contains("64") { "i64" } else { "i32" };
        let operations = operations(word);
        let define = |(index, body)| {
            format!("define void @f{index}(ptr %p, ptr %q) #0 {{\n{body}\nstore volatile i8 0, ptr %q\nret void\n}}\n")
        };
        let functions: String = operations.iter().enumerate().map(define).collect();
        let module = format!(
"target triple = \"{triple}\"\n@dynamic = external thread_local global i8\n@initial = external thread_local(initialexec) global i8
             declare i32 @memcmp(ptr, ptr, {word})\nattributes #0 = {{ nounwind \"target-cpu\"=\"{cpu}\" \"target-features\"=\"{features}\" }}
             !llvm.module.flags = !{{!0}}\n!0 = !{{i32 8, !\"PIC Level\", i32 2}}\n{functions}");
        scratch.write("a.ll", module);
        let assembly = scratch.ok("llc-22 -O2 -relocation-model=pic a.ll -o -").out;
        let compiled = assembly.split("-- Begin function f").skip(1).collect::<Vec<_>>();
        let estimated = scratch.functions("a.ll");
        assert_eq!(compiled.len(), operations.len());
        for ((operation, code), function) in operations.iter().zip(compiled).zip(estimated) {
            // A label, Arm's thread pointer and a TLS descriptor all preserve nearly every register.
            let is_ordinary = |callee: &str| {
                !callee.starts_with(".L") && callee != "__aeabi_read_tp" && !code.contains(".tlsdesccall")
            };
            let calls = call.captures_iter(code).any(|found| is_ordinary(&found[2]));
            if calls != (function["pressure"]["gpr"]["across_call"] != 0) {
                wrong.push(format!(
                    "{triple} {cpu} {features}: call={calls}: {}",
                    operation.lines().filter(|line| !line.contains("volatile")).collect::<String>()
                ));
            }
        }
    }
    assert!(wrong.is_empty(), "{}", wrong.join("\n"));
}
