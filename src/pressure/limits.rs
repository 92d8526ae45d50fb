//! The registers that one function may use, once its frame has taken its own.

use super::context::Context;
use super::program::Steps;
use super::selection::{Fate, Selection};
use crate::ir::{Convention, FramePointer, Op};
use crate::target::{Bank, Machine, Registers};

#[derive(Clone, Debug)]
pub(super) struct Limits {
    counts: [Option<u32>; 4],
    /// By an ordinary call.
    pub preserved: Option<Registers>,
    /// The frame pointer and the base pointer, which would both be preserved registers.
    taken_by_frame: u32,
}

impl Limits {
    pub fn new(context: &Context, selection: &Selection, steps: &Steps) -> Self {
        let function = context.function;
        let machine = context.machine;
        let mut is_dynamic = false;
        let mut is_realigned = false;
        let mut has_funclets = false;
        for inst in function.all_instructions() {
            match function.op(inst) {
                Op::Alloca { align, .. } => {
                    is_dynamic |= selection.fate(function.value_of(inst)) != Fate::Remade;
                    is_realigned |= align > machine.stack_alignment;
                }
                Op::Pad => has_funclets |= !function.type_of(function.value_of(inst)).is_aggregate,
                _ => {}
            }
        }
        let asks_for_one = match function.attributes.frame_pointer {
            FramePointer::Always => true,
            FramePointer::NonLeaf => steps.iter().any(|(_, step)| step.call.is_some()),
            FramePointer::None => false,
        };
        let has_frame_pointer =
            asks_for_one || is_dynamic || is_realigned || has_funclets || machine.always_has_frame_pointer;
        let taken_by_frame = match machine.preserved {
            Some(_) => u32::from(has_frame_pointer) + u32::from(is_dynamic && is_realigned),
            None => 0,
        };
        let mut counts = machine.files.map(|file| file?.count);
        counts[Bank::Integer as usize] =
            counts[Bank::Integer as usize].map(|count| count.saturating_sub(taken_by_frame));
        if let Some(count) = machine.narrow_vector_count
            && has_only_narrow_vectors(context)
        {
            counts[Bank::Float as usize] = Some(count);
        }
        let mut limits = Self { counts, preserved: None, taken_by_frame };
        limits.preserved = limits.preserved_by(machine, Convention::C);
        limits
    }

    pub fn of(&self, bank: Bank) -> Option<u32> {
        self.counts[bank as usize]
    }

    /// `wide` is how many of the float registers are preserved whole.
    pub fn preserved_by(&self, machine: &Machine, convention: Convention) -> Option<Registers> {
        let preserved = machine.preserved_by(convention)?;
        let mut registers = Registers::default();
        for bank in Bank::ALL {
            registers[bank] = preserved.counts[bank as usize].min(self.of(bank).unwrap_or(0));
        }
        registers[Bank::Integer] =
            preserved.counts[Bank::Integer as usize].saturating_sub(self.taken_by_frame + machine.reserved);
        registers.wide = if preserved.whole_vectors { registers[Bank::Float] } else { 0 };
        Some(registers)
    }
}

fn has_only_narrow_vectors(Context { function, machine, .. }: &Context) -> bool {
    let widest = function.types.iter().filter(|ty| ty.is_vector()).map(|ty| ty.bits()).max();
    widest.is_some_and(|bits| bits < machine.vector_bits.into())
}
