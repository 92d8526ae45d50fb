//! A map keyed by LLVM's pointers.
//!
//! LLVM allocates a function's instructions one after another, and we visit them in that order.
//! A hash that keeps neighbours together keeps a huge function's map in the cache.

use std::collections::HashMap;
use std::hash::{BuildHasherDefault, Hasher};

pub(super) type HandleMap<K, V> = HashMap<K, V, BuildHasherDefault<NeighbourHasher>>;

#[derive(Default)]
pub(super) struct NeighbourHasher(u64);

impl Hasher for NeighbourHasher {
    fn write(&mut self, bytes: &[u8]) {
        bytes.iter().for_each(|&byte| self.0 = self.0 << 8 | u64::from(byte));
    }

    fn write_usize(&mut self, address: usize) {
        self.0 = address as u64;
    }

    fn finish(&self) -> u64 {
        const MIX: u64 = 0x9E37_79B9_7F4A_7C15;
        // Each page starts at a scattered bucket. The table reads the top seven bits as a tag.
        let bucket = ((self.0 >> 12).wrapping_mul(MIX) >> 32) + (self.0 >> 6 & 63);
        bucket | self.0.wrapping_mul(MIX) & 0x7F << 57
    }
}
