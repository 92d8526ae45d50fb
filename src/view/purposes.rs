//! Says what a value is for, where the source has no name for it and no short expression.

use std::collections::{HashSet, VecDeque};

use super::describe::Describer;
use crate::ir::{Function, InstId, Op, Parameter, ValueId};
use crate::report::Location;
use crate::symbol;

/// How many values a search looks at.
const REACH: usize = 48;

pub(super) struct Purposes<'a, 'f> {
    describer: &'a Describer<'f>,
    function: &'f Function,
    users: &'a [Vec<InstId>],
}

impl<'a, 'f> Purposes<'a, 'f> {
    pub fn new(describer: &'a Describer<'f>) -> Self {
        let function = describer.function;
        let users = describer.users.get_or_init(|| {
            let mut users = vec![Vec::new(); function.value_count()];
            for inst in function.all_instructions() {
                for value in function.operands(inst).iter().filter_map(|operand| operand.value()) {
                    users[value.index()].push(inst);
                }
            }
            users
        });
        Self { describer, function, users }
    }

    pub fn describe(&self, value: ValueId) -> String {
        let Some(inst) = self.function.definition(value) else {
            return match self.function.parameters[value.index()] {
                Parameter::ResultAddress => "the address of the result".into(),
                _ => self.alias(value).or_else(|| self.destination(value)).unwrap_or("an unnamed parameter".into()),
            };
        };
        let described = self.alias(value).or_else(|| self.destination(value));
        described.or_else(|| self.origin(value)).unwrap_or_else(|| format!("a temporary{}", self.on_line(inst)))
    }

    fn on_line(&self, inst: InstId) -> String {
        Location::of(self.function, inst).map(|location| format!(" on line {}", location.line)).unwrap_or_default()
    }

    /// The nearest first.
    fn search(&self, start: ValueId, neighbours: impl Fn(ValueId) -> Vec<ValueId>) -> Vec<ValueId> {
        let mut found = Vec::new();
        let mut seen = HashSet::from([start]);
        let mut pending = VecDeque::from([start]);
        while found.len() < REACH
            && let Some(value) = pending.pop_front()
        {
            found.push(value);
            pending.extend(neighbours(value).into_iter().take(REACH).filter(|&next| seen.insert(next)));
        }
        found
    }

    /// The operands that an instruction's result simply is, on some path or at another width.
    fn passed_on(&self, inst: InstId) -> Vec<ValueId> {
        let operands = self.function.operands(inst);
        let passed = match self.function.op(inst) {
            Op::Select => &operands[1..],
            Op::Phi { .. } | Op::Truncate | Op::ZeroExtend | Op::SignExtend | Op::NoopCast | Op::Freeze => operands,
            _ => &[],
        };
        passed.iter().filter_map(|operand| operand.value()).collect()
    }

    /// A variable that it is merged into or from, or the place in memory whose value it carries.
    fn alias(&self, value: ValueId) -> Option<String> {
        let function = self.function;
        let sources = |value| function.definition(value).map(|inst| self.passed_on(inst)).unwrap_or_default();
        let sinks = |value: ValueId| {
            let passing = self.users[value.index()].iter().filter(|&&user| self.passed_on(user).contains(&value));
            passing.map(|&user| function.value_of(user)).collect()
        };
        let later = self.search(value, sinks);
        let earlier = self.search(value, sources);
        let is_load = |&&value: &&ValueId| {
            function.definition(value).is_some_and(|inst| matches!(function.op(inst), Op::Load { .. }))
        };
        let own = |values: &[ValueId]| values.iter().find_map(|&value| self.describer.own_variable(value));
        own(&later)
            .or_else(|| earlier.iter().filter(is_load).find_map(|&load| self.describer.expression(load)))
            .or_else(|| later.iter().find_map(|&value| self.stored_in(value)))
            .or_else(|| self.counter(function.definition(value)?))
            .or_else(|| Some(format!("a copy of {}", own(&earlier)?)))
    }

    fn stored_in(&self, value: ValueId) -> Option<String> {
        let is_store = |&&user: &&InstId| {
            matches!(self.function.op(user), Op::Store { .. }) && self.function.operands(user)[0].value() == Some(value)
        };
        self.users[value.index()].iter().filter(is_store).find_map(|&store| self.describer.stored_in(store))
    }

    /// For a phi that each turn of its loop moves by a step.
    fn counter(&self, phi: InstId) -> Option<String> {
        let function = self.function;
        let header = self.function.block_of(phi);
        if !function.is_phi(phi) || self.describer.loops.headed_by(header).is_none() {
            return None;
        }
        let mut steps = function.incoming(phi).filter_map(|(_, operand)| function.definition(operand.value()?));
        let is_step = |&inst: &InstId| {
            matches!(function.op(inst), Op::Add | Op::Sub | Op::Gep { .. })
                && function.operands(inst)[0].value() == Some(function.value_of(phi))
        };
        let kind = if matches!(function.op(steps.find(is_step)?), Op::Gep { .. }) { "a pointer" } else { "a counter" };
        Some(format!("{kind} of the loop on line {}", function.loop_line(header)?.line))
    }

    /// What it is computed for.
    fn destination(&self, value: ValueId) -> Option<String> {
        let function = self.function;
        let is_computed = |user: InstId| function.call(user).is_none() || function.intrinsic(user).is_some();
        let results = |value: ValueId| {
            self.users[value.index()]
                .iter()
                .filter(|&&user| is_computed(user))
                .filter_map(|&user| function.result(user))
                .collect()
        };
        let purpose_of = |user: InstId, part: ValueId| match function.op(user) {
            Op::Branch { .. } => {
                Some(format!("{}the condition{}", if part == value { "" } else { "part of " }, self.on_line(user)))
            }
            Op::Return => Some("part of the result".into()),
            Op::Call(_) if !is_computed(user) && !function.callee_name(user).is_empty() => {
                Some(format!("an argument for {}", symbol::short(function.callee_name(user))))
            }
            _ => None,
        };
        self.search(value, results).into_iter().find_map(|later| {
            let named = self.describer.own_variable(later).or_else(|| self.stored_in(later));
            let users = &self.users[later.index()];
            named
                .map(|name| format!("a step towards {name}"))
                .or_else(|| users.iter().find_map(|&user| purpose_of(user, later)))
        })
    }

    fn origin(&self, value: ValueId) -> Option<String> {
        let function = self.function;
        let inputs = |value| {
            let operands = function.definition(value).map_or(&[][..], |inst| function.operands(inst));
            operands.iter().filter_map(|operand| operand.value()).collect()
        };
        let name = self.search(value, inputs).into_iter().find_map(|earlier| self.describer.own_variable(earlier))?;
        Some(format!("a value made from {name}{}", self.on_line(function.definition(value)?)))
    }
}
