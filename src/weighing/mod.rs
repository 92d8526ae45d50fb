//! Gives each measured spill and reload its part of a recorded run.

mod alignment;
mod assembly;
pub(crate) mod counters;
#[cfg(test)]
mod fuzz;
mod objects;

use std::cell::LazyCell;
use std::collections::HashMap;

use alignment::Printed;
use assembly::Assembly;

use crate::input::Provenance;
use crate::ir::{Compiled, Function, Measurement, Module, Profiled};
use crate::llvm::Disassembler;
use crate::plan::Plan;
use crate::profile::{Profile, Recorder, Symbol};

/// A function with no spill and less of the run is not compared with the binary. That would take the code generator,
/// and could only confirm a zero.
const LEAST_SHARE_TO_COMPARE: f64 = 0.01;

/// Weighs the functions of one module.
pub(crate) struct Weigher<'a> {
    profile: &'a Profile,
    source: Option<String>,
    machine: [String; 3],
    provenance: Option<&'a Provenance>,
}

/// What a binary has at one place, and the lines of assembly that it was found to be.
struct Matched<'a> {
    symbol: &'a Symbol,
    /// By line.
    weights: Vec<f64>,
}

impl<'a> Weigher<'a> {
    /// `None` without a recording. `machine` is the triple, the CPU and its features.
    pub fn new(
        plan: &'a Plan,
        provenance: Option<&'a Provenance>,
        source: Option<&str>,
        machine: [&str; 3],
    ) -> Option<Self> {
        Some(Self {
            profile: plan.profile.as_deref()?,
            source: source.map(str::to_owned),
            machine: machine.map(str::to_owned),
            provenance,
        })
    }

