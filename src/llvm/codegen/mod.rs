//! Runs LLVM's code generator, on several threads, and keeps a failure to its own function.

mod assembly;
mod cache;
mod outcome;

use std::collections::BTreeMap;
use std::sync::Once;
use std::sync::atomic::{AtomicBool, Ordering};

use serde::{Deserialize, Serialize};

use super::machine::MachineSpec;
use super::opened::{Bodies, Image};
use super::{LLVM_VERSION, bridge, raw};
use crate::ir::survey::{FunctionSurvey, Globals, Survey};
use crate::ir::{Compiled, Function};
use crate::triple::Triple;
pub(super) use cache::Cache;
use outcome::Outcome;

/// Each thread reads the module again, in time and in memory.
const MOST_THREADS: usize = 16;
/// Fewer compile in about the time that a thread takes to set up.
const LEAST_INSTRUCTIONS_PER_THREAD: usize = 1000;
/// Twice what `llc` gets on its main thread.
const STACK_BYTES: usize = 16 << 20;

static WAS_ABANDONED: AtomicBool = AtomicBool::new(false);

/// Whether LLVM has been abandoned in the midst of some work in this process, after a crash or a fatal error. It may
/// have left memory in any state, so nothing that the process computes afterwards is worth keeping.
pub(crate) fn was_abandoned() -> bool {
    WAS_ABANDONED.load(Ordering::Relaxed)
}

pub(super) fn note_abandoned() {
    WAS_ABANDONED.store(true, Ordering::Relaxed);
}

/// How much is wanted of a function that is measured. Each level includes those before it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub(crate) enum Extent {
    /// The compiler's record is enough, where there is one.
    Figures,
    /// Where the spills are.
    Places,
    /// Where the copies are, even in a function with no spill.
    Copies,
    /// What each spill slot holds.
    Traces,
    /// The machine code.
    Code,
}

/// Whether to find out what each spill slot holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Tracing {
    Off,
    On,
    /// Get the machine code too.
    WithCode,
}

/// What to find out, besides the figures.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Extra {
    Tracing(Tracing),
    Survey,
}

/// What `irlive_compile` sends.
#[derive(Deserialize)]
#[serde(rename_all = "snake_case")]
enum Event {
    Function(Box<Outcome>),
    Globals(Globals),
    Surveyed(Box<FunctionSurvey>),
    /// Of all the functions of one run.
    Assembly(String),
    NoAllocator,
    GaveUp(Failure),
}

#[derive(Deserialize)]
struct Failure {
    reason: String,
    /// The function that was being compiled, if any was.
    suspect: Option<u32>,
}

/// What became of a function. One that LLVM passed over has none.
enum Fate {
    Compiled(Box<Outcome>),
    NoAllocator,
    Failed(String),
}

#[derive(Default)]
struct Results {
    fates: BTreeMap<u32, Fate>,
    survey: Survey,
}

/// Sets each function's `compiled`. An error is about the whole module. The survey is empty unless it was asked for.
pub(super) fn measure(
    image: &Image,
    spec: &MachineSpec,
    functions: &mut [&mut Function],
    extra: Extra,
) -> Result<Survey, String> {
    static PLAIN_DEBUG_VALUES: Once = Once::new();
    let (surveys, tracing) = match extra {
        Extra::Tracing(tracing) => (false, tracing),
        Extra::Survey => (true, Tracing::Off),
    };
    if functions.is_empty() && !surveys {
        return Ok(Survey::default());
    } else if !bridge::IS_BUILT {
        return Err("a build with the `no-link` feature cannot run the code generator".into());
    } else if tracing >= Tracing::On {
        // On x86 they would otherwise name instructions, and not registers.
        PLAIN_DEBUG_VALUES.call_once(|| raw::set_option(c"-experimental-debug-variable-locations=false"));
    }
    let _span = tracing::info_span!("measure", functions = functions.len()).entered();
    let compiler = Compiler { image, spec, tracing, surveys };
    // The outliner looks for repeats in all of a module at once.
    let may_outline = !["x86_64", "i386"].contains(&Triple(&spec.triple).architecture())
        && functions.iter().any(|function| function.attributes.minimize_size);
    let shares = share_out(functions, if surveys && may_outline { 1 } else { MOST_THREADS });
    let Results { mut fates, mut survey } = Results::default();
    std::thread::scope(|scope| {
        let start = |share| {
            let thread = std::thread::Builder::new().stack_size(STACK_BYTES);
            thread
                .spawn_scoped(scope, || compiler.compile_all(share))
                .map_err(|error| format!("cannot start a thread: {error}"))
        };
        for thread in shares.into_iter().map(start).collect::<Vec<_>>() {
            let results = thread?.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))?;
            fates.extend(results.fates);
            survey.globals = results.survey.globals;
            survey.functions.extend(results.survey.functions);
        }
        Ok::<_, String>(())
    })?;
    for function in functions {
        function.compiled = match fates.remove(&function.position) {
            Some(Fate::Compiled(outcome)) => outcome.interpret(function, tracing),
            Some(Fate::NoAllocator) => Compiled::NoAllocator,
            Some(Fate::Failed(reason)) => Compiled::Failed(reason, None),
            None => Compiled::NotEmitted,
        };
    }
    survey.functions.sort_by_key(|function| function.position);
    Ok(survey)
}

