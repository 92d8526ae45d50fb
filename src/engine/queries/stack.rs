//! What fills each frame, and how deep the calls go.

use std::collections::{BTreeSet, HashMap, HashSet};

use serde::{Deserialize, Serialize};

use crate::check::Policy;
use crate::driver::Build;
use crate::engine::asking::About;
use crate::engine::builds::Builds;
use crate::engine::query::{Measuring, Query, Reading, Views};
use crate::engine::subject::Subject;
use crate::engine::{Answered, Engine, Input};
use crate::error::Error;
use crate::ir::Module;
use crate::ir::survey::{FunctionSurvey, Survey};
use crate::options::{Filter, OptLevel};
use crate::parallel;
use crate::plan::{Detail, Plan};
use crate::report::{FunctionReport, Report, Settings};
use crate::stack::{Depths, Frame, Hints, ModuleCalls, Stack};
use crate::symbol::without_lto_suffix;

#[derive(Clone, Copy, Serialize, Deserialize)]
pub(crate) enum StackQuery {
    Calls,
    CallsAndFrames,
}

/// By input and symbol.
type Frames = HashMap<(String, String), Frame>;

impl Query for StackQuery {
    type Part = (ModuleCalls, Views<Frame>);
    type Answer = (Vec<ModuleCalls>, Frames);

    fn reading(&self) -> Reading {
        Reading::Functions(if matches!(self, Self::Calls) { Detail::Figures } else { Detail::Listing })
    }

    fn answer(&self, Subject { opened, unit, plan, .. }: &mut Subject) -> Result<(Report, Self::Part), Error> {
        let survey = opened.survey(&|_| true, plan);
        let module = &opened.module;
        let is_library = unit.is_library();
        let frames = if is_library || matches!(self, Self::Calls) { Vec::new() } else { frames(module, &survey, plan) };
        // A library's function that fails counts as one with no IR.
        let report = match is_library {
            true => Report::empty(Settings::of(&plan.options)),
            false => Report::with_views(module, &plan.at(Detail::Figures), |_| ())?.0,
        };
        Ok((report, (ModuleCalls::new(module, survey, is_library), frames)))
    }

    fn merge(&self, _: &Report, parts: Vec<(usize, Self::Part)>) -> Self::Answer {
        let mut modules = Vec::new();
        let mut all = Frames::new();
        for (_, (calls, frames)) in parts {
            all.extend(frames.into_iter().map(|(symbol, frame)| (key(&calls.path, &symbol), frame)));
            modules.push(calls);
        }
        (modules, all)
    }
}

fn key(input: &str, symbol: &str) -> (String, String) {
    (input.to_owned(), without_lto_suffix(symbol.trim_start_matches('\u{1}')).to_owned())
}

pub(super) fn frames(module: &Module, survey: &Survey, plan: &Plan) -> Views<Frame> {
    let _span = tracing::info_span!("frames").entered();
    let is_optimized = plan.options.opt_level != Some(OptLevel::of_number(0));
    let frame = |survey: &FunctionSurvey| {
        let function = survey.function_in(module)?;
        Some((function.name.clone(), Frame::new(module, function, survey, is_optimized)))
    };
    parallel::map(&survey.functions, frame).into_iter().flatten().collect()
}

impl Engine {
    /// The frame and the depth of each function that [`Options::filter`](crate::Options::filter) selects. Calls are
    /// followed through all of the input. Of `policy`, only the `[stack]` table counts.
    pub fn stack(&self, input: &Input, policy: &Policy) -> Result<Stack, Error> {
        Ok(self.stacked(input, &policy.hints, None)?.answer)
    }

