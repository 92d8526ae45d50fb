//! Seeded mutation tests of clang's flags, on their way from a build's files to a verdict.

use std::fs;
use std::path::Path;

use super::checkout::Checkout;
use super::judge::Judge;
use super::words::{self, Flag};
use crate::driver::cache::Cache;
use crate::input::fuzz::{with_damaged_copies, with_damaged_texts};

const RESPONSE: &str = "-O2 '-DNAME=\"a b\"' --include-directory inc\r\n@inner.rsp -Wp,-DX,-UY --config ./own.cfg";
const CONFIGURATION: &str = "# A comment.\n-target arm-none-eabi $-lm -I<CFGDIR>/sdk @inner.rsp";
const COMMAND: &str = "-O2 -I inc -DA=1 -o a.o -fplugin=p.so -Xclang -load -Xclang p.so -Xclang -fno-pch-timestamp \
    -mllvm -enable-ipra -Wa,--noexecstack -Wp,-DB --std c11 -ffile-prefix-map=a=b -Xarch_host -O1";

fn read(folder: &Path, line: &str) -> Result<Vec<Flag>, String> {
    words::read(&split(line), folder, &[])
}

fn split(line: &str) -> Vec<String> {
    line.split(' ').map(String::from).collect()
}

#[test]
fn a_damaged_file_of_flags_gives_flags_or_is_named() {
    let folder = tempfile::tempdir().unwrap();
    let folder = folder.path();
    for (name, text) in [("a.rsp", RESPONSE), ("own.cfg", CONFIGURATION), ("inner.rsp", "--std c11")] {
        fs::write(folder.join(name), text).unwrap();
    }
    let sdk = format!("-I{}/sdk", folder.display());
    let flags = read(folder, "@a.rsp").unwrap();
    let from_configuration = ["--target=arm-none-eabi", &sdk, "-std=c11"];
    let own = ["-O2", "-DNAME=\"a b\"", "-I inc", "-std=c11", "-Xpreprocessor -DX", "-Xpreprocessor -UY"];
    assert_eq!(Vec::from_iter(flags.iter().map(|flag| flag.join(" "))), [&from_configuration[..], &own].concat());

    let tokens = ["\"", "'", "\\", " ", "\n", "\0", "#", ",", "=", "@", " @a.rsp ", " --config=./a.rsp ", "\u{feff}"];
    with_damaged_copies(1000, &[RESPONSE, CONFIGURATION], &tokens, |bytes, random| {
        fs::write(folder.join("a.rsp"), bytes).unwrap();
        match read(folder, if random.bool() { "@a.rsp" } else { "--config=./a.rsp" }) {
            Ok(flags) => {
                for flag in flags {
                    assert!((1..=2).contains(&flag.len()) && !flag[0].is_empty(), "{flag:?}");
                }
            }
            Err(message) => {
                assert!(["response file ", "configuration file "].iter().any(|kind| message.starts_with(kind)));
            }
        }
    });
}

#[test]
fn files_of_flags_that_multiply_or_are_huge_are_refused() {
    let folder = tempfile::tempdir().unwrap();
    let folder = folder.path();
    fs::write(folder.join("0"), "-O2").unwrap();
    for level in 1..=5 {
        fs::write(folder.join(level.to_string()), format!("@{} ", level - 1).repeat(10)).unwrap();
    }
    fs::File::create(folder.join("huge")).unwrap().set_len(65 << 20).unwrap();
    assert_eq!(read(folder, "@2").unwrap().len(), 100);
    for line in ["@5", "--config=./5", "@huge"] {
        assert!(read(folder, line).is_err_and(|message| message.contains("too many")), "{line}");
    }
}

#[test]
fn no_damaged_flag_is_kept_that_clang_would_read_otherwise() {
    let folder = tempfile::tempdir().unwrap();
    let clang = which::which("clang-19").unwrap();
    let cache = Cache::in_folder(folder.path().to_owned(), None);
    let checkout = Checkout::of_file(&folder.path().join("a.c"));
    let judge = Judge::new(&clang, &cache, folder.path(), &checkout, false);
    let judged = |words: &[String]| judge.of_build(&words::flags_of(words));

    let of_seed = judged(&split(COMMAND));
    let kept = "-O2 -I inc -DA=1 -std=c11 -fmacro-prefix-map=a=b -Xarch_host -O1 -Xpreprocessor -DB \
        -Xclang -fno-pch-timestamp -Wa,--noexecstack -mllvm -enable-ipra";
    assert_eq!(of_seed.kept.concat(), split(kept));
    assert_eq!(of_seed.refused, ["-fplugin=p.so", "-Xclang -load -Xclang p.so"]);

    let tokens = [" ", "-", "=", ",", "@", " @", "/", " -Xclang ", " -mllvm ", " -Wa,", " -Wp,", " -I ", " -D", "é"];
    with_damaged_texts(300, &[COMMAND], &tokens, |line| {
        let kept = judged(&split(line)).kept.concat();
        for word in &kept {
            let is_forbidden =
                word.starts_with('@') || word.starts_with("-fplugin=") || word == "-load" || word == "-o";
            assert!(!is_forbidden, "{kept:?}");
        }
        // Once the others are gone, the kept words must still pair up as they were judged.
        assert_eq!(judged(&kept).kept.concat(), kept);
    });
}
