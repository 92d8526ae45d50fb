//! Which optimisation made a function spill: a timeline of its pressure, the pass to blame, and a
//! measurement of the pipeline without that pass.

mod remedies;
mod timeline;

use std::collections::BTreeSet;

use serde::{Deserialize, Serialize};
use timeline::Timeline;
pub(crate) use timeline::{Step, Suspect};

use crate::error::Error;
use crate::ir::{Function, Module};
use crate::llvm::{self, Opened, Replay};
use crate::options::{Detail, Filter, Options, Scope};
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

#[derive(Serialize, Deserialize)]
pub(crate) struct Blame {
    pub path: String,
    pub name: String,
    pub display_name: String,
    pub short_name: String,
    pub pipeline: String,
    pub answer: Answer,
    pub culprit: Option<String>,
    /// What that pass does, in a few words.
    pub culprit_does: Option<String>,
    /// The index of the step that decided the answer, and the class that it raised.
    pub decisive_step: Option<usize>,
    pub class: Option<Class>,
    /// The input, and then each pass that moved a figure. These are estimates.
    pub steps: Vec<Step>,
    /// What the culprit created or made live longer, of the values at the peak just after it.
    pub values: Vec<Suspect>,
    pub measured: Option<Measured>,
    pub without_culprit: Option<Measured>,
    /// Without the code generator's own hoisting too; present only where that is what still spills.
    pub without_any_hoisting: Option<Measured>,
    /// Without the other passes that do the same; present only where one of those takes over.
    pub without_its_kind: Option<Measured>,
    pub remedy: Option<String>,
}

/// Blames every function that `opened` has kept.
pub(crate) fn blame(opened: &Opened, pipeline: &str, options: &Options) -> Result<Vec<Blame>, Error> {
    let module = &opened.module;
    if module.functions.is_empty() {
        return Ok(Vec::new());
    }
    let refuse = |message| Error::new(&module.path, message);
    let target = Target::checked(module, options)?;
    let watched: Vec<_> = module.functions.iter().map(Function::name).collect();
    let mut timelines: Vec<_> = watched.iter().map(|_| Timeline::new(&target)).collect();
    let mut observer =
        |index: usize, pass: &str, snapshot: Option<llvm::Snapshot>| timelines[index].add(pass, snapshot);
    let optimized = opened
        .replay(Replay { pipeline, skipped: &[], watched: &watched, observer: Some(&mut observer) }, options)
        .map_err(refuse)?;
    let finished = measure(&module.path, &optimized, &watched, options)?;
    let mut blames: Vec<_> = module
        .functions
        .iter()
        .zip(timelines)
        .map(|(function, timeline)| {
            Blame::new(module, function, pipeline, timeline, measured(&finished, function.name()))
        })
        .collect();

    let culprits: BTreeSet<_> =
        blames.iter().filter(|blame| blame.measured.is_some()).filter_map(|blame| blame.culprit.clone()).collect();
    for culprit in culprits {
        let mut blamed: Vec<_> = blames.iter_mut().filter(|blame| blame.culprit.as_ref() == Some(&culprit)).collect();
        test_claim(opened, &culprit, &mut blamed, options)?;
    }
    Ok(blames)
}

/// Measures without the culprit and then, where spills remain, without whatever may do its work.
fn test_claim(opened: &Opened, culprit: &str, blames: &mut [&mut Blame], options: &Options) -> Result<(), Error> {
    let (path, pipeline) = (&opened.module.path, blames[0].pipeline.clone());
    let names: Vec<_> = blames.iter().map(|blame| blame.name.clone()).collect();
    let watched: Vec<_> = names.iter().map(String::as_str).collect();
    let replay = |skipped: &[&str]| {
        let replay = Replay { pipeline: &pipeline, skipped, watched: &watched, observer: None };
        opened.replay(replay, options).map_err(|message| Error::new(path, message))
    };
    let without = replay(&[culprit])?;
    let tested = measure(path, &without, &watched, options)?;
    blames.iter_mut().for_each(|blame| blame.without_culprit = measured(&tested, &blame.name));

    let is_unhelped = blames.iter().any(|blame| !is_better(blame.without_culprit, blame.measured));
    let (mut unhoisted, mut without_kind) = (Module::default(), Module::default());
    if remedies::hoists(culprit) {
        unhoisted = measure(path, &without, &watched, &Options { stops_machine_hoisting: true, ..options.clone() })?;
    } else if let kind @ [_, _, ..] = remedies::passes_like(culprit)
        && is_unhelped
    {
        without_kind = measure(path, &replay(kind)?, &watched, options)?;
    }
    for blame in blames {
        let if_better =
            |module| measured(module, &blame.name).filter(|&found| is_better(Some(found), blame.without_culprit));
        (blame.without_any_hoisting, blame.without_its_kind) = (if_better(&unhoisted), if_better(&without_kind));
        if is_better(blame.without_any_hoisting.or(blame.without_its_kind).or(blame.without_culprit), blame.measured) {
            blame.remedy = remedies::for_pass(culprit, opened.module.frontend).map(str::to_owned);
        }
    }
    Ok(())
}

fn is_better(one: Option<Measured>, other: Option<Measured>) -> bool {
    one.zip(other).is_some_and(|(one, other)| one.traffic().cost < other.traffic().cost)
}

fn measure(path: &str, bitcode: &[u8], watched: &[&str], options: &Options) -> Result<Module, Error> {
    let filter = Filter::exactly(watched.iter().copied());
    let options =
        Options { filter, scope: Scope::All, detail: Detail::Figures, cache: None, leak: false, ..options.clone() };
    Ok(llvm::load(path, bitcode.to_vec(), &options)?.into_modules(path)?.pop().unwrap_or_default())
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
