//! The model's view of a function, for `-vv`.

use super::Pressure;
use super::program::StepId;
use super::selection::Fate;
use crate::ir::ValueId;
use crate::printable::printable;

impl Pressure<'_> {
    /// One event, so that functions on other threads do not cut into it.
    pub(super) fn dump(&self) {
        let function = self.function();
        let table = &self.liveness.table;
        let names =
            |values: &[ValueId]| values.iter().map(|&value| function.value_name(value)).collect::<Vec<_>>().join(" ");
        let mut lines = vec![format!(
            "model of {}: {:?}, cause {:?}, doubt {:?}",
            function.name,
            self.verdict(),
            self.cause(),
            self.doubt
        )];
        let held = self.by_instruction();
        for (block, rows) in function.blocks().zip(&table.blocks) {
            lines.push(format!("{}: loop depth {}", function.block_name(block), self.loops.depth(block)));
            for (row, step) in rows.all().map(|row| (row, self.steps[StepId::of_row(row)])) {
                let counts =
                    self.banks().map(|(bank, class)| format!("{class}={}", held[step.inst.index()].after[bank]));
                let call = if step.call.is_some() { " CALL" } else { "" };
                let operation = format!("{:?}", function.op(step.inst));
                lines.push(format!(
                    "  {} | {} <- {}({}){call}",
                    counts.collect::<Vec<_>>().join(" "),
                    names(table.defs(row)),
                    operation.split([' ', '(']).next().unwrap_or_default(),
                    names(table.uses(row))
                ));
            }
        }
        for value in function.values() {
            let fate = match self.fates[value.index()] {
                Fate::Held => continue,
                Fate::Alias(original) => format!("shares the register of {}", function.value_name(original)),
                Fate::Field(whole) => format!("is a field of {}", function.value_name(whole)),
                Fate::Remade => "is made where it is needed".into(),
                Fate::Repeated => "is repeated at its users".into(),
                Fate::Nothing => "leaves no code".into(),
            };
            lines.push(format!("{} {fate}", function.value_name(value)));
        }
        tracing::debug!("{}", lines.iter().map(|line| printable(line)).collect::<Vec<_>>().join("\n"));
    }
}
