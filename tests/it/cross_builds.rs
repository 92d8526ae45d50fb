//! Builds for other machines, with toolchains that are only laid out and never run.

use crate::databases::write_database;
use crate::support::{Ran, Scratch};

fn run(scratch: &Scratch, command: &str, options: &str) -> Ran {
    write_database(scratch, &[("a.c", &format!("{command} -O2 -c a.c"))]);
    scratch.run(&format!("irlive -p build --no-measure --format json {options}"))
}

/// Compiles only where the condition holds for the preprocessor.
fn requiring(condition: &str) -> Scratch {
    Scratch::with(
        "build/a.c",
        format!("#if !({condition})\n#error other machine\n#endif\nint f(int x) {{ return x; }}"),
    )
}

#[test]
fn the_compilers_name_gives_the_target() {
    for (command, condition) in [
        ("avr-gcc -mmcu=atmega328p", "__AVR_ATmega328P__"),
        ("msp430-gcc", "__MSP430__"),
        ("emcc -sWASM=1 -s USE_SDL=2", "__EMSCRIPTEN__"),
        ("riscv-none-elf-gcc -march=rv32imac -mabi=ilp32", "__riscv_xlen == 32"),
        ("riscv-none-elf-gcc -march=rv64imac -mabi=lp64", "__riscv_xlen == 64"),
        ("arm-none-eabi-gcc-12 -mcpu=cortex-m3 -specs nano.specs", "__ARM_ARCH_7M__ && __ARM_SIZEOF_MINIMAL_ENUM == 1"),
        ("musl-gcc", "__STDC_HOSTED__"),
    ] {
        let ran = run(&requiring(condition), command, "").exits(0);
        assert!(!ran.err.contains("left out"), "{command}: {}", ran.err);
    }
}

#[test]
fn an_unknown_machine_is_an_error() {
    let scratch = requiring("1");
    for (command, cause) in [
        ("rl78-elf-gcc", "rl78"),
        ("xc8-cc", "xc8"),
        ("sdcc", "--target"),
        ("clang-N --target=nonsense", "nonsense"),
        ("cc --target=x86_64-linux -mcpu=cortex-m4 -mthumb", "-mcpu="),
        ("arm-none-eabi-gcc -mcpu=cortex-m999", "cortex-m999"),
        ("clang-N --config ./missing.cfg", "missing.cfg"),
    ] {
        run(&scratch, command, "").exits(2).complains(&["a.c", cause]);
    }
    run(&scratch, "sdcc", "--target msp430").exits(0);
    run(&scratch, "cc -march=haswell", "--target aarch64-linux").exits(0).complains(&["-march=haswell"]);
}

#[test]
fn configuration_files_are_read_and_the_command_overrides_them() {
    let scratch = requiring("__ARM_ARCH_7M__ && __has_include(<board.h>)");
    scratch.write("tools/include/board.h", "");
    scratch.write("tools/m.cfg", "# The board's flags\n--target=thumbv7m-none-eabi \\\n -mcpu=cortex-m0\n@more.cfg\n");
    scratch.write("tools/more.cfg", "-isystem <CFGDIR>/include");
    scratch.write_program("tools/clang", "exit 1");
    for command in ["clang-N -mcpu=cortex-m3 --config ../tools/m.cfg", "../tools/clang --config=m.cfg -mcpu=cortex-m3"]
    {
        run(&scratch, command, "").exits(0);
    }
    scratch.ok("irlive build/a.c -- --config tools/m.cfg -mcpu=cortex-m3");
}

#[test]
fn cpu_replaces_the_processor_of_a_cross_build() {
    for (command, cpu, condition) in [
        ("arm-none-eabi-gcc -march=armv6-m", "cortex-m4", "__ARM_ARCH_7EM__"),
        ("clang-N -target aarch64-linux", "neoverse-v1", "__ARM_FEATURE_SVE"),
        ("x86_64-linux-gnu-gcc -march=core2", "haswell", "__AVX2__"),
    ] {
        let scratch = requiring(condition);
        run(&scratch, command, &format!("--cpu {cpu}")).exits(0);
        run(&scratch, command, "--cpu nonsense").exits(2).complains(&["nonsense"]);
    }
}

#[test]
fn the_c_library_is_found_beside_gcc() {
    for (headers, nano) in [("arm-none-eabi/include", "newlib-nano"), ("lib/arm-none-eabi/include", "nano")] {
        let scratch = Scratch::with(
            "build/a.c",
            "#include <stdio.h>\n#include <stddef.h>\nint a[SMALL == WANTED ? 1 : -1];\nint f(void) { return 1; }",
        );
        scratch.write(&format!("gcc/{headers}/stdio.h"), "#include <newlib.h>");
        scratch.write(&format!("gcc/{headers}/newlib.h"), "#define SMALL 0");
        scratch.write(&format!("gcc/{headers}/{nano}/newlib.h"), "#define SMALL 1");
        scratch.write_program("gcc/bin/arm-none-eabi-gcc", "touch \"$0.ran\"");
        for flags in ["-DWANTED=0", "-DWANTED=1 --specs=nano.specs"] {
            run(&scratch, &format!("../gcc/bin/arm-none-eabi-gcc {flags}"), "").exits(0);
        }
        assert!(!scratch.path("gcc/bin/arm-none-eabi-gcc.ran").exists());
    }
}
