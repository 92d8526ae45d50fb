//! What the user's own compiler made of a function, and how that joins with irlive's measurement.

use serde::{Deserialize, Serialize};

use super::{FrameSize, GpuUsage, Measurement};

/// What a compiler's optimisation record says of one function.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Recorded {
    /// `None` from a register allocator that reports nothing.
    pub traffic: Option<RecordedTraffic>,
    pub stack_bytes: u64,
    /// `None` before LLVM 16.
    pub slots: Option<RecordedSlots>,
    pub gpu: Option<GpuUsage>,
}

#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub(crate) struct RecordedTraffic {
    pub spills: u32,
    pub reloads: u32,
    pub cost: f64,
    #[serde(default)]
    pub copies: u32,
    #[serde(default)]
    pub copy_cost: f64,
}

#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub(crate) struct RecordedSlots {
    pub variable_bytes: u64,
    /// Spill slots and saved registers, which the record does not tell apart.
    pub register_bytes: u64,
    pub is_dynamic: bool,
    /// How far below the caller's stack pointer the last slot lies.
    #[serde(default)]
    pub lowest_bytes: u64,
}

impl Recorded {
    pub fn has_spills(&self) -> bool {
        self.traffic.is_some_and(|traffic| traffic.spills + traffic.reloads > 0)
    }

    /// Joins it with irlive's own measurement of the function, if there is one.
    pub fn with(self, own: Option<&Measurement>) -> Measurement {
        let mut accesses = own.map(|own| own.accesses.clone()).unwrap_or_default();
        let count = |is_spill: bool| -> u32 {
            let counted = accesses.iter().filter(|access| access.is_in_remarks && access.is_spill == is_spill);
            counted.map(|access| access.count).sum()
        };
        let has_same_traffic = self.traffic.is_none_or(|of| (of.spills, of.reloads) == (count(true), count(false)));
        let agrees = has_same_traffic && own.is_some_and(|own| own.frame.bytes == self.stack_bytes);
        let mut code = own.map(|own| own.code.clone()).unwrap_or_default();
        if self.traffic.is_some() && !self.has_spills() && !has_same_traffic {
            accesses.retain(|access| !access.is_in_remarks);
            for instruction in code.iter_mut().flat_map(|block| &mut block.instructions) {
                instruction.accesses.clear();
            }
        }
        let own_frame = own.map(|own| own.frame).unwrap_or_default();
        let frame = match self.slots {
            Some(slots) if !agrees => {
                let has_slots = self.has_spills() || !accesses.is_empty();
                let saved_bytes =
                    if has_slots { own_frame.saved_bytes.min(slots.register_bytes) } else { slots.register_bytes };
                FrameSize {
                    bytes: self.stack_bytes,
                    variable_bytes: slots.variable_bytes,
                    spill_bytes: slots.register_bytes - saved_bytes,
                    saved_bytes,
                    is_dynamic: slots.is_dynamic || own_frame.is_dynamic,
                }
            }
            _ => FrameSize { bytes: self.stack_bytes, ..own_frame },
        };
        Measurement {
            frame,
            gpu: self.gpu.or(own.and_then(|own| own.gpu)),
            is_traced: own.is_some_and(|own| own.is_traced),
            is_approximate: !agrees && (self.has_spills() || !accesses.is_empty()),
            recorded: Some(self),
            accesses,
            copies: own.and_then(|own| own.copies.clone()),
            saves: own.and_then(|own| own.saves),
            code,
            profiled: None,
        }
    }
}
