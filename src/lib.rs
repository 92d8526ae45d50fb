//! What spills, what fills the stack and what a future holds, in C, C++, Rust, and anything else that
//! compiles through LLVM.
//!
//! Liveness is **exact**, register pressure is **estimated**, and spills and frames are **measured** by
//! LLVM's own code generator. As a gate in CI, irlive catches regressions, and a frontend's broken SSA
//! and misused stack slots.
//!
//! The `analyze_*` functions give a finished [`Report`]. The `load_*` functions give plain
//! [`Function`]s to ask questions of, with [`Liveness`], [`Pressure`], [`Interference`],
//! [`Neededness`] and [`findings`]. An [`Engine`] does what the command does: it compiles source
//! files and projects, and explains, blames, lays out frames and futures, checks and compares.
//!
//! ```
//! use irlive::{Liveness, Mode, Options};
//!
//! let ir = b"define i32 @f(i32 %a, i32 %b) {
//!   entry:
//!     %sum = add i32 %a, %b
//!     br label %exit
//!   exit:
//!     %product = mul i32 %sum, %a
//!     ret i32 %product
//! }";
//! let modules = irlive::load_bytes("f.ll", ir, &Options::default())?;
//! let f = modules[0].function("f").unwrap();
//! let live = Liveness::new(f, Mode::Values);
//!
//! let exit = f.block("%exit").unwrap();
//! let live_in: Vec<_> = live.live_in(exit).map(|value| f.value_name(value)).collect();
//! assert_eq!(live_in, ["%a", "%sum"]);
//!
//! let product = f.value("%product").unwrap();
//! assert_eq!(live.live_after(f.definition(product).unwrap()), [product]);
//! assert_eq!(live.max_live(), 2);
//! # Ok::<(), irlive::Error>(())
//! ```
//!
//! A frontend can check the module that it has just built, with no file in between:
//!
//! ```
//! use irlive::inkwell::context::Context;
//! use irlive::{Lint, Options};
//!
//! let context = Context::create();
//! let module = context.create_module("m");
//! let builder = context.create_builder();
//! let int = context.i32_type();
//! let function = module.add_function("answer", int.fn_type(&[], false), None);
//! builder.position_at_end(context.append_basic_block(function, "entry"));
//! let slot = builder.build_alloca(int, "x")?;
//! builder.build_return(Some(&builder.build_load(int, slot, "loaded")?))?;
//!
//! let report = irlive::analyze_module(&module, &Options::default())?;
//! let (_, answer) = report.functions().next().unwrap();
//! assert_eq!((answer.findings[0].id, &*answer.findings[0].subject), (Lint::UninitRead, "%x"));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! # LLVM runs in your process
//!
//! Syntax errors and invalid IR come back as an [`Error`]. But LLVM's readers are not hardened:
//! damaged bitcode or absurdly nested text can make them crash, call `exit`, hang or take all
//! memory, and so can a pipeline in [`Options::passes`]. That ends or stalls **your** process,
//! and no size, time or memory limit applies. The `irlive` command contains all this in worker
//! processes, so run that on input that you do not trust.
//!
//! The first load of text or bitcode sets LLVM's process-wide option
//! `-disable-auto-upgrade-debug-info`. From then on LLVM's readers no longer verify or strip debug
//! info by themselves, for your own calls too.
//!
//! [`Options::measure`] runs LLVM's code generator. Its first use registers every back end, and
//! installs a handler for LLVM's fatal errors in place of any that you have. Both are process-wide.
//! A fatal error then costs one function, and leaks the copy of the module that it happened in.

mod blame;
mod check;
#[doc(hidden)]
pub mod cli;
mod coroutine;
mod demangler;
mod diff;
mod driver;
mod engine;
mod error;
mod frame;
mod input;
mod interference;
mod ir;
mod lints;
mod liveness;
mod llvm;
mod options;
mod ordering;
mod origin;
mod parallel;
mod paths;
mod plan;
mod pressure;
mod printable;
mod profile;
mod progress;
mod render;
mod report;
mod repository;
mod stack;
mod symbol;
mod target;
mod triple;
mod view;
mod weighing;
mod wire;
mod worker;

