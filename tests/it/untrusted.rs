//! A checkout can neither run a program nor write a file through irlive, and its flags for code still count.

use crate::databases::write_database;
use crate::support::{Scratch, finish, llvm_major, tools_compile_for};

const SOURCE: &str = "int f(int x) { return x + 1; }\n";

fn listing(scratch: &Scratch) -> String {
    scratch.ok("find . -path ./.cache -prune -o -type f -printf %p%T@\\n").out
}

/// Runs irlive with a clang that logs its arguments, and returns those of the compilation, and the notes.
fn seen_by_clang(flags: &str, typed: &str) -> (String, String) {
    let scratch = Scratch::with("build/a.c", SOURCE);
    scratch.write("build/list.txt", "fun:g\n");
    scratch.write_program("logging", &format!("echo \" $* \" > \"$0.log\"; exec clang-{} \"$@\"", llvm_major()));
    write_database(&scratch, &[("a.c", &format!("cc -O2 {flags} -c a.c"))]);
    let ran = scratch.ok(&format!("irlive -p build --no-measure --compiler ./logging {typed}"));
    assert_eq!(scratch.ok("ls build").out, "a.c\ncompile_commands.json\nlist.txt\n");
    (scratch.read("logging.log"), ran.err)
}

#[test]
fn flags_that_run_or_write_are_left_out_and_named() {
    let scratch = Scratch::with("build/a.c", SOURCE);
    scratch.write("build/inner", "value -stats-file=written");
    scratch.write("build/outer.rsp", "-Xclang -stats-file=from-response");
    scratch.write("build/outer.cfg", "-Xclang -stats-file=from-configuration");
    // Clang fails on a plugin that is missing, so success shows that it was never asked to load one.
    let cases = [
        ("-Xclang=-load -Xclang=./one.so", "one.so"),
        ("-Wp,-load,./two.so", "two.so"),
        ("-Xpreprocessor -load -Xpreprocessor ./three.so", "three.so"),
        ("-Xarch_host -fplugin=./four.so", "four.so"),
        ("-Xarch_host -Wp,-load,./five.so", "five.so"),
        ("-fpass-plugin=6", "-fpass-plugin=6"),
        ("-mllvm -load=./seven.so", "seven.so"),
        ("-Xclang -stats-file=written", "-stats-file=written"),
        ("-Wp,-header-include-file,written", "-header-include-file"),
        ("-mllvm -info-output-file=written -mllvm -time-passes", "-time-passes"),
        ("-mllvm=-opt-bisect-print-ir-path=written", "-opt-bisect-print-ir-path"),
        ("-Xclang -mllvm -Xclang -print-changed=dot-cfg", "-print-changed"),
        ("-Xclang -target-feature -Xclang --driver-mode=cl", "--driver-mode=cl"),
        ("-Xclang -ftest-coverage", "-ftest-coverage"),
        ("-I@inner", "-I@inner"),
        ("-ftrap-function=@inner", "-ftrap-function"),
        ("-Wp,@inner", "-Xpreprocessor @inner"),
        ("--target=../x", "../x"),
        ("-B.", "-B."),
        ("@outer.rsp", "from-response"),
        ("--config ./outer.cfg", "from-configuration"),
    ];
    let commands = cases.map(|(flags, _)| format!("clang-N -O2 {flags} -c a.c"));
    write_database(&scratch, &Vec::from_iter(commands.iter().map(|command| ("a.c", command.as_str()))));
    let before = listing(&scratch);
    let ran = scratch.ok("irlive -j1 -p build --no-measure").complains(&cases.map(|(_, named)| named));
    assert_eq!((ran.err.matches("left out").count(), listing(&scratch)), (1, before), "{}", ran.err);

    scratch.write("build/@a.c", SOURCE);
    write_database(&scratch, &[("@a.c", "clang-N -c ./@a.c")]);
    scratch.run("irlive -p build").exits(2).complains(&["starts with @"]);
}

#[test]
fn what_clang_writes_unasked_stays_in_the_cache() {
    let scratch = Scratch::with("build/a.c", format!("#include \"m.h\"\n{SOURCE}"));
    scratch.write("build/m.h", "int g(void);");
    scratch.write("build/module.modulemap", "module m { header \"m.h\" }");
    let flags = "--coverage -fmodules -ftime-trace -fstack-usage -save-temps -fsave-optimization-record -gsplit-dwarf \
                 -MJ a.json -Wp,-MMD,a.d -Wa,-adhln=a.lst -Werror -o a.o";
    write_database(&scratch, &[("a.c", &format!("clang-N -O2 {flags} -c a.c"))]);
    let before = listing(&scratch);
    let mut command = scratch.command("irlive -p build --no-measure --scope all");
    let ran = finish(command.env("XDG_CACHE_HOME", scratch.path("home")), b"").exits(0).prints(&["__llvm_gcov"]);
    assert_eq!((ran.err.as_str(), listing(&scratch)), ("", before));
}

