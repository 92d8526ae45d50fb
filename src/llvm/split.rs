//! Loads one module on several threads, each with a context of its own and a share of the bodies.
//!
//! Nothing here reports an error. On any doubt it returns `None`, and the module is read whole,
//! so that LLVM stays the only judge of what is valid and its messages keep their true lines.

use std::sync::atomic::{AtomicU32, Ordering};

use inkwell::llvm_sys::core::*;
use inkwell::module::Module as LlvmModule;

use super::opened::Shard;
use super::raw::{self, Definition};
use super::reader::Parsed;
use super::stream::{self, Stream};
use super::{lower, verify};
use crate::input::outline::Outline;
use crate::input::shards::TextShards;
use crate::ir::Module;
use crate::parallel;
use crate::plan::{Detail, Plan, Split};

/// Every shard repeats the module-level work, in time and in memory.
const MOST_SHARDS: usize = 8;
/// A smaller share is parsed in about the time that a context and its module-level work take.
const LEAST_TEXT_PER_SHARD: usize = 256 << 10;
const LEAST_BITCODE_PER_SHARD: usize = 64 << 10;

type Part<'a> = (Shard<'a>, Module);

/// `None` where the module has to be read whole.
fn shard_count(size: usize, least_per_shard: usize, plan: &Plan) -> Option<usize> {
    let threads = rayon::current_num_threads().min(MOST_SHARDS);
    match plan.split {
        _ if plan.options.passes.is_some() || plan.detail == Detail::ModuleText => None,
        // What is declared would depend on which bodies a shard has.
        _ if plan.allows_incomplete_ir => None,
        Split::Never => None,
        Split::Always => Some(threads.max(2)),
        Split::Auto => Some(threads.min(size / least_per_shard)).filter(|&count| count > 0),
    }
}

pub(super) fn load_text<'a>(
    path: &str,
    text: &[u8],
    outline: &Outline,
    stream: Option<&Stream>,
    plan: &Plan,
) -> Option<Vec<Part<'a>>> {
    let count = shard_count(text.len(), LEAST_TEXT_PER_SHARD, plan).filter(|&count| count > 1)?;
    let shards = tracing::info_span!("share").in_scope(|| TextShards::plan(text, outline, count))?;
    let load = |shard| {
        let parsed = tracing::info_span!("parse", shard).in_scope(|| Parsed::text(&shards.text(shard))).ok()?;
        let mut definitions = raw::definitions(&parsed.module);
        if definitions.len() != shards.owners().len() {
            return None;
        }
        definitions.retain(|definition| {
            shards.owners()[definition.position as usize] == shard && plan.options.filter.may_match(&definition.name)
        });
        finish(path, Shard { parsed, definitions }, stream, plan)
    };
    parallel::map(0..count, load).into_iter().collect()
}

/// With a filter this pays even on one thread, since it skips the bodies that do not match.
pub(super) fn load_bitcode<'a>(
    path: &str,
    bitcode: &'a [u8],
    stream: Option<&Stream>,
    plan: &Plan,
) -> Option<Vec<Part<'a>>> {
    let count = shard_count(bitcode.len(), LEAST_BITCODE_PER_SHARD, plan)?;
    if count == 1 && plan.options.filter.selects_all() && stream.is_none() {
        return None;
    }
    // Shards claim bodies as they go, because their sizes are not known.
    let next = AtomicU32::new(0);
    let load = |shard| {
        let span = tracing::info_span!("parse", shard, bodies = tracing::field::Empty).entered();
        let parsed = Parsed::lazily(bitcode).ok()?;
        let module = &parsed.module;
        let mut claimed = None;
        let is_claimed = |definition: &Definition| {
            let is_own = *claimed.get_or_insert_with(|| next.fetch_add(1, Ordering::Relaxed)) == definition.position;
            claimed.take_if(|_| is_own);
            is_own && plan.options.filter.may_match(&definition.name)
        };
        let bodies = raw::definitions(module).into_iter().filter(is_claimed);
        if let Some(stream) = stream
            && stream::verifies_by_function(module)
        {
            drop(span);
            // What is outside the bodies is the same in every shard.
            if shard == 0 && verify::complaint(module).is_some() {
                return None;
            }
            let Some((lowered, definitions)) = stream.verify_and_pass_on(module, bodies) else {
                std::mem::forget(parsed);
                return None;
            };
            return (!stores_an_intrinsic(module)).then(|| (Shard { parsed, definitions }, lowered));
        }
        let definitions: Vec<_> = bodies.inspect(|definition| materialize(module, definition)).collect();
        span.record("bodies", definitions.len());
        drop(span);
        if stores_an_intrinsic(module) { None } else { finish(path, Shard { parsed, definitions }, stream, plan) }
    };
    parallel::map(0..count, load).into_iter().collect()
}

fn finish<'a>(path: &str, shard: Shard<'a>, stream: Option<&Stream>, plan: &Plan) -> Option<Part<'a>> {
    let module = &shard.parsed.module;
    if verify::complaint(module).is_some() {
        return None;
    }
    let lowered = match stream {
        Some(stream) => stream.pass_on(module, &shard.definitions),
        None => lower::lower(path, module, &shard.definitions, plan),
    };
    Some((shard, lowered))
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
