//! Reads a recording of a real run, and finds the code that it was made of. Nothing here needs LLVM.

mod binaries;
mod callgrind;
pub(crate) mod counters;
mod dumps;
mod fit;
#[cfg(test)]
mod fuzz;
mod lines;
mod perf;
mod samply;

use std::collections::BTreeMap;
use std::fs::File;
use std::io::{BufRead, BufReader};
use std::path::{Path, PathBuf};

pub(crate) use fit::{BlockCount, Fit, Leftovers};
pub(crate) use lines::{Chain, Counts, LineCounts, function_key};
pub(crate) use perf::silence_reader;
use rustc_hash::FxHashMap;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::error::Error;
use crate::input::advice;
use crate::{paths, symbol};

/// With fewer, even the order of the hottest functions is chance.
const FEWEST_SAMPLES: u64 = 50;
/// With fewer, a share of 5% is off by more than a tenth of itself.
const FEW_SAMPLES: u64 = 1000;
const RECORD_MORE: &str = "Record a longer run, or more often, as with `perf record -e cpu-clock -F 20000 PROGRAM`. \
    `valgrind --tool=callgrind --dump-instr=yes PROGRAM` counts even a short run exactly.";

/// What made a recording.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Recorder {
    /// `perf record`, which takes samples.
    Perf,
    /// Valgrind's callgrind, which counts every instruction.
    Callgrind,
    /// samply, which takes samples.
    Samply,
    /// LLVM's counters in an instrumented build, from which the instructions are estimated.
    Profdata,
}

#[derive(Serialize, Deserialize)]
pub(crate) struct Profile {
    pub path: String,
    /// For callgrind, the files that were added up.
    #[serde(skip)]
    pub files: Vec<PathBuf>,
    pub recorder: Recorder,
    /// The weight of the whole run.
    pub total: u64,
    pub samples: Option<u64>,
    pub warnings: Vec<String>,
    /// By stable name: each function that ran, and its namesakes.
    symbols: BTreeMap<String, Vec<Symbol>>,
    /// By binary: the weight that lies in no function.
    pub unplaced: Vec<(String, u64)>,
    /// In place of the symbols, for counters.
    pub lines: Option<LineCounts>,
}

/// A function of a recorded binary.
#[derive(Serialize, Deserialize)]
pub(crate) struct Symbol {
    pub name: String,
    /// For a `static` function, the name of the file that it was compiled from.
    source: Option<String>,
    pub address: u64,
    #[serde(with = "serde_bytes")]
    pub code: Vec<u8>,
    /// Offsets into the code, in order, each with its weight.
    pub weights: Vec<(u32, u64)>,
}

/// What a recording holds, before its binaries are read.
#[derive(Default)]
struct Hits {
    binaries: Vec<Binary>,
    total: u64,
    samples: Option<u64>,
    /// For callgrind, the files that were added up.
    files: Vec<PathBuf>,
}

#[derive(Default)]
struct Binary {
    path: PathBuf,
    build_id: Option<Vec<u8>>,
    /// By address, as the recorder spells those.
    weights: FxHashMap<u64, u64>,
}

impl Hits {
    /// Its position, whether it is new or not.
    fn binary_at(&mut self, path: &[u8]) -> usize {
        let path = paths::from_bytes(path);
        self.binaries.iter().position(|known| known.path == path).unwrap_or_else(|| {
            self.binaries.push(Binary { path, ..Binary::default() });
            self.binaries.len() - 1
        })
    }

    /// `place` is a binary's position and an address in it.
    fn add(&mut self, place: Option<(usize, u64)>, weight: u64) {
        self.total = self.total.saturating_add(weight);
        // No weight can overflow while their total has not.
        if self.total < u64::MAX
            && let Some((binary, address)) = place
        {
            *self.binaries[binary].weights.entry(address).or_default() += weight;
        }
    }

    fn merge(&mut self, other: Self) {
        let mut unplaced = other.total;
        for Binary { path, weights, .. } in other.binaries {
            let binary = self.binary_at(path.as_os_str().as_encoded_bytes());
            for (address, weight) in weights {
                self.add(Some((binary, address)), weight);
                unplaced -= weight;
            }
        }
        self.add(None, unplaced);
    }
}

impl Symbol {
    pub fn weight(&self) -> u64 {
        self.weights.iter().map(|(_, weight)| weight).sum()
    }
}

impl Recorder {
    /// By the file's first bytes.
    pub(crate) fn of(path: &Path) -> Result<Self, Error> {
        let refuse = |message: String| Error::new(path.display().to_string(), message);
        let mut file = BufReader::new(File::open(path).map_err(|error| refuse(advice::unreadable(&error)))?);
        if !file.get_ref().metadata().is_ok_and(|metadata| metadata.is_file()) {
            return Err(refuse("a recording must be a plain file, and not a folder or a pipe".into()));
        }
        let head = file.fill_buf().map_err(|error| refuse(advice::unreadable(&error)))?;
        let text = head.strip_prefix(b"\xef\xbb\xbf").unwrap_or(head).trim_ascii_start();
        match head {
            _ if head.starts_with(b"PERFILE2") || head.starts_with(b"2ELIFREP") => Ok(Self::Perf),
            _ if head.starts_with(b"\xfflprofi\x81") => Ok(Self::Profdata),
            _ if head.starts_with(b"\x81rforpl\xff") => Err(refuse(format!(
                "this is a raw profile; merge it first, with `llvm-profdata merge -o run.profdata {}`",
                path.display()
            ))),
            _ if head.starts_with(samply::GZIP) || text.starts_with(b"{") => Ok(Self::Samply),
            _ if callgrind::starts(text) || (head.is_empty() && dumps::lie_beside(path)) => Ok(Self::Callgrind),
            _ => Err(refuse(format!(
                "{}. Make one with `perf record -e cpu-clock PROGRAM`, `valgrind --tool=callgrind --dump-instr=yes \
                 PROGRAM`, `samply record --save-only PROGRAM` or `llvm-profdata merge`.",
                if head.is_empty() { "the recording is empty" } else { "this is no recording that irlive reads" }
            ))),
        }
    }

