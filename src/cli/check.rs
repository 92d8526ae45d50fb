//! `irlive check`

use std::collections::BTreeMap;
use std::path::PathBuf;

use clap::builder::PossibleValuesParser;
use clap::{Args, ValueHint};

use super::budgets::Budgets;
use super::config::Config;
use super::format::formats;
use super::session::Session;
use super::{Outcome, Run, Stopped, baseline, notes};
use crate::check::{Compared, Comparison, Limits, Policy, Tolerance};
use crate::error::Error;
use crate::lints::{Level, Lint};
use crate::render::{diagnostics, github, gitlab, json, sarif};
use crate::report::{Figure, Report};

formats!("check": Text, Json, Sarif, Github, Gitlab);

#[derive(Args)]
pub(super) struct CheckArgs {
    /// Source files, IR, objects, archives, directories or saved reports
    #[arg(value_name = "INPUT", value_hint = ValueHint::AnyPath)]
    inputs: Vec<PathBuf>,
    #[command(flatten)]
    budgets: Budgets,
    /// Fail if the sum over all functions is larger, as in cost=5000; turns measuring on
    #[arg(long, value_name = "FIGURE=N", value_delimiter = ',', value_parser = total)]
    max_total: Vec<(Figure, u64)>,
    /// Fail where a future or a coroutine is larger
    #[arg(long, value_name = "BYTES")]
    max_async_frame: Option<bytesize::ByteSize>,
    /// Fail on a finding; `irlive rule` gives the defaults
    #[arg(long, value_name = "ID", value_delimiter = ',', value_parser = finding_ids())]
    deny: Vec<String>,
    /// Report a finding without failing
    #[arg(long, value_name = "ID", value_delimiter = ',', value_parser = finding_ids(), hide_possible_values = true)]
    warn: Vec<String>,
    /// Ignore a finding
    #[arg(long, value_name = "ID", value_delimiter = ',', value_parser = finding_ids(), hide_possible_values = true)]
    allow: Vec<String>,
    #[command(flatten)]
    config: Config,
    /// Put each function's stack depth into the baseline, and compare it [default with a budget on depth]
    #[arg(long)]
    depth: bool,
    /// Fail only on what is worse than in this saved report
    #[arg(long, value_name = "FILE")]
    baseline: Option<PathBuf>,
    /// Write the current figures to the baseline, accepting them
    #[arg(long, requires = "baseline")]
    update_baseline: bool,
    /// Compare only these figures with the baseline, each with its own tolerance, as in cost=20+25%,total-cost=5%
    #[arg(long, value_name = "FIGURE[=TOLERANCE]", requires = "baseline", value_delimiter = ',', value_parser = compared)]
    compare: Vec<(Compared, Option<Tolerance>)>,
    /// Ignore a rise over the baseline of up to N [default: 0]
    #[arg(long, value_name = "N", requires = "baseline")]
    tolerance: Option<u32>,
    /// Ignore a rise over the baseline of up to this percentage [default: 0]
    #[arg(long, value_name = "PERCENT", requires = "baseline", value_parser = percent)]
    tolerance_percent: Option<f64>,
}

fn finding_ids() -> PossibleValuesParser {
    PossibleValuesParser::new(Lint::ALL.map(Lint::id).into_iter().chain(["all"]))
}

fn percent(text: &str) -> Result<f64, String> {
    Tolerance::check_percent(text.trim_end_matches('%').parse().map_err(|_| "expected a number")?)
}

fn compared(text: &str) -> Result<(Compared, Option<Tolerance>), String> {
    let (name, tolerance) = text.split_once('=').map_or((text, None), |(name, tolerance)| (name, Some(tolerance)));
    Ok((name.parse()?, tolerance.map(str::parse).transpose()?))
}

fn total(text: &str) -> Result<(Figure, u64), String> {
    let (name, budget) = text.split_once('=').ok_or("expected FIGURE=N, as in cost=5000")?;
    Ok((Figure::with_total(name)?, budget.parse().map_err(|_| format!("`{budget}` is not a whole number"))?))
}

impl Run for CheckArgs {
    fn inputs(&self) -> Vec<&PathBuf> {
        self.inputs.iter().collect()
    }

