//! Measured figures in words.

use super::text::{count, figure};
use crate::report::Measured;

/// `8 spills and 8 reloads, at a cost of 120 in each call`
pub(super) fn traffic(measured: &Measured) -> String {
    if !measured.has_spills() {
        return "no spills".into();
    }
    let measured = measured.traffic();
    let spills = count(measured.spills as usize, "spill");
    let reloads = count(measured.reloads as usize, "reload");
    format!("{spills} and {reloads}, at a cost of {} in each call", figure(measured.cost))
}

/// `a frame of 88 bytes (56 for spill slots, 24 for saved registers)`
pub(super) fn frame(measured: &Measured) -> String {
    let parts = [
        (measured.variable_bytes, "variables"),
        (measured.spill_bytes, "spill slots"),
        (measured.saved_bytes, "saved registers"),
    ];
    let is_partly_outside = parts.iter().map(|part| part.0).sum::<u64>() > measured.stack_bytes;
    let mut parts: Vec<_> =
        parts.iter().filter(|part| part.0 > 0).map(|(bytes, purpose)| format!("{bytes} for {purpose}")).collect();
    if is_partly_outside {
        parts.push("partly below the stack pointer".to_owned());
    }
    let parts = if parts.is_empty() { String::new() } else { format!(" ({})", parts.join(", ")) };
    let growth = if measured.dynamic_frame { ", which grows at run time" } else { "" };
    format!("a frame of {}{parts}{growth}", count(measured.stack_bytes as usize, "byte"))
}

/// Everything that was measured, as the rest of a sentence.
pub(super) fn summary(measured: &Measured) -> String {
    let mut parts = vec![traffic(measured), frame(measured)];
    if let Some(gpu) = measured.gpu {
        let figures = [
            (gpu.vgprs, "VGPRs"),
            (gpu.agprs, "AGPRs"),
            (gpu.sgprs, "SGPRs"),
            (gpu.scratch_bytes, "bytes of scratch"),
            (gpu.lds_bytes, "bytes of LDS"),
            (gpu.occupancy, "waves on each SIMD"),
        ];
        let known = figures.into_iter().filter_map(|(number, unit)| Some(format!("{} {unit}", number?)));
        parts.push(known.collect::<Vec<_>>().join(", "));
    }
    if measured.approximate_names {
        parts.push(
            "irlive's code generator differs from the compiler's here, so names and places are approximate".into(),
        );
    }
    parts.join("; ")
}