    fn candidates(&self, symbol: &str) -> Vec<&'a Symbol> {
        self.profile.candidates(symbol, self.source.as_deref())
    }

    fn share_of(&self, symbol: &str) -> f64 {
        self.profile.share(self.candidates(symbol).iter().map(|found| found.weight() as f64).sum())
    }

    /// The symbols that need their machine code. Each of `functions` comes with whether it may spill.
    pub fn to_compare<'f>(&self, functions: impl Iterator<Item = (&'f Function, bool)>) -> Vec<String> {
        if let Some(lines) = &self.profile.lines {
            let spilling = functions.filter(|&(function, may_spill)| may_spill && lines.covers(function));
            return spilling.map(|(function, _)| function.name.clone()).collect();
        }
        let functions = functions.map(|(function, may_spill)| (function.name(), may_spill));
        let mut ran: Vec<_> = functions.map(|(symbol, may_spill)| (self.share_of(symbol), may_spill, symbol)).collect();
        ran.retain(|&(share, ..)| share > 0.0);
        // The hottest speaks for those that are not compared.
        let least = ran.iter().map(|&(share, ..)| share).fold(0.0, f64::max).min(LEAST_SHARE_TO_COMPARE);
        ran.retain(|&(share, may_spill, _)| may_spill || share >= least);
        ran.into_iter().map(|(.., symbol)| symbol.to_owned()).collect()
    }

    pub fn weigh(&self, module: &mut Module) {
        let _span = tracing::info_span!("weigh").entered();
        if let Some(lines) = &self.profile.lines {
            for function in &mut module.functions {
                counters::weigh(function, lines);
            }
            return;
        }
        let disassembler = LazyCell::new(|| self.disassembler());
        let mut others = Vec::new();
        for Function { name, compiled, .. } in &mut module.functions {
            if let Compiled::Done(measurement) = compiled
                && self.share_of(name) > 0.0
            {
                let _span = tracing::debug_span!("compare", name).entered();
                measurement.profiled = self.by_own_code(name, measurement, disassembler.as_ref());
                if measurement.profiled.is_none() {
                    others.push(name.clone());
                }
            }
        }
        let mut others = self.by_compilers_code(&Vec::from_iter(others.iter().map(String::as_str)));
        let mut weighed = Vec::new();
        for Function { name, compiled, .. } in &mut module.functions {
            let Compiled::Done(measurement) = compiled else { continue };
            let was_spared =
                measurement.code.is_empty() && measurement.accesses.is_empty() && !measurement.is_approximate;
            measurement.profiled = measurement.profiled.or(others.remove(name));
            weighed.push((&mut measurement.profiled, was_spared));
        }
        let has_match = weighed.iter().any(|(profiled, _)| profiled.is_some_and(|found| found.spill_share.is_some()));
        for (profiled, was_spared) in weighed {
            profiled.take_if(|found| found.share == 0.0);
            if let Some(found) =
                profiled.as_mut().filter(|found| has_match && was_spared && found.spill_share.is_none())
            {
                found.spill_share = Some(0.0);
                found.executed = self.count(0.0);
            }
        }
    }

    /// For those that ran. The compiler's own code says which instructions are spills, but not of what.
    pub fn by_compilers_code(&self, symbols: &[&str]) -> HashMap<String, Profiled> {
        let ran: Vec<_> = symbols.iter().copied().filter(|symbol| self.share_of(symbol) > 0.0).collect();
        let share_alone = |&symbol: &&str| {
            let address =
                self.candidates(symbol).into_iter().max_by_key(|found| found.weight()).map(|found| found.address);
            (
                symbol.to_owned(),
                Profiled { share: self.share_of(symbol), spill_share: None, executed: None, placed: false, address },
            )
        };
        let mut weighed: HashMap<_, _> = ran.iter().map(share_alone).collect();
        if ran.is_empty() {
            return weighed;
        }
        let Some(provenance) = self.provenance else { return weighed };
        let Some(disassembler) = self.disassembler() else { return weighed };
        let functions = match provenance.assembly.as_deref().and_then(Assembly::read) {
            Some(assembly) => ran.iter().map(|&symbol| (symbol, assembly.function(symbol))).collect(),
            None => objects::functions(&provenance.objects, &ran, &disassembler),
        };
        for (symbol, printed) in functions {
            weighed.extend(
                self.compare(symbol, &printed, &disassembler).map(|(profiled, _)| (symbol.to_owned(), profiled)),
            );
        }
        weighed
    }

    fn disassembler(&self) -> Option<Disassembler> {
        let [triple, cpu, features] = &self.machine;
        Disassembler::new(triple, cpu, features)
    }

    fn count(&self, weight: f64) -> Option<u64> {
        (self.profile.recorder == Recorder::Callgrind).then_some(weight as u64)
    }

    /// `None` if no binary has irlive's code.
    fn by_own_code(
        &self,
        symbol: &str,
        measurement: &mut Measurement,
        disassembler: Option<&Disassembler>,
    ) -> Option<Profiled> {
        let mut printed = Vec::new();
        let mut owners = Vec::new();
        for (block_index, block) in measurement.code.iter().enumerate() {
            let mut starts_run = true;
            for (index, instruction) in block.instructions.iter().enumerate() {
                for (position, text) in instruction.lines.iter().enumerate() {
                    let is_traffic = instruction.role.is_traffic() && position + 1 == instruction.lines.len();
                    let starts_run = std::mem::take(&mut starts_run);
                    printed.push(Printed {
                        text: text.clone(),
                        has_symbol: instruction.has_symbol,
                        is_traffic,
                        starts_run,
                    });
                    owners.push((block_index, index));
                }
                starts_run |= instruction.ends_run;
            }
        }
        let (profiled, weights) = self.compare(symbol, &printed, disassembler?)?;
        for access in &mut measurement.accesses {
            access.share = Some(0.0);
        }
        debug_assert!(owners.len() == printed.len() && weights.len() == printed.len());
        for ((line, (block, index)), weight) in printed.iter().zip(owners).zip(weights) {
            let block = &mut measurement.code[block];
            let share = self.profile.share(weight);
            if index == 0 {
                block.share = share;
            }
            if line.is_traffic {
                let instruction = &mut block.instructions[index];
                instruction.share = Some(share);
                for &access in &instruction.accesses {
                    let known = measurement.accesses.get_mut(access).and_then(|access| access.share.as_mut());
                    if let Some(known) = known {
                        *known += share / instruction.accesses.len() as f64;
                    }
                }
            }
        }
        Some(Profiled { placed: true, ..profiled })
    }

    /// The figures of all the candidates that are this code, and each line's weight. `None` if none is.
    fn compare(&self, symbol: &str, printed: &[Printed], disassembler: &Disassembler) -> Option<(Profiled, Vec<f64>)> {
        if printed.is_empty() {
            return None;
        }
        let candidates = self.candidates(symbol).into_iter();
        let mut matched: Vec<_> = candidates.filter_map(|found| self.match_one(found, printed, disassembler)).collect();
        // A merged function has several names.
        matched.dedup_by(|one, other| {
            (one.symbol.address, &one.symbol.weights) == (other.symbol.address, &other.symbol.weights)
        });
        let address = Some(matched.iter().max_by_key(|one| one.symbol.weight())?.symbol.address);
        let weights: Vec<f64> =
            (0..printed.len()).map(|line| matched.iter().map(|one| one.weights[line]).sum()).collect();
        let traffic =
            printed.iter().zip(&weights).filter(|(line, _)| line.is_traffic).fold(0.0, |sum, (_, weight)| sum + weight);
        let share = self.profile.share(matched.iter().map(|one| one.symbol.weight() as f64).sum());
        Some((
            Profiled {
                share,
                spill_share: Some(self.profile.share(traffic)),
                executed: self.count(traffic),
                placed: false,
                address,
            },
            weights,
        ))
    }

    fn match_one<'s>(
        &self,
        symbol: &'s Symbol,
        printed: &[Printed],
        disassembler: &Disassembler,
    ) -> Option<Matched<'s>> {
        let decoded = disassembler.decode(&symbol.code);
        let offsets = alignment::align(printed, &decoded)?;
        debug_assert!(decoded.is_sorted_by_key(|one| one.offset));
        debug_assert!(symbol.weights.is_sorted_by_key(|&(offset, _)| offset));
        // An address inside an instruction shows that the recording is of another binary.
        let is_start = |offset: u32| decoded.binary_search_by_key(&offset, |one| one.offset).is_ok();
        if !symbol.weights.iter().all(|&(offset, _)| is_start(offset)) {
            return None;
        }
        let weight_at = |offset: u32| {
            let found = symbol.weights.binary_search_by_key(&offset, |&(at, _)| at);
            found.map_or(0.0, |index| symbol.weights[index].1 as f64)
        };
        let mut weights: Vec<_> = offsets.into_iter().map(|offset| offset.map_or(0.0, weight_at)).collect();
        if self.profile.samples.is_some() {
            even_out(&mut weights, printed);
        }
        Some(Matched { symbol, weights })
    }
}

/// A sample lands some way after the instruction that took the time. So those that always run together share theirs.
fn even_out(mut weights: &mut [f64], printed: &[Printed]) {
    for run in printed.chunk_by(|_, next| !next.starts_run) {
        let (own, rest) = weights.split_at_mut(run.len());
        own.fill(own.iter().sum::<f64>() / run.len() as f64);
        weights = rest;
    }
}
