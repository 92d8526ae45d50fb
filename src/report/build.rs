//! Runs the analyses on a module's functions, in parallel, and keeps what a report needs.

use std::collections::BTreeMap;

use rustc_hash::{FxHashMap, FxHashSet};

use super::{
    BlockReport, FunctionReport, Location, Measured, ModuleReport, Place, Report, Settings, Spill, Unmeasured,
    findings, fingerprint, loops, measured,
};
use crate::error::Error;
use crate::input::positions;
use crate::ir::{BlockId, CalleeKind, Function, InstId, Linkage, Loops, Measurement, Module};
use crate::liveness::{Liveness, Mode, Peak, Point, Variables};
use crate::options::Options;
use crate::parallel;
use crate::plan::{Detail, Plan};
use crate::pressure::{Hotspot, Pressure};
use crate::printable::with_source_name;
use crate::target::Target;
use crate::{paths, repository, symbol};

/// What every view of a function starts from, solved once.
pub(crate) struct Analysis<'f> {
    pub module: &'f Module,
    pub function: &'f Function,
    pub target: &'f Target,
    pub liveness: Liveness<'f>,
    pub pressure: Pressure<'f>,
    pub max_live: Peak,
    block_peaks: Vec<Peak>,
}

/// A function as the input has it.
#[derive(Clone, Copy)]
pub(super) enum Original<'f> {
    /// No `--passes` have run.
    Itself,
    BeforePasses(&'f Function),
    /// The input does not have it.
    MadeByPasses,
}

impl<'f> Analysis<'f> {
    pub fn new(module: &'f Module, function: &'f Function, target: &'f Target, plan: &Plan) -> Self {
        let liveness = Liveness::with_solver(function, plan.options.mode, plan.options.solver);
        let block_peaks = liveness.block_peaks();
        let max_live = block_peaks.iter().copied().fold(Peak::default(), Peak::higher);
        Self {
            module,
            function,
            target,
            liveness,
            pressure: Pressure::estimate(function, target),
            max_live,
            block_peaks,
        }
    }

    pub(super) fn report(&self, original: Original, plan: &Plan) -> (FunctionReport, Positions) {
        let report = FunctionReport::new(self, original, plan);
        let positions = match original {
            Original::Itself => instruction_positions(self.module, self.function, &report, true),
            Original::BeforePasses(written) => instruction_positions(self.module, written, &report, false),
            Original::MadeByPasses => Positions::new(),
        };
        (report, positions)
    }
}

impl Report {
    /// Analyses modules that are already loaded. It fails only if `options.cpu` is no CPU of a
    /// module's target. A function that the code generator failed on is among the `errors`.
    pub fn new(modules: &[Module], options: &Options) -> Result<Self, Error> {
        Self::planned(modules, &Plan::of(options))
    }

    pub(crate) fn planned(modules: &[Module], plan: &Plan) -> Result<Self, Error> {
        let mut report = Self::empty(Settings::of(&plan.options));
        for module in modules {
            let (part, _) = Self::with_views(module, plan, |_| ())?;
            report.merge(&module.path, part);
        }
        Ok(report)
    }

    /// One module's report, and what `view` makes of each function.
    pub(crate) fn with_views<T: Send>(
        module: &Module,
        plan: &Plan,
        view: impl Fn(&Analysis) -> T + Sync,
    ) -> Result<(Self, Vec<T>), Error> {
        let _span = tracing::info_span!("analyse").entered();
        let target = Target::checked(module, &plan.options)?;
        let originals: FxHashMap<_, _> =
            module.before_passes.iter().map(|function| (&function.name, function)).collect();
        let unsplit: FxHashMap<_, _> =
            module.before_splitting.iter().map(|function| (&function.name, function)).collect();
        let analyse = |function: &Function| {
            let original = match originals.get(&function.name) {
                _ if plan.options.passes.is_none() => Original::Itself,
                Some(written) => Original::BeforePasses(written),
                None => Original::MadeByPasses,
            };
            let analysis = Analysis::new(module, function, &target, plan);
            let mut report = analysis.report(original, plan);
            // Measuring changes no set and no estimate.
            if let Some(written) = unsplit.get(&function.name) {
                let (lowered, _) = std::mem::replace(
                    &mut report,
                    Analysis::new(module, written, &target, plan).report(original, plan),
                );
                report.0.take_measurement_from(lowered);
            } else if !unsplit.is_empty() {
                report.1.clear();
            }
            (report, view(&analysis))
        };
        let (functions, views) = parallel::map(&module.functions, analyse).into_iter().unzip();
        Ok((Self::of_module(module, &target, functions, plan), views))
    }

