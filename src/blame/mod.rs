//! Which optimisation made a function spill: a timeline of its pressure, the pass to blame, and a
//! measurement of the pipeline without that pass.

mod remedies;
mod timeline;

use std::collections::BTreeSet;

use serde::{Deserialize, Serialize};
use timeline::Timeline;
pub(crate) use timeline::{Step, Suspect};

use crate::error::Error;
use crate::ir::{Compiled, Function, Module};
use crate::llvm::{self, Opened, Pipeline};
use crate::options::{Filter, Options, Scope};
use crate::plan::{Detail, Plan};
use crate::report::{self, Measured};
use crate::symbol;
use crate::target::{Class, Target};

/// Passes that only turn stack slots into values.
const PROMOTIONS: [&str; 2] = ["sroa", "mem2reg"];

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Answer {
    /// `culprit` names it.
    Pass,
    /// The source, as written.
    Source,
    NoSpill,
    /// It was inlined into its callers, or was not needed.
    Removed,
}

/// Which optimisation made one function spill. It serialises as an entry of `irlive blame --format json`,
/// which has more fields than are public here.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Blame {
    /// The input's name.
    pub path: String,
    /// The symbol.
    pub name: String,
    /// The demangled name.
    pub display_name: String,
    pub(crate) short_name: String,
    /// The passes that were watched.
    pub pipeline: String,
    pub(crate) answer: Answer,
    /// The pass to blame, if one is.
    pub culprit: Option<String>,
    /// What that pass does, in a few words.
    pub(crate) culprit_does: Option<String>,
    /// The index of the step that decided the answer, and the class that it raised.
    pub(crate) decisive_step: Option<usize>,
    pub(crate) class: Option<Class>,
    /// The input, and then each pass that moved a figure. These are estimates.
    pub(crate) steps: Vec<Step>,
    /// What the culprit created or made live longer, of the values at the peak just after it.
    pub(crate) values: Vec<Suspect>,
    /// The figures after the whole pipeline.
    pub measured: Option<Measured>,
    /// The figures when the pipeline runs without the culprit.
    pub without_culprit: Option<Measured>,
    /// Without the code generator's own hoisting too; present only where that is what still spills.
    pub(crate) without_any_hoisting: Option<Measured>,
    /// Without the other passes that do the same; present only where one of those takes over.
    pub(crate) without_its_kind: Option<Measured>,
    /// What to change, for people.
    pub remedy: Option<String>,
}

/// Blames every function that `opened` has kept. One that the code generator fails on gets an error instead.
pub(crate) fn blame(opened: &Opened, passes: &str, plan: &Plan) -> Result<(Vec<Blame>, Vec<Error>), Error> {
    let module = &opened.module;
    if module.functions.is_empty() {
        return Ok(Default::default());
    }
    let target = Target::checked(module, &plan.options)?;
    let watched: Vec<_> = module.functions.iter().map(Function::name).collect();
    let mut timelines: Vec<_> = watched.iter().map(|_| Timeline::new(&target)).collect();
    let mut observer =
        |index: usize, pass: &str, snapshot: Option<llvm::Snapshot>| timelines[index].add(pass, snapshot);
    let pipeline = Pipeline { passes, skipped: &[], watched: &watched, observer: Some(&mut observer) };
    let finished = measure(&module.path, &opened.optimize(pipeline, plan)?, &watched, plan)?;
    let mut errors = report::codegen_errors(&finished, target.triple());
    let has_failed = |function: &Function| {
        let compiled = finished.function(function.name()).map(|function| &function.compiled);
        finished.codegen_failure.is_some() || matches!(compiled, Some(Compiled::Failed(_, None)))
    };
    let mut blames: Vec<_> = module
        .functions
        .iter()
        .zip(timelines)
        .filter(|(function, _)| !has_failed(function))
        .map(|(function, timeline)| {
            Blame::new(module, function, passes, timeline, measured(&finished, function.name()))
        })
        .collect();

    let culprits: BTreeSet<_> =
        blames.iter().filter(|blame| blame.measured.is_some()).filter_map(|blame| blame.culprit.clone()).collect();
    for culprit in culprits {
        let mut blamed: Vec<_> = blames.iter_mut().filter(|blame| blame.culprit.as_ref() == Some(&culprit)).collect();
        let tested = test_claim(opened, &culprit, &mut blamed, plan)?;
        for error in report::codegen_errors(&tested, target.triple()) {
            errors.push(Error { message: format!("without {culprit}, {}", error.message), ..error });
        }
    }
    Ok((blames, errors))
}

