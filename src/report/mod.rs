//! Results as plain, serialisable data. The doc comments here are the JSON Schema's descriptions.
//!
//! Every field that was not in the first format has a default, so that old reports keep loading.

mod build;
mod copies;
mod coroutines;
mod depth;
mod early;
mod figure;
mod findings;
mod fingerprint;
mod later;
mod location;
mod loops;
mod measured;
mod ranking;
mod recorded;
mod recording;
mod saved;
mod worst;

use std::collections::BTreeMap;

pub(crate) use build::{Analysis, is_unoptimized, may_have_copies};
pub(crate) use copies::{CopyKey, Names};
pub use coroutines::CoroutineSize;
pub(crate) use depth::{CALL_ARROW, POINTER_ARROW};
pub use depth::{Depth, Unknown, UnknownKind};
pub(crate) use early::EarlyReports;
pub(crate) use figure::{Basis, DECLARATIONS, Figure, Reading};
pub(crate) use findings::spill_sentence;
pub use location::Location;
pub use loops::LoopReport;
pub use measured::{CodeGenerator, CopyTraffic, Measured, SpillTraffic, Unmeasured};
pub(crate) use measured::{LARGE_FRAME_BYTES, rounded};
pub(crate) use ranking::{Ranking, Row, Sort};
pub use recording::{Outside, Recording};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
pub(crate) use worst::Room;

use crate::error::Error;
use crate::ir::{Lto, Profiled};
use crate::lints::Lint;
use crate::liveness::Mode;
use crate::options::{OptLevel, Options};
use crate::pressure::{Cause, ClassPressure, SpillVerdict};
use crate::target::{Class, TripleSource};

/// The `format_version` that this build writes, and the newest that it reads.
pub const FORMAT_VERSION: u32 = 1;

/// The results for any number of inputs.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[non_exhaustive]
pub struct Report {
    /// Raised only by a change that an older reader would misread.
    pub format_version: u32,
    /// The options that the figures depend on.
    #[serde(default)]
    pub settings: Settings,
    /// In input order.
    pub modules: Vec<ModuleReport>,
    /// The inputs that could not be analysed.
    #[serde(default)]
    pub errors: Vec<Error>,
    /// The sizes of futures and coroutines. Present with `--async`, and in a baseline of code that has some.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub coroutines: Option<Vec<CoroutineSize>>,
    /// Present with `--profile-data`.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub recording: Option<Recording>,
}

/// The options that the figures depend on. Reports merge and compare only if these agree.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(default)]
#[non_exhaustive]
pub struct Settings {
    /// What the sets and `max_live` count.
    pub mode: Mode,
    /// The pipeline that ran first.
    pub passes: Option<String>,
    /// The triple that replaced the modules' own.
    pub target: Option<String>,
    /// The CPU that replaced the functions' own.
    pub cpu: Option<String>,
    /// Whether the code generator was run.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub measure: bool,
    /// The level that replaced the code generator's default.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub opt_level: Option<u8>,
}

/// The results for one module.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[non_exhaustive]
pub struct ModuleReport {
    /// The input's name. An archive member is `archive(member)`.
    pub path: String,
    /// The triple that pressure was estimated for.
    pub triple: String,
    /// Where that triple came from.
    #[serde(default)]
    pub triple_source: TripleSource,
    /// The CPU that most of its functions are compiled for.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub cpu: Option<String>,
    /// The features that those functions add to the CPU or take from it.
    #[serde(default, skip_serializing_if = "String::is_empty")]
    pub cpu_features: String,
    /// The module's `source_filename`.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub source: Option<String>,
    /// The compiler that irlive ran to get the IR. `path` is then the source file.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub compiled_by: Option<String>,
    /// The link-time optimisation that the compiler left this module for. With `compiled_by`,
    /// irlive has run that pipeline on the module alone.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub awaits_lto: Option<Lto>,
    /// It may have futures or coroutines.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub may_suspend: bool,
    /// How many functions `--scope own` left out.
    #[serde(default, skip_serializing_if = "is_zero")]
    pub out_of_scope: u32,
    /// In a measured report, the level that the code generator ran at.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub opt_level: Option<u8>,
    /// In a measured report, the major version of the LLVM that wrote the module, if that is known.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub producer_llvm: Option<u32>,
    /// The definitions, in module order.
    pub functions: Vec<FunctionReport>,
    /// For a text input, the line of each function's `define`, by symbol.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub definition_lines: BTreeMap<String, u32>,
    /// For a text input, by symbol: the number, line and column of each instruction that a place or
    /// a finding refers to and that has no source line.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub instruction_positions: BTreeMap<String, Vec<[u32; 3]>>,
    /// The functions that `--passes` removed, as they were before, if they had a frontend's faults.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub removed_functions: Vec<FunctionReport>,
    /// The hash that debug info records for each source file.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub source_checksums: BTreeMap<String, String>,
    /// Problems that did not stop the analysis.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub warnings: Vec<String>,
}

