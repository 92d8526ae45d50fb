//! Finds the function, and its code, at each address of a recording.

use std::collections::{BTreeMap, HashSet};
use std::fs::{self, File};
use std::path::{Path, PathBuf};

use object::{
    Architecture, BinaryFormat, Object, ObjectSection, ObjectSegment, ObjectSymbol, ReadCache, ReadRef, SymbolKind,
};

use super::{Binary, Hits, Recorder, Symbol, family};
use crate::ordering::Order;
use crate::paths;

/// A binary with less of the run is not worth a warning.
const NOTABLE_SHARE: f64 = 0.02;
/// The extensions that show a symbol table's file to be one source file, and not a unit of rustc's or of LTO.
const SOURCE_EXTENSIONS: [&str; 8] = ["c", "cc", "cp", "cpp", "cxx", "c++", "m", "mm"];

#[derive(Default)]
pub(super) struct Found {
    pub symbols: BTreeMap<String, Vec<Symbol>>,
    pub unplaced: Vec<(String, u64)>,
    pub warnings: Vec<String>,
}

/// An entry of a symbol table.
struct Entry {
    name: String,
    source: Option<String>,
    address: u64,
    size: u64,
}

/// Fails if most of the user's own code cannot be read.
pub(super) fn read(hits: &Hits, recording: &Path, recorder: Recorder) -> Result<Found, String> {
    let mut found = Found::default();
    let mut faults = Vec::new();
    let mut placed_in_own = 0;
    for binary in hits.binaries.iter().filter(|binary| !binary.weights.is_empty()) {
        let (symbols, fault) = match read_one(binary, recording, recorder) {
            Ok((symbols, true)) => (symbols, None),
            Ok((symbols, false)) => (symbols, Some(STRIPPED.to_owned())),
            Err(fault) => (Vec::new(), Some(fault)),
        };
        let mut addresses = HashSet::new();
        let placed: u64 = symbols.iter().filter(|symbol| addresses.insert(symbol.address)).map(Symbol::weight).sum();
        let name = binary.path.to_string_lossy();
        let unplaced = binary.weights.values().sum::<u64>() - placed;
        found.unplaced.push((paths::file_name(&name).to_owned(), unplaced));
        if !is_of_system(&name) {
            placed_in_own += placed;
            faults.extend(fault.map(|fault| (unplaced, format!("{name} {fault}"))));
        }
        for symbol in symbols {
            found.symbols.entry(family(&symbol.name)).or_default().push(symbol);
        }
    }
    faults.retain(|&(weight, _)| weight as f64 >= NOTABLE_SHARE * hits.total as f64);
    faults.order_by(|one, other| other.cmp(one));
    let again = |fault: &str| format!("{fault}, and record again with {}", recorder.command());
    match faults.first() {
        Some((weight, fault)) if *weight / 10 >= placed_in_own => Err(again(fault)),
        _ => Ok(Found { warnings: faults.iter().map(|(_, fault)| again(fault)).collect(), ..found }),
    }
}

const STRIPPED: &str =
    "is stripped of its symbols. Link it without `-s` or `strip`, or with `strip = false` in Cargo's profile";

/// What the user has not built, and so cannot mend. The kernel and anonymous memory have no path.
fn is_of_system(path: &str) -> bool {
    let folders = ["/usr/lib", "/usr/bin/", "/usr/sbin/", "/lib", "/bin/", "/System/", "/nix/store/", "//"];
    !Path::new(path).is_absolute() || folders.iter().any(|folder| path.starts_with(folder))
}

/// The functions that ran with their namesakes, and whether the binary has a full symbol table.
fn read_one(binary: &Binary, recording: &Path, recorder: Recorder) -> Result<(Vec<Symbol>, bool), String> {
    let beside = recording.with_file_name(binary.path.file_name().unwrap_or_default());
    // A recording that has moved to another machine may have its binary beside it. Only a build ID can vouch for that.
    let has_moved = !binary.path.is_file() && binary.build_id.is_some() && beside.is_file();
    let path = if has_moved { &beside } else { &binary.path };
    let data = open(path).ok_or("is missing or cannot be read. Put it back; or build it")?;
    let file = object::File::parse(&data).map_err(|error| format!("is not a program ({error}). Build it"))?;
    if has_changed(&file, binary, recording) {
        return Err("has been rebuilt since it was recorded. Keep it as it is".into());
    }
    let mut entries = entries_of(&file);
    if entries.is_empty() {
        entries = debug_files(&file, path).iter().find_map(|path| separate_entries(path, &file)).unwrap_or_default();
    }
    let is_whole = !entries.is_empty();
    if !is_whole {
        entries = functions(file.dynamic_symbols(), &file);
    }
    let mut weights: Vec<_> = binary
        .weights
        .iter()
        .filter_map(|(&recorded, &weight)| Some((address_of(recorded, &file, recorder)?, weight)))
        .collect();
    weights.sort_unstable();
    let weights_in = |entry: &Entry| {
        let [start, end] =
            [entry.address, entry.address + entry.size].map(|bound| weights.partition_point(|hit| hit.0 < bound));
        &weights[start..end]
    };
    let families: Vec<_> = entries.iter().map(|entry| family(&entry.name)).collect();
    let ran = entries.iter().zip(&families).filter(|(entry, _)| !weights_in(entry).is_empty());
    let ran: HashSet<_> = ran.map(|(_, family)| family).collect();
    let symbol = |entry: Entry| {
        let code = file.sections().find_map(|section| section.data_range(entry.address, entry.size).ok()?)?.to_vec();
        let weights = weights_in(&entry).iter().map(|&(at, weight)| ((at - entry.address) as u32, weight)).collect();
        Some(Symbol { name: entry.name, source: entry.source, address: entry.address, code, weights })
    };
    let wanted = entries.into_iter().zip(&families).filter(|(_, family)| ran.contains(family));
    Ok((wanted.filter_map(|(entry, _)| symbol(entry)).collect(), is_whole))
}

