//! Reports on functions while their module is still loading.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use super::build::{Analysis, Original, Positions};
use super::{FunctionReport, Report, Room, Settings};
use crate::error::Error;
use crate::ir::{Function, Module};
use crate::llvm::Consumer;
use crate::ordering::Order;
use crate::plan::Plan;
use crate::target::Target;

pub(crate) struct EarlyReports<'a> {
    plan: &'a Plan,
    /// For the functions that a view will look into afterwards.
    room: Option<Room>,
    state: Mutex<State>,
}

#[derive(Default)]
struct State {
    target: Option<Arc<Target>>,
    /// With their positions in the module.
    functions: Vec<(u32, (FunctionReport, Positions))>,
    /// An index into `functions`.
    last_kept: usize,
}

impl<'a> EarlyReports<'a> {
    pub fn new(room: Option<Room>, plan: &'a Plan) -> Self {
        Self { plan, room, state: Mutex::default() }
    }

    fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// The report of a module that has loaded, whether its functions came here or stayed in it.
    pub fn finish(&self, module: &Module) -> Result<Report, Error> {
        let State { target, mut functions, .. } = std::mem::take(&mut *self.state());
        let Some(target) = target else { return Ok(Report::with_views(module, self.plan, |_| ())?.0) };
        functions.order_by_key(|(position, _)| *position);
        Ok(Report::of_module(module, &target, functions.into_iter().map(|(_, function)| function).collect(), self.plan))
    }
}

impl Consumer for EarlyReports<'_> {
    fn take(&self, module: &Module, function: Function) -> bool {
        let target =
            self.state().target.get_or_insert_with(|| Arc::new(Target::new(module, &self.plan.options))).clone();
        let report = Analysis::new(module, &function, &target, self.plan).report(Original::Itself, self.plan);
        let mut state = self.state();
        let is_kept = self.room.is_some_and(|room| match state.functions.get(state.last_kept) {
            Some((_, (rival, _))) => room.may_take(&report.0, rival, &Settings::of(&self.plan.options)),
            None => true,
        });
        if is_kept {
            state.last_kept = state.functions.len();
        }
        state.functions.push((function.position, report));
        is_kept
    }

    fn forget(&self) {
        *self.state() = State::default();
    }
}
