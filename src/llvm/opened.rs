//! A module that is lowered but still open in LLVM, so that more can be asked of some functions.

use std::borrow::Cow;
use std::collections::HashMap;

use inkwell::targets::TargetMachine;

use super::codegen::{Extent, Generated};
use super::coroutines::CoroutineReader;
use super::machine::MachineSpec;
use super::pipeline::Pipeline;
use super::raw::Definition;
use super::reader::Parsed;
use super::slice::Slice;
use super::{bridge, listing, lower, verify};
use crate::error::Error;
use crate::input::record::Record;
use crate::ir::survey::Survey;
use crate::ir::{Compiled, Function, Module};
use crate::ordering::Order;
use crate::parallel;
use crate::plan::{Detail, Plan};
use crate::profile::BlockCount;
use crate::triple::Triple;

pub(crate) type Picker<'a> = &'a dyn Fn(&Function) -> bool;

/// What a module can be read from again, since the code generator consumes its copy.
pub(super) enum Image<'a> {
    Text(&'a [u8]),
    Bitcode(Cow<'a, [u8]>),
}

#[derive(PartialEq)]
pub(super) enum Bodies {
    Now,
    OnDemand,
}

impl Image<'_> {
    pub fn bytes(&self) -> &[u8] {
        match self {
            Self::Text(text) => text,
            Self::Bitcode(bitcode) => bitcode,
        }
    }

    pub fn parse(&self, machine: Option<&TargetMachine>, bodies: Bodies) -> Result<Parsed<'_>, String> {
        match self {
            Self::Bitcode(bytes) if bodies == Bodies::Now => Parsed::bitcode(bytes),
            Self::Bitcode(bytes) => Parsed::lazily(bytes),
            Self::Text(text) => {
                // Text may leave alignments to the layout, and the layout to the target.
                let layout = machine.map(|machine| machine.get_target_data().get_data_layout());
                let layout = layout.as_ref().map_or(&[][..], |layout| layout.as_str().to_bytes());
                Parsed::text(&[b"target datalayout = \"", layout, b"\"\n", text, b"\0"].concat())
            }
        }
    }
}

/// One context's copy of the module, with the verified definitions that are its share.
pub(super) struct Shard<'a> {
    pub parsed: Parsed<'a>,
    pub definitions: Vec<Definition>,
}

// SAFETY: the definitions point into the module that moves with them.
unsafe impl Send for Shard<'_> {}

pub(crate) struct Opened<'a> {
    pub module: Module,
    /// The figures of the compiler that made it.
    pub record: Option<Record>,
    shards: Vec<Shard<'a>>,
    image: Image<'a>,
    /// `None` until the code generator is first wanted.
    generated: Option<Generated>,
}

