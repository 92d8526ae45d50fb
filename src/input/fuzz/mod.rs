//! Seeded mutation tests of the readers that we wrote. Other modules keep theirs in a `fuzz.rs`, and share this
//! mutator. `IRLIVE_FUZZ_ROUNDS=1000000 scripts/test --lib fuzz` searches for longer.

mod records;
mod scanners;
mod symbols;

use std::ops::Range;
use std::panic::{self, AssertUnwindSafe};
use std::time::{Duration, Instant};

use fastrand::Rng;

/// A round takes milliseconds, even on a busy machine.
const LONGEST_ROUND: Duration = Duration::from_secs(20);
/// Where integers overflow, and what a parser of floats takes for a number.
const EDGES: [&str; 10] = [
    "0",
    "-1",
    "2147483648",
    "4294967295",
    "9223372036854775807",
    "-9223372036854775808",
    "18446744073709551615",
    "ffffffffffffffff",
    "1e308",
    "NaN",
];

/// Calls `check` with each of many damaged copies of the seeds. `tokens` are pieces of the format's syntax.
pub(crate) fn with_damaged_copies(
    rounds: usize,
    seeds: &[impl AsRef<[u8]>],
    tokens: &[impl AsRef<[u8]>],
    check: impl Fn(&[u8], &mut Rng),
) {
    let rounds = std::env::var("IRLIVE_FUZZ_ROUNDS").map_or(rounds, |rounds| rounds.parse().unwrap());
    let mut random = Rng::with_seed(7);
    for round in 0..rounds {
        let mut bytes = random.choice(seeds).unwrap().as_ref().to_vec();
        for _ in 0..random.usize(1..6) {
            let token = random.choice(tokens).unwrap().as_ref();
            damage(&mut bytes, token, &mut random);
        }
        let started = Instant::now();
        let passed = panic::catch_unwind(AssertUnwindSafe(|| check(&bytes, &mut random))).is_ok();
        assert!(passed, "round {round} fails on \"{}\"", bytes.escape_ascii());
        assert!(started.elapsed() < LONGEST_ROUND, "round {round} is slow on \"{}\"", bytes.escape_ascii());
    }
}

/// For a reader that is given a string.
pub(crate) fn with_damaged_texts(rounds: usize, seeds: &[&str], tokens: &[&str], check: impl Fn(&str)) {
    with_damaged_copies(rounds, seeds, tokens, |bytes, _| check(&String::from_utf8_lossy(bytes)));
}

fn damage(bytes: &mut Vec<u8>, token: &[u8], random: &mut Rng) {
    // Headers hold most of the structure.
    let reach = if random.bool() { bytes.len() } else { bytes.len().min(96) };
    let at = random.usize(..=reach);
    let end = |length: usize| bytes.len().min(at + length);
    let (range, replacement) = match random.u8(..11) {
        0 => (at..bytes.len(), vec![]),
        1 => (at..end(random.usize(..40)), vec![]),
        2 | 3 => (at..at, token.to_vec()),
        4 | 5 => (at..end(token.len()), token.to_vec()),
        6 => (at..at, bytes[at..end(random.usize(..80))].repeat(random.usize(1..4))),
        7 | 8 => (next_digits(bytes, at), random.choice(EDGES).unwrap().into()),
        _ => (at..end(1), vec![random.u8(..)]),
    };
    bytes.splice(range, replacement);
}

/// Empty, and at the end, if there are none.
fn next_digits(bytes: &[u8], from: usize) -> Range<usize> {
    let start = from + bytes[from..].iter().take_while(|byte| !byte.is_ascii_digit()).count();
    start..start + bytes[start..].iter().take_while(|byte| byte.is_ascii_digit()).count()
}
