//! Asks a query of some units, in workers or in this process, and merges the answers.

use std::borrow::Cow;

use super::builds::Builds;
use super::job::{self, Question, UnitAnswer};
use super::queries::report::UnmeasuredQuery;
use super::{Engine, Input, Measuring, Query};
use crate::error::Error;
use crate::input::{Source, Unit};
use crate::options::{Filter, Options, Scope};
use crate::plan::Detail;
use crate::report::{Report, Settings};
use crate::wire::{self, Encoded};
use crate::worker::Job;

/// Which functions a query is about.
pub(super) enum About {
    /// Those that the user's filter and scope select.
    Selected,
    All,
    Only(Filter),
}

pub(crate) struct Answered<T> {
    pub report: Report,
    pub answer: T,
    /// Some input was a saved report.
    pub has_saved: bool,
    /// Why the report has no function, if it has none.
    pub why_empty: Option<String>,
    /// For each module of the report, the position of its unit.
    pub(super) unit_of_module: Vec<usize>,
}

impl<T> Answered<T> {
    pub(super) fn with_answer<U>(self, answer: U) -> Answered<U> {
        let Self { report, has_saved, why_empty, unit_of_module, .. } = self;
        Answered { report, answer, has_saved, why_empty, unit_of_module }
    }
}

/// Each with the position of its module in the report.
type Parts = Vec<(usize, Encoded)>;

