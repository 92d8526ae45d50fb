//! `blame` for code that irlive compiles: it starts from the table's own units, and ends with the user's compiler.

use std::collections::{BTreeMap, BTreeSet};
use std::path::PathBuf;

use super::asking::About;
use super::builds::Builds;
use super::inputs::Units;
use super::queries::explain::ExplainQuery;
use super::queries::trials::{ReplayQuery, SketchQuery, StartQuery};
use super::{Answered, Query, job};
use crate::blame::{self, Answer, Blame, Change, Findings, Goal, Patch, Sketch, Start};
use crate::driver::rustc::trial::Crate;
use crate::driver::{Build, patched};
use crate::error::Error;
use crate::input::{Unit, cached};
use crate::options::{Filter, Options, Scope};
use crate::progress::Progress;
use crate::symbol::without_lto_suffix;
use crate::view::Explained;
use crate::wire;

/// How many instructions the compiler may build for one function, over all its experiments.
const INSTRUCTIONS_TO_BUILD: usize = 300_000;
const FEWEST_BUILDS: usize = 4;
const MOST_BUILDS: usize = 10;

/// Some functions of one unit.
pub(super) struct Lab<'a> {
    pub builds: &'a Builds<'a>,
    /// Of the build that ships.
    pub unit: &'a Unit,
    /// Which of that file's units it is, since a build may compile one file twice.
    pub copy: usize,
    pub progress: &'a Progress,
}

