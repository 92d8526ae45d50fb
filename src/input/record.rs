//! Reads a compiler's optimisation record: the YAML in which LLVM reports each function's spills and frame.

use std::borrow::Cow;
use std::collections::HashMap;
use std::ops::Range;
use std::path::{Path, PathBuf};

use saphyr_parser::{Event, Parser};
use serde::{Deserialize, Serialize};

use super::advice;
use crate::ir::{GpuUsage, Recorded, RecordedSlots, RecordedTraffic};
use crate::paths;
use crate::symbol::{self, without_lto_suffix};

/// The passes whose remarks are read. LLVM 23 renamed the second to the third.
pub(crate) const PASSES: [&str; 5] =
    ["regalloc", "prologepilog", "prolog-epilog", "stack-frame-layout", "kernel-resource-usage"];

/// Where a compilation left its record.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Files {
    pub paths: Vec<PathBuf>,
    /// What the source files that it names are relative to.
    pub directory: PathBuf,
    /// For Rust, the crates that were compiled there. Under LTO, other crates' files are relative to other folders.
    pub own_crates: Vec<String>,
    pub allocator: Allocator,
    /// The unit's IR is from a build with more debug info, which may have functions that the real one has not.
    pub is_of_other_build: bool,
    /// What the compiler said, if its code generator failed and so left no record.
    pub failure: Option<String>,
}

/// Only the greedy allocator, which every optimised build has by default, reports its spills.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) enum Allocator {
    #[default]
    Greedy,
    Basic,
    Other,
}

impl Allocator {
    /// `llvm_options` are the words that the compiler passes on to LLVM.
    pub fn of<'a>(level: char, llvm_options: impl Iterator<Item = &'a str>) -> Self {
        let mut allocator = if level == '0' { Self::Other } else { Self::Greedy };
        for option in llvm_options {
            match option.trim_start_matches('-').split_once('=') {
                Some(("regalloc", "greedy" | "default")) => {}
                Some(("regalloc", "basic")) => allocator = Self::Basic,
                Some(("regalloc", _) | ("optimize-regalloc", "0" | "false")) => allocator = Self::Other,
                _ => {}
            }
        }
        allocator
    }
}

pub(crate) struct Entry {
    pub symbol: String,
    pub figures: Recorded,
    pub defined_at: Option<Line>,
    /// The start of the innermost loop that has a large part of the function's cost.
    pub costliest_loop: Option<Line>,
    /// With those of saved registers, as offsets from the stack pointer on entry.
    pub spill_slots: Vec<Range<i64>>,
}

#[derive(Clone)]
pub(crate) struct Line {
    pub file: String,
    pub line: u32,
    pub column: u32,
}

/// The functions that the compiler generated code for, in its order.
#[derive(Default)]
pub(crate) struct Record {
    pub entries: Vec<Entry>,
    pub is_of_other_build: bool,
    positions: HashMap<String, usize>,
}

/// The keys and values of one YAML document, in order and without their nesting.
#[derive(Default)]
struct Remark<'a>(Vec<(Cow<'a, str>, Cow<'a, str>)>);

impl Record {
    pub fn read(files: &Files) -> Result<Self, String> {
        let _span = tracing::info_span!("record").entered();
        let mut record = Self { is_of_other_build: files.is_of_other_build, ..Self::default() };
        for path in &files.paths {
            let refuse = |cause: String| format!("the compiler's record {}: {cause}", path.display());
            let bytes = std::fs::read(path).map_err(|error| refuse(advice::unreadable(&error)))?;
            record.add(&String::from_utf8_lossy(&bytes), files).map_err(refuse)?;
        }
        for (position, entry) in record.entries.iter().enumerate() {
            record.positions.entry(without_lto_suffix(&entry.symbol).to_owned()).or_insert(position);
        }
        record
            .positions
            .extend(record.entries.iter().enumerate().map(|(position, entry)| (entry.symbol.clone(), position)));
        Ok(record)
    }

    pub fn get(&self, symbol: &str) -> Option<Recorded> {
        self.entry(symbol).map(|entry| entry.figures)
    }