#[test]
fn flags_for_the_code_reach_clang() {
    for flags in [
        "--target=x86_64-linux -fPIC -mtls-dialect=gnu2 --coverage -mllvm -enable-ipra -mllvm -regalloc=basic",
        "--target=arm-none-eabi -mcpu=cortex-m3 -fropi -frwpi -mimplicit-it=always -Wa,-mimplicit-it=always -Wa,-march=armv7-m",
        "--target=aarch64-linux-gnu -fglobal-isel -ffixed-x18 -mbranch-protection=pac-ret+leaf",
        "--target=bpf -mllvm -bpf-stack-size=1024",
        "--target=x86_64-linux -std=gnu11 -DA=@b/c -I .. -fsanitize=address,undefined -fsanitize-ignorelist=./list.txt \
         -ffp-contract=off -fno-omit-frame-pointer -Wwrite-strings -pthread --param=ssp-buffer-size=4 \
         -Xarch_host -fwrapv -Xpreprocessor -DB -Xclang -target-feature -Xclang -sse4.2 -Xclang -fmerge-functions",
    ] {
        // A clang declares the options of only the back ends that it has.
        if flags.contains("bpf") && !tools_compile_for("bpf") {
            continue;
        }
        let (arguments, notes) = seen_by_clang(flags, "");
        assert!(arguments.contains(&format!(" {flags} ")) && !notes.contains("left out"), "{arguments}\n{notes}");
    }
}

#[test]
fn typed_flags_pass_but_do_not_move_the_outputs() {
    let (arguments, notes) = seen_by_clang("-B.", "-- -B. -o x.o -S -MF x.d -Wp,-MD,y.d -Xclang -o -Xclang y.o");
    assert!(arguments.contains(" -B. ") && !notes.contains("left out"), "{arguments}\n{notes}");
}

#[test]
fn no_compiler_of_the_checkout_runs_unless_it_is_named() {
    let scratch = Scratch::with("build/a.c", SOURCE);
    let clang = format!("clang-{}", llvm_major());
    let script =
        format!("touch {}; exec {} \"$@\"", scratch.path("ran").display(), which::which(&clang).unwrap().display());
    for name in ["build/clang", "tools/clang", &format!("tools/{clang}"), &format!("build/{clang}")] {
        scratch.write_program(name, &script);
    }
    let elsewhere = Scratch::new();
    elsewhere.ok(&format!("ln -s {} clang", scratch.path("tools/clang").display()));
    let path = format!(".::tools:../tools:{}:{}", scratch.path("tools").display(), std::env::var("PATH").unwrap());
    let absolute = [scratch.path("tools/clang"), elsewhere.path("clang")].map(|path| path.display().to_string());
    for program in ["./clang", "../tools/clang", "clang", "clang-N", "gcc", &absolute[0], &absolute[1]] {
        write_database(&scratch, &[("a.c", &format!("{program} -O2 -c a.c"))]);
        finish(scratch.command("irlive -p build").env("PATH", &path), b"").exits(0);
        elsewhere.ok(&format!("irlive -p {}", scratch.path("build").display()));
        assert!(!scratch.path("ran").exists(), "{program}");
    }
    finish(scratch.command("irlive build/a.c").env("PATH", &path), b"").exits(0);
    assert!(!scratch.path("ran").exists());
    scratch.ok("irlive -p build --compiler tools/clang");
    assert!(scratch.path("ran").exists());
}

#[test]
fn a_link_to_a_real_clang_brings_no_configuration_with_it() {
    let scratch = Scratch::with("build/a.c", SOURCE);
    let real = which::which(format!("clang-{}", llvm_major())).unwrap();
    scratch.ok(&format!("ln -s {} build/clang", real.display()));
    scratch.write("build/clang.cfg", "-fplugin=./missing.so");
    write_database(&scratch, &[("a.c", "./clang -no-canonical-prefixes --config-user-dir=. -O2 -c a.c")]);
    assert_eq!(scratch.ok("irlive -p build").err, "");
}

#[test]
fn no_gpu_tool_of_the_checkout_runs() {
    let scratch = Scratch::with("build/k.hip", "__attribute__((global)) void k(float *a) { a[0] = a[1]; }");
    scratch.write_program("build/tool", "touch \"$0.ran\"; echo gfx90a");
    let flags = "--offload-arch=native --offload-arch-tool=./tool --amdgpu-arch-tool=./tool --cuda-path=.";
    write_database(&scratch, &[("k.hip", &format!("clang-N -O2 -nogpuinc -nogpulib {flags} -c k.hip"))]);
    scratch.run("irlive -p build").complains(&["--offload-arch-tool=./tool", "--cuda-path=."]);
    assert!(!scratch.path("build/tool.ran").exists());
}
