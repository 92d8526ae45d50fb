//! The CPU features that bear on registers, from a CPU's name and a feature string.

use std::collections::HashMap;
use std::sync::LazyLock;

/// Each feature that we read, with the one that it implies.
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
    ("avx512f", "avx2"),
    ("avx512vl", "avx512f"),
    ("avx512dq", "avx512f"),
    ("avx512bw", "avx512f"),
    ("avx10.1", "avx512bw"),
    ("avx10.2", "avx10.1"),
    ("prefer-256-bit", ""),
    ("egpr", ""),
    ("fp-armv8", ""),
    ("neon", ""),
    ("sve", "neon"),
    ("sve2", "sve"),
    ("reserve-x18", ""),
    ("outline-atomics", ""),
    ("lse", ""),
    ("thumb-mode", ""),
    ("thumb2", ""),
    ("hwdiv", ""),
    ("vfp2sp", ""),
    ("vfp2", "vfp2sp"),
    ("vfp3", "vfp2"),
    ("vfp3d16", "vfp2"),
    ("vfp4sp", "vfp2sp"),
    ("vfp4d16sp", "vfp4sp"),
    ("d32", ""),
    ("mve", ""),
    ("reserve-r9", ""),
    ("e", ""),
    ("m", ""),
    ("f", ""),
    ("d", "f"),
    ("zve32x", ""),
    ("zve32f", "zve32x"),
    ("zve64x", "zve32x"),
    ("zvl128b", ""),
    ("zvl256b", "zvl128b"),
    ("zvl512b", "zvl256b"),
    ("v", "zve64x"),
    ("wavefrontsize32", ""),
];

static POSITIONS: LazyLock<HashMap<&str, usize>> =
    LazyLock::new(|| KNOWN.iter().enumerate().map(|(position, feature)| (feature.0, position)).collect());

/// One bit for each entry of [`KNOWN`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Features(u64);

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
            } else if let Some(removed) = change.strip_prefix('-').and_then(|name| POSITIONS.get(name)) {
                for (position, (name, _)) in KNOWN.iter().enumerate() {
                    if with_implied(name) >> removed & 1 != 0 {
                        self.0 &= !(1 << position);
                    }
                }
            }
        }
        self
    }

    pub fn has(self, name: &str) -> bool {
        self.0 >> POSITIONS[name] & 1 != 0
    }
}

fn with_implied(name: &str) -> u64 {
    let chain = std::iter::successors(POSITIONS.get(name), |&&position| POSITIONS.get(KNOWN[position].1));
    chain.fold(0, |bits, position| bits | 1 << position)
}
