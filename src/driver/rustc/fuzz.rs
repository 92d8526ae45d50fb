//! Seeded mutation tests of the reader of rustc's flags.

use super::flags::Flags;
use crate::input::fuzz::with_damaged_copies;
use crate::input::record::Allocator;
use crate::ir::Lto;

const ARGUMENTS: &str = "--crate-type\nlib,cdylib\n-C\nopt_level=2\r\n--codegen=lto\n-g\n--target=arm-none-eabi\n\
    -Cllvm-args=-enable-ipra -regalloc=basic\n";

#[test]
fn damaged_arguments_give_answers_that_agree_with_each_other() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("arguments");
    let read = |bytes: &[u8], later: &[&str]| {
        std::fs::write(&path, bytes).unwrap();
        Flags::new([format!("@{}", path.display())].into_iter().chain(later.iter().map(|&word| word.to_owned())))
    };
    let flags = read(ARGUMENTS.as_bytes(), &[]);
    assert_eq!((flags.level(), flags.awaited_lto(), flags.allocator()), ('2', Some(Lto::Thin), Allocator::Basic));
    assert_eq!(Vec::from_iter(flags.values("--target")), ["arm-none-eabi"]);
    assert!(flags.is_library() && flags.has_names());

    let tokens = ["\n", "\r", "=", ",", "-", "@", "\n-C", "\n-C\n", "\n-O\n", "\n--codegen", "=off", "é"];
    with_damaged_copies(2000, &[ARGUMENTS], &tokens, |bytes, _| {
        let flags = read(bytes, &[]);
        assert!(flags.has_lines() || !flags.has_names());
        assert!(flags.passes_through_bitcode() || flags.awaited_lto().is_none());
        assert!(flags.level() != '0' || flags.allocator() != Allocator::Greedy);
        assert!(flags.values("--target").all(|value| String::from_utf8_lossy(bytes).contains(value)));
        assert_eq!(read(bytes, &["a.rs", "-Copt-level=z"]).level(), 'z');
    });
}