    pub fn entry(&self, symbol: &str) -> Option<&Entry> {
        let symbol = symbol::without_escape(symbol);
        let position = match self.positions.get(symbol) {
            None if self.is_of_other_build => self.positions.get(without_lto_suffix(symbol)),
            found => found,
        };
        Some(&self.entries[*position?])
    }

    /// Whether a function of the IR that the record lacks got no code in the real build.
    pub fn has_inlined_the_rest(&self) -> bool {
        self.is_of_other_build && !self.entries.is_empty()
    }

    fn add(&mut self, yaml: &str, files: &Files) -> Result<(), String> {
        // By symbol, since a GPU's code generator finishes no function before it has allocated all.
        let mut remarks: HashMap<String, Vec<Remark>> = HashMap::new();
        let mut emitted = Vec::new();
        let mut has_layouts = false;
        for remark in parse(yaml)? {
            remark.check_traffic()?;
            has_layouts |= remark.is("StackLayout");
            let symbol = remark.text("Function").unwrap_or_default().to_owned();
            if remark.is("StackSize") {
                emitted.push(symbol.clone());
            }
            remarks.entry(symbol).or_default().push(remark);
        }
        for symbol in emitted {
            if let Some(remarks) = remarks.remove(&symbol) {
                let mut entry = Entry::new(symbol, &remarks, files)?;
                // A function with no slot gets no layout.
                entry.figures.slots = entry.figures.slots.or(has_layouts.then(RecordedSlots::default));
                self.entries.push(entry);
            }
        }
        // Were that remark renamed, every function would seem to have no code.
        match remarks.iter().find(|(_, remarks)| remarks.iter().any(|remark| remark.is("SpillReloadCopies"))) {
            Some((symbol, _)) => {
                Err(format!("it has no frame size for {symbol}; this compiler may be too new for irlive"))
            }
            None => Ok(()),
        }
    }
}

fn parse(yaml: &str) -> Result<Vec<Remark<'_>>, String> {
    let mut remarks = Vec::new();
    let mut current = Remark::default();
    let mut key = None;
    for event in Parser::new_from_str(yaml) {
        match event.map_err(|error| error.to_string())?.0 {
            Event::Scalar(text, ..) => match key.take() {
                Some(key) => current.0.push((key, text)),
                None => key = Some(text),
            },
            Event::MappingStart(..) | Event::SequenceStart(..) => key = None,
            Event::DocumentEnd => remarks.push(std::mem::take(&mut current)),
            _ => {}
        }
    }
    Ok(remarks)
}

impl Entry {
    fn new(symbol: String, remarks: &[Remark], files: &Files) -> Result<Self, String> {
        // A target with several allocators has a remark from each, and the last counts the others' again.
        let last = |name: &str| remarks.iter().rfind(|remark| remark.is(name));
        let frame = last("StackSize");
        let stack_bytes = frame.and_then(|remark| remark.number("NumStackBytes"));
        let traffic = last("SpillReloadCopies").map(Remark::traffic).unwrap_or_default();
        let figures = Recorded {
            traffic: (files.allocator == Allocator::Greedy).then_some(traffic),
            stack_bytes: stack_bytes.ok_or_else(|| format!("the frame size of {symbol} is no number"))?,
            slots: last("StackLayout").map(Remark::slots),
            gpu: gpu_usage(remarks),
        };
        // An inner loop comes before the loops around it, whose costs include its own.
        let mut loops = remarks.iter().filter(|remark| remark.is("LoopSpillReloadCopies"));
        let most = loops.clone().map(|remark| remark.traffic().cost).fold(0.0, f64::max);
        let costliest = loops.find(|remark| 2.0 * remark.traffic().cost > most.max(traffic.cost / 2.0));
        let is_from_elsewhere = symbol::is_rust(&symbol) && !files.own_crates.iter().any(|name| symbol.contains(name));
        let line = |remark: &Remark| remark.line((!is_from_elsewhere).then_some(&files.directory));
        Ok(Self {
            figures,
            defined_at: frame.and_then(line),
            costliest_loop: costliest.and_then(line),
            spill_slots: last("StackLayout").map(Remark::spill_slots).unwrap_or_default(),
            symbol,
        })
    }
}

fn gpu_usage(remarks: &[Remark]) -> Option<GpuUsage> {
    GpuUsage::from_remarks(|name| Some(remarks.iter().find(|remark| remark.is(name))?.text(name).unwrap_or_default()))
}

