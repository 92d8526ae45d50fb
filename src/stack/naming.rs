//! What to call an `alloca`: its variable's name or, for a temporary, what made it.

use std::collections::HashMap;

use super::objects::{ELIDED, FrameObject};
use crate::ir::survey::{DebugVariable, FunctionSurvey, PlacedAlloca};
use crate::ir::{
    AddressUse, CalleeKind, Function, InstId, Intrinsic, Merges, Op, Operand, Parameter, Reached, Users, ValueId,
};
use crate::report::Location;
use crate::{paths, symbol};

pub(super) struct Naming<'a> {
    function: &'a Function,
    /// By value: the `alloca` that it points into.
    bases: HashMap<ValueId, InstId>,
    /// By `alloca`, in the order in which they can run. Lifetime markers are left out, since they often have no line.
    uses: HashMap<InstId, Vec<Reached>>,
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

/// Some ABIs pass a pointer as an integer, and the call that gets it still says what the slot is for.
fn uses_even_as_integer(users: &Users, slot: ValueId) -> Vec<Reached> {
    let mut uses = users.follow(slot, Merges::Stop);
    let mut next = 0;
    while let Some(&Reached { inst, what, .. }) = uses.get(next) {
        if what == AddressUse::Escape && users.function.op(inst) == Op::NoopCast {
            uses.extend(users.follow(users.function.value_of(inst), Merges::Stop));
        }
        next += 1;
    }
    uses
}

impl<'a> Naming<'a> {
    pub fn new(function: &'a Function, survey: &'a FunctionSurvey) -> Self {
        let users = Users::new(function);
        let mut ranks = vec![0; function.blocks.len()];
        for (rank, block) in function.cfg.postorder().iter().rev().enumerate() {
            ranks[block.index()] = rank;
        }
        let mut bases = HashMap::new();
        let mut uses = HashMap::new();
        for alloca in survey.allocas.iter().map(|alloca| alloca.instruction) {
            let mut found = uses_even_as_integer(&users, function.value_of(alloca));
            found.retain(|found| {
                let is_marker = matches!(found.what, AddressUse::LifetimeStart | AddressUse::LifetimeEnd);
                !is_marker && function.is_reachable(function.block_of(found.inst))
            });
            found.sort_by_key(|found| (ranks[function.block_of(found.inst).index()], found.inst, found.position));
            bases.extend(found.iter().map(|found| (found.address, alloca)));
            uses.insert(alloca, found);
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
            let site = self.uses_of(alloca.instruction).find_map(|found| function.source_lines(found.inst).last());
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
        let roles = self.uses_of(alloca.instruction).filter_map(|found| Some((self.role(found)?, found.inst)));
        let best = roles.min_by(|one, other| one.0.0.cmp(&other.0.0));
        let site = best
            .as_ref()
            .map(|&(_, inst)| inst)
            .or_else(|| self.uses_of(alloca.instruction).map(|found| found.inst).next());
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

    fn uses_of(&self, alloca: InstId) -> impl Iterator<Item = Reached> {
        self.uses.get(&alloca).into_iter().flatten().copied()
    }

    fn role(&self, Reached { inst, what, .. }: Reached) -> Option<(Role, String)> {
        let function = self.function;
        let operands = function.operands(inst);
        let Some(call) = function.call(inst) else {
            if what != AddressUse::Escape || !matches!(function.op(inst), Op::Store { .. }) {
                return None;
            }
            return Some((Role::Referent, format!("what {} refers to", self.name_of(operands[1])?)));
        };
        let callee = match (call.callee.kind, what) {
            (CalleeKind::Intrinsic(Intrinsic::MemoryCopy), AddressUse::Write(_)) => {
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
        Some(match what {
            AddressUse::LendForResult { .. } => (Role::Result, format!("result of {callee}")),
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
        let reason = |Reached { inst, what, .. }| {
            let words = match (what, function.call(inst).map(|call| call.callee.kind)) {
                (AddressUse::Derive { offset: None }, _) => "it has an index that is known only at run time".into(),
                (AddressUse::Read(access) | AddressUse::Write(access), None) if access.is_volatile => {
                    "it is volatile".into()
                }
                (AddressUse::Escape, _) if matches!(function.op(inst), Op::Store { .. }) => {
                    "its address is stored".into()
                }
                (AddressUse::Merge, None) => "a pointer may point to it or elsewhere".into(),
                (_, Some(CalleeKind::Function)) => {
                    format!("its address is passed to `{}`", symbol::short(function.callee_name(inst)))
                }
                (_, Some(CalleeKind::Indirect | CalleeKind::Assembly)) => "its address is passed to a call".into(),
                _ => return None,
            };
            Some(match Location::of(function, inst) {
                Some(at) => format!("{words}, at {}", at.short()),
                None => words,
            })
        };
        self.uses_of(alloca).find_map(reason).unwrap_or_else(|| "the optimiser has not split it into values".into())
    }
}