impl Builds<'_> {
    /// A unit that fails is among the report's errors.
    pub fn ask<Q: Query>(&self, query: &Q, units: &[Result<Unit, Error>], about: About) -> Answered<Q::Answer> {
        let is_weighed = Q::MEASURING != Measuring::Never && query.reading().is_weighed();
        let mut answered = self.ask_each(wire::encode(query), Q::NAME, Q::MEASURING, is_weighed, units, about);
        let mut parts = Vec::new();
        for (module, part) in std::mem::take(&mut answered.answer) {
            match wire::decode(&part) {
                Ok(part) => parts.push((module, part)),
                Err(cause) => answered.report.errors.push(job::not_passed_on("", &cause)),
            }
        }
        let answer = query.merge(&answered.report, parts);
        answered.with_answer(answer)
    }

    /// What [`Self::ask`] does that no query's types bear on.
    fn ask_each(
        &self,
        query: Result<Vec<u8>, String>,
        name: &str,
        measuring: Measuring,
        is_weighed: bool,
        units: &[Result<Unit, Error>],
        about: About,
    ) -> Answered<Parts> {
        let options = self.options_for(measuring, about);
        let profile = if is_weighed { self.profile.clone() } else { None };
        let question = query.and_then(|query| {
            wire::encode(&Question {
                name: name.to_owned(),
                query: query.into(),
                options: options.clone(),
                profile: profile.clone(),
                allows_incomplete_ir: self.engine.process.allows_incomplete_ir,
            })
        });
        let replies = self.replies(question, units, options.measure);
        let mut answered = self.merge(units, replies, &options);
        if let Some(profile) = &profile
            && !answered.has_saved
        {
            answered.report.sum_up(profile);
            self.engine.check_coverage(&mut answered.report);
        }
        if answered.report.functions().next().is_none() {
            answered.why_empty = Some(self.why_empty(&answered.report));
        }
        answered
    }

    fn options_for(&self, measuring: Measuring, about: About) -> Options {
        let (filter, scope) = match about {
            About::Selected => (self.options.filter.clone(), self.options.scope),
            About::All => (Filter::default(), Scope::All),
            About::Only(filter) => (filter, Scope::All),
        };
        let measure = self.options.measure && measuring != Measuring::Never;
        Options { filter, scope, measure, ..self.options.clone() }
    }

    /// One for each unit.
    fn replies(
        &self,
        question: Result<Vec<u8>, String>,
        units: &[Result<Unit, Error>],
        measures: bool,
    ) -> Vec<Result<UnitAnswer, Error>> {
        let process = &self.engine.process;
        let found: Vec<_> = units.iter().flatten().collect();
        let answers = match (&question, &process.workers) {
            (Err(cause), _) => found.iter().map(|unit| Err(job::not_passed_on(&unit.name, cause))).collect(),
            (Ok(question), Some(pool)) => {
                pool.run(question, &found, process.split, if measures { "measuring" } else { "analysing" })
            }
            (Ok(question), None) => {
                let question = Cow::Borrowed(serde_bytes::Bytes::new(question));
                let job = |unit| Job { unit, question: question.clone(), split: process.split, is_last: false };
                found.iter().map(|&unit| job::run(&job(Cow::Borrowed(unit)))).collect()
            }
        };
        let mut answers = answers.into_iter();
        let mut replies = Vec::new();
        for unit in units {
            replies.push(unit.as_ref().map_err(Clone::clone).and_then(|unit| {
                let answer = answers.next().expect("each unit has an answer")?;
                wire::decode(&answer).map_err(|cause| job::not_passed_on(&unit.name, &cause))
            }));
        }
        replies
    }

    fn merge(
        &self,
        units: &[Result<Unit, Error>],
        replies: Vec<Result<UnitAnswer, Error>>,
        options: &Options,
    ) -> Answered<Parts> {
        debug_assert_eq!(units.len(), replies.len());
        let _span = tracing::info_span!("merge").entered();
        let has_saved = replies.iter().flatten().any(|reply| reply.is_saved);
        let mut report = Report::empty(settings_of(&replies, options));
        let mut parts = Vec::new();
        let mut unit_of_module = Vec::new();
        for (position, reply) in replies.into_iter().enumerate() {
            match (&units[position], reply) {
                (Ok(unit), Ok(reply)) => {
                    for warning in &reply.warnings {
                        self.engine.warn(warning);
                    }
                    parts.extend((report.modules.len()..).zip(reply.parts));
                    report.merge(&unit.name, reply.report);
                    unit_of_module.resize(report.modules.len(), position);
                }
                (_, reply) => report.errors.extend(reply.err().into_iter().flat_map(Error::flatten)),
            }
        }
        report.drop_superseded();
        Answered { report, answer: parts, has_saved, why_empty: None, unit_of_module }
    }

    pub fn why_empty(&self, report: &Report) -> String {
        let patterns = Vec::from(self.options.filter.clone());
        let mut message = match &patterns[..] {
            [] => "the inputs define no function".into(),
            patterns => format!("no function matches `{}`", patterns.join("` or `")),
        };
        if report.modules.iter().any(|module| module.out_of_scope > 0) {
            message += " in your own code";
        }
        if report.modules.iter().any(|module| module.compiled_by.as_deref() == Some("rustc")) {
            message +=
                " (rustc emits a generic or small function only where it is used; #[inline(never)] keeps it apart)";
        } else if !patterns.is_empty() && self.compilers.is_some() {
            message += " (it may have been inlined everywhere)";
        }
        message
    }
}

impl Engine {
    /// Tries the user's pipeline on a trivial module, so that a bad one is the request's error and not each input's.
    pub(super) fn check_pipeline(&self) -> Result<(), Error> {
        if self.options.passes.is_none() {
            return Ok(());
        }
        let source = Source::Memory(b"define void @probe() { ret void }".into());
        let probe = [Ok(Unit { name: "--passes".into(), source, provenance: None })];
        let no_input = Input::Paths(Vec::new());
        let builds = Builds::new(self, &no_input, self.options.clone(), None)?;
        match builds.ask(&UnmeasuredQuery(Detail::Full), &probe, About::Selected).report.errors.first() {
            Some(error) => Err(Error::general(format!(
                "{error}\nTry mem2reg, sroa or 'default<O2>'; `opt --print-passes` lists the rest."
            ))),
            None => Ok(()),
        }
    }
}

/// Saved reports alone, with no option that says otherwise, keep their own settings.
fn settings_of(replies: &[Result<UnitAnswer, Error>], options: &Options) -> Settings {
    let asked = Settings { measure: false, opt_level: None, ..Settings::of(options) };
    let are_all_saved = replies.iter().flatten().all(|reply| reply.is_saved);
    match replies.iter().flatten().next() {
        Some(first) if are_all_saved && asked == Settings::default() => first.report.settings.clone(),
        _ => asked,
    }
}
