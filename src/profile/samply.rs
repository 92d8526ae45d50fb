//! Reads samply's JSON, which is the Firefox profiler's format. Its addresses count from the start of each binary.

use std::io::{BufRead, BufReader, Read};

use flate2::bufread::MultiGzDecoder;
use serde::Deserialize;

use super::Hits;

pub(super) const GZIP: &[u8] = b"\x1f\x8b";

#[derive(Deserialize)]
struct Document {
    libs: Vec<Library>,
    threads: Vec<Thread>,
    /// Later versions keep some of a thread's tables here, for all threads.
    #[serde(default)]
    shared: Thread,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct Library {
    path: String,
    code_id: Option<String>,
}

#[derive(Default, Deserialize)]
#[serde(default, rename_all = "camelCase")]
struct Thread {
    samples: Samples,
    stack_table: Option<Columns>,
    frame_table: Option<Columns>,
    func_table: Option<Columns>,
    resource_table: Option<Columns>,
}

#[derive(Default, Deserialize)]
#[serde(default)]
struct Samples {
    stack: Vec<Option<u32>>,
    weight: Option<Vec<f64>>,
    #[serde(rename = "threadCPUDelta")]
    cpu_time: Option<Vec<Option<f32>>>,
}

/// Those that are needed of any table. Null and -1 both stand for nothing.
#[derive(Default, Deserialize)]
#[serde(default)]
struct Columns {
    frame: Vec<Option<i64>>,
    address: Vec<Option<i64>>,
    func: Vec<Option<i64>>,
    resource: Vec<Option<i64>>,
    lib: Vec<Option<i64>>,
}

pub(super) fn read(file: impl Read) -> Result<Hits, String> {
    let mut file = BufReader::new(file);
    let head = file.fill_buf().map_err(|error| error.to_string())?;
    let is_compressed = head.starts_with(GZIP);
    let has_mark = head.starts_with("\u{feff}".as_bytes());
    file.consume(if has_mark { 3 } else { 0 });
    let text: Box<dyn Read> = if is_compressed { Box::new(MultiGzDecoder::new(file)) } else { Box::new(file) };
    let document: Document = serde_json::from_reader(BufReader::new(text)).map_err(|error| {
        let fault = if error.is_eof() || error.is_io() { "is cut short" } else { "is not samply's" };
        format!("the recording {fault} ({error})")
    })?;

    let mut hits = Hits::default();
    let mut count = 0;
    let binaries: Vec<_> = document.libs.iter().map(|library| library.add_to(&mut hits)).collect();
    for thread in &document.threads {
        let Samples { stack: stacks, weight, cpu_time } = &thread.samples;
        let cpu_time = cpu_time.as_ref().filter(|times| times.iter().any(|&time| time > Some(0.0)));
        for (index, stack) in stacks.iter().enumerate() {
            // samply also samples a thread that is waiting.
            if cpu_time.is_some_and(|times| times.get(index) == Some(&Some(0.0))) {
                continue;
            }
            let place = stack.and_then(|stack| thread.innermost(stack as usize, &document.shared));
            let place = place.and_then(|(library, address)| Some((*binaries.get(library)?, address)));
            hits.add(place, weight.as_ref().and_then(|weights| weights.get(index)).map_or(1, |&weight| weight as u64));
            count += 1;
        }
    }
    Ok(Hits { samples: Some(count), ..hits })
}

impl Library {
    fn add_to(&self, hits: &mut Hits) -> usize {
        let binary = hits.binary_at(self.path.as_bytes());
        let byte = |pair: &[u8]| u8::from_str_radix(str::from_utf8(pair).ok()?, 16).ok();
        let id = self.code_id.as_ref().filter(|id| !id.is_empty());
        hits.binaries[binary].build_id = id.and_then(|id| id.as_bytes().chunks(2).map(byte).collect());
        binary
    }
}

impl Thread {
    /// The library and the address at the top of a stack.
    fn innermost(&self, stack: usize, shared: &Self) -> Option<(usize, u64)> {
        let at = |column: &[Option<i64>], row: usize| usize::try_from((*column.get(row)?)?).ok();
        let frame = at(&self.stack_table.as_ref().or(shared.stack_table.as_ref())?.frame, stack)?;
        let frames = self.frame_table.as_ref().or(shared.frame_table.as_ref())?;
        let through_function = || {
            let functions = self.func_table.as_ref().or(shared.func_table.as_ref())?;
            let resources = self.resource_table.as_ref().or(shared.resource_table.as_ref())?;
            at(&resources.lib, at(&functions.resource, at(&frames.func, frame)?)?)
        };
        Some((at(&frames.lib, frame).or_else(through_function)?, at(&frames.address, frame)? as u64))
    }
}
