//! What to call an `alloca`: its variable's name or, for a temporary, what made it.

use std::collections::HashMap;

use super::objects::{ELIDED, FrameObject};
use crate::ir::survey::{DebugVariable, FunctionSurvey, PlacedAlloca};
use crate::ir::{CalleeKind, Function, InstId, Intrinsic, Op, Operand, Parameter, ValueId};
use crate::report::Location;
use crate::{paths, symbol};

pub(super) struct Naming<'a> {
    function: &'a Function,
    /// By value: the `alloca` that it points into.
    bases: HashMap<ValueId, InstId>,
    /// By `alloca`: each instruction that takes an address in it, with the operand's position.
    uses: HashMap<InstId, Vec<(InstId, usize)>>,
    variables: HashMap<InstId, &'a DebugVariable>,
}

/// From the one that says most.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
enum Role {
    Result,
    Argument,
    Copy,
    Referent,
}

pub(super) fn of_variable(variable: &DebugVariable) -> FrameObject {
    let file = paths::shorten(&variable.path());
    let inlined_from = (variable.inlining_depth > 0).then(|| symbol::short(&variable.function));
    FrameObject {
        name: Some(variable.name.clone()),
        ty: Some(if future_in(variable).is_some() { symbol::readable_type(&variable.ty) } else { variable.ty.clone() }),
        coroutine: future_in(variable),
        location: (variable.line > 0).then_some(Location { file, line: variable.line, column: 0 }),
        origin: inlined_from.as_ref().filter(|_| variable.is_parameter).map(|callee| format!("argument of `{callee}`")),
        inlined_from,
        ..FrameObject::default()
    }
}

/// The function whose future a variable is or holds.
fn future_in(variable: &DebugVariable) -> Option<String> {
    let is_pointer = ["&", "*", "Box<", "Pin<", "Arc<", "NonNull<"].iter().any(|start| variable.ty.starts_with(start));
    let readable = (!is_pointer && variable.ty.contains("{async_")).then(|| symbol::readable_type(&variable.ty))?;
    Some(readable.split_once("future of ")?.1.split(['<', '>', ',', ')']).next()?.to_owned())
}