impl Lab<'_> {
    /// `wanted` are symbols, each with its goal if that is chosen.
    pub fn blame(&self, wanted: &[(&str, Option<Goal>)]) -> Result<Vec<Blame>, Error> {
        let mut blames: BTreeMap<_, _> = wanted.iter().filter_map(|&one| Some((one.0, self.recall(one)?))).collect();
        let missing: Vec<_> = wanted.iter().copied().filter(|(symbol, _)| !blames.contains_key(symbol)).collect();
        if !missing.is_empty() {
            let goals = missing.iter().filter_map(|&(symbol, goal)| Some((symbol.to_owned(), goal?))).collect();
            let about = About::Only(Filter::exactly(missing.iter().map(|(symbol, _)| *symbol)));
            let starts = self.ask(
                &StartQuery { goals, tries_all: self.builds.engine.tries_all },
                vec![self.unit.clone()],
                about,
            )?;
            let mut findings = self.replay(&starts)?;
            for (start, &one) in
                starts.iter().filter_map(|start| Some((start, missing.iter().find(|one| one.0 == start.symbol)?)))
            {
                let blame = self.conclude(
                    start,
                    &findings.remove(&start.symbol).unwrap_or_else(|| Findings::without_replay(start)),
                )?;
                self.remember(one, &blame);
                self.progress.finish_one();
                blames.insert(one.0, blame);
            }
        }
        Ok(wanted.iter().filter_map(|(symbol, _)| blames.remove(symbol)).collect())
    }

    /// The file that keeps an answer, and the key of what that depends on.
    fn memo(&self, wanted: (&str, Option<Goal>)) -> Option<(PathBuf, String)> {
        let file = self
            .unit
            .cache_file(&cached::digest(&[b"blame", &wire::encode(&(wanted, self.builds.engine.tries_all)).ok()?]))?;
        // An answer serves whichever pattern has picked its function.
        let options = Options { filter: Filter::default(), scope: Scope::All, ..self.builds.options.clone() };
        Some((file, job::key_for(self.unit, &wire::encode(&(options, &self.builds.profile)).ok()?)?))
    }

    fn recall(&self, wanted: (&str, Option<Goal>)) -> Option<Blame> {
        let (file, key) = self.memo(wanted)?;
        wire::decode(&cached::read(&file, &key)?).ok()
    }

    fn remember(&self, wanted: (&str, Option<Goal>), blame: &Blame) {
        if let Some(((file, key), bytes)) = self.memo(wanted).zip(wire::encode(blame).ok()) {
            cached::write(&file, &key, &bytes);
        }
    }

    fn ask<Q: Query>(&self, query: &Q, units: Vec<Unit>, about: About) -> Result<Q::Answer, Error> {
        let units: Vec<_> = units.into_iter().map(Ok).collect();
        let Answered { report, answer, .. } = self.builds.ask(query, &units, about);
        // What irlive's own code generator fails on may be some other function.
        match report.errors.into_iter().find(|error| error.function.is_none() && error.path == self.unit.name) {
            Some(error) => Err(error),
            None => Ok(answer),
        }
    }

    fn build_of_file(&self, build: Build) -> Result<Units, Error> {
        self.builds.of_files(build, &BTreeSet::from([self.unit.name.as_str()]))
    }

    /// The unit in another build of its file.
    fn twin(&self, build: Build) -> Result<Vec<Unit>, Error> {
        self.build_of_file(build)?.iter().skip(self.copy).take(1).cloned().collect()
    }

    /// By symbol.
    fn replay(&self, starts: &[Start]) -> Result<BTreeMap<String, Findings>, Error> {
        let mut findings = BTreeMap::new();
        if self.unit.provenance.as_ref().is_some_and(|provenance| provenance.level == '0') {
            self.builds.engine.note("the build does not optimise, so there is no optimisation to blame; add `-- -O2`");
            return Ok(starts.iter().map(|start| (start.symbol.clone(), Findings::default())).collect());
        }
        self.progress.start(&format!("replaying the optimiser on {}", self.unit.name));
        let units = match Crate::of(self.unit) {
            Some(found) => found.frontend_units(),
            None => self.twin(Build::Frontend)?,
        };
        for unit in units {
            let left: Vec<_> = starts.iter().filter(|start| !findings.contains_key(&start.symbol)).cloned().collect();
            if left.is_empty() {
                break;
            }
            let about = About::Only(Filter::exactly(left.iter().map(|start| without_lto_suffix(&start.symbol))));
            // Without its replays, a function still has the compiler's experiments.
            match self.ask(&ReplayQuery(left), vec![unit], about) {
                Ok(found) => findings.extend(found),
                Err(error) => self.builds.engine.warn(&format!("the optimiser could not be replayed: {error}")),
            }
        }
        Ok(findings)
    }

    fn conclude(&self, start: &Start, findings: &Findings) -> Result<Blame, Error> {
        let mut tried = None;
        if start.needs_search() {
            let units = Crate::of(self.unit).map_or_else(|| vec![self.unit.clone()], |found| found.units());
            let shipped = self.sketches(start, units, None)?;
            let size: usize = shipped.iter().map(|sketch| sketch.instructions as usize).sum();
            let builds = (INSTRUCTIONS_TO_BUILD / size.max(1)).clamp(FEWEST_BUILDS, MOST_BUILDS);
            let build = |changes: &[Change]| {
                let built = self.build(start, changes);
                built.inspect_err(|error| tracing::info!(%error, "an experiment did not build")).ok()
            };
            let llvm = self.unit.provenance.as_ref().and_then(|provenance| provenance.llvm);
            tried = blame::confirm(start, llvm, findings, &shipped, builds, build);
        }
        let mut blame = Blame::new(start, findings, tried);
        blame.compiler = self.unit.provenance.as_ref().map(|provenance| provenance.compiler.clone());
        if blame.answer == Answer::Source {
            blame.source = self.explain(start);
        }
        Ok(blame)
    }

    fn sketches(&self, start: &Start, units: Vec<Unit>, patch: Option<&Patch>) -> Result<Vec<Sketch>, Error> {
        let added_lines = match patch {
            Some(patch) if start.counts.is_some() => patch.added_lines(),
            _ => BTreeMap::new(),
        };
        self.ask(&SketchQuery { counts: start.counts.clone(), added_lines }, units, About::All)
    }

    /// With the user's compiler. It gives every function of the file or the crate, and the patch.
    fn build(&self, start: &Start, changes: &[Change]) -> Result<(Vec<Sketch>, Option<String>), Error> {
        let refuse = |message: String| Error::new(&self.unit.name, message);
        self.progress.start(&format!("compiling: {}", blame::describe(changes)));
        let unwritable = || refuse("it cannot be written as a patch".into());
        let patch = Patch::of(changes, start.frontend).ok_or_else(unwritable)?;
        let text = patch.unified().ok_or_else(unwritable)?;
        let flags = blame::flags(changes, start.frontend);
        let files = patch.files();
        let units = match Crate::of(self.unit) {
            Some(found) => found.build_with(&flags, &files).map_err(refuse)?,
            None => {
                let overlay = patched::overlay(self.unit, &files).map_err(|error| refuse(error.to_string()))?;
                self.twin(Build::Changed([flags, overlay].concat()))?
            }
        };
        Ok((self.sketches(start, units, Some(&patch))?, Some(text).filter(|text| !text.is_empty())))
    }

    fn explain(&self, start: &Start) -> Option<Explained> {
        self.progress.start(&format!("explaining {}", start.short_name));
        let units = self.build_of_file(Build::Named).ok()?;
        let about = About::Only(Filter::in_any_build([start.symbol.as_str()]));
        self.builds.ask(&ExplainQuery { only_worst: false }, &units, about).answer.into_iter().next()
    }
}
