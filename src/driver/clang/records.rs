//! Has clang generate code from a unit's IR, for the record of its spills and frames.
//!
//! For a small file, starting clang takes about as long as that work. So one clang is given several modules, with a
//! boundary after each, and its records are cut apart there.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use super::invocation::{Invocation, Product, SAVE_RECORD};
use super::products::{SKIP_PASSES, TO_OBJECT, passes_flag};
use super::words::Flag;
use crate::driver::{Driver, run};
use crate::input::cached;

/// A larger module gains little from sharing a process.
const LARGEST_SHARED_BYTES: u64 = 256 << 10;
/// clang frees nothing between modules.
const MOST_SHARED_BYTES: u64 = 4 << 20;
const MOST_SHARED_MODULES: usize = 64;
const BOUNDARY: &str = "irlive.boundary";
/// These passes run after the frame is laid out, so no figure depends on them. The printer stays, since it finds the
/// errors in inline assembly.
const SKIP_LATE_PASSES: [&str; 4] =
    ["-disable-branch-fold", "-disable-tail-duplicate", "-disable-block-placement", "-disable-post-ra"];
/// LLVM's newer way to follow variables takes its time even where there are lines and no variables.
const SKIP_VARIABLES: &str = "-experimental-debug-variable-locations=false";

/// A module whose record is still to be made.
#[derive(Clone, Copy)]
pub(super) struct Pending<'a> {
    pub invocation: &'a Invocation,
    pub ir: &'a Product,
}

impl Product {
    fn record(&self) -> PathBuf {
        self.file.with_extension("yaml")
    }

    fn bytes(&self) -> u64 {
        self.file.metadata().map_or(0, |metadata| metadata.len())
    }

    /// Whether its record is better made along with others.
    pub(super) fn is_worth_sharing(&self) -> bool {
        !self.record().exists() && self.bytes() <= LARGEST_SHARED_BYTES
    }
}

impl Invocation {
    /// The record is kept beside the IR.
    pub(super) fn record_of(&self, driver: &Driver, ir: &Product) -> Result<PathBuf, String> {
        let generate = || {
            let scratch = tempfile::tempdir_in(ir.file.parent()?).ok()?;
            let partial = scratch.path().join("record.yaml");
            run(self.generator(ir, scratch.path(), &partial).arg(&ir.file)).ok()?;
            fs::rename(partial, ir.record()).ok()
        };
        if ir.record().exists() || generate().is_some() {
            return Ok(ir.record());
        }
        // A whole run either works, or says what is wrong in terms of the source.
        Ok(self.whole_record(driver)?.file)
    }

    /// It lacks only its input.
    fn generator(&self, ir: &Product, scratch: &Path, record: &Path) -> Command {
        let mut command = self.accepted(ir);
        command.args(TO_OBJECT).args(["-Xclang", "-emit-codegen-only", SAVE_RECORD, &passes_flag()]).args(SKIP_PASSES);
        if !self.has_llvm_options() {
            let skips_variables = (!self.has_names()).then_some(SKIP_VARIABLES);
            for option in SKIP_LATE_PASSES.into_iter().chain(skips_variables) {
                command.args(["-mllvm", option]);
            }
        }
        command.arg(format!("-foptimization-record-file={}", record.display()));
        command.arg("-o").arg(scratch.join("code.o")).arg("-xir");
        command
    }

    /// Some make a figure depend on the late passes, and some count on from one module to the next.
    fn has_llvm_options(&self) -> bool {
        self.flags.iter().flatten().any(|word| word.starts_with("-mllvm"))
    }
}

impl Pending<'_> {
    fn can_share_a_run(self, other: Self) -> bool {
        // Macros have done their work by now.
        let matters = |flag: &&Flag| !flag[0].starts_with("-D") && !flag[0].starts_with("-U");
        let [one, other] = [self, other].map(|Pending { invocation, ir }| {
            let Invocation { clang, directory, search_path, flags, .. } = invocation;
            (clang, directory, search_path, &ir.rejected, Vec::from_iter(flags.iter().filter(matters)))
        });
        one == other && !self.invocation.has_llvm_options()
    }
}

/// Each batch is for one clang. There are enough of them to keep `jobs` busy.
pub(super) fn batches(mut pending: Vec<Pending>, jobs: usize) -> Vec<Vec<Pending>> {
    let total: u64 = pending.iter().map(|one| one.ir.bytes()).sum();
    let most_bytes = total.div_ceil(jobs.max(1) as u64).min(MOST_SHARED_BYTES);
    // Neighbours in a database mostly have one command.
    pending.reverse();
    let mut batches = Vec::new();
    while let Some(first) = pending.pop() {
        let mut batch = vec![first];
        let mut bytes = first.ir.bytes();
        while bytes < most_bytes
            && batch.len() < MOST_SHARED_MODULES
            && let Some(next) = pending.pop_if(|next| next.can_share_a_run(first))
        {
            bytes += next.ir.bytes();
            batch.push(next);
        }
        batches.push(batch);
    }
    batches
}

/// If anything goes wrong no record is written, and each module is left to a run of its own.
pub(super) fn make_together(batch: &[Pending]) -> Option<()> {
    let [first, _, ..] = batch else { return None };
    let scratch = tempfile::tempdir_in(first.ir.file.parent()?).ok()?;
    let boundary = scratch.path().join("boundary.ll");
    fs::write(&boundary, format!("define void @{BOUNDARY}() {{ ret void }}")).ok()?;
    // clang would empty a file for each module. Its driver would start a process for each, so the frontend gets them.
    let mut command = first.invocation.generator(first.ir, scratch.path(), Path::new("-"));
    let inputs: Vec<_> = batch.iter().flat_map(|one| [&one.ir.file, &boundary]).collect();
    let (last, others) = inputs.split_last()?;
    for input in others {
        command.arg("-Xclang").arg(input);
    }
    let written = run(command.arg(last)).ok()?.stdout;
    let records = cut_at_boundaries(&written);
    if records.len() != batch.len() {
        return None;
    }
    for (one, record) in batch.iter().zip(records) {
        cached::write(&one.ir.record(), "", &record);
    }
    Some(())
}

/// Each remark is a YAML document. The boundary has several, of which one gives its frame's size.
fn cut_at_boundaries(yaml: &[u8]) -> Vec<Vec<u8>> {
    let mut records = Vec::new();
    let mut record = Vec::new();
    let mut remark: Vec<&[u8]> = Vec::new();
    for line in yaml.split_inclusive(|&byte| byte == b'\n') {
        remark.push(line);
        if line.trim_ascii_end() != b"..." {
            continue;
        }
        let has = |key: &str, value: &str| {
            let mut values = remark.iter().filter_map(|line| line.strip_prefix(key.as_bytes()));
            values.any(|found| found.trim_ascii() == value.as_bytes())
        };
        if !has("Function:", BOUNDARY) {
            record.extend(remark.concat());
        } else if has("Name:", "StackSize") {
            records.push(std::mem::take(&mut record));
        }
        remark.clear();
    }
    records
}