    pub(crate) fn command(self) -> &'static str {
        match self {
            Self::Perf => "`perf record -e cpu-clock PROGRAM`",
            Self::Callgrind => "`valgrind --tool=callgrind --dump-instr=yes PROGRAM`",
            Self::Samply => "`samply record --save-only PROGRAM`",
            Self::Profdata => "a build with `-fprofile-generate` or `-C profile-generate`, and `llvm-profdata merge`",
        }
    }
}

impl Profile {
    /// For a recording of machine code.
    pub fn read(path: &Path, recorder: Recorder) -> Result<Self, Error> {
        let _span = tracing::info_span!("recording").entered();
        let name = path.display().to_string();
        let refuse = |message: String| Error::new(&name, message);
        let file = File::open(path).map_err(|error| refuse(advice::unreadable(&error)))?;
        let hits = match recorder {
            Recorder::Perf => perf::read(file),
            Recorder::Callgrind => dumps::read(path),
            Recorder::Samply => samply::read(file),
            Recorder::Profdata => unreachable!("counters are read by the compiler"),
        };
        let record_again = |cause: &str| refuse(format!("{cause}. Record again with {}.", recorder.command()));
        let hits = hits.map_err(|cause| record_again(&cause))?;
        if hits.total == u64::MAX {
            return Err(record_again("its counts are too large to be real"));
        }
        let samples = hits.samples.unwrap_or(hits.total);
        let mut warnings = Vec::new();
        if samples < FEWEST_SAMPLES {
            return Err(refuse(format!("too few samples to rank by: it has {samples}. {RECORD_MORE}")));
        } else if hits.samples.is_some_and(|samples| samples < FEW_SAMPLES) {
            warnings.push(format!("{name} has only {samples} samples, so small shares are rough. {RECORD_MORE}"));
        }
        if hits.files.len() > 1 {
            let count = hits.files.len();
            warnings.push(format!("{name}: callgrind wrote this run to {count} files, so the figures are their sum"));
        }
        let found = binaries::read(&hits, path, recorder).map_err(refuse)?;
        warnings.extend(found.warnings.iter().map(|warning| format!("{name}: {warning}")));
        Ok(Self {
            path: name,
            files: hits.files,
            recorder,
            total: hits.total.max(1),
            samples: hits.samples,
            warnings,
            symbols: found.symbols,
            unplaced: found.unplaced,
            lines: None,
        })
    }

    pub fn of_lines(path: &Path, lines: LineCounts, Leftovers { outside, unfit }: Leftovers) -> Self {
        let is_notable = |(_, weight): &&(String, u64)| *weight > lines.total / 200;
        let stale: Vec<_> = unfit.iter().filter(is_notable).take(3).map(|(name, _)| symbol::short(name)).collect();
        let warning = (!stale.is_empty()).then(|| {
            format!(
                "{}: the counters of {} do not fit the code. The source, the flags or the file's path must have been \
                 another when they were made. Make them again with {}.",
                path.display(),
                stale.join(", "),
                Recorder::Profdata.command()
            )
        });
        Self {
            path: path.display().to_string(),
            files: Vec::new(),
            recorder: Recorder::Profdata,
            total: lines.total.max(1),
            samples: None,
            warnings: Vec::from_iter(warning),
            symbols: BTreeMap::new(),
            unplaced: outside,
            lines: Some(lines),
        }
    }

    pub fn share(&self, weight: f64) -> f64 {
        weight / self.total as f64
    }

    pub fn symbols(&self) -> impl Iterator<Item = &Symbol> {
        self.symbols.values().flatten()
    }

    pub fn has_symbol(&self, name: &str) -> bool {
        self.candidates(name, None).first().is_some_and(|found| is_same_symbol(&found.name, name))
    }

    /// Those that may be the function `name` of the file `source`. A Rust symbol's hash follows the build's
    /// settings, so where no binary has the symbol itself, any of that name may be it.
    pub fn candidates(&self, name: &str, source: Option<&str>) -> Vec<&Symbol> {
        let is_of_source = |found: &&Symbol| {
            let files = found.source.as_deref().zip(source.map(paths::file_name));
            files.is_none_or(|(theirs, ours)| theirs == ours)
        };
        let namesakes = self.symbols.get(&family(name)).into_iter().flatten().filter(is_of_source);
        let (same, others): (Vec<_>, _) = namesakes.partition(|found| is_same_symbol(&found.name, name));
        if same.is_empty() { others } else { same }
    }
}

fn is_same_symbol(one: &str, other: &str) -> bool {
    symbol::without_build_suffixes(one) == symbol::without_build_suffixes(other)
}

/// GCC names the copies that it makes of a function `f.isra.0`, `f.constprop.0` and `f.part.0`.
fn family(symbol: &str) -> String {
    let name = symbol::stable_name(symbol);
    [".isra", ".constprop", ".part"].iter().fold(name, |name, suffix| name.replace(suffix, ""))
}
