//! Pairs the instructions that a code generator printed with those of a binary, or finds that they differ.
//!
//! An instruction with no symbol must read the same in both. One with a symbol need not, since the linker fills it
//! in and may rewrite it, so a group of those only has to end where the next plain instructions begin.

use std::sync::LazyLock;

use regex::Regex;

use crate::llvm::Decoded;

/// What a compiler or a linker adds or drops, and the prefixes that a disassembler may take for instructions.
const PADDING: [&str; 8] = ["int3", "ud2", "ud1l", "data16", "rex64", "cs", "c.nop", "udf"];
const PREFIXES: [&str; 6] = ["lock", "rep", "repe", "repne", "notrack", "addr32"];
/// Inline assembly may stand for more instructions than it has lines.
const SLACK: usize = 8;

/// One line of assembly.
pub(super) struct Printed {
    pub text: String,
    pub has_symbol: bool,
    pub is_traffic: bool,
    /// It may run more or less often than the one before.
    pub starts_run: bool,
}

/// For each printed line, the offset of its instruction. Padding has none, nor has what the linker rewrote.
pub(super) fn align(printed: &[Printed], decoded: &[Decoded]) -> Option<Vec<Option<u32>>> {
    let ours: Vec<_> =
        printed.iter().map(|line| words(&line.text)).enumerate().filter(|(_, words)| !words.is_empty()).collect();
    let theirs: Vec<_> =
        decoded.iter().map(|one| (one.offset, words(&one.text))).filter(|(_, words)| !words.is_empty()).collect();
    let groups: Vec<_> = ours.chunk_by(|one, other| printed[one.0].has_symbol == printed[other.0].has_symbol).collect();
    let fits = |group: Option<&&[(usize, Vec<&str>)]>, start: usize| match group {
        None => start == theirs.len(),
        Some(group) => theirs
            .get(start..start + group.len())
            .is_some_and(|found| group.iter().zip(found).all(|(one, other)| are_same(&one.1, &other.1))),
    };
    let mut offsets = vec![None; printed.len()];
    let mut next = 0;
    for (index, group) in groups.iter().enumerate() {
        let mut length = group.len();
        if printed[group[0].0].has_symbol {
            let may_change = group.iter().any(|(_, words)| !is_x86_transfer(words[0]));
            // What stands in for the group must hide no spill.
            let has_no_stack =
                |&length: &usize| theirs.iter().skip(next).take(length).all(|(_, words)| !uses_stack(words));
            let other_lengths = if may_change { 0..2 * length + SLACK + 1 } else { 0..0 };
            let others = other_lengths.filter(has_no_stack);
            let mut lengths = [length].into_iter().chain(others);
            length = lengths
                .find(|length| fits(groups.get(index + 1), next + length))
                .or_else(|| differs(&group[0].1, theirs.get(next)))?;
        } else if !fits(Some(group), next) {
            return differs(&group[0].1, theirs.get(next));
        }
        if length == group.len() {
            for ((line, ours), (offset, theirs)) in group.iter().zip(&theirs[next..]) {
                if (printed[*line].is_traffic || is_conditional(theirs[0])) && !is_same_operation(ours[0], theirs[0]) {
                    return differs(ours, Some(theirs));
                }
                offsets[*line] = Some(*offset);
            }
        } else if group.iter().any(|(line, _)| printed[*line].is_traffic) {
            return None;
        }
        next += length;
    }
    (next == theirs.len()).then_some(offsets)
}

fn differs<T>(ours: &[&str], theirs: Option<impl std::fmt::Debug>) -> Option<T> {
    tracing::debug!(?ours, ?theirs, "the binary differs at or soon after");
    None
}

/// The mnemonic, then each register and number. Empty for padding.
fn words(text: &str) -> Vec<&str> {
    static WORD: LazyLock<Regex> = LazyLock::new(|| Regex::new(r"(?-u)-?[\w.]+").expect("the pattern is valid"));
    let code = ["# ", "//", "@ "].iter().fold(text, |code, mark| code.split(mark).next().unwrap_or(code));
    let words = WORD.find_iter(code).map(|found| found.as_str());
    let words: Vec<_> = words.skip_while(|word| PREFIXES.contains(word) || PADDING.contains(word)).collect();
    let is_padding =
        matches!(words[..], ["xchgw", "ax", "ax"]) || words.first().is_some_and(|word| word.starts_with("nop"));
    if is_padding { Vec::new() } else { words }
}