    pub(super) fn of_module(
        module: &Module,
        target: &Target,
        functions: Vec<(FunctionReport, Positions)>,
        plan: &Plan,
    ) -> Self {
        Self {
            modules: vec![ModuleReport::new(module, target, functions, plan)],
            errors: measured::codegen_errors(module, target.triple()),
            ..Self::empty(Settings::of(&plan.options))
        }
    }
}

impl ModuleReport {
    fn new(module: &Module, target: &Target, mut functions: Vec<(FunctionReport, Positions)>, plan: &Plan) -> Self {
        let kept: FxHashSet<_> = module.functions.iter().map(|function| &function.name).collect();
        let mut removed = Vec::new();
        for function in module.before_passes.iter().filter(|function| !kept.contains(&function.name)) {
            let findings = findings::of_frontend(function);
            if !findings.is_empty() {
                let report = FunctionReport {
                    findings,
                    ..FunctionReport::new(&Analysis::new(module, function, target, plan), Original::Itself, plan)
                };
                let positions = instruction_positions(module, function, &report, false);
                removed.push((report, positions));
            }
        }
        let positioned = functions.iter_mut().chain(&mut removed).filter(|(_, positions)| !positions.is_empty());
        let instruction_positions =
            positioned.map(|(function, positions)| (function.name.clone(), std::mem::take(positions))).collect();
        let [functions, removed_functions] =
            [functions, removed].map(|reports| reports.into_iter().map(|(report, _)| report).collect());
        let (cpu, features) = plan.options.cpu.as_ref().map_or((&module.cpu, &*module.cpu_features), |cpu| (cpu, ""));
        let mut report = Self {
            cpu: Some(cpu.to_owned()).filter(|cpu| !cpu.is_empty()),
            cpu_features: features.to_owned(),
            path: module.path.clone(),
            triple: target.triple().to_owned(),
            triple_source: target.source(),
            source: module.source.clone(),
            compiled_by: module.compiled_by.clone(),
            awaits_lto: module.awaits_lto,
            may_suspend: false,
            out_of_scope: module.out_of_scope,
            opt_level: plan.options.measure.then(|| plan.options.opt_level.unwrap_or_default() as u8),
            producer_llvm: if plan.options.measure { module.producer_llvm } else { None },
            definition_lines: module.definition_lines.clone(),
            functions,
            instruction_positions,
            removed_functions,
            source_checksums: module.checksums.clone(),
            warnings: module.warnings.clone(),
        };
        report.drop_unreferenced();
        report
    }

    /// Keeps only the lines and checksums that a diagnostic about these functions could need.
    pub(super) fn drop_unreferenced(&mut self) {
        let functions = || self.functions.iter().chain(&self.removed_functions);
        let names: FxHashSet<_> = functions().map(|function| &function.name).collect();
        self.instruction_positions.retain(|name, _| names.contains(name));
        self.definition_lines.retain(|name, _| names.contains(name));
        let locations = functions().flat_map(|function| {
            let peaks = function
                .max_live_at
                .iter()
                .chain(&function.pressure_at)
                .chain(&function.spills_at)
                .chain(&function.call_at)
                .map(|place| &place.location);
            peaks.chain(function.findings.iter().map(|finding| &finding.location)).chain([&function.location])
        });
        let files: FxHashSet<_> = locations.flatten().map(|location| &location.file).collect();
        self.source_checksums.retain(|file, _| files.contains(file));
    }
}

impl FunctionReport {
    fn take_measurement_from(&mut self, lowered: Self) {
        if self.instructions == lowered.instructions && self.fingerprint == lowered.fingerprint {
            self.spills_at = lowered.spills_at;
            self.loops = lowered.loops;
        }
        self.measured = lowered.measured;
        self.unmeasured = lowered.unmeasured;
        self.profiled = lowered.profiled;
    }

