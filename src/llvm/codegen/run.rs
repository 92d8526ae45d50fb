//! Runs LLVM's code generator, on several threads, and keeps a failure to its own function.

use std::collections::BTreeMap;
use std::sync::Once;

use serde::de::IgnoredAny;
use serde::{Deserialize, Serialize};

use super::assembly::{self, Text};
use super::{Tracing, note_abandoned};
use crate::ir::Function;
use crate::llvm::machine::MachineSpec;
use crate::llvm::opened::{Bodies, Image};
use crate::llvm::{LLVM_VERSION, bridge, raw};
use crate::triple::Triple;
use crate::wire::Encoded;

/// Each thread reads the module again, in time and in memory.
const MOST_THREADS: usize = 16;
/// Fewer compile in about the time that a thread takes to set up.
const LEAST_INSTRUCTIONS_PER_THREAD: usize = 1000;
/// Twice what `llc` gets on its main thread.
const STACK_BYTES: usize = 16 << 20;

/// What `irlive_compile` sends, as far as it is read here. The rest waits until somebody wants it.
#[derive(Deserialize)]
#[serde(rename_all = "snake_case")]
enum Event {
    Function {
        position: u32,
        accesses: Vec<IgnoredAny>,
    },
    Globals(IgnoredAny),
    /// A function that the back end made has no position.
    Surveyed {
        position: Option<u32>,
    },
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

/// What became of a function.
#[derive(Serialize, Deserialize)]
pub(super) enum Fate {
    Compiled { event: Encoded, has_spills: bool, texts: Vec<Text> },
    NoAllocator,
    NotEmitted,
    Failed(String),
}

/// The maps are by position. The surveys are the bridge's events.
#[derive(Default)]
pub(super) struct Results {
    /// A function that LLVM passed over has none.
    pub fates: BTreeMap<u32, Fate>,
    pub surveys: BTreeMap<u32, Encoded>,
    /// Of the functions that the outliner made.
    pub outlined: Vec<Encoded>,
    pub globals: Option<Encoded>,
}

pub(super) struct Run<'a> {
    pub image: &'a Image<'a>,
    pub spec: &'a MachineSpec,
    pub tracing: Tracing,
    pub surveys: bool,
}

/// The outliner looks for repeats in all of a module at once, so what these call depends on which are compiled together.
pub(super) fn may_outline(spec: &MachineSpec, functions: &[&Function]) -> bool {
    !["x86_64", "i386"].contains(&Triple(&spec.triple).architecture())
        && functions.iter().any(|function| function.attributes.minimize_size)
}

/// The positions for each thread: largest first, each to the thread with the least so far.
fn share_out(functions: &[&Function], most_threads: usize) -> Vec<Vec<u32>> {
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

impl Run<'_> {
    /// An error is about the whole module.
    pub fn on(&self, functions: &[&Function]) -> Result<Results, String> {
        static PLAIN_DEBUG_VALUES: Once = Once::new();
        if !bridge::IS_BUILT {
            return Err("a build with the `no-link` feature cannot run the code generator".into());
        } else if self.tracing >= Tracing::On {
            // On x86 they would otherwise name instructions, and not registers.
            PLAIN_DEBUG_VALUES.call_once(|| raw::set_option(c"-experimental-debug-variable-locations=false"));
        }
        let _span = tracing::info_span!("measure", functions = functions.len()).entered();
        let most_threads = if self.surveys && may_outline(self.spec, functions) { 1 } else { MOST_THREADS };
        std::thread::scope(|scope| {
            let start = |share| {
                let thread = std::thread::Builder::new().stack_size(STACK_BYTES);
                thread
                    .spawn_scoped(scope, || self.compile_all(share))
                    .map_err(|error| format!("cannot start a thread: {error}"))
            };
            let threads: Vec<_> = share_out(functions, most_threads).into_iter().map(start).collect();
            let mut all = Results::default();
            for thread in threads {
                let results = thread?.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))?;
                all.fates.extend(results.fates);
                all.surveys.extend(results.surveys);
                all.outlined.extend(results.outlined);
                all.globals = results.globals;
            }
            Ok(all)
        })
    }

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
    fn compile(&self, positions: &[u32], results: &mut Results) -> Result<Option<Failure>, String> {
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
        let Results { fates, surveys, outlined, globals } = results;
        for message in messages {
            match serde_json::from_slice(&message).expect("the bridge sends events") {
                Event::Function { position, accesses } => {
                    let has_spills = !accesses.is_empty();
                    fates.insert(position, Fate::Compiled { event: message.into(), has_spills, texts: Vec::new() });
                }
                Event::Assembly(text) => {
                    for (position, printed) in assembly::by_function(&text) {
                        if let Some(Fate::Compiled { texts, .. }) = fates.get_mut(&position) {
                            *texts = printed;
                        }
                    }
                }
                Event::Globals(_) => *globals = Some(message.into()),
                Event::Surveyed { position: Some(position) } => _ = surveys.insert(position, message.into()),
                Event::Surveyed { position: None } => outlined.push(message.into()),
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
