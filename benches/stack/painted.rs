//! Runs a C program on a painted stack, and asks irlive for the depth of the same build.

use std::path::{Path, PathBuf};
use std::process::Command;

use serde_json::Value;

pub struct Machine {
    pub name: &'static str,
    flags: &'static str,
    /// Empty for the host.
    emulator: &'static str,
}

pub const MACHINES: [Machine; 4] = [
    Machine { name: "x86-64", flags: "--target=x86_64-linux-gnu", emulator: "" },
    Machine {
        name: "Thumb",
        flags: "--target=thumbv7m-none-eabi -mcpu=cortex-m3 -isystem /usr/include/newlib",
        emulator: "qemu-arm",
    },
    Machine {
        name: "AArch64",
        flags: "--target=aarch64-linux-gnu -isystem /usr/aarch64-linux-gnu/include",
        emulator: "qemu-aarch64",
    },
    Machine {
        name: "RISC-V 64",
        flags: "--target=riscv64-linux-gnu -isystem /usr/riscv64-linux-gnu/include",
        emulator: "qemu-riscv64",
    },
];

pub struct Outcome {
    /// The bytes that the run changed.
    pub used: u64,
    /// What irlive says of `entry`.
    pub entry: Value,
}

fn succeed(command: &mut Command) -> Vec<u8> {
    let output = command.output().unwrap_or_else(|error| panic!("{command:?}: {error}"));
    assert!(output.status.success(), "{command:?}: {}\n{}", output.status, String::from_utf8_lossy(&output.stderr));
    output.stdout
}

pub fn source(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("benches/stack").join(name)
}

impl Machine {
    /// `folder` is for the products, and may hold an `irlive.toml`.
    pub fn compare(&self, clang: &str, folder: &Path, files: &[PathBuf], flags: &str) -> Outcome {
        let flags = format!("{} {flags} -w -fno-pic -ffunction-sections", self.flags);
        let files = [files, &[source("runtime.c")]].concat();
        let program = folder.join("program");
        let mut build = Command::new(clang);
        build.args(flags.split_whitespace()).args(&files).arg("-o").arg(&program);
        succeed(build.args(["-nostdlib", "-static", "-fuse-ld=lld", "-Wl,--gc-sections,--image-base=0x100000"]));
        let written = match self.emulator {
            "" => succeed(&mut Command::new(&program)),
            emulator => succeed(Command::new(emulator).arg(&program)),
        };
        let used = u32::from_le_bytes(written.try_into().unwrap()).into();
        assert_ne!(used, 0, "the program went wrong");

        let mut irlive = Command::new(env!("CARGO_BIN_EXE_irlive"));
        irlive.args(["stack", "--format", "json", "-f", "^entry$", "--compiler", clang]).args(&files);
        irlive.arg("--").args(flags.split_whitespace()).arg("-g0");
        let stack: Value =
            serde_json::from_slice(&succeed(irlive.current_dir(folder).env("IRLIVE_CACHE_DIR", folder.join("cache"))))
                .unwrap();
        Outcome { used, entry: stack["functions"][0].clone() }
    }
}

impl Outcome {
    pub fn depth(&self) -> u64 {
        self.entry["depth_bytes"].as_u64().unwrap()
    }

    pub fn is_bounded(&self) -> bool {
        self.entry["bounded"] == true
    }
}
