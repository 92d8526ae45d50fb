//! Reads `perf.data`, one record at a time. Its addresses become offsets into files.

use std::collections::BTreeMap;
use std::fs::File;
use std::io::{BufReader, Read, Seek, SeekFrom};

use linux_perf_data::linux_perf_event_reader::{CpuMode, EventRecord, Mmap2FileId, RawData};
use linux_perf_data::{Feature, PerfFileReader, PerfFileRecord};
use rustc_hash::FxHashMap;

use super::Hits;

const THREAD: &str = "perf reader";
const CUT: &str = "the recording is cut short or damaged";
/// `perf record -o -` writes only the magic number and this size.
const PIPE_HEADER_BYTES: u64 = 16;

#[derive(Clone, Copy)]
struct Mapping {
    end: u64,
    file_offset: u64,
    binary: usize,
}

/// By process, and then by start address.
type Mappings = FxHashMap<i32, BTreeMap<u64, Mapping>>;

/// The samples of one event.
#[derive(Default)]
struct Samples {
    count: u64,
    weights: FxHashMap<Option<(usize, u64)>, u64>,
}

/// The reader panics on some damaged records, so it has a thread of its own.
pub(super) fn read(file: File) -> Result<Hits, String> {
    let thread = std::thread::Builder::new().name(THREAD.into()).spawn(|| read_file(file));
    thread.map_err(|error| error.to_string())?.join().unwrap_or_else(|_| Err(CUT.into()))
}

/// Keeps those panics off standard error, since each becomes an error. It sets the process's hook.
pub(crate) fn silence_reader() {
    let earlier = std::panic::take_hook();
    std::panic::set_hook(Box::new(move |panic| {
        if std::thread::current().name() != Some(THREAD) {
            earlier(panic);
        }
    }));
}

fn read_file(mut file: File) -> Result<Hits, String> {
    let is_piped = check_header(&mut file).ok_or(CUT)?;
    let file = BufReader::with_capacity(1 << 16, file);
    if is_piped {
        read_records(PerfFileReader::parse_pipe(file).map_err(damaged)?)
    } else {
        read_records(PerfFileReader::parse_file(file).map_err(damaged)?)
    }
}

fn damaged(error: impl std::fmt::Display) -> String {
    format!("{CUT} ({error})")
}

/// Whether it was written to a pipe. `None` if a section lies outside the file, since the reader would allocate it.
fn check_header(file: &mut File) -> Option<bool> {
    let length = file.metadata().ok()?.len();
    let mut magic = [0; 8];
    file.read_exact(&mut magic).ok()?;
    let mut words = |start: u64, count: u32| -> Option<Vec<u64>> {
        let mut bytes = vec![0; 8 * count as usize];
        file.seek(SeekFrom::Start(start)).and_then(|_| file.read_exact(&mut bytes)).ok()?;
        let decode = if magic[0] == b'P' { u64::from_le_bytes } else { u64::from_be_bytes };
        Some(bytes.as_chunks().0.iter().copied().map(decode).collect())
    };
    let is_piped = words(8, 1)?[0] == PIPE_HEADER_BYTES;
    if !is_piped {
        let mut sections = words(24, 6)?;
        let features = words(72, 4)?;
        let data_start = sections[2];
        let data_bytes = sections[3];
        let feature_count: u32 = features.iter().map(|bits| bits.count_ones()).sum();
        sections.extend(words(data_start.checked_add(data_bytes)?, 2 * feature_count)?);
        let is_inside = |section: &[u64]| section[0].checked_add(section[1]).is_some_and(|end| end <= length);
        // perf writes the size of the data last, so one that was killed leaves zero.
        if data_bytes == 0 || !sections.chunks(2).all(is_inside) {
            return None;
        }
    }
    file.rewind().ok().map(|()| is_piped)
}

fn read_records(reader: PerfFileReader<impl Read>) -> Result<Hits, String> {
    let PerfFileReader { mut perf_file, mut record_iter } = reader;
    if perf_file.features().has_feature(Feature::COMPRESSED) {
        return Err("irlive does not read what `perf record -z` has compressed".into());
    }
    let mut hits = Hits::default();
    let mut mappings = Mappings::default();
    let mut events: BTreeMap<usize, Samples> = BTreeMap::new();
    while let Some(record) = record_iter.next_record(&mut perf_file).map_err(damaged)? {
        let PerfFileRecord::EventRecord { attr_index, record } = record else { continue };
        let mut map = |process: i32, start: u64, length: u64, file_offset: u64, path: RawData| {
            let binary = hits.binary_at(&path.as_slice());
            let end = start.saturating_add(length);
            let known = mappings.entry(process).or_default();
            known.retain(|&other, _| !(start..end).contains(&other));
            known.insert(start, Mapping { end, file_offset, binary });
            binary
        };
        match record.parse().map_err(damaged)? {
            EventRecord::Mmap(new) if new.is_executable && new.cpu_mode == CpuMode::User => {
                map(new.pid, new.address, new.length, new.page_offset, new.path);
            }
            EventRecord::Mmap2(new) if new.cpu_mode == CpuMode::User => {
                let binary = map(new.pid, new.address, new.length, new.page_offset, new.path);
                if let Mmap2FileId::BuildId(id) = new.file_id {
                    hits.binaries[binary].build_id = Some(id);
                }
            }
            EventRecord::Fork(fork) if fork.pid != fork.ppid => {
                mappings.insert(fork.pid, mappings.get(&fork.ppid).cloned().unwrap_or_default());
            }
            EventRecord::Comm(named) if named.is_execve => _ = mappings.remove(&named.pid),
            EventRecord::Sample(sample) => {
                let place = match sample.cpu_mode {
                    CpuMode::Kernel => Some((hits.binary_at(b"[kernel]"), 0)),
                    _ => sample.pid.zip(sample.ip).and_then(|(process, address)| locate(&mappings, process, address)),
                };
                let samples = events.entry(attr_index).or_default();
                samples.count += 1;
                let weight = samples.weights.entry(place).or_default();
                *weight = weight.saturating_add(sample.period.unwrap_or(1));
            }
            _ => {}
        }
    }
    for known in perf_file.build_ids().map_err(damaged)?.into_values() {
        let binary = hits.binary_at(&known.path);
        hits.binaries[binary].build_id.get_or_insert(known.build_id);
    }
    // The weights of different events cannot be added.
    let busiest = events.into_values().rev().max_by_key(|samples| samples.count).unwrap_or_default();
    hits.samples = Some(busiest.count);
    busiest.weights.into_iter().for_each(|(place, weight)| hits.add(place, weight));
    Ok(hits)
}

fn locate(mappings: &Mappings, process: i32, address: u64) -> Option<(usize, u64)> {
    let (start, mapping) = mappings.get(&process)?.range(..=address).next_back()?;
    (address < mapping.end).then(|| (mapping.binary, (address - start).wrapping_add(mapping.file_offset)))
}