    fn new(analysis: &Analysis, original: Original, plan: &Plan) -> Self {
        let Analysis { module, function, liveness, pressure, max_live: peak, block_peaks, .. } = analysis;
        let place = |point| Place::new(function, &pressure.loops, point);
        let measurement = function.compiled.measurement();
        let unmeasured = Unmeasured::of(module, function);
        let mut report = Self {
            name: function.name.clone(),
            display_name: symbol::demangle(&function.name),
            type_arguments: function.type_arguments.clone(),
            inline: may_have_copies(module, function),
            without_ir: false,
            max_live: peak.count,
            pressure: pressure.classes(),
            spill_likely: pressure.spill_likely(),
            verdict: Some(pressure.verdict()),
            spill: pressure.spill().map(|hotspot| Spill::new(pressure, &hotspot)),
            measured: (measurement.is_some() || unmeasured.is_some()).then(|| measurement.map(Measured::new)),
            unmeasured,
            profiled: measurement.and_then(|measurement| measurement.profiled).map(|found| Some(found.rounded())),
            depth: None,
            largest_objects: String::new(),
            spills_at: measurement.and_then(|measurement| costliest_place(analysis, measurement)),
            max_live_at: Some(place(peak.point)),
            pressure_at: pressure.focus().map(|hotspot| place(pressure.point(&hotspot))),
            call_at: None,
            own_location: None,
            location: Location::of_definition(function),
            instructions: function.insts.len() as u32,
            unoptimized: is_unoptimized(function),
            fingerprint: String::new(),
            loops: Vec::new(),
            findings: Vec::new(),
            blocks: plan
                .options
                .sets
                .then(|| function.blocks().map(|block| BlockReport::new(liveness, block)).collect()),
        };
        if plan.detail >= Detail::Full {
            report.fingerprint = fingerprint::of(function);
            report.call_at = pressure.busiest_call().map(|hotspot| place(pressure.point(&hotspot)));
            report.own_location =
                own_location(function, pressure.focus().map_or(peak.point, |hotspot| pressure.point(&hotspot)));
            report.loops = loops::all(pressure, block_peaks);
            report.findings = findings::all(function, original, &report);
        }
        report
    }
}

/// The estimate's own peak if it lies in the block whose accesses cost most, and else that block's start.
fn costliest_place(Analysis { function, pressure, .. }: &Analysis, measurement: &Measurement) -> Option<Place> {
    let mut costs: BTreeMap<BlockId, f64> = BTreeMap::new();
    for access in &measurement.accesses {
        *costs.entry(access.block).or_default() += access.weight();
    }
    let (block, _) = costs.into_iter().rev().max_by(|one, other| one.1.total_cmp(&other.1))?;
    let peak = pressure.focus().map(|hotspot| pressure.point(&hotspot)).filter(|point| point.block == block);
    Some(Place::new(function, &pressure.loops, peak.unwrap_or(Point { block, after: None })))
}

/// The frame inside the repository that is nearest to a point, where the function itself is outside.
fn own_location(function: &Function, point: Point) -> Option<Location> {
    function.file().filter(|file| !repository::holds(file))?;
    let mut is_held = FxHashMap::default();
    let mut own_frame = |inst: InstId| {
        function
            .source_lines(inst)
            .find(|frame| *is_held.entry(frame.file.as_ptr()).or_insert_with(|| repository::holds(&frame.file)))
    };
    let distance = |inst: InstId| inst.index().abs_diff(point.instruction(function).index());
    let frames = function.all_instructions().filter_map(|inst| Some((distance(inst), own_frame(inst)?)));
    frames.min_by_key(|(distance, _)| *distance).map(|(_, frame)| Location::new(frame))
}

/// An instruction's number, line and column.
pub(super) type Positions = Vec<[u32; 3]>;

