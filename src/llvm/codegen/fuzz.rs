//! Seeded mutation tests of the reader of labelled assembly, which holds whatever inline assembly spells.

use super::assembly::by_function;
use crate::input::fuzz::with_damaged_texts;

const ASSEMBLY: &str = "f:
irlive_at_0_0:
\txorl\t%eax, %eax
\t.p2align\t4
.LBB0_1:
irlive_at_0_1:
\t#APP
\tlock
\tincl\t(%rdi)
irlive_at_0_2:
.Lfunc_end0:
\tnop
irlive_at_3_0:
\tretq
";

#[test]
fn damaged_assembly_is_cut_into_lines_of_its_own() {
    let functions = by_function(ASSEMBLY);
    let texts = |position| Vec::from_iter(functions[&position].iter().map(|text| text.lines.join("; ")));
    assert_eq!(texts(0), ["xorl %eax, %eax", "lock; incl (%rdi)", ""]);
    assert_eq!(texts(3), ["retq"]);
    assert_eq!(functions[&0][1].label.as_deref(), Some(".LBB0_1"));

    let tokens = ["\n", "\t", ":", ":\n", "_", "\nirlive_at_", "BB", "func_end", "{", "*", "\r", "é"];
    with_damaged_texts(5000, &[ASSEMBLY], &tokens, |assembly| {
        let texts: Vec<_> = by_function(assembly).into_values().flatten().collect();
        assert!(texts.len() <= assembly.matches("irlive_at_").count());
        let lines: Vec<_> = texts.iter().flat_map(|text| &text.lines).collect();
        assert!(texts.len() + lines.len() <= assembly.lines().count());
        let spaced = assembly.replace('\t', " ");
        assert!(lines.iter().all(|line| spaced.contains(*line) && !line.starts_with(['.', '#', ' '])));
    });
}
