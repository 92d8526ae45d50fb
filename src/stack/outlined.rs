//! Gives the calls of an outlined function back to the functions that it was cut from.
//!
//! Only they know where a pointer came from, and whether their frame is gone by the time of a jump.

use std::collections::HashMap;

use crate::ir::survey::{FunctionSurvey, MachineCall};

pub(super) fn absorb(functions: &mut Vec<FunctionSurvey>) {
    let outlined: Vec<_> =
        functions.extract_if(.., |function| function.position.is_none() && !function.calls.is_empty()).collect();
    if outlined.is_empty() {
        return;
    }
    let mut by_symbol: HashMap<_, Vec<_>> = HashMap::new();
    for function in &outlined {
        by_symbol.entry(function.symbol.as_str()).or_default().push(function);
    }
    for function in functions {
        let mut pending = std::mem::take(&mut function.calls);
        while let Some(call) = pending.pop() {
            let Some(parts) = by_symbol.get(call.callee.as_str()) else {
                // It may hold its caller's epilogue.
                let is_tail = call.is_tail && !call.callee.starts_with("OUTLINED_FUNCTION");
                function.calls.push(MachineCall { is_tail, ..call });
                continue;
            };
            for part in parts {
                let own_bytes = call.pushed_bytes + part.return_bytes + part.stack_bytes + part.pushed_bytes;
                function.pushed_bytes = function.pushed_bytes.max(own_bytes);
                pending.extend(part.calls.iter().map(|inner| MachineCall {
                    callee: inner.callee.clone(),
                    is_tail: call.is_tail && inner.is_tail,
                    pushed_bytes: inner.pushed_bytes + if inner.is_tail { call.pushed_bytes } else { own_bytes },
                }));
            }
        }
    }
}
