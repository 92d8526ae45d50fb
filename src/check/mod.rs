//! The CI gate: turns a report, a policy and a baseline into diagnostics.

mod comparison;
mod config;
mod coroutines;
mod depth;
mod figures;
mod hosted;
mod policy;
mod rule;
mod totals;

use std::collections::{HashMap, HashSet};
use std::hash::{Hash, Hasher};

pub(crate) use comparison::{Compared, Comparison, Tolerance};
pub(crate) use policy::Limits;
pub use policy::Policy;
pub(crate) use rule::Rule;
use serde::Serialize;

use crate::diff::{cpu_difference, is_measured_on_one_side, match_functions};
use crate::error::Error;
use crate::lints::{Level, Lint};
use crate::report::{CopyKey, FORMAT_VERSION, FindingReport, FunctionReport, Location, ModuleReport, Place, Report};
use crate::{paths, symbol};

/// What a check found. It serialises as `irlive check --format json` does.
#[derive(Debug, Serialize)]
pub struct Verdict<'a> {
    pub(crate) format_version: u32,
    /// No diagnostic is an error.
    pub passed: bool,
    /// How many functions were held against the policy.
    pub functions_checked: usize,
    /// How many futures and coroutines were, if they were looked for.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub coroutines_checked: Option<usize>,
    /// How many functions the baseline does not know, if there is one.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub not_in_baseline: Option<usize>,
    /// Each of `errors` is among them too.
    pub diagnostics: Vec<Diagnostic<'a>>,
    /// About the check's own settings.
    pub warnings: Vec<String>,
    /// The inputs that could not be analysed.
    pub errors: &'a [Error],
    /// Some budget is on a figure that is missing, so the check could not be made.
    #[serde(skip)]
    pub(crate) is_incomplete: bool,
}

/// One error or warning of a check.
#[derive(Debug, Serialize)]
pub struct Diagnostic<'a> {
    pub(crate) id: Rule,
    pub(crate) level: Level,
    /// For people.
    pub message: String,
    /// The input.
    pub path: &'a str,
    /// The symbol of the function that it is about.
    pub function: Option<&'a str>,
    pub(crate) display_name: Option<&'a str>,
    /// The source line, else the instruction's or the function's line in a text input, else the input with line 0.
    pub location: Location,
    /// The other end.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) related: Option<Related>,
    /// The last blocks of one path from there.
    #[serde(rename = "blocks", skip_serializing_if = "<[_]>::is_empty")]
    pub(crate) path_blocks: &'a [String],
    /// Stays the same while lines move and symbols are rehashed, and is unique in a run.
    pub fingerprint: String,
    #[serde(skip)]
    pub(crate) module: Option<&'a ModuleReport>,
    #[serde(skip)]
    report: Option<&'a FunctionReport>,
    /// In place of its rule's.
    #[serde(skip)]
    pub(crate) help: Option<&'static str>,
    /// How far past its bound a figure is.
    #[serde(skip)]
    excess: i64,
}

impl<'a> Diagnostic<'a> {
    /// An error that is about no function.
    fn of_input(id: Rule, path: &'a str, message: String, fingerprint: String) -> Self {
        Self {
            id,
            level: Level::Deny,
            message,
            path,
            function: None,
            display_name: None,
            location: Location { file: path.to_owned(), line: 0, column: 0 },
            related: None,
            path_blocks: &[],
            fingerprint,
            module: None,
            report: None,
            help: None,
            excess: 0,
        }
    }

    /// A finding's id, or `over-budget`, `regression`, `invalid-input` or `not-measured`.
    pub fn id(&self) -> &'static str {
        self.id.id()
    }

    /// Whether it fails the check.
    pub fn is_error(&self) -> bool {
        self.level == Level::Deny
    }
}

#[derive(Debug, Serialize)]
pub(crate) struct Related {
    pub message: String,
    pub location: Location,
}