impl<'a> Opened<'a> {
    /// Each shard comes with its own functions, lowered. There is at least one.
    pub(super) fn new(parts: Vec<(Shard<'a>, Module)>, image: Image<'a>) -> Self {
        let (shards, modules): (Vec<Shard>, Vec<_>) = parts.into_iter().unzip();
        let mut module = modules.into_iter().reduce(merge).unwrap_or_default();
        module.functions.order_by_key(|function| function.position);
        if shards.iter().any(|shard| shard.parsed.has_lost_debug_info) {
            module.warnings.push(
                "ignoring its debug info, as LLVM does: the module has no valid \"Debug Info Version\" flag".into(),
            );
        }
        Self { module, record: None, shards, image, generated: None }
    }

    /// Measures the functions that `wanted` picks, if the plan asks for that. The compiler's own figures come
    /// first, and irlive's code generator supplies what they lack.
    pub fn measure(&mut self, wanted: Picker, extent: Extent, plan: &Plan) {
        if !plan.options.measure {
            return;
        }
        let lacking = self.lacking(wanted, extent);
        if self.module.codegen_failure.is_none() && !lacking.is_empty() {
            match self
                .generate(&lacking, plan, |generated, image, functions| generated.generate(image, functions, extent))
            {
                Ok(()) => self.take_generated(&lacking, extent),
                Err(failure) => self.module.codegen_failure = Some(failure),
            }
        }
        // A failure of irlive's code generator costs only names where the compiler has given every figure.
        if !self.join_record(wanted) {
            self.module.codegen_failure = None;
        }
    }

    /// Lets one run of the code generator serve several calls of [`Self::measure`], which meet its errors again.
    pub fn generate_ahead(&mut self, extent: Extent, plan: &Plan) {
        if plan.options.measure {
            let lacking = self.lacking(&|_| true, extent);
            _ = self
                .generate(&lacking, plan, |generated, image, functions| generated.generate(image, functions, extent));
        }
    }

    /// Measures the functions that `wanted` picks, and says what their frames hold and what they call.
    pub fn survey(&mut self, wanted: Picker, plan: &Plan) -> Survey {
        let chosen = self.indices_of(wanted);
        let survey = self.generate(&chosen, plan, Generated::survey);
        self.module.codegen_failure = survey.as_ref().err().cloned();
        if survey.is_ok() {
            self.take_generated(&chosen, Extent::Places);
        }
        // Unlike a figure, a function's calls are lost with irlive's code generator.
        self.join_record(&|function| wanted(function) && !matches!(function.compiled, Compiled::Failed(..)));
        survey.unwrap_or_default()
    }

    fn indices_of(&self, wanted: Picker) -> Vec<usize> {
        let functions = &self.module.functions;
        (0..functions.len()).filter(|&index| wanted(&functions[index])).collect()
    }

    /// Those of the wanted functions for which the compiler's record does not go to this extent.
    fn lacking(&self, wanted: Picker, extent: Extent) -> Vec<usize> {
        let Some(record) = &self.record else { return self.indices_of(wanted) };
        let triple = Triple(&self.module.triple);
        // The record misses BPF's spills, and in older versions a GPU kernel's registers.
        let is_incomplete = triple.architecture() == "bpf" || triple.is_gpu();
        let lacks_something = |function: &Function| match record.get(function.name()) {
            None => !record.has_inlined_the_rest(),
            Some(found) if is_incomplete || found.traffic.is_none() || extent >= Extent::Traces => true,
            Some(found) if extent == Extent::Copies && found.traffic.is_some_and(|traffic| traffic.copies > 0) => true,
            Some(found) => extent >= Extent::Places && (found.has_spills() || found.slots.is_none()),
        };
        self.indices_of(&|function| wanted(function) && lacks_something(function))
    }

    fn generate<T>(
        &mut self,
        indices: &[usize],
        plan: &Plan,
        work: impl FnOnce(&mut Generated, &Image, &[&Function]) -> T,
    ) -> T {
        let open =
            || Generated::open(plan.cache.clone(), &self.image, MachineSpec::of(&self.shards[0].parsed.module, plan));
        let functions: Vec<_> = indices.iter().map(|&index| &self.module.functions[index]).collect();
        work(self.generated.get_or_insert_with(open), &self.image, &functions)
    }

    fn take_generated(&mut self, indices: &[usize], extent: Extent) {
        let generated = self.generated.as_ref().expect("they have been generated");
        for &index in indices {
            let function = &mut self.module.functions[index];
            function.compiled = generated.compiled(function, extent);
        }
    }

    /// Puts the compiler's figures over irlive's. Returns whether some function has only irlive's.
    fn join_record(&mut self, wanted: Picker) -> bool {
        let Some(record) = &self.record else { return true };
        let mut needs_own = false;
        for function in self.module.functions.iter_mut().filter(|function| wanted(function)) {
            let own = function.compiled.measurement();
            match record.get(function.name()) {
                Some(found) if found.traffic.is_some() || own.is_some() => {
                    let mut joined = found.with(own);
                    joined.frame.is_dynamic |= own.is_none() && function.has_dynamic_slot();
                    function.compiled = Compiled::Done(Box::new(joined));
                }
                None if record.has_inlined_the_rest() => function.compiled = Compiled::NotEmitted,
                _ => needs_own = true,
            }
        }
        needs_own
    }

    /// By symbol, how often each block ran. It has only the functions that were compiled with a profile.
    pub fn block_counts(&self) -> HashMap<&str, Vec<BlockCount>> {
        let counts = |definition: &Definition| {
            // SAFETY: the definition lives as long as its shard.
            let sent = bridge::collect(|sink| unsafe { bridge::irlive_block_counts(definition.handle, sink) }).pop();
            serde_json::from_slice(&sent?).ok()
        };
        let definitions = self.shards.iter().flat_map(|shard| &shard.definitions);
        definitions.filter_map(|definition| Some((definition.name.as_str(), counts(definition)?))).collect()
    }

    /// The symbols that `keep_with_listings` can still find.
    pub fn symbols(&self) -> impl Iterator<Item = &str> {
        self.shards.iter().flat_map(|shard| &shard.definitions).map(|definition| definition.name.as_str())
    }

    /// Leaves in the module the functions whose symbols `wanted` picks, with their text and all their source names.
    pub fn keep_with_listings(&mut self, wanted: &(dyn Fn(&str) -> bool + Sync), plan: &Plan) {
        let path = &self.module.path;
        let listed_plan = &plan.at(Detail::Listing);
        let list = |shard: &mut Shard| {
            let mut definitions = shard.definitions.clone();
            definitions.retain(|definition| wanted(&definition.name));
            if definitions.is_empty() {
                return Vec::new();
            }
            let mut lowered = lower::lower(path, &shard.parsed.module, &definitions, listed_plan);
            listing::attach(&mut lowered.functions, &shard.parsed.module, &definitions);
            lowered.functions
        };
        let mut listed: Vec<_> = parallel::map(&mut self.shards, list).into_iter().flatten().collect();
        listed.order_by_key(|function| function.position);
        let known = &mut self.module.functions;
        for function in &mut listed {
            if let Ok(index) = known.binary_search_by_key(&function.position, |other| other.position) {
                function.compiled = std::mem::take(&mut known[index].compiled);
            }
        }
        plan.release(std::mem::replace(known, listed));
    }

    /// A verified copy, with every body.
    fn copy(&self, spec: &MachineSpec) -> Result<Parsed<'_>, Error> {
        let parse = || self.image.parse(spec.create().as_ref(), Bodies::Now);
        let parsed =
            tracing::info_span!("parse").in_scope(parse).map_err(|message| Error::new(&self.module.path, message))?;
        verify::verify_or_strip(&self.module.path, &parsed.module, None)?;
        Ok(parsed)
    }

