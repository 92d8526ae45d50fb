//! Seeded mutation tests of the reader of clang's assembly.

use super::assembly::Assembly;
use crate::input::fuzz::with_damaged_copies;

const ASSEMBLY: &str = "f:    # @f
# %bb.0:
\tmovq\t%rdi, -8(%rsp)   # 8-byte Spill
\tcallq\tg@PLT
.LBB0_1:   # =>This Inner Loop Header: Depth=1
\t#APP
\tnop
\t#NO_APP
\taddq\t-8(%rsp), %rax   # 8-byte Folded Reload
\tjne\t.LBB0_1
\tretq
   # -- End function
\"a b\":    # @\"a b\"
\tud2
   # -- End function
";

#[test]
fn damaged_assembly_gives_only_its_own_instructions() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("a.s");
    let read = |bytes: &[u8]| {
        std::fs::write(&path, bytes).unwrap();
        Assembly::read(&path).unwrap()
    };
    let assembly = read(ASSEMBLY.as_bytes());
    let printed = assembly.function("f");
    let marks = printed.iter().map(|line| (&line.text[..3], line.is_traffic, line.has_symbol, line.starts_run));
    let expected = [
        ("mov", true, false, true),
        ("cal", false, true, false),
        ("nop", false, true, true),
        ("add", true, false, false),
        ("jne", false, true, false),
        ("ret", false, false, true),
    ];
    assert_eq!(Vec::from_iter(marks), expected);

    let tokens = ["\n", "\t", "#", ":", "\"", " # @f\n", "# -- End function", "#APP\n", "{", "\r", "é"];
    with_damaged_copies(1500, &[ASSEMBLY], &tokens, |bytes, _| {
        let text = String::from_utf8_lossy(bytes);
        let printed = read(bytes).function("f");
        assert!(printed.len() <= text.lines().count() && printed.first().is_none_or(|line| line.starts_run));
        assert!(printed.iter().all(|line| text.contains(&line.text) && !line.text.contains('#')));
        assert!(printed.iter().filter(|line| line.is_traffic).count() <= text.matches("-byte ").count());
    });
}
