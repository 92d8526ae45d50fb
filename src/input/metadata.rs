//! The numbered metadata at the end of IR text, as a graph, so that a shard can take only what it reaches.

use std::ops::Range;

use memchr::{memchr, memchr_iter};

const NONE: u32 = u32::MAX;

pub(super) struct Metadata<'a> {
    text: &'a [u8],
    /// The lines that define one node each, in order and with their line breaks.
    pub lines: Vec<Range<usize>>,
    /// By node number: an index into `lines`.
    by_number: Vec<u32>,
}

/// Some nodes, each after those that it refers to. LLVM's parser is much quicker on that order,
/// since it needs a placeholder for each reference to what it has not read.
pub(super) struct Reached {
    pub is_reached: Vec<bool>,
    pub order: Vec<u32>,
}

/// The number at the start of some text, if it has one.
fn leading_number(text: &[u8]) -> Option<usize> {
    let digits = text.iter().take(10).take_while(|byte| byte.is_ascii_digit());
    digits.map(|digit| usize::from(digit - b'0')).reduce(|number, digit| number * 10 + digit)
}

impl<'a> Metadata<'a> {
    /// From the lines after `start`, none of which begins inside a string. `None` if the numbers are odd.
    pub fn find(text: &'a [u8], start: usize) -> Option<Self> {
        let mut metadata = Self { text, lines: Vec::new(), by_number: Vec::new() };
        let mut ends = memchr_iter(b'\n', &text[start..]).map(|end| start + end + 1);
        let mut line_start = ends.next()?;
        for end in ends {
            let range = std::mem::replace(&mut line_start, end)..end;
            let line = &text[range.clone()];
            let Some(number) = line.strip_prefix(b"!").and_then(leading_number) else { continue };
            // A line that may define anything else stays where it is.
            if memchr(b'=', line).is_none_or(|sign| memchr(b'=', &line[sign + 1..]).is_some()) || !ends_node(line) {
                continue;
            } else if number > text.len() {
                return None;
            }
            metadata.by_number.resize(metadata.by_number.len().max(number + 1), NONE);
            if std::mem::replace(&mut metadata.by_number[number], metadata.lines.len() as u32) != NONE {
                return None;
            }
            metadata.lines.push(range);
        }
        Some(metadata)
    }

    pub fn nothing_reached(&self) -> Reached {
        Reached { is_reached: vec![false; self.lines.len()], order: Vec::new() }
    }

    /// What only looks like a reference, in a string or a comment, costs a node too many and no more.
    fn references(&self, range: Range<usize>) -> impl Iterator<Item = u32> {
        let text = &self.text[range];
        let numbers = memchr_iter(b'!', text).filter_map(|at| leading_number(&text[at + 1..]));
        numbers.filter_map(|number| self.by_number.get(number).copied()).filter(|&node| node != NONE)
    }

    /// Adds all that a stretch of the text refers to, directly or not.
    pub fn reach_from(&self, range: Range<usize>, reached: &mut Reached) {
        // Each node, and whether its references have been put above it.
        let mut pending = Vec::new();
        for root in self.references(range) {
            pending.push((root, false));
            while let Some((node, is_expanded)) = pending.pop() {
                if is_expanded {
                    reached.order.push(node);
                } else if !std::mem::replace(&mut reached.is_reached[node as usize], true) {
                    pending.push((node, true));
                    let unseen = self
                        .references(self.lines[node as usize].clone())
                        .filter(|&next| !reached.is_reached[next as usize]);
                    pending.extend(unseen.map(|next| (next, false)));
                }
            }
        }
    }
}

fn ends_node(line: &[u8]) -> bool {
    matches!(line.trim_ascii_end().last(), Some(b')' | b'}'))
}
