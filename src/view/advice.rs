//! What would free a register at the place that an explanation is about.

use super::explanation::{Explanation, Group, HeldValue};
use super::grouping::listed;
use crate::ir::CalleeKind;
use crate::pressure::Cause;

impl Explanation {
    fn labels(&self, is_wanted: impl Fn(&HeldValue) -> bool) -> Vec<String> {
        self.values.iter().filter(|value| is_wanted(value)).map(|value| value.label.clone()).collect()
    }

    /// `kind` is `None` for an operation that LLVM has turned into a call.
    pub(super) fn advice_on_call(&self, kind: Option<CalleeKind>) -> Vec<String> {
        let callee = self.callee.as_deref().map(crate::symbol::short_name).unwrap_or_default();
        let mut advice = Vec::new();
        if !matches!(kind, Some(CalleeKind::Function | CalleeKind::Indirect)) {
            advice.push("LLVM itself makes that call, for a copy, a fill or arithmetic that the target lacks. A small, constant size needs none.".into());
        } else if self.enclosing_loop.is_some() {
            advice.push(format!("Take the call out of the loop: note what happened, and call {callee} afterwards. If it is small, let it be inlined."));
        } else if kind == Some(CalleeKind::Function) {
            advice.push(format!("If {callee} is small, let it be inlined."));
        }
        let later = self.labels(|value| value.cheap || value.invariant || value.group == Group::AcrossCall);
        if !later.is_empty() {
            advice.push(format!("Load or compute these after the call, and not before it: {}.", listed(&later)));
        }
        advice
    }

    pub(super) fn advice_on_peak(&self) -> Vec<String> {
        let used = self.registers_in(Group::UsedInLoop);
        let available = self.available.unwrap_or_default();
        if !self.costliest.as_ref().is_some_and(|costliest| costliest.is_loop) {
            return vec![match self.enclosing_loop {
                Some(_) => "These spills lie outside the loop that needs the registers, so its turns do not repeat them. Only a short loop would gain.".into(),
                None => "Finish with some of these values before computing the next ones.".into(),
            }];
        }
        let invariant = self.labels(|value| value.invariant && !value.cheap);
        let cheap = self.labels(|value| value.invariant && value.cheap);
        let changing = self.labels(|value| value.group == Group::UsedInLoop && !value.invariant);
        let mut advice = Vec::new();
        if !cheap.is_empty() {
            advice.push(format!("Compute these where they are used, from what is held anyway: {}.", listed(&cheap)));
        }
        if !invariant.is_empty() {
            advice.push(format!(
                "The loop never changes {}. Each that you make a constant, or reach from another's pointer, frees a register.",
                listed(&invariant)
            ));
        }
        if 2 * changing.len() > available as usize || advice.is_empty() {
            let over = used.checked_sub(available).filter(|&over| over > 0);
            let over = over.map(|over| format!(", and uses {over} more registers than there are")).unwrap_or_default();
            advice.push(format!(
                "The loop changes {}{over}. Split it in two, or unroll or vectorise it less.",
                listed(&changing)
            ));
        }
        advice
    }

    pub(super) fn advice_by_estimate(&self, cause: Cause, loser: Option<String>) -> Vec<String> {
        let used = self.registers_in(Group::UsedInLoop);
        let passing = self.registers_in(Group::PassingThrough);
        let available = self.available.unwrap_or_default();
        let mut advice =
            Vec::from_iter(loser.map(|name| {
                format!("`{name}` is held for long and used little, so LLVM is likely to spill it first.")
            }));
        if self.enclosing_loop.is_some() && self.excess > 0 {
            advice.push(match used.checked_sub(available) {
                None | Some(0) => format!("The {used} that this loop uses fit, so the {passing} passing through can be spilled outside it, cheaply."),
                Some(over) if self.callee.is_some() => format!("The loop itself uses {over} more than survive the call. \
                     Those are reloaded each time the call runs."),
                Some(over) => format!(
                    "The loop itself uses {over} more than there are, so it spills inside. Split it, or unroll it less."),
            });
        }
        match (cause, &self.callee) {
            (Cause::Call | Cause::WideAcrossCall, Some(_)) => {
                advice.push("Inline the call or move it out; or compute these values after it, not before.".into());
            }
            (Cause::Peak, _) if self.enclosing_loop.is_none() => {
                advice.push("Finish with some of these values before computing the next ones.".into())
            }
            _ => {}
        }
        advice
    }
}