use std::path::Path;

pub use blame::{Blame, Experiment, Goal};
pub use check::{Diagnostic, Policy, Verdict};
pub use coroutine::{AsyncEdit, AsyncSaving, Coroutine, Coroutines, Held, Suspend};
pub use diff::{Change, CoroutineChange, Diff, Status, Total};
pub use driver::cargo::CargoSelection;
pub use engine::queries::check::Checked;
pub use engine::queries::diff::Compared;
pub use engine::{Engine, Found, Input};
pub use error::{Error, Label};
/// The inkwell that this crate was built with.
pub use inkwell;
use input::Discovery;
pub use interference::Interference;
pub use ir::coroutine::{HeldRole, SuspendKind};
pub use ir::{BlockId, Function, GpuUsage, InstId, Lto, Module, Profiled, Saves, ValueId};
pub use lints::{Finding, Lint, Neededness, findings};
pub use liveness::{Liveness, Mode, Peak, Point, Solver};
pub use llvm::LLVM_VERSION;
pub use options::{Filter, OptLevel, Options, PatternError, Scope};
use plan::Plan;
pub use pressure::{Cause, ClassPressure, Pressure, SpillVerdict};
pub use profile::Recorder;
pub use report::{
    BlockReport, CodeGenerator, CopyTraffic, CoroutineSize, Depth, FORMAT_VERSION, FindingReport, FunctionReport,
    Location, LoopReport, Measured, ModuleReport, Outside, Place, Recording, RelatedPlace, Report, Settings, Spill,
    SpillTraffic, Unknown, UnknownKind, Unmeasured,
};
pub use stack::{FrameObject, ObjectKind, Stack, StackUsage};
pub use target::{Class, Target, TripleSource};
pub use view::{Explanation, SpilledSlot};

/// Loads every module in a file or a directory, and stops at the first that fails.
pub fn load_path(path: impl AsRef<Path>, options: &Options) -> Result<Vec<Module>, Error> {
    let mut discovery = Discovery::new(u64::MAX);
    discovery.add_path(path.as_ref());
    load_units(discovery, options)
}

/// Loads every module in text, bitcode, an object or an archive. `name` stands for the path.
pub fn load_bytes(name: &str, bytes: &[u8], options: &Options) -> Result<Vec<Module>, Error> {
    let mut discovery = Discovery::new(u64::MAX);
    discovery.add_bytes(name, bytes);
    load_units(discovery, options)
}

/// Verifies and loads a module that you hold. It is not changed: [`Options::passes`] runs on a copy.
pub fn load_module(module: &inkwell::module::Module, options: &Options) -> Result<Module, Error> {
    llvm::lower_held(module, &Plan::of(options))
}

/// [`load_path`], and then every analysis.
pub fn analyze_path(path: impl AsRef<Path>, options: &Options) -> Result<Report, Error> {
    Report::new(&load_path(path, options)?, options)
}

/// [`load_bytes`], and then every analysis.
pub fn analyze_bytes(name: &str, bytes: &[u8], options: &Options) -> Result<Report, Error> {
    Report::new(&load_bytes(name, bytes, options)?, options)
}

/// [`load_module`], and then every analysis.
pub fn analyze_module(module: &inkwell::module::Module, options: &Options) -> Result<Report, Error> {
    Report::new(&[load_module(module, options)?], options)
}

fn load_units(discovery: Discovery, options: &Options) -> Result<Vec<Module>, Error> {
    let mut modules = Vec::new();
    for unit in discovery.units {
        let unit = unit?;
        modules.extend(llvm::load(&unit.name, unit.read()?, &Plan::of(options))?.into_modules(&unit.name)?);
    }
    if let Some(first) = modules.first_mut() {
        first.warnings.extend(discovery.warnings);
    }
    Ok(modules)
}