impl<'a> Naming<'a> {
    pub fn new(function: &'a Function, survey: &'a FunctionSurvey) -> Self {
        let mut bases: HashMap<_, _> =
            survey.allocas.iter().map(|alloca| (function.value_of(alloca.instruction), alloca.instruction)).collect();
        let mut uses: HashMap<_, Vec<_>> = HashMap::new();
        let forward = function.cfg.postorder().iter().rev().flat_map(|&block| function.instructions(block));
        for inst in forward.filter(|_| !survey.allocas.is_empty()) {
            for (position, operand) in function.operands(inst).iter().enumerate() {
                let Some(&alloca) = operand.value().and_then(|value| bases.get(&value)) else { continue };
                if position == 0 && matches!(function.op(inst), Op::Gep { .. } | Op::NoopCast | Op::AddressSpaceCast) {
                    bases.insert(function.value_of(inst), alloca);
                }
                uses.entry(alloca).or_default().push((inst, position));
            }
        }
        let variable_in = |alloca: &'a PlacedAlloca| {
            let bytes = function.slot_bytes(alloca.instruction);
            let held = alloca
                .variables
                .iter()
                .filter(|found| !found.is_pointer_to_it && found.offset == 0 && !found.name.is_empty());
            let best = held.min_by_key(|found| (Some(found.bytes) != bytes, found.inlining_depth, found.line));
            Some((alloca.instruction, best?))
        };
        Self { function, bases, uses, variables: survey.allocas.iter().filter_map(variable_in).collect() }
    }

    pub fn variable_of(&self, alloca: InstId) -> Option<&'a DebugVariable> {
        self.variables.get(&alloca).copied()
    }

    /// All of an object that does not depend on its place.
    pub fn describe(&self, alloca: &PlacedAlloca) -> FrameObject {
        let function = self.function;
        let value = self.function.value_of(alloca.instruction);
        let is_frame = |found: &&DebugVariable| found.name == "__coro_frame";
        let elided = alloca.variables.iter().find(is_frame).map_or(&alloca.coroutine, |found| &found.function);
        if !elided.is_empty() {
            let name = symbol::short(elided);
            let site = self.uses_of(alloca.instruction).find_map(|(inst, _)| function.source_lines(inst).last());
            let origin = Some(format!("{ELIDED}`{name}`"));
            return FrameObject {
                origin,
                location: site.map(Location::new),
                coroutine: Some(name),
                ..FrameObject::default()
            };
        } else if let Some(variable) = self.variable_of(alloca.instruction) {
            return of_variable(variable);
        }
        let roles =
            self.uses_of(alloca.instruction).filter_map(|(inst, position)| Some((self.role(inst, position)?, inst)));
        let best = roles.min_by(|one, other| one.0.0.cmp(&other.0.0));
        let site = best
            .as_ref()
            .map(|&(_, inst)| inst)
            .or_else(|| self.uses_of(alloca.instruction).map(|(inst, _)| inst).next());
        let frames: Vec<_> = site.into_iter().flat_map(|inst| function.source_lines(inst)).collect();
        let inlined_from = (frames.len() > 1).then(|| frames[0].function.to_string());
        let seen_as =
            alloca.variables.iter().filter(|found| !found.name.is_empty()).min_by_key(|found| found.inlining_depth);
        let origin = match (best, seen_as) {
            (Some(((Role::Result | Role::Argument, words), _)), _) => Some(words),
            (_, Some(found)) if found.is_parameter => Some(format!("argument of `{}`", symbol::short(&found.function))),
            (_, Some(found)) if found.is_pointer_to_it => Some(format!("what `{}` points to", found.name)),
            (_, Some(found)) => Some(format!("holder of `{}`", found.name)),
            (Some(((_, words), _)), None) => Some(words),
            (None, None) => inlined_from.as_ref().map(|callee| format!("temporary for `{callee}`")),
        };
        let ir_name = function.value_name(value);
        // A temporary future shows in the functions that were inlined to move or to poll it.
        let future = alloca.variables.iter().filter(|found| found.offset == 0).find_map(|found| {
            let readable = symbol::readable_type(&found.ty);
            let pointee = readable.trim_start_matches("Pin<").trim_start_matches("&mut ").trim_start_matches("*mut ");
            Some(pointee.strip_prefix("future of ")?.split(['<', '>']).next()?.to_owned())
        });
        let origin = future.as_ref().map(|name| format!("future of `{name}`")).or(origin);
        FrameObject {
            coroutine: future,
            name: (!ir_name[1..].bytes().all(|byte| byte.is_ascii_digit())).then_some(ir_name),
            ty: Some(function.held_type(value).text.clone()).filter(|text| text != "array" && text != "struct"),
            location: site.and_then(|inst| Location::of(function, inst)),
            origin,
            inlined_from,
            ..FrameObject::default()
        }
    }

    /// Without its lifetime markers, which often have no line.
    fn uses_of(&self, alloca: InstId) -> impl Iterator<Item = (InstId, usize)> {
        let uses = self.uses.get(&alloca).into_iter().flatten().copied();
        uses.filter(|&(inst, _)| self.function.intrinsic(inst) != Some(Intrinsic::Lifetime))
    }

    fn role(&self, inst: InstId, position: usize) -> Option<(Role, String)> {
        let function = self.function;
        let operands = self.function.operands(inst);
        let Some(call) = function.call(inst) else {
            let holder = (matches!(function.op(inst), Op::Store { .. }) && position == 0)
                .then(|| self.name_of(operands[1]))??;
            return Some((Role::Referent, format!("what {holder} refers to")));
        };
        let callee = match (call.callee.kind, position) {
            (CalleeKind::Intrinsic(Intrinsic::MemoryCopy), 0) => {
                return Some((Role::Copy, format!("copy of {}", self.name_of(operands[1])?)));
            }
            (CalleeKind::Intrinsic(Intrinsic::MemoryCopy), _) => {
                return Some((Role::Copy, format!("value for {}", self.name_of(operands[0])?)));
            }
            (CalleeKind::Intrinsic(_), _) => return None,
            (CalleeKind::Function, _) => format!("`{}`", symbol::short(&call.callee.name)),
            (CalleeKind::Indirect, _) => "an indirect call".into(),
            (CalleeKind::Assembly, _) => "inline assembly".into(),
        };
        Some(match call.slot_arguments.result {
            Some((at, _)) if at as usize == position => (Role::Result, format!("result of {callee}")),
            _ => (Role::Argument, format!("argument of {callee}")),
        })
    }

    /// What an address points into, if the source has a name for that.
    fn name_of(&self, address: Operand) -> Option<String> {
        let function = self.function;
        let mut value = address.value()?;
        if let Some(alloca) = self.bases.get(&value) {
            return Some(format!("`{}`", self.variables.get(alloca)?.name));
        } else if let Some(gep) = function.definition(value).filter(|&inst| matches!(function.op(inst), Op::Gep { .. }))
        {
            value = function.operands(gep)[0].value()?;
        }
        match function.parameters.get(value.index()) {
            Some(Parameter::ResultAddress) => Some("the result".into()),
            _ => Some(format!("`{}`", function.source_name(value)?)),
        }
    }

    /// Why the optimiser could not keep it in registers.
    pub fn why_in_memory(&self, alloca: InstId) -> String {
        let function = self.function;
        let reason = |(inst, position): (InstId, usize)| {
            let words = match (function.op(inst), function.call(inst).map(|call| call.callee.kind)) {
                (Op::Gep { .. }, _) if function.operands(inst).len() > 1 => {
                    "it has an index that is known only at run time".into()
                }
                (Op::Load { volatile: true, .. } | Op::Store { volatile: true, .. }, _) => "it is volatile".into(),
                (Op::Store { .. }, _) if position == 0 => "its address is stored".into(),
                (Op::Phi { .. } | Op::Select, _) => "a pointer may point to it or elsewhere".into(),
                (_, Some(CalleeKind::Function)) => {
                    format!("its address is passed to `{}`", symbol::short(function.callee_name(inst)))
                }
                (_, Some(CalleeKind::Indirect | CalleeKind::Assembly)) => "its address is passed to a call".into(),
                _ => return None,
            };
            Some(
                Location::of(function, inst)
                    .map_or(words.clone(), |at: Location| format!("{words}, at {}", at.short())),
            )
        };
        self.uses_of(alloca).find_map(reason).unwrap_or_else(|| "the optimiser has not split it into values".into())
    }
}