    /// Names can take a second compilation. With `most_named`, only so many of the largest frames get them.
    pub(crate) fn stacked(
        &self,
        input: &Input,
        hints: &Hints,
        most_named: Option<usize>,
    ) -> Result<Answered<Stack>, Error> {
        if self.measures == Some(false) {
            return Err(Error::general(
                "frames come from LLVM's code generator, so they cannot be had without measuring",
            ));
        }
        self.check_pipeline()?;
        let builds = Builds::new(self, input, self.settled_options(Measuring::Always, input.is_compiled()), None)?;
        let mut found = follow_calls(&builds, StackQuery::CallsAndFrames)?;
        let (modules, mut frames) = std::mem::take(&mut found.answer);
        let mut depths = Depths::new(&modules, hints);
        depths.warnings().iter().for_each(|warning| self.warn(warning));
        let mut stack = Stack::new(&mut depths, &builds.options, &found.report);
        let shown = stack.by_frame().into_iter().take(most_named.unwrap_or(usize::MAX));
        let shown = shown.map(|function| (function.input.as_str(), function.name.as_str()));
        let unnamed: Vec<_> =
            shown.filter(|(input, name)| frames.get(&key(input, name)).is_some_and(Frame::lacks_names)).collect();
        if input.is_compiled() {
            frames.extend(named_frames(&builds, &unnamed));
        }
        for function in &mut stack.functions {
            function.frame = frames.get(&key(&function.input, &function.name)).cloned().unwrap_or_default();
        }
        let why_empty = stack.functions.is_empty().then(|| builds.why_empty(&found.report));
        Ok(Answered { why_empty, ..found.with_answer(stack) })
    }
}

/// Asks about every function, and then about the parts of Rust's standard library that they need.
fn follow_calls(builds: &Builds, query: StackQuery) -> Result<Answered<(Vec<ModuleCalls>, Frames)>, Error> {
    let mut answered = builds.ask(&query, &builds.all(Build::Program)?, About::All);
    let Some(compilers) = &builds.compilers else { return Ok(answered) };
    let modules = &mut answered.answer.0;
    let mut tried = HashSet::new();
    loop {
        let defined: HashSet<_> = modules.iter().flat_map(ModuleCalls::definitions).collect();
        let missing = modules.iter().flat_map(ModuleCalls::references).filter(|symbol| !defined.contains(symbol));
        let mut units = compilers.standard_library(&missing.collect());
        units.retain(|unit| tried.insert(unit.as_ref().map_or_else(|error| &error.path, |unit| &unit.name).clone()));
        if units.is_empty() {
            return Ok(answered);
        }
        let found = builds.ask(&StackQuery::Calls, &units, About::All);
        for error in &found.report.errors {
            builds.engine.note(&format!("{error}; its functions count as having no IR"));
        }
        modules.extend(found.answer.0);
    }
}

/// The frames of some functions, each given by its input and symbol, from the build with names. Empty if that fails.
fn named_frames(builds: &Builds, functions: &[(&str, &str)]) -> Frames {
    /// With more, to pick them out takes longer than to compile the rest.
    const MOST_PICKED: usize = 100;
    if functions.is_empty() {
        return Frames::new();
    }
    let files: BTreeSet<_> = functions.iter().map(|&(file, _)| file).collect();
    let Ok(units) = builds.of_files(Build::Named, &files) else { return Frames::new() };
    let about = match functions.len() {
        ..=MOST_PICKED => About::Only(Filter::in_any_build(functions.iter().map(|&(_, symbol)| symbol))),
        _ => About::Selected,
    };
    builds.ask(&StackQuery::CallsAndFrames, &units, about).answer.1
}

/// Gives the functions of a report their depths. Returns the errors that the report does not have: a function that is
/// missing from the graph could be a pointer's deepest target.
pub(super) fn add_depths(builds: &Builds, report: &mut Report, hints: &Hints) -> Vec<Error> {
    if !builds.options.measure || report.functions().any(|(_, function)| function.without_ir) {
        return Vec::new();
    }
    let found = match follow_calls(builds, StackQuery::Calls) {
        Ok(found) => found,
        Err(error) => return vec![error],
    };
    let mut depths = Depths::new(&found.answer.0, hints);
    depths.warnings().iter().for_each(|warning| builds.engine.warn(warning));
    depths.add_to(report);
    found.report.errors.into_iter().filter(|error| !report.errors.contains(error)).collect()
}

/// Notes what fills the frames of the functions that `is_wanted` picks.
pub(super) fn add_largest_objects(builds: &Builds, report: &mut Report, is_wanted: &dyn Fn(&FunctionReport) -> bool) {
    const MOST_OBJECTS: usize = 3;
    let wanted = report.functions().filter(|(_, function)| is_wanted(function));
    let wanted: Vec<_> = wanted.map(|(module, function)| (module.path.as_str(), function.name.as_str())).collect();
    let frames = named_frames(builds, &wanted);
    if frames.is_empty() {
        return;
    }
    for module in &mut report.modules {
        for function in &mut module.functions {
            let frame = frames.get(&key(&module.path, &function.name));
            function.largest_objects = frame.map(|frame| frame.largest(MOST_OBJECTS)).unwrap_or_default();
        }
    }
}
