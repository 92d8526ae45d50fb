//! The scanners, which run before any worker can contain a fault.

use std::fs;
use std::process::Command;

use super::with_damaged_copies;
use crate::input::container::{self, Contents, Member};
use crate::input::outline::Outline;
use crate::input::shards::TextShards;
use crate::input::{advice, bitcode, positions, text};

const FIXTURES: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/llvm-fixtures");

#[test]
fn damaged_text_is_scanned_without_a_panic_and_each_body_has_a_shard() {
    let mut seeds: Vec<_> = ["ssa/control.ll", "ssa/operands.ll", "ssa/phis.ll"]
        .map(|name| fs::read(format!("{FIXTURES}/{name}")).unwrap())
        .into();
    seeds.push([0xFF, 0xFE].into_iter().chain(seeds[2].iter().flat_map(|&byte| [byte, 0])).collect());
    let tokens =
        ["\"", "{", "}", ";", "\n", "\r", "\\", "\\F", "@", "@\"", "define ", "\n}\n", "/*", "*/", "é", "\u{FEFF}"];
    with_damaged_copies(5000, &seeds, &tokens, |bytes, random| {
        let Ok(text) = text::decode(bytes.to_vec()) else { return };
        advice::other_kind_of_file("a.ll", &text);
        advice::text_version(&text, 22);
        assert!(advice::excerpt(&text, random.u32(..300), random.u32(..300)).chars().count() < 1000);
        let outline = Outline::scan(&text);
        outline.function_at(&text, random.u32(..300));
        let extents = outline.extents(&text);
        assert!(extents.is_sorted_by_key(|(line, _)| *line));
        for (line, extent) in extents {
            assert!(positions::of_instructions(&text[extent], line, 3).is_none_or(|found| found.is_sorted()));
        }
        if let Some(shards) = TextShards::plan(&text, &outline, 3) {
            for &owner in shards.owners() {
                assert!(owner < 3 && !shards.text(owner).is_empty());
            }
        }
    });
}

#[test]
fn damaged_containers_are_opened_without_a_panic_and_point_inside_the_file() {
    let folder = tempfile::tempdir().unwrap();
    let build = "echo 'int f(void) { return 1; }' >f.c && clang-19 -c -emit-llvm f.c && cat f.bc f.bc >two.bc &&
        clang-19 -c -emit-llvm --target=arm64-apple-macos f.c -o wrapped.bc &&
        clang-19 -c -fembed-bitcode --target=x86_64-linux-gnu f.c && ar rcS f.a f.o f.bc &&
        clang-19 -c -fopenmp --offload-arch=gfx90a -nogpulib -nogpuinc f.c -o offload.o";
    assert!(Command::new("sh").args(["-c", build]).current_dir(&folder).status().unwrap().success());
    let seeds = ["f.bc", "two.bc", "wrapped.bc", "f.o", "f.a", "offload.o"]
        .map(|name| fs::read(folder.path().join(name)).unwrap());
    let tokens: [&[u8]; 5] = [&[0; 4], &[0xFF; 4], &[0xFF; 8], b"BC\xC0\xDE", b"\xDE\xC0\x17\x0B"];
    with_damaged_copies(5000, &seeds, &tokens, |bytes, _| {
        let parts = match container::open(bytes) {
            Ok(Contents::Ir(parts)) => parts,
            Ok(Contents::Archive(members)) => members
                .into_iter()
                .flat_map(|(_, member)| if let Member::Bitcode(parts) = member { parts } else { vec![] })
                .collect(),
            Err(_) => vec![],
        };
        for (_, range) in parts {
            assert!(range.start <= range.end && range.end <= bytes.len() as u64, "{range:?} of {}", bytes.len());
            let part = &bytes[range.start as usize..range.end as usize];
            bitcode::producer(part);
            for module in bitcode::modules(part).into_iter().flatten() {
                assert!(bitcode::is_bitcode(&module));
                bitcode::producer(&module);
            }
        }
    });
}
