//! What the code generator has made of one module's functions, so that it runs on each of them once.
//!
//! A run gives a function's figures, its survey and, if asked, its traces. For a compiled unit they are kept in a file,
//! for as long as the module and irlive stay the same. An answer never depends on what was asked before: a caller gets
//! no more than it asks for.

use std::collections::BTreeMap;
use std::path::PathBuf;

use serde::{Deserialize, Serialize};

use super::outcome::Outcome;
use super::run::{Fate, Run, may_outline};
use super::{Extent, Tracing, was_abandoned};
use crate::input::cached;
use crate::ir::survey::{FunctionSurvey, Globals, Survey};
use crate::ir::{Compiled, Function};
use crate::llvm::machine::MachineSpec;
use crate::llvm::opened::Image;
use crate::triple::Triple;
use crate::wire::{self, Encoded};

pub(in crate::llvm) struct Generated {
    spec: MachineSpec,
    /// With its key.
    file: Option<(PathBuf, String)>,
    known: Known,
    /// This command has asked for machine code before.
    has_printed: bool,
}

#[derive(Default, Serialize, Deserialize)]
struct Known {
    /// By position.
    fates: BTreeMap<u32, (Tracing, Fate)>,
    /// By position. A function that got no code has an entry with no survey.
    surveys: BTreeMap<u32, Option<Encoded>>,
    globals: Option<Encoded>,
    /// The positions of the functions that have machine code, if one run has printed them all.
    printed_together: Vec<u32>,
}

/// The bridge's events that are kept, each read whole.
#[derive(Deserialize)]
#[serde(rename_all = "snake_case")]
enum Event {
    Function(Box<Outcome>),
    Surveyed(Box<FunctionSurvey>),
    Globals(Globals),
}

impl Event {
    fn read(sent: &[u8]) -> Self {
        serde_json::from_slice(sent).expect("the bridge sends events")
    }
}

impl Generated {
    pub fn open(file: Option<PathBuf>, image: &Image, spec: MachineSpec) -> Self {
        let file = file.and_then(|path| Some((path, cached::key(&[image.bytes(), &wire::encode(&spec).ok()?]))));
        let stored = file.as_ref().and_then(|(path, key)| cached::read_whole(path, key));
        let known = stored.and_then(|bytes| wire::decode(&bytes).ok()).unwrap_or_default();
        Self { spec, file, known, has_printed: false }
    }

    /// Runs the code generator on those that it has not made to this extent. An error is about the whole module.
    pub fn generate(&mut self, image: &Image, functions: &[&Function], extent: Extent) -> Result<(), String> {
        let tracing = extent.tracing();
        if tracing == Tracing::WithCode {
            self.prepare_to_print(functions);
        }
        let missing: Vec<_> = functions.iter().copied().filter(|function| !self.has(function, tracing)).collect();
        if missing.is_empty() {
            return Ok(());
        }
        // A survey costs little beside the run. It is taken after frame layout, where a run that prints does not stop.
        let may_be_asked = self.file.is_some() || tracing == Tracing::On;
        let surveys = may_be_asked
            && tracing != Tracing::WithCode
            && Triple(&self.spec.triple).has_registers()
            && !may_outline(&self.spec, &missing);
        self.run(image, &missing, tracing, surveys).map(drop)
    }

    /// Labels, assembler macros and outlined calls depend on which functions are printed together. So an earlier
    /// command's code serves only if it was for the same functions.
    fn prepare_to_print(&mut self, functions: &[&Function]) {
        let positions: Vec<_> = functions.iter().map(|function| function.position).collect();
        if self.has_printed {
            if !positions.iter().all(|position| self.known.printed_together.binary_search(position).is_ok()) {
                self.known.printed_together.clear();
            }
        } else if self.known.printed_together != positions {
            self.known.fates.retain(|_, (tracing, _)| *tracing < Tracing::WithCode);
            self.known.printed_together = positions;
        }
        self.has_printed = true;
    }

    /// What their frames hold and what they call. It generates them too.
    pub fn survey(&mut self, image: &Image, functions: &[&Function]) -> Result<Survey, String> {
        let are_all_needed = may_outline(&self.spec, functions);
        let is_missing = |function: &&Function| are_all_needed || !self.known.surveys.contains_key(&function.position);
        let missing: Vec<_> = functions.iter().copied().filter(is_missing).collect();
        let mut outlined = Vec::new();
        if !missing.is_empty() || self.known.globals.is_none() {
            outlined = self.run(image, &missing, Tracing::Off, true)?;
        }
        let own = functions.iter().filter_map(|function| self.known.surveys.get(&function.position)?.as_ref());
        let mut survey = Survey::default();
        for sent in outlined.iter().chain(own).chain(&self.known.globals) {
            match Event::read(sent) {
                Event::Surveyed(function) => survey.functions.push(*function),
                Event::Globals(globals) => survey.globals = globals,
                Event::Function(_) => unreachable!("figures are kept apart from surveys"),
            }
        }
        Ok(survey)
    }

    /// Of a function that has been generated to this extent.
    pub fn compiled(&self, function: &Function, extent: Extent) -> Compiled {
        debug_assert!(self.has(function, extent.tracing()));
        match &self.known.fates[&function.position].1 {
            Fate::Compiled { event, texts, .. } => match Event::read(event) {
                Event::Function(outcome) => outcome.interpret(function, texts, extent.tracing()),
                Event::Surveyed(_) | Event::Globals(_) => unreachable!("surveys are kept apart from figures"),
            },
            Fate::NoAllocator => Compiled::NoAllocator,
            Fate::NotEmitted => Compiled::NotEmitted,
            Fate::Failed(reason) => Compiled::Failed(reason.clone(), None),
        }
    }

    fn has(&self, function: &Function, wanted: Tracing) -> bool {
        match self.known.fates.get(&function.position) {
            None => false,
            // With no spill there is nothing to trace.
            Some((_, Fate::Compiled { has_spills: false, .. })) if wanted == Tracing::On => true,
            Some((tracing, Fate::Compiled { .. })) => *tracing >= wanted,
            Some(_) => true,
        }
    }

    /// Returns the surveys of the functions that the outliner has made.
    fn run(
        &mut self,
        image: &Image,
        functions: &[&Function],
        tracing: Tracing,
        surveys: bool,
    ) -> Result<Vec<Encoded>, String> {
        let mut results = Run { image, spec: &self.spec, tracing, surveys }.on(functions)?;
        let known = &mut self.known;
        for position in functions.iter().map(|function| function.position) {
            if known.fates.get(&position).is_none_or(|(earlier, _)| *earlier <= tracing) {
                known.fates.insert(position, (tracing, results.fates.remove(&position).unwrap_or(Fate::NotEmitted)));
            }
            if surveys {
                known.surveys.insert(position, results.surveys.remove(&position));
            }
        }
        known.globals = results.globals.or(known.globals.take());
        if let Some((path, key)) = &self.file
            && !was_abandoned()
            && let Ok(bytes) = wire::encode(known)
        {
            cached::write_whole(path, key, &bytes);
        }
        Ok(results.outlined)
    }
}
