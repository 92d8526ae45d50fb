//! Targets, each a table of facts.

mod features;
mod machine;
mod registers;
mod tables;

use std::sync::{Arc, Mutex, PoisonError};

use features::Features;
pub(crate) use machine::{Addressing, Machine};
pub use registers::Class;
pub(crate) use registers::{Bank, Registers};
use rustc_hash::FxHashMap;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use tables::{Architecture, When};

use crate::error::Error;
use crate::ir::{Attributes, Module};
use crate::options::Options;
use crate::triple::Triple;

/// Where the triple in use came from.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum TripleSource {
    /// The module's own.
    #[default]
    Module,
    /// The host's, because the module has none.
    Host,
    /// `--target`.
    Option,
}

type CpuAndFeatures = (Arc<str>, Arc<str>);

/// The target that a module's pressure is estimated for.
pub struct Target {
    triple: String,
    source: TripleSource,
    architecture: &'static Architecture,
    cpu: Option<String>,
    /// False where an override has made the functions' own CPUs and features meaningless.
    reads_attributes: bool,
    machines: Mutex<FxHashMap<CpuAndFeatures, (Machine, Features)>>,
}

impl std::fmt::Debug for Target {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        out.debug_struct("Target").field("triple", &self.triple).field("cpu", &self.cpu).finish_non_exhaustive()
    }
}

fn architecture_of(triple: &str) -> &'static Architecture {
    tables::architecture(Triple(triple).architecture()).unwrap_or(&tables::UNKNOWN)
}

impl Target {
    /// The module's target, under the overrides in `options`. A module with no triple gets the host's.
    pub fn new(module: &Module, options: &Options) -> Self {
        let (triple, source) = match &options.target {
            Some(triple) => (triple.clone(), TripleSource::Option),
            None if module.triple.is_empty() => (module.host_triple.clone(), TripleSource::Host),
            None => (module.triple.clone(), TripleSource::Module),
        };
        let architecture = architecture_of(&triple);
        let same_architecture = module.triple.is_empty() || std::ptr::eq(architecture, architecture_of(&module.triple));
        let reads_attributes = same_architecture && options.cpu.is_none();
        Self { triple, source, architecture, cpu: options.cpu.clone(), reads_attributes, machines: Mutex::default() }
    }

    /// The triple in use.
    pub fn triple(&self) -> &str {
        &self.triple
    }

    pub(crate) fn source(&self) -> TripleSource {
        self.source
    }

    /// Whether there is a table for the triple's architecture.
    pub(crate) fn is_known(triple: &str) -> bool {
        tables::architecture(Triple(triple).architecture()).is_some()
    }

    /// Refuses a CPU override that would otherwise be silently ignored.
    pub(crate) fn checked(module: &Module, options: &Options) -> Result<Self, Error> {
        let target = Self::new(module, options);
        match (&target.cpu, target.architecture.family) {
            (Some(cpu), Some(family)) if Features::of_cpu(family, cpu).is_none() => {
                Err(Error::new(&module.path, Triple(&target.triple).unknown_cpu(cpu)))
            }
            _ => Ok(target),
        }
    }

    pub(crate) fn machine(&self, attributes: &Attributes) -> Machine {
        let key = match self.reads_attributes {
            true => (attributes.cpu.clone(), attributes.features.clone()),
            false => (self.cpu.as_deref().unwrap_or_default().into(), Arc::default()),
        };
        let mut machines = self.machines.lock().unwrap_or_else(PoisonError::into_inner);
        let (mut machine, features) =
            machines.entry(key).or_insert_with_key(|(cpu, changes)| self.build(cpu, changes)).clone();
        // Where 256 bits are preferred and nothing in the source needs more, LLVM splits wider vectors.
        let prefers_narrow = attributes.prefer_vector_width.map_or(features.has("prefer-256-bit"), |bits| bits < 512);
        if machine.addressing == Addressing::Complex
            && prefers_narrow
            && attributes.min_legal_vector_width.is_some_and(|bits| bits <= 256)
        {
            machine.vector_bits = machine.vector_bits.min(256);
        }
        machine
    }

    fn build(&self, cpu: &str, changes: &str) -> (Machine, Features) {
        let architecture = self.architecture;
        let mut features = architecture.family.and_then(|family| Features::of_cpu(family, cpu)).unwrap_or_default();
        for &(when, names) in architecture.implied {
            if self.holds(when, features) {
                features = features.union(Features::of_names(names));
            }
        }
        features = features.with_changes(changes);
        let mut machine = architecture.base.clone();
        for &(when, amend) in architecture.rows {
            if self.holds(when, features) {
                amend(&mut machine);
            }
        }
        (machine, features)
    }

    fn holds(&self, when: When, features: Features) -> bool {
        match when {
            When::Always => true,
            When::Has(name) => features.has(name),
            When::Lacks(name) => !features.has(name),
            When::Triple(prefixes) => Triple(&self.triple).mentions(prefixes),
            When::All(conditions) => conditions.iter().all(|&condition| self.holds(condition, features)),
        }
    }
}
