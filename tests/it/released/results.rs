//! The third release: what it added to the report, and the results of `stack`, `async`, `explain` and `blame`.

use std::fmt::Debug;
use std::hash::Hash;

use irlive::{
    AsyncEdit, AsyncSaving, Blame, CodeGenerator, CopyTraffic, Coroutine, CoroutineSize, Coroutines, Depth, Error,
    Experiment, Explanation, FrameObject, FunctionReport, Goal, Held, HeldRole, Lint, Location, LoopReport, Measured,
    ModuleReport, ObjectKind, Outside, Place, Profiled, Recorder, Recording, Report, Saves, SpillTraffic, SpillVerdict,
    SpilledSlot, Stack, StackUsage, Suspend, SuspendKind, Unknown, UnknownKind,
};
use serde::Serialize;
use serde::de::DeserializeOwned;

#[test]
fn the_report_keeps_what_was_added_to_it() {
    fields! {
        Report { coroutines: Option<Vec<CoroutineSize>>, recording: Option<Recording> }
        ModuleReport { may_suspend: bool }
        FunctionReport { without_ir: bool, profiled: Option<Option<Profiled>>, depth: Option<Box<Depth>> }
        LoopReport { copies: Option<CopyTraffic> }
        Measured { copies: Option<CopyTraffic>, saves: Option<Saves>, from: Option<CodeGenerator> }
        Measured { approximate_names: bool }
        SpillTraffic { share: Option<f64> }
        CopyTraffic { count: u32, cost: f64 }
        Saves { registers: u32, frequency: f64, call_frequency: f64 }
        Profiled { share: f64, spill_share: Option<f64>, executed: Option<u64>, placed: bool, address: Option<u64> }
        Recording { path: String, recorder: Recorder, samples: Option<u64>, instructions: Option<u64> }
        Recording { spill_share: f64, unmatched_share: f64, outside_share: f64, outside: Vec<Outside> }
        Outside { name: String, share: f64 }
        CoroutineSize { name: String, display_name: String, type_arguments: String, input: String }
        CoroutineSize { location: Option<Location>, bytes: u64 }
        Depth { depth_bytes: u64, bounded: bool, path: Vec<String>, path_bytes: Vec<u64>, inferred_steps: Vec<usize> }
        Depth { path_is_cut: bool, unknowns: Vec<Unknown> }
        Unknown { kind: UnknownKind, function: String }
    }
    implement!(CopyTraffic, Saves, Profiled, Recording, Outside, CoroutineSize, Depth, Unknown, UnknownKind, Recorder,
        CodeGenerator => Clone + Debug + PartialEq + Send + Sync + Serialize + DeserializeOwned + schemars::JsonSchema);
    implement!(CopyTraffic, CoroutineSize, Depth, Unknown, UnknownKind, Recorder, CodeGenerator => Eq);
    implement!(CopyTraffic, Saves, Profiled, UnknownKind, Recorder, CodeGenerator => Copy);
    implement!(CopyTraffic, Depth => Default);
    implement!(UnknownKind => Ord);
    let _: fn(&FunctionReport) -> Option<&Profiled> = FunctionReport::profiled;
    spelt! {
        CodeGenerator { Compiler: "compiler", Irlive: "irlive" }
        Recorder { Perf: "perf", Callgrind: "callgrind", Samply: "samply", Profdata: "profdata" }
        UnknownKind { Recursion: "recursion", DynamicFrame: "dynamic-frame", IndirectCall: "indirect-call" }
        UnknownKind { Assembly: "assembly", External: "external" }
        Lint { UnsharedSlot: "unshared-slot", LargeAggregateCopy: "large-aggregate-copy" }
        Lint { ConventionMismatch: "convention-mismatch" }
    }
}

