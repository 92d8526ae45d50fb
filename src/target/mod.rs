//! Targets, each a table of facts.

mod features;
mod gpu;
mod machine;
mod operations;
mod registers;
mod tables;

use std::sync::{Arc, Mutex, PoisonError};

use features::Features;
pub(crate) use machine::{Addressing, BlindSpot, Machine};
pub(crate) use operations::ThreadLocals;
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

/// A CPU, a list of features and an ABI.
type Choice = [Arc<str>; 3];

/// The target that a module's pressure is estimated for.
pub struct Target {
    triple: String,
    source: TripleSource,
    architecture: &'static Architecture,
    cpu: Option<String>,
    /// False where an override has made the functions' own CPUs and features meaningless.
    reads_attributes: bool,
    is_own_architecture: bool,
    machines: Mutex<FxHashMap<Choice, (Machine, Features)>>,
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
        Self {
            triple,
            source,
            architecture,
            cpu: options.cpu.clone(),
            reads_attributes,
            is_own_architecture: same_architecture,
            machines: Mutex::default(),
        }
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

    pub(crate) fn has_table(&self) -> bool {
        !std::ptr::eq(self.architecture, &tables::UNKNOWN)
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
        let abi = if self.is_own_architecture { attributes.abi.clone() } else { Arc::default() };
        let key = match self.reads_attributes {
            true => [attributes.cpu.clone(), attributes.features.clone(), abi],
            false => [self.cpu.as_deref().unwrap_or_default().into(), Arc::default(), abi],
        };
        let (mut machine, features) = {
            let mut machines = self.machines.lock().unwrap_or_else(PoisonError::into_inner);
            machines.entry(key).or_insert_with_key(|choice| self.build(choice)).clone()
        };
        if machine.may_prefer_narrow_vectors
            && attributes.prefer_vector_width.map_or(features.has("prefer-256-bit"), |bits| bits < 512)
        {
            let memory = &mut machine.operations.memory;
            memory.widest_store_bytes = memory.widest_store_bytes.min(32);
            // Unless something in the source needs more.
            if attributes.min_legal_vector_width.is_some_and(|bits| bits <= 256) {
                machine.vector_bits = machine.vector_bits.min(256);
            }
        }
        if machine.sizes_vectors_by_vscale {
            machine.vector_bits =
                machine.vector_bits.max(machine.scalable_bits.saturating_mul(attributes.least_vscale));
        }
        if std::ptr::eq(self.architecture, &tables::AMDGCN) {
            machine.packed = Some(gpu::wave_lanes(features) / 32);
            machine.set_count(Bank::Integer, |_| gpu::vgpr_budget(features, attributes.gpu));
        }
        machine
    }

    fn build(&self, [cpu, changes, abi]: &Choice) -> (Machine, Features) {
        let architecture = self.architecture;
        let mut features = architecture.family.and_then(|family| Features::of_cpu(family, cpu)).unwrap_or_default();
        for &(when, names) in architecture.implied {
            if self.holds(when, features, abi) {
                features = features.union(Features::of_names(names));
            }
        }
        features = features.with_changes(changes);
        let mut machine = architecture.base.clone();
        for &(when, amend) in architecture.rows {
            if self.holds(when, features, abi) {
                amend(&mut machine);
            }
        }

        let reservable = &architecture.reservable;
        let by_platform =
            reservable.taken.iter().filter(|(when, _)| self.holds(*when, features, abi)).map(|taken| taken.1);
        let bit_of =
            |change: &str| 1u32.checked_shl(change.strip_prefix('+')?.strip_prefix(reservable.prefix)?.parse().ok()?);
        let reserved = by_platform.chain(changes.split(',').filter_map(bit_of)).fold(0, |all, bits| all | bits);
        machine
            .reserve((reserved & reservable.allocatable).count_ones(), (reserved & reservable.preserved).count_ones());
        (machine, features)
    }

    fn holds(&self, when: When, features: Features, abi: &str) -> bool {
        match when {
            When::Always => true,
            When::Has(name) => features.has(name),
            When::Lacks(name) => !features.has(name),
            When::Triple(prefixes) => Triple(&self.triple).mentions(prefixes),
            When::Abi(names) => names.contains(&abi),
            When::EmulatesThreadLocals => Triple(&self.triple).emulates_thread_locals(),
            When::All(conditions) => conditions.iter().all(|&condition| self.holds(condition, features, abi)),
        }
    }
}
