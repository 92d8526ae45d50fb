//! A report from a compiler's record alone, for a compiler whose IR is too new to read.

use std::collections::BTreeMap;

use super::{FunctionReport, Location, Measured, ModuleReport, Place, Report, Settings, findings};
use crate::error::Error;
use crate::input::record::{Entry, Line, Record};
use crate::input::{Provenance, TooNew};
use crate::ir::Profiled;
use crate::plan::Plan;
use crate::target::TripleSource;
use crate::weighing::Weigher;
use crate::{paths, symbol};

impl Report {
    pub(crate) fn of_record(
        path: &str,
        provenance: &Provenance,
        too_new: &TooNew,
        record: &Record,
        plan: &Plan,
    ) -> Result<Self, Error> {
        if record.entries.iter().any(|entry| entry.figures.traffic.is_none()) {
            let cause = "only an optimised build with the default register allocator reports its spills";
            return Err(Error::new(path, format!("{cause}, and irlive cannot count them itself. {}", too_new.refusal)));
        }
        let mut entries: Vec<_> =
            record.entries.iter().filter(|entry| plan.options.filter.matches(&entry.symbol)).collect();
        let is_foreign = |entry: &mut &Entry| {
            !plan.is_in_scope(entry.defined_at.as_ref().map(|line| line.file.as_str()), &entry.symbol)
        };
        let out_of_scope = entries.extract_if(.., is_foreign).count() as u32;
        let weigher = Weigher::new(plan, Some(provenance), Some(path), [&too_new.triple, "", ""]);
        let symbols: Vec<_> = entries.iter().map(|entry| entry.symbol.as_str()).collect();
        let mut weighed = weigher.map(|weigher| weigher.by_compilers_code(&symbols)).unwrap_or_default();
        let module = ModuleReport {
            path: path.to_owned(),
            triple: too_new.triple.clone(),
            triple_source: TripleSource::Module,
            cpu: None,
            cpu_features: String::new(),
            source: Some(path.to_owned()),
            compiled_by: Some(provenance.compiler.clone()),
            awaits_lto: None,
            may_suspend: false,
            out_of_scope,
            opt_level: Some(provenance.numeric_level()),
            producer_llvm: Some(too_new.llvm),
            functions: entries.into_iter().map(|entry| function(entry, path, weighed.remove(&entry.symbol))).collect(),
            definition_lines: BTreeMap::new(),
            instruction_positions: BTreeMap::new(),
            removed_functions: Vec::new(),
            source_checksums: BTreeMap::new(),
            warnings: Vec::new(),
        };
        Ok(Self { modules: vec![module], ..Self::empty(Settings::of(&plan.options)) })
    }
}

fn function(entry: &Entry, source: &str, profiled: Option<Profiled>) -> FunctionReport {
    let location = |Line { file, line, column }: &Line| Location { file: file.clone(), line: *line, column: *column };
    let is_from_header =
        entry.defined_at.as_ref().is_some_and(|at| paths::file_name(&at.file) != paths::file_name(source));
    let place = Place {
        block: String::new(),
        after: None,
        instruction: None,
        loop_depth: entry.costliest_loop.is_some().into(),
        location: entry.costliest_loop.as_ref().or(entry.defined_at.as_ref()).map(location),
        inlined: None,
    };
    let report = FunctionReport {
        name: entry.symbol.clone(),
        display_name: symbol::demangle(&entry.symbol),
        type_arguments: String::new(),
        inline: is_from_header || symbol::is_rust(&entry.symbol),
        without_ir: true,
        max_live: 0,
        pressure: BTreeMap::new(),
        spill_likely: entry.figures.has_spills(),
        verdict: None,
        spill: None,
        measured: Some(Some(Measured::new(&entry.figures.with(None)))),
        unmeasured: None,
        profiled: profiled.map(|found| Some(found.rounded())),
        depth: None,
        largest_objects: String::new(),
        spills_at: entry.figures.has_spills().then_some(place),
        max_live_at: None,
        pressure_at: None,
        call_at: None,
        own_location: None,
        location: entry.defined_at.as_ref().map(location),
        instructions: 0,
        unoptimized: false,
        fingerprint: String::new(),
        loops: Vec::new(),
        findings: Vec::new(),
        blocks: None,
    };
    FunctionReport { findings: Vec::from_iter(findings::spill(&report)), ..report }
}