#[test]
fn stacks_keep_their_fields_traits_and_variants() {
    fields! {
        Stack { functions: Vec<StackUsage>, unknowns: Vec<Unknown>, assumptions: Vec<String>, errors: Vec<Error> }
        StackUsage { name: String, display_name: String, input: String, location: Option<Location>, is_root: bool }
        StackUsage { stack_bytes: u64, depth: Depth }
        FrameObject { name: Option<String>, kind: ObjectKind, bytes: u64, offset: i64, inlined_from: Option<String> }
        FrameObject { ty: Option<String>, location: Option<Location>, origin: Option<String> }
        FrameObject { coroutine: Option<String>, shares_bytes: bool }
    }
    implement!(Stack, StackUsage, FrameObject, ObjectKind => Clone + Debug + Send + Sync + Serialize);
    implement!(FrameObject, ObjectKind => Default + DeserializeOwned);
    implement!(ObjectKind => Copy + Eq + Hash);
    let _: fn(&StackUsage) -> &[FrameObject] = StackUsage::objects;
    spelt! {
        ObjectKind { Variable: "variable", Spill: "spill", SavedRegister: "saved-register" }
        ObjectKind { OutgoingArguments: "outgoing-arguments", Guard: "guard", SanitizerRedZone: "sanitizer-red-zone" }
        ObjectKind { Padding: "padding", Unplaced: "unplaced" }
    }
}

#[test]
fn coroutines_keep_their_fields_traits_and_variants() {
    fields! {
        Coroutines { coroutines: Vec<Coroutine>, nested: Vec<Coroutine>, errors: Vec<Error> }
        Coroutine { id: String, size: CoroutineSize, suspends: Vec<Suspend>, savings: Vec<AsyncSaving> }
        Coroutine { approximate_layout: bool, is_own: bool }
        Suspend { kind: SuspendKind, location: Option<Location>, bytes: u64, held: Vec<Held> }
        Held { name: String, bytes: u64, used_later: Option<bool>, role: HeldRole, ty: String }
        Held { location: Option<Location>, stored_twice: bool, address_given_to: Option<String> }
        Held { coroutines: Vec<String> }
        AsyncSaving { edit: AsyncEdit, name: String, location: Option<Location>, bytes: u64, approximate: bool }
        AsyncSaving { message: String }
    }
    implement!(Coroutines => Clone + Debug + Send + Sync + Serialize);
    implement!(Coroutine, Suspend, Held, AsyncSaving, AsyncEdit, HeldRole, SuspendKind
        => Clone + Debug + Send + Sync + Serialize + DeserializeOwned);
    implement!(AsyncEdit, HeldRole, SuspendKind => Copy + Eq);
    implement!(SuspendKind => Default + Ord);
    let _: for<'a> fn(&'a Coroutines, &str) -> Option<&'a Coroutine> = Coroutines::get;
    spelt! {
        AsyncEdit { NarrowerScope: "narrower-scope", Reference: "reference", Heap: "heap" }
        HeldRole { Argument: "argument", Variable: "variable", Awaited: "awaited", Temporary: "temporary" }
        HeldRole { Value: "value", Promise: "promise", Elided: "elided" }
        SuspendKind { Initial: "initial", Await: "await", Yield: "yield", Final: "final", Any: "any" }
    }
}

#[test]
fn explanations_and_blame_keep_their_fields_traits_and_variants() {
    fields! {
        Explanation { path: String, name: String, display_name: String, max_live: u32, measured: Option<Measured> }
        Explanation { profiled: Option<Profiled>, spilled: Vec<SpilledSlot>, verdict: SpillVerdict, summary: String }
        Explanation { place: Place, advice: Vec<String> }
        SpilledSlot { values: Vec<String>, label: String, traffic: SpillTraffic }
        Blame { path: String, name: String, display_name: String, pipeline: String, goal: Goal }
        Blame { culprit: Option<String>, measured: Option<Measured>, profiled: Option<Profiled> }
        Blame { experiments: Vec<Experiment>, without_culprit: Option<Measured>, remedy: Option<String> }
        Experiment { change: String, measured: Measured, weight: f64, moved: f64, helps: bool, risky: bool }
        Experiment { compiled: bool, flags: Vec<String>, patch: Option<String> }
    }
    implement!(Explanation, SpilledSlot, Blame, Experiment, Goal
        => Clone + Debug + Send + Sync + Serialize + DeserializeOwned);
    implement!(Goal => Copy + Eq + clap::ValueEnum);
    spelt! {
        Goal { Spills: "spills", Stack: "stack", Occupancy: "occupancy" }
    }
}
