//! Shares IR text among threads. Each parses a copy in which the other threads' bodies are
//! `unreachable`, so every body is checked once, against the whole module around it.
//! A copy has only the metadata that it reaches, and every node is in some copy.

use std::ops::Range;

use memchr::memmem;

use super::metadata::{Metadata, Reached};
use super::outline::Outline;
use crate::ordering::Order;
use crate::parallel;

/// These refer into a body from outside it.
const CROSS_REFERENCES: [&str; 2] = ["blockaddress", "uselistorder"];

pub(crate) struct TextShards<'a> {
    text: &'a [u8],
    bodies: Vec<Range<usize>>,
    /// For each definition, the shard that keeps its body.
    owners: Vec<usize>,
    /// Where the first definition starts, and so where metadata is moved to.
    first_definition: usize,
    /// With what each shard takes of it; `None` where it stays as it is.
    metadata: Option<(Metadata<'a>, Vec<Reached>)>,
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
        order.order_by_key(|&index| std::cmp::Reverse(bodies[index].len()));
        let mut owners = vec![0; bodies.len()];
        let mut loads = vec![0; count];
        for index in order {
            owners[index] = (0..count).min_by_key(|&shard| loads[shard])?;
            loads[owners[index]] += bodies[index].len();
        }
        let first_definition = outline.definitions.first().map_or(0, |first| first.start);
        let metadata = match bodies.last() {
            Some(last) if !outline.has_broken_string => Metadata::find(text, last.end),
            _ => None,
        };
        let mut shards = Self { text, bodies, owners, first_definition, metadata: None };
        shards.metadata = metadata.map(|metadata| {
            let shares = shards.share(&metadata, count);
            (metadata, shares)
        });
        Some(shards)
    }

    pub fn owners(&self) -> &[usize] {
        &self.owners
    }

    fn share(&self, metadata: &Metadata, count: usize) -> Vec<Reached> {
        let reach = |shard| {
            let mut reached = metadata.nothing_reached();
            for (range, _) in self.kept(shard, &metadata.lines) {
                metadata.reach_from(range, &mut reached);
            }
            reached
        };
        let mut shares = parallel::map(0..count, reach);
        // LLVM must judge even what nothing refers to. A node's line starts with a reference to it.
        for (node, line) in metadata.lines.iter().enumerate() {
            if shares.iter().all(|share| !share.is_reached[node]) {
                metadata.reach_from(line.clone(), &mut shares[0]);
            }
        }
        shares
    }

    /// The stretches of the text that a shard keeps in place, each with what stands for the gap after it.
    fn kept(&self, shard: usize, moved: &[Range<usize>]) -> Vec<(Range<usize>, &'static str)> {
        debug_assert_eq!(self.owners.len(), self.bodies.len());
        let foreign = self.bodies.iter().zip(&self.owners).filter(|(_, owner)| **owner != shard);
        let gaps = foreign.map(|(body, _)| (body, "unreachable")).chain(moved.iter().map(|line| (line, "")));
        let mut kept = vec![(0..self.first_definition, "")];
        let mut at = self.first_definition;
        for (gap, filler) in gaps {
            if at < gap.start {
                kept.push((at..gap.start, filler));
            }
            at = gap.end;
        }
        kept.push((at..self.text.len(), "\0"));
        kept
    }

    /// The text for one shard, ended by a NUL.
    pub fn text(&self, shard: usize) -> Vec<u8> {
        let (lines, order) = self
            .metadata
            .as_ref()
            .map_or((&[][..], &[][..]), |(metadata, shares)| (&metadata.lines, &shares[shard].order));
        let kept = self.kept(shard, lines);
        let moved = order.iter().map(|&node| (lines[node as usize].clone(), ""));
        let pieces = kept[..1].iter().cloned().chain(moved).chain(kept[1..].iter().cloned());
        let mut copy = Vec::with_capacity(pieces.clone().map(|(range, filler)| range.len() + filler.len()).sum());
        for (range, filler) in pieces {
            copy.extend_from_slice(&self.text[range]);
            copy.extend_from_slice(filler.as_bytes());
        }
        copy
    }
}