/// The results for one function.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[non_exhaustive]
pub struct FunctionReport {
    /// The symbol.
    pub name: String,
    /// The demangled name.
    pub display_name: String,
    /// For a Rust instance, the type arguments that debug info adds to that name.
    #[serde(default, skip_serializing_if = "String::is_empty")]
    pub type_arguments: String,
    /// Other modules may hold a copy of it, as of an inline function or a template's instance.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub inline: bool,
    /// Its compiler is too new for irlive to read the IR. Only its names, places and `measured` hold, and the
    /// other figures are zero or empty.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub without_ir: bool,
    /// The most values held at one point. Exact, and the same for every target.
    pub max_live: u32,
    /// The estimate for each register class.
    pub pressure: BTreeMap<Class, ClassPressure>,
    /// Whether the register allocator will probably spill.
    pub spill_likely: bool,
    /// How sure that is. Reports from before this field lack it.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub verdict: Option<SpillVerdict>,
    /// Why a spill is likely.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub spill: Option<Spill>,
    /// What LLVM's code generator did. Absent if that was not asked, and null if it gave no figures.
    #[serde(default, skip_serializing_if = "Option::is_none", deserialize_with = "measured::present")]
    #[schemars(with = "Option<Measured>")]
    // This type and that of `profiled` are released, so they cannot become enums.
    pub measured: Option<Option<Measured>>,
    /// Why `measured` is null.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub unmeasured: Option<Unmeasured>,
    /// Its part of a recorded run. Absent without `--profile-data`, and null if the recording does not cover it.
    #[serde(default, skip_serializing_if = "Option::is_none", deserialize_with = "measured::present")]
    #[schemars(with = "Option<Profiled>")]
    pub profiled: Option<Option<Profiled>>,
    /// The most stack that a call can touch. Present with `--depth`, or a budget on it.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub depth: Option<Box<Depth>>,
    /// For a check, the largest objects of a frame that is over its budget.
    #[serde(skip)]
    pub(crate) largest_objects: String,
    /// The block where the measured spills and reloads cost most.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub spills_at: Option<Place>,
    /// The first point where `max_live` values are held.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub max_live_at: Option<Place>,
    /// The place of the spill or, with none, the peak of the fullest class.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub pressure_at: Option<Place>,
    /// The call that is furthest over, or nearest to, what it preserves, if anything is held across one.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub call_at: Option<Place>,
    /// For a function that is defined outside the repository, the nearest line inlined into it that is inside.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub own_location: Option<Location>,
    /// Where the source defines the function.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub location: Option<Location>,
    /// How many instructions it has.
    #[serde(default)]
    pub instructions: u32,
    /// It keeps variables in stack slots or is marked `optnone`, so its pressure says little.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub unoptimized: bool,
    /// Opaque hashes of the argument types and of the body, which tell namesakes apart across builds.
    #[serde(default)]
    pub fingerprint: String,
    /// In the layout order of their headers.
    #[serde(default)]
    pub loops: Vec<LoopReport>,
    /// Every finding, whatever level a check gives it.
    #[serde(default)]
    pub findings: Vec<FindingReport>,
    /// The live sets, in layout order. Present with `--sets`.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub blocks: Option<Vec<BlockReport>>,
}

/// The shortage that makes a spill likely.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[non_exhaustive]
pub struct Spill {
    /// The class that runs out.
    pub class: Class,
    /// What kind of shortage it is.
    pub cause: Cause,
    /// The registers that values need there, not counting constants.
    pub needed: u32,
    /// The registers that there are for them.
    pub available: u32,
    /// What is called, if the place is a call.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub callee: Option<String>,
}

/// A point in a function.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[non_exhaustive]
pub struct Place {
    /// The block's name.
    pub block: String,
    /// The position in the block of the instruction just before the point; none at the top.
    pub after: Option<u32>,
    /// The number in the function, from 0, of the instruction that stands for the point.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub instruction: Option<u32>,
    /// How many loops are around it.
    pub loop_depth: u32,
    /// The innermost line that is the user's own.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub location: Option<Location>,
    /// The innermost line, for code that was inlined from a library.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub inlined: Option<Location>,
}

/// One finding.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[non_exhaustive]
pub struct FindingReport {
    /// Its kind.
    pub id: Lint,
    /// The source variable, or else the value or block, that it is about. Empty for a spill.
    pub subject: String,
    /// A sentence for people.
    #[serde(default, skip_serializing_if = "String::is_empty")]
    pub message: String,
    /// The block that it is in.
    #[serde(default, skip_serializing_if = "String::is_empty")]
    pub block: String,
    /// The number of its instruction in the function, from 0.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub instruction: Option<u32>,
    /// Its source line.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub location: Option<Location>,
    /// Its other end.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub related: Option<RelatedPlace>,
    /// The last blocks of one path from the other end, where it depends on the path.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub path: Vec<String>,
}

/// The other end of a finding, such as the `alloca` or the end of a lifetime.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[non_exhaustive]
pub struct RelatedPlace {
    /// What happens there.
    pub message: String,
    /// The number of its instruction in the function, from 0.
    pub instruction: u32,
    /// Its source line.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub location: Option<Location>,
}