pub(crate) fn check<'a>(report: &'a Report, policy: &Policy, baseline: Option<&Report>) -> Verdict<'a> {
    let functions_checked = report.functions().count();
    let mut past: Vec<Option<&FunctionReport>> = vec![None; functions_checked];
    let mut other_cpus = HashMap::new();
    for (old, new) in baseline.iter().flat_map(|baseline| match_functions(baseline, report).pairs) {
        past[new.position] = Some(old.function);
        other_cpus.extend(cpu_difference(old, new).map(|difference| (new.position, difference)));
    }
    let mut gate = Gate {
        diagnostics: Vec::new(),
        occurrences: HashMap::new(),
        reported_copies: HashMap::new(),
        has_run_passes: report.settings.passes.is_some(),
    };
    for error in &report.errors {
        gate.add_error(error);
    }
    let mut reach = figures::Reach::default();
    let mut unknown_targets = HashSet::new();
    let mut is_rule_used = vec![false; policy.rules.len()];
    let mut limits_for = |function: &FunctionReport| policy.limits_for(function, |index| is_rule_used[index] = true);
    let mut too_deep = depth::problems(report, policy, &past);
    for (position, ((module, function), &old)) in report.functions().zip(&past).enumerate() {
        let limits = limits_for(function);
        for mut problem in
            figures::problems(function, old, &limits, &policy.comparison).into_iter().chain(too_deep.remove(&position))
        {
            if problem.id == Rule::Regression
                && let Some(difference) = other_cpus.get(&position)
            {
                problem.message += &format!("; the baseline was made for {difference}");
            }
            gate.add(module, function, problem);
        }
        reach.note(function, &limits);
        gate.check_findings(module, function, old, &limits);
        if let Some(problem) =
            figures::unseen_findings(function, &limits).or_else(|| figures::unknown_spills(module, function, &limits))
            && unknown_targets.insert((&module.triple, problem.level == Level::Deny))
        {
            gate.add(module, function, problem);
        }
    }
    let once_removed =
        baseline.iter().flat_map(|baseline| &baseline.modules).flat_map(|module| &module.removed_functions);
    let once_removed: HashMap<_, _> =
        once_removed.map(|function| (symbol::stable_name(&function.name), function)).collect();
    for (module, function) in
        report.modules.iter().flat_map(|module| module.removed_functions.iter().map(move |function| (module, function)))
    {
        gate.check_findings(
            module,
            function,
            once_removed.get(&symbol::stable_name(&function.name)).copied(),
            &limits_for(function),
        );
    }

    gate.check_totals(report, policy, baseline);
    let about_coroutines = gate.check_coroutines(report, policy, baseline, |index| is_rule_used[index] = true);

    let unused = policy.rules.iter().zip(is_rule_used).filter(|(_, used)| !used);
    let mut warnings: Vec<_> = unused
        .map(|(rule, _)| format!("{}: the rule for `{}` matches no function", rule.place, rule.pattern))
        .collect();
    warnings.extend(reach.warnings().chain(about_coroutines));
    if let Some((module, function)) = report.functions().next() {
        for problem in reach.problems() {
            gate.add(module, function, problem);
        }
    }
    let pairs = report.functions().zip(&past).filter_map(|((_, new), old)| Some(((*old)?, new)));
    let one_sided: Vec<_> = pairs.filter(|(old, new)| is_measured_on_one_side(old, new)).collect();
    if let Some((old, _)) = one_sided.first() {
        let (side, remedy) = match old.measured() {
            Some(_) => ("this run", "add --measure"),
            None => ("the baseline", "run with --update-baseline"),
        };
        warnings.push(format!(
            "{side} has no measured figures for {} function(s), so those were not compared; {remedy}",
            one_sided.len()
        ));
    }
    if let Some((_, difference)) = other_cpus.iter().min() {
        let remedy = "build for the same CPU, or run with --update-baseline";
        warnings.push(format!("the baseline was made for {difference}, which alone can change figures; {remedy}"));
    }
    if baseline.is_some() && functions_checked > 0 && past.iter().all(Option::is_none) {
        warnings.push("no function is in the baseline, so nothing was compared with it".into());
    }
    let passed = gate.diagnostics.iter().all(|diagnostic| diagnostic.level != Level::Deny);
    Verdict {
        format_version: FORMAT_VERSION,
        passed,
        functions_checked,
        coroutines_checked: report.coroutines.as_ref().map(Vec::len),
        not_in_baseline: baseline.is_some().then(|| past.iter().filter(|old| old.is_none()).count()),
        is_incomplete: gate
            .diagnostics
            .iter()
            .any(|diagnostic| diagnostic.id == Rule::NotMeasured && diagnostic.level == Level::Deny),
        diagnostics: gate.diagnostics,
        warnings,
        errors: &report.errors,
    }
}

struct Gate<'a> {
    diagnostics: Vec<Diagnostic<'a>>,
    /// How many diagnostics have had each identity.
    occurrences: HashMap<String, u32>,
    has_run_passes: bool,
    /// For each problem of an inline function, the one copy that it is reported for.
    reported_copies: HashMap<(CopyKey<'a>, &'static str, String), &'a FunctionReport>,
}

/// A diagnostic before it has its place and fingerprint.
struct Problem<'a> {
    id: Rule,
    level: Level,
    message: String,
    /// What tells it from others of its kind in the function.
    subject: String,
    site: Site<'a>,
    finding: Option<&'a FindingReport>,
    excess: i64,
}

/// A source line, or else an instruction of the function.
#[derive(Clone, Copy, Default)]
struct Site<'a> {
    location: Option<&'a Location>,
    instruction: Option<u32>,
}

impl<'a> Site<'a> {
    fn of_place(place: &'a Place) -> Self {
        Self { location: place.location.as_ref(), instruction: place.instruction }
    }
}

