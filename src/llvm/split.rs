//! Loads one module on several threads, each with a context of its own and a share of the bodies.
//!
//! Nothing here reports an error. On any doubt it returns `None`, and the module is read whole,
//! so that LLVM stays the only judge of what is valid and its messages keep their true lines.

use std::sync::atomic::{AtomicUsize, Ordering};

use inkwell::llvm_sys::core::*;
use inkwell::module::Module as LlvmModule;
use rayon::prelude::*;

use super::raw::{self, Definition};
use super::reader::Reader;
use super::{lower, verify};
use crate::input::outline::Outline;
use crate::input::shards::TextShards;
use crate::ir::Module;
use crate::options::{Detail, Options, Split};

/// Every shard repeats the module-level work, in time and in memory.
const MOST_SHARDS: usize = 8;
/// A smaller share is parsed in about the time that a context and its module-level work take.
const LEAST_TEXT_PER_SHARD: usize = 256 << 10;
const LEAST_BITCODE_PER_SHARD: usize = 64 << 10;

/// One shard's functions, with their positions among the module's definitions.
type Shard = (Module, Vec<usize>);

/// `None` where the module has to be read whole.
fn shard_count(size: usize, least_per_shard: usize, options: &Options) -> Option<usize> {
    let threads = rayon::current_num_threads().min(MOST_SHARDS);
    match options.split {
        _ if options.passes.is_some() || options.detail == Detail::ModuleText => None,
        Split::Never => None,
        Split::Always => Some(threads.max(2)),
        Split::Auto => Some(threads.min(size / least_per_shard)).filter(|&count| count > 0),
    }
}

pub(super) fn load_text(path: &str, text: &[u8], outline: &Outline, options: &Options) -> Option<Module> {
    let count = shard_count(text.len(), LEAST_TEXT_PER_SHARD, options).filter(|&count| count > 1)?;
    // A shard's printed text would number attributes and metadata in its own way.
    let plan = (options.detail < Detail::Listing).then(|| TextShards::plan(text, outline, count))??;
    in_shards(count, options, |shard, reader| {
        let module = tracing::info_span!("parse", shard).in_scope(|| reader.parse_text(&plan.text(shard))).ok()?;
        let definitions = raw::definitions(&module);
        if definitions.len() != plan.owners().len() {
            return None;
        }
        let own = definitions.into_iter().enumerate().filter(|(position, definition)| {
            plan.owners()[*position] == shard && options.filter.matches(&definition.name)
        });
        finish(path, module, own.collect(), options)
    })
}

/// With a filter this pays even on one thread, since it skips the bodies that do not match.
pub(super) fn load_bitcode(path: &str, bitcode: &[u8], options: &Options) -> Option<Module> {
    let count = match shard_count(bitcode.len(), LEAST_BITCODE_PER_SHARD, options)? {
        _ if options.detail >= Detail::Listing => 1,
        count => count,
    };
    if count == 1 && options.filter.selects_all() {
        return None;
    }
    // Shards claim bodies as they go, because their sizes are not known.
    let next = AtomicUsize::new(0);
    in_shards(count, options, |shard, reader| {
        let span = tracing::info_span!("parse", shard, bodies = tracing::field::Empty).entered();
        let module = reader.open_bitcode(bitcode)?;
        let mut claimed = next.fetch_add(1, Ordering::Relaxed);
        let mut own = Vec::new();
        for (position, definition) in raw::definitions(&module).into_iter().enumerate() {
            if position == claimed {
                if options.filter.matches(&definition.name) {
                    materialize(&module, &definition);
                    own.push((position, definition));
                }
                claimed = next.fetch_add(1, Ordering::Relaxed);
            }
        }
        span.record("bodies", own.len());
        drop(span);
        if stores_an_intrinsic(&module) { None } else { finish(path, module, own, options) }
    })
}

fn in_shards(count: usize, options: &Options, load: impl Fn(usize, &Reader) -> Option<Shard> + Sync) -> Option<Module> {
    let shards = (0..count).into_par_iter().map(|shard| {
        let reader = Reader::new();
        let loaded = load(shard, &reader);
        options.release(reader);
        loaded
    });
    let mut shards: Vec<Shard> = shards.collect::<Option<_>>()?;
    let (mut functions, mut checksums) = (Vec::new(), Vec::new());
    for (module, positions) in &mut shards {
        checksums.extend(std::mem::take(&mut module.checksums));
        functions.extend(positions.drain(..).zip(module.functions.drain(..)));
    }
    functions.sort_by_cached_key(|(position, _)| *position);
    let functions = functions.into_iter().map(|(_, function)| function).collect();
    // Of two for one file the map keeps the last, which this makes the least.
    checksums.sort_by(|one, other| other.cmp(one));
    Some(Module { functions, checksums: checksums.into_iter().collect(), ..shards.pop()?.0 })
}

fn finish(path: &str, module: LlvmModule, own: Vec<(usize, Definition)>, options: &Options) -> Option<Shard> {
    if verify::complaint(&module).is_some() {
        return None;
    }
    let (positions, definitions): (_, Vec<_>) = own.into_iter().unzip();
    let lowered = lower::lower(path, &module, &definitions, options);
    options.release(module);
    Some((lowered, positions))
}

/// The C API has no call for this, but a pass manager reads a body before it runs on it.
fn materialize(module: &LlvmModule, definition: &Definition) {
    // SAFETY: the function belongs to the borrowed module, and the manager is freed once.
    unsafe {
        let manager = LLVMCreateFunctionPassManagerForModule(module.as_mut_ptr());
        LLVMRunFunctionPassManager(manager, definition.handle);
        LLVMDisposePassManager(manager);
    }
}

/// Whether a constant holds an intrinsic's address, which the verifier refuses only in a module
/// that was read whole.
fn stores_an_intrinsic(module: &LlvmModule) -> bool {
    // SAFETY: the module is borrowed, and each list is walked with its own functions.
    unsafe {
        raw::walk(LLVMGetFirstFunction(module.as_mut_ptr()), LLVMGetNextFunction)
            .filter(|&function| raw::name(function).starts_with(b"llvm."))
            .flat_map(|function| raw::walk(LLVMGetFirstUse(function), LLVMGetNextUse))
            .any(|used| LLVMIsAInstruction(LLVMGetUser(used)).is_null())
    }
}
