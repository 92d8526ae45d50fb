//! What to call an `alloca`: its variable's name or, for a temporary, what made it.

use std::collections::HashMap;

use super::objects::FrameObject;
use crate::ir::survey::FunctionSurvey;
use crate::ir::{
    AddressUse, CalleeKind, DebugVariable, Function, InstId, Intrinsic, Merges, Op, Operand, Parameter, Reached, Users,
    ValueId,
};
use crate::ordering::Order;
use crate::report::Location;
use crate::symbol;

pub(super) struct Naming<'a> {
    function: &'a Function,
    /// By value: the `alloca` that it points into.
    bases: HashMap<ValueId, InstId>,
    /// By `alloca`, in the order in which they can run. Lifetime markers are left out, since they often have no line.
    uses: HashMap<InstId, Vec<Reached>>,
}

/// From the one that says most.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Role {
    Result,
    Argument,
    Copy,
    Referent,
}

pub(super) fn of_variable(variable: &DebugVariable) -> FrameObject {
    let inlined_from = (variable.inlining_depth > 0).then(|| symbol::short(&variable.function));
    let coroutine = future_in(variable);
    FrameObject {
        name: Some(variable.name.clone()),
        ty: Some(if coroutine.is_some() { symbol::readable_type(&variable.ty) } else { variable.ty.clone() }),
        coroutine,
        location: (variable.line > 0).then(|| Location { file: variable.file.clone(), line: variable.line, column: 0 }),
        origin: match &inlined_from {
            Some(callee) if variable.is_parameter => Some(format!("argument of `{callee}`")),
            _ => None,
        },
        inlined_from,
        ..FrameObject::default()
    }
}

/// The function whose future a variable is or holds.
fn future_in(variable: &DebugVariable) -> Option<String> {
    let is_pointer = ["&", "*", "Box<", "Pin<", "Arc<", "NonNull<"].iter().any(|start| variable.ty.starts_with(start));
    if is_pointer { None } else { symbol::first_future(&variable.ty).map(|(_, function)| function) }
}

/// The function whose future a variable is, or points to.
fn future_behind(variable: &DebugVariable) -> Option<String> {
    let (before, function) = symbol::first_future(&variable.ty)?;
    let wrappers = before.trim_start_matches("Pin<").trim_start_matches("&mut ").trim_start_matches("*mut ");
    wrappers.is_empty().then_some(function)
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
    pub fn new(function: &'a Function, survey: &FunctionSurvey) -> Self {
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
            found.order_by_key(|found| (ranks[function.block_of(found.inst).index()], found.inst, found.position));
            bases.extend(found.iter().map(|found| (found.address, alloca)));
            uses.insert(alloca, found);
        }
        Self { function, bases, uses }
    }

    pub fn variable_of(&self, alloca: InstId) -> Option<&'a DebugVariable> {
        let bytes = self.function.slot_bytes(alloca);
        let held =
            self.function.variables_in(self.function.value_of(alloca)).iter().filter(|found| found.starts_slot());
        held.min_by_key(|found| (Some(found.bytes) != bytes, found.inlining_depth, found.line))
    }

    /// All of an object that does not depend on its place.
    pub fn describe(&self, alloca: InstId) -> FrameObject {
        let function = self.function;
        let slot = function.value_of(alloca);
        let frame = function.variables_in(slot).iter().find(|found| found.is_coroutine_frame());
        if let Some(coroutine) = frame.map(|frame| frame.function.as_str()).or(function.coroutine_in(slot)) {
            return self.elided_frame(alloca, symbol::short(coroutine));
        }
        self.variable_of(alloca).map_or_else(|| self.temporary(alloca), of_variable)
    }

    fn elided_frame(&self, alloca: InstId, coroutine: String) -> FrameObject {
        let site = self.uses_of(alloca).find_map(|found| self.function.source_lines(found.inst).last());
        FrameObject {
            origin: Some(format!("frame of coroutine `{coroutine}`")),
            location: site.map(Location::new),
            coroutine: Some(coroutine),
            is_elided: true,
            ..FrameObject::default()
        }
    }

    fn temporary(&self, alloca: InstId) -> FrameObject {
        let function = self.function;
        let slot = function.value_of(alloca);
        let variables = function.variables_in(slot);
        let roles = self.uses_of(alloca).filter_map(|found| Some((found.inst, self.role(found)?)));
        let (telling_use, role) = roles.min_by_key(|(_, (role, _))| *role).unzip();
        let site = telling_use.or_else(|| self.uses_of(alloca).map(|found| found.inst).next());
        let frames: Vec<_> = site.into_iter().flat_map(|inst| function.source_lines(inst)).collect();
        let inlined_from = (frames.len() > 1).then(|| frames[0].function.to_string());
        let seen_as = variables.iter().filter(|found| !found.name.is_empty()).min_by_key(|found| found.inlining_depth);
        // A temporary future shows in the functions that were inlined to move or to poll it.
        let future = variables.iter().filter(|found| found.offset == 0).find_map(future_behind);
        let origin = match (role, seen_as) {
            _ if let Some(name) = &future => Some(format!("future of `{name}`")),
            (Some((Role::Result | Role::Argument, words)), _) => Some(words),
            (_, Some(found)) if found.is_parameter => Some(format!("argument of `{}`", symbol::short(&found.function))),
            (_, Some(found)) if found.is_pointer_to_it => Some(format!("what `{}` points to", found.name)),
            (_, Some(found)) => Some(format!("holder of `{}`", found.name)),
            (Some((_, words)), None) => Some(words),
            (None, None) => inlined_from.as_ref().map(|callee| format!("temporary for `{callee}`")),
        };
        let ty = function.held_type(slot);
        FrameObject {
            coroutine: future,
            name: function.value_names.is_named(slot.index()).then(|| function.value_name(slot)),
            ty: (!ty.is_aggregate).then(|| ty.text.clone()),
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
        if let Some(&alloca) = self.bases.get(&value) {
            return Some(format!("`{}`", self.variable_of(alloca)?.name));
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