impl Remark<'_> {
    fn text(&self, key: &str) -> Option<&str> {
        self.0.iter().find(|pair| pair.0 == key).map(|pair| &*pair.1)
    }

    fn number<T: std::str::FromStr>(&self, key: &str) -> Option<T> {
        self.text(key)?.parse().ok()
    }

    fn is(&self, name: &str) -> bool {
        self.text("Name") == Some(name)
    }

    /// `None` for a relative file that is not in `directory` or above it: the record does not say where those are.
    fn line(&self, directory: Option<&PathBuf>) -> Option<Line> {
        let file = Path::new(self.text("File")?);
        let file = if file.is_absolute() {
            file.to_owned()
        } else {
            // clang writes a file relative to the last folder that its path shares with the build's.
            directory?.ancestors().map(|folder| folder.join(file)).find(|file| file.exists())?
        };
        let file = paths::shorten(&file);
        Some(Line { file, line: self.number("Line").filter(|&line| line > 0)?, column: self.number("Column")? })
    }

    /// A figure that is no number would count as none, and a huge one would overflow the sums.
    fn check_traffic(&self) -> Result<(), String> {
        const MOST_INSTRUCTIONS: u32 = 1 << 28;
        if !self.is("SpillReloadCopies") && !self.is("LoopSpillReloadCopies") {
            return Ok(());
        }
        for (key, value) in &self.0 {
            let is_bad_count =
                key.starts_with("Num") && !value.parse().is_ok_and(|count: u32| count < MOST_INSTRUCTIONS);
            let is_bad_cost = key.starts_with("Total") && !value.parse().is_ok_and(|cost: f64| cost >= 0.0);
            if is_bad_count || is_bad_cost {
                return Err(format!("it is damaged: {key} cannot be {value}"));
            }
        }
        Ok(())
    }

    fn traffic(&self) -> RecordedTraffic {
        let count = |keys: [&str; 2]| keys.iter().filter_map(|key| self.number::<u32>(key)).sum();
        let costs = ["TotalSpillsCost", "TotalFoldedSpillsCost", "TotalReloadsCost", "TotalFoldedReloadsCost"];
        RecordedTraffic {
            spills: count(["NumSpills", "NumFoldedSpills"]),
            reloads: count(["NumReloads", "NumFoldedReloads"]),
            copies: self.number("NumVRCopies").unwrap_or(0),
            copy_cost: self.number("TotalCopiesCost").unwrap_or(0.0),
            cost: costs.iter().filter_map(|key| self.number::<f64>(key)).fold(0.0, |sum, cost| sum + cost),
        }
    }

    fn spill_slots(&self) -> Vec<Range<i64>> {
        let slots = self.0.chunk_by(|_, next| next.0 != "Offset").map(|pairs| Remark(pairs.to_vec()));
        let range = |slot: Remark| {
            let start: i64 = slot.number("Offset")?;
            Some(start..start.checked_add_unsigned(slot.number("Size")?)?)
        };
        slots.filter(|slot| slot.text("Type") == Some("Spill")).filter_map(range).collect()
    }

    fn slots(&self) -> RecordedSlots {
        let mut slots = RecordedSlots::default();
        let mut kind = "";
        let mut is_in_frame = true;
        for (key, value) in &self.0 {
            match &**key {
                // Before LLVM 19, an argument on the stack counts as a variable.
                "Offset" => {
                    is_in_frame = value.starts_with('-');
                    let below = value.strip_prefix('-').and_then(|bytes| bytes.parse().ok());
                    slots.lowest_bytes = slots.lowest_bytes.max(below.unwrap_or(0));
                }
                "Type" => kind = value,
                "Size" => match (kind, value.parse::<u64>()) {
                    ("VariableSized", _) | (_, Err(_)) => slots.is_dynamic = true,
                    ("Spill", Ok(bytes)) => slots.register_bytes = slots.register_bytes.saturating_add(bytes),
                    ("Variable" | "Protector", Ok(bytes)) if is_in_frame => {
                        slots.variable_bytes = slots.variable_bytes.saturating_add(bytes)
                    }
                    _ => {}
                },
                _ => {}
            }
        }
        slots
    }
}