/// `written` is the function as the text has it. Unless `is_unchanged`, only a frontend's faults refer to that.
fn instruction_positions(
    module: &Module,
    written: &Function,
    report: &FunctionReport,
    is_unchanged: bool,
) -> Positions {
    let Some(text) = &module.input_text else { return Vec::new() };
    let mut wanted = Vec::new();
    if is_unchanged {
        let places =
            [&report.max_live_at, &report.pressure_at, &report.spills_at, &report.call_at].into_iter().flatten();
        wanted.extend(places.filter(|place| place.location.is_none()).filter_map(|place| place.instruction));
    }
    for finding in report.findings.iter().filter(|finding| is_unchanged || finding.id.rule().is_made_before_passes) {
        if finding.location.is_none() {
            wanted.extend(
                finding.instruction.into_iter().chain(finding.related.as_ref().map(|related| related.instruction)),
            );
        }
    }
    if wanted.is_empty() {
        return Vec::new();
    }
    wanted.sort_unstable();
    wanted.dedup();
    let extent = text.definitions.get(written.position as usize);
    let all = extent
        .and_then(|(line, range)| positions::of_instructions(&text.bytes[range.clone()], *line, written.insts.len()));
    all.map_or(Vec::new(), |all| {
        wanted.into_iter().map(|inst| [inst, all[inst as usize][0], all[inst as usize][1]]).collect()
    })
}

pub(crate) fn may_have_copies(module: &Module, function: &Function) -> bool {
    let is_from_header = || {
        function
            .file()
            .zip(module.source.as_ref())
            .is_some_and(|(file, source)| paths::file_name(file) != paths::file_name(source))
    };
    // ThinLTO makes a local function external, and marks its name.
    let is_local = function.linkage == Linkage::Local || function.name.contains(".llvm.");
    function.linkage == Linkage::Merged || (is_local && (symbol::is_rust(&function.name) || is_from_header()))
}

pub(crate) fn is_unoptimized(function: &Function) -> bool {
    function.attributes.optimize_none || Variables::any(function)
}

impl Spill {
    pub(crate) fn new(pressure: &Pressure, hotspot: &Hotspot) -> Self {
        Self {
            class: pressure.class_of(hotspot.bank),
            cause: hotspot.cause,
            needed: hotspot.needed,
            available: hotspot.available.unwrap_or_default(),
            callee: pressure.call_of(hotspot).map(|call| callee_name(pressure.function(), call)),
        }
    }
}

fn callee_name(function: &Function, inst: InstId) -> String {
    match function.call(inst).map(|call| &call.callee) {
        None => "a runtime library routine".into(),
        Some(callee) if callee.kind == CalleeKind::Indirect || callee.name.is_empty() => "a function pointer".into(),
        Some(callee) => symbol::demangle(&callee.name),
    }
}

impl Place {
    pub(crate) fn new(function: &Function, loops: &Loops, point: Point) -> Self {
        let first = function.first_instruction(point.block);
        let inst = point.instruction(function);
        let location = Location::of(function, inst);
        Self {
            block: function.block_name(point.block),
            after: point.after.map(|inst| (inst.index() - first.index()) as u32),
            instruction: Some(inst.index() as u32),
            loop_depth: loops.depth(point.block),
            inlined: function
                .source_lines(inst)
                .next()
                .map(Location::new)
                .filter(|innermost| Some(innermost) != location.as_ref()),
            location,
        }
    }
}

impl BlockReport {
    /// Its live-in and live-out sets as lists, with source names where it has them.
    pub(crate) fn set_texts(&self) -> [String; 2] {
        let name = |name: &String| with_source_name(name, self.source_names.get(name));
        [&self.live_in, &self.live_out].map(|set| set.iter().map(name).collect::<Vec<_>>().join(" "))
    }

    pub(crate) fn new(liveness: &Liveness, block: BlockId) -> Self {
        let function = liveness.function();
        let name = |value| function.value_name(value);
        let mut source_names = BTreeMap::new();
        if liveness.mode() == Mode::Variables {
            let variables = liveness.live_in(block).chain(liveness.live_out(block));
            source_names
                .extend(variables.filter_map(|value| Some((name(value), function.source_name(value)?.to_owned()))));
        }
        Self {
            name: function.block_name(block),
            reachable: function.is_reachable(block),
            live_in: liveness.live_in(block).map(name).collect(),
            live_out: liveness.live_out(block).map(name).collect(),
            source_names,
        }
    }
}
