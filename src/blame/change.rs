//! What a programmer can change: a flag, a loop's pragma, a callee's attribute, or what the optimiser may know.

use serde::{Deserialize, Serialize};

use crate::ir::Frontend;
use crate::ir::edit::Edit;
use crate::report::Location;
use crate::view::listed;

const LLVM_WITH_OPT_DISABLE: u32 = 22;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) enum Change {
    Flag(Switch),
    Loop {
        at: Location,
        hint: Hint,
    },
    /// At the top of a loop's body, or before a line. With `memory`, what has been loaded is forgotten too.
    Hide {
        at: Location,
        is_loop: bool,
        variables: Vec<String>,
        memory: bool,
        stops: Kind,
    },
    /// `at` is its definition or, for Rust, any line inside it.
    Callee {
        at: Location,
        name: String,
        is_cold: bool,
    },
    /// The calls of one statement.
    Call {
        at: Location,
        name: String,
    },
}

/// Turns something off for a whole file or crate.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) enum Switch {
    Vectorizing,
    Slp,
    Unrolling,
    Licm,
    MachineLicm,
    AllHoisting,
    Gvn,
    AllReuse,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) enum Hint {
    Scalar,
    Width(u32),
    NoInterleaving,
    NoUnrolling,
}

/// The optimisation that a change holds back.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Kind {
    Vectorizing,
    Width,
    Interleaving,
    Slp,
    Unrolling,
    Hoisting,
    Reuse,
    Inlining,
}

impl Kind {
    /// The usual one first.
    pub fn passes(self) -> &'static [&'static str] {
        match self {
            Self::Vectorizing | Self::Width | Self::Interleaving => &["loop-vectorize"],
            Self::Slp => &["slp-vectorizer"],
            Self::Unrolling => &["loop-unroll", "loop-unroll-full"],
            Self::Hoisting => &["licm"],
            Self::Reuse => &["gvn", "early-cse"],
            Self::Inlining => &["inline", "always-inline"],
        }
    }

    pub fn of_pass(pass: &str) -> Option<Self> {
        let kinds = [Self::Vectorizing, Self::Slp, Self::Unrolling, Self::Hoisting, Self::Reuse, Self::Inlining];
        kinds.into_iter().find(|kind| kind.passes().contains(&pass))
    }

    /// What its passes do.
    pub fn description(self) -> &'static str {
        match self {
            Self::Vectorizing | Self::Width | Self::Interleaving => "vectorises loops",
            Self::Slp => "vectorises straight-line code",
            Self::Unrolling => "unrolls loops",
            Self::Hoisting => "moves work out of loops",
            Self::Reuse => "reuses earlier results",
            Self::Inlining => "inlines calls",
        }
    }
}

impl Switch {
    pub const ALL: [Self; 8] = [
        Self::Vectorizing,
        Self::Slp,
        Self::Unrolling,
        Self::Licm,
        Self::Gvn,
        Self::AllHoisting,
        Self::MachineLicm,
        Self::AllReuse,
    ];

    pub fn kind(self) -> Kind {
        match self {
            Self::Vectorizing => Kind::Vectorizing,
            Self::Slp => Kind::Slp,
            Self::Unrolling => Kind::Unrolling,
            Self::Licm | Self::MachineLicm | Self::AllHoisting => Kind::Hoisting,
            Self::Gvn | Self::AllReuse => Kind::Reuse,
        }
    }

    fn words(self) -> &'static str {
        match self {
            Self::Vectorizing => "loop vectorising",
            Self::Slp => "SLP vectorising",
            Self::Unrolling => "unrolling",
            Self::Licm => "LICM",
            Self::MachineLicm => "the code generator's hoisting",
            Self::AllHoisting => "all hoisting",
            Self::Gvn => "GVN",
            Self::AllReuse => "GVN and EarlyCSE",
        }
    }

    /// The passes that do not run at all. The compilers' own flags tune the others.
    pub fn skipped(self, frontend: Frontend) -> &'static [&'static str] {
        match self {
            Self::Unrolling if frontend != Frontend::Clang => Kind::Unrolling.passes(),
            Self::Slp | Self::Licm | Self::AllHoisting | Self::AllReuse => self.kind().passes(),
            Self::Gvn => &["gvn"],
            Self::Vectorizing | Self::Unrolling | Self::MachineLicm => &[],
        }
    }

    pub fn stops_machine_hoisting(self) -> bool {
        matches!(self, Self::MachineLicm | Self::AllHoisting)
    }

    fn own_flag(self, frontend: Frontend) -> Option<&'static str> {
        match (self, frontend) {
            (Self::Vectorizing, Frontend::Clang) => Some("-fno-vectorize"),
            (Self::Slp, Frontend::Clang) => Some("-fno-slp-vectorize"),
            (Self::Unrolling, Frontend::Clang) => Some("-fno-unroll-loops"),
            (Self::Vectorizing, Frontend::Rustc) => Some("-Cno-vectorize-loops"),
            (Self::Slp, Frontend::Rustc) => Some("-Cno-vectorize-slp"),
            _ => None,
        }
    }
}

