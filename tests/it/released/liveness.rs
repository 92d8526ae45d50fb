//! The first two releases: loading, liveness, pressure, findings and the report.

use std::collections::BTreeMap;
use std::fmt::{Debug, Display};
use std::hash::Hash;

use irlive::inkwell::context::Context;
use irlive::{
    BlockId, BlockReport, Cause, Class, ClassPressure, Error, FORMAT_VERSION, Filter, Finding, FindingReport, Function,
    FunctionReport, InstId, Interference, LLVM_VERSION, Lint, Liveness, Location, LoopReport, Mode, Module,
    ModuleReport, Neededness, Options, PatternError, Peak, Place, Point, Pressure, Report, Settings, Solver, Spill,
    Target, TripleSource, ValueId,
};
use irlive::{GpuUsage, Label, Lto, Measured, OptLevel, RelatedPlace, Scope, SpillTraffic, SpillVerdict, Unmeasured};
use serde::Serialize;
use serde::de::DeserializeOwned;

use crate::support::Scratch;

const SOURCE: &str = "target triple = \"x86_64-unknown-linux-gnu\"
define i32 @f(i32 %a, i32 %b) {
entry:
  %sum = add i32 %a, %b
  %idle = mul i32 %sum, %a
  ret i32 %sum
}";

#[test]
fn types_keep_their_fields_traits_and_variants() {
    fields! {
        Error { path: String, message: String, line: Option<u32>, function: Option<String> }
        Options { mode: Mode, solver: Solver, passes: Option<String>, target: Option<String>, cpu: Option<String> }
        Options { filter: Filter, sets: bool }
        Finding { instruction: InstId, lint: Lint, value: Option<ValueId> }
        Peak { count: u32, point: Point }
        ClassPressure { peak: u32, limit: Option<u32>, across_call: u32, preserved: Option<u32> }
        Report { format_version: u32, settings: Settings, modules: Vec<ModuleReport>, errors: Vec<Error> }
        Settings { mode: Mode, passes: Option<String>, target: Option<String>, cpu: Option<String> }
        ModuleReport { path: String, triple: String, triple_source: TripleSource, source: Option<String> }
        ModuleReport { functions: Vec<FunctionReport>, definition_lines: BTreeMap<String, u32> }
        ModuleReport { source_checksums: BTreeMap<String, String>, warnings: Vec<String> }
        FunctionReport { name: String, display_name: String, max_live: u32, pressure: BTreeMap<Class, ClassPressure> }
        FunctionReport { spill_likely: bool, spill: Option<Spill>, max_live_at: Option<Place>, pressure_at: Option<Place> }
        FunctionReport { location: Option<Location>, instructions: u32, unoptimized: bool, fingerprint: String }
        FunctionReport { loops: Vec<LoopReport>, findings: Vec<FindingReport>, blocks: Option<Vec<BlockReport>> }
        Spill { class: Class, cause: Cause, needed: u32, available: u32, callee: Option<String> }
        Place { block: String, after: Option<u32>, loop_depth: u32, location: Option<Location>, inlined: Option<Location> }
        Location { file: String, line: u32, column: u32 }
        LoopReport { header: String, depth: u32, irreducible: bool, max_live: u32, location: Option<Location> }
        LoopReport { peak: BTreeMap<Class, u32>, across_call: BTreeMap<Class, u32> }
        FindingReport { id: Lint, subject: String, message: String, block: String, location: Option<Location> }
        BlockReport { name: String, reachable: bool, live_in: Vec<String>, live_out: Vec<String> }
        BlockReport { source_names: BTreeMap<String, String> }
    }
    implement!(Report, ModuleReport, FunctionReport
        => Clone + Debug + PartialEq + Send + Sync + Serialize + DeserializeOwned + schemars::JsonSchema);
    implement!(Settings, Spill, Place, Location, LoopReport, FindingReport,
        BlockReport, Error, ClassPressure, Cause, Class, Lint, Mode, TripleSource
        => Clone + Debug + Eq + Send + Sync + Serialize + DeserializeOwned + schemars::JsonSchema);
    implement!(Module, Function, Options, Filter => Clone + Debug + Default + Send + Sync + Serialize + DeserializeOwned);
    implement!(BlockId, InstId, ValueId => Copy + Debug + Default + Ord + Hash + Serialize + DeserializeOwned);
    implement!(Point, Peak, Mode, Solver, ClassPressure, TripleSource => Copy + Debug + Default + Eq);
    implement!(Class, Lint => Copy + Ord + Hash + Display);
    implement!(Location => Display);
    implement!(Error, PatternError => std::error::Error + Clone + Send + Sync);
    implement!(Liveness<'static>, Interference, Neededness, Finding => Clone + Debug + Send + Sync);
    implement!(Target, Pressure<'static> => Debug + Send + Sync);

    use Cause::{Call, ColdCall, Crowded, CrowdedAcrossCalls, TailCallTarget, WideAcrossCall};
    use Class::{Gpr, Mask, Reg, Rvv, Sgpr, Vec as Vector, Vgpr, X87};
    use Lint::{DeadStore, MaybeUninitRead, SpillLikely, UninitRead, UnneededValue, UnreachableBlock};
    let spelt = serde_json::json!([
        [Cause::Peak, Call, WideAcrossCall, Crowded, CrowdedAcrossCalls, ColdCall, TailCallTarget],
        ([Gpr, Vector, Mask, X87, Rvv, Vgpr, Sgpr, Reg].map(Class::name)),
        ([UninitRead, MaybeUninitRead, DeadStore, UnneededValue, UnreachableBlock, SpillLikely].map(Lint::id)),
        [Mode::Values, Mode::Variables],
        [TripleSource::Module, TripleSource::Host, TripleSource::Option],
    ]);
    let expected = "peak,call,wide-across-call,crowded,crowded-across-calls,cold-call,tail-call-target,\
        gpr,vec,mask,x87,rvv,vgpr,sgpr,reg,\
        uninit-read,maybe-uninit-read,dead-store,unneeded-value,unreachable-block,spill-likely,\
        values,variables,module,host,option";
    assert_eq!(spelt.to_string().replace(['[', ']', '"'], ""), expected);
}

#[test]
fn functions_keep_their_signatures_and_answers() -> Result<(), Error> {
    let options = Options::default();
    let scratch = Scratch::with("a.ll", SOURCE);
    let context = Context::create();
    let modules: Vec<Module> = irlive::load_bytes("a.ll", SOURCE.as_bytes(), &options)?;
    let module = &modules[0];
    let empty = context.create_module("empty");
    assert_eq!((module.path(), module.triple(), module.warnings()), ("a.ll", "x86_64-unknown-linux-gnu", &[][..]));
    assert_eq!(irlive::load_path(scratch.path("a.ll"), &options)?[0].functions().len(), 1);
    assert!(irlive::load_module(&empty, &options)?.functions().is_empty());

    let function: &Function = module.function("f").unwrap();
    let [a, b, sum, idle]: [ValueId; 4] = ["%a", "%b", "%sum", "%idle"].map(|name| function.value(name).unwrap());
    let (entry, add): (BlockId, InstId) = (function.block("%entry").unwrap(), function.definition(sum).unwrap());
    assert_eq!((function.name(), function.blocks().len(), function.blocks().next_back()), ("f", 1, Some(entry)));
    assert_eq!((function.block_name(entry), function.value_name(a)), ("%entry".into(), "%a".into()));
    assert!(function.successors(entry).is_empty() && function.is_reachable(entry) && function.source_name(a).is_none());
    assert_eq!((function.instructions(entry).next_back().map(InstId::index), function.block_of(add)), (Some(2), entry));
    assert_eq!((function.values().count(), function.result(add), entry.index(), b.index()), (4, Some(sum), 0, 1));

    for solver in [Solver::Worklist, Solver::RoundRobin, Solver::PerVariable, Solver::Datalog] {
        assert_eq!(Liveness::with_solver(function, Mode::Values, solver).max_live(), 2);
    }
    let liveness = Liveness::new(function, Mode::Values);
    assert_eq!((liveness.function().name(), liveness.mode(), liveness.peak().count), ("f", Mode::Values, 2));
    assert_eq!((liveness.live_in(entry).collect(), liveness.live_out(entry).count()), (vec![a, b], 0));
    assert!(liveness.is_live_in(entry, a) && !liveness.is_live_out(entry, a));
    assert_eq!((liveness.live_before(add), liveness.live_after(add)), (vec![a, b], vec![a, sum]));
    assert_eq!(liveness.held_at(Point { block: entry, after: function.definition(idle) }), [sum, idle]);

    let graph = Interference::new(&liveness);
    let [edges, moves]: [&[(ValueId, ValueId)]; 2] = [graph.edges(), graph.moves()];
    assert_eq!((graph.nodes(), edges.len(), moves.len()), (&[a, b, sum, idle][..], 3, 0));
    let (colors, sharing): ([Option<u32>; 2], Vec<Vec<ValueId>>) =
        ([a, b].map(|value| graph.color(value)), graph.sharing());
    assert!(graph.interferes(a, b) && colors[0] != colors[1] && sharing.len() == 2);

    let found: Vec<Finding> = irlive::findings(function);
    assert_eq!((found[0].lint, found[0].value), (Lint::UnneededValue, Some(idle)));
    assert!(!Neededness::new(function, Mode::Values).is_needed(idle));

    let target = Target::new(module, &options);
    let pressure = Pressure::estimate(function, &target);
    let classes: BTreeMap<Class, ClassPressure> = pressure.classes();
    assert_eq!((target.triple(), pressure.spill_likely(), pressure.cause()), (module.triple(), false, None));
    assert_eq!(classes[&Class::Gpr].limit, Some(15));

    let report: Report = irlive::analyze_bytes("a.ll", SOURCE.as_bytes(), &options)?;
    assert_eq!(report, Report::new(&modules, &options)?);
    assert_eq!(report, Report::from_json("a.json", &serde_json::to_vec(&report).unwrap())?);
    assert_eq!(irlive::analyze_path(scratch.path("a.ll"), &options)?.functions().count(), 1);
    assert_eq!(irlive::analyze_module(&empty, &options)?.format_version, FORMAT_VERSION);

    let filter: Filter = Filter::try_from(vec!["^f$".to_owned()]).unwrap();
    assert!(filter.matches("f") && Vec::<String>::from(filter) == ["^f$"] && Filter::new(["("]).is_err());
    assert!(LLVM_VERSION.contains('.'));
    Ok(())
}

#[test]
fn what_the_second_release_added_stays_too() {
    fields! {
        Error { column: Option<u32>, related: Option<Box<Label>>, is_from_codegen: bool, others: Box<[Error]> }
        Label { line: u32, column: u32, message: String }
        Options { measure: bool, opt_level: Option<OptLevel>, scope: Scope }
        Finding { related: Option<InstId> }
        Settings { measure: bool, opt_level: Option<u8> }
        ModuleReport { cpu: Option<String>, cpu_features: String, compiled_by: Option<String>, awaits_lto: Option<Lto> }
        ModuleReport { out_of_scope: u32, opt_level: Option<u8>, producer_llvm: Option<u32> }
        ModuleReport { instruction_positions: BTreeMap<String, Vec<[u32; 3]>>, removed_functions: Vec<FunctionReport> }
        FunctionReport { type_arguments: String, inline: bool, verdict: Option<SpillVerdict> }
        FunctionReport { measured: Option<Option<Measured>>, unmeasured: Option<Unmeasured>, spills_at: Option<Place> }
        FunctionReport { call_at: Option<Place>, own_location: Option<Location> }
        Place { instruction: Option<u32> }
        LoopReport { measured: Option<SpillTraffic> }
        FindingReport { instruction: Option<u32>, related: Option<RelatedPlace>, path: Vec<String> }
        RelatedPlace { message: String, instruction: u32, location: Option<Location> }
        Measured { spills: u32, reloads: u32, cost: f64, uncounted: Option<SpillTraffic>, gpu: Option<GpuUsage> }
        Measured { stack_bytes: u64, variable_bytes: u64, spill_bytes: u64, saved_bytes: u64, dynamic_frame: bool }
        SpillTraffic { spills: u32, reloads: u32, cost: f64 }
        GpuUsage { vgprs: Option<u32>, agprs: Option<u32>, sgprs: Option<u32>, occupancy: Option<u32> }
        GpuUsage { scratch_bytes: Option<u32>, lds_bytes: Option<u32> }
    }
    implement!(Label, RelatedPlace, GpuUsage, Lto, Measured, SpillTraffic, SpillVerdict, Unmeasured
        => Clone + Debug + PartialEq + Send + Sync + Serialize + DeserializeOwned + schemars::JsonSchema);
    implement!(Label, RelatedPlace, GpuUsage, Lto, SpillTraffic, SpillVerdict, Unmeasured => Eq);
    implement!(GpuUsage, Lto, Measured, SpillTraffic, SpillVerdict, Unmeasured => Copy);
    implement!(OptLevel, Scope => Copy + Debug + Default + Eq + Serialize + DeserializeOwned + clap::ValueEnum);
    implement!(SpillTraffic => Default);
    let _: fn(&Measured) -> SpillTraffic = Measured::traffic;
    let _: fn(&FunctionReport) -> Option<&Measured> = FunctionReport::measured;
    let _: fn(&Pressure<'static>) -> SpillVerdict = Pressure::verdict;

    use Lint::{AllocaInLoop, ReturnedStackAddress, StaleGcPointer, UseAfterLifetime};
    let spelt = serde_json::json!([
        [UseAfterLifetime, AllocaInLoop, ReturnedStackAddress, StaleGcPointer],
        [Lto::Thin, Lto::Full],
        [OptLevel::O0, OptLevel::O1, OptLevel::O2, OptLevel::O3],
        [Scope::Own, Scope::All],
        [SpillVerdict::Yes, SpillVerdict::No, SpillVerdict::Close, SpillVerdict::Unknown],
        [Unmeasured::NoAllocator, Unmeasured::NotEmitted, Unmeasured::Failed],
    ]);
    let expected = "use-after-lifetime,alloca-in-loop,returned-stack-address,stale-gc-pointer,thin,full,\
        O0,O1,O2,O3,Own,All,yes,no,close,unknown,no-allocator,not-emitted,failed";
    assert_eq!(spelt.to_string().replace(['[', ']', '"'], ""), expected);
}