/// One block's live sets.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[non_exhaustive]
pub struct BlockReport {
    /// The name that `opt -S` prints.
    pub name: String,
    /// Whether the entry can reach it. If not, its sets are empty.
    pub reachable: bool,
    /// Live on entry.
    pub live_in: Vec<String>,
    /// Live on exit.
    pub live_out: Vec<String>,
    /// Under `--variables`, the source names that debug info gives to what is in the sets.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub source_names: BTreeMap<String, String>,
}

impl Report {
    pub(crate) fn empty(settings: Settings) -> Self {
        Self {
            format_version: FORMAT_VERSION,
            settings,
            modules: Vec::new(),
            errors: Vec::new(),
            coroutines: None,
            recording: None,
        }
    }

    /// `module` is one of this report's.
    pub(crate) fn position_of(&self, module: &ModuleReport) -> usize {
        self.modules.element_offset(module).expect("the module is the report's own")
    }

    pub(crate) fn has_depths(&self) -> bool {
        self.functions().any(|(_, function)| function.depth.is_some())
    }

    /// Empty for code that has none, and `None` if they were not looked for.
    pub(crate) fn coroutine_sizes(&self) -> Option<&[CoroutineSize]> {
        self.coroutines.as_deref().or(self.modules.iter().all(|module| !module.may_suspend).then_some(&[]))
    }

    /// Every function, with its module.
    pub fn functions(&self) -> impl Iterator<Item = (&ModuleReport, &FunctionReport)> + Clone {
        self.modules.iter().flat_map(|module| module.functions.iter().map(move |function| (module, function)))
    }
}

impl ModuleReport {
    /// Where an instruction of a function stands in a text input.
    pub(crate) fn position_of(&self, function: &FunctionReport, instruction: u32) -> Option<Location> {
        let positions = self.instruction_positions.get(&function.name)?;
        let [_, line, column] = positions[positions.binary_search_by_key(&instruction, |position| position[0]).ok()?];
        Some(Location { file: self.path.clone(), line, column })
    }
}

fn is_zero(count: &u32) -> bool {
    *count == 0
}

impl FunctionReport {
    /// The demangled name, with a Rust instance's type arguments.
    pub(crate) fn full_name(&self) -> String {
        format!("{}{}", self.display_name, self.type_arguments)
    }

    pub(crate) fn short_name(&self) -> String {
        crate::symbol::short_name(&self.full_name())
    }

    /// What LLVM's code generator did, if that is known.
    pub fn measured(&self) -> Option<&Measured> {
        self.measured.as_ref()?.as_ref()
    }

    /// Its part of a recorded run, if one covers it.
    pub fn profiled(&self) -> Option<&Profiled> {
        self.profiled.as_ref()?.as_ref()
    }

    /// By measurement if there is one, and else by the estimate.
    pub(crate) fn spills(&self) -> bool {
        self.measured().map_or(self.spill_likely, Measured::has_spills)
    }

    /// For a report that has no verdict, its guess.
    pub(crate) fn verdict_or_guess(&self) -> SpillVerdict {
        self.verdict.unwrap_or(if self.spill_likely { SpillVerdict::Yes } else { SpillVerdict::No })
    }

    /// The one place that a table gives.
    pub(crate) fn peak_place(&self, mode: Mode) -> Option<&Place> {
        match &self.pressure_at {
            Some(place) if mode == Mode::Values => Some(place),
            _ => self.max_live_at.as_ref(),
        }
    }
}

impl FindingReport {
    pub(crate) fn has_ir_name(&self) -> bool {
        self.subject.starts_with('%')
    }
}

impl Settings {
    pub(crate) fn of(options: &Options) -> Self {
        Self {
            mode: options.mode,
            passes: options.passes.clone(),
            target: options.target.clone(),
            cpu: options.cpu.clone(),
            measure: options.measure,
            opt_level: if options.measure { options.opt_level.map(|level| level as u8) } else { None },
        }
    }

    /// How these differ from `others`, in words; `None` if they do not.
    pub(crate) fn difference(&self, others: &Self) -> Option<String> {
        let flags = |settings: &Self| {
            let flag = |name: &str, value: &Option<String>| {
                value.as_ref().map_or(format!("no {name}"), |value| format!("{name} {value}"))
            };
            let mode = if settings.mode == Mode::Variables { "--variables" } else { "no --variables" };
            [
                mode.to_owned(),
                flag("--passes", &settings.passes),
                flag("--target", &settings.target),
                flag("--cpu", &settings.cpu),
            ]
        };
        let pairs =
            ["mode", "pipeline", "target", "target CPU"].into_iter().zip(flags(self).into_iter().zip(flags(others)));
        let differing = pairs.filter(|(_, (own, other))| own != other);
        let mut reasons: Vec<_> =
            differing.map(|(what, (own, other))| format!("another {what} ({own}, against {other})")).collect();
        let [own, other] = [self, others].map(|settings| settings.opt_level.unwrap_or(OptLevel::default() as u8));
        if self.measure && others.measure && own != other {
            reasons.push(format!("another level of code generation (--opt-level {own}, against --opt-level {other})"));
        }
        (!reasons.is_empty()).then(|| reasons.join(" and "))
    }
}