/// The passes that `changes` skip, and that only LLVM's `-opt-disable` can.
fn passes_without_flag(changes: &[Change], frontend: Frontend) -> Vec<&'static str> {
    let switches = changes.iter().filter_map(Change::switch).filter(|switch| switch.own_flag(frontend).is_none());
    switches.flat_map(|switch| switch.skipped(frontend)).copied().collect()
}

/// The compiler's words for the flags among `changes`. LLVM's own options may each be given only once.
pub(crate) fn flags(changes: &[Change], frontend: Frontend) -> Vec<String> {
    let switches = changes.iter().filter_map(Change::switch);
    let mut flags: Vec<_> =
        switches.clone().filter_map(|switch| switch.own_flag(frontend)).map(str::to_owned).collect();
    let skipped = passes_without_flag(changes, frontend);
    let for_passes = (!skipped.is_empty()).then(|| format!("-opt-disable={}", skipped.join(",")));
    let for_machine = switches.into_iter().any(Switch::stops_machine_hoisting).then(|| "-disable-machine-licm".into());
    for option in for_passes.into_iter().chain(for_machine) {
        match frontend {
            Frontend::Clang => flags.extend(["-mllvm".into(), option]),
            Frontend::Rustc => flags.push(format!("-Cllvm-args={option}")),
            Frontend::Other => {}
        }
    }
    flags
}

/// Whether a compiler with this LLVM has the flags for `changes`.
pub(crate) fn has_flags(llvm: u32, changes: &[Change], frontend: Frontend) -> bool {
    llvm >= LLVM_WITH_OPT_DISABLE || frontend == Frontend::Other || passes_without_flag(changes, frontend).is_empty()
}

impl Hint {
    /// As `#pragma clang loop` spells it.
    pub fn options(self) -> String {
        match self {
            Self::Scalar => "vectorize(disable) interleave(disable)".into(),
            Self::Width(lanes) => format!("vectorize_width({lanes}) interleave_count(1)"),
            Self::NoInterleaving => "interleave_count(1)".into(),
            Self::NoUnrolling => "unroll(disable)".into(),
        }
    }

    fn metadata(self) -> Vec<(&'static str, u32)> {
        let width = "llvm.loop.vectorize.width";
        let interleaving = "llvm.loop.interleave.count";
        match self {
            Self::Scalar => vec![(width, 1), (interleaving, 1)],
            Self::Width(lanes) => vec![(width, lanes), (interleaving, 1)],
            Self::NoInterleaving => vec![(interleaving, 1)],
            Self::NoUnrolling => vec![("llvm.loop.unroll.disable", 1)],
        }
    }
}

impl Change {
    pub fn kind(&self) -> Kind {
        match self {
            Self::Flag(switch) => switch.kind(),
            Self::Loop { hint: Hint::Scalar, .. } => Kind::Vectorizing,
            Self::Loop { hint: Hint::Width(_), .. } => Kind::Width,
            Self::Loop { hint: Hint::NoInterleaving, .. } => Kind::Interleaving,
            Self::Loop { hint: Hint::NoUnrolling, .. } => Kind::Unrolling,
            Self::Hide { stops, .. } => *stops,
            Self::Callee { .. } | Self::Call { .. } => Kind::Inlining,
        }
    }

    /// How many things it names.
    pub fn parts(&self) -> usize {
        if let Self::Hide { variables, .. } = self { variables.len().max(1) } else { 1 }
    }

    pub fn switch(&self) -> Option<Switch> {
        if let Self::Flag(switch) = self { Some(*switch) } else { None }
    }

    /// `None` for a flag.
    pub fn place(&self) -> Option<&Location> {
        match self {
            Self::Flag(_) => None,
            Self::Loop { at, .. } | Self::Hide { at, .. } | Self::Callee { at, .. } | Self::Call { at, .. } => Some(at),
        }
    }

    /// Whether both together would say one thing twice, or two things that contradict each other.
    pub fn overlaps(&self, other: &Self) -> bool {
        let is_same_place = self.switch().is_some() || other.switch().is_some() || self.place() == other.place();
        is_same_place && self.kind().passes() == other.kind().passes()
    }

