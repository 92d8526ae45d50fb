//! Reports on functions while their module is still loading.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use super::build::{Analysis, Positions};
use super::{FunctionReport, Report, Settings, Sort};
use crate::error::Error;
use crate::ir::{Function, Module};
use crate::llvm::Consumer;
use crate::options::Options;
use crate::target::Target;

/// Which functions a view may want to look into afterwards.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Wanted {
    None,
    Worst,
    Any,
}

pub(crate) struct EarlyReports<'a> {
    options: &'a Options,
    wanted: Wanted,
    state: Mutex<State>,
}

#[derive(Default)]
struct State {
    target: Option<Arc<Target>>,
    /// With their positions in the module.
    functions: Vec<(u32, (FunctionReport, Positions))>,
    /// An index into `functions`.
    worst: usize,
}

impl<'a> EarlyReports<'a> {
    pub fn new(wanted: Wanted, options: &'a Options) -> Self {
        Self { options, wanted, state: Mutex::default() }
    }

    fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// The report of a module that has loaded, whether its functions came here or stayed in it.
    pub fn finish(&self, module: &Module) -> Result<Report, Error> {
        let State { target, mut functions, .. } = std::mem::take(&mut *self.state());
        let Some(target) = target else { return Ok(Report::with_views(module, self.options, |_| ())?.0) };
        functions.sort_by_cached_key(|(position, _)| *position);
        Ok(Report::of_module(
            module,
            &target,
            functions.into_iter().map(|(_, function)| function).collect(),
            self.options,
        ))
    }
}

impl Consumer for EarlyReports<'_> {
    fn take(&self, module: &Module, function: Function) -> bool {
        let target = self.state().target.get_or_insert_with(|| Arc::new(Target::new(module, self.options))).clone();
        let report = Analysis::new(module, &function, &target, self.options).report(None, self.options);
        let mut state = self.state();
        let is_worst = self.wanted == Wanted::Worst
            && state.functions.get(state.worst).is_none_or(|(_, (worst, _))| {
                let order = Sort::default_for(&Settings::of(self.options));
                order.key(&report.0) <= order.key(worst)
            });
        if is_worst {
            state.worst = state.functions.len();
        }
        state.functions.push((function.position, report));
        is_worst || self.wanted == Wanted::Any
    }

    fn forget(&self) {
        *self.state() = State::default();
    }
}