/// Only a plain file, since a recording may name a device or a pipe.
fn open(path: &Path) -> Option<ReadCache<File>> {
    if path.is_file() { File::open(path).ok().map(ReadCache::new) } else { None }
}

fn identity<'a>(file: &impl Object<'a>) -> Option<Vec<u8>> {
    let uuid = || Some(file.mach_uuid().ok()??.to_vec());
    file.build_id().ok().flatten().map(<[u8]>::to_vec).or_else(uuid)
}

fn has_changed<'a>(file: &impl Object<'a>, binary: &Binary, recording: &Path) -> bool {
    let modified = |path: &Path| fs::metadata(path).and_then(|metadata| metadata.modified()).ok();
    // perf pads a short ID with zeros.
    let significant = |id: &[u8]| id[..id.iter().rposition(|&byte| byte != 0).map_or(0, |last| last + 1)].to_vec();
    match (&binary.build_id, identity(file)) {
        (Some(recorded), Some(present)) => significant(recorded) != significant(&present[..present.len().min(20)]),
        _ => !binary.path.is_file() || modified(&binary.path) > modified(recording),
    }
}

fn address_of<'a>(recorded: u64, file: &impl Object<'a>, recorder: Recorder) -> Option<u64> {
    let mut segments = file.segments().filter(|segment| segment.file_range().1 > 0);
    match recorder {
        Recorder::Perf => segments.find_map(|segment| {
            let (start, size) = segment.file_range();
            segment.address().checked_add(recorded.checked_sub(start).filter(|&offset| offset < size)?)
        }),
        Recorder::Samply => segments.next()?.address().checked_add(recorded),
        Recorder::Callgrind | Recorder::Profdata => Some(recorded),
    }
}

/// Where `objcopy --only-keep-debug` and distributions put what was stripped.
fn debug_files<'a>(file: &impl Object<'a>, path: &Path) -> Vec<PathBuf> {
    let link = file.gnu_debuglink().ok().flatten().map(|(name, _)| paths::from_bytes(name));
    let linked = link.iter().flat_map(|name| [path.with_file_name(name), path.with_file_name(".debug").join(name)]);
    let digits = identity(file).map(|id| id.iter().map(|byte| format!("{byte:02x}")).collect::<String>());
    let installed = digits.as_ref().and_then(|digits| digits.split_at_checked(2));
    linked
        .chain(installed.map(|(start, rest)| format!("/usr/lib/debug/.build-id/{start}/{rest}.debug").into()))
        .collect()
}

fn separate_entries<'a>(path: &Path, stripped: &impl Object<'a>) -> Option<Vec<Entry>> {
    let data = open(path)?;
    let file = object::File::parse(&data).ok()?;
    (identity(&file) == identity(stripped)).then(|| entries_of(&file))
}

fn entries_of<'a, R: ReadRef<'a>>(file: &object::File<'a, R>) -> Vec<Entry> {
    functions(file.symbols(), file)
}

/// In the order of their addresses.
fn functions<'a, R: ReadRef<'a>>(
    symbols: impl Iterator<Item = impl ObjectSymbol<'a>>,
    file: &object::File<'a, R>,
) -> Vec<Entry> {
    let mut entries = Vec::new();
    let mut source = None;
    let is_macho = file.format() == BinaryFormat::MachO;
    let prefix = if is_macho { "_" } else { "" };
    // The lowest bit marks Thumb code.
    let mask = if file.architecture() == Architecture::Arm { !1 } else { !0 };
    for symbol in symbols {
        let name = String::from_utf8_lossy(symbol.name_bytes().unwrap_or_default());
        if symbol.kind() == SymbolKind::File {
            let is_source = name.rsplit_once('.').is_some_and(|(_, ending)| SOURCE_EXTENSIONS.contains(&ending));
            source = is_source.then(|| paths::file_name(&name).to_owned());
        } else if symbol.kind() == SymbolKind::Text && symbol.is_definition() {
            entries.push(Entry {
                name: name.strip_prefix(prefix).unwrap_or(&name).to_owned(),
                source: if is_static(&symbol) { source.clone() } else { None },
                address: symbol.address() & mask,
                size: symbol.size(),
            });
        }
    }
    entries.order_by_key(|entry| entry.address);
    // Mach-O gives no sizes, and no function may overlap the next.
    let starts: Vec<_> = entries.iter().map(|entry| entry.address).collect();
    for entry in &mut entries {
        let next = starts.get(starts.partition_point(|&start| start <= entry.address));
        let room = (next.unwrap_or(&u64::MAX) - entry.address).min(u32::MAX.into());
        entry.size = if is_macho && next.is_some() { room } else { entry.size.min(room) };
    }
    entries
}

/// A linker also makes hidden functions local, and lists them under some other file.
fn is_static<'a>(symbol: &impl ObjectSymbol<'a>) -> bool {
    let is_hidden = matches!(symbol.flags(), object::SymbolFlags::Elf { st_other, .. } if st_other.0 & 3 != 0);
    symbol.is_local() && !is_hidden
}