/// Measures without the culprit and then, where spills remain, without whatever may do its work.
/// Returns the module as it is without the culprit.
fn test_claim(opened: &Opened, culprit: &str, blames: &mut [&mut Blame], plan: &Plan) -> Result<Module, Error> {
    let (path, passes) = (&opened.module.path, blames[0].pipeline.clone());
    let names: Vec<_> = blames.iter().map(|blame| blame.name.clone()).collect();
    let watched: Vec<_> = names.iter().map(String::as_str).collect();
    let optimize_without = |skipped: &[&str]| {
        opened.optimize(Pipeline { passes: &passes, skipped, watched: &watched, observer: None }, plan)
    };
    let without = optimize_without(&[culprit])?;
    let tested = measure(path, &without, &watched, plan)?;
    blames.iter_mut().for_each(|blame| blame.without_culprit = measured(&tested, &blame.name));

    let is_unhelped = blames.iter().any(|blame| !is_better(blame.without_culprit, blame.measured));
    let (mut unhoisted, mut without_kind) = (Module::default(), Module::default());
    if remedies::hoists(culprit) {
        unhoisted = measure(path, &without, &watched, &Plan { stops_machine_hoisting: true, ..plan.clone() })?;
    } else if let kind @ [_, _, ..] = remedies::passes_like(culprit)
        && is_unhelped
    {
        without_kind = measure(path, &optimize_without(kind)?, &watched, plan)?;
    }
    for blame in blames {
        let if_better =
            |module| measured(module, &blame.name).filter(|&found| is_better(Some(found), blame.without_culprit));
        (blame.without_any_hoisting, blame.without_its_kind) = (if_better(&unhoisted), if_better(&without_kind));
        if is_better(blame.without_any_hoisting.or(blame.without_its_kind).or(blame.without_culprit), blame.measured) {
            blame.remedy = remedies::for_pass(culprit, opened.module.frontend).map(str::to_owned);
        }
    }
    Ok(tested)
}

fn is_better(one: Option<Measured>, other: Option<Measured>) -> bool {
    one.zip(other).is_some_and(|(one, other)| one.traffic().cost < other.traffic().cost)
}

fn measure(path: &str, bitcode: &[u8], watched: &[&str], plan: &Plan) -> Result<Module, Error> {
    let options =
        Options { filter: Filter::exactly(watched.iter().copied()), scope: Scope::All, ..plan.options.clone() };
    let plan = Plan { options, detail: Detail::Figures, cache: None, leak: false, ..plan.clone() };
    Ok(llvm::load(path, bitcode.to_vec(), &plan)?.into_modules(path)?.pop().unwrap_or_default())
}

fn measured(module: &Module, name: &str) -> Option<Measured> {
    module.function(name)?.compiled.measurement().map(Measured::new)
}

impl Blame {
    fn new(
        module: &Module,
        function: &Function,
        pipeline: &str,
        mut timeline: Timeline,
        measured: Option<Measured>,
    ) -> Self {
        let spills = measured
            .map_or(timeline.steps.last().is_some_and(|step| step.spill_likely), |measured| measured.has_spills());
        let decisive = timeline.decisive_step().filter(|_| spills && !timeline.is_removed);
        let pass = decisive.map(|(index, _)| timeline.steps[index].pass.clone());
        let culprit = pass.filter(|pass| pass != timeline::INPUT && !PROMOTIONS.contains(&pass.as_str()));
        let answer = match culprit {
            _ if timeline.is_removed => Answer::Removed,
            _ if !spills => Answer::NoSpill,
            Some(_) => Answer::Pass,
            None => Answer::Source,
        };
        Self {
            path: module.path.clone(),
            name: function.name.clone(),
            display_name: symbol::demangle(&function.name),
            short_name: function.short_name(),
            pipeline: pipeline.to_owned(),
            answer,
            culprit_does: culprit.as_deref().and_then(remedies::description).map(str::to_owned),
            values: decisive
                .filter(|_| culprit.is_some())
                .map(|(index, _)| timeline.take_suspects(index))
                .unwrap_or_default(),
            culprit,
            decisive_step: decisive.map(|(index, _)| index),
            class: decisive.and_then(|(_, class)| class),
            steps: timeline.steps,
            measured,
            without_culprit: None,
            without_any_hoisting: None,
            without_its_kind: None,
            remedy: None,
        }
    }
}

/// Whether the optimiser has been over a module already, so that its steps are lost.
pub(crate) fn is_optimized(module: &Module) -> bool {
    let has_traces = |function: &Function| function.attributes.has_inferred;
    module.functions.iter().any(has_traces)
        && !module.functions.iter().any(|function| report::is_unoptimized(function) && !has_traces(function))
}
