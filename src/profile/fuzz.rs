//! Seeded mutation tests of the readers of recordings.

use std::fs;
use std::io::Write;
use std::path::Path;

use super::{Fit, Hits, LineCounts, Profile, Recorder, counters, dumps, samply};
use crate::input::fuzz::with_damaged_copies;

/// Two dumps in one file. The line after `calls=` is the cost of the callee, which does not count again.
const CALLGRIND: &str = "# callgrind format
pid: 7
part: 1
desc: Trigger: Client Request
positions: instr line
events: Dr Ir
ob=(1) missing/app
0x1000 3 1 100
+4 * 0 20
cob=(2) missing/lib.so
calls=1 0x50 9
* * 0 7
ob=(2)
0x50 9 0 7
totals: 1 127
part: 2
desc: Timerange: Basic block 10 - 20
desc: Trigger: Program termination
positions: instr line
events: Dr Ir
ob=(1)
0x1004 3 0 30
-4 -1 0 1
totals: 0 31
";

/// Its fourth sample is of a thread that waits.
const SAMPLY: &str = r#"{"threads": [{
  "samples": {"weight": [2, 3, 4, 5, 6], "stack": [0, 1, 0, 1, null], "threadCPUDelta": [9, 9, 9, 0, 9]},
  "stackTable": {"frame": [0, 1]},
  "frameTable": {"address": [4096, 80], "func": [0, 1]}}],
"shared": {"funcTable": {"resource": [0, 1]}, "resourceTable": {"lib": [0, 1]}},
"libs": [{"path": "missing/app", "codeId": "0aff"}, {"path": "missing/lib.so"}]}"#;

/// Each binary's path, address and weight, in order.
fn places(hits: &Hits) -> Vec<(&str, u64, u64)> {
    let mut places = Vec::new();
    for binary in &hits.binaries {
        places.extend(binary.weights.iter().map(|(&at, &weight)| (binary.path.to_str().unwrap(), at, weight)));
    }
    places.sort_unstable();
    places
}

fn assert_within_total(hits: &Hits) {
    let weights = hits.binaries.iter().flat_map(|binary| binary.weights.values());
    assert!(weights.map(|&weight| u128::from(weight)).sum::<u128>() <= hits.total.into());
}

/// As the engine reads a recording of machine code.
fn assert_read_or_named(path: &Path) {
    let profile = match Recorder::of(path) {
        Ok(Recorder::Profdata) => panic!("text is taken for counters"),
        Ok(recorder) => Profile::read(path, recorder),
        Err(error) => Err(error),
    };
    match profile {
        Ok(profile) => {
            assert!(profile.total < u64::MAX, "the total has overflowed");
            assert!(profile.unplaced.iter().map(|(_, weight)| weight).sum::<u64>() <= profile.total);
        }
        Err(error) => assert_eq!(Path::new(&error.path), path),
    }
}

#[test]
fn damaged_callgrind_output_adds_up_or_is_named() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("run.out");
    fs::write(&path, CALLGRIND).unwrap();
    let hits = dumps::read(&path).unwrap();
    assert_eq!(places(&hits), [("missing/app", 0x1000, 101), ("missing/app", 0x1004, 50), ("missing/lib.so", 0x50, 7)]);
    assert_eq!(hits.total, 158);

    let tokens = ["\n", " ", "+", "-", "*", "0x", "(", ")", "=", "\ncalls=", "\nthread: 2\n", "\ntotals: ", "\r", "é"];
    with_damaged_copies(2000, &[CALLGRIND], &tokens, |bytes, _| {
        fs::write(&path, bytes).unwrap();
        if let Ok(hits) = dumps::read(&path) {
            assert_within_total(&hits);
        }
        assert_read_or_named(&path);
    });
}

#[test]
fn callgrind_output_that_is_cut_at_any_cost_is_refused() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("run.out");
    for length in 0..CALLGRIND.rfind("totals:").unwrap() {
        fs::write(&path, &CALLGRIND[..length]).unwrap();
        assert!(dumps::read(&path).is_err(), "{}", &CALLGRIND[..length]);
    }
}

