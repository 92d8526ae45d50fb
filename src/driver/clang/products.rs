//! Which runs of clang give a unit its IR, and the compiler's own figures.
//!
//! The figures are of the code that ships, so their compilation gets no flag that could change it, and `-g` can.
//! That compilation is cut in two at the code generator, which gives the IR too for little more than its own time.

use std::fs;
use std::path::PathBuf;

use super::find;
use super::invocation::{Invocation, Product, SAVE_RECORD};
use super::language;
use super::tables::lists;
use crate::driver::{Build, Driver, run};
use crate::input::record::{self, Allocator};
use crate::input::{Provenance, TooNew, advice};
use crate::triple::Triple;

/// Keeps each instruction's line, as a record needs, and makes the optimiser write no remark.
const TRACK_LINES: [&str; 4] = ["-Xclang", "-opt-record-passes", "-Xclang", "regalloc"];
/// With `-S`, clang would drop the flags for its assembler. No other assembler may run.
pub(super) const TO_OBJECT: [&str; 2] = ["-c", "-fintegrated-as"];
pub(super) const SKIP_PASSES: [&str; 2] = ["-Xclang", "-disable-llvm-passes"];
const FULL_DEBUG_INFO: &str = "-g -g2 -g3 -ggdb -ggdb2 -ggdb3 -glldb -gdwarf -gdwarf-*";
const LESS_DEBUG_INFO: &str = "-g0 -g1 -ggdb0 -ggdb1 -gmlt -gline-tables-only -gline-directives-only";
/// The code generator takes these from the source language's options, which clang ignores when it reads IR.
const LOST_WITH_THE_SOURCE: &str = "-Ofast -ffast-math -ffp-* -f*-math* -f*signed-zeros -fno-honor-* -fapprox-func \
    -fsjlj-exceptions -fseh-exceptions -fdwarf-exceptions -fwasm-exceptions -mthread-model* -mabi=vec-* -Xclang";

pub(super) fn limits_debug_info(word: &str) -> bool {
    lists(LESS_DEBUG_INFO, word)
}

/// A unit's IR, and how far its record has got.
pub(super) struct Started {
    pub ir: Product,
    pub record: RecordState,
}

pub(super) enum RecordState {
    /// It needs none, or the provenance has it.
    Settled,
    /// Or what the compiler said.
    Made(Result<PathBuf, String>),
    /// It is to be made from this IR, along with those of other units.
    Deferred(Product),
}

impl From<Product> for Started {
    fn from(ir: Product) -> Self {
        Self { ir, record: RecordState::Settled }
    }
}

impl Invocation {
    /// If it `may_defer`, a small unit's record is left for [`records`](super::records) to make.
    pub fn start(&self, driver: &Driver, provenance: &mut Provenance, may_defer: bool) -> Result<Started, String> {
        let settings = driver.settings;
        provenance.is_unoptimized = !driver.build.is_optimized();
        provenance.llvm = find::llvm_of(driver, &self.clang);
        let is_other_llvm = provenance.llvm.is_some_and(|llvm| llvm != settings.llvm_major);
        let wants_assembly = settings.wants_assembly && driver.wants_record() && driver.build.is_weighed();
        if wants_assembly && is_other_llvm && provenance.awaits_lto.is_none() {
            provenance.assembly = self.x86_assembly(driver);
        }
        if let Some((name, llvm)) = find::too_new(driver, &self.clang) {
            let refusal = advice::newer(&name, llvm, settings.llvm_major);
            return Ok(self.record_alone(driver, provenance, refusal, llvm)?.into());
        }
        // Unoptimised code is the same with debug info, and its findings need the names.
        let adds_names =
            (driver.build.has_names() || provenance.level == '0') && self.wants_debug_info && !self.has_names();
        let target = super::words::last_value(&self.flags, "--target=");
        let generates_code =
            provenance.awaits_lto.is_none() && target.is_none_or(|target| Triple(target).has_registers());
        if *driver.build == Build::Unsplit {
            let ir = self.bitcode(driver, adds_names)?;
            provenance.frame_sizes = self.frame_sizes(&ir)?;
            return Ok(ir.into());
        }
        if !driver.wants_record() || !generates_code || self.has_several_gpus() {
            return Ok(self.bitcode(driver, adds_names)?.into());
        }
        let record_from = |shipped: Result<Product, String>| match shipped {
            Ok(shipped) if may_defer && shipped.is_worth_sharing() => RecordState::Deferred(shipped),
            shipped => RecordState::Made(shipped.and_then(|shipped| self.record_of(driver, &shipped))),
        };
        let (ir, record) = if !self.can_be_cut() {
            let record = || RecordState::Made(self.whole_record(driver).map(|product| product.file));
            rayon::join(|| self.bitcode(driver, adds_names), record)
        } else if adds_names && provenance.level != '0' {
            rayon::join(|| self.bitcode(driver, true), || record_from(self.bitcode(driver, false)))
        } else {
            let ir = self.bitcode(driver, adds_names);
            (ir.clone(), record_from(ir))
        };
        Ok(Started { ir: ir?, record })
    }

