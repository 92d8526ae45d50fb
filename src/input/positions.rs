//! Finds where each instruction of a function stands in IR text, since LLVM's parser does not say.

use std::ops::Range;

/// A line and a column, both counted from 1.
pub(crate) type Position = [u32; 2];

/// The instructions that need no `%name =` before them, and the words that may start a call.
const OPCODES: &str = "call store br ret tail invoke switch unreachable resume musttail notail fence indirectbr callbr \
    cleanupret catchret catchswitch catchpad cleanuppad landingpad load alloca getelementptr phi select freeze icmp fcmp \
    add sub mul udiv sdiv urem srem shl lshr ashr and or xor fneg fadd fsub fmul fdiv frem trunc zext sext fptrunc fpext \
    fptoui fptosi uitofp sitofp ptrtoint ptrtoaddr inttoptr bitcast addrspacecast extractvalue insertvalue \
    extractelement insertelement shufflevector cmpxchg atomicrmw va_arg";

fn is_opcode(word: &[u8]) -> bool {
    OPCODES.split(' ').any(|opcode| opcode.as_bytes() == word)
}

/// `definition` starts at its `define`, on `line`. `None` unless exactly `count` instructions are found.
pub(crate) fn of_instructions(definition: &[u8], line: u32, count: usize) -> Option<Vec<Position>> {
    // Text that LLVM printed has one to a line, and need not be read word by word.
    let starts = [starts_of_lines, starts_of_words]
        .into_iter()
        .map(|find| find(definition))
        .find(|starts| starts.len() == count)?;
    let mut line = line;
    let mut line_start = 0;
    let mut counted = 0;
    let position = |start: usize| {
        for newline in memchr::memchr_iter(b'\n', &definition[counted..start]) {
            line += 1;
            line_start = counted + newline + 1;
        }
        counted = start;
        [line, (start - line_start + 1) as u32]
    };
    Some(starts.into_iter().map(position).collect())
}

fn starts_of_lines(text: &[u8]) -> Vec<usize> {
    let start = |newline: usize| {
        let mut words = Words { text, at: newline };
        let first = words.next().filter(|first| !text[newline + 1..first.start].contains(&b'\n'))?;
        let second = words.next().map_or(&[][..], |second| &text[second]);
        let is_start = match &text[first.clone()] {
            [b'%', ..] => second == b"=",
            word => second != b":" && is_opcode(word),
        };
        is_start.then_some(first.start)
    };
    memchr::memchr_iter(b'\n', text).filter_map(start).collect()
}

fn starts_of_words(text: &[u8]) -> Vec<usize> {
    let words: Vec<_> = Words { text, at: 0 }.collect();
    let word = |index: usize| words.get(index).map_or(&[][..], |range| &text[range.clone()]);
    let mut starts = Vec::new();
    let mut depth = 0usize;
    for (index, range) in words.iter().enumerate().skip(1) {
        match word(index) {
            b"(" | b"[" | b"{" | b"<" => depth += 1,
            b"}" if depth == 1 && !starts.is_empty() => break,
            b")" | b"]" | b"}" | b">" => depth = depth.saturating_sub(1),
            _ if depth != 1 => {}
            [b'%', ..] if word(index + 1) == b"=" => starts.push(range.start),
            // LLVM turns a call of these into a debug record, which is no instruction.
            name if name.starts_with(b"@llvm.dbg.") => _ = starts.pop(),
            opcode if is_opcode(opcode) && word(index + 1) != b":" => {
                let continues =
                    [&b"="[..], b"tail", b"musttail", b"notail", b"atomicrmw", b"volatile"].contains(&word(index - 1));
                let is_flag = |next: &&[u8]| [&b"inbounds"[..], b"nuw", b"nsw", b"nusw", b"inrange"].contains(next);
                let is_constant = (index + 1..).map(word).find(|next| !is_flag(next)) == Some(b"(");
                if !continues && !is_constant {
                    starts.push(range.start);
                }
            }
            _ => {}
        }
    }
    starts
}

/// Names, numbers and single marks, without comments.
struct Words<'a> {
    text: &'a [u8],
    at: usize,
}

impl Iterator for Words<'_> {
    type Item = Range<usize>;

    fn next(&mut self) -> Option<Range<usize>> {
        let text = self.text;
        let past =
            |at: usize, byte: u8| memchr::memchr(byte, &text[at + 1..]).map_or(text.len(), |offset| at + offset + 2);
        loop {
            match *text.get(self.at)? {
                b';' => self.at = past(self.at, b'\n'),
                byte if byte.is_ascii_whitespace() => self.at += 1,
                _ => break,
            }
        }
        let start = self.at;
        while let Some(&byte) = text.get(self.at) {
            match byte {
                b'"' => self.at = past(self.at, b'"'),
                b'%' | b'@' | b'!' | b'#' if self.at == start => self.at += 1,
                _ if byte.is_ascii_alphanumeric() || b"-$._".contains(&byte) => self.at += 1,
                _ => break,
            }
        }
        self.at = self.at.max(start + 1);
        Some(start..self.at)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn instructions_are_found_however_they_are_laid_out() {
        let text = "define { i32, i8 } @f() { ; ret
store: %\"a = b\" = add i64 ptrtoint (ptr @f to i64), 1   br label %add
add:
  call void @llvm.dbg.value(metadata i32 0, metadata !1, metadata !DIExpression())
  store ptr getelementptr inbounds (i8, ptr @f, i64 1),
        ptr null
  tail call i32 @g()
  atomicrmw volatile add ptr null, i32 1 seq_cst
  switch i32 0, label %add [
    i32 1, label %add ]
}
@later = global ptr inttoptr (i64 1 to ptr)";
        let expected = vec![[11, 8], [11, 57], [14, 3], [16, 3], [17, 3], [18, 3]];
        assert_eq!(of_instructions(text.as_bytes(), 10, 6), Some(expected));
        assert_eq!(of_instructions(text.as_bytes(), 10, 9), None);
    }
}