    /// Runs a pipeline on a fresh copy, and returns the result as bitcode.
    pub fn optimize(&self, pipeline: Pipeline, plan: &Plan) -> Result<Vec<u8>, Error> {
        let spec = MachineSpec::of(&self.shards[0].parsed.module, plan);
        let parsed = self.copy(&spec)?;
        pipeline.run(&parsed, &spec).map_err(|message| Error::new(&self.module.path, message))?;
        Ok(bridge::write_bitcode(&parsed.module))
    }

    /// `still_called` are the functions that `symbol` calls once it is optimised; with none given, nothing is cut away.
    pub fn slice(&self, symbol: &str, still_called: Option<&[&str]>, plan: &Plan) -> Result<Option<Slice>, Error> {
        let _span = tracing::info_span!("slice").entered();
        let parsed = self.copy(&MachineSpec::of(&self.shards[0].parsed.module, plan))?;
        Ok(still_called.map_or_else(|| Some(Slice::whole(&parsed)), |called| Slice::around(&parsed, symbol, called)))
    }

    /// For a module that was loaded whole, and of which nothing more will be asked.
    pub fn coroutines(&mut self, is_optimized: bool) -> CoroutineReader<'_, 'a> {
        CoroutineReader { module: &self.shards[0].parsed.module, is_optimized }
    }

    /// For a module that was loaded whole.
    pub(super) fn to_bitcode(&self) -> Vec<u8> {
        bridge::write_bitcode(&self.shards[0].parsed.module)
    }

    /// Lets go of LLVM's copies.
    pub fn close(self, plan: &Plan) -> Module {
        plan.release((self.shards, self.generated));
        self.module
    }
}

fn merge(mut module: Module, other: Module) -> Module {
    module.functions.extend(other.functions);
    module.out_of_scope += other.out_of_scope;
    for (file, checksum) in other.checksums {
        // The least, so that a file with two entries reads the same however the work was shared.
        let known = module.checksums.entry(file).or_insert_with(|| checksum.clone());
        *known = checksum.min(known.clone());
    }
    module
}