/// The positions for each thread: largest first, each to the thread with the least so far.
fn share_out(functions: &[&mut Function], most_threads: usize) -> Vec<Vec<u32>> {
    let mut sizes: Vec<_> = functions.iter().map(|function| (function.insts.len(), function.position)).collect();
    sizes.sort_unstable_by(|one, other| other.cmp(one));
    let total: usize = sizes.iter().map(|(size, _)| size).sum();
    let most = rayon::current_num_threads().min(most_threads).min(functions.len()).max(1);
    let mut shares = vec![(0, Vec::new()); (total / LEAST_INSTRUCTIONS_PER_THREAD).clamp(1, most)];
    for (size, position) in sizes {
        if let Some((load, positions)) = shares.iter_mut().min_by_key(|(load, _)| *load) {
            *load += size;
            positions.push(position);
        }
    }
    shares.into_iter().map(|(_, positions)| positions).collect()
}

struct Compiler<'a> {
    image: &'a Image<'a>,
    spec: &'a MachineSpec,
    tracing: Tracing,
    surveys: bool,
}

impl Compiler<'_> {
    /// A function is blamed only once it has failed on its own.
    fn compile_all(&self, positions: Vec<u32>) -> Result<Results, String> {
        let mut results = Results::default();
        let mut batches = vec![positions];
        while let Some(mut batch) = batches.pop() {
            let Some(failure) = self.compile(&batch, &mut results)? else { continue };
            let was_alone = batch.len() == 1;
            batch.retain(|position| !results.fates.contains_key(position));
            if failure.suspect.is_none()
                && let Some(failure) = self.compile(&[], &mut results)?
            {
                return Err(failure.reason);
            } else if was_alone {
                results.fates.extend(batch.pop().map(|position| (position, Fate::Failed(failure.reason))));
                continue;
            }
            // A failed attempt cannot be freed, so the next ones are smaller.
            let suspects = batch.extract_if(.., |position| Some(*position) == failure.suspect).collect();
            let half = batch.split_off(batch.len() / 2);
            batches.extend([suspects, half, batch].into_iter().filter(|batch| !batch.is_empty()));
        }
        Ok(results)
    }

    /// One run of the pipeline on a fresh copy. It goes on until LLVM gives up.
    fn compile(&self, positions: &[u32], Results { fates, survey }: &mut Results) -> Result<Option<Failure>, String> {
        let missing = || format!("this build of LLVM {LLVM_VERSION} has no back end for {}", self.spec.triple);
        let machine = self.spec.create().ok_or_else(missing)?;
        self.spec.check_cpu(&machine)?;
        let parsed = self.image.parse(Some(&machine), Bodies::OnDemand)?;
        self.spec.retarget(&parsed.module, &machine);
        let module = parsed.module.as_mut_ptr();
        let choices = bridge::Choices {
            trace: self.tracing >= Tracing::On,
            hoists: !self.spec.back_end.stops_hoisting,
            uses_basic_allocator: self.spec.back_end.uses_basic_allocator,
            surveys: self.surveys,
            prints: self.tracing == Tracing::WithCode,
            traps_unreachable: self.spec.back_end.traps_unreachable,
        };
        // SAFETY: the module and the machine are this thread's own, and each position is a definition's.
        let messages = bridge::collect(|sink| unsafe {
            bridge::irlive_compile(module, machine.as_mut_ptr(), positions.as_ptr(), positions.len(), choices, sink);
        });
        for message in messages {
            match serde_json::from_slice(&message).expect("the bridge sends events") {
                Event::Function(outcome) => _ = fates.insert(outcome.position, Fate::Compiled(outcome)),
                Event::Assembly(text) => {
                    for (position, texts) in assembly::by_function(&text) {
                        if let Some(Fate::Compiled(outcome)) = fates.get_mut(&position) {
                            outcome.texts = texts;
                        }
                    }
                }
                Event::Globals(globals) => survey.globals = globals,
                Event::Surveyed(function) => survey.functions.push(*function),
                Event::NoAllocator => fates.extend(positions.iter().map(|&position| (position, Fate::NoAllocator))),
                Event::GaveUp(failure) => {
                    note_abandoned();
                    // The abandoned passes still point into both.
                    std::mem::forget((parsed, machine));
                    return Ok(Some(failure));
                }
            }
        }
        Ok(None)
    }
}
