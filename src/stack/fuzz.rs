//! Seeded mutation tests of what inline assembly is taken to do to the stack.

use super::calls::may_use_stack;
use crate::input::fuzz::with_damaged_texts;

const HARMLESS: [&str; 3] = ["1: subs $0, #1\n\tbne 1b\n\tb 2f\n2:", "lock; xaddl %eax, ${0:k}", "mrs $0, psp; dsb sy"];
/// An assembler needs no space before an operand that starts with a sign.
const SUSPECT: [&str; 9] = [
    "call helper",
    "call*%rax",
    "notrack call *%rax",
    "jmp*$0",
    "push{r4, lr}",
    "pushq%rax",
    "BL ${0:c}",
    "sub sp, sp, #16",
    ".byte 0xe8",
];

#[test]
fn nothing_around_an_instruction_hides_that_it_uses_the_stack() {
    assert!(!HARMLESS.into_iter().any(may_use_stack));
    let tokens = ["\n", ";", ":", "$", "${", "{", "|", "(", "\t", "\r", "#", "\0", "é"];
    with_damaged_texts(500, &HARMLESS, &tokens, |around| {
        for instruction in SUSPECT {
            for start in ["\n", "\r\n\t", "\nnop; ", "\n1: "] {
                assert!(may_use_stack(&format!("{around}{start}{instruction}\n{around}")), "{instruction}");
            }
        }
    });
}