#[test]
fn damaged_samply_output_adds_up_or_is_named() {
    let mut packer = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    packer.write_all(SAMPLY.as_bytes()).unwrap();
    let packed = packer.finish().unwrap();
    for seed in [SAMPLY.as_bytes(), &packed] {
        let hits = samply::read(seed).unwrap();
        assert_eq!(places(&hits), [("missing/app", 4096, 6), ("missing/lib.so", 80, 3)]);
        assert_eq!((hits.total, hits.samples), (15, Some(4)));
        assert_eq!(hits.binaries[0].build_id, Some(vec![0x0a, 0xff]));
    }

    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("run.json");
    let with_enough_samples = SAMPLY.replace("null]", &format!("null{}]", ",1".repeat(50)));
    let seeds = [SAMPLY.as_bytes(), with_enough_samples.as_bytes(), &packed];
    with_damaged_copies(2000, &seeds, &["null,", "7,", "-", ".5", "[", "]", "\"", " ", "é"], |bytes, _| {
        if let Ok(hits) = samply::read(bytes) {
            assert_within_total(&hits);
        }
        fs::write(&path, bytes).unwrap();
        assert_read_or_named(&path);
    });
}

#[test]
fn counts_that_overflow_are_refused() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("run.out");
    fs::write(&path, CALLGRIND.replace(" 100\n", " 18446744073709551615\n")).unwrap();
    assert!(Profile::read(&path, Recorder::Callgrind).is_err_and(|error| error.message.contains("too large")));
}

/// A header, a bucket for each function, and then the table of the buckets.
fn profdata(functions: &[(&str, &[u64])]) -> Vec<u8> {
    const HEADER_BYTES: u64 = 40;
    let words = |words: &[u64]| Vec::from_iter(words.iter().flat_map(|word| word.to_le_bytes()));
    let mut buckets = Vec::new();
    // Its first bucket is empty.
    let mut table = vec![functions.len() as u64 + 1, functions.len() as u64, 0];
    for (name, counts) in functions {
        table.push(HEADER_BYTES + buckets.len() as u64);
        let data = [words(&[0, counts.len() as u64]), words(counts)].concat();
        buckets.extend(1u16.to_le_bytes());
        buckets.extend(words(&[0, name.len() as u64, data.len() as u64]));
        buckets.extend(name.bytes().chain(data));
    }
    let header = words(&[12 | 1 << 56, 0, 0, HEADER_BYTES + buckets.len() as u64]);
    [b"\xfflprofi\x81".to_vec(), header, buckets, words(&table)].concat()
}

#[test]
fn damaged_counters_stay_within_their_file_or_are_named() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("run.profdata");
    let seed = profdata(&[("main", &[1]), ("src/a.c;local", &[900, 60, 3]), ("hot", &[5, 5])]);
    fs::write(&path, &seed).unwrap();
    assert_eq!(Recorder::of(&path), Ok(Recorder::Profdata));
    let file = counters::read(&path).unwrap();
    let read = file.functions.iter().map(|one| (one.file.as_deref(), &*one.symbol, one.weight, one.has_branches));
    assert_eq!(
        Vec::from_iter(read),
        [(None, "main", 1, false), (Some("src/a.c"), "local", 963, true), (None, "hot", 10, true)]
    );
    assert!(!file.is_of_frontend);

    let tokens = [0, 1, 40, 1 << 32, 1 << 63, u64::MAX].map(u64::to_le_bytes);
    with_damaged_copies(3000, &[seed], &tokens, |bytes, _| {
        fs::write(&path, bytes).unwrap();
        match counters::read(&path) {
            Ok(file) => {
                // An entry has five words at least.
                assert!(file.functions.len() <= bytes.len() / 40);
                let mut lines = LineCounts::default();
                let leftovers = Fit::default().settle(&file.functions, &mut lines);
                assert!(leftovers.outside.iter().all(|(_, weight)| *weight <= lines.total));
            }
            Err(error) => assert_eq!(Path::new(&error.path), path),
        }
    });
}
