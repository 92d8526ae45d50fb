//! Shares IR text among threads. Each parses a copy in which the other threads' bodies are
//! `unreachable`, so every body is checked once, against the whole module around it.

use std::ops::Range;

use memchr::memmem;

use super::outline::Outline;

/// These refer into a body from outside it.
const CROSS_REFERENCES: [&str; 2] = ["blockaddress", "uselistorder"];

pub(crate) struct TextShards<'a> {
    text: &'a [u8],
    bodies: Vec<Range<usize>>,
    /// For each definition, the shard that keeps its body.
    owners: Vec<usize>,
}

impl<'a> TextShards<'a> {
    /// `None` where the text has to be read whole.
    pub fn plan(text: &'a [u8], outline: &Outline, count: usize) -> Option<Self> {
        let bodies: Vec<_> =
            outline.definitions.iter().map(|definition| definition.body.clone()).collect::<Option<_>>()?;
        if outline.irregular || CROSS_REFERENCES.iter().any(|word| memmem::find(text, word.as_bytes()).is_some()) {
            return None;
        }
        // Largest first, each to the shard with the least so far.
        let mut order: Vec<usize> = (0..bodies.len()).collect();
        order.sort_by_key(|&index| std::cmp::Reverse(bodies[index].len()));
        let (mut owners, mut loads) = (vec![0; bodies.len()], vec![0; count]);
        for index in order {
            owners[index] = (0..count).min_by_key(|&shard| loads[shard])?;
            loads[owners[index]] += bodies[index].len();
        }
        Some(Self { text, bodies, owners })
    }

    pub fn owners(&self) -> &[usize] {
        &self.owners
    }

    /// The text for one shard, ended by a NUL.
    pub fn text(&self, shard: usize) -> Vec<u8> {
        let mut copy = Vec::with_capacity(self.text.len() + 1);
        let mut at = 0;
        for (body, _) in self.bodies.iter().zip(&self.owners).filter(|(_, owner)| **owner != shard) {
            copy.extend_from_slice(&self.text[at..body.start]);
            copy.extend_from_slice(b"unreachable");
            at = body.end;
        }
        copy.extend_from_slice(&self.text[at..]);
        copy.push(0);
        copy
    }
}
