//! The part of an unoptimised module that shapes one function, to optimise again and again.

use std::ffi::CString;

use inkwell::llvm_sys::core::LLVMContextSetDiscardValueNames;
use serde::Serialize;

use super::bridge;
use super::machine::MachineSpec;
use super::pipeline::Pipeline;
use super::reader::Parsed;
use crate::ir::edit::{Edit, Site};
use crate::plan::Plan;

/// As bitcode, so that each thread can read a copy of its own.
pub(crate) struct Slice(Vec<u8>);

fn terminated(text: impl Into<Vec<u8>>) -> CString {
    CString::new(text).unwrap_or_default()
}

impl Slice {
    pub(super) fn whole(parsed: &Parsed) -> Self {
        Self(bridge::write_bitcode(&parsed.module))
    }

    /// `still_called` are the functions that it calls once it is optimised. `None` if the module does not define it.
    pub(super) fn around(parsed: &Parsed, symbol: &str, still_called: &[&str]) -> Option<Self> {
        let symbol = terminated(symbol);
        let still_called = terminated(still_called.join("\n"));
        // SAFETY: the module is borrowed, and the strings outlive the call.
        let is_defined =
            unsafe { bridge::irlive_slice(parsed.module.as_mut_ptr(), symbol.as_ptr(), still_called.as_ptr()) };
        is_defined.then(|| Self::whole(parsed))
    }

    /// Its functions and loops, and those of `lines` that it has.
    pub fn sites(&self, lines: &[impl Serialize]) -> Vec<Site> {
        let Ok(parsed) = Parsed::bitcode(&self.0) else { return Vec::new() };
        let lines = terminated(serde_json::to_vec(lines).expect("places are plain data"));
        // SAFETY: the module is borrowed, and the request is the JSON that the bridge expects.
        let sites = bridge::collect(|sink| unsafe {
            bridge::irlive_list_sites(parsed.module.as_mut_ptr(), lines.as_ptr(), sink)
        });
        sites.iter().filter_map(|site| serde_json::from_slice(site).ok()).collect()
    }

    /// The result as bitcode. `None` if it lacks the place of an edit, or the pipeline fails.
    pub fn optimize(
        &self,
        edits: &[Edit<impl Serialize>],
        pipeline: Pipeline,
        keeps_lines: bool,
        plan: &Plan,
    ) -> Option<Vec<u8>> {
        let parsed = Parsed::bitcode(&self.0).ok()?;
        // An observer names values, so only a run without one can save the time that names take.
        if pipeline.observer.is_none() {
            let edits = terminated(serde_json::to_vec(edits).expect("edits are plain data"));
            // SAFETY: the module is borrowed, and the request is the JSON that the bridge expects.
            if !unsafe { bridge::irlive_apply_edits(parsed.module.as_mut_ptr(), edits.as_ptr()) } {
                return None;
            }
            // SAFETY: the context lives as long as its module.
            unsafe { LLVMContextSetDiscardValueNames(parsed.module.get_context().raw(), 1) };
            if !keeps_lines {
                parsed.module.strip_debug_info();
            }
        }
        pipeline.run(&parsed, &MachineSpec::of(&parsed.module, plan)).ok()?;
        Some(bridge::write_bitcode(&parsed.module))
    }
}