    /// What it does to the frontend's IR; `None` for a flag.
    pub fn edit(&self) -> Option<Edit<'_, Location>> {
        Some(match self {
            Self::Flag(_) => return None,
            Self::Loop { at, hint } => Edit::Hint { at, hints: hint.metadata().into_iter().collect() },
            Self::Hide { at, is_loop: true, variables, memory, .. } => {
                Edit::HideInLoop { at, variables, memory: *memory }
            }
            Self::Hide { at, variables, memory, .. } => Edit::Hide { at, variables, memory: *memory },
            Self::Callee { at, .. } => Edit::OutOfLine { at },
            Self::Call { at, .. } => Edit::CallsOutOfLine { at },
        })
    }

    /// `loops` names the loops, if it is about some.
    fn words(&self, loops: &str) -> String {
        match self {
            Self::Flag(switch) => format!("turn off {}", switch.words()),
            Self::Loop { hint: Hint::Scalar, .. } => format!("do not vectorise {loops}"),
            Self::Loop { hint: Hint::Width(lanes), .. } => format!("vectorise {loops} {lanes} wide"),
            Self::Loop { hint: Hint::NoInterleaving, .. } => format!("do not interleave {loops}"),
            Self::Loop { hint: Hint::NoUnrolling, .. } => format!("do not unroll {loops}"),
            Self::Hide { at, is_loop, variables, memory, stops } => {
                let hidden: Vec<_> =
                    variables.iter().cloned().chain(memory.then(|| "what memory holds".into())).collect();
                let place = if *is_loop { format!("in {loops}") } else { format!("before {}", at.short()) };
                let purpose = if *stops == Kind::Hoisting { "stop hoisting" } else { "stop reuse" };
                format!("{purpose} {place}, by hiding {}", listed(&hidden))
            }
            Self::Callee { name, is_cold, .. } => {
                format!("do not inline {name}{}", if *is_cold { ", which is cold" } else { "" })
            }
            Self::Call { at, name } => format!("do not inline {name} at {}", at.short()),
        }
    }
}

/// In a few words.
pub(crate) fn describe(changes: &[Change]) -> String {
    let have_one_hint = |one: &Change, other: &Change| matches!((one, other), (Change::Loop { hint: one, .. }, Change::Loop { hint: other, .. }) if one == other);
    let words = |group: &[Change]| {
        let places: Vec<_> = group.iter().filter_map(Change::place).map(Location::short).collect();
        group[0].words(&format!("the {} at {}", if group.len() == 1 { "loop" } else { "loops" }, listed(&places)))
    };
    changes.chunk_by(have_one_hint).map(words).collect::<Vec<_>>().join("; ")
}

/// What to write, and where.
pub(crate) fn remedy(changes: &[Change], frontend: Frontend) -> String {
    let is_rust = frontend == Frontend::Rustc;
    let sentence = |change: &Change| {
        let place = change.place()?.short();
        Some(match change {
            Change::Flag(_) => return None,
            _ if frontend == Frontend::Other => format!("In the frontend: {}.", describe(std::slice::from_ref(change))),
            Change::Loop { hint, .. } => {
                format!("Put `#pragma clang loop {}` before the loop at {place}.", hint.options())
            }
            Change::Hide { variables, .. } if is_rust => {
                format!("Start the loop at {place} with `{}`.", black_boxes(variables))
            }
            Change::Hide { is_loop: true, variables, memory, .. } => {
                format!("Start the loop at {place} with `{}`.", barrier(variables, *memory))
            }
            Change::Hide { variables, memory, .. } => format!("Put `{}` before {place}.", barrier(variables, *memory)),
            Change::Callee { name, .. } if is_rust => format!("Put `#[inline(never)]` on {name}."),
            Change::Callee { name, .. } => format!("Put `__attribute__((noinline))` on {name}, at {place}."),
            Change::Call { .. } => format!("Put `[[clang::noinline]]` before the statement at {place}."),
        })
    };
    let for_flags = match &flags(changes, frontend)[..] {
        [] => changes
            .iter()
            .any(|change| change.switch().is_some())
            .then(|| format!("In the pipeline, {}.", describe(changes))),
        words if is_rust => Some(format!("Compile its crate with `{}`, as through RUSTFLAGS.", words.join(" "))),
        words => Some(format!("Compile its file with `{}`.", words.join(" "))),
    };
    changes.iter().filter_map(sentence).chain(for_flags).collect::<Vec<_>>().join(" ")
}

/// A statement of C that hides variables from the optimiser, and makes no instruction.
pub(super) fn barrier(variables: &[String], memory: bool) -> String {
    let operands: Vec<_> = variables.iter().map(|name| format!(r#" "+r"({name})"#)).collect();
    format!(r#"__asm__ volatile("" :{}{});"#, operands.join(","), if memory { r#" : : "memory""# } else { "" })
}

pub(super) fn black_boxes(variables: &[String]) -> String {
    variables.iter().map(|name| format!("let {name} = core::hint::black_box({name});")).collect::<Vec<_>>().join(" ")
}
