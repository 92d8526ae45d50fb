//! `irlive check`

use std::collections::BTreeMap;
use std::path::Path;

use super::args::{CheckArgs, Format};
use super::session::Session;
use super::{Outcome, Stopped, notes, output};
use crate::check::{self, Limits, Policy};
use crate::diff;
use crate::error::Error;
use crate::input::text;
use crate::lints::{Level, Lint};
use crate::options::Detail;
use crate::render::text::count;
use crate::render::{diagnostics, github, gitlab, json, sarif};
use crate::report::Report;

pub(super) fn run(args: &CheckArgs, mut session: Session) -> Result<Outcome, Stopped> {
    let format =
        session.format("check", &[Format::Text, Format::Json, Format::Sarif, Format::Github, Format::Gitlab])?;
    let config = args.config.clone().or_else(|| Policy::find_file().filter(|_| !args.no_config));
    let policy = policy(args, config.as_deref())?;
    if policy.needs_measuring() {
        session.measure_by_default();
    }
    session.protect(config)?;
    let units = session.discover(&args.inputs)?;
    let mut baseline = match &args.baseline {
        Some(path) if args.update_baseline => check_replaceable(path, &session).map(|()| None)?,
        Some(path) => Some(read_baseline(path)?),
        None => None,
    };
    session.protect(args.baseline.clone())?;

    let mut report = session.report(&units, Detail::Full);
    if report.errors.is_empty() && report.functions().next().is_none() {
        let message = format!("{}, and a check never passes on nothing", session.nothing_found(&report));
        report.errors.push(Error::new(session.origin(&args.inputs)?.name(), message));
    }
    let judges_pressure =
        |limits: &Limits| !limits.budgets.is_empty() || limits.level(Lint::SpillLikely) != Level::Allow;
    notes::on_report(&report, args.baseline.is_some() || policy.all_limits().any(judges_pressure));
    if let Some(path) = &args.baseline {
        if let Some(reason) = baseline.as_ref().and_then(|baseline| diff::incompatibility(baseline, &report)) {
            let remedy = "Run with the baseline's options, or write a new one with --update-baseline.";
            return Err(Stopped(format!("{}: the baseline was made with {reason}. {remedy}", path.display())));
        } else if args.update_baseline {
            baseline = update_baseline(path, &report)?;
        }
    }

    let verdict = check::check(&report, &policy, baseline.as_ref());
    verdict.warnings.iter().for_each(|warning| notes::warn(warning));
    if format == Format::Sarif && verdict.diagnostics.len() > sarif::MOST_RESULTS {
        notes::warn(&format!(
            "SARIF has only the worst {} results, which is all that GitHub shows; --format json has every one",
            sarif::MOST_RESULTS
        ));
    }
    // Text has every error among its diagnostics. There, standard error adds only that an input is missing altogether.
    match format == Format::Text && session.output.path.is_none() {
        true => notes::errors(
            &report.errors.iter().filter(|error| error.function.is_none()).map(headline).collect::<Vec<_>>(),
        ),
        false => notes::errors(&report.errors),
    }
    session.output.write(&match format {
        Format::Json => json::pretty(&verdict),
        Format::Sarif => sarif::log(&verdict),
        Format::Github => github::annotations(&verdict),
        Format::Gitlab => gitlab::code_quality(&verdict),
        _ => diagnostics::text(&verdict, session.output.screen),
    })?;
    Ok(match Outcome::unless_any(&report.errors) {
        _ if verdict.is_incomplete => Outcome::BadInput,
        Outcome::Passed if !verdict.passed => Outcome::CheckFailed,
        outcome => outcome,
    })
}

fn headline(error: &Error) -> Error {
    Error { message: error.message.lines().next().unwrap_or_default().to_owned(), ..error.clone() }
}

/// The file's policy under the flags. A finding's own id beats `all`, and otherwise the strictest flag wins.
fn policy(args: &CheckArgs, config: Option<&Path>) -> Result<Policy, Error> {
    let mut policy = config.map(Policy::read).transpose()?.unwrap_or_default();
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
    policy.limits.override_with(&Limits { budgets: args.budgets.0.clone(), levels });
    policy.tolerance.absolute = args.tolerance.unwrap_or(policy.tolerance.absolute);
    policy.tolerance.percent = args.tolerance_percent.unwrap_or(policy.tolerance.percent);
    Ok(policy)
}

fn read_baseline(path: &Path) -> Result<Report, Error> {
    let name = path.display().to_string();
    let missing = |cause| Error::new(&name, format!("{cause}. To create the baseline, add --update-baseline."));
    let baseline = Report::from_json(&name, text::read_to_string(path).map_err(missing)?.as_bytes())?;
    baseline
        .modules
        .iter()
        .flat_map(|module| &module.warnings)
        .filter(|warning| warning.starts_with(&name))
        .for_each(|warning| notes::warn(warning));
    if !baseline.errors.is_empty() {
        notes::warn(&format!(
            "{name}: the baseline lacks {}, whose functions count as new",
            count(baseline.errors.len(), "failed input")
        ));
    }
    Ok(baseline)
}

/// An update must not lose what the file holds for other functions or for a newer irlive.
fn check_replaceable(path: &Path, session: &Session) -> Result<(), Stopped> {
    if !session.options.filter.selects_all() {
        return Err(Stopped("--update-baseline writes every function, so it does not go with --function".into()));
    } else if session.output.path.as_deref() == Some(path) {
        return Err(Stopped("--output and --baseline name the same file".into()));
    }
    output::refuse_to_replace(path, &session.inputs)?;
    let Some(old) = text::read_to_string(path).ok().filter(|old| !old.trim().is_empty()) else { return Ok(()) };
    // A baseline with merge conflicts is no JSON, and is just what an update is for.
    let has_conflicts = old.contains("\"format_version\"") && old.contains("\n=======");
    match Report::from_json(&path.display().to_string(), old.as_bytes()) {
        Err(error) if !has_conflicts => {
            Err(Stopped(format!("{error}\nIt is left as it is; delete it to start a new baseline.")))
        }
        _ => Ok(()),
    }
}

/// Returns what the rest of the run is checked against.
fn update_baseline(path: &Path, report: &Report) -> Result<Option<Report>, Stopped> {
    if !report.errors.is_empty() {
        notes::note(&format!("{} is left as it was, because the run has errors", path.display()));
        return Ok(read_baseline(path).ok());
    }
    let baseline = report.to_baseline();
    output::write_files(&[(path, &json::pretty(&baseline))])?;
    notes::note(&format!("wrote {} to {}", count(baseline.functions().count(), "function"), path.display()));
    Ok(Some(baseline))
}