/// A linker leaves each of these one instruction.
fn is_x86_transfer(mnemonic: &str) -> bool {
    (mnemonic.starts_with('j') && !["j", "jal", "jump"].contains(&mnemonic)) || ["callq", "calll"].contains(&mnemonic)
}

fn uses_stack(words: &[&str]) -> bool {
    words.iter().any(|word| ["rsp", "esp", "sp"].contains(word))
}

fn is_conditional(mnemonic: &str) -> bool {
    (mnemonic.starts_with('j')
        && mnemonic.len() > 1
        && !["jmp", "jal", "jr"].iter().any(|plain| mnemonic.starts_with(plain)))
        || mnemonic.starts_with("b.")
}

/// A Thumb assembler chooses an instruction's width itself, and `rep bsf` has the bytes of `tzcnt`.
fn is_same_operation(one: &str, other: &str) -> bool {
    one.trim_end_matches(".w") == other.trim_end_matches(".w")
        || one.strip_prefix("bsf").is_some_and(|size| other.strip_prefix("tzcnt") == Some(size))
}

fn are_same(ours: &[&str], theirs: &[&str]) -> bool {
    let same_words =
        |ours: &[&str], theirs: &[&str]| ours.iter().zip(theirs).all(|(one, other)| is_same_word(one, other));
    match (ours, theirs) {
        _ if !is_same_operation(ours[0], theirs[0]) => false,
        // These are encoded with their operands either way round.
        ([mnemonic, one, other], [_, rest @ ..]) if mnemonic.starts_with("xchg") => {
            rest == [*one, *other] || rest == [*other, *one] || same_words(&ours[1..], rest)
        }
        _ => ours.len() == theirs.len() && same_words(&ours[1..], &theirs[1..]),
    }
}

/// A number may be printed with a sign or without.
fn is_same_word(one: &str, other: &str) -> bool {
    let number = |word: &str| match word.split_once("0x") {
        Some((sign, digits)) => i128::from_str_radix(&format!("{sign}{digits}"), 16).ok(),
        None => word.parse::<i128>().ok(),
    };
    let is_wrapped = |(one, other): (i128, i128)| [0, 1 << 8, 1 << 16, 1 << 32, 1 << 64].contains(&one.abs_diff(other));
    one == other || number(one).zip(number(other)).is_some_and(is_wrapped)
}

#[cfg(test)]
mod tests {
    use super::*;

    /// A line with `@` has a symbol, and one with `rsp` is traffic. Each instruction of the binary takes one byte.
    fn offsets(ours: &str, theirs: &str) -> Option<Vec<Option<u32>>> {
        let line = |text: &str| Printed {
            text: text.into(),
            has_symbol: text.contains('@'),
            is_traffic: text.contains("rsp"),
            starts_run: false,
        };
        let printed: Vec<_> = ours.split("; ").map(line).collect();
        let decoded = (0..).zip(theirs.split("; ")).map(|(offset, text)| Decoded { offset, text: text.into() });
        align(&printed, &Vec::from_iter(decoded))
    }

    #[test]
    fn padding_and_what_a_linker_rewrites_do_not_count() {
        assert_eq!(
            offsets(
                "andl $-1, %eax; movq 8(%rsp), %rax; retq",
                "andl $4294967295, %eax; nopw (%rax); movq 8(%rsp), %rax; retq; int3"
            ),
            Some(vec![Some(0), Some(2), Some(3)])
        );
        assert_eq!(
            offsets(
                "leaq x@TLSLD(%rip), %rdi; callq get@PLT; movq 8(%rsp), %rax",
                "movq %fs:0, %rax; movq 8(%rsp), %rax"
            ),
            Some(vec![None, None, Some(1)])
        );
    }

    #[test]
    fn any_other_difference_does() {
        let ours = "addq $1, %rax; jne f@L; movq 8(%rsp), %rax; retq";
        assert!(offsets(ours, "addq $1, %rax; jne 5; movq 8(%rsp), %rax; retq").is_some());
        for theirs in [
            "addq $2, %rax; jne 5; movq 8(%rsp), %rax; retq",
            "addq $1, %rax; je 5; movq 8(%rsp), %rax; retq",
            "addq $1, %rax; jne 5; movq 16(%rsp), %rax; retq",
            "addq $1, %rax; jne 5; movq 8(%rsp), %rax",
            "addq $1, %rax; jne 5; movq 8(%rsp), %rax; retq; retq",
            "addq $1, %rax; jne 5; incq %rbx; movq 8(%rsp), %rax; retq",
        ] {
            assert_eq!(offsets(ours, theirs), None, "{theirs}");
        }
    }
}