impl<'a> Gate<'a> {
    fn check_findings(
        &mut self,
        module: &'a ModuleReport,
        function: &'a FunctionReport,
        old: Option<&FunctionReport>,
        limits: &Limits,
    ) {
        let is_shown = |finding: &&FindingReport| limits.level(finding.id) != Level::Allow;
        let mut findings: Vec<_> = function.findings.iter().filter(is_shown).collect();
        let mut known: Vec<_> = old.iter().flat_map(|old| &old.findings).collect();
        drop_pairs(&mut findings, &mut known, |finding, _| identity(finding));
        if module.compiled_by.is_some() {
            // Whether a variable has its source name depends on the debug info that the run asked for.
            drop_pairs(&mut findings, &mut known, |finding, is_old| (finding.id, finding.has_ir_name() == is_old));
        }
        for finding in findings {
            let (lint, subject) = identity(finding);
            let id = Rule::Finding(lint);
            let message = if finding.message.is_empty() { id.summary().to_owned() } else { finding.message.clone() };
            self.add(
                module,
                function,
                Problem {
                    id,
                    level: limits.level(lint),
                    message,
                    subject: subject.to_owned(),
                    site: Site { location: finding.location.as_ref(), instruction: finding.instruction },
                    finding: Some(finding),
                    excess: 0,
                },
            );
        }
    }

    fn add(&mut self, module: &'a ModuleReport, function: &'a FunctionReport, problem: Problem<'a>) {
        if let Some(key) = CopyKey::of(module, function) {
            let first =
                *self.reported_copies.entry((key, problem.id.id(), problem.subject.clone())).or_insert(function);
            if !std::ptr::eq(first, function) {
                return;
            }
        }
        let in_input = || {
            let line = module.definition_lines.get(&function.name).copied().unwrap_or(0);
            Location { file: module.path.clone(), line, column: 0 }
        };
        let fingerprint = self.fingerprint(format!(
            "{}\0{}\0{}",
            problem.id.id(),
            symbol::stable_name(&function.name),
            problem.subject
        ));
        // After `--passes`, the text is where only a frontend's faults are.
        let is_in_text =
            !self.has_run_passes || problem.finding.is_some_and(|finding| finding.id.rule().is_made_before_passes);
        let locate = |site: Site| match site.location {
            None if is_in_text => module.position_of(function, site.instruction?),
            location => location.cloned(),
        };
        let location = locate(problem.site);
        let related = problem.finding.and_then(|finding| finding.related.as_ref()).and_then(|related| {
            let location =
                locate(Site { location: related.location.as_ref(), instruction: Some(related.instruction) })?;
            Some(Related { message: related.message.clone(), location })
        });
        let block = problem
            .finding
            .filter(|finding| location.is_none() && finding.id != Lint::UnreachableBlock && !finding.block.is_empty());
        let block = block.map(|finding| format!(" (block {})", finding.block)).unwrap_or_default();
        self.diagnostics.push(Diagnostic {
            related,
            path_blocks: problem.finding.map_or(&[], |finding| &finding.path),
            id: problem.id,
            level: problem.level,
            message: format!("in {}: {}{block}", function.short_name(), problem.message),
            path: &module.path,
            function: Some(&function.name),
            display_name: Some(&function.display_name),
            location: location.or(function.location.clone()).unwrap_or_else(in_input),
            fingerprint,
            module: Some(module),
            report: Some(function),
            help: None,
            excess: problem.excess,
        });
    }

    fn add_error(&mut self, error: &'a Error) {
        let fingerprint = self.fingerprint(paths::relative(&error.path));
        self.diagnostics.push(Diagnostic {
            function: error.function.as_deref(),
            location: Location {
                file: error.path.clone(),
                line: error.line.unwrap_or(0),
                column: error.column.unwrap_or(0),
            },
            related: error.related.as_ref().map(|label| Related {
                message: label.message.clone(),
                location: Location { file: error.path.clone(), line: label.line, column: label.column },
            }),
            ..Diagnostic::of_input(Rule::InvalidInput, &error.path, error.message.clone(), fingerprint)
        });
    }

    fn fingerprint(&mut self, identity: String) -> String {
        let mut hasher = fnv::FnvHasher::default();
        hasher.write(identity.as_bytes());
        let occurrence = self.occurrences.entry(identity).or_default();
        *occurrence += 1;
        format!("{:016x}:{occurrence}", hasher.finish())
    }
}

/// Takes out of both lists each new finding that has an old one with its key. `key` is told whether a finding is old.
fn drop_pairs<'key, 'new: 'key, 'old: 'key, Key: Eq + Hash>(
    new: &mut Vec<&'new FindingReport>,
    old: &mut Vec<&'old FindingReport>,
    key: impl Fn(&'key FindingReport, bool) -> Key,
) {
    let mut unpaired: HashMap<_, Vec<_>> = HashMap::new();
    for finding in old.drain(..) {
        unpaired.entry(key(finding, true)).or_default().push(finding);
    }
    new.retain(|finding| unpaired.get_mut(&key(finding, false)).and_then(Vec::pop).is_none());
    old.extend(unpaired.into_values().flatten());
}

/// A finding across builds. Compilers renumber `%7` and `%x.addr3` at any edit, so the digits at
/// the end of an IR name do not count.
fn identity(finding: &FindingReport) -> (Lint, &str) {
    let is_ir_name = finding.has_ir_name();
    (finding.id, finding.subject.trim_end_matches(|letter: char| is_ir_name && letter.is_ascii_digit()))
}