    fn run(&self, session: &Session) -> Result<Outcome, Stopped> {
        let format = session.format()?;
        let mut policy = under_flags(self.config.read(session)?, self);
        let input = session.input(&self.inputs)?;
        let mut past = match &self.baseline {
            Some(path) if self.update_baseline => baseline::check_replaceable(path, &self.inputs, session)?,
            Some(path) => Some(baseline::read(path)?),
            None => None,
        };
        session.protect(&self.baseline)?;
        // An update too keeps the depths that a baseline has.
        if self.depth || past.as_ref().is_some_and(Report::has_depths) {
            policy = policy.with_depth();
        }
        if self.update_baseline || past.as_ref().is_some_and(|past| past.coroutines.is_some()) {
            policy = policy.with_coroutines();
        }

        let mut checked = session.with_engine(|engine| engine.check(&input, &policy))?;
        let judges_pressure =
            |limits: &Limits| !limits.budgets.is_empty() || limits.level(Lint::SpillLikely) != Level::Allow;
        notes::on_report(&checked.report, self.baseline.is_some() || policy.all_limits().any(judges_pressure));
        if self.update_baseline
            && let Some(path) = &self.baseline
        {
            past = baseline::update(path, &checked.report, session)?;
        }
        if let Some((path, past)) = self.baseline.as_ref().zip(past) {
            let remedy = "Run with the baseline's options, or write a new one with --update-baseline.";
            checked =
                checked.against(past).map_err(|error| Stopped(format!("{}: {error}. {remedy}", path.display())))?;
        }

        let report = &checked.report;
        let verdict = checked.verdict();
        verdict.warnings.iter().for_each(|warning| notes::warn(warning));
        if format == Format::Sarif && verdict.diagnostics.len() > sarif::MOST_RESULTS {
            notes::warn(&format!(
                "SARIF has only the worst {} results, which is all that GitHub shows; --format json has every one",
                sarif::MOST_RESULTS
            ));
        }
        // Text has every error among its diagnostics. There, standard error adds only that an input is missing altogether.
        if format == Format::Text && session.output.path.is_none() {
            notes::errors(
                &report.errors.iter().filter(|error| error.function.is_none()).map(headline).collect::<Vec<_>>(),
            );
        } else {
            notes::errors(&report.errors);
        }
        session.output.write(&match format {
            Format::Text => diagnostics::text(&verdict, session.screen()),
            Format::Json => json::pretty(&verdict),
            Format::Sarif => sarif::log(&verdict),
            Format::Github => github::annotations(&verdict),
            Format::Gitlab => gitlab::code_quality(&verdict),
        })?;
        Ok(match Outcome::unless_any(&report.errors) {
            _ if verdict.is_incomplete => Outcome::BadInput,
            Outcome::Passed if !verdict.passed => Outcome::CheckFailed,
            outcome => outcome,
        })
    }
}

fn headline(error: &Error) -> Error {
    Error { message: error.message.lines().next().unwrap_or_default().to_owned(), ..error.clone() }
}

/// The file's policy under the flags. A finding's own id beats `all`, and otherwise the strictest flag wins.
fn under_flags(mut policy: Policy, args: &CheckArgs) -> Policy {
    let level_of = |id: &str| {
        let flags = [(&args.deny, Level::Deny), (&args.warn, Level::Warn), (&args.allow, Level::Allow)];
        flags.into_iter().find(|(ids, _)| ids.iter().any(|given| given == id)).map(|(_, level)| level)
    };
    let levels: BTreeMap<_, _> =
        Lint::ALL.into_iter().filter_map(|lint| Some((lint, level_of(lint.id()).or(level_of("all"))?))).collect();
    for lint in
        Lint::ALL.into_iter().filter(|&lint| policy.limits.level(lint) == Level::Deny && level_of(lint.id()).is_none())
    {
        if level_of("all") == Some(Level::Warn) {
            notes::note(&format!(
                "--warn all lowers {lint} from an error to a warning, so it fails no check; add --deny {lint} to keep it"
            ));
        }
    }
    policy.limits.override_with(&Limits {
        budgets: args.budgets.0.clone(),
        levels,
        async_frame: args.max_async_frame.map(|size| size.as_u64()),
    });
    policy.totals.extend(args.max_total.iter().copied());
    let Comparison { tolerance, chosen } = &mut policy.comparison;
    tolerance.absolute = args.tolerance.unwrap_or(tolerance.absolute);
    tolerance.percent = args.tolerance_percent.unwrap_or(tolerance.percent);
    if !args.compare.is_empty() {
        *chosen = args.compare.iter().copied().collect();
    }
    policy
}
