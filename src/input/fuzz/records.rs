//! Compilers' optimisation records.

use std::path::Path;

use super::with_damaged_copies;
use crate::input::record::{Files, Record};

const RECORD: &str = "--- !Missed
Name: SpillReloadCopies
Function: f
Args:
  - NumSpills: '3'
  - NumFoldedSpills: '1'
  - TotalSpillsCost: '2.5e+00'
  - NumReloads: '5'
  - TotalReloadsCost: '40'
  - NumVRCopies: '2'
  - TotalCopiesCost: '6'
--- !Missed
Name: LoopSpillReloadCopies
DebugLoc: { File: '/src/a.c', Line: 7, Column: 3 }
Function: f
Args:
  - TotalReloadsCost: '32'
--- !Analysis
Name: StackSize
DebugLoc: { File: '/src/a.c', Line: 2, Column: 0 }
Function: f
Args:
  - NumStackBytes: '56'
--- !Analysis
Name: StackLayout
Function: f
Args:
  - Offset: '-8'
  - Type: Spill
  - Size: '8'
  - Offset: '-24'
  - Type: Spill
  - Size: '16'
  - Offset: '-32'
  - Type: Protector
  - Size: '8'
  - Offset: '-56'
  - Type: Variable
  - Size: '24'
...
";

fn read(folder: &Path, bytes: &[u8]) -> Result<Record, String> {
    let path = folder.join("a.opt.yaml");
    std::fs::write(&path, bytes).unwrap();
    Record::read(&Files { paths: vec![path], ..Files::default() })
}

#[test]
fn a_damaged_record_gives_sound_figures_or_is_named() {
    let folder = tempfile::tempdir().unwrap();
    let record = read(folder.path(), RECORD.as_bytes()).unwrap();
    let entry = record.entry("f").unwrap();
    let traffic = entry.figures.traffic.unwrap();
    let slots = entry.figures.slots.unwrap();
    assert_eq!((traffic.spills, traffic.reloads, traffic.cost, entry.figures.stack_bytes), (4, 5, 42.5, 56));
    assert_eq!((slots.register_bytes, slots.variable_bytes, slots.lowest_bytes), (24, 32, 56));
    assert_eq!(entry.spill_slots, [-8..0, -24..-8]);
    assert_eq!(entry.costliest_loop.as_ref().unwrap().line, 7);

    let tokens = ["\n", "'", "\"", ": ", "  - ", "--- ", "...\n", "{", "}", "[", "&a ", "*a", "? ", "|\n", "\t", "é"];
    with_damaged_copies(1000, &[RECORD], &tokens, |bytes, _| match read(folder.path(), bytes) {
        Ok(record) => {
            for entry in &record.entries {
                let traffic = entry.figures.traffic.unwrap();
                assert!(traffic.cost >= 0.0 && traffic.copy_cost >= 0.0);
                assert_eq!(entry.figures.has_spills(), traffic.spills > 0 || traffic.reloads > 0);
                assert_eq!(entry.figures.with(None).frame.bytes, entry.figures.stack_bytes);
                assert!(entry.spill_slots.iter().all(|slot| slot.start <= slot.end));
                assert!(entry.defined_at.iter().chain(&entry.costliest_loop).all(|place| place.line > 0));
            }
        }
        Err(message) => assert!(message.contains("a.opt.yaml"), "{message}"),
    });
}

#[test]
fn an_impossible_figure_is_refused() {
    let folder = tempfile::tempdir().unwrap();
    for (sound, impossible) in [
        ("NumSpills: '3'", "NumSpills: '4294967295'"),
        ("NumReloads: '5'", "NumReloads: 'five'"),
        ("TotalReloadsCost: '40'", "TotalReloadsCost: 'NaN'"),
        ("TotalCopiesCost: '6'", "TotalCopiesCost: '-1'"),
    ] {
        let refusal = read(folder.path(), RECORD.replace(sound, impossible).as_bytes()).err().expect(impossible);
        assert!(refusal.contains(impossible.split(':').next().unwrap()), "{refusal}");
    }
}

#[test]
fn the_sizes_of_slots_do_not_overflow() {
    let folder = tempfile::tempdir().unwrap();
    let huge = RECORD.replace("Size: '8'", "Size: '18446744073709551615'");
    let slots = read(folder.path(), huge.as_bytes()).unwrap().get("f").unwrap().slots.unwrap();
    assert_eq!([slots.register_bytes, slots.variable_bytes], [u64::MAX; 2]);
}
