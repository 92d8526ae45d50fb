//! The CPU features that bear on registers, from a CPU's name and a feature string.

use std::collections::HashMap;
use std::sync::LazyLock;

/// Each feature that we read, with those that it implies. They stand after what they imply.
const KNOWN: &[(&str, &str)] = &[
    ("soft-float", ""),
    ("sse", ""),
    ("sse2", "sse"),
    ("sse3", "sse2"),
    ("ssse3", "sse3"),
    ("sse4.1", "ssse3"),
    ("sse4.2", "sse4.1"),
    ("avx", "sse4.2"),
    ("avx2", "avx"),
    ("fma", "avx"),
    ("f16c", "avx"),
    ("avx512f", "avx2 fma f16c"),
    ("avx512vl", "avx512f"),
    ("avx512dq", "avx512f"),
    ("avx512bw", "avx512f"),
    ("avx512bf16", "avx512bw"),
    ("avx512fp16", "avx512bw"),
    ("avx10.1", "avx512vl avx512bf16 avx512fp16"),
    ("avx10.2", "avx10.1"),
    ("prefer-256-bit", ""),
    ("egpr", ""),
    ("cx16", ""),
    ("thumb-mode", ""),
    ("thumb2", ""),
    ("hwdiv", ""),
    ("hwdiv-arm", ""),
    ("strict-align", ""),
    ("d32", ""),
    ("fp16", ""),
    ("vfp2sp", ""),
    ("vfp2", "vfp2sp"),
    ("vfp3d16", "vfp2"),
    ("vfp3", "vfp2 d32"),
    ("vfp4d16sp", "vfp2sp fp16"),
    ("vfp4sp", "vfp4d16sp d32"),
    ("vfp4d16", "vfp4d16sp vfp2"),
    ("vfp4", "vfp4d16 d32"),
    ("fp-armv8d16sp", "vfp4d16sp"),
    ("fp-armv8d16", "fp-armv8d16sp vfp2"),
    ("fp-armv8", "fp-armv8d16 d32"),
    ("neon", ""),
    ("mve", ""),
    ("sve", "neon"),
    ("sve2", "sve"),
    ("outline-atomics", ""),
    ("lse", ""),
    ("e", ""),
    ("zmmul", ""),
    ("m", "zmmul"),
    ("a", ""),
    ("f", ""),
    ("d", "f"),
    ("zfhmin", "f"),
    ("zfh", "zfhmin"),
    ("zfa", "f"),
    ("zfbfmin", "f"),
    ("unaligned-scalar-mem", ""),
    ("zve32x", ""),
    ("zve32f", "zve32x"),
    ("zve64x", "zve32x"),
    ("zvl128b", ""),
    ("zvl256b", "zvl128b"),
    ("zvl512b", "zvl256b"),
    ("v", "zve64x d"),
    ("wavefrontsize32", ""),
    ("wavefrontsize64", ""),
    ("cumode", ""),
    ("gfx90a-insts", ""),
    ("gfx10-insts", ""),
    ("gfx10-3-insts", ""),
    ("1_5x-vgprs", ""),
];

/// By name: its own bit, and that with the bits of all that it implies.
static BITS: LazyLock<HashMap<&str, (u128, u128)>> = LazyLock::new(|| {
    let mut bits: HashMap<&str, (u128, u128)> = HashMap::new();
    for (position, (name, implied)) in KNOWN.iter().enumerate() {
        let own = 1 << position;
        let all = implied.split_whitespace().fold(own, |all, implied| all | bits[implied].1);
        bits.insert(name, (own, all));
    }
    bits
});

/// One bit for each entry of [`KNOWN`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Features(u128);

impl Features {
    /// `None` if LLVM has no such CPU in that family.
    pub fn of_cpu(family: &str, cpu: &str) -> Option<Self> {
        include_str!("cpus.txt").lines().find_map(|line| {
            let (features, cpus) = line.strip_prefix(family)?.strip_prefix(':')?.split_once(':')?;
            cpus.split(' ').any(|name| name == cpu && !name.is_empty()).then(|| Self::of_names(features))
        })
    }

    /// From names with spaces between them.
    pub fn of_names(names: &str) -> Self {
        Self(names.split(' ').fold(0, |bits, name| bits | with_implied(name)))
    }

    pub fn union(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }

    /// Applies a list such as `+avx2,-fma`. Turning a feature off turns off those that need it.
    pub fn with_changes(mut self, changes: &str) -> Self {
        for change in changes.split(',') {
            if let Some(name) = change.strip_prefix('+') {
                self.0 |= with_implied(name);
            } else if let Some((removed, _)) = change.strip_prefix('-').and_then(|name| BITS.get(name)) {
                for (own, _) in BITS.values().filter(|(_, all)| all & removed != 0) {
                    self.0 &= !own;
                }
            }
        }
        self
    }

    pub fn has(self, name: &str) -> bool {
        self.0 & BITS[name].0 != 0
    }
}

fn with_implied(name: &str) -> u128 {
    BITS.get(name).map_or(0, |bits| bits.1)
}