    /// Gives the provenance its record, and returns the unit's IR.
    pub fn finish(&self, driver: &Driver, Started { ir, record }: Started, provenance: &mut Provenance) -> Product {
        let record = match record {
            RecordState::Settled => return ir,
            RecordState::Made(record) => record,
            RecordState::Deferred(shipped) => self.record_of(driver, &shipped),
        };
        if record.as_ref().is_err_and(|said| said.contains("No available targets are compatible")) {
            let clang = &provenance.compiler;
            driver.note(format!(
                "{clang} has no back end for this target, so irlive's own code generator gives the figures"
            ));
            return ir;
        }
        let files =
            record::Files { paths: Vec::from_iter(record.clone()), failure: record.err(), ..self.files(provenance) };
        provenance.record = Some(files);
        ir
    }

    /// Only on x86 do its comments tell spills from the saves on entry.
    fn x86_assembly(&self, driver: &Driver) -> Option<PathBuf> {
        let chosen = super::words::last_value(&self.flags, "--target=").map(str::to_owned);
        let target = chosen.or_else(|| find::default_target(driver, &self.clang))?;
        if !["x86_64", "i386"].contains(&Triple(&target).architecture()) {
            return None;
        }
        Some(self.run(driver, &["-S", "-fverbose-asm"]).ok()?.file)
    }

    fn files(&self, provenance: &Provenance) -> record::Files {
        let options =
            self.flags.iter().filter(|flag| flag[0] == "-mllvm").filter_map(|flag| Some(flag.get(1)?.as_str()));
        let allocator = Allocator::of(provenance.level, options);
        record::Files { directory: self.directory.clone(), allocator, ..record::Files::default() }
    }

    pub(super) fn has_names(&self) -> bool {
        let last = self.flags.iter().rfind(|flag| lists(FULL_DEBUG_INFO, &flag[0]) || limits_debug_info(&flag[0]));
        last.is_some_and(|flag| !limits_debug_info(&flag[0]))
    }

    /// Whether generating code from the IR gives what one whole run would.
    fn can_be_cut(&self) -> bool {
        let is_for_gpu = language::is_offloaded(self.language.as_deref(), &self.source)
            || self.source.extension().is_some_and(|extension| extension == "cl" || extension == "clcpp")
            || self.language.as_deref().is_some_and(|language| language.starts_with("cl"));
        // CMake passes the source of a precompiled header through `-Xclang`.
        let is_header = |flag: &[String]| flag.get(1).is_some_and(|word| word == "-include" || !word.starts_with('-'));
        let is_lost =
            |flag: &Vec<String>| lists(LOST_WITH_THE_SOURCE, &flag[0]) && !(flag[0] == "-Xclang" && is_header(flag));
        !is_for_gpu && !self.flags.iter().any(is_lost)
    }

    fn bitcode(&self, driver: &Driver, adds_names: bool) -> Result<Product, String> {
        let mut added = [&["-c", "-emit-llvm"][..], &TRACK_LINES, &self.device_flags()].concat();
        let is_for_nvptx = super::words::last_value(&self.flags, "--target=")
            .is_some_and(|target| target.starts_with("nvptx"))
            || self.source.extension().is_some_and(|extension| extension == "cu");
        if adds_names {
            added.push("-g");
            // There, `-g` alone gives optimised code only its lines.
            if is_for_nvptx {
                added.push("--cuda-noopt-device-debug");
            }
        }
        if !driver.build.is_optimized() {
            added.extend(SKIP_PASSES);
        }
        self.run(driver, &added)
    }

    pub(super) fn whole_record(&self, driver: &Driver) -> Result<Product, String> {
        let passes = passes_flag();
        let device = self.device_flags();
        // An object for a GPU takes a linker.
        let stage = if device.is_empty() { TO_OBJECT } else { ["-S", "-fno-verbose-asm"] };
        let added = [&stage[..], &["-fno-lto", SAVE_RECORD, &passes], &device].concat();
        let product = self.run(driver, &added)?;
        _ = fs::remove_file(product.file.with_extension("o"));
        Ok(product)
    }

    fn record_alone(
        &self,
        driver: &Driver,
        provenance: &mut Provenance,
        refusal: String,
        llvm: u32,
    ) -> Result<Product, String> {
        if !driver.wants_record() || self.has_several_gpus() {
            return Err(refusal);
        }
        let product = self.whole_record(driver)?;
        let triple = self.triple(&product)?;
        if !Triple(&triple).has_registers() || Triple(&triple).architecture() == "bpf" {
            return Err(refusal);
        }
        if provenance.awaits_lto.take().is_some() {
            driver.note(
                "the build uses LTO, which irlive cannot finish on IR that is too new, so the figures are without it"
                    .into(),
            );
        }
        provenance.record = Some(record::Files { paths: vec![product.file.clone()], ..self.files(provenance) });
        provenance.too_new = Some(TooNew { llvm, triple, refusal });
        Ok(product)
    }

    fn triple(&self, product: &Product) -> Result<String, String> {
        let kept = product.file.with_extension("triple");
        if let Some(triple) = fs::read_to_string(&kept).ok().and_then(|text| Some(text.strip_suffix('\n')?.to_owned()))
        {
            return Ok(triple);
        }
        let said = run(self.accepted(product).arg("-print-effective-triple"))?.stdout;
        _ = fs::write(kept, &said);
        Ok(String::from_utf8_lossy(&said).trim().to_owned())
    }
}

pub(super) fn passes_flag() -> String {
    format!("-foptimization-record-passes={}", record::PASSES.join("|"))
}
