//! The registers that an amdgcn function may use, by the rules of LLVM's `GCNSubtarget`.
//!
//! A SIMD's register file is shared by its waves, so the more of them must fit, the fewer each gets.

use super::features::Features;
use crate::ir::GpuBounds;

/// What one instruction can name.
pub(super) const ADDRESSABLE_VGPRS: u32 = 256;
const DEFAULT_WORK_GROUP: u32 = 1024;

pub(super) fn wave_lanes(features: Features) -> u32 {
    if features.has("wavefrontsize32") && !features.has("wavefrontsize64") { 32 } else { 64 }
}

pub(super) fn vgpr_budget(features: Features, bounds: GpuBounds) -> u32 {
    let lanes = wave_lanes(features);
    // The size of the file, and the unit that it is shared out in. A wave of 64 takes two of each.
    let halved = |file: u32, unit: u32| (file * 32 / lanes, unit * 32 / lanes);
    let (file, unit) = match () {
        () if features.has("gfx90a-insts") => (512, 8),
        () if features.has("1_5x-vgprs") => halved(1536, 24),
        () if features.has("gfx10-3-insts") => halved(1024, 16),
        () if features.has("gfx10-insts") => halved(1024, 8),
        () => (256, 4),
    };
    let simds = if features.has("gfx10-insts") && features.has("cumode") { 2 } else { 4 };
    let for_work_group = bounds.largest_work_group.unwrap_or(DEFAULT_WORK_GROUP).div_ceil(lanes).div_ceil(simds);
    let waves = for_work_group.max(bounds.least_waves.unwrap_or(1)).max(1);
    let share = (file / waves / unit * unit).max(unit);
    let asked = bounds.most_vgprs.filter(|&count| count > 0).unwrap_or(u32::MAX);
    share.min(asked).min(ADDRESSABLE_VGPRS)
}
